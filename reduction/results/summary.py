"""A solution as the `starpair-result/1` JSON."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from catalogs.bodies import EPHEMERIS_VERSION
from catalogs.timekeeping import iso_utc
from notation.angles import DEGREES_IN
from notation.errors import Fault, note
from reduction.adjustment.model import HZ, KINDS, ZENITH, instants_of, station_of
from reduction.adjustment.solution import Solution
from reduction.budget.propagation import Propagation, Quantity
from reduction.reading.header import angle_unit
from reduction.reading.written import Written
from reduction.results import geodesy, marks
from reduction.results.figures import angle, main_angle, small_angle, with_budget
from reduction.results.position_lines import error_ellipse, position_lines, weak_geometry
from reduction.results.readback import read_back
from reduction.screening import advice, twice
from reduction.screening.screen import Screened
from spherics.units import ARCSEC, DEGREE, Array, azimuth_deg, wrap

FORMAT = "starpair-result/1"
_SMALL_ANGLES = {
    "collimation": "collimation", "flexure": "flexure", "index-error": "index_error", "refraction": "refraction",
    "collimator": "collimator", "pillar-rotation": "pillar_rotation_per_hour", "micrometer-value": "micrometer_value",
}  # fmt: skip


def summarise(screened: Screened) -> dict[str, Any]:
    solution = screened.solution
    problem = screened.solution.problem
    result = _particulars(solution) | main_results(Propagation(solution, screened.not_ruled_out))
    _zenith_points(solution, result)
    _constants(solution, result)
    for report in filter(None, dict.fromkeys(book.method.report for book in problem.books)):
        report(solution, result)
    _own_units(problem.written[0], result)
    if ellipse := error_ellipse(solution):
        result["error_ellipse"] = ellipse
        problem.warnings += weak_geometry(ellipse)
    if lines := position_lines(solution):
        result["position_lines"] = lines
    result["readback"] = read_back(solution, result)
    result["unchecked"] = [entry.to_json() for entry in screened.unchecked]
    _statistics(screened, result)
    problem.warnings += advice.warnings(screened)
    result["versions"] = {
        "stars": problem.sky.catalogue.version,
        "ephemeris": EPHEMERIS_VERSION,
        "earth_orientation": problem.sky.orientation.version,
    }
    result |= {"warnings": [], "notes": []}
    add_notes(
        result, problem.warnings if len(problem.written) > 1 else [replace(w, file=None) for w in problem.warnings]
    )
    return result


def _particulars(solution: Solution) -> dict[str, Any]:
    problem = solution.problem
    obs = solution.problem.obs
    result: dict[str, Any] = {"format": FORMAT, "method": problem.method.name}
    for key in ("station", "observer", "instrument"):
        if names := dict.fromkeys(book.header[key] for book in problem.written if key in book.header):
            result[key] = next(iter(names)) if key == "station" else "; ".join(names)
    if any(text.startswith("SIMULATED") for book in problem.written for text in book.header.get("note", ())):
        result["simulated"] = True
    if obs.celestial.any():
        result["dates"] = sorted({problem.night_dates[night] for night in np.unique(obs.night[obs.celestial])})
        label = problem.sky.orientation.label(instants_of(obs, solution.values)[obs.celestial])
        result |= {"pole": "instantaneous" if label == "unknown" else "conventional", "earth_orientation": label}
    return result


def main_results(budget: Propagation) -> dict[str, Any]:
    """What the book was observed for, each with its whole interval; and what was assumed of the station."""
    solution = budget.solution
    problem = budget.solution.problem
    station = station_of(problem, solution.values)
    result: dict[str, Any] = {}
    if "latitude" in problem.required:
        result["latitude"] = main_angle(budget, station.lat / DEGREE, ("latitude", None))
    if solution.solved("longitude"):
        result["longitude"] = main_angle(budget, wrap(station.lon) / DEGREE, ("longitude", None))
    result["assumed"] = _assumed(solution)
    _clock(budget, result)
    _circle(budget, result)
    marks.report(budget, result)
    geodesy.report(budget, result)
    return result


def _assumed(solution: Solution) -> dict[str, Any]:
    problem = solution.problem
    position = solution.problem.position
    lat_deg, lon_deg = position.as_taken
    assumed: dict[str, Any] = {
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


def _constants(solution: Solution, result: dict[str, Any]) -> None:
    values = solution.values
    for name, key in _SMALL_ANGLES.items():
        if solution.solved(name):
            result[key] = small_angle(values[name][0], solution.sigma({(name, None): 1}))
    if solution.solved("collimation") and solution.solved("flexure"):
        sigma = solution.sigma({("collimation", None): 1, ("flexure", None): 1})
        result["collimation_plus_flexure"] = small_angle(values["collimation"][0] + values["flexure"][0], sigma)


def add_notes(result: dict[str, Any], warnings: list[Fault]) -> None:
    """Each warning twice: in the command line's words, and in its parts."""
    for warning in dict.fromkeys(warnings):
        place = {"key": warning.key or warning.column, "line": warning.line, "book": warning.file}
        entry = {"kind": warning.kind, "text": warning.statement, "cure": warning.cure}
        result["warnings"].append(str(warning))
        result["notes"].append(entry | {name: value for name, value in place.items() if value is not None})


