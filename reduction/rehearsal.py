"""The budget that a planned night will have: its blank book is reduced as if it were filled in without errors.

So the prediction and the result come from one piece of code, and cannot drift apart.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from catalogs.geoid import FindGeoid
from catalogs.sky import Sky
from notation.cells import Source
from notation.errors import Fault
from reduction.adjustment.assembly import assemble
from reduction.adjustment.engine import foreseen
from reduction.budget.propagation import Propagation
from reduction.pipeline import checked
from reduction.reading.layout import read_draft
from reduction.reading.written import Written, interpret
from reduction.results.summary import main_results
from reduction.simulate import exactly_placed, filled_columns

_MARK_RESULTS = ("grid_bearing", "geodetic_azimuth", "azimuth")
_KNOWN_BEFOREHAND = ("outside-geoid", "outside-grid")
_ANY_READING = {
    "hz": "0", "zenith": "90", "tilt": "0", "offset": "0", "micrometer": "0", "level-front": "11", "level-back": "10",
    "temperature": "10",
}  # fmt: skip
_BUDGET_KEYS = ("interval_95_arcsec", "interval_95_s", "budget")


def _with_any_readings(timed: str) -> Written:
    """The book with a reading in each cell that the observer is to fill. The budget does not depend on its value."""
    draft = exactly_placed(read_draft(Source("plan", timed.encode())))
    readings = {column: text for column, text in _ANY_READING.items() if column in filled_columns(draft)}
    return interpret(
        replace(draft, rows=[(line, cells | readings) for line, cells in draft.rows if "planned" in cells])
    )


def rehearse(
    timed: str, observed: list[Written], sky: Sky, find_geoid: FindGeoid
) -> tuple[dict[str, dict[str, Any]], list[Fault]]:
    """Each main result's interval and budget, by the result's name. The clock is taken to be checked each night.

    `timed` is the blank book with the planned times written in, and `observed` holds the half-filled book of a night
    that is being resumed. The warnings are those that can still be heeded before the night.
    """
    books = [*(book.copy() for book in observed), _with_any_readings(timed)]
    problem = assemble(checked(books, sky, find_geoid)).prepared()
    solution = foreseen(problem)
    checked_clock, unchecked_clock = (
        _figures(main_results(Propagation(solution, clock_checked=given))) for given in (True, False)
    )

    budgets = {}
    for name, figure in checked_clock.items():
        budgets[name] = {key: figure[key] for key in _BUDGET_KEYS if key in figure}
        if "interval_95_arcsec" in figure:
            budgets[name]["unchecked_clock_95_arcsec"] = unchecked_clock[name]["interval_95_arcsec"]
    return budgets, [replace(doubt, file=None) for doubt in problem.warnings if doubt.kind in _KNOWN_BEFOREHAND]


def _figures(result: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The main results, in the order in which a person reads them; of several marks the first, of nights the worst."""
    mark = result.get("marks", [{}])[0]
    figures: dict[str, dict[str, Any]] = {name: result[name] for name in ("latitude", "longitude") if name in result}
    if nights := result.get("clock_corrections"):
        figures["clock_correction"] = max(nights, key=lambda night: night["interval_95_s"])
    figures |= {name: mark[name] for name in _MARK_RESULTS if name in mark}
    if "north_reading" in result and not mark and "latitude" not in result:
        figures["north_reading"] = result["north_reading"]
    return figures
