"""Dates, times of day and intervals as people write them. Day and month are never guessed."""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import re
from collections.abc import Mapping
from typing import NamedTuple

from notation.angles import LONGEST, format_hms, narrow, parse_number, sexagesimal
from notation.errors import StarpairError, quoted
from notation.units import DURATION

FIRST_YEAR = 1800
LAST_YEAR = 2100
_J2000_DAY = dt.date(2000, 1, 1).toordinal()
MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November",
    "December",
)  # fmt: skip
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(?P<hour>\d{1,2})"
    r"(?:(?:\s*[:h]\s*|\s+)(?P<minute>\d{1,2})"
    r"(?:(?:\s*[:m]\s*|\s+)(?P<second>\d{1,2})(?:s?[.,](?P<of_second>\d{1,12}))?\s*s?"
    r"|(?:m?[.,](?P<of_minute>\d{1,9}))?(?:\s*m)?)|\s*h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII,
)
_STAMP = re.compile(r"(.*?\d)(?:t|,?\s+)(\d{1,2}(?::\d|h\s*\d|\.\d\d\s*[ap]|\.\d{4,}$|-\d\d?-\d\d|-\d\d\s*[ap]).*)")
_DOTTED = re.compile(r"^(\d\d?)\.(\d\d)(?:\.(?=\d\d)|(?=\s*[ap]))", re.ASCII)  # 21.04.05, or 3.35 P.M.
_HYPHENED = re.compile(r"^(\d\d?)[-–](\d\d?)(?:[-–](\d\d?)(?!\d)|(?=\s*[ap]))", re.ASCII)  # 1-29-00, or 1-29 P.M.
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d{1,15}))?", re.ASCII)
_FRACTION = re.compile(r"0[.,](\d{1,15})", re.ASCII)

_BARE = re.compile(r"(\d\d?)(?:[.,](\d{0,15}))?(\s*[ap].*)?", re.ASCII)
_SERIAL_DAY_ZERO = dt.date(1899, 12, 30)
TIME_UNITS = ("hms", "hh.mmss", "hours", "days")


class TimeOfDay(NamedTuple):
    seconds: float
    resolution_s: float
    offset_s: float | None = None  # an offset from UTC written after the time
    leap: bool = False  # written as second 60; `seconds` then holds the second before it


def midnight_s(date: dt.date) -> float:
    """The start of a day, in seconds from 2000-01-01 12:00 on the same scale."""
    return (date.toordinal() - _J2000_DAY - 0.5) * 86400.0


def date_of(seconds: float) -> dt.date:
    """The day in which such a count of seconds falls."""
    days = seconds / 86400.0 + 0.5
    whole_days = int(days + 1e6) - 1_000_000  # rounded down, but not by the last bit of a midnight
    return dt.date.fromordinal(_J2000_DAY + whole_days)


def check_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise StarpairError(
            f"The year {year} is outside the bundled ephemeris.", cure=f"Give a date from {FIRST_YEAR} to {LAST_YEAR}."
        )


def _date_fields(text: str) -> list[str]:
    """Without a weekday, or the 'th' of a day."""
    tidy = _WEEKDAY.sub("", narrow(text[:LONGEST]).strip().lower())
    if re.fullmatch(r"\d{8}", tidy, re.ASCII):
        return [tidy[:4], tidy[4:6], tidy[6:]]
    tidy = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", tidy)
    return [field for field in re.split(r"[\s,./\-–]+", tidy) if field]


def _months_begun_by(word: str) -> list[int]:
    return [number for number, name in enumerate(MONTHS, 1) if len(word) > 2 and name.lower().startswith(word)]


