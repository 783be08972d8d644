"""What each hour is good for: which target gives a bearing, and when the stars can be seen."""

from __future__ import annotations

import itertools
from typing import NotRequired, TypedDict

import numpy as np

from catalogs import star_names
from catalogs.bodies import SUN
from catalogs.sky import Sky
from catalogs.topocentric import Station
from planner.azimuth_stars import StarChoice
from planner.ephemeris_tables import STEP_S, Track, instants, tracks, unix_ms
from planner.night import Night, pole_star
from planner.request import STRAIGHT_DEG
from spherics.units import DAY_S, DEGREE, SIDEREAL_DAY_S, Array, wrap

_LOWEST_SUN_DEG = 2.0  # below this, the disc is too distorted
# Stars are chosen for all the hours in which the Sun may be too low, on any of the few days. Each is bright.
FOR_ANY_DAY = {"twilight": 8.0, "moon": 0.0}
_HOUR_S = 3600.0
_SET_S = 600.0
_SUN_DOWN_DEG = -4.0  # from here on, a telescope shows a star of the second magnitude
_DARK_DEG = -12.0  # nautical dusk, as in the planner
_LOWEST_POLE_DEG = 8.0  # as in the method `azimuth`
_SOUTHERN_GUIDES = ("Canopus", "Achernar", "Hadar")  # round the pole, so that one is always up
_HIGH_SUN = "The Sun is high. A lower one gives a better bearing, and needs no diagonal eyepiece."
_TWILIGHT = "The sky is still bright: set the circles first, and then look."
_BY_TURNS = "Two stars by turns, so that the plumb line's errors cancel. Check the clock."
_NEEDS_TIME = "This star moves fast: check the clock."


class Hour(TypedDict):
    """It lasts until the next one begins."""

    first_ms: int
    target: str
    remark: str
    opposite: NotRequired[str]  # the star for every other set


class Bearings(TypedDict):
    hours: list[Hour]
    tracks: list[Track]
    guides: list[str]  # bright stars on which to orient the circle, where the pole star is faint


def _sun_altitude_deg(sky: Sky, station: Station, tt_s: Array) -> Array:
    return np.asarray(90 - sky.tracks(SUN, tt_s).place(tt_s, station).zenith / DEGREE)


def _each_hours_stars(night: Night, by_the_pole_star: bool) -> dict[float, list[int]]:
    """The stars for two sets, as `plan azimuth` chooses them, by the instant from which they serve for an hour."""
    choice = StarChoice(night, _SET_S)
    found = {}
    grid_s = np.arange(night.start_s, night.end_s - 2 * _SET_S, STEP_S)
    start_s = -np.inf
    for tt_s in grid_s[night.dark(grid_s)].tolist():
        if tt_s < start_s + _HOUR_S or not len((offer := choice.offer(tt_s, _HOUR_S + _SET_S)).stars):
            continue
        start_s = tt_s
        is_dark = night.sun_altitude(np.array([tt_s, tt_s + _HOUR_S])).max() < _DARK_DEG * DEGREE
        if night.station.lat < 0 and not is_dark and len(offer.stars) > 1:  # σ Octantis is too faint
            offer = offer.without(choice.pole_star)
        is_asked_for = by_the_pole_star and choice.pole_star in offer.stars
        two_sets = [offer, offer._replace(start_s=tt_s + _SET_S)]
        found[tt_s] = [choice.pole_star] if is_asked_for else choice.best(two_sets)
    return found


def bearings(night: Night, first_s: float, last_s: float, by_the_pole_star: bool) -> Bearings:
    """The Sun by day, and else the stars of this night, which serve at the same sidereal time on the next ones."""
    sky = night.sky
    station = night.station
    tt_s = instants(first_s, last_s)
    sun_deg = _sun_altitude_deg(sky, station, tt_s + STEP_S / 2)
    at_the_pole = star_names.find(sky.catalogue, pole_star(station))
    chosen = _each_hours_stars(night, by_the_pole_star)

    def best(step: int) -> tuple[tuple[int, ...], str]:
        """The targets, and a remark on them."""
        if sun_deg[step] > _LOWEST_SUN_DEG or not chosen:
            return (SUN,), _HIGH_SUN if sun_deg[step] > 90 - STRAIGHT_DEG else ""
        middle_s = tt_s[step] + STEP_S / 2
        nearest_s = min(chosen, key=lambda start_s: abs(wrap(start_s + _HOUR_S / 2 - middle_s, SIDEREAL_DAY_S)))
        stars = tuple(dict.fromkeys(chosen[nearest_s]))
        if sun_deg[step] > _SUN_DOWN_DEG:
            return stars, _TWILIGHT
        return stars, "" if stars == (at_the_pole,) else _BY_TURNS if len(stars) > 1 else _NEEDS_TIME

    hours: list[Hour] = []
    pole_is_up = abs(station.lat) > _LOWEST_POLE_DEG * DEGREE
    guides = list(_SOUTHERN_GUIDES) if pole_is_up and station.lat < 0 else []
    targets = [SUN, at_the_pole] if pole_is_up else [SUN]
    targets += [star_names.find(sky.catalogue, name) for name in guides]
    for (own, remark), steps in itertools.groupby(range(len(tt_s)), best):
        target, *others = map(sky.catalogue.label, own)
        hours.append({"first_ms": unix_ms(sky, tt_s[next(steps)]), "target": target, "remark": remark})
        if others:
            hours[-1]["opposite"] = others[0]
        targets += own
    spans = [(target, first_s, last_s) for target in targets]
    return {"hours": hours, "tracks": tracks(sky, station, night.air, spans), "guides": guides}


def next_dark_s(sky: Sky, station: Station, after_s: float) -> float:
    """The first whole minute from which it stays dark for half an hour; if none does, that at which it is darkest."""
    half_hour = 30
    to_whole_minute_s = -float(sky.orientation.utc(after_s)) % 60
    tt_s = after_s + to_whole_minute_s + np.arange(0, DAY_S, 60.0)
    altitude_deg = _sun_altitude_deg(sky, station, tt_s)
    brightest_deg = np.maximum(altitude_deg[:-half_hour], altitude_deg[half_hour:])
    return float(tt_s[np.maximum(brightest_deg, _DARK_DEG).argmin()])
