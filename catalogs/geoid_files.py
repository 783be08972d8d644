"""A national geoid's file: which format it is, where its nodes lie, and its heights through PROJ."""

from __future__ import annotations

import contextlib
import math
import re
import shutil
import struct
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from notation.errors import StarpairError, quoted
from spherics.units import Array, wrap

_WHERE_TO_GET_ONE = (
    "Give a GeoTIFF or GTX grid. The PROJ project publishes most national geoids as GeoTIFF, in its PROJ-data "
    "collection; GDAL's gdal_translate converts most other formats."
)
# Formats that PROJ cannot take a geoid from: a pattern for the file's first bytes, and its usual endings.
_OTHER_FORMATS = {
    "an NTv2 grid": (rb"\ANUM_OREC", ".gsb"),
    "a GeographicLib PGM grid": (rb"\AP5\s", ".pgm"),
    "an ISG grid": (rb"begin_of_head", ".isg"),
    "an AUSGeoid text grid": (rb"(?m)^GEO +-?\d", ""),
    "a Trimble GGF grid": (rb"TNL GRID FILE", ".ggf"),
    "an Esri ASCII grid": (rb"(?i)\Ancols\s", ".asc"),
    "a Surfer or Gravsoft grid": (rb"\ADS(AA|BB|RB)", ".grd .gri"),
    "a netCDF or GGXF file": (rb"\A(CDF|\x89HDF)", ".nc .ggxf"),
    "a compressed archive, to be unpacked first": (rb"\A(PK\x03\x04|\x1f\x8b)", ".zip .gz"),
    "a Canadian BYN grid": (None, ".byn"),
    "a Leica GEM grid": (None, ".gem"),
    "an NGS binary grid": (None, ".bin"),
}
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0")  # the last is BigTIFF's
_GTX_HEADER = struct.Struct(">4d2i")  # south, west, step in latitude, step in longitude, rows, columns
# Tags of TIFF 6.0, of GeoTIFF 1.1 and of GDAL.
_WIDTH = 256
_LENGTH = 257
_PIXEL_SCALE = 33550
_TIE_POINT = 33922
_GEO_KEYS = 34735
_METADATA = 42112
_RASTER_TYPE_KEY = 1025
_PIXEL_IS_POINT = 2
_GEOID_TYPE = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"


class Lattice(NamedTuple):
    """Where a grid's nodes lie, in degrees."""

    south: float
    west: float
    lat_step: float
    lon_step: float
    rows: int
    columns: int

    def cells_near(self, lat: Array, lon: Array, margin: int) -> tuple[Array, Array]:
        """The centres of the grid's cells that lie among these points, or within `margin` cells of them."""
        rows = _span((lat - self.south) / self.lat_step, margin, self.rows - 1)
        columns = _span((lon - self.west) % 360 / self.lon_step, margin, self.columns - 1)
        row, column = np.meshgrid(rows + 0.5, columns + 0.5)
        return self.south + row.ravel() * self.lat_step, self.west + column.ravel() * self.lon_step


def _span(places: Array, margin: int, cells: int) -> Array:
    first = max(math.floor(places.min()) - margin, 0)
    last = min(math.floor(places.max()) + margin, cells - 1)
    return np.arange(first, last + 1)


def read_lattice(path: Path) -> Lattice:
    """Refuses any file but a whole GTX grid or a GeoTIFF of geoid heights, and says what it is instead."""
    try:
        if not path.is_file():
            raise StarpairError(f"There is no file {quoted(path, 200)}.", cure="Give egm2008, none, or a grid's path.")
        with path.open("rb") as file:
            start = file.read(4096)
            if start[:4] in _TIFF_SIGNATURES:
                return _tiff_lattice(file, start, path)
        if path.suffix.lower() == ".gtx":
            return _gtx_lattice(start, path)
    except OSError as error:
        raise StarpairError(f"{quoted(path, 200)}: {error.strerror}.", cure="Check the path.") from None
    raise StarpairError(f"{quoted(path.name)} is {_other_format(start, path)}.", cure=_WHERE_TO_GET_ONE)


