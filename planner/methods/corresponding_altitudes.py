"""Equal altitudes of the Sun or a star before and after a meridian passage (Jordan §16 and §17).

By default the first altitude is taken where it changes fastest, but at least two hours from the meridian and above
the worst of the refraction.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catalogs import event_times as moments
from catalogs.bodies import BY_DAY, SUN
from catalogs.topocentric import Tracks
from notation.errors import NoProgrammeError, StarpairError
from notation.formats.programme import PassageCorrection
from notation.text_tables import Table
from planner.book_form import BookForm
from planner.event import Event, in_time_order
from planner.night import Night
from planner.programme import NightProgramme, Planner
from spherics import classical
from spherics.units import ARCSEC, DAY_S, DEGREE, Array

_NEAREST_S = 1200.0  # the least time from the meridian passage
_WANTED_S = 7200.0  # and what is enough
_ROUNDED_WITHIN_S = 10  # how far a time may be moved so that its setting is a whole minute of arc
_MARK_AFTER_S = 120
_INSTRUCTIONS = (
    "Set each zenith distance and time the target through the horizontal thread; on the other side of the meridian, "
    "set the same again. Use the same limb both times. For the meridian, also read the horizontal circle, and do not "
    "move the instrument in between. Note the temperature if the target is low."
)


class _FirstHalf(NamedTuple):
    target: int
    labels: list[int | str]  # of the sets
    tt_s: Array
    passage_s: float
    lower: bool  # whether the passage is that below the pole
    warnings: list[str]


def _usable(night: Night, target: int, tt_s: Array) -> Array:
    azimuth, zenith, _ = night.place(target, tt_s)
    seen = night.unobstructed(azimuth, zenith) if target in BY_DAY else night.clear(tt_s, azimuth, zenith)
    if target != SUN:
        seen &= night.off_the_sun(tt_s, azimuth, zenith)
    return seen & night.within_limits(zenith) & night.within_hours(tt_s)


def _best_start(night: Night, target: int, possible_s: Array, passage_s: float) -> float:
    """Of the possible times for the first set."""
    azimuth, zenith, _ = night.place(target, possible_s)
    if "zenith" in night.request.given:
        return float(possible_s[np.argmin(np.abs(night.air.apparent(zenith) - night.limits.zenith * DEGREE))])
    if night.request.start:
        return float(possible_s[0])
    latest_s = max(possible_s[-1] - 60 * night.limits.gap * night.limits.sets, possible_s[0])
    speed = np.abs(np.sin(azimuth))  # ∂z/∂t is cos φ·sin A
    for_distance = np.where(passage_s - possible_s >= _WANTED_S, 1, 0)
    for_refraction = (zenith / DEGREE - 75).clip(0) / 15
    merit = np.where(possible_s <= latest_s, speed + for_distance - for_refraction, -np.inf)
    return float(possible_s[merit.argmax()])


def _planned(night: Night) -> _FirstHalf:
    """The first time of each set, at whole minutes of arc on the circle."""
    limits = night.limits
    station = night.station
    target = night.target(limits.target or "Sun")
    lower = limits.across == "midnight"
    middle_s = np.array([night.opens_s + DAY_S / 2])
    hour_angle = np.pi if lower else 0.0
    passage_s = moments.near_hour_angle(night.sky.tracks(target, middle_s), station, hour_angle, middle_s).item()

    earliest_s = max(night.start_s + _ROUNDED_WITHIN_S, passage_s - DAY_S / 2 + _NEAREST_S)
    possible_s = np.arange(earliest_s, passage_s - _NEAREST_S, 30.0)
    if len(possible_s):
        return_s = 2 * passage_s - possible_s + 60  # a minute for the change of declination
        both_seen = _usable(night, target, possible_s - _ROUNDED_WITHIN_S) & _usable(night, target, return_s)
        possible_s = possible_s[both_seen]
    if not len(possible_s):
        passage = f"{'lower' if lower else 'upper'} meridian passage"
        what = f"{night.sky.catalogue.label(target)} cannot be seen on both sides of its {passage} in these hours."
        raise night.nothing(what, "--zenith-max", "--across", "--target")

    step_s = 60 * limits.gap + 2 * _ROUNDED_WITHIN_S
    near_s = _best_start(night, target, possible_s, passage_s) + step_s * np.arange(limits.sets)
    near_s = near_s[near_s <= possible_s[-1]]
    tracks = night.sky.tracks(target, near_s)
    seen = night.air.apparent(tracks.place(near_s, station).zenith)
    setting = np.round(seen / DEGREE * 60) / 60 * DEGREE
    exact_s = moments.at_zenith(tracks, station, setting + night.air.refraction(setting), near_s)
    tt_s = np.where(np.abs(exact_s - near_s) < _ROUNDED_WITHIN_S, exact_s, near_s)
    warnings = night.doubts_of([target])
    if len(tt_s) < limits.sets:
        warnings.append(f"Only {len(tt_s)} of {limits.sets} altitudes fit. Lower --gap, or start earlier.")
    return _FirstHalf(target, list(range(1, len(tt_s) + 1)), tt_s, passage_s, lower, warnings)


def _observed(night: Night) -> _FirstHalf:
    """The sets of a half-filled book that still wait for their second time."""
    observed = night.request.observed
    waiting = [row for row in observed if sum(other.set == row.set for other in observed) == 1]
    if len({row.target for row in waiting}) != 1:
        raise StarpairError("The book must hold the first time of at least one set, and of one target only.")
    target = waiting[0].target
    tt_s = np.array([row.tt_s for row in waiting])
    tracks = night.sky.tracks(target, tt_s)
    hour_angle = tracks.geocentric(tt_s, night.station.lon).hour_angle
    lower = bool(np.median(hour_angle) > 0)
    to_go = np.pi - hour_angle if lower else -hour_angle
    passage_s = float(np.median(tt_s + to_go / tracks.hour_angle_rate()))
    warning = (
        "Write the second times into the same book. They trust its clock correction: each minute that it is "
        "wrong moves them by two."
    )
    return _FirstHalf(target, [row.set for row in waiting], tt_s, passage_s, lower, [warning])


def _corrections(
    night: Night, tracks: Tracks, first: _FirstHalf, second_s: Array
) -> tuple[list[PassageCorrection], Table]:
    """For the change of declination between each set's two times, as a reduction by hand needs them."""
    lat = night.station.lat
    half_s = (second_s - first.tt_s) / 2
    dec = tracks.geocentric(first.passage_s).dec
    dec_rate = tracks.declination_rate(first.passage_s)
    times_s = classical.culmination_correction_s(lat, dec, dec_rate, half_s, first.lower)
    turns_arcsec = classical.meridian_correction(lat, dec_rate, half_s, first.lower) / ARCSEC

    corrections: list[PassageCorrection] = []
    rows = []
    for label, time_s, turn in zip(first.labels, times_s.tolist(), turns_arcsec.tolist(), strict=True):
        if first.lower:
            corrections.append({"set": label, "midnight_correction_s": time_s, "meridian_correction_arcsec": turn})
        else:
            corrections.append({"set": label, "noon_correction_s": time_s, "meridian_correction_arcsec": turn})
        rows.append([str(label), f"{time_s:+.2f} s", f'{turn:+.1f}"'])
    headings = ["Set", "Midnight correction" if first.lower else "Noon correction", "Meridian correction"]
    return corrections, Table("Add to the mean of each set's two readings", headings, rows)


