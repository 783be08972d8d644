"""A solution as the `starpair-result/1` JSON."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal, cast

import numpy as np

from catalogs.bodies import EPHEMERIS_VERSION
from notation.angles import DEGREES_IN, format_reading
from notation.errors import Fault, note
from notation.formats.result import NightJson, Note, ObserverJson, PartJson, ResultJson, ZenithPoint
from reduction.adjustment.problem import Slot
from reduction.adjustment.solution import Solution
from reduction.budget.check_observations import times_against_altitudes
from reduction.budget.collocation import Collocation
from reduction.budget.linear_function import Quantity
from reduction.budget.propagation import Propagation
from reduction.method_declaration import Remarks, UnknownName
from reduction.reading.header import angle_unit
from reduction.reading.parsed_book import Written
from reduction.results import known_azimuths, laplace_and_grid, setting_out, tolerance
from reduction.results.angle_json import angle, half_turned, small_angle
from reduction.results.main_results import main_results
from reduction.results.per_night import each_night_alone, each_observer_alone
from reduction.results.position_lines import error_ellipse, position_lines, weak_geometry
from reduction.results.readback import read_back
from reduction.results.residuals import residuals
from reduction.results.undetectable_slips import unchecked
from reduction.results.warnings import warnings_about
from reduction.screening.screen import Screened
from spherics.units import azimuth_deg

_ConstantKey = Literal[
    "collimation", "flexure", "index_error", "refraction", "collimator", "pillar_rotation_per_hour", "micrometer_value"
]
_SMALL_ANGLES: dict[UnknownName, _ConstantKey] = {
    "collimation": "collimation",
    "flexure": "flexure",
    "index-error": "index_error",
    "refraction": "refraction",
    "collimator": "collimator",
    "pillar-rotation": "pillar_rotation_per_hour",
    "micrometer-value": "micrometer_value",
}


def summarise(screened: Screened) -> ResultJson:
    """Each step adds its own keys."""
    adjusted = screened.adjusted
    solution = adjusted.solution
    problem = solution.problem
    of_held_marks = known_azimuths.against_each_other(solution)
    contradicted = known_azimuths.contradicted(of_held_marks)
    budget = Propagation(adjusted, screened.not_ruled_out, screened.in_other_zones, contradicted)
    result = main_results(budget)
    if nights := [{"date": date} | _part(alone) for date, alone in each_night_alone(solution)]:
        result["nights"] = cast(list[NightJson], nights)
    if observers := [{"observer": name} | _part(alone) for name, alone in each_observer_alone(solution)]:
        result["observers"] = cast(list[ObserverJson], observers)
    tolerance.report(budget, result, setting_out.report(budget, result))
    warnings = [*screened.warnings, *_undetermined(solution, result)]
    warnings += laplace_and_grid.unlikely_deflection(solution, result)
    warnings += laplace_and_grid.outside_the_grid(budget, result)
    warnings += known_azimuths.report(solution, result, of_held_marks)
    _zenith_points(adjusted, result)
    _constants(adjusted, result)
    reports = filter(None, dict.fromkeys(book.method.report for book in problem.books))
    remarks = [report(adjusted, result) or Remarks() for report in reports]
    warnings += [warning for own in remarks for warning in own.warnings]
    _own_units(problem.written[0], result)
    if ellipse := error_ellipse(adjusted):
        result["error_ellipse"] = ellipse
        warnings += weak_geometry(ellipse)
    if lines := position_lines(solution):
        result["position_lines"] = lines
    result["readback"] = read_back(adjusted, result, warnings) + [text for own in remarks for text in own.understood]
    result["unchecked"] = [entry.to_json() for entry in unchecked(screened)]
    _statistics(screened, result)
    warnings += warnings_about(screened._replace(warnings=warnings))
    result["versions"] = {
        "stars": problem.sky.catalogue.version,
        "ephemeris": EPHEMERIS_VERSION,
        "earth_orientation": problem.sky.orientation.version,
    }
    result["warnings"] = []
    result["notes"] = []
    has_one_book = len(problem.written) == 1
    add_notes(result, [replace(warning, file=None) if has_one_book else warning for warning in warnings])
    return result


def _part(alone: Solution | None) -> dict[str, object]:
    if alone is None:
        return {}
    result = main_results(Propagation(Collocation(alone)))
    _own_units(alone.problem.written[0], result)
    return {key: own for key, own in result.items() if key in PartJson.__annotations__}


def _constants(adjusted: Collocation, result: ResultJson) -> None:
    solution = adjusted.solution
    values = solution.values
    for name, key in _SMALL_ANGLES.items():
        if solution.solved(name):
            result[key] = small_angle(values[name][0], adjusted.sigma(Quantity.of(Slot(name))))
    if solution.solved("collimation") and solution.solved("flexure"):
        sigma = adjusted.sigma(Quantity.of(Slot("collimation"), Slot("flexure")))
        result["collimation_plus_flexure"] = small_angle(values["collimation"][0] + values["flexure"][0], sigma)


def add_notes(result: ResultJson, warnings: list[Fault]) -> None:
    """Each warning twice: in the command line's words, and in its parts."""
    for warning in dict.fromkeys(warnings):
        entry: Note = {"kind": warning.kind, "text": warning.statement, "cure": warning.cure}
        if key := warning.key or warning.column:
            entry["key"] = key
        if warning.line is not None:
            entry["line"] = warning.line
        if warning.file is not None:
            entry["book"] = warning.file
        result["warnings"].append(str(warning))
        result["notes"].append(entry)


