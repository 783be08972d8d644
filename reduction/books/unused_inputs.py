"""Inputs that can have no effect, found from what each word serves."""

from __future__ import annotations

from collections.abc import Iterable, Set

import numpy as np

from notation.dates import date_readings, is_bare_time, split_stamp
from notation.errors import StarpairError, listed
from notation.fieldbook_keys import COLUMNS, FACTS, KEYS, Word
from reduction.books.readings import SIGMAS, Readings
from reduction.method_declaration import Method
from reduction.reading.parsed_book import Written

_SAMPLE = 500  # rows, which show how a book writes its dates and times


def lacking(word: Word, facts: Set[str]) -> str | None:
    """The first thing that the word serves and that is not there."""
    return next((need for need in word.serves.split() if facts.isdisjoint(need.split("|"))), None)


def method_facts(method: Method) -> set[str]:
    """Those that the method alone decides."""
    may_leave_meridian = method.meridian and method.timed
    facts = {
        "turning": method.horizontal,
        "circle": method.horizontal,
        "raising": method.vertical,
        "vertical-circle": method.vertical,
        "sextant": method.distance,
        "meridian": method.clamped_in_meridian or may_leave_meridian,
        "off-meridian": may_leave_meridian,
        "sides": method.sides,
        "clock": method.timed,
        "exact-clock": method.exact_times,
    }
    return {fact for fact in FACTS if facts.get(fact, True)}


def keys_that_serve(method: Method, columns: Iterable[str], absent: Set[str] = frozenset()) -> list[str]:
    """Those that can have an effect in some book of this method with these columns, and without these facts."""
    facts = method_facts(method) - {"gridded", *absent}
    if not (method.horizontal or method.distance):
        facts -= {"marks"}
    facts |= {column for column in columns if column in COLUMNS and not lacking(COLUMNS[column], facts)}
    return [key for key, word in KEYS.items() if not lacking(word, facts)]


def _before_equals(text: str) -> str:
    """A clock check's reading."""
    reading, _, _ = text.partition("=")
    return reading


def _is_day_first(text: str) -> bool:
    try:
        return "ymd" not in date_readings(split_stamp(_before_equals(text)).date or text, 2000)
    except StarpairError:
        return False


def _has_day_first_dates(book: Written) -> bool:
    texts = {row.cells.get(column, "") for row in book.rows[:_SAMPLE] for column in ("date", "time")}
    return any(map(_is_day_first, texts | {entry.text for entry in book.draft.header}))


def _has_bare_times(book: Written) -> bool:
    texts = [row.cells.get("time", "") for row in book.rows[:_SAMPLE]]
    texts += [_before_equals(text) for key, text, _ in book.draft.header if key in ("clock-check", "stopwatch-start")]
    return any(is_bare_time(split_stamp(text).time.rstrip(" AaPpMm.")) for text in texts)


def _opens_undated(book: Written, rows: Readings) -> bool:
    """Whether no row gives a date, down to the first that points at the sky."""
    if not rows.celestial.any():
        return False
    first_line = rows.line[rows.celestial][0]
    opening = [cells for line, cells in book.draft.rows[:_SAMPLE] if line <= first_line]
    return not any("date" in cells or split_stamp(cells.get("time", "")).date for cells in opening)


def _rests_on_deflection(book: Written, method: Method, rows: Readings) -> bool:
    observes_it = method.solves == "position" and "solve" not in book.header and not book.clock.local
    has_geodesy = not {"crs", "coordinates", "xi", "geodetic-latitude"}.isdisjoint(book.header)
    return not observes_it and (bool(rows.celestial.any()) or has_geodesy)


def _facts(book: Written, method: Method, rows: Readings) -> set[str]:
    header = book.header
    has_marks = (rows.mark >= 0).any()
    facts = {
        "sky": rows.celestial.any(),
        "air": rows.celestial.any() and header.get("refraction") != "applied",
        "bare-times": "times" in header and _has_bare_times(book),
        "stars": (rows.target >= 0).any(),
        "marks": has_marks,
        "turning": not np.isnan(rows.hz).all(),
        "circle": (~np.isnan(rows.hz) & ~rows.clamped).any(),
        "fixed-axis": header.get("axis") != "reversed",
        "vertical-circle": (np.nan_to_num(rows.zenith) != 0).any(),
        "clock": (rows.celestial & rows.timed & ~rows.on_meridian).any(),
        "universal": not (book.clock.local or book.clock.kind == "ut1"),
        "undated": _opens_undated(book, rows),
        "whole-budget": all(key in header for key in SIGMAS),
        "open-budget": not all(key in header for key in SIGMAS),
        "collimated": (rows.face < 0).any() or has_marks or rows.clamped.any() or not method.solves,
        "exact-clock": (rows.celestial & ~rows.on_meridian).any(),
        "day-first": "date-order" in header and _has_day_first_dates(book),
        "deflected": _rests_on_deflection(book, method, rows),
        "gridded": "easting" in header and "geodetic-latitude" not in header,
    }
    return {fact for fact in method_facts(method) if facts.get(fact, True)}


def warn_of_idle_inputs(book: Written, method: Method, rows: Readings) -> frozenset[str]:
    """Returns all keys that would have no effect, whether the book gives them or not."""
    filled = set().union(*(row.cells for row in book.rows))
    if not any("split" in row.cells and "time" not in row.cells for row in book.rows) and "split" in filled:
        filled.remove("split")
        statement = "The column 'split' had no effect: every row has a time."
        book.draft.warn(statement, cure="Keep one of the two.", kind="idle")
    facts = _facts(book, method, rows)
    live = facts | {column for column in filled if not lacking(COLUMNS[column], facts)}
    idle: dict[str, list[str]] = {}
    for kind, words, given in (("key", KEYS, book.header), ("column", COLUMNS, filled)):
        for name in words:
            is_harmless = name == "face" and not (rows.face < 0).any()  # a book with no faces is taken to be in face I
            if name in given and not is_harmless and (need := lacking(words[name], live)):
                first_choice, *_ = need.split("|")
                idle.setdefault(first_choice, []).append(f"the {kind} '{name}'")
    for need, names in idle.items():
        why = FACTS.get(need) or (f"the column '{need}' has none" if need in filled else f"no row has a '{need}'")
        statement = f"{listed(names)} had no effect: {why}."
        cure = f"Remove {'them' if len(names) > 1 else 'it'}, or add what is missing."
        book.draft.warn(statement[0].upper() + statement[1:], cure=cure, kind="idle")
    return frozenset(key for key, word in KEYS.items() if lacking(word, live))
