"""The budget that a planned night will have: its blank book is reduced as if it were filled in without errors.

So the prediction and the result come from one piece of code, and cannot drift apart.
"""

from __future__ import annotations

from dataclasses import replace

from catalogs.geoid import FindGeoid
from catalogs.sky import Sky
from notation.cells import Source
from notation.errors import Fault
from notation.formats.programme import ForeseenBudget
from notation.formats.result import MainAngle, ResultJson
from reduction.adjustment.assembly import assemble
from reduction.adjustment.engine import foreseen
from reduction.budget.collocation import Collocation
from reduction.budget.mixed_model import MixedModel
from reduction.budget.propagation import Propagation
from reduction.pipeline import checked, interpreted
from reduction.reading.draft import Row
from reduction.reading.layout import read_draft
from reduction.reading.written import Written
from reduction.results.summary import main_results
from reduction.simulate import exactly_placed, filled_columns

_KNOWN_BEFOREHAND = ("outside-geoid", "outside-grid")
_ANY_READING = {
    "hz": "0.000000°", "zenith": "90.000000°", "tilt": "0.00", "offset": "0.00", "micrometer": "0.0000",
    "level-front": "11.00", "level-back": "10.00", "temperature": "10.00",
}  # fmt: skip


def _with_any_readings(timed: str) -> Written:
    """The book with a reading in each cell that the observer is to fill. The budget does not depend on its value."""
    draft = exactly_placed(read_draft(Source("plan", timed.encode())))
    readings = {column: text for column, text in _ANY_READING.items() if column in filled_columns(draft)}
    rows = [Row(line, cells | readings) for line, cells in draft.rows if "planned" in cells]
    return interpreted(replace(draft, rows=rows))


def rehearse(
    timed: str, observed: list[Written], sky: Sky, find_geoid: FindGeoid
) -> tuple[dict[str, ForeseenBudget], list[Fault]]:
    """Each main result's interval and budget, by the result's name. The clock is taken to be checked each night.

    `timed` is the blank book with the planned times written in, and `observed` holds the half-filled book of a night
    that is being resumed. The warnings are those that can still be heeded before the night.
    """
    books = [*(book.copy() for book in observed), _with_any_readings(timed)]
    problem = assemble(checked(books, sky, find_geoid)).prepared()
    solution = foreseen(problem)
    checked_clock = main_results(Propagation(Collocation(solution, MixedModel(solution, clock_checked=True))))
    unchecked_clock = main_results(Propagation(Collocation(solution)))

    budgets = _foreseen(_position(checked_clock), _position(unchecked_clock))
    if nights := checked_clock.get("clock_corrections"):
        worst = max(nights, key=lambda night: night["interval_95_s"])
        budgets["clock_correction"] = {"interval_95_s": worst["interval_95_s"], "budget": worst["budget"]}
    budgets |= _foreseen(_directions(checked_clock), _directions(unchecked_clock))
    return budgets, [replace(doubt, file=None) for doubt in problem.warnings if doubt.kind in _KNOWN_BEFOREHAND]


def _foreseen(checked_clock: dict[str, MainAngle], unchecked_clock: dict[str, MainAngle]) -> dict[str, ForeseenBudget]:
    return {
        name: {
            "interval_95_arcsec": figure["interval_95_arcsec"],
            "budget": figure["budget"],
            "unchecked_clock_95_arcsec": unchecked_clock[name]["interval_95_arcsec"],
        }
        for name, figure in checked_clock.items()
    }


def _position(result: ResultJson) -> dict[str, MainAngle]:
    return {name: result[name] for name in ("latitude", "longitude") if name in result}


def _directions(result: ResultJson) -> dict[str, MainAngle]:
    """The first mark's; or the reading of north, if the night gives no mark and no latitude."""
    if "marks" in result:
        mark = result["marks"][0]
        return {name: mark[name] for name in ("grid_bearing", "geodetic_azimuth", "azimuth") if name in mark}
    if "north_reading" in result and "latitude" not in result:
        return {"north_reading": result["north_reading"]}
    return {}
