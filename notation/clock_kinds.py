"""The kinds of clock that a book or a programme can be kept on."""

from __future__ import annotations

import datetime as dt
import functools
import re
import zoneinfo
from dataclasses import dataclass, field
from typing import Literal

from notation.dates import offset_text, parse_offset
from notation.errors import Fault, StarpairError, near_words, note, quoted

ClockKind = Literal["utc", "ut1", "gps", "zone", "offset", "local-mean", "local-apparent", "sidereal"]
_KINDS: dict[str, ClockKind] = {
    "utc": "utc", "z": "utc", "gmt": "utc", "ut": "utc", "ut1": "ut1", "gps": "gps", "gpst": "gps",
    "local-mean": "local-mean", "lmt": "local-mean", "sidereal": "sidereal", "local-sidereal": "sidereal",
    "local-apparent": "local-apparent", "local-apparent-solar": "local-apparent", "apparent-solar": "local-apparent",
}  # fmt: skip
_J2000 = dt.datetime(2000, 1, 1, 12)


@dataclass(frozen=True)
class Clock:
    """`local-apparent` is solar time, and `sidereal` is local apparent sidereal time."""

    name: str = "utc"
    kind: ClockKind = "utc"
    offset_s: float = 0.0
    vague: bool = field(default=False, compare=False)  # written as `ut`

    @property
    def local(self) -> bool:
        """Whether it keeps the station's own time, and so knows nothing of the longitude."""
        return self.kind in ("local-mean", "local-apparent", "sidereal")

    @property
    def follows_utc(self) -> bool:
        """Whether it is a civil clock, with UTC's leap seconds."""
        return self.kind in ("utc", "zone", "offset")

    def offset_at(self, utc_s: float) -> float:
        """Civil time less UTC at an instant."""
        if self.kind != "zone":
            return self.offset_s
        moment = (_J2000 + dt.timedelta(seconds=utc_s)).replace(tzinfo=dt.UTC)
        return _offset(moment.astimezone(zoneinfo.ZoneInfo(self.name)))

    def offsets_of(self, reading_s: float) -> tuple[float, float]:
        """A zone's offset at a reading, before and after any change of the clocks.

        The first is the larger in the hour that comes twice, and the smaller in the hour that is skipped.
        """
        moment = (_J2000 + dt.timedelta(seconds=reading_s)).replace(tzinfo=zoneinfo.ZoneInfo(self.name))
        return _offset(moment), _offset(moment.replace(fold=1))

    def doubts(self, date: dt.date) -> list[Fault]:
        if self.kind == "zone" and date.year < 1970:
            statement = (
                f"Rules for {self.name} before 1970 differ between time-zone databases, by 19 minutes in places."
            )
            return [note("old-zone", statement, "Give the clock as an offset, such as +01:00.", key="clock")]
        if self.vague and date.year >= 1962:
            statement = "The clock 'ut' was read as UTC. UT1 differs from that by up to 0.9 s, or 13.5\" of longitude."
            return [note("vague-clock", statement, "Write utc or ut1.", key="clock")]
        return []


def _offset(moment: dt.datetime) -> float:
    return (moment.utcoffset() or dt.timedelta()).total_seconds()


@functools.cache
def _zones() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones() if name != "localtime"}


def parse_clock(text: str) -> Clock:
    """One of the kinds by any of its names, an offset from UTC, or a zone."""
    word = text.strip().lower().replace("−", "-")[:80]
    if kind := _KINDS.get(re.sub(r"[\s_]+", "-", word).removesuffix("-time")):
        return Clock(kind, kind, vague=word == "ut")
    if match := re.fullmatch(r"(?:utc|gmt)?\s*([+-].*)", word):
        offset_s = parse_offset(match[1].replace(" ", ""))
        return Clock(offset_text(offset_s), "offset", offset_s)
    # Abbreviations such as CET are refused: the database gives some of them summer time, and others none.
    if "/" in word and (zone := _zones().get(word.replace(" ", "_"))):
        return Clock(zone, "zone")
    near = near_words(word, [*_KINDS, *(name for name in _zones() if "/" in name)], likeness=0.7)
    hint = f"Did you mean {_zones().get(near[0], near[0])}? " if near else ""
    raise StarpairError(
        f"{quoted(text)} is not a known clock.",
        cure=f"{hint}Use utc, ut1, gps, local-mean, local-apparent, sidereal, a zone such as Europe/Berlin, or an "
        "offset such as +08:00.",
    )
