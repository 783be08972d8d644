"""Whether a book holds what its method needs, and whether several books belong together."""

from __future__ import annotations

import math

import numpy as np

from catalogs import names
from catalogs.bodies import BODIES
from catalogs.stars import Catalogue
from notation.errors import StarpairError, listed, quoted
from reduction.books.position import Position, deflection_arcsec
from reduction.books.readings import MARK, Method, reversal_implied
from reduction.books.reticle import thread_key
from reduction.reading.pointings import VERTICAL, Pointing
from reduction.reading.written import Written
from spherics.units import Array

_SUGGESTIONS = 20  # looking for near names is slow, and past this many the column is not star names at all
_SAME_STATION_ARCSEC = 180
_STANDS_FOR = {
    "time": ("time", "split"), "hz": ("hz", "angle"), "zenith": VERTICAL, "micrometer": ("micrometer", *VERTICAL),
}  # fmt: skip


def solved_for(book: Written, *methods: Method) -> frozenset[str]:
    """As the book says, or else what the methods of all the books give together."""
    time = "clock" if book.clock.local else "longitude"
    gives = {"position": {"latitude", time}, "time": {time}, "clock": {"clock"}, "latitude": {"latitude"}, "": set()}
    solved: frozenset[str] = book.header.get("solve", frozenset().union(*(gives[m.solves] for m in methods)))
    if "longitude" in solved and book.clock.local:
        book.draft.fault(
            f"A {book.clock.name} clock keeps the station's own time and says nothing of the longitude.",
            book.line_of("solve"),
            "solve",
            cure="Solve for the clock, then use 'starpair difference'.",
        )
    return solved


def find_targets(book: Written, catalogue: Catalogue) -> tuple[Array, dict[str, list[int]]]:
    """Each row's target; and for each ambiguous name, which has the first for now, the stars that it could mean."""
    found: dict[str, int | str] = {"": MARK}
    options: dict[str, list[int]] = {}
    for row in book.rows:
        if row.mark is None and row.target not in found:
            failures = sum(isinstance(value, str) for value in found.values()) if len(found) < 500 else _SUGGESTIONS
            try:
                found[row.target] = names.find(catalogue, row.target, suggest=failures < _SUGGESTIONS)
            except StarpairError as error:
                found[row.target] = str(error)
                if len(options) < _SUGGESTIONS and len(stars := names.candidates(catalogue, row.target)) > 1:
                    found[row.target] = stars[0]
                    options[row.target] = stars
    targets = []
    for row in book.rows:
        target = found.get(row.target, MARK)
        if isinstance(target, str):
            book.draft.fault(target, row.line, "target", kind="unknown-target")
        elif target not in BODIES and any(row.limb):
            book.draft.fault(
                "Only the Sun, the Moon and the planets have limbs.", row.line, "limb", cure="Leave it empty."
            )
        targets.append(MARK if isinstance(target, str) else target)
    return np.array(targets, int), options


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
        given = any(book.header.get(key) for key in ("collimation", "flexure")) or "axis" in book.header
        (draft.fault if given else draft.warn)(
            "With no faces, collimation and flexure cannot be applied.",
            cure="Add a 'face' column, or '# axis: reversed' if each time is the mean of both positions of the axis.",
            kind="missing",
        )
    lacking: dict[str, list[Pointing]] = {}
    for row in book.rows:
        for column in _needed(row, method, row.set in clamped):
            if row.cells.keys().isdisjoint(_STANDS_FOR.get(column, (column,))):
                lacking.setdefault(column, []).append(row)
        if (
            (method.meridian or not method.timed)
            and row.mark is None
            and row.date is None
            and "date" not in row.cells
            and not draft.faults
        ):
            draft.fault(
                "The date is missing.",
                row.line,
                "date",
                cure="Give it in the first row, or as '# date: 2026-12-20'.",
                kind="missing",
            )
        if row.side and method.sides and row.side not in method.sides:
            draft.fault(f"Here the side must be {' or '.join(method.sides)}.", row.line, "side")
        if row.limb[2] and not method.distance:
            draft.fault(
                "Near and far are a sextant's limbs.", row.line, "limb", cure="Write left, right, upper or lower."
            )
    for column, rows in lacking.items():
        if set(draft.columns).isdisjoint(_STANDS_FOR.get(column, (column,))):
            draft.fault(
                f"The method {method.name} needs a '{column}' column.",
                cure="Add it, or name another method.",
                kind="missing",
            )
            continue
        for row in rows:
            draft.fault(
                "It is missing.",
                row.line,
                column,
                cure="Fill it in, or empty the row's other readings to skip it.",
                kind="missing",
            )
    _check_marks(book, method)
    _check_reticle(book, method)
    _warn_of_gaps(book, method, clamped)


