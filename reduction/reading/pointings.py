"""The readings in a book's rows."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from notation import angles, units
from notation.dates import TimeOfDay
from notation.errors import StarpairError, choose, quoted
from notation.fieldbook import MARK, is_mark
from reduction.reading.header import WEATHER, Header, angle_unit, number
from reduction.reading.layout import Draft
from spherics.instrument import level_tilt_divisions

NAN = math.nan
VERTICAL = ("zenith", "altitude", "double-altitude")
_READINGS = ("time", "split", "hz", "angle", *VERTICAL, "distance", "offset", "micrometer")
_LEVELS = (("level-left", "level-right"), ("level-left-2", "level-right-2"))
_ALTITUDE_LEVEL = ("level-front", "level-back")
_DIRECT = ("d", "dir", "direct", "directo", "directa")
_FACES = dict.fromkeys(("i", "1", "l", "fl", "cl", "kl", "left", "b", "biasa", *_DIRECT), 1) | dict.fromkeys(
    ("ii", "2", "r", "fr", "cr", "kr", "right", "lb", "luarbiasa", "reverse", "reversed", "inv", "inverted", "inverse"),
    -1,
)
_CIRCLE_WEST = dict.fromkeys(("w", "west"), 1) | dict.fromkeys(("e", "east", "o", "ost"), -1)
_LIMBS = {
    "centre": (0, 0, 0, 0), "center": (0, 0, 0, 0), "left": (-1, 0, 0, 0), "right": (1, 0, 0, 0),
    "upper": (0, 1, 0, 0), "top": (0, 1, 0, 0), "lower": (0, -1, 0, 0), "bottom": (0, -1, 0, 0),
    "near": (0, 0, 1, 0), "far": (0, 0, -1, 0), "leading": (0, 0, 0, 1), "trailing": (0, 0, 0, -1),
    "preceding": (0, 0, 0, 1), "following": (0, 0, 0, -1),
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
    circle_west: int = 0  # in place of the face: +1 with the vertical circle on the west, -1 on the east
    limb: tuple[int, ...] = (0, 0, 0, 0)  # right, up, toward the mark, leading
    side: str = ""
    thread: int = 0
    hz: float = NAN  # clockwise
    vertical: float = NAN  # as read, in whichever column
    zenith: float = NAN  # what that means: the zenith distance
    zenith_point: float = NAN  # a rough one, where it is to be solved for
    micrometer: float = NAN  # turns
    bubble: tuple[float, float] | None = None  # the altitude level's ends: front, back
    distance: float = NAN
    tilt: float = NAN
    offset: float = NAN
    pressure: float = NAN
    temperature: float = NAN
    humidity: float = NAN


def holds_reading(cells: dict[str, str]) -> bool:
    """False for a star lost to cloud. A mark in a clamped vertical may have only its tilt read."""
    if any(column in cells for column in _READINGS):
        return True
    return is_mark(cells.get("target", "")) and ("tilt" in cells or "level-left" in cells)


def _face_word(text: str) -> str:
    return re.sub(r"^(face|circle|kreis|f(?=[12i]))|[\s.-]|(?<=\d)[.,]0+$", "", text.lower())


def _face(inverted: bool, text: str) -> tuple[int, int]:
    """The face, or else the circle's side. With `inverted`, the book pairs I with D."""
    word = _face_word(text)
    if word not in _FACES and word not in _CIRCLE_WEST:
        raise StarpairError(
            f"{quoted(text)} is not a face.", cure="Write I or II, 1/2, L/R, D/R, D/I, B/LB, W/E or W/O."
        )
    return -1 if inverted and word == "i" else _FACES.get(word, 0), _CIRCLE_WEST.get(word, 0)


def _i_is_inverted(draft: Draft) -> bool:
    words = {_face_word(text) for text in {cells.get("face", "") for _, cells in draft.rows}}
    inverted = "i" in words and not words.isdisjoint(_DIRECT)
    if inverted and any(_FACES.get(word) == -1 for word in words):
        cure = "Keep to one pair of words in the book: I and II, or D and I."
        draft.fault("Beside D, the I could be face I or 'inverted'.", None, "face", cure=cure, kind="ambiguous")
    return inverted


def _limb(text: str) -> tuple[int, ...]:
    words = [_LIMBS[choose(word, _LIMBS, "limb")] for word in re.split(r"[\s_/-]+", text)]
    right, up, toward, leading = (sum(axis) for axis in zip(*words, strict=True))
    if len(words) > 1 and (len(words) > 2 or not ((right or leading) and up)):
        raise StarpairError(f"{quoted(text)} is not a limb.", cure="Write one, or a pair such as upper-left.")
    return right, up, toward, leading


def _side(text: str) -> str:
    sides = ("east", "west", "north", "south", "upper", "lower")
    return choose({side[0]: side for side in sides[:4]}.get(text.lower(), text), sides, "side")


def _thread(text: str) -> int:
    if not (match := re.fullmatch(r"(0?[1-9]\d?)([.,]0+)?", text, re.ASCII)):
        raise StarpairError(
            f"{quoted(text)} is not one of the book's threads.", cure="Give its number in the header's list."
        )
    return int(match[1])


