"""Sokkia SDR33 and SDR2x: fixed columns. Degrees are decimal, and the vertical angle comes before the horizontal."""

from __future__ import annotations

import contextlib
import re

from notation.dates import parse_date
from notation.errors import StarpairError
from reduction.instruments.job import Job, in_century, lines

SIGNATURE = r"(?:^|[\r\n\x02])(?:00[A-Z]{2}SDR|09F[12])"
_NO_POINTINGS = {"03", "04", "05", "06", "08", "10", "13", "14", "15", "16", "17", "18", "19", "20", "21", "22", "23"}


def _fields(line: str, *widths: int) -> list[str]:
    return [line[4 + sum(widths[:k]) :][:width].strip() for k, width in enumerate(widths)]


def read(job: Job, text: str) -> None:
    name, number_width, sense, station = 16, 16, 1, None
    for number, line in lines(text):
        with job.record(number):
            kind, source = line[:2], line[2:4]
            if kind == "00":
                name, number_width = (4, 10) if line[4:8] == "SDR2" else (16, 16)
                flags = line[-6:]
                job.unit = {"1": "deg", "2": "gon", "3": "mil", "4": "deg"}.get(flags[0], job.unit)
                sense = -1 if flags[-1] == "2" else 1
            elif kind == "01":
                job.from_horizon = line[50:51] == "2"
            elif kind == "02":
                job.occupy(station := _fields(line, name)[0])
            elif kind == "07":
                job.new_zero()
            elif kind + source == "13TS":  # the minute is too coarse to use, and the month may be in any language
                job.stamp.pop("date", None)
                if found := re.match(r"(\d\d?-\w+-)(\d\d)\b", line[4:]):
                    with contextlib.suppress(StarpairError):
                        job.stamp["date"] = parse_date(f"{found[1]}{in_century(int(found[2]))}")
            elif kind == "09" and source in ("F1", "F2", "MD"):
                at, point, distance, vertical, hz, code = _fields(line, name, name, *[number_width] * 3, 16)
                if at != station:
                    job.occupy(station := at)
                angle, face = job.angle(hz), {"F1": 1, "F2": -1}.get(source, 0) * (not vertical)
                job.add(point, angle and sense * angle, job.angle(vertical), distance, face=face, code=code)
            elif kind not in _NO_POINTINGS and not re.fullmatch(r"\d{5}", line):  # a transfer ends with a checksum
                job.unknown(kind + source)