def _own_units(book: Written, result: dict[str, Any]) -> None:
    """Directions in the book's own unit too, and from south if it counts from there."""
    marks = result.get("marks", [])
    unit = book.header.get("angles") or next(filter(None, map(book.draft.units.get, ("hz", "angle"))), None)
    unit = unit and angle_unit(unit)
    if book.header.get("azimuth-from") == "south":
        for mark in marks:
            mark["azimuth_from_south"] = mark["azimuth"] | {"deg": (mark["azimuth"]["deg"] + 180) % 360}
    if unit in DEGREES_IN and unit != "deg":
        result["angles"] = unit
        for owner in (result, *marks):
            for value in (*owner.values(), *owner.get("north_readings", ())):
                if isinstance(value, dict) and "deg" in value:
                    value[unit.partition("-")[0]] = value["deg"] / DEGREES_IN[unit]


def _written_s(solution: Solution) -> Array:
    """The rows' instants as the book has them, or as found where it gives no exact time."""
    obs = solution.problem.obs
    return instants_of(obs, solution.values) if solution.solved("clock") else obs.tt_s


def _clock(budget: Propagation, result: dict[str, Any]) -> None:
    solution = budget.solution
    problem = solution.problem
    obs = solution.problem.obs
    scale = solution.scale
    if solution.solved("clock-rate"):
        sigma = solution.sigma({("clock-rate", None): 1})
        result["clock_rate"] = {"s_per_day": float(solution.values["clock-rate"][0]), "sigma_s_per_day": sigma}
    if not solution.solved("clock"):
        return
    sigmas = solution.sigmas("clock")
    wholes = budget.each(Quantity({("clock", None): 1}))
    count = np.maximum(np.bincount(obs.night, obs.celestial), 1)
    total_s = solution.values["clock"] + np.bincount(obs.night, obs.correction_s * obs.celestial) / count
    middle_s = np.bincount(obs.night, instants_of(obs, solution.values) * obs.celestial) / count
    epochs = iso_utc(problem.sky.orientation, middle_s)
    result["clock_corrections"] = []
    for night in np.argsort(middle_s).tolist():
        date = problem.night_dates[night]
        if np.isfinite(sigmas[night]):
            sigma_s = None if scale is None else float(sigmas[night])
            result["clock_corrections"].append(
                {"date": date, "s": float(total_s[night]), "sigma_s": sigma_s, "utc": epochs[night]}
                | with_budget(wholes[night], "s")
            )
        elif obs.celestial[obs.night == night].any():
            statement = f"The observations of {date} do not determine that night's clock correction."
            problem.warnings.append(note("undetermined", statement, "Add stars to that night, or leave it out."))


def _circle(budget: Propagation, result: dict[str, Any]) -> None:
    """The reading of true north: one where all rows share a circle zero; or each set's, if that is all there is."""
    solution = budget.solution
    problem = budget.solution.problem
    clockwise = problem.books[0].clockwise
    slots = [slot for slot in solution.slots if slot[0] == "circle"]
    read = np.unique(problem.obs.set[solution.equations.row[solution.equations.kind == HZ]]).tolist()
    if len(slots) == 1:
        zero = solution.values["circle"][slots[0][1]]
        result["north_reading"] = main_angle(budget, azimuth_deg(-zero * clockwise), slots[0])
        if problem.books[0].compass:
            result["magnetic_declination"] = main_angle(budget, wrap(zero) / DEGREE, slots[0])
    elif slots and len(problem.books) > 1:
        statement = "Each book has its own circle zero."
        problem.warnings.append(note("undetermined", statement, "Reduce them singly for their north readings."))
    wanted = len(read) == 1 or not (problem.method.solves or problem.mark_names)
    if not (wanted and read and solution.solved("zero")) or problem.obs.clamped.any():
        return
    sigmas = solution.sigmas("zero")
    wholes = budget.each(Quantity({("zero", None): 1}))
    readings = [
        angle(azimuth_deg(-solution.values["zero"][k] * clockwise), None if solution.scale is None else sigmas[k])
        | with_budget(wholes[k])
        for k in read
    ]
    if len(read) == 1:
        result["north_reading"] = readings[0]
    else:
        result["north_readings"] = [{"set": problem.set_labels[k]} | own for k, own in zip(read, readings, strict=True)]


