"""What the default programmes give at random stations with no geoid, and whether the plan foresaw it.

The ERFA witness follows each sheet. SEED picks other stations.
"""

from __future__ import annotations

import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from tests import follower

SEED = int(os.environ.get("SEED", 2028))
BOOKS = int(os.environ.get("BOOKS", 300))


def _outcome(case: str, number: int) -> tuple[tuple[float, float, float], list[str]]:
    found = getattr(follower, case)(np.random.default_rng([SEED, number]))
    return found[:3], [entry["kind"] for entry in found.result["notes"]]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for case in ("bearing", "latitude"):
            figures, kinds = zip(*pool.map(partial(_outcome, case), range(BOOKS), chunksize=5), strict=True)
            miss, interval, predicted = np.array(figures).T
            off = np.abs(predicted / interval - 1)
            print(
                f'  {case}: the interval is {np.median(interval):.2f}" at the median, at most {interval.max():.2f}", '
                f"and holds the truth in {np.mean(miss <= interval):.1%}. The prediction is off by "
                f"{np.median(off):.1%} at the median, and within 15% in {np.mean(off <= 0.15):.1%}. "
                f"Warnings: {dict(Counter(kind for own in kinds for kind in own))}",
                flush=True,
            )
