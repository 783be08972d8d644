"""Whether every result that is signed for meets the client's tolerance, and if not, what would."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from notation.formats.result import ResultJson
from reduction.adjustment.problem import Slot
from reduction.budget.linear_function import Quantity, azimuth_needed
from reduction.budget.propagation import Propagation
from reduction.results.laplace_and_grid import on_the_map
from spherics.units import ARCSEC, TIME_SECOND


class _Signed(NamedTuple):
    title: str
    quantity: Quantity
    unit: float = 1.0  # in radians


def _signed(budget: Propagation, result: ResultJson, set_out: list[Quantity]) -> Iterator[_Signed]:
    """The leading results. A deflection is a position's difference, or was found in passing."""
    solution = budget.solution
    for mark, entry in zip(solution.reported_marks(), result.get("marks", ()), strict=True):
        azimuth = azimuth_needed(solution, mark)
        if "grid_bearing" in entry:
            on_the_grid = on_the_map(budget, azimuth, entry["geodetic_azimuth"]["deg"])
            yield _Signed(f"the grid bearing of {entry['name']}", on_the_grid)
        else:
            kind = "geodetic" if "geodetic_azimuth" in entry else "astronomic"
            yield _Signed(f"the {kind} azimuth of {entry['name']}", azimuth)
    for line, quantity in zip(result.get("set_out", ()), set_out, strict=True):
        yield _Signed(f"the angle from {line['from']} to {line['name']}", quantity)
    for name in ("latitude", "longitude"):
        if name in result:
            yield _Signed(f"the {name}", Quantity.of(Slot(name)))
    if result.get("clock_corrections"):
        yield _Signed('the clock correction, at 15" a second', Quantity.of(Slot("clock")), TIME_SECOND)


def _north(budget: Propagation) -> list[_Signed]:
    slots = [slot for slot in budget.solution.slots if slot.name in ("circle", "zero")]
    return [_Signed("the reading of north", Quantity.of(slot)) for slot in slots]


def _enough_digits(interval: float, tolerance: float) -> str:
    """So many that one which fails does not look as if it passed, nor the reverse."""
    texts = (f"{interval:.{places}f}" for places in range(int(interval < 10) + int(interval < 1), 8))
    return next((text for text in texts if (float(text) <= tolerance) == (interval <= tolerance)), str(interval))


def report(budget: Propagation, result: ResultJson, set_out: list[Quantity]) -> None:
    """`set_out` has the quantity of each angle to set out. Of several books' tolerances, the strictest holds."""
    stated = [book.header["tolerance"] for book in budget.solution.problem.written if "tolerance" in book.header]
    if not stated or not (signed := list(_signed(budget, result, set_out)) or _north(budget)):
        return
    tolerance_arcsec = min(stated)
    uncertainties = [(own, one) for own in signed for one in budget.each(own.quantity) if one.interval_95 < math.inf]
    worst, found = max(uncertainties, key=lambda pair: pair[1].interval_95 * pair[0].unit)
    interval_arcsec = found.interval_95 * worst.unit / ARCSEC
    is_met = interval_arcsec <= tolerance_arcsec
    which = "the widest 95% interval" if len(uncertainties) > 1 else "the 95% interval"
    text = (
        f'The tolerance of ±{tolerance_arcsec:g}" is {"met" if is_met else "not met"}: '
        f'{which} is ±{_enough_digits(interval_arcsec, tolerance_arcsec)}", of {worst.title}.'
    )
    cure = "" if is_met else budget.what_would_meet(tolerance_arcsec * ARCSEC, found.parts, worst.quantity, worst.unit)
    result["tolerance"] = {
        "arcsec": tolerance_arcsec,
        "met": is_met,
        "interval_95_arcsec": interval_arcsec,
        "text": text,
        "cure": cure,
    }
