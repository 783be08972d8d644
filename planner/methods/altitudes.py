"""Zenith distances of bright stars round the sky, each in both faces, with no instant to meet (Jordan §15).

A set is four stars at right angles, the opposite ones in turn, so that the refraction cancels within minutes. Each
set's cross is turned by 45° from the last.
"""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from catalogs.topocentric import Tracks
from planner.book_form import BookForm
from planner.event import FACE_I, FACE_II, Event
from planner.night import Night
from planner.pairs.resume_and_repeat import on_all_nights, shifted
from planner.programme import NightProgramme, Planner
from planner.tolerance import least
from spherics.units import DEGREE, wrap

_IN_AN_HOUR = 5  # sets
_MOST_SETS = 200
_CROSS_DEG = (0, 180, 90, 270)
_BEST_ZENITH_DEG = 45.0  # high enough for the refraction, and low enough for a straight eyepiece
# A star is as much worse for one magnitude, or for having been taken before, as for lying so many degrees astray.
_PER_MAGNITUDE_DEG = 14.0
_PER_RETURN_DEG = 5.0
_INSTRUCTIONS = (
    "Level with care, and leave the compensator on. Find each star by its settings. Set the horizontal thread just "
    "ahead of it, time its passage, and read the vertical circle; then do the same in the other face. The times are a "
    "guide: any moment will do. Write down the temperature and the pressure."
)


def _star_toward(night: Night, tracks: Tracks, start_s: float, azimuth_deg: float, taken: Counter[int]) -> int | None:
    """The handiest that stays within the limits for both faces."""
    usable = np.ones(len(tracks.targets), bool)
    for tt_s in (start_s + 60 * night.limits.gap, start_s):
        azimuth, zenith, _ = tracks.place(tt_s, night.station)
        usable &= night.within_limits(zenith) & night.clear(np.full(len(zenith), tt_s), azimuth, zenith)
    astray_deg = np.hypot(wrap(azimuth / DEGREE - azimuth_deg, 360), zenith / DEGREE - _BEST_ZENITH_DEG)
    astray_deg += _PER_MAGNITUDE_DEG * night.sky.catalogue.rows["magnitude"][tracks.targets]
    astray_deg += _PER_RETURN_DEG * np.array([taken[star] for star in tracks.targets.tolist()])
    return int(tracks.targets[np.where(usable, astray_deg, np.inf).argmin()]) if usable.any() else None


def _length_s(night: Night) -> float:
    return 60 * night.limits.gap * (2 * len(_CROSS_DEG) - 1)


def _sets(night: Night, most: int) -> list[list[Event]]:
    gap_s = 60 * night.limits.gap
    tracks = night.stars()
    first_s, last_s = night.dark_hours()
    start_s = float(night.whole_minutes[night.whole_minutes >= first_s].min(initial=math.inf))
    length_s = _length_s(night)
    taken = Counter[int]()
    sets: list[list[Event]] = []
    while len(sets) < most and start_s + length_s <= last_s:
        own = []
        for k, azimuth_deg in enumerate(_CROSS_DEG):
            tt_s = start_s + 2 * k * gap_s
            star = _star_toward(night, tracks, tt_s, azimuth_deg + 45 * (len(sets) % 2), taken)
            if star is not None:
                taken[star] += 1
                face = FACE_II if k % 2 else FACE_I  # so that the face is changed only once for each star
                own += [Event(0, star, tt_s, face), Event(0, star, tt_s + gap_s, -face)]
        sets += [own] if own else []
        start_s += length_s + 60 * night.limits.turn
    return sets


def _build(night: Night) -> NightProgramme:
    limits = night.limits
    fills_the_hours = limits.precision or night.request.end
    sets = _sets(night, limits.sets or (_MOST_SETS if fills_the_hours else _IN_AN_HOUR))

    weather = {"temperature": limits.temperature, "pressure": limits.pressure}
    form = BookForm(("zenith",), tuple((key, "") for key, value in weather.items() if value is None))

    def is_enough(count: int) -> bool:
        predicted = form.standard_errors(night, on_all_nights(night, sets[:count], shifted))
        return predicted.get("position_sigma_arcsec", math.inf) <= (limits.precision or 0)

    count = least(is_enough, len(sets)) if limits.precision and sets else None
    events = on_all_nights(night, sets[:count], shifted)
    predicted = form.standard_errors(night, events)
    if not sets and np.ptp(night.dark_hours()) < _length_s(night) + 60:
        raise night.nothing(f"A set takes {_length_s(night) / 60:g} minutes, and these dark hours hold none.", "--gap")
    if not predicted:
        raise night.nothing("Too few bright stars stand on different sides of the sky.", "--mag", "--zenith-max")
    warnings = []
    if limits.precision and count is None:
        what = "These sets" if len(sets) == limits.sets else "These hours"
        warnings.append(f'{what} do not give the {limits.precision:g}" asked for.')
    elif limits.sets and len(sets) < limits.sets and not (limits.precision or limits.tolerance):
        warnings.append(f"{limits.sets} sets are wanted, and these hours hold {len(sets)}. Add --nights.")
    predicted["sets"] = len({event.set for event in events})
    return NightProgramme(night, events, predicted, form, _INSTRUCTIONS, warnings, any_moment=True)


PLANNER = Planner(
    _build,
    {"mag": 3.5, "gap": 1.5, "turn": 1.5, "zenith_min": 20, "zenith_max": 65},
    ("zenith_min", "zenith_max", "sets", "nights", "precision", "tolerance"),
    straight={"zenith_max": 65},
)
