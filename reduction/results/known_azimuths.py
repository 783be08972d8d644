"""A `known-azimuth` against the one that the sky gives, or the other known marks."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace

import numpy as np

from notation.angles import format_size
from notation.errors import Fault, StarpairError, note
from notation.formats.result import KnownAzimuth, MarkJson, ResultJson
from reduction.adjustment.iteration import adjust
from reduction.adjustment.problem import Slot
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.budget.linear_function import Quantity
from reduction.budget.propagation import Propagation
from reduction.reading.header_types import NamedAzimuth
from spherics.units import ARCSEC, DEGREE, NORMAL_95, wrap

_NORMAL_99 = 2.576  # so that, as with the global test, one sound book in a hundred fails
_MOST_HELD = 30  # each takes an adjustment of its own
_OTHER_KINDS = {
    "geodetic_azimuth": "geodetic azimuth",
    "datum_azimuth": "azimuth on the datum",
    "grid_bearing": "grid bearing",
}


def _apart_arcsec(one_deg: float, other_deg: float) -> float:
    return float(3600 * wrap(one_deg - other_deg, 360))


def _cure(entry: MarkJson) -> str:
    known = entry["known"]
    for key, words in _OTHER_KINDS.items():
        figure = entry.get(key)
        if isinstance(figure, dict) and abs(_apart_arcsec(figure["deg"], known["deg"])) <= figure["interval_95_arcsec"]:
            return f"It fits the {words}, but the key takes the astronomic azimuth."
    if abs(known["discrepancy_arcsec"]) > 179 * 3600:
        return "If it counts from south, add '# azimuth-from: south'."
    return "Check that it is the astronomic azimuth of this mark; then the clock, the position and the centring."


def _tested(given: NamedAzimuth, observed_deg: float, interval_arcsec: float) -> KnownAzimuth:
    discrepancy = _apart_arcsec(observed_deg, given.degrees)
    allowed = _NORMAL_99 * math.hypot(interval_arcsec / NORMAL_95, 3600 * given.step_deg / math.sqrt(12))
    return {
        "deg": given.degrees,
        "discrepancy_arcsec": discrepancy,
        "allowed_arcsec": allowed,
        "agrees": abs(discrepancy) <= allowed,
    }


def _by_the_others(solution: Solution, mark: int) -> Solution | None:
    """With this one set free, and its own rows back in; and those of the other known marks too, if need be."""
    problem = solution.problem
    freed = replace(problem, known_marks=problem.known_marks & (np.arange(len(problem.known_marks)) != mark))
    for also in (problem.obs.mark == mark, problem.known_marks[problem.obs.mark]):
        with contextlib.suppress(StarpairError):
            return adjust(freed.copy(), solution.active | also)
    return None


def against_each_other(solution: Solution) -> dict[int, KnownAzimuth]:
    """Of the marks that were held fixed, where there are several."""
    held = np.flatnonzero(solution.problem.known_marks).tolist()
    tests = {}
    for mark in held if 1 < len(held) <= _MOST_HELD else ():
        freed = _by_the_others(solution, mark)
        if freed and mark in freed.solved_marks() and (given := solution.problem.known_azimuth(mark)):
            uncertainty = Propagation(Collocation(freed)).uncertainty(Quantity.of(Slot("mark", mark)))
            tests[mark] = _tested(given, freed.values["mark"][mark] / DEGREE, uncertainty.interval_95 / ARCSEC)
    return tests


def contradicted(tests: dict[int, KnownAzimuth]) -> dict[int, float]:
    """By how many radians each may be wrong."""
    return {mark: own["discrepancy_arcsec"] * ARCSEC for mark, own in tests.items() if not own["agrees"]}


def _warning(name: str, known: KnownAzimuth, more: str, cure: str) -> Fault:
    apart = format_size(abs(known["discrepancy_arcsec"]) / 3600)
    allowed = format_size(known["allowed_arcsec"] / 3600)
    statement = (
        f"The observed azimuth of {name} differs from the known one by {apart}, where {allowed} is allowed. {more}"
    )
    return note("known-azimuth", statement, cure, key="known-azimuth")


def report(solution: Solution, result: ResultJson, of_held_marks: dict[int, KnownAzimuth]) -> list[Fault]:
    """Returns a warning for each that disagrees."""
    problem = solution.problem
    warnings = [
        _warning(problem.mark_names[mark], known, "That is by the other known marks.", "Check each, and the centring.")
        for mark, known in of_held_marks.items()
        if not known["agrees"]
    ]
    for mark, entry in zip(solution.reported_marks(), result.get("marks", ()), strict=True):
        if mark in of_held_marks:
            entry["known"] = of_held_marks[mark]
        elif (given := problem.known_azimuth(mark)) and not problem.known_marks[mark]:
            entry["known"] = _tested(given, entry["azimuth"]["deg"], entry["azimuth"]["interval_95_arcsec"])
            if not entry["known"]["agrees"]:
                warnings.append(_warning(entry["name"], entry["known"], "The known one was not used.", _cure(entry)))
    return warnings
