"""Angles and numbers as people write them.

Read: `52 22 52.4`, `52°22′52.4″`, `52:22:52,4`, `52-22-52`, `52°-22'`, `62°.52'`, `52d22m52s`, `52 22.9`, `N 52 22 52`,
`13 04 W`, `40-10.0-N`, `-0 30 00`, `-6 -53 -46`, `S 9 30 E`, `52.38°`, `48.1234g`, `1600 mil`, and a bare number in the
unit that the caller names. A longitude may be in time: `0h 53m 34.8s E`.
Refused: a sign together with a hemisphere, a fraction before the last field, minutes or seconds above 60.
"""

from __future__ import annotations

import contextlib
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
_FIELD = r"\d+(?:\.\d*)?"
_DIGITS = rf"{_FIELD}|\.\d+"
_EXPONENT = r"e[+-]?\d{1,2}"
_AFTER_DEGREES = r"(?:\s*(?:°\s*-|[°d:-])\s*|\s+)"
_AFTER_MINUTES = r"(?:\s*(?:'\s*-|['m:-])\s*|\s+)"
_SEXAGESIMAL = re.compile(
    rf"(?P<degrees>{_FIELD}){_AFTER_DEGREES}(?P<minutes>{_FIELD})"
    rf"""(?:{_AFTER_MINUTES}(?P<seconds>{_FIELD})\s*["s]?|\s*['m])?""",
    re.ASCII,
)
_SINGLE = re.compile(
    rf"(?P<digits>{_DIGITS})(?P<exponent>{_EXPONENT})?\s*(?P<unit>°|d|deg|g|gon|grad|ᵍ|mils?)?", re.ASCII
)
_NUMBER = re.compile(rf"(?P<sign>[+-]?)\s*(?P<number>(?:{_DIGITS})(?:{_EXPONENT})?)\s*(?P<unit>.*)", re.ASCII)
_QUADRANT = re.compile(r"(?P<start>north|south|[ns])\.?\s*(?P<turn>\d.*?)\s*(?P<toward>east|west|[ew])\.?")
_IN_TIME = re.compile(
    r"([-+]?\s*|[ew]\w*\.?\s+|[ew])([\d.]+)\s*h\s*(?:([\d.]+)\s*(?:min|m)?\s*(?:([\d.]+)\s*s?(\.\d+)?)?)?"
    r"\s*([ew][a-z]*\.?)?",
    re.ASCII,
)
_COMPASS = r"(?P<word>north|south|east|west|[nsew])\.?"
_HEMISPHERE_FIRST = re.compile(rf"{_COMPASS}\s*(?P<body>[^a-z].*)")
_HEMISPHERE_LAST = re.compile(rf"(?P<body>.*?[^a-z])-?\s*{_COMPASS}")
_PARTING_POINT = re.compile(r"""(?<=[°'])\.(?=\s*[\d.]+\s*['"])""")
_HOW_TO_WRITE = "Write it like 52 22 52.4, 52.3812° or 58.2014g."

Warn = Callable[[str], None] | None


def narrow(text: str) -> str:
    """Full-width digits and letters, and a raised h, m or s, as the ordinary ones."""
    return text if text.isascii() else text.translate(_NARROW)


def tidy(text: str) -> str:
    """With one spelling of each mark, and in lower case."""
    if len(text) > LONGEST:
        return "?"
    return narrow(text).translate(_MARKS).replace("''", '"').strip().lower()


def is_bearing(text: str) -> bool:
    """Whether it is counted from north or south toward east or west, like S 9 E."""
    return bool(_QUADRANT.fullmatch(tidy(text)))


def parse_number(text: str, units: tuple[str, ...] = ()) -> float:
    """A finite number, with a decimal point or comma, and perhaps one of `units` after it."""
    match = _NUMBER.fullmatch(tidy(text))
    if not match or match["unit"] not in ("", *units):
        unit = f" (in {units[0]})" if units else ""
        raise StarpairError(f"{quoted(text)} is not a number.", cure=f"Write it like 12.5{unit}.")
    return float(match["sign"] + match["number"])


def bounded(value: float, low: float, high: float, unit: str = "") -> float:
    if not low <= value <= high:
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise StarpairError(f"{value:g} is out of range.", cure=f"Give a value {span} {unit}".strip() + ".")
    return value


