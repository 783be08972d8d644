"""Times that are much rougher than the budget says must not spoil the standard errors of what the circles give."""

from __future__ import annotations

import contextlib

import numpy as np

from notation.errors import StarpairError, note
from reduction.adjustment.engine import adjust
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution

_CLEARLY = 30.0


def _misfit(solution: Solution) -> float:
    """Twice the negative log of the restricted likelihood, with the overall scale left free."""
    equations = solution.equations
    rest = equations.own_variance + equations.shared_variance
    spread = np.log(rest).sum() + np.log1p(np.bincount(equations.row, equations.timing**2 / rest)).sum()
    return float(solution.redundancy * np.log(solution.chi2) + spread + solution.fit.log_determinant)


def rougher(blank: Problem, solution: Solution) -> Problem | None:
    """The problem with the timing error that fits best, where rows that read both circles show a far larger one."""
    equations = solution.equations
    if solution.redundancy < 8 or (np.bincount(equations.row) > 1).sum() < 6 or not blank.method.exact_times:
        return None
    start = _misfit(solution)
    best: tuple[float, Problem, Solution] = start, blank, solution
    with contextlib.suppress(StarpairError):
        for factor in 2.0 ** np.arange(1, 11):
            trial = blank.copy()
            trial.obs.budget.time_s[:] *= factor
            found = adjust(trial.prepared(), solution.active)
            if _misfit(found) > best[0]:
                break
            best = _misfit(found), trial, found
    if best[0] > start - _CLEARLY:
        return None
    seconds = float(np.median(best[1].obs.budget.time_s)) * (best[2].sigma0 or 1)
    statement = (
        f"The times scatter by about {seconds:.2g} s, far more than the budget allows, and were weighted to match."
    )
    best[1].warnings.append(note("rough-times", statement, "Give their real error.", key="sigma-time"))
    return best[1]
