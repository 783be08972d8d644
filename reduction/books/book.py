"""The checked book. All the faults of all the books are reported at once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from catalogs.bodies import SUN
from catalogs.clock_readings import Timekeeper
from catalogs.geoid import FindGeoid
from catalogs.sky import Sky
from catalogs.topocentric import Station
from notation.dates import TimeOfDay
from notation.errors import Fault, StarpairError
from reduction.books import compatibility, completeness, line_lengths, meridian_times, unit_checks, unused_inputs
from reduction.books.ambiguities import choose_stars, settled
from reduction.books.clock_checks import ClockCheck, Instants, row_instants
from reduction.books.misfiled_rows import misfiled
from reduction.books.readings import MARK, SIGMAS, Readings, Rows, read_rows
from reduction.books.sets_and_nights import group_sets, with_neighbours
from reduction.books.station_position import Position, read_position
from reduction.method_declaration import Method, UnknownName, method_named
from reduction.reading.header_types import SOLVE
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import Pointing
from spherics.units import DAY_S, DEGREE, Array

_SOLVABLE: tuple[UnknownName, ...] = (
    "collimation", "flexure", "index-error", "refraction", "clock-rate", "pillar-rotation", "micrometer-value",
)  # fmt: skip
_EARLIEST_BY_DAY_S = 5 * 3600  # after local noon: see `_placed`


@dataclass(frozen=True, kw_only=True)
class Book:
    """Radians and instants. `written` is kept for messages and reports, which speak in the observer's own terms."""

    written: Written
    method: Method
    position: Position
    keeper: Timekeeper
    readings: Readings
    solved: frozenset[UnknownName]  # which of latitude, longitude, clock and the constants it asks for
    set_labels: list[str]
    set_nights: Array  # the start of each set's date
    mark_names: list[str]
    epoch_s: float  # when the header's clock correction holds
    clock_checks: list[ClockCheck]
    misfiled: list[Fault]
    idle_keys: frozenset[str]  # those that can have no effect, given or not
    azimuth_turn: float = 0.0  # added to the header's azimuths, by an alternative hypothesis

    def azimuths(self, key: Literal["known-azimuth", "mark-azimuth"]) -> dict[str, float]:
        """The header's `known-azimuth` or `mark-azimuth` of each mark, by its name in lower case."""
        return {
            name.lower(): degrees * DEGREE + self.azimuth_turn for name, degrees, _ in self.written.header.get(key, ())
        }

    def check_age_s(self, tt_s: Array) -> Array:
        """How long before or after these instants the clock's correction was known; infinite if it never was."""
        known_s = np.array([check.tt_s for check in self.clock_checks])
        return np.asarray(np.abs(tt_s[:, None] - known_s).min(axis=1, initial=np.inf))

    @property
    def mark_zenith(self) -> float | None:
        header = self.written.header
        return (90 - header["mark-altitude"]) * DEGREE if "mark-altitude" in header else None

    @property
    def clock_keys(self) -> str:
        """The same for books that say the same of their clocks."""
        keys = ("clock-correction", "clock-rate", "clock-check")
        return repr([self.keeper.clock.name, *map(self.written.header.get, keys)])

    @property
    def rate_given(self) -> bool:
        return self.written.number("clock-rate") is not None

    @property
    def clockwise(self) -> int:
        """What turns a direction into a reading of its horizontal circle: +1 or -1."""
        return -1 if self.written.header.get("circle") == "anticlockwise" else 1

    @property
    def compass(self) -> bool:
        return self.written.header.get("circle") == "compass"

    @property
    def budget_stated(self) -> bool:
        return any(key in self.written.header for key in ("preset", *SIGMAS))


def _raise_faults(books: list[Written]) -> None:
    if faults := [fault for book in books for fault in sorted(book.draft.faults, key=lambda fault: fault.line or 0)]:
        may_be_garbled = not all(fault.statement.isascii() for fault in faults)
        encodings = [own for book in books for own in book.draft.warnings if own.kind == "encoding"]
        raise StarpairError(*(encodings if may_be_garbled else ()), *faults)


