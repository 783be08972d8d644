"""The deflection of the vertical from the slope of a geoid, with a standard error from the geoid's roughness.

    ξ = -∂N / (M ∂φ) + 0.17"·H(km)·sin 2φ        η = -∂N / (ν cos φ ∂λ)

N is the geoid's height, M and ν are the radii of curvature, and H is the station's height. The second term of ξ is the
curvature of the normal plumb line (Heiskanen and Moritz, Physical Geodesy, chapter 5). ξ = Φ - φ is positive when the
zenith leans north of the ellipsoid's normal, and η = (Λ - λ)·cos φ when it leans east.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np

from catalogs.global_geoids import EGM96_STEP_DEG, EGM2008_STEP_DEG, egm96_m, egm2008_m
from notation.errors import StarpairError, listed, quoted
from notation.formats.sky import ModelComponent, ModelDeflection
from spherics import triangle
from spherics.units import ARCSEC, DEGREE, NORMAL_95, Array, Real

LARGEST_DEFLECTION_ARCSEC = 120.0  # the largest that are known, in the Himalaya, are a little over 100"
_STEEPEST_ARCSEC = 300.0  # between two cells of a fine grid, with room for its rounding
_HIGHEST_M = 120.0  # the geoid lies between 107 m below the ellipsoid and 86 m above it
_EQUATOR_M = 6378137.0  # WGS 84
_ECCENTRICITY2 = 0.00669437999014
_PLUMB_LINE_ARCSEC_PER_KM = 0.17
_COARSE_STEP_DEG = 4 / 60  # national geoids have a node every 1' to 2.5'; a coarser file may know no more than EGM96
_RING = np.arange(8) * 45 * DEGREE  # the directions in which the slope is compared with the station's
_OWN_SHARE = 0.75  # of a component's roughness, the part that is its own; the rest is the mean of ξ's and η's
_ROUGHNESS_POWER = 0.75  # the error grows more slowly than the roughness: beside a trench the slope changes smoothly
_UNKNOWN_ROUGHNESS = 2.0  # arcseconds, as among hills: for a grid too small to hold a ring
_SUMMIT_RISE_M = 2000.0  # a station that is higher still is no worse known
_OTHER_ELLIPSOID_M = 15.0  # EGM2008 is nowhere this wrong, so a grid that differs by more has another reference
_OTHER_ELLIPSOID_ARCSEC = 2.0  # Austria's geoid on Bessel's ellipsoid slopes 1.6" against that on GRS 80


class Calibration(NamedTuple):
    """σ² = floor² + (rough·r^0.75)² + ((H - summits_from) / summit_m)², in arcseconds.

    r is the rms change of the slope between the station and the rings round it. The last term stands for the summits
    and valley sides that no grid knows. The constants are fitted to the data that benchmarks/README.md lists.
    """

    rings_m: tuple[float, ...]
    floor: float
    rough: float
    summits_from_m: float
    summit_m: float


_COARSE = Calibration(rings_m=(40e3, 80e3), floor=0.8, rough=1.5, summits_from_m=1000.0, summit_m=350.0)
_EGM2008 = Calibration(rings_m=(5e3,), floor=0.55, rough=1.05, summits_from_m=1800.0, summit_m=250.0)
_NATIONAL = Calibration(rings_m=(5e3,), floor=0.6, rough=1.05, summits_from_m=1500.0, summit_m=300.0)


class Deflection(NamedTuple):
    """Arcseconds. Each pair is (ξ, η)."""

    model: str
    geoid_height_m: float
    arcsec: tuple[float, float]
    sigma_arcsec: tuple[float, float]
    remark: str = ""

    def to_json(self) -> ModelDeflection:
        xi, eta = (
            ModelComponent(arcsec=value, sigma_arcsec=sigma, interval_95_arcsec=NORMAL_95 * sigma)
            for value, sigma in zip(self.arcsec, self.sigma_arcsec, strict=True)
        )
        return {"model": self.model, "geoid_height_m": self.geoid_height_m, "xi": xi, "eta": eta}


class OutsideGeoidError(StarpairError):
    """The grid has no sound value at the station."""

    kind = "outside-geoid"


def _impossible(name: str, what: str) -> StarpairError:
    return StarpairError(
        f"The grid {name} {what} at the station, as no geoid does. It may hold a stand-in number where it has no data.",
        cure="Give a geoid that covers the station, or egm2008.",
        kind="impossible-geoid",
    )


def _radii_m(lat_deg: Array) -> tuple[Array, Array]:
    """The ellipsoid's radii of curvature in the meridian, M, and in the prime vertical, ν."""
    w2 = 1 - _ECCENTRICITY2 * np.sin(lat_deg * DEGREE) ** 2
    prime_vertical = _EQUATOR_M / np.sqrt(w2)
    return prime_vertical * (1 - _ECCENTRICITY2) / w2, prime_vertical


