"""Rule 6: what is said twice is compared."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catalogs.geoid import LARGEST_DEFLECTION_ARCSEC
from notation.errors import Fault, StarpairError, note
from notation.precision import format_distance, format_duration
from reduction.adjustment.problem import Problem, Values
from reduction.adjustment.solution import Solution
from reduction.books.position import WrittenPlace, deflection_arcsec
from reduction.budget import sources
from reduction.budget.assumptions import check_age_s
from reduction.budget.collocation import Collocation
from reduction.budget.station import datum_shift_m, deflection_sigma_arcsec
from reduction.screening import circumstances
from reduction.screening.explanation import main_results
from spherics.units import ARCSEC, DAY_S, DEGREE, METRES_PER_ARCSEC, TIME_SECOND, Array

_GEOID_DISAGREES = 4.0  # standard errors. A geoid's errors have longer tails than the normal law's
_BY_A_HILL_ARCSEC = 6.0  # which one hill beside the station can do, and no geoid knows
_SAME_PLACE_M = 10.0  # a hand-held receiver's error, which moves no azimuth by more than 0.5"
_ANOTHER_PLACE_M = 300.0
_LARGEST_DEFLECTION_M = LARGEST_DEFLECTION_ARCSEC * METRES_PER_ARCSEC
_BROADCAST_DUT1_S = 0.1  # time signals give it to this
_MARK_ASTRAY = 5 * DEGREE
_ROUGH_TIME_S = 2.0  # of a time that only picks the declination, besides its last digit
_MOST_NAMED = 3


class _Component(NamedTuple):
    """Of the deflection."""

    key: str
    letter: str
    coordinate: str
    way: str


_COMPONENTS = (_Component("xi", "ξ", "latitude", "north"), _Component("eta", "η", "longitude", "east"))


def in_the_header(problem: Problem, keep_all: bool) -> list[Fault]:
    """Needs no adjustment, and so comes before any cause that the readings might suggest."""
    return [*_positions(problem, keep_all), *_dut1(problem), *_deflection(problem), *_clock_checks(problem)]


def _positions(problem: Problem, keep_all: bool) -> Iterator[Fault]:
    """Grid coordinates that name another place than the latitude and longitude beside them leave no result."""
    position = problem.position
    used, *others = position.written
    for other in others:
        apart_m = math.hypot(*deflection_arcsec(other.degrees, used.degrees)) * METRES_PER_ARCSEC
        if apart_m <= _allowed_m(problem, used, other):
            continue
        statement = (
            f"The station is given twice, {format_distance(apart_m)} apart: by {used.name}, and by {other.name}."
        )
        if "easting" in (used.key, other.key) and apart_m > _ANOTHER_PLACE_M and other.geodetic:
            cure = "Check both, and that easting and northing are not swapped. Or keep only one."
            if not keep_all:
                raise StarpairError(note("two-positions", statement, cure))
        elif other.geodetic or apart_m > _LARGEST_DEFLECTION_M:
            cure = "Check both, or keep only one."
        else:
            cure = "If the second is astronomic, add '# coordinates: astronomic'. If it is rough, remove it."
        yield note("two-positions", f"{statement} The first was used.", cure)


def _allowed_m(problem: Problem, used: WrittenPlace, other: WrittenPlace) -> float:
    position = problem.position
    if not other.geodetic and {"latitude", "longitude"} <= problem.books[0].solved:
        return circumstances.ROUGH_DEG * 3600 * METRES_PER_ARCSEC  # it is only a start
    allowed_m = _SAME_PLACE_M + sum(math.hypot(*place.step_arcsec) for place in (used, other)) * METRES_PER_ARCSEC
    if "easting" in (used.key, other.key):
        allowed_m += 3 * datum_shift_m(position)
    if not other.geodetic and problem.written[0].header.get("coordinates") == "astronomic":
        allowed_m += _LARGEST_DEFLECTION_M
    return allowed_m


def allowed_from_geoid_arcsec(sigma_arcsec: float) -> float:
    """How far a true deflection may lie from a geoid's."""
    return min(max(_GEOID_DISAGREES * sigma_arcsec, _BY_A_HILL_ARCSEC), LARGEST_DEFLECTION_ARCSEC)


