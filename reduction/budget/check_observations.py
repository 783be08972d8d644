"""Readings that the method does not adjust, against the solution: zenith readings, or times where it needs none.

A time and an altitude each fix the other, so whichever is not adjusted is a check.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reduction.adjustment.linearised_equations import ZENITH, Equations
from reduction.adjustment.observation_model import evaluate
from reduction.adjustment.solution import Solution
from reduction.budget import a_priori
from spherics.units import ARCSEC, DEGREE, TIME_SECOND, Array

_AIMED_WITHIN = 30 * ARCSEC
_CHECKS_OF_AIM = 3  # readings, beyond those that a smooth curve takes up
_ROUGH_TIME_S = 2.0  # of a time that only picks the declination, besides its last digit


def unused_zeniths(solution: Solution) -> tuple[Equations, Array] | None:
    """The equations of zenith readings that the method does not adjust, and what refraction may do to each."""
    problem = solution.problem
    obs = problem.obs
    read = obs.celestial & solution.active & ~np.isnan(obs.zenith_read)
    if problem.method.vertical or not read.any():
        return None
    unread = np.full(len(read), np.nan)
    trial = replace(obs, zenith=np.where(read, obs.zenith_read, np.nan), hz=unread, distance=unread)
    equations = evaluate(problem, solution.values, trial)
    vertical = equations.take(equations.kind == ZENITH)
    if _were_not_aimed(solution, vertical):
        return None
    return vertical, 0.1 * obs.take(vertical.row).air.refraction(obs.zenith_read[vertical.row])


def _were_not_aimed(solution: Solution, vertical: Equations) -> bool:
    """A total station records the zenith reading even if only the vertical thread was set on the target.

    Aimed readings agree with each other: whatever the slip, one target's misclosures change smoothly with the time.
    """
    obs = solution.problem.obs
    rows = vertical.row
    own = (obs.target[rows] == obs.target[rows[0]]) & (obs.night[rows] == obs.night[rows[0]])
    rows = rows[own]
    misclosure = vertical.misclosure[own]
    hours = (obs.tt_s[rows] - obs.tt_s[rows[0]]) / 3600
    face = obs.face[rows]
    smooth = np.column_stack([np.ones(len(rows)), hours, hours**2, face, obs.limb_up[rows], obs.limb_right[rows]])
    if len(rows) < np.linalg.matrix_rank(smooth) + _CHECKS_OF_AIM:
        return False

    def misses(among: Array) -> Array:
        return np.asarray(np.abs(misclosure - smooth @ np.linalg.lstsq(smooth[among], misclosure[among])[0]))

    without_the_worst = np.argsort(misses(np.arange(len(rows))))[: -math.ceil(len(rows) / 8)]  # blunders, if any
    scatter = np.median(misses(without_the_worst))
    return bool(scatter > max(_AIMED_WITHIN, np.median(np.abs(misclosure)) / 10))


def zenith_miss(solution: Solution) -> float:
    """How far the zenith readings that are not adjusted miss, over what the circle and the air can do.

    Two faces show the index error. In one it is unknown, and 40" is allowed for it.
    """
    found = unused_zeniths(solution)
    if not found:
        return 0.0
    vertical, air = found
    obs = solution.problem.obs
    sense = (obs.face * obs.sense)[vertical.row]
    medians = [np.median(vertical.misclosure[sense == own]) for own in np.unique(sense)]
    index_error = (medians[-1] - medians[0]) / 2
    allowed = air / 2 + (10 if len(medians) > 1 else 40) * ARCSEC
    if not solution.problem.method.timed:  # they were read only about the moment that is computed
        allowed = allowed + DEGREE
    return float(np.median(np.abs(vertical.misclosure - sense * index_error) / allowed))


def lateness(solution: Solution) -> tuple[Array, Array, float]:
    """Where the altitudes give the time: the rows, how much later each says than the clock, and what is no misfit."""
    problem = solution.problem
    obs = problem.obs
    rows = np.flatnonzero(obs.celestial & solution.active & ~np.isnan(obs.zenith_read))
    steps_s = [row.time.resolution_s for book in problem.written for row in book.rows if row.time]
    return rows, solution.values["moment"][rows], _ROUGH_TIME_S + min(steps_s, default=0.0)


def strays(late_s: Array, allowed_s: float) -> Array:
    """Those that stand far from the others. Of two, neither does."""
    apart_s = np.abs(late_s - np.median(late_s))
    return np.asarray(apart_s > max(2 * allowed_s, 5 * np.median(apart_s)))


class TimeDisagreement(NamedTuple):
    seconds: float | None  # the altitudes' time less the clock's; None near the meridian
    arcsec: float
    beyond_doubt: bool


def times_against_altitudes(solution: Solution) -> TimeDisagreement | None:
    problem = solution.problem
    obs = problem.obs
    read = obs.celestial & solution.active & ~np.isnan(obs.zenith_read)
    if read.any() and solution.solved("moment"):
        _, late_s, allowed_s = lateness(solution)
        seconds = float(late_s[~strays(late_s, allowed_s)].mean())
        return TimeDisagreement(seconds, 0.0, abs(seconds) > allowed_s)
    found = unused_zeniths(solution)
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
    allowed = (20 if len(faces) > 1 else 40) * ARCSEC + float(np.median(air)) + 3 * a_priori.UNCHECKED_CLOCK_S * rate
    if rate < 0.1 * TIME_SECOND:
        miss = float(np.mean([np.median(vertical.misclosure[face]) for face in faces]))
        return TimeDisagreement(None, miss / ARCSEC, abs(miss) > max(allowed, DEGREE / 60))
    usable = np.copysign(np.maximum(np.abs(per_second), 0.01 * TIME_SECOND), per_second)
    seconds = float(np.mean([np.median((vertical.misclosure / usable)[face]) for face in faces]))
    return TimeDisagreement(seconds, seconds * rate / ARCSEC, abs(seconds * rate) > allowed)
