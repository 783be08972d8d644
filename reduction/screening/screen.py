"""Leaves out the blunders, and refuses what cannot be right."""

from __future__ import annotations

import math

import numpy as np

from notation.errors import Fault, StarpairError, UndeterminedError, listed, quoted
from reduction.adjustment.engine import NoConvergenceError, adjust
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.screening import common_cause
from reduction.screening.blunders import screen
from reduction.screening.diagnosis import Verdict, diagnose
from spherics.units import DEGREE, Array

_ASTRAY_DEG = 5.0
_ALL_OFF_SIGMA0 = 10.0
_MOST_DIAGNOSED = 20


def screened(problem: Problem, keep_all: bool) -> Solution:
    active = np.ones(len(problem.obs.row), bool)
    for row, reason in problem.left_out.items():
        active[row] = keep_all
        if reason:
            problem.warnings.append(problem.fault(row, reason + ("" if keep_all else " It is left out.")))
    try:
        solution = adjust(problem, active) if keep_all else _screened(problem, active)
    except NoConvergenceError as error:
        raise StarpairError(f"{error}{common_cause.suggest(problem)}") from None
    _refuse_nonsense(solution, keep_all)
    _account_for_marks(solution)
    return solution


def _screened(problem: Problem, active: Array) -> Solution:
    screened = screen(problem, active)
    verdicts = [diagnose(screened.solution, rows, i < _MOST_DIAGNOSED) for i, rows in enumerate(screened.suspects)]
    active = active.copy()
    for verdict in verdicts:
        active[verdict.rows] = False
        problem.warnings.append(_describe(problem, verdict))
    return screened.solution if (active == screened.solution.active).all() else adjust(problem, active)


def _describe(problem: Problem, verdict: Verdict) -> Fault:
    first, *others = verdict.rows
    if not others:
        return problem.fault(
            first, f"{problem.target_name(first)} fails the blunder test and is left out. {verdict.cause}"
        )
    lines = listed(f"line {problem.obs.line[row]} ({problem.target_name(row)})" for row in verdict.rows)
    name = problem.written[problem.obs.book[first]].name
    return Fault(f"{lines} fail the blunder test together and are left out. {verdict.cause}", name)


def _account_for_marks(solution: Solution) -> None:
    """A mark whose readings were all left out must not just vanish from the result."""
    problem = solution.problem
    sought = [mark for mark in range(len(problem.mark_names)) if not problem.known_marks[mark]]
    lost = [quoted(problem.mark_names[mark]) for mark in sought if ("mark", mark) not in solution.slots]
    if lost:
        problem.warnings.append(f"No sound reading of {listed(lost)} is left, so there is no azimuth for it.")
    if lost and len(lost) == len(sought) and not problem.method.solves:
        raise UndeterminedError(*problem.warnings)


def _refuse_nonsense(solution: Solution, keep_all: bool) -> None:
    problem, moved = solution.problem, common_cause.moved_deg(solution)
    hidden = common_cause.below_horizon(solution)
    sigma0 = solution.sigma0 or 0.0
    if moved > _ASTRAY_DEG and not (keep_all and sigma0 > _ALL_OFF_SIGMA0):
        raise StarpairError(
            f"The observations put the station {moved:.1f}° from where the header has it."
            + (common_cause.suggest(problem) or " Check the position, the clock and the date.")
        )
    if len(hidden) and not keep_all:
        message = f"{problem.target_name(hidden[0])} was below the horizon at this time"
        message += f", as were the targets of {len(hidden) - 1} more rows." if len(hidden) > 1 else "."
        cause = common_cause.suggest(problem) or " Check the target, the time, the clock and the position."
        raise StarpairError(problem.fault(hidden[0], message + cause))
    if sigma0 > _ALL_OFF_SIGMA0 and (cause := common_cause.suggest(problem, sigma0)):
        message = f"The observations do not fit: their residuals are {sigma0:.0f} times what they should be.{cause}"
        if not keep_all:
            raise StarpairError(message)
        problem.warnings.append(message)
    elif not keep_all and (wild := np.abs(solution.equations.misclosure)).max() > _ASTRAY_DEG * DEGREE:
        message = (
            f"The readings disagree by {wild.max() / DEGREE:.0f}°, and no single row is to blame. "
            "Check the faces, the targets, and that each set kept one circle zero."
        )
        raise StarpairError(problem.fault(solution.equations.row[wild.argmax()], message))
    elif moved > common_cause.ROUGH_DEG:
        cause = common_cause.suggest(problem, math.inf) or " Check the header's position, the clock and the date."
        problem.warnings.append(f"The result lies {moved:.1f}° from the header's position.{cause}")
