"""Angles and numbers as people write them.

Read: `52 22 52.4`, `52°22′52.4″`, `52:22:52,4`, `52-22-52`, `52°-22'`, `52d22m52s`, `52 22.9`, `N 52 22 52`, `13 04 W`,
`-0 30 00`, `-6 -53 -46`, `S 9 30 E`, `52.38°`, `48.1234g`, `1600 mil`, and a bare number in the unit that the caller
names. A longitude may be in time: `0h 53m 34.8s E`.
Refused: a sign together with a hemisphere, a fraction before the last field, minutes or seconds above 60.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from notation.errors import StarpairError, quoted

ANGLE_UNITS = ("dms", "deg", "gon", "ddd.mmss", "mil", "mil-6000")
DEGREES_IN = {"deg": 1.0, "gon": 0.9, "mil": 360 / 6400, "mil-6000": 360 / 6000}
LONGEST = 80  # no angle, number or time is longer; it also bounds the work of every pattern

_NO_LETTER = "Write a bearing with both its letters, like S 9 30 E, or give the whole angle from north."
_NARROW = {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)} | str.maketrans("ʰᵐˢ\u3000", "hms ")
_MARKS = str.maketrans(
    dict.fromkeys("−–—‑", "-")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("\u00a0\u202f\u2009\t", " ")
    | {",": "."}
)
_FIELD = r"(\d+(?:\.\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"""{_FIELD}(?:\s*(?:°\s*-|[°d:-])\s*|\s+){_FIELD}(?:(?:\s*(?:'\s*-|['m:-])\s*|\s+){_FIELD}\s*["s]?|\s*['m])?""",
    re.ASCII,
)
_SINGLE = re.compile(r"(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d{1,2})?\s*(°|d|deg|g|gon|grad|ᵍ|mils?)?", re.ASCII)
_NUMBER = re.compile(r"""([+-]?)\s*((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,2})?)\s*(.*)""", re.ASCII)
_COMPASS = r"(north|south|east|west|[nsew])\.?"
_QUADRANT = re.compile(r"(north|south|[ns])\.?\s*(\d.*?)\s*(east|west|[ew])\.?")
_IN_TIME = re.compile(
    r"([-+]?\s*|[ew]\w*\.?\s+|[ew])([\d.]+)\s*h\s*(?:([\d.]+)\s*(?:min|m)?\s*(?:([\d.]+)\s*s?(\.\d+)?)?)?"
    r"\s*([ew][a-z]*\.?)?",
    re.ASCII,
)
_HEMISPHERE = re.compile(rf"{_COMPASS}\s*([^a-z].*)|(.*[^a-z])\s*{_COMPASS}")


def narrow(text: str) -> str:
    """Full-width digits and letters, and a raised h, m or s, as the ordinary ones."""
    return text if text.isascii() else text.translate(_NARROW)


def tidy(text: str) -> str:
    """With one spelling of each mark, and in lower case."""
    return narrow(text).translate(_MARKS).replace("''", '"').strip().lower() if len(text) <= LONGEST else "?"


def is_bearing(text: str) -> bool:
    """Whether it is counted from north or south toward east or west, like S 9 E."""
    return bool(_QUADRANT.fullmatch(tidy(text)))


def parse_number(text: str, units: tuple[str, ...] = ()) -> float:
    """A finite number, with a decimal point or comma, and perhaps one of `units` after it."""
    match = _NUMBER.fullmatch(tidy(text))
    if not match or (match[3] and match[3] not in units):
        unit = f" (in {units[0]})" if units else ""
        raise StarpairError(f"{quoted(text)} is not a number.", cure=f"Write it like 12.5{unit}.")
    return float(match[1] + match[2])


def bounded(value: float, low: float, high: float, unit: str = "") -> float:
    if not low <= value <= high:
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise StarpairError(f"{value:g} is out of range.", cure=f"Give a value {span}{unit and ' ' + unit}.")
    return value


