"""What the shared errors explain of the residuals: least-squares collocation.

Every source of the budget, and a trunnion axis off square, leaves its own pattern in the residuals. Each is allowed its
ordinary size before anything else is blamed. With v the weighted residuals, and R those that one standard error of each
cause would leave, one to a row, the causes' likeliest sizes are

    x = (I + R·Rᵀ)⁻¹·R·v,    which leaves    χ² = vᵀ·v - xᵀ·R·v    and costs    ln det (I + R·Rᵀ).

What they leave gives the sizes of the errors that nights, sets and bursts share. The result's values do not change:
only the tests and the budget do.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from reduction.adjustment.solution import Solution
from reduction.budget.assumptions import assumptions, trunnion_change
from reduction.budget.groups import GROUPS, group_errors
from reduction.budget.sources import TRUNNION_ARCSEC, Assumption, Source
from spherics import variance_components
from spherics.distributions import chi2_tail
from spherics.units import Array
from spherics.variance_components import Components, Residuals

GLOBAL_ALARM = 0.01  # the share of sound books that fail the global test
_MOST_GROUPS = 60  # of one kind, whose residuals are looked at
_LEAST_GROUPS = 6
_MOST_CELLS = 200_000  # their number times that of the equations
_SHOWN = 2 * math.log(4)  # the evidence from which groups are said to differ: odds of four to one
_STANDS_OUT = 3.0  # standard errors
_NEGLECTED_TRUNNION_ARCSEC = 60.0
_NEGLECTED = 2 * math.log(100)  # the cost of such an instrument: one in a hundred


def _worth(budget_stated: bool) -> float:
    """A night may be rougher than its budget, which is therefore trusted only like so many residuals.

    With 4, one night in 50 is three times as rough as its stated budget; with 2, one in 10 is three times as rough as
    a default. So an optimistic budget accuses nothing.
    """
    return 4.0 if budget_stated else 2.0


def misfit(chi2: float, redundancy: int, budget_stated: bool) -> float:
    return float(variance_components.misfit(chi2, redundancy, _worth(budget_stated)))


class Fit(NamedTuple):
    """What is left of the residuals once the ordinary causes have had their share."""

    chi2: float
    redundancy: int
    log_determinant: float
    prior: float  # the cost of such an instrument
    sizes: Array  # of each cause, in standard errors; the trunnion's is last
    widths: Array  # each cause's standard error over its ordinary one
    groups: Components = Components([], 0.0, 0.0)  # what the nights, sets and bursts explain of the rest

    @property
    def causes_cost(self) -> float:
        return self.prior + self.log_determinant - self.groups.gain

    @property
    def sigma0(self) -> float:
        return math.sqrt(self.chi2 / self.redundancy) if self.redundancy else 0.0

    @property
    def passes(self) -> bool:
        """The global test."""
        return self.redundancy < 1 or chi2_tail(self.chi2, self.redundancy) >= GLOBAL_ALARM

    @property
    def passes_within_groups(self) -> bool:
        return self._replace(chi2=self.groups.chi2).passes

    @property
    def groups_that_differ(self) -> list[Source]:
        return [source for source, own in zip(GROUPS, self.groups.each, strict=False) if own.evidence > _SHOWN]


class _Instrument(NamedTuple):
    widths: Array
    prior: float


def _each_groups(assumption: Assumption) -> Iterator[Array]:
    """The change that each group's error makes. In a long book the first groups stand for all."""
    for effect in assumption.effects:
        assert effect.owner is not None
        most = min(_MOST_GROUPS, max(_MOST_CELLS // len(effect.change), _LEAST_GROUPS))
        for owner in np.unique(effect.owner[effect.change != 0])[:most].tolist():
            yield effect.change * (effect.owner == owner)


class MixedModel:
    """The patterns for one solution's equations. They serve, nearly, for the same rows under a small slip."""

    def __init__(self, solution: Solution) -> None:
        effects = [effect for own in assumptions(solution) if own.source != "trunnion" for effect in own.effects]
        changes = [*(effect.change for effect in effects if effect.change.any()), trunnion_change(solution)]
        self.groups = group_errors(solution)
        of_groups = [list(_each_groups(own)) for own in self.groups]
        self._family = np.repeat(np.arange(len(of_groups)), list(map(len, of_groups)))
        patterns = solution.response(*changes, *chain(*of_groups)).all_residuals.copy()
        self._patterns, self._group_patterns = np.split(patterns, [len(changes)])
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
        """With the groups' sizes estimated from what the other causes leave."""
        residuals = solution.fit.all_residuals[0]
        fit = self.fit(residuals, solution.redundancy)
        groups = self._group_patterns
        across = fit.widths[:, None] * (self._patterns @ groups.T)
        overlaps = groups @ groups.T - across.T @ np.linalg.solve(self._normal(fit.widths), across)
        pulls = groups[:, : len(residuals)] @ residuals - fit.sizes @ across
        left = Residuals(fit.chi2, fit.redundancy, _worth(self._stated), overlaps, pulls)
        return fit._replace(groups=variance_components.estimate(left, self._family, len(self.groups)))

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
