"""Choosing the sets that minimise the error of the position, and proving how near the best they come.

A programme's normal matrix M is the sum of its sets'. The aim is the least tr(L·M⁻¹), where L picks out latitude and
longitude·cos φ, or the one of them that is sought. For any trial matrix N, let G = N⁻¹·L·N⁻¹.
Then by Cauchy and Schwarz every programme has

    tr(L·M⁻¹) ≥ tr(L·N⁻¹)² / tr(G·M),

and weighted interval scheduling finds the greatest tr(G·M) exactly. So each trial gives a lower bound, and a programme.
The matrices take each star's error as new in each set, so the bound is proved for programmes in which no star returns.
The next trial is the best blend of the programmes so far. The answer is spliced together from them
(docs/model.md, "The planner's bound").
"""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from spherics.abandoned_work import checkpoint
from spherics.units import Array

MARGIN_S = 0.5  # kept between sets, because candidates' times are not yet exact; the bound gives it back twice
_CONVERGED = 1e-3  # the share by which the bound may lie below the best blend's variance
_MOST_TRIALS = 30
_MOST_POLISHINGS = 6
_LAST_TRIALS = 8  # whose programmes are spliced into the best
_WORTH_VARYING = 0.004  # the share that returning stars must cost, before a programme without them is sought
_MOST_VARIED = 3
_SOONEST_WITHIN_S = 20


class Picks(NamedTuple):
    """A programme, in time order."""

    face: Array  # 0 or 1
    which: Array  # among the candidates

    def part(self, span: slice) -> Picks:
        return Picks(self.face[span], self.which[span])


Judge = Callable[[Picks], float]  # their standard error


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

    def normals_of(self, picks: Picks) -> Array:
        return self.normal[picks.face, picks.which]


class Order(NamedTuple):
    """The order that sets must keep. A set leads to each state from `source`, in `face`; -1 if its kind cannot."""

    source: Array  # shape (states, kinds); a programme begins and ends in state 0
    face: Array
    series: int  # sets from state 0 to state 0


ANY_ORDER = Order(np.zeros((1, 1), int), np.zeros((1, 1), int), 1)


def _series_order() -> Order:
    """Two sets in each of two planes, first in one face and then in the other. A state counts each plane's sets."""
    states = list(itertools.product(range(3), repeat=2))
    complete = states.pop()  # two in each, which is state 0 again
    source = np.full((len(states), 2), -1)
    face = np.zeros((len(states), 2), int)
    for state, (in_first, in_second) in enumerate(states):
        steps = [(in_first, (in_first + 1, in_second)), (in_second, (in_first, in_second + 1))]
        for plane, (so_far, counts) in enumerate(steps):
            if so_far < 2:
                after = 0 if counts == complete else states.index(counts)
                source[after, plane] = state
                face[after, plane] = so_far
    return Order(source, face, series=4)


SERIES = _series_order()


class Schedule(NamedTuple):
    picks: Picks
    sigma_arcsec: float
    bound_arcsec: float


def variance(normal: Array, sought: int = 2) -> Array:
    """tr(L·N⁻¹) for a stack of matrices; huge for a singular one."""
    size = 1 + np.trace(normal[..., :sought, :sought], axis1=-2, axis2=-1)
    inverse = np.linalg.inv(normal + 1e-12 * size[..., None, None] * np.eye(normal.shape[-1]))
    return np.abs(np.trace(inverse[..., :sought, :sought], axis1=-2, axis2=-1))


class _Scheduler:
    """Weighted interval scheduling, by dynamic programming, with a table for each state."""

    def __init__(self, candidates: Candidates, order: Order, turn_s: float) -> None:
        self.candidates = candidates
        self.order = order
        # For each candidate, how many end early enough to come before it.
        self.before = np.searchsorted(candidates.end_s, candidates.start_s - turn_s, "right")
        # Blocks of candidates of which none can follow another, so that each block is one vector step.
        reach = np.maximum.accumulate(self.before)
        self.edges = [0]
        while (edge := self.edges[-1]) < len(reach):
            first_follower = int(np.searchsorted(reach, edge, "right"))
            self.edges.append(max(first_follower, edge + 1))

    def best(self, gradient: Array) -> Picks:
        """The picks with the greatest sum of tr(gradient·normal)."""
        kinds = self.candidates.kind
        source = self.order.source
        face = self.order.face
        gain = self.candidates.normal.reshape(-1, len(kinds), gradient.size) @ gradient.ravel()

        # total[state, i] is the most that the first i candidates can give, ending in that state. Row -1 stays -inf.
        total = np.full((len(source) + 1, len(kinds) + 1), -np.inf)
        total[0, 0] = 0
        for low, high in itertools.pairwise(self.edges):
            checkpoint()
            kind = kinds[low:high]
            reached = total[source[:, kind], self.before[low:high]] + gain[face[:, kind], np.arange(low, high)]
            reached[:, 0] = np.maximum(reached[:, 0], total[:-1, low])
            total[:-1, low + 1 : high + 1] = np.maximum.accumulate(reached, axis=1)

        # Backward: the last pick is the candidate at which the total first reaches its final value.
        faces = []
        which = []
        state = 0
        count = len(kinds)
        while (last := int(np.searchsorted(total[state, : count + 1], total[state, count])) - 1) >= 0:
            faces.append(face[state, kinds[last]])
            which.append(last)
            state = source[state, kinds[last]]
            count = self.before[last]
        return Picks(np.array(faces[::-1], int), np.array(which[::-1], int))


