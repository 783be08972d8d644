"""Which rows form a set, and which sets a night."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from catalogs.timekeeping import Timekeeper, day_start
from reduction.books import Book
from spherics.dates import midnight_s
from spherics.units import DAY_S, Array

_HOUR_S = 3600.0


def with_neighbours(book: Book, keeper: Timekeeper, tt_s: Array) -> Array:
    """Instants for all rows: one without a time takes that of the nearest row of its set, or else its date."""
    filled = tt_s.copy()
    by_label: dict[str, list[int]] = defaultdict(list)
    for i, row in enumerate(book.rows):
        by_label[row.set].append(i)
    timed_anywhere = np.flatnonzero(~np.isnan(tt_s))
    for members in by_label.values():
        timed = np.array([i for i in members if not np.isnan(tt_s[i])] or timed_anywhere, int)
        for i in members:
            if not np.isnan(tt_s[i]):
                continue
            row, at = book.rows[i], int(np.searchsorted(timed, i))
            if not np.isnan(row.planned_utc_s):
                filled[i] = keeper.sky.orientation.tt(row.planned_utc_s)
            elif len(timed) and (row.mark is not None or row.date is None):
                near = timed[max(at - 1, 0) : at + 1].tolist()
                filled[i] = tt_s[min(near, key=lambda j: (book.rows[j].date != row.date, abs(j - i)))]
            else:
                noon_s = midnight_s(row.date) + DAY_S / 2 if row.date else 0.0
                filled[i] = noon_s - keeper.lon / (2 * np.pi) * DAY_S + _HOUR_S / 4
    return filled


def group_sets(book: Book, keeper: Timekeeper, tt_s: Array, by_day: Array, paired: bool) -> tuple[Array, Array]:
    """Each row's set, and each set's night as the start of its date.

    A label makes a new set when it comes again on another night. A night runs from local noon to noon; for the Sun
    (`by_day`) from midnight to midnight. A `paired` set, of corresponding altitudes, may itself span either.
    """
    nights = day_start(keeper.local_s(tt_s) - np.where(by_day, 0, DAY_S / 2)).tolist()
    times = tt_s.tolist()
    sets, set_nights = np.zeros(len(times), int), list[float]()
    latest: dict[str, tuple[int, int, int, int]] = {}  # label: its set, first row, last row and count of pointings
    for i in np.argsort(tt_s, kind="stable").tolist():
        row = book.rows[i]
        number, first, last, count = latest.get(row.set, (-1, i, i, 0))
        gap_s = times[i] - times[last]
        if paired:
            complete = count % 2 == 0 and times[last] - times[first] > _HOUR_S / 2 and gap_s > 3 * _HOUR_S
            fresh = complete or times[i] - times[first] > DAY_S
        else:
            fresh = nights[i] != nights[first] and gap_s > 6 * _HOUR_S
        if number < 0 or fresh:
            number, first, count = len(set_nights), i, 0
            set_nights.append(nights[i])
        sets[i] = number
        latest[row.set] = (number, first, i, count + (row.mark is None))
    return sets, np.array(set_nights)
