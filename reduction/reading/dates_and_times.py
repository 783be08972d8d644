"""Each row's date and clock reading, however sparingly the book gives them."""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import itertools
import math
import re
from typing import NamedTuple

from notation import dates
from notation.clock_kinds import Clock, parse_clock
from notation.errors import StarpairError, quoted
from reduction.reading.header_types import Header
from reduction.reading.pointings import Pointing
from reduction.reading.raw_book import Draft, HeaderLine, Row
from spherics.units import DAY_S

_DAY = dt.timedelta(days=1)
_HOUR_S = 3600.0
# How far the clock must step back for midnight to have passed. The Sun's times may go back within one day.
_STARS_NEXT_DAY_H = 6
_SUNS_NEXT_DAY_H = 16
_UNDATED_MIDNIGHT_H = 15  # the same, between two rows that both have one date written


class _Serial(NamedTuple):
    line: int | None
    text: str
    date: str


def planned_utc_s(text: str) -> float:
    date, time = dates.parse_stamp(text)
    return dates.midnight_s(date) + time.seconds - (time.offset_s or 0)


def _date_text(cells: dict[str, str]) -> str:
    text = cells.get("date", "")
    return dates.split_stamp(cells.get("time", "")).date or dates.split_stamp(text).date or text


def with_serials_spelt_out(draft: Draft) -> Draft:
    """Dates that a spreadsheet has saved as its count of days; beside one, a time under 1 is a fraction of the day."""
    draft = draft.copy()
    unit = draft.units.get("time", "hms")
    if unit in dates.TIME_UNITS and unit != "hms":
        draft.units["time"] = ""
        draft.header.append(HeaderLine("times", unit, None))
    unit_is_stated = draft.states("times")

    first = None
    for k, entry in enumerate(draft.header):
        if entry.key == "date" and (stamp := dates.from_serial(entry.text)):
            first = _Serial(entry.line, entry.text, stamp.date)
            draft.header[k] = entry._replace(text=stamp.date)
    rows_have_serials = False
    for k, (line, cells) in enumerate(draft.rows):
        for column in ("date", "time", "planned"):
            if stamp := dates.from_serial(cells.get(column, "")):
                first = first or _Serial(line, cells[column], stamp.date)
                rows_have_serials = True
                cells = cells | {column: f"{stamp.date} {stamp.time}".strip()}
        if rows_have_serials and not unit_is_stated and "time" in cells:
            cells = cells | {"time": dates.from_fraction(cells["time"]) or cells["time"]}
        if rows_have_serials:
            draft.rows[k] = Row(line, cells)
    if first:
        statement = f"Dates are a spreadsheet's day numbers: {first.text} was read as {first.date}."
        draft.warn(statement, first.line, cure="Check that.", kind="interpreted")
    return draft


def _order(draft: Draft, header: Header) -> str | None:
    """The order of day and month: as stated, or as shown by a date that can be read only one way."""
    if "date-order" in header:
        return header["date-order"]
    for text in dict.fromkeys(_date_text(cells) for _, cells in draft.rows):
        with contextlib.suppress(StarpairError):
            found = dates.date_readings(text)
            if len(found) == 1 and "ymd" not in found:
                return next(iter(found))
    return None