def _build(night: Night) -> NightProgramme:
    is_resumed = bool(night.request.observed)
    first = _observed(night) if is_resumed else _planned(night)
    tracks = night.sky.tracks(first.target, np.full(len(first.tt_s), first.passage_s))
    zenith = tracks.place(first.tt_s, night.station).zenith
    second_s = moments.at_zenith(tracks, night.station, zenith, 2 * first.passage_s - first.tt_s)
    if np.isnan(second_s).any():
        raise NoProgrammeError("The target does not come back to these altitudes. Start further from the meridian.")

    def events_at(tt_s: Array) -> list[Event]:
        return [Event(label, first.target, own_s) for label, own_s in zip(first.labels, tt_s.tolist(), strict=True)]

    both = events_at(first.tt_s) + events_at(second_s)[::-1]
    events = in_time_order(events_at(second_s) if is_resumed else both)
    marks = [Event("", mark.name, events[-1].tt_s + _MARK_AFTER_S) for mark in night.marks()]
    form = BookForm(("hz", "temperature") if first.target >= 0 else ("limb", "hz", "temperature"))
    corrections, table = _corrections(night, tracks, first, second_s)
    return NightProgramme(
        night,
        events,
        form.standard_errors(night, both + marks, with_observed=False),
        form,
        _INSTRUCTIONS,
        first.warnings,
        book=events + marks,
        extra={"corrections": corrections},
        tables=[table],
        same_book=is_resumed,
    )


PLANNER = Planner(
    _build,
    {"mag": 6.5, "gap": 3, "turn": 3, "zenith_min": 5, "zenith_max": 85, "sets": 5, "target": "Sun"},
    ("zenith_min", "zenith_max", "zenith", "target", "across", "sets", "mark", "resume"),
)
