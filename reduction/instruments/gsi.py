"""Leica GSI-8 and GSI-16.

A line is a row of words 16 characters wide, or 24 after a leading `*`: index, flags, unit, sign, data and a blank.
"""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass, field

from notation.errors import StarpairError, quoted
from reduction.instruments.job import Job, WholeJobError
from reduction.instruments.text_fields import in_century, lines

SIGNATURE = r"(?:^|[\r\n\x02])\*?\d\d[\d.]{4}[+-]"
_WORD = re.compile(r"\d\d[\d.]{4}[+-].*", re.ASCII)
_CIRCLE_WORD = re.compile(r" 2[12][\d.]{4}[+-]")
_UNITS = {"2": "gon", "3": "deg", "4": "ddd.mmss", "5": "mil"}
_DECIMALS = {"gon": 5, "deg": 5, "ddd.mmss": 5, "mil": 4, "mil-6000": 4}
_NO_POINTINGS = {"41", "81", "82", "83", "87", "17", "18", "19", "560", "561", "562"}
_STATION_CODES = ("2", "21")  # a common convention
_SETUP = {"84", "85", "86", "88", "25"}  # the station's coordinates, the instrument's height, or its orientation


def _words(line: str) -> dict[str, str]:
    body = line.removeprefix("*")
    wide = line.startswith("*") or (len(body) > 22 and " " not in body[7:23] and not body[23:24].strip())
    width = 24 if wide else 16
    words = {}
    for start in range(0, len(body), width):
        word = body[start : start + width - 1]
        if len(word) < width - 1 or not _WORD.fullmatch(word) or body[start + width - 1 : start + width].strip():
            raise StarpairError(
                f"{quoted(word)} is not a whole GSI word.", cure="Export the job again, or mend the line."
            )
        words[word[:3] if word[:2] == "56" else word[:2]] = word
    return words


def _is_a_reading(word: str) -> bool:
    """Dashes stand for none."""
    return bool(word) and not re.fullmatch(r"[-0]*-[-0]*", word[7:])


def _angle(job: Job, word: str) -> float | None:
    if not _is_a_reading(word):
        return None
    stated = _UNITS.get(word[5])
    unit = job.given_unit or stated
    if not re.fullmatch(r"\d+", word[7:], re.ASCII) or unit is None:
        raise StarpairError(f"{quoted(word)} is not an angle in gon, degrees or mil.", cure="Check the export's units.")
    places = _DECIMALS[unit]
    return job.angle(f"{word[6:-places]}.{word[-places:]}", stated)


def _name(words: dict[str, str], index: str) -> str:
    return words[index][7:].lstrip("0 ") or "0" if index in words else ""


def _pairs(words: dict[str, str], index: str, count: int) -> list[int]:
    """The last so many pairs of a word's digits."""
    data = words[index][-2 * count :]
    return [int(data[i : i + 2]) for i in range(0, 2 * count, 2)]


def _time(words: dict[str, str]) -> dt.time | None:
    if "560" in words:
        hour, minute, second = _pairs(words, "560", 3)
        return dt.time(hour, minute, second)
    if "19" not in words:
        return None
    _month, _day, hour, minute = _pairs(words, "19", 4)
    if "18" not in words:
        return dt.time(hour, minute)
    _year, second, *_ = _pairs(words, "18", 4)  # YY SS mmm
    return dt.time(hour, minute, second, 1000 * int(words["18"][-4:-1]))


def _date(job: Job, words: dict[str, str]) -> dt.date | None:
    """Words 17, 18 and 562 give the year, which otherwise moves on with the months."""
    year = month = day = 0
    if "18" in words:
        year = in_century(_pairs(words, "18", 4)[0])
    if "19" in words:
        month, day, *_ = _pairs(words, "19", 4)
    if "17" in words:
        day, month, century, of_century = _pairs(words, "17", 4)
        year = 100 * century + of_century
    if "561" in words:
        month, day, _ = _pairs(words, "561", 3)
    if "562" in words:
        job.year = year = int(words["562"][7:])
    if not month:
        return None
    if not year and job.date:
        has_turned = month < job.date.month - 6
        year = job.date.year + 1 if has_turned else job.date.year
    date = dt.date(year or job.year or 2000, month, day)
    if not (year or job.year):
        raise WholeJobError(f"The file gives the day, {day} {date:%B}, but no year.", cure="Give the year.", key="year")
    return date


def _stamp(job: Job, words: dict[str, str]) -> dt.time | None:
    """Sets the job's date."""
    with job.stamp():
        try:
            time = _time(words)
            date = _date(job, words)
        except WholeJobError:
            raise
        except (ValueError, OverflowError):
            raise StarpairError("It is not in the calendar.") from None
        if date:
            job.dated(date)
        return time
    return None


@dataclass
class _Stations:
    """A station may be given once, or in every pointing; then only a change counts."""

    names: dict[tuple[str, ...], str] = field(default_factory=dict)  # by their coordinates
    place: tuple[str, ...] = ()
    was_inline: bool = True

    def follow(self, job: Job, words: dict[str, str], is_pointing: bool) -> None:
        place = tuple(words[index][6] + words[index][7:].lstrip("0") for index in ("84", "85") if index in words)
        is_repeated = is_pointing and self.was_inline and place == self.place
        if is_pointing:
            self.was_inline = bool(place)
        if place and not is_repeated:
            name = "" if is_pointing else _name(words, "11")
            self.place = place
            self.names[place] = name or self.names.get(place) or f"station {len(self.names) + 1}"
            job.occupy(self.names[place])
        elif is_pointing:
            return
        elif _name(words, "41") in _STATION_CODES:
            job.occupy(_name(words, "42"))
        elif _SETUP & words.keys() and "11" in words and "25" not in words:
            job.occupy(_name(words, "11"))
        elif _SETUP & words.keys():
            job.new_zero()
        elif words.keys().isdisjoint(_NO_POINTINGS):
            job.unknown(f"word {max(words)}")


def _whole_words(job: Job, line: str) -> dict[str, str]:
    try:
        return _words(line)
    except StarpairError:
        if _CIRCLE_WORD.search(line):
            job.sights(line.removeprefix("*")[7:].partition(" ")[0].lstrip("0"))
        raise


def read(job: Job, text: str) -> None:
    stations = _Stations()
    for number, line in lines(text):
        with job.record(number):
            words = _whole_words(job, line.strip())
            hz = words.get("21", "")
            vertical = words.get("22", "")
            is_pointing = _is_a_reading(hz) or _is_a_reading(vertical)
            time = _stamp(job, words)
            stations.follow(job, words, is_pointing)
            if is_pointing:
                shot = job.sights(_name(words, "11"), _name(words, "71").strip("- ").removeprefix("0"))
                distance = "".join(words.get(index, "")[7:] for index in ("31", "32"))
                job.reads(shot, _angle(job, hz), _angle(job, vertical), distance)
                job.timed(shot, time)
                shot.whole_minutes = words.keys().isdisjoint(("18", "560"))
