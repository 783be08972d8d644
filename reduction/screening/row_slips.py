"""The slips that one row could hold, in the book's own columns and units. Each is plain data."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from notation.angles import DEGREES_IN, format_dms
from reduction.adjustment.linearised_equations import KINDS
from reduction.adjustment.solution import Solution
from reduction.reading.header import angle_unit
from reduction.reading.pointings import VERTICAL
from reduction.screening.priors import ONE_STEP, SEVERAL_STEPS
from spherics.units import DEGREE

_LIMBS = {
    "left": (-1, 0), "right": (1, 0), "upper": (0, 1), "lower": (0, -1), "centre": (0, 0),
    "upper-left": (-1, 1), "upper-right": (1, 1), "lower-left": (-1, -1), "lower-right": (1, -1),
}  # fmt: skip


class RowSlip(NamedTuple):
    what: str
    fields: dict[str, float]  # the row's own, with the slip undone
    cost: float = ONE_STEP


class Digit(NamedTuple):
    """One place in a written time or angle."""

    worth: float  # seconds, or degrees
    one: str  # how an error of one is said
    several: str  # and of more, as a format of their count
    most: int = 9


_TIME_DIGITS = (
    Digit(60, "a minute", "{} minutes"), Digit(10, "ten seconds", "{}0 seconds", 5), Digit(1, "a second", "{} seconds"),
    Digit(3600, "an hour", "{} hours", 2), Digit(600, "ten minutes", "{}0 minutes", 5), Digit(86400, "a day", "", 1),
    Digit(43200, "twelve hours", "", 1),
)  # fmt: skip
_SEXAGESIMAL_DIGITS = (
    Digit(1, "a degree", "{} degrees"), Digit(10, "ten degrees", "{}0 degrees"),
    Digit(100, "100 degrees", "{}00 degrees", 3),
    Digit(1 / 60, "a minute of arc", "{} minutes of arc"), Digit(1 / 6, "ten minutes of arc", "{}0 minutes of arc", 5),
    Digit(1 / 360, "ten seconds of arc", "{}0 seconds of arc", 5),
)  # fmt: skip


def _digits(unit: str) -> tuple[Digit, ...]:
    """Decimal degrees may have been converted from a circle's minutes and seconds, so they have both kinds."""
    if unit not in DEGREES_IN:
        return _SEXAGESIMAL_DIGITS
    name = {"deg": "°", "gon": " gon"}.get(unit, " mil")
    forms = {-2: "0.0{}", -1: "0.{}", 0: "{}", 1: "{}0", 2: "{}00"}
    decimal = tuple(Digit(10.0**n * DEGREES_IN[unit], form.format(1) + name, form + name) for n, form in forms.items())
    return _SEXAGESIMAL_DIGITS + decimal[:2] if unit == "deg" else decimal


class ReadingColumn(NamedTuple):
    """Where one of the model's readings stands in the book."""

    name: str
    unit: str
    per_degree: float  # of the model's reading: 2 for a double altitude

    def size(self, radians: float) -> str:
        degrees = radians / DEGREE * self.per_degree
        if self.unit not in ("gon", "mil", "mil-6000"):
            return format_dms(degrees, 1)
        return f"{degrees / DEGREES_IN[self.unit]:.{4 if self.unit == 'gon' else 2}f} {self.unit[:3]}"


def column_of(solution: Solution, row: int, kind: str) -> ReadingColumn:
    obs = solution.problem.obs
    book = solution.problem.written[obs.book[row]]
    names = {"hz": ("hz", "angle"), "zenith": VERTICAL}.get(kind, (kind,))
    name = next((name for name in names if name in book.rows[obs.entry[row]].cells), kind)
    unit = book.header.get("angles") or angle_unit(book.draft.units.get(name) or "dms")
    return ReadingColumn(name, unit, 2.0 if name == "double-altitude" else 1.0)


def _wrong_digits(digits: tuple[Digit, ...]) -> Iterator[tuple[str, float, float]]:
    """Each error's words, signed size and cost."""
    for digit in digits:
        for count in range(1, digit.most + 1):
            words, cost = (digit.one, ONE_STEP) if count == 1 else (digit.several.format(count), SEVERAL_STEPS)
            yield words, count * digit.worth, cost
            yield words, -count * digit.worth, cost


def row_slips(solution: Solution, row: int) -> Iterator[RowSlip]:
    problem = solution.problem
    obs = problem.obs
    if obs.celestial[row] and problem.method.timed and not solution.solved("moment"):
        for words, seconds, cost in _wrong_digits(_TIME_DIGITS):
            what = f"the time is {words} off (written too {'early' if seconds > 0 else 'late'})"
            yield RowSlip(what, {"tt_s": obs.tt_s[row] + seconds * obs.second_s[row]}, cost)
    half_turn = 0.0 if obs.clamped[row] else np.pi
    yield RowSlip("the face is wrong", {"face": -obs.face[row], "hz": obs.hz[row] + half_turn})
    if obs.zenith[row] > 0:
        what = "this is an altitude and not a zenith distance, or the reverse"
        yield RowSlip(what, {"zenith": np.pi / 2 - obs.zenith[row]})
    if obs.celestial[row] and obs.target[row] < 0:
        for name, (right, up) in _LIMBS.items():
            fields = {"limb_right": right, "limb_up": up, "limb_toward": 0.0}
            is_a_corner = right and up
            yield RowSlip(
                f"the limb is wrong: it was the {name} one", fields, SEVERAL_STEPS if is_a_corner else ONE_STEP
            )
    for name in ("tilt", "offset"):
        yield RowSlip(f"the {name} has the wrong sign", {name: -getattr(obs, name)[row]})
    for kind in KINDS:
        reading = getattr(obs, kind)[row]
        if np.isnan(reading) or reading == 0:  # not read, as in a clamped set
            continue
        column = column_of(solution, row, kind)
        for words, degrees, cost in _wrong_digits(_digits(column.unit)):
            mended = reading + degrees * DEGREE / column.per_degree
            yield RowSlip(f"the {column.name} reading is {words} off", {kind: mended}, cost)
