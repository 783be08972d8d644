"""From a request to a programme."""

from __future__ import annotations

import importlib
from typing import Any

from catalogs.sky import Sky
from notation.dates import check_year
from notation.errors import Fault, StarpairError, listed
from planner.methods import METHOD_NAMES
from planner.night import Night
from planner.programme import Planner, Programme
from planner.request import Limits, Request, flag

PLANNERS: dict[str, Planner] = {
    name: importlib.import_module(f"planner.methods.{name.replace('-', '_')}").PLANNER for name in METHOD_NAMES
}
_HEEDED_BY_SOME = {name for planner in PLANNERS.values() for name in planner.heeds}


def make_programme(request: Request, sky: Sky) -> Programme:
    planner, given = PLANNERS[request.method], request.given
    asked = [*given, *["resume"] * bool(request.observed)]
    if unused := [flag(name) for name in asked if name in _HEEDED_BY_SOME and name not in planner.heeds]:
        raise StarpairError(f"The method {planner.name} does not use {listed(unused)}. Leave it out.")
    default_target = "sun" if planner.name == "corresponding-altitudes" else ""
    sun = given.get("target", default_target).lower() == "sun"
    solar: dict[str, Any] = {"preset": "sun", **planner.for_sun} if sun else {}
    limits = Limits(**planner.defaults | solar | given)
    if limits.zenith_min is not None and limits.zenith_min >= limits.zenith_max:
        raise StarpairError(Fault(f"It must be below --zenith-max, {limits.zenith_max:g}°.", column="--zenith-min"))
    programme = planner.build(Night(request, limits, sky, by_day=sun and limits.across == "noon"))
    for row in programme.rows:  # a book that runs past the ephemeris could not be reduced
        check_year(int(row["utc"][:4]))
        check_year(int(row["date"][:4]))
    return programme
