"""Rule 3: a tie is not broken.

Where two hypotheses fit alike and their results differ by more than the interval, both are named, and the interval is
widened to hold both. Where they blame different rows, only what both would leave out is left out.
"""

from __future__ import annotations

from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from notation.errors import Fault, listed, note, quoted
from reduction.adjustment.iteration import adjust
from reduction.adjustment.problem import Problem
from reduction.budget.collocation import Collocation
from reduction.budget.result_changes import ResultIntervals
from reduction.screening import priors
from reduction.screening.hypothesis import Hypothesis, Suspects
from reduction.screening.outliers import ONE_SET_OF_TWO

_MOST_NAMED = 4
_ALIKE = 4.0  # the ratio of two sets' scatters that chance does not reach


class Decision(NamedTuple):
    taken: Hypothesis
    adjusted: Collocation
    not_ruled_out: list[Hypothesis]  # whose results the interval must hold


def choose(whole: Collocation | None, problem: Problem, hypotheses: list[Hypothesis]) -> Decision | None:
    """`whole` is the solution with every usable row, if there is one. None if no choice of rows is allowed."""

    def solved(hypothesis: Hypothesis) -> Collocation:
        return Collocation(adjust(problem, hypothesis.active)) if hypothesis.left_out or whole is None else whole

    ranked = sorted(hypotheses, key=lambda hypothesis: hypothesis.cost)
    if not ranked:
        return None
    best, *others = (hypothesis for hypothesis in ranked if hypothesis.cost < ranked[0].cost + priors.TIE)
    if best.objection == ONE_SET_OF_TWO:  # the smoother set is no likelier to be on the right mark
        others += [other for other in ranked[len(others) + 1 :] if _is_the_other_set(other, best)]
    adjusted = solved(best)
    others = ResultIntervals(adjusted).that_differ(others)
    if not best.objection and all(other.active[best.active].all() for other in others):
        return Decision(best, adjusted, others)  # they differ only in keeping more

    kept_by_any = np.any([hypothesis.active for hypothesis in (best, *others)], axis=0)
    allowed = (other for other in ranked if not other.objection and other.active[kept_by_any].all())
    taken = next(allowed, None)
    if taken is None:
        return None
    adjusted = solved(taken)
    others = [other for other in (best, *others) if other is not taken]
    if taken.left_out and taken.fit.passes:
        others = ResultIntervals(adjusted).that_differ(others)
    return Decision(taken, adjusted, others)


def _is_the_other_set(other: Hypothesis, best: Hypothesis) -> bool:
    alike = other.objection == ONE_SET_OF_TWO and len(other.left_out) == len(best.left_out)
    return alike and other.left_out[-1].together and other.fit.sigma0 < _ALIKE * max(best.fit.sigma0, 1.0)


def tied_slips(alternatives: list[Hypothesis], least_cost: float, taken: Collocation) -> list[Hypothesis]:
    """The slips that explain a gross misfit about as well as anything does, and would give another result."""
    least_cost = min([least_cost, *(one.cost for one in alternatives)])
    close = [one for one in alternatives if one.cost < least_cost + priors.TIE]
    close = [one for one in close if not one.left_out or (one.active != taken.alone.active).any()]
    scatter = taken.sigma0 or 0
    as_rough = np.clip(scatter / 2, priors.PLAINLY_ROUGH, priors.FAR_ROUGHER + scatter / priors.FAR_ROUGHER)
    close = [one for one in close if one.fit.sigma0 < as_rough]  # or else it only happens to scatter less
    return ResultIntervals(taken).that_differ(close)


def _in_its_book(problem: Problem, row: int) -> str:
    return f" of {PurePath(problem.written[problem.obs.book[row]].name).name}" if len(problem.books) > 1 else ""


def _named(problem: Problem, suspects: Suspects) -> str:
    obs = problem.obs
    first = suspects.rows[0]
    if not suspects.together:
        lines = listed(sorted(set(obs.line[[first, *suspects.alike]].tolist())), last_joint="or")
        return f"line {lines}{_in_its_book(problem, first)}"
    label = f"set {quoted(problem.set_labels[obs.set[first]])}{_in_its_book(problem, first)}"
    is_one_target = len({problem.target_name(row) for row in suspects.rows}) == 1
    return f"{problem.target_name(first)} in {label}" if is_one_target else label


def _about_rows(choice: Decision) -> str:
    problem = choice.adjusted.alone.problem
    already = {suspects.rows for suspects in choice.taken.left_out}
    options = [
        listed(_named(problem, suspects) for suspects in other.left_out if suspects.rows not in already)
        for other in choice.not_ruled_out
        if other.objection != ONE_SET_OF_TWO or other.left_out[-1].together  # and not that set row by row
    ]
    options = list(dict.fromkeys(filter(None, options)))[:_MOST_NAMED]
    if len(options) > 1:
        return f"The fault may be in {', or in '.join(options)}, and nothing tells which is right."
    if options and (objection := choice.not_ruled_out[0].objection):
        return f"The fault may be in {options[0]}, but leaving that out would remove {objection}."
    return f"The fault may be in {options[0]}, or the night was rough, and nothing tells which." if options else ""


def _with_its_blunder(problem: Problem, slip: Hypothesis) -> str:
    return ", and ".join([slip.slip_words, *(f"{_named(problem, suspects)} is wrong" for suspects in slip.left_out)])


def described(choice: Decision, slips: list[Hypothesis]) -> Fault:
    if not slips and not _about_rows(choice):
        statement = "What is left out may instead be sound, on a rough night."
        return note("disagreement", statement, "Check it, or observe another set.")
    apart = ResultIntervals(choice.adjusted).spread([*choice.not_ruled_out, *slips])
    about = f" about {apart.title} by {apart.size}" if apart.arcsec else ""
    parts = [f"The readings disagree{about}.", _about_rows(choice)]
    if slips:
        cases = (_with_its_blunder(choice.adjusted.alone.problem, slip) for slip in slips[:2])
        parts.append(f"They would agree as well if {', or if '.join(cases)}.")
    return note("disagreement", " ".join(filter(None, parts)), "Check each, or observe another set.")
