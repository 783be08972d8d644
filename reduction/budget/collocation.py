"""The whole adjustment: the unknowns and the shared errors together, by least-squares collocation.

The unknowns have been solved for alone, and `mixed_model.py` has the residuals R that each parameter leaves in that
solution. Let H be the parameters' standard errors over the pointings'. They are then estimated as

    x = G·R·v,    with the gain    G = (H⁻² + R·Rᵀ)⁻¹.

A result that was too great by h for each parameter's unit is put right by hᵀ·x. It is then still too great by
h - R·Rᵀ·G·h for each unit, and that gives its budget (docs/model.md, "The adjustment").
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reduction.adjustment.observation_model import evaluate
from reduction.adjustment.problem import Slot, Values
from reduction.adjustment.solution import Solution, add_steps, scale_of
from reduction.budget.a_priori import Assumption, Source
from reduction.budget.linear_function import HELD_DEFLECTION, Quantity
from reduction.budget.mixed_model import TOO_FAINT, MixedModel, Term, terms_of
from reduction.budget.set_and_night_errors import GROUPS, standard_error
from reduction.budget.shared_errors import only_counted
from reduction.method_declaration import UnknownName
from spherics.distributions import student_limit
from spherics.units import NORMAL_95, Array

_RESOLVED = 0.4
_NO_EVIDENCE = 0.01
_ITERATIONS = 8  # for sigma0


class Variances(NamedTuple):
    """Of a quantity: one value for each member of its family of unknowns."""

    of_pointings: Array  # from their own errors
    of_terms: list[tuple[Assumption, Array]]


def _filtered(eigenvalues: Array) -> Array:
    """1 / (1 + λ), as least squares has it, for a combination of parameters that the readings show far better than its
    prior does. But zero for one that they show worse, λ < 1: so a book on one star keeps its classical mean."""
    shown = np.maximum(eigenvalues, 1.0)
    return np.asarray((1 - shown**-2) / (1 + shown))


def _through(solutions: Callable[[int], Array], factors: dict[int, float]) -> Array:
    """A sum of multiples of unknowns, under each of a fit's right sides. Shape (sides, results)."""
    return np.asarray(sum((factor * solutions(k) for k, factor in factors.items()), np.zeros((1, 1)))).T


