"""Carries each source's standard error to a result by its sensitivity (JCGM 100, equation 10).

A change in the readings reaches a result through the adjustment itself, so no source needs a formula for each method
(docs/model.md, "The budget").
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reduction.adjustment.model import station_of
from reduction.adjustment.problem import Slot, Values
from reduction.adjustment.solution import Solution
from reduction.budget.assumptions import assumptions
from reduction.budget.given import Sensitivities
from reduction.budget.mixed_model import MixedModel
from reduction.budget.rounding import roundings
from reduction.budget.sources import Assumption, Effect, Shift, Source
from reduction.budget.station import rounded_deflection
from spherics.units import ARCSEC, NORMAL_95, Array, Real, wrap
from spherics.variance_components import Component

_MARGIN = 1.1  # on another explanation's distance, for its own error
_DISAGREEMENT = Assumption(
    "disagreement", [], "The readings can be explained in more than one way.", "Find the fault, or observe another set."
)
_NO_CLOCK = Assumption(
    "clock", [], "The book names none, so it may be on a zone's time.", "Name the clock, even if it is utc.", "clock"
)
_CLOCK = 0  # its place among the assumptions
_NEGLIGIBLE = 0.02  # of a result's whole standard error: such a source adds 0.02% to it, and is not listed


@dataclass(frozen=True)
class Quantity:
    """A result, as a sum of multiples of unknowns and of the coordinates of the station's three places."""

    unknowns: dict[Slot, float]
    per_astronomic: Shift = field(default=Shift())
    per_geodetic: Shift = field(default=Shift())
    per_grid: Shift = field(default=Shift())
    is_on_the_map: bool = False


class Share(NamedTuple):
    assumption: Assumption
    sigma: float


class Whole(NamedTuple):
    """In the result's own unit: radians, or seconds for a clock."""

    interval_95: float
    shares: list[Share]  # largest first

    @property
    def sigma(self) -> float:
        """The combined standard error."""
        return math.hypot(*(share.sigma for share in self.shares))


