"""Map grids, through pyproj. Geodetic coordinates are taken as WGS 84, and no datum grid is ever downloaded."""

from __future__ import annotations

import math
from itertools import chain
from typing import NamedTuple

import pyproj
from pyproj.exceptions import ProjError

from catalogs.datums import DatumShift, by_a_shift_grid, datum_shift
from notation.errors import StarpairError
from spherics.units import METRES_PER_ARCSEC, wrap

_HALF_M = 20.0  # each way along a line whose chord gives its bearing
_SMOOTH_HALF_M = 500.0  # likewise through a shift grid, whose slope jumps from one cell to the next
_NUDGE_ARCSEC = 3.0  # by which the station is moved, for a numerical derivative
_MOST_STEPS = 60
_WGS84 = pyproj.Geod(ellps="WGS84")

# A zone that a country uses beyond its 6°. Each country is given by a system whose area is the whole of it.
_GERMANY = (4839,)
_DENMARK = (4093, 4094, 4095, 4096)
_NORWAY = (4273,)
_SPAIN = (2062,)
_ITALY = (6875,)
_BULGARIA = (7801,)
_OFFICIAL_IN = {
    f"EPSG:{code}": country
    for codes, country in (
        ((25832, 3044), _GERMANY + _DENMARK),
        ((4647, 5652, 31467, 5677), _GERMANY),
        ((25833, 3045, 5973), _NORWAY),
        ((25830, 3042), _SPAIN),
        ((6707, 7791), _ITALY),
        ((25835, 9391), _BULGARIA),
    )
    for code in codes
}


class _Axis(NamedTuple):
    is_northing: bool
    sign: int  # -1 for a westing or a southing


_COMPASS = {"east": _Axis(False, 1), "west": _Axis(False, -1), "north": _Axis(True, 1), "south": _Axis(True, -1)}


class _Line(NamedTuple):
    ends: list[tuple[float, float]]  # on the grid's own axes
    bearing_deg: float


class Bearing(NamedTuple):
    grid_deg: float  # clockwise from grid north
    datum_deg: float  # the geodetic azimuth on the grid's own datum
    datum: str


class Geodesic(NamedTuple):
    azimuth_deg: float
    length_m: float
    partials: tuple[float, float]  # of the azimuth, as its start moves north, and east, by a unit of arc


def geodesic_to(lat: float, lon: float, to_lat: float, to_lon: float) -> Geodesic:
    """On WGS 84, by Karney's method."""
    azimuth_deg, _, length_m = _WGS84.inv(lon, lat, to_lon, to_lat)
    step_m = min(length_m / 1000, 1.0)
    partials = []
    for toward_deg in (0, 90):
        moved_lon, moved_lat, _ = _WGS84.fwd(lon, lat, toward_deg, step_m)
        there_deg, *_ = _WGS84.inv(moved_lon, moved_lat, to_lon, to_lat)
        partials.append(wrap(there_deg - azimuth_deg, 360) * 3600 * METRES_PER_ARCSEC / step_m)
    per_north, per_east = partials
    return Geodesic(azimuth_deg % 360, length_m, (per_north, per_east))


