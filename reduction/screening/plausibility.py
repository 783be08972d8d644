"""What a book holds besides the readings that are adjusted, and what that says against a hypothesis.

It may be rough, so it counts robustly: zenith readings, the times of a method that needs none, the header's position,
a mark's rough azimuth, and daylight.
"""

from __future__ import annotations

import numpy as np

from reduction.adjustment.observation_model import instants_of, station_of
from reduction.adjustment.solution import Solution
from reduction.books.station_position import ROUGH_DEG
from reduction.budget.check_observations import lateness, zenith_miss
from reduction.method_declaration import UnknownName
from reduction.screening import priors
from spherics.triangle import horizontal
from spherics.units import ARCSEC, DEGREE, Array, wrap

ASTRAY_DEG = 5.0
_BRIGHTEST = 3.5  # the faintest magnitude that can be found by day


def symptoms(solution: Solution) -> list[UnknownName]:
    """The solved errors that are beyond doubt too large. A wrong limb of the Sun mimics 950" or more."""
    return [
        name
        for name, most in priors.SOUND_ARCSEC.items()
        if solution.solved(name)
        and abs(solution.values[name][0]) > most * ARCSEC + 2 * solution.fit.sigma(solution.column(name))[0]
    ]


def below_horizon(solution: Solution) -> Array:
    """The active rows whose targets could not have been seen."""
    problem = solution.problem
    tt_s = instants_of(problem.obs, solution.values)
    zenith = problem.tracks(tt_s).place(tt_s, station_of(problem, solution.values)).zenith
    return np.flatnonzero((zenith > 93 * DEGREE) & problem.obs.celestial & solution.active)


def rough_azimuth_miss(solution: Solution) -> float:
    """How far the marks lie from the rough azimuths that the header gives. One with no name is the nearest mark's."""
    problem = solution.problem
    found = {problem.mark_names[mark].lower(): solution.values["mark"][mark] for mark in solution.solved_marks()}
    misses = [
        min((abs(wrap(azimuth - hint)) for mark, azimuth in found.items() if name in ("", mark)), default=0.0)
        for book in problem.books
        for name, hint in book.azimuths("mark-azimuth").items()
    ]
    return float(max(misses, default=0.0))


def _daylight(solution: Solution) -> float:
    """The brightest stars can be found by day, but seldom are."""
    problem = solution.problem
    obs = problem.obs
    rows = np.flatnonzero((obs.target >= 0) & obs.timed & solution.active)
    if not len(rows):
        return 0.0
    row = rows[len(rows) // 2]
    tt_s = instants_of(obs, solution.values)[row]
    if horizontal(*problem.sky.rough_sun(tt_s, problem.station.lon), problem.station.lat).zenith > np.pi / 2:
        return 0.0
    faintest = problem.sky.catalogue.rows["magnitude"][obs.target[rows]].max()
    return priors.STAR_BY_DAY if faintest < _BRIGHTEST else priors.FAINT_STAR_BY_DAY


def _rough_azimuth(solution: Solution) -> float:
    """It is good to about 2°."""
    return min(priors.rough_value(rough_azimuth_miss(solution) / (2 * DEGREE)), 2 * priors.COINCIDENCE)


def _rough_position(solution: Solution) -> float:
    """It may be exact to a minute of arc, and is seldom much over a degree off."""
    if solution.problem.books[0].solved.isdisjoint(("latitude", "longitude")):
        return 0.0
    moved = solution.moved_deg
    not_exact = min(priors.rough_value(moved * 60), priors.COINCIDENCE)
    return not_exact + priors.rough_value(5 * max(moved - ROUGH_DEG, 0))


def _spread(solution: Solution) -> float:
    """Two readings of corresponding altitudes differ from their times by a limb or two, and not by degrees."""
    if not solution.solved("spread"):
        return 0.0
    return priors.rough_value(float(np.median(np.abs(solution.values["spread"]))) / DEGREE)


def _rough_times(solution: Solution) -> float:
    """Where the altitudes give the time, the written one may be right to seconds, and is seldom hours off."""
    if not solution.solved("moment"):
        return 0.0
    _, each_s, allowed_s = lateness(solution)
    late_s = float(np.median(np.abs(each_s))) if len(each_s) else 0.0
    return min(priors.rough_value(late_s / allowed_s), priors.COINCIDENCE) + priors.rough_value(late_s / 3600)


def cost(solution: Solution) -> float:
    parts = (_daylight, _rough_azimuth, _rough_position, _spread, _rough_times)
    return sum(part(solution) for part in parts) + priors.rough_value(zenith_miss(solution))
