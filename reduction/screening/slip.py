"""A slip that runs through a whole book, as plain data: its words, its odds and what undoes it."""

from __future__ import annotations

from dataclasses import dataclass

from reduction.screening.scale import COMMON_SLIP
from reduction.screening.undoing import Change


@dataclass(frozen=True)
class Slip:
    assumption: str
    change: Change
    what: str  # reads on from "Probably" and from "If"
    mend: str  # the change to the book
    cost: float = COMMON_SLIP
    always_tried: bool = False  # else only on a book that is in trouble
    settle: str = ""  # the observation that would settle it, where that is not just to mend it
    clock: str = ""  # the name of one that a book with no `clock` may be on
