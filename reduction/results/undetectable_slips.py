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
        statement = f"If {worst.words}, {worst.difference}"
        for other in others:
            if (
                other.difference.title == worst.difference.title
                and other.difference.arcsec * worst.difference.arcsec < 0
            ):
                statement += f"; if {other.words}, {other.difference.amount}"
                break
        entries.append(
            UndetectableSlip(
                assumption, abs(worst.difference.arcsec), f"{statement}.", worst.slip.settle or worst.slip.mend
            )
        )
    return sorted(entries, key=lambda entry: -entry.moves_arcsec)