class Propagation:
    """The budget of any result of one solution.

    `not_ruled_out` are the values under other explanations of the book, and `in_other_zones` those on other clocks.
    Each interval must hold them too. `clock_checked` is for a night that is only planned.
    """

    def __init__(
        self,
        solution: Solution,
        not_ruled_out: Sequence[Values] = (),
        in_other_zones: Sequence[Values] = (),
        clock_checked: bool = False,
    ) -> None:
        self.solution = solution
        self._others = [(_DISAGREEMENT, not_ruled_out), (_NO_CLOCK, in_other_zones)]
        self._observations = observations(solution)
        collocation = MixedModel(solution)
        self._fit = collocation.fit_of(solution)
        self._assumptions = [
            *assumptions(solution, clock_checked),
            rounded_deflection(solution),
            *roundings(Sensitivities(solution)),
            *map(self._as_estimated, collocation.groups, self._fit.groups.each),
        ]
        self._groups = slice(-len(collocation.groups), None)  # their place among the assumptions
        self._effects = [(number, effect) for number, own in enumerate(self._assumptions) for effect in own.effects]
        changing = [k for k, (_, effect) in enumerate(self._effects) if effect.change.any() and effect.owner is None]
        self._weighted = {  # the effects that many owners have, each independently
            k: (solution.equations.whiten(effect.change[None], solution.problem.obs.pointing)[0], effect.owner)
            for k, (_, effect) in enumerate(self._effects)
            if effect.change.any() and effect.owner is not None
        }
        self._moved: dict[int, list[Array]] = {}  # for each effect, what it does to each column's unknowns
        if changing:
            fit = solution.response(*(self._effects[k][1].change for k in changing))
            self._moved = {k: fit.solution(side) for side, k in enumerate(changing)}

    def whole(self, quantity: Quantity) -> Whole:
        return self.each(quantity)[0]

    def each(self, quantity: Quantity) -> list[Whole]:
        """One for each member of a family of unknowns, such as the nights' clock corrections."""
        solution = self.solution
        factors = solution.by_column(quantity.unknowns)
        stated_clock = solution.fit.variance_from_priors(factors) if solution.solved("lag") else 0.0
        own = np.maximum(solution.variance(factors) - stated_clock, 0)
        variances = [np.zeros_like(own) for _ in self._assumptions]
        variances[_CLOCK] += stated_clock
        for k, (number, effect) in enumerate(self._effects):
            if k in self._weighted:
                variances[number] += solution.fit.variance_from(factors, *self._weighted[k])
            through_readings: Real = 0.0
            if k in self._moved:
                through_readings = sum(factor * self._moved[k][column] for column, factor in factors.items())
            variances[number] += (through_readings - _directly(quantity, effect)) ** 2
        variances[self._groups] = self._counted_once(own, variances[self._groups])
        parts = [(self._observations, own), *zip(self._assumptions, variances, strict=True)]
        for assumption, others in self._others:
            parts.append((assumption, np.zeros_like(own) + (self._farthest(quantity, others) / NORMAL_95) ** 2))
        return [self._combined([(assumption, variance[i]) for assumption, variance in parts]) for i in range(len(own))]

    def _as_estimated(self, assumption: Assumption, size: Component) -> Assumption:
        """Like sigma0, it may widen what stated errors foresee, but not narrow it."""
        scale = size.found.as_a_standard_error()
        if not self.solution.from_scatter:
            scale = max(scale, size.foreseen.as_a_standard_error())
        return assumption._replace(effects=[own._replace(change=own.change * scale) for own in assumption.effects])

    def _counted_once(self, own: Array, of_groups: list[Array]) -> list[Array]:
        """What the groups share has also raised sigma0, and with it the observations' `own` variance."""
        solution = self.solution
        if not solution.scale or not self._fit.chi2:
            return of_groups
        within = (solution.sigma0 or 0) ** 2 * self._fit.groups.chi2 / self._fit.chi2
        if not solution.from_scatter or solution.freedom:
            within = max(within, 1.0)
        counted = own * (1 - within / solution.scale**2)
        whole = np.sum(of_groups, axis=0)
        left = 1 - np.divide(counted, whole, out=np.ones_like(whole), where=whole > counted.clip(0))
        return [variance * left for variance in of_groups]

    def _farthest(self, quantity: Quantity, others: Sequence[Values]) -> Real:
        """How far the result lies under the other explanations, with a margin for their own errors."""
        solution = self.solution
        station = station_of(solution.problem, solution.values)
        values: Values = {**solution.values, "latitude": np.array([station.lat]), "longitude": np.array([station.lon])}
        farthest: Real = 0.0
        for other in others:
            apart: Real = 0.0
            for slot, factor in quantity.unknowns.items():
                if slot in solution.slots:
                    change = np.nan_to_num(other[slot.name] - values[slot.name])[slot.members]
                    apart = apart + factor * (change if slot.name == "clock" else wrap(change))
            farthest = np.maximum(farthest, np.abs(apart))
        return _MARGIN * farthest

    def _combined(self, parts: list[tuple[Assumption, float]]) -> Whole:
        """Each part has its own factor: Student's for an error that is estimated from few residuals.

        That is exact where either part prevails. Unlike Welch and Satterthwaite's rule (JCGM 100, G.4), it never
        lets a further source shorten the interval. A source with several parts gets the words of its largest.
        """
        variances: dict[Source, float] = {}
        largest: dict[Source, tuple[Assumption, float]] = {}
        for assumption, variance in parts:
            variances[assumption.source] = variances.get(assumption.source, 0.0) + variance
            if assumption.source not in largest or variance > largest[assumption.source][1]:
                largest[assumption.source] = assumption, variance
        total = sum(variances.values())
        assumed = total - variances["observations"]
        interval = math.sqrt(self.solution.factor_95**2 * variances["observations"] + NORMAL_95**2 * max(assumed, 0))
        shares = [
            Share(assumption, float(f"{math.sqrt(variances[assumption.source]):.9g}"))
            for assumption, _ in largest.values()
            if assumption.source == "observations" or variances[assumption.source] > _NEGLIGIBLE**2 * total
        ]
        shares.sort(key=lambda share: -share.sigma)  # rounded, so that equal ones keep their order on every machine
        return Whole(interval, shares)


def _directly(quantity: Quantity, effect: Effect) -> float:
    """How much greater the true result is, because the station's true places are not the assumed ones."""
    pairs = (
        (quantity.per_astronomic, effect.astronomic),
        (quantity.per_geodetic, effect.geodetic),
        (quantity.per_grid, effect.on_grid),
    )
    moved_arcsec = sum(per.north * shift.north + per.east * shift.east for per, shift in pairs)
    return (moved_arcsec + quantity.is_on_the_map * effect.map_turn_arcsec) * ARCSEC


def observations(solution: Solution) -> Assumption:
    """The errors that are new at each pointing, and those of the stars' places. The adjustment carries them."""
    count = len(np.unique(solution.equations.row))
    pointings = f"The {count} pointings" if count > 1 else "The one pointing"
    if solution.from_scatter or (solution.sigma0 or 0) > 1:
        text = f"{pointings}, by their scatter."
    elif solution.problem.budget_stated:
        text = f"{pointings}, by the instrument's stated errors."
    else:
        text = f"{pointings}, by the usual errors of such an instrument."
    return Assumption("observations", [], text, "Observe more sets.")
