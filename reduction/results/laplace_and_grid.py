"""From the plumb line to the ellipsoid and the map: deflection of the vertical, Laplace azimuth, grid bearing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from catalogs.geoid import LARGEST_DEFLECTION_ARCSEC
from notation.errors import Fault, note
from notation.formats.result import Component, MainSmallAngle, MarkJson, ResultJson, UsedComponent
from reduction.adjustment.observation_model import station_of
from reduction.adjustment.problem import Slot
from reduction.adjustment.solution import Solution
from reduction.books.header_checks import allowed_from_geoid_arcsec
from reduction.books.station_position import NorthEast, deflection_arcsec, off_the_pole
from reduction.budget.a_priori import Shift
from reduction.budget.linear_function import HELD_DEFLECTION, Quantity, geodetic_azimuth, geodetic_point
from reduction.budget.propagation import Propagation
from reduction.results.angle_json import angle, half_turned, small_angle, whole_interval, with_interval
from spherics.units import ARCSEC, DEGREE, NORMAL_95, azimuth_deg, wrap

if TYPE_CHECKING:
    from catalogs.map_grid import MapGrid

# The share of a component's error that the stars may leave: for it to count as observed, and to be a result.
_IMPROVED = 0.98
_FOUND = 0.75


def report(budget: Propagation, result: ResultJson) -> None:
    solution = budget.solution
    position = solution.problem.position
    observed = _observed(budget, position.geodetic) if position.geodetic else {}
    if observed:
        result["deflection"] = observed
    if position.geodetic and position.model:
        result["model_deflection"] = position.model.to_json()
    if not solution.problem.needs_laplace:
        return
    used: dict[Component, UsedComponent] = {}
    for key, held in HELD_DEFLECTION.items():
        if figure := observed.get(key):
            used[key] = {"arcsec": figure["arcsec"], "sigma_arcsec": figure["sigma_arcsec"], "from": "observed"}
            continue
        used[key], left = _held(budget, key)
        if left < _FOUND and position.geodetic and "marks" in result:
            found = small_angle(used[key]["arcsec"] * ARCSEC, budget.adjusted.sigma(held))
            result.setdefault("deflection", {})[key] = {**found, **whole_interval(budget.uncertainty(held))}
    result["assumed"]["deflection"] = used
    for mark, entry in zip(solution.reported_marks(), result.get("marks", ()), strict=True):
        _add_geodetic_azimuth(budget, mark, used, entry)


def _observed(budget: Propagation, geodetic: NorthEast) -> dict[Component, MainSmallAngle]:
    """ξ = Φ - φ and η = (Λ - λ)·cos φ, each where its astronomic coordinate was solved for."""
    solution = budget.solution
    station = station_of(solution.problem, solution.values)
    xi, eta = deflection_arcsec(NorthEast(station.lat / DEGREE, station.lon / DEGREE), geodetic)

    def figure(arcsec: float, quantity: Quantity) -> MainSmallAngle:
        radians = arcsec * ARCSEC + budget.adjusted.shift(quantity)
        return {**small_angle(radians, budget.adjusted.sigma(quantity)), **whole_interval(budget.uncertainty(quantity))}

    found: dict[Component, MainSmallAngle] = {}
    if "latitude" in solution.problem.required:
        found["xi"] = figure(xi, Quantity({Slot("latitude"): 1.0}, per_geodetic=Shift(north=-1)))
    if "longitude" in solution.problem.required:
        found["eta"] = figure(eta, Quantity({Slot("longitude"): math.cos(station.lat)}, per_geodetic=Shift(east=-1)))
    return found


def _held(budget: Propagation, key: Component) -> tuple[UsedComponent, float]:
    """A component that was applied, with what the stars add to it; and the share of its error that they leave."""
    position = budget.solution.problem.position
    which = list(HELD_DEFLECTION).index(key)
    arcsec = (position.deflection_arcsec or (0.0, 0.0))[which] + float(budget.solution.values[key][0]) / ARCSEC
    before = budget.adjusted.prior_sigma(HELD_DEFLECTION[key])
    after = budget.uncertainty(HELD_DEFLECTION[key]).sigma
    if after < _IMPROVED * before:
        return {"arcsec": arcsec, "sigma_arcsec": after / ARCSEC, "from": "observed"}, after / before
    sigma_arcsec = None if position.deflection_from == "zero" else position.deflection_sigma_arcsec[which]
    return {"arcsec": arcsec, "sigma_arcsec": sigma_arcsec, "from": position.deflection_from}, 1.0


def laplace_arcsec(azimuth: Quantity, used: dict[Component, UsedComponent]) -> float:
    """What is added to the astronomic azimuth to give this geodetic one."""
    per_xi, per_eta = azimuth.per_astronomic
    return per_xi * used["xi"]["arcsec"] + per_eta * used["eta"]["arcsec"]


def place_as_found(budget: Propagation, which: Literal["geodetic", "grid"]) -> NorthEast:
    """The station's geodetic place, or its place on the map, with what the stars add to it."""
    point = geodetic_point(budget.solution)
    ways = Shift(north=1), Shift(east=1)
    coordinates = (Quantity({}, per_grid=way) if which == "grid" else Quantity({}, per_geodetic=way) for way in ways)
    north, east = map(budget.adjusted.shift, coordinates)
    return NorthEast(point.north + north / DEGREE, point.east + east / DEGREE / math.cos(off_the_pole(point.north)))


