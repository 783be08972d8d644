"""The angle to turn clockwise from each mark, to lay out a given direction (docs/model.md, "Laplace and grid").

An instrument turns about the plumb line, so the angle is a difference of astronomic azimuths. The new line is level.
"""

from __future__ import annotations

import math
from dataclasses import replace

from notation.formats.result import MarkJson, ResultJson, SetOutJson
from reduction.adjustment.problem import Slot
from reduction.books.line_lengths import distance_m, lines_to_set_out
from reduction.budget.a_priori import Shift
from reduction.budget.linear_function import Quantity, geodetic_azimuth
from reduction.budget.propagation import Propagation
from reduction.reading.header_types import SetOut
from reduction.results.angle_json import angle, with_interval
from reduction.results.laplace_and_grid import laplace_arcsec, on_the_map, place_as_found
from spherics.units import ARCSEC


def _geodetic_direction(budget: Propagation, line: SetOut) -> tuple[float, Shift, float | None]:
    """The line's azimuth in degrees; how that changes as the station moves; and its length, if it ends at a point."""
    grid = budget.solution.problem.position.grid
    if line.point:
        from catalogs.map_grid import geodesic_to

        to_point = geodesic_to(*place_as_found(budget, "geodetic"), *line.point)
        return to_point.azimuth_deg, Shift(*to_point.partials), to_point.length_m
    if line.kind == "bearing" and grid:
        return grid.azimuth_deg(*place_as_found(budget, "grid"), line.degrees), Shift(), None
    return line.degrees, Shift(), None


def _from_mark(
    budget: Propagation, result: ResultJson, line: SetOut, mark: int, entry: MarkJson
) -> tuple[SetOutJson, Quantity]:
    """With the quantity whose error is the angle's, but for the sign."""
    solution = budget.solution
    line_deg, per_station, length_m = _geodetic_direction(budget, line)
    mark_deg = entry["azimuth"]["deg"]
    quantity = Quantity.of(Slot("mark", mark))
    if line.kind != "astronomic":
        quantity = geodetic_azimuth(solution, mark, zenith=math.pi / 2)
        mark_deg += laplace_arcsec(quantity, result["assumed"]["deflection"]) / 3600
        north, east = quantity.per_geodetic
        quantity = replace(quantity, per_geodetic=Shift(north - per_station.north, east - per_station.east))
    if line.kind == "bearing":
        quantity = on_the_map(budget, quantity, line_deg)
    centred_m = [length_m] if length_m else []  # a point is missed by as much as the instrument is off
    if "given" in entry and (backsight_m := distance_m(solution.problem.written, entry["name"])):
        centred_m += [backsight_m, backsight_m]  # both ends, which an observed azimuth has counted already
    quantity = replace(quantity, centred_m=tuple(centred_m))
    uncertainty = budget.uncertainty(quantity)
    found: SetOutJson = {
        "name": line.name,
        "from": entry["name"],
        "angle": with_interval(angle((line_deg - mark_deg) % 360, budget.adjusted.sigma(quantity)), uncertainty),
        "kind": line.kind,
        "direction_deg": line_deg if line.point else line.degrees,
    }
    if line.point:
        found["latitude_deg"], found["longitude_deg"] = line.point
    if length_m := distance_m(solution.problem.written, line.name, is_a_mark=False) or length_m:
        found["distance_m"] = length_m
        found["sideways_95_mm"] = 1000 * length_m * found["angle"]["interval_95_arcsec"] * ARCSEC
    return found, quantity


def report(budget: Propagation, result: ResultJson) -> list[Quantity]:
    """Returns each angle's quantity."""
    marks = list(zip(budget.solution.reported_marks(), result.get("marks", ()), strict=True))
    lines = lines_to_set_out(budget.solution.problem.written)
    found = [_from_mark(budget, result, line, mark, entry) for line in lines for mark, entry in marks]
    if found:
        result["set_out"] = [entry for entry, _ in found]
    return [quantity for _, quantity in found]
