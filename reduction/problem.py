"""What is to be adjusted: the observations as arrays, the unknowns, and a method's declaration."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from catalogs.sky import Sky, Station, Tracks
from catalogs.stars import SUN
from catalogs.timekeeping import Timekeeper
from reduction.books import Book
from reduction.position import Position
from spherics.errors import Fault
from spherics.presets import Budget
from spherics.refraction import Air
from spherics.units import Array

if TYPE_CHECKING:
    from reduction.engine import Solution

MARK = -2  # stands where a star's index would
Values = dict[str, Array]


@dataclass(frozen=True)
class Unknown:
    title: str
    per: str | None = None  # the field of Observations that says whose it is; None if all rows share one
    seconds: float = 0.0  # for a time: how many of its unit make a second's error; angles are radians


# In the order of elimination, the finest first. Latitude, longitude and clock are corrections to the book's.
UNKNOWNS = {
    "moment": Unknown("the moment of a pointing", "row", 1.0),
    "zero": Unknown("the circle's zero", "set"),
    "spread": Unknown("the spread of a set's two readings", "set"),
    "almucantar": Unknown("a set's altitude", "set"),
    "clock": Unknown("the clock correction", "night", 1.0),
    "circle": Unknown("the circle's zero", "book"),
    "mark": Unknown("a mark's azimuth", "mark"),
    "mark-zenith": Unknown("a mark's altitude", "mark"),
    "latitude": Unknown("the latitude"),
    "longitude": Unknown("the longitude"),
    "collimator": Unknown("the other instrument's collimation"),
    "collimation": Unknown("the collimation"),
    "flexure": Unknown("the flexure"),
    "index-error": Unknown("the index error"),
    "refraction": Unknown("the refraction term"),
    "clock-rate": Unknown("the clock's rate", None, 24.0),
    "pillar-rotation": Unknown("the pillar's rotation"),
}


@dataclass(frozen=True)
class Method:
    """Which observations, which unknowns, which checks."""

    name: str
    horizontal: str | None = "read"  # hz: `read`, `clamped` (a set without it lies in one plane), `optional` or None
    vertical: str | None = None  # zenith distances: `read`, `equal` (a set shares one) or None
    distance: bool = False
    timed: bool = True
    overnight: bool = False  # rows with a date and no time stay in one set from one date to the next
    solves: str = ""  # by default: `position`, `clock` or nothing
    unknowns: tuple[str, ...] = ("zero",)
    where_determined: tuple[str, ...] = ("collimation",)
    preset: str = "total-station"
    family: str = ""  # methods of one family can be reduced together, under this name
    prepare: Callable[[Problem], None] | None = None  # checks, and starting values
    report: Callable[[Solution, dict[str, Any]], None] | None = None


@dataclass
class Observations:
    """One element for each row. Radians and seconds; NaN where a reading or a constant is not given."""

    row: Array
    book: Array
    line: Array
    target: Array  # a catalogue index, SUN or MARK
    mark: Array  # -1 for none
    set: Array
    night: Array
    pointing: Array  # shared by the threads of one transit
    tt_s: Array
    second_s: Array
    correction_s: Array  # the clock correction already in tt_s
    local_clock: Array
    days: Array  # from the epoch of the clock correction
    hours: Array  # from the start of the set
    face: Array
    side: Array  # -1 east or first, +1 west or second
    limb_right: Array
    limb_up: Array
    limb_toward: Array
    hz: Array  # less 180° in face II, and 0 where clamped
    clamped: Array
    zenith: Array
    zenith_read: Array  # as in the book, even where the method does not adjust it
    distance: Array
    tilt: Array
    offset: Array
    collimation: Array
    flexure: Array
    index_error: Array
    refraction: Array
    pillar_rotation: Array
    pressure: Array
    temperature: Array
    humidity: Array
    sigma_pointing: Array
    sigma_time: Array
    sigma_circle: Array
    sigma_tilt: Array
    sigma_star: Array

    def take(self, index: Array) -> Observations:
        return Observations(*(getattr(self, f.name)[index] for f in fields(self)))

    @property
    def budget(self) -> Budget:
        return Budget(self.sigma_pointing, self.sigma_time, self.sigma_circle, self.sigma_tilt)

    @property
    def celestial(self) -> Array:
        return self.target != MARK


@dataclass
class Problem:
    method: Method
    books: list[Book]
    position: Position
    sky: Sky
    keepers: list[Timekeeper]
    obs: Observations
    set_labels: list[str]
    night_dates: list[str]
    mark_names: list[str]
    known_marks: Array  # true for each mark whose azimuth is given
    start: Values
    required: list[str]
    optional: list[str]  # solved only where the observations determine them well
    budget_stated: bool
    warnings: list[Fault | str]
    left_out: dict[int, str] = field(default_factory=dict)  # rows that a method's own checks refuse, and why
    _tracks: Tracks | None = None

    @property
    def station(self) -> Station:
        return Station(np.radians(self.position.lat_deg), np.radians(self.position.lon_deg), self.position.height_m)

    def air(self, obs: Observations) -> Air:
        return Air(obs.pressure, obs.temperature, obs.humidity, self.position.height_m)

    def tracks(self, tt_s: Array | None = None) -> Tracks:
        """Every row's path near these instants. A mark's row is given the Sun's, and ignores it."""
        tt_s = self.obs.tt_s if tt_s is None else tt_s
        if self._tracks is None or not self._tracks.covers(tt_s):
            self._tracks = self.sky.tracks(np.maximum(self.obs.target, SUN), tt_s)
        return self._tracks

    def fault(self, row: int | np.integer[Any], message: str, column: str | None = None) -> Fault:
        return Fault(message, self.books[self.obs.book[row]].name, int(self.obs.line[row]), column)

    def target_name(self, row: int) -> str:
        first = sum(len(book.rows) for book in self.books[: self.obs.book[row]])
        return self.books[self.obs.book[row]].rows[row - first].target

    def rows_by_set(self, among: Array) -> list[Array]:
        """The chosen rows of each set that has any, in the book's order."""
        rows = np.flatnonzero(among)
        rows = rows[np.argsort(self.obs.set[rows], kind="stable")]
        return np.split(rows, np.flatnonzero(np.diff(self.obs.set[rows])) + 1) if len(rows) else []

    def mark_hint(self, mark: int) -> float | None:
        """The rough azimuth that a header gives for a mark."""
        for book in self.books:
            for name, degrees in book.header.get("mark-azimuth", ()):
                if name.lower() in ("", self.mark_names[mark].lower()):
                    return float(np.radians(degrees))
        return None
