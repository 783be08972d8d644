"""The shapes in which the JSON gives an angle, and a main result's whole interval."""

from __future__ import annotations

from typing import Any

from reduction.budget.propagation import Propagation, Quantity, Whole
from spherics.units import ARCSEC

Figure = dict[str, Any]


def angle(degrees: float, sigma: float | None) -> Figure:
    """`sigma` is in radians, or None if it cannot be known."""
    return {"deg": float(degrees), "sigma_arcsec": None if sigma is None else float(sigma / ARCSEC)}


def small_angle(radians: float, sigma: float | None) -> Figure:
    return {"arcsec": float(radians / ARCSEC), "sigma_arcsec": None if sigma is None else float(sigma / ARCSEC)}


def main_angle(budget: Propagation, degrees: float, unknown: tuple[str, int | None]) -> Figure:
    """An angle that is one of the adjustment's unknowns, with its whole interval."""
    return angle(degrees, budget.solution.sigma({unknown: 1})) | with_budget(budget.whole(Quantity({unknown: 1})))


def with_budget(whole: Whole, unit: str = "arcsec") -> Figure:
    """The keys that a main result adds. `unit` is `arcsec`, or `s` for a clock. The largest source has its cure."""
    size = ARCSEC if unit == "arcsec" else 1.0
    budget: list[dict[str, Any]] = [
        {"source": assumption.source, f"sigma_{unit}": sigma / size, "text": assumption.text}
        for assumption, sigma in whole.shares
    ]
    largest = whole.shares[0].assumption
    budget[0]["cure"] = largest.cure
    if largest.key:
        budget[0]["key"] = largest.key
    return {f"interval_95_{unit}": whole.interval_95 / size, "budget": budget}
