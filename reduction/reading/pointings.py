"""The readings in a book's rows."""

from __future__ import annotations

import datetime as dt
import itertools
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, cast

from notation import angles, units
from notation.dates import TimeOfDay
from notation.errors import StarpairError, choose, quoted
from notation.fieldbook_keys import MARK, is_mark, spoken
from reduction.reading.header import WEATHER, angle_unit, number
from reduction.reading.header_types import Header
from reduction.reading.raw_book import Draft
from spherics.instrument import level_tilt_divisions

NAN = math.nan
_SAMPLE = 60  # cells, which show in how many digits a column is written
VERTICAL = ("zenith", "altitude", "double-altitude")
_READINGS = ("time", "split", "hz", "angle", *VERTICAL, "distance", "offset", "micrometer")
_LEVELS = (("level-left", "level-right"), ("level-left-2", "level-right-2"))
_ALTITUDE_LEVEL = ("level-front", "level-back")
_DIRECT = ("d", "dir", "direct", "directo", "directa")
_FIRST_FACE = ("i", "1", "l", "fl", "cl", "kl", "left", "b", "biasa", *_DIRECT)
_SECOND_FACE = (
    "ii", "2", "r", "fr", "cr", "kr", "right", "lb", "luarbiasa", "reverse", "reversed", "inv", "inverted", "inverse",
)  # fmt: skip
_FACES = dict.fromkeys(_FIRST_FACE, 1) | dict.fromkeys(_SECOND_FACE, -1)
_CIRCLE_WEST = dict.fromkeys(("w", "west"), 1) | dict.fromkeys(("e", "east", "o", "ost"), -1)


class Limb(NamedTuple):
    """Which edge of a disc, as on the sky. Each is +1, -1 for the opposite edge, or 0."""

    right: int = 0
    up: int = 0
    toward: int = 0  # the mark, for a sextant
    leading: int = 0  # which the sky's motion turns into one of the first two


class _Face(NamedTuple):
    """The fields of `Pointing` that the column gives."""

    face: int = 0
    circle_west: int = 0


_NO_FACE = _Face()
_UNREAD = (None, None)  # a bubble's two ends
CENTRE = Limb()
LIMBS = {
    "centre": CENTRE,
    "center": CENTRE,
    "left": Limb(right=-1),
    "right": Limb(right=1),
    "upper": Limb(up=1),
    "top": Limb(up=1),
    "lower": Limb(up=-1),
    "bottom": Limb(up=-1),
    "ul": Limb(up=1),
    "ll": Limb(up=-1),
    "near": Limb(toward=1),
    "far": Limb(toward=-1),
    "leading": Limb(leading=1),
    "trailing": Limb(leading=-1),
    "preceding": Limb(leading=1),
    "following": Limb(leading=-1),
}
_BODY_AND_LIMB = re.compile(r"(sun|moon)[\s_,(-]*([ul]\.?l\.?|upper|lower|left|right)(?:[\s_-]limb)?\)?", re.IGNORECASE)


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
    limb: Limb = CENTRE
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


def _face(inverted: bool, text: str) -> _Face:
    """The face, or else the circle's side. With `inverted`, the book pairs I with D."""
    word = _face_word(text)
    if word not in _FACES and word not in _CIRCLE_WEST:
        raise StarpairError(
            f"{quoted(text)} is not a face.", cure="Write I or II, 1/2, L/R, D/R, D/I, B/LB, W/E or W/O."
        )
    if inverted and word == "i":
        return _Face(-1)
    return _Face(_FACES.get(word, 0), _CIRCLE_WEST.get(word, 0))


def _i_is_inverted(draft: Draft) -> bool:
    words = {_face_word(text) for text in {cells.get("face", "") for _, cells in draft.rows}}
    inverted = "i" in words and not words.isdisjoint(_DIRECT)
    if inverted and any(_FACES.get(word) == -1 for word in words):
        cure = "Keep to one pair of words in the book: I and II, or D and I."
        draft.fault("Beside D, the I could be face I or 'inverted'.", None, "face", cure=cure, kind="ambiguous")
    return inverted


def _limb(text: str) -> Limb:
    bare = re.sub(r"(?i)\.|[\s_-]+limb$", "", text)
    words = [LIMBS[choose(word, LIMBS, "limb")] for word in re.split(r"[\s_/-]+", bare)]
    limb = Limb(*(sum(axis) for axis in zip(*words, strict=True)))
    is_a_corner = len(words) == 2 and (limb.right or limb.leading) and limb.up
    if len(words) > 1 and not is_a_corner:
        raise StarpairError(f"{quoted(text)} is not a limb.", cure="Write one, or a pair such as upper-left.")
    return limb