def _method(book: Written, methods: Mapping[str, Method]) -> Method | None:
    if "method" not in book.header:
        cure = f"Add '# method: NAME' or --method, one of: {', '.join(methods)}."
        book.draft.fault("The method is missing.", cure=cure, kind="missing")
        return None
    line = book.line_of("method")
    return book.draft.attempt(lambda text: method_named(text, methods), book.header["method"], line, "method")


def _with_given_dut1(sky: Sky, book: Written, lon: float) -> Sky:
    """A header's UT1 - UTC holds at the book's first time, or else on its first date."""
    first_date = next((row.date for row in book.rows if row.date), None)
    if "dut1" not in book.header or first_date is None:
        return sky
    keeper = Timekeeper(sky, book.clock, lon)
    tt_s = row_instants(book.copy(), keeper).tt_s  # its faults are noted later, with the right sky
    first_s = float(next(iter(tt_s[~np.isnan(tt_s)]), keeper.local_midnight(first_date)))
    return Sky(sky.catalogue, sky.orientation.with_dut1(book.header["dut1"], first_s))


def check_books(books: list[Written], known: Mapping[str, Method], sky: Sky, find_geoid: FindGeoid) -> list[Book]:
    """One station's books, each checked against its method and against the others. Those given stay as they are."""
    books = [book.copy() for book in books]
    methods = []
    positions = []
    targets = []
    named = [_method(book, known) for book in books]
    for book, method in zip(books, named, strict=True):
        solved = completeness.solved_for(book, *filter(None, named)) if method else frozenset()
        position = read_position(book, solved, find_geoid)
        targets.append(completeness.find_targets(book, sky.catalogue))
        if method:
            completeness.check_readings(book, method)
        if method and position:
            methods.append(method)
            positions.append(position)
    if len(methods) < len(books) or not all(book.rows for book in books):
        _raise_faults(books)

    compatibility.check_together(books, methods, positions)
    position = compatibility.one_position(books, positions)
    sky = _with_given_dut1(sky, books[0], position.station.lon)
    keepers = [Timekeeper(sky, book.clock, position.station.lon) for book in books]
    instants = [row_instants(book, keeper) for book, keeper in zip(books, keepers, strict=True)]
    _raise_faults(books)

    each_book = zip(books, methods, keepers, targets, instants, strict=True)
    checked = [_checked(position, methods, *own) for own in each_book]
    books = [book.written for book in checked]
    line_lengths.check_lines(books, [name for book in checked for name in book.mark_names], position)
    _raise_faults(books)
    return checked


class _Placed(NamedTuple):
    """Each row in time."""

    tt_s: Array  # at which its target is computed
    timed: Array  # whether that is more than its date's
    filed_s: Array  # by which it is put into a set and a night
    by_day: Array  # whether its day runs from midnight, and not from noon


def _middle_of_date(book: Written, method: Method, keeper: Timekeeper, row: Pointing, is_sun: bool) -> float:
    """With no time written, the event that is meant is the one nearest to this."""
    assert row.date
    is_sidereal = keeper.clock.kind == "sidereal"
    if method.meridian and is_sun and (is_sidereal or "clock" not in book.header):  # the station's own day
        return keeper.local_midnight(row.date) + DAY_S / 2
    if is_sidereal:  # whose date runs from noon to noon
        return keeper.local_midnight(row.date) + DAY_S
    return keeper.instant(row.date, TimeOfDay(DAY_S / 2, 0))


def _placed(
    book: Written, method: Method, keeper: Timekeeper, station: Station, target: Array, written_s: Array
) -> _Placed:
    only_the_sun = set(target.tolist()) - {MARK} == {SUN}
    by_day = np.where(target == MARK, only_the_sun, target == SUN)
    filed_s = with_neighbours(book, keeper, written_s, by_day, method)

    timed = np.array([row.time is not None or not np.isnan(row.planned_utc_s) for row in book.rows])
    only_dated = np.zeros(len(timed), bool)
    tt_s = filed_s.copy()
    for i, row in enumerate(book.rows):
        is_at_an_event = not method.timed or (method.meridian and row.mark is None)
        if row.date and not timed[i] and is_at_an_event:
            only_dated[i] = True
            tt_s[i] = _middle_of_date(book, method, keeper, row, is_sun=target[i] == SUN)

    if method.meridian:
        body = np.where(target == MARK, SUN, target)
        tt_s = meridian_times.upper_passages(book, body, tt_s, only_dated, keeper.sky, station)
        return _Placed(tt_s, timed, filed_s=tt_s, by_day=target == SUN)
    if not (target >= 0).any():  # the Moon and the planets too are observed by day
        by_day |= (keeper.local_s(filed_s) + DAY_S / 2) % DAY_S > _EARLIEST_BY_DAY_S
    return _Placed(tt_s, timed, filed_s, by_day)


