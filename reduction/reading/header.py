"""The values of a book's header keys."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from notation import angles, dates, units
from notation.clocks import Clock, parse_clock
from notation.errors import StarpairError, choose, quoted
from notation.fieldbook import FORMAT, MARK, REPEATABLE, parse_crs
from notation.units import Quantity
from reduction.reading.layout import Draft
from spherics.presets import PRESETS
from spherics.units import wrap

Header = dict[str, Any]
SOLVE = "solve"
PER_SET = "solve-per-set"
APPLIED = "applied"
_COULD_BE_PACKED = re.compile(r"\D*\d+[.,][0-5](\d([0-5]\d*)?)?[ NSEWnsew]*")
_ANGLE_WORDS = {
    "degrees": "deg", "decimal": "deg", "°": "deg", "grad": "gon", "gons": "gon", "dd.mmss": "ddd.mmss",
    "mils": "mil", "mil-6400": "mil", "packed": "ddd.mmss", "d m s": "dms", "° ' \"": "dms",
}  # fmt: skip

_CONVENTIONS = ("angles", "times", "date-order", "clock", "azimuth-from")  # the other keys are read by these
_TIME_WORDS = {"h.mmss": "hh.mmss", "decimal": "hours", "hh:mm:ss": "hms"}


def number(low: float, high: float, quantity: Quantity) -> Callable[[str], float]:
    return partial(quantity.within, low, high)


def _or_word(parse: Callable[[str], float], *words: str) -> Callable[[str], float | str]:
    """Or `solve`, or one of these words."""
    return lambda text: word if (word := "-".join(text.lower().split())) in (SOLVE, *words) else parse(text)


def _one_of(what: str, *choices: str) -> Callable[[str], str]:
    return lambda text: choose(text.lower().replace("center", "centre"), choices, what)


def angle_unit(text: str) -> str:
    return choose(_ANGLE_WORDS.get(text.lower(), text), angles.ANGLE_UNITS, "unit of angles")


def _format(text: str) -> str:
    if text.lower() != FORMAT:
        raise StarpairError(f"This starpair reads {FORMAT}, not {quoted(text)}.", cure="Install a later release.")
    return text


def _solve(text: str) -> frozenset[str]:
    short = {"lat": "latitude", "lon": "longitude", "time": "clock", "clock-correction": "clock"}
    words = [short.get(word, word) for word in re.split(r"[\s,;+&]+", text.lower()) if word not in ("", "and")]
    return frozenset(choose(word, ("latitude", "longitude", "clock", "none"), "unknown") for word in words) - {"none"}


def _threads(text: str) -> list[float]:
    text = re.sub(r"""(['′’])\s+(?=[\d.]+["″”])""", r"\1", text)  # 3' 06" is one distance
    words = [word for word in re.split(r";|,?\s+", text) if word]
    if len(words) == 1:
        words = words[0].split(",")
    return [number(-7200, 7200, units.SMALL_ANGLE)(word) for word in words]


def _circle(text: str) -> str:
    word = re.sub(r"^(anti|counter)[ -]?", "anti", text.lower())
    return choose(word, ("compass", "theodolite", "clockwise", "anticlockwise"), "kind of circle")


WEATHER = {
    "pressure": number(300, 1100, units.PRESSURE),
    "temperature": number(-90, 60, units.TEMPERATURE),
    "humidity": number(0, 100, units.HUMIDITY),
}
_SMALL_ANGLE = number(-7200, 7200, units.SMALL_ANGLE)
_PARSERS: dict[str, Callable[[str], Any]] = {
    "format": _format,
    **dict.fromkeys(("latitude", "geodetic-latitude"), angles.parse_latitude),
    **dict.fromkeys(("longitude", "geodetic-longitude"), angles.parse_longitude),
    "height": number(-500, 9000, units.LENGTH),
    "eye-height": number(0, 1000, units.LENGTH),
    "coordinates": lambda text: choose(
        {"gnss": "geodetic", "gps": "geodetic", "astronomical": "astronomic"}.get(text.lower(), text),
        ("astronomic", "geodetic"),
        "kind of coordinates",
    ),
    "crs": parse_crs,
    **dict.fromkeys(("easting", "northing"), lambda text: angles.bounded(angles.parse_number(text), -1e8, 1e8)),
    **dict.fromkeys(("xi", "eta"), number(-200, 200, units.SMALL_ANGLE)),
    "clock": parse_clock,
    "clock-correction": number(-86400, 86400, units.DURATION),
    "clock-rate": _or_word(number(-600, 600, units.RATE)),
    "dut1": number(-1, 1, units.DURATION),
    "date-order": _one_of("order of dates", "dmy", "mdy"),
    "solve": _solve,
    "angles": angle_unit,
    "times": lambda text: choose(_TIME_WORDS.get(text.lower(), text), dates.TIME_UNITS, "unit of times"),
    "circle": _circle,
    "azimuth-from": _one_of("origin of azimuths", "north", "south"),
    "axis": _one_of("state of the axis", "reversed", "fixed"),
    **dict.fromkeys(("collimation", "flexure", "index-error", "micrometer-value"), _or_word(_SMALL_ANGLE)),
    "refraction": _or_word(_SMALL_ANGLE, APPLIED),
    **dict.fromkeys(("pillar-rotation", "instrument-azimuth"), _or_word(_SMALL_ANGLE)),
    **dict.fromkeys(("pivot-inequality", "index-correction"), _SMALL_ANGLE),
    **dict.fromkeys(("threads", "horizontal-threads"), _threads),
    "level-value": number(0.01, 600, units.SMALL_ANGLE),
    "level-scale": _one_of("level scale", "centre", "end"),
    "preset": _one_of("preset", *PRESETS),
    **dict.fromkeys(("sigma-pointing", "sigma-circle", "sigma-tilt", "sigma-star"), number(0, 7200, units.SMALL_ANGLE)),
    **dict.fromkeys(("sigma-deflection", "sigma-level"), number(0, 7200, units.SMALL_ANGLE)),
    **dict.fromkeys(("sigma-time", "sigma-clock"), number(0, 600, units.DURATION)),
    "personal-equation": number(-5, 5, units.DURATION),
    **WEATHER,
}


def _header_angle(text: str, unit: str, rough: bool) -> float:
    """A bare number is decimal degrees, except where the book's own readings make that doubtful."""
    if re.fullmatch(r"[-+]?\d+(\.\d+)?\s*'.*", angles.tidy(text)):  # minutes, with no degrees
        return units.SMALL_ANGLE.parse(text) / 3600
    if unit.startswith("mil") and re.fullmatch(r"\d{4}(\.\d*)?|.*mils?|\d+-\d\d", angles.tidy(text)):
        return angles.parse_angle(text, unit)
    return angles.parse_angle(
        text, "deg" if unit == "deg" or (rough and unit == "dms") else unit if unit == "dms" else "explicit"
    )


def _named_azimuth(header: Header, rough: bool, text: str) -> tuple[str, float]:
    """From north."""
    name, _, angle = text.rpartition("=")
    name = name.strip()
    if not name and not rough:
        raise StarpairError(f"{quoted(text)} names no mark.", cure="Write it like: Spire = 123 45 56.7.")
    if name.lower().startswith(MARK):
        name = name[len(MARK) :].strip()
    degrees = angles.bounded(_header_angle(angle, header.get("angles", "dms"), rough), -360, 360, "degrees")
    return name, (degrees + 180 * (header.get("azimuth-from") == "south" and not angles.is_bearing(angle))) % 360


def _stamp(header: Header, text: str) -> tuple[dt.date | None, dates.TimeOfDay]:
    date, time = dates.split_stamp(text)
    day = dates.parse_date(date, header.get("date-order")) if date else None
    return day, dates.parse_time(time, unit=header.get("times", "hms"))


def _clock_check(header: Header, text: str) -> tuple[dt.date | None, dates.TimeOfDay, float]:
    reading, equals, truth = text.partition("=")
    if not equals or truth.count(":") == 1:
        raise StarpairError(
            f"{quoted(text)} is not a clock check.",
            cure="After the clock's time, give its correction in seconds or the true time in full: "
            "20:00:00 = +0.35, or 20:00:00 = 20:00:00.35.",
        )
    (date, time) = _stamp(header, reading)
    clock = header.get("clock", Clock())
    truth = angles.tidy(truth)
    if "times" in header and dates.is_bare_time(truth):
        raise StarpairError(
            f"{quoted(truth)} could be a time or a correction.", cure="Write it like 20:00:00.35 or +0.35."
        )
    if truth[:1] in ("+", "-") or not re.search(r":|\dh|[ap]\.? ?m\.?$|\d\.\d\d\.\d", truth):
        return date, time, _PARSERS["clock-correction"](truth)
    true = _stamp(header, truth)[1]
    own_s = clock.offset_s if time.offset_s is None and clock.kind in ("utc", "offset") else time.offset_s
    if true.offset_s is not None and own_s is None:
        raise StarpairError(f"Write the true time as the {clock.name} clock should show it, with no offset.")
    ahead_s = 0 if true.offset_s is None or own_s is None else own_s - true.offset_s
    return date, time, wrap(true.seconds + ahead_s - time.seconds, 86400)


def read_header(draft: Draft) -> Header:
    """Each key's value; a list of them for a key that may be repeated. Faults go to the draft."""
    header: Header = {}
    parsers: dict[str, Callable[[str], Any]] = _PARSERS | {
        "known-azimuth": partial(_named_azimuth, header, False),
        "mark-azimuth": partial(_named_azimuth, header, True),
        "mark-altitude": partial(_bounded_angle, header, 89),
        "zenith-point": _or_word(partial(_bounded_angle, header, 360), PER_SET),
        "date": lambda text: dates.parse_date(text, header.get("date-order")),
        "stopwatch-start": partial(_stamp, header),
        "clock-check": partial(_clock_check, header),
    }
    for key, text, line in sorted(draft.header, key=lambda entry: entry[0] not in _CONVENTIONS):
        for part in text.split(";") if key in ("known-azimuth", "mark-azimuth") and text.count("=") > 1 else [text]:
            value = draft.attempt(parsers.get(key, str), part, line, key if line else f"--{key}")
            if value is not None and key in REPEATABLE:
                header.setdefault(key, []).append(value)
            elif value is not None and header.setdefault(key, value) != value:
                draft.fault(
                    "This key is given twice, with different values.", line, key, cure="Keep one.", kind="contradiction"
                )
    packed = [entry for entry in draft.header if entry[0].endswith("itude") and _COULD_BE_PACKED.fullmatch(entry[1])]
    if header.get("angles") == "ddd.mmss" and len(packed) > 1:
        statement = "The position was read as decimal degrees, though the circle readings are packed."
        draft.warn(statement, packed[0][2], cure="If it is packed, write it like 52 22 52 N.", kind="interpreted")
    _doubt_bare_angles(draft, header)
    return header


def _doubt_bare_angles(draft: Draft, header: Header) -> None:
    """Where only a column's heading gives the unit, a bare angle in the header may be in that unit too."""
    other = {
        unit
        for unit in draft.units.values()
        if unit[:1] in ("g", "m") and _ANGLE_WORDS.get(unit, unit) in angles.DEGREES_IN
    }
    for key, text, line in draft.header if other and "angles" not in header else ():
        bare = re.fullmatch(r"[-+]?[\d.]*[1-9][\d.]*", angles.tidy(text.rpartition("=")[2]))
        if bare and key in ("known-azimuth", "zenith-point", "mark-altitude"):
            (draft.fault if key == "zenith-point" else draft.warn)(
                f"The table is in {min(other)}, but this would be read as degrees.",
                line,
                key,
                cure="Write its unit after it.",
                kind="ambiguous",
            )


def _bounded_angle(header: Header, most: float, text: str) -> float:
    return angles.bounded(_header_angle(text, header.get("angles", "dms"), False), -most, most, "degrees")