def parse_angle(text: str, unit: str = "deg", hemispheres: str = "", warn: Warn = None) -> float:
    """Degrees from text.

    `unit` says what a bare number means; under `dms` one that could be decimal or packed is refused, and under
    `explicit` every one is. `hemispheres` is the positive and the negative letter, such as "ns".
    """
    if not hemispheres and (quadrant := _QUADRANT.fullmatch(tidy(text))):
        return _from_quadrant(quadrant, unit, warn)
    body, sign = _split_sign(text, hemispheres)
    body = _with_plain_points(body)
    if single := _SINGLE.fullmatch(body):
        return sign * _one_number(single, unit, text, warn)
    fields = _SEXAGESIMAL.fullmatch(body)
    if not fields or "." in fields["degrees"] or (fields["seconds"] and "." in fields["minutes"]):
        raise StarpairError(f"{quoted(text)} is not an angle.", cure=_HOW_TO_WRITE)
    if unit == "mil-6000" and re.fullmatch(r"\d\d?-\d\d(\.\d+)?", body):  # hundreds and units
        return sign * float(body.replace("-", "")) * DEGREES_IN[unit]
    if unit in DEGREES_IN and unit != "deg" and not re.search("[°d]", body):
        statement = f"{quoted(text)} is in groups, but the book's angles are {unit}."
        raise StarpairError(statement, cure="Write it like 58.2014.")
    if sign > 0 and _is_signed_later(body, text, warn):
        sign = -1.0
    degrees, minutes, seconds = map(float, fields.groups("0"))
    return sign * _combine(degrees, minutes, seconds, text, warn)


def _with_plain_points(body: str) -> str:
    """In 62°.52' the point parts two fields, each with its mark. In 52".4 it is the decimal one."""
    return re.sub(r'"(\.\d+)$', r"\1", _PARTING_POINT.sub(" ", body))


def _from_quadrant(bearing: re.Match[str], unit: str, warn: Warn) -> float:
    """The azimuth of a bearing like S 9 E."""
    turn = parse_angle(bearing["turn"], "deg" if unit == "explicit" else unit, warn=warn)
    turn = bounded(turn, 0, 90, "degrees")
    is_westward = bearing["toward"].startswith("w")
    if bearing["start"].startswith("s"):
        return 180 + turn if is_westward else 180 - turn
    return -turn % 360 if is_westward else turn


def _one_number(single: re.Match[str], unit: str, text: str, warn: Warn) -> float:
    """In the unit that is written after it, or else in the caller's."""
    digits = single["digits"]
    if single["exponent"]:
        digits = f"{float(digits + single['exponent']):.12f}"
    if not single["unit"]:
        return _bare(digits, unit, text, warn)
    if single["unit"].startswith(("g", "ᵍ")):
        return float(digits) * DEGREES_IN["gon"]
    if single["unit"].startswith("mil"):
        return float(digits) * DEGREES_IN["mil-6000" if unit == "mil-6000" else "mil"]
    return float(digits)


def _is_signed_later(body: str, text: str, warn: Warn) -> bool:
    """A spreadsheet signs each field, but not a 0. A hyphen close after a mark, as in 62°-52', only parts them."""
    signed = re.fullmatch(r"(?P<before>.*?)(?P<mark>[\s°'])-\d.*", body)
    if not signed:
        return False
    is_close = signed["mark"] != " "
    is_bare = text.strip()[0].isdigit() and text.strip()[-1] in "0123456789\"″'′"
    if is_bare and not re.search("[1-9]", signed["before"]):
        if is_close and warn:
            warn(f"{quoted(text)} was read as negative, though its hyphen may only part the fields.")
        return True
    if is_close:
        return False
    raise StarpairError(f"{quoted(text)} has a minus sign after its first field.", cure="Put the sign at the front.")


def _ends_in_seconds(last: re.Match[str], text: str, hemispheres: str) -> bool:
    """Whether the final s of a text like 33d56m04s marks the seconds, and not the south."""
    if last["word"] != "s" or "m" not in last["body"] or "s" in last["body"]:
        return False
    stands_apart = "s" in hemispheres and re.search(r"\sS\.?$", text.strip())
    if stands_apart and "M" in text:
        raise StarpairError(f"The S of {quoted(text)} could be seconds or south.", cure="Write it like 33 56 04.2 S.")
    return not stands_apart


