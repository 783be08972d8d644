"""Which rows form a set, and which sets a night."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict

import numpy as np

from catalogs.timekeeping import Timekeeper, day_start
from notation.dates import date_of
from reduction.declaration import Method
from reduction.reading.pointings import Pointing
from reduction.reading.written import Written
from spherics.units import DAY_S, SIDEREAL_DAY_S, Array

_HOUR_S = 3600.0


def label_runs(book: Written) -> Array:
    """For each row, the number of its stretch of rows with one `set` label."""
    return np.cumsum([0, *(a.set != b.set for a, b in itertools.pairwise(book.rows))])


def with_neighbours(book: Written, keeper: Timekeeper, tt_s: Array, by_day: Array, method: Method) -> Array:
    """Instants for all rows. A star without a time goes by its date, and a mark by the stars of its set."""
    filled = tt_s.copy()
    for i in np.flatnonzero(np.isnan(tt_s)).tolist():
        if book.rows[i].mark is None:
            filled[i] = _by_date(book.rows[i], keeper)
    anchors = np.flatnonzero(~np.isnan(filled))
    nights = np.full(len(filled), np.nan)
    nights[anchors] = _nights(keeper, filled[anchors], by_day[anchors])
    by_label: dict[str, list[int]] = defaultdict(list)
    for i in anchors.tolist():
        by_label[book.rows[i].set].append(i)
    run = label_runs(book)
    for i in np.flatnonzero(np.isnan(filled)).tolist():
        row = book.rows[i]
        peers = by_label.get(book.rows[i].set) or anchors
        at = bisect.bisect(peers, i)
        near = [int(j) for j in peers[max(at - 1, 0) : at + 1]]
        near = [j for j in near if run[j] == run[i]] or near
        if row.date and "date" in row.cells and math.isnan(row.planned_utc_s):
            days = {j: abs((row.date - (book.rows[j].date or row.date)).days) for j in near}
            near = [j for j in near if days[j] == min(1, *days.values())]
        apart = len(near) == 2 and nights[near[0]] != nights[near[1]] and np.ptp(filled[near]) > 6 * _HOUR_S
        if apart and row.set in by_label and "circle" not in method.unknowns and not method.overnight:
            cure = "Give it its time or date, or give each night's sets their own labels."
            book.draft.fault(
                "This row stands between two nights, and could belong to either.",
                row.line,
                "set",
                cure=cure,
                kind="ambiguous",
            )
        filled[i] = filled[min(near, key=lambda j: abs(j - i))] if near else _by_date(row, keeper)
    return filled


def _by_date(row: Pointing, keeper: Timekeeper) -> float:
    """Early afternoon on the row's date; or its planned time, moved to that date if the observer has changed it."""
    if math.isnan(row.planned_utc_s):
        return keeper.local_midnight(row.date) + DAY_S / 2 + _HOUR_S / 4 if row.date else 0.0
    planned_s = keeper.sky.orientation.tt(np.array([row.planned_utc_s]))
    days = (row.date - date_of(keeper.readings(planned_s)[0])).days if row.date else 0
    return float(planned_s[0] + days * SIDEREAL_DAY_S)


def _nights(keeper: Timekeeper, tt_s: Array, by_day: Array) -> Array:
    return np.asarray(day_start(keeper.local_s(tt_s) - np.where(by_day, 0, DAY_S / 2)))


def group_sets(book: Written, keeper: Timekeeper, tt_s: Array, by_day: Array, method: Method) -> tuple[Array, Array]:
    """Each row's set, and each set's night as the start of its date.

    A label makes a new set when it comes again on another night. A night runs from local noon to noon; for the Sun
    (`by_day`) from midnight to midnight. A set of corresponding altitudes may itself span either. Each
    `angle` has a zero, and so a set, of its own.
    """
    nights = _nights(keeper, tt_s, by_day).tolist()
    times = tt_s.tolist()
    sets = np.zeros(len(times), int)
    set_nights: list[float] = []
    latest: dict[str, tuple[int, int, int, int]] = {}  # label: its set, first row, last row and count of pointings
    for i in np.argsort(tt_s, kind="stable").tolist():
        row = book.rows[i]
        label = f"{row.set}\n{row.line}" if "angle" in row.cells and "zero" in method.unknowns else row.set
        number, first, last, count = latest.get(label, (-1, i, i, 0))
        gap_s = times[i] - times[last]
        if "spread" in method.unknowns:
            complete = count % 2 == 0 and times[last] - times[first] > _HOUR_S / 2 and gap_s > 3 * _HOUR_S
            fresh = complete or times[i] - times[first] > DAY_S
        elif method.overnight and row.time is None:
            fresh = times[i] - times[first] > 1.5 * DAY_S
        else:
            fresh = nights[i] != nights[first] and gap_s > 6 * _HOUR_S
        if number < 0 or fresh:
            number = len(set_nights)
            first = i
            count = 0
            set_nights.append(nights[i])
        sets[i] = number
        latest[label] = (number, first, i, count + (row.mark is None))
    return sets, np.array(set_nights)
