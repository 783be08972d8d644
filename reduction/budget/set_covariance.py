"""How the azimuths from single sets err together, by the table of shared errors. The planner chooses its stars by it.

With this covariance C, the adjustment of any choice of sets has the variance 1 / Σ (C⁻¹)ᵢⱼ, over those sets.
"""

from __future__ import annotations

import numpy as np

from reduction.adjustment.solution import Solution
from reduction.budget.linear_function import Quantity
from reduction.budget.set_and_night_errors import GROUPS, standard_error
from reduction.budget.shared_errors import shared_errors
from spherics.units import Array
from spherics.variance_components import PRIOR


def set_covariance(solution: Solution, azimuth: Quantity) -> Array:
    """A set gives the weighted mean of its readings of the first mark, less that of its readings on the sky."""
    obs = solution.problem.obs
    equations = solution.equations
    sets = obs.set[equations.row]
    on_the_mark = obs.mark[equations.row] == 0
    gain = np.zeros(len(sets))
    for sign, among in ((1, on_the_mark), (-1, obs.celestial[equations.row])):
        weight = among / equations.sigma**2
        gain += sign * weight / np.bincount(sets, weight)[sets]

    covariance: Array = np.diag(np.bincount(sets, (gain * equations.sigma) ** 2))
    for entry in shared_errors(solution, clock_checked=True):
        width = standard_error(entry.source, PRIOR) if entry.source in GROUPS else 1.0
        for effect in (effect for effect in entry.effects if effect.has_any):
            owner = np.zeros(len(sets), int) if effect.owner is None else effect.owner
            excess = np.zeros((len(covariance), owner.max() + 1))  # of each set's result, by each owner's error
            np.add.at(excess, (sets, owner), gain * effect.change)
            excess = excess[:, excess.any(axis=0) | (effect.owner is None)] - azimuth.moved_by(effect)
            covariance = covariance + width**2 * excess @ excess.T
    return covariance
