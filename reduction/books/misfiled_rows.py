"""Readings that were written in another star's row, as the planned times show."""

from __future__ import annotations

import contextlib
import math
from typing import NamedTuple

import numpy as np

from notation.errors import Fault, StarpairError, note
from notation.fieldbook_keys import is_mark
from reduction.books.sets_and_nights import nearest
from reduction.reading.dates_and_times import planned_utc_s
from reduction.reading.parsed_book import Written
from spherics.units import Array

_PUNCTUAL_S = 30.0
_KEPT_TO_PROGRAMME = 0.7  # the share of the rows that must be punctual for some star


class _Planned(NamedTuple):
    utc_s: float
    line: int
    target: str


def _plan(book: Written) -> list[_Planned]:
    """Every star of the programme, observed or not, in order of time."""
    already_read_s = {row.line: row.planned_utc_s for row in book.rows if not math.isnan(row.planned_utc_s)}
    plan = []
    for line, cells in book.draft.rows:
        if "planned" in cells and not is_mark(cells.get("target", "mark:")):
            with contextlib.suppress(StarpairError):
                utc_s = already_read_s[line] if line in already_read_s else planned_utc_s(cells["planned"])
                plan.append(_Planned(utc_s, line, cells["target"]))
    return sorted(plan)


def misfiled(book: Written, utc_s: Array) -> list[Fault]:
    """`utc_s` is each row's time, or NaN. Only a night that kept to its programme can show anything."""
    own_s = np.array([np.nan if row.mark else row.planned_utc_s for row in book.rows])
    timed = np.flatnonzero(~np.isnan(utc_s) & ~np.isnan(own_s))
    astray = timed[np.abs(utc_s - own_s)[timed] > 3 * _PUNCTUAL_S]
    if not len(astray):
        return []
    plan = _plan(book)
    planned_s = np.array([entry.utc_s for entry in plan])
    due = nearest(planned_s, np.nan_to_num(utc_s))
    punctual = np.abs(planned_s[due] - utc_s) < _PUNCTUAL_S
    if punctual[timed].mean() <= _KEPT_TO_PROGRAMME:
        return []
    faults = []
    for i in astray[punctual[astray]].tolist():
        _, line, target = plan[due[i]]
        row = book.rows[i]
        if target != row.target:
            message = f"This row looks misfiled: it names {row.target}, but its time is that planned for {target}."
            cure = f"Move its readings to line {line}."
            faults.append(note("misfiled", message, cure, file=book.name, line=row.line))
    return faults
