"""Linear least squares for unknowns that belong to nested groups of equations: rows in sets in nights.

One `Column` stands for a whole family of unknowns, such as every set's circle zero. Gram-Schmidt elimination runs
through the families from the finest to the global ones, all groups of a family at once. So no matrix grows with the
number of sets or nights, and the cost is linear in the number of equations.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from spherics.units import Array

_DEPENDENT = 1e-14  # share of a column's squared length below which only rounding is left


@dataclass(frozen=True)
class Column:
    """Partial derivatives, already divided by each equation's standard error."""

    values: Array
    group: Array | None = None  # which unknown of the family each equation belongs to; None if there is only one
    size: int = 1
    worst_sigma: float = np.inf  # an unknown fixed less well than this counts as not determined, and is held at zero
    prior: tuple[Array, Array] | None = None  # for each unknown, 1/sigma and the value of a direct observation of it


class LinearFit:
    """Solves columns·x = each right side. Every column's groups must lie within those of the columns after it."""

    def __init__(self, columns: list[Column], *right_sides: Array) -> None:
        self._count = count = len(right_sides[0])
        self._groups = [np.zeros(count, int) if c.group is None else c.group for c in columns]
        self._steps: list[Array] = []  # unit upper triangle, with the right sides at its end
        self._variances: list[Array] = []  # of each unknown with all later ones held fixed
        self._members: list[Array] = []  # one equation of each group
        self._inverse: dict[int, Array] = {}
        self.determined: list[Array] = []
        self.present: list[Array] = []
        work = np.array([*(c.values for c in columns), *right_sides], float)
        for k, column in enumerate(columns):
            if column.prior:
                work = np.hstack([work, self._observed(k, column, len(work), len(columns))])
        self._pivots = work
        leverage = np.zeros(work.shape[1])
        for k, (column, group) in enumerate(zip(columns, self._groups, strict=True)):
            pivot = work[k]
            rest = work[k + 1 :]
            length = np.bincount(group, pivot**2, column.size)
            original = np.bincount(group[:count], column.values**2, column.size)
            fixed = length > np.maximum(_DEPENDENT * original, column.worst_sigma**-2.0)
            variance = np.divide(1.0, length, out=np.zeros(column.size), where=fixed)
            if column.group is None:
                step = (rest @ pivot)[:, None] * variance
                rest -= step * pivot
            else:
                step = np.array([np.bincount(group, pivot * other, column.size) for other in rest]) * variance
                rest -= step[:, group] * pivot
            leverage += pivot**2 * variance[group]
            member = np.zeros(column.size, int)
            member[group[:count]] = np.arange(count)
            self._steps.append(step)
            self._variances.append(variance)
            self._members.append(member)
            self.determined.append(fixed)
            self.present.append(original > 0)
        self.residuals: Array = work[len(columns), :count]  # of the first right side
        self.all_residuals: Array = work[len(columns) :]  # of each right side, with those of the priors at the end
        self.chi2 = float(work[len(columns)] @ work[len(columns)])
        self.redundancy_numbers: Array = np.clip(1 - leverage[:count], 0, 1)
        self.redundancy = work.shape[1] - sum(int(fixed.sum()) for fixed in self.determined)

    def _observed(self, k: int, column: Column, height: int, side: int) -> Array:
        """Further equations, one for each of the column's unknowns that has a prior."""
        assert column.prior
        weight, value = column.prior
        groups, members = np.unique(self._groups[k][: self._count], return_index=True)
        groups, members = groups[weight[groups] > 0], members[weight[groups] > 0]
        self._groups = [np.append(group, group[members]) for group in self._groups]
        extra = np.zeros((height, len(groups)))
        extra[k] = weight[groups]
        extra[side] = (weight * value)[groups]
        return extra

    @property
    def log_determinant(self) -> float:
        """Of the normal matrix."""
        return -float(sum(np.log(variance[variance > 0]).sum() for variance in self._variances))

    def _parent(self, k: int, j: int) -> Array:
        """For each group of column k, the group of the later column j that holds it."""
        return self._groups[j][self._members[k]]

    def solution(self, side: int = 0) -> list[Array]:
        """For each column, the value of each of its unknowns."""
        count = len(self._steps)
        values: list[Array] = [np.empty(0)] * count
        for k in reversed(range(count)):
            values[k] = self._steps[k][count - k - 1 + side].copy()
            for j in range(k + 1, count):
                values[k] -= self._steps[k][j - k - 1] * values[j][self._parent(k, j)]
        return values

    def _inverse_row(self, k: int) -> Array:
        """Column k's unknowns as combinations of the independent eliminated ones: shape (groups, columns)."""
        count = len(self._steps)
        for i in reversed(range(k, count)):
            if i not in self._inverse:
                row = np.zeros((len(self._members[i]), count))
                row[:, i] = 1
                for j in range(i + 1, count):
                    row -= self._steps[i][j - i - 1][:, None] * self._inverse[j][self._parent(i, j)]
                self._inverse[i] = row
        return self._inverse[k]

    def covariance(self, k: int, j: int) -> Array:
        """Between the unknowns of two columns, for each group of the finer one."""
        k, j = min(k, j), max(k, j)
        product = self._inverse_row(k) * self._inverse_row(j)[self._parent(k, j)]
        return sum(
            (product[:, i] * self._variances[i][self._parent(k, i)] for i in range(j, len(self._steps))), np.zeros(1)
        )

    def sigma(self, k: int) -> Array:
        """Standard errors of column k's unknowns; infinite where not determined."""
        return np.where(self.determined[k], np.sqrt(self.covariance(k, k)), np.inf)

    def variance(self, factors: dict[int, float]) -> Array:
        """Of a sum of multiples of columns' unknowns, for each group of the finest of those columns."""
        k = min(factors)
        weights = self._weights(factors)
        later = range(k, len(self._steps))
        return sum((weights[:, i] ** 2 * self._variances[i][self._parent(k, i)] for i in later), np.zeros(1))

    def _weights(self, factors: dict[int, float]) -> Array:
        k = min(factors)
        return np.asarray(sum(f * self._inverse_row(j)[self._parent(k, j)] for j, f in factors.items()))

    def variance_from(self, factors: dict[int, float], effect: Array, owner: Array) -> Array:
        """What errors of size one add to `variance`, where the equations of one owner share one error.

        `effect` is what that error does to each weighted equation. Owners may cut across the nested groups.
        """
        extra = self._pivots.shape[1] - self._count
        return self._propagated(factors, np.pad(effect, (0, extra)), np.pad(owner, (0, extra)))

    def variance_from_priors(self, factors: dict[int, float]) -> Array:
        number = np.arange(self._pivots.shape[1])
        return self._propagated(factors, number >= self._count, number)

    def _propagated(self, factors: dict[int, float], effect: Array, owner: Array) -> Array:
        k = min(factors)
        weights = self._weights(factors)
        later = range(k, len(self._steps))
        gains = {i: self._pivots[i] * self._variances[i][self._groups[i]] * effect for i in later}
        if len(weights) == 1:
            return np.array([np.sum(np.bincount(owner, sum(weights[0, i] * gains[i] for i in later)) ** 2)])
        total = np.zeros(len(weights))
        for j in later:
            cell = np.unique(self._groups[j] * (owner.max() + 1) + owner, return_inverse=True)[1]
            summed = np.bincount(cell, gains[j])[cell]
            for i in range(k, j + 1):
                product = np.bincount(self._groups[i], gains[i] * summed, len(self._variances[i]))
                total += (1 + (i < j)) * weights[:, i] * weights[:, j] * product[self._parent(k, i)]
        return total

    def mimics(self, k: int, j: int) -> Array:
        """How much of column k's unknowns has the same effect as one unit of the later column j's."""
        return -self._inverse_row(k)[:, j]
