"""Each mark's astronomic azimuth: the mean, each set's own result, and what would move it."""

from __future__ import annotations

import numpy as np

from notation.formats.result import MarkJson, ResultJson
from reduction.adjustment.problem import Slot
from reduction.budget.collocation import Collocation
from reduction.budget.linear_function import Quantity
from reduction.budget.propagation import Propagation
from reduction.results.angle_json import angle, main_angle
from reduction.results.per_set import SetMeans
from spherics.units import ARCSEC, DEGREE, Array, azimuth_deg


def _sensitivities(adjusted: Collocation) -> dict[str, Array]:
    """The arcseconds by which each mark's azimuth moves with each quantity that was held fixed."""
    solution = adjusted.alone
    is_timed = solution.problem.method.timed
    found = {}
    if is_timed and not solution.solved("clock"):
        found["per_second"] = adjusted.influence("clock")["mark"] / ARCSEC
    if not solution.solved("latitude"):
        found["per_arcsec_latitude"] = adjusted.influence("latitude")["mark"]
    if is_timed and not solution.solved("longitude"):
        found["per_arcsec_longitude"] = adjusted.influence("longitude")["mark"]
    return found


def report(budget: Propagation, result: ResultJson) -> None:
    solution = budget.solution
    problem = solution.problem
    obs = problem.obs
    if not solution.reported_marks():
        return
    sensitivities = _sensitivities(budget.adjusted)
    means = SetMeans(solution)
    result["marks"] = []
    for mark in solution.reported_marks():
        azimuth = main_angle(budget, azimuth_deg(solution.values["mark"][mark]), Slot("mark", mark))
        entry: MarkJson = {"name": problem.mark_names[mark], "azimuth": azimuth}
        altitude_deg = 90 - solution.values["mark-zenith"][mark] / DEGREE
        if solution.solved("mark-zenith"):
            entry["altitude"] = angle(altitude_deg, budget.adjusted.sigma(Quantity.of(Slot("mark-zenith", mark))))
        elif problem.method.distance or (~np.isnan(obs.zenith_read) & (obs.mark == mark)).any():
            entry["altitude"] = angle(altitude_deg, None)
        result["marks"].append(entry)
        if problem.known_marks[mark]:
            entry["given"] = True
            continue
        if obs.celestial.any():
            entry["sensitivity_arcsec"] = {key: float(moved[mark]) for key, moved in sensitivities.items()}
        if sets := means.to_json(mark):
            entry["sets"] = sets