def _warn_of_gaps(book: Written, method: Method, clamped: set[str]) -> None:
    """An empty cell among filled ones may be a reading forgotten."""
    stars = [row for row in book.rows if row.mark is None]
    for column in ("tilt", "offset"):
        own = [row for row in stars if not (row.thread and column == "offset")]
        empty = [row.line for row in own if math.isnan(getattr(row, column))]
        if empty and len(empty) < len(own) and method.horizontal:
            book.draft.warn(
                f"The {column} is empty in line {listed(empty)}, and was taken as zero.", cure="Fill it in.", kind="gap"
            )
    if (
        "limb" not in book.draft.columns
        and method.vertical != "equal"
        and any(r.target.lower() == "sun" for r in stars)
    ):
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
        book.draft.fault(
            "Micrometer readings need the screw's value.",
            cure="Add '# micrometer-value: ARCSECONDS', or solve.",
            kind="missing",
        )
    read = (
        {row.set for row in book.rows if row.mark is None and row.cells.keys() & set(VERTICAL)} if method.needs else ()
    )
    for row in (row for row in book.rows if row.mark is None and method.vertical):
        for column, sets in (("micrometer", measured), ("zenith", read)):
            if row.set in sets and row.cells.keys().isdisjoint(VERTICAL if column == "zenith" else (column,)):
                book.draft.fault(
                    "It is missing, though its set has others.", row.line, column, cure="Fill it in.", kind="missing"
                )


def _needed(row: Pointing, method: Method, clamped: bool) -> list[str]:
    hz = method.horizontal == "read" or (method.horizontal == "clamped" and not clamped)
    if row.mark is not None:
        return ["hz"] * (not clamped and not method.distance and math.isnan(row.vertical))
    return (
        ["time"] * (method.timed and not method.meridian)
        + [method.needs] * bool(method.needs)
        + ["hz"] * hz
        + ["zenith"] * (method.vertical == "read")
        + ["distance"] * method.distance
    )


def _check_marks(book: Written, method: Method) -> None:
    marks = {row.mark.lower() for row in book.rows if row.mark} | {book.header.get("mark", "").lower(), ""}
    for key in ("known-azimuth", "mark-azimuth"):
        for name, _ in book.header.get(key, ()):
            if name.lower() not in marks and book.rows and not method.distance:
                statement = f"No row holds a reading of the mark {quoted(name)}."
                report = book.draft.fault if key == "known-azimuth" else book.draft.warn
                report(statement, book.line_of(key), key, cure=f"Its target must read mark:{name}.", kind="missing")


def check_together(books: list[Written], methods: list[Method], positions: list[Position]) -> None:
    """Books reduced together must be one station's, and of one family of methods."""
    first = books[0]
    known: dict[str, float] = {}
    for book in books:
        for name, degrees in book.header.get("known-azimuth", ()):
            if abs(known.setdefault(name.lower(), degrees) - degrees) > 1e-7:
                statement = f"{quoted(name)} is given two different azimuths."
                book.draft.fault(
                    statement, book.line_of("known-azimuth"), "known-azimuth", cure="Keep one.", kind="contradiction"
                )
    for book, method, position in zip(books, methods, positions, strict=True):
        if method.kin != methods[0].kin:
            differ = f"methods ({method.name} and {methods[0].name})"
        elif not same_station(book, position, first, positions[0]):
            differ = "stations"
        elif apart := solved_for(book, *methods) ^ solved_for(first, *methods):
            differ = f"unknowns ({listed(sorted(apart))})"
        elif differ := _held_apart(position, positions[0], solved_for(book, *methods)):
            pass
        elif book.header.get("dut1") != first.header.get("dut1"):
            differ = "values of dut1"
        elif book is not first and book.draft.rows == first.draft.rows:
            book.draft.fault(
                f"It holds the same rows as {first.name}.", cure="Give each book once.", kind="contradiction"
            )
        if differ:
            book.draft.fault(
                f"It cannot be adjusted with {first.name}: they have different {differ}.",
                cure="Make the headers agree, or use --stations to reduce them apart.",
                kind="contradiction",
            )


def _held_apart(a: Position, b: Position, solved: frozenset[str]) -> str:
    """A geoid's deflection does not count: it changes with the height, and one book's serves them all."""
    apart = deflection_arcsec(a.as_taken, b.as_taken)
    names = [name for name, arcsec in zip(("latitude", "longitude"), apart, strict=True) if abs(arcsec) > 0.01]
    held = listed(f"{name}s" for name in names if name not in solved)
    return "deflections of the vertical" if held and a.geodetic and a.geodetic == b.geodetic else held


def one_position(books: list[Written], positions: list[Position]) -> Position:
    """The station of books that are reduced together: the first with a geodetic place, or else the first."""
    chosen = next((k for k, position in enumerate(positions) if position.geodetic), 0)
    for book in books:
        for key in ("crs", "geoid", "sigma-deflection"):
            if key in book.header and book.header[key] != books[chosen].header.get(key):
                statement = f"The {key.replace('sigma-', 'error of the ')} is taken from {books[chosen].name} alone."
                cure = "Make the headers agree."
                book.draft.warn(statement, book.line_of(key), cure=cure, kind="contradiction", key=key)
    return positions[chosen]


def same_station(book: Written, position: Position, other: Written, other_position: Position) -> bool:
    """Books that name their stations go by the names. Rough positions of one station may differ by a degree."""
    names = [" ".join(b.header.get("station", "").lower().split()) for b in (book, other)]
    apart = deflection_arcsec((position.lat_deg, position.lon_deg), (other_position.lat_deg, other_position.lon_deg))
    if all(names):
        return names[0] == names[1] and math.hypot(*apart) < 7200
    return math.hypot(*apart) < _SAME_STATION_ARCSEC
