"""A result's budget and its whole interval (JCGM 100, equation 10; docs/model.md, "The budget")."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from reduction.adjustment.problem import Slot, Values
from reduction.adjustment.solution import scale_of
from reduction.budget.a_priori import DOUBLED, Assumption, Source
from reduction.budget.centring import of_further_sights
from reduction.budget.collocation import Collocation
from reduction.budget.improvements import Improvement, Parts, cures
from reduction.budget.linear_function import Quantity
from reduction.budget.result_changes import result_values
from reduction.budget.rounding import of_known_marks
from reduction.budget.set_and_night_errors import GROUPS
from reduction.budget.sets_for_tolerance import what_would_meet
from spherics.units import NORMAL_95, Array, Real, wrap

_MARGIN = 1.1  # on another hypothesis's distance, for its own error
_DISAGREEMENT = Assumption(
    "disagreement", [], "The readings can be explained in more than one way.", "Find the fault, or observe another set."
)
_CONTRADICTED = Assumption("disagreement", [], "The known azimuths contradict each other.", "Find the wrong one.")
_NO_CLOCK = Assumption(
    "clock", [], "The book names none, so it may be on a zone's time.", "Name the clock, even if it is utc.", "clock"
)
_WORTH_IT = 0.95  # of the interval, to which a cure must shrink it
_NEARLY = 1.5  # times the interval of the best cure, within which an easier one is preferred
_NEGLIGIBLE = 0.02  # of a result's whole standard error: such a source adds 0.02% to it, and is not listed


class Contribution(NamedTuple):
    assumption: Assumption
    sigma: float


class ExpandedUncertainty(NamedTuple):
    """In the result's own unit: radians, or seconds for a clock."""

    interval_95: float
    shares: list[Contribution]  # largest first
    cure: Improvement | None  # for the largest, if any shrinks the interval
    cured_95: float
    parts: Parts

    @property
    def sigma(self) -> float:
        """The combined standard error."""
        return math.hypot(*(share.sigma for share in self.shares))


