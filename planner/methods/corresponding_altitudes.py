"""Equal altitudes of the Sun or a star before and after a meridian passage (Jordan §16 and §17).

By default the first altitude is taken where it changes fastest, but at least two hours from the meridian and above
the worst of the refraction.
"""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from catalogs import events as moments
from catalogs.bodies import BY_DAY
from catalogs.tracks import Tracks
from notation.errors import NoProgrammeError, StarpairError
from notation.tables import Table
from planner.night import Night
from planner.prediction import predict
from planner.programme import Event, Planner, Programme
from spherics import budget, classical, triangle
from spherics.units import ARCSEC, DAY_S, DEGREE, Array

# from the meridian passage: the least, and enough
_NEAREST_S = 1200.0
_WANTED_S = 7200.0
_INSTRUCTIONS = (
    "Set each zenith distance and time the target through the horizontal thread; on the other side of the meridian, "
    "set the same again. Use the same limb both times. For the meridian, also read the horizontal circle, and do not "
    "move the instrument in between. Note the temperature if the target is low."
)


def _second_times(night: Night, tracks: Tracks, first_s: Array, passage_s: Array) -> Array:
    return moments.at_zenith(
        tracks, night.station, tracks.place(first_s, night.station).zenith, 2 * passage_s - first_s
    )


def _usable(night: Night, target: int, tt_s: Array) -> Array:
    azimuth, zenith, _ = night.place(target, tt_s)
    seen = night.unobstructed(azimuth, zenith) if target in BY_DAY else night.clear(tt_s, azimuth, zenith)
    return seen & night.within_limits(zenith) & (tt_s >= night.start_s) & (tt_s <= night.end_s)


def _planned(night: Night, target: int, lower: bool) -> tuple[Array, float]:
    """The first time of each set, at whole minutes of arc on the circle, and the meridian passage."""
    limits = night.limits
    station = night.station
    gap_s = 60 * night.limits.gap
    track = night.sky.tracks(target, night.opens_s + DAY_S / 2)
    passage_s = float(moments.near_hour_angle(track, station, np.pi * lower, np.array([night.opens_s + DAY_S / 2]))[0])
    first_s = np.arange(max(night.start_s + 10, passage_s - DAY_S / 2 + _NEAREST_S), passage_s - _NEAREST_S, 30.0)
    if len(first_s):
        first_s = first_s[_usable(night, target, first_s - 10) & _usable(night, target, 2 * passage_s - first_s + 60)]
    if not len(first_s):
        raise night.nothing(
            f"{night.sky.catalogue.label(target)} cannot be seen on both sides of its {'lower' if lower else 'upper'} "
            "meridian passage in these hours.", "--zenith-max", "--across", "--target"
        )  # fmt: skip
    azimuth, zenith, _ = night.place(target, first_s)
    if "zenith" in night.request.given:
        start = np.argmin(np.abs(night.air.apparent(zenith) - limits.zenith * DEGREE))
    elif night.request.start:
        start = np.intp(0)
    else:
        room = first_s <= max(first_s[-1] - gap_s * limits.sets, first_s[0])
        start = np.argmax(
            room
            * (np.abs(np.sin(azimuth)) + (passage_s - first_s >= _WANTED_S) - (zenith / DEGREE - 75).clip(0) / 15 + 1)
        )
    near_s = first_s[start] + (gap_s + 20) * np.arange(limits.sets)
    near_s = near_s[near_s <= first_s[-1]]
    tracks = night.sky.tracks(target, near_s)
    setting = np.round(night.air.apparent(tracks.place(near_s, station).zenith) / DEGREE * 60) / 60 * DEGREE
    exact_s = moments.at_zenith(tracks, station, setting + night.air.refraction(setting), near_s)
    return np.where(np.abs(exact_s - near_s) < 10, exact_s, near_s), passage_s


