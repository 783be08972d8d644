"""A transit list (Jordan §18). The brightest stars are taken first; the face changes halfway through each set."""

from __future__ import annotations

import bisect
import functools

import numpy as np

from catalogs.bodies import SUN
from catalogs.events import at_azimuth
from notation.errors import NoProgrammeError
from planner.crossings import Crossings, through_plane
from planner.night import Night
from planner.prediction import predict
from planner.programme import Event, Planner, Programme
from spherics.instrument import limb_azimuth

_SET = 10
_INSTRUCTIONS = (
    "Clamp the instrument in the meridian and leave it through a set. Time each star through the vertical thread and "
    "read the tilt. To change face, reverse the axis in its bearings; if you must turn the alidade, start a new set."
)
_SUN_INSTRUCTIONS = (
    "Clamp the instrument in the meridian and time both limbs through the vertical thread. The Sun alone cannot show "
    "the instrument's azimuth: enter it in the book's header as instrument-azimuth."
)


def _spaced(night: Night, stars: Crossings) -> list[int]:
    """As many as keep the gap between them, by brightness."""
    taken: list[int] = []
    for i in np.argsort(night.sky.catalogue.rows["magnitude"][stars.target], kind="stable").tolist():
        at = bisect.bisect(taken, i)
        if all(
            abs(stars.tt_s[i] - stars.tt_s[j]) >= 60 * night.limits.gap + 0.002 for j in taken[max(at - 1, 0) : at + 1]
        ):
            taken.insert(at, i)
    return taken


def _sun(night: Night) -> Programme:
    found = through_plane(night.sky.tracks(SUN, night.middle_s), night.station, 0.0, night.start_s, night.end_s)
    found = found.take(night.unobstructed(found.azimuth, found.zenith))
    if not len(found.target):
        raise NoProgrammeError(
            "The Sun does not cross the meridian above the horizon in these hours. Widen them, or use stars."
        )
    best = int(found.zenith.argmin())
    event = Event(1, SUN, float(found.tt_s[best]))
    tracks = night.sky.tracks(SUN, np.full(2, event.tt_s))
    radius = limb_azimuth(*tracks.place(event.tt_s, night.station)[1:])
    limbs_s = at_azimuth(tracks, night.station, radius * [1, -1], np.full(2, event.tt_s)).tolist()
    book = [
        Event(1, SUN, tt_s, 1, {"limb": limb}) for tt_s, limb in sorted(zip(limbs_s, ("left", "right"), strict=True))
    ]
    budget = night.budget
    sigma_s = float(np.sqrt((budget.time_s**2 + (budget.pointing_arcsec**2 + budget.tilt_arcsec**2) / 15**2) / 2))
    return Programme(
        night,
        [event],
        {"clock_sigma_s": float(np.hypot(sigma_s, night.limits.sigma_clock or 0))},
        ("limb", "tilt"),
        _SUN_INSTRUCTIONS,
        [("instrument-azimuth", 0)],
        book,
    )


def _build(night: Night) -> Programme:
    limits = night.limits
    if limits.target and night.target(limits.target) == SUN:
        return _sun(night)
    if limits.target:
        night.warnings.append("A transit list takes all suitable stars; --target is only for the Sun.")
    stars = through_plane(night.stars(), night.station, 0.0, *night.dark_hours())
    stars = stars.take(night.within_limits(stars.zenith) & night.clear(*stars[1:]))
    sets: list[list[int]] = [[]]
    for i in _spaced(night, stars):
        if len(sets[-1]) < _SET:
            sets[-1].append(i)
        elif stars.tt_s[i] - stars.tt_s[sets[-1][-1]] >= 60 * limits.turn:
            sets.append([i])
    if len(sets) > 1 and len(sets[-1]) < 4:
        sets[-2:] = [sets[-2] + sets[-1]]
    events = [
        Event(number, int(stars.target[i]), float(stars.tt_s[i]), 1 if (k < len(own) / 2) == (number % 2 == 1) else -1)
        for number, own in enumerate(sets[: limits.sets], 1)
        for k, i in enumerate(own)
    ]
    part = functools.partial(predict, night, reading="clamped", unknowns=["clock", "collimation"])
    predicted = part(events) if len(events) > 2 else {}
    if not predicted:
        raise night.nothing("Too few stars cross the meridian.", "--mag", "--gap", "--zenith-max")
    return Programme(night, events, predicted, ("tilt",), _INSTRUCTIONS, predict=part)


PLANNER = Planner(
    "meridian-transits",
    _build,
    {"mag": 4.5, "gap": 3, "turn": 3, "zenith_min": 3, "zenith_max": 70, "sets": 200, "preset": "total-station"},
    ("zenith_min", "zenith_max", "sets", "target"),
)
