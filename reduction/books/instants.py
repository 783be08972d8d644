"""The instant of each row of a book, with the clock's known correction applied."""

from __future__ import annotations

import datetime as dt
import itertools
import math
from typing import NamedTuple

import numpy as np

from catalogs.timekeeping import NO_LEAP_SECOND, Timekeeper, day_start
from notation.dates import date_of, midnight_s
from notation.errors import StarpairError
from reduction.reading.pointings import Pointing
from reduction.reading.written import Written
from spherics.units import DAY_S, Array


class ClockCheck(NamedTuple):
    tt_s: float
    correction_s: float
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
    found = sorted(_checks(book, keeper, shown))
    correction_s[timed] = _corrections(book, found, shown)
    tt_s[timed] = shown + correction_s[timed] * keeper.second_s - book.header.get("personal-equation", 0.0)
    checks = [ClockCheck(shown_s + seconds, seconds) for shown_s, seconds in found]
    if "clock-correction" in book.header:
        checks.append(ClockCheck(float(tt_s[timed[0]]), book.header["clock-correction"], timed=False))
    return Instants(tt_s, correction_s, found[0][0] if found else shown[0], checks)


def _shown(book: Written, rows: list[Pointing], keeper: Timekeeper) -> Array:
    """The instants at which a perfect clock shows the readings."""
    times = [row.time for row in rows if row.time]
    reading_s = np.array([midnight_s(row.date) + row.time.seconds for row in rows if row.date and row.time])
    offset_s = np.array([math.nan if time.offset_s is None else time.offset_s for time in times])
    leap = np.array([time.leap for time in times])
    if keeper.clock.kind in ("gps", "sidereal", "local-mean", "ut1", "local-apparent"):
        for i in np.flatnonzero(~np.isnan(offset_s)):
            book.draft.fault(
                f"A {keeper.clock.name} clock takes no offset from UTC.", rows[i].line, "time", cure="Remove it."
            )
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
    return tt_s + leap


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
        steps_back = [after for before, after in itertools.pairwise(run) if reading_s[after] < reading_s[before] - 600]
        for i in run:
            if first[i] > second[i] and not math.isnan(rows[i].planned_utc_s):
                offset_s[i] = min(first[i], second[i], key=lambda o: abs(reading_s[i] - o - rows[i].planned_utc_s))
            elif first[i] > second[i] and len(steps_back) == 1:
                offset_s[i] = second[i] if i >= steps_back[0] else first[i]
            else:
                book.draft.fault(keeper.changeover(reading_s[i]), rows[i].line, "time")
    return offset_s


def _corrections(book: Written, checks: list[tuple[float, float]], shown_s: Array) -> Array:
    """A stated correction holds at the first timed row. Clock checks are joined by straight lines."""
    header = book.header
    rate = header["clock-rate"] / DAY_S if isinstance(header.get("clock-rate"), float) else 0.0
    if not checks:
        return np.asarray(header.get("clock-correction", 0.0) + rate * (shown_s - shown_s[0]))
    when, values = np.array(checks).T
    line = book.line_of("clock-check")
    if "clock-correction" in header or (len(checks) > 1 and "clock-rate" in header):
        book.draft.fault(
            "Clock checks give the correction and its rate.", line, "clock-check", cure="Remove those keys."
        )
    if len(checks) == 1:
        return np.asarray(values[0] + rate * (shown_s - when[0]))
    if (np.diff(when) < 1).any():
        book.draft.fault(
            "Two clock checks have the same time.", line, "clock-check", cure="Keep one.", kind="contradiction"
        )
        return np.zeros(len(shown_s))
    rates = np.diff(values) / np.diff(when)
    span = (np.searchsorted(when, shown_s) - 1).clip(0, len(rates) - 1)
    if max(when[0] - shown_s.min(), shown_s.max() - when[-1]) > (when[-1] - when[0]) / 2:
        statement = "The clock checks do not enclose the observations, so the rate was carried far beyond them."
        cure = "Keep only the nearest check, or add one on the other side."
        book.draft.warn(statement, cure=cure, kind="clock-rate", key="clock-check")
    if np.abs(rates).max() * DAY_S > 60:
        book.draft.warn(
            f"The clock checks give a rate of {np.abs(rates).max() * DAY_S:.0f} s a day.",
            cure="Is one miswritten?",
            kind="clock-rate",
        )
    return np.asarray(values[span] + rates[span] * (shown_s - when[span]))


def _checks(book: Written, keeper: Timekeeper, shown_s: Array) -> list[tuple[float, float]]:
    """A check without a date falls on the day that puts it nearest to the middle of the observations."""
    middle_s = (shown_s.min() + shown_s.max()) / 2
    found = []
    for date, time, correction_s in book.header.get("clock-check", ()):
        try:
            if date is None and np.ptp(shown_s) > 0.75 * DAY_S:
                raise StarpairError("The book covers several nights.", cure="Give each clock check its date.")
            days = [date] if date else [date_of(middle_s) + dt.timedelta(days=n) for n in (-2, -1, 0, 1)]
            instants = []
            for day in days:
                try:
                    instants.append(keeper.instant(day, time))
                except StarpairError:
                    if date or abs(midnight_s(day) + time.seconds - middle_s) < DAY_S / 2:
                        raise
            found.append((min(instants, key=lambda t: abs(t - middle_s)), correction_s))
        except StarpairError as error:
            book.draft.faults.append(error.at(book.name, book.line_of("clock-check"), "clock-check"))
    return found
