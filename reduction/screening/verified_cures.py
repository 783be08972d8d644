"""Rule 4: a cure is tried before it is promised.

"Then everything fits" means that the mended book was reduced, whole, and was clean. Otherwise no slip is named.
"""

from __future__ import annotations

import math

import numpy as np

from notation.errors import Fault, StarpairError, note
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.budget import check_observations
from reduction.screening import cross_checks, priors
from reduction.screening.alternatives import adjusted_under, alternatives_of
from reduction.screening.hypothesis import Hypothesis, base_of
from reduction.screening.outliers import ways_to_leave_out
from reduction.screening.slip import undone

_MOST_NAMED = 3
_HARDLY_WORSE = priors.odds(3.5)
_MERELY_ROUGH = 4.0  # times the budget
_FAR_BETTER = 30.0  # times less scatter than as written
_MOTION_CHECKED = 1.5  # checks on the sky
_DIRECTIONS = 3  # on the sky, to prove a value that is fitted
_ZENITHS_AGREE = 2.0  # times what the circle and the air can do


def _if_clean(unprepared: Problem, alternative: Hypothesis) -> Solution | None:
    """The mended book's solution, if it is reduced with no row left out, no doubt of its fit and no further slip."""
    if not alternative.slip or alternative.left_out:
        return None
    try:
        solution = adjusted_under(unprepared, alternative.slip)
    except StarpairError:
        return None
    base = base_of(solution, solution.redundancy)
    whole = base.hypothesis
    if solution.problem.left_out or whole.symptoms or not whole.fit.passes:
        return None
    if check_observations.zenith_miss(solution) > _ZENITHS_AGREE:
        return None
    if any(other.cost < whole.cost for other in ways_to_leave_out(base)):
        return None
    further = alternatives_of(undone(unprepared, alternative.slip.change), [base]) if whole.troubled else []
    if further and further[0].cost < whole.cost - priors.CLEARLY:
        return None
    disagreements = cross_checks.in_the_readings(solution, position_is_sought=not alternative.slip.change.frees)
    return None if disagreements else solution


def _could_be_chance(clean: list[tuple[Hypothesis, Solution]], as_written: list[Hypothesis]) -> bool:
    """A slip is proved by what it foretells. Where the misfit is a single number, some slip or other will match it.

    So it is with one check and thousands of bodies; with one target's rate, or two targets' difference,
    and a clock or latitude fitted to it; and wherever one blunder of any size does as well. Only an everyday slip,
    if it alone fits, is likely even then.
    """
    alternative, mended = clean[0]
    slip = alternative.slip
    obs = mended.problem.obs
    if slip is None or check_observations.unused_zeniths(mended) is not None:
        return False
    if slip.assumption == "target":
        return mended.sky_redundancy < _MOTION_CHECKED
    if len(clean) == 1 and slip.cost <= priors.COMMON_SLIP and not slip.change.frees:
        return False
    few_directions = len(np.unique(obs.target[obs.celestial])) < _DIRECTIONS and not mended.problem.method.vertical
    if few_directions and slip.change.frees:
        return True
    return any(
        len(other.left_out) == 1 and other.fit.chi2 < alternative.fit.chi2 + priors.AS_WELL for other in as_written
    )


def tried_cure(unprepared: Problem, alternatives: list[Hypothesis], as_written: list[Hypothesis]) -> Fault | None:
    """Names the cheapest alternative, and each that is tied with it, if they pass the trial.

    `as_written` are the hypotheses with no slip, first the one that the alternatives replace; none, with no solution.
    """
    if not alternatives:
        return None
    best = alternatives[0]
    tied = [one for one in alternatives[:_MOST_NAMED] if one.cost < best.cost + priors.TIE]
    clean = [(one, mended) for one in tied if (mended := _if_clean(unprepared, one))]
    if clean and min(one.cost for one, _ in clean) < best.cost + _HARDLY_WORSE:
        names = ", or ".join(one.slip_words for one, _ in clean)
        mends = " Or else: ".join(dict.fromkeys(one.slip.mend for one, _ in clean if one.slip))
        if _could_be_chance(clean, as_written):
            statement = f"It may be that {names}, but the book holds too little to prove that."
            return note("slip", statement, f"Check each row, or observe another set. If it is so: {mends}")
        return note("slip", f"Probably {names}: then everything fits.", mends)
    stands_alone = all(one.cost > best.cost + _HARDLY_WORSE for one in tied[1:])
    written_sigma0 = as_written[0].fit.sigma0 if as_written else math.inf
    if stands_alone and _is_merely_rough(best, written_sigma0) and best.slip:
        still = f"though the residuals are then still {best.fit.sigma0:.1f} times the budget"
        return note("slip", f"Probably {best.slip_words}, {still}.", best.slip.mend)
    return None


def _is_merely_rough(alternative: Hypothesis, written_sigma0: float) -> bool:
    """A slip of a foretold size, which leaves no more than a rough night would, on three checks; a target, on six."""
    if alternative.slip is None or alternative.slip.change.frees:
        return False
    checks = 6 if alternative.slip.assumption == "target" else 3
    needs_more = alternative.left_out or alternative.symptoms or alternative.circumstantial >= priors.COMMON_SLIP
    rough = not alternative.fit.passes and alternative.fit.sigma0 < min(_MERELY_ROUGH, written_sigma0 / _FAR_BETTER)
    return not needs_more and rough and alternative.fit.redundancy >= checks
