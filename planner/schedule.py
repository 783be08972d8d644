"""Choosing the sets that minimise the error of the position, and proving how near the best they come.

A programme's normal matrix M is the sum of its sets'. The aim is the least tr(L·M⁻¹), where L picks out latitude and
longitude·cos φ, or the one of them that is sought. For any trial matrix N, let G = N⁻¹·L·N⁻¹.
Then by Cauchy and Schwarz every programme has

    tr(L·M⁻¹) ≥ tr(L·N⁻¹)² / tr(G·M),

and weighted interval scheduling finds the greatest tr(G·M) exactly. So each trial gives a lower bound, and a programme.
The matrices take each star's error as new in each set, so the bound is proved for programmes in which no star returns.
The next trial is the best blend of the programmes so far. The answer is spliced together from them.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spherics.units import Array

MARGIN_S = 0.5  # kept between sets, because candidates' times are not yet exact; the bound gives it back twice
_CONVERGED = 1e-3
_MOST_TRIALS = 30
_WORTH_VARYING = 0.004
_MOST_VARIED = 3
Judge = Callable[[Array], float]  # the standard error of these picks


@dataclass(frozen=True)
class Candidates:
    """Possible sets, in order of their ends."""

    start_s: Array
    end_s: Array
    kind: Array  # which plane
    normal: Array  # shape (faces, sets, unknowns, unknowns), in 1/arcsec²; latitude and longitude come first
    stars: Array | None = None  # shape (sets, most stars in one): which each set uses, padded with -1
    sought: int = 2  # how many of the unknowns count

    def take(self, index: Array | slice) -> Candidates:
        stars = None if self.stars is None else self.stars[index]
        return Candidates(
            self.start_s[index], self.end_s[index], self.kind[index], self.normal[:, index], stars, self.sought
        )


class Order(NamedTuple):
    """The order that sets must keep. A set leads to each state from `source`, in `face`; -1 if its kind cannot."""

    source: Array  # shape (states, kinds); a programme begins and ends in state 0
    face: Array
    series: int  # sets from state 0 to state 0


ANY_ORDER = Order(np.zeros((1, 1), int), np.zeros((1, 1), int), 1)


def _series_order() -> Order:
    """Two sets in each of two planes, first in one face and then in the other. A state counts each plane's sets."""
    source = np.full((8, 2), -1)
    face = np.zeros((8, 2), int)
    for counts in itertools.product(range(3), repeat=2):
        for plane in (plane for plane in range(2) if counts[plane] < 2):
            state = 3 * counts[0] + counts[1]
            after = (state + (3, 1)[plane]) % 8
            source[after, plane] = state
            face[after, plane] = counts[plane]
    return Order(source, face, 4)


SERIES = _series_order()


class Choice(NamedTuple):
    picks: Array  # shape (2, sets): face and index of each
    sigma_arcsec: float
    bound_arcsec: float


def variance(normal: Array, sought: int = 2) -> Array:
    """tr(L·N⁻¹) for a stack of matrices; huge for a singular one."""
    size = 1 + np.trace(normal[..., :sought, :sought], axis1=-2, axis2=-1)
    inverse = np.linalg.inv(normal + 1e-12 * size[..., None, None] * np.eye(normal.shape[-1]))
    return np.abs(np.trace(inverse[..., :sought, :sought], axis1=-2, axis2=-1))


class _Scheduler:
    def __init__(self, candidates: Candidates, order: Order, turn_s: float) -> None:
        self.candidates = candidates
        self.order = order
        self.before = np.searchsorted(candidates.end_s, candidates.start_s - turn_s, "right")
        # Blocks of candidates of which none can follow another, so that each block is one vector step.
        reach = np.maximum.accumulate(self.before)
        self.edges = [0]
        while self.edges[-1] < len(reach):
            self.edges.append(max(int(np.searchsorted(reach, self.edges[-1], "right")), self.edges[-1] + 1))

    def best(self, gradient: Array) -> Array:
        """The picks with the greatest sum of tr(gradient·normal)."""
        c = self.candidates
        (source, face, _) = self.order
        gain = c.normal.reshape(*c.normal.shape[:2], -1) @ gradient.ravel()
        total = np.full((len(source) + 1, len(c.kind) + 1), -np.inf)  # by state, from the first i; row -1 stays -inf
        total[0, 0] = 0
        for low, high in itertools.pairwise(self.edges):
            kind = c.kind[low:high]
            reached = total[source[:, kind], self.before[low:high]] + gain[face[:, kind], np.arange(low, high)]
            reached[:, 0] = np.maximum(reached[:, 0], total[:-1, low])
            total[:-1, low + 1 : high + 1] = np.maximum.accumulate(reached, axis=1)
        picks = []
        state = 0
        count = len(c.kind)
        while (i := int(np.searchsorted(total[state, : count + 1], total[state, count])) - 1) >= 0:
            picks.append((face[state, c.kind[i]], i))
            state = source[state, c.kind[i]]
            count = self.before[i]
        return np.array(picks[::-1], int).reshape(-1, 2).T


