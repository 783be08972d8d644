"""What is to be adjusted: the observations as arrays, and the unknowns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from catalogs.sky import Sky
from catalogs.topocentric import Station, Tracks
from notation.errors import Fault, note
from reduction.books.book import Book
from reduction.books.line_lengths import lines_to_set_out
from reduction.books.readings import Readings, each_array
from reduction.books.sets_and_nights import in_groups
from reduction.books.station_position import Position
from reduction.method_declaration import Method, UnknownName
from reduction.reading.header_types import NamedAzimuth
from reduction.reading.parsed_book import Written
from spherics.units import Array

Values = dict[UnknownName, Array]  # each family of unknowns as one array


class Slot(NamedTuple):
    """What one column of the adjustment solves for: a whole family of unknowns, or that of one mark, book or setup."""

    name: UnknownName
    which: int | None = None

    @property
    def members(self) -> slice:
        """Its part of the family's array."""
        return slice(None) if self.which is None else slice(self.which, self.which + 1)


@dataclass(frozen=True)
class Unknown:
    title: str
    # The field of Observations that says whose it is; None if all rows share one.
    per: Literal["row", "set", "night", "setup", "book", "mark"] | None = None
    seconds: float = 0.0  # for a time: how many of its unit make a second's error; angles are radians


# In the order of elimination, the finest first. Latitude, longitude and clock are corrections to the book's.
UNKNOWNS: dict[UnknownName, Unknown] = {
    "moment": Unknown("the moment of a pointing", "row", 1.0),
    "zero": Unknown("the circle's zero", "set"),
    "spread": Unknown("the spread of a set's two readings", "set"),
    "almucantar": Unknown("a set's altitude", "set"),
    "set-zenith-point": Unknown("a set's zenith point", "set"),
    "clock": Unknown("the clock correction", "night", 1.0),
    "circle": Unknown("the circle's zero", "setup"),
    "zenith-point": Unknown("the zenith point", "book"),
    "mark": Unknown("a mark's azimuth", "mark"),
    "mark-zenith": Unknown("a mark's altitude", "mark"),
    "latitude": Unknown("the latitude"),
    "longitude": Unknown("the longitude"),
    "collimator": Unknown("the other instrument's collimation"),
    "collimation": Unknown("the collimation"),
    "flexure": Unknown("the flexure"),
    "index-error": Unknown("the index error"),
    "refraction": Unknown("the refraction term"),
    "micrometer-value": Unknown("the micrometer's value"),
    "clock-rate": Unknown("the clock's rate", None, 24.0),
    "pillar-rotation": Unknown("the pillar's rotation"),
    # What the stars add to a deflection that was applied. They have priors, and only the collocation finds them.
    "xi": Unknown("the deflection to the north"),
    "eta": Unknown("the deflection to the east"),
}


@dataclass(kw_only=True)
class Observations(Readings):
    """The readings of all the books, with their sets, marks and pointings numbered through."""

    row: Array
    book: Array
    night: Array
    star_returns: Array  # whether other pointings share the error of its star's place
    days: Array  # from the epoch of the clock correction
    hours: Array  # from the start of the set


