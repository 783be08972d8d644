"""The shared errors as parameters with priors, and how likely the residuals are under them: the mixed model.

The unknowns that have no prior are eliminated first (`adjustment/`). That leaves the weighted residuals v, and for each
parameter the residuals that one standard error of it would leave: a row of R. The parameters' likeliest sizes are

    x = (I + R·Rᵀ)⁻¹·R·v,    which leaves    χ² = vᵀ·v - xᵀ·R·v    and costs    ln det (I + R·Rᵀ).

Those of known size come first. What they leave gives the sizes of the errors that nights, sets and bursts share.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from reduction.adjustment.solution import Solution
from reduction.budget.a_priori import NEGLECTED_TRUNNION, Assumption, Effect, Source
from reduction.budget.set_and_night_errors import GROUPS
from reduction.budget.shared_errors import shared_errors
from spherics import variance_components
from spherics.distributions import chi2_tail
from spherics.units import Array
from spherics.variance_components import Components, Residuals

GLOBAL_ALARM = 0.01  # the share of sound books that fail the global test
_MOST_OWNERS = 60  # of one effect, that get a parameter each
_LEAST_OWNERS = 6
_MOST_CELLS = 500_000  # their number times that of the equations
TOO_FAINT = 0.1  # the χ² of one standard error of a parameter, below which no residual could show it
_SHOWN = 2 * math.log(4)  # the evidence from which groups are said to differ: odds of four to one
_STANDS_OUT = 3.0  # standard errors


def _worth(budget_stated: bool) -> float:
    """A night may be rougher than its budget, which is therefore trusted only like so many residuals.

    With 4, one night in 50 is three times as rough as its stated budget; with 2, one in 10 is three times as rough as
    a default. So an optimistic budget accuses nothing.
    """
    return 4.0 if budget_stated else 2.0


def misfit(chi2: float, redundancy: int, budget_stated: bool) -> float:
    return float(variance_components.misfit(chi2, redundancy, _worth(budget_stated)))


class Fit(NamedTuple):
    """What is left of the residuals once the errors of known size have had their share."""

    chi2: float
    redundancy: int
    log_determinant: float
    prior: float  # the cost of a long tail, if it needs one
    sizes: Array  # of each parameter, in standard errors
    widths: Array  # each one's standard error over its ordinary one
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
        return not self.is_rougher_than(1.0)

    def is_rougher_than(self, times: float) -> bool:
        """Whether the global test fails even against a budget so many times as large."""
        return self.redundancy > 0 and chi2_tail(self.chi2 / times**2, self.redundancy) < GLOBAL_ALARM

    @property
    def passes_within_groups(self) -> bool:
        return self._replace(chi2=self.groups.chi2).passes

    @property
    def groups_that_differ(self) -> list[Source]:
        return [source for source, own in zip(GROUPS, self.groups.each, strict=False) if own.evidence > _SHOWN]


class Term(NamedTuple):
    """One effect of the table, and its parameters: one, or one for each of its owners."""

    assumption: Assumption
    effect: Effect
    weighted: Array  # its change of the readings
    owners: Array = np.zeros(0, int)  # of the parameters
    is_complete: bool = False  # whether each owner has one. In a long book some stand for all, but only in the tests

    def each_parameter(self, change: Array) -> Array:
        if self.effect.owner is None:
            return change[None]
        return np.asarray(change * (self.effect.owner == self.owners[:, None]))


def terms_of(table: list[Assumption], solution: Solution) -> list[Term]:
    """Still without parameters."""
    effects = [(entry, effect) for entry in table for effect in entry.effects if effect.has_any]
    weighted = solution.weighted(*(effect.change for _, effect in effects))
    return [Term(entry, effect, change) for (entry, effect), change in zip(effects, weighted, strict=True)]


def _with_parameters(term: Term) -> Term:
    """For the first groups, or for the owners whose errors of known size show most."""
    if term.effect.owner is None:
        return term._replace(owners=np.zeros(1, int), is_complete=True)
    chi2 = np.bincount(term.effect.owner, term.weighted**2)
    owners = np.flatnonzero(chi2)
    if term.assumption.source not in GROUPS:
        if chi2.max() < TOO_FAINT:
            return term
        owners = owners[np.argsort(-chi2[owners].round(6), kind="stable")]
    most = min(_MOST_OWNERS, max(_MOST_CELLS // len(term.weighted), _LEAST_OWNERS))
    return term._replace(owners=owners[:most], is_complete=len(owners) <= most)


class MixedModel:
    """For one solution's equations. `clock_checked` is for a night that is only planned."""

    def __init__(self, solution: Solution, clock_checked: bool = False) -> None:
        self.terms = list(map(_with_parameters, terms_of(shared_errors(solution, clock_checked), solution)))
        self.term = np.repeat(np.arange(len(self.terms)), [len(term.owners) for term in self.terms])
        columns = [column for term in self.terms for column in term.each_parameter(term.weighted)]
        self.response = solution.weighted_response(*columns)
        self.patterns = self.response.all_residuals  # R
        self.overlaps = self.patterns @ self.patterns.T

        sources = [self.terms[k].assumption.source for k in self.term.tolist()]
        self.family = np.array([GROUPS.index(source) for source in sources if source in GROUPS], int)
        self.known = slice(len(sources) - len(self.family))
        self.estimated = slice(self.known.stop, None)
        self._tails = [self.terms[k].effect.tail for k in self.term[self.known].tolist()]
        self._stated = solution.problem.budget_stated

    def _normal(self, widths: Array) -> Array:
        return np.eye(len(widths)) + self.overlaps[self.known, self.known] * np.outer(widths, widths)

    def _fit_by(self, widths: Array, prior: float, residuals: Array, redundancy: int) -> Fit:
        pulls = widths * (self.patterns[self.known] @ residuals)
        normal = self._normal(widths)
        sizes = np.linalg.solve(normal, pulls)
        chi2 = max(float(residuals @ residuals - sizes @ pulls), 0.0)
        return Fit(chi2, redundancy, float(np.linalg.slogdet(normal).logabsdet), prior, sizes, widths)

    def fit(self, residuals: Array, redundancy: int) -> Fit:
        """With every error of its ordinary size, or with one kind in its long tail, whichever is the likeliest."""
        fits = [self._fit_by(np.ones(self.known.stop), 0.0, residuals, redundancy)]
        for tail in dict.fromkeys(filter(None, self._tails)):
            widths = np.array([tail.times if own == tail else 1.0 for own in self._tails])
            fits.append(self._fit_by(widths, 2 * math.log(tail.once_in), residuals, redundancy))
        return min(fits, key=lambda fit: misfit(fit.chi2, redundancy, self._stated) + fit.causes_cost)

    def fit_of(self, solution: Solution) -> Fit:
        """With the groups' sizes estimated from what the other parameters leave."""
        residuals = solution.fit.residuals
        fit = self.fit(residuals, solution.redundancy)
        groups = self.estimated
        across = fit.widths[:, None] * self.overlaps[self.known, groups]
        overlaps = self.overlaps[groups, groups] - across.T @ np.linalg.solve(self._normal(fit.widths), across)
        pulls = self.patterns[groups] @ residuals - fit.sizes @ across
        left = Residuals(fit.chi2, fit.redundancy, _worth(self._stated), overlaps, pulls)
        return fit._replace(groups=variance_components.estimate(left, self.family, len(GROUPS)))

    def left_by(self, gain: Array, solution: Solution) -> tuple[Array, Array]:
        """The residuals and their redundancy numbers, if the parameters of known size are taken as gain·R·v."""
        patterns = self.patterns[self.known]
        taken = gain @ patterns
        residuals = solution.fit.residuals - (taken @ solution.fit.residuals) @ patterns
        return residuals, (solution.fit.redundancy_numbers - np.sum(patterns * taken, axis=0)).clip(0)

    def row_w(self, solution: Solution) -> Array:
        """Baarda's w for each row, by an ordinary instrument, since a neglected one could hide a blunder."""
        return solution.row_w(*self.left_by(np.linalg.inv(self._normal(np.ones(self.known.stop))), solution))

    def trunnion_stands_out(self, fit: Fit) -> bool:
        """Whether it shows beyond doubt, and yet is no larger than even a neglected instrument has it."""
        is_trunnion = np.array([tail == NEGLECTED_TRUNNION for tail in self._tails], bool)
        sigma = np.sqrt(np.linalg.inv(self._normal(fit.widths)).diagonal()[is_trunnion])
        size = np.abs(fit.sizes[is_trunnion])
        return bool(((_STANDS_OUT * sigma * max(fit.sigma0, 1.0) < size) & (size < _STANDS_OUT)).any())
