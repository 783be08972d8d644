"""`where`, `ephemeris`, `almanac` and `stars`. Each returns its command's JSON as Python values."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, Unpack, overload

from notation.clock_kinds import parse_clock
from notation.dates import check_year, date_of, midnight_s, parse_interval
from notation.errors import Fault, StarpairError, TooLargeError, listed
from notation.formats.sky import AlmanacJson, BrightBody, EphemerisJson, OverheadJson, StarJson, WhereJson
from planner.request import read_limit
from starpair import options
from starpair.api import inputs
from starpair.api.docstrings import described
from starpair.api.inputs import GivenPosition
from starpair.type_hints import (
    Amount,
    AngleLike,
    DateLike,
    InstantLike,
    Instants,
    Location,
    PathLike,
    StarsLike,
    TargetLike,
)

if TYPE_CHECKING:
    from catalogs.clock_readings import Timekeeper
    from catalogs.sky import Sky
    from catalogs.topocentric import Station
    from spherics.refraction import Air
    from spherics.units import Array

MOST_ROWS = 100_000
MOST_DAYS = 20_000
_DUT1_HOLDS_S = 2 * 86400.0
_CONDITIONS = ("pressure", "temperature", "humidity", "dut1")
_A_TARGET = "a star's name, Sun, Moon, a planet, or an Astropy SkyCoord"


class _Setting(NamedTuple):
    keeper: Timekeeper
    station: Station | None
    air: Air


class _WhereKeywords(TypedDict, total=False):
    lat: AngleLike | None
    lon: AngleLike | None
    height: Amount | None
    location: Location | None
    clock: str
    pressure: float | None
    temperature: float | None
    humidity: float | None
    dut1: float | None
    stars: StarsLike | None
    iers: PathLike | None


def _keeper(sky: Sky, clock: str, station: Station | None) -> Timekeeper:
    from catalogs.clock_readings import Timekeeper

    kind = inputs.option("clock", parse_clock, clock)
    if kind.local and station is None:
        raise StarpairError(f"A {kind.name} clock needs the station.", cure="Give --lat and --lon.")
    return Timekeeper(sky, kind, station.lon if station else 0.0)


def _setting(
    place: GivenPosition | None, clock: str, sky: Sky, given: Sequence[object], first_s: Callable[[Timekeeper], float]
) -> _Setting:
    """`first_s` finds the instant at which a given UT1 - UTC holds."""
    from catalogs.sky import Sky
    from catalogs.topocentric import Station
    from spherics.refraction import Air

    pressure, temperature, humidity, dut1 = (
        None if value is None else float(read_limit(name, inputs.as_text(value)))  # in the ranges that a plan allows
        for name, value in zip(_CONDITIONS, given, strict=True)
    )
    station = Station.from_degrees(*place) if place else None
    keeper = _keeper(sky, clock, station)
    if dut1 is not None:
        keeper = _keeper(Sky(sky.catalogue, sky.orientation.with_dut1(dut1, first_s(keeper))), clock, station)
    return _Setting(keeper, station, Air.at(place.height_m if place else 0, pressure, temperature, humidity))


def _table(setting: _Setting, index: int, tt_s: Array) -> EphemerisJson:
    import numpy as np

    from catalogs.places_json import place_rows
    from catalogs.sun_avoidance import SunAvoidance

    sky = setting.keeper.sky
    clock = setting.keeper.clock
    label = sky.catalogue.label(index)
    rows = place_rows(setting.keeper, index, tt_s, setting.station, setting.air)
    warnings = [*map(str, clock.doubts(date_of(tt_s.min()))), *sky.orientation.doubts(tt_s, not clock.local)]
    if doubt := sky.catalogue.doubt(index, float(tt_s[0])):
        warnings.append(f"{label} is a doubtful star: {doubt}.")
    if setting.station:
        avoidance = SunAvoidance(sky, setting.station, setting.air)
        lines = avoidance.lines_to(index, tt_s)
        if objection := avoidance.objection(index, lines):
            warnings.insert(0, str(objection))
            for i in np.flatnonzero(~avoidance.is_clear(lines)).tolist():
                rows[i]["near_the_sun"] = True
    return {"format": "starpair-ephemeris/1", "target": label, "rows": rows, "warnings": warnings}


def _overhead(setting: _Setting, tt_s: Array) -> OverheadJson:
    from catalogs.bodies import SUN
    from catalogs.places_json import bright_targets
    from catalogs.sun_avoidance import KEEP_OFF

    assert setting.station
    sky = setting.keeper.sky
    bodies: list[BrightBody] = []
    withheld = []
    for index in bright_targets(sky, setting.station, tt_s[0]):
        table = _table(setting, index, tt_s)
        (row,) = table["rows"]
        if row["zenith_setting_deg"] >= 90:
            continue
        if "near_the_sun" in row:
            withheld.append(table["target"])
        elif index >= 0:
            bodies.append({"target": table["target"], "magnitude": sky.catalogue.magnitude(index), **row})
        else:
            bodies.append({"target": table["target"], **row})
    sun = _table(setting, SUN, tt_s)
    (now,) = sun["rows"]
    if withheld:
        sun["warnings"].insert(0, f"Too near the Sun, and so not listed: {listed(withheld)}. {KEEP_OFF}")
    return {
        "utc": now["utc"],
        "date": now["date"],
        "clock": now["clock"],
        "bodies": bodies,
        "warnings": sun["warnings"],
    }


def _one_by_one(times: Any) -> list[object]:
    if len(getattr(times, "shape", ())) > 1 or not 0 < len(times) <= MOST_ROWS:
        raise StarpairError(f"at: Give a flat array of 1 to {MOST_ROWS:,} times.")
    return list(times)


def _as_arrays(table: EphemerisJson) -> dict[str, Any]:
    import numpy as np

    rows = [{"near_the_sun": False, **row} for row in table["rows"]]
    columns = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    return {"target": table["target"], **columns, "warnings": table["warnings"]}


@overload
def where(
    target: None = None, *, at: InstantLike | None = None, **keywords: Unpack[_WhereKeywords]
) -> OverheadJson: ...
@overload
def where(target: TargetLike, *, at: InstantLike | None = None, **keywords: Unpack[_WhereKeywords]) -> WhereJson: ...
@overload
def where(target: TargetLike, *, at: Instants, **keywords: Unpack[_WhereKeywords]) -> dict[str, Any]: ...
@described(options.WHERE, target=_A_TARGET)
def where(
    target: TargetLike | None = None,
    *,
    at: InstantLike | Instants | None = None,
    lat: AngleLike | None = None,
    lon: AngleLike | None = None,
    height: Amount | None = None,
    location: Location | None = None,
    clock: str = "utc",
    pressure: float | None = None,
    temperature: float | None = None,
    humidity: float | None = None,
    dut1: float | None = None,
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
) -> WhereJson | OverheadJson | dict[str, Any]:
    """Where a star, the Sun, the Moon or a planet stands; with no target, the bright `bodies` that are up.

    `at` is read on `clock` unless it carries its own offset. With an array of times, each figure is an array.

    Example:
        starpair.where("Polaris", lat=52.3811, lon=13.0667, at="2024-03-05T21:00")["azimuth_deg"]
    """
    import numpy as np

    from catalogs.star_names import find

    is_array = isinstance(at, list | tuple) or bool(getattr(at, "shape", ()))
    times = _one_by_one(at) if is_array else [at]

    def instant(keeper: Timekeeper, time: object = times[0]) -> float:
        return inputs.now_s(keeper.sky) if at is None else inputs.instant("at", time, keeper)

    place = inputs.position(lat, lon, height, location)
    name, stars = inputs.target("" if target is None else target, stars)
    conditions = pressure, temperature, humidity, dut1
    setting = _setting(place, clock, inputs.sky(stars, iers), conditions, instant)
    tt_s = np.array([instant(setting.keeper, time) for time in times])
    if dut1 is not None and np.ptp(tt_s) > _DUT1_HOLDS_S:
        cure = "Ask for each day, or leave it out."
        raise StarpairError("One dut1 cannot serve times that are days apart.", cure=cure)
    if is_array and not name:
        raise StarpairError("An array of times needs a target.")
    if not name:
        return _overhead(setting, tt_s)
    table = _table(setting, find(setting.keeper.sky.catalogue, name), tt_s)
    if is_array:
        return _as_arrays(table)
    (row,) = table["rows"]
    if row["zenith_setting_deg"] > 90:
        table["warnings"].insert(0, "It is below the horizon.")
    found: WhereJson = {"target": table["target"], **row, "warnings": table["warnings"]}
    return found


@described(
    options.ALMANAC,
    targets=f"each {_A_TARGET} (default: the Sun and the Moon)",
    most_days="the most days times targets that are computed",
)
def almanac(
    *targets: TargetLike,
    lat: AngleLike | None = None,
    lon: AngleLike | None = None,
    height: Amount | None = None,
    location: Location | None = None,
    date: DateLike | None = None,
    days: int = 1,
    clock: str = "utc",
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
    most_days: int = MOST_DAYS,
    eye_height: float | None = None,
) -> AlmanacJson:
    """Rising, transit, setting and twilight, on the clock's civil days.

    Example:
        starpair.almanac("Sun", lat=52.3811, lon=13.0667, date="2024-03-05", clock="Europe/Berlin")["events"]
    """
    import numpy as np

    from catalogs import almanac as events
    from catalogs.star_names import find
    from catalogs.topocentric import Station

    names = []
    for target in targets or ("Sun", "Moon"):
        name, stars = inputs.target(target, stars)
        names.append(name)
    station = Station.from_degrees(*inputs.position(lat, lon, height, location))
    keeper = _keeper(inputs.sky(stars, iers), clock, station)
    count = int(inputs.number("days", days, 1, math.inf))
    if count * len(names) > most_days:
        cure = "Lower --days, or name fewer targets."
        raise TooLargeError(f"The most is {most_days:,} days of one target.", cure=cure)
    today = date_of(keeper.readings(np.array([inputs.now_s(keeper.sky)])).item())
    first = today if date is None else inputs.date(date)
    check_year((first + dt.timedelta(days=count - 1)).year)
    indices = list(dict.fromkeys(find(keeper.sky.catalogue, name) for name in names))
    eye_height_m = None if eye_height is None else inputs.number("eye-height", eye_height, 0, 10_000)
    return events.almanac(keeper, indices, station, first, count, eye_height_m)


@described(options.EPHEMERIS, target=_A_TARGET, most_rows="the most rows that are computed")
def ephemeris(
    target: TargetLike,
    *,
    start: InstantLike,
    end: InstantLike,
    step: Amount | dt.timedelta,
    lat: AngleLike | None = None,
    lon: AngleLike | None = None,
    height: Amount | None = None,
    location: Location | None = None,
    clock: str = "utc",
    pressure: float | None = None,
    temperature: float | None = None,
    humidity: float | None = None,
    dut1: float | None = None,
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
    most_rows: int = MOST_ROWS,
) -> EphemerisJson:
    """A table of apparent places, geocentric unless a station is given.

    Example:
        starpair.ephemeris("Sun", start="2024-03-19", end="2024-03-21", step="1d")["rows"]
    """

    from catalogs.star_names import find

    step_s = inputs.option("step", parse_interval, step.total_seconds() if isinstance(step, dt.timedelta) else step)

    def instants(keeper: Timekeeper) -> Array:
        first_s = inputs.instant("from", start, keeper)
        last_s = inputs.instant("to", end, keeper)
        if not 0.001 <= step_s <= 1e10 or last_s < first_s:
            statement = "The step must be 0.001 s or more, and --to no earlier than --from."
            raise StarpairError(Fault(statement, column="--step"))
        return keeper.steps(first_s, last_s, step_s, most_rows)

    conditions = pressure, temperature, humidity, dut1
    place = None if lat is None and lon is None and location is None else inputs.position(lat, lon, height, location)
    name, stars = inputs.target(target, stars)
    setting = _setting(place, clock, inputs.sky(stars, iers), conditions, lambda keeper: instants(keeper)[0])
    return _table(setting, find(setting.keeper.sky.catalogue, name), instants(setting.keeper))


@described(options.STARS, names="stars' names or numbers, like 'Vega', 'eps Cyg' or 'HIP 11767'")
def stars(
    *names: str, mag: float | None = None, date: DateLike | None = None, stars: StarsLike | None = None
) -> list[StarJson]:
    """The named stars, or all of them down to `mag`: each one's catalogue place, and the error of that at `date`.

    Example:
        starpair.stars("Polaris")[0]["sigma_arcsec"]
    """
    import numpy as np

    from catalogs.places_json import star_rows
    from catalogs.star_names import find
    from catalogs.user_catalogue import load_catalogue

    catalogue = load_catalogue(stars)
    tt_s = midnight_s(dt.date.today() if date is None else inputs.date(date))
    faintest = math.inf if mag is None else inputs.number("mag", mag, -2, 25)
    is_listed = catalogue.rows["magnitude"] <= faintest
    if catalogue.rows["own"].any():  # the caller's own table is listed alone
        is_listed &= catalogue.rows["own"]
    index = np.array([find(catalogue, str(name)) for name in names] or np.flatnonzero(is_listed), int)
    if (index < 0).any():
        cure = "Use 'starpair where' or 'starpair ephemeris'."
        raise StarpairError(f"{catalogue.label(index.min())} is not a star.", cure=cure)
    return star_rows(catalogue, index, tt_s)
