"""Pairs of stars that reach the same zenith distance a fixed time apart.

Turn the second star forward by the gap, and the two must be equally far from the zenith at one moment θ:

    cos φ·(x₁ - x₂)·cos θ - cos φ·(y₁ - y₂)·sin θ = sin φ·(sin δ₂ - sin δ₁),   x = cos δ·cos t,  y = cos δ·sin t.

t is the hour angle in the middle of the night, and θ the Earth's turn since then. That is solved for every pair of
stars. These are the crossings that Stechert read off his graph.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogs import event_times
from catalogs.topocentric import Tracks
from notation.errors import TooLargeError
from planner.crossings import Crossings, through_almucantar
from planner.event import Event
from planner.night import Night
from spherics import triangle
from spherics.units import DEGREE, EARTH_RATE, Array, wrap

_BLOCK = 128  # first stars that are tried against all others at once, to bound the memory
_MOST_PAIRS = 3_000_000
_ENOUGH_TO_JUDGE = 200_000  # pairs found, from which their whole number is foreseen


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
    """Whether each pair suits the method, and both its stars can be seen."""
    first_zenith, _ = found.zenith
    good = night.within_limits(first_zenith) & rule.suits(night, *found.azimuth)
    for azimuth, zenith, delay_s in zip(found.azimuth, found.zenith, (0, 60 * night.limits.gap), strict=True):
        good[good] = night.clear(found.tt_s[good] + delay_s, azimuth[good], zenith[good])
    return good


def _high_enough(night: Night, places: triangle.Equatorial, start_s: float, end_s: float) -> Array:
    """The indices of the stars that come within the greatest zenith distance in these hours."""
    midway = wrap(places.hour_angle + EARTH_RATE * ((start_s + end_s) / 2 - night.middle_s))
    nearest_the_meridian = (np.abs(midway) - EARTH_RATE * (end_s - start_s) / 2).clip(0)
    least_zenith = triangle.horizontal(nearest_the_meridian, places.dec, night.station.lat).zenith
    return np.flatnonzero(least_zenith <= night.limits.zenith_max * DEGREE)


def find_meetings(night: Night, rule: Rule, tracks: Tracks, start_s: float, end_s: float) -> Meetings:
    """Every pair that the rule and the limits allow, by the equation above."""
    sin_lat = np.sin(night.station.lat)
    cos_lat = np.cos(night.station.lat)
    gap_s = 60 * night.limits.gap
    places = tracks.geocentric(night.middle_s, night.station.lon)
    as_first = triangle.unit_vector(places.hour_angle, places.dec)
    as_second = triangle.unit_vector(places.hour_angle + EARTH_RATE * gap_s, places.dec)

    def solved(first: Array, second: Array) -> Meetings:
        """The meetings of these stars that fall within the hours, and high enough."""
        dx, dy, dz = as_first[:, first] - as_second[:, second]
        thetas = wrap(triangle.harmonic_roots(cos_lat * dx, -cos_lat * dy, -sin_lat * dz))
        tt_s = night.middle_s + thetas / EARTH_RATE
        root, which = np.nonzero((tt_s >= start_s) & (tt_s <= end_s - gap_s) & (first != second))
        theta = thetas[root, which]

        x, y, z = as_first[:, first[which]]
        cos_zenith = cos_lat * (x * np.cos(theta) - y * np.sin(theta)) + sin_lat * z
        is_high = cos_zenith > np.cos(night.limits.zenith_max * DEGREE)
        pair = np.array([first[which], second[which]])[:, is_high]
        theta = theta[is_high]

        hour_angle = places.hour_angle[pair] + theta + np.array([[0], [EARTH_RATE * gap_s]])
        azimuth, zenith = triangle.horizontal(hour_angle, places.dec[pair], night.station.lat)
        return Meetings(night.middle_s + theta / EARTH_RATE, pair, azimuth, zenith)

    stars = _high_enough(night, places, start_s, end_s)
    partners = as_second[:, stars].astype(np.float32)  # single precision is enough for the sieve, and faster
    parts = []
    count = 0
    for block in np.array_split(stars, len(stars) // _BLOCK + 1):
        in_block, in_stars = np.nonzero(rule.sieve(night, as_first[:, block].astype(np.float32), partners))
        found = solved(block[in_block], stars[in_stars])
        parts.append(found.take(allowed(night, rule, found)))
        count += len(parts[-1].tt_s)
        prediction = count * len(stars) / (len(parts) * _BLOCK)
        if count > _ENOUGH_TO_JUDGE and prediction > _MOST_PAIRS:
            cure = "Lower --mag, --zenith-max or --opposite."
            raise TooLargeError("These limits allow millions of pairs.", cure=cure)
    merged = Meetings(*(np.concatenate(values, axis=-1) for values in zip(*parts, strict=True)))
    return merged.take(np.argsort(merged.tt_s))


def _exact(night: Night, first: Tracks, second: Tracks, near_s: Array) -> Array:
    """Newton's method on z₁(t) = z₂(t + gap), with the stars' full apparent places."""
    station = night.station
    gap_s = 60 * night.limits.gap

    def step(tt_s: Array) -> Array:
        a = first.place(tt_s, station)
        b = second.place(tt_s + gap_s, station)
        closing_rate = event_times.zenith_rate(first, station, a) - event_times.zenith_rate(second, station, b)
        return (b.zenith - a.zenith) / closing_rate

    return event_times.settle(step, near_s)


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
    """The same pair on a later night."""
    first, second = pair
    near_s = np.array([first.tt_s + shift_s])
    tt_s = _exact(night, night.sky.tracks(first.body, near_s), night.sky.tracks(second.body, near_s), near_s).item()
    return [replace(first, tt_s=tt_s), replace(second, tt_s=tt_s + 60 * night.limits.gap)]


def same_almucantar(night: Night, tracks: Tracks, event: Event, start_s: float, end_s: float) -> Crossings:
    zenith = night.place(event.body, event.tt_s).zenith.item()
    return through_almucantar(tracks, night.station, zenith, start_s, end_s)
