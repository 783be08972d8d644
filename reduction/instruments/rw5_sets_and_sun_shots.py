"""The two kinds of TDS record that spread their pointings over several lines: RD and SU.

Each line holds one angle: BD, FD, FV or BV for the backsight or the foresight, direct or reverse.
"""

from __future__ import annotations

import datetime as dt
import itertools
from dataclasses import dataclass, field

from notation.angles import bounded, parse_number
from notation.dates import parse_date
from reduction.instruments.job import Job
from reduction.instruments.shot import Shot

_FACES = {"BD": 1, "FD": 1, "FV": -1, "BV": -1}
_ZENITHS = {"ZD": 1, "ZV": -1}
_LIMBS = {"0": "left", "1": "right", "2": "centre"}


def _is_backsight(tag: str) -> bool:
    return tag.startswith("B")


@dataclass
class Sets:
    """Repeat directional: `RD,FD 2:123.4556` is the foresight in face I of set 2. The next record names it."""

    job: Job
    _number: str | None = None
    _nameless: list[Shot] = field(default_factory=list)

    def read(self, fields: dict[str, str], backsight: str) -> None:
        for tag, text in fields.items():
            number, _, angle = text.rpartition(":")
            if number != self._number:
                self._number = number
                self.job.new_zero()
            if tag in _FACES:
                shot = self.job.sights(backsight if _is_backsight(tag) else "foresight")
                shot.face = _FACES[tag]
                if not _is_backsight(tag):
                    self._nameless.append(shot)
                self.job.reads(shot, self.job.angle(angle), None)
            elif tag in _ZENITHS and (own := self._foresight(_ZENITHS[tag])):
                own.zenith_deg = self.job.angle(angle)
            else:
                self.job.unknown(f"RD,{tag}")

    def _foresight(self, face: int) -> Shot | None:
        in_this_set = itertools.takewhile(lambda shot: shot.zero is self.job.zero, reversed(self._nameless))
        return next((shot for shot in in_this_set if shot.face == face), None)

    def name_foresight(self, point: str) -> bool:
        """Whether any pointings were waiting for it."""
        waiting = self._nameless
        for shot in waiting:
            shot.point = point or shot.point
        if waiting:
            self.job.new_zero()  # the sets may have advanced the circle
        self.close()
        return bool(waiting)

    def close(self) -> None:
        self._nameless = []
        self._number = None


@dataclass
class SunShots:
    """Its date is local, and its times are decimal hours of UTC, each on a line of its own."""

    job: Job
    _date: dt.date | None = None
    _limb: str = ""
    _number: str | None = None
    _on_the_sun: list[Shot] = field(default_factory=list)
    _times: list[dt.time | None] = field(default_factory=list)

    def read(self, fields: dict[str, str], backsight: str) -> None:
        if "DT" in fields:
            self.close()
            self._date = None
            digits = fields["DT"]
            with self.job.stamp():
                self._date = parse_date(f"{digits[:2]}-{digits[2:4]}-{digits[4:]}", "mdy")
        if "EG" in fields:
            self._limb = _LIMBS.get(fields["EG"], "")
        if "TM" in fields:
            self._times.append(None)
            with self.job.stamp():
                hours = bounded(parse_number(fields["TM"]), 0, 23.9999999)
                self._times[-1] = (dt.datetime.min + dt.timedelta(hours=hours)).time()
        for tag in fields.keys() & _FACES.keys():
            self._pointing(tag, fields[tag], backsight)

    def _pointing(self, tag: str, text: str, backsight: str) -> None:
        number, _, angle = text.rpartition(":")
        if number != self._number:
            self._number = number
            self.job.new_zero()
        shot = self.job.sights(backsight if _is_backsight(tag) else "Sun")
        shot.face = _FACES[tag]
        shot.date = self._date
        if not _is_backsight(tag):
            shot.limb = self._limb
            self._on_the_sun.append(shot)
        self.job.reads(shot, self.job.angle(angle), None)

    def close(self) -> None:
        """It is not specified whether a time comes before its angle or after, so they are paired in order."""
        if len(self._times) == len(self._on_the_sun):
            for shot, time in zip(self._on_the_sun, self._times, strict=True):
                shot.time = time
                shot.hours_to_utc = 0.0
                shot.date_is_local = True
        elif self._on_the_sun:
            statement = f"The Sun shot from {{}} on has {len(self._times)} times for {len(self._on_the_sun)} pointings."
            self.job.doubts.add("stamp", self._on_the_sun[0].where, statement, "Write the times into the book.")
        self._on_the_sun = []
        self._times = []
        self._number = None
