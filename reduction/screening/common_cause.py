"""When everything is off: tries the slips that spoil a whole book, and names those that would mend it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.assembly import prepared
from reduction.adjustment.engine import Solution, adjust, first_step
from reduction.adjustment.model import instants_of, station_of
from reduction.adjustment.problem import Problem
from reduction.books.book import check_books
from reduction.books.written import Written
from reduction.methods import METHODS
from spherics.units import DEGREE, Array

ROUGH_DEG = 1.6  # how far a position that is a degree off in each coordinate can move
_ROWS = 60


def moved_deg(solution: Solution) -> float:
    east = solution.values["longitude"][0] * math.cos(solution.problem.station.lat)
    return math.hypot(solution.values["latitude"][0], east) / DEGREE


def below_horizon(solution: Solution) -> Array:
    """The active rows whose targets could not have been seen."""
    problem = solution.problem
    tt_s = instants_of(problem.obs, solution.values)
    zenith = problem.tracks(tt_s).place(tt_s, station_of(problem, solution.values)).zenith
    return np.flatnonzero((zenith > 93 * DEGREE) & problem.obs.celestial & solution.active)


def _variants(book: Written, problem: Problem) -> Iterator[tuple[str, Written]]:
    lat, lon = problem.position.lat_deg, problem.position.lon_deg
    dropped = ("geodetic-latitude", "geodetic-longitude", "easting", "northing", "crs", "xi", "eta", "coordinates")
    header = {key: value for key, value in book.header.items() if key not in dropped} | {
        "latitude": lat,
        "longitude": lon,
    }
    stated = [entry for entry in book.draft.header if entry[0] not in dropped] + [
        (k, "", None) for k in ("latitude", "longitude")
    ]
    rows = book.rows[:_ROWS]

    def changed(**keys: float) -> Written:
        draft = replace(book.draft, header=stated, faults=[], warnings=[])
        return Written(draft, header | {key.replace("_", "-"): value for key, value in keys.items()}, rows)

    yield "the longitude has the wrong sign (east is positive)", changed(longitude=-lon)
    yield "the latitude has the wrong sign (north is positive)", changed(latitude=-lat)
    if abs(lon) <= 90:
        yield "latitude and longitude are swapped", changed(latitude=lon, longitude=lat)
    if "clock" not in problem.required and "clock-check" not in header and problem.method.timed:
        known_s = header.get("clock-correction", 0.0)
        for hours in sorted([*range(-14, 15), -9.5, -5.75, -5.5, -4.5, -3.5, 3.5], key=abs)[1:]:
            way = "ahead of" if hours < 0 else "behind"
            text = f"the time zone is wrong, the clock being {abs(hours):g} h {way} {book.clock.name}"
            yield text, changed(clock_correction=known_s + 3600 * hours)
        for days, way in ((1, "early"), (-1, "late")):
            yield f"the date is a day too {way}", changed(clock_correction=known_s + 86400 * days)
    for text, name, slope, base in (
        ("the zenith distances are altitudes, or the reverse", "zenith", -1, 90),
        ("the horizontal circle reads anticlockwise", "hz", -1, 360),
        ("the horizontal readings are in gon", "hz", 0.9, 0),
    ):
        if any(not math.isnan(getattr(row, name)) for row in rows):
            yield (
                text,
                replace(changed(), rows=[replace(row, **{name: base + slope * getattr(row, name)}) for row in rows]),
            )


def suggest(problem: Problem, sigma0: float = math.inf) -> str:
    """A sentence naming each slip under which the first book's first rows fit, far better than `sigma0`; or nothing."""
    found = []
    for text, book in _variants(problem.written[0], problem):
        with contextlib.suppress(StarpairError):
            trial = prepared(check_books([book], METHODS, problem.sky))
            active = np.ones(len(trial.obs.row), bool)
            if moved_deg(first_step(trial, active)) > 2.5:
                continue
            solution = adjust(trial, active)
            fit = solution.sigma0 or 0.0
            if fit < min(sigma0 / 5, 30) and moved_deg(solution) < ROUGH_DEG and not len(below_horizon(solution)):
                found.append((fit, text))
    if not found:
        return ""
    best = min(fit for fit, _ in found)
    likely = [text for fit, text in found if fit <= 1.5 * best + 1]
    return f" Probably {', or '.join(likely[:3])}: then everything fits."
