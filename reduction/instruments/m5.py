"""Zeiss and Trimble M5: an information field, then three blocks, each with a type, a value and its own unit.

Source: Trimble M3 Total Station User Guide, B.8.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from notation.angles import parse_number
from notation.errors import StarpairError, quoted
from reduction.instruments.job import Job
from reduction.instruments.shot import CircleZero
from reduction.instruments.text_fields import lines

SIGNATURE = r"For[ _]M5\|"
_UNITS = {"dms": "ddd.mmss", "gon": "gon", "grd": "gon", "deg": "deg", "mil": "mil"}
_SETUPS = re.compile(r"STAT|ORIENT|HOLD|Hz=0")
_POINT_LINES = ("PI", "KD", "KR")
_TEXT_LINES = ("TI", "TO", "TG")
_FIELD_WIDTH = 27
_CODE_WIDTH = 5
_NUMBER_WIDTH = 12
_STATION_CODE = "S"


class _Line(NamedTuple):
    kind: str
    information: str
    blocks: dict[str, list[str]]  # by type: the value, and perhaps its unit
    is_faulty: bool  # by the instrument's own flag


def _parsed(text: str) -> _Line | None:
    parts = text.split("|")
    if len(parts) < 3 or not re.match(r"\s*For[ _]M5", parts[0]):
        return None
    blocks = {part[:2].strip(): part[2:].split() for part in parts[3:6] if part.strip()}
    return _Line(parts[2][:2], parts[2][4:].ljust(_FIELD_WIDTH), blocks, "".join(parts[6:]).strip() == "e")


@dataclass
class _Marking:
    """Where a point's number and its code stand in the information field. The user chooses (B8.3)."""

    number_first: bool
    code_column: int = 0  # from 1, where the header's blocks 21 and 22 give them
    number_column: int = 0

    def split(self, information: str) -> tuple[str, str]:
        """The number, and the code."""
        if self.code_column and self.number_column:
            number = information[self.number_column - 1 :][:_NUMBER_WIDTH]
            return number.strip(), information[self.code_column - 1 :][:_CODE_WIDTH].strip()
        words = information.split()
        if not self.number_first:
            return " ".join(words[-1:]), " ".join(words[:-1])
        if len(words) == 1:
            return words[0], ""
        return " ".join(words[:-1]), " ".join(words[-1:])

    def heed(self, blocks: dict[str, list[str]]) -> None:
        columns = [" ".join(blocks.get(name, [])) for name in ("21", "22")]
        if all(re.fullmatch(r"\d\d?", column, re.ASCII) for column in columns):
            self.code_column, self.number_column = map(int, columns)


def _signs_of_number_first(fields: list[str]) -> Iterator[bool]:
    """For a job with no header. Both are right-aligned, a code may be empty, and many points share one."""
    pairs = {tuple(words) for words in map(str.split, fields) if len(words) == 2}
    yield any(field[-_NUMBER_WIDTH:].strip() and not field[-_CODE_WIDTH:].strip() for field in fields)
    yield bool(pairs) and all(first.isdigit() and not last.isdigit() for first, last in pairs)
    yield len({last for _, last in pairs}) < len({first for first, _ in pairs}) and not any(
        last.isdigit() or len(last) > _CODE_WIDTH for _, last in pairs
    )


def _angle(job: Job, block: list[str] | None) -> float | None:
    if not block:
        return None
    value, unit = [*block, ""][:2]
    if unit and unit.lower() not in _UNITS and not job.given_unit:
        raise StarpairError(f"{quoted(unit)} is not a known unit of angles.", cure="Give the unit.", key="angles")
    return job.angle(value, _UNITS.get(unit.lower()))


def _zenith(job: Job, blocks: dict[str, list[str]]) -> float | None:
    if blocks.get("V4"):
        return 90 - math.degrees(math.atan(parse_number(blocks["V4"][0]) / 100))
    altitude = _angle(job, blocks.get("V2") or blocks.get("V3"))
    return _angle(job, blocks.get("V1")) if altitude is None else (90 - altitude) % 360


def _pointing(job: Job, line: _Line, point: str, code: str) -> None:
    shot = job.sights(point, code)
    if line.is_faulty:
        raise StarpairError("The instrument flags it as faulty.")
    distance = " ".join(line.blocks.get("SD", line.blocks.get("HD", []))[:1])
    job.reads(shot, _angle(job, line.blocks.get("Hz")), _zenith(job, line.blocks), distance)
    shot.reads_alike = "V3" in line.blocks or "V4" in line.blocks


@dataclass
class _Setup:
    """Its backsights come first, then the station's name, and then Om, which is added to all later readings."""

    backsights: CircleZero | None = None

    def opens(self, job: Job, station: str) -> None:
        job.occupy(station)
        self.backsights = job.zero

    def is_named(self, job: Job, station: str) -> None:
        if self.backsights:
            self.backsights.station = station
        job.occupy(station)

    def is_oriented(self, job: Job, block: list[str]) -> None:
        backsights = self.backsights
        self.backsights = None
        job.new_zero()
        turn_deg = _angle(job, block)
        if backsights and turn_deg is not None:
            job.link(backsights, turn_deg)


def read(job: Job, text: str) -> None:
    numbered = [(number, written, _parsed(written)) for number, written in lines(text)]
    fields = [line.information for *_, line in numbered if line and line.kind in _POINT_LINES]
    marking = _Marking(any(_signs_of_number_first(fields)))
    setup = _Setup()
    for number, written, line in numbered:
        with job.record(number):
            if line is None:
                if written.strip() != "END":
                    job.unknown(written.strip())
            elif line.kind in _TEXT_LINES:
                marking.heed(line.blocks)
                if re.search(r"STAT\b", line.information):
                    setup.opens(job, f"station at line {number}")
                elif "ORIENT" in line.information and "Om" not in line.blocks:
                    setup.opens(job, job.zero.station)
                elif "Om" not in line.blocks and ("Hz" in line.blocks or _SETUPS.search(line.information)):
                    job.new_zero()
            elif line.kind in _POINT_LINES:
                point, code = marking.split(line.information)
                if line.blocks.keys() & {"Hz", "V1", "V2", "V3", "V4"}:
                    _pointing(job, line, point, code)
                elif code == _STATION_CODE:
                    setup.is_named(job, point)
            else:
                job.unknown(line.kind)
        if line and "Om" in line.blocks:
            with job.record(number):
                setup.is_oriented(job, line.blocks["Om"])
    if marking.number_first and not marking.number_column:
        statement = "No header says where the points' names stand. From {} on, each was taken to come before its code."
        job.doubts.add("name", job.shots[0].where if job.shots else job.where, statement, "Check the names.")
