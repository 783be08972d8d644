"""Where a book's header says the station is, and in which kind of coordinates.

A station has two places: the astronomic one, which the stars are computed for, and the geodetic one, which GNSS gives.
They differ by the deflection of the vertical. A header gives one of them or both, and the rest is derived.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from catalogs.geoid import EGM2008, LARGEST_DEFLECTION_ARCSEC, Deflection, FindGeoid, Geoid, OutsideGeoidError
from catalogs.topocentric import Station
from notation.angles import last_digit, last_digit_deg
from notation.errors import StarpairError
from reduction.method_declaration import UnknownName
from reduction.reading.parsed_book import Written
from spherics.units import METRES_PER_ARCSEC, wrap

if TYPE_CHECKING:
    from catalogs.datums import DatumShift
    from catalogs.map_grid import MapGrid

Kind = Literal["astronomic", "geodetic"]
ROUGH_DEG = 1.6  # how far a position that is a degree off in each coordinate can move
_NEAREST_POLE_DEG = 89.9999

# Standard errors. A geoid's deflection comes with its own: see catalogs/geoid.py.
GIVEN_DEFLECTION_ARCSEC = 0.5
_UNKNOWN_DEFLECTION_ARCSEC = 10.0  # with no geoid at all: 3" to 8" on most land, and over 20" beside a trench
_UNKNOWN_DATUM_SHIFT_M = 200.0  # where PROJ knows no shift and applies none: classical datums lie 100 to 500 m off


class NorthEast(NamedTuple):
    """Latitude and longitude, or ξ and η."""

    north: float
    east: float


@dataclass(frozen=True)
class WrittenPlace:
    """A position as it is written."""

    key: str  # the first of its two
    name: str
    degrees: NorthEast
    step_arcsec: NorthEast
    geodetic: bool  # whether the header says that it is


@dataclass(frozen=True)
class Position:
    """`lat_deg` and `lon_deg` are the astronomic place: where the reduction starts, and stays unless it solves."""

    lat_deg: float
    lon_deg: float
    height_m: float
    vouched: Kind | None  # the place that the header is sure of; None if it does not say which kind it gives
    geodetic: NorthEast | None = None
    deflection_arcsec: NorthEast | None = None  # as applied
    deflection_from: Literal["given", "positions", "model", "zero"] = "zero"
    sigma_deflection_arcsec: float | None = None  # as stated
    model: Deflection | None = None  # a geoid's, applied or not
    # The last digit's worth on the ground, for each place that is written.
    astronomic_step_arcsec: NorthEast | None = None
    geodetic_step_arcsec: NorthEast | None = None
    written: tuple[WrittenPlace, ...] = ()  # the one that is used comes first
    grid: MapGrid | None = None
    from_grid: bool = False  # whether the geodetic place was written as easting and northing
    datum: DatumShift | None = None  # from WGS 84 to the grid

    @property
    def station(self) -> Station:
        return Station.from_degrees(self.lat_deg, self.lon_deg, self.height_m)

    @property
    def kind(self) -> Kind:
        """Geodetic, if nothing in the header gives the astronomic place."""
        return "geodetic" if self.geodetic and self.deflection_from in ("model", "zero") else "astronomic"

    @property
    def as_taken(self) -> NorthEast:
        """The place of that kind."""
        return self.geodetic if self.geodetic and self.kind == "geodetic" else NorthEast(self.lat_deg, self.lon_deg)

    @property
    def expected(self) -> NorthEast:
        """The astronomic place, with a geoid's deflection even in a coordinate that is solved for."""
        if self.geodetic and self.deflection_arcsec and self.deflection_from == "model":
            return _shifted(self.geodetic, self.deflection_arcsec, +1)
        return NorthEast(self.lat_deg, self.lon_deg)

    @property
    def deflection_sigma_arcsec(self) -> NorthEast:
        """Of the ξ and η that were applied, or of the model's where none were."""
        if self.sigma_deflection_arcsec is not None:
            sigma = self.sigma_deflection_arcsec
        elif self.deflection_from in ("given", "positions"):
            sigma = GIVEN_DEFLECTION_ARCSEC
        elif self.model:
            return NorthEast(*self.model.sigma_arcsec)
        else:
            sigma = _UNKNOWN_DEFLECTION_ARCSEC
        return NorthEast(sigma, sigma)

    @property
    def datum_shift_sigma_m(self) -> float:
        """Of the shift between WGS 84 and the grid."""
        if self.datum is None:
            return 0.0
        return _UNKNOWN_DATUM_SHIFT_M if self.datum.accuracy_m is None else self.datum.accuracy_m


