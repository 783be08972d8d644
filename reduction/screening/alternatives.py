"""Alternative hypotheses: the book reduced again as it would read under each slip.

A slip that runs through a whole book leaves small residuals, so no test of single rows finds it; and leaving out the
rows that disagree would destroy the only evidence.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace

import numpy as np

from notation.angles import format_hemisphere
from notation.errors import StarpairError
from reduction.adjustment.approximate_values import starting_values
from reduction.adjustment.iteration import adjust, iterate
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.mixed_model import misfit
from reduction.method_declaration import UnknownName
from reduction.screening import plausibility, priors
from reduction.screening.hypothesis import Base, Hypothesis, base_of, hypothesis
from reduction.screening.slip import Slip, undone
from reduction.screening.time_and_place_slips import slips
from reduction.screening.wrong_target import wrong_targets
from spherics.units import DEGREE, EARTH_RATE, Array

_SAMPLE = 300  # rows, on which a long book's slips are sifted first
_HOPELESS_SIGMA0 = 300.0
_STILL_CHECKED = 1.5  # checks on the sky, after a slip whose size was fitted


def alternatives_of(unprepared: Problem, bases: list[Base]) -> list[Hypothesis]:
    """The cheapest first. The first base has the rows that are kept; a last may have them all."""
    written = bases[0].hypothesis
    troubled = any(base.hypothesis.troubled for base in bases)
    candidates = [slip for slip in slips(unprepared, bases[0].solution.problem) if slip.always_tried or troubled]
    candidates = _sifted(unprepared, candidates, bases[0].solution)
    if troubled:
        candidates += wrong_targets(bases[-1].solution)
    found = []
    for slip in candidates:
        under_it = [one for base in bases if (one := _alternative(unprepared, slip, base, written.misfit))]
        found += sorted(under_it, key=lambda alternative: alternative.misfit)[:1]
    return sorted(found, key=lambda alternative: alternative.cost)


def _alternative(unprepared: Problem, slip: Slip, base: Base, written_misfit: float) -> Hypothesis | None:
    """None if it cannot come near the book as written."""
    left_out = base.hypothesis.left_out
    ceiling = written_misfit + priors.AS_WELL - sum(suspects.cost for suspects in left_out)
    ceiling += max(base.hypothesis.fit.groups.gain, 0)  # its sets or nights may differ as these do

    def hopeless(step: Solution) -> bool:
        fit = base.adjusted.model.fit(step.sure_residuals, step.redundancy)
        return _is_astray(step, slip) or misfit(fit.chi2, base.redundancy, unprepared.budget_stated) > ceiling

    try:
        problem = undone(unprepared, slip.change).prepared()
        free = [*problem.required, *(name for name in problem.optional if base.solution.solved(name))]
        active = base.solution.active
        solution = iterate(problem, active, starting_values(problem, active), free, hopeless)
    except StarpairError:
        return None
    is_alike = solution.slots == base.solution.slots and solution.equations.are_like(base.solution.equations)
    adjusted = Collocation(solution, base.adjusted.model if is_alike else None)
    return _under(slip, solution, hypothesis(adjusted, base.redundancy, left_out))


def _is_astray(step: Solution, slip: Slip) -> bool:
    return step.moved_deg > plausibility.ASTRAY_DEG * (3 if slip.change.frees else 1)


def _under(slip: Slip, solution: Solution, found: Hypothesis) -> Hypothesis | None:
    """None if a target would be out of sight; or if a further unknown uses up the last check, and so fits anything."""
    if len(plausibility.below_horizon(solution)):
        return None
    cost = slip.cost
    words = slip.what
    freed = slip.change.frees
    if freed and freed != "zenith-point":  # which is no further unknown, for it takes the index error's place
        if solution.sky_redundancy < _STILL_CHECKED:
            return None
        column = next(k for k, (name, _) in enumerate(solution.slots) if name == freed)
        sigma = solution.fit.sigma(column) * max(found.fit.sigma0, 1.0)
        cost += sum(map(priors.any_size, np.abs(solution.values[freed] / sigma)[np.isfinite(sigma)]))  # each night's
        words += _value_that_fits(solution, freed)
    return replace(found, slip=slip, slip_cost=cost, slip_words=words)


def _value_that_fits(solution: Solution, freed: UnknownName) -> str:
    lat_deg, lon_deg = solution.problem.position.as_taken
    if freed == "latitude":
        return f" ({format_hemisphere(lat_deg + solution.values['latitude'][0] / DEGREE, 'NS', 0)} would fit)"
    if freed == "clock":
        seconds = float(np.median(solution.values["clock"][solution.fit.determined[solution.column("clock")]]))
        longitude = format_hemisphere(lon_deg + seconds * EARTH_RATE / DEGREE, "EW", 0)
        return f" (a further correction of {seconds:+.1f} s would fit), or the longitude is ({longitude} would)"
    return ""


def _sample(unprepared: Problem, among: Array) -> Problem:
    """A long book's first sets."""
    sets = unprepared.obs.set
    return unprepared.part(np.flatnonzero(np.isin(sets, sets[:_SAMPLE]) & among)[: 2 * _SAMPLE])


def _sifted(unprepared: Problem, candidates: list[Slip], written: Solution) -> list[Slip]:
    """Without those that a long book's first sets already disprove."""
    if len(unprepared.obs.row) <= 2 * _SAMPLE:
        return candidates
    part = _sample(unprepared, written.active)
    try:
        solution = adjust(part.prepared(), np.ones(len(part.obs.row), bool))
    except StarpairError:
        return candidates
    base = base_of(solution, solution.redundancy)
    leeway = base.hypothesis.misfit + 2 * priors.AS_WELL
    wanted = {slip.what for slip in candidates}
    of_the_part = [slip for slip in slips(part, solution.problem) if slip.what in wanted]
    tried = {slip.what: _alternative(part, slip, base, leeway) for slip in of_the_part}
    lost = {what for what, one in tried.items() if not one or one.misfit > leeway + priors.AS_WELL}
    return [slip for slip in candidates if slip.what not in lost]


def alternatives_of_nothing(unprepared: Problem, first_step: Solution | None) -> tuple[Problem, list[Hypothesis]]:
    """For a book that cannot be reduced as written: the part that was tried, and the slips under which it can."""
    is_long = len(unprepared.obs.row) > 2 * _SAMPLE
    part = _sample(unprepared, np.ones(len(unprepared.obs.row), bool)) if is_long else unprepared
    candidates = slips(part, None) + (wrong_targets(first_step) if first_step and not is_long else [])
    solved = []
    for slip in candidates:
        with contextlib.suppress(StarpairError):
            solved.append((slip, adjusted_under(part, slip)))
    redundancy = max((solution.redundancy for _, solution in solved), default=0)
    found = [_under(slip, solution, base_of(solution, redundancy).hypothesis) for slip, solution in solved]
    return part, sorted(filter(None, found), key=lambda alternative: alternative.cost)


def adjusted_under(unprepared: Problem, slip: Slip) -> Solution:
    """From scratch, with every usable row."""

    def hopeless(step: Solution) -> bool:
        return _is_astray(step, slip) or math.sqrt(np.mean(step.sure_residuals**2)) > _HOPELESS_SIGMA0

    problem = undone(unprepared, slip.change).prepared()
    active = problem.usable_rows()
    iterate(problem, active, starting_values(problem, active), problem.required, hopeless)
    return adjust(problem, active)
