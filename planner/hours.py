"""What each hour is good for: which target gives a bearing, and when the stars can be seen."""

from __future__ import annotations

import itertools
from typing import TypedDict

import numpy as np

from catalogs import names
from catalogs.bodies import SUN
from catalogs.sky import Sky
from catalogs.stars import BRIGHT
from catalogs.sun_avoidance import IN_CHOOSING, SunAvoidance
from catalogs.tracks import Station
from planner.night import pole_star
from planner.place_tables import STEP_S, Track, instants, track, unix_ms
from planner.request import STRAIGHT_DEG
from spherics.refraction import Air
from spherics.units import DAY_S, DEGREE, Array

_LOWEST_SUN_DEG = 2.0  # below this, the disc is too distorted
_LOWEST_STAR_DEG = 10.0
_SUN_DOWN_DEG = -4.0  # from here on, a telescope shows a star of the second magnitude
_DARK_DEG = -12.0  # nautical dusk, as in the planner
_LOWEST_POLE_DEG = 8.0  # as in the method `azimuth`
_SOUTHERN_GUIDES = ("Canopus", "Achernar", "Hadar")  # round the pole, so that one is always up
_HIGH_SUN = "The Sun is high. A lower one gives a better bearing, and needs no diagonal eyepiece."
_TWILIGHT = "The sky is still bright: set the circles first, and then look."
_NEEDS_TIME = "This star moves fast: check the clock."


class Hour(TypedDict):
    """It lasts until the next one begins."""

    first_ms: int
    target: str
    remark: str


class Bearings(TypedDict):
    hours: list[Hour]
    tracks: list[Track]
    guides: list[str]  # bright stars on which to orient the circle, where the pole star is faint


def _sun_altitude_deg(sky: Sky, station: Station, tt_s: Array) -> Array:
    return np.asarray(90 - sky.tracks(SUN, tt_s).place(tt_s, station).zenith / DEGREE)


def _low_stars(sky: Sky, station: Station, air: Air, tt_s: Array) -> list[int]:
    """For each instant a bright star that is low in the east or the west, where an error of time costs least.

    One is kept for as long as it serves.
    """
    stars = np.flatnonzero(sky.catalogue.rows["magnitude"] <= BRIGHT)
    magnitude = sky.catalogue.rows["magnitude"][stars]
    avoidance = SunAvoidance(sky, station, air, even_if_down=True)
    places = [avoidance.lines_to(star, tt_s) for star in stars.tolist()]
    clear = np.array([avoidance.is_clear(lines, IN_CHOOSING) for lines in places]).T
    azimuths = np.array([place.azimuth for place in places]).T
    zeniths = np.array([place.zenith for place in places]).T
    chosen: list[int] = []
    for azimuth, zenith, is_clear in zip(azimuths, zeniths, clear, strict=True):
        is_low = (zenith > STRAIGHT_DEG * DEGREE) & (zenith < (90 - _LOWEST_STAR_DEG) * DEGREE)
        is_in_use = np.isin(stars, chosen[-1:])
        merit = np.abs(np.sin(azimuth)) - magnitude / 10  # brightness decides between stars that are placed alike
        ranked = np.lexsort((merit, is_in_use, is_low, is_clear))  # the last key counts most
        chosen.append(int(stars[ranked[-1]]))
    return chosen


def bearings(sky: Sky, station: Station, air: Air, first_s: float, last_s: float) -> Bearings:
    """The Sun by day, and else the pole star. Where that is too low, or the faint σ Octantis, a bright star."""
    tt_s = instants(first_s, last_s)
    sun_deg = _sun_altitude_deg(sky, station, tt_s + STEP_S / 2)
    at_the_pole = names.find(sky.catalogue, pole_star(station))
    pole_is_up = abs(station.lat) > _LOWEST_POLE_DEG * DEGREE
    polaris_is_up = pole_is_up and station.lat > 0
    stars = [] if polaris_is_up else _low_stars(sky, station, air, tt_s + STEP_S / 2)

    def best(step: int) -> tuple[int, str]:
        """The target, and a remark on it."""
        if sun_deg[step] > _LOWEST_SUN_DEG:
            is_high = sun_deg[step] > 90 - STRAIGHT_DEG
            return SUN, _HIGH_SUN if is_high else ""
        is_twilight = sun_deg[step] > _SUN_DOWN_DEG
        is_dark = sun_deg[step] < _DARK_DEG
        if polaris_is_up or (pole_is_up and is_dark):
            return at_the_pole, _TWILIGHT if is_twilight else ""
        return stars[step], _TWILIGHT if is_twilight else _NEEDS_TIME

    hours: list[Hour] = []
    guides = list(_SOUTHERN_GUIDES) if pole_is_up and station.lat < 0 else []
    targets = [SUN, at_the_pole] if pole_is_up else [SUN]
    targets += [names.find(sky.catalogue, name) for name in guides]
    for (target, remark), steps in itertools.groupby(range(len(tt_s)), best):
        first_ms = unix_ms(sky, tt_s[next(steps)])
        hours.append({"first_ms": first_ms, "target": sky.catalogue.label(target), "remark": remark})
        targets.append(target)
    tracks = [track(sky, station, air, target, tt_s) for target in dict.fromkeys(targets)]
    return {"hours": hours, "tracks": tracks, "guides": guides}


def next_dark_s(sky: Sky, station: Station, after_s: float) -> float:
    """The first whole minute from which it stays dark for half an hour; if none does, that at which it is darkest."""
    half_hour = 30
    to_whole_minute_s = -float(sky.orientation.utc(after_s)) % 60
    tt_s = after_s + to_whole_minute_s + np.arange(0, DAY_S, 60.0)
    altitude_deg = _sun_altitude_deg(sky, station, tt_s)
    brightest_deg = np.maximum(altitude_deg[:-half_hour], altitude_deg[half_hour:])
    return float(tt_s[np.maximum(brightest_deg, _DARK_DEG).argmin()])
