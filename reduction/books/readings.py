"""A book's rows as arrays, in radians and instants."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Any, Self

import numpy as np

from catalogs.bodies import SUN
from reduction.books.face_and_zenith import solves_zenith_point
from reduction.books.reticle import level_rise, thread_distances
from reduction.books.sets_and_nights import in_groups, nearest
from reduction.method_declaration import Method
from reduction.reading.header_types import APPLIED, PER_SET
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import CENTRE, VERTICAL, Pointing
from spherics.instrument_sigmas import PRESETS, InstrumentSigmas
from spherics.refraction import Air
from spherics.units import ARCSEC, DAY_S, DEGREE, Array, Real, wrap

MARK = -99  # stands where a star's index would
SIGMAS = ("sigma-pointing", "sigma-time", "sigma-circle", "sigma-tilt")
CONSTANTS = (
    "collimation",
    "flexure",
    "index-error",
    "refraction",
    "pillar-rotation",
    "instrument-azimuth",
    "micrometer-value",
)
_RESET = 3 * DEGREE / 60  # a mark's readings differ by less than this while the circle stays put


def each_array(work: Callable[..., Array], *alike: Any) -> Any:
    """Applies `work` to every array in records or dictionaries of one shape."""
    first = alike[0]
    if isinstance(first, np.ndarray):
        return work(*alike)
    if isinstance(first, dict):
        return {name: each_array(work, *[one[name] for one in alike]) for name in first}
    return first.__class__(**each_array(work, *map(vars, alike))) if is_dataclass(first) else first


@dataclass(frozen=True)
class RowAir(Air):
    """With a value for each row."""

    pressure_hpa: Array
    temperature_c: Array
    humidity_percent: Array


@dataclass(frozen=True)
class RowSigmas(InstrumentSigmas):
    """With a value for each row."""

    pointing_arcsec: Array
    time_s: Array
    circle_arcsec: Array
    tilt_arcsec: Array


@dataclass(kw_only=True)
class Rows:
    """One element for each row: what was pointed at, when, and among which others."""

    line: Array
    entry: Array  # its place among the book's rows
    target: Array  # a catalogue index, a body's, or MARK
    mark: Array  # -1 for none
    set: Array
    tt_s: Array
    timed: Array  # whether that is a written or a planned time, and not merely the date's
    clocked: Array  # whether it is a written one
    clock_assumed: Array  # whether that is taken as UTC, since neither its book nor the time itself names a clock
    second_s: Array
    correction_s: Array  # the clock correction already in tt_s
    local_clock: Array
    clamped: Array  # the horizontal circle was never read in this set
    on_meridian: Array  # its instant is that of a meridian passage, whatever the clock and the longitude

    def take(self, index: Array) -> Self:
        taken: Self = each_array(lambda values: values[index], self)
        return taken

    @property
    def celestial(self) -> Array:
        return self.target != MARK

    def on_the_sky(self, values: Array) -> Array:
        """These values, with zero in each mark's row."""
        return np.where(self.celestial, values, 0)

    @property
    def body(self) -> Array:
        """The target whose track a row is given. A mark's is the Sun's, which it ignores."""
        return np.where(self.celestial, self.target, SUN)


@dataclass(kw_only=True)
class Readings(Rows):
    """And what was read. Radians; NaN where a reading or a constant is not given."""

    pointing: Array  # shared by the threads of one transit
    setup: Array  # shared by the rows that have one circle zero, in a method that keeps it from set to set
    face: Array
    side: Array  # -1 for the first of the method's two sides, +1 for the second, or 0
    limb_right: Array
    limb_up: Array
    limb_toward: Array
    centred: Array  # the book says that it was the centre
    hz: Array  # less 180° in face II, and 0 where clamped
    zenith: Array
    sense: Array  # what an error of the reading does to the zenith distance: -1 for an altitude, -½ for a double one
    zenith_point: Array  # a rough one, where it is solved for
    per_set: Array  # whether that is done for each set
    thread_up: Array  # above the middle thread
    level_up: Array  # of the telescope, above its setting
    turns: Array  # of the micrometer, counted as in face I
    zenith_read: Array  # as in the book, even where the method does not adjust it
    distance: Array
    tilt: Array
    offset: Array
    given: dict[str, Array]  # the header's CONSTANTS
    air: RowAir
    budget: RowSigmas
    sigma_star: Array
    sigma_clock_s: Array
    timing_s: Array  # one pointing's timing error as the book has it; a method may change that in `budget`
    tilt_read: Array
    level_read: Array  # the altitude level

    @property
    def zenith_circle_read(self) -> Array:
        """False in a set at one altitude that was not read, where `zenith` is 0."""
        return self.zenith != 0


