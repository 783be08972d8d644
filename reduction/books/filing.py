"""Readings that were written in another star's row, as the planned times show."""

from __future__ import annotations

import contextlib
from typing import NamedTuple

import numpy as np

from notation.errors import Fault, StarpairError, note
from notation.fieldbook import is_mark
from reduction.reading.calendar import planned_utc_s
from reduction.reading.written import Written
from spherics.units import Array

_PUNCTUAL_S = 30.0
_KEPT_TO_PROGRAMME = 0.7  # the share of the rows that must be punctual for some star


class _Planned(NamedTuple):
    utc_s: float
    line: int
    target: str


def misfiled(book: Written, utc_s: Array) -> list[Fault]:
    """`utc_s` is each row's time, or NaN. Only a night that kept to its programme can show anything."""
    own_s = np.array([np.nan if row.mark else row.planned_utc_s for row in book.rows])
    timed = np.flatnonzero(~np.isnan(utc_s) & ~np.isnan(own_s))
    astray = timed[np.abs(utc_s - own_s)[timed] > 3 * _PUNCTUAL_S]
    if not len(astray):
        return []
    plan = []
    for line, cells in book.draft.rows:
        if "planned" in cells and not is_mark(cells.get("target", "mark:")):
            with contextlib.suppress(StarpairError):
                plan.append(_Planned(planned_utc_s(cells["planned"]), line, cells["target"]))
    plan.sort()
    planned_s = np.array([entry.utc_s for entry in plan])
    nearest = np.searchsorted((planned_s[1:] + planned_s[:-1]) / 2, np.nan_to_num(utc_s))
    punctual = np.abs(planned_s[nearest] - utc_s) < _PUNCTUAL_S
    if punctual[timed].mean() <= _KEPT_TO_PROGRAMME:
        return []
    faults = []
    for i in astray[punctual[astray]].tolist():
        _, line, target = plan[nearest[i]]
        row = book.rows[i]
        if target != row.target:
            message = f"This row looks misfiled: it names {row.target}, but its time is that planned for {target}."
            cure = f"Move its readings to line {line}."
            faults.append(note("misfiled", message, cure, file=book.name, line=row.line))
    return faults
