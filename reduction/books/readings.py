"""A book's rows as arrays, in radians and instants."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from typing import Any, Self

import numpy as np

from catalogs.bodies import SUN
from reduction.books.header import WEATHER
from reduction.books.written import Written
from reduction.declaration import Method
from spherics.presets import PRESETS, Budget
from spherics.refraction import Air
from spherics.units import ARCSEC, DAY_S, DEGREE, Array

MARK = -99  # stands where a star's index would
SIGMAS = ("sigma-pointing", "sigma-time", "sigma-circle", "sigma-tilt")
CONSTANTS = ("collimation", "flexure", "index-error", "refraction", "pillar-rotation", "instrument-azimuth")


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
    face: Array
    side: Array  # -1 for the first of the method's two sides, +1 for the second, or 0
    limb_right: Array
    limb_up: Array
    limb_toward: Array
    centred: Array  # the book says that it was the centre
    hz: Array  # less 180° in face II, and 0 where clamped
    zenith: Array
    sense: Array  # -1 where the circle gives altitudes, so that its index error counts the other way
    zenith_read: Array  # as in the book, even where the method does not adjust it
    distance: Array
    tilt: Array
    offset: Array
    given: dict[str, Array]  # the header's CONSTANTS
    air: Air
    budget: Budget
    sigma_star: Array
    sigma_clock_s: Array


def book_budget(book: Written, method: Method, sun: bool) -> Budget:
    default = "sun" if sun and not method.distance else method.preset
    preset = book.header.get("preset", "compass" if book.header.get("circle") == "compass" else default)
    return PRESETS[preset].amended(*(book.header.get(key) for key in SIGMAS))


def reversal_implied(book: Written, method: Method) -> bool:
    """Vertical pairs with no faces can only be means of both positions of the axis."""
    return method.name == "vertical-pairs" and not any(row.face or "hz" in row.cells for row in book.rows)


def read_rows(book: Written, method: Method, rows: Rows, height_m: float, star_sigma: Array) -> Readings:
    header, count = book.header, len(book.rows)

    def column(name: str, unit: float = 1.0) -> Array:
        return np.array([getattr(row, name) for row in book.rows], float) * unit

    def constant(key: str, otherwise: float = np.nan) -> Array:
        return np.full(count, header[key] * ARCSEC if isinstance(header.get(key), float) else otherwise)

    face, zenith = np.where(column("face") < 0, -1.0, 1.0), column("zenith", DEGREE)
    right, up, toward = np.array([row.limb for row in book.rows]).T
    given = {key: constant(key) for key in CONSTANTS}
    if header.get("axis") == "reversed" or reversal_implied(book, method):
        given |= {"collimation": np.zeros(count), "flexure": np.zeros(count)}
    air = Air.at(height_m, *map(header.get, WEATHER))
    usual = air.pressure_hpa, air.temperature_c, air.humidity_percent
    pressure, temperature, humidity = (_carried(column(n), rows.tt_s, v) for n, v in zip(WEATHER, usual, strict=True))
    budget = book_budget(book, method, set(rows.target.tolist()) - {MARK} == {SUN})
    step_s = book.resolution_s
    budget = budget.amended(None, np.hypot(budget.time_s, step_s / np.sqrt(12) * (step_s >= 1)), None, None)
    hz, unread = np.where(rows.clamped, 0, column("hz", DEGREE) - np.pi * (face < 0)), np.full(count, np.nan)
    sides = dict(zip(method.sides, (-1, 1), strict=False))
    return Readings(
        **vars(rows),
        pointing=np.cumsum(_new_pointings(book)) - 1,
        face=face,
        side=np.array([sides.get(row.side, 0) for row in book.rows]),
        limb_right=right,
        limb_up=up,
        limb_toward=toward,
        centred=np.array(["limb" in row.cells and not any(row.limb) for row in book.rows]),
        hz=hz if method.horizontal else unread,
        zenith=_zenith_observed(method, zenith, rows.celestial, rows.set),
        sense=np.array([-1 if "altitude" in row.cells else 1 for row in book.rows]),
        zenith_read=zenith,
        distance=column("distance", DEGREE) + constant("index-correction", 0) if method.distance else unread,
        tilt=np.nan_to_num(column("tilt", ARCSEC)) + face * constant("pivot-inequality", 0),
        offset=np.nan_to_num(column("offset", ARCSEC)),
        given=given,
        air=Air(pressure, temperature, humidity, height_m),
        budget=Budget(*(np.full(count, sigma, float) for sigma in vars(budget).values())),
        sigma_star=(rows.target >= 0) * constant("sigma-star") if "sigma-star" in header else star_sigma,
        sigma_clock_s=np.full(count, header.get("sigma-clock", 0.0)),
    )


def _new_pointings(book: Written) -> list[bool]:
    """False for a row that only times a further thread of the pointing above it."""
    keys = [
        (row.set, row.target, row.face, row.date, row.cells.get("hz")) if row.thread else row.line for row in book.rows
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
