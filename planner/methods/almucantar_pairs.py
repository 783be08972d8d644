"""Pairs of stars that reach the same zenith distance a fixed time apart, on opposite sides of the zenith (Douglas).

Turn the second star forward by the gap, and the two must be equally far from the zenith at one moment θ:

    cos φ·(x₁ - x₂)·cos θ - cos φ·(y₁ - y₂)·sin θ = sin φ·(sin δ₂ - sin δ₁),   x = cos δ·cos H,  y = cos δ·sin H.

That is solved for every pair of stars. These are the crossings that Stechert read off his graph.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogs import events
from catalogs.sky import Tracks
from notation.errors import TooLargeError
from planner import pairs, schedule
from planner.crossings import through_almucantar
from planner.night import Night
from planner.prediction import azimuth_terms
from planner.programme import Event, Planner, Programme
from spherics import triangle
from spherics.units import DEGREE, EARTH_RATE, Array, wrap

_BLOCK = 128
_MOST_PAIRS = 3_000_000
_INSTRUCTIONS = (
    "Take both stars of a pair in one face, at one zenith setting, without touching the level. Time each star through "
    "the vertical thread, then read the horizontal circle and the tilt."
)


class Pairs(NamedTuple):
    """In time order. The stars are indices into the night's tracks."""

    first: Array
    second: Array
    tt_s: Array  # of the first star
    normal: Array