class Propagation:
    """The budget of any result of one adjustment.

    `not_ruled_out` are the values under other hypotheses of the book, and `in_other_zones` those on other clocks.
    Each interval must hold them too. `contradicted` says how far from each known mark the other ones put it.
    """

    def __init__(
        self,
        adjusted: Collocation,
        not_ruled_out: Sequence[Values] = (),
        in_other_zones: Sequence[Values] = (),
        contradicted: Mapping[int, float] | None = None,
    ) -> None:
        self.adjusted = adjusted
        self.solution = adjusted.solution
        self._others = [(_DISAGREEMENT, not_ruled_out), (_NO_CLOCK, in_other_zones)]
        self._contradicted = {Slot("mark", mark): apart for mark, apart in (contradicted or {}).items()}
        self._pointings = _pointings(adjusted)

    def uncertainty(self, quantity: Quantity) -> ExpandedUncertainty:
        return self.each(quantity)[0]

    def each(self, quantity: Quantity) -> list[ExpandedUncertainty]:
        """One for each member of a family of unknowns, such as the nights' clock corrections."""
        own, of_terms = self.adjusted.variances(quantity)
        of_groups = sum((variance for entry, variance in of_terms if entry.source in GROUPS), np.zeros_like(own))
        left = self._not_in_sigma0(own, of_groups)
        parts = [(self._pointings, own)]
        for _, of_one_entry in itertools.groupby(of_terms, lambda term: id(term[0])):  # its effects come together
            entries, variances = zip(*of_one_entry, strict=True)
            share = left if entries[0].source in GROUPS else 1.0
            parts.append((entries[0], sum((variance * share for variance in variances), np.zeros_like(own))))
        parts += [(entry, np.zeros_like(own) + variance) for entry, variance in self._in_no_reading(quantity)]
        of_members = ([(entry, float(variance[i])) for entry, variance in parts] for i in range(len(own)))
        return [self._combined(of_one, quantity) for of_one in of_members]

    def _in_no_reading(self, quantity: Quantity) -> Iterator[tuple[Assumption, Real]]:
        """The variances that do not come through the adjustment."""
        yield from of_known_marks(self.solution, quantity)
        yield from of_further_sights(self.solution.problem, quantity)
        doubt = sum(self._contradicted.get(slot, 0.0) * factor for slot, factor in quantity.unknowns.items())
        yield _CONTRADICTED, (_MARGIN * doubt / NORMAL_95) ** 2
        for entry, others in self._others:
            yield entry, (self._farthest(quantity, others) / NORMAL_95) ** 2

    def what_would_meet(self, tolerance: float, parts: Parts, quantity: Quantity, unit: float) -> str:
        """The tolerance and the result's unit are in radians."""
        return what_would_meet(tolerance, parts, lambda own: self._interval(own) * unit, quantity, self.solution)

    def _not_in_sigma0(self, own: Array, of_groups: Array) -> Real:
        """The share of the groups' variance that is still to count. The rest has raised sigma0, and so is in `own`."""
        adjusted = self.adjusted
        if not adjusted.scale:
            return 1.0
        within = scale_of(adjusted.sigma0_within_groups, adjusted.from_scatter)
        counted = own * (1 - (within / adjusted.scale) ** 2)
        return 1 - np.divide(counted, of_groups, out=np.ones_like(own), where=of_groups > counted.clip(0))

    def _farthest(self, quantity: Quantity, others: Sequence[Values]) -> Real:
        """How far the result lies under the other hypotheses, with a margin for their own errors."""
        solution = self.solution
        values = result_values(self.adjusted) if others else {}
        farthest: Real = 0.0
        for other in others:
            apart: Real = quantity.through_the_deflection(other) - quantity.through_the_deflection(values)
            for slot, factor in quantity.unknowns.items():
                if slot in solution.slots:
                    change = np.nan_to_num(other[slot.name] - values[slot.name])[slot.members]
                    apart = apart + factor * (change if slot.name == "clock" else wrap(change))
            farthest = np.maximum(farthest, np.abs(apart))
        return _MARGIN * farthest

    def _interval(self, parts: Parts) -> float:
        """Each part has its own factor: Student's for an error that is estimated from few residuals.

        That is exact where either part prevails. Unlike Welch and Satterthwaite's rule (JCGM 100, G.4), it never
        lets a further source shorten the interval.
        """
        observed = sum(variance for entry, variance in parts if entry.source == "observations")
        assumed = sum(variance for entry, variance in parts if entry.source != "observations")
        return math.sqrt(self.adjusted.factor_95**2 * observed + NORMAL_95**2 * assumed)

    def _worded(self, share: Contribution) -> Contribution:
        entry = share.assumption
        if entry.source in ("clock", "deflection", "position") and entry.source in self.adjusted.solved_sources:
            return share._replace(assumption=entry._replace(text=f"{entry.text} The stars then improved on that."))
        return share

    def _combined(self, parts: Parts, quantity: Quantity) -> ExpandedUncertainty:
        """A source with several parts gets the words of its largest."""
        variances: dict[Source, float] = {}
        largest: dict[Source, tuple[Assumption, float]] = {}
        for assumption, variance in parts:
            variances[assumption.source] = variances.get(assumption.source, 0.0) + variance
            if assumption.source not in largest or variance > largest[assumption.source][1]:
                largest[assumption.source] = assumption, variance
        total = sum(variances.values())
        shares = [
            Contribution(assumption, float(f"{math.sqrt(variances[assumption.source]):.9g}"))
            for assumption, _ in largest.values()
            if assumption.source == "observations" or variances[assumption.source] > _NEGLIGIBLE**2 * total
        ]
        shares.sort(key=lambda share: -share.sigma)  # rounded, so that equal ones keep their order on every machine
        interval = self._interval(parts)
        cure = self._easiest_cure(shares[0].assumption, parts, quantity, interval)
        cured_95 = self._interval(cure.parts) if cure else interval
        return ExpandedUncertainty(interval, list(map(self._worded, shares)), cure, cured_95, parts)

    def _easiest_cure(
        self, largest: Assumption, parts: Parts, quantity: Quantity, interval: float
    ) -> Improvement | None:
        """The first that is worth it, and does nearly as well as the best."""
        possible = list(cures(largest, parts, quantity, self.solution))
        intervals = [self._interval(cure.parts) for cure in possible]
        good_enough = min(_NEARLY * min(intervals), _WORTH_IT * interval)
        for cure, cured in zip(possible, intervals, strict=True):
            if cured <= good_enough:
                return cure
        return None


def _pointings(adjusted: Collocation) -> Assumption:
    """The errors that are new at each pointing."""
    solution = adjusted.alone
    count = len(np.unique(solution.equations.row))
    pointings = f"The {count} pointings" if count > 1 else "The one pointing"
    if solution.from_scatter or (adjusted.sigma0 or 0) > 1:
        text = f"{pointings}, by their scatter."
    elif solution.problem.budget_stated:
        text = f"{pointings}, by the instrument's stated errors."
    else:
        text = f"{pointings}, by the usual errors of such an instrument."
    return Assumption("observations", [], text, "Observe twice as many sets.", cure_leaves=DOUBLED)