def _split_sign(text: str, hemispheres: str) -> tuple[str, float]:
    """The text without its sign or hemisphere, and +1 or -1."""
    body = tidy(text)
    lettered = _HEMISPHERE_FIRST.fullmatch(body)
    if not lettered and (last := _HEMISPHERE_LAST.fullmatch(body)) and not _ends_in_seconds(last, text, hemispheres):
        lettered = last
    is_negative = body.startswith("-")
    if lettered:
        letter = lettered["word"][0]
        body = lettered["body"].strip()
        if letter not in hemispheres:
            allowed = f"Use {' or '.join(hemispheres.upper())}." if hemispheres else _NO_LETTER
            raise StarpairError(f"{quoted(text)} has the compass letter {letter.upper()}.", cure=allowed)
        is_negative = hemispheres.endswith(letter)
        if body.startswith("-") or (body.startswith("+") and is_negative):
            raise StarpairError(f"{quoted(text)} has both a sign and a hemisphere.", cure="Give one of them.")
    if body.startswith(("+", "-")):
        body = body[1:].strip()
    return body, -1.0 if is_negative else 1.0


def _bare(digits: str, unit: str, text: str, warn: Warn) -> float:
    """Degrees from a number with no unit after it."""
    if unit in DEGREES_IN:
        return float(digits) * DEGREES_IN[unit]
    if unit == "explicit":
        raise StarpairError(f"{quoted(text)} does not say its unit.", cure=_HOW_TO_WRITE)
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


def _combine(degrees: float, minutes: float, seconds: float, text: str, warn: Warn) -> float:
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
    digits, _, exponent = match["number"].partition("e")
    _, _, decimals = digits.partition(".")
    return float(10.0 ** (int(exponent or 0) - len(decimals)))


def last_digit_by(parse: Callable[[str], float], text: str) -> float:
    """What the last digit is worth to any parser: by how much its value changes if that digit does by one.

    It is zero for a text that cannot be parsed.
    """
    digit = re.fullmatch(r"(.*?)(\d)((?:[eE][+-]?\d+)?\D*)", narrow(text)[:LONGEST], re.ASCII)
    if not digit:
        return 0.0
    before, last, after = digit.groups()
    for other in (int(last) - 1, int(last) + 1):
        with contextlib.suppress(StarpairError):
            if 0 <= other <= 9:
                value = parse(text)
                return max(abs(parse(f"{before}{other}{after}") - value), math.ulp(value))
    return 0.0


def last_digit_deg(text: str) -> float:
    """What the last digit of a latitude or a longitude is worth: 1/60 for 13 04 E."""
    body = _PARTING_POINT.sub(" ", tidy(text))
    body = re.sub(r"""(?<=\d)["s](?=\.\d)""", "", body)  # 52".4 is 52.4"
    fields = re.findall(r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?", body)
    first_field_deg = 15.0 if _IN_TIME.fullmatch(body) else 1.0
    return last_digit(fields[-1]) * first_field_deg / 60.0 ** (len(fields) - 1)


def sexagesimal(value: float, places: int, period: int | None = None) -> tuple[str, int, int, str]:
    """Sign, whole units, minutes and seconds, rounded once so that 59.999 carries."""
    scale = 10**places
    ticks = round((value % period if period else value) * 3600 * scale)
    if period:
        ticks %= period * 3600 * scale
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
    if degrees < 2:
        return f"{arcsec / 60:.{1 if arcsec < 600 else 0}f}'"
    return f"{degrees:.{1 if degrees < 10 else 0}f}°"


def format_hms(seconds_of_day: float, places: int = 1) -> str:
    _, hours, minutes, seconds = sexagesimal(seconds_of_day / 3600, places, 24)
    return f"{hours:02d}:{minutes:02d}:{seconds}"


def format_hemisphere(degrees: float, letters: str, places: int = 2, *, marks: bool = True) -> str:
    """`letters` are the positive and the negative one, such as "NS"."""
    letter = letters[1] if degrees < 0 else letters[0]
    return f"{format_dms(abs(degrees), places, marks=marks)} {letter}"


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
