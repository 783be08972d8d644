"""What the page asks about a station while a job is set up: where it is, its grid, its dusk and its sky."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, TypedDict

import numpy as np

from catalogs import star_names
from catalogs.bodies import SUN
from catalogs.clock_readings import Timekeeper
from catalogs.geoid import open_geoid
from catalogs.map_grid import MapGrid, utm_code
from catalogs.sun_avoidance import SunAvoidance
from catalogs.topocentric import Station
from notation.angles import format_hemisphere
from notation.clock_kinds import parse_clock
from notation.dates import date_of
from notation.errors import StarpairError, note
from notation.fieldbook_keys import parse_crs
from planner import ephemeris_tables, targets_by_hour
from planner.night import Night
from planner.plan import night_of
from planner.request import READY_S, Request, read_limit
from spherics.refraction import Air
from spherics.units import DAY_S, SECONDS_PER_DEGREE
from starpair import name_clashes
from starpair.api import inputs

if TYPE_CHECKING:
    from collections.abc import Mapping

_BEFORE_S = 3600.0  # for which a table begins early, as the device's clock may be wrong


class StationPreviewJson(TypedDict):
    latitude_deg: float
    longitude_deg: float
    words: str
    utm: str  # the EPSG code of the station's zone
    utm_name: str
    grid_name: str  # of the grid that was given, if any
    date: str  # of the evening on which the next dark hours begin
    dark_from: str  # on the clock


class _Asked(NamedTuple):
    lat_deg: float
    lon_deg: float
    grid: MapGrid | None
    station: Station
    keeper: Timekeeper
    now_s: float


def _asked(given: Mapping[str, str]) -> _Asked:
    """The position is `lat` and `lon`, or `easting`, `northing` and `crs`. `at` is the device's time."""
    grid = inputs.option("crs", lambda text: MapGrid(parse_crs(text)), given["crs"]) if "crs" in given else None
    where: tuple[float | str | None, float | str | None] = given.get("lat"), given.get("lon")
    if "easting" in given or "northing" in given:
        if grid is None:
            raise StarpairError("An easting needs its grid.", cure="Give its code.", kind="option", key="crs")
        easting, northing = (inputs.number(name, given.get(name), -1e9, 1e9) for name in ("easting", "northing"))
        where = grid.geodetic(easting, northing)
    lat_deg, lon_deg, height_m = inputs.position(*where, given.get("height"), None)
    if grid and grid.outside(lat_deg, lon_deg):
        raise StarpairError(note("option", f"The station lies outside {grid.crs.name}.", "Check both.", key="crs"))
    station = Station.from_degrees(lat_deg, lon_deg, height_m)
    clock = inputs.option("clock", parse_clock, given.get("clock", "utc"))
    keeper = Timekeeper(inputs.sky(None, None), clock, station.lon)
    now_s = inputs.instant("at", given["at"], keeper) if "at" in given else inputs.now_s(keeper.sky)
    return _Asked(lat_deg, lon_deg, grid, station, keeper, now_s)


def place(given: Mapping[str, str]) -> StationPreviewJson:
    """The dark hours are those of `date`, if that is given."""
    lat_deg, lon_deg, grid, station, keeper, now_s = _asked(given)
    after_s = now_s + READY_S
    if "date" in given:
        noon_s = keeper.local_midnight(inputs.date(given["date"])) + DAY_S / 2
        after_s = after_s if noon_s < after_s < noon_s + DAY_S else noon_s
    dark_s = targets_by_hour.next_dark_s(keeper.sky, station, after_s)
    evening = date_of(dark_s) + dt.timedelta(days=1)
    while keeper.local_midnight(evening) + DAY_S / 2 > dark_s:
        evening -= dt.timedelta(days=1)
    ((_, time),) = keeper.written(np.array([dark_s]), 0)
    utm = utm_code(lat_deg, lon_deg)
    return {
        "latitude_deg": lat_deg,
        "longitude_deg": lon_deg,
        "words": f"{format_hemisphere(lat_deg, 'NS', 1)}  {format_hemisphere(lon_deg, 'EW', 1)}",
        "utm": utm,
        "utm_name": MapGrid(utm).crs.name,
        "grid_name": grid.crs.name if grid else "",
        "date": evening.isoformat(),
        "dark_from": time[:5],
    }


def _tonight(asked: _Asked, given: Mapping[str, str]) -> Night:
    """For a bearing. The position is from GNSS, unless `coordinates` says otherwise."""
    name_clashes.refuse("reduction")
    from reduction.preanalysis import Preanalysis

    coordinates = read_limit("coordinates", given.get("coordinates", "geodetic"))
    limits = {**targets_by_hour.FOR_ANY_DAY, "coordinates": coordinates}
    date = date_of(asked.now_s + asked.lon_deg * SECONDS_PER_DEGREE)
    where = asked.lat_deg, asked.lon_deg, asked.station.height_m
    request = Request("azimuth", *where, date, asked.keeper.clock, None, None, limits, Preanalysis([], open_geoid))
    return night_of(request, asked.keeper.sky)


def sky_tables(given: Mapping[str, str]) -> targets_by_hour.Bearings:
    """For the next few days: the tracks of `target` and the Sun; or with none, each hour's best for a bearing too.

    With `by=pole-star`, that is the pole star wherever it can be seen.
    """
    asked = _asked(given)
    sky = asked.keeper.sky
    air = Air.at(asked.station.height_m, None, None, None)
    span_s = asked.now_s - _BEFORE_S, asked.now_s + ephemeris_tables.A_FEW_DAYS_S
    if "target" not in given:
        by_the_pole_star = given.get("by") == "pole-star"
        return targets_by_hour.bearings(_tonight(asked, given), *span_s, by_the_pole_star=by_the_pole_star)
    target = inputs.option("target", lambda name: star_names.find(sky.catalogue, name), given["target"])
    avoidance = SunAvoidance(sky, asked.station, air)
    if objection := avoidance.objection(target, avoidance.lines_to(target, asked.now_s)):
        raise StarpairError(replace(objection, column="--target"))
    tracks = ephemeris_tables.tracks(sky, asked.station, air, [(target, *span_s), (SUN, *span_s)])
    return {"hours": [], "tracks": tracks, "guides": []}
