"""From the text of a book's header keys to their values."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from notation import angles, dates, units
from notation.clock_kinds import Clock, parse_clock
from notation.errors import StarpairError, choose, quoted
from notation.fieldbook_keys import FORMAT, KEYS, MARK, NAMED, REPEATABLE, parse_crs
from notation.units import UnitTable
from reduction.reading.header_types import APPLIED, PER_SET, SOLVE, Header, NamedAzimuth, WrittenCheck, WrittenTime
from reduction.reading.raw_book import Draft, HeaderLine
from reduction.reading.sight_line_keys import parse_distance, parse_set_out, with_example
from spherics.instrument_sigmas import PRESETS
from spherics.units import wrap

_PACKED = r"\d+[.,][0-5](\d([0-5]\d*)?)?"
_COULD_BE_PACKED = re.compile(rf"\D*{_PACKED}[ NSEWnsew]*")
_ANGLE_WORDS = {
    "degrees": "deg", "decimal": "deg", "°": "deg", "grad": "gon", "gons": "gon", "dd.mmss": "ddd.mmss",
    "mils": "mil", "mil-6400": "mil", "packed": "ddd.mmss", "d m s": "dms", "° ' \"": "dms",
}  # fmt: skip

_CONVENTIONS = ("angles", "times", "date-order", "clock", "azimuth-from")  # the other keys are read by these
_TIME_WORDS = {"h.mmss": "hh.mmss", "decimal": "hours", "hh:mm:ss": "hms"}


def number(low: float, high: float, quantity: UnitTable) -> Callable[[str], float]:
    return partial(quantity.within, low, high)


def _or_word(parse: Callable[[str], float], *words: str) -> Callable[[str], float | str]:
    """Or `solve`, or one of these words."""

    def parse_either(text: str) -> float | str:
        word = "-".join(text.lower().split())
        return word if word in (SOLVE, *words) else parse(text)

    return parse_either


def _with_example(parse: Callable[[str], float], key: str) -> Callable[[str], float]:
    def parse_or_show(text: str) -> float:
        try:
            return parse(text.removeprefix("±").removeprefix("+/-"))
        except StarpairError as error:
            raise with_example(error, f"Write it like '# {key}: {KEYS[key].example}'.") from None

    return parse_or_show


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


def _thread_words(text: str) -> list[str]:
    text = re.sub(r"""(['′’])\s+(?=[\d.]+["″”])""", r"\1", text)  # 3' 06" is one distance
    words = [word for word in re.split(r";|,?\s+", text) if word]
    return words[0].split(",") if len(words) == 1 else words


def _threads(text: str) -> list[float]:
    return [_SMALL_ANGLE(word) for word in _thread_words(text)]


def _coordinates(text: str) -> str:
    synonyms = {"gnss": "geodetic", "gps": "geodetic", "astronomical": "astronomic"}
    return choose(synonyms.get(text.lower(), text), ("astronomic", "geodetic"), "kind of coordinates")


def _grid_coordinate(text: str) -> float:
    units.refuse_thousands(text)
    return angles.bounded(angles.parse_number(text), -1e8, 1e8)


def _circle(text: str) -> str:
    word = re.sub(r"^(anti|counter)[ -]?", "anti", text.lower())
    return choose(word, ("compass", "theodolite", "clockwise", "anticlockwise"), "kind of circle")


WEATHER = {
    "pressure": number(300, 1100, units.PRESSURE),
    "temperature": number(-90, 60, units.TEMPERATURE),
    "humidity": number(0, 100, units.HUMIDITY),
}
_SMALL_ANGLE = number(-7200, 7200, units.SMALL_ANGLE)
_CLOCK_CORRECTION = number(-86400, 86400, units.DURATION)
_PARSERS: dict[str, Callable[[str], Any]] = {
    "format": _format,
    **dict.fromkeys(("latitude", "geodetic-latitude"), angles.parse_latitude),
    **dict.fromkeys(("longitude", "geodetic-longitude"), angles.parse_longitude),
    "height": number(-500, 9000, units.LENGTH),
    "eye-height": number(0, 1000, units.LENGTH),
    "coordinates": _coordinates,
    "crs": parse_crs,
    **dict.fromkeys(("easting", "northing"), _grid_coordinate),
    **dict.fromkeys(("xi", "eta"), number(-200, 200, units.SMALL_ANGLE)),
    "clock": parse_clock,
    "clock-correction": _CLOCK_CORRECTION,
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
    "sigma-centring": _with_example(number(0, 1000, units.SMALL_LENGTH), "sigma-centring"),
    "sigma-position": _with_example(number(0, 200_000, units.LENGTH), "sigma-position"),
    "tolerance": _with_example(number(0.01, 36000, units.SMALL_ANGLE), "tolerance"),
    "mark-distance": parse_distance,
    "personal-equation": number(-5, 5, units.DURATION),
    **WEATHER,
}


def _header_angle(text: str, unit: str, rough: bool) -> float:
    """A bare number is decimal degrees, except where the book's own readings make that doubtful."""
    if re.fullmatch(r"[-+]?\d+(\.\d+)?\s*'.*", angles.tidy(text)):  # minutes, with no degrees
        return units.SMALL_ANGLE.parse(text) / 3600
    if unit.startswith("mil") and re.fullmatch(r"\d{4}(\.\d*)?|.*mils?|\d+-\d\d", angles.tidy(text)):
        return angles.parse_angle(text, unit)
    if unit == "deg" or (unit == "dms" and rough):
        return angles.parse_angle(text, "deg")
    return angles.parse_angle(text, "dms" if unit == "dms" else "explicit")


def _named_azimuth(header: Header, rough: bool, text: str) -> NamedAzimuth:
    name, _, angle = text.rpartition("=")
    name = name.strip()
    if not name and not rough:
        raise StarpairError(f"{quoted(text)} names no mark.", cure="Write it like: Spire = 123 45 56.7.")
    if name.lower().startswith(MARK):
        name = name[len(MARK) :].strip()
    parse = partial(_header_angle, unit=header.get("angles", "dms"), rough=rough)
    degrees = angles.bounded(parse(angle), -360, 360, "degrees")
    if header.get("azimuth-from") == "south" and not angles.is_bearing(angle):
        degrees += 180
    return NamedAzimuth(name, degrees % 360, angles.last_digit_by(parse, angle))


def _stamp(header: Header, text: str) -> WrittenTime:
    date, time = dates.split_stamp(text)
    day = dates.parse_date(date, header.get("date-order")) if date else None
    return WrittenTime(day, dates.parse_time(time, unit=header.get("times", "hms")))


def _time_step_s(header: Header, text: str) -> float:
    """What its last digit is worth. In a header even a zero counts, since no spreadsheet has padded it."""
    step_s = angles.last_digit_by(lambda own: _stamp(header, own).time.seconds, text)
    time = _stamp(header, text).time
    ends_in_its_offset = time.offset_s is not None and text.strip()[-1].isdigit()
    return time.resolution_s if ends_in_its_offset else step_s


def _clock_check(header: Header, text: str) -> WrittenCheck:
    reading, equals, truth = text.partition("=")
    if not equals or truth.count(":") == 1:
        raise StarpairError(
            f"{quoted(text)} is not a clock check.",
            cure="After the clock's time, give its correction in seconds or the true time in full: "
            "20:00:00 = +0.35, or 20:00:00 = 20:00:00.35.",
        )
    date, time = _stamp(header, reading)
    clock = header.get("clock", Clock())
    truth = angles.tidy(truth)
    if "times" in header and dates.is_bare_time(truth):
        raise StarpairError(
            f"{quoted(truth)} could be a time or a correction.", cure="Write it like 20:00:00.35 or +0.35."
        )
    looks_like_a_time = re.search(r":|\dh|[ap]\.? ?m\.?$|\d\.\d\d\.\d", truth)
    if truth.startswith(("+", "-")) or not looks_like_a_time:
        return WrittenCheck(date, time, _CLOCK_CORRECTION(truth), angles.last_digit_by(_CLOCK_CORRECTION, truth))
    true = _stamp(header, truth).time
    own_s = clock.offset_s if time.offset_s is None and clock.kind in ("utc", "offset") else time.offset_s
    if true.offset_s is not None and own_s is None:
        raise StarpairError(f"Write the true time as the {clock.name} clock should show it, with no offset.")
    ahead_s = 0 if true.offset_s is None or own_s is None else own_s - true.offset_s
    step_s = min(_time_step_s(header, truth), _time_step_s(header, reading))  # one is a tick, and the other was read
    return WrittenCheck(date, time, wrap(true.seconds + ahead_s - time.seconds, 86400), step_s)


def _parsers(header: Header) -> dict[str, Callable[[str], Any]]:
    """Some read by the conventions that the header holds."""
    return _PARSERS | {
        "known-azimuth": partial(_named_azimuth, header, False),
        "mark-azimuth": partial(_named_azimuth, header, True),
        "set-out": partial(parse_set_out, lambda text: _named_azimuth(header, False, f"line={text}").degrees),
        "mark-altitude": partial(_bounded_angle, header, 89),
        "zenith-point": _or_word(partial(_bounded_angle, header, 360), PER_SET),
        "date": lambda text: dates.parse_date(text, header.get("date-order")),
        "stopwatch-start": partial(_stamp, header),
        "clock-check": partial(_clock_check, header),
    }


def read_header(draft: Draft) -> Header:
    """Each key's value; a list of them for a key that may be repeated. Faults go to the draft."""
    values: dict[str, Any] = {}
    header = cast(Header, values)  # each parser gives its own key's type
    parsers = _parsers(header)
    for entry in sorted(draft.header, key=lambda entry: entry.key not in _CONVENTIONS):
        key, _, line = entry
        for text in _parts(entry):
            value = draft.attempt(parsers.get(key, str), text, line, key if line else f"--{key}")
            if value is None:
                continue
            if key in REPEATABLE:
                values.setdefault(key, []).append(value)
            elif values.setdefault(key, value) != value:
                statement = "This key is given twice, with different values."
                draft.fault(statement, line, key, cure="Keep one.", kind="contradiction")
    _doubt_packed_position(draft, header)
    _refuse_packed_point(draft, header)
    _doubt_bare_angles(draft, header)
    _doubt_thousands_point(draft)
    return header


def last_digits(draft: Draft, header: Header) -> dict[str, float]:
    """What the last digit is worth, in its own unit, of each key that gives figures."""
    parsers = _parsers(header)
    steps = {}
    for key, text, _ in draft.header:
        if isinstance(header.get(key), float):
            steps[key] = angles.last_digit_by(parsers[key], text)
        elif key == "stopwatch-start" and key in header:
            with contextlib.suppress(StarpairError):  # a second line of it, which is a fault already
                steps[key] = _time_step_s(header, text)
        elif key in ("threads", "horizontal-threads") and key in header:  # the finest, since a list may drop its zeros
            steps[key] = min(angles.last_digit_by(_SMALL_ANGLE, word) for word in _thread_words(text))
    if "clock-check" in header:
        steps["clock-check"] = max(check.step_s for check in header["clock-check"])
    if "known-azimuth" in header:
        steps["known-azimuth"] = max(known.step_deg for known in header["known-azimuth"])
    return steps


def _parts(entry: HeaderLine) -> list[str]:
    """One line may give several names their values, with semicolons between."""
    has_several = entry.key in NAMED and entry.text.count("=") > 1
    return entry.text.split(";") if has_several else [entry.text]


def _doubt_packed_position(draft: Draft, header: Header) -> None:
    packed = [entry for entry in draft.header if entry.key.endswith("itude") and _COULD_BE_PACKED.fullmatch(entry.text)]
    if header.get("angles") == "ddd.mmss" and len(packed) > 1:
        statement = "The position was read as decimal degrees, though the circle readings are packed."
        draft.warn(statement, packed[0].line, cure="If it is packed, write it like 52 22 52 N.", kind="interpreted")


def _refuse_packed_point(draft: Draft, header: Header) -> None:
    for key, text, line in draft.header if header.get("angles") == "ddd.mmss" else ():
        if key == "set-out" and re.search(
            rf"=\s*(?:[-+NSEWnsew,; ]*{_PACKED}(?!\d)[ NSEWnsew]*){{2}}(;|$)", text[:400]
        ):
            statement = "The circle readings are packed, so this point may be packed too, or in decimal degrees."
            cure = "Write it like 21.4225° N, 39.8262° E, or 21 25 21 N, 39 49 34 E."
            draft.fault(statement, line, key, cure=cure, kind="ambiguous")


def _doubt_thousands_point(draft: Draft) -> None:
    """Who writes decimal commas writes 1.600 for sixteen hundred. A height to the millimetre seldom ends so roundly."""
    for key, text, line in draft.header:
        if key != "height":
            continue
        if line and re.match(r"[1-9]\.\d{3}(?!\d)", text) and _has_decimal_commas(draft):
            statement = f"The book has decimal commas, so the point in {quoted(text)} could mark thousands."
            draft.fault(statement, line, key, cure="Write it like 1600 or 1,6.", kind="ambiguous")
        elif match := re.match(r"([1-5])\.(\d[05]0)(?!\d)", text):
            statement = f"The point in {match[0]} was read as a decimal point. It may mark thousands."
            draft.warn(statement, line, key, cure=f"Write {match[1]}{match[2]}, or else {match[0][:-1]}.", kind="unit")


def _has_decimal_commas(draft: Draft) -> bool:
    texts = [entry.text for entry in draft.header if entry.key.endswith("itude")]
    texts += [cell for _, cells in draft.rows[:20] for name, cell in cells.items() if name != "note"]
    return any(re.search(r"\d,\d", text) for text in texts)


def _doubt_bare_angles(draft: Draft, header: Header) -> None:
    """Where only a column's heading gives gon or mils, a bare angle in the header may be in that unit too."""
    decimal = {unit for unit in draft.units.values() if _ANGLE_WORDS.get(unit, unit) in angles.DEGREES_IN}
    not_degrees = {unit for unit in decimal if _ANGLE_WORDS.get(unit, unit) != "deg"}
    if not not_degrees or "angles" in header:
        return
    for key, text, line in draft.header:
        _, _, angle = text.rpartition("=")
        is_bare = re.fullmatch(r"[a-z :-]*[-+]?[\d.]*[1-9][\d.]*", angles.tidy(angle))
        if is_bare and key in ("known-azimuth", "zenith-point", "mark-altitude", "set-out"):
            report = draft.fault if key in ("zenith-point", "set-out") else draft.warn
            statement = f"The table is in {min(not_degrees)}, but this would be read as degrees."
            report(statement, line, key, cure="Write its unit after it.", kind="ambiguous")


def _bounded_angle(header: Header, most: float, text: str) -> float:
    return angles.bounded(_header_angle(text, header.get("angles", "dms"), False), -most, most, "degrees")
