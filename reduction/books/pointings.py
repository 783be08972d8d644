"""The readings in a book's rows."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from notation import angles
from notation.dates import TimeOfDay
from notation.errors import StarpairError, choose, quoted
from notation.fieldbook import MARK
from reduction.books.header import ARCSEC_UNITS, WEATHER, Header, angle_unit, number
from reduction.books.layout import Draft
from spherics.instrument import level_tilt_divisions

NAN = math.nan
_READINGS = ("time", "split", "hz", "zenith", "altitude", "distance", "offset")
_LEVELS = (("level-left", "level-right"), ("level-left-2", "level-right-2"))
_FACES = dict.fromkeys(("i", "1", "l", "d", "fl", "cl", "left", "direct"), 1) | dict.fromkeys(
    ("ii", "2", "r", "fr", "cr", "right", "reverse", "reversed"), -1
)
_LIMBS = {
    "centre": (0, 0, 0), "center": (0, 0, 0), "left": (-1, 0, 0), "right": (1, 0, 0), "upper": (0, 1, 0),
    "top": (0, 1, 0), "lower": (0, -1, 0), "bottom": (0, -1, 0), "near": (0, 0, 1), "far": (0, 0, -1),
}  # fmt: skip


@dataclass(slots=True)
class Pointing:
    """One row that holds an observation. Angles are degrees, small ones arcseconds; NaN where there is none."""

    line: int
    cells: dict[str, str]
    set: str
    target: str
    mark: str | None = None
    date: dt.date | None = None
    time: TimeOfDay | None = None
    split_s: float = 0.0  # stopwatch time after `time`
    planned_utc_s: float = NAN
    face: int = 0  # +1, -1, or 0 in a book without faces
    limb: tuple[int, int, int] = (0, 0, 0)  # right, up, toward the mark
    side: str = ""
    thread: int = 0
    hz: float = NAN
    zenith: float = NAN  # as in face I
    distance: float = NAN
    tilt: float = NAN
    offset: float = NAN
    pressure: float = NAN
    temperature: float = NAN
    humidity: float = NAN


def is_mark(target: str) -> bool:
    return target.lower().replace(" ", "").startswith(MARK)


def holds_reading(cells: dict[str, str]) -> bool:
    """False for a star lost to cloud. A mark in a clamped vertical may have only its tilt read."""
    if any(column in cells for column in _READINGS):
        return True
    return is_mark(cells.get("target", "")) and ("tilt" in cells or "level-left" in cells)


def _face(text: str) -> int:
    face = _FACES.get(re.sub(r"^(face|f(?=[12i]))|[\s.-]|(?<=\d)[.,]0+$", "", text.lower()))
    if not face:
        raise StarpairError(f"{quoted(text)} is not a face. Write I or II, 1 or 2, L or R, D or R, or FL or FR.")
    return face


def _limb(text: str) -> tuple[int, int, int]:
    words = [_LIMBS[choose(word, _LIMBS, "limb")] for word in re.split(r"[\s_/-]+", text)]
    right, up, toward = (sum(axis) for axis in zip(*words, strict=True))
    if len(words) > 1 and (len(words) > 2 or not (right and up)):
        raise StarpairError(f"{quoted(text)} is not a limb. Write one, or a pair such as upper-left.")
    return right, up, toward


def _side(text: str) -> str:
    return choose({"e": "east", "w": "west"}.get(text.lower(), text), ("east", "west", "upper", "lower"), "side")


def _thread(count: int, text: str) -> int:
    if not re.fullmatch(r"\d{1,3}", text, re.ASCII) or not 1 <= int(text) <= count:
        have = f"Give a number from 1 to {count}." if count else "List the distances in '# threads: -30, 0, 30'."
        raise StarpairError(f"{quoted(text)} is not one of the book's threads. {have}")
    return int(text)


class _Reader:
    def __init__(self, draft: Draft, header: Header) -> None:
        self.draft, self.header = draft, header
        self.line = 0
        small, threads = number(-7200, 7200, ARCSEC_UNITS), len(header.get("threads", ()))
        self.parsers: dict[str, Callable[[str], Any]] = {
            "face": _face,
            "limb": _limb,
            "side": _side,
            "thread": lambda text: _thread(threads, text),
            "hz": self._angle("hz", -360, 361),
            "zenith": self._angle("zenith", 0, 360),
            "altitude": self._angle("altitude", -90, 90),
            "distance": self._angle("distance", 0, 180),
            "tilt": small,
            "offset": small,
            **{column: number(-500, 500, ("divisions",)) for ends in _LEVELS for column in ends},
            **WEATHER,
        }

    def _angle(self, column: str, low: float, high: float) -> Callable[[str], float]:
        written, unit = self.draft.units.get(column), self.header.get("angles")
        if written and angle_unit(written) != (unit or angle_unit(written)):
            self.draft.fault(f"Its heading says {written}, but 'angles' says {unit}. Make them agree.", None, column)
        unit = angle_unit(written) if written else unit or "dms"

        def parse(text: str) -> float:
            value = angles.parse_angle(text, unit, warn=lambda message: self.draft.warn(message, self.line, column))
            if not low <= value <= high:
                raise StarpairError(f"{quoted(text)} lies outside {low}° to {min(high, 360)}°. Check it and its unit.")
            return value

        return parse

    def read(self, line: int, cells: dict[str, str], label: str) -> Pointing:
        self.line = line
        values = {
            column: value
            for column, text in cells.items()
            if column in self.parsers
            and (value := self.draft.attempt(self.parsers[column], text, line, column)) is not None
        }
        levels = [(values.pop(left, None), values.pop(right, None)) for left, right in _LEVELS]
        if "altitude" in values:
            if "zenith" in values:
                self.draft.fault("Both a zenith distance and an altitude are given. Keep one.", line, "altitude")
            values["zenith"] = 90 - values.pop("altitude")
        row = Pointing(line, cells, label, " ".join(cells.get("target", "").split()), **values)
        if is_mark(row.target):
            row.mark = row.target.partition(":")[2].strip()
        if not row.target or row.mark == "":
            self.draft.fault("The target is missing. Write a star, Sun or mark:NAME.", line, "target")
        if row.zenith > 180:
            if row.face == 1:
                self.draft.warn(
                    "Face I is written, but a zenith reading over 180° is face II; taken as II.", line, "face"
                )
            row.face, row.zenith = -1, 360 - row.zenith
        elif not row.face and "zenith" in cells:
            row.face = 1
        if row.thread:
            row.offset = values.get("offset", 0) + (row.face or 1) * self.header["threads"][row.thread - 1]
        if levels != [(None, None)] * 2:
            row.tilt = self._level_tilt(row, levels)
        return row

    def _level_tilt(self, row: Pointing, levels: list[tuple[Any, Any]]) -> float:
        ends = [pair for pair in levels if pair != (None, None)]
        from_end = self.header.get("level-scale") == "end"
        if "level-value" not in self.header:
            self.draft.fault("Level readings need the level's value. Add '# level-value: ARCSECONDS'.")
        elif not math.isnan(row.tilt):
            self.draft.fault("Both a tilt and level readings are given. Keep one.", row.line, "tilt")
        elif any(None in pair for pair in ends) or (from_end and len(ends) < 2):
            needed = "both ends of the bubble" + (", in both positions of the level" if from_end else "")
            self.draft.fault(f"A level reading is missing. Give {needed}.", row.line, "level-left")
        else:
            return float(self.header["level-value"]) * level_tilt_divisions(ends, from_end)
        return NAN


def read_pointings(draft: Draft, header: Header) -> list[Pointing]:
    """The rows that hold readings. An empty `set` repeats the one above; so does a further thread's pointing."""
    if "target" not in draft.columns:
        draft.fault("The table has no 'target' column. Add one that names each star or mark.")
        return []
    reader, rows, label = _Reader(draft, header), list[Pointing](), ""
    for line, cells in draft.rows:
        label = cells.get("set", label)
        if not holds_reading(cells):
            continue
        if "thread" in cells and rows and rows[-1].thread and rows[-1].set == label:
            above = rows[-1].cells
            if all(cells.get(column, above.get(column)) == above.get(column) for column in ("target", "face")):
                shared = ["target", "face", "hz"] + ["tilt", *sum(_LEVELS, ())] * cells.keys().isdisjoint(_LEVELS[0])
                cells = {column: above[column] for column in shared if column in above} | cells
        rows.append(reader.read(line, cells, label))
    if any(row.face < 0 for row in rows):
        for row in rows:
            if not row.face and "face" not in row.cells:
                draft.fault("The face is missing, in a book that uses both. Write I or II.", row.line, "face")
    return rows
