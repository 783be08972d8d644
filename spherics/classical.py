"""The textbooks' closed formulas, shown beside the rigorous results (docs/model.md, "The classical formulas").

Angles are radians, named as in `triangle`. The arrays of a pair have its two stars along their first axis. `lower` is
Δz: the first star's true zenith distance less the second's, as the level or the micrometer shows it.
"""

from __future__ import annotations

import numpy as np

from spherics.units import DAY_S, TAU, TIME_SECOND, Array, Real


def culmination_correction_s(lat: Real, dec: Real, dec_rate: Real, half_interval_s: Real, below_pole: bool) -> Array:
    """Jordan's noon correction, or with `below_pole` his midnight correction (§16, equations 7 and 12).

        Δδ·(∓tan φ / sin t + tan δ / tan t)

    Added to the mean of two times of equal altitude, it gives the time of the meridian passage between them. t is half
    their interval, and Δδ the change of declination in that time. `dec_rate` is radians a second.
    """
    t = half_interval_s * TAU / DAY_S
    change_s = dec_rate * half_interval_s / TIME_SECOND
    sign = 1 if below_pole else -1
    return change_s * (sign * np.tan(lat) / np.sin(t) + np.tan(dec) / np.tan(t))


def meridian_correction(lat: Real, dec_rate: Real, half_interval_s: Real, below_pole: bool = False) -> Array:
    """∓Δδ / (cos φ·sin t), with Δδ and t as above (Jordan §17; Herr and Tinter, equation 282).

    Added to the mean of two circle readings at equal altitude, it gives the meridian's.
    """
    t = half_interval_s * TAU / DAY_S
    change = dec_rate * half_interval_s
    sign = 1 if below_pole else -1
    return sign * change / (np.cos(lat) * np.sin(t))


def laplace_correction(lat: float, azimuth: float, zenith: float, xi: float, eta: float) -> float:
    """Geodetic less astronomic azimuth, for a target at this zenith distance: -η·tan φ - (ξ·sin A - η·cos A)·cot z.

    The first term is Laplace's equation. The second is the tilt of the horizontal axis that the deflection amounts to.
    """
    of_the_meridian = -eta * np.tan(lat)
    of_the_tilt = -(xi * np.sin(azimuth) - eta * np.cos(azimuth)) / np.tan(zenith)
    return float(of_the_meridian + of_the_tilt)


def zinger_hour_angle(lat: Real, dec: Array, hour_angle: Array, zenith: Real, lower: Real) -> Array:
    """What must be added to both hour angles of a pair, for its first star to stand `lower` than its second.

    Subtract the two stars' cosine rules. With t and ε half the differences of hour angle and declination, δ the mean
    declination and T the mean hour angle,

        tan m = tan ε·tan δ·cot t
        sin(T + m) = (tan ε·tan φ + level)·cos m / sin t,    level = Δz·sin z / (2·cos φ·cos δ·cos ε)
    """
    t = (hour_angle[0] - hour_angle[1]) / 2
    epsilon = (dec[0] - dec[1]) / 2
    mean_dec = (dec[0] + dec[1]) / 2
    m = np.arctan(np.tan(epsilon) * np.tan(mean_dec) / np.tan(t))
    level = lower * np.sin(zenith) / (2 * np.cos(lat) * np.cos(mean_dec) * np.cos(epsilon))
    true_mean = np.arcsin((np.tan(epsilon) * np.tan(lat) + level) * np.cos(m) / np.sin(t)) - m
    assumed_mean = (hour_angle[0] + hour_angle[1]) / 2
    return true_mean - assumed_mean


def pevtsov_latitude(dec: Array, hour_angle: Array, zenith: Real, lower: Real) -> Array:
    """Subtract the two stars' cosine rules. With N = cos δ₂·cos t₂ - cos δ₁·cos t₁ and D = sin δ₁ - sin δ₂,

    D·sin φ - N·cos φ = -Δz·sin z,    and so    φ = atan(N / D) - sign(D)·Δz·sin z / √(N² + D²)
    """
    numerator = np.cos(dec[1]) * np.cos(hour_angle[1]) - np.cos(dec[0]) * np.cos(hour_angle[0])
    denominator = np.sin(dec[0]) - np.sin(dec[1])
    level = np.sign(denominator) * lower * np.sin(zenith) / np.hypot(numerator, denominator)
    return np.arctan(numerator / denominator) - level


def meridian_pair_latitude(lat: Real, dec: Array, hour_angle: Array, zenith: Array, lower: Real) -> Array:
    """Talcott's and Sterneck's φ = ½(δs + δn) + ½(zs - zn), for a southern and a northern star.

    Each z is first reduced to the meridian by 2·sin²½t·cos φ·cos δ / sin z. The rough `lat` and `zenith` serve only
    that. Below the pole, δ is counted on through the pole, and t from the lower passage.
    """
    is_below_pole = np.abs(hour_angle) > np.pi / 2
    from_equator = np.where(is_below_pole, np.copysign(np.pi, dec) - dec, dec)
    sin_half_t = np.where(is_below_pole, np.cos(hour_angle / 2), np.sin(hour_angle / 2))
    meridian_zenith = np.abs(from_equator - lat)
    mean_zenith = (zenith + meridian_zenith) / 2
    reduction = 2 * sin_half_t**2 * np.cos(lat) * np.cos(from_equator) / np.sin(mean_zenith)

    lower_on_meridian = lower - reduction[0] + reduction[1]
    sign = np.sign(from_equator[1] - from_equator[0])  # +1 if the first star is the southern
    return (from_equator[0] + from_equator[1]) / 2 + sign * lower_on_meridian / 2
