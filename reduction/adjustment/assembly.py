"""From checked books to a Problem."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from notation.dates import date_of
from notation.errors import TooLargeError
from reduction.adjustment.problem import UNKNOWNS, Observations, Problem, Values
from reduction.books.book import Book
from reduction.books.readings import Readings, each_array
from reduction.method_declaration import Method, UnknownName
from spherics.units import DAY_S, Array

# Each mark is a column of its own, so these bound the time and the memory.
_MOST_MARKS = 300
_MOST_MARK_CELLS = 8_000_000
_NEED_BOTH_FACES = ("collimation", "flexure", "index-error", "collimator")


def _means(group: Array, values: Array, among: Array) -> Array:
    """Of each group, over the rows `among`; zero for a group that has none."""
    return np.bincount(group, np.where(among, values, 0.0)) / np.maximum(np.bincount(group, among), 1)


def _observations(books: list[Book], marks: dict[str, int], nights: dict[tuple[float, str], int]) -> Observations:
    """Numbers the nights as it meets them. Books that differ about their clocks get a night, and a correction, each."""
    parts = []
    nights_of_rows = []
    sets = 0
    pointings = 0
    setups = 0
    for book in books:
        own = book.readings
        mark_numbers = np.array([*(marks[name.lower()] for name in book.mark_names), -1])
        numbered = replace(
            own,
            mark=mark_numbers[own.mark],
            set=own.set + sets,
            pointing=own.pointing + pointings,
            setup=own.setup + setups,
        )
        parts.append(numbered)
        clock = book.clock_keys
        night_of_set = np.array(
            [nights.setdefault((start_s, clock), len(nights)) for start_s in book.set_nights.tolist()]
        )
        nights_of_rows.append(night_of_set[own.set])
        sets += len(book.set_labels)
        pointings += own.pointing[-1] + 1
        setups += own.setup.max() + 1
    rows = each_array(lambda *arrays: np.concatenate(arrays), *parts) if len(parts) > 1 else parts[0]
    night = np.concatenate(nights_of_rows)
    of_book = np.repeat(np.arange(len(books)), [len(part.line) for part in parts])

    if "clock" in books[0].solved:  # a night's correction belongs to the middle of its observations
        epoch_s = _means(night, rows.tt_s, among=rows.celestial)[night]
    else:
        epoch_s = np.array([book.epoch_s for book in books])[of_book]
    rate_is_given = np.array([book.rate_given for book in books])[of_book]
    days = np.where(rows.celestial & ~rate_is_given, (rows.tt_s - epoch_s) / DAY_S, 0.0)

    set_start_s = np.full(sets, np.inf)
    np.minimum.at(set_start_s, rows.set, rows.tt_s)
    hours = (rows.tt_s - set_start_s[rows.set]) / 3600
    row = np.arange(len(days))
    returns = _star_returns(rows)
    return Observations(**vars(rows), row=row, book=of_book, night=night, star_returns=returns, days=days, hours=hours)


def _star_returns(rows: Readings) -> Array:
    _, first_rows = np.unique(rows.pointing, return_index=True)
    targets, pointings = np.unique(rows.target[first_rows], return_counts=True)
    return np.isin(rows.target, targets[pointings > 1])


def _check_size(books: list[Book], method: Method, obs: Observations, marks: int) -> None:
    columns = marks + sum("zenith-point" in book.solved for book in books)
    if "circle" in method.unknowns and not np.isnan(obs.hz).all():
        columns += obs.setup.max() + 1
    if columns > _MOST_MARKS or columns * len(obs.row) > _MOST_MARK_CELLS:
        raise TooLargeError(f"{columns} marks are too many for {len(obs.row)} rows.", cure="Reduce fewer at a time.")


def _start(books: list[Book], obs: Observations, marks: dict[str, int], nights: int) -> tuple[Values, Array]:
    """The starting values, which are zero but for the marks'; and which marks have their azimuths given."""
    counts = {
        "row": len(obs.row),
        "set": obs.set.max() + 1,
        "night": nights,
        "setup": obs.setup.max() + 1,
        "book": len(books),
        "mark": len(marks) + 1,  # the last is for rows that have none
        None: 1,
    }
    start = {name: np.zeros(counts[unknown.per]) for name, unknown in UNKNOWNS.items()}
    is_known = np.zeros(counts["mark"], bool)
    for book in books:
        for name, azimuth in book.azimuths("known-azimuth").items():
            if name in marks:
                is_known[marks[name]] = True
                start["mark"][marks[name]] = azimuth

    is_read = ~obs.celestial & ~np.isnan(obs.zenith_read)
    total = np.bincount(obs.mark[is_read], obs.zenith_read[is_read], counts["mark"])
    count = np.bincount(obs.mark[is_read], minlength=counts["mark"])
    start["mark-zenith"] = np.where(count > 0, total / np.maximum(count, 1), np.pi / 2)  # if unread, it is level
    return start, is_known


def _unknowns(books: list[Book], method: Method, obs: Observations) -> tuple[list[UnknownName], list[UnknownName]]:
    """Those that are required, and those that are solved for only where they are well determined."""
    required: list[UnknownName] = [*method.unknowns, "mark", *sorted({name for book in books for name in book.solved})]
    if books[0].compass:  # a needle's zero is the same in every set
        required = ["circle" if name == "zero" else name for name in required]
    optional = [name for book in books for name in book.method.where_determined if name not in required]
    if len(set(obs.face.tolist())) < 2:
        optional = [name for name in optional if name not in _NEED_BOTH_FACES]
    return required, list(dict.fromkeys(optional))


def assemble(books: list[Book]) -> Problem:
    """The observations, the unknowns and their starting values, before the method's own `prepare`."""
    first = books[0]
    method = first.method if all(book.method == first.method for book in books) else first.method.kin
    spellings: dict[str, str] = {}
    for book in books:
        for name in book.mark_names:
            spellings.setdefault(name.lower(), name)
    marks = {name: number for number, name in enumerate(spellings)}
    nights: dict[tuple[float, str], int] = {}
    obs = _observations(books, marks, nights)
    _check_size(books, method, obs, len(marks))
    start, is_known = _start(books, obs, marks, len(nights))
    required, optional = _unknowns(books, method, obs)
    return Problem(
        method=method,
        books=books,
        position=first.position,
        obs=obs,
        night_dates=[date_of(start_s).isoformat() for start_s, _ in nights],
        mark_names=list(spellings.values()),
        known_marks=is_known,
        start=start,
        required=required,
        optional=optional,
        warnings=tuple(warning for book in books for warning in (*book.misfiled, *book.written.draft.warnings)),
    )
