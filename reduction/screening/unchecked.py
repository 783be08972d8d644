"""The slips that the book cannot rule out: each fits as well as the book as written, and would move the result."""

from __future__ import annotations

from typing import Any, NamedTuple

from reduction.screening import scale
from reduction.screening.explanation import Explanation, Move, Yardstick


class Unchecked(NamedTuple):
    assumption: str
    moves_arcsec: float
    statement: str
    cure: str

    def to_json(self) -> dict[str, Any]:
        text = f"{self.statement} {self.cure}"
        return {"assumption": self.assumption, "moves_arcsec": round(self.moves_arcsec, 2), "text": text}


def _fits_as_well(rival: Explanation, written: Explanation) -> bool:
    """A slip that is tried only on a book in trouble must also come near to paying for its own odds."""
    assert rival.slip
    if rival.slip.always_tried:
        return rival.misfit < written.misfit + scale.AS_WELL
    return rival.cost < written.cost + 2 * scale.CLEARLY


def unchecked(written: Explanation, yardstick: Yardstick, rivals: list[Explanation]) -> list[Unchecked]:
    """For each assumption, the rival that moves the result most, and the one that moves it most the other way."""
    by_assumption: dict[str, list[tuple[Move, Explanation]]] = {}
    for rival in rivals:
        if rival.slip and _fits_as_well(rival, written) and (move := yardstick.move(rival.results)).arcsec:
            by_assumption.setdefault(rival.slip.assumption, []).append((move, rival))
    entries = []
    for assumption, moves in by_assumption.items():
        (move, rival), *others = sorted(moves, key=lambda entry: -abs(entry[0].arcsec))
        statement = f"If {rival.slip_words}, {move}"
        opposite = [entry for entry in others if entry[0].title == move.title and entry[0].arcsec * move.arcsec < 0]
        if opposite:
            statement += f"; if {opposite[0][1].slip_words}, {opposite[0][0].amount}"
        assert rival.slip
        entries.append(Unchecked(assumption, abs(move.arcsec), f"{statement}.", rival.slip.settle or rival.slip.mend))
    return sorted(entries, key=lambda entry: -entry.moves_arcsec)
