"""One planned pointing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from catalogs.bodies import SUN
from notation.formats.programme import Particulars
from spherics.units import Array

FACE_I = 1
FACE_II = -1
ROUNDING_S = 0.002  # added to each least gap, so that it still holds between times that are printed to the millisecond


@dataclass(frozen=True)
class Event:
    set: int | str
    target: int | str  # a star's index in the catalogue, a body's (which is negative), or a mark's name
    tt_s: float
    face: int = FACE_I
    extra: Particulars = field(default_factory=Particulars)
    remark: str = ""

    @property
    def is_mark(self) -> bool:
        return isinstance(self.target, str)

    @property
    def body(self) -> int:
        """The target's index. For a mark the Sun's stands in, so that a whole list can be looked up at once."""
        return SUN if isinstance(self.target, str) else self.target

    @property
    def night(self) -> int:
        return self.extra.get("night", 1)


def bodies_of(events: Sequence[Event]) -> Array:
    return np.array([event.body for event in events])


def instants_of(events: Sequence[Event]) -> Array:
    return np.array([event.tt_s for event in events])


def in_time_order(events: Sequence[Event]) -> list[Event]:
    return sorted(events, key=lambda event: event.tt_s)
