"""What the two methods without a clock share: which day's event a row means."""

from __future__ import annotations

import numpy as np

from reduction.problem import Problem
from spherics.dates import TimeOfDay
from spherics.errors import StarpairError
from spherics.units import DAY_S, Array


def rough_instants(problem: Problem) -> tuple[Array, Array]:
    """Each row's written or planned time, or else the middle of its date; and whether it has such a time."""
    near_s, timed = problem.obs.tt_s.copy(), np.zeros(len(problem.obs.row), bool)
    rows = [(row, keeper) for book, keeper in zip(problem.books, problem.keepers, strict=True) for row in book.rows]
    for i, (row, keeper) in enumerate(rows):
        timed[i] = row.time is not None or not np.isnan(row.planned_utc_s)
        if row.date and not timed[i]:
            sidereal = keeper.clock.kind == "sidereal"
            near_s[i] = (
                keeper.local_midnight(row.date) + DAY_S
                if sidereal
                else keeper.instant(row.date, TimeOfDay(DAY_S / 2, 0))
            )
    return near_s, timed


def written_sides(problem: Problem, names: tuple[str, str]) -> Array:
    """The `side` column: -1 for the first name, +1 for the second, 0 where it is empty."""
    words = [row.side for book in problem.books for row in book.rows]
    wrong = [i for i, word in enumerate(words) if word and word not in names]
    if wrong:
        raise StarpairError(*(problem.fault(i, f"Here the side must be {' or '.join(names)}.", "side") for i in wrong))
    return np.array([{names[0]: -1, names[1]: 1, "": 0}[word] for word in words])
