"""From a request to a programme."""

from __future__ import annotations

from catalogs.sky import Sky
from planner.methods import PLANNERS
from planner.night import Night
from planner.programme import Programme
from planner.request import Limits, Request, flag
from spherics.dates import check_year
from spherics.errors import Fault, StarpairError, listed

_HEEDED_BY_SOME = {name for planner in PLANNERS.values() for name in planner.heeds}


def make_programme(request: Request, sky: Sky) -> Programme:
    planner, given = PLANNERS[request.method], request.given
    asked = [*given, *["resume"] * bool(request.observed)]
    if unused := [flag(name) for name in asked if name in _HEEDED_BY_SOME and name not in planner.heeds]:
        raise StarpairError(f"The method {planner.name} does not use {listed(unused)}. Leave it out.")
    default_target = "sun" if planner.name == "corresponding-altitudes" else ""
    sun = given.get("target", default_target).lower() == "sun"
    limits = Limits(**planner.defaults | ({"preset": "sun"} | planner.for_sun if sun else {}) | given)
    if limits.zenith_min is not None and limits.zenith_min >= limits.zenith_max:
        raise StarpairError(Fault(f"It must be below --zenith-max, {limits.zenith_max:g}°.", column="--zenith-min"))
    programme = planner.build(Night(request, limits, sky, by_day=sun and limits.across == "noon"))
    for row in programme.rows:  # a book that runs past the ephemeris could not be reduced
        check_year(int(row["utc"][:4]))
        check_year(int(row["date"][:4]))
    return programme
