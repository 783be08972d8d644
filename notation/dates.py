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
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = re.compile(
    r"(\d{1,2})(?:(?:\s*[:h]\s*|\s+)(\d{1,2})(?:(?:\s*[:m]\s*|\s+)(\d{1,2})(?:s?[.,](\d{1,12}))?\s*s?"
    r"|(?:m?[.,](?P<minutes>\d{1,9}))?(?:\s*m)?)|\s*h)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<offset>z|utc|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII,
)
_STAMP = re.compile(r"(.*?\d)(?:t|,?\s+)(\d{1,2}(?::\d|h\s*\d|\.\d\d\s*[ap]|\.\d{4,}$|-\d\d?-\d\d|-\d\d\s*[ap]).*)")
_DOTTED = re.compile(r"^(\d\d?)\.(\d\d)(?:\.(?=\d\d)|(?=\s*[ap]))", re.ASCII)  # 21.04.05, or 3.35 P.M.
_HYPHENED = re.compile(r"^(\d\d?)[-–](\d\d?)(?:[-–](\d\d?)(?!\d)|(?=\s*[ap]))", re.ASCII)  # 1-29-00, or 1-29 P.M.
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d{1,15}))?", re.ASCII)
_BARE = re.compile(r"(\d\d?)(?:[.,](\d{0,15}))?(\s*[ap].*)?", re.ASCII)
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
    return dt.date.fromordinal(_J2000_DAY + int(seconds / 86400.0 + 0.5 + 1e6) - 1_000_000)


def check_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise StarpairError(
            f"The year {year} is outside the bundled ephemeris.", cure=f"Give a date from {FIRST_YEAR} to {LAST_YEAR}."
        )


