"""What a method declares. Every stage reads it; `methods/` holds one for each method."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

SYNONYMS = {"elongation": "digressions", "elongations": "digressions", "horrebow-talcott": "talcott"}


@dataclass(frozen=True)
class Method:
    """Which observations, which unknowns, which checks."""

    name: str
    horizontal: str | None = "read"  # hz: `read`, `clamped` (a set without it lies in one plane), `optional` or None
    vertical: str | None = None  # zenith distances: `read`, `equal` (a set shares one) or None
    distance: bool = False
    timed: bool = True
    meridian: bool = False  # a row with no exact time was taken on the meridian
    needs: str = ""  # a further column that every star must have
    overnight: bool = False  # rows with a date and no time stay in one set from one date to the next
    solves: str = ""  # by default: `position`, `latitude`, `clock`, `time` (the longitude, or a local clock) or nothing
    unknowns: tuple[str, ...] = ("zero",)
    where_determined: tuple[str, ...] = ("collimation",)
    preset: str = "total-station"
    sides: tuple[str, ...] = ()  # the two words of its `side` column
    own_columns: tuple[str, ...] = ()  # further ones for its blank book
    family: Method | None = None  # methods of one family can be reduced together, as this one
    prepare: Callable[..., None] | None = None  # takes the Problem: checks, and starting values
    report: Callable[..., None] | None = None  # takes the Solution and the result's JSON, and adds to that

    @property
    def exact_times(self) -> bool:
        """Whether the result rests on the clock."""
        return self.timed and "moment" not in self.unknowns

    @property
    def kin(self) -> Method:
        return self.family or self