def parse_angle(
    text: str, unit: str = "deg", hemispheres: str = "", warn: Callable[[str], None] | None = None
) -> float:
    """Degrees from text.

    `unit` says what a bare number means; under `dms` one that could be decimal or packed is refused, and under
    `explicit` every one is. `hemispheres` is the positive and the negative letter, such as "ns".
    """
    if not hemispheres and (quadrant := _QUADRANT.fullmatch(tidy(text))):
        turn = bounded(parse_angle(quadrant[2], "deg" if unit == "explicit" else unit, warn=warn), 0, 90, "degrees")
        southern = quadrant[1][0] == "s"
        western = quadrant[3][0] == "w"
        return (180 * southern + (turn if southern == western else -turn)) % 360
    body, sign = _split_sign(text, hemispheres)
    if match := _SINGLE.fullmatch(body):
        digits = f"{float(match[1] + match[2]):.12f}" if match[2] else match[1]
        if match[3]:
            own = {"g": "gon", "ᵍ": "gon", "m": "mil-6000" if unit == "mil-6000" else "mil"}.get(match[3][0], "deg")
            return sign * float(digits) * DEGREES_IN[own]
        return sign * _bare(digits, unit, text, warn)
    match = _SEXAGESIMAL.fullmatch(re.sub(r'"(\.\d+)$', r"\1", body))
    if not match or "." in match[1] or (match[3] and "." in match[2]):
        raise StarpairError(f"{quoted(text)} is not an angle.", cure="Write it like 52 22 52.4, 52.3812° or 58.2014g.")
    if unit == "mil-6000" and re.fullmatch(r"\d\d?-\d\d(\.\d+)?", body):  # hundreds and units
        return sign * float(body.replace("-", "")) * DEGREES_IN[unit]
    if unit in DEGREES_IN and unit != "deg" and not re.search("[°d]", body):
        raise StarpairError(
            f"{quoted(text)} is in groups, but the book's angles are {unit}.", cure="Write it like 58.2014."
        )
    if sign > 0 and _is_signed_later(body, text, warn):
        sign = -1.0
    return sign * _combine(float(match[1]), float(match[2]), float(match[3] or 0), text, warn)


def _is_signed_later(body: str, text: str, warn: Callable[[str], None] | None) -> bool:
    """A spreadsheet signs each field, but not a 0. A hyphen close after a mark, as in 62°-52', only parts them."""
    signed = re.fullmatch(r"(.*?)([\s°'])-\d.*", body)
    if not signed:
        return False
    is_close = signed[2] != " "
    is_bare = text.strip()[0].isdigit() and text.strip()[-1] in "0123456789\"″'′"
    if is_bare and not re.search("[1-9]", signed[1]):
        if is_close and warn:
            warn(f"{quoted(text)} was read as negative, though its hyphen may only part the fields.")
        return True
    if is_close:
        return False
    raise StarpairError(f"{quoted(text)} has a minus sign after its first field.", cure="Put the sign at the front.")


def _split_sign(text: str, hemispheres: str) -> tuple[str, float]:
    body = tidy(text)
    letter = ""
    match = _HEMISPHERE.fullmatch(body)
    seconds_mark = match and match[4] == "s" and "m" in match[3] and "s" not in match[3]
    if seconds_mark and "s" in hemispheres and re.search(r"\sS\.?$", text.strip()):
        if "M" in text:
            raise StarpairError(
                f"The S of {quoted(text)} could be seconds or south.", cure="Write it like 33 56 04.2 S."
            )
        seconds_mark = False
    if match and not seconds_mark:
        letter = (match[1] or match[4])[0]
        body = (match[2] or match[3]).strip()
        if letter not in hemispheres:
            allowed = f"Use {' or '.join(hemispheres.upper())}." if hemispheres else _NO_LETTER
            raise StarpairError(f"{quoted(text)} has the compass letter {letter.upper()}.", cure=allowed)
        if body.startswith("-") or (body.startswith("+") and letter == hemispheres[1]):
            raise StarpairError(f"{quoted(text)} has both a sign and a hemisphere.", cure="Give one of them.")
    negative = body.startswith("-") or (letter != "" and letter == hemispheres[1])
    return (body[1:].strip() if body[:1] in ("+", "-") else body), -1.0 if negative else 1.0


def _bare(digits: str, unit: str, text: str, warn: Callable[[str], None] | None) -> float:
    if unit in DEGREES_IN:
        return float(digits) * DEGREES_IN[unit]
    if unit == "explicit":
        raise StarpairError(
            f"{quoted(text)} does not say its unit.", cure="Write it like 52 22 52.4, 52.3812° or 58.2014g."
        )
    whole, _, fraction = digits.partition(".")
    fraction = fraction.ljust(4, "0")  # a spreadsheet drops trailing zeros: 96.1 is 96°10'00"
    minutes = float(fraction[:2])
    seconds = float(f"{fraction[2:4]}.{fraction[4:]}")
    if unit == "ddd.mmss":
        return _combine(float(whole or 0), minutes, seconds, text, warn)
    if (minutes or seconds) and minutes <= 60 and seconds <= 60:
        raise StarpairError(
            f"{quoted(text)} could be decimal degrees or packed ddd.mmss.",
            cure="Say which with '# angles: deg', '# angles: ddd.mmss' or '# angles: gon', or "
            "write it like 52 22 52.4.",
        )
    return float(digits)


