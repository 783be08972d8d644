"""Fills a planned field book with the readings that the model predicts, and with the errors of the book's budget."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from catalogs import event_times
from catalogs.bodies import SUN
from catalogs.clock_readings import Stamp
from catalogs.sky import Sky
from notation.angles import format_dms, format_hemisphere, format_reading
from notation.csv_text import csv_text
from notation.errors import StarpairError, note
from notation.fieldbook_keys import is_mark
from reduction.adjustment.linearised_equations import HZ, ZENITH, Equations
from reduction.adjustment.observation_model import Sight, evaluate, instants_of
from reduction.adjustment.problem import Problem, Values
from reduction.books.planned_book import filled_columns
from reduction.books.readings import book_budget
from reduction.method_declaration import UnknownName
from reduction.pipeline import assembled, checked, interpreted
from reduction.reading.header_types import Header
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import holds_reading
from reduction.reading.raw_book import Draft, Row
from spherics.triangle import place_partials
from spherics.units import ARCSEC, DEGREE, Array, Real, azimuth_deg

_TILT_ARCSEC = 1.5  # how far the axis really is from level
_OFF_THE_SECOND_S = 0.25  # or faultless times would seem to be written to the whole second
_MIDDLE_TURNS = 20.0  # the micrometer's reading in the middle of the field
_PLACEHOLDERS = {"hz": "0.000000°", "zenith": "90.000000°", "offset": "0", "micrometer": "0"}  # of no coarse circle


@dataclass(frozen=True)
class Truth:
    """How the world differs from the header. None leaves a coordinate as the header and its geoid have it."""

    lat_deg: float | None = None
    lon_deg: float | None = None
    clock_s: float = 0.0
    collimation_arcsec: float = 0.0
    flexure_arcsec: float = 0.0
    noise: float = 1.0  # a multiple of the budget


class _Errors(NamedTuple):
    """Of each row, in radians of its two circles."""

    sideways: Array
    upward: Array


class _Simulated(NamedTuple):
    """Each row's readings."""

    hz_deg: Array
    zenith_deg: Array
    offset_arcsec: Array
    turns: Array
    tilt_arcsec: Array
    times: list[Stamp]  # date and time, on the book's clock


def _planned_rows(draft: Draft) -> list[Row]:
    if any(holds_reading(cells) for _, cells in draft.rows):
        cure = "Simulate a blank book from 'starpair plan --out'."
        raise StarpairError(note("input", "It already holds readings.", cure, file=draft.name))
    planned = [row for row in draft.rows if "planned" in row.cells]
    if not planned:
        cure = "Simulate a book from 'starpair plan --out'."
        raise StarpairError(note("input", "It has no planned times.", cure, file=draft.name))
    return planned


def _provisional(draft: Draft, planned: list[Row]) -> Written:
    """The planned rows as a book that can be assembled: timed as planned, with placeholders for the readings."""
    columns = filled_columns(draft)
    placeholders = {column: text for column, text in _PLACEHOLDERS.items() if column in columns}
    rows = []
    for line, cells in planned:
        undated = {column: text for column, text in cells.items() if column != "date"}
        rows.append(Row(line, undated | placeholders | {"time": cells["planned"]}))
    on_utc = [entry for entry in draft.header if entry.key not in ("clock", "solve", "personal-equation")]
    scratch = replace(draft, header=on_utc, rows=rows, columns=[*draft.columns, "time"])
    return interpreted(scratch)


def _true_values(problem: Problem, truth: Truth, random: np.random.Generator) -> Values:
    """The unknowns as they really are. Circle zeros, and marks that the header says nothing of, lie anywhere."""
    obs = problem.obs
    method = problem.method
    station = problem.station
    values = {name: value.copy() for name, value in problem.start.items()}
    place = problem.tracks().place(obs.tt_s, station)
    every_row = np.ones(len(obs.row), bool)
    first_stars = np.array([rows[obs.celestial[rows].argmax()] for rows in problem.rows_by_set(every_row)])

    if method.vertical == "equal" and "zenith" not in filled_columns(problem.written[0].draft):
        seen = obs.air.apparent(place.zenith)
        midway = np.bincount(obs.set, seen) / np.bincount(obs.set)
        values["almucantar"][:] = midway if method.meridian else seen[first_stars]
    if not obs.clamped.any():
        name: UnknownName = "circle" if "circle" in problem.required else "zero"
        zeros = 1 if method.solves == "position" else len(values[name])  # for a position, the circle stays put
        values[name][:] = random.uniform(0, 2 * np.pi, zeros)
    elif not method.clamped_in_meridian:
        values["zero"][:] = place.azimuth[first_stars]
    for mark in np.flatnonzero(~problem.known_marks[:-1]).tolist():
        hint = problem.mark_hint(mark)
        values["mark"][mark] = random.uniform(0, 2 * np.pi) if hint is None else hint

    lat_deg, lon_deg = problem.position.expected
    values["latitude"][0] = (lat_deg if truth.lat_deg is None else truth.lat_deg) * DEGREE - station.lat
    values["longitude"][0] = (lon_deg if truth.lon_deg is None else truth.lon_deg) * DEGREE - station.lon
    values["collimation"][0] = truth.collimation_arcsec * ARCSEC
    values["flexure"][0] = truth.flexure_arcsec * ARCSEC
    return values


