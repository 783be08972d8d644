"""One pointing, as an instrument recorded it."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

from notation.dates import midnight_s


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
    whole_minutes: bool = False

    def stamp_s(self, to_utc: bool) -> float | None:
        """The time stamp as a clock reading."""
        if self.date is None or self.time is None:
            return None
        seconds = self.time.hour * 3600 + self.time.minute * 60 + self.time.second
        return midnight_s(self.date) + seconds + 3600 * (self.hours_to_utc or 0) * to_utc