def _side(text: str) -> str:
    initials = {"e": "east", "w": "west", "n": "north", "s": "south"}
    return choose(initials.get(text.lower(), text), (*initials.values(), "upper", "lower"), "side")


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
        self.line = 0  # while no row is being read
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
        stated = self.header.get("angles")
        unit = stated or "dms"
        says_which_mil = written in ("mil", "mils") and stated == "mil-6000"
        if written and not says_which_mil:
            unit = angle_unit(written)
            if stated and unit != stated:
                statement = f"Its heading says {written}, but 'angles' says {stated}."
                self.draft.fault(statement, None, column, cure="Make them agree.", kind="contradiction")

        def carried(statement: str) -> None:
            if self.line:
                self.draft.warn(statement, self.line, column, cure="Check the reading.", kind="interpreted")

        def parse(text: str) -> float:
            value = angles.parse_angle(text, unit, warn=carried)
            if not low <= value <= high:
                cure = "Check it and its unit, which '# angles:' gives."
                raise StarpairError(f"{quoted(text)} lies outside {low}° to {min(high, 360)}°.", cure=cure)
            return value

        return parse

    def last_digits(self) -> dict[str, float]:
        """What the finest last digit of each column of figures is worth. A spreadsheet drops the others' zeros."""
        steps = {}
        for column in self.draft.columns:
            if column in self.parsers and column not in ("face", "limb", "side", "thread"):
                texts = (cells[column] for _, cells in self.draft.rows if column in cells)
                sample = set(itertools.islice(texts, _SAMPLE))
                if own := [step for text in sample if (step := angles.last_digit_by(self.parsers[column], text))]:
                    steps[column] = min(own)
        return steps

    def _one_of(self, values: dict[str, Any], columns: tuple[str, ...]) -> float:
        """Takes out the value of whichever of these columns is filled; NaN if none is."""
        given = [column for column in columns if column in values]
        if len(given) > 1:
            first, second, *_ = given
            statement = f"Both {first} and {second} are given."
            self.draft.fault(statement, self.line, second, cure="Keep one.", kind="contradiction")
        found = [values.pop(column) for column in given]
        return found[0] if found else NAN

    def _with_limb_apart(self, cells: dict[str, str]) -> dict[str, str]:
        """A navigator writes the limb with the body: `MoonLL`, `Sun UL` or `Sun (lower limb)`."""
        named = _BODY_AND_LIMB.fullmatch(cells.get("target", ""))
        if not named:
            return cells
        body, limb = named.groups()
        own = self.draft.attempt(_limb, cells.get("limb", limb), self.line, "limb")
        if own not in (None, _limb(limb)):
            statement = "The target and the column name different limbs."
            self.draft.fault(statement, self.line, "limb", cure="Keep one.", kind="contradiction")
        return cells | {"target": body, "limb": limb}

    def read(self, line: int, cells: dict[str, str], label: str) -> Pointing:
        self.line = line
        cells = self._with_limb_apart(cells)
        values = {}
        for column, text in cells.items():
            value = self.draft.attempt(self.parsers[column], text, line, column) if column in self.parsers else None
            if value is not None:
                values[column] = value
        levels = [(values.pop(left, None), values.pop(right, None)) for left, right in _LEVELS]
        bubble = values.pop("level-front", None), values.pop("level-back", None)
        values["face"], values["circle_west"] = values.get("face", _NO_FACE)
        values["vertical"] = self._one_of(values, VERTICAL)
        values["hz"] = self._one_of(values, ("hz", "angle"))
        if self.header.get("circle") == "anticlockwise" and "hz" in cells:
            values["hz"] = -values["hz"]

        row = Pointing(line, cells, label, " ".join(cells.get("target", "").split()), **values)
        if is_mark(row.target):
            row.mark = spoken(row.target)
        if not row.target or row.mark == "":
            cure = "Write a star, Sun or mark:NAME."
            self.draft.fault("The target is missing.", line, "target", cure=cure, kind="missing")
        if bubble != _UNREAD and self._level_is_whole(line, [bubble], "level-front", "both ends of the bubble"):
            row.bubble = cast(tuple[float, float], bubble)
        if any(ends != _UNREAD for ends in levels):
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
        ends = [pair for pair in levels if from_end or pair != _UNREAD]
        needed = "both ends of the bubble, in both positions of the level" if from_end else "both ends of the bubble"
        if not math.isnan(row.tilt):
            statement = "Both a tilt and level readings are given."
            self.draft.fault(statement, row.line, "tilt", cure="Keep one.", kind="contradiction")
        elif self._level_is_whole(row.line, list(ends), "level-left", needed):
            return self.header["level-value"] * level_tilt_divisions(ends, from_end)
        return NAN


def _with_shared_cells(cells: dict[str, str], above: dict[str, str]) -> dict[str, str]:
    """A further thread of the same pointing takes what it does not give from the row above."""
    if any(column in cells and cells[column] != above.get(column) for column in ("target", "face")):
        return cells
    shared = ["target", "face", "hz"]
    first_position, second_position = _LEVELS
    if cells.keys().isdisjoint(first_position):
        shared += ["tilt", *first_position, *second_position]
    return {column: above[column] for column in shared if column in above} | cells


def read_pointings(draft: Draft, header: Header) -> tuple[list[Pointing], dict[str, float]]:
    """The rows with readings, and the columns' last digits. An empty `set` repeats the one above."""
    if "target" not in draft.columns:
        draft.fault("The table has no 'target' column.", cure="Add one that names each star or mark.", kind="missing")
        return [], {}
    reader = _Reader(draft, header)
    steps = reader.last_digits()
    rows: list[Pointing] = []
    label = ""
    for line, cells in draft.rows:
        label = cells.get("set", label)
        if not holds_reading(cells):
            continue
        if "thread" in cells and rows and rows[-1].thread and rows[-1].set == label:
            cells = _with_shared_cells(cells, above=rows[-1].cells)
        rows.append(reader.read(line, cells, label))
    return rows, steps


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
