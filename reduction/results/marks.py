"""Each mark's astronomic azimuth: the mean, each set's own result, and what would move it."""

from __future__ import annotations

import numpy as np

from notation.formats.result import MarkJson, ResultJson, SetAzimuth
from reduction.adjustment.equations import HZ, Equations
from reduction.adjustment.problem import Slot
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.propagation import Propagation
from reduction.budget.quantity import Quantity
from reduction.results.figures import angle, main_angle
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
    if not solution.solved_marks():
        return
    sensitivities = _sensitivities(budget.adjusted)
    result["marks"] = []
    for mark in solution.solved_marks():
        azimuth = main_angle(budget, azimuth_deg(solution.values["mark"][mark]), Slot("mark", mark))
        entry: MarkJson = {"name": problem.mark_names[mark], "azimuth": azimuth}
        altitude_deg = 90 - solution.values["mark-zenith"][mark] / DEGREE
        if solution.solved("mark-zenith"):
            entry["altitude"] = angle(altitude_deg, budget.adjusted.sigma(Quantity.of(Slot("mark-zenith", mark))))
        elif problem.method.distance or (~np.isnan(obs.zenith_read) & (obs.mark == mark)).any():
            entry["altitude"] = angle(altitude_deg, None)
        if obs.celestial.any():
            entry["sensitivity_arcsec"] = {key: float(moved[mark]) for key, moved in sensitivities.items()}
        if sets := _by_set(solution, mark):
            entry["sets"] = sets
        result["marks"].append(entry)


def _mean_misclosures(hz: Equations, sets: Array, among: Array, count: int) -> Array:
    """Each set's weighted mean over the equations `among`; NaN for a set that has none."""
    weight = np.where(among, hz.sigma**-2, 0.0)
    total = np.bincount(sets, weight, count)
    return np.divide(
        np.bincount(sets, weight * hz.misclosure, count), total, out=np.full(count, np.nan), where=total > 0
    )


def _by_set(solution: Solution, mark: int) -> list[SetAzimuth]:
    """The azimuth that each set would give alone, with the instrument's constants as adjusted."""
    if not solution.solved("zero"):
        return []
    problem = solution.problem
    obs = problem.obs
    hz = solution.equations.take(solution.equations.kind == HZ)
    sets = obs.set[hz.row]
    count = len(problem.set_labels)
    orients = obs.celestial[hz.row] | problem.known_marks[obs.mark[hz.row]]
    shift = _mean_misclosures(hz, sets, obs.mark[hz.row] == mark, count) - _mean_misclosures(hz, sets, orients, count)
    numbers, rows = np.unique(obs.set, return_index=True)
    first_rows = dict(zip(numbers, rows, strict=True))

    found = []
    for number in np.flatnonzero(~np.isnan(shift)):
        azimuth = solution.values["mark"][mark] + shift[number]
        entry: SetAzimuth = {"set": problem.set_labels[number], "azimuth_deg": float(azimuth_deg(azimuth))}
        if obs.celestial.any():
            entry["date"] = problem.night_dates[obs.night[first_rows[number]]]
        found.append(entry)
    return found
