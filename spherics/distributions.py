"""Critical values of the chi-squared and Student distributions, for whole degrees of freedom.

They are the finite series of Abramowitz and Stegun 26.4.4-5 and 26.7.3-4. Importing SciPy's would take longer than
reducing a night.
"""

from __future__ import annotations

import functools
import math

import numpy as np


def chi2_tail(chi2: float, degrees_of_freedom: int) -> float:
    """The probability of a greater χ². With x = χ²/2, it is the sum of e⁻ˣ·xᵖ / Γ(p + 1).

    p is 0, 1, 2 and so on, below half the freedom. If that is odd, p is ½, 1½ and so on, and erfc √x is added.
    """
    if chi2 <= 0:
        return 1.0
    x = chi2 / 2
    is_odd = degrees_of_freedom % 2 == 1
    first_power = 0.5 if is_odd else 0.0
    powers = first_power + np.arange(degrees_of_freedom // 2)
    log_gammas = math.lgamma(1 + first_power) + np.cumsum(np.log(np.maximum(powers, 1)))
    series = float(np.exp(powers * math.log(x) - x - log_gammas).sum())
    return math.erfc(math.sqrt(x)) + series if is_odd else series


@functools.lru_cache(maxsize=256)
def student_limit(tail: float, degrees_of_freedom: int) -> float:
    """The value t that is exceeded with this probability, which must be under a half.

    With tan θ = t / √freedom, the probability within ±t is a finite series in cos θ. θ is found by bisection.
    """
    is_odd = degrees_of_freedom % 2 == 1
    powers = np.arange(1 if is_odd else 0, degrees_of_freedom - 1, 2)
    factors = np.cumprod(np.where(powers > 1, (powers - 1) / np.maximum(powers, 1), 1))
    low = 0.0
    high = math.pi / 2
    for _ in range(50):  # to the last bit
        theta = (low + high) / 2
        series = math.sin(theta) * float(factors @ math.cos(theta) ** powers)
        within = (theta + series) * 2 / math.pi if is_odd else series
        if within < 1 - 2 * tail:
            low = theta
        else:
            high = theta
    return math.sqrt(degrees_of_freedom) * math.tan(low)
