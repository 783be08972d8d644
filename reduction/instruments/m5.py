"""Zeiss and Trimble M5: an information field, then three blocks, each with a type, a value and its own unit."""

from __future__ import annotations

import math
import re

from notation.angles import parse_number
from notation.errors import StarpairError, quoted
from reduction.instruments.job import Job, lines

SIGNATURE = r"For[ _]M5\|"
_UNITS = {"dms": "ddd.mmss", "gon": "gon", "grd": "gon", "deg": "deg", "mil": "mil"}
_SETUPS = re.compile(r"STAT|ORIENT|HOLD|Hz=0")


def _angle(job: Job, block: list[str] | None) -> float | None:
    if not block:
        return None
    unit = block[1].lower() if block[1:] else ""
    if unit and unit not in _UNITS:
        raise StarpairError(f"{quoted(block[1])} is not a known unit of angles. Export the job in degrees, gon or mil.")
    return job.angle(block[0], _UNITS.get(unit))


def _zenith(job: Job, blocks: dict[str, list[str]]) -> float | None:
    if blocks.get("V4"):
        return 90 - math.degrees(math.atan(parse_number(blocks["V4"][0]) / 100))
    altitude = _angle(job, blocks.get("V2") or blocks.get("V3"))
    return _angle(job, blocks.get("V1")) if altitude is None else (90 - altitude) % 360


def read(job: Job, text: str) -> None:
    opened = 0  # the first pointing of the set-up, whose station is named only after its backsights
    for number, line in lines(text):
        with job.record(number):
            parts = line.split("|")
            if len(parts) < 3 or not re.match(r"\s*For[ _]M5", parts[0]):
                if line.strip() != "END":
                    job.unknown(line.strip())
                continue
            kind, words = parts[2][:2], parts[2][3:].split()
            blocks = {part[:2].strip(): part[2:].split() for part in parts[3:6] if part.strip()}
            if kind in ("TI", "TO", "TG"):
                if "STAT" in parts[2]:
                    opened = len(job.shots)
                    job.occupy(f"station at line {number}")
                elif "Om" in blocks or "Hz" in blocks or _SETUPS.search(parts[2]):
                    job.new_zero()
            elif kind not in ("PI", "KD", "KR"):
                job.unknown(kind)
            elif words[:-1] == ["S"] and "Hz" not in blocks:
                for shot in job.shots[opened:]:
                    shot.station = words[-1] if shot.station.startswith("station at") else shot.station
                opened = len(job.shots)
                job.occupy(words[-1])
            else:
                distance = " ".join(blocks.get("SD", blocks.get("HD", []))[:1])
                point, code = " ".join(words[-1:]), " ".join(words[:-1])
                job.add(point, _angle(job, blocks.get("Hz")), _zenith(job, blocks), distance, code=code)
                if "Om" in blocks:
                    job.new_zero()
