"""What is said of a slip that explains a book: a warning, a refusal, or the cause of an error."""

from __future__ import annotations

import contextlib
from dataclasses import replace

from notation.errors import Fault, StarpairError, UndeterminedError, note
from reduction.adjustment.iteration import first_step
from reduction.adjustment.problem import Problem
from reduction.budget.result_changes import ResultChange, ResultIntervals
from reduction.screening import alternatives, priors, refusals
from reduction.screening.hypothesis import Base, Hypothesis
from reduction.screening.null_hypothesis import NullHypothesis
from reduction.screening.verified_cures import tried_cure


def with_cause(unprepared: Problem, error: StarpairError) -> StarpairError:
    """For a book that cannot be reduced as written: the error, with the slip that mends it if there is one."""
    if isinstance(error, UndeterminedError):
        return error
    start = None
    with contextlib.suppress(StarpairError):
        problem = unprepared.prepared()
        start = first_step(problem, problem.usable_rows())
    part, found = alternatives.alternatives_of_nothing(unprepared, start)
    cure = tried_cure(part, found, [])
    if cure is None:
        return error
    *others, last = error.faults
    return StarpairError(*others, replace(last.reworded(f"{last.statement} {cure.statement}", cure.cure), kind="slip"))


def slip_verdict(written: NullHypothesis, found: list[Hypothesis], keep_all: bool) -> Fault | None:
    """The warning, if a slip explains the book as well as anything else does; or the refusal, if it is also gross."""
    if not found or found[0].cost > written.to_beat:
        return None
    best = found[0]
    base = written.base_for(best)
    if not base.redundancy and base.hypothesis.circumstantial < priors.COINCIDENCE + priors.CLEARLY:
        return None  # a lone row cannot disagree with itself, and to hit a rough position proves nothing
    is_clear = best.cost < written.to_beat - priors.CLEARLY
    cure = tried_cure(written.unprepared, found, [base.hypothesis, *written.hypotheses]) if is_clear else None
    if not cure and not written.is_gross:
        return None

    move = ResultIntervals(base.adjusted).difference(best.results)
    move = move._replace(arcsec=-move.arcsec)
    verdict = _worded(base, cure, move)
    if written.is_gross and not keep_all and _leaves_no_result(base.hypothesis, best, cure, move):
        raise StarpairError(verdict)
    return verdict


def _worded(base: Base, cure: Fault | None, move: ResultChange) -> Fault:
    sigma0 = base.hypothesis.fit.sigma0
    if base.hypothesis.symptoms:
        sizes = refusals.symptom_sizes(base.solution)
        opening = f"The book as written rests on {sizes}, which no sound instrument has."
    elif sigma0 > 2:
        opening = f"The observations do not fit: their residuals are {sigma0:.0f} times what they should be."
    else:
        opening = "The book does not agree with itself."
    if not cure:
        return note("misfit", f"{opening} No single cause was found.", refusals.CHECK_ALL)
    statement = f"{opening} {cure.statement} As written, {move}." if move.arcsec else f"{opening} {cure.statement}"
    return note("slip", statement, cure.cure)


def _leaves_no_result(as_it_is: Hypothesis, best: Hypothesis, cure: Fault | None, move: ResultChange) -> bool:
    """A slip must be shown, by its cure or by the adjustment itself; and it must matter."""
    shown_by_the_adjustment = best.direct + best.slip_cost < as_it_is.direct - 2 * priors.CLEARLY
    is_absurd = bool(as_it_is.symptoms) or as_it_is.fit.sigma0 > 10 * priors.FAR_ROUGHER
    moves_far = abs(move.arcsec) > priors.GROSS_ARCSEC
    if cure:
        return moves_far or is_absurd
    return moves_far and shown_by_the_adjustment
