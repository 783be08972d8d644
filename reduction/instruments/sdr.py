"""Sokkia SDR33 and SDR2x: fixed columns. Degrees are decimal, and the vertical angle comes before the horizontal.

Source: Sokkia, Interfacing with the SDR Electronic Field Book (1999), chapters 2 and 3.
"""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass

from notation.dates import parse_date
from notation.errors import StarpairError, note
from reduction.instruments.circle_zeros import set_apart
from reduction.instruments.job import Job
from reduction.instruments.shot import Shot
from reduction.instruments.text_fields import in_century, lines

SIGNATURE = r"(?:^|[\r\n\x02])(?:00[A-Z]{2}SDR|09F[12])"
_NIKONS_MILS = "4"  # N/K manual, p. 163. Sokkia defines only the others
_UNITS = {"1": "deg", "2": "gon", "3": "mil", _NIKONS_MILS: "mil"}
_FACES = {"F1": 1, "F2": -1, "MD": 0}
_NO_POINTINGS = {"03", "04", "05", "06", "08", "10", "13", "14", "15", "16", "17", "18", "19", "20", "21", "22", "23"}
_BAD_SET = "2"
_MARKED_BAD = "the job marks as bad the set that holds"
_FULL_CIRCLE_IN_MILS_DEG = 360 * 360 / 6400


@dataclass
class _State:
    is_sdr2: bool = False
    sense: int = 1  # -1 for angles to the left
    unit_flag: str = ""
    left_of_set: int | None = None  # pointings that the open set still has to come
    set_is_bad: bool = False

    @property
    def name(self) -> int:
        """The width of one."""
        return 4 if self.is_sdr2 else 16

    @property
    def number(self) -> int:
        return 10 if self.is_sdr2 else 16


def _fields(line: str, *widths: int) -> list[str]:
    return [line[4 + sum(widths[:k]) :][:width].strip() for k, width in enumerate(widths)]


def _header(job: Job, state: _State, line: str) -> None:
    flags = line[-6:]
    state.is_sdr2 = line[4:8] == "SDR2"
    state.sense = -1 if flags[-1] == "2" else 1
    state.unit_flag = flags[0]
    job.unit = _UNITS.get(flags[0])


def _date(job: Job, text: str) -> None:
    """The minute is too coarse to use, and the month may be in any language."""
    job.dated(None)
    if found := re.match(r"(\d\d?-\w+-)(\d\d)\b", text):
        with contextlib.suppress(StarpairError):
            job.dated(parse_date(f"{found[1]}{in_century(int(found[2]))}"))


def _set(job: Job, state: _State, line: str) -> None:
    """Record 12 comes before its pointings; in SDR2x, after them."""
    _station, written, _number, marker = _fields(line, state.name, 3, 3, 1)
    count = int(written) if re.fullmatch(r"\d+", written, re.ASCII) else 0
    if not state.is_sdr2:
        state.left_of_set = count or None
        state.set_is_bad = marker == _BAD_SET
    elif own := job.last_on(job.zero)[-count:]:
        if own[0] is not job.last_on(job.zero)[0]:
            set_apart(own)
        if marker == _BAD_SET:
            for shot in own:
                job.withdraw(shot, _MARKED_BAD)
    job.new_zero()


def _count(job: Job, state: _State) -> None:
    if state.left_of_set == 0:
        state.left_of_set = None
        state.set_is_bad = False
        job.new_zero("the set before it is full")
    if state.left_of_set:
        state.left_of_set -= 1


def _pointing(job: Job, state: _State, line: str) -> None:
    station, point, distance, vertical, hz, code = _fields(line, *[state.name] * 2, *[state.number] * 3, 16)
    if point and station != job.zero.station:
        job.occupy(station)
    _count(job, state)
    shot = job.sights(point, code)
    if state.set_is_bad:
        return job.withdraw(shot, _MARKED_BAD)
    hz_deg = job.angle(hz)
    job.reads(shot, None if hz_deg is None else state.sense * hz_deg, job.angle(vertical), distance)
    shot.face = _FACES[line[2:4]]


def _could_be_degrees(shot: Shot) -> bool:
    return all(angle is None or angle <= _FULL_CIRCLE_IN_MILS_DEG for angle in (shot.hz_deg, shot.zenith_deg))


def read(job: Job, text: str) -> None:
    state = _State()
    for number, line in lines(text):
        with job.record(number):
            kind = line[:2]
            source = line[2:4]
            is_checksum = re.fullmatch(r"\d{5}", line)  # with which a transfer ends
            if is_checksum:
                continue
            if kind == "00":
                _header(job, state, line)
            elif kind == "01":
                job.from_horizon = line[50:51] == "2"
            elif kind == "02":
                job.occupy(_fields(line, state.name)[0])
                state.left_of_set = None
                state.set_is_bad = False
            elif kind == "07":
                _station, backsight, _azimuth, circle = _fields(line, *[state.name] * 2, *[state.number] * 2)
                circle_deg = job.angle(circle)
                job.orient(backsight, None if circle_deg is None else state.sense * circle_deg, "raw")
            elif kind == "12":
                _set(job, state, line)
            elif kind + source == "13TS":
                _date(job, line[4:])
            elif kind == "09" and source in _FACES:
                _pointing(job, state, line)
            elif kind not in _NO_POINTINGS:
                job.unknown(kind + source)
    if state.unit_flag == _NIKONS_MILS and not job.given_unit and job.shots and all(map(_could_be_degrees, job.shots)):
        statement = "Its unit, 4, means mils on a Nikon, but no reading exceeds 360."
        raise StarpairError(note("unit", statement, "Give the unit.", key="angles", file=job.name))
