"""Leica GSI-8 and GSI-16.

A line is a row of words 16 characters wide, or 24 after a leading `*`: index, flags, unit, sign, data and a blank.
"""

from __future__ import annotations

import datetime as dt
import re

from notation.angles import parse_angle
from notation.errors import Fault, StarpairError, quoted
from reduction.instruments.shot import Shot

_WORD = re.compile(r"\d\d[\d.]{4}[+-].*", re.ASCII)
_DEGREES_PER_COUNT = {"2": 0.9e-5, "3": 1e-5, "5": 360 / 6400 * 1e-4}
_NEW_SETUP = {"84", "85", "25"}  # the station's coordinates, or its orientation


def looks_like_gsi(text: str) -> bool:
    return bool(re.search(r"(?:^|[\r\n])\*?\d\d[\d.]{4}[+-]", text[:2000]))


def _words(line: str) -> dict[str, str]:
    width = 24 if line.startswith("*") else 16
    body = line.removeprefix("*")
    words = {}
    for start in range(0, len(body), width):
        word = body[start : start + width - 1]
        if len(word) < width - 1 or not _WORD.fullmatch(word) or body[start + width - 1 : start + width].strip():
            raise StarpairError(f"{quoted(word)} is not a whole GSI word. Export the job again, or mend the line.")
        words[word[:3] if word[:2] == "56" else word[:2]] = word
    return words


def _angle(word: str | None) -> float | None:
    if word is None or (set(word[7:]) <= set("-0") and "-" in word[7:]):  # dashes stand for no reading
        return None
    unit, sign, data = word[5], word[6], word[7:]
    if not re.fullmatch(r"\d+", data, re.ASCII) or unit not in "2345":
        raise StarpairError(f"{quoted(word)} is not an angle in gon, degrees or mil. Check the export's units.")
    degrees = (
        parse_angle(f"{data[:-5]}.{data[-5:]}", "ddd.mmss") if unit == "4" else int(data) * _DEGREES_PER_COUNT[unit]
    )
    if degrees > 360:
        raise StarpairError(f"{quoted(word)} is more than a full circle. Check the export's units.")
    return (-degrees if sign == "-" else degrees) % 360


def _stamp(words: dict[str, str], year: int | None) -> tuple[dt.date | None, dt.time | None]:
    def digits(index: str, count: int = 8) -> list[int]:
        data = words[index][-count:]
        return [int(data[i : i + 2]) for i in range(0, count, 2)]

    month = day = second = 0
    time = None
    try:
        if "18" in words:  # its fraction of a second has no documented layout, and is not used
            year, second = 2000 + digits("18")[0], digits("18")[1]
        if "19" in words:
            month, day, hour, minute = digits("19")
            time = dt.time(hour, minute, second)
        if "17" in words:
            day, month, century, year = digits("17")
            year += 100 * century
        if "560" in words:
            hour, minute, second = digits("560", 6)
            time = dt.time(hour, minute, second)
        if "561" in words:
            month, day, _ = digits("561", 6)
        if "562" in words:
            year = int(words["562"][7:])
        return dt.date(year, month, day) if year and month else None, time
    except (ValueError, OverflowError):
        raise StarpairError("Its date or time is not in the calendar. Check the instrument's clock words.") from None


def read_gsi(name: str, text: str) -> list[Shot]:
    shots, faults, setup = list[Shot](), list[Fault](), 0
    date: dt.date | None = None
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        try:
            words = _words(line.strip())
            own_date, time = _stamp(words, date.year if date else None)
            date = own_date or date
            hz, zenith = _angle(words.get("21")), _angle(words.get("22"))
        except StarpairError as error:
            faults.append(Fault(str(error), name, number))
            continue
        if hz is not None or zenith is not None:
            point = words["11"][7:].lstrip("0 ") or "0" if "11" in words else f"line {number}"
            code = words["71"][7:].lstrip("0").strip("- ") if "71" in words else ""
            shots.append(
                Shot(
                    f"line {number}",
                    point,
                    setup,
                    hz,
                    zenith,
                    0,
                    code,
                    date,
                    time,
                    whole_minutes=words.keys().isdisjoint(("18", "560")),
                )
            )
        elif _NEW_SETUP & words.keys() or ("41" in words and words["41"][7:].lstrip("0") in ("2", "21")):
            setup += 1  # by a common convention, code blocks 2 and 21 open a station
    if faults:
        raise StarpairError(*faults)
    return shots