def _default_preset(book: Written, method: Method, sun: bool) -> str:
    if book.header.get("circle") == "compass":
        return "compass"
    if method.vertical and ("double-altitude" in book.draft.columns or "eye-height" in book.header):
        return "sextant"
    return "sun" if sun and not method.distance else method.preset


def book_budget(book: Written, method: Method, sun: bool) -> InstrumentSigmas:
    preset = book.header.get("preset") or _default_preset(book, method, sun)
    return PRESETS[preset].amended(*(book.number(key) for key in SIGMAS))


def reversal_implied(book: Written, method: Method) -> bool:
    """Where the telescope is plunged, times with no faces can only be means of both positions of the axis."""
    return method.plunged and not any({"face", "hz", "angle", "zenith"} & row.cells.keys() for row in book.rows)


def _column(book: Written, name: str) -> Array:
    return np.array([getattr(row, name) for row in book.rows], float)


def _small_angle(book: Written, key: str, otherwise: float) -> float:
    arcsec = book.number(key)
    return otherwise if arcsec is None else arcsec * ARCSEC


def _given_constants(book: Written, method: Method, face: Array) -> dict[str, Array]:
    """NaN for one that the header leaves open."""
    given = {key: _small_angle(book, key, np.nan) for key in CONSTANTS}
    if book.header.get("axis") == "reversed" or reversal_implied(book, method):
        given["collimation"] = 0.0
        given["flexure"] = 0.0
    if len(set(face.tolist())) < 2 and "index-error" not in book.header and _has_index(book):
        given["index-error"] = 0.0
    if book.header.get("refraction") == APPLIED:
        given["refraction"] = 0.0
    return {key: np.full(len(face), value) for key, value in given.items()}


def _air(book: Written, tt_s: Array, height_m: float) -> RowAir:
    """Readings that are free of refraction already are taken to have been made in no air."""
    usual = Air.at(height_m, book.number("pressure"), book.number("temperature"), book.number("humidity"))
    pressure = _carried(_column(book, "pressure"), tt_s, usual.pressure_hpa)
    temperature = _carried(_column(book, "temperature"), tt_s, usual.temperature_c)
    humidity = _carried(_column(book, "humidity"), tt_s, usual.humidity_percent)
    if book.header.get("refraction") == APPLIED:
        pressure = np.zeros(len(tt_s))
    return RowAir(pressure, temperature, humidity, height_m)


def columns_read(method: Method) -> list[str]:
    """Those of the circles that it adjusts. Where stars are timed at one altitude, that is a setting, and exact."""
    is_vertical_read = method.vertical == "read" or (method.vertical and method.needs)
    kinds = {("hz", "angle"): method.horizontal, VERTICAL: is_vertical_read, ("distance",): method.distance}
    return [column for columns, is_read in kinds.items() if is_read for column in columns]


def _budget(book: Written, method: Method, rows: Rows) -> RowSigmas:
    """Times that are written to the second, or coarser, have the error of that rounding too: the step over √12.

    A circle's error holds its usual rounding, and is no less than that of the readings as they are written.
    """
    budget = book_budget(book, method, sun=set(rows.target.tolist()) - {MARK} == {SUN})
    rounding_s = book.resolution_s / np.sqrt(12) if book.resolution_s >= 1 else 0.0
    steps_deg = [book.column_steps.get(column, 0.0) for column in columns_read(method)]
    circle_arcsec = max(budget.circle_arcsec, 3600 * max(steps_deg, default=0.0) / np.sqrt(12))
    errors = budget.pointing_arcsec, np.hypot(budget.time_s, rounding_s), circle_arcsec, budget.tilt_arcsec
    return RowSigmas(*(np.full(len(book.rows), sigma, float) for sigma in errors))


def _sense(row: Pointing) -> float:
    if "altitude" in row.cells:
        return -1.0
    return -0.5 if "double-altitude" in row.cells else 1.0


