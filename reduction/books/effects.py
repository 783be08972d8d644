"""Inputs that can have no effect, found from what each word serves; and a pressure that does not fit the height."""

from __future__ import annotations

from collections.abc import Set

import numpy as np

from notation.dates import date_readings, is_bare_time, split_stamp
from notation.errors import StarpairError, listed
from notation.fieldbook import COLUMNS, FACTS, KEYS, Word
from notation.units import HPA_PER_MMHG
from reduction.books.readings import SIGMAS, Readings
from reduction.declaration import Method
from reduction.reading.written import Written
from spherics.refraction import standard_pressure_hpa


def lacking(word: Word, facts: Set[str]) -> str | None:
    """The first thing that the word serves and that is not there."""
    return next((need for need in word.serves.split() if facts.isdisjoint(need.split("|"))), None)


def method_facts(method: Method) -> set[str]:
    """Those that the method alone decides."""
    facts = {
        "turning": method.horizontal, "circle": method.horizontal, "raising": method.vertical,
        "vertical-circle": method.vertical, "sextant": method.distance,
        "meridian": method.name == "meridian-transits" or (method.meridian and method.timed),
        "off-meridian": method.meridian and method.timed,
        "sides": method.sides, "clock": method.timed, "exact-clock": method.exact_times,
    }  # fmt: skip
    return {fact for fact in FACTS if facts.get(fact, True)}


def _day_first(text: str) -> bool:
    try:
        return "ymd" not in date_readings(split_stamp(text.partition("=")[0])[0] or text, 2000)
    except StarpairError:
        return False


def _facts(book: Written, method: Method, rows: Readings) -> set[str]:
    header = book.header
    stars = rows.line[rows.celestial]
    opening = [cells for line, cells in book.draft.rows[:500] if len(stars) and line <= stars[0]]
    dated = (
        {row.cells.get(column, "") for row in book.rows[:500] for column in ("date", "time")}
        if "date-order" in header
        else set()
    )
    times = [row.cells.get("time", "") for row in book.rows[:500]]
    times += [text.partition("=")[0] for key, text, _ in book.draft.header if key in ("clock-check", "stopwatch-start")]
    facts = {
        "sky": rows.celestial.any(),
        "air": rows.celestial.any() and header.get("refraction") != "applied",
        "bare-times": "times" in header
        and any(is_bare_time(split_stamp(text)[1].rstrip(" AaPpMm.")) for text in times),
        "stars": (rows.target >= 0).any(),
        "marks": (rows.mark >= 0).any(),
        "turning": not np.isnan(rows.hz).all(),
        "circle": (~np.isnan(rows.hz) & ~rows.clamped).any(),
        "fixed-axis": header.get("axis") != "reversed",
        "vertical-circle": (np.nan_to_num(rows.zenith) != 0).any(),
        "clock": (rows.celestial & rows.timed & ~rows.on_meridian).any(),
        "universal": not (book.clock.local or book.clock.kind == "ut1"),
        "undated": opening and not any("date" in c or split_stamp(c.get("time", ""))[0] for c in opening),
        "whole-budget": all(key in header for key in SIGMAS),
        "open-budget": not all(key in header for key in SIGMAS),
        "collimated": (rows.face < 0).any() or (rows.mark >= 0).any() or rows.clamped.any() or not method.solves,
        "exact-clock": (rows.celestial & ~rows.on_meridian).any(),
        "day-first": "date-order" in header
        and any(map(_day_first, dated | {text for _, text, _ in book.draft.header})),
        "deflected": (method.solves != "position" or "solve" in header or book.clock.local)
        and (rows.celestial.any() or not {"crs", "coordinates", "xi", "geodetic-latitude"}.isdisjoint(header)),
        "gridded": "easting" in header and "geodetic-latitude" not in header,
    }
    return {fact for fact in method_facts(method) if facts.get(fact, True)}


def warn_of_idle_inputs(book: Written, method: Method, rows: Readings) -> frozenset[str]:
    """Returns the keys that it names."""
    filled = set().union(*(row.cells for row in book.rows))
    if not any("split" in row.cells and "time" not in row.cells for row in book.rows) and "split" in filled:
        filled.remove("split")
        book.draft.warn(
            "The column 'split' had no effect: every row has a time.", cure="Keep one of the two.", kind="idle"
        )
    facts = _facts(book, method, rows)
    live = facts | {column for column in filled if not lacking(COLUMNS[column], facts)}
    idle: dict[str, list[str]] = {}
    for kind, words, given in (("key", KEYS, book.header), ("column", COLUMNS, filled)):
        for name in words:
            # One face throughout is what a book with no faces is taken to have.
            if name in given and (need := lacking(words[name], live)) and (name != "face" or (rows.face < 0).any()):
                idle.setdefault(need.partition("|")[0], []).append(f"the {kind} '{name}'")
    for need, names in idle.items():
        why = FACTS.get(need) or (f"the column '{need}' has none" if need in filled else f"no row has a '{need}'")
        statement = f"{listed(names)} had no effect: {why}."
        cure = f"Remove {'them' if names[1:] else 'it'}, or add what is missing."
        book.draft.warn(statement[0].upper() + statement[1:], cure=cure, kind="idle")
    return frozenset(key for key in book.header if lacking(KEYS[key], live))


def warn_of_pressure(book: Written, rows: Readings) -> None:
    """Weather keeps the pressure within about 5% of the standard one; high and warm places exceed that a little."""
    height_m = rows.air.height_m
    usual = standard_pressure_hpa(height_m)
    pressure = float(rows.air.pressure_hpa[np.abs(rows.air.pressure_hpa - usual).argmax()])

    def fits(hpa: float) -> bool:
        return bool(0.925 < hpa / usual < 1.042 + 6e-6 * height_m)

    if fits(pressure) or not pressure:
        return
    if "height" not in book.header and not fits(pressure * HPA_PER_MMHG):
        cause = "No height is given. Add '# height: METRES'."
    elif fits(pressure * HPA_PER_MMHG):
        cause = f"Is it in mmHg? Then write '{pressure:g} mmHg'. If not, check the height."
    elif 960 < pressure < 1060 and pressure > usual:
        cause = f"Is it a forecast's, for sea level? At the station that is {pressure * usual / 1013.25:.0f} hPa."
    else:
        cause = "Check it, its unit and the height."
    message = f"A pressure of {pressure:g} hPa does not fit a height of {height_m:g} m, where {usual:.0f} is usual."
    book.draft.warn(message, book.line_of("pressure"), cure=cause, kind="pressure")
