"""The instant of each row of a book, with the clock's known correction applied."""

from __future__ import annotations

import datetime as dt
import itertools
import math
from typing import NamedTuple

import numpy as np

from catalogs.clock_readings import NO_LEAP_SECOND, Timekeeper, day_start
from notation.dates import TimeOfDay, date_of, midnight_s
from notation.errors import StarpairError
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import Pointing
from spherics.units import DAY_S, Array

_STEP_BACK_S = 600  # in the readings, which shows that the clock was put back
_WORST_RATE_S_PER_DAY = 60


class ClockCheck(NamedTuple):
    tt_s: float
    correction_s: float
    step_s: float  # of its last digit
    timed: bool = True  # false for a `clock-correction`, which is taken to hold at the first timed row


class Instants(NamedTuple):
    tt_s: Array  # NaN for a row without a time
    correction_s: Array  # the clock correction that went into it
    epoch_s: float | None  # when the header's correction holds
    checks: list[ClockCheck]


def row_instants(book: Written, keeper: Timekeeper) -> Instants:
    timed = [i for i, row in enumerate(book.rows) if row.time and row.date]
    tt_s = np.full(len(book.rows), np.nan)
    correction_s = np.zeros(len(book.rows))
    if not timed:
        return Instants(tt_s, correction_s, None, [])
    rows = [book.rows[i] for i in timed]
    shown = _shown(book, rows, keeper) + np.array([row.split_s for row in rows])
    as_shown = sorted(_checks(book, keeper, shown))
    correction_s[timed] = _corrections(book, as_shown, shown)
    tt_s[timed] = shown + correction_s[timed] * keeper.second_s - book.header.get("personal-equation", 0.0)
    checks = [check._replace(tt_s=check.tt_s + check.correction_s) for check in as_shown]
    if "clock-correction" in book.header:
        checks.append(
            ClockCheck(
                float(tt_s[timed[0]]), book.header["clock-correction"], book.steps["clock-correction"], timed=False
            )
        )
    return Instants(tt_s, correction_s, as_shown[0].tt_s if as_shown else shown[0], checks)


def _shown(book: Written, rows: list[Pointing], keeper: Timekeeper) -> Array:
    """The instants at which a perfect clock shows the readings."""
    times = [row.time for row in rows if row.time]
    reading_s = np.array([midnight_s(row.date) + row.time.seconds for row in rows if row.date and row.time])
    offset_s = np.array([math.nan if time.offset_s is None else time.offset_s for time in times])
    leap = np.array([time.leap for time in times])
    if not keeper.clock.follows_utc:
        for i in np.flatnonzero(~np.isnan(offset_s)):
            statement = f"A {keeper.clock.name} clock takes no offset from UTC."
            book.draft.fault(statement, rows[i].line, "time", cure="Remove it.")
    if keeper.clock.kind == "sidereal":  # it is the corrected time that falls in the 24 hours after noon
        known_s = book.header.get("clock-correction", 0.0)
        day = day_start(reading_s)
        tt_s = keeper.instants(day + (reading_s - day + known_s) % DAY_S) - known_s * keeper.second_s
    else:
        planned_s = _planned_readings(rows, keeper)
        # A star planned just before midnight and timed just after it still has the planned date beside it.
        crossed = (day_start(planned_s) == day_start(reading_s)) & (np.abs(planned_s - reading_s) > 22 * 3600)
        reading_s = reading_s + np.where(crossed, np.sign(planned_s - reading_s) * DAY_S, 0)
        if keeper.clock.kind == "zone":
            offset_s = _zone_offsets(book, rows, keeper, reading_s, offset_s)
        tt_s = keeper.instants(reading_s, offset_s)
    for i in np.flatnonzero(leap & ~keeper.sky.orientation.in_leap_second(tt_s + 1 + 1e-6)):
        book.draft.fault(NO_LEAP_SECOND, rows[i].line, "time")
    return np.where(leap, tt_s + 1, tt_s)


def _planned_readings(rows: list[Pointing], keeper: Timekeeper) -> Array:
    planned_s = np.array([row.planned_utc_s for row in rows])
    if (known := ~np.isnan(planned_s)).any():
        planned_s[known] = keeper.readings(keeper.sky.orientation.tt(planned_s[known]))
    return planned_s