class _Observer:
    """Observes a problem's rows once. The order in which errors are drawn is part of what a seed means."""

    def __init__(self, problem: Problem, columns: set[str], truth: Truth, seed: int | None) -> None:
        self.problem = problem
        self.obs = problem.obs
        self.count = len(problem.obs.row)
        self.columns = columns
        self.truth = truth
        self.random = np.random.default_rng(seed)
        self.values = _true_values(problem, truth, self.random)

    def _error(self, sigma: Real) -> Array:
        return self.truth.noise * sigma * self.random.standard_normal(self.count)

    def _true_tilt(self, column: str) -> Array:
        """A level that is read has something to show."""
        return self._error(_TILT_ARCSEC * ARCSEC if column in self.columns else 0.0)

    def _star_errors(self, sight: Sight) -> tuple[Array, Array]:
        """On the sky, to the right and downward. A star's error is the same each time that it is observed."""
        _, star = np.unique(self.obs.target, return_inverse=True)
        across_and_along = (
            self.truth.noise * self.obs.sigma_star * self.random.standard_normal((2, self.count))[:, star]
        )
        azimuth, zenith, _ = sight.centre
        lat = self.problem.station.lat
        per_right = place_partials(azimuth, zenith, lat, per_azimuth=np.sin(sight.zenith), per_zenith=0)
        per_down = place_partials(azimuth, zenith, lat, per_azimuth=0, per_zenith=1)
        return (across_and_along * per_right).sum(axis=0), (across_and_along * per_down).sum(axis=0)

    def _pointing_errors(self, sight: Sight) -> _Errors:
        """By the budget of `spherics/pointing_errors.py`, all but the timing."""
        budget = self.obs.budget
        star_right, star_down = self._star_errors(sight)
        sideways = (self._error(budget.pointing_arcsec * ARCSEC) + star_right) / np.sin(sight.zenith)
        sideways += self._error(np.where(self.obs.clamped, 0.0, budget.circle_arcsec * ARCSEC))
        if "tilt" not in self.columns:
            sideways += self._error(budget.tilt_arcsec * ARCSEC) / np.tan(sight.zenith)

        self.obs.level_up = self._true_tilt("level-front")
        circle_arcsec = budget.circle_arcsec if "zenith" in self.columns else 0.0
        sigma_arcsec = np.sqrt(budget.pointing_arcsec**2 + budget.tilt_arcsec**2 + circle_arcsec**2)
        return _Errors(sideways, self._error(sigma_arcsec * ARCSEC) + star_down)

    def _by_row(self, equations: Equations, kind: int, values: Array) -> Array:
        found = np.full(self.count, np.nan)
        found[equations.row[equations.kind == kind]] = values[equations.kind == kind]
        return found

    def _moments_s(self, errors: _Errors) -> Array:
        """Where the instrument waits for the star, how much later than planned that meets the thread; NaN if never."""
        on_almucantar = self.values["almucantar"].any() and not self.problem.method.meridian
        kind = ZENITH if on_almucantar else HZ
        error = errors.upward if on_almucantar else errors.sideways
        waits = self.obs.celestial & (self.obs.clamped | on_almucantar)

        def step_s(moment_s: Array) -> Array:
            equations = evaluate(self.problem, {**self.values, "moment": moment_s})
            miss = self._by_row(equations, kind, equations.misclosure)
            rate = self._by_row(equations, kind, equations.partials["moment"])
            return np.where(waits, (miss - error) / rate, 0)

        return event_times.settle(step_s, np.zeros(self.count))

    def _times(self, header: Header) -> list[Stamp]:
        """The error that `sigma-clock` states is the same through a night."""
        obs = self.obs
        (book,) = self.problem.books
        true_lon = self.problem.station.lon + self.values["longitude"][0]
        keeper = replace(book.keeper, clock=header.get("clock", book.written.clock), lon=true_lon)
        late_s = self._error(book_budget(book.written, book.method, sun=bool((obs.target == SUN).any())).time_s)
        if obs.sigma_clock_s.any():
            late_s += self.truth.noise * obs.sigma_clock_s * self.random.standard_normal(self.count)[obs.night]
        shown_s = instants_of(obs, self.values) + (late_s - obs.correction_s - self.truth.clock_s) * keeper.second_s
        return keeper.written(shown_s + header.get("personal-equation", 0.0), 4)

    def observe(self, header: Header) -> tuple[_Simulated, Array]:
        """The readings, and which rows' stars never came. A placeholder less its misclosure is the true reading."""
        obs = self.obs
        obs.tilt = self._true_tilt("tilt")
        sight = Sight(self.problem, self.values)
        errors = self._pointing_errors(sight)
        obs.zenith_read[~obs.celestial] = np.nan
        moments_s = self._moments_s(errors)
        is_on_a_second = (
            (moments_s == 0) & self.problem.method.exact_times & (self.problem.written[0].resolution_s >= 1)
        )
        self.values["moment"] = np.where(is_on_a_second, _OFF_THE_SECOND_S, np.nan_to_num(moments_s))

        equations = evaluate(self.problem, self.values)
        hz_miss = self._by_row(equations, HZ, equations.misclosure)
        zenith_miss = self._by_row(equations, ZENITH, equations.misclosure)
        zenith = np.where(np.isnan(zenith_miss), sight.zenith, obs.zenith - zenith_miss)
        half_turn = np.where(obs.face < 0, np.pi, 0.0)
        screw = obs.given["micrometer-value"] if "micrometer" in self.columns else np.nan
        times = self._times(header)
        readings = _Simulated(
            hz_deg=azimuth_deg(obs.hz - hz_miss + errors.sideways + half_turn),
            zenith_deg=obs.face * (zenith + errors.upward) / DEGREE,
            offset_arcsec=(errors.sideways - hz_miss) / ARCSEC,
            turns=_MIDDLE_TURNS + obs.face * (errors.upward - zenith_miss) / screw,
            tilt_arcsec=(obs.tilt + self._error(obs.budget.tilt_arcsec * ARCSEC)) / ARCSEC,
            times=times,
        )
        return readings, np.isnan(moments_s)