def _dut1(problem: Problem) -> Iterator[Fault]:
    book = problem.books[0]
    obs = problem.obs
    if "dut1" not in book.written.header or "dut1" in book.idle_keys or not obs.celestial.any():
        return
    tabled = problem.sky.orientation.tabled_dut1(float(obs.tt_s[obs.celestial].min()))
    given_s = book.written.header["dut1"]
    if tabled is None:
        return
    tabled_s, sigma_s = tabled
    if abs(given_s - tabled_s) > _BROADCAST_DUT1_S + 3 * sigma_s:
        statement = (
            f"UT1 - UTC is given as {given_s:+.3f} s, but the IERS has {tabled_s:+.3f} s for this date. "
            f'The given value was used; the difference turns the sky by {15 * abs(given_s - tabled_s):.1f}".'
        )
        yield note("dut1", statement, "Check its sign, or leave it out.", key="dut1")


def _deflection(problem: Problem) -> Iterator[Fault]:
    position = problem.position
    if position.deflection_from not in ("given", "positions") or not (position.deflection_arcsec and position.model):
        return
    model = position.model
    figures = zip(
        position.deflection_arcsec, deflection_sigma_arcsec(position), model.arcsec, model.sigma_arcsec, strict=True
    )
    for component, (given, sigma, modelled, model_sigma) in zip(_COMPONENTS, figures, strict=True):
        disagrees = abs(given - modelled) > allowed_from_geoid_arcsec(math.hypot(model_sigma, sigma))
        if disagrees and component.coordinate not in problem.books[0].solved:
            statement = (
                f'{component.letter} was taken as {given:+.1f}", but the geoid {model.model} gives {modelled:+.1f}".'
            )
            cure = f"Check it: it is positive with the zenith to the {component.way}."
            yield note("deflection", statement, cure, key=component.key)


def _clock_checks(problem: Problem) -> Iterator[Fault]:
    for book in problem.books:
        header = book.written.header
        tt_s = book.readings.tt_s[book.readings.celestial]
        if "clock-check" not in header or "clock-check" in book.idle_keys or "clock" in book.solved or not len(tt_s):
            continue
        if (age_s := float(check_age_s(book, tt_s).min())) > DAY_S:
            statement = f"The nearest check of the clock is {format_duration(age_s)} from the observations."
            cure = "Check its date, and the clock on the day itself."
            yield note("old-check", statement, cure, key="clock-check", file=book.written.name)


def in_the_readings(solution: Solution, position_is_sought: bool = True) -> list[Fault]:
    """What the adjustment finds, against what else the book says of the same thing."""
    found = []
    if position_is_sought and (moved := circumstances.moved_deg(solution)) > circumstances.ROUGH_DEG:
        statement = f"The result lies {moved:.1f}° from the position that was given."
        found.append(note("disagreement", statement, "Check that, the clock and the date."))
    if (miss := circumstances.rough_azimuth_miss(solution)) > _MARK_ASTRAY and not solution.problem.method.distance:
        statement = f"The result lies {miss / DEGREE:.0f}° from the mark's rough azimuth."
        found.append(note("disagreement", statement, "Check both, and that it counts from north.", key="mark-azimuth"))
    if (times := times_against_altitudes(solution)) and times.beyond_doubt:
        size = f'{abs(times.arcsec):.0f}" in zenith distance'
        if times.seconds is not None:
            size = f"{abs(times.seconds):.0f} s (the altitudes say {'later' if times.seconds > 0 else 'earlier'})"
        used = "altitudes" if solution.solved("moment") else "times"
        statement = f"The times and the altitudes disagree by {size}. The result rests on the {used}."
        if times.seconds is not None and not solution.solved("moment"):
            statement += " The interval holds each case."
        cure = "Check the clock, the position, the target and the vertical circle."
        found.append(note("disagreement", statement, cure))
    return [*found, *_mistimed_rows(solution)]


