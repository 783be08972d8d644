"""The computation sheet: each step from a pointing's time and readings to its result (docs/results.md).

It lays the terms of `adjustment/observation_model.py` side by side, at the adjusted values. Each correction is added.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from catalogs.clock_readings import iso_utc
from reduction.adjustment.linearised_equations import DISTANCE, HZ, ZENITH, Equations
from reduction.adjustment.observation_model import Sight, clock_corrections_s, instants_of
from reduction.adjustment.solution import Solution
from reduction.reading.pointings import Pointing
from reduction.results.apparent_place_steps import place_steps
from reduction.results.per_set import SetMeans
from spherics import instrument, triangle
from spherics.refraction import horizon_dip_deg
from spherics.units import ARCSEC, DEGREE, TAU, Array, wrap

Columns = dict[str, Array]  # a value for each row, or NaN. Angles are radians, whatever unit the name gives
Row = dict[str, Any]

_AS_WRITTEN = {
    "limb": ("limb",),
    "hz_read": ("hz", "angle"),
    "vertical_read": ("zenith", "altitude", "double-altitude"),
    "distance_read": ("distance",),
}
_UNITS = {"deg": (DEGREE, 9), "arcsec": (ARCSEC, 4), "s": (1.0, 4)}  # with the decimals that are kept


def _only(among: Array, columns: Columns) -> Columns:
    """None at all, if no row has a use for them."""
    return {name: np.where(among, values, np.nan) for name, values in columns.items()} if among.any() else {}


def _shared(solution: Solution, plain: Equations, kind: int) -> Array:
    """What the adjustment found of the errors of known size, such as the deflection, as a correction."""
    own = solution.everything.kind == kind
    correction = np.zeros(len(plain.row))
    rows = solution.everything.row[own]
    correction[rows] = solution.everything.misclosure[own] - plain.misclosure[rows]
    return correction


def _place(sight: Sight) -> Columns:
    """From the clock to the azimuth and the zenith distance of the point that was aimed at."""
    earth = sight.problem.sky.orientation
    azimuth, zenith, semidiameter = sight.centre
    to_side_limb = instrument.limb_azimuth(zenith, sight.right * semidiameter)
    to_upper_limb = -sight.up * semidiameter
    steps = place_steps(sight.tracks, sight.tt_s, sight.station)
    of_zenith = {name: steps.pop(name) for name in list(steps) if name.startswith("zenith")}
    return {
        "dut1_s": earth.ut1(sight.tt_s) - earth.utc(sight.tt_s),
        **steps,
        "azimuth_limb_arcsec": to_side_limb,
        "sighted_azimuth_deg": (azimuth + to_side_limb) % TAU,
        **of_zenith,
        "zenith_limb_arcsec": to_upper_limb,
        "zenith_refraction_arcsec": sight.zenith - zenith - to_upper_limb,
    }


def _horizontal(solution: Solution, sight: Sight) -> Columns:
    """A star's direction gives the circle's zero, and a mark's direction and that zero give its azimuth."""
    obs = sight.obs
    plain = sight.horizontal()
    azimuth, zenith, semidiameter = sight.centre
    sighted = azimuth + instrument.limb_azimuth(zenith, sight.right * semidiameter)
    adjusted_zero = sight.value("zero") + sight.value("circle")
    hz = np.where(obs.clamped & (np.cos(sighted - adjusted_zero) < 0), np.pi, obs.hz)  # over the zenith
    of_tilt, of_sight = sight.tilt_and_sight_to_hz()
    corrections = {
        "hz_tilt_arcsec": of_tilt,
        "hz_collimation_arcsec": of_sight,
        "hz_pillar_arcsec": -sight.constant("pillar-rotation") * obs.hours,
        "hz_spread_arcsec": -sight.value("spread") * obs.side,
        "hz_collimator_arcsec": -sight.value("collimator") * plain.partial("collimator"),
        "hz_shared_arcsec": _shared(solution, plain, HZ),
    }
    direction = hz + sum(corrections.values())

    means = SetMeans(solution)
    orients = obs.celestial | sight.problem.known_marks[obs.mark]
    set_zero = means.zero()[obs.set]
    set_zero = np.where(np.isnan(set_zero), adjusted_zero, set_zero)
    of_face = np.full(len(hz), np.nan)
    of_set = np.full(len(hz), np.nan)
    for mark in solution.solved_marks():
        own = np.flatnonzero(obs.mark == mark)
        sets = obs.set[own]
        of_face[own] = np.where(obs.face[own] > 0, means.azimuth(mark, 1)[sets], means.azimuth(mark, -1)[sets])
        of_set[own] = means.azimuth(mark)[sets]
    return {
        "hz_deg": hz % TAU,
        **corrections,
        "direction_deg": direction % TAU,
        "zero_deg": np.where(orients, sighted - direction, np.nan) % TAU,
        "hz_sigma_arcsec": plain.sigma,
        "set_zero_deg": set_zero % TAU,
        "mark_azimuth_deg": np.where(orients, np.nan, direction + set_zero) % TAU,
        "face_azimuth_deg": of_face % TAU,
        "set_azimuth_deg": of_set % TAU,
        "hz_residual_arcsec": wrap(sighted - adjusted_zero - direction),
    }


