"""The checked book. All the faults of all the books are reported at once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from catalogs.bodies import SUN
from catalogs.geoid import FindGeoid
from catalogs.sky import Sky
from catalogs.timekeeping import Timekeeper
from catalogs.tracks import Station
from notation.dates import TimeOfDay
from notation.errors import Fault, StarpairError, choose
from reduction.books import checks, effects, meridian
from reduction.books.filing import misfiled
from reduction.books.grouping import group_sets, with_neighbours
from reduction.books.instants import ClockCheck, Instants, row_instants
from reduction.books.position import Position, read_position
from reduction.books.readings import MARK, SIGMAS, Readings, Rows, read_rows
from reduction.books.settling import settled
from reduction.declaration import SYNONYMS, Method
from reduction.reading.header import SOLVE
from reduction.reading.written import Written
from spherics.units import DAY_S, DEGREE, Array

_SOLVABLE = ("collimation", "flexure", "index-error", "refraction", "clock-rate", "pillar-rotation", "micrometer-value")


@dataclass(frozen=True, kw_only=True)
class Book:
    """Radians and instants. `written` is kept for messages and reports, which speak in the observer's own terms."""

    written: Written
    method: Method
    position: Position
    keeper: Timekeeper
    readings: Readings
    solved: frozenset[str]  # which of latitude, longitude, clock and the constants it asks for
    set_labels: list[str]
    set_nights: Array  # the start of each set's date
    mark_names: list[str]
    epoch_s: float  # when the header's clock correction holds
    clock_checks: list[ClockCheck]
    misfiled: list[Fault]
    idle_keys: frozenset[str]  # the header's keys that can have no effect
    azimuth_turn: float = 0.0  # added to the header's azimuths, by a rival reading

    def azimuths(self, key: str) -> dict[str, float]:
        """The header's `known-azimuth` or `mark-azimuth` of each mark, by its name in lower case."""
        return {
            name.lower(): degrees * DEGREE + self.azimuth_turn for name, degrees in self.written.header.get(key, ())
        }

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
        return isinstance(self.written.header.get("clock-rate"), float)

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
        raise StarpairError(*faults)


def _method(book: Written, methods: Mapping[str, Method]) -> Method | None:
    if "method" not in book.header:
        book.draft.fault(
            "The method is missing.",
            cure=f"Add '# method: NAME' or --method, one of: {', '.join(methods)}.",
            kind="missing",
        )
        return None
    name = SYNONYMS.get("-".join(book.header["method"].lower().split())) or str(book.header["method"])
    return book.draft.attempt(
        lambda text: methods[choose(text, methods, "method")], name, book.line_of("method"), "method"
    )


def check_books(books: list[Written], known: Mapping[str, Method], sky: Sky, find_geoid: FindGeoid) -> list[Book]:
    """One station's books, each checked against its method and against the others."""
    methods = []
    positions = []
    targets = []
    named = [_method(book, known) for book in books]
    for book, method in zip(books, named, strict=True):
        solved = checks.solved_for(book, *filter(None, named)) if method else frozenset()
        position = read_position(book, solved, find_geoid)
        targets.append(checks.find_targets(book, sky.catalogue))
        if method:
            checks.check_readings(book, method)
        if method and position:
            methods.append(method)
            positions.append(position)
    if len(methods) < len(books) or not all(book.rows for book in books):
        _raise_faults(books)
    checks.check_together(books, methods, positions)
    position = checks.one_position(books, positions)
    if "dut1" in books[0].header and (dated := [row.date for row in books[0].rows if row.date]):
        keeper = Timekeeper(sky, books[0].clock, position.station.lon)
        tt_s = row_instants(books[0].copy(), keeper).tt_s
        first_s = float(next(iter(tt_s[~np.isnan(tt_s)]), keeper.local_midnight(dated[0])))
        sky = Sky(sky.catalogue, sky.orientation.with_dut1(books[0].header["dut1"], first_s))
    keepers = [Timekeeper(sky, book.clock, position.station.lon) for book in books]
    instants = [row_instants(book, keeper) for book, keeper in zip(books, keepers, strict=True)]
    _raise_faults(books)
    checked = [
        _checked(position, methods, *parts) for parts in zip(books, methods, keepers, targets, instants, strict=True)
    ]
    _raise_faults(books)
    return checked


