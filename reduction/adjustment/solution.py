"""The solution for the unknowns alone, with the shared errors taken as zero."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reduction.adjustment.linearised_equations import Equations
from reduction.adjustment.problem import UNKNOWNS, Problem, Slot, Values
from reduction.method_declaration import UnknownName
from spherics.leastsquares import Column, LinearFit
from spherics.units import DEGREE, TIME_SECOND, Array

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

    def reported_marks(self) -> list[int]:
        """Those that were sought come first. One that was held fixed is reported only if more follows from it."""
        problem = self.problem
        solved = sorted(self.solved_marks(), key=lambda mark: problem.known_azimuth(mark) is not None)
        leads_on = problem.needs_laplace or any("set-out" in book.header for book in problem.written)
        return solved + (np.flatnonzero(problem.known_marks).tolist() if leads_on else [])

    @property
    def redundancy(self) -> int:
        return self.fit.redundancy

    @property
    def sky_redundancy(self) -> float:
        """How many checks fall on the pointings at the sky."""
        return float(self.fit.redundancy_numbers[self.problem.obs.celestial[self.equations.row]].sum())

    @property
    def moved_deg(self) -> float:
        """How far the station lies from the header's position."""
        east = self.values["longitude"][0] * np.cos(self.problem.station.lat)
        return float(np.hypot(self.values["latitude"][0], east) / DEGREE)

    @property
    def sure_residuals(self) -> Array:
        """The weighted residuals, less what the last step's linearisation may have left behind."""
        sigma = self.equations.sigma
        unsettled = 5 * np.abs(self.change * sigma).max() ** 2
        return np.asarray(np.sign(self.fit.residuals) * np.maximum(np.abs(self.fit.residuals) - unsettled / sigma, 0))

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

    def row_w(self, residuals: Array, redundancy_numbers: Array) -> Array:
        """Baarda's w = v / (σ·√r) for each row, of its worst equation; zero for one that nothing checks."""
        checked = redundancy_numbers > _CHECKED
        w = np.where(checked, residuals / np.sqrt(np.maximum(redundancy_numbers, _CHECKED)), 0)
        worst = np.zeros(len(self.active))
        np.maximum.at(worst, self.equations.row, np.abs(w))
        return worst

    def by_column(self, terms: dict[Slot, float]) -> dict[int, float]:
        return {self._numbers[slot]: factor for slot, factor in terms.items() if slot in self._numbers}

    def weighted(self, *changes: Array) -> Array:
        """Changes of each equation's reading, in the units of the weighted equations."""
        matrix = np.array(changes).reshape(-1, len(self.equations.row))
        return self.equations.whiten(matrix, self.problem.obs.pointing)

    def weighted_response(self, *weighted: Array) -> LinearFit:
        return LinearFit(self.columns, *weighted)

    def response(self, *changes: Array) -> LinearFit:
        """What the adjustment makes of a change in each equation's reading; each is one right side of the fit."""
        return self.weighted_response(*self.weighted(*changes))


def scale_of(sigma0: float | None, from_scatter: bool) -> float:
    """What the pointings' a-priori standard errors are multiplied by."""
    if sigma0 is None:
        return 1.0
    return sigma0 if from_scatter else max(sigma0, 1.0)


def add_steps(values: Values, slots: list[Slot], steps: list[Array], share: float) -> None:
    for slot, step in zip(slots, steps, strict=True):
        values[slot.name][slot.members] += share * step


def unit_of(problem: Problem, name: UnknownName) -> float:
    """The amount of an unknown that corresponds to one radian on the sky."""
    cos_lat = max(np.cos(problem.station.lat), 1e-4)  # finite at the pole
    if seconds := UNKNOWNS[name].seconds:
        return float(seconds / (TIME_SECOND * cos_lat))
    return float(1 / cos_lat) if name == "longitude" else 1.0
