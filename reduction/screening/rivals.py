"""Rival readings: the book reduced again as it would read under each slip, and weighed against the book as written.

A slip that runs through a whole book leaves small residuals, so no test of single rows finds it; and leaving out the
rows that disagree destroys the only evidence. So rivals, rows left out and impossible instrumental errors all compete
on the scale of `evidence`.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from notation.angles import format_size
from notation.errors import StarpairError
from reduction.adjustment.engine import adjust, iterate, starting_values
from reduction.adjustment.model import station_of
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.screening import blunders, evidence
from reduction.screening.slips import Slip, slips
from spherics.units import ARCSEC, DEGREE, Array, wrap

CLEARLY = 2.0  # by how much a rival, with its own cost, must beat the book as written to be named
_AS_WELL = 9.0  # a rival that is true fits worse than this once in 700 times
_SAMPLE = 300  # rows, on which a long book's rivals are sifted first
_WORST_SIGMA0 = 30.0


@dataclass(frozen=True)
class Reading:
    """The book under one slip, or as written. `redundancy` is that of the book as written, with all its rows."""

    solution: Solution
    redundancy: int
    left_out: int = 0
    slip: Slip | None = None

    @cached_property
    def direct(self) -> float:
        """What the adjustment itself holds against it."""
        doubts = evidence.ROW_COST * self.left_out + evidence.SYMPTOM_COST * len(evidence.symptoms(self.solution))
        return evidence.misfit(self.solution.chi2, self.redundancy) + doubts

    @cached_property
    def circumstantial(self) -> float:
        if self.slip and len(evidence.below_horizon(self.solution)):
            return math.inf
        return evidence.circumstantial(self.solution)

    @property
    def misfit(self) -> float:
        return self.direct + self.circumstantial

    @property
    def cost(self) -> float:
        return self.misfit + (self.slip.cost if self.slip else 0)

    @property
    def troubled(self) -> bool:
        doubts = self.left_out or evidence.symptoms(self.solution) or self.circumstantial > 10
        return bool(doubts) or not blunders.passes_global_test(self.solution)


def usable_rows(problem: Problem, keep_all: bool) -> Array:
    active = np.ones(len(problem.obs.row), bool)
    active[[] if keep_all else list(problem.left_out)] = False
    return active


def _solved(
    blank: Problem, slip: Slip, like: Solution | None, active: Array | None, ceiling: float, r: int
) -> Solution:
    """With the unknowns of `like`. It gives up as soon as the misfit cannot come under the ceiling."""
    problem = blank.copy()
    slip.undo(problem)
    problem = problem.prepared()
    active = usable_rows(problem, False) if active is None else active

    def hopeless(step: Solution) -> bool:
        sigma = step.equations.sigma
        unsettled = 5 * np.abs(step.change * sigma).max() ** 2  # what the linear step may have left behind
        chi2 = float(np.sum((np.abs(step.fit.residuals) - unsettled / sigma).clip(0) ** 2))
        far = evidence.moved_deg(step) > evidence.ASTRAY_DEG * (3 if slip.free else 1)
        return far or (evidence.misfit(chi2, r) > ceiling if like else chi2 > 100 * _WORST_SIGMA0**2 * len(sigma))

    free = [*problem.required, *(name for name in problem.optional if not like or like.solved(name))]
    solution = iterate(problem, active, starting_values(problem, active), free if like else problem.required, hopeless)
    return solution if like else adjust(problem, active)


def _still_checked(solution: Solution, slip: Slip) -> bool:
    """A further unknown fits anything if it uses up the last check on the stars, and so explains nothing."""
    celestial = solution.problem.obs.celestial[solution.equations.row]
    return not slip.free or bool(solution.fit.redundancy_numbers[celestial].sum() > 1.5)


def _rival(blank: Problem, slip: Slip, written: Reading, whole: Reading) -> Reading | None:
    """The best of the slip with every row, and with the rows that the book as written keeps."""
    found, r = [], written.redundancy
    for base in [whole, written][: 1 + bool(written.left_out)]:
        with contextlib.suppress(StarpairError):
            ceiling = max(base.misfit, written.misfit) + _AS_WELL - evidence.ROW_COST * base.left_out
            solution = _solved(blank, slip, base.solution, base.solution.active, ceiling, r)
            if _still_checked(solution, slip):
                found.append(Reading(solution, r, base.left_out, slip))
    return min(found, key=lambda reading: reading.misfit, default=None)


def _sifted(blank: Problem, candidates: list[Slip], written: Reading) -> list[Slip]:
    """Without those that a long book's first sets already disprove."""
    obs = blank.obs
    if len(obs.row) <= 2 * _SAMPLE:
        return candidates
    rows = np.flatnonzero(np.isin(obs.set, obs.set[:_SAMPLE]) & written.solution.active)[: 2 * _SAMPLE]
    try:
        part = blank.part(rows)
        solution = adjust(part.prepared(), np.ones(len(rows), bool))
    except StarpairError:
        return candidates
    sample = Reading(solution, solution.redundancy)
    tried = {slip.what: _rival(part, slip, sample, sample) for slip in slips(part, solution.problem)}
    lost = {what for what, rival in tried.items() if not rival or rival.misfit > sample.misfit + 3 * _AS_WELL}
    return [slip for slip in candidates if slip.what not in lost]


