"""An adjustment's values, residuals and standard errors."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from reduction.adjustment.equations import Equations
from reduction.adjustment.problem import UNKNOWNS, Problem, Slot, Values
from reduction.books.readings import MARK
from reduction.declaration import UnknownName
from spherics.distributions import student_limit
from spherics.leastsquares import Column, LinearFit, Prior
from spherics.units import NORMAL_95, TIME_SECOND, Array

_ENOUGH_FOR_SCATTER = 4  # the redundancy from which the residuals alone give the errors' size
_CHECKED = 1e-4  # the redundancy number below which nothing checks an equation


@dataclass(frozen=True)
class Solution:
    """One linearisation, and the values that it leads to."""

    problem: Problem
    active: Array  # for each row
    values: Values
    everything: Equations  # of all rows, active or not
    equations: Equations
    slots: list[Slot]  # one for each column that the fit numbers
    columns: list[Column]  # one for each family
    fit: LinearFit
    change: Array  # what the last step did to each weighted equation
    freedom: int | None = None  # where the screening doubts the budget: the degrees of freedom of the intervals

    @cached_property
    def _numbers(self) -> dict[Slot, int]:
        return {slot: number for number, slot in enumerate(self.slots)}

    @cached_property
    def _names(self) -> set[UnknownName]:
        return {slot.name for slot in self.slots}

    def solved(self, name: UnknownName) -> bool:
        return name in self._names

    def column(self, name: UnknownName, which: int | None = None) -> int:
        return self._numbers[Slot(name, which)]

    def of_books(self, values: list[float] | list[bool]) -> Array:
        """One value for each book, as one for each equation."""
        return np.array(values)[self.problem.obs.book[self.equations.row]]

    def solved_marks(self) -> list[int]:
        return [which for name, which in self.slots if name == "mark" and which is not None]

    @property
    def redundancy(self) -> int:
        return self.fit.redundancy

    @property
    def chi2(self) -> float:
        return self.fit.chi2

    @property
    def sigma0(self) -> float | None:
        """The standard error of unit weight: √(χ² / redundancy)."""
        return float(np.sqrt(self.chi2 / self.redundancy)) if self.redundancy > 0 else None

    @property
    def from_scatter(self) -> bool:
        """Whether standard errors rest on the residuals alone, because the book states no budget."""
        return not self.problem.budget_stated and self.redundancy >= _ENOUGH_FOR_SCATTER

    @property
    def scale(self) -> float | None:
        """What a-priori standard errors are multiplied by; None if nothing tells their size."""
        if self.sigma0 is None:
            return 1.0 if self.problem.budget_stated else None
        if self.from_scatter and self.freedom is None:
            return self.sigma0
        return max(self.sigma0, 1.0)

    def row_w(self) -> Array:
        """Baarda's w = v / (σ·√r) for each row, of its worst equation; zero for one that nothing checks."""
        return self.row_w_of(self.fit.residuals, self.fit.redundancy_numbers)

    def row_w_of(self, residuals: Array, redundancy_numbers: Array) -> Array:
        """The same, for other weighted residuals of these equations."""
        checked = redundancy_numbers > _CHECKED
        w = np.where(checked, residuals / np.sqrt(np.maximum(redundancy_numbers, _CHECKED)), 0)
        worst = np.zeros(len(self.active))
        np.maximum.at(worst, self.equations.row, np.abs(w))
        return worst

    @property
    def factor_95(self) -> float:
        """From a standard error to its 95% interval: Student's factor where that error rests on the residuals."""
        freedom = self.freedom or (self.redundancy if self.from_scatter else None)
        return student_limit(0.025, freedom) if freedom else NORMAL_95

    @cached_property
    def _star_effects(self) -> Array:
        return self.equations.whiten(self.equations.star.T, self.problem.obs.pointing)

    def variance(self, factors: dict[int, float]) -> Array:
        """Of a sum of multiples of columns' unknowns; by the budget alone if nothing tells the errors' size.

        The weights take a star's error as new at each pointing. It is not, so what its repeating adds is put in here.
        Small residuals say nothing of the stars' errors, and no residuals say anything of the clock's.
        """
        fit = self.fit
        obs = self.problem.obs
        rows = self.equations.row
        scale2 = (self.scale or 1.0) ** 2
        variance = scale2 * fit.variance(factors)
        if obs.sigma_star.any():
            star = obs.target[rows] - MARK  # numbered from 0
            for effect in self._star_effects:
                variance += fit.variance_from(factors, effect, owner=star)
                variance -= min(scale2, 1) * fit.variance_from(factors, effect, owner=obs.pointing[rows])
        if self.solved("lag"):
            variance += (1 - scale2) * fit.variance_from_priors(factors)
        return np.maximum(variance, 0)

    def sigma(self, terms: dict[Slot, float]) -> float | None:
        """The standard error of a sum of multiples of global unknowns. Those not solved for add nothing."""
        if self.scale is None:
            return None
        factors = self.by_column(terms)
        return float(np.sqrt(self.variance(factors)[0])) if factors else 0.0

    def by_column(self, terms: dict[Slot, float]) -> dict[int, float]:
        return {self._numbers[slot]: factor for slot, factor in terms.items() if slot in self._numbers}

    def sigmas(self, name: UnknownName, which: int | None = None) -> Array:
        """The standard error of each unknown of a family, by the budget if need be; infinite where not determined."""
        k = self.column(name, which)
        return np.where(self.fit.determined[k], np.sqrt(self.variance({k: 1.0})), np.inf)

    def response(self, *changes: Array) -> LinearFit:
        """What the adjustment makes of a change in each equation's reading; each is one right side of the fit."""
        columns = [_without_prior_value(column) for column in self.columns]
        return LinearFit(columns, *self.equations.whiten(np.array(changes), self.problem.obs.pointing))

    def influence(self, name: UnknownName) -> Values:
        """How far each solved unknown would move if a quantity held fixed were greater by one unit."""
        (moved,) = self.moved_by(-self.equations.partial(name))
        return moved

    def moved_by(self, *changes: Array) -> list[Values]:
        """How far each solved unknown would move with each of these changes of the readings."""
        if not changes:
            return []
        fit = self.response(*changes)
        found = []
        for side in range(len(changes)):
            moved = {key: np.zeros_like(value) for key, value in self.values.items()}
            add_steps(moved, self.slots, fit.solution(side), 1.0)
            found.append(moved)
        return found


def _without_prior_value(column: Column) -> Column:
    if column.prior is None:
        return column
    return replace(column, prior=Prior(column.prior.weight, np.zeros_like(column.prior.value)))


def add_steps(values: Values, slots: list[Slot], steps: list[Array], share: float) -> None:
    for slot, step in zip(slots, steps, strict=True):
        values[slot.name][slot.members] += share * step


def unit_of(problem: Problem, name: UnknownName) -> float:
    """The amount of an unknown that corresponds to one radian on the sky."""
    cos_lat = max(np.cos(problem.station.lat), 1e-4)  # finite at the pole
    if seconds := UNKNOWNS[name].seconds:
        return float(seconds / (TIME_SECOND * cos_lat))
    return float(1 / cos_lat) if name == "longitude" else 1.0
