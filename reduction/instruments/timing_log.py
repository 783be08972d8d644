"""A separate log of exact times, merged with an instrument's pointings.

The log is a small field book: a `time` column, with `date` if need be, and perhaps a `point` column.
"""

from __future__ import annotations

import datetime as dt
from collections import defaultdict
from dataclasses import replace

from reduction.books import interpret
from reduction.books.cells import Source
from reduction.books.layout import Draft, read_draft
from reduction.books.pointings import Pointing
from reduction.books.spelling import column_name
from reduction.instruments.shot import Shot
from spherics.angles import format_hms
from spherics.errors import Fault, StarpairError, quoted

_UNNAMED = "?"
_DRIFT_S = 120  # a pointing may be stored this long after it was timed


def read_log(source: Source, first_date: dt.date | None) -> tuple[Draft, list[Pointing]]:
    draft = read_draft(
        source, is_heading=lambda cells: bool({"time", "split"} & set(map(column_name, cells))) and cells[0][:1] != "#"
    )
    dated = "date" in draft.columns or any(key == "date" for key, _, _ in draft.header)
    assumed = [("date", first_date.isoformat(), None)] if first_date and not dated else []
    rows = [(line, {"target": _UNNAMED} | cells) for line, cells in draft.rows]
    book = interpret(replace(draft, header=draft.header + assumed, columns=[*draft.columns, "target"], rows=rows))
    book.draft.check()
    return draft, [row for row in book.rows if row.time]


def match(name: str, log: list[Pointing], shots: list[Shot], celestial: list[bool]) -> dict[int, Pointing]:
    """Each logged time's pointing: by the point's name if the log gives it, or else the stars' pointings in order."""
    entries, places = defaultdict[str, list[Pointing]](list), defaultdict[str, list[int]](list)
    for row in log:
        entries[row.target.lower()].append(row)
    for i, shot in enumerate(shots):
        if _UNNAMED not in entries:
            places[shot.point.lower()].append(i)
        elif celestial[i] or not any(celestial) or len(log) == len(shots):
            places[_UNNAMED].append(i)
    faults = [
        Fault(
            f"It has {len(rows)} times{'' if point == _UNNAMED else f' for {quoted(point)}'}, but the instrument "
            f"recorded {len(places[point])} pointings to match. Give each pointing one time, and name its point.",
            name, rows[0].line,
        )
        for point, rows in entries.items() if len(rows) != len(places[point])
    ]  # fmt: skip
    if faults or not log:
        raise StarpairError(*faults or [Fault("It holds no times. Check the file.", name)])
    return {i: row for point, rows in entries.items() for i, row in zip(places[point], rows, strict=True)}


def out_of_step(matched: dict[int, Pointing], shots: list[Shot]) -> list[int]:
    """Lines of the log whose distance from the instrument's own stamp is unlike the others'."""
    apart = {
        row.line: row.time.seconds + row.split_s - (time.hour * 3600 + time.minute * 60 + time.second)
        for i, row in matched.items()
        if row.time and (time := shots[i].time)
    }
    usual = sorted(apart.values())[len(apart) // 2] if apart else 0
    return [line for line, seconds in apart.items() if abs((seconds - usual + 43200) % 86400 - 43200) > _DRIFT_S]


def logged_cells(row: Pointing, sidereal: bool) -> dict[str, str]:
    assert row.time and row.date
    if not row.split_s:
        return {
            "date": row.date.isoformat(),
            "time": row.cells["time"] if "time" in row.cells else format_hms(row.time.seconds, 4),
        }
    days, seconds = divmod(round(row.time.seconds + row.split_s * (1.00273790935 if sidereal else 1), 4), 86400)
    return {"date": (row.date + dt.timedelta(days=0 if sidereal else days)).isoformat(), "time": format_hms(seconds, 4)}
