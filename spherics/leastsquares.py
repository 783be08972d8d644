"""Linear least squares for unknowns that belong to nested groups of equations: rows in sets in nights.

One `Column` stands for a whole family of unknowns, such as every set's circle zero. Gram-Schmidt elimination runs
through the families from the finest to the global ones, all groups of a family at once. So no matrix grows with the
number of sets or nights, and the cost is linear in the number of equations.

The design matrix is factored as A = Q·U. The columns of Q, the pivots, are orthogonal, and U is a unit upper triangle
of the steps taken. With D the inverses of the pivots' squared lengths, the unknowns are x = U⁻¹·D·Qᵀ·b, and their
covariance is U⁻¹·D·U⁻ᵀ (docs/model.md, "The adjustment").
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spherics.units import Array

_DEPENDENT = 1e-14  # share of a column's squared length below which only rounding is left


class Prior(NamedTuple):
    """A direct observation of each unknown of a family."""

    weight: Array  # one over its standard error; zero where there is none
    value: Array


@dataclass(frozen=True)
class Column:
    """Partial derivatives, already divided by each equation's standard error."""

    values: Array
    group: Array | None = None  # which unknown of the family each equation belongs to; None if there is only one
    size: int = 1
    worst_sigma: float = np.inf  # an unknown fixed less well than this counts as not determined, and is held at zero
    prior: Prior | None = None