def deflection_arcsec(astronomic: NorthEast, geodetic: NorthEast) -> NorthEast:
    """ξ = Φ - φ and η = (Λ - λ)·cos φ."""
    xi_deg = astronomic.north - geodetic.north
    eta_deg = wrap(astronomic.east - geodetic.east, 360) * math.cos(math.radians(geodetic.north))
    return NorthEast(xi_deg * 3600, eta_deg * 3600)


def off_the_pole(lat_deg: float) -> float:
    """The latitude in radians, for η·sec φ and η·tan φ. They cancel in a bearing only if both have this very value."""
    return math.radians(min(max(lat_deg, -_NEAREST_POLE_DEG), _NEAREST_POLE_DEG))


def _shifted(point: NorthEast, deflection: NorthEast, sign: int) -> NorthEast:
    """From the geodetic place to the astronomic with the sign +1, and back with -1."""
    of_longitude = deflection.east / math.cos(off_the_pole(point.north))
    return NorthEast(point.north + sign * deflection.north / 3600, point.east + sign * of_longitude / 3600)


def _pair(book: Written, first: str, second: str) -> tuple[float, float] | None:
    """Two keys that make sense only together."""
    if book.states(first) != book.states(second):
        have, lack = (first, second) if book.states(first) else (second, first)
        cure = f"Add '# {lack}: VALUE' or --{lack}."
        book.draft.fault(f"It needs '{lack}' too.", book.line_of(have), have, cure=cure, kind="missing")
    one = book.number(first)
    other = book.number(second)
    return None if one is None or other is None else (one, other)


def _place(book: Written, latitude: str, longitude: str) -> WrittenPlace | None:
    written = _pair(book, latitude, longitude)
    if written is None:
        return None
    degrees = NorthEast(*written)
    north = 3600 * last_digit_deg(book.text_of(latitude))
    east = 3600 * last_digit_deg(book.text_of(longitude)) * math.cos(math.radians(degrees.north))
    declared = latitude != "latitude" or book.header.get("coordinates") == "geodetic"
    name = "latitude and longitude" if latitude == "latitude" else "its geodetic latitude and longitude"
    return WrittenPlace(latitude, name, degrees, NorthEast(north, east), declared)


def _grid_and_place(book: Written) -> tuple[MapGrid | None, WrittenPlace | None]:
    point = _pair(book, "easting", "northing")
    if point and not book.states("crs"):
        cure = "Add '# crs: EPSG:25833'."
        book.draft.fault("A grid position needs its system.", book.line_of("easting"), cure=cure, kind="missing")
    if "crs" not in book.header:
        return None, None
    from catalogs.map_grid import MapGrid

    try:
        grid = MapGrid(book.header["crs"])
        if point is None:
            return grid, None
        north, east = (
            last_digit(book.text_of(key)) * grid.unit_m / METRES_PER_ARCSEC for key in ("northing", "easting")
        )
        return grid, WrittenPlace(
            "easting", "easting and northing", NorthEast(*grid.geodetic(*point)), NorthEast(north, east), True
        )
    except StarpairError as error:
        book.draft.faults.append(error.at(book.name, book.line_of("crs"), "crs"))
        return None, None


def read_position(book: Written, solved: frozenset[UnknownName], find_geoid: FindGeoid) -> Position | None:
    """None, with the faults noted, if the header gives no usable position."""
    faults_before = len(book.draft.faults)
    plain = _place(book, "latitude", "longitude")
    components = _pair(book, "xi", "eta")
    given = NorthEast(*components) if components else None
    grid, gridded = _grid_and_place(book)
    written = tuple(filter(None, (_place(book, "geodetic-latitude", "geodetic-longitude"), gridded, plain)))
    geodetic = next((place for place in written if place.geodetic), None)
    geoid = _geoid(book, find_geoid)

    if geodetic:
        position = _from_geodetic(book, geodetic, plain, given, solved)
    elif plain:
        position = _from_plain(book, plain, given, solved)
    else:
        stated = any(map(book.states, ("latitude", "geodetic-latitude", "easting")))
        if len(book.draft.faults) == faults_before and not stated:
            cure = "Add '# latitude: 52 22 52 N' and '# longitude: 13 04 E'."
            book.draft.fault("The position is missing.", cure=cure, kind="missing")
        return None

    position = replace(position, written=written, sigma_deflection_arcsec=book.header.get("sigma-deflection"))
    if grid:
        datum = grid.shift(*(position.geodetic or position.as_taken))
        from_grid = geodetic is not None and geodetic is gridded
        position = replace(position, grid=grid, from_grid=from_grid, datum=datum)
    return _with_model(book, position, geoid, solved) if geoid else position


