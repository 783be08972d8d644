"""A clock or a position may be so rough that the readings do not change in proportion to its error."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from reduction.adjustment.observation_model import evaluate
from reduction.adjustment.solution import Solution, unit_of
from reduction.method_declaration import UnknownName
from spherics.units import ARCSEC, Array, Real

_LINEAR = 40 * ARCSEC  # on the sky. Below it the second order is under 0.01"
_NUDGE = 10 * ARCSEC


def second_order(solution: Solution, sigmas: Mapping[UnknownName, Real]) -> list[Array]:
    """The terms ½·f″·x² and f″·x·y of each reading, as errors of their own (JCGM 100, the note to 5.1.2).

    The root mean square of x² is √3·σ².
    """
    problem = solution.problem
    rough = [name for name, sigma in sigmas.items() if np.max(sigma) > _LINEAR * unit_of(problem, name)]
    changes = []
    for k, name in enumerate(rough):
        step = _NUDGE * unit_of(problem, name)
        ends = [evaluate(problem, {**solution.values, name: solution.values[name] + own}) for own in (-step, step)]
        for other in rough[k:]:
            before, after = (end.partials[other][solution.active[end.row]] for end in ends)
            factor = math.sqrt(3) / 2 if other == name else 1.0
            changes.append(factor * (after - before) / (2 * step) * sigmas[name] * sigmas[other])
    return changes
