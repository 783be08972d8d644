"""Each row's date and clock reading, however sparingly the book gives them."""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import itertools
import math
import re

from notation import dates
from notation.clocks import Clock, parse_clock
from notation.errors import StarpairError, quoted
from reduction.reading.header import Header
from reduction.reading.layout import Draft
from reduction.reading.pointings import Pointing
from spherics.units import DAY_S

_DAY = dt.timedelta(days=1)
_HOUR_S = 3600.0


def planned_utc_s(text: str) -> float:
    date, time = dates.parse_stamp(text)
    return dates.midnight_s(date) + time.seconds - (time.offset_s or 0)


def _date_text(cells: dict[str, str]) -> str:
    text = cells.get("date", "")
    return dates.split_stamp(cells.get("time", ""))[0] or dates.split_stamp(text)[0] or text


def spell_out_serials(draft: Draft) -> None:
    """Dates that a spreadsheet has saved as its count of days; beside one, a time under 1 is a fraction of the day."""
    first = None
    counted = False
    if unit := next((u for u in dates.TIME_UNITS if draft.units.get("time") == u != "hms"), None):
        draft.units["time"] = ""
        draft.header.append(("times", unit, None))
    stated = any(key == "times" for key, _, _ in draft.header)
    for k, (key, text, at) in enumerate(draft.header):
        if key == "date" and (found := dates.from_serial(text)):
            first = (at, text, found[0])
            draft.header[k] = (key, found[0], at)
    for line, cells in draft.rows:
        for column in ("date", "time", "planned"):
            if found := dates.from_serial(cells.get(column, "")):
                first = first or (line, cells[column], found[0])
                counted = True
                cells[column] = " ".join(found).strip()
        if counted and not stated and (found := dates.from_serial(f"3652{cells.get('time', '?')}")):
            cells["time"] = found[1] if cells["time"][0] == "0" and found[1] else cells["time"]
    if first:
        statement = f"Dates are a spreadsheet's day numbers: {first[1]} was read as {first[2]}."
        draft.warn(statement, first[0], cure="Check that.", kind="interpreted")


def _order(draft: Draft, header: Header) -> str | None:
    """The order of day and month: as stated, or as shown by a date that can be read only one way."""
    if "date-order" in header:
        return str(header["date-order"])
    for text in dict.fromkeys(_date_text(cells) for _, cells in draft.rows):
        with contextlib.suppress(StarpairError):
            found = dates.date_readings(text)
            if len(found) == 1 and "ymd" not in found:
                return next(iter(found))
    return None


