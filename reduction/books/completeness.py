"""Whether a book holds what its method needs."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from catalogs import star_names
from catalogs.bodies import BODIES
from catalogs.stars import Catalogue
from notation.errors import StarpairError, listed, quoted
from reduction.books.readings import MARK, reversal_implied
from reduction.books.reticle import thread_key
from reduction.method_declaration import Method, UnknownName
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import CENTRE, VERTICAL, Pointing
from spherics.units import Array

_SUGGESTIONS = 20  # looking for near names is slow, and past this many the column is not star names at all
_MOST_NAMES = 500  # likewise
_STANDS_FOR = {
    "time": ("time", "split"), "hz": ("hz", "angle"), "zenith": VERTICAL, "micrometer": ("micrometer", *VERTICAL),
}  # fmt: skip


class Targets(NamedTuple):
    of_rows: Array  # for an ambiguous name, its first star's for now
    ambiguous: dict[str, list[int]]  # the stars that each such name could mean


def solved_for(book: Written, *methods: Method) -> frozenset[UnknownName]:
    """As the book says, or else what the methods of all the books give together."""
    time: UnknownName = "clock" if book.clock.local else "longitude"
    gives: dict[str, list[UnknownName]] = {
        "position": ["latitude", time],
        "time": [time],
        "clock": ["clock"],
        "latitude": ["latitude"],
        "": [],
    }
    by_default = frozenset(name for method in methods for name in gives[method.solves])
    solved = book.header.get("solve", by_default)
    if "longitude" in solved and book.clock.local:
        statement = f"A {book.clock.name} clock keeps the station's own time and says nothing of the longitude."
        cure = "Solve for the clock, then use 'starpair difference'."
        book.draft.fault(statement, book.line_of("solve"), "solve", cure=cure)
    return solved


def find_targets(book: Written, catalogue: Catalogue) -> Targets:
    found: dict[str, int] = {}
    errors: dict[str, str] = {}
    ambiguous: dict[str, list[int]] = {}
    for name in dict.fromkeys(row.target for row in book.rows if row.mark is None and row.target):
        suggest = len(errors) < _SUGGESTIONS and len(found) + len(errors) < _MOST_NAMES
        try:
            found[name] = star_names.find(catalogue, name, suggest=suggest)
        except StarpairError as error:
            if len(ambiguous) < _SUGGESTIONS and len(stars := star_names.candidates(catalogue, name)) > 1:
                found[name] = stars[0]
                ambiguous[name] = stars
            else:
                errors[name] = str(error)

    index = [found.get(row.target, MARK) for row in book.rows]
    for row, target in zip(book.rows, index, strict=True):
        if row.target in errors:
            book.draft.fault(errors[row.target], row.line, "target", kind="unknown-target")
        elif target not in BODIES and row.limb != CENTRE:
            statement = "Only the Sun, the Moon and the planets have limbs."
            book.draft.fault(statement, row.line, "limb", cure="Leave it empty.")
    return Targets(np.array(index, int), ambiguous)


def clamped_labels(book: Written, method: Method) -> set[str]:
    """The sets in which the horizontal circle was never read."""
    if method.horizontal != "clamped":
        return set()
    return {row.set for row in book.rows} - {row.set for row in book.rows if {"hz", "angle"} & row.cells.keys()}


def check_readings(book: Written, method: Method) -> None:
    draft = book.draft
    clamped = clamped_labels(book, method)
    if not book.rows and "target" in draft.columns and not draft.faults:
        draft.fault("It holds no readings.", cure="Fill it in, or try 'starpair simulate'.", kind="missing")
    if book.rows and reversal_implied(book, method) and book.header.get("axis") != "reversed":
        wants_them = book.header.get("collimation") or book.header.get("flexure") or "axis" in book.header
        report = draft.fault if wants_them else draft.warn
        cure = "Add a 'face' column, or '# axis: reversed' if each time is the mean of both positions of the axis."
        report("With no faces, collimation and flexure cannot be applied.", cure=cure, kind="missing")
    for row in book.rows:
        _check_row(book, method, row)
    _check_columns(book, method, clamped)
    _check_marks(book, method)
    _check_reticle(book, method)
    _warn_of_gaps(book, method, clamped)


def _check_row(book: Written, method: Method, row: Pointing) -> None:
    draft = book.draft
    goes_by_date = (method.meridian or not method.timed) and row.mark is None
    if goes_by_date and row.date is None and "date" not in row.cells and not draft.faults:
        cure = "Give it in the first row, or as '# date: 2026-12-20'."
        draft.fault("The date is missing.", row.line, "date", cure=cure, kind="missing")
    if row.side and method.sides and row.side not in method.sides:
        draft.fault(f"Here the side must be {' or '.join(method.sides)}.", row.line, "side")
    if row.limb.toward and not method.distance:
        draft.fault("Near and far are a sextant's limbs.", row.line, "limb", cure="Write left, right, upper or lower.")


def _check_columns(book: Written, method: Method, clamped: set[str]) -> None:
    """A column that is not there is reported once, and an empty cell in its row."""
    draft = book.draft
    lacking: dict[str, list[Pointing]] = {}
    for row in book.rows:
        for column in _needed(row, method, row.set in clamped):
            if row.cells.keys().isdisjoint(_STANDS_FOR.get(column, (column,))):
                lacking.setdefault(column, []).append(row)
    for column, rows in lacking.items():
        if set(draft.columns).isdisjoint(_STANDS_FOR.get(column, (column,))):
            statement = f"The method {method.name} needs a '{column}' column."
            draft.fault(statement, cure="Add it, or name another method.", kind="missing")
            continue
        for row in rows:
            cure = "Fill it in, or empty the row's other readings to skip it."
            draft.fault("It is missing.", row.line, column, cure=cure, kind="missing")


def _warn_of_gaps(book: Written, method: Method, clamped: set[str]) -> None:
    """An empty cell among filled ones may be a reading forgotten."""
    stars = [row for row in book.rows if row.mark is None]
    for column in ("tilt", "offset"):
        own = [row for row in stars if not (row.thread and column == "offset")]
        empty = [row.line for row in own if math.isnan(getattr(row, column))]
        if empty and len(empty) < len(own) and method.horizontal:
            statement = f"The {column} is empty in line {listed(empty)}, and was taken as zero."
            book.draft.warn(statement, cure="Fill it in.", kind="gap")
    has_the_sun = any(row.target.lower() == "sun" and "limb" not in row.cells for row in stars)
    if has_the_sun and "limb" not in book.draft.columns and method.vertical != "equal":
        statement = "With no limb named, the readings were taken as the Sun's centre. A limb is 16' from it."
        book.draft.warn(statement, cure="Add a 'limb' column, and write 'centre' if that is right.", kind="no-limb")
    levelled = {(row.set, row.target, row.date) for row in stars if row.bubble}
    if levelled and (empty := [row.line for row in stars if (row.set, row.target, row.date) not in levelled]):
        statement = f"The altitude level is not read in line {listed(empty)}, and was taken as centred."
        book.draft.warn(statement, cure="Fill it in.", kind="gap")
    unread = [row.line for row in book.rows if row.mark and math.isnan(row.hz) and row.set not in clamped]
    if unread and method.horizontal:
        statement = f"The mark has no hz in line {listed(unread)}, so only its zenith distance was used."
        book.draft.warn(statement, cure="Fill it in, if it was read.", kind="gap")


def warn_of_steep_marks(book: Written) -> None:
    if steep := [row.line for row in book.rows if row.mark and row.zenith < 45]:
        statement = f"The mark in line {listed(steep)} is within 45° of the zenith."
        book.draft.warn(statement, cure="Is that reading an altitude?", kind="steep-mark")


def _check_reticle(book: Written, method: Method) -> None:
    key = thread_key(book, method)
    count = len(book.header.get(key, ()))
    have = f"Give a number from 1 to {count}." if count else f"List the distances in '# {key}: -30, 0, 30'."
    for row in (row for row in book.rows if row.thread > count):
        book.draft.fault(f"'{row.thread}' is not one of the book's threads.", row.line, "thread", cure=have)
    measured = {row.set for row in book.rows if "micrometer" in row.cells}
    if measured and method.vertical and not book.states("micrometer-value"):
        cure = "Add '# micrometer-value: ARCSECONDS', or solve."
        book.draft.fault("Micrometer readings need the screw's value.", cure=cure, kind="missing")
    if not method.vertical:
        return

    stars = [row for row in book.rows if row.mark is None]
    read = {row.set for row in stars if method.needs and not row.cells.keys().isdisjoint(VERTICAL)}
    statement = "It is missing, though its set has others."
    for row in stars:
        if row.set in measured and "micrometer" not in row.cells:
            book.draft.fault(statement, row.line, "micrometer", cure="Fill it in.", kind="missing")
        if row.set in read and row.cells.keys().isdisjoint(VERTICAL):
            book.draft.fault(statement, row.line, "zenith", cure="Fill it in.", kind="missing")


def _needed(row: Pointing, method: Method, clamped: bool) -> list[str]:
    """The columns that this row must have filled."""
    if row.mark is not None:
        is_pointed_otherwise = clamped or method.distance or not math.isnan(row.vertical)
        return [] if is_pointed_otherwise else ["hz"]
    needed = []
    if method.timed and not method.meridian:
        needed.append("time")
    if method.needs:
        needed.append(method.needs)
    if method.horizontal == "read" or (method.horizontal == "clamped" and not clamped):
        needed.append("hz")
    if method.vertical == "read":
        needed.append("zenith")
    if method.distance:
        needed.append("distance")
    return needed


def _check_marks(book: Written, method: Method) -> None:
    marks = {row.mark.lower() for row in book.rows if row.mark} | {book.header.get("mark", "").lower(), ""}
    given = {"known-azimuth": book.header.get("known-azimuth", []), "mark-azimuth": book.header.get("mark-azimuth", [])}
    for key, azimuths in given.items():
        for name, *_ in azimuths:
            if name.lower() not in marks and book.rows and not (method.distance and key == "mark-azimuth"):
                statement = f"No row holds a reading of the mark {quoted(name)}."
                report = book.draft.fault if key == "known-azimuth" else book.draft.warn
                report(statement, book.line_of(key), key, cure=f"Its target must read mark:{name}.", kind="missing")
