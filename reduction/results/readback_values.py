"""The read-back of the values that moved the result: each with its unit, and with what it did.

A value in the wrong unit or with the wrong sign leaves no trace in the book. Only the observer can see it here.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from notation.angles import format_size
from notation.errors import listed
from notation.formats.result import ResultJson
from notation.significant_digits import format_seconds
from reduction.adjustment.linearised_equations import DISTANCE, ZENITH
from reduction.adjustment.problem import Values
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.input_sensitivities import GIVEN, Sensitivities, Unit, worded
from reduction.reading.header_types import APPLIED
from spherics.refraction import Air
from spherics.units import ARCSEC, DEGREE, Array

MATTERS = 0.5  # of a result's 95% interval: one standard error


class Applied(NamedTuple):
    """A correction, as it was understood."""

    change: Array  # of each equation's reading
    words: str
    says_its_effect: bool = False  # on the readings; if not, that on the result is added


def said_back(adjusted: Collocation, result: ResultJson) -> Iterator[str]:
    solution = adjusted.solution
    per = Sensitivities(solution)
    applied = [own for make in (_air, _dip, _keys, _columns) for own in make(per) if own.change.any()]
    for own, moved in zip(applied, adjusted.moved_by(*(own.change for own in applied)), strict=True):
        if effect := _effect(solution, result, moved):
            yield own.words if own.says_its_effect else f"{own.words} That moved {effect}."


def _effect(solution: Solution, result: ResultJson, moved: Values) -> str:
    """On the result that it moves by most of its interval, in words; empty if that does not matter."""
    angles = [(f"the {name}", moved[name], result[name]) for name in ("latitude", "longitude") if name in result]
    for mark, entry in zip(solution.reported_marks(), result.get("marks", ()), strict=True):
        angles.append(("the azimuth", moved["mark"][mark], entry["azimuth"]))
    if not angles:
        norths = [result["north_reading"]] if "north_reading" in result else result.get("north_readings", [])
        angles = [("the reading of north", np.append(moved["zero"], moved["circle"]), north) for north in norths]
    effects = []
    for name, change, figure in angles:
        size = float(np.abs(change).max())
        effects.append((size / ARCSEC / figure["interval_95_arcsec"], f"{name} by {format_size(size / DEGREE)}"))
    if nights := result.get("clock_corrections"):
        size_s = float(np.abs(moved["clock"]).max())
        interval_s = min(night["interval_95_s"] for night in nights)
        effects.append((size_s / interval_s, f"the clock correction by {format_seconds(size_s)}"))
    share, words = max(effects, default=(0.0, ""))
    return words if share > MATTERS else ""


def _span(values: Array, unit: Unit, places: int | None = None, signed: bool = False) -> str:
    """Like `4 °C`, or `4 °C to 7 °C`."""
    ends = values.min(), values.max()
    texts = [worded(float(end if places is None else round(end, places)), unit, signed) for end in ends]
    return " to ".join(dict.fromkeys(texts))


def _signed_span(arcsec: Array) -> str:
    """Of a column, in which an empty cell is zero."""
    return _span(arcsec[arcsec != 0] if arcsec.any() else arcsec, "arcsec", places=1, signed=True)


def _size(radians: Array) -> str:
    arcsec = np.abs(radians[radians != 0]) / ARCSEC
    return _span(arcsec, "arcsec", places=0 if arcsec.max() >= 10 else 1)


def _reading(per: Sensitivities, among: Array) -> str:
    """What the book calls them."""
    if (per.equations.kind[among] == DISTANCE).all():
        return "distance"
    return "altitude" if (per.rows(per.obs.sense)[among] < 0).all() else "zenith distance"


def _air(per: Sensitivities) -> Iterator[Applied]:
    books = per.solution.problem.written
    is_free_of_it = per.solution.of_books([book.header.get("refraction") == APPLIED for book in books])
    if is_free_of_it.any():
        left_out = per.per_refraction * is_free_of_it * Air().refraction(per.equations.seen_zenith)
        yield Applied(left_out, "The readings were taken as already free of refraction.")
    bent = per.refraction != 0
    if not bent.any():
        return
    temperature = _span(per.air.temperature_c[bent], "°C", places=1)
    pressure = _span(per.air.pressure_hpa[bent], "hPa", places=0)
    unread = [name for name in ("temperature", "pressure") if not any(book.gives(name) for book in books)]
    why = f", since no {listed(unread, last_joint='or')} is given" if unread else ""
    size = _size(per.refraction)
    effect = {
        "distance": f"lifted the Sun by {size}",
        "altitude": f"took {size} off each altitude",
        "zenith distance": f"added {size} to each zenith distance",
    }[_reading(per, bent)]
    words = f"The air was taken as {temperature} and {pressure}{why}. Refraction {effect}."
    yield Applied(per.per_refraction * per.refraction, words, says_its_effect=True)


def _dip(per: Sensitivities) -> Iterator[Applied]:
    dip = per.dip
    if dip.any():
        height = _span(per.header("eye-height")[dip != 0], "m", places=1)
        yield Applied(
            dip, f"The eye was taken as {height} above the sea. The dip took {_size(dip)} off each altitude.", True
        )


def _keys(per: Sensitivities) -> Iterator[Applied]:
    for name, given in GIVEN.items():
        if not given.corrects or not (values := per.header(name)).any():
            continue
        change = given.per_unit(per) * values
        if not change.any():
            continue
        words = f"The {given.title} was taken as {_span(values[change != 0], given.unit, signed=True)}"
        if name in ("index-error", "index-correction"):
            yield Applied(change, f"{words}: {_index_words(per, name, values, change != 0)}.", says_its_effect=True)
        else:
            yield Applied(change, f"{words}.")


def _index_words(per: Sensitivities, name: str, values: Array, among: Array) -> str:
    """An error is taken off a reading, and a correction is added. Navigators write either."""
    added = values[among] if name == "index-correction" else -values[among]
    size = _size(added * ARCSEC)
    reading = f"each {_reading(per, among)}"
    if (per.rows(per.obs.face)[among] < 0).any():
        reading += " in face I"
    if added.min() < 0 < added.max():
        return f"{reading} was corrected by {size}"
    if added.max() > 0:
        return f"the instrument reads too little, so {size} was added to {reading}"
    return f"the instrument reads too much, so {size} was taken off {reading}"


def _columns(per: Sensitivities) -> Iterator[Applied]:
    obs = per.obs
    books = per.solution.problem.written
    if any(book.has_cells("tilt") or book.has_cells("level-left") for book in books):
        tilts = per.rows(obs.tilt) / ARCSEC
        span = _signed_span(tilts)
        words = f"The tilts were taken as {span}, plus with the axis's left end high."
        yield Applied(per.per_tilt * tilts, words)
    if any(book.has_cells("offset") for book in books):
        offsets = per.rows(obs.offset) / ARCSEC
        words = f"The offsets were taken as {_signed_span(offsets)}, plus right of the middle thread."
        yield Applied(per.per_offset * offsets, words)
    if obs.level_up.any():
        rises = per.rows(obs.level_up)
        span = _signed_span(rises / ARCSEC)
        yield Applied(per.where(ZENITH, rises), f"By its level, the telescope stood {span} above its setting.")
