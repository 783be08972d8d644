"""How badly a reading of a book fits, on one scale: about twice the negative log of its likelihood.

The adjustment's residuals count first. What it leaves unused counts too, but robustly, since it may be rough: zenith
readings, the times of a method that needs none, the header's position, a mark's rough azimuth, and daylight.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from reduction.adjustment.model import ZENITH, Equations, evaluate, instants_of, station_of
from reduction.adjustment.solution import Solution
from spherics.triangle import horizontal
from spherics.units import ARCSEC, DEGREE, Array, wrap

ROW_COST = 14.0  # of leaving one row out
SYMPTOM_COST = 16.0
ROUGH_DEG = 1.6  # how far a position that is a degree off in each coordinate can move
ASTRAY_DEG = 5.0
# Arcseconds that no sound instrument or air exceeds. A wrong limb of the Sun mimics 950" or more.
_SOUND = {"collimation": 180, "flexure": 180, "collimator": 180, "index-error": 480, "refraction": 30}
_BUDGET_WORTH = 4.0  # the budget is trusted like this many residuals, so an optimistic one accuses nothing
_COINCIDENCE = 14.0  # the most that missing a rough value costs, and so that hitting it can prove


def misfit(chi2: float, redundancy: int) -> float:
    """Like chi2 while that is near the redundancy; far above it, only its ratio to another's counts."""
    return (_BUDGET_WORTH + redundancy) * math.log1p(chi2 / _BUDGET_WORTH)


def symptoms(solution: Solution) -> list[str]:
    """The solved errors that are beyond doubt too large."""
    return [
        name
        for name, most in _SOUND.items()
        if solution.solved(name)
        and abs(solution.values[name][0]) > most * ARCSEC + 2 * solution.fit.sigma(solution.column(name))[0]
    ]


def moved_deg(solution: Solution) -> float:
    east = solution.values["longitude"][0] * math.cos(solution.problem.station.lat)
    return math.hypot(solution.values["latitude"][0], east) / DEGREE


def below_horizon(solution: Solution) -> Array:
    """The active rows whose targets could not have been seen."""
    problem = solution.problem
    tt_s = instants_of(problem.obs, solution.values)
    zenith = problem.tracks(tt_s).place(tt_s, station_of(problem, solution.values)).zenith
    return np.flatnonzero((zenith > 93 * DEGREE) & problem.obs.celestial & solution.active)


def unused_zeniths(solution: Solution) -> tuple[Equations, Array] | None:
    """The equations of zenith readings that the method does not adjust, and what refraction may do to each."""
    problem, obs = solution.problem, solution.problem.obs
    read = obs.celestial & solution.active & ~np.isnan(obs.zenith_read)
    if problem.method.vertical or not read.any():
        return None
    unread = np.full(len(read), np.nan)
    trial = replace(obs, zenith=np.where(read, obs.zenith_read, np.nan), hz=unread, distance=unread)
    equations = evaluate(problem, solution.values, trial, problem.tracks(instants_of(obs, solution.values)))
    vertical = equations.take(equations.kind == ZENITH)
    return vertical, 0.1 * obs.take(vertical.row).air.refraction(obs.zenith_read[vertical.row])


def _robust(ratio: float) -> float:
    return 10 * math.log1p(ratio**2 / 4)


def rough_azimuth_miss(solution: Solution) -> float:
    """How far the marks lie from the rough azimuths that the header gives. One with no name is the nearest mark's."""
    problem = solution.problem
    found = {
        problem.mark_names[k].lower(): solution.values["mark"][k]
        for name, k in solution.slots
        if name == "mark" and k is not None
    }
    misses = [
        min((abs(wrap(azimuth - hint)) for mark, azimuth in found.items() if name in ("", mark)), default=0.0)
        for book in problem.books
        for name, hint in book.azimuths("mark-azimuth").items()
    ]
    return float(max(misses, default=0.0))


def _daylight(solution: Solution) -> float:
    """The brightest stars can be found by day, but seldom are."""
    problem, obs = solution.problem, solution.problem.obs
    rows = np.flatnonzero((obs.target >= 0) & obs.timed & solution.active)
    if not len(rows):
        return 0.0
    row = rows[len(rows) // 2]
    tt_s = instants_of(obs, solution.values)[row]
    if horizontal(*problem.sky.rough_sun(tt_s, problem.station.lon), problem.station.lat)[1] > np.pi / 2:
        return 0.0
    return 6.0 if problem.sky.catalogue.rows["magnitude"][obs.target[rows]].max() < 3.5 else _COINCIDENCE


def circumstantial(solution: Solution) -> float:
    problem, obs = solution.problem, solution.problem.obs
    cost = _daylight(solution) + min(_robust(rough_azimuth_miss(solution) / (2 * DEGREE)), 2 * _COINCIDENCE)
    if any(name in problem.books[0].solved for name in ("latitude", "longitude")):
        moved = moved_deg(solution)
        cost += min(_robust(moved * 60), _COINCIDENCE) + _robust(5 * max(moved - ROUGH_DEG, 0))
    if solution.solved("spread"):
        cost += _robust(float(np.median(np.abs(solution.values["spread"]))) / DEGREE)
    if solution.solved("moment"):
        step_s = min(book.resolution_s for book in problem.written)
        late_s = float(np.median(np.abs(solution.values["moment"][obs.celestial & solution.active])))
        cost += min(_robust(late_s / (2 + step_s)), _COINCIDENCE) + _robust(late_s / 3600)
    if found := unused_zeniths(solution):
        vertical, air = found
        sense = (obs.face * obs.sense)[vertical.row]
        medians = [np.median(vertical.misclosure[sense == s]) for s in np.unique(sense)]
        index = (medians[-1] - medians[0]) / 2  # in one face it is unknown, and allowed for
        allowed = air / 2 + (10 if len(medians) > 1 else 40) * ARCSEC + (not problem.method.timed) * DEGREE
        cost += _robust(float(np.median(np.abs(vertical.misclosure - sense * index) / allowed)))
    return cost
