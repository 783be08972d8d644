"""Map grids, through pyproj. Geodetic coordinates are taken as WGS 84, and no datum grid is ever downloaded."""

from __future__ import annotations

import math
import warnings
from typing import Any, NamedTuple

import pyproj
from pyproj.exceptions import ProjError
from pyproj.transformer import TransformerGroup

from notation.errors import StarpairError
from spherics.units import METRES_PER_ARCSEC, wrap

_STEP_M = 20.0
_NUDGE_ARCSEC = 3.0
_WGS84 = pyproj.Geod(ellps="WGS84")
_COMPASS = {"east": (0, 1), "west": (0, -1), "north": (1, 1), "south": (1, -1)}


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
        self._shifts: dict[tuple[float, float], Any] = {}  # by station: finding one takes PROJ up to 50 ms
        # For each of the grid's own axes: whether it is the easting (0) or the northing (1), and its sign.
        self._axes = [_COMPASS.get(axis.direction.lower(), (0, 1)) for axis in self.crs.axis_info]
        if self._axes[0][0] == self._axes[1][0]:  # a polar grid, whose axes both point away from the pole
            self._axes = [(int("north" in axis.name.lower()), 1) for axis in self.crs.axis_info]

    @property
    def unit_m(self) -> float:
        return float(self.crs.axis_info[0].unit_conversion_factor)

    @property
    def south_oriented(self) -> bool:
        """Whether its axes point south and west, so that its users count bearings from grid south."""
        return all(sign < 0 for _, sign in self._axes)

    def geodetic(self, easting: float, northing: float) -> tuple[float, float]:
        """Latitude and longitude. A westing or a southing is given as the grid writes it."""
        first, second = ((easting, northing)[which] for which, _ in self._axes)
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

    def _shift(self, lat: float, lon: float) -> Any:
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

    def _short_line(self, shift: Any, lat: float, lon: float, azimuth_deg: float) -> tuple[list[Any], float]:
        """The ends on the grid of a short geodesic through a point, and its bearing in degrees."""
        ends = []
        for distance_m in (-_STEP_M, _STEP_M):
            end_lon, end_lat, _ = _WGS84.fwd(lon, lat, azimuth_deg, distance_m)
            ends.append(shift.transform(end_lat, end_lon) if shift else (math.nan, math.nan))
        step = [0.0, 0.0]
        for (which, sign), start, end in zip(self._axes, *ends, strict=True):
            step[which] = sign * (end - start)
        if not abs(math.hypot(*step)) < 100 * _STEP_M:
            raise StarpairError(
                f"The station cannot be put on {self.crs.name}.", cure="Check the code and the position."
            )
        return ends, math.degrees(math.atan2(*step)) % 360

    def bearing_partials(self, lat: float, lon: float, azimuth_deg: float) -> tuple[float, float]:
        """How one geodetic azimuth's grid bearing changes as the station moves north, and east, by a unit of arc."""
        shift = self._shift(lat, lon)
        here_deg = self._short_line(shift, lat, lon, azimuth_deg)[1]
        partials = []
        for toward_deg in (0, 90):
            moved_lon, moved_lat, _ = _WGS84.fwd(lon, lat, toward_deg, _NUDGE_ARCSEC * METRES_PER_ARCSEC)
            there_deg = self._short_line(shift, moved_lat, moved_lon, azimuth_deg)[1]
            partials.append(wrap(there_deg - here_deg, 360) * 3600 / _NUDGE_ARCSEC)
        return partials[0], partials[1]

    def bearing(self, lat: float, lon: float, azimuth_deg: float) -> Bearing:
        """Of the geodesic that leaves the station at this azimuth on WGS 84."""
        ends, grid_deg = self._short_line(self._shift(lat, lon), lat, lon, azimuth_deg)
        own = self.crs.geodetic_crs
        ellipsoid = self.crs.get_geod()
        assert own and ellipsoid
        back = pyproj.Transformer.from_crs(self.crs, own)
        unit = math.degrees(own.axis_info[0].unit_conversion_factor)
        order = -1 if own.axis_info[0].direction == "north" else 1
        first, second = ([unit * angle for angle in back.transform(*end)[::order]] for end in ends)
        there, home, _ = ellipsoid.inv(*first, *second)
        datum_deg = there + ((home - there) % 360 - 180) / 2
        return Bearing(grid_deg, datum_deg % 360, own.name)