@functools.lru_cache(maxsize=256)
def date_readings(text: str, century: int | None = None) -> Mapping[str, dt.date]:
    """Every date that the text could mean, by the order of its fields: `ymd`, `dmy` or `mdy`."""
    tidy = _WEEKDAY.sub("", narrow(text[:LONGEST]).strip().lower())
    if re.fullmatch(r"\d{8}", tidy, re.ASCII):
        tidy = f"{tidy[:4]}-{tidy[4:6]}-{tidy[6:]}"
    fields = [f for f in re.split(r"[\s,./\-–]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", tidy)) if f]
    named = [i for i, field in enumerate(fields) if not re.fullmatch(r"\d{1,4}", field, re.ASCII)]
    months = [
        n
        for n, name in enumerate(_MONTHS.split(), 1)
        for i in named
        if len(fields[i]) > 2 and name.startswith(fields[i])
    ]
    if len(fields) != 3 or len(named) > 1 or len(months) != len(named) or named == [2]:
        raise StarpairError(f"{quoted(text)} is not a date.", cure="Write it like 2026-12-20.")
    a, b, c = (months[0] if i in named else int(field) for i, field in enumerate(fields))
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
    match = re.fullmatch(r"([+-])(\d{1,2})(?::?([0-5]\d)(?::([0-5]\d))?)?", text, re.ASCII)
    if not match or int(match[2]) > 15:
        raise StarpairError(f"{quoted(text)} is not an offset from UTC.", cure="Write it like +08:00.")
    return float(match[1] + "1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60 + int(match[4] or 0))


def offset_text(offset_s: float) -> str:
    minutes, seconds = divmod(round(abs(offset_s)), 60)
    return f"{'-' if offset_s < 0 else '+'}{minutes // 60:02d}:{minutes % 60:02d}" + f":{seconds:02d}" * bool(seconds)


def from_serial(text: str) -> tuple[str, str] | None:
    """The date and any time in a spreadsheet's count of days, such as 45356.8333."""
    if not (match := _SERIAL.fullmatch(text)):
        return None
    time = format_hms(min(float(f"0.{match[2]}") * 86400, 86399.9999), 4) if (match[2] or "").strip("0") else ""
    return (dt.date(1899, 12, 30) + dt.timedelta(int(match[1]))).isoformat(), time


def is_bare_time(text: str) -> bool:
    """Whether it is one number, which only a unit can make a time."""
    return bool(re.fullmatch(r"\d\d?([.,]\d*)?", text.strip()))


def _spelt_out(text: str, unit: str) -> str:
    """One number, in the book's unit of times, as hours, minutes and seconds."""
    if unit == "hms" or not (match := _BARE.fullmatch(text)):
        text = _HYPHENED.sub(lambda m: ":".join(filter(None, m.groups())), text)
        return _DOTTED.sub(lambda m: f"{m[1]}:{m[2]}{':' * m[0].endswith('.')}", text)
    if unit == "hh.mmss":  # a spreadsheet drops trailing zeros
        digits = (match[2] or "").ljust(4, "0")
        return f"{match[1]}:{digits[:2]}:{digits[2:4]}.{digits[4:] or 0}{match[3] or ''}"
    _, hours, minutes, seconds = sexagesimal(float(f"{match[1]}.{match[2] or 0}") * (24 if unit == "days" else 1), 4)
    return f"{hours}:{minutes}:{seconds}{match[3] or ''}"


def parse_time(text: str, past_24: bool = False, unit: str = "hms") -> TimeOfDay:
    """`21:04:05.3`, `21 04 05,3`, `21h04m05s`, `21h 4.1m`, `9:04 pm`, `9-04-05 P.M.`, and perhaps an offset after it.

    With `past_24`, the hours may run on into the next day, as a spreadsheet counts them. `unit` is one of TIME_UNITS.
    """
    body = _spelt_out(re.sub(r"\s", " ", narrow(text[:LONGEST]).strip().lower()), unit)
    match = _TIME.fullmatch(body)
    if not match or (match[2] is None and match["half"] is None):
        cure = ""
        if re.fullmatch(r"\d\d?[.,]\d+.*", body):
            cure = " One number could be packed or decimal: a field book says which by '# times: hh.mmss' or 'hours'."
        raise StarpairError(f"{quoted(text)} is not a time.", cure=f"Write it like 21:04:05.3.{cure}")
    if match["minutes"] and not re.search(r"h|\dm", body):
        raise StarpairError(
            f"{quoted(text)} could be hours and minutes, or minutes and seconds.",
            cure="Write it like 21h 04.5m or 21:04:30.",
        )
    hour = int(match[1])
    minute = int(match[2] or 0)
    second = int(match[3] or 0)
    fraction = float(f"0.{match[4] or 0}") + 60 * float(f"0.{match['minutes'] or 0}")
    end_of_day = (hour, minute, second, fraction) == (24, 0, 0, 0)
    if (
        (hour > (47 if past_24 else 23) and not end_of_day)
        or minute > 59
        or second > 60
        or (match["half"] and hour > 12)
    ):
        raise StarpairError(f"{quoted(text)} is not on the clock.", cure="Check its hours, minutes and seconds.")
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "p")
    return TimeOfDay(
        hour * 3600 + minute * 60 + min(second, 59) + fraction,
        60 / 10 ** len(match["minutes"] or "") if match[3] is None else 10.0 ** -len((match[4] or "").rstrip("0")),
        parse_offset(match["offset"]) if match["offset"] else None,
        second == 60,
    )


def split_stamp(text: str) -> tuple[str, str]:
    """The date and the time in `2026-12-20T21:04:05` or `20 Dec 2026 21:04`. A bare time has an empty date."""
    match = _STAMP.fullmatch(narrow(text[:LONGEST]).strip().lower())
    return (match[1], match[2]) if match else ("", text)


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
        return int(match[1] or 0) * 3600 + int(match[2]) * 60 + parse_number(match[3])
    units = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
    return parse_number(text, tuple(units)) * units.get(re.sub(r"^.*[\d.,]\s*", "", tidy), 1)
