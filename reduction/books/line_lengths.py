"""The lines that one station's books describe: how long each is, and which are to be set out."""

from __future__ import annotations

import math

from notation.errors import listed, quoted
from reduction.books.station_position import NorthEast, Position, deflection_arcsec
from reduction.reading.header_types import SetOut
from reduction.reading.parsed_book import Written
from spherics.units import METRES_PER_ARCSEC

_NEAREST_POINT_M = 1.0


def distance_m(books: list[Written], name: str, is_a_mark: bool = True) -> float | None:
    """One that is given with no name is the only mark's."""
    names = (name.lower(), "") if is_a_mark else (name.lower(),)
    given = (own for book in books for own in book.header.get("mark-distance", ()))
    return next((own.metres for own in given if own.name.lower() in names), None)


def lines_to_set_out(books: list[Written]) -> list[SetOut]:
    return list({own.name.lower(): own for book in books for own in book.header.get("set-out", ())}.values())


def check_lines(books: list[Written], marks: list[str], position: Position) -> None:
    """`marks` are the names of all that the books read."""
    names = {name.lower(): name for name in (*marks, *(line.name for line in lines_to_set_out(books)))}
    only_mark = marks[0] if len({name.lower() for name in marks}) == 1 else None
    first: dict[tuple[str, str], object] = {}

    def refuse(book: Written, key: str, name: str, statement: str, cure: str) -> None:
        line = book.line_of(key, name)
        book.draft.fault(statement, line, key if line else f"--{key}", cure=cure, kind="contradiction")

    for book in books:
        for name, metres in book.header.get("mark-distance", ()) if marks else ():
            meant = (name or only_mark or "").lower()
            if meant not in names and meant in book.draft.marks_elsewhere:
                continue
            if meant not in names:
                statement = f"No mark and no line to set out is called {quoted(name)}." if name else "It names no mark."
                cure = f"Write it like: {marks[0]} = 48.5. The names are {listed(names.values())}."
                refuse(book, "mark-distance", name, statement, cure)
            elif first.setdefault(("distance", meant), metres) != metres:
                refuse(book, "mark-distance", name, f"{quoted(names[meant])} is given two distances.", "Keep one.")
        for line in book.header.get("set-out", ()):
            if first.setdefault(("direction", line.name.lower()), line[1:]) != line[1:]:
                refuse(book, "set-out", line.name, f"{quoted(line.name)} is given two directions.", "Keep one.")
            elif trouble := _trouble(book, line, position):
                refuse(book, "set-out", line.name, *trouble)


def _trouble(book: Written, line: SetOut, position: Position) -> tuple[str, str] | None:
    """Why it cannot be set out from here, and the cure."""
    if line.kind == "bearing":
        as_an_azimuth = "or write it like: Runway = azimuth 118 59 14."
        counted_from = book.header.get("azimuth-from")
        if not position.grid:
            return "A grid bearing needs its grid.", f"Add '# crs: EPSG:25833', {as_an_azimuth}"
        if position.grid.south_oriented and not counted_from:
            statement = "This grid counts from south, so the bearing may count from either end."
            return statement, "Add '# azimuth-from: north' or '# azimuth-from: south'."
        if not position.grid.south_oriented and counted_from == "south":
            statement = "The header's azimuths count from south, but this grid's bearings from north."
            return statement, f"Count them all from north, {as_an_azimuth}"
    if line.point:
        apart_arcsec = math.hypot(*deflection_arcsec(NorthEast(*line.point), position.geodetic or position.as_taken))
        if apart_arcsec * METRES_PER_ARCSEC < _NEAREST_POINT_M:
            return "The point is the station itself.", "Give the line's far end, like: Qibla = 21.4225 N, 39.8262 E."
    return None
