"""From the plumb line to the ellipsoid and the map: deflection of the vertical, Laplace azimuth, grid bearing."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from notation.errors import note
from reduction.adjustment.model import station_of
from reduction.adjustment.solution import Solution
from reduction.books.position import Pair, deflection_arcsec, off_the_pole
from reduction.budget.propagation import NORMAL_95, Propagation, Quantity
from reduction.budget.sources import Shift
from reduction.budget.station import deflection_sigma_arcsec
from reduction.results import marks
from reduction.results.figures import Figure, angle, small_angle, with_budget
from reduction.screening.twice import GEOID_DISAGREES
from spherics.classical import laplace_correction
from spherics.units import ARCSEC, DEGREE, azimuth_deg, wrap

if TYPE_CHECKING:
    from catalogs.grid import Grid

_LARGEST_ARCSEC = 120.0  # the largest deflections known, in the Himalaya, are a little over 100"


def report(budget: Propagation, result: dict[str, Any]) -> None:
    solution = budget.solution
    position = budget.solution.problem.position
    if position.geodetic and (observed := _observed(budget, position.geodetic)):
        result["deflection"] = observed
    if position.geodetic and position.model:
        result["model_deflection"] = position.model.to_json()
    _compare_with_model(solution, result)
    if not (position.geodetic or position.grid):
        return
    used = _used(solution, result.get("deflection", {}))
    result["assumed"]["deflection"] = used
    for mark, entry in zip(marks.sought(solution), result.get("marks", ()), strict=True):
        entry |= _on_the_ellipsoid(budget, mark, used)


def _observed(budget: Propagation, geodetic: Pair) -> dict[str, Figure]:
    """Each component whose astronomic coordinate was solved for."""
    solution = budget.solution
    station = station_of(solution.problem, solution.values)
    xi, eta = deflection_arcsec((station.lat / DEGREE, station.lon / DEGREE), geodetic)
    components = {
        "xi": ("latitude", xi, 1.0, Shift(north=-1)),
        "eta": ("longitude", eta, math.cos(station.lat), Shift(east=-1)),
    }
    found = {}
    for key, (coordinate, arcsec, factor, per_geodetic) in components.items():
        if coordinate in solution.problem.required:
            quantity = Quantity({(coordinate, None): factor}, per_geodetic=per_geodetic)
            figure = small_angle(arcsec * ARCSEC, solution.sigma(quantity.unknowns))
            found[key] = figure | with_budget(budget.whole(quantity))
    return found


def _used(solution: Solution, observed: dict[str, Figure]) -> dict[str, Figure]:
    """The ξ and η that go into Laplace's equation, and where each comes from."""
    position = solution.problem.position
    applied = position.deflection_arcsec or (0.0, 0.0)
    used = {}
    for key, arcsec, sigma in zip(("xi", "eta"), applied, deflection_sigma_arcsec(position), strict=True):
        if key in observed:
            used[key] = {name: observed[key][name] for name in ("arcsec", "sigma_arcsec")} | {"from": "observed"}
        else:
            known = position.deflection_from != "zero"
            used[key] = {"arcsec": arcsec, "sigma_arcsec": sigma if known else None, "from": position.deflection_from}
    return used


def _compare_with_model(solution: Solution, result: dict[str, Any]) -> None:
    """An observed deflection has nothing else to check it. η rests wholly on the clock."""
    problem = solution.problem
    for key, observed in result.get("deflection", {}).items():
        name = "ξ" if key == "xi" else "η"
        cure = "Check the geodetic position." if key == "xi" else "Check the clock, then the geodetic position."
        model = result.get("model_deflection", {}).get(key)
        if model is None:
            if abs(observed["arcsec"]) > _LARGEST_ARCSEC:
                problem.warnings.append(note("deflection", f"No real deflection exceeds 2', but {name} does.", cure))
            continue
        apart = observed["arcsec"] - model["arcsec"]
        sigma = math.hypot(observed["interval_95_arcsec"] / NORMAL_95, model["sigma_arcsec"])
        if abs(apart) <= min(GEOID_DISAGREES * sigma, _LARGEST_ARCSEC):
            continue
        statement = f'The observed {name} lies {abs(apart):.0f}" from that of {result["model_deflection"]["model"]}'
        if key == "eta":
            slow_s = apart / (15 * math.cos(problem.station.lat))  # a slow clock puts the station too far east
            statement += f", as if the clock were {abs(slow_s):.1f} s {'slow' if slow_s > 0 else 'fast'}"
        problem.warnings.append(note("deflection", f"{statement}.", cure))


def _on_the_ellipsoid(budget: Propagation, mark: int, used: dict[str, Figure]) -> dict[str, Any]:
    """Laplace's equation: α = A - η·tan φ - (ξ·sin A - η·cos A)·cot z. It is linear in ξ and η."""
    solution = budget.solution
    position = budget.solution.problem.position
    station = station_of(solution.problem, solution.values)
    point = position.geodetic or (station.lat / DEGREE, station.lon / DEGREE)
    lat = off_the_pole(point[0])
    azimuth = solution.values["mark"][mark]
    zenith = solution.values["mark-zenith"][mark]
    per_xi = laplace_correction(lat, azimuth, zenith, 1, 0)
    per_eta = laplace_correction(lat, azimuth, zenith, 0, 1)
    correction_arcsec = per_xi * used["xi"]["arcsec"] + per_eta * used["eta"]["arcsec"]

    unknowns: dict[tuple[str, int | None], float] = {("mark", mark): 1.0, ("longitude", None): per_eta * math.cos(lat)}
    if "latitude" in solution.problem.required:
        unknowns["latitude", None] = per_xi
    quantity = Quantity(unknowns, per_astronomic=Shift(per_xi, per_eta), per_geodetic=Shift(-per_xi, -per_eta))
    sigma = None if used["eta"]["from"] == "zero" else solution.sigma(unknowns)
    geodetic = angle(azimuth_deg(azimuth + correction_arcsec * ARCSEC), sigma)
    found = {
        "laplace_correction_arcsec": correction_arcsec,
        "geodetic_datum": "WGS 84",
        "geodetic_azimuth": geodetic | with_budget(budget.whole(quantity)),
    }
    return found | _on_the_map(budget, position.grid, point, geodetic, quantity) if position.grid else found


def _on_the_map(budget: Propagation, grid: Grid, point: Pair, geodetic: Figure, quantity: Quantity) -> dict[str, Any]:
    bearing = grid.bearing(*point, geodetic["deg"])
    per_grid = Shift(*grid.bearing_partials(*point, geodetic["deg"]))
    whole = budget.whole(Quantity(quantity.unknowns, quantity.per_astronomic, quantity.per_geodetic, per_grid))
    figure = geodetic | {"deg": bearing.grid_deg} | with_budget(whole)
    found = {
        "grid_bearing": figure,
        "convergence_arcsec": 3600 * wrap(bearing.datum_deg - bearing.grid_deg, 360),
        "datum": bearing.datum,
        "datum_correction_arcsec": 3600 * wrap(bearing.datum_deg - geodetic["deg"], 360),
        "crs": f"{grid.code} ({grid.crs.name})",
    }
    if grid.south_oriented:
        found["grid_bearing_from_south"] = figure | {"deg": (bearing.grid_deg + 180) % 360}
    if grid.outside(*point):
        statement = f"The station lies outside the area for which {found['crs']} is meant."
        budget.solution.problem.warnings.append(note("outside-grid", statement, "Check the code.", key="crs"))
    return found
