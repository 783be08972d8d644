"""The textbooks' closed formulas, shown beside the rigorous results. Angles are radians."""

from __future__ import annotations

import numpy as np

from spherics.units import DAY_S, TAU, TIME_SECOND, Array, Real


def culmination_correction_s(lat: Real, dec: Real, dec_rate: Real, half_interval_s: Real, lower: bool) -> Real:
    """Jordan's noon correction, or with `lower` his midnight correction (§16, equations 7 and 12).

    Added to the mean of two times of equal altitude, it gives the time of the meridian passage between them.
    `dec_rate` is radians a second.
    """
    t = half_interval_s * TAU / DAY_S
    sign = 1 if lower else -1
    return dec_rate * half_interval_s / TIME_SECOND * (sign * np.tan(lat) / np.sin(t) + np.tan(dec) / np.tan(t))


def meridian_correction(lat: Real, dec_rate: Real, half_interval_s: Real, lower: bool = False) -> Real:
    """Added to the mean of two circle readings at equal altitude, it gives the meridian's (Jordan §17; Herr 282)."""
    t = half_interval_s * TAU / DAY_S
    return (1 if lower else -1) * dec_rate * half_interval_s / (np.cos(lat) * np.sin(t))


def laplace_correction(lat: float, azimuth: float, zenith: float, xi: float, eta: float) -> float:
    """Geodetic less astronomic azimuth, for a target at this zenith distance."""
    return float(-eta * np.tan(lat) - (xi * np.sin(azimuth) - eta * np.cos(azimuth)) / np.tan(zenith))


def zinger_hour_angle(lat: Real, dec: Array, hour_angle: Array, zenith: Real, lower: Real) -> Real:
    """What must be added to both hour angles of a pair, for its first star to stand `lower` than its second.

    With t and ε half the differences of hour angle and declination, and δ the mean declination,
    tan m = tan ε·tan δ·cot t, and sin(mean hour angle + m) = tan ε·tan φ·cos m / sin t. The level is a small term.
    """
    t = (hour_angle[0] - hour_angle[1]) / 2
    mean = (hour_angle[0] + hour_angle[1]) / 2
    half = (dec[0] - dec[1]) / 2
    middle = (dec[0] + dec[1]) / 2
    m = np.arctan(np.tan(half) * np.tan(middle) / np.tan(t))
    level = lower * np.sin(zenith) / (2 * np.cos(lat) * np.cos(middle) * np.cos(half))
    return np.arcsin((np.tan(half) * np.tan(lat) + level) * np.cos(m) / np.sin(t)) - m - mean


def pevtsov_latitude(dec: Array, hour_angle: Array, zenith: Real, lower: Real) -> Real:
    """tan φ = (cos δ₂·cos t₂ - cos δ₁·cos t₁) / (sin δ₁ - sin δ₂), and a small term for the level."""
    toward = np.cos(dec[1]) * np.cos(hour_angle[1]) - np.cos(dec[0]) * np.cos(hour_angle[0])
    apart = np.sin(dec[0]) - np.sin(dec[1])
    return np.arctan(toward / apart) - np.sign(apart) * lower * np.sin(zenith) / np.hypot(toward, apart)


def meridian_pair_latitude(lat: Real, dec: Array, hour_angle: Array, zenith: Array, lower: Real) -> Real:
    """Talcott's and Sterneck's φ = ½(δs + δn) + ½(zs - zn), with each z reduced to the meridian.

    `lower` is the first star's true zenith distance less the second's. The rough `lat` and `zenith` serve only the
    reduction, 2·sin²½t·cos φ·cos δ / sin z.
    """
    below = np.abs(hour_angle) > np.pi / 2
    arc = np.where(below, np.copysign(np.pi, dec) - dec, dec)
    half_sine = np.where(below, np.cos(hour_angle / 2), np.sin(hour_angle / 2))
    mean_zenith = (zenith + np.abs(arc - lat)) / 2
    beyond = 2 * half_sine**2 * np.cos(lat) * np.cos(arc) / np.sin(mean_zenith)
    return (arc[0] + arc[1]) / 2 + np.sign(arc[1] - arc[0]) * (lower - beyond[0] + beyond[1]) / 2
