"""Meridian pairs within the micrometer's field, for latitude (Horrebow and Talcott).

The differences are balanced, so that an error in the screw's value cancels, and the value can be solved for.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from notation.angles import format_reading
from planner.night import Night
from planner.pairs import on_the_meridian
from planner.programme import Event, Planner, Programme
from spherics.units import ARCSEC, DEGREE

_SCREW_ERROR = 0.02
_INSTRUCTIONS = (
    "Set the telescope in the meridian at the pair's setting, and clamp it. As each star crosses the vertical thread, "
    "bisect it and read the micrometer and the level; with a total station, read the vertical circle instead. Between "
    "the stars, turn only the alidade. Write the time if a star is taken off the meridian."
)


def _with_settings(programme: Programme) -> tuple[list[Event], list[Event], float]:
    """The events and the spares with their pairs' settings; and the sum of south less north, in minutes of arc."""
    night = programme.night
    events = programme.events + programme.spares
    azimuth, zenith, _ = night.place(np.array([e.target for e in events]), np.array([e.tt_s for e in events]))
    seen = night.air.apparent(zenith) / DEGREE
    count = len(programme.events)
    middle = dict(zip((event.set for event in events[:count:2]), seen[:count].reshape(-1, 2).mean(axis=1), strict=True))
    marked = []
    for event, own in zip(events, seen.tolist(), strict=True):
        setting = float(middle[event.set])
        text = format_reading(setting, night.limits.angles, 0, marks=True)
        remark = f"set {text}; star {abs(own - setting) * 60:.1f}' {'low' if own > setting else 'high'}"
        marked.append(replace(event, extra=event.extra | {"pair_setting_deg": setting}, remark=remark))
    return marked[:count], marked[count:], float(-60 * (np.sign(np.cos(azimuth)) * seen)[:count].sum())


def _build(night: Night) -> Programme:
    limits = night.limits
    columns = (*["zenith"] * (not limits.micrometer_value), "micrometer", "level-front", "level-back")
    programme = on_the_meridian.build(
        night, not limits.micrometer_value, lambda zenith: _SCREW_ERROR * zenith / ARCSEC, columns, _INSTRUCTIONS
    )
    programme.events, programme.spares, balance = _with_settings(programme)
    programme.predicted["imbalance_arcmin"] = balance
    programme.header = [("micrometer-value", limits.micrometer_value or ""), ("level-value", limits.level_value or "")]
    return programme


PLANNER = Planner(
    "talcott",
    _build,
    {"mag": 6.5, "gap": 2, "turn": 3, "zenith_min": 1, "zenith_max": 45, "field": 20, "preset": "total-station"},
    (*on_the_meridian.LIMITS, "micrometer_value", "level_value"),
    straight={"zenith_max": 65},
)