class Collocation:
    """`alone` is the solution for the unknowns alone. `is_doubted`: the budget does not vouch for the scatter."""

    def __init__(self, alone: Solution, model: MixedModel | None = None, is_doubted: bool = False) -> None:
        self.alone = alone
        self.model = model or MixedModel(alone)
        self.fit = self.model.fit_of(alone)
        self.is_doubted = is_doubted
        self._pulls = self.model.patterns @ alone.fit.residuals  # R·v
        self._is_solved = np.array([term.is_complete for term in self.model.terms], bool)[self.model.term]
        self._couplings: dict[tuple[int, bytes], tuple[Array, list[Array]]] = {}

    @cached_property
    def sigma0(self) -> float | None:
        """The standard error of unit weight, once the errors of known size have had their share.

        The rougher the pointings, the less that share is: this is Paule and Mandel's iteration.
        """
        alone = self.alone
        if alone.sigma0 is None:
            return None
        known = self.model.known
        widths = self.fit.widths * self._is_solved[known]
        eigenvalues, vectors = np.linalg.eigh(self.model.overlaps[known, known] * np.outer(widths, widths))
        pulls = (widths * self._pulls[known]) @ vectors
        sigma0 = 1.0  # from below: a rough start would hide the errors that made it rough
        for _ in range(_ITERATIONS):
            unit_variance = max(sigma0, 1.0) ** 2
            explained = np.sum(pulls**2 * _filtered(eigenvalues / unit_variance)) / unit_variance
            sigma0 = math.sqrt(max(alone.chi2 - explained, 0) / alone.redundancy)
        return sigma0

    @property
    def sigma0_within_groups(self) -> float:
        return (self.sigma0 or 0) * math.sqrt(self.fit.groups.chi2 / self.fit.chi2) if self.fit.chi2 else 0.0

    @property
    def from_scatter(self) -> bool:
        """Whether standard errors may be less than the budget's."""
        return self.alone.from_scatter and not self.is_doubted

    @property
    def scale(self) -> float | None:
        """What the pointings' a-priori standard errors are multiplied by; None if nothing tells their size."""
        if self.sigma0 is None and not self.alone.problem.budget_stated:
            return None
        return scale_of(self.sigma0, self.from_scatter)

    @property
    def factor_95(self) -> float:
        """From a standard error to its 95% interval: Student's factor where that error rests on the residuals."""
        if self.is_doubted or self.alone.from_scatter:
            return student_limit(0.025, max(self.alone.redundancy, 2))
        return NORMAL_95

    @cached_property
    def _group_widths(self) -> Array:
        """Like sigma0, the residuals may widen what stated errors foresee, but not narrow it."""
        widths = np.zeros(len(GROUPS))
        for family in np.unique(self.model.family).tolist():
            component = self.fit.groups.each[family]
            sizes = [component.found, component.prediction]
            if self.alone.from_scatter:
                sizes = [component.found]
            elif abs(component.evidence) < _NO_EVIDENCE and self.fit.passes:  # as of a lone night
                sizes = [component.prediction]
            widths[family] = max(standard_error(GROUPS[family], size) for size in sizes)
        return widths

    @cached_property
    def _widths(self) -> Array:
        """Each parameter's standard error, in units of its effect."""
        return np.concatenate([self.fit.widths, self._group_widths[self.model.family]])

    def _gain_for(self, part: slice) -> Array:
        ratios = (self._widths * self._is_solved)[part] / max(self.sigma0_within_groups, 1.0)  # H
        overlaps = self.model.overlaps[part, part]
        ratios[overlaps.diagonal() * ratios**2 < TOO_FAINT] = 0
        eigenvalues, vectors = np.linalg.eigh(overlaps * np.outer(ratios, ratios))
        vectors *= ratios[:, None]
        return np.asarray((vectors * _filtered(eigenvalues)) @ vectors.T)

    @cached_property
    def _gain(self) -> Array:
        return self._gain_for(slice(None))

    @cached_property
    def _sizes(self) -> Array:
        """x, in units of each parameter's effect."""
        return np.asarray(self._gain @ self._pulls)

    def _put_right(self, values: Values, sizes: Array) -> Values:
        """Less what parameters of these sizes did to them."""
        slots = self.alone.slots
        values = {name: value.copy() for name, value in values.items()}
        if sizes.any():
            add_steps(values, slots, [self.model.response.solutions(k) @ sizes for k in range(len(slots))], share=-1)
            for name, held in HELD_DEFLECTION.items():
                values[name] += self._directly(held) @ sizes
        return values

    @cached_property
    def values(self) -> Values:
        return self._put_right(self.alone.values, self._sizes)

    @cached_property
    def solution(self) -> Solution:
        """With those values. Its misclosures are free of the errors of known size, but show how the groups differ."""
        alone = self.alone
        if not self._sizes.any():
            return alone
        everything = evaluate(alone.problem, self.values)
        is_active = alone.active[everything.row]
        for k, term in enumerate(self.model.terms):
            if term.is_complete and term.assumption.source not in GROUPS:
                changes = term.each_parameter(term.effect.change)
                everything.misclosure[is_active] -= self._sizes[self.model.term == k] @ changes
        return replace(alone, values=self.values, everything=everything, equations=everything.take(is_active))

    @cached_property
    def residuals(self) -> tuple[Array, Array]:
        """The weighted ones that the errors of known size leave, and their redundancy numbers."""
        return self.model.left_by(self._gain_for(self.model.known), self.alone)

    def _directly(self, quantity: Quantity) -> Array:
        return np.array([quantity.moved_by(term.effect) for term in self.model.terms])[self.model.term]

    def shift(self, quantity: Quantity) -> float:
        """What the readings found to add to a result, because the station's places are not the assumed ones."""
        return float(self._directly(quantity) @ self._sizes)

    @cached_property
    def solved_sources(self) -> set[Source]:
        """Those of which the readings show more than their priors do."""
        resolution = np.sum(self._gain * self.model.overlaps, axis=1)  # the share of each parameter that is found
        return {self.model.terms[k].assumption.source for k in self.model.term[resolution > _RESOLVED].tolist()}

    def prior_sigma(self, quantity: Quantity) -> float:
        """Of a quantity that holds no unknown, before the readings."""
        return float(np.linalg.norm(self._directly(quantity) * self._widths))

    @cached_property
    def _only_counted(self) -> list[Term]:
        return terms_of(only_counted(self.alone), self.alone)

    def variances(self, quantity: Quantity, observed_only: bool = False) -> Variances:
        model = self.model
        factors = self.alone.by_column(quantity.unknowns)
        excess = _through(model.response.solutions, factors) - self._directly(quantity)[:, None]  # h
        weights = self._gain @ excess  # by which the result is put right for each of R·v
        taken = model.overlaps @ weights
        of_pointings = (self.alone.fit.variance(factors) if factors else 0) + np.sum(weights * taken, axis=0)
        of_parameters = ((excess - taken) * self._widths[:, None]) ** 2
        of_terms = []
        for k, term in enumerate(model.terms if observed_only else model.terms + self._only_counted):
            if term.assumption.is_observed or not observed_only:
                own = of_parameters[model.term == k].sum(axis=0)
                of_terms.append((term.assumption, own if term.is_complete else self._unsolved(term, factors, weights)))
        return Variances((self.scale or 1.0) ** 2 * of_pointings, of_terms)

    def _unsolved(self, term: Term, factors: dict[int, float], weights: Array) -> Array:
        """The same for owners that have no parameters: Σ (h - bᵀ·G·h)², where b is R times an owner's change."""
        owner = np.zeros(len(term.weighted), int) if term.effect.owner is None else term.effect.owner
        variance = self.alone.fit.variance_from(factors, term.weighted, owner) if factors else 0
        if (used := np.asarray(weights.any(axis=1))).any():
            products, solutions = self._coupling(term, owner, used)
            across = _through(solutions.__getitem__, factors)
            variance = variance + np.sum(weights[used] * (products @ weights[used] - 2 * across), axis=0)
        source = term.assumption.source
        width = self._group_widths[GROUPS.index(source)] if source in GROUPS else 1.0
        return np.asarray(np.maximum(variance, np.zeros(weights.shape[1])) * width**2)

    def _coupling(self, term: Term, owner: Array, used: Array) -> tuple[Array, list[Array]]:
        """b·bᵀ, and each unknown's response to b. They are kept, since they are the same for every mark."""
        key = id(term), used.tobytes()
        if key not in self._couplings:
            b = np.array([np.bincount(owner, pattern * term.weighted) for pattern in self.model.patterns[used]])
            response = self.alone.weighted_response(*(term.weighted * b[:, owner]))
            self._couplings[key] = b @ b.T, [response.solutions(k) for k in range(len(self.alone.slots))]
        return self._couplings[key]

    def variance(self, quantity: Quantity) -> Array:
        """From the observations: the pointings, the stars' places and a stated clock."""
        of_pointings, of_terms = self.variances(quantity, observed_only=True)
        return np.asarray(sum((variance for _, variance in of_terms), of_pointings))

    def sigma(self, quantity: Quantity) -> float | None:
        """The observations' standard error of a single result."""
        return None if self.scale is None else float(np.sqrt(self.variance(quantity)[0]))

    def sigmas(self, name: UnknownName, which: int | None = None) -> Array:
        """That of each unknown of a family, by the budget if need be; infinite where not determined."""
        is_determined = self.alone.fit.determined[self.alone.column(name, which)]
        return np.where(is_determined, np.sqrt(self.variance(Quantity.of(Slot(name, which)))), np.inf)

    def influence(self, name: UnknownName) -> Values:
        """How far each solved unknown would move if a quantity held fixed were greater by one unit."""
        (moved,) = self.moved_by(-self.alone.equations.partial(name))
        return moved

    def moved_by(self, *changes: Array) -> list[Values]:
        """How far each solved unknown would move with each of these changes of the readings."""
        fit = self.alone.response(*changes)
        found = []
        for side, residuals in enumerate(fit.all_residuals):
            moved = {key: np.zeros_like(value) for key, value in self.alone.values.items()}
            add_steps(moved, self.alone.slots, fit.solution(side), 1.0)
            found.append(self._put_right(moved, self._gain @ (self.model.patterns @ residuals)))
        return found
