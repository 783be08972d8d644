"""The one iterated least-squares adjustment, which every method goes through."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from notation.errors import StarpairError, UndeterminedError
from reduction.adjustment.model import HZ, ZENITH, Equations, evaluate, station_of
from reduction.adjustment.problem import UNKNOWNS, Problem, Values
from reduction.adjustment.solution import Solution, add_steps, unit_of
from reduction.adjustment.undetermined import explain
from spherics.leastsquares import Column, LinearFit, Prior
from spherics.units import ARCSEC, DEGREE, Array

# How many times worse than one pointing an unknown's error may be: to count as determined at all, and as well.
_DETERMINED = 300.0
_WELL = {"collimation": 10.0, "collimator": 10.0, "flexure": 40.0, "index-error": 3.0, "refraction": 2.0}
_NESTED = ("row", "set", "night")
_LONGEST_STEP = 3 * DEGREE
_MOST_STEPS = 40


class NoConvergenceError(StarpairError):
    def __init__(self) -> None:
        super().__init__(
            "The adjustment does not settle: the observations do not fit the header's position and clock.",
            cure="Check those, the date, the unit of the angles and the stars' names.",
            kind="misfit",
        )


def typical_sigma(equations: Equations) -> float:
    return float(np.median(equations.sigma * equations.on_sky))


def _lag_prior(problem: Problem, values: Values) -> Prior:
    """Each night's shared error is taken to have been observed as zero, within `sigma-clock`."""
    sigma_s = np.zeros(len(values["lag"]))
    np.maximum.at(sigma_s, problem.obs.night, problem.obs.sigma_clock_s)
    return Prior(np.divide(1, sigma_s, out=np.zeros_like(sigma_s), where=sigma_s > 0), -values["lag"])


def _step(problem: Problem, active: Array, values: Values, free: list[str]) -> Solution:
    obs = problem.obs
    everything = evaluate(problem, values)
    equations = everything if active.all() else everything.take(active[everything.row])
    if not len(equations.row):
        raise UndeterminedError(
            "No reading that this method adjusts is left.", cure="Check the method and the columns."
        )
    slots: list[tuple[str, int | None]] = []
    partials = []
    for name in sorted(set(free), key=list(UNKNOWNS).index):
        per = UNKNOWNS[name].per
        partial = equations.partials.get(name, np.zeros(len(equations.row)))
        if per is None or per in _NESTED:
            slots.append((name, None))
            partials.append(partial)
            continue
        owner = getattr(obs, per)[equations.row]
        for which in np.unique(owner[partial != 0]).tolist():
            if name != "mark" or not problem.known_marks[which]:
                slots.append((name, which))
                partials.append(partial * (owner == which))
    *weighted, side = equations.whiten(np.array([*partials, equations.misclosure]), obs.pointing)
    worst = _DETERMINED * typical_sigma(equations)
    columns = []
    for (name, _), column in zip(slots, weighted, strict=True):
        per = UNKNOWNS[name].per
        if per is not None and per in _NESTED:
            limit = worst * unit_of(problem, name) if per == "night" else np.inf
            prior = _lag_prior(problem, values) if name == "lag" else None
            group = getattr(obs, per)[equations.row]
            columns.append(Column(column, group, len(values[name]), np.inf if prior else limit, prior))
        else:
            columns.append(Column(column, worst_sigma=worst * unit_of(problem, name)))
    fit = LinearFit(columns, side)
    steps = fit.solution()
    sizes = [
        np.abs(step).max() / unit_of(problem, name)
        for (name, _), step in zip(slots, steps, strict=True)
        if name in _MOVES
    ]
    moved = {name: value.copy() for name, value in values.items()}
    add_steps(moved, slots, steps, _LONGEST_STEP / max([*sizes, _LONGEST_STEP]))
    return Solution(problem, active, moved, everything, equations, slots, columns, fit, side - fit.residuals)


_MOVES = ("latitude", "longitude", "clock", "collimation", "flexure", "mark-zenith", "clock-rate", "refraction")


def iterate(
    problem: Problem, active: Array, values: Values, free: list[str], hopeless: Callable[[Solution], bool] | None = None
) -> Solution:
    failure: StarpairError | None = None
    for _ in range(_MOST_STEPS):
        solution = _step(problem, active, values, free)
        if hopeless and hopeless(solution):
            break
        values = solution.values
        sigma = solution.equations.sigma
        trouble = explain(solution)
        rest = np.abs(solution.fit.residuals * sigma).max()
        if np.abs(solution.change * sigma).max() < 1e-3 * ARCSEC + 1e-6 * rest:
            if trouble:
                raise trouble
            return solution
        failure = trouble or failure
        del solution  # a long book's takes much memory, which the next step needs
        shift_s = max(np.abs(values["clock"]).max(), np.abs(values["moment"]).max())
        if not (abs(station_of(problem, values).lat) <= np.pi / 2 + _LONGEST_STEP and shift_s < 2e5):
            break
    raise failure or NoConvergenceError()  # which no variable holds, or it would keep this frame's solution alive


