"""Whether another solution of the same book gives other results, by more than the observations' 95% intervals."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from notation.angles import format_size
from reduction.adjustment.observation_model import station_of
from reduction.adjustment.problem import Slot, Values
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.linear_function import Quantity, azimuth_needed
from reduction.method_declaration import UnknownName
from spherics.units import ARCSEC, DEGREE, TAU, Array, wrap

_RESULTS: tuple[UnknownName, ...] = ("latitude", "longitude", "clock", "mark", "zero", "circle", "xi", "eta")
_TIED = 0.9999  # marks that share their sets move alike, and the first is named whatever the rounding


class _WithResults(Protocol):
    @property
    def results(self) -> Values: ...


Other = TypeVar("Other", bound=_WithResults)


def result_values(adjusted: Collocation) -> Values:
    """The values that a surveyor signs, by their unknowns' names; NaN for a mark that has none."""
    station = station_of(adjusted.alone.problem, adjusted.values)
    found = {name: adjusted.values[name].copy() for name in _RESULTS}
    solved = adjusted.alone.solved_marks()
    found["mark"][[mark for mark in range(len(found["mark"])) if mark not in solved]] = np.nan
    found["latitude"] = np.array([station.lat])
    found["longitude"] = np.array([station.lon])
    return found


class ResultChange(NamedTuple):
    """By how much one result differs under another hypothesis. `arcsec` is signed, and zero if none does."""

    arcsec: float = 0.0
    title: str = ""
    size: str = ""

    @property
    def amount(self) -> str:
        return f"{self.size} {'larger' if self.arcsec > 0 else 'smaller'}"

    def __str__(self) -> str:
        return f"{self.title} is {self.amount}"


class ResultIntervals:
    """A solution's main results, and the 95% intervals that its observations alone give them."""

    def __init__(self, adjusted: Collocation) -> None:
        self._adjusted = adjusted
        self._results = result_values(adjusted)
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

    def that_differ(self, others: list[Other]) -> list[Other]:
        return [other for other in others if self.difference(other.results).arcsec]

    def spread(self, others: list[Other]) -> ResultChange:
        """The largest difference between any two cases, this solution among them."""
        cases = [self._results, *(other.results for other in others)]
        return max((self.difference(*pair) for pair in combinations(cases, 2)), key=lambda one: abs(one.arcsec))

    def difference(self, results: Values, against: Values | None = None) -> ResultChange:
        """The largest that exceeds its interval: from this solution's results, or from those of `against`."""
        against = against or self._results
        differences = [ResultChange()]
        for slot, title, quantity, interval in self._measures:
            name = slot.name
            change = np.nan_to_num(results[name] - against[name])[slot.members]
            change += quantity.through_the_deflection(results) - quantity.through_the_deflection(against)
            if name != "clock":
                change = wrap(change, np.pi if name == "zero" and self._clamped else TAU)
            if name in ("zero", "circle"):  # north reads less as the zero's azimuth grows
                change = -change
            beyond = np.where(np.abs(change) > interval, change, 0.0)
            largest = float(beyond[np.abs(beyond).argmax()])
            if name == "clock":
                differences.append(ResultChange(15 * largest, title, f"{abs(largest):.2f} s"))
            else:
                differences.append(ResultChange(largest / ARCSEC, title, format_size(abs(largest) / DEGREE)))
        largest_arcsec = max(abs(one.arcsec) for one in differences)
        return next(one for one in differences if abs(one.arcsec) >= _TIED * largest_arcsec)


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