def read_rows(book: Written, method: Method, rows: Rows, nights: Array, height_m: float, star_sigma: Array) -> Readings:
    """`nights` holds the start of each row's night, and `star_sigma` the catalogue's error of each row's star."""
    count = len(book.rows)
    unread = np.full(count, np.nan)
    face = np.where(_column(book, "face") < 0, -1.0, 1.0)
    half_turn = np.where(face < 0, np.pi, 0.0)
    hz = np.where(rows.clamped, 0, _column(book, "hz") * DEGREE - half_turn)
    zenith = _column(book, "zenith") * DEGREE
    distance = _column(book, "distance") * DEGREE + _small_angle(book, "index-correction", 0.0)
    tilt = np.nan_to_num(_column(book, "tilt") * ARCSEC) + face * _small_angle(book, "pivot-inequality", 0.0)
    offset = np.nan_to_num(_column(book, "offset") * ARCSEC) + face * thread_distances(book, method, "threads")
    limb_right, limb_up, limb_toward, _ = np.array([row.limb for row in book.rows]).T
    sides = dict(zip(method.sides, (-1, 1), strict=False))
    pointing = np.cumsum(_new_pointings(book)) - 1
    seeks_zenith_point = solves_zenith_point(book) and method.vertical
    if "sigma-star" in book.header:
        star_sigma = np.where(rows.target >= 0, book.header["sigma-star"] * ARCSEC, 0.0)
    budget = _budget(book, method, rows)
    return Readings(
        **vars(rows),
        pointing=pointing,
        setup=_setups(rows, hz, nights) if method.spans_a_passage else np.zeros(count, int),
        face=face,
        side=np.array([sides.get(row.side, 0) for row in book.rows]),
        limb_right=limb_right,
        limb_up=limb_up,
        limb_toward=limb_toward,
        centred=np.array(["limb" in row.cells and row.limb == CENTRE for row in book.rows]),
        hz=hz if method.horizontal else unread,
        zenith=_zenith_observed(method, zenith, rows.celestial, rows.set),
        sense=np.array([_sense(row) for row in book.rows]),
        zenith_point=np.nan_to_num(_column(book, "zenith_point") * DEGREE) if seeks_zenith_point else unread,
        per_set=np.full(count, book.header.get("zenith-point") == PER_SET),
        thread_up=face * thread_distances(book, method, "horizontal-threads"),
        level_up=level_rise(book, method, pointing, rows.set),
        turns=face * np.nan_to_num(_column(book, "micrometer")),
        zenith_read=zenith,
        distance=distance if method.distance else unread,
        tilt=tilt,
        offset=offset,
        given=_given_constants(book, method, face),
        air=_air(book, rows.tt_s, height_m),
        budget=budget,
        sigma_star=star_sigma,
        sigma_clock_s=np.full(count, book.header.get("sigma-clock", 0.0)),
        timing_s=budget.time_s.copy(),
        tilt_read=np.bincount(pointing, [not math.isnan(row.tilt) for row in book.rows])[pointing] > 0,
        level_read=np.bincount(pointing, [bool(row.bubble) for row in book.rows])[pointing] > 0,
    )


def _has_index(book: Written) -> bool:
    """Whether the header says in some other way where the vertical readings start."""
    return "zenith-point" in book.header or ("index-correction" in book.header and "zenith" not in book.draft.columns)


def _setups(rows: Rows, hz: Array, nights: Array) -> Array:
    """A new one begins on each day whose readings of a mark show that the circle was reset."""
    setup = np.zeros(len(hz), int)
    number = 0
    known: dict[int, float] = {}
    for own in in_groups(np.arange(len(hz)), nights):
        marks = own[~rows.celestial[own] & ~np.isnan(hz[own])].tolist()
        moved = [abs(wrap(hz[i] - known[rows.mark[i]])) > _RESET for i in marks if rows.mark[i] in known]
        if moved and all(moved):
            number += 1
            known = {}
        setup[own] = number
        known = {rows.mark[i]: hz[i] for i in marks} | known
    return setup


def _new_pointings(book: Written) -> list[bool]:
    """False for a row that only times a further thread of the pointing above it."""
    keys = [
        (row.set, row.target, row.face, row.date, row.cells.get("hz")) if row.thread else i
        for i, row in enumerate(book.rows)
    ]
    return [True, *(a != b for a, b in itertools.pairwise(keys))]


def _zenith_observed(method: Method, zenith: Array, celestial: Array, sets: Array) -> Array:
    """What the zenith equation observes. In a set at one unread altitude, that is zero for every row."""
    if method.vertical == "equal":
        unread = np.bincount(sets, celestial & np.isnan(zenith)) > 0
        zenith = np.where(unread[sets], 0.0, zenith)
    return np.where(celestial & bool(method.vertical), zenith, np.nan)


def _carried(values: Array, tt_s: Array, default: Real) -> Array:
    """Weather read on some rows holds for the others, from the reading nearest in time."""
    read = np.flatnonzero(~np.isnan(values))
    if not len(read):
        return np.full(len(values), default)
    read = read[np.argsort(tt_s[read], kind="stable")]
    source = read[nearest(tt_s[read], tt_s)]
    near_enough = np.abs(tt_s - tt_s[source]) < DAY_S / 2
    return np.where(np.isnan(values), np.where(near_enough, values[source], default), values)
