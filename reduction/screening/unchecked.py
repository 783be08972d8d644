"""The slips that the book cannot rule out: each fits as well as the book as written, and would move the result."""

from __future__ import annotations

from typing import NamedTuple

from notation.formats.result import UncheckedSlip
from reduction.budget.result_intervals import Difference, ResultIntervals
from reduction.screening import scale
from reduction.screening.explanation import Explanation


class Unchecked(NamedTuple):
    assumption: str
    moves_arcsec: float
    statement: str
    cure: str

    def to_json(self) -> UncheckedSlip:
        text = f"{self.statement} {self.cure}"
        return {"assumption": self.assumption, "moves_arcsec": round(self.moves_arcsec, 2), "text": text}


class _Case(NamedTuple):
    move: Difference
    words: str
    cure: str


def _fits_as_well(rival: Explanation, written: Explanation) -> bool:
    """A slip that is tried only on a book in trouble must also come near to paying for its own odds."""
    assert rival.slip
    if rival.slip.always_tried:
        return rival.misfit < written.misfit + scale.AS_WELL
    return rival.cost < written.cost + 2 * scale.CLEARLY


def unchecked(written: Explanation, intervals: ResultIntervals, rivals: list[Explanation]) -> list[Unchecked]:
    """For each assumption, the rival that moves the result most, and the one that moves it most the other way."""
    by_assumption: dict[str, list[_Case]] = {}
    for rival in rivals:
        if rival.slip and _fits_as_well(rival, written) and (move := intervals.difference(rival.results)).arcsec:
            case = _Case(move, rival.slip_words, rival.slip.settle or rival.slip.mend)
            by_assumption.setdefault(rival.slip.assumption, []).append(case)
    entries = []
    for assumption, cases in by_assumption.items():
        worst, *others = sorted(cases, key=lambda case: -abs(case.move.arcsec))
        statement = f"If {worst.words}, {worst.move}"
        for other in others:
            if other.move.title == worst.move.title and other.move.arcsec * worst.move.arcsec < 0:
                statement += f"; if {other.words}, {other.move.amount}"
                break
        entries.append(Unchecked(assumption, abs(worst.move.arcsec), f"{statement}.", worst.cure))
    return sorted(entries, key=lambda entry: -entry.moves_arcsec)
