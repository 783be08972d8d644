"""What a method declares. Every stage reads it; `methods/` holds one for each method."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from notation.errors import Fault, choose

# `adjustment/problem.py` says what each is, and to how many rows it belongs.
UnknownName = Literal[
    "moment", "zero", "spread", "almucantar", "set-zenith-point", "clock", "circle", "zenith-point", "mark",
    "mark-zenith", "latitude", "longitude", "collimator", "collimation", "flexure", "index-error", "refraction",
    "micrometer-value", "clock-rate", "pillar-rotation", "xi", "eta",
]  # fmt: skip


class Remarks(NamedTuple):
    """What a method's own step has to say."""

    warnings: Sequence[Fault] = ()
    understood: Sequence[str] = ()  # for the read-back


@dataclass(frozen=True)
class Method:
    """Which observations, which unknowns, which checks."""

    name: str
    # Its readings. With `clamped`, a set that has no hz lies in one plane; with `equal`, a set has one zenith distance.
    horizontal: Literal["read", "clamped", "optional"] | None = "read"
    vertical: Literal["read", "equal"] | None = None
    distance: bool = False
    timed: bool = True
    meridian: bool = False  # a row with no exact time was taken on the meridian
    needs: str = ""  # a further column that every star must have
    # How it is observed.
    overnight: bool = False  # rows with a date and no time stay in one set from one date to the next
    stars_only: bool = False
    clamped_in_meridian: bool = False
    plunged: bool = False  # the telescope goes over the zenith within a set, which changes the face
    one_setting: bool = False  # a set's stars stand at one zenith distance, though that is not adjusted
    # What it gives by default. `time` is the longitude, or the correction of a local clock.
    solves: Literal["position", "latitude", "clock", "time", ""] = ""
    unknowns: tuple[UnknownName, ...] = ("zero",)
    where_determined: tuple[UnknownName, ...] = ("collimation",)
    synonyms: tuple[str, ...] = ()
    preset: str = "total-station"
    sides: tuple[str, ...] = ()  # the two words of its `side` column
    own_columns: tuple[str, ...] = ()  # further ones for its blank book
    family: Method | None = None  # methods of one family can be reduced together, as this one
    prepare: Callable[..., Remarks | None] | None = None  # takes the Problem: checks, and starting values
    report: Callable[..., Remarks | None] | None = None  # takes the Collocation, and adds to the result's JSON

    @property
    def exact_times(self) -> bool:
        """Whether the result rests on the clock."""
        return self.timed and "moment" not in self.unknowns

    @property
    def spans_a_passage(self) -> bool:
        """Whether a set has two halves, hours apart on either side of the meridian."""
        return "spread" in self.unknowns

    @property
    def kin(self) -> Method:
        return self.family or self


def method_named(text: str, methods: Mapping[str, Method]) -> Method:
    """By its name or a synonym, in any case. The error for another word lists the names."""
    word = "-".join(text.lower().split())
    for method in methods.values():
        if word in method.synonyms:
            return method
    return methods[choose(text, methods, "method")]
