"""Finding the rows that do not belong.

Each equation gets Baarda's w, its residual over that residual's a-priori error. A row is left out only if w is also
too large for the scatter of the other rows (Pope's test, in its Student form), so an optimistic budget costs no good
row. Rows are tried out a few deep, so that two blunders cannot hide each other.
"""

from __future__ import annotations

import contextlib

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.engine import Solution, adjust, first_step
from reduction.adjustment.problem import Problem
from reduction.screening.evidence import SYMPTOM_COST, misfit, symptoms
from spherics.distributions import chi2_tail, normal_limit, student_limit
from spherics.units import Array

FALSE_ALARM = 0.004  # the chance that a clean book loses a row, whatever its size
GLOBAL_ALARM = 0.01
_UNCONFIRMED_ROUNDS, _MOST_ROUNDS = 4, 40
_SMALL_BOOK = 500  # rows; a larger one loses up to a row a night in each round


def passes_global_test(solution: Solution) -> bool:
    return solution.redundancy < 1 or chi2_tail(solution.chi2, solution.redundancy) >= GLOBAL_ALARM


def critical_w(solution: Solution) -> float:
    return normal_limit(_tail(solution))


def _tail(solution: Solution) -> float:
    return FALSE_ALARM / 2 / max(min(len(solution.equations.row), 2 * solution.redundancy), 1)


def row_w(solution: Solution) -> Array:
    worst = np.zeros(len(solution.active))
    np.maximum.at(worst, solution.equations.row, np.abs(solution.standardised()))
    return worst


def search(problem: Problem, active: Array) -> tuple[Solution, list[Array]]:
    """The solution without its blunders; and for each, the rows that the test cannot tell apart, the first left out."""
    failure: StarpairError | None = None
    accepted: tuple[Solution, list[Array]] | None = None
    try:
        current = adjust(problem, active)
        accepted = current, []
    except StarpairError as error:  # one gross blunder can lead the iteration astray
        failure, current = error, first_step(problem, active)
    suspects: list[Array] = []
    unconfirmed, most = 0, max(2, int(active.sum()) // 5)  # when more is off, the fault is not in single rows
    for _ in range(_MOST_ROUNDS):
        found = _without_worst(current) if current.redundancy > 1 and unconfirmed < _UNCONFIRMED_ROUNDS else None
        if found is None:
            break
        after, groups = found
        suspects += groups
        unconfirmed += 1
        if _confirmed(current, after, len(groups)) and len(suspects) <= min(after.redundancy, most):
            accepted, unconfirmed = (after, list(suspects)), 0
        current = after
    if accepted is None:
        assert failure is not None
        raise failure
    return accepted


def _without_worst(solution: Solution) -> tuple[Solution, list[Array]] | None:
    obs, w = solution.problem.obs, row_w(solution)
    limit = critical_w(solution)
    if w.max() <= limit:
        return None
    order = np.argsort(-w)

    def alike(row: int) -> Array:
        same = np.flatnonzero((obs.set == obs.set[row]) & (np.abs(w - w[row]) <= 1e-4 * w[row]))
        return np.array([row, *same[same != row]])

    if len(w) > _SMALL_BOOK:
        order = order[w[order] > max(limit, w.max() / 4)]
        choices = [order[np.sort(np.unique(obs.night[order], return_index=True)[1])].tolist()]
    else:  # a gross blunder bends the linear test, so the runners-up are tried in full
        tied = np.flatnonzero(np.abs(w - w.max()) <= 1e-6 * w.max())
        if len(set(obs.set[tied].tolist())) > 1:
            return None
        choices = [[row] for row in order[:4].tolist() if w[row] > limit and (row == order[0] or row not in tied)]
    best: tuple[Solution, list[Array]] | None = None
    for rows in choices:
        active = solution.active.copy()
        active[rows] = False
        with contextlib.suppress(StarpairError):
            after = adjust(solution.problem, active)
            if after.redundancy > 0 and (best is None or _cost(after) < _cost(best[0]) - 3):
                best = after, [alike(row) for row in rows]
        if best and not symptoms(best[0]) and (passes_global_test(best[0]) or w.max() < 100 * limit):
            break
    return best


def _cost(solution: Solution) -> float:
    return misfit(solution.chi2, solution.redundancy) + SYMPTOM_COST * len(symptoms(solution))


def _confirmed(before: Solution, after: Solution, count: int) -> bool:
    w = np.sqrt(max(before.chi2 - after.chi2, 0) / count)
    student = student_limit(_tail(before), after.redundancy)
    return bool(w > student * (after.sigma0 or 0) or (passes_global_test(after) and w > 2 * critical_w(before)))