def _bubble(rise: float, header: Header) -> dict[str, str]:
    """Its ends, 20 divisions apart."""
    divisions = rise / ARCSEC / header["level-value"]
    if header.get("level-scale") == "end":
        return {"level-front": f"{30 + divisions:.5f}", "level-back": f"{10 + divisions:.5f}"}
    return {"level-front": f"{10 + divisions:.5f}", "level-back": f"{10 - divisions:.5f}"}


def _exactly_placed(draft: Draft, book: Written) -> Draft:
    """Readings that are made for the header's position make it exact, however few its digits."""
    exact = {}
    for key, letters in (("latitude", "NS"), ("longitude", "EW")):
        if (degrees := book.number(key)) is not None:
            exact[key] = format_hemisphere(degrees, letters, 4, marks=False)
    return replace(draft, header=[entry._replace(text=exact.get(entry.key, entry.text)) for entry in draft.header])


def simulate(draft: Draft, sky: Sky, truth: Truth, seed: int | None) -> str:
    """The filled book as CSV. A spare, which has no planned time, stays blank."""
    of_the_header = interpreted(replace(draft, rows=[]))
    header = of_the_header.header
    draft = replace(of_the_header.draft, rows=[Row(line, dict(cells)) for line, cells in draft.rows])  # to be filled
    planned = _planned_rows(draft)
    problem = assembled(checked([_provisional(draft, planned)], sky))
    columns = filled_columns(draft)
    observer = _Observer(problem, columns, truth, seed)
    readings, is_lost = observer.observe(header)

    unit = header.get("angles", "dms")
    for i, (_, cells) in enumerate(planned):
        if is_lost[i]:
            continue
        cells["date"], time = readings.times[i]
        cells["hz"] = format_reading(readings.hz_deg[i], unit, 4)
        cells["tilt"] = f"{readings.tilt_arcsec[i]:.4f}"
        if "micrometer" in columns:
            cells["micrometer"] = f"{readings.turns[i]:.7f}"
        else:
            cells["zenith"] = format_reading(readings.zenith_deg[i], unit, 4)
        if "level-front" in columns:
            cells.update(_bubble(problem.obs.level_up[i], header))
        if not is_mark(cells["target"]):
            cells["time"] = time
        elif problem.obs.clamped[i]:
            cells["offset"] = f"{readings.offset_arcsec[i]:.4f}"

    remarks = [f"SIMULATED readings with seed {seed}."]
    for name, azimuth in zip(problem.mark_names, observer.values["mark"], strict=False):
        remarks.append(f"Mark {name} at {format_dms(azimuth_deg(azimuth), 4, marks=False)}.")
    lines = [(key, text) for key, text, _ in _exactly_placed(draft, of_the_header).header]
    return csv_text(draft.columns, [cells for _, cells in draft.rows], [*lines, ("note", " ".join(remarks))])
