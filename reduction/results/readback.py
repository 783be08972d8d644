"""What the reduction understood, in words that a person can hold against memory, a compass and a calendar.

It is the guard against slips that are gross and yet leave no trace in the book. Each sentence appears only where it
matters to this result, and is fit for a client to read.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterator
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from catalogs.bodies import SUN
from notation.angles import format_size
from notation.bayer_letters import printed
from notation.dates import MONTHS, date_of
from notation.errors import Fault, listed
from notation.formats.result import MarkJson, ResultJson
from notation.significant_digits import format_angle, format_distance, format_duration
from reduction.adjustment.observation_model import instants_of, station_of
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.books.book import Book
from reduction.books.clock_checks import ClockCheck
from reduction.books.line_lengths import distance_m
from reduction.budget.centring import centring_mm, distance_for_m
from reduction.budget.collocation import Collocation
from reduction.budget.linear_function import azimuth_needed
from reduction.results.readback_values import MATTERS, said_back
from spherics.triangle import horizontal
from spherics.units import ARCSEC, DAY_S, DEGREE, EARTH_RATE, NORMAL_95, Array

_MOST_MARKS = 4
_MOST_TARGETS = 3
_SAME_CORRECTION_S = 0.1
_ROUGHLY_ARCSEC = 600  # an interval with which an angle is printed to the minute

_SLOPE_DEG = 10.0  # of a steep sight to a mark
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_CLOCKS = {
    "ut1": "UT1", "gps": "GPS time", "local-mean": "local mean time", "local-apparent": "local apparent time",
    "sidereal": "local sidereal time",
}  # fmt: skip


class Headline(NamedTuple):
    """The result that a wrong clock would move."""

    name: str
    arcsec_per_second: float
    interval_arcsec: float


def read_back(adjusted: Collocation, result: ResultJson, warnings: list[Fault]) -> list[str]:
    solution = adjusted.solution
    first = [warning.statement for warning in warnings if warning.kind == "no-clock"]
    sentences = [*_when(solution), *_clock(adjusted, result), *_station(solution, result), *_targets(solution)]
    return [
        *first,
        *sentences,
        *said_back(adjusted, result),
        *_marks(solution.problem, result),
        *solution.problem.understood,
    ]


def _spelt_out(date: dt.date) -> str:
    return f"{_WEEKDAYS[date.weekday()]} {date.day} {MONTHS[date.month - 1]} {date.year}"


def _toward(azimuth_deg: float) -> str:
    return _COMPASS[round(azimuth_deg / 45) % 8]


def _sky_rows(solution: Solution) -> tuple[Array, Array]:
    """The rows used that point at the sky, in order of time, and their instants."""
    obs = solution.problem.obs
    tt_s = instants_of(obs, solution.values)
    rows = np.flatnonzero(obs.celestial & solution.active)
    rows = rows[np.argsort(tt_s[rows], kind="stable")]
    return rows, tt_s[rows]


def _clock_words(problem: Problem, book: Book, tt_s: float) -> str:
    clock = book.keeper.clock
    if clock.kind in _CLOCKS:
        return f"in {_CLOCKS[clock.kind]}"
    ahead_min = round(clock.offset_at(float(book.keeper.sky.orientation.utc(tt_s))) / 60)
    if not book.written.names_its_clock:
        return "taken as UTC" if problem.assumes_a_clock else "in UTC"
    if not ahead_min:
        return "on a clock that kept UTC"
    hours, minutes = divmod(abs(ahead_min), 60)
    size = f"{hours} h {minutes} min" if minutes else f"{hours} h"
    return f"on a clock {size} {'ahead of' if ahead_min > 0 else 'behind'} UTC"


def _when(solution: Solution) -> Iterator[str]:
    problem = solution.problem
    obs = problem.obs
    rows, tt_s = _sky_rows(solution)
    if not len(rows):
        return
    book = problem.books[obs.book[rows[0]]]
    (first_date, first), (last_date, last) = book.keeper.written(tt_s[[0, -1]], 0)
    opens, closes = (_spelt_out(dt.date.fromisoformat(date)) for date in (first_date, last_date))
    clock = _clock_words(problem, book, float(tt_s[0]))
    if tt_s[-1] - tt_s[0] > DAY_S:
        yield f"From {opens}, {first[:5]}, to {closes}, {last[:5]}, {clock}."
        return
    hours = first[:5] if first[:5] == last[:5] else f"{first[:5]} to {last[:5]}"
    if last_date != first_date:
        hours += " the next day"
    if not obs.clocked[rows].any():
        hours = f"at what must have been {hours}"
    civil_date = date_of(book.keeper.local_s(tt_s[:1]).item())
    if book.keeper.clock.kind == "sidereal" and civil_date.isoformat() != first_date:  # whose date runs from noon
        clock += f". By the calendar it was already {_WEEKDAYS[civil_date.weekday()]}"
    yield f"{opens}, {hours}, {clock}. {_sun(solution, float(tt_s[0]))}"


def _sun(solution: Solution, tt_s: float) -> str:
    station = station_of(solution.problem, solution.values)
    azimuth, zenith = horizontal(*solution.problem.sky.rough_sun(tt_s, station.lon), station.lat)
    altitude_deg = round(90 - float(zenith) / DEGREE)
    if altitude_deg < 0:
        return f"At the start the Sun was {-altitude_deg}° below the horizon."
    return f"At the start the Sun stood {altitude_deg}° high, in the {_toward(float(azimuth) / DEGREE)}."


def _leading(mark: MarkJson) -> tuple[str, float]:
    """What a mark's first result is called, and its interval."""
    if "grid_bearing" in mark:
        return "the bearing", mark["grid_bearing"]["interval_95_arcsec"]
    return "the azimuth", mark.get("geodetic_azimuth", mark["azimuth"])["interval_95_arcsec"]


