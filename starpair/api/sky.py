"""`where`, `ephemeris`, `almanac` and `stars`. Each returns its command's JSON as Python values."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from notation.clocks import parse_clock
from notation.dates import check_year, date_of, midnight_s, parse_interval
from notation.errors import Fault, StarpairError, TooLargeError
from starpair.api import inputs
from starpair.api.inputs import PathLike

if TYPE_CHECKING:
    from catalogs.sky import Sky
    from catalogs.timekeeping import Timekeeper
    from catalogs.tracks import Station
    from spherics.refraction import Air
    from spherics.units import Array

MOST_ROWS = 100_000
MOST_DAYS = 20_000
_CONDITIONS = {"pressure": (300, 1100), "temperature": (-90, 60), "humidity": (0, 100), "dut1": (-1, 1)}


def _setting(
    place: tuple[float, float, float] | None,
    clock: str,
    sky: Sky,
    conditions: dict[str, Any],
    first: Callable[[Timekeeper], float],
) -> tuple[Timekeeper, Station | None, Air]:
    from catalogs.sky import Sky
    from catalogs.timekeeping import Timekeeper
    from catalogs.tracks import Station
    from spherics.refraction import Air

    pressure, temperature, humidity, dut1 = (
        None if conditions.get(name) is None else inputs.number(name, conditions[name], *span)
        for name, span in _CONDITIONS.items()
    )
    kind = inputs.option("clock", parse_clock, clock)
    if kind.local and place is None:
        raise StarpairError(f"A {kind.name} clock needs the station.", cure="Give --lat and --lon.")
    station = Station(math.radians(place[0]), math.radians(place[1]), place[2]) if place else None
    keeper = Timekeeper(sky, kind, station.lon if station else 0.0)
    if dut1 is not None:
        keeper = Timekeeper(Sky(sky.catalogue, sky.orientation.with_dut1(dut1, first(keeper))), kind, keeper.lon)
    return keeper, station, Air.at(place[2] if place else 0, pressure, temperature, humidity)


def _table(keeper: Timekeeper, index: int, tt_s: Array, station: Station | None, air: Air) -> dict[str, Any]:
    from catalogs.places import place_rows

    sky = keeper.sky
    clock = keeper.clock
    rows = place_rows(keeper, index, tt_s, station, air)
    warnings = [*map(str, clock.doubts(date_of(tt_s[0]))), *sky.orientation.doubts(tt_s, not clock.local)]
    if doubt := sky.catalogue.doubt(index, float(tt_s[0])):
        warnings.append(f"{sky.catalogue.label(index)} is a doubtful star: {doubt}.")
    return {"target": sky.catalogue.label(index), "rows": rows, "warnings": warnings}


def where(
    target: Any = None,
    *,
    at: Any = None,
    lat: Any = None,
    lon: Any = None,
    height: Any = None,
    location: Any = None,
    clock: str = "utc",
    pressure: float | None = None,
    temperature: float | None = None,
    humidity: float | None = None,
    dut1: float | None = None,
    stars: Any = None,
    iers: PathLike | None = None,
) -> dict[str, Any]:
    """Where a star, the Sun, the Moon or a planet stands; with no target, the bright `bodies` that are up.

    `at` is read on `clock` unless it carries its own offset, and is by default now.
    """
    import numpy as np

    from catalogs.names import find
    from catalogs.places import bright_targets

    def instant(keeper: Timekeeper) -> float:
        return inputs.now_s(keeper.sky) if at is None else inputs.instant("at", at, keeper)

    conditions = {"pressure": pressure, "temperature": temperature, "humidity": humidity, "dut1": dut1}
    place = inputs.position(lat, lon, height, location)
    name, stars = inputs.target("" if target is None else target, stars)
    keeper, station, air = _setting(place, clock, inputs.sky(stars, iers), conditions, instant)
    assert station
    tt_s = np.array([instant(keeper)])
    catalogue = keeper.sky.catalogue
    if name:
        table = _table(keeper, find(catalogue, name), tt_s, station, air)
        below = ["It is below the horizon."] * (table["rows"][0]["zenith_setting_deg"] > 90)
        return {"target": table["target"], **table["rows"][0], "warnings": below + table["warnings"]}
    sun = _table(keeper, find(catalogue, "Sun"), tt_s, station, air)
    bodies = []
    for index in bright_targets(keeper.sky, station, tt_s[0]):
        magnitude = {"magnitude": catalogue.magnitude(index)} if index >= 0 else {}
        bodies.append(
            {"target": catalogue.label(index), **magnitude, **_table(keeper, index, tt_s, station, air)["rows"][0]}
        )
    up = [body for body in bodies if body["zenith_setting_deg"] < 90]
    return {key: sun["rows"][0][key] for key in ("utc", "date", "clock")} | {"bodies": up, "warnings": sun["warnings"]}


def almanac(
    *targets: Any,
    lat: Any = None,
    lon: Any = None,
    height: Any = None,
    location: Any = None,
    date: Any = None,
    days: int = 1,
    clock: str = "utc",
    stars: Any = None,
    iers: PathLike | None = None,
    most_days: int = MOST_DAYS,
    eye_height: float | None = None,
) -> dict[str, Any]:
    """Rising, transit, setting and twilight on the clock's civil days from `date`; by default today's Sun and Moon."""
    import numpy as np

    from catalogs import almanac as events
    from catalogs.names import find

    names = []
    for target in targets or ("Sun", "Moon"):
        name, stars = inputs.target(target, stars)
        names.append(name)
    keeper, station, _ = _setting(
        inputs.position(lat, lon, height, location), clock, inputs.sky(stars, iers), {}, lambda _: 0
    )
    assert station
    count = int(inputs.number("days", days, 1, math.inf))
    if count * len(names) > most_days:
        raise TooLargeError(
            f"The most is {most_days:,} days of one target.", cure="Lower --days, or name fewer targets."
        )
    first = date_of(keeper.readings(np.array([inputs.now_s(keeper.sky)]))[0]) if date is None else inputs.date(date)
    check_year((first + dt.timedelta(days=count - 1)).year)
    indices = list(dict.fromkeys(find(keeper.sky.catalogue, name) for name in names))
    eye_height_m = None if eye_height is None else inputs.number("eye-height", eye_height, 0, 10_000)
    return events.almanac(keeper, indices, station, first, count, eye_height_m)


def ephemeris(
    target: Any,
    *,
    start: Any,
    end: Any,
    step: Any,
    lat: Any = None,
    lon: Any = None,
    height: Any = None,
    location: Any = None,
    clock: str = "utc",
    pressure: float | None = None,
    temperature: float | None = None,
    humidity: float | None = None,
    dut1: float | None = None,
    stars: Any = None,
    iers: PathLike | None = None,
    most_rows: int = MOST_ROWS,
) -> dict[str, Any]:
    """A table of places, geocentric unless a station is given. `step` is seconds, or text like `10m`, `1h` or `1d`."""

    from catalogs.names import find

    step_s = inputs.option("step", parse_interval, step.total_seconds() if isinstance(step, dt.timedelta) else step)

    def instants(keeper: Timekeeper) -> Array:
        first_s = inputs.instant("from", start, keeper)
        last_s = inputs.instant("to", end, keeper)
        if not 0.001 <= step_s <= 1e10 or last_s < first_s:
            raise StarpairError(
                Fault("The step must be 0.001 s or more, and --to no earlier than --from.", column="--step")
            )
        return keeper.steps(first_s, last_s, step_s, most_rows)

    conditions = {"pressure": pressure, "temperature": temperature, "humidity": humidity, "dut1": dut1}
    place = None if lat is None and lon is None and location is None else inputs.position(lat, lon, height, location)
    name, stars = inputs.target(target, stars)
    keeper, station, air = _setting(place, clock, inputs.sky(stars, iers), conditions, lambda own: instants(own)[0])
    index = find(keeper.sky.catalogue, name)
    return {"format": "starpair-ephemeris/1"} | _table(keeper, index, instants(keeper), station, air)


def stars(*names: str, mag: float | None = None, date: Any = None, stars: Any = None) -> list[dict[str, Any]]:
    """The named stars, or all of them down to `mag`, with the error of each place at `date` (by default today)."""
    import numpy as np

    from catalogs.names import find
    from catalogs.own_stars import load_catalogue
    from catalogs.places import star_rows

    catalogue = load_catalogue(stars)
    tt_s = midnight_s(dt.date.today() if date is None else inputs.date(date))
    faintest = math.inf if mag is None else inputs.number("mag", mag, -2, 25)
    listed = (catalogue.rows["magnitude"] <= faintest) & (catalogue.rows["own"] == catalogue.rows["own"].any())
    index = np.array([find(catalogue, str(name)) for name in names] or np.flatnonzero(listed), int)
    if (index < 0).any():
        raise StarpairError(
            f"{catalogue.label(index.min())} is not a star.", cure="Use 'starpair where' or 'starpair ephemeris'."
        )
    return star_rows(catalogue, index, tt_s)
