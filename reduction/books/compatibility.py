"""Whether several books belong together: they must be one station's, and of one family of methods."""

from __future__ import annotations

import math

from notation.errors import listed, quoted
from reduction.books.completeness import solved_for
from reduction.books.station_position import NorthEast, Position, deflection_arcsec
from reduction.method_declaration import Method, UnknownName
from reduction.reading.parsed_book import Written

_SAME_STATION_ARCSEC = 180
_SAME_NAMED_STATION_ARCSEC = 7200  # rough positions of one station may each be a degree off
_SAME_VALUE_ARCSEC = 0.01  # of a coordinate that is held fixed


def _check_known_azimuths(books: list[Written]) -> None:
    known: dict[str, float] = {}
    for book in books:
        for name, degrees, _ in book.header.get("known-azimuth", ()):
            if abs(known.setdefault(name.lower(), degrees) - degrees) > 1e-7:
                statement = f"{quoted(name)} is given two different azimuths."
                line = book.line_of("known-azimuth")
                book.draft.fault(statement, line, "known-azimuth", cure="Keep one.", kind="contradiction")


def check_together(books: list[Written], methods: list[Method], positions: list[Position]) -> None:
    _check_known_azimuths(books)
    first = books[0]

    def difference(book: Written, method: Method, position: Position) -> str:
        """From the first book; empty if there is none."""
        if method.kin != methods[0].kin:
            return f"methods ({method.name} and {methods[0].name})"
        if not _same_station(book, position, first, positions[0]):
            return "stations"
        if apart := solved_for(book, *methods) ^ solved_for(first, *methods):
            return f"unknowns ({listed(sorted(apart))})"
        if held := _held_apart(position, positions[0], solved_for(book, *methods)):
            return held
        return "values of dut1" if book.header.get("dut1") != first.header.get("dut1") else ""

    for book, method, position in zip(books, methods, positions, strict=True):
        if what := difference(book, method, position):
            statement = f"It cannot be adjusted with {first.name}: they have different {what}."
            cure = "Make the headers agree, or use --stations to reduce them apart."
            book.draft.fault(statement, cure=cure, kind="contradiction")
        elif book is not first and book.draft.rows == first.draft.rows:
            statement = f"It holds the same rows as {first.name}."
            book.draft.fault(statement, cure="Give each book once.", kind="contradiction")


def _held_apart(one: Position, other: Position, solved: frozenset[UnknownName]) -> str:
    """The coordinates that are held fixed at different values.

    A geoid's deflection does not count: it changes with the height, and one book's serves them all.
    """
    apart = deflection_arcsec(one.as_taken, other.as_taken)
    coordinates = {"latitude": apart.north, "longitude": apart.east}
    held = [name for name, arcsec in coordinates.items() if abs(arcsec) > _SAME_VALUE_ARCSEC and name not in solved]
    if held and one.geodetic and one.geodetic == other.geodetic:
        return "deflections of the vertical"
    return listed(f"{name}s" for name in held)


def one_position(books: list[Written], positions: list[Position]) -> Position:
    """The station of books that are reduced together: the first with a geodetic place, or else the first."""
    chosen = next((k for k, position in enumerate(positions) if position.geodetic), 0)
    subjects = {"crs": "crs", "geoid": "geoid", "sigma-deflection": "error of the deflection"}
    for book in books:
        for key, subject in subjects.items():
            if key in book.header and book.header.get(key) != books[chosen].header.get(key):
                statement = f"The {subject} is taken from {books[chosen].name} alone."
                cure = "Make the headers agree."
                book.draft.warn(statement, book.line_of(key), cure=cure, kind="contradiction", key=key)
    return positions[chosen]


def _same_station(book: Written, position: Position, other: Written, other_position: Position) -> bool:
    """Books that both name their stations go by the names."""
    name, other_name = (" ".join(own.header.get("station", "").lower().split()) for own in (book, other))
    place, other_place = (NorthEast(own.lat_deg, own.lon_deg) for own in (position, other_position))
    apart_arcsec = math.hypot(*deflection_arcsec(place, other_place))
    if name and other_name:
        return name == other_name and apart_arcsec < _SAME_NAMED_STATION_ARCSEC
    return apart_arcsec < _SAME_STATION_ARCSEC
