"""Map grids, through pyproj. Geodetic coordinates are taken as WGS 84, and no datum grid is ever downloaded."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

import pyproj
from pyproj.exceptions import ProjError
from pyproj.transformer import TransformerGroup

from notation.errors import StarpairError
from spherics.units import METRES_PER_ARCSEC, wrap

_STEP_M = 20.0  # each way along a line whose chord gives its bearing
_NUDGE_ARCSEC = 3.0  # by which the station is moved, for a numerical derivative
_WGS84 = pyproj.Geod(ellps="WGS84")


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


def utm_code(lat_deg: float, lon_deg: float) -> str:
    """Of the station's 6° zone on WGS 84; beyond 84° N and 80° S, of the polar grid that takes its place."""
    zone = int((lon_deg + 180) % 360 // 6) + 1 if -80 <= lat_deg <= 84 else 61
    return f"EPSG:{(32600 if lat_deg >= 0 else 32700) + zone}"


class Grid:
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
        self._shifts: dict[tuple[float, float], pyproj.Transformer | None] = {}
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
        area = self.crs.area_of_use
        if area is None:
            return False
        width = (area.east - area.west) % 360 or 360
        within = (lon - area.west + margin_deg) % 360 <= width + 2 * margin_deg
        return not (within and area.south - margin_deg <= lat <= area.north + margin_deg)

    def _shift(self, lat: float, lon: float) -> pyproj.Transformer | None:
        """The one best transformation that works offline here. PROJ would choose anew for each point."""
        if (lat, lon) not in self._shifts:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                area = pyproj.transformer.AreaOfInterest(lon, lat, lon, lat)
                usable = TransformerGroup("EPSG:4326", self.crs, area_of_interest=area).transformers
                usable = usable or TransformerGroup("EPSG:4326", self.crs).transformers
            self._shifts[lat, lon] = next(iter(usable), None)
        return self._shifts[lat, lon]

    def datum_doubt_m(self, lat: float, lon: float) -> float | None:
        """The stated accuracy of the shift from WGS 84; None if it has none."""
        shift = self._shift(lat, lon)
        return shift.accuracy if shift and shift.accuracy >= 0 else None

    def _short_line(self, shift: pyproj.Transformer | None, lat: float, lon: float, azimuth_deg: float) -> _Line:
        """A short geodesic through a point, as the grid shows it."""
        ends = []
        for distance_m in (-_STEP_M, _STEP_M):
            end_lon, end_lat, _ = _WGS84.fwd(lon, lat, azimuth_deg, distance_m)
            ends.append(shift.transform(end_lat, end_lon) if shift else (math.nan, math.nan))
        steps = {
            axis.is_northing: axis.sign * (end - start) for axis, start, end in zip(self._axes, *ends, strict=True)
        }
        east = steps.get(False, 0.0)
        north = steps.get(True, 0.0)
        if not math.hypot(east, north) < 100 * _STEP_M:  # or is NaN
            raise StarpairError(
                f"The station cannot be put on {self.crs.name}.", cure="Check the code and the position."
            )
        return _Line(ends, math.degrees(math.atan2(east, north)) % 360)

    def bearing_partials(self, lat: float, lon: float, azimuth_deg: float) -> tuple[float, float]:
        """How one geodetic azimuth's grid bearing changes as the station moves north, and east, by a unit of arc."""
        shift = self._shift(lat, lon)
        here_deg = self._short_line(shift, lat, lon, azimuth_deg).bearing_deg
        partials = []
        for toward_deg in (0, 90):
            moved_lon, moved_lat, _ = _WGS84.fwd(lon, lat, toward_deg, _NUDGE_ARCSEC * METRES_PER_ARCSEC)
            there_deg = self._short_line(shift, moved_lat, moved_lon, azimuth_deg).bearing_deg
            partials.append(wrap(there_deg - here_deg, 360) * 3600 / _NUDGE_ARCSEC)
        per_north, per_east = partials
        return per_north, per_east

    def bearing(self, lat: float, lon: float, azimuth_deg: float) -> Bearing:
        """Of the geodesic that leaves the station at this azimuth on WGS 84."""
        ends, grid_deg = self._short_line(self._shift(lat, lon), lat, lon, azimuth_deg)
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