def _moved(lat_deg: Real, lon_deg: Real, azimuth: Real, arc: Real) -> tuple[Array, Array]:
    """The point that lies `arc` radians away along a great circle, which may pass over a pole."""
    hour_angle, dec = triangle.equatorial(azimuth, arc, lat_deg * DEGREE)
    return dec / DEGREE, lon_deg - hour_angle / DEGREE


@dataclass(frozen=True)
class Geoid:
    name: str
    reference: str  # what a field book calls it
    step_deg: float  # between its nodes, in latitude
    calibration: Calibration

    def heights_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        raise NotImplementedError

    def reach_m(self, lat_deg: float) -> tuple[float, float]:
        """How far north and east of a point its slope is taken: half a coarse cell, or more near a pole."""
        if self.calibration != _COARSE:
            return 1000.0, 1000.0
        half_cell_m = self.step_deg / 2 * DEGREE * _EQUATOR_M
        return half_cell_m, max(half_cell_m * math.cos(lat_deg * DEGREE), 4000.0)

    def _stencil(self, lat_deg: Array, lon_deg: Array, reach_m: tuple[float, float]) -> tuple[Array, Array]:
        """For each point those north, east, south and west of it, along a new first axis."""
        meridian_m, prime_vertical_m = _radii_m(lat_deg)
        northward_m, eastward_m = reach_m
        arcs = np.tile([northward_m / meridian_m, eastward_m / prime_vertical_m], (2, 1))
        return _moved(lat_deg, lon_deg, np.arange(4)[:, None] * np.pi / 2, arcs)

    def check_covers(self, lat_deg: Array, lon_deg: Array) -> None:
        """Raises unless the heights among these points are sound: OutsideGeoidError, where there are none."""

    def deflection(self, lat_deg: float, lon_deg: float, height_m: float) -> Deflection:
        """At a geodetic position. The slope is taken there, and for its error on rings round it."""
        rings_m = self.calibration.rings_m
        distances_m = np.append(0.0, np.repeat(rings_m, len(_RING)))  # the station, then its rings
        azimuths = np.append(0.0, np.tile(_RING, len(rings_m)))
        points = _moved(lat_deg, lon_deg, azimuths, distances_m / _EQUATOR_M)
        northward_m, eastward_m = self.reach_m(lat_deg)
        lat, lon = self._stencil(*points, (northward_m, eastward_m))
        self.check_covers(lat[:, 0], lon[:, 0])
        north, east, south, west = self.heights_m(lat, lon)
        slopes = np.array([(south - north) / (2 * northward_m), (west - east) / (2 * eastward_m)]) / ARCSEC
        slopes[np.abs(slopes) > _STEEPEST_ARCSEC] = np.nan  # a ring may reach a part that is filled in
        xi, eta = slopes[:, 0].tolist()
        if not math.hypot(xi, eta) <= LARGEST_DEFLECTION_ARCSEC:
            raise _impossible(self.name, f'slopes by more than {LARGEST_DEFLECTION_ARCSEC:g}"')
        xi += _PLUMB_LINE_ARCSEC_PER_KM * height_m / 1000 * math.sin(2 * lat_deg * DEGREE)
        sigma = self._sigma_arcsec(slopes[:, 1:] - slopes[:, :1], height_m)

        here = np.array([lat_deg]), np.array([lon_deg])
        geoid_height_m = float(self.heights_m(*here).item())
        apart_m = abs(geoid_height_m - float(EGM2008.heights_m(*here).item()))
        remark = ""
        if apart_m > _OTHER_ELLIPSOID_M:
            sigma = np.hypot(sigma, _OTHER_ELLIPSOID_ARCSEC)
            remark = (
                f"{self.name} lies {apart_m:.0f} m from EGM2008, so it may refer to another ellipsoid than GNSS does."
            )
        sigma_xi, sigma_eta = sigma.tolist()
        return Deflection(self.name, geoid_height_m, (xi, eta), (sigma_xi, sigma_eta), remark)

    def _sigma_arcsec(self, changes: Array, height_m: float) -> Array:
        """`changes` are the slopes on the rings less the station's, for ξ and for η; NaN where off the grid."""
        calibration = self.calibration
        on_grid = ~np.isnan(changes).any(axis=0)
        squares = np.mean(changes[:, on_grid] ** 2, axis=1) if on_grid.any() else np.full(2, _UNKNOWN_ROUGHNESS**2)
        roughness = np.sqrt(_OWN_SHARE * squares + (1 - _OWN_SHARE) * squares.mean())
        from_roughness = calibration.rough * roughness**_ROUGHNESS_POWER
        from_height = np.clip(height_m - calibration.summits_from_m, 0, _SUMMIT_RISE_M) / calibration.summit_m
        return np.asarray(np.sqrt(calibration.floor**2 + from_roughness**2 + from_height**2))


@dataclass(frozen=True)
class BundledGeoid(Geoid):
    interpolate: Callable[[Array, Array], Array]

    def heights_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        return self.interpolate(lat_deg, lon_deg)


