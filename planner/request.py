"""What can be asked of the planner. The command line's flags and the service's parameters are made from this."""

from __future__ import annotations

import dataclasses
import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import Field, dataclass, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from notation.angles import bounded, parse_angle, parse_number
from notation.clock_kinds import Clock
from notation.dates import TimeOfDay
from notation.errors import StarpairError, choose
from notation.formats.common import StationJson
from spherics.instrument_sigmas import PRESETS

if TYPE_CHECKING:
    from planner.preanalysis import Preanalysis

STRAIGHT_DEG = 40.0  # the least zenith distance at which the eye fits behind a straight eyepiece
READY_S = 900.0  # from now until the first pointing, where no date is given
DEFAULT_PRESET = "total-station"  # on the stars; the Sun has its own
MOST_NIGHTS = 14
COORDINATES = ("geodetic", "astronomic")


def _number(text: str, low: float, high: float, default: float | None = None, kind: str = "number") -> Any:
    return dataclasses.field(default=default, metadata={"help": text, "kind": kind, "range": (low, high)})


def _text(text: str, default: str | None = None, choices: tuple[str, ...] = ()) -> Any:
    return dataclasses.field(default=default, metadata={"help": text, "kind": "text", "choices": choices})


@dataclass(frozen=True)
class Limits:
    """Angles are degrees and times minutes. A method fills in its own default wherever one is None here."""

    eyepiece: str = _text("a straight one cannot look within 40° of the zenith", "diagonal", ("diagonal", "straight"))
    mag: float = _number("faintest magnitude", -2, 25)
    gap: float = _number("minutes between two stars of a set", 0.1, 120)
    turn: float = _number("least minutes between sets", 0.1, 600)
    zenith_min: float = _number("least zenith distance", 1, 89, kind="angle")
    zenith_max: float = _number("greatest zenith distance", 1, 90, kind="angle")
    opposite: float = _number(
        "how far a pair's azimuths may be from opposite, or from mirroring each other", 0.01, 60, 10, "angle"
    )
    plane: float = _number("azimuth of a vertical; its perpendicular is used too (default 45)", -360, 360, kind="angle")
    pair_zenith: float = _number("greatest mean zenith distance of a vertical pair", 1, 89, 35, "angle")
    pair_minutes: float = _number("most minutes between the stars of a pair in one vertical", 1, 120, 20)
    field: float = _number("greatest difference of a pair's zenith distances, minutes of arc", 0.5, 1800)
    micrometer_value: float | None = _number("arcseconds in one turn; without it, the circle is read", -7200, 7200)
    level_value: float | None = _number("arcseconds in one division of the altitude level", 0.01, 600)
    spread: float = _number(
        "least range of zenith distance among a vertical set's equator-side stars", 0, 80, 15, "angle"
    )
    zenith: float = _number("zenith distance of the almucantar, or of the first altitude", 1, 88, kind="angle")
    twilight: float = _number("the Sun's greatest altitude for a dark sky", -30, 90, -12, "angle")
    moon: float = _number("least distance from the Moon", 0, 90, 10, "angle")
    star_error: float = _number("greatest error of a star's place, arcseconds", 0.001, 100, 0.15)
    horizon: str | None = _text("horizon mask as AZIMUTH:ALTITUDE pairs, such as '0:10,90:35,180:10'")
    precision: float | None = _number("end as soon as this standard error is met, arcseconds", 0.001, 3600)
    tolerance: float | None = _number(
        "the widest whole interval, arcseconds: sets and nights are planned for it", 0.01, 3600
    )
    sets: int = _number("number of sets", 1, 200, kind="integer")
    nights: int = _number("observe the same stars on this many nights running", 1, MOST_NIGHTS, 1, "integer")
    spares: bool = dataclasses.field(default=False, metadata={"help": "name a spare for each star", "kind": "switch"})
    target: str | None = _text("a star, Sun, Moon or a planet; for digressions several stars with commas, or all")
    mark: str | None = _text("the mark as NAME or NAME=AZIMUTH; several with semicolons")
    across: str = _text("the meridian passage that corresponding altitudes enclose", "noon", ("noon", "midnight"))
    preset: str = _text("a ready-made error budget", DEFAULT_PRESET, tuple(PRESETS))
    sigma_pointing: float | None = _number("error of one pointing, arcseconds on the sky", 0.001, 7200)
    sigma_time: float | None = _number("error of one time, seconds", 0, 600)
    sigma_circle: float | None = _number("error of one circle reading, arcseconds", 0, 7200)
    sigma_tilt: float | None = _number("error of one tilt, arcseconds", 0, 7200)
    sigma_star: float | None = _number("error of every star's place, arcseconds, in place of the catalogue's", 0, 7200)
    sigma_clock: float | None = _number("error that all of a night's times share, seconds", 0, 600)
    pressure: float | None = _number("hPa at the station", 300, 1100)
    temperature: float | None = _number("°C", -90, 60)
    humidity: float | None = _number("per cent", 0, 100)
    dut1: float | None = _number("UT1 less UTC, seconds, in place of the IERS table's", -1, 1)
    angles: str = _text("unit of angles on the sheet and in the field book", "dms", ("dms", "deg", "gon"))
    paper: str = _text("size of the sheet", "a4", ("a4", "letter"))
    coordinates: str | None = _text("what --lat and --lon are; geodetic is as from GNSS", None, COORDINATES)
    crs: str | None = _text("EPSG code of the map grid for the bearing")
    geoid: str | None = _text("for the deflection: egm2008 (default), egm96, none, or a GeoTIFF or GTX grid")
    station: str | None = _text("the station's name")


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def read_limit(name: str, value: object) -> float | str:
    """A limit's value, from itself or from text, checked against its range."""
    spec = next((own for own in fields(Limits) if own.name == name), None)
    if spec is None:
        choose(name, (own.name.replace("_", "-") for own in fields(Limits)), "option")
        return read_limit(name.lower().replace("-", "_"), value)
    try:
        if spec.metadata["kind"] == "switch":
            return bool(value)
        if spec.metadata["kind"] == "text":
            return _read_text(spec, str(value))
        return _read_number(spec, str(value))
    except StarpairError as error:
        raise StarpairError(error.at(column=flag(name))) from None