def _build(night: Night) -> Programme:
    station = night.station
    observed = night.request.observed
    lower = night.limits.across == "midnight"
    labels: list[Any]
    if observed:
        waiting = [row for row in observed if sum(other.set == row.set for other in observed) == 1]
        if not waiting or len({row.target for row in waiting}) > 1:
            raise StarpairError("The book must hold the first time of at least one set, and of one target only.")
        target = waiting[0].target
        labels = [row.set for row in waiting]
        first_s = np.array([row.tt_s for row in waiting])
        tracks = night.sky.tracks(target, first_s)
        hour_angle = tracks.geocentric(first_s, station.lon)[0]
        lower = bool(np.median(hour_angle) > 0)
        passage_s = float(np.median(first_s + (np.pi * lower - hour_angle) / tracks.hour_angle_rate()))
        night.warnings.append(
            "Write the second times into the same book. They trust its clock correction: each minute that it is "
            "wrong moves them by two."
        )
    else:
        target = night.target(night.limits.target or "Sun")
        first_s, passage_s = _planned(night, target, lower)
        labels = list(range(1, len(first_s) + 1))
        if len(labels) < night.limits.sets:
            night.warnings.append(
                f"Only {len(labels)} of {night.limits.sets} altitudes fit. Lower --gap, or start earlier."
            )
    tracks = night.sky.tracks(target, np.full(len(first_s), passage_s))
    second_s = _second_times(night, tracks, first_s, np.full(len(first_s), passage_s))
    if np.isnan(second_s).any():
        raise NoProgrammeError("The target does not come back to these altitudes. Start further from the meridian.")
    half_s = (second_s - first_s) / 2
    dec = tracks.geocentric(passage_s)[1]
    dec_rate = (tracks.geocentric(passage_s + 1800)[1] - tracks.geocentric(passage_s - 1800)[1]) / 3600
    time_s = classical.culmination_correction_s(station.lat, dec, dec_rate, half_s, lower)
    turn_arcsec = classical.meridian_correction(station.lat, dec_rate, half_s, lower) / ARCSEC
    across = "midnight" if lower else "noon"
    corrections = [
        {"set": label, f"{across}_correction_s": float(t), "meridian_correction_arcsec": float(a)}
        for label, t, a in zip(labels, time_s, turn_arcsec, strict=True)
    ]
    halves = [
        [Event(label, target, float(t)) for label, t in zip(labels, own, strict=True)] for own in (first_s, second_s)
    ]
    both = halves[0] + halves[1][::-1]
    events = sorted(halves[1] if observed else both, key=lambda event: event.tt_s)
    rows = [
        [str(c["set"]), f"{t:+.2f} s", f'{a:+.1f}"'] for c, t, a in zip(corrections, time_s, turn_arcsec, strict=True)
    ]
    table = Table(
        "Add to the mean of each set's two readings",
        ["Set", f"{across.capitalize()} correction", "Meridian correction"],
        rows,
    )
    predicted = predict(night, both, "zenith", ["clock"]) | {
        "north_reading_sigma_arcsec": _north_sigma(night, tracks, first_s)
    }
    marks = [Event("", name, events[-1].tt_s + 120) for name, _ in night.marks()]
    columns = ("limb",) * (target < 0) + ("hz", "temperature")
    return Programme(
        night,
        events,
        predicted,
        columns,
        _INSTRUCTIONS,
        book=events + marks,
        extra={"corrections": corrections},
        tables=[table],
        predict=None if observed else functools.partial(predict, night, reading="zenith", unknowns=["clock"]),
        same_book=bool(observed),
    )


def _north_sigma(night: Night, tracks: Tracks, first_s: Array) -> float:
    """Each reading's own error, and that of the altitude at which it is made, carried into azimuth."""
    azimuth, zenith, _ = tracks.place(first_s, night.station)
    slope = (
        triangle.azimuth_partials(azimuth, zenith, night.station.lat)[1]
        / triangle.zenith_partials(azimuth, night.station.lat)[1]
    )
    variance = (
        budget.azimuth_sigma(night.budget, zenith, 0, 0) ** 2
        + (slope * budget.arc_sigma(night.budget, 0, 0, False)) ** 2
    )
    return float(np.sum(2 / variance) ** -0.5 / ARCSEC)


PLANNER = Planner(
    "corresponding-altitudes",
    _build,
    {"mag": 6.5, "gap": 3, "turn": 3, "zenith_min": 5, "zenith_max": 85, "sets": 5, "preset": "total-station"},
    ("zenith_min", "zenith_max", "zenith", "target", "across", "sets", "mark", "resume"),
)
