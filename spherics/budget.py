"""Douglas's error budget. It weights the reduction, predicts a programme's precision and drives the simulator.

Angles are radians; results are radians of the circle in question. `star` is the error of the star's place.
"""

from __future__ import annotations

import numpy as np

from spherics.presets import Budget
from spherics.units import ARCSEC, EARTH_RATE, Real


def transit_variance(budget: Budget, zenith: Real, per_hour_angle: Real) -> Real:
    """The part of an azimuth's variance that is new at each thread: bisection and timing."""
    pointing = budget.pointing_arcsec * ARCSEC / np.sin(zenith)
    return pointing**2 + (budget.time_s * EARTH_RATE * per_hour_angle) ** 2


def setting_variance(budget: Budget, zenith: Real, star: Real, circle_read: Real) -> Real:
    """The part that all threads of one pointing share: the star's place, the level and the circle."""
    tilt = budget.tilt_arcsec * ARCSEC / np.tan(zenith)
    return (star / np.sin(zenith)) ** 2 + tilt**2 + circle_read * (budget.circle_arcsec * ARCSEC) ** 2


def azimuth_sigma(budget: Budget, zenith: Real, per_hour_angle: Real, star: Real, circle_read: Real = True) -> Real:
    return np.sqrt(
        transit_variance(budget, zenith, per_hour_angle) + setting_variance(budget, zenith, star, circle_read)
    )


def arc_sigma(budget: Budget, per_hour_angle: Real, star: Real, circle_read: Real = True) -> Real:
    """Of a zenith distance or a sextant distance. The tilt's error stands for the index level or compensator."""
    arcsec2 = budget.pointing_arcsec**2 + budget.tilt_arcsec**2 + circle_read * budget.circle_arcsec**2
    return np.sqrt(arcsec2 * ARCSEC**2 + star**2 + (budget.time_s * EARTH_RATE * per_hour_angle) ** 2)
