"""The book with no slip in it: which of its rows are kept, and what a slip would have to beat."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.iteration import adjust, first_step
from reduction.adjustment.problem import Problem
from reduction.budget.collocation import Collocation
from reduction.budget.timing_variance_component import with_rougher_times
from reduction.screening import priors, refusals, ties
from reduction.screening.hypothesis import Base, Hypothesis, base_of
from reduction.screening.outliers import ways_to_leave_out

_STRAY_SHARE = 0.005


@dataclass(frozen=True)
class NullHypothesis:
    unprepared: Problem
    choice: ties.Decision
    kept: Base
    whole: Base | None  # with every usable row, if that can be adjusted and a slip could explain it
    hypotheses: list[Hypothesis]  # every choice of rows that was tried, allowed or not

    @cached_property
    def bases(self) -> list[Base]:
        """The choices of rows on which the slips are tried. A group that is left out may hide a blunder and a slip."""
        bases = [self.kept]
        alone = [other for other in self.hypotheses if len(other.left_out) == 1 and not other.left_out[0].together]
        if alone and any(suspects.together for suspects in self.kept.hypothesis.left_out):
            best = min(alone, key=lambda other: other.cost)
            bases.append(Base(Collocation(adjust(self.kept.solution.problem, best.active)), best, self.kept.redundancy))
        return [*bases, self.whole] if self.whole and self.whole is not self.kept else bases

    def base_for(self, alternative: Hypothesis) -> Base:
        """A slip that needs no row left out is held against the whole book."""
        return self.kept if alternative.left_out else self.whole or self.kept

    @property
    def least_cost(self) -> float:
        return min(other.cost for other in self.hypotheses)

    @property
    def to_beat(self) -> float:
        """By a slip, to be named."""
        return min(map(_against_a_slip, self.hypotheses))

    @property
    def is_gross(self) -> bool:
        """Whether it is beyond what a rough night does."""
        kept = self.kept.hypothesis
        if kept.left_out or kept.symptoms or self.choice.not_ruled_out or kept.fit.sigma0 > priors.PLAINLY_ROUGH:
            return True
        return not kept.fit.passes and (self.kept.solution.sigma0 or 0) > priors.FAR_ROUGHER


def as_written(unprepared: Problem, keep_all: bool) -> NullHypothesis:
    written = _with_rows_chosen(unprepared, keep_all)
    if not written.kept.hypothesis.fit.passes and (rougher := with_rougher_times(unprepared, written.kept.solution)):
        written = _with_rows_chosen(rougher, keep_all)
    refusals.refuse_nonsense(written.kept.solution, keep_all)
    return written


def _with_rows_chosen(unprepared: Problem, keep_all: bool) -> NullHypothesis:
    problem = unprepared.prepared()
    reasons = {row: why if keep_all else f"{why} It is left out." for row, why in problem.left_out.items() if why}
    refused = [problem.fault(row, why, kind="left-out", cure="Check the row.") for row, why in reasons.items()]
    problem = problem.with_warnings(refused)
    active = problem.usable_rows(keep_all)
    failure = None
    try:
        start = adjust(problem, active)
    except StarpairError as error:  # one gross blunder can lead the iteration astray
        if keep_all:
            raise
        failure = error
        start = first_step(problem, active)
    base = base_of(start, start.redundancy)
    hypotheses = [] if failure else [base.hypothesis]
    if not keep_all:
        hypotheses += ways_to_leave_out(base)
    choice = ties.choose(None if failure else base.adjusted, problem, hypotheses)
    if choice is None:
        raise failure or StarpairError("The readings disagree, and no rows can be left out.", cure=refusals.CHECK_ALL)
    kept = Base(choice.adjusted, choice.taken, start.redundancy) if choice.taken.left_out else base
    whole = None if failure or _are_stray_blunders(choice.taken) else base
    return NullHypothesis(unprepared, choice, kept, whole, hypotheses)


def _are_stray_blunders(taken: Hypothesis) -> bool:
    """No slip through a whole book spoils a few rows in a thousand and leaves the rest clean."""
    return bool(taken.left_out) and taken.fit.passes and bool(np.mean(~taken.active) < _STRAY_SHARE)


def _against_a_slip(found: Hypothesis) -> float:
    """A blunder is priced as an error of any size. But most are one wrong digit, which is far likelier to fit."""
    one_row = len(found.left_out) == 1 and not found.left_out[0].together
    return found.cost - priors.ROUND_ERROR if one_row and found.fit.passes and not found.objection else found.cost
