"""Where a book's header says the station is, and in which kind of coordinates."""

from __future__ import annotations

import math
from dataclasses import dataclass

from catalogs.sky import Station
from notation.errors import StarpairError
from reduction.books.written import Written
from spherics.units import wrap

_LARGEST_DEFLECTION_ARCSEC = 120


@dataclass(frozen=True)
class Position:
    """`lat_deg` and `lon_deg` are what the reduction starts from, and holds fixed where it does not solve."""

    lat_deg: float
    lon_deg: float
    height_m: float
    kind: str  # astronomic or geodetic
    geodetic: tuple[float, float] | None = None
    deflection_arcsec: tuple[float, float] | None = None  # xi, eta

    @property
    def station(self) -> Station:
        return Station(math.radians(self.lat_deg), math.radians(self.lon_deg), self.height_m)


def deflection_arcsec(astronomic: tuple[float, float], geodetic: tuple[float, float]) -> tuple[float, float]:
    east = wrap(astronomic[1] - geodetic[1], 360) * math.cos(math.radians(geodetic[0]))
    return (astronomic[0] - geodetic[0]) * 3600, east * 3600


def _shifted(point: tuple[float, float], deflection: tuple[float, float], sign: int) -> tuple[float, float]:
    east = deflection[1] / max(math.cos(math.radians(point[0])), 1e-6)
    return point[0] + sign * deflection[0] / 3600, point[1] + sign * east / 3600


def _pair(book: Written, first: str, second: str) -> tuple[float, float] | None:
    if book.states(first) != book.states(second):
        have, lack = (first, second) if book.states(first) else (second, first)
        book.draft.fault(
            f"It needs '{lack}' too.",
            book.line_of(have),
            have,
            cure=f"Add '# {lack}: VALUE' or --{lack}.",
            kind="missing",
        )
    return (book.header[first], book.header[second]) if first in book.header and second in book.header else None


def _from_grid(book: Written) -> tuple[float, float] | None:
    point = _pair(book, "easting", "northing")
    if point and not book.states("crs"):
        book.draft.fault(
            "A grid position needs its system.",
            book.line_of("easting"),
            cure="Add '# crs: EPSG:25833'.",
            kind="missing",
        )
    if "crs" not in book.header:
        return None
    from catalogs.grid import Grid

    try:
        grid = Grid(book.header["crs"])
        found = grid.geodetic(*point) if point else None
    except StarpairError as error:
        book.draft.faults.append(error.at(book.name, book.line_of("crs"), "crs"))
        return None
    if found and ((doubt_m := grid.datum_doubt_m(*found)) is None or doubt_m > 1):
        size = "of unknown accuracy" if doubt_m is None else f'good to {doubt_m:g} m ({doubt_m / 30.9:.2f}")'
        book.draft.warn(
            f"The station was taken from {grid.crs.name} to WGS 84 by a datum shift {size}.", cure="", kind="datum"
        )
    return found


def read_position(book: Written, solved: frozenset[str]) -> Position | None:
    """None, with the faults noted, if the header gives no usable position."""
    header, faults = book.header, len(book.draft.faults)
    plain, deflection = _pair(book, "latitude", "longitude"), _pair(book, "xi", "eta")
    gridded = _from_grid(book)
    geodetic = _pair(book, "geodetic-latitude", "geodetic-longitude") or gridded
    if header.get("coordinates") == "geodetic":
        plain, geodetic = None, geodetic or plain
    height_m = header.get("height", 0.0)
    if geodetic and deflection:
        return Position(*_shifted(geodetic, deflection, 1), height_m, "astronomic", geodetic, deflection)
    if plain and deflection:
        return Position(*plain, height_m, "astronomic", _shifted(plain, deflection, -1), deflection)
    # Beside GNSS coordinates, a plain position may be only a rough one. It counts where the header vouches for it.
    if plain and geodetic and header.get("coordinates") == "astronomic":
        deflection = deflection_arcsec(plain, geodetic)
        if not solved and math.hypot(*deflection) > _LARGEST_DEFLECTION_ARCSEC:
            book.draft.fault(
                "The astronomic and geodetic positions are over 2' apart.", cure="Check both.", kind="contradiction"
            )
        return Position(*plain, height_m, "astronomic", geodetic, deflection)
    if geodetic:
        if plain and not {"latitude", "longitude"} <= solved:
            book.draft.warn(
                "The geodetic position was used, and 'latitude' and 'longitude' were taken as rough.",
                cure="If they are astronomic, add '# coordinates: astronomic'.",
                kind="two-positions",
            )
        return Position(*geodetic, height_m, "geodetic", geodetic)
    if plain:
        return Position(*plain, height_m, "astronomic")
    if len(book.draft.faults) == faults and not any(map(book.states, ("latitude", "geodetic-latitude", "easting"))):
        book.draft.fault(
            "The position is missing.", cure="Add '# latitude: 52 22 52 N' and '# longitude: 13 04 E'.", kind="missing"
        )
    return None
