"""Critical values of the normal, chi-squared and Student distributions, for whole degrees of freedom.

They are the finite series of Abramowitz and Stegun 26.4.4-5 and 26.7.3-4. Importing SciPy's would take longer than
reducing a night.
"""

from __future__ import annotations

import functools
import math
from statistics import NormalDist

import numpy as np


def normal_limit(tail: float) -> float:
    """The value that is exceeded with this probability."""
    return -NormalDist().inv_cdf(tail)


def chi2_tail(chi2: float, freedom: int) -> float:
    if chi2 <= 0:
        return 1.0
    half = chi2 / 2
    odd = freedom % 2
    powers = np.arange(freedom // 2) + odd / 2
    log_gammas = math.lgamma(1 + odd / 2) + np.cumsum(np.log(np.maximum(powers, 1)))
    return float(odd * math.erfc(math.sqrt(half)) + np.exp(powers * math.log(half) - half - log_gammas).sum())


@functools.lru_cache(maxsize=256)
def student_limit(tail: float, freedom: int) -> float:
    """The value that is exceeded with this probability, which must be under a half."""
    odd = freedom % 2
    powers = np.arange(odd, freedom - 1, 2)
    factors = np.cumprod(np.where(powers > 1, (powers - 1) / np.maximum(powers, 1), 1))
    low = 0.0
    high = math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        series = math.sin(angle) * float(factors @ math.cos(angle) ** powers)
        within = (angle + series) * 2 / math.pi if odd else series
        low, high = (angle, high) if within < 1 - 2 * tail else (low, angle)
    return math.sqrt(freedom) * math.tan(low)