def _combine(degrees: float, minutes: float, seconds: float, text: str, warn: Callable[[str], None] | None) -> float:
    if minutes > 60 or seconds >= 61:
        raise StarpairError(
            f"{quoted(text)} has more than 60 minutes or seconds.", cure="Check the reading and its unit."
        )
    value = degrees + minutes / 60 + seconds / 3600
    if warn and (minutes == 60 or seconds >= 60):
        warn(f"{quoted(text)} has 60 minutes or seconds; it was carried and read as {format_dms(value)}.")
    return value


def parse_latitude(text: str) -> float:
    value = parse_angle(text, "deg", "ns")
    if abs(value) > 90:
        raise StarpairError(f"{quoted(text)} lies beyond 90°.", cure="Are latitude and longitude swapped?")
    return value


def parse_longitude(text: str) -> float:
    """Degrees east, from -180 to 180; 0 to 360 is accepted too."""
    if in_time := _IN_TIME.fullmatch(tidy(text)):
        before, hours, minutes, seconds, fraction, after = in_time.groups("")
        arc = f"{hours} {minutes} {seconds}{fraction}".strip()
        value = 15 * parse_angle(f"{before}{arc} {after}", "deg", "ew")
    else:
        value = parse_angle(text, "deg", "ew")
    value = bounded(value, -180, 360, "degrees, east positive")
    return value - 360 if value > 180 else value


def last_digit(text: str) -> float:
    """What the last digit of a plain number is worth: 0.01 for 368400.25."""
    match = _NUMBER.fullmatch(tidy(text))
    assert match
    digits, _, exponent = match[2].partition("e")
    return float(10.0 ** (int(exponent or 0) - len(digits.partition(".")[2])))


def last_digit_deg(text: str) -> float:
    """What the last digit of a latitude or a longitude is worth: 1/60 for 13 04 E."""
    body = re.sub(r"""(?<=\d)["s](?=\.\d)""", "", tidy(text))  # 52".4 is 52.4"
    fields = re.findall(r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?", body)
    first_field_deg = 15.0 if _IN_TIME.fullmatch(body) else 1.0
    return last_digit(fields[-1]) * first_field_deg / 60.0 ** (len(fields) - 1)


def sexagesimal(value: float, places: int, period: int | None = None) -> tuple[str, int, int, str]:
    """Sign, whole units, minutes and seconds, rounded once so that 59.999 carries."""
    scale = 10**places
    ticks = round(value % period * 3600 * scale) % (period * 3600 * scale) if period else round(value * 3600 * scale)
    whole, rest = divmod(abs(ticks), 3600 * scale)
    minutes, rest = divmod(rest, 60 * scale)
    seconds = f"{rest // scale:02d}" + (f".{rest % scale:0{places}d}" if places else "")
    return "-" if ticks < 0 else "", whole, minutes, seconds


def format_dms(degrees: float, places: int = 2, *, circle: bool = False, marks: bool = True) -> str:
    """52°22'52.40", or 52 22 52.40 without marks. On a circle, 359.9999999° prints as 0°."""
    sign, whole, minutes, seconds = sexagesimal(degrees, places, 360 if circle else None)
    return f"{sign}{whole}°{minutes:02d}'{seconds}\"" if marks else f"{sign}{whole} {minutes:02d} {seconds}"


def format_size(degrees: float) -> str:
    """The size of a small or large error, to two or three figures."""
    arcsec = degrees * 3600
    if arcsec < 120:
        return f'{arcsec:.{1 if arcsec < 10 else 0}f}"'
    return f"{arcsec / 60:.{1 if arcsec < 600 else 0}f}'" if degrees < 2 else f"{degrees:.{1 if degrees < 10 else 0}f}°"


def format_hms(seconds_of_day: float, places: int = 1) -> str:
    _, hours, minutes, seconds = sexagesimal(seconds_of_day / 3600, places, 24)
    return f"{hours:02d}:{minutes:02d}:{seconds}"


def format_hemisphere(degrees: float, letters: str, places: int = 2, *, marks: bool = True) -> str:
    return f"{format_dms(abs(degrees), places, marks=marks)} {letters[int(degrees < 0)]}"


def format_reading(degrees: float, unit: str, places: int = 2, *, marks: bool = False) -> str:
    """A circle reading in one of ANGLE_UNITS, about as fine as `places` decimals of an arcsecond."""
    if math.isnan(degrees):
        return ""
    if unit == "dms":
        return format_dms(degrees, places, circle=True, marks=marks)
    if unit == "ddd.mmss":
        _, whole, minutes, seconds = sexagesimal(degrees, places, 360)
        return f"{whole}.{minutes:02d}{seconds.replace('.', '')}"
    full = round(360 / DEGREES_IN[unit])
    return f"{round(degrees * full / 360, places + 4) % full:.{places + 4}f}"