def _of_books(sight: Sight, values: list[float]) -> Array:
    return np.asarray(np.array(values)[sight.obs.book])


def _index_correction(sight: Sight) -> Array:
    return _of_books(sight, [book.number("index-correction") or 0.0 for book in sight.problem.written]) * ARCSEC


def _vertical(solution: Solution, sight: Sight) -> Columns:
    """Where the circle was not read, the reading counts as 0, and the set's own setting as a correction to that."""
    obs = sight.obs
    plain = sight.vertical()
    dips_deg = [horizon_dip_deg(book.number("eye-height") or 0.0) for book in sight.problem.written]
    dip = np.where(obs.sense == -1, _of_books(sight, dips_deg) * DEGREE, 0.0)
    of_sextant = np.minimum(obs.sense, 0) * _index_correction(sight)
    of_circle = (
        sight.constant("index-error") * obs.face * obs.sense
        + sight.value("set-zenith-point") * plain.partial("set-zenith-point")
        + sight.value("zenith-point") * plain.partial("zenith-point")
    )
    off_the_axis = sight.sight - sight.right * sight.centre.semidiameter
    vertical = obs.zenith - dip - of_sextant
    corrections = {
        "vertical_index_arcsec": of_sextant - of_circle,
        "vertical_dip_arcsec": dip,
        "vertical_thread_arcsec": -obs.thread_up,
        "vertical_level_arcsec": -obs.level_up,
        "vertical_micrometer_arcsec": sight.constant("micrometer-value") * obs.turns,
        "vertical_curvature_arcsec": sight.zenith - instrument.circle_zenith(sight.zenith, obs.tilt, off_the_axis),
        "vertical_setting_arcsec": sight.value("almucantar") + np.zeros(len(dip)),
        "vertical_shared_arcsec": _shared(solution, plain, ZENITH),
    }
    observed = vertical + sum(corrections.values())
    return {
        "vertical_deg": vertical,
        **corrections,
        "observed_zenith_deg": observed,
        "vertical_residual_arcsec": sight.zenith - observed,
    }