def starting_values(problem: Problem, active: Array) -> Values:
    """The method's own, with each circle's zero, each mark's azimuth and each set's altitude from the readings."""
    obs = problem.obs
    values = {name: value.copy() for name, value in problem.start.items()}
    everything = evaluate(problem, values)
    level = everything.take(active[everything.row] & (everything.kind == ZENITH))
    if "almucantar" in problem.required:
        sets = obs.set[level.row]
        size = len(values["almucantar"])
        values["almucantar"] -= np.bincount(sets, level.misclosure, size) / np.maximum(np.bincount(sets, None, size), 1)
    hz = everything.take(active[everything.row] & (everything.kind == HZ))
    name = "circle" if "circle" in problem.required else "zero"
    zero = (obs.setup if name == "circle" else obs.set)[hz.row]
    mark = obs.mark[hz.row]
    folds = np.where(obs.clamped[hz.row], 2, 1)  # a clamped vertical has no front or back
    placed = problem.known_marks.copy()
    placed[-1] = True
    oriented = np.full(len(values[name]), name not in problem.required)
    turned = np.zeros(len(oriented))
    moved = np.zeros(len(placed))
    for _ in range(len(placed) + 1):  # from stars to their sets, to those sets' marks, to those marks' other sets
        use = placed[mark] & ~oriented[zero]
        _mean_angle(turned, zero[use], moved[mark[use]] - hz.misclosure[use], folds[use])
        oriented[zero[use]] = True
        use = oriented[zero] & ~placed[mark]
        _mean_angle(moved, mark[use], turned[zero[use]] + hz.misclosure[use], folds[use])
        placed[mark[use]] = True
        if not use.any():
            break
    values[name] += turned
    values["mark"] += moved
    _face_marks(problem, values, hz.row)
    return values


def _mean_angle(out: Array, group: Array, angle: Array, folds: Array) -> None:
    most = np.ones(len(out))
    np.maximum.at(most, group, folds)
    sines, cosines = (np.bincount(group, part(angle * most[group]), len(out)) for part in (np.sin, np.cos))
    out[group] = (np.arctan2(sines, cosines) / most)[group]


def _face_marks(problem: Problem, values: Values, rows: Array) -> None:
    """A mark in a clamped vertical lies on the side of the set's first star, unless the header says otherwise."""
    obs = problem.obs
    rows = rows[obs.clamped[rows]]
    for mark in set(obs.mark[rows].tolist()) - {-1, *np.flatnonzero(problem.known_marks).tolist()}:
        stars = rows[obs.celestial[rows] & np.isin(obs.set[rows], obs.set[rows[obs.mark[rows] == mark]])]
        side = problem.mark_hint(mark)
        if side is None and len(stars):
            side = problem.tracks().take(stars[:1]).place(obs.tt_s[stars[0]], problem.station).azimuth[0]
        if side is not None and np.cos(values["mark"][mark] - side) < 0:
            values["mark"][mark] += np.pi


def first_step(problem: Problem, active: Array) -> Solution:
    """The linear solution at the starting values, which even a gross blunder cannot lead astray."""
    return _step(problem, active, starting_values(problem, active), problem.required)


def _well_determined(problem: Problem, active: Array, values: Values) -> list[str]:
    """The required unknowns, and those of the optional ones that the observations fix well."""
    free = list(problem.required)
    for name in problem.optional:
        if _fixes_well(_step(problem, active, values, [*free, name]), name):
            free.append(name)
    return free


def _fixes_well(trial: Solution, name: str) -> bool:
    limit = _WELL.get(name, _DETERMINED) * typical_sigma(trial.equations)
    spare = 3 if name == "refraction" else 0
    return bool(trial.fit.sigma(trial.column(name))[0] <= limit and trial.redundancy >= spare and not explain(trial))


def adjust(problem: Problem, active: Array) -> Solution:
    """Adjusts the active rows. Raises UndeterminedError rather than return a number that they do not fix."""
    solution = iterate(problem, active, starting_values(problem, active), problem.required)
    values = solution.values
    free = _well_determined(problem, active, solution.values)
    if len(free) == len(problem.required):
        return solution
    del solution
    return iterate(problem, active, values, free)


def foreseen(problem: Problem) -> Solution:
    """The solution that faultless readings would give, whatever the problem's own readings are."""
    active = np.ones(len(problem.obs.row), bool)
    solution = _step(problem, active, problem.start, _well_determined(problem, active, problem.start))
    if trouble := explain(solution):
        raise trouble
    return replace(solution, values=problem.start, fit=solution.response(np.zeros(len(solution.equations.row))))
