"""A separate log of exact times, merged with an instrument's pointings.

The log is a small field book: a `time` column, with `date` if need be, and perhaps a `point` column.
"""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from notation.angles import format_hms
from notation.dates import midnight_s, offset_text, split_stamp
from notation.errors import StarpairError, note, quoted
from notation.table_files import InputFile
from reduction.instruments.shot import Shot
from reduction.pipeline import interpreted
from reduction.reading.pointings import Pointing
from reduction.reading.raw_book import Draft, HeaderLine, Row
from reduction.reading.synonyms import column_name
from reduction.reading.table_layout import read_draft
from spherics.units import DAY_S, SIDEREAL_RATE, wrap

_UNNAMED = "?"
_DRIFT_S = 120  # a pointing may be stored this long after it was timed


def is_dated(log: Draft) -> bool:
    stamps = [entry.text for entry in log.header if entry.key == "stopwatch-start"]
    stamps += [cells.get("time", "") for _, cells in log.rows]
    return "date" in log.columns or log.states("date") or any(split_stamp(stamp).date for stamp in stamps)


def days_off(matched: dict[int, Pointing], shots: list[Shot], universal: bool) -> int:
    """The whole days that would bring the log nearest to the instrument's own stamps."""
    for i, row in matched.items():
        if row.date and row.time and (stamp_s := shots[i].stamp_s(universal)) is not None:
            return round((stamp_s - midnight_s(row.date) - row.time.seconds - row.split_s) / 86400)
    return 0


def read_log(
    source: InputFile, first_date: dt.date | None, keys: Mapping[str, list[str]]
) -> tuple[Draft, list[Pointing]]:
    """Of the `keys` that are given for the book, those that say how times are written hold for the log too."""
    draft = read_draft(
        source,
        {key: values for key, values in keys.items() if key in ("stopwatch-start", "date-order", "times")},
        is_heading=lambda cells: bool({"time", "split"} & set(map(column_name, cells))) and cells[0][:1] != "#",
        headless="Begin the timing log with a line like: date,time,point.",
    )
    assumed = [HeaderLine("date", first_date.isoformat(), None)] if first_date and not is_dated(draft) else []
    rows = [Row(line, {"target": _UNNAMED} | cells) for line, cells in draft.rows]
    as_a_book = replace(draft, header=draft.header + assumed, columns=[*draft.columns, "target"], rows=rows)
    book = interpreted(as_a_book)
    book.draft.check()
    return replace(draft, warnings=book.draft.warnings), [row for row in book.rows if row.time]


def match(name: str, log: list[Pointing], shots: list[Shot], celestial: list[bool]) -> dict[int, Pointing]:
    """Each logged time's pointing: by the point's name if the log gives it, or else the stars' pointings in order."""
    entries = defaultdict[str, list[Pointing]](list)
    places = defaultdict[str, list[int]](list)
    for row in log:
        entries[row.target.lower()].append(row)
    times_all = len(log) in (len(shots), sum(not shot.withdrawn for shot in shots)) and len(log) != sum(celestial)
    for i, shot in enumerate(shots):
        if _UNNAMED not in entries:
            places[shot.point.lower()].append(i)
        elif celestial[i] or not any(celestial) or times_all:
            places[_UNNAMED].append(i)
    for point, rows in entries.items():  # the log may or may not hold the times of withdrawn pointings
        if len(rows) != len(places[point]):
            places[point] = [i for i in places[point] if not shots[i].withdrawn]
    faults = []
    for point, rows in entries.items():
        if len(rows) != len(places[point]):
            times = f"{len(rows)} times" if point == _UNNAMED else f"{len(rows)} times for {quoted(point)}"
            statement = f"It has {times}, but the instrument recorded {len(places[point])} pointings to match."
            cure = "Give each pointing one time, and name its point."
            faults.append(note("contradiction", statement, cure, file=name, line=rows[0].line))
    if faults or not log:
        raise StarpairError(*faults or [note("input", "It holds no times.", "Check the file.", file=name)])
    return {i: row for point, rows in entries.items() for i, row in zip(places[point], rows, strict=True)}


def out_of_step(matched: dict[int, Pointing], shots: list[Shot]) -> list[int]:
    """Lines of the log whose distance from the instrument's own stamp is unlike the others'."""
    apart = {
        row.line: row.time.seconds + row.split_s - stamp_s
        for i, row in matched.items()
        if row.time and (stamp_s := shots[i].stamp_s(False)) is not None
    }
    usual = sorted(apart.values())[len(apart) // 2] if apart else 0
    return [line for line, seconds in apart.items() if abs(wrap(seconds - usual, DAY_S)) > _DRIFT_S]


def logged_cells(row: Pointing, sidereal: bool) -> dict[str, str]:
    assert row.time and row.date
    if "time" in row.cells:
        return {"date": row.date.isoformat(), "time": split_stamp(row.cells["time"]).time}
    days, seconds = divmod(round(row.time.seconds + row.split_s * (SIDEREAL_RATE if sidereal else 1), 4), 86400)
    return {
        "date": (row.date + dt.timedelta(days=0 if sidereal else days)).isoformat(),
        "time": format_hms(seconds, 4) + ("" if row.time.offset_s is None else offset_text(row.time.offset_s)),
    }
