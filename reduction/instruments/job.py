"""The job that a reader fills. A reader walks through its format's records, and says what each of them means."""

from __future__ import annotations

import contextlib
import datetime as dt
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from notation.angles import DEGREES_IN, parse_angle, parse_number
from notation.errors import Fault, StarpairError, TooLargeError, note, quoted
from notation.table_files import MOST_ROWS
from reduction.instruments.import_warnings import ImportWarnings
from reduction.instruments.shot import Backsight, CircleZero, Sequel, Shot

_MOST_FAULTS = 200
_SHARE_OF_A_WRONG_EXPORT = 0.25  # of the pointings. So many are not damaged by chance
_PAST_MIDNIGHT_H = 12  # by which a time must step back to be the next day's
_DEGREES_IN = DEGREES_IN | {"rad": 180 / math.pi}


class WholeJobError(StarpairError):
    """A fault that is found in one record, and holds for all of them."""


@dataclass
class Job:
    name: str
    given_unit: str | None = None  # the user's, which overrides the file's
    year: int | None = None  # the user's, for a file that gives only months and days
    shots: list[Shot] = field(default_factory=list)
    doubts: ImportWarnings = field(default_factory=ImportWarnings)
    zero: CircleZero = field(default_factory=lambda: CircleZero(""))

    # What a file states once, and holds until it states it again.
    unit: str | None = None
    from_horizon: bool = False  # whether the vertical circle reads zero there
    date: dt.date | None = None
    pressure_hpa: float | None = None
    temperature_c: float | None = None

    _last_time: dt.time | None = None
    _line: int | None = None
    _record: str | None = None
    _sighted: Shot | None = None
    _faults: list[Fault] = field(default_factory=list)
    _overridden: set[str] = field(default_factory=set)

    @property
    def where(self) -> str:
        return self._record or f"line {self._line}"

    @contextlib.contextmanager
    def record(self, line: int | None = None, name: str | None = None) -> Iterator[None]:
        """A damaged record costs only itself. Unless it is known to be a pointing, it may have moved the circle."""
        self._line = line
        self._record = name
        self._sighted = None
        try:
            yield
        except (TooLargeError, WholeJobError) as error:
            raise type(error)(error.at(self.name, line, name)) from None
        except StarpairError as error:
            self._faults.append(error.at(self.name, line, name))
            if self._sighted:
                self._sighted.withdrawn = True
                outcome = "it was left out"
            else:
                self.new_zero()
                outcome = "a new set begins there, in case it set the circle"
            statement = f"The record in {{}} is damaged, and {outcome}: {error.faults[0].statement}"
            self.doubts.add("damaged", self.where, statement, "Export the job again, or mend the record.")
        if len(self._faults) > _MOST_FAULTS:
            raise StarpairError(*self._faults)

    def unknown(self, kind: str) -> None:
        self.doubts.add(
            "unread", self.where, f"The record {quoted(kind, 20)} in {{}} is not understood, and was not read."
        )

    # Stations and circle zeros

    def occupy(self, station: str) -> None:
        self.zero = CircleZero(station)

    def new_zero(self, doubt: str = "") -> None:
        """`doubt` says why, where the format leaves open whether the circle moved."""
        if doubt and self.shots and self.shots[-1].zero is self.zero:
            cure = "If the circle stayed put, join the sets in the book."
            self.doubts.add("zero", self.where, f"A new set begins in {{}}: {doubt}.", cure)
        self.zero = CircleZero(self.zero.station)

    def orient(self, backsight: str, circle_deg: float | None, sequel: Sequel) -> None:
        """A new zero, on which the backsight is said to read so much."""
        self.new_zero()
        if circle_deg is not None:
            self.zero.orientation = Backsight(backsight.strip(), circle_deg % 360, self.where, sequel)

    def link(self, earlier: CircleZero, turn_deg: float) -> None:
        """The present zero's readings are an earlier one's with so much added."""
        for shot in self.last_on(earlier):
            shot.zero = self.zero
            shot.turn(turn_deg, f"by {self.where}")

    def last_on(self, zero: CircleZero) -> list[Shot]:
        """The pointings at the job's end that are on this zero."""
        return list(itertools.takewhile(lambda shot: shot.zero is zero, reversed(self.shots)))[::-1]

    # Pointings

    def sights(self, point: str, code: str = "") -> Shot:
        """This record is a pointing. Say so before reading its figures, which may be damaged."""
        if len(self.shots) == MOST_ROWS:
            raise TooLargeError(f"It has more than {MOST_ROWS:,} pointings.", cure="Export part of the job.")
        shot = Shot(where=self.where, point=point.strip() or self.where, zero=self.zero, code=code.strip())
        shot.date = self.date
        shot.pressure_hpa = self.pressure_hpa
        shot.temperature_c = self.temperature_c
        self.shots.append(shot)
        self._sighted = shot
        return shot

    def reads(self, shot: Shot, hz_deg: float | None, vertical_deg: float | None, distance: str = "") -> None:
        if hz_deg is None and vertical_deg is None:
            raise StarpairError("It has no circle reading.")
        if hz_deg is not None:
            shot.hz_deg = hz_deg % 360
        if vertical_deg is not None:
            shot.zenith_deg = self._zenith_deg(vertical_deg)
        shot.earthly = bool(re.search("[1-9]", distance))

    def _zenith_deg(self, vertical_deg: float) -> float:
        if self.from_horizon:
            return (90 - vertical_deg) % 360
        if vertical_deg < 0:
            raise WholeJobError(
                "A zenith reading is never negative, so this vertical circle counts from the horizon or gives a slope.",
                cure="Set the instrument to zenith angles and export the job again.",
            )
        return vertical_deg % 360

    def withdraw(self, shot: Shot, why: str = "the job withdraws") -> None:
        shot.withdrawn = True
        self.doubts.add("withdrawn", shot.where, f"Left out, as {why} it: {{}}.")

    def angle(self, text: str, unit: str | None = None) -> float | None:
        """Degrees, or None for an empty field. `unit` is one that the record itself states."""
        if not text.strip():
            return None
        stated = unit or self.unit
        used = self.given_unit or stated
        if used is None:
            statement = "The file does not state a known unit of angles."
            raise WholeJobError(statement, cure="Give ddd.mmss, deg, gon or mil.", key="angles")
        if stated and stated != used:
            self._overridden.add(stated)
        number = parse_number(text)
        degrees = parse_angle(text, used) if used == "ddd.mmss" else number * _DEGREES_IN[used]
        if abs(degrees) > 360.0001:
            raise StarpairError(f"{quoted(text.strip())} is more than a full circle.", cure="Check the export's units.")
        return degrees

    # Time stamps

    def dated(self, date: dt.date | None, time: dt.time | None = None) -> None:
        """The date for the records that follow, and the time at which it was stated."""
        self.date = date
        self._last_time = time

    def timed(self, shot: Shot, time: dt.time | None) -> None:
        """A pointing's own time, under the date that was last stated."""
        before = self._last_time
        if time and before and self.date and self.date < dt.date.max:
            if before.hour - time.hour > _PAST_MIDNIGHT_H:
                self.date += dt.timedelta(days=1)
            elif time.replace(second=59, microsecond=0) < before.replace(microsecond=0):
                statement = "The time steps back in {}, and no new date is stated."
                self.doubts.add("stamp", shot.where, statement, "Check the dates from there on.")
        self._last_time = time or before
        shot.date = self.date
        shot.time = time

    @contextlib.contextmanager
    def stamp(self) -> Iterator[None]:
        """A date or a time that cannot be read costs only itself."""
        try:
            yield
        except WholeJobError:
            raise
        except StarpairError as error:
            statement = f"The time stamp in {{}} was not read: {error.faults[0].statement}"
            self.doubts.add("stamp", self.where, statement, "Write it into the book.")

    # The whole

    def notes(self) -> list[Fault]:
        found = self.doubts.notes()
        if self._overridden:
            stated = " and ".join(sorted(self._overridden))
            statement = f"The file says that its angles are in {stated}, but they were read as {self.given_unit}."
            found.insert(0, note("unit", statement, "If the file is right, give no unit.", key="angles"))
        return found

    def check(self) -> None:
        """Refuses a job with no pointings, or with so many damaged that the export itself must be wrong."""
        sound = [shot for shot in self.shots if not shot.withdrawn]
        is_mostly_damaged = len(self._faults) > max(1, _SHARE_OF_A_WRONG_EXPORT * len(self.shots))
        if self._faults and (is_mostly_damaged or not sound):
            raise StarpairError(*self._faults)
        if not sound:
            cure = "Export the job's observations, not only its coordinates."
            raise StarpairError(note("input", "It holds no pointings.", cure, file=self.name), *self.doubts.notes())
