"""Linearised observation equations, with their errors and the correlations between them (docs/model.md, "Weights")."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reduction.method_declaration import UnknownName
from spherics.units import Array

HZ, ZENITH, DISTANCE = range(3)
KINDS = ("hz", "zenith", "distance")
SETS_OWN: dict[int, UnknownName] = {HZ: "zero", ZENITH: "almucantar"}  # the unknown that a set's readings share
_ALIKE = 0.03  # of a partial's largest value


@dataclass(frozen=True)
class Equations:
    """A row gives one equation for each of its readings that the method adjusts. Angles are radians of the reading."""

    row: Array
    kind: Array
    misclosure: Array  # observed less computed
    partials: dict[UnknownName, Array]  # of the computed reading
    own_variance: Array  # new in every equation
    timing: Array  # the signed effect of one standard error in the row's time
    shared_variance: Array  # common to the threads of one pointing
    star: Array  # the signed effects of one standard error in each coordinate of a star that returns: shape (n, 2)
    on_sky: Array  # what turns an angle of the reading into an arc on the sky
    azimuth: Array  # of the target
    zenith: Array
    seen_zenith: Array  # of the point that is aimed at, with refraction

    def _arrays(self) -> dict[str, Array]:
        return {name: value for name, value in vars(self).items() if name != "partials"}

    def take(self, index: Array) -> Equations:
        arrays = {name: value[index] for name, value in self._arrays().items()}
        return Equations(partials={name: value[index] for name, value in self.partials.items()}, **arrays)

    def partial(self, name: UnknownName) -> Array:
        """Zero if no equation holds this unknown."""
        return self.partials[name] if name in self.partials else np.zeros(len(self.row))

    @property
    def sigma(self) -> Array:
        return np.sqrt(self.own_variance + self.timing**2 + self.shared_variance)

    def are_like(self, other: Equations) -> bool:
        """Whether each error would do nearly the same to these readings as to those."""
        if self.partials.keys() != other.partials.keys() or len(self.row) != len(other.row):
            return False
        own, others = (np.array([one.sigma, *map(one.partial, self.partials)]) for one in (self, other))
        return bool((np.abs(own - others) <= _ALIKE * np.abs(own).max(axis=1, keepdims=True)).all())

    def _read_together(self, among: Array, rows: int) -> tuple[Array, Array]:
        """The hz equation and the zenith equation of each row that has both."""
        hz_of_row = np.full(rows, -1)
        hz_of_row[self.row[self.kind == HZ]] = np.flatnonzero(self.kind == HZ)
        zenith = np.flatnonzero((self.kind == ZENITH) & (hz_of_row[self.row] >= 0) & among)
        return hz_of_row[self.row[zenith]], zenith

    def whiten(self, matrix: Array, pointing: Array) -> Array:
        """Multiplies each row of `matrix`, which has a value for each equation, by a W with W·C·Wᵀ = I.

        C is the covariance of the equations, and `pointing` numbers each book row's transit. C is diagonal but for
        two kinds of block:

        - A row's hz and zenith distance share its time, so C₁₂ = timing₁·timing₂. Cholesky's step takes C₁₂/C₁₁
          times the first equation from the second, whose variance is then C₂₂ - C₁₂²/C₁₁.
        - The threads of a transit share a star's place, a level and a circle reading. Divided by their own errors,
          they have C = I + c·cᵀ, whose inverse square root is I - c·cᵀ / (q·(1 + q)), with q² = 1 + cᵀ·c.
        """
        transit = pointing[self.row] * len(KINDS) + self.kind
        has_threads = np.bincount(transit)[transit] > 1
        variance = self.own_variance + self.timing**2 + np.where(has_threads, 0, self.shared_variance)
        whitened = np.array(matrix, float)

        hz, zenith = self._read_together(~has_threads, len(pointing))
        share = self.timing[hz] * self.timing[zenith] / variance[hz]
        whitened[:, zenith] -= share * whitened[:, hz]
        variance[zenith] -= share**2 * variance[hz]
        whitened /= np.sqrt(variance)

        if has_threads.any():
            c = np.where(has_threads, np.sqrt(self.shared_variance / variance), 0.0)
            q = np.sqrt(1 + np.bincount(transit, c**2)[transit])
            taken = c / (q * (1 + q))
            for values in whitened:
                values -= taken * np.bincount(transit, c * values)[transit]
        return whitened


def joined(parts: Sequence[Equations]) -> Equations:
    names = {name for part in parts for name in part.partials}
    partials = {name: np.concatenate([part.partial(name) for part in parts]) for name in names}
    arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in parts[0]._arrays()}
    return Equations(partials=partials, **arrays)
