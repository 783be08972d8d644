"""The size of the times' error, where the residuals show that it is far above the budget's: a variance component."""

from __future__ import annotations

import contextlib
import math

import numpy as np

from notation.errors import StarpairError, note
from reduction.adjustment.iteration import adjust
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution

# What it takes to tell the times' error from the circles'.
_LEAST_REDUNDANCY = 8
_LEAST_WITH_BOTH_CIRCLES = 6  # rows

_BEYOND_DOUBT = 2 * math.log(3e6)  # long odds, since ten sizes are tried


def _misfit(solution: Solution) -> float:
    """Twice the negative log of the restricted likelihood, with the overall scale left free."""
    equations = solution.equations
    rest = equations.own_variance + equations.shared_variance
    spread = np.log(rest).sum() + np.log1p(np.bincount(equations.row, equations.timing**2 / rest)).sum()
    return float(solution.redundancy * np.log(solution.chi2) + spread + solution.fit.log_determinant)


def with_rougher_times(unprepared: Problem, solution: Solution) -> Problem | None:
    """The problem with the timing error that fits best, where rows that read both circles show a far larger one."""
    equations = solution.equations
    with_both_circles = (np.bincount(equations.row) > 1).sum()
    has_enough = solution.redundancy >= _LEAST_REDUNDANCY and with_both_circles >= _LEAST_WITH_BOTH_CIRCLES
    if not has_enough or not unprepared.method.exact_times:
        return None
    start = _misfit(solution)
    least = start
    problem = unprepared
    best = solution
    with contextlib.suppress(StarpairError):
        for factor in 2.0 ** np.arange(1, 11):
            trial = unprepared.copy()
            trial.obs.budget.time_s[:] *= factor
            found = adjust(trial.prepared(), solution.active)
            if _misfit(found) > least:
                break
            least = _misfit(found)
            problem = trial
            best = found
    if least > start - _BEYOND_DOUBT:
        return None
    seconds = float(np.median(problem.obs.budget.time_s)) * (best.sigma0 or 1)
    statement = (
        f"The times scatter by about {seconds:.2g} s, far more than the budget allows, and were weighted to match."
    )
    return problem.with_warnings([note("rough-times", statement, "Give their real error.", key="sigma-time")])
