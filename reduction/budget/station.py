"""What is assumed of the station's place: the deflection of the vertical, and the position as written."""

from __future__ import annotations

import math

import numpy as np

from notation.precision import format_distance
from reduction.adjustment.solution import Solution
from reduction.books.position import Position, off_the_pole
from reduction.budget import sources
from reduction.budget.sources import Assumption, Effect, Shift, Source
from spherics.units import ARCSEC, METRES_PER_ARCSEC, Array


def per_hour_angle(solution: Solution) -> Array:
    """How each reading depends on the longitude. One made at an event, such as a culmination, does not."""
    partial = solution.equations.partials["longitude"]
    return partial if solution.problem.method.timed else np.zeros_like(partial)


def _moved(solution: Solution, source: Source, shift: Shift, astronomic: bool, geodetic: bool, on_grid: bool) -> Effect:
    """The effect of moving these of the station's places. A coordinate that is solved for was not assumed."""
    problem = solution.problem
    held = Shift(
        shift.north if astronomic and "latitude" not in problem.required else 0.0,
        shift.east if astronomic and "longitude" not in problem.required else 0.0,
    )
    lat_deg, _ = problem.position.geodetic or problem.position.as_taken
    longitude_arcsec = held.east / math.cos(off_the_pole(lat_deg))
    change = solution.equations.partials["latitude"] * held.north + per_hour_angle(solution) * longitude_arcsec
    return Effect(source, change * ARCSEC, held, shift if geodetic else Shift(), shift if on_grid else Shift())


def _each_way(north: float, east: float) -> list[Shift]:
    return [Shift(north, 0.0), Shift(0.0, east)]


def deflection_sigma_arcsec(position: Position) -> tuple[float, float]:
    """Of the ξ and η that were applied, or of the model's where none were."""
    if position.sigma_deflection_arcsec is not None:
        return position.sigma_deflection_arcsec, position.sigma_deflection_arcsec
    if position.deflection_from in ("given", "positions"):
        return sources.GIVEN_DEFLECTION_ARCSEC, sources.GIVEN_DEFLECTION_ARCSEC
    if position.model:
        return position.model.sigma_arcsec
    return sources.UNKNOWN_DEFLECTION_ARCSEC, sources.UNKNOWN_DEFLECTION_ARCSEC


def deflection(solution: Solution) -> Assumption:
    """An error in the deflection moves whichever of the station's two places was derived from the other."""
    position = solution.problem.position
    shifts = _each_way(*deflection_sigma_arcsec(position))
    if position.deflection_from == "zero" and position.model and position.sigma_deflection_arcsec is None:
        shifts.append(Shift(*position.model.arcsec))  # all of it was left out

    effects = []
    may_be_gnss = position.vouched == "geodetic" or (position.vouched is None and position.deflection_from == "zero")
    if may_be_gnss:
        effects += [_moved(solution, "deflection", shift, True, False, False) for shift in shifts]
    if position.vouched != "geodetic":
        effects += [_moved(solution, "deflection", shift, False, True, True) for shift in shifts]
    if position.vouched is None and position.deflection_arcsec:  # if it is from GNSS, both places are off by this
        effects.append(_moved(solution, "deflection", Shift(*position.deflection_arcsec), True, True, True))
    return Assumption("deflection", effects, *_deflection_words(position))


def _deflection_words(position: Position) -> tuple[str, str, str]:
    xi, eta = deflection_sigma_arcsec(position)
    good_to = f'good to {xi:.1f}" north and {eta:.1f}" east'
    if position.vouched is None:
        cure = "Say whether the position is geodetic, as from GNSS, or astronomic."
        return "The position was taken as astronomic, but may be from GNSS.", cure, "coordinates"
    if position.deflection_from == "zero":
        return "It was taken as zero.", "Give the deflection, or a GNSS position and a geoid.", "xi"
    if position.deflection_from == "model" and position.model:
        better = "Observe the deflection" if position.model.model != "EGM96" else "Give a national geoid"
        cure = f"{better}, or take a low target: the deflection then cancels in a bearing."
        return f"From the geoid {position.model.model}, {good_to}.", cure, "geoid"
    whence = "From the two positions" if position.deflection_from == "positions" else "As given"
    return f"{whence}, and taken as {good_to}.", "State its error, if it is better known.", "sigma-deflection"


def position(solution: Solution) -> Assumption:
    """Where only one of the two places is written, the other is derived from it, and shares its rounding."""
    place = solution.problem.position
    effects = []
    for step, is_geodetic in ((place.astronomic_step_arcsec, False), (place.geodetic_step_arcsec, True)):
        if step is None:
            continue
        alone = None in (place.astronomic_step_arcsec, place.geodetic_step_arcsec)
        moves_geodetic = is_geodetic or alone
        for shift in _each_way(step[0] / math.sqrt(12), step[1] / math.sqrt(12)):
            effects.append(
                _moved(solution, "position", shift, alone or not is_geodetic, moves_geodetic, moves_geodetic)
            )
    steps = [*(place.astronomic_step_arcsec or ()), *(place.geodetic_step_arcsec or ())]
    text = f"Written to the nearest {format_distance(max(steps) * METRES_PER_ARCSEC)}"
    cure = "Write the position with more digits."
    key = "easting" if place.from_grid else "latitude"

    if place.grid and place.datum_shift_m != 0:
        # A wrong shift moves the place that was carried across it: from the grid to WGS 84, or the reverse.
        datum_m = sources.UNKNOWN_DATUM_SHIFT_M if place.datum_shift_m is None else place.datum_shift_m
        carried_back = place.from_grid
        for shift in _each_way(datum_m / METRES_PER_ARCSEC, datum_m / METRES_PER_ARCSEC):
            effects.append(_moved(solution, "position", shift, carried_back, carried_back, not carried_back))
        known = "of unknown accuracy" if place.datum_shift_m is None else f"good to {format_distance(datum_m)}"
        text += f"; the shift to the grid's datum is {known}"
        if carried_back and datum_m > max(steps) * METRES_PER_ARCSEC:
            cure = "Give the latitude and longitude from GNSS, not the grid's coordinates."
            key = "geodetic-latitude"
    return Assumption("position", effects, f"{text}.", cure, key)
