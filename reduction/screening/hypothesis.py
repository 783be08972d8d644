"""One way to account for a book: as it is written, without some rows, or under a slip."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from reduction.adjustment.problem import Values
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.mixed_model import Fit, misfit
from reduction.budget.result_changes import result_values
from reduction.method_declaration import UnknownName
from reduction.screening import plausibility, priors
from reduction.screening.slip import Slip
from spherics.units import Array


class Suspects(NamedTuple):
    """What is left out as one blunder."""

    rows: tuple[int, ...]
    alike: tuple[int, ...] = ()  # rows that the test cannot tell from it, such as a pair's other star
    together: bool = False  # a whole set, or all of a mark's readings in one
    cost: float = 0.0


@dataclass(frozen=True)
class Hypothesis:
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
        doubted = self.circumstantial > priors.COMMON_SLIP
        return bool(self.left_out or self.symptoms or doubted or not self.fit.passes)

    def fits_as_well_as(self, written: Hypothesis) -> bool:
        """A slip that is tried only on a book in trouble must also come near to paying for its own odds."""
        if self.slip and self.slip.always_tried:
            return self.misfit < written.misfit + priors.AS_WELL
        return self.cost < written.cost + 2 * priors.CLEARLY


def hypothesis(adjusted: Collocation, redundancy: int, left_out: tuple[Suspects, ...] = ()) -> Hypothesis:
    """`redundancy` is that of the whole book. A row that is left out counts as if it had fitted like the rest."""
    solution = adjusted.alone
    fit = adjusted.fit
    chi2 = fit.chi2 * redundancy / fit.redundancy if fit.redundancy else float(redundancy)
    symptoms = plausibility.symptoms(solution)
    direct = misfit(chi2, redundancy, solution.problem.budget_stated) + fit.causes_cost
    direct += priors.SYMPTOM * len(symptoms) + sum(suspects.cost for suspects in left_out)
    return Hypothesis(
        fit, direct, plausibility.cost(solution), symptoms, result_values(adjusted), solution.active, left_out
    )


@dataclass(frozen=True)
class Base:
    """A solution as written, whose rows and unknowns the alternatives take."""

    adjusted: Collocation
    hypothesis: Hypothesis
    redundancy: int  # of the whole book

    @property
    def solution(self) -> Solution:
        return self.adjusted.alone


def base_of(solution: Solution, redundancy: int) -> Base:
    adjusted = Collocation(solution)
    return Base(adjusted, hypothesis(adjusted, redundancy), redundancy)
