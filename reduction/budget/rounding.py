"""A value is no better than its last digit: one that is rounded to a step is wrong by the step over √12."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from reduction.adjustment.solution import Solution, scale_of
from reduction.books.book import Book
from reduction.books.readings import columns_read
from reduction.budget.a_priori import INDEX_ERROR_ARCSEC, Assumption, Effect
from reduction.budget.input_sensitivities import GIVEN, READINGS, Input, Sensitivities, worded
from reduction.budget.linear_function import Quantity
from reduction.reading.parsed_book import Written
from spherics.units import DEGREE, Array

_UNIFORM = 1 / math.sqrt(12)


def roundings(per: Sensitivities) -> Iterator[Assumption]:
    books = per.solution.problem.written
    for name, given in GIVEN.items():
        if any(name in book.steps for book in books):
            step = _key_steps(per, name)
            effect = Effect(given.per_unit(per) * step * _UNIFORM, owner=_key_owners(per, name))
            yield _assumption(given, effect, step, name)
    for name, given in (GIVEN | READINGS).items():
        if any(name in book.column_steps for book in books):
            yield from _of_a_column(per, name, given)


def of_known_marks(solution: Solution, quantity: Quantity) -> Iterator[tuple[Assumption, float]]:
    """The variance of a result that is a known azimuth itself, and so follows its rounding by no reading."""
    for (name, mark), factor in quantity.unknowns.items():
        if name == "mark" and mark is not None and solution.problem.known_marks[mark]:
            step_deg = given.step_deg if (given := solution.problem.known_azimuth(mark)) else 0.0
            entry = _assumption(GIVEN["known-azimuth"], Effect(np.zeros(0)), np.array(step_deg), "known-azimuth")
            yield entry, (factor * step_deg * DEGREE * _UNIFORM) ** 2


def _assumption(given: Input, effect: Effect, step: Array, key: str | None = None) -> Assumption:
    text = f"The {given.title} is written to the nearest {worded(float(step.max()), given.unit)}."
    return Assumption(given.source, [effect], text, "Write it with more digits, if they are known.", key)


def _key_steps(per: Sensitivities, name: str) -> Array:
    problem = per.solution.problem
    if name == "clock-check":
        steps_s = np.zeros(len(per.obs.row))
        for number, book in enumerate(problem.books):
            own = per.obs.book == number
            steps_s[own] = _check_steps_s(book, per.obs.tt_s[own])
        return per.rows(steps_s)
    if name == "known-azimuth":
        given = [own for book in problem.written for own in book.header.get("known-azimuth", ())]
        known = {own.mark.lower(): own.step_deg for own in given}
        steps_deg = np.array([*(known.get(mark.lower(), 0.0) for mark in problem.mark_names), 0.0])
        return per.rows(steps_deg[per.obs.mark])
    return per.solution.of_books([_step(book, name) for book in problem.written])


def _step(book: Written, name: str) -> float:
    """A zenith point of 90° or the like is how the circle is made, and leaves an ordinary index error."""
    step = book.steps.get(name, 0.0)
    if name == "zenith-point" and (book.number(name) or 0) % 90 == 0:
        return min(step, INDEX_ERROR_ARCSEC / 3600 / _UNIFORM)
    return step


def _check_steps_s(book: Book, tt_s: Array) -> Array:
    """Checks of one clock may all be rounded the same way. Beyond them, the line through two is the less certain."""
    checks = [check for check in book.clock_checks if check.timed]
    if not checks:
        return np.zeros(len(tt_s))
    when_s = np.array([check.tt_s for check in checks])
    steps_s = np.interp(tt_s, when_s, [check.step_s for check in checks])
    if len(checks) == 1:
        return np.asarray(steps_s)
    before = (when_s[0] - tt_s).clip(0) / (when_s[1] - when_s[0])
    after = (tt_s - when_s[-1]).clip(0) / (when_s[-1] - when_s[-2])
    beyond = before + after  # as a share of the nearest two checks' span
    return np.asarray(steps_s * np.hypot(1 + beyond, beyond))


def _key_owners(per: Sensitivities, name: str) -> Array | None:
    """Where a key gives several values, each is rounded by itself."""
    if name == "known-azimuth":
        return per.rows(per.obs.mark) + 1
    return _alike(per, "thread") if name.endswith("threads") else None


def _alike(per: Sensitivities, column: str) -> Array:
    """The same number for the equations of rows that have the same text in this column; 0 for an empty cell."""
    numbers = {"": 0}
    books = per.solution.problem.written
    of_rows = [
        numbers.setdefault(books[book].rows[entry].cells.get(column, ""), len(numbers))
        for book, entry in zip(per.obs.book.tolist(), per.obs.entry.tolist(), strict=True)
    ]
    return per.rows(np.array(of_rows))


def _of_a_column(per: Sensitivities, name: str, given: Input) -> Iterator[Assumption]:
    """Rows with the same figure share its rounding, so to read it again gains nothing."""
    books = per.solution.problem.books
    counts = [name not in READINGS or name in columns_read(book.method) for book in books]
    step = per.solution.of_books([book.written.column_steps.get(name, 0.0) for book in books]) * per.solution.of_books(
        counts
    )
    change = given.per_unit(per) * step * _UNIFORM
    if not change.any():
        return
    if name in READINGS:
        owner = _equal_readings(per)
        change = _not_yet_counted(per, change, owner)
    else:
        owner = _alike(per, name)
        change = change * ((owner > 0) | (given.source == "refraction"))  # the weather serves the rows near it too
    yield _assumption(given, Effect(change, owner=owner), step)


def _equal_readings(per: Sensitivities) -> Array:
    """The same number for the equations whose readings are the same, in either face."""
    obs = per.obs
    readings = np.choose(per.equations.kind, [per.rows(own) for own in (obs.hz % np.pi, obs.zenith, obs.distance)])
    _, owner = np.unique(readings.round(9), return_inverse=True)
    return np.asarray(owner)


def _not_yet_counted(per: Sensitivities, rounding: Array, owner: Array) -> Array:
    """The observations' own error holds a reading's rounding, but as if it were new at each row.

    So it is, where the row's other errors are far larger. Where they are not, n equal readings share it.
    """
    sigma = per.equations.sigma
    sharing = np.where(np.abs(rounding) > sigma / 2, np.bincount(owner, rounding != 0)[owner].clip(1), 1)
    counted = (sigma * scale_of(per.solution.sigma0, per.solution.from_scatter)) ** 2 / sharing
    return np.asarray(np.sqrt(np.maximum(rounding**2 - counted, 0)))
