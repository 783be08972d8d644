"""Where in the field each row's target stood, by the threads; and how the altitude level says that the field lay."""

from __future__ import annotations

from typing import Literal

import numpy as np

from reduction.method_declaration import Method
from reduction.reading.parsed_book import Written
from spherics.units import ARCSEC, Array

ThreadKey = Literal["threads", "horizontal-threads"]


def thread_key(book: Written, method: Method) -> ThreadKey:
    """The list that the `thread` column counts in: the only one that is given, or else that of the method."""
    if book.states("threads") != book.states("horizontal-threads"):
        return "threads" if book.states("threads") else "horizontal-threads"
    return "horizontal-threads" if method.vertical else "threads"


def thread_distances(book: Written, method: Method, key: ThreadKey) -> Array:
    """Each row's, in face I; zero unless its thread is one of this list."""
    if key != thread_key(book, method) or key not in book.header:
        return np.zeros(len(book.rows))
    by_number = np.array([0.0, *book.header[key]]) * ARCSEC  # 0 is no thread
    return by_number[[row.thread for row in book.rows]]


def level_rise(book: Written, method: Method, pointing: Array, sets: Array) -> Array:
    """How far the telescope pointed above its setting. The bubble runs to the high end.

    A thread with no reading of its own takes the mean of its star's.
    """
    front, back = np.array([row.bubble or (np.nan, np.nan) for row in book.rows]).T
    read = ~np.isnan(front)
    if not read.any():
        return np.zeros(len(front))
    divisions = (front - back) / 2
    if book.header.get("level-scale") == "end":  # its middle is unknown, and cancels while the scale runs one way
        way = np.sign(front - back)
        middle = (front + back) / 2
        divisions = way * (middle - middle[read].mean())
        mixed = np.abs(np.bincount(sets, np.nan_to_num(way))) < np.bincount(sets, read)
        if mixed.any() and method.vertical == "equal":
            line = book.rows[np.flatnonzero(mixed[sets] & read)[0]].line
            statement = "The level's scale runs both ways within this set."
            cure = "Check which end is the front one, or count the divisions from the scale's middle."
            book.draft.fault(statement, line, "level-front", cure=cure, kind="contradiction")
    mean = np.bincount(pointing, np.nan_to_num(divisions)) / np.bincount(pointing, read).clip(1)
    return np.asarray(np.where(read, divisions, mean[pointing]) * book.header["level-value"] * ARCSEC)