def _headline(adjusted: Collocation, result: ResultJson) -> Headline | None:
    if "longitude" in result:
        return Headline("the longitude", EARTH_RATE / ARCSEC, result["longitude"]["interval_95_arcsec"])
    if result.get("marks"):
        mark = result["marks"][0]
        name, interval = _leading(mark)
        first = adjusted.solution.reported_marks()[0]
        moved = adjusted.influence("clock")
        per_second = moved["mark"][first] + azimuth_needed(adjusted.solution, first).through_the_deflection(moved)
        return Headline(name, abs(per_second) / ARCSEC, interval)
    return None


def _clock(adjusted: Collocation, result: ResultJson) -> Iterator[str]:
    solution = adjusted.solution
    problem = solution.problem
    obs = problem.obs
    rows, tt_s = _sky_rows(solution)
    timed = len(rows) and problem.method.exact_times and not obs.on_meridian[rows].all()
    if not timed or solution.solved("clock"):
        return
    numbers = np.unique(obs.book[rows]).tolist()
    books = [problem.books[number] for number in numbers]
    corrections = [
        _correction(book, tt_s[own], obs.correction_s[rows[own]])
        for book, own in zip(books, (obs.book[rows] == number for number in numbers), strict=True)
    ]
    parts = corrections[:1]
    if len(set(corrections)) > 1:
        parts = [f"{PurePath(book.written.name).name}: {words}" for book, words in zip(books, corrections, strict=True)]
    if headline := _headline(adjusted, result):
        minute_arcsec = 60 * headline.arcsec_per_second
        if not all(book.clock_checks for book in books) and minute_arcsec > MATTERS * headline.interval_arcsec:
            parts.append(f"An error of a minute would move {headline.name} by {format_size(minute_arcsec / 3600)}.")
        gps_s = problem.sky.orientation.gps_ahead_s(float(tt_s[0]))
        gps_arcsec = gps_s * headline.arcsec_per_second
        clock = books[0].keeper.clock
        is_gps = clock.kind == "gps"
        if (clock.follows_utc or is_gps) and gps_arcsec > MATTERS * headline.interval_arcsec:
            other = f"UTC, {gps_s:.0f} s behind GPS time," if is_gps else f"GPS time, {gps_s:.0f} s ahead of UTC,"
            parts.append(f"{other} would move {headline.name} by {format_size(gps_arcsec / 3600)}.")
    yield " ".join(parts)


def _slow_or_fast(correction_s: float) -> str:
    """A correction is true time less clock time, so a positive one means a slow clock."""
    if not round(correction_s, 2):
        return "right"
    return f"{round(abs(correction_s), 2):g} s {'slow' if correction_s > 0 else 'fast'}"


def _correction(book: Book, tt_s: Array, applied_s: Array) -> str:
    """The nearest check, and what was applied if a rate or another check made that differ."""
    if not book.clock_checks:
        return "The clock was taken as right, with no check."
    check = min(book.clock_checks, key=lambda check: np.abs(tt_s - check.tt_s).min())
    farthest_s = float(applied_s[np.abs(applied_s - check.correction_s).argmax()])
    if abs(farthest_s - check.correction_s) < _SAME_CORRECTION_S:
        return _as_checked(check, tt_s)
    return f"{_as_checked(check, tt_s)} By its rate it came to be {_slow_or_fast(farthest_s)} in the observations."


def _as_checked(check: ClockCheck, tt_s: Array) -> str:
    state = _slow_or_fast(check.correction_s)
    if not check.timed:
        return f"The clock was taken as {state}."
    before_s = tt_s[0] - check.tt_s
    after_s = check.tt_s - tt_s[-1]
    if max(before_s, after_s) < 0:
        return f"The clock was {state}, checked during the observations."
    when = "before" if before_s > after_s else "after"
    return f"The clock was {state}, checked {format_duration(max(before_s, after_s))} {when}."


