"""Which rows form a set, and which sets a night."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from catalogs.clock_readings import Timekeeper, day_start
from notation.dates import date_of
from reduction.method_declaration import Method
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import Pointing
from spherics.units import DAY_S, SIDEREAL_DAY_S, Array

_HOUR_S = 3600.0
_BETWEEN_NIGHTS_S = 6 * _HOUR_S  # a shorter pause across noon does not part a set


@dataclass
class _OpenSet:
    """The latest set that has a given label."""

    number: int
    night: float
    first_s: float
    last_s: float
    pointings: int = 0  # at the sky


def in_groups(rows: Array, group: Array) -> list[Array]:
    """These rows, parted by their values of `group`. Each part keeps their order."""
    rows = rows[np.argsort(group[rows], kind="stable")]
    return np.split(rows, np.flatnonzero(np.diff(group[rows])) + 1) if len(rows) else []


def nearest(rising_s: Array, tt_s: Array) -> Array:
    """For each instant, the index of the nearest of some others."""
    midway_s = (rising_s[1:] + rising_s[:-1]) / 2
    return np.searchsorted(midway_s, tt_s)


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
        peers = by_label.get(row.set) or anchors
        at = bisect.bisect(peers, i)
        near = [int(j) for j in peers[max(at - 1, 0) : at + 1]]  # the one above and the one below
        near = [j for j in near if run[j] == run[i]] or near
        if row.date and "date" in row.cells and math.isnan(row.planned_utc_s):  # of its own date, or else of the next
            days = {j: abs((row.date - (book.rows[j].date or row.date)).days) for j in near}
            near = [j for j in near if days[j] == min(1, *days.values())]
        are_two_nights = len(set(nights[near].tolist())) == 2 and np.ptp(filled[near]) > _BETWEEN_NIGHTS_S
        night_matters = "circle" not in method.unknowns and not method.overnight
        if are_two_nights and night_matters and row.set in by_label:
            statement = "This row stands between two nights, and could belong to either."
            cure = "Give it its time or date, or give each night's sets their own labels."
            book.draft.fault(statement, row.line, "set", cure=cure, kind="ambiguous")
        filled[i] = filled[min(near, key=lambda j: abs(j - i))] if near else _by_date(row, keeper)
    return filled


def _by_date(row: Pointing, keeper: Timekeeper) -> float:
    """Early afternoon on the row's date; or its planned time, moved to that date if the observer has changed it."""
    if math.isnan(row.planned_utc_s):
        return keeper.local_midnight(row.date) + DAY_S / 2 + _HOUR_S / 4 if row.date else 0.0
    planned_s = keeper.sky.orientation.tt(np.array([row.planned_utc_s]))
    days = (row.date - date_of(keeper.readings(planned_s).item())).days if row.date else 0
    return float(planned_s.item() + days * SIDEREAL_DAY_S)


def _nights(keeper: Timekeeper, tt_s: Array, by_day: Array) -> Array:
    return np.asarray(day_start(keeper.local_s(tt_s) - np.where(by_day, 0, DAY_S / 2)))


def _is_over(own: _OpenSet, method: Method, row: Pointing, tt_s: float, night: float) -> bool:
    """Whether this row, though it has the set's label, begins another."""
    pause_s = tt_s - own.last_s
    if method.spans_a_passage:
        has_both_halves = own.pointings % 2 == 0 and own.last_s - own.first_s > _HOUR_S / 2
        return (has_both_halves and pause_s > 3 * _HOUR_S) or tt_s - own.first_s > DAY_S
    if method.overnight and row.time is None:
        return tt_s - own.first_s > 1.5 * DAY_S
    return night != own.night and pause_s > _BETWEEN_NIGHTS_S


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
    latest: dict[tuple[str, int | None], _OpenSet] = {}
    for i in np.argsort(tt_s, kind="stable").tolist():
        row = book.rows[i]
        has_own_zero = "angle" in row.cells and "zero" in method.unknowns
        label = row.set, row.line if has_own_zero else None
        own = latest.get(label)
        if own is None or _is_over(own, method, row, times[i], nights[i]):
            own = _OpenSet(len(set_nights), nights[i], times[i], times[i])
            latest[label] = own
            set_nights.append(own.night)
        sets[i] = own.number
        own.last_s = times[i]
        if row.mark is None:
            own.pointings += 1
    return sets, np.array(set_nights)
