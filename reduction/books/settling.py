"""What only the sky can settle: an ambiguous star, a leading limb, a face given as east or west, a zenith point."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from catalogs.names import proper_name
from catalogs.sky import Sky
from catalogs.tracks import Station
from notation.errors import listed, quoted
from reduction.books.circles import needs_sky, read_circles
from reduction.books.readings import Rows
from reduction.declaration import Method
from reduction.reading.pointings import Pointing
from reduction.reading.written import Written
from spherics import triangle
from spherics.units import DEGREE, Array, wrap

# the header's position may be a degree out
_FITS = 2 * DEGREE
_MISSES = 4 * DEGREE


def _rough_places(rows: Rows, method: Method, sky: Sky, station: Station) -> tuple[Array, Array]:
    """NaN for a mark. A target with no time is put on the meridian."""
    hour_angle, dec = sky.tracks(rows.body, rows.tt_s).geocentric(rows.tt_s, station.lon)
    hour_angle = np.where(rows.timed | method.meridian, hour_angle, 0)
    return triangle.horizontal(np.where(rows.celestial, hour_angle, np.nan), dec, station.lat)


def _miss(book: Written, method: Method, rows: Rows, place: tuple[Array, Array], own: Array, sure: Array) -> float:
    """How far the rows `own` miss their readings and their sets' other stars. Below the horizon is farthest."""
    (azimuth, zenith) = place
    read = read_circles(book.copy(), *place, rows.set)
    misses = [np.where(zenith > 92 * DEGREE, np.pi, 0)]
    if method.timed or method.meridian:
        misses.append(np.array([row.zenith for row in read]) * DEGREE - zenith)
        peer = np.full(rows.set.max() + 1, -1)
        peer[rows.set[sure]] = np.flatnonzero(sure)
        peer, alone = peer[rows.set], np.where(peer[rows.set] < 0, np.nan, 1)
        hz = np.array([row.hz * DEGREE + np.pi * (row.face < 0) for row in read])
        zero = azimuth - np.where(rows.clamped, 0, hz)
        misses.append(alone * np.sin(zenith) * wrap(zero - zero[peer], np.where(rows.clamped, np.pi, 2 * np.pi)))
        if method.vertical == "equal" and all("zenith" not in row.cells for row in read):
            misses.append(alone * (zenith - zenith[peer]))
        if method.name == "meridian-transits":
            misses.append(np.sin(zenith) * np.sin(azimuth))
    return float(np.median(np.nanmax(np.abs(misses), axis=0)[own]))


def _choose_stars(
    book: Written, method: Method, rows: Rows, options: dict[str, list[int]], sky: Sky, station: Station
) -> None:
    names = np.array([row.target for row in book.rows])
    catalogue = sky.catalogue
    sure = rows.celestial & ~np.isin(names, list(options))
    for name, stars in options.items():
        own = names == name
        misses = []
        for star in stars:
            rows.target[own] = star
            misses.append(_miss(book, method, rows, _rough_places(rows, method, sky, station), own, sure))
        best, second = np.argsort(misses)[:2].tolist()
        rows.target[own] = stars[best]
        line = int(rows.line[own][0])
        choices = listed(f"{catalogue.label(i)} (magnitude {catalogue.rows['magnitude'][i]:.1f})" for i in stars)
        if misses[best] < _FITS and misses[second] > _MISSES:
            taken = ", ".join(dict.fromkeys([catalogue.label(stars[best]), proper_name(catalogue, stars[best])]))
            statement = f"{quoted(name)} was taken as {taken}: of {choices}, only that fits the readings."
            book.draft.warn(statement, line, cure="Write its full name.", kind="interpreted")
            sure |= own
        else:
            cure = "The readings do not single one out. Write the one you mean."
            book.draft.fault(f"{quoted(name)} could be any of {choices}.", line, "target", cure=cure, kind="ambiguous")


def _with_limb(row: Pointing, method: Method, azimuth: float, zenith: float, lat: float) -> Pointing:
    """The leading limb is the one that first meets the vertical thread, or the horizontal one if that alone is used."""
    right, up, toward, leading = row.limb
    if method.vertical and not (up or method.meridian) and (np.isnan(row.hz) or method.vertical == "equal"):
        return replace(row, limb=(right, leading * (1 if np.sin(azimuth) > 0 else -1), toward, 0))
    clockwise = triangle.azimuth_partials(azimuth, zenith, lat)[1] > 0
    return replace(row, limb=(leading * (1 if clockwise else -1), up, toward, 0))


def settled(
    book: Written, method: Method, rows: Rows, options: dict[str, list[int]], sky: Sky, station: Station
) -> Written:
    """The book with its faces, limbs and zenith distances made plain. Each name in `options` gets one of its stars."""
    if options:
        _choose_stars(book, method, rows, options, sky, station)
    azimuth = zenith = np.full(len(book.rows), np.nan)
    if needs_sky(book) or any(row.limb[3] for row in book.rows):
        azimuth, zenith = _rough_places(rows, method, sky, station)
    plain = [
        _with_limb(row, method, azimuth[i], zenith[i], station.lat) if row.limb[3] else row
        for i, row in enumerate(read_circles(book, azimuth, zenith, rows.set))
    ]
    return replace(book, rows=plain)