EGM96 = BundledGeoid("EGM96", "egm96", EGM96_STEP_DEG, _COARSE, egm96_m)
EGM2008 = BundledGeoid("EGM2008", "egm2008", EGM2008_STEP_DEG, _EGM2008, egm2008_m)


@dataclass(frozen=True)
class GridGeoid(Geoid):
    """A national geoid, in a GeoTIFF or GTX file."""

    path: Path

    def heights_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        from catalogs.geoid_files import grid_heights

        return grid_heights(self.path, lat_deg, lon_deg)

    def check_covers(self, lat_deg: Array, lon_deg: Array) -> None:
        """PROJ fills a cell that lacks a corner from its other corners, and so makes its slope zero, in silence.

        Such a cell borders on one that lacks all four. So every cell within two of the station's must have a value.
        """
        from catalogs.geoid_files import read_lattice

        cure = "Give a grid that covers the station, or egm2008."
        if np.isnan(self.heights_m(lat_deg, lon_deg)).any():
            raise OutsideGeoidError(f"The station lies outside the geoid {self.name}, or at its very edge.", cure=cure)
        cells = read_lattice(self.path).cells_near(lat_deg, lon_deg, 2)
        heights_m = self.heights_m(*cells)
        if np.isnan(heights_m).any():
            statement = (
                f"The station lies beside a part of the geoid {self.name} that has no data, so its slope is unsound."
            )
            raise OutsideGeoidError(statement, cure=cure)
        self._refuse_filling(*cells, heights_m)

    def _refuse_filling(self, lat_deg: Array, lon_deg: Array, heights_m: Array) -> None:
        """Where a grid has no data, it may hold a number such as -999 or 0, which its file does not declare."""
        farthest_m = float(heights_m[np.abs(heights_m).argmax()])
        if abs(farthest_m) > _HIGHEST_M:
            raise _impossible(self.name, f"has heights of {farthest_m:.0f} m")
        is_flat = np.ptp(heights_m) < 1e-6
        is_elsewhere = np.abs(heights_m - EGM2008.heights_m(lat_deg, lon_deg)).min() > _OTHER_ELLIPSOID_M
        if np.count_nonzero(heights_m == 0) > 2 or (is_flat and is_elsewhere):
            raise _impossible(self.name, f"is level, at {heights_m[np.abs(heights_m).argmin()]:g} m,")
        north_m = (lat_deg - lat_deg[0]) * DEGREE * _EQUATOR_M
        east_m = (lon_deg - lon_deg[0]) * DEGREE * _EQUATOR_M * np.cos(lat_deg * DEGREE)
        for step in (1, len(np.unique(lat_deg))):  # to the next cell in each direction
            apart_m = np.hypot(north_m[step:] - north_m[:-step], east_m[step:] - east_m[:-step])
            if (np.abs(heights_m[step:] - heights_m[:-step]) > _STEEPEST_ARCSEC * ARCSEC * apart_m).any():
                raise _impossible(self.name, "has a cliff")


# From what a book or a flag says, and the folder that a path starts from, to a geoid; None for `none`.
FindGeoid = Callable[[str, Path], Geoid | None]
_BY_NAME: dict[str, Geoid | None] = {"egm2008": EGM2008, "egm96": EGM96, "none": None}


def open_geoid(text: str, folder: Path = Path()) -> Geoid | None:
    """`egm2008`, `egm96`, `none`, or a grid's path: in `folder` if it is there, or else from the working folder."""
    if text.lower() in _BY_NAME:
        return _BY_NAME[text.lower()]
    from catalogs.geoid_files import read_lattice

    path = Path(text)
    if not path.is_absolute() and _is_file(folder / path):
        path = folder / path
    step_deg = read_lattice(path).lat_step
    calibration = _COARSE if step_deg > _COARSE_STEP_DEG else _NATIONAL
    return GridGeoid(path.name, str(path.resolve()), step_deg, calibration, path.resolve())


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name too long for the system
        return False


def offered_geoids(geoids: Iterable[Geoid | None]) -> FindGeoid:
    """A way to find geoids that reads no path. It knows these grids by their files' names, with or without ending."""
    grids = [grid for grid in geoids if isinstance(grid, GridGeoid)]
    offered = dict(_BY_NAME)
    for grid in grids:
        by_name = replace(grid, reference=grid.name)
        offered |= {grid.name.lower(): by_name, grid.path.stem.lower(): by_name}

    def find(text: str, _: Path) -> Geoid | None:
        name = PureWindowsPath(text).name.lower()  # a book made on another machine may hold a path of either kind
        if name not in offered:
            names = listed([*_BY_NAME, *(grid.name for grid in grids)], 30)
            cure = "Choose one of those, or start the service with that grid."
            raise StarpairError(f"The service has no geoid {quoted(text)}. It offers {names}.", cure=cure)
        return offered[name]

    return find
