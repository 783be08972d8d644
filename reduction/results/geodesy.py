"""From the plumb line to the ellipsoid and the map: deflection of the vertical, Laplace azimuth, grid bearing."""

from __future__ import annotations

import math
from typing import Any

from notation.errors import Fault, note, quoted
from reduction.adjustment.model import station_of
from reduction.adjustment.solution import Solution
from reduction.books.position import deflection_arcsec
from reduction.results import marks
from reduction.results.figures import angle, small_angle
from spherics.classical import laplace_correction
from spherics.units import ARCSEC, DEGREE, azimuth_deg, wrap

_TYPICAL_ARCSEC = 10.0
_LARGEST_ARCSEC = 120.0


def report(solution: Solution, result: dict[str, Any]) -> None:
    problem, position = solution.problem, solution.problem.position
    station = station_of(problem, solution.values)
    astronomic = station.lat / DEGREE, station.lon / DEGREE
    known: list[float | None] = list(position.deflection_arcsec or (None, None))
    if position.geodetic:
        observed = deflection_arcsec(astronomic, position.geodetic)
        for i, (key, name, factor) in enumerate((("xi", "latitude", 1), ("eta", "longitude", math.cos(station.lat)))):
            if name in problem.required:
                known[i] = observed[i]
                sigma = solution.sigma({(name, None): factor})
                result.setdefault("deflection", {})[key] = small_angle(observed[i] * ARCSEC, sigma)
        if "deflection" in result and max(abs(value or 0) for value in known) > _LARGEST_ARCSEC:
            problem.warnings.append(
                note("misfit", "No real deflection exceeds 2'.", "Check the geodetic coordinates and the clock.")
            )
        if "deflection" in result and result.get("pole") == "instantaneous":
            problem.warnings.append(
                note("earth-orientation", 'The deflection still holds the unknown polar motion, up to 0.6".')
            )
    for mark, entry in zip(marks.sought(solution), result.get("marks", ()), strict=True):
        if position.geodetic or "crs" in problem.written[0].header:
            _geodetic(solution, mark, entry, known, position.geodetic or astronomic, problem.warnings)
        if None in known and "sensitivity_arcsec" in entry and (text := _deflection_note(solution, entry)):
            problem.warnings.append(note("assumed", text))


def _geodetic(
    solution: Solution,
    mark: int,
    entry: dict[str, Any],
    deflection: list[float | None],
    point: tuple[float, float],
    warnings: list[Fault],
) -> None:
    lat, azimuth, zenith = point[0] * DEGREE, solution.values["mark"][mark], solution.values["mark-zenith"][mark]
    xi, eta = ((value or 0) * ARCSEC for value in deflection)
    correction = laplace_correction(lat, azimuth, zenith, xi, eta)
    terms: dict[tuple[str, int | None], float] = {
        ("mark", mark): 1,
        ("latitude", None): laplace_correction(lat, azimuth, zenith, 1, 0) * ("latitude" in solution.problem.required),
        ("longitude", None): laplace_correction(lat, azimuth, zenith, 0, math.cos(lat)),
    }
    sigma = None if deflection[1] is None else solution.sigma(terms)
    entry["laplace_correction_arcsec"] = correction / ARCSEC
    entry["geodetic_datum"] = "WGS 84"
    entry["geodetic_azimuth"] = angle(azimuth_deg(azimuth + correction), sigma)
    if code := solution.problem.written[0].header.get("crs"):
        from catalogs.grid import Grid

        grid = Grid(code)
        bearing = grid.bearing(*point, entry["geodetic_azimuth"]["deg"])
        entry["grid_bearing"] = angle(bearing.grid_deg, sigma)
        entry["convergence_arcsec"] = 3600 * wrap(bearing.datum_deg - bearing.grid_deg, 360)
        entry["datum"] = bearing.datum
        entry["datum_correction_arcsec"] = 3600 * wrap(bearing.datum_deg - entry["geodetic_azimuth"]["deg"], 360)
        entry["crs"] = f"{code} ({grid.crs.name})"
        if grid.outside(*point):
            statement = f"The station lies outside the area for which {entry['crs']} is meant."
            warnings.append(note("outside-grid", statement, "Check the code.", key="crs"))


def _deflection_note(solution: Solution, entry: dict[str, Any]) -> str:
    """Which kind of coordinates the station was taken to have, and what an unknown deflection could do."""
    problem, per = solution.problem, entry["sensitivity_arcsec"]
    lat = problem.station.lat
    per_xi, per_eta = per.get("per_arcsec_latitude", 0), per.get("per_arcsec_longitude", 0) / max(math.cos(lat), 1e-4)
    name, cure = quoted(entry["name"]), "Give the deflection as 'xi' and 'eta'."
    astronomic = f'{_TYPICAL_ARCSEC * math.hypot(per_xi, per_eta):.1f}"'
    if problem.position.kind == "geodetic":
        geodetic = _TYPICAL_ARCSEC * math.hypot(per_xi, per_eta - math.tan(lat))
        return (
            f"The station's coordinates are geodetic, and the deflection was taken as zero. One of 10\" would move the "
            f'astronomic azimuth of {name} by up to {astronomic}, and the geodetic by {geodetic:.1f}". {cure}'
        )
    if "geodetic_azimuth" in entry:
        return (
            f"The station's coordinates were taken as astronomic, and the deflection as zero. One of 10\" would move "
            f'the geodetic azimuth of {name} by up to {_TYPICAL_ARCSEC * abs(math.tan(lat)):.1f}". {cure}'
        )
    if "coordinates" in problem.written[0].header or math.hypot(per_xi, per_eta) < 0.005:
        return ""
    return (
        f"The station's coordinates were taken as astronomic. If they are from GNSS, a deflection of 10\" would move "
        f"the azimuth of {name} by up to {astronomic}. Say which with '# coordinates: astronomic' or 'geodetic'."
    )
