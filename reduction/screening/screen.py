"""Decides how a book is to be read. Every explanation of its misfit competes on the one `scale`, under seven rules:

1. Ordinary causes come first (`ordinary`).
2. What remains must still check the result (`leaving_out.objection`).
3. A tie is not broken (`ties`).
4. A cure is tried before it is promised (`cures`).
5. The target can be wrong (`targets`).
6. What is said twice is compared (`twice`).
7. The scatter outranks the budget (`scatter`).
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from typing import NamedTuple

from notation.errors import Fault, StarpairError, UndeterminedError, note
from reduction.adjustment.engine import adjust, first_step
from reduction.adjustment.problem import Problem, Values
from reduction.adjustment.solution import Solution
from reduction.screening import cures, refusals, rivals, scale, scatter, ties, twice
from reduction.screening.diagnosis import diagnosed
from reduction.screening.explanation import Explanation, Yardstick, explanation
from reduction.screening.leaving_out import ways_to_leave_out
from reduction.screening.ordinary import Fit, OrdinaryCauses, with_trunnion
from reduction.screening.rivals import Base
from reduction.screening.unchecked import Unchecked, unchecked

_MOST_DOUBTS = 4
_NO_CAUSE = "No single cause was found."
CHECK_ALL = "Check the targets, the faces, the limbs, the times and the position."


class Screened(NamedTuple):
    solution: Solution
    fit: Fit
    unchecked: list[Unchecked]
    not_ruled_out: list[Values]  # other results, which the interval must hold


@dataclass(frozen=True)
class _AsWritten:
    """The book with no slip in it: the rows that are kept, and the same with all rows if that can be adjusted."""

    blank: Problem
    choice: ties.Choice
    kept: Base
    whole: Base | None
    least_cost: float  # of any choice of rows, allowed or not
    to_beat: float  # by a slip, to be named

    @property
    def is_gross(self) -> bool:
        """Whether it is beyond what a rough night does."""
        kept = self.kept.explanation
        if kept.left_out or kept.symptoms or self.choice.not_ruled_out or kept.fit.sigma0 > scale.PLAINLY_ROUGH:
            return True
        return not kept.fit.passes and (self.kept.solution.sigma0 or 0) > scale.FAR_ROUGHER


def screen(blank: Problem, keep_all: bool) -> Screened:
    try:
        blank.warnings += twice.in_the_header(blank, keep_all)
        return _screen(blank, keep_all)
    except StarpairError as error:
        refusal = UndeterminedError if isinstance(error, UndeterminedError) else StarpairError
        raise refusal(*_with_doubts(blank, error)) from None


def _with_doubts(blank: Problem, error: StarpairError) -> list[Fault]:
    """Misfiled rows are the likeliest cause. Where no cause is named, what was doubted in reading may be it."""
    misfiled = [fault for book in blank.books for fault in book.misfiled]
    if isinstance(error, UndeterminedError) or error.faults[-1].kind in ("slip", "two-positions"):
        return [*misfiled, *error.faults]
    doubts = [doubt for doubt in blank.warnings if doubt not in (*misfiled, *error.faults) and doubt.kind != "idle"]
    hints = [doubt.reworded(f"This may be the cause: {doubt.statement}") for doubt in doubts[:_MOST_DOUBTS]]
    return [*misfiled, *error.faults, *hints]


def _screen(blank: Problem, keep_all: bool) -> Screened:
    try:
        written = _as_written(blank, keep_all)
        if not written.kept.explanation.fit.passes and (
            rougher := scatter.with_rougher_times(blank, written.kept.solution)
        ):
            written = _as_written(rougher, keep_all)
        refusals.refuse_nonsense(written.kept.solution, keep_all)
    except StarpairError as error:
        raise _with_cause(blank, error) from None

    bases = [written.kept, written.whole] if written.whole and written.whole is not written.kept else [written.kept]
    found = rivals.rivals(written.blank, bases)
    base, not_ruled_out = written.kept, written.choice.not_ruled_out
    tied = ties.tied_slips(found, written.least_cost, base.solution) if written.is_gross else []
    tie: list[Fault] = []
    if slip_warning := _slip_verdict(written, found, keep_all):
        base.solution.problem.warnings.append(slip_warning)
        if not found[0].left_out and written.whole:  # the rows are not to blame
            base = written.whole
        not_ruled_out = [*not_ruled_out, found[0], *tied]
    elif not_ruled_out or tied:
        tie = [ties.described(written.choice, tied)]
        not_ruled_out = [*not_ruled_out, *tied]

    solution = with_trunnion(base.solution, base.causes)
    open_points = unchecked(base.explanation, Yardstick(solution), found)
    solution = diagnosed(solution, base.explanation.left_out)
    if base.explanation.fit.sigma0 > scale.FAR_ROUGHER:
        solution = scatter.weighted_by_scatter(solution)
    if base.explanation.left_out or not base.explanation.fit.passes:
        solution = replace(solution, freedom=max(solution.redundancy, 2))  # the budget alone no longer vouches for it
    refusals.refuse_disagreement(solution, keep_all, tie)
    solution.problem.warnings += map(ties.held, tie)
    solution.problem.warnings += twice.in_the_readings(solution)
    return Screened(solution, base.explanation.fit, open_points, [other.results for other in not_ruled_out])


def _base(solution: Solution, redundancy: int, known: Explanation | None = None) -> Base:
    causes = OrdinaryCauses(solution)
    return Base(solution, causes, known or explanation(solution, causes.fit_of(solution), redundancy), redundancy)


def _as_written(blank: Problem, keep_all: bool) -> _AsWritten:
    problem = blank.prepared()
    for row, reason in problem.left_out.items():
        if reason:
            statement = reason if keep_all else f"{reason} It is left out."
            problem.warnings.append(problem.fault(row, statement, kind="left-out", cure="Check the row."))
    active = rivals.usable_rows(problem, keep_all)
    failure = None
    try:
        start = adjust(problem, active)
    except StarpairError as error:  # one gross blunder can lead the iteration astray
        if keep_all:
            raise
        failure, start = error, first_step(problem, active)
    base = _base(start, start.redundancy)
    whole = None if failure else base
    explanations = [] if failure else [base.explanation]
    if not keep_all:
        explanations += ways_to_leave_out(start, base.causes, base.explanation)
    choice = ties.choose(None if failure else start, problem, explanations)
    if choice is None:
        raise failure or StarpairError("The readings disagree, and no rows can be left out.", cure=CHECK_ALL)
    kept = _base(choice.solution, start.redundancy, choice.taken) if choice.taken.left_out else base
    least_cost = min(other.cost for other in explanations)
    return _AsWritten(blank, choice, kept, whole, least_cost, min(map(_against_a_slip, explanations)))


def _against_a_slip(found: Explanation) -> float:
    """A blunder is priced as an error of any size. But most are one wrong digit, which is far likelier to fit."""
    one_row = len(found.left_out) == 1 and not found.left_out[0].together
    return found.cost - scale.ROUND_ERROR if one_row and found.fit.passes and not found.objection else found.cost


def _with_cause(blank: Problem, error: StarpairError) -> StarpairError:
    """For a book that cannot be reduced as written: the error, with the slip that mends it if there is one."""
    if isinstance(error, UndeterminedError):
        return error
    start = None
    with contextlib.suppress(StarpairError):
        problem = blank.prepared()
        start = first_step(problem, rivals.usable_rows(problem, False))
    part, found = rivals.rivals_of_nothing(blank, start)
    cure = cures.tried_cure(part, found, float("inf"))
    if cure is None:
        return error
    *others, last = error.faults
    return StarpairError(*others, replace(last.reworded(f"{last.statement} {cure.statement}", cure.mend), kind="slip"))


def _slip_verdict(written: _AsWritten, found: list[Explanation], keep_all: bool) -> Fault | None:
    """The warning, if a slip explains the book as well as anything else does; or the refusal, if it is also gross."""
    if not found or found[0].cost > written.to_beat:
        return None
    best, as_written = found[0], written.kept if found[0].left_out else written.whole or written.kept
    if not as_written.redundancy and as_written.explanation.circumstantial < scale.COINCIDENCE + scale.CLEARLY:
        # A lone row cannot disagree with itself, and to hit a rough position proves nothing.
        return None
    move = Yardstick(as_written.solution).move(best.results)
    move = move._replace(arcsec=-move.arcsec)
    sigma0 = as_written.explanation.fit.sigma0
    is_clear = best.cost < written.to_beat - scale.CLEARLY
    cure = cures.tried_cure(written.blank, found, sigma0) if is_clear else None
    if not cure and not written.is_gross:
        return None

    if as_written.explanation.symptoms:
        sizes = refusals.symptom_sizes(as_written.solution)
        opening = f"The book as written rests on {sizes}, which no sound instrument has."
    elif sigma0 > 2:
        opening = f"The observations do not fit: their residuals are {sigma0:.0f} times what they should be."
    else:
        opening = "The book does not agree with itself."
    if cure:
        statement = f"{opening} {cure.statement} As written, {move}." if move.arcsec else f"{opening} {cure.statement}"
        verdict = note("slip", statement, cure.mend)
    else:
        verdict = note("misfit", f"{opening} {_NO_CAUSE}", CHECK_ALL)
    in_the_adjustment = best.direct + best.slip_cost < as_written.explanation.direct - 2 * scale.CLEARLY
    is_absurd = as_written.explanation.symptoms or sigma0 > 10 * scale.FAR_ROUGHER
    matters = abs(move.arcsec) > scale.GROSS_ARCSEC or (cure and is_absurd)
    if written.is_gross and (cure or in_the_adjustment) and matters and not keep_all:
        raise StarpairError(verdict)
    return verdict
