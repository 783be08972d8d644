"""The one table of what is uncertain, besides each pointing's own errors (docs/model.md, "The shared errors").

Each entry is a source of the budget. Its effects say which rows share each error, what one standard error of it does to
their readings, and so how large it is. `mixed_model.py` makes a parameter with a prior of each.
"""

from __future__ import annotations

from reduction.adjustment.solution import Solution
from reduction.budget import assumptions, groups, station
from reduction.budget.centring import centring
from reduction.budget.given import Sensitivities
from reduction.budget.rounding import roundings
from reduction.budget.sources import Assumption


def shared_errors(solution: Solution, clock_checked: bool) -> list[Assumption]:
    """One that this book does not rest on has effects of no size. Those whose sizes are estimated come last."""
    return [
        assumptions.clock(solution, clock_checked),
        assumptions.stated_clock(solution),
        assumptions.observers(solution),
        assumptions.star_places(solution),
        station.deflection(solution),
        assumptions.level(solution),
        station.position(solution),
        assumptions.earth_orientation(solution),
        assumptions.collimation(solution),
        assumptions.trunnion(solution),
        assumptions.index_error(solution),
        assumptions.air(solution),
        centring(solution),
        station.datum(solution),
        station.rounded_deflection(solution),
        groups.nights(solution),
        groups.sets(solution),
        groups.bursts(solution),
    ]


def only_counted(solution: Solution) -> list[Assumption]:
    """A value that the book gives is used as given. Its last digit is in the budget, but is not solved for."""
    return list(roundings(Sensitivities(solution)))
