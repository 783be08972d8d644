"""Nikon RAW 2.00, which Trimble's M3 and Ruide write too. Fields go by position (M3 User Guide, B9.2).

Units, dates and the weather are in its comments.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from notation.dates import parse_date
from notation.errors import StarpairError
from notation.units import PRESSURE, TEMPERATURE
from reduction.instruments.job import Job
from reduction.instruments.shot import apart_deg
from reduction.instruments.text_fields import clock_time, lines, padded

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
_AIR = re.compile(r"Temp: ?(-?\d{1,3}(?:\.\d+)?) ?([CF]) +Press: ?(\d{1,4}(?:\.\d+)?) ?(hPa|mbar|mmHg|inHg)")
_STAMP = re.compile(r"(\d{1,4}[-./]\w{1,3}[-./]\d{1,4})\s+(\d\d?:\d\d:\d\d)\s*$|(\d\d?-[A-Za-z]{3}-\d{4})")
_FACES = {"SS": 0, "CP": 0, "SO": 0, "F1": 1, "F2": -1}
_COORDINATES = ("MP", "UP", "CC", "MC", "RE")
_ROUNDING_DEG = 0.001


@dataclass
class _Modes:
    azimuths: bool = False  # whether the side shots are
    compass: bool = False  # whether the vertical circle reads the altitude in both faces


def _comment(job: Job, modes: _Modes, text: str) -> None:
    key, _, value = (part.strip().lower() for part in text.partition(":"))
    if key == "angle units":
        job.unit = _UNITS.get(value)
    elif key in ("zero va", "va"):
        job.from_horizon = value != "zenith"
        modes.compass = value == "compass"
    elif key == "ha raw data":
        modes.azimuths = value == "azimuth"
    elif re.match(r"TI\s+(HOLD|Hz=0)|HA set", text):
        job.new_zero()
    elif "downloaded" not in key and (stamp := _STAMP.search(text)):
        job.dated(None)
        with job.stamp():
            job.dated(parse_date(stamp[1] or stamp[3]), clock_time(stamp[2] or ""))
    if air := _AIR.search(text):
        temperature, scale, pressure, unit = air.groups()
        job.temperature_c = float(temperature) if scale == "C" else round(TEMPERATURE.parse(f"{temperature} F"), 1)
        job.pressure_hpa = round(PRESSURE.parse(f"{pressure} {unit}"), 1)


def _station(job: Job, modes: _Modes, fields: list[str]) -> None:
    """The backsight's F1 may be read before the circle is set, and the side shots after (DTM-330 manual, p. 7-11)."""
    name, _, backsight, _, _height, azimuth, circle = padded(fields, 7)[:7]
    job.occupy(name)
    azimuth_deg = job.angle(azimuth)
    circle_deg = job.angle(circle)
    if not modes.azimuths or azimuth_deg is None:
        job.orient(backsight, circle_deg, "unknown")
    elif circle_deg is None or apart_deg(azimuth_deg, circle_deg) < _ROUNDING_DEG:
        job.orient(backsight, azimuth_deg, "azimuths")
    else:
        job.orient(backsight, azimuth_deg, "unknown")


def _pointing(job: Job, modes: _Modes, kind: str, fields: list[str]) -> None:
    point, *values = fields or [""]
    if kind in ("CP", "SO"):
        values = values[1:]  # the point's ID, or the point that was staked out
    _height, distance, hz, vertical, time, code = padded(values, 6)[:6]
    has_lost_its_time = ":" not in time and not code
    shot = job.sights(point, time if has_lost_its_time else code)
    if len(values) < len(("height", "distance", "hz", "vertical")):
        raise StarpairError("It is cut short.")
    job.reads(shot, job.angle(hz), job.angle(vertical), distance)
    shot.face = _FACES[kind]
    shot.reads_alike = modes.compass
    shot.maybe_raw = kind in ("F1", "F2")
    with job.stamp():
        job.timed(shot, clock_time(time))


def read(job: Job, text: str) -> None:
    modes = _Modes()
    for number, line in lines(text):
        with job.record(number):
            kind, *fields = padded(line.split(","), 1)
            if kind == "CO":
                _, _, remark = line.partition(",")
                _comment(job, modes, remark.strip())
            elif kind == "ST":
                _station(job, modes, fields)
            elif kind in _FACES:
                _pointing(job, modes, kind, fields)
            elif kind not in _COORDINATES:
                job.unknown(kind)