def _read_text(spec: Field[Any], text: str) -> str:
    if spec.name != "geoid":  # a path keeps its spaces
        text = " ".join(text.split())
    longest = 20_000 if spec.name == "horizon" else 300
    if len(text) > longest:
        raise StarpairError("This text is too long.", cure="Shorten it.")
    choices = spec.metadata["choices"]
    return choose(text, choices, spec.name) if choices else text


def _read_number(spec: Field[Any], text: str) -> float:
    kind = spec.metadata["kind"]
    parse = parse_angle if kind == "angle" else parse_number
    number = bounded(parse(text), *spec.metadata["range"])
    if kind != "integer":
        return number
    if number % 1:
        raise StarpairError(f"{number:g} is not a whole number.", cure="Round it.")
    return int(number)


class ObservedPointing(NamedTuple):
    """A pointing in a half-filled book."""

    set: str
    target: int
    tt_s: float  # with the book's clock correction applied
    face: int
    correction_s: float


@dataclass(frozen=True)
class Request:
    method: str
    lat_deg: float
    lon_deg: float
    height_m: float
    date: dt.date
    clock: Clock
    start: TimeOfDay | None
    end: TimeOfDay | None
    given: Mapping[str, Any]  # the limits that the user set
    preanalysis: Preanalysis
    observed: tuple[ObservedPointing, ...] = ()
    planned_end_s: float | None = None  # when the half-filled book's own programme ends
    rough_position: tuple[str, str] | None = None  # as given, if that is in too few digits for an azimuth
    not_before_s: float = -math.inf  # now, where no date was given

    def station_json(self) -> StationJson:
        return {"latitude_deg": self.lat_deg, "longitude_deg": self.lon_deg, "height_m": self.height_m}
