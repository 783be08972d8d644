"""What is assumed of the station's place: the deflection of the vertical, and the position as written."""

from __future__ import annotations

import math
from enum import Flag, auto

import numpy as np

from notation.errors import listed
from notation.significant_digits import format_distance
from reduction.adjustment.solution import Solution, unit_of
from reduction.books.station_position import GIVEN_DEFLECTION_ARCSEC, Position, off_the_pole
from reduction.budget.a_priori import MOUNTAINOUS_DEFLECTION, Assumption, Effect, Shift
from reduction.budget.nonlinearity import second_order
from reduction.method_declaration import UnknownName
from spherics.units import ARCSEC, METRES_PER_ARCSEC, Array


class _Place(Flag):
    """The station's three places."""

    ASTRONOMIC = auto()
    GEODETIC = auto()
    ON_GRID = auto()


_GEODETIC_AND_GRID = _Place.GEODETIC | _Place.ON_GRID
_ALL_PLACES = _Place.ASTRONOMIC | _GEODETIC_AND_GRID
_EGM2008_OVER_EGM96 = 1 / 3  # their errors at real stations
_NO_SHIFT = "Use a grid on WGS 84 itself."
_MODERN_DATUM = "Use a grid on a modern datum."


def per_hour_angle(solution: Solution) -> Array:
    """How each reading depends on the longitude. One made at an event, such as a culmination, does not."""
    partial = solution.equations.partials["longitude"]
    return partial if solution.problem.method.timed else np.zeros_like(partial)


def _moved(solution: Solution, shift: Shift, places: _Place) -> Effect:
    """The effect of moving these of the station's places. A coordinate that is solved for was not assumed."""
    problem = solution.problem
    held = Shift()
    if _Place.ASTRONOMIC in places:
        north = 0.0 if "latitude" in problem.required else shift.north
        east = 0.0 if "longitude" in problem.required else shift.east
        held = Shift(north, east)
    lat_deg, _ = problem.position.geodetic or problem.position.as_taken
    longitude_arcsec = held.east / math.cos(off_the_pole(lat_deg))
    change = solution.equations.partials["latitude"] * held.north + per_hour_angle(solution) * longitude_arcsec
    geodetic = shift if _Place.GEODETIC in places else Shift()
    on_grid = shift if _Place.ON_GRID in places else Shift()
    return Effect(change * ARCSEC, held, geodetic, on_grid)


def _each_way(north: float, east: float) -> list[Shift]:
    return [Shift(north, 0.0), Shift(0.0, east)]


def deflection(solution: Solution) -> Assumption:
    """An error in the deflection moves whichever of the station's two places was derived from the other."""
    position = solution.problem.position
    shifts = _each_way(*position.deflection_sigma_arcsec)
    if position.deflection_from == "zero" and position.model and position.sigma_deflection_arcsec is None:
        shifts.append(Shift(*position.model.arcsec))  # all of it was left out

    effects = _of_deflection(solution, shifts)
    if position.deflection_from == "zero" and not position.model and position.sigma_deflection_arcsec is None:
        effects = [effect._replace(tail=MOUNTAINOUS_DEFLECTION) for effect in effects]
    if position.vouched is None and position.deflection_arcsec:  # if it is from GNSS, both places are off by this
        effects.append(_moved(solution, Shift(*position.deflection_arcsec), _ALL_PLACES))
    return Assumption("deflection", effects, *_deflection_words(position))


def rounded_deflection(solution: Solution) -> Assumption:
    xi, eta = (max(book.steps.get(key, 0.0) for book in solution.problem.written) for key in ("xi", "eta"))
    effects = _of_deflection(solution, _each_way(xi / math.sqrt(12), eta / math.sqrt(12))) if xi or eta else []
    text = f'It is written to the nearest {max(xi, eta):.3g}".'
    return Assumption("deflection", effects, text, "Write it with more digits, if they are known.", "xi")


def _of_deflection(solution: Solution, shifts: list[Shift]) -> list[Effect]:
    position = solution.problem.position
    effects = []
    may_be_gnss = position.vouched == "geodetic" or (position.vouched is None and position.deflection_from == "zero")
    if may_be_gnss:
        effects += [_moved(solution, shift, _Place.ASTRONOMIC) for shift in shifts]
    if position.vouched != "geodetic":
        effects += [_moved(solution, shift, _GEODETIC_AND_GRID) for shift in shifts]
    return effects


