"""Solves for the unknowns that have no prior: the first half of every adjustment (docs/model.md, "The adjustment").

It is Gauss and Newton's: linearise, solve, and repeat until the readings that are computed stop changing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from notation.errors import StarpairError, UndeterminedError
from reduction.adjustment.approximate_values import starting_values
from reduction.adjustment.linearised_equations import Equations
from reduction.adjustment.observation_model import evaluate, station_of
from reduction.adjustment.problem import UNKNOWNS, Problem, Slot, Values
from reduction.adjustment.rank_defects import explain
from reduction.adjustment.solution import Solution, add_steps, unit_of
from reduction.method_declaration import UnknownName
from spherics.leastsquares import Column, LinearFit
from spherics.units import ARCSEC, DEGREE, Array

# How many times worse than one pointing an unknown's error may be: to count as determined at all, and as well.
_DETERMINED = 300.0
_WELL = {"collimation": 10.0, "collimator": 10.0, "flexure": 40.0, "index-error": 3.0, "refraction": 2.0}
_CHECKS_ON_REFRACTION = 3  # the redundancy that must be left, since that term can take up almost any misfit
_NESTED = ("row", "set", "night")  # a family of these has one slot; of marks, books and setups, each has its own

_NONLINEAR = ("latitude", "longitude", "clock", "collimation", "flexure", "mark-zenith", "clock-rate", "refraction")
_LONGEST_STEP = 3 * DEGREE  # on the sky, for any of those
_MOST_STEPS = 40
_SETTLED = 1e-3 * ARCSEC
_SETTLED_SHARE = 1e-6  # of the largest residual, for a book with a gross blunder
_FARTHEST_S = 2e5  # a correction of more than two days means that the iteration has run away


class NoConvergenceError(StarpairError):
    def __init__(self) -> None:
        super().__init__(
            "The adjustment does not settle: the observations do not fit the header's position and clock.",
            cure="Check those, the date, the unit of the angles and the stars' names.",
            kind="misfit",
        )


def typical_sigma(equations: Equations) -> float:
    """Of one pointing, in radians on the sky."""
    return float(np.median(equations.sigma * equations.on_sky))


def _partial(problem: Problem, equations: Equations, name: UnknownName) -> Array:
    """A mark whose azimuth is given is no unknown."""
    partial = equations.partial(name)
    return partial * ~problem.known_marks[problem.obs.mark[equations.row]] if name == "mark" else partial


def _column(problem: Problem, values: Values, rows: Array, name: UnknownName, weighted: Array, worst: float) -> Column:
    """`worst` is the standard error on the sky beyond which an unknown is not determined. A set's has none."""
    per = UNKNOWNS[name].per
    worst_sigma = worst * unit_of(problem, name)
    if per is None:
        return Column(weighted, worst_sigma=worst_sigma)
    size = len(values[name])
    group = getattr(problem.obs, per)[rows] % size  # the last mark stands for none
    if per not in _NESTED:
        return Column(weighted, group, size, worst_sigma, members=np.unique(group[weighted != 0]))
    return Column(weighted, group, size, worst_sigma if per == "night" else np.inf)


def _step(problem: Problem, active: Array, values: Values, free: list[UnknownName]) -> Solution:
    """Linearises at `values`, and solves for the unknowns in `free`."""
    everything = evaluate(problem, values)
    equations = everything if active.all() else everything.take(active[everything.row])
    if not len(equations.row):
        cure = "Check the method and the columns."
        raise UndeterminedError("No reading that this method adjusts is left.", cure=cure)

    names = [name for name in UNKNOWNS if name in free]  # in the order of elimination
    partials = [_partial(problem, equations, name) for name in names]
    *weighted, misclosure = equations.whiten(np.array([*partials, equations.misclosure]), problem.obs.pointing)
    worst = _DETERMINED * typical_sigma(equations)
    columns = [
        _column(problem, values, equations.row, name, own, worst) for name, own in zip(names, weighted, strict=True)
    ]
    slots = [
        Slot(name, which)
        for name, column in zip(names, columns, strict=True)
        for which in ([None] if column.members is None else column.members.tolist())
    ]
    fit = LinearFit(columns, misclosure)
    steps = fit.solution()

    longest = _LONGEST_STEP
    for slot, step in zip(slots, steps, strict=True):
        if slot.name in _NONLINEAR:
            longest = max(longest, np.abs(step).max() / unit_of(problem, slot.name))
    moved = {name: value.copy() for name, value in values.items()}
    add_steps(moved, slots, steps, share=_LONGEST_STEP / longest)
    return Solution(problem, active, moved, everything, equations, slots, columns, fit, misclosure - fit.residuals)