def _inverse(normal: Array) -> Array:
    """Of the matrix stiffened slightly, so that it exists. The inequality holds for any trial, and so for that."""
    return np.linalg.inv(normal + 1e-9 * (1 + np.trace(normal)) * np.eye(len(normal)))


def _gradient(normal: Array, sought: int) -> Array:
    """G = N⁻¹·L·N⁻¹."""
    columns = _inverse(normal)[:, :sought]
    return np.asarray(columns @ columns.T)


def _bound(trial: Array, richest: Array, sought: int) -> float:
    """tr(L·N⁻¹)² / tr(G·M), where M is the `richest` programme's: that with the greatest tr(G·M)."""
    of_trial = np.trace(_inverse(trial)[:sought, :sought])
    return float(of_trial**2 / np.sum(_gradient(trial, sought) * richest))


def _blend(normals: Array, weights: Array, sought: int) -> Array:
    """Better weights for the programmes' matrices, by shifting weight from the worst in use to the best."""
    weights = weights.copy()
    for _ in range(25):
        trial = np.tensordot(weights, normals, 1)
        worth = np.tensordot(normals, _gradient(trial, sought), 2)
        best = worth.argmax()
        worst = np.where(weights > 0, worth, np.inf).argmin()
        if worth[best] - worth[worst] < _CONVERGED / 5 * worth[best]:
            break
        steps = weights[worst] * 0.9 ** np.arange(100)
        shifted = trial + steps[:, None, None] * (normals[best] - normals[worst])
        step = steps[variance(shifted, sought).argmin()]
        weights[best] += step
        weights[worst] -= step
    return weights


def optimise(candidates: Candidates, order: Order, turn_s: float, known: Array) -> Schedule | None:
    """The best programme found, given the normal matrix `known` of what is already observed. None if there is none."""
    if not len(candidates.kind):
        return None
    safe_turn_s = turn_s + MARGIN_S
    scheduler = _Scheduler(candidates, order, safe_turn_s)
    sought = candidates.sought

    def normal(picks: Picks) -> Array:
        return np.asarray(known + candidates.normals_of(picks).sum(axis=0))

    def variance_of(picks: Picks) -> float:
        return float(variance(normal(picks), sought))

    found = [scheduler.best(_gradient(np.eye(len(known)), sought))]
    if not found[0].which.size:
        return None
    weights = np.ones(1)
    highest_bound = 0.0
    proving_trial = known
    for _ in range(_MOST_TRIALS):
        trial = np.tensordot(weights, np.array([normal(picks) for picks in found]), 1)
        richest = scheduler.best(_gradient(trial, sought))
        found.append(richest)
        if (bound := _bound(trial, normal(richest), sought)) > highest_bound:
            highest_bound = bound
            proving_trial = trial
        if highest_bound > (1 - _CONVERGED) * variance(trial, sought):
            break
        weights = _blend(np.array([normal(picks) for picks in found]), np.append(weights, 0), sought)

    best = min(found, key=variance_of)
    for _ in range(_MOST_POLISHINGS):
        before = variance_of(best)
        for other in [*found[-_LAST_TRIALS:], scheduler.best(_gradient(normal(best), sought))]:
            best = _splice(candidates, order.series, safe_turn_s, known, best, other)
        best = _swap(candidates, safe_turn_s, known, best)
        if variance_of(best) > (1 - _CONVERGED / 10) * before:
            break

    loosest = _Scheduler(candidates, order, turn_s - MARGIN_S).best(_gradient(proving_trial, sought))
    bound = _bound(proving_trial, normal(loosest), sought)
    return Schedule(best, float(np.sqrt(variance_of(best))), float(np.sqrt(bound)))


class _Series(NamedTuple):
    """A programme, series by series."""

    start_s: Array
    end_s: Array
    sum_before: Array  # of the normal matrices; the last entry is that of all


def _in_series(candidates: Candidates, picks: Picks, series: int) -> _Series:
    normals = candidates.normals_of(picks)
    sums = np.concatenate([np.zeros_like(normals[:1]), np.cumsum(normals, axis=0)])
    firsts = picks.which[::series]
    lasts = picks.which[series - 1 :: series]
    return _Series(candidates.start_s[firsts], candidates.end_s[lasts], sums[::series])


