"""What only the sky can settle: an ambiguous star, a leading limb, a face given as east or west, a zenith point."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from catalogs.sky import Sky
from catalogs.star_names import proper_name
from catalogs.topocentric import Station
from notation.errors import listed, quoted
from reduction.books.face_and_zenith import needs_sky, read_circles
from reduction.books.readings import Rows
from reduction.method_declaration import Method
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import Limb, Pointing
from spherics import triangle
from spherics.triangle import Horizontal
from spherics.units import DEGREE, Array, wrap

# The star that is taken must fit within the first, and the next miss by the second. The header may be a degree out.
_FITS = 2 * DEGREE
_MISSES = 4 * DEGREE
_BELOW_HORIZON = 92 * DEGREE


def _rough_places(rows: Rows, method: Method, sky: Sky, station: Station) -> Horizontal:
    """NaN for a mark. A target with no time is put on the meridian."""
    hour_angle, dec = sky.tracks(rows.body, rows.tt_s).geocentric(rows.tt_s, station.lon)
    hour_angle = np.where(rows.timed | method.meridian, hour_angle, 0)
    return triangle.horizontal(np.where(rows.celestial, hour_angle, np.nan), dec, station.lat)


def _partners(rows: Rows, own: Array, is_sure: Array) -> Array:
    """For each of the rows `own`, the last row of its set that has a sure star; -1 if there is none."""
    of_set = np.full(rows.set.max() + 1, -1)
    of_set[rows.set[is_sure]] = np.flatnonzero(is_sure)
    return of_set[rows.set[own]]


def _miss(book: Written, method: Method, rows: Rows, place: Horizontal, own: Array, partner: Array) -> float:
    """How far the rows `own` miss their readings and their partners. Below the horizon is farthest."""
    azimuth, zenith = place
    misses = [np.where(zenith[own] > _BELOW_HORIZON, np.pi, 0)]
    if method.timed or method.meridian:
        read = read_circles(book, azimuth, zenith, rows.set).rows
        has_partner = partner >= 0
        zenith_read = np.array([row.zenith for row in read]) * DEGREE
        misses.append(zenith_read[own] - zenith[own])

        hz = np.array([row.hz + 180 if row.face < 0 else row.hz for row in read]) * DEGREE
        zero = azimuth - np.where(rows.clamped, 0, hz)
        zeros_apart = wrap(zero[own] - zero[partner], np.where(rows.clamped[own], np.pi, 2 * np.pi))
        misses.append(np.where(has_partner, np.sin(zenith[own]) * zeros_apart, np.nan))
        if method.vertical == "equal" and all("zenith" not in row.cells for row in read):
            misses.append(np.where(has_partner, zenith[own] - zenith[partner], np.nan))
        if method.clamped_in_meridian:
            misses.append(np.sin(zenith[own]) * np.sin(azimuth[own]))
    return float(np.median(np.nanmax(np.abs(misses), axis=0)))


def choose_stars(
    book: Written, method: Method, rows: Rows, ambiguous: dict[str, list[int]], sky: Sky, station: Station
) -> None:
    """Gives each ambiguous name, in `rows.target`, the one of its stars that fits the readings."""
    if not ambiguous:
        return
    names = np.array([row.target for row in book.rows])
    catalogue = sky.catalogue
    is_sure = rows.celestial & ~np.isin(names, list(ambiguous))
    for name, stars in ambiguous.items():
        own = np.flatnonzero(names == name)
        partner = _partners(rows, own, is_sure)
        miss = {}
        for star in stars:
            rows.target[own] = star
            miss[star] = _miss(book, method, rows, _rough_places(rows, method, sky, station), own, partner)
        best, second, *_ = sorted(stars, key=lambda star: miss[star])
        rows.target[own] = best

        line = int(rows.line[own[0]])
        choices = listed(f"{catalogue.label(i)} (magnitude {catalogue.rows['magnitude'][i]:.1f})" for i in stars)
        if miss[best] < _FITS and miss[second] > _MISSES:
            taken = ", ".join(dict.fromkeys([catalogue.label(best), proper_name(catalogue, best)]))
            statement = f"{quoted(name)} was taken as {taken}: of {choices}, only that fits the readings."
            book.draft.warn(statement, line, cure="Write its full name.", kind="interpreted")
            is_sure[own] = True
        else:
            cure = "The readings do not single one out. Write the one you mean."
            book.draft.fault(f"{quoted(name)} could be any of {choices}.", line, "target", cure=cure, kind="ambiguous")


def _plain_limb(row: Pointing, method: Method, azimuth: float, zenith: float, lat: float) -> Limb:
    """The leading limb is the one that first meets the vertical thread, or the horizontal one if that alone is used."""
    limb = row.limb
    by_horizontal_thread = method.vertical == "equal" or (method.vertical and np.isnan(row.hz))
    if by_horizontal_thread and not limb.up and not method.meridian:
        is_rising = np.sin(azimuth) > 0
        return limb._replace(up=limb.leading if is_rising else -limb.leading, leading=0)
    moves_right = triangle.azimuth_partials(azimuth, zenith, lat).per_hour_angle > 0
    return limb._replace(right=limb.leading if moves_right else -limb.leading, leading=0)


def settled(book: Written, method: Method, rows: Rows, sky: Sky, station: Station) -> Written:
    """The book with its faces, limbs and zenith distances made plain."""
    azimuth = np.full(len(book.rows), np.nan)
    zenith = np.full(len(book.rows), np.nan)
    if needs_sky(book) or any(row.limb.leading for row in book.rows):
        azimuth, zenith = _rough_places(rows, method, sky, station)
    book = read_circles(book, azimuth, zenith, rows.set)
    for i, row in enumerate(book.rows):
        if row.limb.leading:
            book.rows[i] = replace(row, limb=_plain_limb(row, method, azimuth[i], zenith[i], station.lat))
    return book