def _has_settled(solution: Solution) -> bool:
    sigma = solution.equations.sigma
    largest_change = np.abs(solution.change * sigma).max()
    largest_residual = np.abs(solution.fit.residuals * sigma).max()
    return bool(largest_change < _SETTLED + _SETTLED_SHARE * largest_residual)


def _is_within_reason(problem: Problem, values: Values) -> bool:
    shift_s = max(np.abs(values["clock"]).max(), np.abs(values["moment"]).max())
    return bool(abs(station_of(problem, values).lat) <= np.pi / 2 + _LONGEST_STEP and shift_s < _FARTHEST_S)


def iterate(
    problem: Problem,
    active: Array,
    values: Values,
    free: list[UnknownName],
    hopeless: Callable[[Solution], bool] | None = None,
) -> Solution:
    """Steps from `values` until the solution settles. `hopeless` may give it up early."""
    failure: StarpairError | None = None
    for _ in range(_MOST_STEPS):
        solution = _step(problem, active, values, free)
        if hopeless and hopeless(solution):
            break
        trouble = explain(solution)
        if _has_settled(solution):
            if trouble:
                raise trouble
            return solution
        failure = trouble or failure
        values = solution.values
        del solution  # a long book's takes much memory, which the next step needs
        if not _is_within_reason(problem, values):
            break
    raise failure or NoConvergenceError()  # which no variable holds, or it would keep this frame's solution alive


def first_step(problem: Problem, active: Array) -> Solution:
    """The linear solution at the starting values, which even a gross blunder cannot lead astray."""
    return _step(problem, active, starting_values(problem, active), problem.required)


def _well_determined(problem: Problem, active: Array, values: Values) -> list[UnknownName]:
    """The required unknowns, and those of the optional ones that the observations fix well."""
    free = list(problem.required)
    for name in problem.optional:
        if _fixes_well(_step(problem, active, values, [*free, name]), name):
            free.append(name)
    return free


def _fixes_well(trial: Solution, name: UnknownName) -> bool:
    sigma = trial.fit.sigma(trial.column(name))[0]
    is_precise = sigma <= _WELL.get(name, _DETERMINED) * typical_sigma(trial.equations)
    is_checked = trial.redundancy >= (_CHECKS_ON_REFRACTION if name == "refraction" else 0)
    return bool(is_precise and is_checked and not explain(trial))


def adjust(problem: Problem, active: Array) -> Solution:
    """Adjusts the active rows. Raises UndeterminedError rather than return a number that they do not fix."""
    solution = iterate(problem, active, starting_values(problem, active), problem.required)
    values = solution.values
    free = _well_determined(problem, active, solution.values)
    if len(free) == len(problem.required):
        return solution
    del solution
    return iterate(problem, active, values, free)


def without_readings(problem: Problem) -> Solution:
    """The solution that faultless readings would give, whatever the problem's own readings are."""
    active = np.ones(len(problem.obs.row), bool)
    solution = _step(problem, active, problem.start, _well_determined(problem, active, problem.start))
    if trouble := explain(solution):
        raise trouble
    faultless = solution.response(np.zeros(len(solution.equations.row)))
    return replace(solution, values=problem.start, fit=faultless)
