"""The one table of what is uncertain, besides each pointing's own errors (docs/model.md, "The shared errors").

Each entry is a source of the budget. Its effects say which rows share each error, what one standard error of it does to
their readings, and so how large it is. `mixed_model.py` makes a parameter with a prior of each.
"""

from __future__ import annotations

from reduction.adjustment.solution import Solution
from reduction.budget import set_and_night_errors, station_errors, systematic_effects
from reduction.budget.a_priori import Assumption
from reduction.budget.centring import centring
from reduction.budget.input_sensitivities import Sensitivities
from reduction.budget.rounding import roundings


def shared_errors(solution: Solution, clock_checked: bool) -> list[Assumption]:
    """One that this book does not rest on has effects of no size. Those whose sizes are estimated come last."""
    return [
        systematic_effects.clock(solution, clock_checked),
        systematic_effects.stated_clock(solution),
        systematic_effects.observers(solution),
        systematic_effects.star_places(solution),
        station_errors.deflection(solution),
        systematic_effects.level(solution),
        station_errors.position(solution),
        systematic_effects.earth_orientation(solution),
        systematic_effects.collimation(solution),
        systematic_effects.trunnion(solution),
        systematic_effects.index_error(solution),
        systematic_effects.air(solution),
        centring(solution),
        station_errors.datum(solution),
        station_errors.rounded_deflection(solution),
        set_and_night_errors.nights(solution),
        set_and_night_errors.sets(solution),
        set_and_night_errors.bursts(solution),
    ]


def only_counted(solution: Solution) -> list[Assumption]:
    """A value that the book gives is used as given. Its last digit is in the budget, but is not solved for."""
    return list(roundings(Sensitivities(solution)))
