"""Nikon RAW 2.00: fields by position. Units, dates and the weather are in its comments."""

from __future__ import annotations

import contextlib
import re

from notation.dates import parse_date
from notation.errors import StarpairError, quoted
from reduction.instruments.job import Job, clock_time, lines, padded

SIGNATURE = r"(?:^|[\r\n\x02])(?:CO,|(?:SS|F1),[^,\r\n]*,[-\d.]*,[-\d.]*,[-\d.]+,[-\d.]+,)"
_UNITS = {
    "gons": "gon",
    "gon": "gon",
    "dddmmss": "ddd.mmss",
    "degrees": "deg",
    "mils": "mil",
    "mil6400": "mil",
    "mil6000": "mil-6000",
}
_HPA = {"hpa": 1.0, "mbar": 1.0, "mmhg": 1.333224, "inhg": 33.8639}


def _comment(job: Job, text: str) -> None:
    key, _, value = (part.strip().lower() for part in text.partition(":"))
    if key == "angle units":
        if value not in _UNITS and not job.unit:
            raise StarpairError(f"{quoted(value)} is not a known unit of angles.", cure="Give --angles.", key="angles")
        job.unit = _UNITS.get(value, job.unit)
    elif key == "zero va":
        job.from_horizon = value != "zenith"
    elif re.match(r"TI\s+(HOLD|Hz=0)", text):
        job.new_zero()
    elif "downloaded" not in key and (date := re.search(r"\d\d?-[A-Za-z]{3}-\d{4}", text)):
        with contextlib.suppress(StarpairError):
            job.stamp["date"] = parse_date(date[0])
    if air := re.search(
        r"Temp: ?(-?\d{1,3}(?:\.\d+)?) ?([CF]) +Press: ?(\d{1,4}(?:\.\d+)?) ?(hPa|mbar|mmHg|inHg)", text
    ):
        job.stamp["temperature_c"] = float(air[1]) if air[2] == "C" else round((float(air[1]) - 32) / 1.8, 1)
        job.stamp["pressure_hpa"] = round(float(air[3]) * _HPA[air[4].lower()], 1)


def read(job: Job, text: str) -> None:
    for number, line in lines(text):
        with job.record(number):
            kind, *fields = padded(line.split(","), 10)
            if kind == "CO":
                _comment(job, line[3:].strip())
            elif kind == "ST":
                job.occupy(fields[0])
            elif kind in ("SS", "F1", "F2", "CP", "SO"):
                _, distance, hz, vertical, time, code = fields[2:8] if kind in ("CP", "SO") else fields[1:7]
                face = {"F1": 1, "F2": -1}.get(kind, 0) * (not vertical)
                if not hz and not vertical:
                    job.unknown(f"{kind} with no circle")
                job.add(
                    fields[0], job.angle(hz), job.angle(vertical), distance, face=face, code=code, time=clock_time(time)
                )
            elif kind not in ("MP", "UP", "CC", "MC", "RE"):
                job.unknown(kind)
