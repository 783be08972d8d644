"""Decides how a book is to be read. Hypotheses about its misfit compete by likelihood and `priors`, under seven rules:

1. Ordinary causes come first (`budget/mixed_model`).
2. What remains must still check the result (`outliers.objection`).
3. A tie is not broken (`ties`).
4. A cure is tried before it is promised (`verified_cures`).
5. The target can be wrong (`wrong_target`).
6. What is said twice is compared (`cross_checks`).
7. The scatter outranks the budget (`budget/collocation`, `budget/timing_variance_component`).
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from notation.errors import Fault, StarpairError, UndeterminedError
from reduction.adjustment.iteration import adjust
from reduction.adjustment.problem import Problem, Values
from reduction.adjustment.solution import Solution
from reduction.books.header_checks import header_checks
from reduction.budget.collocation import Collocation
from reduction.budget.mixed_model import Fit
from reduction.budget.result_changes import ResultChange, ResultIntervals
from reduction.screening import cross_checks, refusals, slip_messages, ties, unstated_clock
from reduction.screening.alternatives import alternatives_of
from reduction.screening.blunder_causes import diagnosed
from reduction.screening.hypothesis import Base, Hypothesis
from reduction.screening.null_hypothesis import NullHypothesis, as_written
from reduction.screening.slip import Slip

_MOST_DOUBTS = 4


class OpenSlip(NamedTuple):
    """One that the book cannot rule out: it fits as well as the book as written, and would move the result."""

    slip: Slip
    words: str
    difference: ResultChange


class Screened(NamedTuple):
    adjusted: Collocation
    fit: Fit
    open_slips: list[OpenSlip]
    not_ruled_out: list[Values]  # other results, which the interval must hold
    in_other_zones: list[Values]  # likewise, for a book that names no clock
    warnings: list[Fault]

    @property
    def solution(self) -> Solution:
        return self.adjusted.solution


def screen(unprepared: Problem, keep_all: bool) -> Screened:
    try:
        unprepared = unprepared.with_warnings(header_checks(unprepared.books, keep_all))
        return _screen(unprepared, keep_all)
    except StarpairError as error:
        refusal = UndeterminedError if isinstance(error, UndeterminedError) else StarpairError
        first, *others = _with_doubts(unprepared, error)
        if refusal is StarpairError and unprepared.assumes_a_clock:
            first = first.reworded(f"{unstated_clock.MISSING} {first.statement}")
        raise refusal(first, *others) from None


def _with_doubts(unprepared: Problem, error: StarpairError) -> list[Fault]:
    """Misfiled rows are the likeliest cause. Where no cause is named, what was doubted in reading may be it."""
    misfiled = [fault for book in unprepared.books for fault in book.misfiled]
    if isinstance(error, UndeterminedError) or error.faults[-1].kind in ("slip", "two-positions"):
        return [*misfiled, *error.faults]
    doubts = [one for one in unprepared.warnings if one not in (*misfiled, *error.faults) and one.kind != "idle"]
    hints = [doubt.reworded(f"This may be the cause: {doubt.statement}") for doubt in doubts[:_MOST_DOUBTS]]
    return [*misfiled, *error.faults, *hints]


def _screen(unprepared: Problem, keep_all: bool) -> Screened:
    try:
        written = as_written(unprepared, keep_all)
    except StarpairError as error:
        raise slip_messages.with_cause(unprepared, error) from None
    slips = alternatives_of(written.unprepared, written.bases)
    named = slip_messages.slip_verdict(written, slips, keep_all)
    base, not_ruled_out, tie = _decided(written, slips, named)

    adjusted = _with_trunnion(base.adjusted)
    intervals = ResultIntervals(adjusted)
    as_good = [one for one in slips if one.fits_as_well_as(base.hypothesis)]
    cases = (OpenSlip(one.slip, one.slip_words, intervals.difference(one.results)) for one in as_good if one.slip)
    open_slips = [case for case in cases if case.difference.arcsec]
    zones = unstated_clock.open_zones(base.hypothesis, intervals, as_good)
    solution, warnings = diagnosed(adjusted.alone, base.hypothesis.left_out)
    if base.hypothesis.left_out or not base.hypothesis.fit.passes:
        adjusted = Collocation(solution, adjusted.model if solution is adjusted.alone else None, is_doubted=True)

    refusals.refuse_disagreement(solution, keep_all, tie)
    warnings += [*solution.problem.warnings, *([named] if named else [])]
    warnings += refusals.lost_marks(solution, warnings)
    warnings += [one.reworded(f"{one.statement} The interval holds each case.") for one in tie]
    in_one_face, of_the_faces = cross_checks.by_either_face(adjusted)
    warnings += cross_checks.in_the_readings(solution) + of_the_faces
    if zones or ((misfit_is_named(warnings) or not_ruled_out) and unprepared.assumes_a_clock):
        warnings.insert(0, unstated_clock.warning(zones))
    others = [other.results for other in not_ruled_out if not any(other is zone for zone in zones)]
    others += cross_checks.by_the_altitudes(adjusted) + in_one_face
    return Screened(adjusted, base.hypothesis.fit, open_slips, others, [zone.results for zone in zones], warnings)


def _with_trunnion(adjusted: Collocation) -> Collocation:
    """What the mean of two faces cancels is no misfit. Where it shows, it is solved for, as the model's flexure."""
    solution = adjusted.alone
    problem = solution.problem
    two_faces = len(np.unique(problem.obs.face[solution.active])) > 1
    if not two_faces or "flexure" in problem.optional or not adjusted.model.trunnion_stands_out(adjusted.fit):
        return adjusted
    return Collocation(adjust(replace(problem, optional=[*problem.optional, "flexure"]), solution.active))


def misfit_is_named(warnings: list[Fault]) -> bool:
    """Whether a warning already says why the fit is bad."""
    return any(warning.kind in ("slip", "misfit", "disagreement") for warning in warnings)


def _decided(
    written: NullHypothesis, slips: list[Hypothesis], named: Fault | None
) -> tuple[Base, list[Hypothesis], list[Fault]]:
    """The rows that give the result, the hypotheses that are not ruled out, and the tie between them if any."""
    kept = written.kept
    tied_slips = ties.tied_slips(slips, written.least_cost, kept.adjusted) if written.is_gross else []
    tied = [*written.choice.not_ruled_out, *tied_slips]
    if named:
        return written.base_for(slips[0]), [slips[0], *tied], []
    return kept, tied, [ties.described(written.choice, tied_slips)] if tied else []