def utm_code(lat_deg: float, lon_deg: float) -> str:
    """Of the station's 6° zone on WGS 84; beyond 84° N and 80° S, of the polar grid that takes its place."""
    zone = int((lon_deg + 180) % 360 // 6) + 1 if -80 <= lat_deg <= 84 else 61
    return f"EPSG:{(32600 if lat_deg >= 0 else 32700) + zone}"


def _is_within(crs: pyproj.CRS, lat: float, lon: float, margin_deg: float) -> bool:
    area = crs.area_of_use
    if area is None:
        return True
    width = (area.east - area.west) % 360 or 360
    within = (lon - area.west + margin_deg) % 360 <= width + 2 * margin_deg
    return within and area.south - margin_deg <= lat <= area.north + margin_deg


class MapGrid:
    def __init__(self, code: str) -> None:
        pyproj.network.set_network_enabled(False)
        try:
            self.crs = pyproj.CRS(code).to_2d()
            if not self.crs.is_projected:
                raise StarpairError(
                    f"{code} ({self.crs.name}) is not a map grid.", cure="Give a projected system's code."
                )
            self._to_grid = pyproj.Transformer.from_crs("EPSG:4326", self.crs)
        except ProjError:
            raise StarpairError(f"{code} is not a system that PROJ can use.", cure="Check the code.") from None
        self.code = code
        # By station: finding one takes PROJ up to 50 ms.
        self._shifts: dict[tuple[float, float], DatumShift] = {}
        self._axes = [_COMPASS.get(axis.direction.lower(), _COMPASS["east"]) for axis in self.crs.axis_info]
        if len({axis.is_northing for axis in self._axes}) == 1:  # a polar grid: both point away from the pole
            self._axes = [_Axis("north" in axis.name.lower(), 1) for axis in self.crs.axis_info]

    @property
    def unit_m(self) -> float:
        return float(self.crs.axis_info[0].unit_conversion_factor)

    @property
    def south_oriented(self) -> bool:
        """Whether its axes point south and west, so that its users count bearings from grid south."""
        return all(axis.sign < 0 for axis in self._axes)

    def geodetic(self, easting: float, northing: float) -> tuple[float, float]:
        """Latitude and longitude. A westing or a southing is given as the grid writes it."""
        first, second = (northing if axis.is_northing else easting for axis in self._axes)
        lat, lon = self._to_grid.transform(first, second, direction="INVERSE")
        if not math.isfinite(lat + lon) or self.outside(lat, lon, margin_deg=3):
            raise StarpairError(f"This point is far outside {self.crs.name}.", cure="Are easting and northing swapped?")
        return lat, lon

    def outside(self, lat: float, lon: float, margin_deg: float = 0.5) -> bool:
        """Of the area that it is meant for, and of the countries whose official grid it is."""
        countries = (pyproj.CRS(code) for code in _OFFICIAL_IN.get(self.code, ()))
        return not any(_is_within(crs, lat, lon, margin_deg) for crs in chain([self.crs], countries))

    def shift(self, lat: float, lon: float) -> DatumShift:
        if (lat, lon) not in self._shifts:
            self._shifts[lat, lon] = datum_shift(self.crs, self._to_grid, lat, lon)
        return self._shifts[lat, lon]

    def _short_line(self, shift: DatumShift, lat: float, lon: float, azimuth_deg: float) -> _Line:
        """A geodesic through a point, as the grid shows it. At the very edge of a shift grid, only a short one fits."""
        for half_m in (_SMOOTH_HALF_M, _HALF_M) if by_a_shift_grid(shift.transformer) else (_HALF_M,):
            ends = []
            for distance_m in (-half_m, half_m):
                end_lon, end_lat, _ = _WGS84.fwd(lon, lat, azimuth_deg, distance_m)
                ends.append(shift.transformer.transform(end_lat, end_lon))
            along_axes = zip(self._axes, *ends, strict=True)
            steps = {axis.is_northing: axis.sign * (end - start) for axis, start, end in along_axes}
            east = steps.get(False, 0.0)
            north = steps.get(True, 0.0)
            if math.hypot(east, north) < 100 * half_m:  # and is not NaN
                return _Line(ends, math.degrees(math.atan2(east, north)) % 360)
        raise StarpairError(f"The station cannot be put on {self.crs.name}.", cure="Check the code and the position.")

    def bearing_partials(self, lat: float, lon: float, azimuth_deg: float) -> tuple[float, float]:
        """How one geodetic azimuth's grid bearing changes as the station moves north, and east, by a unit of arc."""
        shift = self.shift(lat, lon)
        here_deg = self._short_line(shift, lat, lon, azimuth_deg).bearing_deg
        partials = []
        for toward_deg in (0, 90):
            moved_lon, moved_lat, _ = _WGS84.fwd(lon, lat, toward_deg, _NUDGE_ARCSEC * METRES_PER_ARCSEC)
            there_deg = self._short_line(shift, moved_lat, moved_lon, azimuth_deg).bearing_deg
            partials.append(wrap(there_deg - here_deg, 360) * 3600 / _NUDGE_ARCSEC)
        per_north, per_east = partials
        return per_north, per_east

    def azimuth_deg(self, lat: float, lon: float, bearing_deg: float) -> float:
        """On WGS 84, of the geodesic that leaves the station at this grid bearing. A conformal grid needs one step."""
        azimuth_deg = bearing_deg
        for _ in range(_MOST_STEPS):
            miss_deg = wrap(
                bearing_deg - self._short_line(self.shift(lat, lon), lat, lon, azimuth_deg).bearing_deg, 360
            )
            azimuth_deg += miss_deg
            if abs(miss_deg) < 1e-7:
                return azimuth_deg % 360
        raise StarpairError(f"{self.crs.name} distorts angles too much here.", cure="Set out an azimuth instead.")

    def bearing(self, lat: float, lon: float, azimuth_deg: float) -> Bearing:
        """Of the geodesic that leaves the station at this azimuth on WGS 84."""
        ends, grid_deg = self._short_line(self.shift(lat, lon), lat, lon, azimuth_deg)
        own = self.crs.geodetic_crs
        ellipsoid = self.crs.get_geod()
        assert own and ellipsoid
        to_datum = pyproj.Transformer.from_crs(self.crs, own)
        first_axis = own.axis_info[0]
        unit_deg = math.degrees(first_axis.unit_conversion_factor)
        points = []
        for end in ends:
            first, second = (unit_deg * angle for angle in to_datum.transform(*end))
            points.append((second, first) if first_axis.direction == "north" else (first, second))
        (start_lon, start_lat), (end_lon, end_lat) = points
        forward_deg, backward_deg, _ = ellipsoid.inv(start_lon, start_lat, end_lon, end_lat)
        turning_deg = (backward_deg - forward_deg) % 360 - 180  # from one end to the other
        datum_deg = forward_deg + turning_deg / 2
        return Bearing(grid_deg, datum_deg % 360, own.name)
