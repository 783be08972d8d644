"""From checked books to a Problem."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from notation.dates import date_of
from notation.errors import TooLargeError
from reduction.adjustment.problem import UNKNOWNS, Observations, Problem
from reduction.books.book import Book
from reduction.books.readings import each_array
from spherics.units import DAY_S

_MOST_MARKS = 300
_MOST_MARK_CELLS = 8_000_000


def _observations(books: list[Book], marks: dict[str, int], nights: dict[tuple[float, str], int]) -> Observations:
    """Numbers the nights as it meets them. Books that differ about their clocks get a night, and a correction, each."""
    parts = []
    night = []
    sets = 0
    pointings = 0
    setups = 0
    for book in books:
        own = book.readings
        mark = np.array([*(marks[name.lower()] for name in book.mark_names), -1])[own.mark]
        parts.append(
            replace(own, mark=mark, set=own.set + sets, pointing=own.pointing + pointings, setup=own.setup + setups)
        )
        setups += own.setup.max() + 1
        clock = book.clock_keys
        night.append(np.array([nights.setdefault((s, clock), len(nights)) for s in book.set_nights.tolist()])[own.set])
        sets = sets + len(book.set_labels)
        pointings = pointings + own.pointing[-1] + 1
    rows = each_array(lambda *arrays: np.concatenate(arrays), *parts) if len(parts) > 1 else parts[0]
    of_night = np.concatenate(night)
    of_book = np.repeat(np.arange(len(books)), [len(part.line) for part in parts])
    if "clock" in books[0].solved:  # a night's correction belongs to the middle of its observations
        counts = np.maximum(np.bincount(of_night, rows.celestial), 1)
        epoch_s = (np.bincount(of_night, rows.tt_s * rows.celestial) / counts)[of_night]
    else:
        epoch_s = np.array([book.epoch_s for book in books])[of_book]
    drifts = rows.celestial & ~np.array([book.rate_given for book in books])[of_book]
    start_s = np.full(sets, np.inf)
    np.minimum.at(start_s, rows.set, rows.tt_s)
    days = drifts * (rows.tt_s - epoch_s) / DAY_S
    hours = (rows.tt_s - start_s[rows.set]) / 3600
    return Observations(**vars(rows), row=np.arange(len(days)), book=of_book, night=of_night, days=days, hours=hours)


def assemble(books: list[Book]) -> Problem:
    """The observations, the unknowns and their starting values, before the method's own `prepare`."""
    methods = [book.method for book in books]
    method = methods[0] if len(set(methods)) == 1 else methods[0].kin
    names: dict[str, str] = {}
    for name in (name for book in books for name in book.mark_names):
        names.setdefault(name.lower(), name)
    marks = {name: k for k, name in enumerate(names)}
    nights: dict[tuple[float, str], int] = {}
    obs = _observations(books, marks, nights)
    dense = len(marks) + (obs.setup.max() + 1) * ("circle" in method.unknowns and not np.isnan(obs.hz).all())
    dense += sum("zenith-point" in book.solved for book in books)
    if dense > _MOST_MARKS or dense * len(obs.row) > _MOST_MARK_CELLS:
        raise TooLargeError(f"{dense} marks are too many for {len(obs.row)} rows.", cure="Reduce fewer at a time.")
    counts = {
        "row": len(obs.row), "set": obs.set.max() + 1, "night": len(nights), "book": len(books),
        "setup": obs.setup.max() + 1,
        "mark": len(marks) + 1, None: 1,  # the last mark is for rows that have none
    }  # fmt: skip
    start = {name: np.zeros(counts[unknown.per]) for name, unknown in UNKNOWNS.items()}
    known = np.zeros(counts["mark"], bool)
    for name, azimuth in (entry for book in books for entry in book.azimuths("known-azimuth").items()):
        if name in marks:
            known[marks[name]] = True
            start["mark"][marks[name]] = azimuth
    read = ~obs.celestial & ~np.isnan(obs.zenith_read)
    total, count = (np.bincount(obs.mark[read], w, counts["mark"]) for w in (obs.zenith_read[read], None))
    start["mark-zenith"] = np.where(count > 0, total / np.maximum(count, 1), np.pi / 2)
    required = [*method.unknowns, "mark", *sorted({name for book in books for name in book.solved})]
    required += ["lag"] * bool(obs.sigma_clock_s.any() and method.exact_times)
    if books[0].compass:  # a needle's zero is the same in every set
        required = ["circle" if name == "zero" else name for name in required]
    optional = [name for m in methods for name in m.where_determined if name not in required]
    if len(set(obs.face.tolist())) < 2:
        optional = [name for name in optional if name not in ("collimation", "flexure", "index-error", "collimator")]
    return Problem(
        method=method,
        books=books,
        position=books[0].position,
        obs=obs,
        night_dates=[date_of(start_s).isoformat() for start_s, _ in nights],
        mark_names=list(names.values()),
        known_marks=known,
        start=start,
        required=required,
        optional=list(dict.fromkeys(optional)),
        warnings=[warning for book in books for warning in (*book.misfiled, *book.written.draft.warnings)],
    )
