"""What a book was observed for: the position, the clock, north and the marks, each with its whole interval."""

from __future__ import annotations

from typing import cast

import numpy as np

from catalogs.clock_readings import iso_utc
from notation.formats.result import Assumed, ResultJson
from reduction.adjustment.linearised_equations import HZ
from reduction.adjustment.observation_model import instants_of, station_of
from reduction.adjustment.problem import Slot
from reduction.adjustment.solution import Solution
from reduction.budget.linear_function import Quantity
from reduction.budget.propagation import Propagation
from reduction.results import laplace_and_grid, mark_azimuths
from reduction.results.angle_json import angle, budget_entries, main_angle, with_interval
from spherics.units import DEGREE, Array, azimuth_deg, wrap


def main_results(budget: Propagation) -> ResultJson:
    solution = budget.solution
    station = station_of(solution.problem, solution.values)
    result = _particulars(solution)
    if "latitude" in solution.problem.required:
        result["latitude"] = main_angle(budget, station.lat / DEGREE, Slot("latitude"))
    if solution.solved("longitude"):
        result["longitude"] = main_angle(budget, wrap(station.lon) / DEGREE, Slot("longitude"))
    result["assumed"] = _assumed(solution)
    _clock(budget, result)
    _circle(budget, result)
    mark_azimuths.report(budget, result)
    laplace_and_grid.report(budget, result)
    return result


def _particulars(solution: Solution) -> ResultJson:
    """The first keys of a result that is still to be filled."""
    problem = solution.problem
    obs = problem.obs
    headers = [book.header for book in problem.written]
    result = cast(ResultJson, {"format": "starpair-result/1", "method": problem.method.name})
    for key in ("station", "observer", "instrument"):
        if names := list(dict.fromkeys(header[key] for header in headers if key in header)):
            result[key] = names[0] if key == "station" else "; ".join(names)
    if any(text.startswith("SIMULATED") for header in headers for text in header.get("note", ())):
        result["simulated"] = True
    if obs.celestial.any():
        grade = problem.sky.orientation.label(instants_of(obs, solution.values)[obs.celestial])
        result["dates"] = sorted({problem.night_dates[night] for night in np.unique(obs.night[obs.celestial])})
        result["pole"] = "instantaneous" if grade == "unknown" else "conventional"
        result["earth_orientation"] = grade
    return result


def _assumed(solution: Solution) -> Assumed:
    problem = solution.problem
    position = problem.position
    lat_deg, lon_deg = position.as_taken
    assumed: Assumed = {
        "coordinates": position.kind,
        "latitude_deg": lat_deg,
        "longitude_deg": lon_deg,
        "height_m": position.height_m,
        "clock": problem.written[0].clock.name,
    }
    if (timed := problem.obs.celestial & problem.obs.timed).any():
        first_s = _written_s(solution)[timed].min(keepdims=True)
        assumed["first_utc"] = iso_utc(problem.sky.orientation, first_s)[0]
    if position.geodetic:
        assumed["geodetic_latitude_deg"], assumed["geodetic_longitude_deg"] = position.geodetic
    return assumed


def _written_s(solution: Solution) -> Array:
    """The rows' instants as the book has them, or as found where it gives no exact time."""
    obs = solution.problem.obs
    return instants_of(obs, solution.values) if solution.solved("clock") else obs.tt_s


def _clock(budget: Propagation, result: ResultJson) -> None:
    solution = budget.solution
    problem = solution.problem
    obs = problem.obs
    scale = budget.adjusted.scale
    if solution.solved("clock-rate"):
        sigma = budget.adjusted.sigma(Quantity.of(Slot("clock-rate")))
        result["clock_rate"] = {"s_per_day": float(solution.values["clock-rate"][0]), "sigma_s_per_day": sigma}
    if not solution.solved("clock"):
        return
    sigmas = budget.adjusted.sigmas("clock")
    uncertainties = budget.each(Quantity.of(Slot("clock")))
    nights = len(problem.night_dates)
    count = np.maximum(np.bincount(obs.night, obs.celestial, nights), 1)
    applied_s = np.bincount(obs.night, obs.on_the_sky(obs.correction_s), nights) / count
    total_s = applied_s + solution.values["clock"]
    middle_s = np.bincount(obs.night, obs.on_the_sky(instants_of(obs, solution.values)), nights) / count
    epochs = iso_utc(problem.sky.orientation, middle_s)
    result["clock_corrections"] = []
    for night in np.argsort(middle_s).tolist():
        date = problem.night_dates[night]
        if np.isfinite(sigmas[night]):
            result["clock_corrections"].append(
                {
                    "date": date,
                    "s": float(total_s[night]),
                    "sigma_s": None if scale is None else float(sigmas[night]),
                    "utc": epochs[night],
                    "total_sigma_s": uncertainties[night].sigma,
                    "interval_95_s": uncertainties[night].interval_95,
                    "budget": budget_entries(uncertainties[night], of_a_clock=True),
                }
            )


def _circle(budget: Propagation, result: ResultJson) -> None:
    """The reading of true north, where all rows share a circle zero. It is minus that zero's azimuth."""
    solution = budget.solution
    problem = solution.problem
    slots = [slot for slot in solution.slots if slot.name == "circle"]
    if len(slots) == 1:
        (slot,) = slots
        zero = solution.values["circle"][slot.members].item()
        result["north_reading"] = main_angle(budget, azimuth_deg(-zero * problem.books[0].clockwise), slot)
        if problem.books[0].compass:
            result["magnetic_declination"] = main_angle(budget, wrap(zero) / DEGREE, slot)
    if solution.solved("zero") and not problem.obs.clamped.any():
        _north_of_each_set(budget, result)


def _north_of_each_set(budget: Propagation, result: ResultJson) -> None:
    """For a book that has one set, or nothing else to give."""
    solution = budget.solution
    problem = solution.problem
    sets = np.unique(problem.obs.set[solution.equations.row[solution.equations.kind == HZ]]).tolist()
    gives_more = problem.method.solves or problem.mark_names
    if not sets or (len(sets) > 1 and gives_more):
        return
    sigmas = budget.adjusted.sigmas("zero")
    uncertainties = budget.each(Quantity.of(Slot("zero")))
    north_deg = azimuth_deg(-solution.values["zero"] * problem.books[0].clockwise)
    readings = [
        with_interval(angle(north_deg[k], None if budget.adjusted.scale is None else sigmas[k]), uncertainties[k])
        for k in sets
    ]
    if len(sets) == 1:
        result["north_reading"] = readings[0]
    else:
        result["north_readings"] = [
            {"set": problem.set_labels[k], **own} for k, own in zip(sets, readings, strict=True)
        ]