@functools.lru_cache(maxsize=256)
def date_readings(text: str, century: int | None = None) -> Mapping[str, dt.date]:
    """Every date that the text could mean, by the order of its fields: `ymd`, `dmy` or `mdy`."""
    fields = _date_fields(text)
    named = [place for place, field in enumerate(fields) if not re.fullmatch(r"\d{1,4}", field, re.ASCII)]
    months = [month for place in named for month in _months_begun_by(fields[place])]
    if len(fields) != 3 or named not in ([], [0], [1]) or len(months) != len(named):
        raise StarpairError(f"{quoted(text)} is not a date.", cure="Write it like 2026-12-20.")
    a, b, c = (months[0] if place in named else int(field) for place, field in enumerate(fields))
    if len(fields[0]) == 4 and named != [0]:
        orders = {"ymd": (a, b, c)}
    elif len(fields[2]) == 4 or century is not None:
        year = c if len(fields[2]) == 4 else (century or 0) + c
        orders = {"dmy": (year, b, a), "mdy": (year, a, b)}
        if named:  # a month's name leaves no doubt, as with the year first
            orders = {"ymd": orders["dmy" if named == [1] else "mdy"]}
    else:
        raise StarpairError(f"{quoted(text)} has a two-digit year.", cure="Write all four digits, like 2026-12-20.")
    found = {}
    for order, (year, month, day) in orders.items():
        check_year(year)
        with contextlib.suppress(ValueError):
            found[order] = dt.date(year, month, day)
    if not found:
        raise StarpairError(f"{quoted(text)} is not in the calendar.", cure="Check the day and the month.")
    return found


def parse_date(text: str, order: str | None = None) -> dt.date:
    """A date. `order` (`dmy` or `mdy`) settles one like 01/02/2026, which is otherwise refused."""
    found = date_readings(text)
    if order and order in found:
        return found[order]
    if order and "ymd" not in found:
        raise StarpairError(
            f"{quoted(text)} is not in the order {order} like the rest.", cure="Write it like 2026-12-20."
        )
    if len(set(found.values())) > 1:
        raise StarpairError(
            f"{quoted(text)} could be {found['dmy']} or {found['mdy']}.",
            cure="Write the year first, or in a field book add '# date-order: dmy' or '# date-order: mdy'.",
        )
    return next(iter(found.values()))


def parse_offset(text: str) -> float:
    """Seconds east of Greenwich from `+08:00`, `-0330`, `+8` or `Z`."""
    if text in ("z", "utc"):
        return 0.0
    match = re.fullmatch(r"[+-](?P<hours>\d{1,2})(?::?([0-5]\d)(?::([0-5]\d))?)?", text, re.ASCII)
    if not match or int(match["hours"]) > 15:
        raise StarpairError(f"{quoted(text)} is not an offset from UTC.", cure="Write it like +08:00.")
    hours, minutes, seconds = map(int, match.groups("0"))
    sign = -1.0 if text.startswith("-") else 1.0
    return sign * (hours * 3600 + minutes * 60 + seconds)


def offset_text(offset_s: float) -> str:
    minutes, seconds = divmod(round(abs(offset_s)), 60)
    text = f"{'-' if offset_s < 0 else '+'}{minutes // 60:02d}:{minutes % 60:02d}"
    return f"{text}:{seconds:02d}" if seconds else text


class StampText(NamedTuple):
    """Either may be empty."""

    date: str
    time: str


def from_serial(text: str) -> StampText | None:
    """The date and any time in a spreadsheet's count of days, such as 45356.8333."""
    if not (match := _SERIAL.fullmatch(text)):
        return None
    days, fraction = match.groups("")
    date = _SERIAL_DAY_ZERO + dt.timedelta(int(days))
    return StampText(date.isoformat(), _time_of(fraction))


def from_fraction(text: str) -> str:
    """The time in a spreadsheet's fraction of a day, such as 0.8333. Empty for any other text, and for zero."""
    match = _FRACTION.fullmatch(text)
    return _time_of(match[1]) if match else ""


def _time_of(decimals: str) -> str:
    """Of a day; empty if they are all zero."""
    if not decimals.strip("0"):
        return ""
    return format_hms(min(float(f"0.{decimals}") * 86400, 86399.9999), 4)


def is_bare_time(text: str) -> bool:
    """Whether it is one number, which only a unit can make a time."""
    return bool(re.fullmatch(r"\d\d?([.,]\d*)?", text.strip()))


def _with_colons(text: str) -> str:
    """In place of hyphens or points between the fields."""
    text = _HYPHENED.sub(lambda match: ":".join(filter(None, match.groups())), text)
    return _DOTTED.sub(lambda match: match.group().replace(".", ":"), text)