def _mark_of_each_row(book: Written, method: Method) -> list[str]:
    """Empty for a row that has none. A sextant's distance is measured from one."""
    sextant_mark = book.header.get("mark") or next((row.mark for row in book.rows if row.mark), "mark")
    return [row.mark or (sextant_mark if method.distance else "") for row in book.rows]


def _constants_sought(book: Written, readings: Readings) -> set[UnknownName]:
    sought = {name for name in _SOLVABLE if book.header.get(name) == SOLVE}
    if not np.isnan(readings.zenith_point).all():
        sought.add("set-zenith-point" if readings.per_set.any() else "zenith-point")
    return sought


def _checked(
    position: Position,
    all_methods: list[Method],
    book: Written,
    method: Method,
    keeper: Timekeeper,
    targets: completeness.Targets,
    instants: Instants,
) -> Book:
    sky = keeper.sky
    station = position.station
    count = len(book.rows)
    placed = _placed(book, method, keeper, station, targets.of_rows, instants.tt_s)
    sets, set_nights = group_sets(book, keeper, placed.filed_s, placed.by_day, method)
    marks = _mark_of_each_row(book, method)
    mark_numbers = {name: number for number, name in enumerate(dict.fromkeys(filter(None, marks)))}
    clamped = completeness.clamped_labels(book, method)
    has_offset = np.array([bool(row.time and row.time.offset_s is not None) for row in book.rows])
    rows = Rows(
        line=np.array([row.line for row in book.rows]),
        entry=np.arange(count),
        target=targets.of_rows,
        mark=np.array([mark_numbers.get(name, -1) for name in marks]),
        set=sets,
        tt_s=placed.tt_s,
        timed=placed.timed,
        clocked=np.array([row.time is not None for row in book.rows]),
        clock_assumed=~has_offset & (not book.names_its_clock),
        second_s=np.full(count, keeper.second_s),
        correction_s=instants.correction_s,
        local_clock=np.full(count, book.clock.local),
        clamped=np.array([row.set in clamped for row in book.rows]),
        on_meridian=meridian_times.untimed(book, method),
    )

    choose_stars(book, method, rows, targets.ambiguous, sky, station)
    book = settled(book, method, rows, sky, station)
    if method.meridian:
        passages_s = meridian_times.chosen_passages(book, method, rows, sky, station)
        # Only its reading shows that a star was below the pole, and to read that needs its set's zenith point.
        if (passages_s != rows.tt_s).any():  # it has moved by half a day, perhaps into another night
            rows.tt_s = passages_s
            rows.set, set_nights = group_sets(book, keeper, passages_s, placed.by_day, method)

    star_sigma = sky.catalogue.sigma(rows.target, rows.tt_s)
    readings = read_rows(book, method, rows, set_nights[rows.set], position.height_m, star_sigma)
    completeness.warn_of_steep_marks(book)
    idle_keys = unused_inputs.warn_of_idle_inputs(book, method, readings)
    unit_checks.warn_of_units(book, readings, sky, station)
    _, first_rows = np.unique(rows.set, return_index=True)
    written_utc_s = np.where(np.isnan(instants.tt_s), np.nan, sky.orientation.utc(rows.tt_s))
    return Book(
        written=book,
        method=method,
        position=position,
        keeper=keeper,
        readings=readings,
        solved=completeness.solved_for(book, *all_methods) | _constants_sought(book, readings),
        set_labels=[book.rows[i].set for i in first_rows],
        set_nights=set_nights,
        mark_names=list(mark_numbers),
        epoch_s=rows.tt_s[0] if instants.epoch_s is None else instants.epoch_s,
        clock_checks=instants.checks,
        idle_keys=idle_keys,
        misfiled=misfiled(book, written_utc_s),
    )
