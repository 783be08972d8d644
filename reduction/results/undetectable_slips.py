"""The slips that the book cannot rule out: each fits as well as the book as written, and would move the result."""

from __future__ import annotations

from typing import NamedTuple

from notation.formats.result import UncheckedSlip
from reduction.screening.screen import OpenSlip, Screened


class UndetectableSlip(NamedTuple):
    assumption: str
    moves_arcsec: float
    statement: str
    cure: str

    def to_json(self) -> UncheckedSlip:
        text = f"{self.statement} {self.cure}"
        return {"assumption": self.assumption, "moves_arcsec": round(self.moves_arcsec, 2), "text": text}


def unchecked(screened: Screened) -> list[UndetectableSlip]:
    """For each assumption, the slip that moves the result most, and the one that moves it most the other way."""
    by_assumption: dict[str, list[OpenSlip]] = {}
    for case in screened.open_slips:
        by_assumption.setdefault(case.slip.assumption, []).append(case)
    entries = []
    for assumption, cases in by_assumption.items():
        worst, *others = sorted(cases, key=lambda case: -abs(case.difference.arcsec))
        move = worst.difference
        of_one_result = [other for other in others if other.difference.title == move.title]
        opposite = [other for other in of_one_result if other.difference.arcsec * move.arcsec < 0]
        statement = f"If {worst.words}, {move}"
        if opposite:
            statement += f"; if {opposite[0].words}, {opposite[0].difference.amount}"
        cure = worst.slip.settle or worst.slip.mend
        entries.append(UndetectableSlip(assumption, abs(move.arcsec), f"{statement}.", cure))
    return sorted(entries, key=lambda entry: -entry.moves_arcsec)
