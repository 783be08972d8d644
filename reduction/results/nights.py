"""Each night's own result, where a station has several."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.engine import adjust
from reduction.adjustment.solution import Solution
from reduction.books.grouping import in_groups

_MOST_NIGHTS = 100  # each takes an adjustment and a budget of its own


def each_night_alone(solution: Solution) -> Iterator[tuple[str, Solution | None]]:
    """Its date, and the adjustment of the rows that were kept of it; None if they alone determine nothing."""
    problem = solution.problem
    dates, of_nights = np.unique(problem.night_dates, return_inverse=True)  # two clocks may share a date
    date = of_nights[problem.obs.night]
    nights = [rows for rows in in_groups(np.flatnonzero(solution.active), date) if problem.obs.celestial[rows].any()]
    if not 1 < len(nights) <= _MOST_NIGHTS:
        return
    for rows in sorted(nights, key=lambda rows: date[rows[0]]):
        alone = problem.part(rows).copy()
        try:
            yield str(dates[date[rows[0]]]), adjust(alone, np.ones(len(rows), bool))
        except StarpairError:
            yield str(dates[date[rows[0]]]), None
