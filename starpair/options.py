"""Each command's options. The command line's flags and the service's parameters are both made from these."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Literal, NamedTuple

from notation.fieldbook_keys import KEYS, REPEATABLE
from planner.request import Limits

# What stands for each option's value in the help. Any other takes a WORD.
_VALUES = {
    "ANGLE": "lat lon latitude longitude geodetic-latitude geodetic-longitude true-lat true-lon zenith-point "
    "mark-altitude",
    "DEGREES": "zenith-min zenith-max opposite plane pair-zenith spread zenith twilight moon",
    "ARCMIN": "field",
    "ARCSEC": "xi eta collimation flexure index-error refraction instrument-azimuth threads horizontal-threads "
    "micrometer-value level-value pivot-inequality index-correction sigma-pointing sigma-circle sigma-tilt sigma-star "
    "sigma-deflection sigma-level star-error precision tolerance true-collimation true-flexure",
    "ARCSEC/H": "pillar-rotation",
    "SECONDS": "clock-correction personal-equation dut1 sigma-time sigma-clock true-clock comparison step",
    "S/DAY": "clock-rate rate",
    "MINUTES": "gap turn pair-minutes",
    "METRES": "height eye-height sigma-position",
    "MILLIMETRES": "sigma-centring",
    "NAME=METRES": "mark-distance",
    "NAME=DIRECTION": "set-out",
    "HPA": "pressure",
    "CELSIUS": "temperature",
    "PERCENT": "humidity",
    "MAG": "mag",
    "NUMBER": "sets nights days year seed noise port easting northing",
    "DATE": "date",
    "TIME": "from to at stopwatch-start",
    "TIME=SECONDS": "clock-check",
    "NAME": "station observer target mark method clock preset geoid host encoding name",
    "NAME=ANGLE": "known-azimuth mark-azimuth",
    "EPSG": "crs",
    "TEXT": "source instrument note horizon",
}
_UNITS = {
    "ANGLE": "degrees, or text like '52 22 52'",
    "DEGREES": "degrees",
    "ARCMIN": "minutes of arc",
    "ARCSEC": "arcseconds",
    "ARCSEC/H": "arcseconds an hour",
    "SECONDS": "seconds",
    "S/DAY": "seconds a day",
    "MINUTES": "minutes",
    "METRES": "metres",
    "HPA": "hPa",
    "CELSIUS": "°C",
    "PERCENT": "per cent",
}
_VALUE_OF = {name: value for value, names in _VALUES.items() for name in names.split()}


class Option(NamedTuple):
    name: str
    help: str
    kind: Literal["value", "switch", "repeated", "file"] = "value"  # the service never offers a file
    example: str | None = None
    required: bool = False

    @property
    def keyword(self) -> str:
        """Its name in the Python API."""
        return {"from": "start", "to": "end"}.get(self.name, self.name.replace("-", "_"))

    @property
    def metavar(self) -> str:
        return "FILE" if self.kind == "file" else _VALUE_OF.get(self.name, "WORD")

    @property
    def unit(self) -> str:
        """Of a bare number, where the help does not say it; empty if there is none."""
        unit = _UNITS.get(self.metavar, "")
        return "" if unit in self.help else unit


def _limit(name: str) -> Option:
    spec = next(field for field in fields(Limits) if field.name == name)
    text = spec.metadata["help"]
    if choices := spec.metadata.get("choices"):
        text += f": {', '.join(choices)}"
    if spec.default not in (None, False):
        text += f" (default {spec.default})"
    return Option(name.replace("_", "-"), text, "switch" if spec.metadata["kind"] == "switch" else "value")


def _place(required: bool) -> list[Option]:
    return [
        Option("lat", "latitude, decimal or like '52 22 52 N'", example="52.3811", required=required),
        Option("lon", "longitude, east positive", example="13.0667", required=required),
        Option("height", "metres above the sea"),
        Option(
            "clock", "utc (default), gps, local-mean, sidereal, a zone like Europe/Berlin, or an offset like +08:00"
        ),
    ]


_STARS = Option("stars", "your own star table: CSV, ECSV, VOTable or FITS", "file")
_DATA = [_STARS, Option("iers", "your own IERS file: finals2000A or C04", "file")]
_CONDITIONS = [_limit(name) for name in ("pressure", "temperature", "humidity", "dut1")]
_ENCODING = Option("encoding", "the file's code page, such as cp1250, if it is not Unicode")
HEADER = [
    Option(key, word.meaning, "repeated" if key in REPEATABLE else "value")
    for key, word in KEYS.items()
    if key != "format"
]

PLAN = [
    *_place(False),
    Option(
        "date",
        "the evening on which the night begins; for the Sun, Moon or Venus, the day (default: tonight)",
        example="2026-12-20",
    ),
    Option("from", "start, on the clock (default: dusk)", example="19:00"),
    Option("to", "end, on the clock (default: dawn)", example="21:00"),
    *(_limit(field.name) for field in fields(Limits)),
    Option("resume", "a half-filled field book, whose night is to be finished", "file"),
    *_DATA,
]
# The headings under which a command's help lists its options. Those that are not named go under the empty one's.
PLAN_GROUPS = {
    "where and when": "lat lon height station clock date from to",
    "the ellipsoid and the map": "coordinates crs geoid",
    "the instrument": "eyepiece preset sigma-pointing sigma-time sigma-circle sigma-tilt sigma-star sigma-clock "
    "field micrometer-value level-value",
    "the sky": "mag zenith-min zenith-max horizon twilight moon star-error",
    "the programme": "",
    "real nights": "tolerance precision spares nights resume",
    "the air and the Earth": "pressure temperature humidity dut1 iers stars",
    "the sheet": "angles paper",
}
HEADER_GROUPS = {
    "the job": "method solve station observer instrument source note tolerance",
    "the station": "latitude longitude height coordinates geodetic-latitude geodetic-longitude crs easting northing "
    "xi eta geoid",
    "the clock": "clock clock-correction clock-rate clock-check personal-equation dut1 stopwatch-start",
    "how the book is written": "date date-order angles times circle azimuth-from",
    "the marks": "known-azimuth mark-azimuth mark-altitude mark mark-distance set-out",
    "the instrument": "",
    "standard errors": "preset sigma-pointing sigma-time sigma-circle sigma-tilt sigma-star sigma-clock "
    "sigma-deflection sigma-position sigma-level sigma-centring",
    "the air": "pressure temperature humidity refraction eye-height",
}
SKY_GROUPS = {"where and when": "", "the air and the Earth": "pressure temperature humidity dut1 iers stars"}
REDUCE = [Option("keep-all", "leave nothing out as a blunder", "switch"), _limit("paper"), _ENCODING, *_DATA]
WHERE = [
    *_place(True),
    Option("at", "date and time, like 2026-12-20T21:00:00 (default: now)", example="2026-12-20T21:00:00"),
    *_CONDITIONS,
    *_DATA,
]
EPHEMERIS = [
    Option("from", "first date and time", example="2026-12-20T06:00", required=True),
    Option("to", "last date and time", example="2026-12-20T18:00", required=True),
    Option("step", "seconds, or like 10m, 1h, 1d", example="1h", required=True),
    *_place(False),
    *_CONDITIONS,
    *_DATA,
]
STARS = [_limit("mag"), Option("date", "the date for which each star's error is given (default: today)"), _STARS]
SIMULATE = [
    Option("seed", "makes the readings repeatable"),
    Option("noise", "multiple of the header's error budget (default 1)"),
    Option("true-lat", "the station's true latitude, if not the header's"),
    Option("true-lon", "the station's true longitude, if not the header's"),
    Option("true-clock", "the correction that the clock needs, seconds"),
    Option("true-collimation", "the instrument's true collimation, arcseconds"),
    Option("true-flexure", "the instrument's true flexure, arcseconds"),
    *_DATA,
]
IMPORT = [
    Option("times", "a timing log to merge", "file"),
    Option("target", "POINT=STAR or POINT=mark:NAME; may be repeated", "repeated"),
    Option("year", "the year, for a file that gives only the day and the month"),
    _ENCODING,
    _STARS,
]
DIFFERENCE = [
    Option("comparison", "the second station's clock less the first's at one moment, seconds"),
    Option("rate", "growth of a carried clock's correction, seconds a day"),
]
STATIONS = Option("stations", "reduce each station apart, and sum them up in one table", "switch")
RESIDUALS = Option("residuals", "print each row's residual too", "switch")
DEFLECTION = [*_place(True)[:3], Option("geoid", "egm2008 (default), egm96, or a national geoid as GeoTIFF or GTX")]
SERVE = [
    Option("port", "default 8000"),
    Option("host", "default 127.0.0.1: this machine only"),
    Option("geoid", "a GeoTIFF or GTX grid to offer, under its file's name; may be repeated", "repeated"),
]
ALMANAC = [
    *_place(True),
    Option("date", "the first day (default: today)", example="2026-12-20"),
    Option("days", "how many days (default 1)"),
    Option("eye-height", "metres above the visible horizon, for its dip"),
    *_DATA,
]


def header_beside(own: Sequence[Option]) -> list[Option]:
    """The field book's keys as flags, but for those whose names the command uses itself."""
    return [key for key in HEADER if all(key.name != option.name for option in own)]
