"""How a map grid's datum is reached from WGS 84, and how well: in position, and in the direction of north.

A classical datum rests on a triangulation, which is turned against WGS 84 by an angle that changes from place to place.
A Helmert shift misses that, and PROJ's accuracy in metres does not tell it. A national shift grid has it.
"""

from __future__ import annotations

import contextlib
import math
import warnings
from pathlib import Path
from typing import NamedTuple

import pyproj
from pyproj.exceptions import ProjError
from pyproj.transformer import AreaOfInterest, TransformerGroup

# The rms of bearings by the Helmert shift less those by the national shift grid, over 1 km (benchmarks/README.md).
_TURN_ARCSEC = {"OSGB36": 1.8, "DHDN": 1.3, "NAD27": 2.4, "CH1903": 2.9, "Amersfoort": 0.6}
_UNMEASURED_TURN_ARCSEC = max(_TURN_ARCSEC.values())
BY_A_SHIFT_GRID_ARCSEC = 0.3  # between lines of different lengths
_BY_GNSS_ON_AN_OLD_ELLIPSOID = ("CH1903+", "S-JTSK/05")  # each is defined by its shift

_WGS84_AXIS_M = 6378137.0  # which every modern datum's ellipsoid has, to a metre
_GEOCENTRIC_M = 10.0  # a modern datum's coordinates are within this of those on WGS 84
_MODERN_SHIFT_M = 2.0  # where PROJ knows none: some decades of a plate's motion


class DatumShift(NamedTuple):
    """From WGS 84 to the grid, at one station."""

    transformer: pyproj.Transformer
    accuracy_m: float | None  # None if PROJ knows no shift, and applies none
    turn_sigma_arcsec: float  # of a bearing; zero on a modern datum
    lacking: tuple[str, ...] = ()  # the files of a shift grid that PROJ knows of, and has not


def by_a_shift_grid(transformer: pyproj.Transformer) -> bool:
    return "gridshift" in transformer.definition


def grids_folder() -> str:
    """Where PROJ looks for a user's files, without that user's name."""
    folder = Path(pyproj.datadir.get_user_data_dir())
    return str("~" / folder.relative_to(Path.home()) if folder.is_relative_to(Path.home()) else folder)


def _is_modern(crs: pyproj.CRS, transformer: pyproj.Transformer, lat: float, lon: float) -> bool:
    """Whether it is geocentric. A few classical datums have a modern ellipsoid, far from the Earth's centre."""
    own = crs.geodetic_crs
    assert own and crs.ellipsoid
    if own.name.startswith(_BY_GNSS_ON_AN_OLD_ELLIPSOID):
        return True
    if abs(crs.ellipsoid.semi_major_metre - _WGS84_AXIS_M) > 1.5:
        return False
    unshifted = pyproj.Transformer.from_crs(own, crs).transform(lat, lon)
    apart_m = math.dist(unshifted, transformer.transform(lat, lon)) * crs.axis_info[0].unit_conversion_factor
    return not apart_m > _GEOCENTRIC_M


def datum_shift(crs: pyproj.CRS, to_grid: pyproj.Transformer, lat: float, lon: float) -> DatumShift:
    """One transformation serves the whole station, though `to_grid` would choose anew for each point."""
    chosen = to_grid
    if math.isfinite(sum(to_grid.transform(lat, lon))):
        with contextlib.suppress(ProjError):  # where the two systems are one, and nothing was used
            chosen = to_grid.get_last_used_operation()
    accuracy_m = chosen.accuracy if chosen.accuracy >= 0 else None
    if _is_modern(crs, chosen, lat, lon):
        return DatumShift(chosen, _MODERN_SHIFT_M if accuracy_m is None else accuracy_m, 0.0)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the missing files, which are named below
        known = TransformerGroup("EPSG:4326", crs, area_of_interest=AreaOfInterest(lon, lat, lon, lat))
    for transformer in filter(by_a_shift_grid, known.transformers):
        if math.isfinite(sum(transformer.transform(lat, lon))):
            return DatumShift(transformer, transformer.accuracy, BY_A_SHIFT_GRID_ARCSEC)
    published = (operation.grids for operation in known.unavailable_operations if all(g.url for g in operation.grids))
    lacking = tuple(grid.short_name for grid in next(published, ()) if not grid.available)
    assert crs.geodetic_crs
    return DatumShift(chosen, accuracy_m, _TURN_ARCSEC.get(crs.geodetic_crs.name, _UNMEASURED_TURN_ARCSEC), lacking)
