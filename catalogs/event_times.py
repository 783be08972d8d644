"""The instants at which targets reach a plane, an almucantar, a digression or their greatest altitude.

Each starts from the closed formula of the triangle. Newton steps on the full model then take up what that leaves out:
the drift of the apparent place, polar motion and diurnal aberration.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from catalogs.topocentric import Place, Station, Tracks
from spherics import triangle
from spherics.units import Array, Real, wrap

_SETTLED_S = 1e-4
_LONGEST_STEP_S = 1800.0


def near_hour_angle(tracks: Tracks, station: Station, hour_angle: Real, near_s: Real) -> Array:
    """The instants nearest to `near_s` at which the targets have these hour angles."""
    tt_s = np.asarray(near_s)
    for _ in range(3):
        to_go = wrap(hour_angle - tracks.geocentric(tt_s, station.lon).hour_angle)
        tt_s = tt_s + to_go / tracks.hour_angle_rate()
    return tt_s


def settle(step_s: Callable[[Array], Array], tt_s: Array) -> Array:
    """Repeats a Newton step. An instant that does not settle, as when a star only grazes its line, becomes NaN."""
    moving = np.zeros(len(tt_s), bool)
    for _ in range(12):
        with np.errstate(divide="ignore", invalid="ignore"):
            step = np.clip(np.nan_to_num(step_s(tt_s), nan=1.0), -_LONGEST_STEP_S, _LONGEST_STEP_S)
        tt_s = tt_s + step
        moving = np.abs(step) > _SETTLED_S
        if not moving.any():
            break
    return np.where(moving, np.nan, tt_s)


def azimuth_rate(tracks: Tracks, station: Station, place: Place) -> Array:
    return triangle.azimuth_partials(place.azimuth, place.zenith, station.lat).per_hour_angle * tracks.hour_angle_rate()


def zenith_rate(tracks: Tracks, station: Station, place: Place) -> Array:
    return triangle.zenith_partials(place.azimuth, station.lat).per_hour_angle * tracks.hour_angle_rate()


def at_azimuth(tracks: Tracks, station: Station, azimuth: Real, near_s: Array) -> Array:
    """When the targets cross this vertical plane, on whichever side they are near."""

    def step(tt_s: Array) -> Array:
        place = tracks.place(tt_s, station)
        # The sine of the distance from the plane, which unlike the azimuth is smooth through the zenith.
        turn = place.azimuth - azimuth
        sin_z = np.sin(place.zenith)
        rate = sin_z * np.cos(turn) * azimuth_rate(tracks, station, place)
        rate += np.cos(place.zenith) * np.sin(turn) * zenith_rate(tracks, station, place)
        return -sin_z * np.sin(turn) / rate

    return settle(step, near_s)


def at_zenith(tracks: Tracks, station: Station, zenith: Real, near_s: Array) -> Array:
    """When the targets have this unrefracted zenith distance."""

    def step(tt_s: Array) -> Array:
        place = tracks.place(tt_s, station)
        return (zenith - place.zenith) / zenith_rate(tracks, station, place)

    return settle(step, near_s)


def at_digression(tracks: Tracks, station: Station, west: bool | Array, near_s: Array) -> Array:
    """When the stars' azimuth is extreme. NaN for a star that has no digression."""
    western = triangle.digression_hour_angle(tracks.geocentric(near_s).dec, station.lat)
    hour_angle = np.where(west, western, -western)
    tt_s = near_hour_angle(tracks, station, np.nan_to_num(hour_angle), near_s)
    return np.where(np.isnan(hour_angle), np.nan, tt_s)


def at_culmination(tracks: Tracks, station: Station, lower: bool | Array, near_s: Array) -> Array:
    """When the altitude is extreme. The Sun's changing declination moves this up to 18 s from the meridian passage."""
    tt_s = near_hour_angle(tracks, station, np.where(lower, np.pi, 0), near_s)
    reach_s = 60
    before, now, after = (np.cos(tracks.place(tt_s + shift, station).zenith) for shift in (-reach_s, 0, reach_s))
    return tt_s + reach_s * vertex(before, now, after)


def vertex(before: Array, now: Array, after: Array) -> Array:
    """Where the parabola through three values, one step apart, is extreme: in steps from the middle one."""
    bend = before - 2 * now + after
    return np.divide(before - after, 2 * bend, out=np.zeros(len(bend)), where=bend != 0)
