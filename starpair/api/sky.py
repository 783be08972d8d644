"""`where`, `ephemeris` and `stars`. Each returns its command's JSON as Python values."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from notation.clocks import parse_clock
from notation.dates import date_of, midnight_s, parse_interval
from notation.errors import Fault, StarpairError
from starpair.api import inputs
from starpair.api.inputs import PathLike

if TYPE_CHECKING:
    from catalogs.timekeeping import Timekeeper
    from spherics.units import Array

MOST_ROWS = 100_000
_CONDITIONS = {"pressure": (300, 1100), "temperature": (-90, 60), "humidity": (0, 100), "dut1": (-1, 1)}


def _table(
    target: Any, place: tuple[float, float, float] | None, instants: Callable[[Timekeeper], Array], clock: str,
    stars: Any, iers: PathLike | None, conditions: dict[str, Any],
) -> dict[str, Any]:  # fmt: skip
    from catalogs import names
    from catalogs.places import almanac_rows
    from catalogs.sky import Sky, Station
    from catalogs.timekeeping import Timekeeper
    from spherics.refraction import Air

    pressure, temperature, humidity, dut1 = (
        None if conditions[name] is None else inputs.number(name, conditions[name], *span)
        for name, span in _CONDITIONS.items()
    )
    name, stars = inputs.target(target, stars)
    sky, kind = inputs.sky(stars, iers), inputs.option("clock", parse_clock, clock)
    index = names.find(sky.catalogue, name)
    if kind.local and place is None:
        raise StarpairError(f"A {kind.name} clock needs the station. Give --lat and --lon.")
    station = Station(math.radians(place[0]), math.radians(place[1]), place[2]) if place else None
    lon = station.lon if station else 0.0
    sky = Sky(sky.catalogue, sky.orientation.with_dut1(dut1, instants(Timekeeper(sky, kind, lon))[0]))
    keeper = Timekeeper(sky, kind, lon)
    tt_s = instants(keeper)
    rows = almanac_rows(sky, index, tt_s, station, Air.at(place[2] if place else 0, pressure, temperature, humidity))
    for row, (date, time) in zip(rows, keeper.written(tt_s, 3), strict=True):
        row |= {"date": date, "clock": time}
    warnings = [*kind.doubts(date_of(tt_s[0])), *sky.orientation.doubts(tt_s, not kind.local)]
    if doubt := sky.catalogue.doubt(index, float(tt_s[0])):
        warnings.append(f"{sky.catalogue.label(index)} is a doubtful star: {doubt}.")
    return {"target": sky.catalogue.label(index), "rows": rows, "warnings": warnings}


def where(
    target: Any,
    *,
    at: Any,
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
    """Where a star or the Sun stands. `at` is read on `clock` unless it carries its own offset."""
    import numpy as np

    conditions = {"pressure": pressure, "temperature": temperature, "humidity": humidity, "dut1": dut1}
    place = inputs.position(lat, lon, height, location)
    table = _table(
        target, place, lambda keeper: np.array([inputs.instant("at", at, keeper)]), clock, stars, iers, conditions
    )
    (row,) = table["rows"]
    below = ["It is below the horizon."] * (row["zenith_setting_deg"] > 90)
    return {"target": table["target"], **row, "warnings": below + table["warnings"]}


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

    step_s = inputs.option("step", parse_interval, step.total_seconds() if isinstance(step, dt.timedelta) else step)

    def instants(keeper: Timekeeper) -> Array:
        first_s, last_s = inputs.instant("from", start, keeper), inputs.instant("to", end, keeper)
        if not 0.001 <= step_s <= 1e10 or last_s < first_s:
            raise StarpairError(
                Fault("The step must be 0.001 s or more, and --to no earlier than --from.", column="--step")
            )
        return keeper.steps(first_s, last_s, step_s, most_rows)

    conditions = {"pressure": pressure, "temperature": temperature, "humidity": humidity, "dut1": dut1}
    place = None if lat is None and lon is None and location is None else inputs.position(lat, lon, height, location)
    return {"format": "starpair-ephemeris/1"} | _table(target, place, instants, clock, stars, iers, conditions)


def stars(*names: str, mag: float | None = None, date: Any = None, stars: Any = None) -> list[dict[str, Any]]:
    """The named stars, or all of them down to `mag`, with the error of each place at `date` (by default today)."""
    import numpy as np

    from catalogs.names import find
    from catalogs.own_stars import load_catalogue
    from catalogs.places import star_rows
    from catalogs.stars import SUN

    catalogue = load_catalogue(stars)
    tt_s = midnight_s(dt.date.today() if date is None else inputs.date(date))
    faintest = math.inf if mag is None else inputs.number("mag", mag, -2, 25)
    listed = (catalogue.rows["magnitude"] <= faintest) & (catalogue.rows["own"] == catalogue.rows["own"].any())
    index = np.array([find(catalogue, str(name)) for name in names] or np.flatnonzero(listed), int)
    if SUN in index:
        raise StarpairError(
            "The Sun is not in the star catalogue. Use 'starpair where Sun' or 'starpair ephemeris Sun'."
        )
    return star_rows(catalogue, index, tt_s)
