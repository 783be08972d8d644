"""The shapes in which the JSON gives an angle, and a main result's whole interval."""

from __future__ import annotations

from notation.errors import WOULD_GIVE
from notation.formats.common import BudgetEntry
from notation.formats.result import Angle, MainAngle, SmallAngle, WholeInterval
from notation.significant_digits import format_interval, format_seconds
from reduction.adjustment.problem import Slot
from reduction.budget.linear_function import Quantity
from reduction.budget.propagation import ExpandedUncertainty, Propagation
from spherics.units import ARCSEC, Real


def angle(degrees: Real, sigma: float | None) -> Angle:
    """`sigma` is in radians, or None if it cannot be known."""
    return {"deg": float(degrees), "sigma_arcsec": None if sigma is None else float(sigma / ARCSEC)}


def small_angle(radians: float, sigma: float | None) -> SmallAngle:
    return {"arcsec": float(radians / ARCSEC), "sigma_arcsec": None if sigma is None else float(sigma / ARCSEC)}


def with_interval(figure: Angle, uncertainty: ExpandedUncertainty) -> MainAngle:
    return {**figure, **whole_interval(uncertainty)}


def main_angle(budget: Propagation, degrees: Real, unknown: Slot) -> MainAngle:
    """An angle that is one of the adjustment's unknowns, with its whole interval."""
    quantity = Quantity.of(unknown)
    return with_interval(angle(degrees, budget.adjusted.sigma(quantity)), budget.uncertainty(quantity))


def half_turned(figure: MainAngle) -> MainAngle:
    """The same direction, counted from south."""
    return {**figure, "deg": (figure["deg"] + 180) % 360}


def whole_interval(uncertainty: ExpandedUncertainty) -> WholeInterval:
    return {
        "total_sigma_arcsec": uncertainty.sigma / ARCSEC,
        "interval_95_arcsec": uncertainty.interval_95 / ARCSEC,
        "budget": budget_entries(uncertainty),
    }


def budget_entries(uncertainty: ExpandedUncertainty, of_a_clock: bool = False) -> list[BudgetEntry]:
    """The largest source has its cure, which is empty if none would help."""
    entries: list[BudgetEntry] = []
    for assumption, sigma in uncertainty.shares:
        if of_a_clock:
            entries.append({"source": assumption.source, "sigma_s": sigma, "text": assumption.text})
        else:
            entries.append({"source": assumption.source, "sigma_arcsec": sigma / ARCSEC, "text": assumption.text})
    entries[0]["cure"] = ""
    if cure := uncertainty.cure:
        cured = format_seconds(uncertainty.cured_95) if of_a_clock else format_interval(uncertainty.cured_95 / ARCSEC)
        entries[0]["cure"] = f"{cure.text}{WOULD_GIVE}±{cured}."
        if cure.key:
            entries[0]["key"] = cure.key
    return entries
