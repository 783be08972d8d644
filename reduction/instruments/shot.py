"""What every format is translated into: pointings, each on a circle zero at a station."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Literal, NamedTuple

from notation.dates import midnight_s

# What the format says of the readings after an orientation record, where the backsight's own reading differs from it:
# that they are still the raw circle's; that they are azimuths; or nothing.
Sequel = Literal["raw", "azimuths", "unknown"]


class Backsight(NamedTuple):
    """A record's statement that the circle reads so much on the backsight, in face I."""

    backsight: str
    circle_deg: float
    where: str
    sequel: Sequel


@dataclass(eq=False)
class CircleZero:
    """One setting of the horizontal circle. Its pointings become one set."""

    station: str
    orientation: Backsight | None = None


@dataclass(kw_only=True, eq=False)
class Shot:
    """One pointing, with its readings as recorded."""

    where: str  # its place in the file, for messages and the book's note
    point: str
    zero: CircleZero
    hz_deg: float | None = None
    zenith_deg: float | None = None
    face: int = 0  # 1 or -1; 0 if it is not known
    code: str = ""
    limb: str = ""
    earthly: bool = False  # its distance was measured, so it is no star
    withdrawn: bool = False  # or damaged. It makes no row, but a timing log may still hold its time
    reads_alike: bool = False  # its vertical reading is the same in both faces
    maybe_raw: bool = False  # the format may give it as read, though others are turned to azimuths
    remark: str = ""  # what was done to it
    date: dt.date | None = None
    time: dt.time | None = None
    hours_to_utc: float | None = None
    whole_minutes: bool = False
    date_is_local: bool = False  # though the time is UTC
    pressure_hpa: float | None = None
    temperature_c: float | None = None

    @property
    def station(self) -> str:
        return self.zero.station

    @property
    def face_one_deg(self) -> float:
        """The horizontal reading as it would be in face I."""
        assert self.hz_deg is not None
        return (self.hz_deg - 180) % 360 if self.face < 0 else self.hz_deg

    def turn(self, by_deg: float, why: str) -> None:
        """Brings the reading to another zero."""
        if self.hz_deg is not None:
            self.hz_deg = (self.hz_deg + by_deg) % 360
            self.remark = f"(hz turned by {by_deg % 360:.5f} degrees, {why})"

    def stamp_s(self, to_utc: bool) -> float | None:
        """The time stamp as a clock reading."""
        if self.date is None or self.time is None:
            return None
        seconds = self.time.hour * 3600 + self.time.minute * 60 + self.time.second
        ahead_s = 3600 * (self.hours_to_utc or 0) if to_utc else 0
        return midnight_s(self.date) + seconds + ahead_s


def apart_deg(first_deg: float, second_deg: float) -> float:
    """From 0° to 180°."""
    return abs((first_deg - second_deg + 180) % 360 - 180)
