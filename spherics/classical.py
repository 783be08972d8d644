"""The textbooks' closed formulas, shown beside the rigorous results. Angles are radians."""

from __future__ import annotations

import numpy as np

from spherics.units import DAY_S, TAU, TIME_SECOND, Real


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
