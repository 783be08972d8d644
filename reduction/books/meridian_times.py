"""Rows with no exact time, in a method that takes its targets on the meridian."""

from __future__ import annotations

import itertools

import numpy as np

from catalogs import event_times
from catalogs.bodies import SUN
from catalogs.sky import Sky
from catalogs.topocentric import Station
from notation.bayer_letters import printed
from reduction.books.readings import Rows
from reduction.books.sets_and_nights import label_runs
from reduction.method_declaration import Method
from reduction.reading.parsed_book import Written
from spherics import triangle
from spherics.units import DAY_S, DEGREE, SIDEREAL_DAY_S, Array

_TOLD_APART = 3 * DEGREE  # the least between a star's two passages for a reading to say which it was


def untimed(book: Written, method: Method) -> Array:
    """A time to the whole minute only says which passage is meant, also if every one is padded with 00 seconds."""
    if not method.meridian:
        return np.zeros(len(book.rows), bool)
    has_seconds = method.timed and any(row.time and (row.time.seconds + row.split_s) % 60 for row in book.rows)
    is_exact = np.array([has_seconds and row.time is not None and row.time.resolution_s < 60 for row in book.rows])
    return np.array([row.mark is None for row in book.rows]) & ~is_exact


def upper_passages(book: Written, body: Array, tt_s: Array, dated: Array, sky: Sky, station: Station) -> Array:
    """For the rows that have only a date, its meridian passage. Rows of one date may run on past midnight."""
    tt_s = np.where(dated, event_times.near_hour_angle(sky.tracks(body, tt_s), station, 0, tt_s), tt_s)
    rows = np.flatnonzero(dated & (body >= 0)).tolist()
    for before, i in itertools.pairwise(rows):
        if book.rows[i].date == book.rows[before].date and tt_s[i] < tt_s[before] - 0.6 * DAY_S:
            tt_s[i] += SIDEREAL_DAY_S
    return tt_s


def chosen_passages(book: Written, method: Method, rows: Rows, sky: Sky, station: Station) -> Array:
    """The rows' instants. An untimed one moves below the pole if its zenith distance, or its partner's, is there."""
    tt_s = rows.tt_s.copy()
    dec = sky.tracks(rows.body, tt_s).geocentric(tt_s, station.lon).dec
    upper = triangle.horizontal(0, dec, station.lat).zenith
    lower = triangle.horizontal(np.pi, dec, station.lat).zenith
    # A row's partner is the star of its run that is farthest from the pole, and so surely above it.
    run = label_runs(book)
    from_the_pole = np.argsort(np.where(rows.celestial, lower, 0))
    partner_of_run = np.zeros(run[-1] + 1, int)
    partner_of_run[run[from_the_pole]] = from_the_pole  # the last one stays
    partner = partner_of_run[run]
    read = np.array([row.zenith for row in book.rows]) * DEGREE
    read = np.where(np.isnan(read), upper[partner], read)

    is_open = rows.on_meridian & ~rows.timed & (lower < np.pi / 2)
    is_below = np.abs(lower - read) < np.abs(upper - read)
    poleward = "north" if station.lat > 0 else "south"
    for i in np.flatnonzero(is_open & (lower - upper < _TOLD_APART)).tolist():
        side = book.rows[i].side
        culminates_equatorward = abs(station.lat) - dec[i] * np.sign(station.lat) > _TOLD_APART
        if culminates_equatorward and side in ("north", "south"):
            is_below[i] = side == poleward
            continue
        statement = f"{printed(sky.catalogue.label(int(rows.body[i])))} could have been above the pole or below it."
        cure = "Write a rough time, or the exact one with the method 'altitudes'."
        if culminates_equatorward:
            cure = "Write its side, north or south; or a rough time."
        book.draft.fault(statement, int(rows.line[i]), "time", cure=cure)
    for i in np.flatnonzero(is_open & is_below).tolist():  # two lower passages lie beside the upper
        if "almucantar" in method.unknowns and rows.tt_s[partner[i]] != rows.tt_s[i]:
            is_later = rows.tt_s[partner[i]] > rows.tt_s[i]
        elif rows.body[i] == SUN:
            is_later = True
            statement = "The Sun was below the pole, and the midnight that ends this date was taken."
            cure = "If it was the one before, write a rough time."
            book.draft.warn(statement, int(rows.line[i]), "time", cure=cure, kind="interpreted")
        else:  # that which is nearer to midnight
            is_later = np.sin(sky.rough_sun(rows.tt_s[i], station.lon).hour_angle) < 0
        tt_s[i] += SIDEREAL_DAY_S / 2 if is_later else -SIDEREAL_DAY_S / 2
    return tt_s