def _gradient(normal: Array, sought: int) -> Array:
    columns = np.linalg.inv(normal + 1e-9 * (1 + np.trace(normal)) * np.eye(len(normal)))[:, :sought]
    return np.asarray(columns @ columns.T)


def _blend(normals: Array, weights: Array, sought: int) -> Array:
    """Better weights for the programmes' matrices, by shifting weight from the worst in use to the best."""
    weights = weights.copy()
    for _ in range(25):
        trial = np.tensordot(weights, normals, 1)
        worth = np.tensordot(normals, _gradient(trial, sought), 2)
        best = worth.argmax()
        worst = np.where(weights > 0, worth, np.inf).argmin()
        if worth[best] - worth[worst] < 2e-4 * worth[best]:
            break
        steps = weights[worst] * 0.9 ** np.arange(100)
        step = steps[variance(trial + steps[:, None, None] * (normals[best] - normals[worst]), sought).argmin()]
        weights[best], weights[worst] = weights[best] + step, weights[worst] - step
    return weights


def optimise(candidates: Candidates, order: Order, turn_s: float, known: Array) -> Choice | None:
    """The best programme found, given the normal matrix `known` of what is already observed. None if there is none."""
    if not len(candidates.kind):
        return None
    scheduler = _Scheduler(candidates, order, turn_s + MARGIN_S)
    n = candidates.sought

    def normal(picks: Array) -> Array:
        return np.asarray(known + candidates.normal[picks[0], picks[1]].sum(axis=0))

    def bound(trial: Array, picks: Array) -> float:
        gradient = _gradient(trial, n)  # the inequality holds exactly for the slightly stiffened matrix that it inverts
        reach = np.trace(np.linalg.inv(trial + 1e-9 * (1 + np.trace(trial)) * np.eye(len(trial)))[:n, :n])
        return float(reach**2 / np.sum(gradient * normal(picks)))

    found = [scheduler.best(_gradient(np.eye(len(known)), n))]
    if not found[0].size:
        return None
    weights = np.ones(1)
    proof = (0.0, known)
    for _ in range(_MOST_TRIALS):
        trial = np.tensordot(weights, np.array([normal(picks) for picks in found]), 1)
        found.append(scheduler.best(_gradient(trial, n)))
        proof = max(proof, (bound(trial, found[-1]), trial), key=lambda entry: entry[0])
        if proof[0] > (1 - _CONVERGED) * variance(trial, n):
            break
        weights = _blend(np.array([normal(picks) for picks in found]), np.append(weights, 0), n)
    best = min(found, key=lambda picks: float(variance(normal(picks), n)))
    for _ in range(6):
        before = variance(normal(best), n)
        for other in [*found[-8:], scheduler.best(_gradient(normal(best), n))]:
            best = _splice(candidates, order.series, turn_s + MARGIN_S, known, best, other)
        best = _swap(candidates, turn_s + MARGIN_S, known, best)
        if variance(normal(best), n) > (1 - 1e-4) * before:
            break
    loosest = _Scheduler(candidates, order, turn_s - MARGIN_S).best(_gradient(proof[1], n))
    return Choice(best, float(np.sqrt(variance(normal(best), n))), float(np.sqrt(bound(proof[1], loosest))))


