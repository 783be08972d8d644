"""The values of a book's header keys."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from notation import angles, dates
from notation.clocks import Clock, parse_clock
from notation.errors import StarpairError, choose, quoted
from notation.fieldbook import FORMAT, MARK, REPEATABLE
from reduction.books.layout import Draft
from spherics.presets import PRESETS
from spherics.units import wrap

Header = dict[str, Any]
SOLVE = "solve"
ARCSEC_UNITS = ("arcseconds", '"', "arcsec", "as")
_COULD_BE_PACKED = re.compile(r"\D*\d+[.,][0-5](\d([0-5]\d*)?)?[ NSEWnsew]*")
_SECONDS = ("seconds", "s", "sec")
_ANGLE_WORDS = {
    "degrees": "deg", "decimal": "deg", "°": "deg", "grad": "gon", "gons": "gon", "dd.mmss": "ddd.mmss",
    "packed": "ddd.mmss", "d m s": "dms", "° ' \"": "dms",
}  # fmt: skip


def number(low: float, high: float, units: tuple[str, ...]) -> Callable[[str], float]:
    return lambda text: angles.bounded(angles.parse_number(text, units), low, high, units[0] if units else "")


def _or_solve(parse: Callable[[str], float]) -> Callable[[str], float | str]:
    return lambda text: SOLVE if text.lower() == SOLVE else parse(text)


def _one_of(what: str, *choices: str) -> Callable[[str], str]:
    return lambda text: choose(text.lower().replace("center", "centre"), choices, what)


def angle_unit(text: str) -> str:
    return choose(_ANGLE_WORDS.get(text.lower(), text), angles.ANGLE_UNITS, "unit of angles")


def _format(text: str) -> str:
    if text.lower() != FORMAT:
        raise StarpairError(f"This starpair reads {FORMAT}, not {quoted(text)}. Install a later release.")
    return text


def _solve(text: str) -> frozenset[str]:
    short = {"lat": "latitude", "lon": "longitude", "time": "clock", "clock-correction": "clock"}
    words = [short.get(word, word) for word in re.split(r"[\s,;+&]+", text.lower()) if word not in ("", "and")]
    return frozenset(choose(word, ("latitude", "longitude", "clock", "none"), "unknown") for word in words) - {"none"}


def _threads(text: str) -> list[float]:
    words = [word for word in re.split(r";|,?\s+", text) if word]
    if len(words) == 1:
        words = words[0].split(",")
    return [number(-7200, 7200, ARCSEC_UNITS)(word) for word in words]


def _crs(text: str) -> str:
    if not (match := re.fullmatch(r"(?:epsg\s*:?\s*)?(\d{4,6})", text.lower(), re.ASCII)):
        raise StarpairError(f"{quoted(text)} is not an EPSG code. Write it like EPSG:25833.")
    return f"EPSG:{match[1]}"


WEATHER = {
    "pressure": number(300, 1100, ("hPa", "hpa", "mbar", "mb")),
    "temperature": number(-90, 60, ("°C", "°c", "c")),
    "humidity": number(0, 100, ("per cent", "%")),
}
_SMALL_ANGLE = number(-7200, 7200, ARCSEC_UNITS)
_PARSERS: dict[str, Callable[[str], Any]] = {
    "format": _format,
    **dict.fromkeys(("latitude", "geodetic-latitude"), angles.parse_latitude),
    **dict.fromkeys(("longitude", "geodetic-longitude"), angles.parse_longitude),
    "height": number(-500, 9000, ("metres", "m")),
    "coordinates": lambda text: choose(
        {"gnss": "geodetic", "gps": "geodetic", "astronomical": "astronomic"}.get(text.lower(), text),
        ("astronomic", "geodetic"),
        "kind of coordinates",
    ),
    "crs": _crs,
    **dict.fromkeys(("easting", "northing"), number(-1e8, 1e8, ())),
    **dict.fromkeys(("xi", "eta"), number(-200, 200, ARCSEC_UNITS)),
    "clock": parse_clock,
    "clock-correction": number(-86400, 86400, _SECONDS),
    "clock-rate": _or_solve(number(-600, 600, ("seconds a day", "s/d", "s/day", "s"))),
    "dut1": number(-1, 1, _SECONDS),
    "date-order": _one_of("order of dates", "dmy", "mdy"),
    "solve": _solve,
    "angles": angle_unit,
    "circle": _one_of("kind of circle", "compass", "theodolite"),
    "axis": _one_of("state of the axis", "reversed", "fixed"),
    **dict.fromkeys(("collimation", "flexure", "index-error", "refraction"), _or_solve(_SMALL_ANGLE)),
    **dict.fromkeys(("pillar-rotation", "instrument-azimuth"), _or_solve(_SMALL_ANGLE)),
    **dict.fromkeys(("pivot-inequality", "index-correction"), _SMALL_ANGLE),
    "threads": _threads,
    "level-value": number(0.01, 600, ARCSEC_UNITS),
    "level-scale": _one_of("level scale", "centre", "end"),
    "preset": _one_of("preset", *PRESETS),
    **dict.fromkeys(("sigma-pointing", "sigma-circle", "sigma-tilt", "sigma-star"), number(0, 7200, ARCSEC_UNITS)),
    **dict.fromkeys(("sigma-time", "sigma-clock"), number(0, 600, _SECONDS)),
    "personal-equation": number(-5, 5, _SECONDS),
    **WEATHER,
}


def _header_angle(text: str, unit: str, rough: bool) -> float:
    """A bare number is decimal degrees, except where the book's own readings make that doubtful."""
    return angles.parse_angle(
        text, "deg" if unit == "deg" or (rough and unit == "dms") else unit if unit == "dms" else "explicit"
    )