def by_the_altitudes(adjusted: Collocation) -> list[Values]:
    """The results if the altitudes have the right time and the clock has not. Nothing tells which, so rule 3 holds."""
    solution = adjusted.alone
    times = times_against_altitudes(solution)
    if not times or not times.beyond_doubt or times.seconds is None or solution.solved("moment"):
        return []
    per_second = adjusted.influence("clock")
    return [{name: value + per_second[name] * times.seconds for name, value in main_results(adjusted).items()}]


def _lateness(solution: Solution) -> tuple[Array, Array, float]:
    """Where the altitudes give the time: the rows, how much later each says than the clock, and what is no misfit."""
    problem = solution.problem
    obs = problem.obs
    rows = np.flatnonzero(obs.celestial & solution.active & ~np.isnan(obs.zenith_read))
    steps_s = [row.time.resolution_s for book in problem.written for row in book.rows if row.time]
    return rows, solution.values["moment"][rows], _ROUGH_TIME_S + min(steps_s, default=0.0)


def _strays(late_s: Array, allowed_s: float) -> Array:
    """Those that stand far from the others. Of two, neither does."""
    apart_s = np.abs(late_s - np.median(late_s))
    return np.asarray(apart_s > max(2 * allowed_s, 5 * np.median(apart_s)))


def _mistimed_rows(solution: Solution) -> Iterator[Fault]:
    if not solution.solved("moment"):
        return
    rows, late_s, allowed_s = _lateness(solution)
    if not len(rows):
        return
    for k in np.flatnonzero(_strays(late_s, allowed_s))[:_MOST_NAMED]:
        size = format_duration(abs(late_s[k] - np.median(late_s)))
        statement = f"The time and the altitude disagree by {size} in this row. The result rests on the altitude."
        yield solution.problem.fault(rows[k], statement, kind="disagreement", cure="Check both.")


class TimeDisagreement(NamedTuple):
    seconds: float | None  # the altitudes' time less the clock's; None near the meridian
    arcsec: float
    beyond_doubt: bool


def times_against_altitudes(solution: Solution) -> TimeDisagreement | None:
    problem = solution.problem
    obs = problem.obs
    read = obs.celestial & solution.active & ~np.isnan(obs.zenith_read)
    if read.any() and solution.solved("moment"):
        _, late_s, allowed_s = _lateness(solution)
        seconds = float(late_s[~_strays(late_s, allowed_s)].mean())
        return TimeDisagreement(seconds, 0.0, abs(seconds) > allowed_s)
    found = circumstances.unused_zeniths(solution)
    if not found:
        return None
    vertical, air = found
    if not problem.method.timed:  # the readings were made only about the moment that is computed
        miss = float(np.median(np.abs(vertical.misclosure)))
        return TimeDisagreement(None, miss / ARCSEC, miss > 3 * DEGREE)

    # Each face's median, so that the index error cancels and one wild reading does not count.
    faces = [obs.face[vertical.row] == face for face in np.unique(obs.face[vertical.row])]
    per_second = vertical.partials["clock"]
    rate = float(np.median(np.abs(per_second)))
    allowed = (20 if len(faces) > 1 else 40) * ARCSEC + float(np.median(air)) + 3 * sources.UNCHECKED_CLOCK_S * rate
    if rate < 0.1 * TIME_SECOND:
        miss = float(np.mean([np.median(vertical.misclosure[face]) for face in faces]))
        return TimeDisagreement(None, miss / ARCSEC, abs(miss) > max(allowed, DEGREE / 60))
    usable = np.copysign(np.maximum(np.abs(per_second), 0.01 * TIME_SECOND), per_second)
    seconds = float(np.mean([np.median((vertical.misclosure / usable)[face]) for face in faces]))
    return TimeDisagreement(seconds, seconds * rate / ARCSEC, abs(seconds * rate) > allowed)