def rivals(blank: Problem, written: Reading, whole: Reading) -> list[Reading]:
    """The best first. `whole` is the book as written with no row left out, if that can be adjusted."""
    candidates = [slip for slip in slips(blank, written.solution.problem) if slip.settle or written.troubled]
    found = [r for slip in _sifted(blank, candidates, written) if (r := _rival(blank, slip, written, whole))]
    found.sort(key=lambda reading: reading.cost)
    for k, reading in enumerate(found[:3] if written.troubled else ()):  # a book may hold a slip and a blunder too
        if not blunders.passes_global_test(reading.solution) and reading.misfit < whole.misfit - _AS_WELL:
            with contextlib.suppress(StarpairError):
                solution, suspects = blunders.search(reading.solution.problem, whole.solution.active)
                other = Reading(solution, reading.redundancy, len(suspects), reading.slip)
                if other.slip and other.misfit < reading.misfit and _still_checked(solution, other.slip):
                    found[k] = other
    return sorted(found, key=lambda reading: reading.cost)


def explain(blank: Problem) -> tuple[str, str]:
    """For a book that cannot be reduced as written: the slips under which it can, and their cure; or nothing."""
    blank = blank.part(np.flatnonzero(np.isin(blank.obs.set, blank.obs.set[:_SAMPLE]))[: 2 * _SAMPLE])
    solved = []
    for slip in slips(blank, None):
        with contextlib.suppress(StarpairError):
            solution = _solved(blank, slip, None, None, math.inf, 0)
            near = slip.free or evidence.moved_deg(solution) < evidence.ROUGH_DEG
            if (solution.sigma0 or 0) < _WORST_SIGMA0 and near and _still_checked(solution, slip):
                solved.append((solution, slip))
    r = max((solution.redundancy for solution, _ in solved), default=0)
    found = sorted((Reading(solution, r, 0, slip) for solution, slip in solved), key=lambda reading: reading.cost)
    return accusation(found) if found and found[0].cost < math.inf else ("", "")


def accusation(found: list[Reading]) -> tuple[str, str]:
    """Names the best rival, and those that are hardly worse."""
    likely = [(r.slip, r.solution) for r in found[:3] if r.slip and r.cost < found[0].cost + 2.5]
    names = ", or ".join(slip.named(solution) for slip, solution in likely)
    return f"Probably {names}: then everything fits.", " ".join(dict.fromkeys(slip.mend for slip, _ in likely))


def shift(written: Solution, rival: Solution) -> tuple[float, str]:
    """The largest move of a main result that exceeds its 95% interval, in arcseconds and in words; or zero."""
    problem, moves = written.problem, [(0.0, "")]
    here, there = (station_of(one.problem, one.values) for one in (written, rival))
    marks = any(name == "mark" for name, _ in written.slots)
    for name, which in written.slots:
        change = rival.values[name] - written.values[name]
        if name in ("latitude", "longitude") and name in problem.books[0].solved:
            title, change = (
                f"the {name}",
                np.array([there.lat - here.lat if name == "latitude" else there.lon - here.lon]),
            )
        elif name == "mark" and which is not None:
            title, change = f"the azimuth of {problem.mark_names[which]}", change[which : which + 1]
        elif name == "clock" and name in problem.books[0].solved:
            title = "the clock correction"
        elif name in ("zero", "circle") and not marks and (name == "circle" or not problem.books[0].solved):
            title, change = "the reading of north", -(change if which is None else change[which : which + 1])
        else:
            continue
        unit = 15.0 if name == "clock" else 1 / ARCSEC
        change = (
            change
            if name == "clock"
            else wrap(change, np.pi if name == "zero" and problem.obs.clamped.all() else 2 * np.pi)
        )
        beyond = change * (np.abs(change) > written.factor_95 * written.sigmas(name, which))
        move = float(beyond[np.abs(beyond).argmax()])
        size = f"{abs(move):.2f} s" if name == "clock" else format_size(abs(move) / DEGREE)
        moves.append((abs(move) * unit, f"{title} is {size} {'larger' if move > 0 else 'smaller'}"))
    return max(moves)


class Unchecked(NamedTuple):
    """A slip that would fit as well as the book as written."""

    assumption: str
    moves_arcsec: float
    statement: str
    cure: str

    def to_json(self) -> dict[str, Any]:
        text = f"{self.statement} {self.cure}"
        return {"assumption": self.assumption, "moves_arcsec": round(self.moves_arcsec, 2), "text": text}


def unchecked(written: Reading, found: list[Reading]) -> list[Unchecked]:
    """For each assumption, the rival that fits as well and moves the result most."""
    entries: dict[str, Unchecked] = {}
    for rival in found:
        slip = rival.slip
        assert slip
        if (rival.misfit if slip.settle else rival.cost + _AS_WELL - 2 * CLEARLY) >= written.misfit + _AS_WELL:
            continue
        arcsec, words = shift(written.solution, rival.solution)
        if arcsec > (entries[slip.assumption].moves_arcsec if slip.assumption in entries else 0):
            statement = f"If {slip.named(rival.solution)}, {words}."
            entries[slip.assumption] = Unchecked(slip.assumption, arcsec, statement, slip.settle or slip.mend)
    return sorted(entries.values(), key=lambda entry: -entry.moves_arcsec)