def _own_units(book: Written, result: ResultJson) -> None:
    """Directions in the book's own unit too, and from south if it counts from there."""
    marks = result.get("marks", [])
    if book.header.get("azimuth-from") == "south":
        for mark in marks:
            mark["azimuth_from_south"] = half_turned(mark["azimuth"])
    in_headings = book.draft.units.get("hz") or book.draft.units.get("angle")
    unit = angle_unit(book.header.get("angles") or in_headings or "dms")
    if unit not in DEGREES_IN or unit == "deg":
        for line in result.get("set_out", ()) if unit != "dms" else ():
            line["reading"] = f"{format_reading(line['angle']['deg'], unit, 1)} ({unit})"
        return
    result["angles"] = unit
    key = "gon" if unit == "gon" else "mil"
    for figure in (
        *result.values(),
        *result.get("north_readings", ()),
        *(line["angle"] for line in result.get("set_out", ())),
        *(own for mark in marks for name, own in mark.items() if name != "known"),
    ):
        if isinstance(figure, dict) and "deg" in figure:
            figure[key] = figure["deg"] / DEGREES_IN[unit]


def _undetermined(solution: Solution, result: ResultJson) -> Iterator[Fault]:
    """What was solved for and is not in the result."""
    problem = solution.problem
    if "clock_corrections" in result:
        for date in sorted(set(result["dates"]) - {night["date"] for night in result["clock_corrections"]}):
            statement = f"The observations of {date} do not determine that night's clock correction."
            yield note("undetermined", statement, "Add stars to that night, or leave it out.")
    if sum(slot.name == "circle" for slot in solution.slots) > 1 and len(problem.books) > 1:
        yield note("undetermined", "Each book has its own circle zero.", "Reduce them singly for their north readings.")


def _zenith_points(adjusted: Collocation, result: ResultJson) -> None:
    """Each book's or each set's, where they are solved for."""
    solution = adjusted.solution
    obs = solution.problem.obs
    rows = np.flatnonzero(~np.isnan(obs.zenith_point) & ~np.isnan(obs.zenith) & solution.active)
    owner = np.where(obs.per_set, obs.set, -1 - obs.book)  # books are numbered apart from sets
    _, first_of_each = np.unique(owner[rows], return_index=True)
    set_sigmas = adjusted.sigmas("set-zenith-point") if solution.solved("set-zenith-point") else np.zeros(0)
    found: list[ZenithPoint] = []
    for row in rows[first_of_each].tolist():
        if obs.per_set[row]:
            label = solution.problem.set_labels[obs.set[row]]
            correction = solution.values["set-zenith-point"][obs.set[row]]
            sigma = set_sigmas[obs.set[row]]
        else:
            label = ""
            correction = solution.values["zenith-point"][obs.book[row]]
            sigma = adjusted.sigma(Quantity.of(Slot("zenith-point", int(obs.book[row]))))
        if sigma is None or np.isfinite(sigma):
            point = angle(azimuth_deg(obs.zenith_point[row] + correction), None if adjusted.scale is None else sigma)
            found.append({"set": label, **point})
    if found:
        result["zenith_points"] = found


def _statistics(screened: Screened, result: ResultJson) -> None:
    adjusted = screened.adjusted
    solution = adjusted.solution
    if (times := times_against_altitudes(solution)) and times.seconds is not None:
        result["time_disagreement_s"] = times.seconds
    result["sigma0"] = adjusted.sigma0
    result["redundancy"] = solution.redundancy
    if solution.redundancy:
        result["global_test"] = "passed" if screened.fit.passes else "failed"
    if adjusted.scale is not None:
        result["factor_95"] = adjusted.factor_95
    result["skipped"] = sum(book.skipped for book in solution.problem.written)
    result["residuals"] = residuals(adjusted)