def _from_geodetic(
    book: Written,
    geodetic: WrittenPlace,
    plain: WrittenPlace | None,
    given: NorthEast | None,
    solved: frozenset[UnknownName],
) -> Position:
    """Beside GNSS coordinates, a plain position may be only a rough one. It counts where the header vouches for it."""
    height_m = book.header.get("height", 0.0)
    known = Position(
        *geodetic.degrees, height_m, "geodetic", geodetic.degrees, geodetic_step_arcsec=geodetic.step_arcsec
    )
    if given:
        lat_deg, lon_deg = _shifted(geodetic.degrees, given, +1)
        return replace(known, lat_deg=lat_deg, lon_deg=lon_deg, deflection_arcsec=given, deflection_from="given")
    if plain and book.header.get("coordinates") == "astronomic":
        between = deflection_arcsec(plain.degrees, geodetic.degrees)
        if not solved and math.hypot(*between) > LARGEST_DEFLECTION_ARCSEC:
            statement = "The astronomic and geodetic positions are over 2' apart."
            book.draft.fault(statement, cure="Check both.", kind="contradiction")
        return replace(
            known,
            lat_deg=plain.degrees.north,
            lon_deg=plain.degrees.east,
            deflection_arcsec=between,
            deflection_from="positions",
            astronomic_step_arcsec=plain.step_arcsec,
        )
    return known


def _from_plain(
    book: Written, plain: WrittenPlace, given: NorthEast | None, solved: frozenset[UnknownName]
) -> Position:
    vouched = book.header.get("coordinates")
    known = Position(*plain.degrees, book.header.get("height", 0.0), vouched, astronomic_step_arcsec=plain.step_arcsec)
    if not given:
        return known
    if vouched is None and any(given) and not {"latitude", "longitude"} <= solved:
        statement = (
            "A deflection is given, but not the kind of coordinates, so the position was taken as astronomic. "
            f'If it is from GNSS, the stars were computed for a place {math.hypot(*given):.1f}" from the right one.'
        )
        book.draft.warn(statement, cure="Say which: geodetic or astronomic.", kind="coordinates", key="coordinates")
    return replace(known, geodetic=_shifted(plain.degrees, given, -1), deflection_arcsec=given, deflection_from="given")


def _geoid(book: Written, find_geoid: FindGeoid) -> Geoid | None:
    """A path in a book starts from the book's own folder."""
    line = book.line_of("geoid")
    try:
        return find_geoid(book.header.get("geoid", "egm2008"), Path(book.name).parent if line else Path())
    except StarpairError as error:
        book.draft.faults.append(error.at(book.name, line, "geoid" if line else "--geoid"))
        return None


def _with_model(book: Written, position: Position, geoid: Geoid, solved: frozenset[UnknownName]) -> Position:
    """The geoid's deflection is applied to a geodetic position that has no other, in each coordinate not solved for."""
    where = (*(position.geodetic or position.as_taken), position.height_m)
    try:
        model = geoid.deflection(*where)
    except OutsideGeoidError as error:
        model = EGM2008.deflection(*where)
        statement = f"{error.faults[0].statement} EGM2008 was used instead."
        book.draft.warn(statement, cure="Check the position and the grid.", kind=error.kind, key="geoid")
    if "geoid" in book.header and not position.geodetic:
        statement = "The geoid's deflection was not applied, because the position was taken as astronomic."
        book.draft.warn(statement, cure="If it is from GNSS, say geodetic.", kind="coordinates", key="coordinates")
    if position.kind != "geodetic" or not position.geodetic:
        return replace(position, model=model)
    deflection = NorthEast(*model.arcsec)
    xi = 0.0 if "latitude" in solved else deflection.north
    eta = 0.0 if "longitude" in solved else deflection.east
    lat_deg, lon_deg = _shifted(position.geodetic, NorthEast(xi, eta), +1)
    applied = replace(position, deflection_arcsec=deflection, deflection_from="model", model=model)
    return replace(applied, lat_deg=lat_deg, lon_deg=lon_deg)
