"""Douglas's error budget. It weights the reduction, predicts a programme's precision and drives the simulator.

For a horizontal reading, and for a zenith distance (docs/model.md, "Weights"):

    σ² = (pointing² + star²)·csc²z + (time·ω·∂A/∂t)² + tilt²·cot²z + circle²
    σ² = pointing² + star² + (time·ω·∂z/∂t)² + tilt² + circle²

ω is the Earth's rate, and `star` the error of the star's place. `per_hour_angle` is ∂A/∂t or ∂z/∂t. Arguments and
results are in radians, of the circle in question.
"""

from __future__ import annotations

import numpy as np

from spherics.instrument_sigmas import InstrumentSigmas
from spherics.units import ARCSEC, EARTH_RATE, Array, Real


def _from_timing(budget: InstrumentSigmas, per_hour_angle: Real) -> Real:
    return budget.time_s * EARTH_RATE * per_hour_angle


def _from_circle(budget: InstrumentSigmas, circle_read: bool | Array) -> Array:
    return np.where(circle_read, budget.circle_arcsec * ARCSEC, 0.0)


def transit_variance(budget: InstrumentSigmas, zenith: Real, per_hour_angle: Real) -> Array:
    """The part of an azimuth's variance that is new at each thread: bisection and timing."""
    pointing = budget.pointing_arcsec * ARCSEC / np.sin(zenith)
    return pointing**2 + _from_timing(budget, per_hour_angle) ** 2


def setting_variance(budget: InstrumentSigmas, zenith: Real, star: Real, circle_read: bool | Array) -> Array:
    """The part that all threads of one pointing share: the star's place, the level and the circle."""
    place = star / np.sin(zenith)
    tilt = budget.tilt_arcsec * ARCSEC / np.tan(zenith)
    return place**2 + tilt**2 + _from_circle(budget, circle_read) ** 2


def azimuth_sigma(
    budget: InstrumentSigmas, zenith: Real, per_hour_angle: Real, star: Real, circle_read: bool | Array = True
) -> Array:
    """Of one horizontal reading."""
    of_transit = transit_variance(budget, zenith, per_hour_angle)
    of_setting = setting_variance(budget, zenith, star, circle_read)
    return np.sqrt(of_transit + of_setting)


def arc_sigma(budget: InstrumentSigmas, per_hour_angle: Real, star: Real, circle_read: bool | Array = True) -> Array:
    """Of a zenith distance or a sextant distance. The tilt's error stands for the index level or compensator."""
    pointing = budget.pointing_arcsec * ARCSEC
    tilt = budget.tilt_arcsec * ARCSEC
    circle = _from_circle(budget, circle_read)
    timing = _from_timing(budget, per_hour_angle)
    return np.sqrt(pointing**2 + tilt**2 + circle**2 + star**2 + timing**2)
