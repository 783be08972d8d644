"""A book's rows as arrays, in radians and instants."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Any, Self

import numpy as np

from catalogs.bodies import SUN
from reduction.books.circles import solves_zenith_point
from reduction.books.reticle import level_rise, thread_distances
from reduction.declaration import Method
from reduction.reading.header import APPLIED, PER_SET, WEATHER
from reduction.reading.written import Written
from spherics.presets import PRESETS, Budget
from spherics.refraction import Air
from spherics.units import ARCSEC, DAY_S, DEGREE, Array, wrap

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
    if is_dataclass(first):
        return first.__class__(**each_array(work, *map(vars, alike)))
    if isinstance(first, dict):
        return {name: each_array(work, *(one[name] for one in alike)) for name in first}
    return work(*alike) if isinstance(first, np.ndarray) else first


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
    air: Air
    budget: Budget
    sigma_star: Array
    sigma_clock_s: Array
    timing_s: Array  # one pointing's timing error as the book has it; a method may change that in `budget`
    levelled: Array  # a tilt or the altitude level was read


def book_budget(book: Written, method: Method, sun: bool) -> Budget:
    by_sextant = "double-altitude" in book.draft.columns or "eye-height" in book.header
    default = "sextant" if by_sextant and method.vertical else "sun" if sun and not method.distance else method.preset
    preset = book.header.get("preset", "compass" if book.header.get("circle") == "compass" else default)
    return PRESETS[preset].amended(*(book.header.get(key) for key in SIGMAS))


def reversal_implied(book: Written, method: Method) -> bool:
    """Vertical pairs with no faces can only be means of both positions of the axis."""
    return method.name == "vertical-pairs" and not any(
        {"face", "hz", "angle", "zenith"} & row.cells.keys() for row in book.rows
    )


def read_rows(book: Written, method: Method, rows: Rows, nights: Array, height_m: float, star_sigma: Array) -> Readings:
    header = book.header
    count = len(book.rows)

    def column(name: str, unit: float = 1.0) -> Array:
        return np.array([getattr(row, name) for row in book.rows], float) * unit

    def constant(key: str, otherwise: float = np.nan) -> Array:
        return np.full(count, header[key] * ARCSEC if isinstance(header.get(key), float) else otherwise)

    face = np.where(column("face") < 0, -1.0, 1.0)
    zenith = column("zenith", DEGREE)
    right, up, toward, _ = np.array([row.limb for row in book.rows]).T
    given = {key: constant(key) for key in CONSTANTS}
    if header.get("axis") == "reversed" or reversal_implied(book, method):
        given |= {"collimation": np.zeros(count), "flexure": np.zeros(count)}
    if len(set(face.tolist())) < 2 and "index-error" not in header and _has_index(book):
        given["index-error"] = np.zeros(count)
    air = Air.at(height_m, *map(header.get, WEATHER))
    usual = air.pressure_hpa, air.temperature_c, air.humidity_percent
    pressure, temperature, humidity = (_carried(column(n), rows.tt_s, v) for n, v in zip(WEATHER, usual, strict=True))
    if header.get("refraction") == APPLIED:
        pressure = np.zeros(count)
        given["refraction"] = np.zeros(count)
    budget = book_budget(book, method, set(rows.target.tolist()) - {MARK} == {SUN})
    step_s = book.resolution_s
    budget = budget.amended(None, np.hypot(budget.time_s, step_s / np.sqrt(12) * (step_s >= 1)), None, None)
    hz = np.where(rows.clamped, 0, column("hz", DEGREE) - np.pi * (face < 0))
    unread = np.full(count, np.nan)
    sides = dict(zip(method.sides, (-1, 1), strict=False))
    pointing = np.cumsum(_new_pointings(book)) - 1
    solved = solves_zenith_point(book) and bool(method.vertical)
    return Readings(
        **vars(rows),
        pointing=pointing,
        setup=_setups(rows, hz, nights) if "spread" in method.unknowns else np.zeros(count, int),
        face=face,
        side=np.array([sides.get(row.side, 0) for row in book.rows]),
        limb_right=right,
        limb_up=up,
        limb_toward=toward,
        centred=np.array(["limb" in row.cells and not any(row.limb) for row in book.rows]),
        hz=hz if method.horizontal else unread,
        zenith=_zenith_observed(method, zenith, rows.celestial, rows.set),
        sense=np.array(
            [-1 if "altitude" in r.cells else -0.5 if "double-altitude" in r.cells else 1.0 for r in book.rows]
        ),
        zenith_point=np.nan_to_num(column("zenith_point", DEGREE)) if solved else unread,
        per_set=np.full(count, header.get("zenith-point") == PER_SET),
        thread_up=face * thread_distances(book, method, "horizontal-threads"),
        level_up=level_rise(book, method, pointing, rows.set),
        turns=face * np.nan_to_num(column("micrometer")),
        zenith_read=zenith,
        distance=column("distance", DEGREE) + constant("index-correction", 0) if method.distance else unread,
        tilt=np.nan_to_num(column("tilt", ARCSEC)) + face * constant("pivot-inequality", 0),
        offset=np.nan_to_num(column("offset", ARCSEC)) + face * thread_distances(book, method, "threads"),
        given=given,
        air=Air(pressure, temperature, humidity, height_m),
        budget=Budget(*(np.full(count, sigma, float) for sigma in vars(budget).values())),
        sigma_star=(rows.target >= 0) * constant("sigma-star") if "sigma-star" in header else star_sigma,
        sigma_clock_s=np.full(count, header.get("sigma-clock", 0.0)),
        timing_s=np.full(count, budget.time_s, float),
        levelled=np.bincount(pointing, [bool(row.bubble) or not math.isnan(row.tilt) for row in book.rows])[pointing]
        > 0,
    )


def _has_index(book: Written) -> bool:
    """Whether the header says in some other way where the vertical readings start."""
    return "zenith-point" in book.header or ("index-correction" in book.header and "zenith" not in book.draft.columns)


def _setups(rows: Rows, hz: Array, nights: Array) -> Array:
    """A new one begins on each day whose readings of a mark show that the circle was reset."""
    setup = np.zeros(len(hz), int)
    number = 0
    known: dict[int, float] = {}
    order = np.argsort(nights, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(nights[order])) + 1):
        marks = own[~rows.celestial[own] & ~np.isnan(hz[own])].tolist()
        moved = [abs(wrap(hz[i] - known[rows.mark[i]])) > _RESET for i in marks if rows.mark[i] in known]
        if moved and all(moved):
            number = number + 1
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


def _carried(values: Array, tt_s: Array, default: float) -> Array:
    """Weather read on some rows holds for the others, from the reading nearest in time."""
    read = np.flatnonzero(~np.isnan(values))
    if not len(read):
        return np.full(len(values), default)
    read = read[np.argsort(tt_s[read], kind="stable")]
    nearest = read[np.searchsorted((tt_s[read][1:] + tt_s[read][:-1]) / 2, tt_s)]
    near_enough = np.abs(tt_s - tt_s[nearest]) < DAY_S / 2
    return np.where(np.isnan(values), np.where(near_enough, values[nearest], default), values)
