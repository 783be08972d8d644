"""The least that would bring a result's interval within a tolerance: more sets, more nights, and the sources' cures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from notation.errors import WOULD_GIVE
from notation.significant_digits import format_interval, source_words
from reduction.adjustment.solution import Solution
from reduction.budget.a_priori import Assumption
from reduction.budget.improvements import IN_A_SET, Parts, cures
from reduction.budget.linear_function import Quantity
from spherics.units import ARCSEC

_MOST_SETS = 16  # in a night, as in first-order work; but twice as many are always possible
_MOST_MORE_NIGHTS = 7
_MOST_CURES = 4
_WORTH_IT = 0.98  # of the interval, to which a step must shrink it


def _is_new_each_time(entry: Assumption) -> bool:
    return entry.source in (*IN_A_SET, "night") and not entry.is_observed


def _with_more(parts: Parts, times_the_sets: float, times_the_nights: float) -> Parts:
    def times(entry: Assumption) -> float:
        return times_the_nights * (times_the_sets if entry.source in IN_A_SET else 1)

    return [(entry, variance / times(entry) if _is_new_each_time(entry) else variance) for entry, variance in parts]


def _efforts(solution: Solution) -> Iterator[tuple[str, float, float]]:
    """In words, and as the multiples of the sets in a night and of the nights. The least comes first."""
    obs = solution.problem.obs
    nights = len(np.unique(obs.night[solution.active]))
    sets = math.ceil(len(np.unique(obs.set[solution.active])) / nights)
    for more_nights in range(nights, nights + _MOST_MORE_NIGHTS + 1):
        for more_sets in range(sets, max(_MOST_SETS, 2 * sets) + 1):
            words = f"Observe {more_sets} such sets in all." if more_sets > sets else ""
            if more_nights > 1 and (more_sets > sets or more_nights > nights):
                words = f"Observe {more_sets} such set{'s' * (more_sets > 1)} on each of {more_nights} nights."
            yield words, more_sets / sets, more_nights / nights


def what_would_meet(
    tolerance: float, parts: Parts, interval_of: Callable[[Parts], float], quantity: Quantity, solution: Solution
) -> str:
    """`interval_of` and the tolerance are in radians. A source is cured only where more observing cannot do it."""
    efforts = list(_efforts(solution))
    _, *utmost = efforts[-1]
    steps: list[str] = []

    def at_best(own: Parts) -> float:
        return interval_of(_with_more(own, *utmost))

    while (so_far := at_best(parts)) > tolerance and len(steps) < _MOST_CURES:
        options = {
            f"For the {source_words(entry.source)}: {own.text[0].lower()}{own.text[1:]}": own.parts
            for entry, _ in parts
            if entry.cure and not _is_new_each_time(entry)
            for own in cures(entry, parts, quantity, solution)
        }
        left = {words: at_best(own) for words, own in options.items() if words not in steps}
        enough = [words for words in left if left[words] <= tolerance]
        useful = [words for words in left if left[words] < _WORTH_IT * so_far]
        if not (enough or useful):
            break
        step = enough[0] if enough else min(useful, key=lambda words: left[words])
        steps.append(step)
        parts = options[step]
    for words, *times in efforts:
        if (interval := interval_of(_with_more(parts, *times))) <= tolerance:
            return f"{' '.join([*steps, words]).strip()}{WOULD_GIVE}±{format_interval(interval / ARCSEC)}."
    if so_far < _WORTH_IT * interval_of(parts):
        steps.append(efforts[-1][0])
    best = f"{' '.join(steps)}{WOULD_GIVE}±{format_interval(so_far / ARCSEC)}." if steps else ""
    return f"It is out of reach. {best}".strip()
