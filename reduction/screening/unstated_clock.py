"""A book with no `clock` is read as UTC. But it may be on the observer's zone time, so the interval holds that too.

Each zone that is plausible at the station's longitude is tried as a slip. One that the readings do not rule out
stays open.
"""

from __future__ import annotations

import math

from notation.dates import date_of
from notation.errors import Fault, listed, note
from reduction.adjustment.problem import Problem
from reduction.budget.result_changes import ResultIntervals
from reduction.screening.hypothesis import Hypothesis

MISSING = "The key 'clock' is missing, so the times were taken as UTC."
# Hours by which a civil clock is ahead of local mean time: from eastern Norway's winter to western Alaska's summer.
_LEAST_AHEAD_H = -1.25
_MOST_AHEAD_H = 3.5
_ZONES_H = (*range(-12, 15), -9.5, -4.5, -3.5, -2.5, 3.5, 4.5, 5.5, 5.75, 6.5, 8.75, 9.5, 10.5, 12.75, 13.75)
_ZONES_EVERYWHERE_FROM = 1950  # before this year, clocks in many places kept local mean time, or sidereal time


def is_before_zones(problem: Problem) -> bool:
    return date_of(float(problem.obs.tt_s[0])).year < _ZONES_EVERYWHERE_FROM


def plausible_zones_h(problem: Problem) -> list[float]:
    """Hours ahead of UTC, other than zero. Beside the date line they lie on both its sides."""
    local_h = problem.position.as_taken.east / 15
    zones_h = [hours for hours in _ZONES_H if (hours - local_h - _LEAST_AHEAD_H) % 24 <= _MOST_AHEAD_H - _LEAST_AHEAD_H]
    if is_before_zones(problem):
        zones_h.append(round(local_h * 3600) / 3600)
    return sorted({hours for hours in zones_h if not math.isclose(hours, 0)})


def open_zones(written: Hypothesis, intervals: ResultIntervals, alternatives: list[Hypothesis]) -> list[Hypothesis]:
    """The zones among alternatives that fit as well as UTC; but none, if it makes no difference which it was."""
    zones = [one for one in alternatives if one.slip and one.slip.clock]
    matters = intervals.that_differ(zones) or any(zone.cost < written.cost for zone in zones)
    return zones if matters else []


def warning(zones: list[Hypothesis]) -> Fault:
    """Of a book whose readings leave other clocks open, or do not fit UTC."""
    names = listed(sorted(zone.slip.clock for zone in zones if zone.slip), 12, "or")
    statement = (
        f"{MISSING} The interval also holds the result for a clock that kept {names} time." if zones else MISSING
    )
    return note("no-clock", statement, "Name the clock, even if it is utc.", key="clock")
