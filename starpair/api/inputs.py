"""From what a caller passes (text, numbers, Astropy's objects) to what the layers below take."""

from __future__ import annotations

import datetime as dt
import os
import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from notation import angles, dates, units
from notation.errors import Fault, StarpairError
from starpair.type_hints import Amount, AngleLike, DateLike, Location, PathLike, StarsLike

if TYPE_CHECKING:
    from catalogs.clock_readings import Timekeeper
    from catalogs.sky import Sky

T = TypeVar("T")
_HIGHEST_M = 9000
_WHOLE_ANGLES = ("lat", "lon", "itude", "mark-azimuth")  # the endings of the header keys that are in degrees


class GivenPosition(NamedTuple):
    lat_deg: float
    lon_deg: float
    height_m: float


def is_astropy(value: object, name: str) -> bool:
    if isinstance(value, str | float):  # as most are
        return False
    return any(kind.__name__ == name and kind.__module__.startswith("astropy") for kind in type(value).__mro__)


def as_text(value: Any) -> str:
    """A value as it would be typed. An Astropy angle keeps its unit."""
    if is_astropy(value, "Quantity"):
        if value.unit.physical_type == "angle":
            return f"{value.to_value('deg'):.13f}d"
        return f"{value.si.value:.9f}"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float):
        return f"{value:.13f}".rstrip("0").rstrip(".")
    return value.isoformat() if isinstance(value, dt.date | dt.time) else str(value)


def option(name: str, parse: Callable[[str], T], value: object) -> T:
    """The parsed value, or an error that names the option."""
    if value is None:
        raise StarpairError(Fault(f"--{name} is required.", key=name))
    try:
        return parse(as_text(value))
    except StarpairError as error:
        raise StarpairError(error.at(column=f"--{name}")) from None


def number(name: str, value: object, low: float, high: float) -> float:
    return option(name, lambda text: angles.bounded(angles.parse_number(text), low, high), value)


def position(
    lat: AngleLike | None, lon: AngleLike | None, height: Amount | None, location: Location | None
) -> GivenPosition:
    if location is not None:
        if not is_astropy(location, "EarthLocation") or lat is not None or lon is not None:
            raise StarpairError("Give either an EarthLocation as location, or lat and lon.")
        lat = location.lat
        lon = location.lon
        height = location.height if height is None else height
    return GivenPosition(
        option("lat", angles.parse_latitude, lat),
        option("lon", angles.parse_longitude, lon),
        0.0 if height is None else option("height", partial(units.LENGTH.within, -500, _HIGHEST_M), height),
    )


def date(value: DateLike) -> dt.date:
    day, _ = option("date", dates.parse_stamp, getattr(value, "isot", value))  # an Astropy Time has that text
    return day


def now_s(sky: Sky) -> float:
    return float(sky.orientation.tt(time.time() + dates.midnight_s(dt.date(1970, 1, 1))))


def instant(name: str, value: Any, keeper: Timekeeper) -> float:
    """An instant from ISO text or a datetime, read on the clock unless it has an offset, or from an Astropy Time."""
    if is_astropy(value, "Time"):
        from dataclasses import replace

        from notation.clock_kinds import parse_clock

        if value.scale not in ("utc", "ut1"):
            dates.check_year(int(value.tt.jyear))
            return float((value.tt.jd1 - 2451545.0 + value.tt.jd2) * 86400)
        # Astropy's own conversions would fetch tables, and shift times from before 1962.
        keeper = replace(keeper, clock=parse_clock("utc" if value.scale == "utc" else "local-mean"), lon=0.0)
        value = value.copy()
        value.precision = 6
        value = value.isot
    return option(name, lambda text: keeper.instant(*dates.parse_stamp(text)), value)


def header_keys(keys: Mapping[str, Any]) -> dict[str, list[str]]:
    """Header keys from keyword arguments. A list repeats its key, except where the value itself is a list."""
    found: dict[str, list[str]] = {}
    for name, value in keys.items():
        key = name.replace("_", "-")
        if key == "location" and value is not None:
            lat, lon, height = position(None, None, None, value)
            found |= {"latitude": [as_text(lat)], "longitude": [as_text(lon)], "height": [as_text(height)]}
        elif isinstance(value, list | tuple):
            texts = [as_text(item) for item in value]
            found[key] = [" ".join(texts)] if key in ("solve", "threads") else texts
        elif is_astropy(value, "Quantity") and value.unit.physical_type == "angle" and not key.endswith(_WHOLE_ANGLES):
            found[key] = [as_text(float(value.to_value("arcsec")))]
        elif is_astropy(value, "Quantity") and key == "sigma-centring":
            found[key] = [f"{as_text(value)} m"]
        elif key == "geoid" and value is not None:  # a path keeps its spaces
            found[key] = [as_text(value)]
        elif isinstance(value, float) and value.is_integer():  # which keeps its decimal, as it was typed
            found[key] = [f"{value:.1f}"]
        elif value is not None:
            found[key] = [" ".join(as_text(value).split())]
    return found


def sky(stars: StarsLike | None, iers: PathLike | None) -> Sky:
    from catalogs.earth_orientation import load_orientation
    from catalogs.sky import Sky
    from catalogs.user_catalogue import load_catalogue

    return Sky(load_catalogue(stars), load_orientation(None if iers is None else os.fspath(iers)))


def target(value: Any, stars: StarsLike | None) -> tuple[str, StarsLike | None]:
    """A target's name and the star table to look in. A SkyCoord becomes a table of one star."""
    if not is_astropy(value, "SkyCoord"):
        return as_text(value), stars
    from astropy.table import Table

    if not value.isscalar:
        raise StarpairError("Give one SkyCoord as the target, or a table of many as stars.")
    icrs = value.icrs
    row = {"name": "target", "ra_deg": icrs.ra.deg, "dec_deg": icrs.dec.deg, "pmra": 0.0, "pmdec": 0.0, "epoch": 2000.0}
    if "s" in icrs.data.differentials:
        row |= {"pmra": icrs.pm_ra_cosdec.to_value("mas/yr"), "pmdec": icrs.pm_dec.to_value("mas/yr")}
        row["rv"] = icrs.radial_velocity.to_value("km/s") if icrs.distance.unit.physical_type == "length" else 0.0
    if value.obstime is not None:
        row["epoch"] = value.obstime.jyear
    if icrs.distance.unit.physical_type == "length":
        row["parallax"] = 1000 / icrs.distance.to_value("pc")
    return "target", Table([row])
