"""Rule 1: ordinary causes come first. They are the budget's shared errors; one that stands out is solved for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reduction.adjustment.engine import adjust
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation


def with_trunnion(solution: Solution, causes: Collocation) -> Solution:
    """What the mean of two faces cancels is no misfit. Where it shows, it is solved for, as the model's flexure."""
    problem = solution.problem
    two_faces = len(np.unique(problem.obs.face[solution.active])) > 1
    if not two_faces or "flexure" in problem.optional or not causes.trunnion_stands_out(causes.fit_of(solution)):
        return solution
    return adjust(replace(problem, optional=[*problem.optional, "flexure"]), solution.active)