def _deflection_words(position: Position) -> tuple[str, str, str, float]:
    """What was assumed; the cure, its key, and the share that it leaves."""
    xi, eta = position.deflection_sigma_arcsec
    sigma = math.hypot(xi, eta)
    whole = math.hypot(sigma, *(position.model.arcsec if position.model and position.deflection_from == "zero" else ()))
    if_given = math.hypot(GIVEN_DEFLECTION_ARCSEC, GIVEN_DEFLECTION_ARCSEC) / whole if whole else 1.0
    good_to = f'good to {xi:.1f}" north and {eta:.1f}" east'
    if position.vouched is None:
        cure = "Say whether the position is geodetic, as from GNSS, or astronomic."
        leaves = sigma / whole if position.model and whole else 0.0
        return "The position was taken as astronomic, but may be from GNSS.", cure, "coordinates", leaves
    observe = f'Observe the deflection to {GIVEN_DEFLECTION_ARCSEC:g}", and give it.', "xi", if_given
    if position.deflection_from == "zero":
        return "It was taken as zero.", *observe
    if position.deflection_from == "model" and position.model:
        is_old = position.model.model == "EGM96"
        better = ("Take egm2008.", "geoid", _EGM2008_OVER_EGM96) if is_old else observe
        return f"From the geoid {position.model.model}, {good_to}.", *better
    whence = "From the two positions" if position.deflection_from == "positions" else "As given"
    return f"{whence}, and taken as {good_to}.", "If it is known twice as well, state that.", "sigma-deflection", 0.5


def position(solution: Solution) -> Assumption:
    """Where only one of the two places is written, the other is derived from it, and shares its rounding."""
    place = solution.problem.position
    effects = []
    steps_of = {_Place.ASTRONOMIC: place.astronomic_step_arcsec, _GEODETIC_AND_GRID: place.geodetic_step_arcsec}
    both_are_written = None not in steps_of.values()
    for written, step in steps_of.items():
        if step is not None:
            for shift in _each_way(step.north / math.sqrt(12), step.east / math.sqrt(12)):
                effects.append(_moved(solution, shift, written if both_are_written else _ALL_PLACES))
    steps = [*(place.astronomic_step_arcsec or ()), *(place.geodetic_step_arcsec or ())]
    text = f"Written to the nearest {format_distance(max(steps) * METRES_PER_ARCSEC)}"
    cure = "Write the position with more digits."
    key = "easting" if place.from_grid else "latitude"

    if stated_m := max(book.header.get("sigma-position", 0.0) for book in solution.problem.written):
        for shift in _each_way(stated_m / METRES_PER_ARCSEC, stated_m / METRES_PER_ARCSEC):
            effects.append(_moved(solution, shift, _GEODETIC_AND_GRID if both_are_written else _ALL_PLACES))
        text += f", and good to {format_distance(stated_m)}"
        if stated_m > max(steps) * METRES_PER_ARCSEC:
            cure = "Give a better position, as from GNSS, with its own error."

    if place.datum and (datum_m := place.datum_shift_sigma_m):
        # A wrong shift moves the place that was carried across it: from the grid to WGS 84, or the reverse.
        carried = _Place.ASTRONOMIC | _Place.GEODETIC if place.from_grid else _Place.ON_GRID
        for shift in _each_way(datum_m / METRES_PER_ARCSEC, datum_m / METRES_PER_ARCSEC):
            effects.append(_moved(solution, shift, carried))
        known = "of unknown accuracy" if place.datum.accuracy_m is None else f"good to {format_distance(datum_m)}"
        text += f"; the shift to the grid's datum is {known}"
        if datum_m > max(steps) * METRES_PER_ARCSEC:
            by_gnss = "Give the latitude and longitude from GNSS, not the grid's coordinates.", "geodetic-latitude"
            cure, key = (
                by_gnss if place.from_grid else (_MODERN_DATUM if place.datum.turn_sigma_arcsec else _NO_SHIFT, "crs")
            )
    north, east = (math.hypot(*(effect.astronomic[k] for effect in effects)) for k in range(2))
    sigmas: dict[UnknownName, float] = {
        "latitude": north * ARCSEC,
        "longitude": east * ARCSEC * unit_of(solution.problem, "longitude"),
    }
    effects += map(Effect, second_order(solution, sigmas))
    return Assumption("position", effects, f"{text}.", cure, key)


def datum(solution: Solution) -> Assumption:
    """An old triangulation is turned against WGS 84. That changes no reading, and only the grid bearing."""
    shift = solution.problem.position.datum
    if not shift or not shift.turn_sigma_arcsec:
        return Assumption("datum", [], "", "")
    from catalogs.datums import BY_A_SHIFT_GRID_ARCSEC, by_a_shift_grid, grids_folder

    effects = [Effect(np.zeros(len(solution.equations.row)), map_turn_arcsec=shift.turn_sigma_arcsec)]
    if by_a_shift_grid(shift.transformer):
        return Assumption("datum", effects, "A classical one, reached by its shift grid.", _MODERN_DATUM, "crs")
    text = f'A classical one, whose north is some {shift.turn_sigma_arcsec:g}" off from place to place'
    if not shift.lacking:
        return Assumption("datum", effects, f"{text}.", _MODERN_DATUM, "crs")
    files = listed(shift.lacking)
    leaves = min(BY_A_SHIFT_GRID_ARCSEC / shift.turn_sigma_arcsec, 1.0)
    cure = f"Put {files}, from the PROJ-data collection, into {grids_folder()}."
    return Assumption("datum", effects, f"{text}, without the shift grid {files}.", cure, None, leaves)