def _splice(candidates: Candidates, series: int, turn_s: float, known: Array, own: Picks, other: Picks) -> Picks:
    """`own` with whichever stretch of whole series from `other` helps most."""
    ours = _in_series(candidates, own, series)
    theirs = _in_series(candidates, other, series)
    # For each stretch from `first` to `last`, our series before `head` and from `tail` on can stay.
    first, last = np.triu_indices(len(theirs.start_s))
    head = np.searchsorted(ours.end_s, theirs.start_s - turn_s, "right")[first]
    tail = np.searchsorted(ours.start_s, theirs.end_s + turn_s)[last]
    all_ours = ours.sum_before[-1]
    up_to_tail = known + ours.sum_before[head] + theirs.sum_before[last + 1] - theirs.sum_before[first]
    totals = up_to_tail + all_ours - ours.sum_before[tail]

    best = int(variance(totals, candidates.sought).argmin())
    if variance(totals[best], candidates.sought) >= variance(known + all_ours, candidates.sought):
        return own
    parts = [
        own.part(slice(head[best] * series)),
        other.part(slice(first[best] * series, (last[best] + 1) * series)),
        own.part(slice(tail[best] * series, None)),
    ]
    return Picks(np.concatenate([part.face for part in parts]), np.concatenate([part.which for part in parts]))


def _swap(candidates: Candidates, turn_s: float, known: Array, picks: Picks) -> Picks:
    """Each set in turn, replaced by the best of its kind that fits between its neighbours."""
    which = picks.which.copy()
    total = known + candidates.normals_of(picks).sum(axis=0)
    for k, face in enumerate(picks.face):
        earliest_s = candidates.end_s[which[k - 1]] + turn_s if k else -np.inf
        latest_s = candidates.start_s[which[k + 1]] - turn_s if k + 1 < len(which) else np.inf
        ending = np.arange(*np.searchsorted(candidates.end_s, [earliest_s, latest_s]))
        fits = (candidates.start_s[ending] >= earliest_s) & (candidates.kind[ending] == candidates.kind[which[k]])
        alternatives = np.append(ending[fits], which[k])
        totals = total - candidates.normal[face, which[k]] + candidates.normal[face, alternatives]
        best = variance(totals, candidates.sought).argmin()
        which[k] = alternatives[best]
        total = totals[best]
    return Picks(picks.face, which)


def _first_sets_of_returning_stars(stars: Array, picks: Picks) -> dict[int, int]:
    """For each star that the programme takes more than once, the first candidate in which it does."""
    first_set: dict[int, int] = {}
    returning = {}
    for candidate in picks.which.tolist():
        for star in stars[candidate].tolist():
            if star in first_set:
                returning[star] = first_set[star]
            elif star >= 0:
                first_set[star] = candidate
    return returning


def _varied(candidates: Candidates, order: Order, turn_s: float, known: Array, judge: Judge) -> Schedule | None:
    """The optimum, or a programme with fewer returning stars if `judge`, which knows what they cost, prefers that."""
    choice = optimise(candidates, order, turn_s, known)
    if choice is None or candidates.stars is None:
        return choice
    best = choice._replace(sigma_arcsec=judge(choice.picks))
    picks = choice.picks
    is_allowed = np.ones(len(candidates.kind), bool)
    for _ in range(_MOST_VARIED):
        if best.sigma_arcsec < choice.sigma_arcsec * (1 + _WORTH_VARYING):
            break
        returning = _first_sets_of_returning_stars(candidates.stars, picks)
        for star, first_set in returning.items():
            has_star = (candidates.stars == star).any(axis=1)
            is_at_that_time = np.abs(candidates.end_s - candidates.end_s[first_set]) < turn_s
            is_allowed &= ~has_star | is_at_that_time
        allowed = np.flatnonzero(is_allowed)
        trial = optimise(candidates.take(allowed), order, turn_s, known) if returning else None
        if trial is None:
            break
        picks = Picks(trial.picks.face, allowed[trial.picks.which])
        if (sigma_arcsec := judge(picks)) < best.sigma_arcsec:
            best = Schedule(picks, sigma_arcsec, choice.bound_arcsec)
    return best


def shortest(
    candidates: Candidates, order: Order, turn_s: float, known: Array, target_arcsec: float | None, judge: Judge
) -> Schedule | None:
    """The programme that meets the target soonest, by bisection; or, with none or one out of reach, the best of all."""
    choice = _varied(candidates, order, turn_s, known, judge)
    if choice is None or target_arcsec is None or choice.sigma_arcsec > target_arcsec:
        return choice
    too_early_s = candidates.end_s[0] - 1
    while (enough_s := candidates.end_s[choice.picks.which[-1]]) - too_early_s > _SOONEST_WITHIN_S:
        middle_s = (too_early_s + enough_s) / 2
        ended = np.searchsorted(candidates.end_s, middle_s, "right")
        trial = _varied(candidates.take(slice(ended)), order, turn_s, known, judge)
        if trial and trial.sigma_arcsec <= target_arcsec:
            choice = trial
        else:
            too_early_s = middle_s
    return choice
