"""An instrument's job: its pointings, and what every reader needs to collect them."""

from __future__ import annotations

import contextlib
import datetime as dt
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from notation.angles import DEGREES_IN, parse_angle, parse_number
from notation.cells import MOST_ROWS
from notation.dates import midnight_s
from notation.errors import Fault, StarpairError, TooLargeError, listed, quoted

_MOST_FAULTS = 200
_LONGEST_LINE = 10_000


@dataclass(kw_only=True)
class Shot:
    """One pointing, with its readings as recorded."""

    where: str  # its place in the file, for messages and the book's note
    point: str
    station: str
    setup: int  # shots of one setup share a circle zero
    hz_deg: float | None
    zenith_deg: float | None
    face: int = 0
    code: str = ""
    earthly: bool = False  # its distance was measured, so it is no star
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


@dataclass
class Job:
    """A reader walks through the file's records, and tells the job of each station, circle zero and pointing."""

    name: str
    unit: str | None = None  # of angles: the user's, until the file states its own
    year: int | None = None  # the user's, for a file that gives only months and days
    shots: list[Shot] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    from_horizon: bool = False  # whether the vertical circle reads zero there
    stamp: dict[str, Any] = field(default_factory=dict)  # the date and the weather, which hold until they change
    _station: str = ""
    _setup: int = 0
    _where: tuple[int | None, str | None] = (None, None)
    _faults: list[Fault] = field(default_factory=list)
    _unknown: dict[str, list[str]] = field(default_factory=dict)

    @property
    def where(self) -> str:
        return self._where[1] or f"line {self._where[0]}"

    @contextlib.contextmanager
    def record(self, line: int | None = None, name: str | None = None) -> Iterator[None]:
        """Notes what is wrong with one record, and goes on to the next."""
        self._where = line, name
        try:
            yield
        except TooLargeError:
            raise
        except StarpairError as error:
            self._faults.append(Fault(str(error), self.name, line, name))
        if len(self._faults) > _MOST_FAULTS:
            raise StarpairError(*self._faults)

    def occupy(self, station: str) -> None:
        self._station = station
        self.new_zero()

    def new_zero(self) -> None:
        self._setup += 1

    def unknown(self, kind: str) -> None:
        self._unknown.setdefault(quoted(kind, 20), []).append(self.where)

    def angle(self, text: str, unit: str | None = None) -> float | None:
        """Degrees, or None for an empty field."""
        unit = unit or self.unit
        if not text.strip():
            return None
        if unit is None or unit == "dms":
            raise StarpairError(
                "The file does not state its unit of angles.",
                cure="Give --angles: ddd.mmss, deg, gon or mil.",
                key="angles",
            )
        number = parse_number(text)
        degrees = parse_angle(text, unit) if unit == "ddd.mmss" else number * (DEGREES_IN.get(unit) or 180 / math.pi)
        if abs(degrees) > 360.0001:
            raise StarpairError(f"{quoted(text.strip())} is more than a full circle. Check the export's units.")
        return degrees

    def add(self, point: str, hz: float | None, vertical: float | None, distance: str = "", **more: Any) -> None:
        """A pointing, if it has a reading."""
        if hz is None and vertical is None:
            return
        if len(self.shots) == MOST_ROWS:
            raise TooLargeError(Fault(f"It has more than {MOST_ROWS:,} pointings. Export part of the job.", self.name))
        if vertical is not None and vertical < 0 and not self.from_horizon:
            raise StarpairError(
                "A zenith reading is never negative, so this vertical circle counts from the horizon or gives a slope. "
                "Set the instrument to zenith angles and export the job again."
            )
        self.shots.append(
            Shot(
                where=self.where,
                point=point.strip() or self.where,
                station=self._station,
                setup=self._setup,
                hz_deg=None if hz is None else hz % 360,
                zenith_deg=None if vertical is None else (90 - vertical if self.from_horizon else vertical) % 360,
                earthly=bool(re.search("[1-9]", distance)),
                **self.stamp | more,
            )
        )

    def finish(self) -> None:
        if self._faults:
            raise StarpairError(*self._faults)
        if not self.shots:
            message = "It holds no pointings. Export the job's observations, not only its coordinates."
            raise StarpairError(Fault(message, self.name))
        for kind, places in list(self._unknown.items())[:20]:
            self.warnings.append(f"The record {kind} in {listed(places, 12)} is not understood, and was not read.")
        if len(self._unknown) > 20:
            rest = [place for places in list(self._unknown.values())[20:] for place in places]
            self.warnings.append(f"Nor were the records in {listed(rest, 12)}.")
        self._pass_midnights()

    def _pass_midnights(self) -> None:
        """Where one date stands for many pointings, a time that steps far back is the next day's."""
        stated, last, days = None, None, 0
        for shot in self.shots:
            if shot.date != stated:
                stated, last, days = shot.date, None, 0
            if shot.date and shot.time and shot.date.year < 9999:
                days += last is not None and last.hour - shot.time.hour > 12
                shot.date, last = shot.date + dt.timedelta(days=min(days, 300)), shot.time


def lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold something, without the control characters of a serial transfer."""
    for number, line in enumerate(re.split(r"\r{1,3}\n|\r|\n", text), 1):
        if line := line[:_LONGEST_LINE].strip("\x02\x03\x04\x1a").rstrip():
            yield number, line


def clock_time(text: str) -> dt.time | None:
    try:
        return (
            dt.time.fromisoformat(re.sub(r"^(\d):", r"0\1:", text.strip())).replace(tzinfo=None)
            if text.strip()
            else None
        )
    except ValueError:
        raise StarpairError(f"{quoted(text)} is not a time of day. Export the job again, or mend the line.") from None


def in_century(year: int) -> int:
    """A year of two digits: a job cannot lie in the future."""
    return year + (2000 if 2000 + year <= dt.date.today().year else 1900)


def padded(fields: list[str], count: int) -> list[str]:
    return [text.strip() for text in fields] + [""] * (count - len(fields))
