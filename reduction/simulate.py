"""Fills a planned field book with the readings that the model predicts, and with the errors of the book's budget."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from catalogs import events
from catalogs.bodies import SUN
from catalogs.sky import Sky
from notation.angles import format_dms, format_hemisphere, format_reading
from notation.csv_text import csv_text
from notation.errors import StarpairError, note
from notation.fieldbook import is_mark
from reduction.adjustment.assembly import assemble
from reduction.adjustment.model import HZ, ZENITH, Equations, Sight, evaluate, instants_of
from reduction.adjustment.problem import Problem, Values
from reduction.books.readings import book_budget
from reduction.pipeline import checked
from reduction.reading.layout import Draft
from reduction.reading.pointings import holds_reading
from reduction.reading.written import Written, interpret
from spherics.triangle import place_partials
from spherics.units import ARCSEC, DEGREE, Array, azimuth_deg

_TILT_ARCSEC = 1.5  # how far the axis really is from level
_MIDDLE_TURNS = 20.0


@dataclass(frozen=True)
class Truth:
    """How the world differs from the header. None leaves a coordinate as the header and its geoid have it."""

    lat_deg: float | None = None
    lon_deg: float | None = None
    clock_s: float = 0.0
    collimation_arcsec: float = 0.0
    flexure_arcsec: float = 0.0
    noise: float = 1.0  # a multiple of the budget


def filled_columns(draft: Draft) -> set[str]:
    """The columns to fill in. A micrometer or a level is read if its value is given, and the micrometer replaces V."""
    stated = {key for key, text, _ in draft.header if text != "solve"}
    columns = set(draft.columns)
    columns -= {"level-front", "level-back"} if "level-value" not in stated else set()
    return columns - {"zenith" if "micrometer-value" in stated and "micrometer" in columns else "micrometer"}


def _provisional(draft: Draft) -> tuple[Written, list[dict[str, str]]]:
    """The planned rows as a book that can be assembled: timed as planned, with placeholders for the readings."""
    if any(holds_reading(cells) for _, cells in draft.rows):
        raise StarpairError(
            note(
                "input",
                "It already holds readings.",
                "Simulate a blank book from 'starpair plan --out'.",
                file=draft.name,
            )
        )
    planned = [(line, cells) for line, cells in draft.rows if "planned" in cells]
    if not planned:
        raise StarpairError(
            note("input", "It has no planned times.", "Simulate a book from 'starpair plan --out'.", file=draft.name)
        )
    blanks = dict.fromkeys(filled_columns(draft) & {"hz", "zenith", "offset", "micrometer"}, "0")
    rows = []
    for line, cells in planned:
        own = {column: "90" if column == "zenith" else value for column, value in blanks.items()}
        rows.append((line, {k: v for k, v in cells.items() if k != "date"} | own | {"time": cells["planned"]}))
    on_utc = [entry for entry in draft.header if entry[0] not in ("clock", "solve", "personal-equation")]
    scratch = replace(draft, header=on_utc, rows=rows, columns=[*draft.columns, "time"], faults=list(draft.faults))
    return interpret(scratch), [cells for _, cells in planned]


def _true_values(problem: Problem, truth: Truth, random: np.random.Generator) -> Values:
    obs = problem.obs
    station = problem.station
    values = {name: value.copy() for name, value in problem.start.items()}
    place = problem.tracks().place(obs.tt_s, station)
    first = np.array([rows[obs.celestial[rows].argmax()] for rows in problem.rows_by_set(obs.row >= 0)])
    if problem.method.vertical == "equal" and "zenith" not in filled_columns(problem.written[0].draft):
        seen = obs.air.apparent(place.zenith)
        middle = np.bincount(obs.set, seen) / np.bincount(obs.set)
        values["almucantar"][:] = middle if problem.method.meridian else seen[first]
    if not obs.clamped.any():
        name = "circle" if "circle" in problem.required else "zero"
        values[name][:] = random.uniform(0, 2 * np.pi, 1 if problem.method.solves == "position" else len(values[name]))
    elif problem.method.name != "meridian-transits":
        values["zero"][:] = place.azimuth[first]
    for mark in np.flatnonzero(~problem.known_marks[:-1]).tolist():
        hint = problem.mark_hint(mark)
        values["mark"][mark] = random.uniform(0, 2 * np.pi) if hint is None else hint
    lat_deg, lon_deg = problem.position.expected
    values["latitude"][0] = (lat_deg if truth.lat_deg is None else truth.lat_deg) * DEGREE - station.lat
    values["longitude"][0] = (lon_deg if truth.lon_deg is None else truth.lon_deg) * DEGREE - station.lon
    values["collimation"][0] = truth.collimation_arcsec * ARCSEC
    values["flexure"][0] = truth.flexure_arcsec * ARCSEC
    return values


def _by_row(equations: Equations, kind: int, values: Array, count: int) -> Array:
    found = np.full(count, np.nan)
    found[equations.row[equations.kind == kind]] = values[equations.kind == kind]
    return found


def _bubble(divisions: float, from_end: bool) -> dict[str, str]:
    front, back = (30 + divisions, 10 + divisions) if from_end else (10 + divisions, 10 - divisions)
    return {"level-front": f"{front:.5f}", "level-back": f"{back:.5f}"}


def exactly_placed(draft: Draft) -> Draft:
    """Readings that are made for the header's position make it exact, however few its digits."""
    header = interpret(replace(draft, rows=[], faults=[])).header
    exact = {
        key: format_hemisphere(header[key], letters, 4, marks=False)
        for key, letters in (("latitude", "NS"), ("longitude", "EW"))
        if key in header
    }
    return replace(draft, header=[(key, exact.get(key, text), line) for key, text, line in draft.header])