def _splice(c: Candidates, series: int, turn_s: float, known: Array, own: Array, other: Array) -> Array:
    """`own` with whichever stretch of whole series from `other` helps most."""

    def running(picks: Array) -> tuple[Array, Array, Array]:
        sums = np.concatenate([known[None] * 0, np.cumsum(c.normal[picks[0], picks[1]], axis=0)])
        return c.start_s[picks[1, ::series]], c.end_s[picks[1, series - 1 :: series]], sums[::series]

    (own_start, own_end, own_sum) = running(own)
    (start, end, other_sum) = running(other)
    first, last = np.triu_indices(len(start))
    head = np.searchsorted(own_end, start - turn_s, "right")[first]
    tail = np.searchsorted(own_start, end + turn_s)[last]
    totals = known + own_sum[head] + other_sum[last + 1] - other_sum[first] + own_sum[-1] - own_sum[tail]
    k = int(variance(totals, c.sought).argmin())
    if variance(totals[k], c.sought) >= variance(known + own_sum[-1], c.sought):
        return own
    stretch = other[:, first[k] * series : (last[k] + 1) * series]
    return np.hstack([own[:, : head[k] * series], stretch, own[:, tail[k] * series :]])


def _swap(c: Candidates, turn_s: float, known: Array, picks: Array) -> Array:
    """Each set in turn, replaced by the best of its kind that fits between its neighbours."""
    picks = picks.copy()
    faces, index = picks
    total = known + c.normal[faces, index].sum(axis=0)
    for k in range(len(index)):
        earliest = c.end_s[index[k - 1]] + turn_s if k else -np.inf
        latest = c.start_s[index[k + 1]] - turn_s if k + 1 < len(index) else np.inf
        slot = np.arange(*np.searchsorted(c.end_s, [earliest, latest]))
        slot = np.append(slot[(c.start_s[slot] >= earliest) & (c.kind[slot] == c.kind[index[k]])], index[k])
        totals = total - c.normal[faces[k], index[k]] + c.normal[faces[k], slot]
        best = variance(totals, c.sought).argmin()
        index[k] = slot[best]
        total = totals[best]
    return picks


def _varied(c: Candidates, order: Order, turn_s: float, known: Array, judge: Judge) -> Choice | None:
    """The optimum, or a programme with fewer returning stars if `judge`, which knows what they cost, prefers that."""
    choice = optimise(c, order, turn_s, known)
    if choice is None or c.stars is None:
        return choice
    best = choice._replace(sigma_arcsec=judge(choice.picks))
    picks = choice.picks
    allowed = np.ones(len(c.kind), bool)
    for _ in range(_MOST_VARIED):
        if best.sigma_arcsec < choice.sigma_arcsec * (1 + _WORTH_VARYING):
            break
        used = c.stars[picks[1]]
        stars, first, count = np.unique(used, return_index=True, return_counts=True)
        returning = (count > 1) & (stars >= 0)
        for star, home in zip(stars[returning], picks[1, first[returning] // used.shape[1]], strict=True):
            allowed &= ~(c.stars == star).any(axis=1) | (np.abs(c.end_s - c.end_s[home]) < turn_s)
        index = np.flatnonzero(allowed)
        trial = optimise(c.take(index), order, turn_s, known) if returning.any() else None
        if trial is None:
            break
        picks = np.array([trial.picks[0], index[trial.picks[1]]])
        best = min(best, Choice(picks, judge(picks), choice.bound_arcsec), key=lambda one: one.sigma_arcsec)
    return best


def shortest(
    candidates: Candidates, order: Order, turn_s: float, known: Array, target_arcsec: float | None, judge: Judge
) -> Choice | None:
    """The programme that meets the target soonest; or, with none or one out of reach, the best of all."""
    choice = _varied(candidates, order, turn_s, known, judge)
    if choice is None or target_arcsec is None or choice.sigma_arcsec > target_arcsec:
        return choice
    too_early_s = candidates.end_s[0] - 1
    while (enough_s := candidates.end_s[choice.picks[1, -1]]) - too_early_s > 20:
        middle_s = (too_early_s + enough_s) / 2
        trial = _varied(
            candidates.take(slice(np.searchsorted(candidates.end_s, middle_s, "right"))), order, turn_s, known, judge
        )
        if trial and trial.sigma_arcsec <= target_arcsec:
            choice = trial
        else:
            too_early_s = middle_s
    return choice