def _distance(solution: Solution, sight: Sight, sighted_azimuth: Array) -> Columns:
    """A sextant's arc, reduced to the point whose azimuth and zenith distance the sheet gives."""
    obs = sight.obs
    plain = sight.distance()
    mark_azimuth = sight.value("mark")
    mark_zenith = sight.value("mark-zenith")
    computed = triangle.separation(sighted_azimuth, sight.zenith, mark_azimuth, mark_zenith).length
    distance = obs.distance - _index_correction(sight)
    corrections = {
        "distance_index_arcsec": _index_correction(sight),
        "distance_limb_arcsec": computed - (obs.distance - plain.misclosure),
        "distance_shared_arcsec": _shared(solution, plain, DISTANCE),
    }
    arc = distance + sum(corrections.values())
    cos_angle = (np.cos(arc) - np.cos(sight.zenith) * np.cos(mark_zenith)) / np.sin(sight.zenith) / np.sin(mark_zenith)
    angle = np.copysign(np.arccos(cos_angle.clip(-1, 1)), wrap(mark_azimuth - sighted_azimuth))
    return {
        "distance_deg": distance,
        **corrections,
        "arc_deg": arc,
        "mark_zenith_deg": mark_zenith + np.zeros(len(arc)),
        "mark_azimuth_deg": (sighted_azimuth + angle) % TAU,
        "distance_residual_arcsec": computed - arc,
    }


def _columns(solution: Solution) -> Columns:
    problem = solution.problem
    obs = problem.obs
    sight = Sight(problem, solution.values)
    columns = _only(obs.celestial, _place(sight))
    columns["sighted_zenith_deg"] = sight.zenith
    columns |= _only(~np.isnan(obs.hz), _horizontal(solution, sight))
    columns |= _only(~np.isnan(obs.zenith), _vertical(solution, sight))
    if problem.method.distance:
        columns |= _only(~np.isnan(obs.distance), _distance(solution, sight, columns["sighted_azimuth_deg"]))
    return columns


def _figures(name: str, values: Array) -> list[float | None]:
    unit, places = _UNITS[name.rpartition("_")[2]]
    rounded = (values / unit).round(places) + 0.0  # never -0.0
    return [None if value != value else value for value in rounded.tolist()]


def _as_written(row: Pointing, columns: tuple[str, ...]) -> str | None:
    return next((row.cells[column] for column in columns if column in row.cells), None)


def computation(solution: Solution, most: int | None = None) -> dict[str, list[Any]]:
    """By columns, with a row for each of the first `most` residuals. A column that no row fills is left out."""
    problem = solution.problem
    obs = problem.obs
    tt_s = instants_of(obs, solution.values)
    shown = np.unique(solution.everything.row)[:most]
    names = [book.name for book in problem.written]
    names = [name if names.count(name) == 1 else f"{name} {number}" for number, name in enumerate(names, 1)]
    all_rows = [row for book in problem.written for row in book.rows]
    rows = [all_rows[i] for i in shown.tolist()]
    corrections_s = np.where(obs.celestial & obs.clocked, clock_corrections_s(obs, tt_s), np.nan)
    instants = zip(iso_utc(problem.sky.orientation, tt_s[shown]), obs.celestial[shown], strict=True)
    sheet: dict[str, list[Any]] = {
        "book": [names[number] for number in obs.book[shown]] if len(names) > 1 else [],
        "line": [row.line for row in rows],
        "set": [row.set for row in rows],
        "rejected": (~solution.active[shown]).tolist(),
        "target": [row.target for row in rows],
        "face": ["II" if row.face < 0 else "I" for row in rows],
        **{name: [_as_written(row, columns) for row in rows] for name, columns in _AS_WRITTEN.items()},
        "date": [row.date and row.date.isoformat() for row in rows],
        "time": [_as_written(row, ("time", "split")) for row in rows],
        "clock_correction_s": _figures("_s", corrections_s[shown]),
        "utc": [utc if is_celestial else None for utc, is_celestial in instants],
        **{name: _figures(name, values[shown]) for name, values in _columns(solution).items()},
    }
    return {name: values for name, values in sheet.items() if any(value is not None for value in values)}


def rows_of(sheet: dict[str, list[Any]]) -> Iterator[Row]:
    return (dict(zip(sheet, values, strict=True)) for values in zip(*sheet.values(), strict=True))
