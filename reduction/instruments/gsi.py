"""Leica GSI-8 and GSI-16.

A line is a row of words 16 characters wide, or 24 after a leading `*`: index, flags, unit, sign, data and a blank.
"""

from __future__ import annotations

import datetime as dt
import re

from notation.errors import StarpairError, quoted
from reduction.instruments.job import Job, in_century, lines

SIGNATURE = r"(?:^|[\r\n\x02])\*?\d\d[\d.]{4}[+-]"
_WORD = re.compile(r"\d\d[\d.]{4}[+-].*", re.ASCII)
_UNITS = {"2": ("gon", 5), "3": ("deg", 5), "4": ("ddd.mmss", 5), "5": ("mil", 4)}
_SETUP = {"84", "85", "86", "88", "25"}  # the station's coordinates, the instrument's height, or its orientation


def _words(line: str) -> dict[str, str]:
    body = line.removeprefix("*")
    wide = line.startswith("*") or (len(body) > 22 and " " not in body[7:23] and not body[23:24].strip())
    width, words = 24 if wide else 16, {}
    for start in range(0, len(body), width):
        word = body[start : start + width - 1]
        if len(word) < width - 1 or not _WORD.fullmatch(word) or body[start + width - 1 : start + width].strip():
            raise StarpairError(f"{quoted(word)} is not a whole GSI word. Export the job again, or mend the line.")
        words[word[:3] if word[:2] == "56" else word[:2]] = word
    return words


def _angle(job: Job, word: str | None) -> float | None:
    if word is None or (set(word[7:]) <= set("-0") and "-" in word[7:]):  # dashes stand for no reading
        return None
    if not re.fullmatch(r"\d+", word[7:], re.ASCII) or word[5] not in _UNITS:
        raise StarpairError(f"{quoted(word)} is not an angle in gon, degrees or mil. Check the export's units.")
    unit, places = _UNITS[word[5]]
    return job.angle(f"{word[6:-places]}.{word[-places:]}", unit)


def _name(words: dict[str, str], index: str) -> str:
    return words[index][7:].lstrip("0 ") or "0" if index in words else ""


def _stamp(job: Job, words: dict[str, str]) -> dt.time | None:
    """Sets the job's date. Word 17 and words 18 and 562 give the year, which otherwise moves on with the months."""

    def digits(index: str, count: int = 8) -> list[int]:
        data = words[index][-count:]
        return [int(data[i : i + 2]) for i in range(0, count, 2)]

    last, year, month, day, second, micro, time = job.stamp.get("date"), 0, 0, 0, 0, 0, None
    try:
        if "18" in words:  # YY SS mmm
            year, second, micro = in_century(digits("18")[0]), digits("18")[1], 1000 * int(words["18"][-4:-1])
        if "19" in words:
            month, day, hour, minute = digits("19")
            time = dt.time(hour, minute, second, micro)
        if "17" in words:
            day, month, century, year = digits("17")
            year += 100 * century
        if "560" in words:
            hour, minute, second = digits("560", 6)
            time = dt.time(hour, minute, second)
        if "561" in words:
            month, day, _ = digits("561", 6)
        if "562" in words:
            job.year = year = int(words["562"][7:])
        year = year or (last.year + (month < last.month - 6) if last else job.year or 0)
        date = dt.date(year or 2000, month, day) if month else None
    except (ValueError, OverflowError):
        raise StarpairError("Its date or time is not in the calendar. Check the instrument's clock words.") from None
    if date and not year:
        raise StarpairError(
            f"The file gives the day, {date.day} {date:%B}, but no year.", cure="Give --year.", key="year"
        )
    if date:
        job.stamp["date"] = date
    return time


def read(job: Job, text: str) -> None:
    inline = True  # whether the last pointing carried the station's coordinates: if all do, only a change counts
    known: dict[tuple[str, ...], str] = {}
    place = None
    for number, line in lines(text):
        with job.record(number):
            words = _words(line.strip())
            time, hz, vertical = _stamp(job, words), _angle(job, words.get("21")), _angle(job, words.get("22"))
            pointing = hz is not None or vertical is not None
            own = tuple(words[index][6] + words[index][7:].lstrip("0") for index in ("84", "85") if index in words)
            if own and not (pointing and own == place and inline):
                place, name = own, "" if pointing else _name(words, "11")
                known[own] = name or known.get(own) or f"station {len(known) + 1}"
                job.occupy(known[own])
            elif not pointing and "41" in words and _name(words, "41") in ("2", "21"):  # a common convention
                job.occupy(_name(words, "42"))
            elif not pointing and _SETUP & words.keys():
                if "11" in words and "25" not in words:
                    job.occupy(_name(words, "11"))
                job.new_zero()
            elif not pointing and words.keys().isdisjoint(
                ("41", "81", "82", "83", "87", "17", "18", "19", "560", "561", "562")
            ):
                job.unknown(f"word {max(words)}")
            inline = bool(own) if pointing else inline
            code = _name(words, "71").strip("- ").removeprefix("0")
            coarse = words.keys().isdisjoint(("18", "560"))
            distance = "".join(words.get(index, "")[7:] for index in ("31", "32"))
            job.add(_name(words, "11"), hz, vertical, distance, code=code, time=time, whole_minutes=coarse)
