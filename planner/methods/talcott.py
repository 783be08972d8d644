"""Meridian pairs within the micrometer's field, for latitude (Horrebow and Talcott).

The differences are balanced, so that an error in the screw's value cancels, and the value can be solved for.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from notation.angles import format_reading
from planner.book_form import BookForm
from planner.event import Event, bodies_of, instants_of
from planner.night import Night
from planner.pairs import on_the_meridian
from planner.programme import NightProgramme, Planner
from spherics.units import ARCSEC, DEGREE, Array

_SCREW_ERROR = 0.02  # the share by which the screw's value may be wrong
_INSTRUCTIONS = (
    "Set the telescope in the meridian at the pair's setting, and clamp it. As each star crosses the vertical thread, "
    "bisect it and read the micrometer and the level; with a total station, read the vertical circle instead. Between "
    "the stars, turn only the alidade. Write the time if a star is taken off the meridian."
)


def _seen_deg(night: Night, events: list[Event]) -> Array:
    """Each star's apparent zenith distance, positive to the south."""
    place = night.place(bodies_of(events), instants_of(events))
    return -np.sign(np.cos(place.azimuth)) * night.air.apparent(place.zenith) / DEGREE


def _with_setting(night: Night, event: Event, zenith_deg: float, setting_deg: float) -> Event:
    setting = format_reading(setting_deg, night.limits.angles, 0, marks=True)
    side = "low" if zenith_deg > setting_deg else "high"
    remark = f"set {setting}; star {abs(zenith_deg - setting_deg) * 60:.1f}' {side}"
    return replace(event, extra={**event.extra, "pair_setting_deg": setting_deg}, remark=remark)


def _add_settings(programme: NightProgramme) -> None:
    """The telescope is set midway between a pair's stars, and stays there for their spares."""
    night = programme.night
    count = len(programme.events)
    events = programme.events + programme.spares
    southward_deg = _seen_deg(night, events)
    zenith_deg = np.abs(southward_deg)
    labels = [first.set for first in programme.events[::2]]
    setting_deg = dict(zip(labels, zenith_deg[:count].reshape(-1, 2).mean(axis=1).tolist(), strict=True))
    marked = [
        _with_setting(night, event, own_deg, setting_deg[event.set])
        for event, own_deg in zip(events, zenith_deg.tolist(), strict=True)
    ]
    programme.events = marked[:count]
    programme.spares = marked[count:]
    programme.predicted["imbalance_arcmin"] = float(60 * southward_deg[:count].sum())


def _build(night: Night) -> NightProgramme:
    limits = night.limits
    columns: tuple[str, ...] = ("micrometer", "level-front", "level-back")
    if not limits.micrometer_value:
        columns = ("zenith", *columns)
    keys = ("micrometer-value", limits.micrometer_value or ""), ("level-value", limits.level_value or "")
    form = BookForm(columns, keys)
    programme = on_the_meridian.build(night, lambda zenith: _SCREW_ERROR * zenith / ARCSEC, form, _INSTRUCTIONS)
    _add_settings(programme)
    return programme


PLANNER = Planner(
    _build,
    {"mag": 6.5, "gap": 2, "turn": 3, "zenith_min": 1, "zenith_max": 45, "field": 20},
    (*on_the_meridian.LIMITS, "micrometer_value", "level_value"),
    straight={"zenith_max": 65},
)
