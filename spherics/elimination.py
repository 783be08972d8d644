"""Gram-Schmidt elimination of unknowns that belong to nested groups of equations: rows in sets in nights.

One pivot stands for a whole family of unknowns, such as every set's circle zero. The elimination runs through the
families from the finest to the global ones, all groups of a family at once. So no matrix grows with the number of
groups, and the cost is linear in the number of equations.

The design matrix is factored as A = Q·U. The columns of Q, the pivots, are orthogonal, and U is a unit upper triangle
of the steps taken. With D the inverses of the pivots' squared lengths, the unknowns are x = U⁻¹·D·Qᵀ·b, and their
covariance is U⁻¹·D·U⁻ᵀ (docs/model.md, "The adjustment").
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from spherics.abandoned_work import checkpoint
from spherics.units import Array

_DEPENDENT = 1e-14  # share of a column's squared length below which only rounding is left


class Nested(NamedTuple):
    """A family's groups. Each lies within one group of every later family."""

    group: Array  # of each equation
    size: int


class Combination(NamedTuple):
    """Results, each as a sum of multiples of the independent eliminated unknowns."""

    weights: Array  # shape (results, columns)
    equation: Array  # one for each result, whose group in each family is the one that the result draws on


class Elimination:
    """`matrix` has a row for each nested family, then for each global unknown, and then for each right side.

    `least_squared_length` is, for each of those unknowns' rows, the one below which an unknown is held at zero.
    """

    def __init__(self, matrix: Array, nested: list[Nested], least_squared_length: list[float]) -> None:
        checkpoint()
        self._nested = nested
        self._count = len(least_squared_length)
        self._pivots = matrix  # which the elimination turns into the pivots and the residuals
        self._steps: list[Array] = []  # each column's row of U, with the right sides at the end
        self.variances: list[Array] = []  # D: of each unknown, with all later ones held fixed
        self.leverage = np.zeros(matrix.shape[1])
        self.squared_lengths = [self._sums(k, matrix[k] ** 2) for k in range(self._count)]  # at the start
        for k, least in enumerate(least_squared_length):
            self._eliminate(k, least)
        self.residuals: Array = matrix[self._count :]

    def _sums(self, k: int, values: Array) -> Array:
        if k >= len(self._nested):
            return np.array([values.sum()])
        return np.bincount(self._nested[k].group, values, self._nested[k].size)

    def _eliminate(self, k: int, least: float) -> None:
        """Takes from every later column and right side its projection on column k, group by group."""
        pivot = self._pivots[k]
        later = self._pivots[k + 1 :]
        squared_length = self._sums(k, pivot**2)
        is_determined = squared_length > np.maximum(_DEPENDENT * self.squared_lengths[k], least)
        variance = np.divide(1.0, squared_length, out=np.zeros(len(squared_length)), where=is_determined)
        if k < len(self._nested):
            group = self._nested[k].group
            step = np.array([self._sums(k, pivot * other) for other in later]).reshape(-1, len(variance)) * variance
            later -= step[:, group] * pivot
            self.leverage += pivot**2 * variance[group]
        else:
            step = (later @ pivot)[:, None] * variance
            later -= step * pivot
            self.leverage += pivot**2 * variance
        self._steps.append(step)
        self.variances.append(variance)

    @cached_property
    def _members(self) -> list[Array]:
        """For each nested family, one equation of each group."""
        found = []
        for group, size in self._nested:
            found.append(np.zeros(size, int))
            found[-1][group] = np.arange(len(group))
        return found

    def _parents(self, k: int, j: int) -> Array:
        """For each group of family k, the group of the later family j that holds it."""
        return np.asarray(self._nested[j].group[self._members[k]])

    def _back_substituted(self, right: list[Array]) -> list[Array]:
        """Solves U·x = right. Each column has an array of shape (groups, problems)."""
        first_global = len(self._nested)
        of_globals = np.zeros((self._count - first_global, right[0].shape[1]))
        found: dict[int, Array] = {}
        for k in reversed(range(self._count)):
            step = self._steps[k][: self._count - k - 1]
            later_nested = range(k + 1, first_global)
            found[k] = right[k] - step[len(later_nested) :].T @ of_globals[max(k + 1 - first_global, 0) :]
            for j in later_nested:
                found[k] -= step[j - k - 1][:, None] * found[j][self._parents(k, j)]
            if k >= first_global:
                of_globals[k - first_global] = found[k][0]
        return [found[k] for k in range(self._count)]

    @cached_property
    def values(self) -> list[Array]:
        """For each column, its unknowns under each right side. Shape (groups, sides)."""
        right = [step[self._count - k - 1 :].T for k, step in enumerate(self._steps)]
        return self._back_substituted(right) if right else []

    @cached_property
    def _inverse(self) -> list[Array]:
        """U⁻¹: each column's unknowns as combinations of the independent eliminated ones. Shape (groups, columns)."""
        identity = np.eye(self._count)
        return self._back_substituted([np.tile(identity[k], (len(own), 1)) for k, own in enumerate(self.variances)])

    def combination(self, columns: Array, groups: Array) -> Combination:
        """These unknowns, which are all of one nested family or all global."""
        k = int(columns[0])
        if k < len(self._nested):
            return Combination(self._inverse[k][groups], self._members[k][groups])
        return Combination(np.concatenate([self._inverse[j] for j in columns.tolist()]), np.zeros(len(columns), int))

    @cached_property
    def _global_variances(self) -> Array:
        return np.array([own[0] for own in self.variances[len(self._nested) :]])

    def _their_variances(self, results: Combination) -> Array:
        """D, in the shape of the weights."""
        nested = [self.variances[k][group[results.equation]] for k, (group, _) in enumerate(self._nested)]
        return np.column_stack([*nested, np.tile(self._global_variances, (len(results.equation), 1))])

    def variance(self, results: Combination) -> Array:
        return np.asarray((results.weights**2 * self._their_variances(results)).sum(axis=1))

    def propagated(self, results: Combination, effect: Array, owner: Array) -> Array:
        """For each result, the sum over the owners of the squared shift that each one's error gives to it."""
        factors = results.weights * self._their_variances(results)  # U⁻¹·D, which Qᵀ turns into each equation's gain
        first_global = len(self._nested)
        if len(factors) == 1:
            gain = factors[0, first_global:] @ self._pivots[first_global : self._count]
            for k, (group, _) in enumerate(self._nested):
                if factors[0, k]:
                    gain += factors[0, k] * self._pivots[k] * (group == group[results.equation[0]])
            return np.array([np.sum(np.bincount(owner, gain * effect) ** 2)])

        # With many results, the square is multiplied out, so that no table of results by owners is needed.
        used = np.flatnonzero(factors.any(axis=0)).tolist()
        groups = [*self._nested, *[Nested(np.zeros(len(effect), int), 1)] * (self._count - first_global)]
        total = np.zeros(len(factors))
        for j in used:
            _, cell = np.unique(groups[j].group * (owner.max() + 1) + owner, return_inverse=True)
            shift_of_j = np.bincount(cell, self._pivots[j] * effect)[cell]  # by the equation's owner, in its group
            for i in (i for i in used if i <= j):
                product = self._sums(i, self._pivots[i] * effect * shift_of_j)
                times = 1 if i == j else 2  # a cross term comes twice
                total += times * factors[:, i] * factors[:, j] * product[groups[i].group[results.equation]]
        return total
