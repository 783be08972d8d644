"""Pairs of stars that reach the same zenith distance a fixed time apart.

Turn the second star forward by the gap, and the two must be equally far from the zenith at one moment θ:

    cos φ·(x₁ - x₂)·cos θ - cos φ·(y₁ - y₂)·sin θ = sin φ·(sin δ₂ - sin δ₁),   x = cos δ·cos H,  y = cos δ·sin H.

That is solved for every pair of stars. These are the crossings that Stechert read off his graph.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogs import events
from catalogs.tracks import Tracks
from notation.errors import TooLargeError
from planner.crossings import Crossings, through_almucantar
from planner.night import Night
from planner.programme import Event
from spherics import triangle
from spherics.units import DEGREE, EARTH_RATE, Array, wrap

_BLOCK = 128
_MOST_PAIRS = 3_000_000


class Meetings(NamedTuple):
    """In time order. All but `tt_s`, the first star's, have the shape (2, pairs)."""

    tt_s: Array
    stars: Array  # indices into the night's tracks
    azimuth: Array
    zenith: Array

    def take(self, index: Array) -> Meetings:
        return Meetings(*(values[..., index] for values in self))


class Rule(NamedTuple):
    """Which pairs a method wants."""

    sieve: Callable[[Night, Array, Array], Array]  # of two stars' unit vectors: whether they might ever make one
    suits: Callable[[Night, Array, Array], Array]  # of their azimuths


def allowed(night: Night, rule: Rule, found: Meetings) -> Array:
    good = night.within_limits(found.zenith[0]) & rule.suits(night, *found.azimuth)
    for azimuth, zenith, delay_s in zip(found.azimuth, found.zenith, (0, 60 * night.limits.gap), strict=True):
        good[good] = night.clear(found.tt_s[good] + delay_s, azimuth[good], zenith[good])
    return good


def find_meetings(night: Night, rule: Rule, tracks: Tracks, start_s: float, end_s: float) -> Meetings:
    limits = night.limits
    lat = night.station.lat
    gap_s = 60 * night.limits.gap
    hour_angle, dec = tracks.geocentric(night.middle_s, night.station.lon)
    midway = wrap(hour_angle + EARTH_RATE * ((start_s + end_s) / 2 - night.middle_s))
    nearest = (np.abs(midway) - EARTH_RATE * (end_s - start_s) / 2).clip(0)
    stars = np.flatnonzero(triangle.horizontal(nearest, dec, lat)[1] <= limits.zenith_max * DEGREE)
    first = triangle.unit_vector(hour_angle, dec)
    second = triangle.unit_vector(hour_angle + EARTH_RATE * gap_s, dec)
    parts = []
    count = 0
    others = second[:, stars].astype(np.float32)
    for block in np.array_split(stars, len(stars) // _BLOCK + 1):
        i, j = np.nonzero(rule.sieve(night, first[:, block].astype(np.float32), others))
        i = block[i]
        j = stars[j]
        x, y, z = first[:, i] - second[:, j]
        turn = wrap(triangle.harmonic_roots(np.cos(lat) * x, -np.cos(lat) * y, -np.sin(lat) * z))
        tt_s = night.middle_s + turn / EARTH_RATE
        root, k = np.nonzero((tt_s >= start_s) & (tt_s <= end_s - gap_s) & (i != j))
        pair = np.array([i[k], j[k]])
        turn = turn[root, k]
        x, y, z = first[:, pair[0]]
        up = np.cos(lat) * (x * np.cos(turn) - y * np.sin(turn)) + np.sin(lat) * z
        high = up > np.cos(limits.zenith_max * DEGREE)
        pair = pair[:, high]
        turn = turn[high]
        place = triangle.horizontal(hour_angle[pair] + turn + np.array([[0], [EARTH_RATE * gap_s]]), dec[pair], lat)
        found = Meetings(night.middle_s + turn / EARTH_RATE, pair, *place)
        parts.append(found.take(allowed(night, rule, found)))
        count += len(parts[-1].tt_s)
        if count > 200_000 and count * len(stars) / (len(parts) * _BLOCK) > _MOST_PAIRS:
            raise TooLargeError(
                "These limits allow millions of pairs.", cure="Lower --mag, --zenith-max or --opposite."
            )
    merged = Meetings(*(np.concatenate(values, axis=-1) for values in zip(*parts, strict=True)))
    return merged.take(np.argsort(merged.tt_s))


def _exact(night: Night, first: Tracks, second: Tracks, near_s: Array) -> Array:
    station = night.station
    gap_s = 60 * night.limits.gap

    def step(tt_s: Array) -> Array:
        a = first.place(tt_s, station)
        b = second.place(tt_s + gap_s, station)
        return (b.zenith - a.zenith) / (events.zenith_rate(first, station, a) - events.zenith_rate(second, station, b))

    return events.settle(step, near_s)


def made_exact(night: Night, rule: Rule, tracks: Tracks, chosen: Meetings) -> Array:
    """The instants by the full model; NaN for a pair that then breaks a limit."""
    first, second = (tracks.take(stars) for stars in chosen.stars)
    exact_s = _exact(night, first, second, chosen.tt_s)
    tt_s = np.where(np.isnan(exact_s), chosen.tt_s, exact_s)
    a = first.place(tt_s, night.station)
    b = second.place(tt_s + 60 * night.limits.gap, night.station)
    exact = Meetings(tt_s, chosen.stars, np.array([a.azimuth, b.azimuth]), np.array([a.zenith, b.zenith]))
    return np.where(allowed(night, rule, exact), exact_s, np.nan)


def retimed(night: Night, pair: list[Event], shift_s: float) -> list[Event]:
    near_s = np.array([pair[0].tt_s + shift_s])
    first, second = (night.sky.tracks(event.target, near_s) for event in pair)
    tt_s = float(_exact(night, first, second, near_s)[0])
    return [replace(pair[0], tt_s=tt_s), replace(pair[1], tt_s=tt_s + 60 * night.limits.gap)]


def same_almucantar(night: Night, tracks: Tracks, event: Event, start_s: float, end_s: float) -> Crossings:
    return through_almucantar(tracks, night.station, night.place(event.target, event.tt_s).zenith[0], start_s, end_s)
