"""The astronomical triangle: pole, zenith, star.

Radians throughout. Azimuth runs from north through east, and hour angle is positive to the west.
A moment that does not exist is NaN.
"""

from __future__ import annotations

import numpy as np

from spherics.units import ARCSEC, EARTH_RATE, TAU, Array, Real


def horizontal(hour_angle: Real, dec: Real, lat: Real) -> tuple[Real, Real]:
    """Azimuth and zenith distance."""
    sin_dec = np.sin(dec)
    cos_dec = np.cos(dec)
    meridian = cos_dec * np.cos(hour_angle)
    return from_components(
        sin_dec * np.cos(lat) - meridian * np.sin(lat),
        -cos_dec * np.sin(hour_angle),
        sin_dec * np.sin(lat) + meridian * np.cos(lat),
    )


def from_components(north: Real, east: Real, up: Real) -> tuple[Real, Real]:
    return np.arctan2(east, north) % TAU, np.arctan2(np.hypot(north, east), up)


def equatorial(azimuth: Real, zenith: Real, lat: Real) -> tuple[Real, Real]:
    """Hour angle in [0, 2π) and declination: the same triangle, read from its other corner."""
    hour_angle, polar_distance = horizontal(azimuth, np.pi / 2 - zenith, lat)
    return hour_angle, np.pi / 2 - polar_distance


def unit_vector(longitude: Real, latitude: Real) -> Array:
    """Shape (3, ...)."""
    return np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])


def separation(azimuth1: Real, zenith1: Real, azimuth2: Real, zenith2: Real) -> tuple[Real, Real]:
    """The arc from point 1 to point 2, and its direction at point 1, counted from upward toward greater azimuth."""
    direction, arc = horizontal(azimuth1 - azimuth2, np.pi / 2 - zenith2, np.pi / 2 - zenith1)
    return arc, direction


def azimuth_partials(azimuth: Real, zenith: Real, lat: Real) -> tuple[Real, Real]:
    """d azimuth / d latitude, and d azimuth / d hour angle (Douglas, equations 2 and 14)."""
    cot_z = 1 / np.tan(zenith)
    return np.sin(azimuth) * cot_z, np.sin(lat) - np.cos(lat) * np.cos(azimuth) * cot_z


def zenith_partials(azimuth: Real, lat: Real) -> tuple[Real, Real]:
    """d zenith distance / d latitude, and d zenith distance / d hour angle."""
    return -np.cos(azimuth), -np.cos(lat) * np.sin(azimuth)


def place_partials(azimuth: Real, zenith: Real, lat: Real, per_azimuth: Real, per_zenith: Real) -> Array:
    """How a reading changes as its star moves across and along its hour circle, stacked along a new first axis."""
    poleward = separation(azimuth, zenith, 0.0, np.pi / 2 - lat)[1]
    right = per_azimuth / np.sin(zenith)
    up = -per_zenith
    cos = np.cos(poleward)
    sin = np.sin(poleward)
    return np.array([right * cos - up * sin, right * sin + up * cos])


def arccos(value: Real) -> Real:
    with np.errstate(invalid="ignore"):
        return np.arccos(value)


def harmonic_roots(a: Real, b: Real, c: Real) -> Array:
    """Both x with a·cos x + b·sin x = c, stacked along a new first axis."""
    with np.errstate(divide="ignore", invalid="ignore"):
        half = arccos(c / np.hypot(a, b))
    middle = np.arctan2(b, a)
    return np.array([middle - half, middle + half])


def hour_angle_at_zenith(zenith: Real, dec: Real, lat: Real) -> Real:
    """The western hour angle at which a star has this zenith distance."""
    return arccos((np.cos(zenith) - np.sin(lat) * np.sin(dec)) / (np.cos(lat) * np.cos(dec)))


def hour_angles_in_plane(azimuth: Real, dec: Real, lat: Real) -> Array:
    """Both hour angles at which a star crosses a vertical plane, on either side of the zenith."""
    return harmonic_roots(
        np.sin(azimuth) * np.sin(lat) * np.cos(dec),
        -np.cos(azimuth) * np.cos(dec),
        np.sin(azimuth) * np.cos(lat) * np.sin(dec),
    )


def digression_hour_angle(dec: Real, lat: Real) -> Real:
    """The hour angle of greatest western digression, for a star between the zenith and the raised pole."""
    return np.where(dec * lat >= 0, arccos(np.tan(lat) / np.tan(dec)), np.nan)


def digression_dwell_s(dec: Real, azimuth: Real, within: float = ARCSEC) -> Real:
    """How long a star stays within an angle of its extreme azimuth, which it leaves as ½·sin²δ·tan A·t²."""
    return 2 * np.sqrt(2 * within / (np.sin(dec) ** 2 * np.abs(np.tan(azimuth)))) / EARTH_RATE
