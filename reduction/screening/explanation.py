"""One way to account for a book: as it is written, without some rows, or under a slip."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from notation.angles import format_size
from reduction.adjustment.model import station_of
from reduction.adjustment.problem import Slot, Values
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.mixed_model import Fit, misfit
from reduction.budget.quantity import Quantity, azimuth_needed
from reduction.declaration import UnknownName
from reduction.screening import circumstances, scale
from reduction.screening.slip import Slip
from spherics.units import ARCSEC, DEGREE, TAU, Array, wrap

_RESULTS: tuple[UnknownName, ...] = ("latitude", "longitude", "clock", "mark", "zero", "circle", "xi", "eta")
_TIED = 0.9999  # marks that share their sets move alike, and the first is named whatever the rounding


class Suspects(NamedTuple):
    """What is left out as one blunder."""

    rows: tuple[int, ...]
    alike: tuple[int, ...] = ()  # rows that the test cannot tell from it, such as a pair's other star
    together: bool = False  # a whole set, or all of a mark's readings in one
    cost: float = 0.0


@dataclass(frozen=True)
class Explanation:
    """It keeps no solution, since a long book's takes much memory."""

    fit: Fit
    direct: float  # what the adjustment holds against it: the misfit, and the rows left out
    circumstantial: float
    symptoms: list[UnknownName]
    results: Values
    active: Array
    left_out: tuple[Suspects, ...] = ()
    objection: str = ""  # why rule 2 forbids leaving those out
    slip: Slip | None = None
    slip_cost: float = 0.0
    slip_words: str = ""

    @property
    def misfit(self) -> float:
        return self.direct + self.circumstantial

    @property
    def cost(self) -> float:
        return self.misfit + self.slip_cost

    @property
    def troubled(self) -> bool:
        """Whether anything suggests that the book is not as written."""
        doubted = self.circumstantial > scale.COMMON_SLIP
        return bool(self.left_out or self.symptoms or doubted or not self.fit.passes)


def explanation(adjusted: Collocation, redundancy: int, left_out: tuple[Suspects, ...] = ()) -> Explanation:
    """`redundancy` is that of the whole book. A row that is left out counts as if it had fitted like the rest."""
    solution = adjusted.alone
    fit = adjusted.fit
    chi2 = fit.chi2 * redundancy / fit.redundancy if fit.redundancy else float(redundancy)
    symptoms = circumstances.symptoms(solution)
    direct = misfit(chi2, redundancy, solution.problem.budget_stated) + fit.causes_cost
    direct += scale.SYMPTOM * len(symptoms) + sum(suspects.cost for suspects in left_out)
    return Explanation(
        fit, direct, circumstances.cost(solution), symptoms, main_results(adjusted), solution.active, left_out
    )


@dataclass(frozen=True)
class Base:
    """A solution as written, whose rows and unknowns the rivals take."""

    adjusted: Collocation
    explanation: Explanation
    redundancy: int  # of the whole book

    @property
    def solution(self) -> Solution:
        return self.adjusted.alone


def base_of(solution: Solution, redundancy: int) -> Base:
    adjusted = Collocation(solution)
    return Base(adjusted, explanation(adjusted, redundancy), redundancy)


def main_results(adjusted: Collocation) -> Values:
    """The values that a surveyor signs, by their unknowns' names; NaN for a mark that has none."""
    station = station_of(adjusted.alone.problem, adjusted.values)
    found = {name: adjusted.values[name].copy() for name in _RESULTS}
    solved = adjusted.alone.solved_marks()
    found["mark"][[mark for mark in range(len(found["mark"])) if mark not in solved]] = np.nan
    found["latitude"] = np.array([station.lat])
    found["longitude"] = np.array([station.lon])
    return found


class Move(NamedTuple):
    """By how much one result differs under another explanation. `arcsec` is signed, and zero if none does."""

    arcsec: float = 0.0
    title: str = ""
    size: str = ""

    @property
    def amount(self) -> str:
        return f"{self.size} {'larger' if self.arcsec > 0 else 'smaller'}"

    def __str__(self) -> str:
        return f"{self.title} is {self.amount}"


class Yardstick:
    """A solution's main results, and the 95% intervals that its observations alone give them."""

    def __init__(self, adjusted: Collocation) -> None:
        self._adjusted = adjusted
        self._results = main_results(adjusted)
        self._clamped = bool(adjusted.alone.problem.obs.clamped.all())

    @cached_property
    def _measures(self) -> list[tuple[Slot, str, Quantity, Array]]:
        adjusted = self._adjusted
        solution = adjusted.alone
        found = []
        for number, slot in enumerate(solution.slots):
            if title := _title(solution, *slot):
                quantity = Quantity.of(slot)
                if slot.name == "mark" and slot.which is not None:  # with the Laplace correction that the stars find
                    quantity = replace(azimuth_needed(solution, slot.which), unknowns=quantity.unknowns)
                sigmas = np.where(solution.fit.determined[number], np.sqrt(adjusted.variance(quantity)), np.inf)
                found.append((slot, title, quantity, adjusted.factor_95 * sigmas))
        return found

    def that_differ(self, others: list[Explanation]) -> list[Explanation]:
        return [other for other in others if self.move(other.results).arcsec]

    def move(self, results: Values) -> Move:
        """The largest difference that exceeds its interval."""
        moves = [Move()]
        for slot, title, quantity, interval in self._measures:
            name = slot.name
            change = np.nan_to_num(results[name] - self._results[name])[slot.members]
            change += quantity.through_the_deflection(results) - quantity.through_the_deflection(self._results)
            if name != "clock":
                change = wrap(change, np.pi if name == "zero" and self._clamped else TAU)
            if name in ("zero", "circle"):  # north reads less as the zero's azimuth grows
                change = -change
            beyond = np.where(np.abs(change) > interval, change, 0.0)
            largest = float(beyond[np.abs(beyond).argmax()])
            if name == "clock":
                moves.append(Move(15 * largest, title, f"{abs(largest):.2f} s"))
            else:
                moves.append(Move(largest / ARCSEC, title, format_size(abs(largest) / DEGREE)))
        largest_arcsec = max(abs(move.arcsec) for move in moves)
        return next(move for move in moves if abs(move.arcsec) >= _TIED * largest_arcsec)


def _title(solution: Solution, name: UnknownName, which: int | None) -> str:
    """Empty for an unknown that is not one of the book's results."""
    problem = solution.problem
    sought = problem.books[0].solved
    if name in ("latitude", "longitude", "clock") and name in sought:
        return "the clock correction" if name == "clock" else f"the {name}"
    if name == "mark" and which is not None:
        return f"the azimuth of {problem.mark_names[which]}"
    north_is_sought = name == "circle" or (name == "zero" and not sought)
    return "the reading of north" if north_is_sought and not solution.solved("mark") else ""
