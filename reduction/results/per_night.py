"""Each night's own result, and each observer's, where a station has several."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.iteration import adjust
from reduction.adjustment.solution import Solution
from reduction.books.sets_and_nights import in_groups
from spherics.units import Array

_MOST_PARTS = 100  # each takes an adjustment and a budget of its own

Parts = Iterator[tuple[str, Solution | None]]


def _each_alone(solution: Solution, names: list[str], part: Array) -> Parts:
    """Its name, and the adjustment of the rows that were kept of it; None if they alone determine nothing."""
    problem = solution.problem
    start = problem.start | {name: solution.values[name] for name in problem.required}  # which saves a step
    parts = [rows for rows in in_groups(np.flatnonzero(solution.active), part) if problem.obs.celestial[rows].any()]
    if not 1 < len(parts) <= _MOST_PARTS:
        return
    for rows in sorted(parts, key=lambda rows: part[rows[0]]):
        try:
            yield names[part[rows[0]]], adjust(replace(problem, start=start).part(rows), np.ones(len(rows), bool))
        except StarpairError:
            yield names[part[rows[0]]], None


def each_night_alone(solution: Solution) -> Parts:
    dates, of_nights = np.unique(solution.problem.night_dates, return_inverse=True)  # two clocks may share a date
    return _each_alone(solution, dates.tolist(), of_nights[solution.problem.obs.night])


def each_observer_alone(solution: Solution) -> Parts:
    return _each_alone(solution, *solution.problem.observers())
