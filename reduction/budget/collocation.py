"""What the shared errors explain of the residuals: least-squares collocation.

Every source of the budget, and a trunnion axis off square, leaves its own pattern in the residuals. Each is allowed its
ordinary size before anything else is blamed. With v the weighted residuals, and R those that one standard error of each
cause would leave, one to a row, the causes' likeliest sizes are

    x = (I + R·Rᵀ)⁻¹·R·v,    which leaves    χ² = vᵀ·v - xᵀ·R·v    and costs    ln det (I + R·Rᵀ).

The result's values do not change: only the tests do.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from reduction.adjustment.solution import Solution
from reduction.budget.assumptions import assumptions, trunnion_change
from reduction.budget.sources import TRUNNION_ARCSEC
from spherics.distributions import chi2_tail
from spherics.units import Array

GLOBAL_ALARM = 0.01  # the share of sound books that fail the global test
_STANDS_OUT = 3.0  # standard errors
_NEGLECTED_TRUNNION_ARCSEC = 60.0
_NEGLECTED = 2 * math.log(100)  # the cost of such an instrument: one in a hundred


def misfit(chi2: float, redundancy: int, budget_stated: bool) -> float:
    """(ν + r)·ln(1 + χ²/ν): Student's likelihood, for a night that may be rougher than its budget.

    The budget is trusted like ν residuals. With ν = 4, one night in 50 is three times as rough as its stated budget;
    with ν = 2, one in 10 is three times as rough as a default. So an optimistic budget accuses nothing.
    """
    worth = 4.0 if budget_stated else 2.0
    return (worth + redundancy) * math.log1p(chi2 / worth)


class Fit(NamedTuple):
    """What is left of the residuals once the ordinary causes have had their share."""

    chi2: float
    redundancy: int
    log_determinant: float
    prior: float  # the cost of such an instrument
    sizes: Array  # of each cause, in standard errors; the trunnion's is last
    widths: Array  # each cause's standard error over its ordinary one

    @property
    def causes_cost(self) -> float:
        return self.prior + self.log_determinant

    @property
    def sigma0(self) -> float:
        return math.sqrt(self.chi2 / self.redundancy) if self.redundancy else 0.0

    @property
    def passes(self) -> bool:
        """The global test."""
        return self.redundancy < 1 or chi2_tail(self.chi2, self.redundancy) >= GLOBAL_ALARM


class _Instrument(NamedTuple):
    widths: Array
    prior: float


class Collocation:
    """The patterns for one solution's equations. They serve, nearly, for the same rows under a small slip."""

    def __init__(self, solution: Solution) -> None:
        effects = [effect for own in assumptions(solution) if own.source != "trunnion" for effect in own.effects]
        changes = [*(effect.change for effect in effects if effect.change.any()), trunnion_change(solution)]
        self._patterns = solution.response(*changes).all_residuals.copy()
        self._overlaps = self._patterns @ self._patterns.T
        self._stated = solution.problem.budget_stated
        ordinary = np.ones(len(changes))
        neglected = np.append(ordinary[:-1], _NEGLECTED_TRUNNION_ARCSEC / TRUNNION_ARCSEC)
        self._ordinary = _Instrument(ordinary, 0.0)
        self._neglected = _Instrument(neglected, _NEGLECTED)

    def _normal(self, widths: Array) -> Array:
        return np.eye(len(widths)) + self._overlaps * np.outer(widths, widths)

    def _fit_by(self, widths: Array, prior: float, residuals: Array, redundancy: int) -> Fit:
        pulls = widths * (self._patterns[:, : len(residuals)] @ residuals)
        normal = self._normal(widths)
        sizes = np.linalg.solve(normal, pulls)
        chi2 = max(float(residuals @ residuals - sizes @ pulls), 0.0)
        return Fit(chi2, redundancy, float(np.linalg.slogdet(normal).logabsdet), prior, sizes, widths)

    def fit(self, residuals: Array, redundancy: int) -> Fit:
        """By an ordinary instrument or a neglected one, whichever is the likelier."""
        fits = [self._fit_by(*instrument, residuals, redundancy) for instrument in (self._ordinary, self._neglected)]
        return min(fits, key=lambda fit: misfit(fit.chi2, redundancy, self._stated) + fit.causes_cost)

    def fit_of(self, solution: Solution) -> Fit:
        return self.fit(solution.fit.all_residuals[0], solution.redundancy)

    def row_w(self, solution: Solution) -> Array:
        """Baarda's w for each row, of its worst equation: the residual that is left, over its own standard error.

        It allows only for an ordinary instrument, so that a blunder is tried where a neglected one could hide it.
        """
        fit = self._fit_by(*self._ordinary, solution.fit.all_residuals[0], solution.redundancy)
        count = len(solution.equations.row)
        patterns = self._patterns[:, :count] * fit.widths[:, None]
        residuals = solution.fit.residuals - fit.sizes @ patterns
        taken_up = np.sum(patterns * np.linalg.solve(self._normal(fit.widths), patterns), axis=0)
        return solution.row_w_of(residuals, solution.fit.redundancy_numbers - taken_up)

    def trunnion_stands_out(self, fit: Fit) -> bool:
        """Whether it shows beyond doubt, and yet is no larger than even a neglected instrument has it."""
        sigma = math.sqrt(np.linalg.inv(self._normal(fit.widths))[-1, -1])
        return bool(_STANDS_OUT * sigma * max(fit.sigma0, 1.0) < abs(fit.sizes[-1]) < _STANDS_OUT)