def on_the_map(budget: Propagation, geodetic: Quantity, azimuth_deg: float) -> Quantity:
    """The grid bearing of a line with this geodetic azimuth."""
    grid = budget.solution.problem.position.grid
    assert grid
    per_grid = Shift(*grid.bearing_partials(*place_as_found(budget, "grid"), azimuth_deg))
    return replace(geodetic, per_grid=per_grid, is_on_the_map=True)


def _add_geodetic_azimuth(
    budget: Propagation, mark: int, used: dict[Component, UsedComponent], entry: MarkJson
) -> None:
    solution = budget.solution
    position = solution.problem.position
    azimuth = solution.values["mark"][mark]
    quantity = geodetic_azimuth(solution, mark)
    correction_arcsec = laplace_arcsec(quantity, used)
    is_unknown = used["eta"]["from"] == "zero" and used["xi"]["from"] != "observed"
    sigma = None if is_unknown else budget.adjusted.sigma(quantity)
    geodetic = angle(azimuth_deg(azimuth + correction_arcsec * ARCSEC), sigma)
    entry["laplace_correction_arcsec"] = correction_arcsec
    entry["geodetic_datum"] = "WGS 84"
    entry["geodetic_azimuth"] = with_interval(geodetic, budget.uncertainty(quantity))
    if position.grid:
        _add_grid_bearing(budget, position.grid, quantity, entry)


def _add_grid_bearing(budget: Propagation, grid: MapGrid, geodetic: Quantity, entry: MarkJson) -> None:
    """Grid bearing = geodetic azimuth + the datum's correction - the convergence."""
    azimuth = entry["geodetic_azimuth"]
    point = place_as_found(budget, "grid")
    bearing = grid.bearing(*point, azimuth["deg"])
    uncertainty = budget.uncertainty(on_the_map(budget, geodetic, azimuth["deg"]))
    sigma_arcsec = azimuth["sigma_arcsec"]
    entry["grid_bearing"] = with_interval({"deg": bearing.grid_deg, "sigma_arcsec": sigma_arcsec}, uncertainty)
    entry["convergence_arcsec"] = 3600 * wrap(bearing.datum_deg - bearing.grid_deg, 360)
    entry["datum"] = bearing.datum
    entry["datum_correction_arcsec"] = 3600 * wrap(bearing.datum_deg - azimuth["deg"], 360)
    if (datum := budget.solution.problem.position.datum) and datum.turn_sigma_arcsec:
        on_the_datum = budget.uncertainty(replace(geodetic, is_on_the_map=True))
        entry["datum_azimuth"] = with_interval({"deg": bearing.datum_deg, "sigma_arcsec": sigma_arcsec}, on_the_datum)
    entry["crs"] = f"{grid.code} ({grid.crs.name})"
    if grid.south_oriented:
        entry["grid_bearing_from_south"] = half_turned(entry["grid_bearing"])


def outside_the_grid(budget: Propagation, result: ResultJson) -> Iterator[Fault]:
    grid = budget.solution.problem.position.grid
    on_the_grid = [mark for mark in result.get("marks", ()) if "crs" in mark]
    if grid and on_the_grid and grid.outside(*place_as_found(budget, "grid")):
        statement = f"The station lies outside the area for which {on_the_grid[0]['crs']} is meant."
        yield note("outside-grid", statement, "Check the code.", key="crs")


def unlikely_deflection(solution: Solution, result: ResultJson) -> Iterator[Fault]:
    """An observed deflection has nothing else to check it. η rests wholly on the clock: 1 s is 15"·cos φ of it."""
    problem = solution.problem
    for key, observed in result.get("deflection", {}).items():
        if ("latitude" if key == "xi" else "longitude") not in problem.required:
            continue  # it was found with the model's as its prior
        name = "ξ" if key == "xi" else "η"
        cure = "Check the geodetic position." if key == "xi" else "Check the clock, then the geodetic position."
        if "model_deflection" not in result:
            if abs(observed["arcsec"]) > LARGEST_DEFLECTION_ARCSEC:
                yield note("deflection", f"No real deflection exceeds 2', but {name} does.", cure)
            continue
        model = result["model_deflection"][key]
        apart = observed["arcsec"] - model["arcsec"]
        sigma = math.hypot(observed["interval_95_arcsec"] / NORMAL_95, model["sigma_arcsec"])
        if abs(apart) <= allowed_from_geoid_arcsec(sigma):
            continue
        statement = f'The observed {name} lies {abs(apart):.0f}" from that of {result["model_deflection"]["model"]}'
        if key == "eta":
            slow_s = apart / (15 * math.cos(problem.station.lat))  # a slow clock puts the station too far east
            statement += f", as if the clock were {abs(slow_s):.1f} s {'slow' if slow_s > 0 else 'fast'}"
        yield note("deflection", f"{statement}.", cure)
