"""The astronomical triangle: pole, zenith, star (docs/model.md, "The triangle").

    φ  latitude            A  azimuth, from north through east      t  hour angle, positive to the west
    δ  declination         z  zenith distance

Radians throughout. A moment that does not exist is NaN.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from spherics.units import ARCSEC, EARTH_RATE, TAU, Array, Real


class Horizontal(NamedTuple):
    azimuth: Array  # in [0, 2π)
    zenith: Array


class Equatorial(NamedTuple):
    hour_angle: Array
    dec: Array


class Arc(NamedTuple):
    length: Array
    direction: Array  # at its start, from upward toward greater azimuth


class Partials(NamedTuple):
    per_latitude: Array
    per_hour_angle: Array


def horizontal(hour_angle: Real, dec: Real, lat: Real) -> Horizontal:
    """By the five-part rule, the sine rule and the cosine rule:

    sin z·cos A = sin δ·cos φ - cos δ·cos t·sin φ
    sin z·sin A = -cos δ·sin t
    cos z       = sin δ·sin φ + cos δ·cos t·cos φ
    """
    sin_dec = np.sin(dec)
    cos_dec = np.cos(dec)
    toward_meridian = cos_dec * np.cos(hour_angle)
    north = sin_dec * np.cos(lat) - toward_meridian * np.sin(lat)
    east = -cos_dec * np.sin(hour_angle)
    up = sin_dec * np.sin(lat) + toward_meridian * np.cos(lat)
    return from_components(north, east, up)


def from_components(north: Real, east: Real, up: Real) -> Horizontal:
    """The direction of a vector of any length."""
    azimuth = np.arctan2(east, north) % TAU
    zenith = np.arctan2(np.hypot(north, east), up)
    return Horizontal(azimuth, zenith)


def equatorial(azimuth: Real, zenith: Real, lat: Real) -> Equatorial:
    """The same triangle, read from its other corner: A and t change places, as do 90° - z and δ. t is in [0, 2π)."""
    hour_angle, polar_distance = horizontal(azimuth, np.pi / 2 - zenith, lat)
    return Equatorial(hour_angle, np.pi / 2 - polar_distance)


def unit_vector(longitude: Real, latitude: Real) -> Array:
    """Shape (3, ...)."""
    x = np.cos(latitude) * np.cos(longitude)
    y = np.cos(latitude) * np.sin(longitude)
    return np.array([x, y, np.sin(latitude)])


def separation(azimuth1: Real, zenith1: Real, azimuth2: Real, zenith2: Real) -> Arc:
    """From point 1 to point 2. It is the same triangle, with the zenith for the pole and point 1 for the zenith."""
    direction, length = horizontal(azimuth1 - azimuth2, np.pi / 2 - zenith2, np.pi / 2 - zenith1)
    return Arc(length, direction)


def along_arc(azimuth: Real, zenith: Real, direction: Real, length: Real) -> Horizontal:
    """Where an arc from this point ends: the inverse of `separation`."""
    turn, altitude = equatorial(direction, length, np.pi / 2 - zenith)
    return Horizontal((azimuth - turn) % TAU, np.pi / 2 - altitude)


def azimuth_partials(azimuth: Real, zenith: Real, lat: Real) -> Partials:
    """dA = sin A·cot z·dφ + (sin φ - cos φ·cos A·cot z)·dt (Douglas, equations 2 and 14)."""
    cot_z = 1 / np.tan(zenith)
    per_latitude = np.sin(azimuth) * cot_z
    per_hour_angle = np.sin(lat) - np.cos(lat) * np.cos(azimuth) * cot_z
    return Partials(per_latitude, per_hour_angle)


def zenith_partials(azimuth: Real, lat: Real) -> Partials:
    """dz = -cos A·dφ - cos φ·sin A·dt, by differentiating the cosine rule."""
    per_latitude = -np.cos(azimuth)
    per_hour_angle = -np.cos(lat) * np.sin(azimuth)
    return Partials(per_latitude, per_hour_angle)


def place_partials(azimuth: Real, zenith: Real, lat: Real, per_azimuth: Real, per_zenith: Real) -> Array:
    """How a reading changes as its star moves across and along its hour circle, stacked along a new first axis.

    `per_azimuth` and `per_zenith` are the reading's own partials. They are turned through the parallactic angle.
    """
    poleward = separation(azimuth, zenith, 0.0, np.pi / 2 - lat).direction
    per_rightward = per_azimuth / np.sin(zenith)
    per_upward = -per_zenith
    cos_q = np.cos(poleward)
    sin_q = np.sin(poleward)
    across = per_rightward * cos_q - per_upward * sin_q
    along = per_rightward * sin_q + per_upward * cos_q
    return np.array([across, along])


def arccos(value: Real) -> Array:
    """NaN beyond ±1, without a warning."""
    with np.errstate(invalid="ignore"):
        return np.arccos(value)


def harmonic_roots(a: Real, b: Real, c: Real) -> Array:
    """Both x with a·cos x + b·sin x = c, stacked along a new first axis.

    The left side is √(a² + b²)·cos(x - m), with tan m = b / a.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        half = arccos(c / np.hypot(a, b))
    middle = np.arctan2(b, a)
    return np.array([middle - half, middle + half])


def hour_angle_at_zenith(zenith: Real, dec: Real, lat: Real) -> Array:
    """The western hour angle at which a star has this zenith distance: the cosine rule, solved for t."""
    cos_t = (np.cos(zenith) - np.sin(lat) * np.sin(dec)) / (np.cos(lat) * np.cos(dec))
    return arccos(cos_t)


def hour_angles_in_plane(azimuth: Real, dec: Real, lat: Real) -> Array:
    """Both hour angles at which a star crosses a vertical plane, on either side of the zenith.

    There its components in `horizontal` have east·cos A = north·sin A, that is

        sin A·sin φ·cos δ·cos t - cos A·cos δ·sin t = sin A·cos φ·sin δ
    """
    of_cos_t = np.sin(azimuth) * np.sin(lat) * np.cos(dec)
    of_sin_t = -np.cos(azimuth) * np.cos(dec)
    constant = np.sin(azimuth) * np.cos(lat) * np.sin(dec)
    return harmonic_roots(of_cos_t, of_sin_t, constant)


def digression_hour_angle(dec: Real, lat: Real) -> Array:
    """The hour angle of greatest western digression, for a star between the zenith and the raised pole.

    The triangle then has a right angle at the star, so cos t = tan φ / tan δ.
    """
    is_toward_the_pole = dec * lat >= 0
    return np.where(is_toward_the_pole, arccos(np.tan(lat) / np.tan(dec)), np.nan)


def digression_dwell_s(dec: Real, azimuth: Real, within: float = ARCSEC) -> Array:
    """How long a star stays within an angle of its extreme azimuth, which it leaves as ½·sin²δ·tan A·Δt²."""
    curvature = np.sin(dec) ** 2 * np.abs(np.tan(azimuth))
    either_side = np.sqrt(2 * within / curvature)
    return 2 * either_side / EARTH_RATE
