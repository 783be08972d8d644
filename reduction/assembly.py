"""From field books to a Problem."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from catalogs.sky import Sky
from catalogs.stars import SUN
from catalogs.timekeeping import Timekeeper
from reduction import checks
from reduction.books import Book
from reduction.books.header import SOLVE, WEATHER
from reduction.grouping import group_sets, with_neighbours
from reduction.instants import Instants, row_instants
from reduction.position import Position, read_position
from reduction.problem import MARK, UNKNOWNS, Method, Observations, Problem
from spherics.dates import date_of
from spherics.errors import StarpairError, TooLargeError
from spherics.presets import PRESETS, Budget
from spherics.refraction import Air
from spherics.units import ARCSEC, DAY_S, DEGREE, Array

_SIGMAS = ("sigma-pointing", "sigma-time", "sigma-circle", "sigma-tilt")
_CONSTANTS = ("collimation", "flexure", "index-error", "refraction", "clock-rate", "pillar-rotation")
_MOST_MARKS, _MOST_MARK_CELLS = 300, 8_000_000


def _raise_faults(books: list[Book]) -> None:
    faults = []
    for book in books:
        try:
            book.draft.check()
        except StarpairError as error:
            faults += error.faults
    if faults:
        raise StarpairError(*faults)


def assemble(books: list[Book], sky: Sky) -> Problem:
    """Checks the books, reporting all their faults at once, and sets up the adjustment."""
    methods, positions, targets = [], [], []
    for book in books:
        method = checks.book_method(book)
        position = read_position(book, checks.solved_for(book, method) if method else frozenset())
        targets.append(np.array(checks.find_targets(book, sky.catalogue), int))
        if method:
            checks.check_readings(book, method)
        if method and position:
            methods.append(method)
            positions.append(position)
    if len(methods) < len(books):
        _raise_faults(books)
    checks.check_together(books, methods, positions)
    position = next((p for p in positions if p.geodetic), positions[0])
    if dated := [row.date for row in books[0].rows if row.date]:
        first_s = Timekeeper(sky, books[0].clock, 0.0).local_midnight(dated[0])
        if "dut1" in books[0].header:
            first_s = _first_instant(books[0], sky, position, first_s)
            sky = Sky(sky.catalogue, sky.orientation.with_dut1(books[0].header["dut1"], first_s))
    keepers = [Timekeeper(sky, book.clock, position.lon_deg * DEGREE) for book in books]
    instants = [row_instants(book, keeper) for book, keeper in zip(books, keepers, strict=True)]
    _raise_faults(books)
    method = methods[0] if len(set(methods)) == 1 else checks.METHODS[methods[0].family]
    builder = _Builder(books, position, checks.solved_for(books[0], methods[0]))
    for parts in zip(books, methods, keepers, targets, instants, strict=True):
        builder.add(*parts)
    _raise_faults(books)
    return builder.problem(method, methods, sky, keepers)


def _first_instant(book: Book, sky: Sky, position: Position, otherwise_s: float) -> float:
    tt_s = row_instants(book.copy(), Timekeeper(sky, book.clock, position.lon_deg * DEGREE)).tt_s
    return float(next(iter(tt_s[~np.isnan(tt_s)]), otherwise_s))


def book_budget(book: Book, method: Method, sun: bool) -> Budget:
    default = "sun" if sun and not method.distance else method.preset
    preset = book.header.get("preset", "compass" if book.header.get("circle") == "compass" else default)
    return PRESETS[preset].amended(*(book.header.get(key) for key in _SIGMAS))


class _Builder:
    def __init__(self, books: list[Book], position: Position, solved: frozenset[str]) -> None:
        self.books, self.position, self.solved = books, position, solved
        self.parts: list[dict[str, Any]] = []
        self.set_labels: list[str] = []
        self.epochs_s: list[float] = []
        self.nights: dict[tuple[float, str], int] = {}
        self.marks: dict[str, int] = {}
        self.mark_names: list[str] = []

    def _mark(self, name: str | None) -> int:
        if name is not None and name.lower() not in self.marks:
            self.marks[name.lower()] = len(self.marks)
            self.mark_names.append(name)
        return -1 if name is None else self.marks[name.lower()]

    def add(self, book: Book, method: Method, keeper: Timekeeper, target: Array, instants: Instants) -> None:
        rows, header = book.rows, book.header

        def column(name: str, unit: float = 1.0) -> Array:
            return np.array([getattr(row, name) for row in rows], float) * unit

        def constant(key: str) -> float:
            return header[key] * ARCSEC if isinstance(header.get(key), float) else np.nan

        celestial = target != MARK
        sun = bool(celestial.any() and (target[celestial] == SUN).all())
        by_day = np.where(celestial, target == SUN, sun)
        tt_s = with_neighbours(book, keeper, instants.tt_s, by_day, method)
        sets, set_nights = group_sets(book, keeper, tt_s, by_day, method)
        # Books that say different things of their clocks get a correction each, even for the same night.
        clock = repr([book.clock.name, *map(header.get, ("clock-correction", "clock-rate", "clock-check"))])
        self.epochs_s.append(tt_s[0] if instants.epoch_s is None else instants.epoch_s)
        nights = [self.nights.setdefault((start, clock), len(self.nights)) for start in set_nights.tolist()]
        first_rows = np.unique(sets, return_index=True)[1]
        set_start_s = np.full(len(nights), np.inf)
        np.minimum.at(set_start_s, sets, tt_s)
        face, zenith, hz = column("face"), column("zenith", DEGREE), column("hz", DEGREE)
        clamped_labels = checks.clamped_labels(book, method)
        clamped = np.array([row.set in clamped_labels for row in rows])
        free_of_collimation = header.get("axis") == "reversed" or checks.reversal_implied(book, method)
        sextant_mark = header.get("mark") or next((row.mark for row in rows if row.mark), "mark")
        budget, air = book_budget(book, method, sun), Air.at(self.position.height_m, *map(header.get, WEATHER))
        resolution_s = min((row.time.resolution_s for row in rows if row.time), default=0.0)
        right, up, toward = np.array([row.limb for row in rows]).T
        distance = column("distance", DEGREE) + np.nan_to_num(constant("index-correction"))
        pivots = np.where(face < 0, -1, 1) * np.nan_to_num(constant("pivot-inequality"))
        star_sigma = keeper.sky.catalogue.sigma(target, tt_s)
        self.parts.append(
            {
                "book": len(self.parts),
                "line": column("line").astype(int),
                "target": target,
                "mark": [self._mark(row.mark or (sextant_mark if method.distance else None)) for row in rows],
                "set": sets + len(self.set_labels),
                "night": np.array(nights)[sets],
                "pointing": _new_pointings(book),
                "tt_s": tt_s,
                "second_s": keeper.second_s,
                "correction_s": instants.correction_s,
                "local_clock": book.clock.local,
                "days": 0.0,
                "hours": (tt_s - set_start_s[sets]) / 3600,
                "face": np.where(face == 0, 1, face),
                "side": 0,
                "limb_right": right,
                "limb_up": up,
                "limb_toward": toward,
                "hz": np.where(clamped, 0, hz - np.pi * (face < 0)) if method.horizontal else np.nan,
                "clamped": clamped,
                "zenith": _zenith_observed(method, zenith, celestial, sets),
                "zenith_read": zenith,
                "distance": distance if method.distance else np.nan,
                "tilt": np.nan_to_num(column("tilt", ARCSEC)) + pivots,
                "offset": np.nan_to_num(column("offset", ARCSEC)),
                **{key: 0.0 if free_of_collimation else constant(key) for key in ("collimation", "flexure")},
                "index_error": constant("index-error"),
                "refraction": constant("refraction"),
                "pillar_rotation": constant("pillar-rotation"),
                "pressure": _carried(column("pressure"), tt_s, air.pressure_hpa),
                "temperature": _carried(column("temperature"), tt_s, air.temperature_c),
                "humidity": _carried(column("humidity"), tt_s, air.humidity_percent),
                "sigma_pointing": budget.pointing_arcsec,
                "sigma_circle": budget.circle_arcsec,
                "sigma_time": np.hypot(budget.time_s, resolution_s / np.sqrt(12) * (resolution_s >= 1)),
                "sigma_tilt": budget.tilt_arcsec,
                "sigma_star": star_sigma
                if np.isnan(constant("sigma-star"))
                else (target >= 0) * constant("sigma-star"),
            }
        )
        self.set_labels += [rows[i].set for i in first_rows]

    def _observations(self) -> Observations:
        obs = Observations(
            row=np.arange(sum(len(book.rows) for book in self.books)),
            **{
                name: np.concatenate([np.broadcast_to(part[name], len(part["line"])) for part in self.parts])
                for name in self.parts[0]
            },
        )
        obs.pointing = np.cumsum(obs.pointing) - 1
        if "clock" in self.solved:  # a night's correction belongs to the middle of its observations
            counts = np.maximum(np.bincount(obs.night, obs.celestial), 1)
            epoch_s = (np.bincount(obs.night, obs.tt_s * obs.celestial) / counts)[obs.night]
        else:
            epoch_s = np.array(self.epochs_s)[obs.book]
        rate_given = np.array([isinstance(book.header.get("clock-rate"), float) for book in self.books])
        obs.days = np.where(obs.celestial & ~rate_given[obs.book], (obs.tt_s - epoch_s) / DAY_S, 0)
        return obs

    def problem(self, method: Method, methods: list[Method], sky: Sky, keepers: list[Timekeeper]) -> Problem:
        obs, books = self._observations(), self.books
        dense = len(self.marks) + len(books) * ("circle" in method.unknowns)
        if dense > _MOST_MARKS or dense * len(obs.row) > _MOST_MARK_CELLS:
            raise TooLargeError(f"{dense} marks are too many for {len(obs.row)} rows. Reduce fewer at a time.")
        counts = {
            "row": len(obs.row), "set": len(self.set_labels), "night": len(self.nights), "book": len(books),
            "mark": len(self.marks) + 1, None: 1,  # the last mark is for rows that have none
        }  # fmt: skip
        start = {name: np.zeros(counts[unknown.per]) for name, unknown in UNKNOWNS.items()}
        known = np.zeros(counts["mark"], bool)
        for book in books:
            for name, degrees in book.header.get("known-azimuth", ()):
                if name.lower() in self.marks:
                    known[self.marks[name.lower()]], start["mark"][self.marks[name.lower()]] = True, degrees * DEGREE
        read = ~obs.celestial & ~np.isnan(obs.zenith_read)
        total, count = (np.bincount(obs.mark[read], w, counts["mark"]) for w in (obs.zenith_read[read], None))
        start["mark-zenith"] = np.where(count > 0, total / np.maximum(count, 1), np.pi / 2)
        asked = [key for key in _CONSTANTS if any(book.header.get(key) == SOLVE for book in books)]
        required = [*method.unknowns, "mark", *self.solved, *asked]
        if books[0].header.get("circle") == "compass":  # a needle's zero is the same in every set
            required = ["circle" if name == "zero" else name for name in required]
        optional = [name for m in methods for name in m.where_determined if name not in required]
        if len(set(obs.face.tolist())) < 2:
            optional = [
                name for name in optional if name not in ("collimation", "flexure", "index-error", "collimator")
            ]
        return Problem(
            method, books, self.position, sky, keepers, obs, self.set_labels,
            [date_of(start_s).isoformat() for start_s, _ in self.nights], self.mark_names, known, start,
            required, list(dict.fromkeys(optional)),
            all(any(key in book.header for key in ("preset", *_SIGMAS)) for book in books),
            [warning for book in books for warning in book.draft.warnings],
        )  # fmt: skip


def _new_pointings(book: Book) -> list[bool]:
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
