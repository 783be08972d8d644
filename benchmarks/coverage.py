"""Whether the whole 95% intervals hold the truth 19 times in 20, and whether sound books are left in peace.

The ERFA witness observes, and each source of the budget is drawn from its stated size. SEED picks other books.
"""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

import starpair
from tests import surveyor
from tests.surveyor import POSITION_KINDS

SEED = int(os.environ.get("SEED", 2026))
BOOKS = int(os.environ.get("BOOKS", 1500))
_STATIONS = 6  # for each kind of position

Outcome = tuple[dict[str, float], list[str]]  # each result's error over its interval, and the kinds of its warnings


def _outcome(night: surveyor.nights.Night) -> Outcome:
    try:
        result = surveyor.reduced(night)
    except starpair.StarpairError as error:
        return {}, [f"refused: {error.faults[-1].kind}"]
    return surveyor.misses(night, result), [entry["kind"] for entry in result["notes"]]


def bearing(number: int) -> Outcome:
    random = np.random.default_rng([SEED, number])
    habits = replace(surveyor.any_habits(random), trunnion=random.normal(0, 10))
    return _outcome(surveyor.bearing_night(habits, random))


def position(number: int) -> Outcome:
    random = np.random.default_rng([SEED, number])
    group = number * len(POSITION_KINDS) * _STATIONS // BOOKS
    return _outcome(surveyor.position_night(POSITION_KINDS[group // _STATIONS], SEED + group % _STATIONS, random))


def main() -> None:
    for observe in (bearing, position):
        with ProcessPoolExecutor() as pool:
            outcomes = list(pool.map(observe, range(BOOKS), chunksize=25))
        ratios = defaultdict(list)
        for misses, _ in outcomes:
            for name, ratio in misses.items():
                ratios[name].append(ratio)
        for name, own in ratios.items():
            print(f"  {name}: the interval holds the truth in {100 * np.mean(np.array(own) <= 1):.1f}% of {len(own)}")
        warned = Counter(kind for _, kinds in outcomes for kind in set(kinds))
        quiet = np.mean([not kinds for _, kinds in outcomes])
        print(
            f"  {100 * quiet:.1f}% of {BOOKS} books for a {observe.__name__} draw no warning; the rest: {dict(warned)}"
        )