class LinearFit:
    """Solves columns·x = each right side. Every column's groups must lie within those of the columns after it."""

    def __init__(self, columns: list[Column], *right_sides: Array) -> None:
        self._count = len(right_sides[0])  # of the equations, without the priors
        self._groups = [np.zeros(self._count, int) if column.group is None else column.group for column in columns]

        # Each of these has an entry for each column.
        self._steps: list[Array] = []  # its row of U, with the right sides at the end
        self._variances: list[Array] = []  # D: of each unknown, with all later ones held fixed
        self._members: list[Array] = []  # one equation of each group
        self._inverse: dict[int, Array] = {}  # its row of U⁻¹, once that is needed
        self.determined: list[Array] = []
        self.present: list[Array] = []  # whether any equation holds the unknown

        # The columns and then the right sides, each as a row. Elimination turns them into the pivots and the residuals.
        self._pivots = np.array([*(column.values for column in columns), *right_sides], float)
        first_side = len(columns)
        for k, column in enumerate(columns):
            if column.prior:
                self._add_prior(k, column.prior, first_side)
        equations = self._pivots.shape[1]
        leverage = np.zeros(equations)
        for k, column in enumerate(columns):
            self._eliminate(k, column)
            leverage += self._pivots[k] ** 2 * self._variances[k][self._groups[k]]

        self.all_residuals: Array = self._pivots[first_side:]  # of each right side, with those of the priors at the end
        self.residuals: Array = self.all_residuals[0, : self._count]
        self.chi2 = float(self.all_residuals[0] @ self.all_residuals[0])
        self.redundancy_numbers: Array = np.clip(1 - leverage[: self._count], 0, 1)
        self.redundancy = equations - sum(int(fixed.sum()) for fixed in self.determined)

    def _add_prior(self, k: int, prior: Prior, first_side: int) -> None:
        """Adds an equation for each of column k's unknowns that has a prior."""
        unknowns, members = np.unique(self._groups[k][: self._count], return_index=True)
        has_prior = prior.weight[unknowns] > 0
        unknowns = unknowns[has_prior]
        self._groups = [np.append(group, group[members[has_prior]]) for group in self._groups]
        extra = np.zeros((len(self._pivots), len(unknowns)))
        extra[k] = prior.weight[unknowns]
        extra[first_side] = (prior.weight * prior.value)[unknowns]
        self._pivots = np.hstack([self._pivots, extra])

    def _eliminate(self, k: int, column: Column) -> None:
        """Takes from every later column and right side its projection on column k, group by group."""
        pivot = self._pivots[k]
        later = self._pivots[k + 1 :]
        group = self._groups[k]
        real_group = group[: self._count]

        squared_length = np.bincount(group, pivot**2, column.size)
        at_the_start = np.bincount(real_group, column.values**2, column.size)
        is_determined = squared_length > np.maximum(_DEPENDENT * at_the_start, column.worst_sigma**-2.0)
        variance = np.divide(1.0, squared_length, out=np.zeros(column.size), where=is_determined)

        if column.group is None:
            step = (later @ pivot)[:, None] * variance
            later -= step * pivot
        else:
            step = np.array([np.bincount(group, pivot * other, column.size) for other in later]) * variance
            later -= step[:, group] * pivot

        member = np.zeros(column.size, int)
        member[real_group] = np.arange(self._count)
        self._steps.append(step)
        self._variances.append(variance)
        self._members.append(member)
        self.determined.append(is_determined)
        self.present.append(at_the_start > 0)

    @property
    def log_determinant(self) -> float:
        """Of the normal matrix."""
        return -float(sum(np.log(variance[variance > 0]).sum() for variance in self._variances))

    def _parent(self, k: int, j: int) -> Array:
        """For each group of column k, the group of the later column j that holds it."""
        return self._groups[j][self._members[k]]

    def _step(self, k: int, j: int) -> Array:
        """U[k, j], for each group of column k. The right sides are numbered on from the last column."""
        return self._steps[k][j - k - 1]

    def _variance_above(self, k: int, j: int) -> Array:
        """D of the later column j, for each group of column k."""
        return self._variances[j][self._parent(k, j)]

    def solution(self, side: int = 0) -> list[Array]:
        """For each column, the value of each of its unknowns, by back substitution."""
        count = len(self._steps)
        values: dict[int, Array] = {}
        for k in reversed(range(count)):
            values[k] = self._step(k, count + side).copy()
            for j in range(k + 1, count):
                values[k] -= self._step(k, j) * values[j][self._parent(k, j)]
        return [values[k] for k in range(count)]

    def _inverse_row(self, k: int) -> Array:
        """U⁻¹[k]: column k's unknowns as combinations of the independent eliminated ones. Shape (groups, columns)."""
        count = len(self._steps)
        for i in reversed(range(k, count)):
            if i not in self._inverse:
                row = np.zeros((len(self._members[i]), count))
                row[:, i] = 1
                for j in range(i + 1, count):
                    row -= self._step(i, j)[:, None] * self._inverse[j][self._parent(i, j)]
                self._inverse[i] = row
        return self._inverse[k]

    def covariance(self, k: int, j: int) -> Array:
        """Between the unknowns of two columns, for each group of the finer one."""
        finer, coarser = sorted((k, j))
        product = self._inverse_row(finer) * self._inverse_row(coarser)[self._parent(finer, coarser)]
        terms = (product[:, i] * self._variance_above(finer, i) for i in range(coarser, len(self._steps)))
        return sum(terms, np.zeros(1))

    def sigma(self, k: int) -> Array:
        """Standard errors of column k's unknowns; infinite where not determined."""
        return np.where(self.determined[k], np.sqrt(self.covariance(k, k)), np.inf)

    def variance(self, factors: dict[int, float]) -> Array:
        """Of a sum of multiples of columns' unknowns, for each group of the finest of those columns."""
        finest = min(factors)
        weights = self._weights(factors)
        terms = (weights[:, i] ** 2 * self._variance_above(finest, i) for i in range(finest, len(self._steps)))
        return sum(terms, np.zeros(1))

    def _weights(self, factors: dict[int, float]) -> Array:
        """That sum as a combination of the independent eliminated unknowns."""
        finest = min(factors)
        terms = (factor * self._inverse_row(j)[self._parent(finest, j)] for j, factor in factors.items())
        return np.asarray(sum(terms))

    def variance_from(self, factors: dict[int, float], effect: Array, owner: Array) -> Array:
        """What errors of size one add to `variance`, where the equations of one owner share one error.

        `effect` is what that error does to each weighted equation. Owners may cut across the nested groups.
        """
        extra = self._pivots.shape[1] - self._count
        return self._propagated(factors, np.pad(effect, (0, extra)), np.pad(owner, (0, extra)))

    def variance_from_priors(self, factors: dict[int, float]) -> Array:
        """The part of `variance` that the priors' own errors cause."""
        equation = np.arange(self._pivots.shape[1])
        is_prior = equation >= self._count
        return self._propagated(factors, effect=is_prior.astype(float), owner=equation)

    def _propagated(self, factors: dict[int, float], effect: Array, owner: Array) -> Array:
        """The sum over the owners of the squared shift that each one's error gives to the result."""
        finest = min(factors)
        weights = self._weights(factors)
        later = range(finest, len(self._steps))
        # D·Qᵀ·effect: how far each equation's error moves the eliminated unknown of its group.
        gains = {i: self._pivots[i] * self._variances[i][self._groups[i]] * effect for i in later}
        if len(weights) == 1:
            shifts = np.bincount(owner, sum(weights[0, i] * gains[i] for i in later))
            return np.array([np.sum(shifts**2)])

        # With many results, the square is multiplied out, so that no table of results by owners is needed.
        total = np.zeros(len(weights))
        for j in later:
            _, cell = np.unique(self._groups[j] * (owner.max() + 1) + owner, return_inverse=True)
            shift_of_j = np.bincount(cell, gains[j])[cell]  # by the equation's owner, in the equation's group
            for i in range(finest, j + 1):
                product = np.bincount(self._groups[i], gains[i] * shift_of_j, len(self._variances[i]))
                times = 1 if i == j else 2  # a cross term comes twice
                total += times * weights[:, i] * weights[:, j] * product[self._parent(finest, i)]
        return total

    def mimics(self, k: int, j: int) -> Array:
        """How much of column k's unknowns has the same effect as one unit of the later column j's."""
        return -self._inverse_row(k)[:, j]