def _station(solution: Solution, result: ResultJson) -> Iterator[str]:
    problem = solution.problem
    position = problem.position
    if not problem.obs.celestial.any() and not position.grid:
        return
    lat_deg, lon_deg = position.as_taken
    north = f"{format_angle(abs(lat_deg), _ROUGHLY_ARCSEC)} {'south' if lat_deg < 0 else 'north'}"
    east = f"{format_angle(abs(lon_deg), _ROUGHLY_ARCSEC)} {'west' if lon_deg < 0 else 'east'}"
    solved = {"latitude", "longitude"} & set(problem.required)
    if len(solved) < 2:
        roughly = f" The {solved.pop()} was then solved for." if solved else ""
        height = f"{abs(position.height_m):.0f} m {'below' if position.height_m < 0 else 'above'} the sea"
        if not any("height" in book.header for book in problem.written):
            height = "and at sea level, since no height is given"
        yield f"The station was taken to lie at {north}, {east}, {height}.{roughly}"
    used = result["assumed"].get("deflection", {})
    applied = [used[key] for key in used if used[key]["from"] in ("given", "positions")]
    if len(applied) == 2:
        xi, eta = (component["arcsec"] for component in applied)
        northward = f'{abs(xi):.1f}" {"south" if xi < 0 else "north"}'
        eastward = f'{abs(eta):.1f}" {"west" if eta < 0 else "east"}'
        yield f"The zenith was taken to lie {northward} and {eastward} of the ellipsoid's normal."
    if position.model and position.model.remark:
        yield position.model.remark


def _targets(solution: Solution) -> Iterator[str]:
    """Where the few targets of a short book stood. A wrong star stands elsewhere."""
    problem = solution.problem
    obs = problem.obs
    rows, tt_s = _sky_rows(solution)
    targets, first = np.unique(obs.target[rows], return_index=True)
    stars = np.sort(first[targets != SUN])
    if 0 < len(stars) <= _MOST_TARGETS:
        place = problem.tracks().take(rows[stars]).place(tt_s[stars], station_of(problem, solution.values))
        stood = [
            f"{printed(problem.sky.catalogue.label(obs.target[row]))} stood {90 - zenith / DEGREE:.0f}° high "
            f"in the {_toward(azimuth / DEGREE)}"
            for row, azimuth, zenith in zip(rows[stars], place.azimuth, place.zenith, strict=True)
        ]
        yield f"{listed(stood)}."
    for book in problem.written:
        by_sextant = book.header.get("preset") == "sextant" and "altitude" in book.draft.columns
        if by_sextant and "eye-height" not in book.header:
            yield "No dip was taken off the altitudes. From an eye 3 m above the sea it would be 3'."
            return


def _marks(problem: Problem, result: ResultJson) -> Iterator[str]:
    entries = result.get("marks", [])[:_MOST_MARKS]
    if not entries:
        return
    degrees = [entry["azimuth"]["deg"] for entry in entries]
    lies = [
        f"{entry['name']} lies at {round(azimuth) % 360}°, to the {_toward(azimuth)}."
        for entry, azimuth in zip(entries, degrees, strict=True)
    ]
    yield " ".join([*lies, "Check that on a map or by compass."])
    for entry in entries:
        yield from _taken_as_level(entry, result)
        if "given" in entry:
            yield f"The astronomic azimuth of {entry['name']} was taken as given, and as good to its last digit."
    observed = [entry for entry in result["marks"] if "given" not in entry or "set_out" in result]
    if unmeasured := [entry for entry in observed if not distance_m(problem.written, entry["name"])]:
        yield from _centring(problem, unmeasured)


def _centring(problem: Problem, marks: list[MarkJson]) -> Iterator[str]:
    """Of lines whose length is not given."""
    narrowest_arcsec = min(_leading(mark)[1] for mark in marks)
    if nearest_m := distance_for_m(problem, MATTERS * narrowest_arcsec * ARCSEC / NORMAL_95):
        names = listed((mark["name"] for mark in marks), _MOST_MARKS, "or")
        yield (
            f"Centring is not counted. At {centring_mm(problem):g} mm, it would matter if {names} is nearer than "
            f"{format_distance(nearest_m)}."
        )


def _taken_as_level(mark: MarkJson, result: ResultJson) -> Iterator[str]:
    """Laplace's equation has the term (ξ·sin A - η·cos A)·cot z, which needs the mark's zenith distance."""
    if "geodetic_azimuth" not in mark or "altitude" in mark:
        return
    xi = result["assumed"]["deflection"]["xi"]["arcsec"]
    eta = result["assumed"]["deflection"]["eta"]["arcsec"]
    azimuth = mark["azimuth"]["deg"] * DEGREE
    moves_arcsec = abs(xi * math.sin(azimuth) - eta * math.cos(azimuth)) * math.tan(_SLOPE_DEG * DEGREE)
    name, interval = _leading(mark)
    if moves_arcsec > MATTERS * interval:
        yield (
            f"{mark['name']} was taken as level with the instrument, since its zenith distance was not read. "
            f"A slope of {_SLOPE_DEG:g}° would move {name} by {format_size(moves_arcsec / 3600)}."
        )