def _planned_date(text: str, planned_s: float | None) -> dt.date | None:
    """A date that a spreadsheet has respelt, such as 12/5/26, is known by the planned time beside it."""
    if planned_s is not None:
        near = dates.date_of(planned_s)
        with contextlib.suppress(StarpairError):
            for date in dates.date_readings(text, near.year // 100 * 100).values():
                if abs(date - near) <= _DAY:
                    return date
    return None


class _Calendar:
    """Follows the date down the rows. One without a date takes that above, a day later if midnight has passed."""

    def __init__(self, draft: Draft, header: Header, sets_span_hours: bool) -> None:
        self.draft = draft
        self.header = header
        self.sets_span_hours = sets_span_hours
        self.is_sidereal = "clock" in header and header["clock"].kind == "sidereal"
        self.parse_date = functools.cache(functools.partial(dates.parse_date, order=_order(draft, header)))
        self.parse_time = functools.partial(
            dates.parse_time, past_24=not self.is_sidereal, unit=header.get("times", "hms")
        )
        self.stopwatch = header.get("stopwatch-start")
        self.date = (self.stopwatch and self.stopwatch.date) or header.get("date")
        self.date_is_stated = self.date is not None or draft.states("date")
        self.passed_midnight = False  # since the last date that was written
        self.last_timed: Pointing | None = None

    def read(self, line: int, cells: dict[str, str], row: Pointing | None) -> None:
        """`row` is None for one with no reading, whose date still holds for those below."""
        draft = self.draft
        planned_s = draft.attempt(planned_utc_s, cells["planned"], line, "planned") if "planned" in cells else None
        if date_text := _date_text(cells):
            keeps_the_time_above = row is not None and "time" not in cells
            self._take_date(line, date_text, planned_s, keeps_the_time_above)
        if row is None:
            return
        row.planned_utc_s = math.nan if planned_s is None else planned_s
        row.date = self.date
        if "time" in cells:
            self._take_time(row, cells["time"])
        elif "split" in cells:
            self._take_split(row, cells["split"], is_dated=bool(date_text))
        elif dates.split_stamp(cells.get("date", "")).date:
            draft.fault("The date holds a time.", line, "date", cure="Put the time in the 'time' column.")
        if row.time and not self.date_is_stated:
            cure = "Give it in the first row, or as '# date: 2026-12-20'."
            draft.fault("The date is missing.", line, "date", cure=cure, kind="missing")
            self.date_is_stated = True  # once is enough

    def _take_date(self, line: int, text: str, planned_s: float | None, keeps_the_time_above: bool) -> None:
        written = _planned_date(text, planned_s) or self.draft.attempt(self.parse_date, text, line, "date")
        goes_back = written and self.date and written < self.date
        if goes_back and self.passed_midnight and planned_s is None:
            cure = "Write the next day's date, or none."
            self.draft.fault("The rows above have passed midnight.", line, "date", cure=cure, kind="contradiction")
        if written != self.date or not keeps_the_time_above:
            self.last_timed = None
        self.date = written
        self.date_is_stated = True
        self.passed_midnight = False

    def _take_time(self, row: Pointing, text: str) -> None:
        draft = self.draft
        row.time = draft.attempt(self.parse_time, dates.split_stamp(text).time, row.line, "time")
        if not row.time:
            return
        if self.date and self._is_next_day(row, row.time):
            if self.passed_midnight:
                statement = "Midnight passes a second time with no date written."
                draft.fault(statement, row.line, "date", cure="Write the dates.")
            self.date += _DAY
            self.passed_midnight = True
            row.date = self.date
        elif row.time.seconds > DAY_S and self.passed_midnight:
            statement = "The rows above have passed midnight already."
            draft.fault(statement, row.line, "time", cure="Write this time from 00:00.", kind="contradiction")
        self.last_timed = row

    def _is_next_day(self, row: Pointing, time: dates.TimeOfDay) -> bool:
        last = self.last_timed
        if not last or not last.time or self.is_sidereal:
            return False
        back_h = (last.time.seconds - time.seconds) / _HOUR_S
        if row.target.lower() != "sun":
            return back_h > _STARS_NEXT_DAY_H
        begins_a_long_set = self.sets_span_hours and row.set != last.set
        if 1 < back_h <= _SUNS_NEXT_DAY_H and not begins_a_long_set:  # this morning's altitude, or tomorrow's?
            statement = "This time is earlier than the one above, so its day is in doubt."
            self.draft.fault(statement, row.line, "date", cure="Write its date.", kind="ambiguous")
        return back_h > _SUNS_NEXT_DAY_H

    def _take_split(self, row: Pointing, text: str, is_dated: bool) -> None:
        draft = self.draft
        if self.header.get("times") and dates.is_bare_time(text):
            statement = "It could be seconds, or in the unit of 'times'."
            draft.fault(statement, row.line, "split", cure="Write it like 65.3s or 1:05.3.", kind="ambiguous")
        if self.stopwatch is None:
            if not draft.states("stopwatch-start"):
                cure = "Add '# stopwatch-start: 2026-12-20 21:00:00'."
                draft.fault("Stopwatch splits need their start.", cure=cure, kind="missing")
            return
        start_date, start = self.stopwatch
        date = start_date or self.date
        split_s = draft.attempt(dates.parse_interval, text, row.line, "split")
        if split_s is None:
            return
        if date is None:
            row.time = start  # so that the missing date is reported
        elif not 0 <= split_s <= 2 * DAY_S:
            draft.fault(f"{quoted(text)} is not between zero and 48 hours.", row.line, "split", cure="Check the split.")
        else:
            row.split_s = split_s
            row.time = start._replace(resolution_s=1.0 if split_s % 1 == 0 else 0.01)
            row.date = date
            if is_dated and not start_date and not self.is_sidereal and start.seconds + split_s >= DAY_S:
                cure = "Give its start with a date."
                draft.fault("The stopwatch runs past midnight.", None, "stopwatch-start", cure=cure)


def read_times(draft: Draft, header: Header, rows: list[Pointing], sets_span_hours: bool) -> None:
    """Fills in `date`, `time` and `planned_utc_s`. With `sets_span_hours`, a new set may go back to the morning."""
    calendar = _Calendar(draft, header, sets_span_hours)
    _check_time_heading(draft, header)
    by_line = {row.line: row for row in rows}
    for line, cells in draft.rows:
        calendar.read(line, cells, by_line.get(line))
    if not calendar.is_sidereal:
        _check_one_date(draft, rows)


def _check_one_date(draft: Draft, rows: list[Pointing]) -> None:
    """The evening's date on the morning's rows would put them a day early."""
    timed = [(row, row.date, row.time.seconds) for row in rows if row.time and row.date and "time" in row.cells]
    steps_back = []
    for (_, date_above, above_s), (row, date, own_s) in itertools.pairwise(timed):
        if date < date_above:  # the rows are in no order, and show nothing
            return
        if date == date_above and own_s < above_s:
            steps_back.append((row, above_s - own_s))
    for row, back_s in steps_back:
        by_turns = row.target.lower() == "sun" and len(steps_back) > 1  # a long day's mornings and evenings, set by set
        if back_s > _UNDATED_MIDNIGHT_H * _HOUR_S and math.isnan(row.planned_utc_s) and not by_turns:
            statement = "The clock passes midnight here, but the date stays the same."
            cure = "From this row on, write the next day's date, or leave the date empty."
            draft.fault(statement, row.line, "date", cure=cure, kind="contradiction")


def clock_in_heading(draft: Draft) -> Clock | None:
    written = draft.units.get("time")
    try:
        return parse_clock(written) if written else None
    except StarpairError:
        return None


def _check_time_heading(draft: Draft, header: Header) -> None:
    """A heading like `time (UTC+1)` must agree with the book's clock."""
    written = draft.units.get("time", "")
    clock = header.get("clock", Clock())
    if re.fullmatch(r"[hms:., ]*|24 ?h", written):
        return
    if clock_in_heading(draft) == clock:
        return
    cure = "Name the clock in '# clock:', and remove the brackets."
    but = f"the book's clock is {clock.name}" if "clock" in header else "the book names no clock"
    statement = f"Its heading says {quoted(written)}, but {but}."
    draft.fault(statement, None, "time", cure=cure, kind="contradiction")