def _zone_offsets(book: Written, rows: list[Pointing], keeper: Timekeeper, reading_s: Array, written_s: Array) -> Array:
    """In the hour that comes twice, the planned times or a step back in the readings tell which pass it is."""
    first, second = np.array([keeper.clock.offsets_of(reading) for reading in reading_s.tolist()]).T
    offset_s = np.where(np.isnan(written_s), first, written_s)
    doubtful = np.flatnonzero((first != second) & np.isnan(written_s)).tolist()
    for _, same_night in itertools.groupby(doubtful, lambda i: date_of(float(reading_s[i]) - DAY_S / 2)):
        run = list(same_night)
        steps_back = [
            after for before, after in itertools.pairwise(run) if reading_s[after] < reading_s[before] - _STEP_BACK_S
        ]
        for i in run:
            comes_twice = first[i] > second[i]  # or else it is the hour that is skipped
            planned_s = rows[i].planned_utc_s
            if comes_twice and not math.isnan(planned_s):
                offset_s[i] = min(first[i], second[i], key=lambda offset: abs(reading_s[i] - offset - planned_s))
            elif comes_twice and len(steps_back) == 1:
                offset_s[i] = second[i] if i >= steps_back[0] else first[i]
            else:
                book.draft.fault(keeper.changeover(reading_s[i]), rows[i].line, "time")
    return offset_s


def _corrections(book: Written, checks: list[ClockCheck], shown_s: Array) -> Array:
    """A stated correction holds at the first timed row. Clock checks are joined by straight lines."""
    header = book.header
    draft = book.draft
    rate = (book.number("clock-rate") or 0.0) / DAY_S
    if not checks:
        return header.get("clock-correction", 0.0) + rate * (shown_s - shown_s[0])
    line = book.line_of("clock-check")
    if "clock-correction" in header or (len(checks) > 1 and "clock-rate" in header):
        draft.fault("Clock checks give the correction and its rate.", line, "clock-check", cure="Remove those keys.")
    if len(checks) == 1:
        return checks[0].correction_s + rate * (shown_s - checks[0].tt_s)

    when_s = np.array([check.tt_s for check in checks])
    corrections_s = np.array([check.correction_s for check in checks])
    if (np.diff(when_s) < 1).any():
        draft.fault("Two clock checks have the same time.", line, "clock-check", cure="Keep one.", kind="contradiction")
        return np.zeros(len(shown_s))
    rates = np.diff(corrections_s) / np.diff(when_s)
    beyond_s = max(when_s[0] - shown_s.min(), shown_s.max() - when_s[-1])
    if beyond_s > np.ptp(when_s) / 2:
        statement = "The clock checks do not enclose the observations, so the rate was carried far beyond them."
        cure = "Keep only the nearest check, or add one on the other side."
        draft.warn(statement, cure=cure, kind="clock-rate", key="clock-check")
    if (s_per_day := np.abs(rates).max() * DAY_S) > _WORST_RATE_S_PER_DAY:
        statement = f"The clock checks give a rate of {s_per_day:.0f} s a day."
        draft.warn(statement, cure="Is one miswritten?", kind="clock-rate")
    span = (np.searchsorted(when_s, shown_s) - 1).clip(0, len(rates) - 1)
    return corrections_s[span] + rates[span] * (shown_s - when_s[span])


def _nearest_instant(keeper: Timekeeper, time: TimeOfDay, middle_s: float) -> float:
    """At which the clock shows this time. That another day skips it or shows it twice does no harm."""
    instants = []
    for days in (-2, -1, 0, 1):
        date = date_of(middle_s) + dt.timedelta(days=days)
        try:
            instants.append(keeper.instant(date, time))
        except StarpairError:
            if abs(midnight_s(date) + time.seconds - middle_s) < DAY_S / 2:
                raise
    return min(instants, key=lambda tt_s: abs(tt_s - middle_s))


def _checks(book: Written, keeper: Timekeeper, shown_s: Array) -> list[ClockCheck]:
    """At the instants that the clock showed. One without a date falls as near as it can to the observations."""
    middle_s = (shown_s.min() + shown_s.max()) / 2
    found = []
    for date, time, correction_s, step_s in book.header.get("clock-check", ()):
        try:
            if date is None and np.ptp(shown_s) > 0.75 * DAY_S:
                raise StarpairError("The book covers several nights.", cure="Give each clock check its date.")
            tt_s = keeper.instant(date, time) if date else _nearest_instant(keeper, time, middle_s)
            found.append(ClockCheck(tt_s, correction_s, step_s))
        except StarpairError as error:
            book.draft.faults.append(error.at(book.name, book.line_of("clock-check"), "clock-check"))
    return found
