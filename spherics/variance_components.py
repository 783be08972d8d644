"""The sizes of errors that groups of equations share, as far as the residuals show them: variance components.

Few groups say little of their size, and the plain estimate is often zero. So each size has a weak prior with a long
tail, and what is used is its posterior (docs/model.md, "Sets, bursts and nights").

A size t is in units of the prior's scale, and is relative to the pointings' own error s, which is not known either.
Let the rows of R be the weighted residuals that each group's error would leave, and v the real ones. With the
eigenvalues λ of R·Rᵀ, and q the components of R·v along its eigenvectors,

    χ²(t) = χ²(0) - Σ t²·q² / (1 + t²·λ)        -2 ln likelihood = misfit(χ²(t)) + Σ ln(1 + t²·λ)
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from spherics.units import NORMAL_95, Array, Real

_SIZES = np.geomspace(0.03, 300, 41)
_FREEDOM = 2  # of the prior, which is half of Student's law
_PRIOR = _SIZES * (1 + _SIZES**2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2)  # the density, times each step's width
_PRIOR /= _PRIOR.sum()
_SWEEPS = 2
_TRIALS = 200
_NORMAL_LIMITS = np.linspace(0, 6, 301)
_NORMAL_WITHIN = np.array([math.erf(limit / math.sqrt(2)) for limit in _NORMAL_LIMITS])


class Residuals(NamedTuple):
    """What the likelihood needs of them."""

    chi2: float
    redundancy: int
    worth: float  # the number of residuals that the stated errors are trusted like
    overlaps: Array  # R·Rᵀ
    pulls: Array  # R·v


class Size(NamedTuple):
    """What is known of s·t: the values that it may have, and the probability of each."""

    values: Array
    probabilities: Array

    def upper_limit(self) -> float:
        """The value that it exceeds once in 40 times: the upper end of its 95% interval."""
        below = np.cumsum(self.probabilities) - self.probabilities / 2
        return math.exp(np.interp(0.975, below, np.log(self.values)))

    def as_a_standard_error(self) -> float:
        """That of the normal law which has the same 95% interval as an error of this uncertain size."""
        widths = np.geomspace(self.values.min(), 2 * self.values.max(), _TRIALS)
        within = np.interp(widths[:, None] / self.values, _NORMAL_LIMITS, _NORMAL_WITHIN) @ self.probabilities
        return math.exp(np.interp(0.95, within, np.log(widths))) / NORMAL_95


PRIOR = Size(_SIZES, _PRIOR)


class Component(NamedTuple):
    found: Size
    prediction: Size  # with no residuals, and the errors as stated
    evidence: float  # 2 ln of the odds that it is there, against its being zero


class Components(NamedTuple):
    each: list[Component]
    chi2: float  # that they leave
    gain: float  # by which they lessen -2 ln likelihood, with their priors counted


def misfit(chi2: Real, redundancy: int, worth: float) -> Real:
    """-2 ln of Student's likelihood, (ν + r)·ln(1 + χ²/ν), where the stated errors are trusted like ν residuals."""
    return (worth + redundancy) * np.log1p(chi2 / worth)


def _given_the_others(found: Residuals, own: Array, widths: Array) -> tuple[Residuals, float]:
    """What is left for one family of groups when the others have these sizes; and their Σ ln(1 + t²·λ)."""
    other = ~own & (widths > 0)
    across = found.overlaps[other][:, own]
    normal = found.overlaps[other][:, other] + np.diag(widths[other] ** -2.0)
    solved = np.linalg.solve(normal, np.column_stack([found.pulls[other], across]))
    left = found._replace(
        chi2=found.chi2 - found.pulls[other] @ solved[:, 0],
        overlaps=found.overlaps[own][:, own] - across.T @ solved[:, 1:],
        pulls=found.pulls[own] - across.T @ solved[:, 0],
    )
    return left, float(np.linalg.slogdet(normal).logabsdet + 2 * np.log(widths[other]).sum())


def _profile(found: Residuals, sizes: Array) -> tuple[Array, Array]:
    """χ² and Σ ln(1 + t²·λ), at each size of one family."""
    eigenvalues, eigenvectors = np.linalg.eigh(found.overlaps)
    spread = 1 + np.outer(sizes**2, eigenvalues.clip(0))
    chi2 = (found.chi2 - sizes**2 * ((found.pulls @ eigenvectors) ** 2 / spread).sum(axis=1)).clip(0)
    return chi2, np.log(spread).sum(axis=1)


def estimate(found: Residuals, family: Array, count: int) -> Components:
    """`family` numbers each group's. Each size is taken in turn, with the others at their typical ones.

    The coarsest family must come first. Where the residuals cannot tell two apart, it then gets the blame, which gives
    the wider interval.
    """
    widths = np.zeros(len(family))
    each = [Component(PRIOR, PRIOR, 0.0)] * count
    for_ignorance = np.zeros(count)  # what it costs that a size is not known
    chi2_left = found.chi2
    cost = without_any = float(misfit(found.chi2, found.redundancy, found.worth))
    for number in np.unique(family).tolist() * _SWEEPS:
        own = family == number
        left, log_determinant = _given_the_others(found, own, widths)
        chi2, log_spread = _profile(left, _SIZES)
        costs = misfit(chi2, found.redundancy, found.worth) + log_spread
        weights = _PRIOR * np.exp((costs.min() - costs) / 2)
        marginal = costs.min() - 2 * np.log(weights.sum())
        posterior = weights / weights.sum()
        unit_variance = (found.worth + chi2) / (found.worth + found.redundancy)  # s²
        evidence = misfit(max(left.chi2, 0), found.redundancy, found.worth) - marginal
        faultless = _PRIOR * np.exp((log_spread[0] - log_spread) / 2)
        size = Size(np.sqrt(unit_variance) * _SIZES, posterior)
        each[number] = Component(size, Size(_SIZES, faultless / faultless.sum()), float(evidence))

        typical = round(posterior @ np.arange(len(_SIZES)))
        widths[own] = _SIZES[typical]
        for_ignorance[number] = marginal - costs[typical]
        chi2_left = float(chi2[typical])
        cost = costs[typical] + log_determinant
    return Components(each, chi2_left, float(without_any - cost - for_ignorance.sum()))
