"""A known azimuth is held fixed only where the book needs it. Where the sky gives it too, it is kept as a check."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.iteration import first_step
from reduction.adjustment.problem import Problem
from reduction.adjustment.rank_defects import explain
from spherics.units import Array


def _tied_to_the_sky(problem: Problem) -> Array:
    """For each mark: whether it shares a circle zero with a star, or with a mark that does."""
    obs = problem.obs
    zero = obs.setup if "circle" in problem.required else obs.set
    is_read = ~np.isnan(obs.hz) | ~np.isnan(obs.distance)
    is_tied = np.zeros(len(problem.known_marks), bool)
    for _ in problem.mark_names:
        oriented = zero[is_read & (obs.celestial | is_tied[obs.mark])]
        reached = obs.mark[is_read & np.isin(zero, oriented) & (obs.mark >= 0)]
        if is_tied[reached].all():
            break
        is_tied[reached] = True
    return is_tied


def with_checks_set_free(problem: Problem) -> Problem:
    """They stay fixed if the position or the clock is found from them, or if one is a collimator."""
    if not problem.known_marks.any() or "collimator" in problem.method.where_determined:
        return problem
    freed = replace(problem, known_marks=problem.known_marks & ~_tied_to_the_sky(problem))
    if {"latitude", "longitude", "clock"}.isdisjoint(problem.required):
        return freed
    if not problem.method.solves:
        return problem
    try:
        trial = first_step(freed.prepared(), np.ones(len(problem.obs.row), bool))
    except StarpairError:
        return problem
    return problem if explain(trial) else freed