def _other_format(start: bytes, path: Path) -> str:
    by_content = [name for name, (pattern, _) in _OTHER_FORMATS.items() if pattern and re.search(pattern, start)]
    by_ending = [name for name, (_, endings) in _OTHER_FORMATS.items() if path.suffix.lower() in endings.split()]
    return next(iter(by_content + by_ending), "in no format of geoid that starpair knows")


def _damaged(path: Path) -> StarpairError:
    return StarpairError(f"The grid {quoted(path.name)} is damaged or cut short.", cure="Fetch it again.")


def _gtx_lattice(start: bytes, path: Path) -> Lattice:
    if len(start) < _GTX_HEADER.size:
        raise _damaged(path)
    lattice = Lattice(*_GTX_HEADER.unpack_from(start))
    whole_size = _GTX_HEADER.size + 4 * lattice.rows * lattice.columns
    if not _is_sound(lattice) or path.stat().st_size < whole_size:
        raise _damaged(path)
    return lattice


def _is_sound(lattice: Lattice) -> bool:
    steps_sound = 1e-5 < lattice.lat_step < 90 and 1e-5 < lattice.lon_step < 90
    corner_sound = abs(lattice.south) < 91 and abs(lattice.west) < 361
    return steps_sound and corner_sound and min(lattice.rows, lattice.columns) > 1


def _tiff_lattice(file: BinaryIO, start: bytes, path: Path) -> Lattice:
    """Of the file's first grid. Any further ones are finer, and lie within it."""
    from PIL.TiffImagePlugin import ImageFileDirectory_v2

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            tags = ImageFileDirectory_v2(start[:16] if start[:4] == b"II+\0" else start[:8])
            file.seek(tags.next)
            tags.load(file)
            content = re.search(r'name="TYPE"[^>]*>(\w+)', tags.get(_METADATA, ""))
            lon_step, lat_step, _ = map(float, tags[_PIXEL_SCALE])
            column, row, _, lon, lat, _ = map(float, tags[_TIE_POINT][:6])
            # After a header of four numbers, each key has four: its id comes first, and its value last (GeoTIFF 1.1).
            keys = dict(zip(tags[_GEO_KEYS][4::4], tags[_GEO_KEYS][7::4], strict=False))
            rows = int(tags[_LENGTH])
            columns = int(tags[_WIDTH])
        except (KeyError, ValueError, TypeError, OverflowError, SyntaxError, struct.error):
            raise StarpairError(f"{quoted(path.name)} is no whole GeoTIFF grid.", cure=_WHERE_TO_GET_ONE) from None
    if content and content[1] != _GEOID_TYPE:
        holds = content[1].lower().replace("_", " ")
        raise StarpairError(f"{quoted(path.name)} holds no geoid, but a {holds}.", cure=_WHERE_TO_GET_ONE)
    to_node = 0.0 if keys.get(_RASTER_TYPE_KEY) == _PIXEL_IS_POINT else 0.5
    north = lat - (to_node - row) * lat_step
    west = lon + (to_node - column) * lon_step
    lattice = Lattice(north - (rows - 1) * lat_step, west, lat_step, lon_step, rows, columns)
    if not _is_sound(lattice):
        raise StarpairError(f"{quoted(path.name)} is not in latitude and longitude.", cure=_WHERE_TO_GET_ONE)
    return lattice


@contextlib.contextmanager
def _nameable(path: Path) -> Iterator[Path]:
    """PROJ cannot be told a path with a comma or a quote in it, so it gets a copy of such a file."""
    if not re.search('[,"]', str(path)):
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield Path(shutil.copyfile(path, Path(folder) / f"geoid{path.suffix}"))


def grid_heights(path: Path, lat: Array, lon: Array) -> Array:
    """The geoid's height in metres, interpolated bilinearly; NaN outside the grid, and where a cell has no data."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    with _nameable(path.resolve()) as named:
        try:
            shift = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{named}" +multiplier=1')
        except pyproj.exceptions.ProjError:
            raise _damaged(path) from None
        _, _, heights = shift.transform(wrap(lon, 360), lat, np.zeros(np.shape(lat)))
    return np.where(np.isfinite(heights), heights, np.nan)
