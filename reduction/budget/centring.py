"""The instrument and each target stand a little off their points. That turns a line of length d by e / d."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.books.line_lengths import distance_m
from reduction.budget.a_priori import CENTRING_MM, FORCED_CENTRING_MM, Assumption, Effect
from reduction.budget.linear_function import Quantity


def centring_mm(problem: Problem) -> float:
    """At each end, in any one direction."""
    stated = [book.header["sigma-centring"] for book in problem.written if "sigma-centring" in book.header]
    return max(stated, default=CENTRING_MM)


def distance_for_m(problem: Problem, sigma: float) -> float:
    """The length of the line that centring at both ends turns by this standard error."""
    return math.sqrt(2) * centring_mm(problem) / 1000 / sigma


def centring(solution: Solution) -> Assumption:
    """All marks share the instrument's. All nights share both, since a plummet's error comes back with it."""
    problem = solution.problem
    if not any("mark-distance" in book.header for book in problem.written):
        return Assumption("centring", [], "", "")
    lengths_m = np.array([*(distance_m(problem.written, name) or np.inf for name in problem.mark_names), np.inf])
    sigma_mm = centring_mm(problem)
    mark = problem.obs.mark[solution.equations.row]
    turn = solution.equations.partial("mark") * sigma_mm / 1000 / lengths_m[mark]
    azimuth = solution.values["mark"][mark]
    effects = [Effect(turn * np.sin(azimuth)), Effect(turn * np.cos(azimuth)), Effect(turn, owner=mark + 1)]

    return _assumption(problem, effects, lengths_m[np.isfinite(lengths_m)].tolist())


def of_further_sights(problem: Problem, quantity: Quantity) -> Iterator[tuple[Assumption, float]]:
    """The variance from the centring of sights that are in no reading, such as that to a point to be set out."""
    if lengths_m := quantity.centred_m:
        turns = [centring_mm(problem) / 1000 / length_m for length_m in lengths_m]
        yield _assumption(problem, [], lengths_m), math.hypot(*turns) ** 2


def _assumption(problem: Problem, effects: list[Effect], lengths_m: Sequence[float]) -> Assumption:
    sigma_mm = centring_mm(problem)
    ends_m = sorted(lengths_m)[:1] + sorted(lengths_m)[-1:]
    over = " to ".join(dict.fromkeys(f"{round(length_m, 1):.10g} m" for length_m in ends_m))
    text = f"{sigma_mm:g} mm at each end, over {over}."
    if sigma_mm > 2 * FORCED_CENTRING_MM:
        cure = f"Centre both ends to {FORCED_CENTRING_MM:g} mm, as on pillars, and state that."
        return Assumption("centring", effects, text, cure, "sigma-centring", FORCED_CENTRING_MM / sigma_mm)
    return Assumption("centring", effects, text, "Take a mark twice as far away.", "mark-distance", 0.5)
