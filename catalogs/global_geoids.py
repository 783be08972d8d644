"""The heights of the two bundled geoids above the WGS 84 ellipsoid. `catalogs/rebuild/` makes their files."""

from __future__ import annotations

import functools

import numpy as np

from catalogs import DATA
from spherics.units import Array

EGM96_STEP_DEG = 0.25
EGM2008_STEP_DEG = 5 / 60
KNOTS_IN_A_TILE = 180  # each way: 15°
_KNOTS_FROM_POLE_TO_POLE = 2160


@functools.cache
def _egm96_cm() -> Array:
    """From 90° N southward and from Greenwich eastward. Only the pages that are used are read."""
    return np.asarray(np.load(DATA / "egm96.npy", mmap_mode="r"))


def egm96_m(lat_deg: Array, lon_deg: Array) -> Array:
    """Interpolated bilinearly."""
    centimetres = _egm96_cm()
    rows, columns = centimetres.shape
    down = (90 - lat_deg) / EGM96_STEP_DEG
    along = lon_deg % 360 / EGM96_STEP_DEG
    top = np.minimum(down.astype(int), rows - 2)
    left = along.astype(int)
    heights = np.zeros(np.shape(lat_deg))
    for row in (top, top + 1):
        for column in (left, left + 1):
            weight = (1 - np.abs(down - row)) * (1 - np.abs(along - column))
            heights += weight * centimetres[row, column % columns] / 100
    return heights


def tile_name(top: int, left: int) -> str:
    """By the row and the column of its first knot."""
    return f"{top}-{left}"


@functools.lru_cache(16)
def _tile_m(top: int, left: int) -> Array:
    """The spline's coefficients, with one more before and two after the tile's own in each direction."""
    with np.load(DATA / "egm2008.npz") as tiles:
        differences_cm = tiles[tile_name(top, left)]
    return np.asarray(differences_cm.cumsum(axis=0).cumsum(axis=1) / 100)


def _b_spline(t: Array) -> Array:
    """The weights of four knots of a uniform cubic B-spline, at the share t of the way from the second to the third."""
    s = 1 - t
    return np.array([s**3, 4 - 6 * t**2 + 3 * t**3, 4 - 6 * s**2 + 3 * s**3, t**3]) / 6


def egm2008_m(lat_deg: Array, lon_deg: Array) -> Array:
    """By a bicubic spline, whose slope at 5' is as good as that of the 2.5' grid between its nodes."""
    down = (90 - np.ravel(lat_deg)) / EGM2008_STEP_DEG
    along = np.ravel(lon_deg) % 360 / EGM2008_STEP_DEG
    rows = np.minimum(down.astype(int), _KNOTS_FROM_POLE_TO_POLE - 1)
    columns = np.minimum(along.astype(int), 2 * _KNOTS_FROM_POLE_TO_POLE - 1)
    around = []
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        i = row % KNOTS_IN_A_TILE
        j = column % KNOTS_IN_A_TILE
        around.append(_tile_m(row - i, column - j)[i : i + 4, j : j + 4])
    heights = np.einsum("ip,pij,jp->p", _b_spline(down - rows), np.array(around), _b_spline(along - columns))
    return np.asarray(heights.reshape(np.shape(lat_deg)))
