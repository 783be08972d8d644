"""Rule 1: ordinary causes come first. They are the budget's shared errors; one that stands out is solved for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from notation.angles import format_size
from notation.errors import Fault, note
from reduction.adjustment.engine import adjust
from reduction.adjustment.problem import Values
from reduction.budget.collocation import Collocation
from reduction.budget.sources import TRUNNION_ARCSEC
from reduction.screening.explanation import main_results
from spherics.units import ARCSEC, DEGREE


def with_trunnion(adjusted: Collocation) -> Collocation:
    """What the mean of two faces cancels is no misfit. Where it shows, it is solved for, as the model's flexure."""
    solution = adjusted.alone
    problem = solution.problem
    two_faces = len(np.unique(problem.obs.face[solution.active])) > 1
    if not two_faces or "flexure" in problem.optional or not adjusted.model.trunnion_stands_out(adjusted.fit):
        return adjusted
    return Collocation(adjust(replace(problem, optional=[*problem.optional, "flexure"]), solution.active))


def by_either_face(adjusted: Collocation) -> tuple[list[Values], list[Fault]]:
    """Where only the marks differ between the faces, another object may have been sighted in one.

    A large collimation and a larger flexure that happen to cancel on the sky would fit as well. So it is a tie.
    """
    solution = adjusted.alone
    is_asked_for = "flexure" in solution.problem.required
    if is_asked_for or not (solution.solved("collimation") and solution.solved("flexure") and solution.solved("mark")):
        return [], []
    on_the_sky = solution.problem.obs.celestial[solution.equations.row]
    at_the_marks = solution.values["collimation"][0]
    flexure = solution.values["flexure"][0]
    apart = flexure * float(np.median(np.cos(solution.equations.zenith[on_the_sky]))) if on_the_sky.any() else 0.0
    beyond_doubt = abs(flexure) - 2 * solution.fit.sigma(solution.column("flexure"))[0]
    if beyond_doubt < 3 * TRUNNION_ARCSEC * ARCSEC or abs(at_the_marks + apart) > abs(at_the_marks) / 2:
        return [], []
    statement = (
        f"The mark's readings in face I and face II differ by {format_size(2 * abs(apart) / DEGREE)} more than those "
        "on the sky. Another object may have been sighted in one face. The interval holds each case."
    )
    results = main_results(adjusted)
    each: list[Values] = [{**results, "mark": results["mark"] + sign * apart} for sign in (-1, 1)]
    return each, [note("disagreement", statement, "Read the mark again in both faces.")]