@dataclass(kw_only=True)
class Problem:
    method: Method
    books: list[Book]
    position: Position
    obs: Observations
    night_dates: list[str]
    mark_names: list[str]
    known_marks: Array  # whether each mark's azimuth is held fixed; one more, False, serves the rows whose mark is -1
    start: Values
    required: list[UnknownName]
    optional: list[UnknownName]  # solved only where the observations determine them well
    warnings: tuple[Fault, ...] = ()  # about how it was put together
    understood: tuple[str, ...] = ()  # what the method adds to the read-back
    left_out: dict[int, str] = field(default_factory=dict)  # rows that a method's own checks refuse, and why
    _tracks: Tracks | None = None

    @property
    def sky(self) -> Sky:
        return self.books[0].keeper.sky

    @property
    def station(self) -> Station:
        return self.position.station

    @cached_property
    def set_labels(self) -> list[str]:
        return [label for book in self.books for label in book.set_labels]

    @property
    def budget_stated(self) -> bool:
        return all(book.budget_stated for book in self.books)

    @property
    def written(self) -> list[Written]:
        return [book.written for book in self.books]

    @property
    def assumes_a_clock(self) -> bool:
        """Whether a time on the sky was taken as UTC, for want of a named clock."""
        return bool((self.obs.clock_assumed & self.obs.celestial & self.obs.clocked).any())

    def usable_rows(self, keep_all: bool = False) -> Array:
        """All but those that the method's own checks refuse."""
        return ~np.isin(self.obs.row, [] if keep_all else list(self.left_out))

    def copy(self) -> Problem:
        """One that can be changed without harm to this. It shares the tracks, which are costly, while they serve."""
        return replace(
            self,
            _tracks=self.tracks(),
            obs=each_array(np.copy, self.obs),
            start=each_array(np.copy, self.start),
            required=self.required.copy(),
            optional=self.optional.copy(),
            left_out=self.left_out.copy(),
        )

    def part(self, rows: Array) -> Problem:
        """The same problem with only these rows."""
        obs = self.obs.take(rows)
        start: Values = {**self.start, "moment": self.start["moment"][rows]}
        obs.row = np.arange(len(obs.row))
        return replace(self, obs=obs, start=start, _tracks=self._tracks and self._tracks.take(rows))

    def prepared(self) -> Problem:
        """With the method's own checks made and its starting values set. This one stays as it is."""
        steps = dict.fromkeys(book.method.prepare for book in self.books if book.method.prepare)
        problem = self.copy() if steps else self
        for prepare in steps:
            if said := prepare(problem):
                problem = replace(
                    problem.with_warnings(said.warnings), understood=(*problem.understood, *said.understood)
                )
        return problem

    def with_warnings(self, warnings: Iterable[Fault]) -> Problem:
        return replace(self, warnings=(*self.warnings, *warnings))

    def tracks(self, tt_s: Array | None = None) -> Tracks:
        """Every row's path near these instants."""
        tt_s = self.obs.tt_s if tt_s is None else tt_s
        if self._tracks is None or not self._tracks.covers(tt_s) or (self._tracks.targets != self.obs.body).any():
            self._tracks = self.sky.tracks(self.obs.body, tt_s)
        return self._tracks

    def fault(
        self,
        row: int | np.integer[Any],
        statement: str,
        column: str | None = None,
        *,
        cure: str = "",
        kind: str = "row",
    ) -> Fault:
        """A fault or a warning at this row's line."""
        book = self.written[self.obs.book[row]]
        return note(kind, statement, cure, file=book.name, line=int(self.obs.line[row]), column=column)

    def target_name(self, row: int) -> str:
        """As a person says it: a mark by its name alone."""
        written = self.books[self.obs.book[row]].written.rows[int(self.obs.entry[row])]
        return written.mark or written.target

    def rows_by_set(self, among: Array) -> list[Array]:
        """The chosen rows of each set that has any, in the book's order."""
        return in_groups(np.flatnonzero(among), self.obs.set)

    @property
    def needs_laplace(self) -> bool:
        """Whether a geodetic azimuth is wanted."""
        kinds = {line.kind for line in lines_to_set_out(self.written)}
        return bool(self.position.geodetic or self.position.grid or kinds - {"astronomic"})

    def observers(self) -> tuple[list[str], Array]:
        """Their names, and each row's. Unless the books name two, all rows are one observer's."""
        written = [" ".join(book.header.get("observer", "").split()) for book in self.written]
        names = {name.casefold(): name or "not named" for name in reversed(written)}
        if len(names.keys() - {""}) < 2:
            return [""], np.zeros(len(self.obs.row), int)
        in_order = list(dict.fromkeys(name.casefold() for name in written))
        of_books = np.array([in_order.index(name.casefold()) for name in written])
        return [names[key] for key in in_order], of_books[self.obs.book]

    def known_azimuth(self, mark: int) -> NamedAzimuth | None:
        given = (own for book in self.written for own in book.header.get("known-azimuth", ()))
        return next((own for own in given if own.mark.lower() == self.mark_names[mark].lower()), None)

    def mark_hint(self, mark: int) -> float | None:
        """The rough azimuth that a header gives for a mark."""
        hints = [hint for book in self.books for hint in book.azimuths("known-azimuth").items()]
        hints += [hint for book in self.books for hint in book.azimuths("mark-azimuth").items()]
        return next((azimuth for name, azimuth in hints if name in ("", self.mark_names[mark].lower())), None)
