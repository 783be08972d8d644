"""One pointing, as an instrument recorded it."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass


@dataclass
class Shot:
    where: str  # its place in the file, for messages and the book's note
    point: str
    setup: int  # shots of one setup share a circle zero
    hz_deg: float | None
    zenith_deg: float | None
    face: int = 0
    code: str = ""
    date: dt.date | None = None
    time: dt.time | None = None
    hours_to_utc: float | None = None
    pressure_hpa: float | None = None
    temperature_c: float | None = None