def _named_azimuth(unit: str, rough: bool, text: str) -> tuple[str, float]:
    name, _, angle = text.rpartition("=")
    name = name.strip()
    if not name and not rough:
        raise StarpairError(f"{quoted(text)} names no mark. Write it like: Spire = 123 45 56.7.")
    if name.lower().startswith(MARK):
        name = name[len(MARK) :].strip()
    return name, angles.bounded(_header_angle(angle, unit, rough), -360, 360, "degrees") % 360


def _stamp(order: str | None, text: str) -> tuple[dt.date | None, dates.TimeOfDay]:
    date, time = dates.split_stamp(text)
    return dates.parse_date(date, order) if date else None, dates.parse_time(time)


def _clock_check(order: str | None, clock: Clock, text: str) -> tuple[dt.date | None, dates.TimeOfDay, float]:
    reading, equals, truth = text.partition("=")
    if not equals or truth.count(":") == 1:
        raise StarpairError(
            f"{quoted(text)} is not a clock check. After the clock's time, give its correction in seconds or the true "
            "time in full: 20:00:00 = +0.35, or 20:00:00 = 20:00:00.35."
        )
    date, time = _stamp(order, reading)
    if ":" not in truth:
        return date, time, _PARSERS["clock-correction"](truth)
    true = _stamp(order, truth)[1]
    own_s = clock.offset_s if time.offset_s is None and clock.kind in ("utc", "offset") else time.offset_s
    if true.offset_s is not None and own_s is None:
        raise StarpairError(f"Write the true time as the {clock.name} clock should show it, with no offset.")
    ahead_s = 0 if true.offset_s is None or own_s is None else own_s - true.offset_s
    return date, time, wrap(true.seconds + ahead_s - time.seconds, 86400)


def read_header(draft: Draft) -> Header:
    """Each key's value; a list of them for a key that may be repeated. Faults go to the draft."""
    header: Header = {}
    parsers = dict(_PARSERS)
    for key, text, line in sorted(draft.header, key=lambda entry: entry[0] not in ("angles", "date-order", "clock")):
        unit, order = header.get("angles", "dms"), header.get("date-order")
        parsers |= {
            "known-azimuth": partial(_named_azimuth, unit, False),
            "mark-azimuth": partial(_named_azimuth, unit, True),
            "mark-altitude": partial(_mark_altitude, unit),
            "date": partial(dates.parse_date, order=order),
            "stopwatch-start": partial(_stamp, order),
            "clock-check": partial(_clock_check, order, header.get("clock", Clock())),
        }
        for part in text.split(";") if key in ("known-azimuth", "mark-azimuth") and text.count("=") > 1 else [text]:
            value = draft.attempt(parsers.get(key, str), part, line, key if line else f"--{key}")
            if value is not None and key in REPEATABLE:
                header.setdefault(key, []).append(value)
            elif value is not None and header.setdefault(key, value) != value:
                draft.fault("This key is given twice, with different values. Keep one.", line, key)
    packed = [entry for entry in draft.header if entry[0].endswith("itude") and _COULD_BE_PACKED.fullmatch(entry[1])]
    if header.get("angles") == "ddd.mmss" and len(packed) > 1:
        draft.warn("The position was read as decimal degrees: 'angles' is for circle readings only.", packed[0][2])
    return header


def _mark_altitude(unit: str, text: str) -> float:
    return angles.bounded(_header_angle(text, unit, False), -89, 89, "degrees")