def _planned_date(text: str, planned_s: float) -> dt.date | None:
    """A date that a spreadsheet has respelt, such as 12/5/26, is known by the planned time beside it."""
    if not math.isnan(planned_s):
        near = dates.date_of(planned_s)
        with contextlib.suppress(StarpairError):
            for date in dates.date_readings(text, near.year // 100 * 100).values():
                if abs(date - near) <= _DAY:
                    return date
    return None


def read_times(draft: Draft, header: Header, rows: list[Pointing]) -> None:
    """Fills in `date`, `time` and `planned_utc_s`.

    A row without a date takes the one above, a day later if the clock has passed midnight since.
    """
    parse_date = functools.cache(functools.partial(dates.parse_date, order=_order(draft, header)))
    sidereal = "clock" in header and header["clock"].kind == "sidereal"
    parse_time = functools.partial(dates.parse_time, past_24=not sidereal, unit=header.get("times", "hms"))
    start_date, start = header.get("stopwatch-start", (None, None))
    date: dt.date | None = start_date or header.get("date")
    by_line = {row.line: row for row in rows}
    last: Pointing | None = None
    rolled = False
    paired = header.get("method", "").lower().startswith("corresponding")
    _check_time_heading(draft, header)
    stated = date is not None or any(key == "date" for key, _, _ in draft.header)
    for line, cells in draft.rows:
        row = by_line.get(line)
        text = _date_text(cells)
        planned = draft.attempt(planned_utc_s, cells["planned"], line, "planned") if "planned" in cells else None
        planned_s = math.nan if planned is None else planned
        if text:
            written = _planned_date(text, planned_s) or draft.attempt(parse_date, text, line, "date")
            if written and date and rolled and written < date and planned is None:
                draft.fault(
                    "The rows above have passed midnight.",
                    line,
                    "date",
                    cure="Write the next day's date, or none.",
                    kind="contradiction",
                )
            if written != date or row is None or "time" in cells:
                last = None
            date = written
            stated = True
            rolled = False
        if row is None:
            continue
        row.planned_utc_s = planned_s
        row.date = date
        if "time" in cells:
            row.time = draft.attempt(parse_time, dates.split_stamp(cells["time"])[1], line, "time")
            if row.time and date and last and last.time and not sidereal and _passed_midnight(draft, last, row, paired):
                if rolled:
                    draft.fault(
                        "Midnight passes a second time with no date written.", line, "date", cure="Write the dates."
                    )
                row.date = date = date + _DAY
                rolled = True
            elif row.time and row.time.seconds > DAY_S and rolled:
                draft.fault(
                    "The rows above have passed midnight already.",
                    line,
                    "time",
                    cure="Write this time from 00:00.",
                    kind="contradiction",
                )
            last = row if row.time else last
        elif "split" in cells:
            if header.get("times") and dates.is_bare_time(cells["split"]):
                draft.fault(
                    "It could be seconds, or in the unit of 'times'.",
                    line,
                    "split",
                    cure="Write it like 65.3s or 1:05.3.",
                    kind="ambiguous",
                )
            _split(draft, row, start, start_date or date, sidereal, dated=bool(text) and not start_date)
        elif dates.split_stamp(cells.get("date", ""))[0]:
            draft.fault("The date holds a time.", line, "date", cure="Put the time in the 'time' column.")
        if row.time and not stated:
            draft.fault(
                "The date is missing.",
                line,
                "date",
                cure="Give it in the first row, or as '# date: 2026-12-20'.",
                kind="missing",
            )
            stated = True
    if not sidereal:
        _check_one_date(draft, rows)


def _passed_midnight(draft: Draft, last: Pointing, row: Pointing, paired: bool) -> bool:
    assert last.time and row.time
    back_h = (last.time.seconds - row.time.seconds) / _HOUR_S
    if row.target.lower() != "sun":
        return back_h > 6
    if 1 < back_h <= 16 and (row.set == last.set or not paired):  # this morning's altitude, or tomorrow's?
        draft.fault(
            "This time is earlier than the one above, so its day is in doubt.",
            row.line,
            "date",
            cure="Write its date.",
            kind="ambiguous",
        )
    return back_h > 16


def _split(
    draft: Draft, row: Pointing, start: dates.TimeOfDay | None, date: dt.date | None, sidereal: bool, dated: bool
) -> None:
    if start is None:
        if not any(key == "stopwatch-start" for key, _, _ in draft.header):
            draft.fault(
                "Stopwatch splits need their start.",
                cure="Add '# stopwatch-start: 2026-12-20 21:00:00'.",
                kind="missing",
            )
        return
    text = row.cells["split"]
    split_s = draft.attempt(dates.parse_interval, text, row.line, "split")
    if split_s is None or date is None:
        row.time = start if split_s is not None else None
    elif not 0 <= split_s <= 2 * DAY_S:
        draft.fault(f"{quoted(text)} is not between zero and 48 hours.", row.line, "split", cure="Check the split.")
    else:
        row.split_s = split_s
        row.time = start._replace(resolution_s=1.0 if split_s % 1 == 0 else 0.01)
        row.date = date
        if dated and not sidereal and start.seconds + split_s >= DAY_S:
            draft.fault(
                "The stopwatch runs past midnight.", None, "stopwatch-start", cure="Give its start with a date."
            )


def _check_one_date(draft: Draft, rows: list[Pointing]) -> None:
    """The evening's date on the morning's rows would put them a day early."""
    timed = [(row, row.date, row.time.seconds) for row in rows if row.time and row.date and "time" in row.cells]
    steps = list(itertools.pairwise(timed))
    if any(after[1] < before[1] for before, after in steps):  # the rows are in no order, and show nothing
        return
    back = [(row, before - after) for (_, day, before), (row, date, after) in steps if date == day and after < before]
    for row, seconds in back:
        by_turns = row.target.lower() == "sun" and len(back) > 1  # a long day's mornings and evenings, set by set
        if seconds > 15 * _HOUR_S and math.isnan(row.planned_utc_s) and not by_turns:
            draft.fault(
                "The clock passes midnight here, but the date stays the same.",
                row.line,
                "date",
                cure="From this row on, write the next day's date, or leave the date empty.",
                kind="contradiction",
            )


def _check_time_heading(draft: Draft, header: Header) -> None:
    """A heading like `time (UTC+1)` must agree with the book's clock."""
    written = draft.units.get("time", "")
    clock = header.get("clock", Clock())
    if re.fullmatch(r"[hms:., ]*|24 ?h", written):
        return
    with contextlib.suppress(StarpairError):
        if parse_clock(written) == clock:
            return
    cure = "Name the clock in '# clock:', and remove the brackets."
    draft.fault(
        f"Its heading says {quoted(written)}, but the book's clock is {clock.name}.",
        None,
        "time",
        cure=cure,
        kind="contradiction",
    )