def find_pairs(night: Night, tracks: Tracks, start_s: float, end_s: float) -> Pairs:
    limits, lat, gap_s = night.limits, night.station.lat, 60 * night.limits.gap
    hour_angle, dec = tracks.geocentric(night.middle_s, night.station.lon)
    nearest = (
        np.abs(wrap(hour_angle + EARTH_RATE * ((start_s + end_s) / 2 - night.middle_s)))
        - EARTH_RATE * (end_s - start_s) / 2
    )
    stars = np.flatnonzero(triangle.horizontal(nearest.clip(0), dec, lat)[1] <= limits.zenith_max * DEGREE)
    first, second = triangle.unit_vector(hour_angle, dec), triangle.unit_vector(hour_angle + EARTH_RATE * gap_s, dec)
    star_sigma, found, count = night.nightly_star_sigma(tracks.targets), [], 0
    for block in np.array_split(stars, len(stars) // _BLOCK + 1):
        i, j = _possible(night, first[:, block], second[:, stars])
        i, j = block[i], stars[j]
        x, y, z = first[:, i] - second[:, j]
        turn = wrap(triangle.harmonic_roots(np.cos(lat) * x, -np.cos(lat) * y, -np.sin(lat) * z))
        tt_s = night.middle_s + turn / EARTH_RATE
        root, k = np.nonzero((tt_s >= start_s) & (tt_s <= end_s - gap_s) & (i != j))
        i, j, tt_s, cos, sin = i[k], j[k], tt_s[root, k], np.cos(turn[root, k]), np.sin(turn[root, k])
        high = np.cos(lat) * (first[0, i] * cos - first[1, i] * sin) + np.sin(lat) * first[2, i] > np.cos(
            limits.zenith_max * DEGREE
        )
        i, j, tt_s = i[high], j[high], tt_s[high]
        turn = (tt_s - night.middle_s) * EARTH_RATE
        azimuth1, zenith = triangle.horizontal(hour_angle[i] + turn, dec[i], lat)
        azimuth2 = triangle.horizontal(hour_angle[j] + turn + EARTH_RATE * gap_s, dec[j], lat)[0]
        good = _allowed(night, tt_s, azimuth1, azimuth2, zenith)
        i, j, zenith = i[good], j[good], zenith[good]
        (a, weight1), (b, weight2) = (
            azimuth_terms(night, azimuth[good], zenith, star_sigma[star], True)
            for azimuth, star in ((azimuth1, i), (azimuth2, j))
        )
        line = (a - b)[:, :2] * np.sqrt(weight1 * weight2 / (weight1 + weight2))[:, None]
        found.append((i, j, tt_s[good], line[:, :, None] * line[:, None, :]))
        count += len(i)
        if count > 200_000 and count * len(stars) / (len(found) * _BLOCK) > _MOST_PAIRS:
            raise TooLargeError("These limits allow millions of pairs. Lower --mag, --zenith-max or --opposite.")
    merged = [np.concatenate(part) for part in zip(*found, strict=True)]
    order = np.argsort(merged[2])
    return Pairs(*(values[order] for values in merged))


def _possible(night: Night, first: Array, second: Array) -> tuple[Array, Array]:
    """A quick sieve: the stars must be about 2z apart, and the zenith must pass close to the point midway between."""
    low, high, slack = (
        value * DEGREE for value in (night.limits.zenith_min, night.limits.zenith_max, night.limits.opposite / 2)
    )
    near = np.arctan(np.tan(min(high, 1.55)) * np.sin(slack)) + 1e-3
    south, north = np.sin(np.clip(night.station.lat + np.array([-near, near]), -np.pi / 2, np.pi / 2)).tolist()
    first, second = first.astype(np.float32), second.astype(np.float32)
    cosine = first.T @ second
    length, height = np.sqrt(np.maximum(2 + 2 * cosine, 0)), first[2][:, None] + second[2]
    apart = (cosine >= float(np.cos(2 * high)) - 1e-4) & (
        cosine <= float(1 - 2 * (np.sin(low) * np.cos(slack)) ** 2) + 1e-4
    )
    i, j = np.nonzero(apart & (height >= south * length) & (height <= north * length))
    return i, j


def _allowed(night: Night, tt_s: Array, azimuth1: Array, azimuth2: Array, zenith: Array) -> Array:
    good = night.within_limits(zenith) & (np.abs(wrap(azimuth1 - azimuth2 - np.pi)) <= night.limits.opposite * DEGREE)
    for azimuth, delay_s in ((azimuth1, 0), (azimuth2, 60 * night.limits.gap)):
        good[good] = night.clear(tt_s[good] + delay_s, azimuth[good], zenith[good])
    return good


def _exact(night: Night, first: Tracks, second: Tracks, near_s: Array) -> Array:
    station, gap_s = night.station, 60 * night.limits.gap

    def step(tt_s: Array) -> Array:
        a, b = first.place(tt_s, station), second.place(tt_s + gap_s, station)
        return (b.zenith - a.zenith) / (events.zenith_rate(first, station, a) - events.zenith_rate(second, station, b))

    return events.settle(step, near_s)


def _sets(night: Night, tracks: Tracks, chosen: Pairs) -> list[list[Event]]:
    columns = tracks.targets[chosen.first].tolist(), tracks.targets[chosen.second].tolist(), chosen.tt_s.tolist()
    return [[Event(0, a, t), Event(0, b, t + 60 * night.limits.gap)] for a, b, t in zip(*columns, strict=True)]


def _choose(night: Night, tracks: Tracks, found: Pairs) -> tuple[schedule.Choice, Pairs]:
    """Schedules the pairs and makes their instants exact; if one then breaks a limit, starts again without it."""
    gap_s, turn_s, known = 60 * night.limits.gap, 60 * night.limits.turn, pairs.known_normal(night, 2, True)

    def sets(picks: Array) -> list[list[Event]]:
        return _sets(night, tracks, Pairs(*(values[picks[1]] for values in found)))

    for _ in range(20):
        kinds, stars = np.zeros(len(found.tt_s), int), np.column_stack([found.first, found.second])
        candidates = schedule.Candidates(found.tt_s, found.tt_s + gap_s, kinds, found.normal[None], stars)
        target, judge = pairs.nightly_target(night), pairs.judge(night, sets, "hz")
        choice = schedule.shortest(candidates, schedule.ANY_ORDER, turn_s, known, target, judge)
        if choice is None:
            break
        chosen = Pairs(*(values[choice.picks[1]] for values in found))
        first, second = tracks.take(chosen.first), tracks.take(chosen.second)
        exact_s = _exact(night, first, second, chosen.tt_s)
        tt_s = np.where(np.isnan(exact_s), chosen.tt_s, exact_s)
        a, b = first.place(tt_s, night.station), second.place(tt_s + gap_s, night.station)
        good = _allowed(night, tt_s, a.azimuth, b.azimuth, a.zenith) & ~np.isnan(exact_s)
        tight = np.flatnonzero(np.diff(tt_s) < gap_s + turn_s + 0.002)
        if good.all() and not len(tight):
            return choice, chosen._replace(tt_s=tt_s)
        found.tt_s[choice.picks[1]] = np.where(good, tt_s, np.inf)
        order = np.argsort(found.tt_s)[: len(found.tt_s) - (~good).sum()]
        found = Pairs(*(values[order] for values in found))
    raise night.nothing("No pair of stars meets the limits.", "--mag", "--zenith-max", "--opposite", "--gap")


def _build(night: Night) -> Programme:
    start_s, end_s = pairs.open_hours(night)
    tracks, gap_s = night.stars(), 60 * night.limits.gap
    choice, chosen = _choose(night, tracks, find_pairs(night, tracks, start_s, end_s))

    def retime(own: list[Event], shift_s: float) -> list[Event]:
        near_s = np.array([own[0].tt_s + shift_s])
        first, second = (night.sky.tracks(event.target, near_s) for event in own)
        tt_s = float(_exact(night, first, second, near_s)[0])
        return [replace(own[0], tt_s=tt_s), replace(own[1], tt_s=tt_s + gap_s)]

    planned = pairs.on_all_nights(night, _sets(night, tracks, chosen), retime)
    spares = pairs.spares(
        night,
        planned,
        lambda e, *span: through_almucantar(tracks, night.station, night.place(e.target, e.tt_s).zenith[0], *span),
    )
    predicted, part = pairs.prediction(night, planned, choice, "hz"), pairs.predictor(night, "hz")
    return Programme(night, planned, predicted, ("hz", "tilt"), _INSTRUCTIONS, spares=spares, predict=part)


PLANNER = Planner(
    "almucantar-pairs",
    _build,
    {"mag": 5.5, "gap": 8, "turn": 7, "zenith_min": 10, "zenith_max": 35, "preset": "douglas"},
    (*pairs.PAIR_LIMITS, "opposite"),
    straight={"zenith_max": 50},
)
