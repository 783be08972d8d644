"""From a request to a programme."""

from __future__ import annotations

import datetime as dt
import importlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from catalogs.bodies import BY_DAY, SUN
from catalogs.sky import Sky
from catalogs.star_names import body_named
from notation.dates import check_year, date_of
from notation.errors import Fault, NoProgrammeError, StarpairError, listed
from notation.fonts import unprintable
from planner import tolerance
from planner.methods import METHOD_NAMES
from planner.night import Night
from planner.programme import NightProgramme, Planner
from planner.request import READY_S, STRAIGHT_DEG, Limits, Request, flag
from spherics.units import SECONDS_PER_DEGREE

PLANNERS: dict[str, Planner] = {
    name: importlib.import_module(f"planner.methods.{name.replace('-', '_')}").PLANNER for name in METHOD_NAMES
}
_SOLAR_FILTER = "SOLAR FILTER: never point at the Sun without a solar filter over the objective. It blinds at once."
_REFRACTION_DEG = 0.02  # by which a star at a straight eyepiece's limit is seen higher than it is
_HEEDED_BY_SOME = {name for planner in PLANNERS.values() for name in planner.heeds}


def unheeded(method: str) -> set[str]:
    """The limits that only other methods use."""
    return _HEEDED_BY_SOME - set(PLANNERS[method].heeds)


def _limits(planner: Planner, given: Mapping[str, Any], sun: bool) -> Limits:
    """What the user gave, over the defaults for the method, the target and the eyepiece."""
    defaults: dict[str, Any] = dict(planner.defaults)
    if sun:
        defaults["preset"] = "sun"
        defaults |= planner.for_sun
    if given.get("eyepiece") == "straight":
        if too_high := [flag(name) for name in ("zenith_min", "zenith") if given.get(name, 90) < STRAIGHT_DEG]:
            message = f"A straight eyepiece cannot look within {STRAIGHT_DEG:g}° of the zenith. Raise it."
            raise StarpairError(Fault(message, column=too_high[0]))
        defaults["zenith_min"] = STRAIGHT_DEG + _REFRACTION_DEG
        defaults["zenith_max"] = max(defaults.get("zenith_max", 90), 75)
        defaults |= planner.straight
    limits = Limits(**{**defaults, **given})
    if limits.zenith_min is not None and limits.zenith_min >= limits.zenith_max:
        raise StarpairError(Fault(f"It must be below --zenith-max, {limits.zenith_max:g}°.", column="--zenith-min"))
    return limits


def tonight(request: Request, sky: Sky, now_s: float) -> NightProgramme:
    """The programme for what is left of the present night or day, or else for the next."""
    today = date_of(now_s + request.lon_deg * SECONDS_PER_DEGREE)
    failures = []
    for days in (-1, 0, 1):
        dated = replace(request, date=today + dt.timedelta(days), not_before_s=now_s + READY_S)
        try:
            return make_programme(dated, sky)
        except NoProgrammeError as error:
            failures.append(error)
    raise failures[-1]


def night_of(request: Request, sky: Sky) -> Night:
    """For stars, with the method's own defaults."""
    return Night(request, _limits(PLANNERS[request.method], request.given, sun=False), sky, by_day=False)


def make_programme(request: Request, sky: Sky) -> NightProgramme:
    planner = PLANNERS[request.method]
    given = request.given
    asked = [*given, "resume"] if request.observed else list(given)
    if unused := [flag(name) for name in asked if name in unheeded(request.method)]:
        raise StarpairError(f"The method {request.method} does not use {listed(unused)}.", cure="Leave it out.")
    body = body_named(given.get("target", planner.defaults.get("target", "")))
    limits = _limits(planner, given, sun=body == SUN)
    by_day = body in BY_DAY and limits.across == "noon"

    def build(**chosen: Any) -> NightProgramme:
        night = Night(request, replace(limits, **chosen), sky, by_day)
        try:
            return planner.build(night)
        except NoProgrammeError as error:
            raise NoProgrammeError(*night.near_the_sun, *error.faults) from None

    free = [name for name in ("nights", "sets", "precision") if name in planner.heeds and name not in given]
    if "sets" in given or "precision" in given or request.observed:  # then the night's length is settled
        free = [name for name in free if name == "nights" and not request.observed]
    programme = tolerance.meeting(limits.tolerance, build, free) if limits.tolerance else build()
    for row in programme.rows:  # a book that runs past the ephemeris could not be reduced
        check_year(int(row["utc"][:4]))
        check_year(int(row["date"][:4]))
    programme.warnings = _all_warnings(programme)
    return programme


def _all_warnings(programme: NightProgramme) -> list[str]:
    """The method's own, among those that any programme may have."""
    night = programme.night
    warnings = [
        *([_SOLAR_FILTER] if programme.on_the_sun else []),
        *night.request.clock.doubts(night.request.date),
        *programme.warnings,
        *(programme.prediction.warnings if programme.prediction else []),
        *unprintable([night.limits.station or "", night.limits.mark or ""]),
    ]
    return list(dict.fromkeys(map(str, warnings)))
