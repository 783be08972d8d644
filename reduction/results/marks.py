"""Each mark's astronomic azimuth: the mean, each set's own result, and what would move it."""

from __future__ import annotations

from typing import Any

import numpy as np

from reduction.adjustment.model import HZ
from reduction.adjustment.solution import Solution
from reduction.budget.propagation import Propagation
from reduction.results.figures import angle, main_angle
from spherics.units import ARCSEC, DEGREE, azimuth_deg

_HELD = {
    "clock": ("per_second", 1 / ARCSEC),
    "latitude": ("per_arcsec_latitude", 1),
    "longitude": ("per_arcsec_longitude", 1),
}


def sought(solution: Solution) -> list[int]:
    return [which for name, which in solution.slots if name == "mark" and which is not None]


def report(budget: Propagation, result: dict[str, Any]) -> None:
    solution = budget.solution
    problem = solution.problem
    obs = solution.problem.obs
    values = solution.values
    if not sought(solution):
        return
    matter = list(_HELD) if problem.method.timed else ["latitude"]
    held = {name: solution.influence(name)["mark"] for name in matter if not solution.solved(name)}
    result["marks"] = []
    for mark in sought(solution):
        azimuth = main_angle(budget, azimuth_deg(values["mark"][mark]), ("mark", mark))
        entry: dict[str, Any] = {"name": problem.mark_names[mark], "azimuth": azimuth}
        altitude_deg = 90 - values["mark-zenith"][mark] / DEGREE
        if solution.solved("mark-zenith"):
            entry["altitude"] = angle(altitude_deg, solution.sigma({("mark-zenith", mark): 1}))
        elif problem.method.distance or (~np.isnan(obs.zenith_read) & (obs.mark == mark)).any():
            entry["altitude"] = angle(altitude_deg, None)
        if obs.celestial.any():
            entry["sensitivity_arcsec"] = {_HELD[n][0]: float(moved[mark] * _HELD[n][1]) for n, moved in held.items()}
        if sets := _by_set(solution, mark):
            entry["sets"] = sets
        result["marks"].append(entry)


def _by_set(solution: Solution, mark: int) -> list[dict[str, Any]]:
    """The azimuth that each set would give alone, with the instrument's constants as adjusted."""
    problem = solution.problem
    obs = solution.problem.obs
    hz = solution.equations.take(solution.equations.kind == HZ)
    sets = obs.set[hz.row]
    size = len(problem.set_labels)
    own = obs.mark[hz.row] == mark
    reference = obs.celestial[hz.row] | problem.known_marks[obs.mark[hz.row]]
    weights = [np.bincount(sets, rows / hz.sigma**2, size) for rows in (own, reference)]
    sums = [np.bincount(sets, rows * hz.misclosure / hz.sigma**2, size) for rows in (own, reference)]
    nights = obs.night[np.unique(obs.set, return_index=True)[1]]
    found = []
    for s in np.flatnonzero((weights[0] > 0) & (weights[1] > 0) & solution.solved("zero")):
        shift = sums[0][s] / weights[0][s] - sums[1][s] / weights[1][s]
        entry = {"set": problem.set_labels[s], "azimuth_deg": float(azimuth_deg(solution.values["mark"][mark] + shift))}
        found.append(entry | {"date": problem.night_dates[nights[s]]} if obs.celestial.any() else entry)
    return found