def _zenith_points(solution: Solution, result: dict[str, Any]) -> None:
    """Each book's or each set's, where they are solved for."""
    obs = solution.problem.obs
    found = []
    rows = np.flatnonzero(~np.isnan(obs.zenith_point) & ~np.isnan(obs.zenith) & solution.active)
    per_set = solution.sigmas("set-zenith-point") if solution.solved("set-zenith-point") else np.zeros(0)
    for row in rows[np.unique(np.where(obs.per_set, obs.set, -1 - obs.book)[rows], return_index=True)[1]].tolist():
        name, which = ("set-zenith-point", obs.set[row]) if obs.per_set[row] else ("zenith-point", obs.book[row])
        sigma = per_set[which] if obs.per_set[row] else solution.sigma({(name, int(which)): 1})
        if sigma is None or np.isfinite(sigma):
            point = angle(azimuth_deg(obs.zenith_point[row] + solution.values[name][which]), solution.scale and sigma)
            found.append({"set": solution.problem.set_labels[obs.set[row]] if obs.per_set[row] else ""} | point)
    result |= {"zenith_points": found} if found else {}


def _statistics(screened: Screened, result: dict[str, Any]) -> None:
    solution = screened.solution
    if (times := twice.times_against_altitudes(solution)) and times.seconds is not None:
        result["time_disagreement_s"] = times.seconds
    result |= {"sigma0": solution.sigma0, "redundancy": solution.redundancy}
    if solution.redundancy:
        result["global_test"] = "passed" if screened.fit.passes else "failed"
    if solution.scale is not None:
        result["factor_95"] = solution.factor_95
    result["skipped"] = sum(book.skipped for book in solution.problem.written)
    result["residuals"] = _residuals(solution)


def _residuals(solution: Solution) -> list[dict[str, Any]]:
    """Adjusted less observed, in arcseconds of the circle read."""
    problem = solution.problem
    obs = solution.problem.obs
    everything = solution.everything
    residual = -everything.misclosure
    for kind, shared in ((HZ, "zero"), (ZENITH, "almucantar")):  # a set that is wholly left out has no zero of its own
        if solution.solved(shared):
            sets = obs.set[everything.row]
            lost = (everything.kind == kind) & ~solution.fit.present[solution.column(shared)][sets]
            first = np.zeros(len(problem.set_labels))
            first[sets[lost]] = residual[lost]
            residual[lost] = wrap(residual[lost] - first[sets[lost]])
            residual[lost] -= (np.bincount(sets[lost], residual[lost]) / np.bincount(sets[lost]).clip(1))[sets[lost]]
    redundancy = np.bincount(solution.equations.row, solution.fit.redundancy_numbers, len(obs.row)).round(4).tolist()
    w = solution.row_w().round(2).tolist()
    by_kind = np.full((len(obs.row), len(KINDS)), np.nan)
    by_kind[everything.row, everything.kind] = (residual / ARCSEC).round(4) + 0.0
    leading = (ZENITH, HZ) if problem.method.vertical and problem.method.solves else (HZ, ZENITH)
    rows = [(book.name, row) for book in problem.written for row in book.rows]
    entries = []
    for i, ((name, row), arcsec, active) in enumerate(
        zip(rows, by_kind.tolist(), solution.active.tolist(), strict=True)
    ):
        kinds = [kind for kind in (*leading, len(KINDS) - 1) if arcsec[kind] == arcsec[kind]]
        if kinds:
            entry = {"line": row.line, "target": row.target, "arcsec": arcsec[kinds[0]], "rejected": not active}
            entry |= {"set": row.set, "reading": KINDS[kinds[0]]} | {f"{KINDS[k]}_arcsec": arcsec[k] for k in kinds[1:]}
            entry |= {"redundancy": redundancy[i], "w": w[i]} if active else {}
            entries.append(entry | {"book": name} if len(problem.written) > 1 else entry)
    return entries
