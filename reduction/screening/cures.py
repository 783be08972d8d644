"""Rule 4: a cure is tried before it is promised.

"Then everything fits" means that the mended book was reduced, whole, and was clean. Otherwise no slip is named.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.engine import adjust
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.screening import circumstances, scale, twice
from reduction.screening.explanation import Explanation, explanation
from reduction.screening.leaving_out import sky_redundancy, ways_to_leave_out
from reduction.screening.ordinary import OrdinaryCauses
from reduction.screening.rivals import usable_rows
from reduction.screening.undoing import undone
from spherics.units import DEGREE, EARTH_RATE

_MOST_NAMED = 3
_HARDLY_WORSE = scale.odds(3.5)
_MERELY_ROUGH = 4.0  # times the budget
_FAR_BETTER = 30.0  # times less scatter than as written
_MOTION_CHECKED = 1.5  # checks on the sky


class Cure(NamedTuple):
    statement: str
    mend: str


def _if_clean(blank: Problem, rival: Explanation) -> Solution | None:
    """The mended book's solution, if it is reduced with no row left out and no doubt about its fit."""
    if not rival.slip or rival.left_out:
        return None
    try:
        problem = undone(blank, rival.slip.change)
        solution = adjust(problem, usable_rows(problem, False))
    except StarpairError:
        return None
    causes = OrdinaryCauses(solution)
    whole = explanation(solution, causes.fit_of(solution), solution.redundancy)
    if problem.left_out or whole.symptoms or not whole.fit.passes or len(circumstances.below_horizon(solution)):
        return None
    if any(other.cost < whole.cost for other in ways_to_leave_out(solution, causes, whole)):
        return None
    return None if twice.in_the_readings(solution, position_is_sought=not rival.slip.change.frees) else solution


def _could_be_chance(rival: Explanation, mended: Solution) -> bool:
    """Some one of thousands of bodies fits a single check; and some far place fits any rate of a single target."""
    obs = mended.problem.obs
    if rival.slip is None or circumstances.unused_zeniths(mended) is not None:
        return False
    if rival.slip.assumption == "target":
        return sky_redundancy(mended) < _MOTION_CHECKED
    only_a_rate = len(np.unique(obs.target[obs.celestial])) == 1 and not mended.problem.method.vertical
    moved = {"clock": mended.values["clock"] * EARTH_RATE, "latitude": mended.values["latitude"]}
    size = np.abs(moved.get(rival.slip.change.frees, 0.0)).max()
    return bool(only_a_rate and size > circumstances.ASTRAY_DEG * DEGREE)


def tried_cure(blank: Problem, rivals: list[Explanation], written_sigma0: float) -> Cure | None:
    """Names the cheapest rival, and each that is tied with it, if they pass the trial."""
    if not rivals:
        return None
    best = rivals[0]
    tied = [rival for rival in rivals[:_MOST_NAMED] if rival.cost < best.cost + scale.TIE]
    clean = [(rival, mended) for rival in tied if (mended := _if_clean(blank, rival))]
    if clean and clean[0][0].cost < best.cost + _HARDLY_WORSE:
        if _could_be_chance(*clean[0]):
            statement = f"It may be that {clean[0][0].slip_words}, but the book holds too little to prove that."
            return Cure(statement, "Check that, and each row; or observe another set.")
        names = ", or ".join(rival.slip_words for rival, _ in clean)
        mends = dict.fromkeys(rival.slip.mend for rival, _ in clean if rival.slip)
        return Cure(f"Probably {names}: then everything fits.", " Or else: ".join(mends))
    stands_alone = all(rival.cost > best.cost + _HARDLY_WORSE for rival in tied[1:])
    if stands_alone and _is_merely_rough(best, written_sigma0) and best.slip:
        still = f"though the residuals are then still {best.fit.sigma0:.1f} times the budget"
        return Cure(f"Probably {best.slip_words}, {still}.", best.slip.mend)
    return None


def _is_merely_rough(rival: Explanation, written_sigma0: float) -> bool:
    """A slip of a foretold size, which leaves no more than a rough night would, on three checks; a target, on six."""
    if rival.slip is None or rival.slip.change.frees:
        return False
    checks = 6 if rival.slip.assumption == "target" else 3
    nothing_else = not (rival.left_out or rival.symptoms) and rival.circumstantial < scale.COMMON_SLIP
    rough = not rival.fit.passes and rival.fit.sigma0 < min(_MERELY_ROUGH, written_sigma0 / _FAR_BETTER)
    return nothing_else and rough and rival.fit.redundancy >= checks
