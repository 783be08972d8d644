"""Linear least squares for families of unknowns, such as every set's circle zero and every mark's azimuth.

Families whose groups are nested are eliminated each at once (`elimination.py`), and any other unknown by itself. Sets
and marks cut across each other, so only one of the two can be nested. The more numerous is, and so the cost is linear
in either.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spherics.elimination import Combination, Elimination, Nested
from spherics.units import Array

_WORTH_NESTING = 8  # unknowns that are saved their own columns


@dataclass(frozen=True)
class Column:
    """Partial derivatives, already divided by each equation's standard error.

    A family with `members` cuts across the nested ones. Each of those members is then numbered as a column of its own.
    """

    values: Array
    group: Array | None = None  # which unknown of the family each equation belongs to; None if there is only one
    size: int = 1
    worst_sigma: float = np.inf  # an unknown fixed less well than this counts as not determined, and is held at zero
    members: Array | None = None


class _Place(NamedTuple):
    """Where in the elimination a family's unknowns are. One that is in no equation may have column -1."""

    column: Array
    group: Array


def _lies_within(finer: Array, coarser: Array, size: int) -> bool:
    parent = np.zeros(size, int)
    parent[finer] = coarser
    return bool((parent[finer] == coarser).all())


class LinearFit:
    """Solves columns·x = each right side.

    The nested families come first, and the groups of each must lie within those of the next. Where unknowns cannot be
    told apart, the later is the one that is not determined.
    """

    def __init__(self, columns: list[Column], *right_sides: Array) -> None:
        count = len(columns[0].values)
        self._families = columns
        self._groups = [np.zeros(count, int) if column.group is None else column.group for column in columns]
        # Each numbered column's family, and its unknowns there.
        self._numbered: list[tuple[int, slice]] = []
        for f, column in enumerate(columns):
            parts = [slice(None)] if column.members is None else [slice(m, m + 1) for m in column.members.tolist()]
            self._numbered += [(f, part) for part in parts]

        matrix = np.array([*(column.values for column in columns), *right_sides], float)
        self._present = [
            np.bincount(group, c.values**2, c.size) > 0 for c, group in zip(columns, self._groups, strict=True)
        ]
        across = self._nested_across()
        if not (across and self._solved_across(matrix, across)):
            self._solve(matrix, [f for f, c in enumerate(columns) if c.group is not None and c.members is None])

        variances = self._of_each_family(self._elimination.variances)
        self.determined: list[Array] = [variances[f][part] > 0 for f, part in self._numbered]
        self.present: list[Array] = [self._present[f][part] for f, part in self._numbered]  # in any equation
        self.all_residuals: Array = self._elimination.residuals  # of each right side
        self.redundancy_numbers: Array = np.clip(1 - self._elimination.leverage, 0, 1)
        self.redundancy = count - sum(int(np.count_nonzero(own)) for own in variances)

    @property
    def residuals(self) -> Array:
        """Of the first right side."""
        return np.asarray(self.all_residuals[0])

    @cached_property
    def chi2(self) -> float:
        return float(self.residuals @ self.residuals)

    def _nested_across(self) -> list[int]:
        """The families to nest in place of the usual ones, if that leaves far fewer columns; or else none."""
        crossing = [f for f, column in enumerate(self._families) if column.members is not None]
        most = max(crossing, key=lambda f: self._present[f].sum(), default=None)
        if most is None or self._present[most].sum() <= _WORTH_NESTING:
            return []
        chain: list[int] = []
        for f in reversed(range(len(self._families))):
            column = self._families[f]
            coarser = self._groups[chain[0] if chain else most]
            if column.group is not None and _lies_within(self._groups[f], coarser, column.size):
                chain.insert(0, f)
        saved = sum(self._present[f].sum() for f in crossing if f in chain)
        added = sum(self._present[f].sum() for f in range(len(self._families)) if f not in (*chain, *crossing))
        return chain if saved > added + _WORTH_NESTING else []

    def _solved_across(self, matrix: Array, chain: list[int]) -> bool:
        """False if any is not determined: in this order, the wrong one of two unknowns would be blamed."""
        self._solve(matrix, chain)
        variances = self._of_each_family(self._elimination.variances)
        grouped = [f for f, column in enumerate(self._families) if column.group is not None]
        worst = min(self._families[f].worst_sigma for f in chain)
        return all(((variances[f] > 0) & (variances[f] < worst**2))[self._present[f]].all() for f in grouped)

    def _solve(self, matrix: Array, chain: list[int]) -> None:
        """Eliminates the families of the chain each at once, and then every other unknown by itself."""
        rows = [matrix[f] for f in chain]
        least = [self._families[f].worst_sigma ** -2.0 for f in chain]
        self._places = {
            f: _Place(np.full(self._families[f].size, k), np.arange(self._families[f].size))
            for k, f in enumerate(chain)
        }
        for f, column in enumerate(self._families):
            if f in chain:
                continue
            own = np.flatnonzero(self._present[f]) if column.group is not None else np.zeros(1, int)
            self._places[f] = _Place(np.full(column.size, -1), np.zeros(column.size, int))
            self._places[f].column[own] = len(rows) + np.arange(len(own))
            rows += [matrix[f]] if column.group is None else [matrix[f] * (self._groups[f] == m) for m in own.tolist()]
            least += [column.worst_sigma**-2.0] * len(own)
        nested = [Nested(self._groups[f], self._families[f].size) for f in chain]
        self._elimination = Elimination(np.array([*rows, *matrix[len(self._families) :]]), nested, least)

    def _of_each_family(self, of_each_column: list[Array]) -> list[Array]:
        """Rearranges what the elimination has for each of its unknowns. One that it does not have gets zero."""
        if not of_each_column:
            return [np.zeros(column.size) for column in self._families]
        starts = np.cumsum([0, *map(len, of_each_column)])
        joined = np.concatenate([*of_each_column, np.zeros_like(of_each_column[0][:1])])
        return [
            joined[starts[column] + group]
            for column, group in map(self._places.__getitem__, range(len(self._families)))
        ]

    @property
    def log_determinant(self) -> float:
        """Of the normal matrix."""
        return -float(sum(np.log(variance[variance > 0]).sum() for variance in self._elimination.variances))

    @cached_property
    def _values(self) -> list[Array]:
        return self._of_each_family(self._elimination.values)

    def solution(self, side: int = 0) -> list[Array]:
        """For each column, the value of each of its unknowns."""
        return [self._values[f][part, side] for f, part in self._numbered]

    def solutions(self, k: int) -> Array:
        """Column k's unknowns under every right side. Shape (unknowns, sides)."""
        f, part = self._numbered[k]
        return self._values[f][part]

    def _combination(self, k: int) -> Combination:
        f, part = self._numbered[k]
        column, group = (own[part] for own in self._places[f])
        weights, equation = self._elimination.combination(np.where(column < 0, column.max(), column), group)
        return Combination(weights * (column >= 0)[:, None], equation)

    def _aligned(self, finest: int, k: int) -> Combination:
        """Column k's unknowns, one for each unknown of a column that is as fine or finer."""
        own = self._combination(k)
        if k == finest or len(own.equation) == 1:
            return own
        f, _ = self._numbered[finest]
        parent = np.zeros(self._families[f].size, int)
        parent[self._groups[f]] = self._groups[self._numbered[k][0]]
        return Combination(own.weights[parent], own.equation[parent])

    def _sum(self, factors: dict[int, float]) -> Combination:
        """Of multiples of columns' unknowns, for each group of the finest of those columns."""
        parts = {k: self._aligned(min(factors), k) for k in factors}
        weights = np.asarray(sum(factor * parts[k].weights for k, factor in factors.items()))
        first_eliminated = min(factors, key=lambda k: self._places[self._numbered[k][0]].column.max())
        return Combination(weights, np.broadcast_to(parts[first_eliminated].equation, len(weights)))

    def variance(self, factors: dict[int, float]) -> Array:
        """Of a sum of multiples of columns' unknowns, for each group of the finest of those columns."""
        return self._elimination.variance(self._sum(factors))

    def sigma(self, k: int) -> Array:
        """Standard errors of column k's unknowns; infinite where not determined."""
        return np.where(self.determined[k], np.sqrt(self.variance({k: 1.0})), np.inf)

    def variance_from(self, factors: dict[int, float], effect: Array, owner: Array) -> Array:
        """What errors of size one add to `variance`, where the equations of one owner share one error.

        `effect` is what that error does to each weighted equation. Owners may cut across the nested groups.
        """
        return self._elimination.propagated(self._sum(factors), effect, owner)

    def mimics(self, k: int, j: int) -> Array:
        """How much of column k's unknowns has the same effect as one unit of the later column j's."""
        f, part = self._numbered[j]
        return np.asarray(-self._combination(k).weights[:, self._places[f].column[part].max()])
