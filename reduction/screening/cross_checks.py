"""Rule 6: what is said twice is compared. Here, what the readings give against the rest of the book.

The header is compared with itself before any adjustment, in `books/header_checks.py`.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from notation.angles import format_size
from notation.errors import Fault, note
from notation.significant_digits import format_duration
from reduction.adjustment.problem import Values
from reduction.adjustment.solution import Solution
from reduction.books.station_position import ROUGH_DEG
from reduction.budget import a_priori
from reduction.budget.check_observations import lateness, strays, times_against_altitudes
from reduction.budget.collocation import Collocation
from reduction.budget.result_changes import result_values
from reduction.screening import plausibility
from spherics.units import ARCSEC, DEGREE

_MARK_ASTRAY = 5 * DEGREE
_MOST_NAMED = 3


def in_the_readings(solution: Solution, position_is_sought: bool = True) -> list[Fault]:
    """What the adjustment finds, against what else the book says of the same thing."""
    found = []
    if position_is_sought and (moved := solution.moved_deg) > ROUGH_DEG:
        statement = f"The result lies {moved:.1f}° from the position that was given."
        found.append(note("disagreement", statement, "Check that, the clock and the date."))
    if (miss := plausibility.rough_azimuth_miss(solution)) > _MARK_ASTRAY and not solution.problem.method.distance:
        statement = f"The result lies {miss / DEGREE:.0f}° from the mark's rough azimuth."
        found.append(note("disagreement", statement, "Check both, and that it counts from north.", key="mark-azimuth"))
    if (times := times_against_altitudes(solution)) and times.beyond_doubt:
        size = f'{abs(times.arcsec):.0f}" in zenith distance'
        if times.seconds is not None:
            size = f"{abs(times.seconds):.0f} s (the altitudes say {'later' if times.seconds > 0 else 'earlier'})"
        used = "altitudes" if solution.solved("moment") else "times"
        statement = f"The times and the altitudes disagree by {size}. The result rests on the {used}."
        if times.seconds is not None and not solution.solved("moment"):
            statement += " The interval holds each case."
        cure = "Check the clock, the position, the target and the vertical circle."
        found.append(note("disagreement", statement, cure))
    return [*found, *_mistimed_rows(solution)]


def by_the_altitudes(adjusted: Collocation) -> list[Values]:
    """The results if the altitudes have the right time and the clock has not. Nothing tells which, so rule 3 holds."""
    solution = adjusted.alone
    times = times_against_altitudes(solution)
    if not times or not times.beyond_doubt or times.seconds is None or solution.solved("moment"):
        return []
    per_second = adjusted.influence("clock")
    return [{name: value + per_second[name] * times.seconds for name, value in result_values(adjusted).items()}]


def _mistimed_rows(solution: Solution) -> Iterator[Fault]:
    if not solution.solved("moment"):
        return
    rows, late_s, allowed_s = lateness(solution)
    if not len(rows):
        return
    for k in np.flatnonzero(strays(late_s, allowed_s))[:_MOST_NAMED]:
        size = format_duration(abs(late_s[k] - np.median(late_s)))
        statement = f"The time and the altitude disagree by {size} in this row. The result rests on the altitude."
        yield solution.problem.fault(rows[k], statement, kind="disagreement", cure="Check both.")


def by_either_face(adjusted: Collocation) -> tuple[list[Values], list[Fault]]:
    """Where only the marks differ between the faces, another object may have been sighted in one.

    A large collimation and a larger flexure that happen to cancel on the sky would fit as well. So it is a tie.
    """
    solution = adjusted.alone
    is_asked_for = "flexure" in solution.problem.required
    if is_asked_for or not (solution.solved("collimation") and solution.solved("flexure") and solution.solved("mark")):
        return [], []
    on_the_sky = solution.problem.obs.celestial[solution.equations.row]
    at_the_marks = solution.values["collimation"][0]
    flexure = solution.values["flexure"][0]
    apart = flexure * float(np.median(np.cos(solution.equations.zenith[on_the_sky]))) if on_the_sky.any() else 0.0
    beyond_doubt = abs(flexure) - 2 * solution.fit.sigma(solution.column("flexure"))[0]
    if beyond_doubt < 3 * a_priori.TRUNNION_ARCSEC * ARCSEC or abs(at_the_marks + apart) > abs(at_the_marks) / 2:
        return [], []
    statement = (
        f"The mark's readings in face I and face II differ by {format_size(2 * abs(apart) / DEGREE)} more than those "
        "on the sky. Another object may have been sighted in one face. The interval holds each case."
    )
    results = result_values(adjusted)
    each: list[Values] = [{**results, "mark": results["mark"] + sign * apart} for sign in (-1, 1)]
    return each, [note("disagreement", statement, "Read the mark again in both faces.")]