def simulate(draft: Draft, sky: Sky, truth: Truth, seed: int | None) -> str:
    """The filled book as CSV. A spare, which has no planned time, stays blank."""
    header = interpret(replace(draft, rows=[])).header
    book, planned = _provisional(draft)
    problem = assemble(checked([book], sky))
    random = np.random.default_rng(seed)
    obs = problem.obs
    count = len(book.rows)
    values = _true_values(problem, truth, random)

    def error(sigma: Array) -> Array:
        return truth.noise * sigma * random.standard_normal(count)

    obs.tilt = error(np.full(count, _TILT_ARCSEC * ARCSEC * ("tilt" in draft.columns)))
    # A star's error is the same each time that it is observed, and so is the clock's through a night.
    sight = Sight(problem, values, obs, problem.tracks(), obs.tt_s)
    zenith = sight.zenith
    own = random.standard_normal((2, count))[:, np.unique(obs.target, return_inverse=True)[1]]
    star_errors = [
        truth.noise * obs.sigma_star * (own * place_partials(*sight.centre[:2], problem.station.lat, *per)).sum(axis=0)
        for per in ((np.sin(zenith), 0), (0, 1))
    ]
    sideways = (error(obs.budget.pointing_arcsec * ARCSEC) + star_errors[0]) / np.sin(zenith) + error(
        obs.budget.circle_arcsec * ARCSEC * ~obs.clamped
    )
    if "tilt" not in draft.columns:
        sideways += error(obs.budget.tilt_arcsec * ARCSEC) / np.tan(zenith)
    columns = filled_columns(draft)
    read = "zenith" in columns
    levelled = "level-front" in columns
    obs.level_up = error(np.full(count, _TILT_ARCSEC * ARCSEC * levelled))
    upward = (
        error(
            np.sqrt(obs.budget.pointing_arcsec**2 + obs.budget.tilt_arcsec**2 + read * obs.budget.circle_arcsec**2)
            * ARCSEC
        )
        + star_errors[1]
    )
    obs.zenith_read[~obs.celestial] = np.nan

    # Where the instrument is set and waits, the star decides the moment.
    waits = ZENITH if values["almucantar"].any() and not problem.method.meridian else HZ
    waiting = obs.celestial & (obs.clamped | (waits == ZENITH))

    def step_s(moment_s: Array) -> Array:
        equations = evaluate(problem, values | {"moment": moment_s})
        miss, rate = (_by_row(equations, waits, v, count) for v in (equations.misclosure, equations.partials["moment"]))
        return np.where(waiting, (miss - (sideways if waits == HZ else upward)) / rate, 0)

    values["moment"] = events.settle(step_s, np.zeros(count))
    lost = np.isnan(values["moment"])
    values["moment"] = np.nan_to_num(values["moment"])
    equations = evaluate(problem, values)
    hz_miss, zenith_miss = (_by_row(equations, kind, equations.misclosure, count) for kind in (HZ, ZENITH))
    hz_deg = azimuth_deg(obs.hz - hz_miss + sideways + np.pi * (obs.face < 0))
    zenith_deg = (np.where(np.isnan(zenith_miss), zenith, obs.zenith - zenith_miss) + upward) / DEGREE
    keeper = replace(
        problem.books[0].keeper, clock=header.get("clock", book.clock), lon=problem.station.lon + values["longitude"][0]
    )
    late_s = error(np.full(count, book_budget(book, problem.method, bool((obs.target == SUN).any())).time_s))
    if obs.sigma_clock_s.any():
        late_s += truth.noise * obs.sigma_clock_s * random.standard_normal(count)[obs.night]
    shown_s = instants_of(obs, values) + (late_s - obs.correction_s - truth.clock_s) * keeper.second_s
    shown_s += header.get("personal-equation", 0.0)
    tilt_arcsec = (obs.tilt + error(obs.budget.tilt_arcsec * ARCSEC)) / ARCSEC
    unit = header.get("angles", "dms")
    for i, (cells, (date, time)) in enumerate(zip(planned, keeper.written(shown_s, 4), strict=True)):
        mark = is_mark(cells["target"])
        filled = {
            "hz": format_reading(hz_deg[i], unit, 4),
            "zenith": format_reading(obs.face[i] * zenith_deg[i], unit, 4),
            "tilt": f"{tilt_arcsec[i]:.4f}",
        } | ({"offset": f"{(sideways[i] - hz_miss[i]) / ARCSEC:.4f}"} if mark and obs.clamped[i] else {})
        if "micrometer" in columns:
            turns = obs.face[i] * (upward[i] - zenith_miss[i]) / obs.given["micrometer-value"][i]
            filled |= {"zenith": "", "micrometer": f"{_MIDDLE_TURNS + turns:.7f}"}
        if levelled:
            filled |= _bubble(obs.level_up[i] / ARCSEC / header["level-value"], header.get("level-scale") == "end")
        if not lost[i]:
            cells |= filled | {"date": date} | ({} if mark else {"time": time})
    marks = [
        f"{name} at {format_dms(azimuth_deg(a), 4, marks=False)}"
        for name, a in zip(problem.mark_names, values["mark"], strict=False)
    ]
    note = " ".join([f"SIMULATED readings with seed {seed}.", *(f"Mark {text}." for text in marks)])
    lines = [*((key, value) for key, value, _ in exactly_placed(draft).header), ("note", note)]
    return csv_text(draft.columns, [cells for _, cells in draft.rows], lines)
