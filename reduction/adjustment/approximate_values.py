"""Starting values for the unknowns that the header cannot give: circle zeros, marks' azimuths and sets' altitudes."""

from __future__ import annotations

import numpy as np

from reduction.adjustment.linearised_equations import HZ, ZENITH, Equations
from reduction.adjustment.observation_model import evaluate
from reduction.adjustment.problem import Problem, Values
from reduction.method_declaration import UnknownName
from spherics.units import Array


def starting_values(problem: Problem, active: Array) -> Values:
    """The method's own, with the others taken from the active rows' readings."""
    values = {name: value.copy() for name, value in problem.start.items()}
    everything = evaluate(problem, values)
    is_active = active[everything.row]
    if "almucantar" in problem.required:
        vertical = everything.take(is_active & (everything.kind == ZENITH))
        sets = problem.obs.set[vertical.row]
        size = len(values["almucantar"])
        counts = np.maximum(np.bincount(sets, minlength=size), 1)
        values["almucantar"] -= np.bincount(sets, vertical.misclosure, size) / counts
    hz = everything.take(is_active & (everything.kind == HZ))
    _orient(problem, values, hz)
    _face_marks(problem, values, hz.row)
    return values


def _orient(problem: Problem, values: Values, hz: Equations) -> None:
    """From the stars to their sets' zeros, from those to the sets' marks, from those to the marks' other sets."""
    obs = problem.obs
    name: UnknownName = "circle" if "circle" in problem.required else "zero"
    zero = obs.setup[hz.row] if name == "circle" else obs.set[hz.row]
    mark = obs.mark[hz.row]
    is_clamped = obs.clamped[hz.row]
    is_placed = problem.known_marks.copy()
    is_placed[-1] = True  # the last mark stands for the sky
    is_oriented = np.full(len(values[name]), name not in problem.required)
    zero_change = np.zeros(len(is_oriented))
    mark_change = np.zeros(len(is_placed))
    for _ in range(len(is_placed) + 1):
        use = is_placed[mark] & ~is_oriented[zero]
        _store_means(zero_change, zero[use], mark_change[mark[use]] - hz.misclosure[use], is_clamped[use])
        is_oriented[zero[use]] = True

        use = is_oriented[zero] & ~is_placed[mark]
        _store_means(mark_change, mark[use], zero_change[zero[use]] + hz.misclosure[use], is_clamped[use])
        is_placed[mark[use]] = True
        if not use.any():
            break
    values[name] += zero_change
    values["mark"] += mark_change


def _store_means(means: Array, group: Array, angle: Array, is_clamped: Array) -> None:
    """Each group's mean direction. A clamped vertical has no front or back, so its angles are doubled for the mean."""
    folds = np.ones(len(means))
    folds[group[is_clamped]] = 2
    sines = np.bincount(group, np.sin(angle * folds[group]), len(means))
    cosines = np.bincount(group, np.cos(angle * folds[group]), len(means))
    means[group] = (np.arctan2(sines, cosines) / folds)[group]


def _face_marks(problem: Problem, values: Values, rows: Array) -> None:
    """A mark in a clamped vertical lies on the side of the set's first star, unless the header says otherwise."""
    obs = problem.obs
    clamped = rows[obs.clamped[rows]]
    for mark in set(obs.mark[clamped].tolist()):
        if mark < 0 or problem.known_marks[mark]:
            continue
        its_sets = obs.set[clamped[obs.mark[clamped] == mark]]
        stars = clamped[obs.celestial[clamped] & np.isin(obs.set[clamped], its_sets)]
        side = problem.mark_hint(mark)
        if side is None and len(stars):
            side = problem.tracks().take(stars[:1]).place(obs.tt_s[stars[0]], problem.station).azimuth.item()
        if side is not None and np.cos(values["mark"][mark] - side) < 0:
            values["mark"][mark] += np.pi