def _placed(
    book: Written, method: Method, keeper: Timekeeper, station: Station, target: Array, written_s: Array
) -> tuple[Array, Array, Array, Array]:
    """Each row's instant, whether that is more than its date's, and its set; and each set's night."""
    by_day = np.where(target != MARK, target == SUN, set(target.tolist()) - {MARK} == {SUN})
    tt_s = with_neighbours(book, keeper, written_s, by_day, method)
    if not (target >= 0).any():  # the Moon and the planets too are observed by day
        by_day |= (keeper.local_s(tt_s) + DAY_S / 2) % DAY_S > 5 * 3600
    timed = np.array([row.time is not None or not np.isnan(row.planned_utc_s) for row in book.rows])
    dated = np.zeros(len(timed), bool)
    event_s = tt_s.copy()
    for i, row in enumerate(book.rows):  # with no time, the event meant is the one nearest to the middle of the date
        if row.date and not timed[i] and (not method.timed or (method.meridian and row.mark is None)):
            dated[i] = True
            sidereal = keeper.clock.kind == "sidereal"
            noon = TimeOfDay(DAY_S / 2, 0)
            event_s[i] = keeper.local_midnight(row.date) + DAY_S if sidereal else keeper.instant(row.date, noon)
            if (
                method.meridian and target[i] == SUN and (sidereal or "clock" not in book.header)
            ):  # the station's own day
                event_s[i] = keeper.local_midnight(row.date) + DAY_S / 2
    if method.meridian:
        body = np.where(target == MARK, SUN, target)
        tt_s = event_s = meridian.upper_passages(book, body, event_s, dated, keeper.sky, station)
    return event_s, timed, *group_sets(book, keeper, tt_s, by_day, method)


def _checked(
    position: Position,
    together: list[Method],
    book: Written,
    method: Method,
    keeper: Timekeeper,
    targets: tuple[Array, dict[str, list[int]]],
    instants: Instants,
) -> Book:
    (target, options) = targets
    sky = keeper.sky
    station = position.station
    tt_s, timed, sets, set_nights = _placed(book, method, keeper, station, target, instants.tt_s)
    sextant_mark = book.header.get("mark") or next((row.mark for row in book.rows if row.mark), "mark")
    marks = [row.mark or (sextant_mark if method.distance else "") for row in book.rows]
    names = list(dict.fromkeys(filter(None, marks)))
    numbers = {name: k for k, name in enumerate(names)}
    clamped = checks.clamped_labels(book, method)
    rows = Rows(
        line=np.array([row.line for row in book.rows]),
        entry=np.arange(len(tt_s)),
        target=target,
        mark=np.array([numbers.get(name, -1) for name in marks]),
        set=sets,
        tt_s=tt_s,
        timed=timed,
        clocked=np.array([row.time is not None for row in book.rows]),
        second_s=np.full(len(tt_s), keeper.second_s),
        correction_s=instants.correction_s,
        local_clock=np.full(len(tt_s), book.clock.local),
        clamped=np.array([row.set in clamped for row in book.rows]),
        on_meridian=meridian.untimed(book, method),
    )
    book = settled(book, method, rows, options, sky, station)
    if method.meridian:
        meridian.choose_passages(book, method, rows, sky, station)
        rows.set, set_nights = group_sets(book, keeper, tt_s, target == SUN, method)
    readings = read_rows(book, method, rows, set_nights[rows.set], position.height_m, sky.catalogue.sigma(target, tt_s))
    checks.warn_of_steep_marks(book)
    idle_keys = effects.warn_of_idle_inputs(book, method, readings)
    effects.warn_of_pressure(book, readings)
    asked = {key for key, value in book.header.items() if key in _SOLVABLE and value == SOLVE}
    if not np.isnan(readings.zenith_point).all():
        asked.add("set-zenith-point" if readings.per_set.any() else "zenith-point")
    return Book(
        written=book,
        method=method,
        position=position,
        keeper=keeper,
        readings=readings,
        solved=checks.solved_for(book, *together) | asked,
        set_labels=[book.rows[i].set for i in np.unique(rows.set, return_index=True)[1]],
        set_nights=set_nights,
        mark_names=names,
        epoch_s=tt_s[0] if instants.epoch_s is None else instants.epoch_s,
        clock_checks=instants.checks,
        idle_keys=idle_keys,
        misfiled=misfiled(book, keeper.sky.orientation.utc(tt_s) + 0 * instants.tt_s),
    )