class _Reader:
    def __init__(self, draft: Draft, header: Header) -> None:
        self.draft = draft
        self.header = header
        self.line = 0
        small = number(-7200, 7200, units.SMALL_ANGLE)
        self.parsers: dict[str, Callable[[str], Any]] = {
            "face": partial(_face, _i_is_inverted(draft)),
            "limb": _limb,
            "side": _side,
            "thread": _thread,
            "hz": self._angle("hz", -360, 361),
            "zenith": self._angle("zenith", 0, 360),
            "angle": self._angle("angle", -360, 360),
            "altitude": self._angle("altitude", -90, 360),
            "double-altitude": self._angle("double-altitude", 0, 180),
            "micrometer": number(-1000, 1000, units.TURNS),
            "distance": self._angle("distance", 0, 180),
            "tilt": small,
            "offset": small,
            **{column: number(-500, 500, units.DIVISIONS) for ends in (*_LEVELS, _ALTITUDE_LEVEL) for column in ends},
            **WEATHER,
        }

    def _angle(self, column: str, low: float, high: float) -> Callable[[str], float]:
        written = self.draft.units.get(column)
        unit = self.header.get("angles")
        written = None if written in ("mil", "mils") and unit == "mil-6000" else written
        if written and angle_unit(written) != (unit or angle_unit(written)):
            self.draft.fault(
                f"Its heading says {written}, but 'angles' says {unit}.",
                None,
                column,
                cure="Make them agree.",
                kind="contradiction",
            )
        unit = angle_unit(written) if written else unit or "dms"

        def carried(statement: str) -> None:
            self.draft.warn(statement, self.line, column, cure="Check the reading.", kind="interpreted")

        def parse(text: str) -> float:
            value = angles.parse_angle(text, unit, warn=carried)
            if not low <= value <= high:
                cure = "Check it and its unit, which '# angles:' gives."
                raise StarpairError(f"{quoted(text)} lies outside {low}° to {min(high, 360)}°.", cure=cure)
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
        bubble = tuple(values.pop(column, None) for column in _ALTITUDE_LEVEL)
        values["face"], values["circle_west"] = values.get("face", (0, 0))
        for field, columns in (("vertical", VERTICAL), ("hz", ("hz", "angle"))):
            if len(given := [column for column in columns if column in values]) > 1:
                self.draft.fault(
                    f"Both {given[0]} and {given[1]} are given.", line, given[1], cure="Keep one.", kind="contradiction"
                )
            values[field] = ([values.pop(column) for column in given] or [NAN])[0]
        values["hz"] *= -1 if self.header.get("circle") == "anticlockwise" and "hz" in cells else 1
        row = Pointing(line, cells, label, " ".join(cells.get("target", "").split()), **values)
        if is_mark(row.target):
            row.mark = row.target.partition(":")[2].strip()
        if not row.target or row.mark == "":
            self.draft.fault(
                "The target is missing.", line, "target", cure="Write a star, Sun or mark:NAME.", kind="missing"
            )
        if bubble != (None, None) and self._level_is_whole(line, [bubble], "level-front", "both ends of the bubble"):
            row.bubble = bubble[0], bubble[1]
        if levels != [(None, None)] * 2:
            row.tilt = self._level_tilt(row, levels)
        return row

    def _level_is_whole(self, line: int, ends: list[tuple[Any, ...]], column: str, needed: str) -> bool:
        if "level-value" not in self.header:
            self.draft.fault(
                "Level readings need the level's value.", cure="Add '# level-value: ARCSECONDS'.", kind="missing"
            )
        elif any(None in pair for pair in ends):
            self.draft.fault("A level reading is missing.", line, column, cure=f"Give {needed}.", kind="missing")
        else:
            return True
        return False

    def _level_tilt(self, row: Pointing, levels: list[tuple[Any, Any]]) -> float:
        from_end = self.header.get("level-scale") == "end"
        ends = [pair for pair in levels if from_end or pair != (None, None)]
        needed = "both ends of the bubble" + ", in both positions of the level" * from_end
        if not math.isnan(row.tilt):
            self.draft.fault(
                "Both a tilt and level readings are given.", row.line, "tilt", cure="Keep one.", kind="contradiction"
            )
        elif self._level_is_whole(row.line, list(ends), "level-left", needed):
            return float(self.header["level-value"]) * level_tilt_divisions(ends, from_end)
        return NAN


def read_pointings(draft: Draft, header: Header) -> list[Pointing]:
    """The rows that hold readings. An empty `set` repeats the one above; so does a further thread's pointing."""
    if "target" not in draft.columns:
        draft.fault("The table has no 'target' column.", cure="Add one that names each star or mark.", kind="missing")
        return []
    reader = _Reader(draft, header)
    rows: list[Pointing] = []
    label = ""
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
    return rows


def with_marks(header: Header, rows: list[Pointing]) -> list[Pointing]:
    """An `angle` stands for two pointings: one at the mark with the circle at zero, and one at its own target."""
    name = header.get("mark", "mark").removeprefix(MARK)
    found = []
    for row in rows:
        if "angle" in row.cells:
            cells = {column: text for column, text in row.cells.items() if column in ("angle", "face", "date")}
            own = Pointing(row.line, cells, row.set, MARK + name, name, row.date, row.time, row.split_s, hz=0.0)
            found.append(replace(own, face=row.face, circle_west=row.circle_west))
        found.append(row)
    return found