def _spelt_out(text: str, unit: str) -> str:
    """One number, in the book's unit of times, as hours, minutes and seconds."""
    if unit == "hms" or not (match := _BARE.fullmatch(text)):
        return _with_colons(text)
    whole, decimals, half = match.groups("")
    if unit == "hh.mmss":
        digits = decimals.ljust(4, "0")  # a spreadsheet drops trailing zeros
        return f"{whole}:{digits[:2]}:{digits[2:4]}.{digits[4:] or 0}{half}"
    number = float(f"{whole}.{decimals or 0}")
    _, hours, minutes, seconds = sexagesimal(24 * number if unit == "days" else number, 4)
    return f"{hours}:{minutes}:{seconds}{half}"


def parse_time(text: str, past_24: bool = False, unit: str = "hms") -> TimeOfDay:
    """`21:04:05.3`, `21 04 05,3`, `21h04m05s`, `21h 4.1m`, `9:04 pm`, `9-04-05 P.M.`, and perhaps an offset after it.

    With `past_24`, the hours may run on into the next day, as a spreadsheet counts them. `unit` is one of TIME_UNITS.
    """
    body = _spelt_out(re.sub(r"\s", " ", narrow(text[:LONGEST]).strip().lower()), unit)
    match = _TIME.fullmatch(body)
    if not match or (match["minute"] is None and match["half"] is None):
        cure = ""
        if re.fullmatch(r"\d\d?[.,]\d+.*", body):
            cure = " One number could be packed or decimal: a field book says which by '# times: hh.mmss' or 'hours'."
        raise StarpairError(f"{quoted(text)} is not a time.", cure=f"Write it like 21:04:05.3.{cure}")
    if match["of_minute"] and not re.search(r"h|\dm", body):
        raise StarpairError(
            f"{quoted(text)} could be hours and minutes, or minutes and seconds.",
            cure="Write it like 21h 04.5m or 21:04:30.",
        )
    hour = int(match["hour"])
    minute = int(match["minute"] or 0)
    second = int(match["second"] or 0)
    of_second = match["of_second"] or ""
    of_minute = match["of_minute"] or ""
    fraction_s = float(f"0.{of_second or 0}") + 60 * float(f"0.{of_minute or 0}")

    is_end_of_day = (hour, minute, second, fraction_s) == (24, 0, 0, 0)
    is_too_late = hour > (47 if past_24 else 23) and not is_end_of_day
    if is_too_late or minute > 59 or second > 60 or (match["half"] and hour > 12):
        raise StarpairError(f"{quoted(text)} is not on the clock.", cure="Check its hours, minutes and seconds.")
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return TimeOfDay(
        seconds=hour * 3600 + minute * 60 + min(second, 59) + fraction_s,
        resolution_s=10.0 ** -len(of_second.rstrip("0")) if match["second"] else 60 / 10 ** len(of_minute),
        offset_s=parse_offset(match["offset"]) if match["offset"] else None,
        leap=second == 60,
    )


def split_stamp(text: str) -> StampText:
    """The date and the time in `2026-12-20T21:04:05` or `20 Dec 2026 21:04`. A bare time has an empty date."""
    match = _STAMP.fullmatch(narrow(text[:LONGEST]).strip().lower())
    return StampText(match[1], match[2]) if match else StampText("", text)


def parse_stamp(text: str) -> tuple[dt.date, TimeOfDay]:
    """A date with a time. A bare date is its midnight."""
    date, time = split_stamp(text)
    if date:
        return parse_date(date), parse_time(time)
    if ":" in text:
        raise StarpairError(f"{quoted(text)} needs a date.", cure="Write it like 2026-12-20T21:04:05.")
    return parse_date(text), TimeOfDay(0.0, 60.0)


def parse_interval(text: str) -> float:
    """Seconds from `90`, `90s`, `10m`, `1.5h`, `1d`, `12:34.5` (minutes) or `1:12:34.5`."""
    tidy = narrow(text[:LONGEST]).strip().lower()
    if re.search(r"\d\s*[hm]\s*\d", tidy):
        return DURATION.parse(text)
    if match := re.fullmatch(r"(?:(\d{1,3}):(?=[0-5]?\d:))?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)", tidy, re.ASCII):
        hours, minutes, seconds = match.groups("0")
        return int(hours) * 3600 + int(minutes) * 60 + parse_number(seconds)
    units = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
    written_unit = re.sub(r"^.*[\d.,]\s*", "", tidy)
    return parse_number(text, tuple(units)) * units.get(written_unit, 1)
