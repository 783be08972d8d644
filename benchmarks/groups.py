"""Whether the intervals hold when sets, nights or bursts share an error, and are not padded when they do not.

The ERFA witness observes. SEED picks other books.
"""

from __future__ import annotations

import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

import starpair
from tests import groups

SEED = int(os.environ.get("SEED", 2027))
BOOKS = int(os.environ.get("BOOKS", 300))
_CASES = ("of_sets", "of_nights", "of_bursts", "of_nights_zeniths")


def _outcome(case: str, shared: float, number: int) -> tuple[float, list[str]]:
    try:
        miss, result = getattr(groups, case)(np.random.default_rng([SEED, number]), shared)
    except starpair.StarpairError:
        return np.inf, ["refused"]
    return miss, sorted({entry["kind"] for entry in result["notes"]})


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for case in _CASES:
            for shared in (1.0, 0.0):
                misses, kinds = zip(*pool.map(partial(_outcome, case, shared), range(BOOKS), chunksize=5), strict=True)
                print(
                    f"  {case.replace('_', ' ')}, {'shared' if shared else 'with nothing shared'}: "
                    f"{np.mean(np.array(misses) <= 1):.1%} are held; the median miss is {np.median(misses):.2f} "
                    f"intervals; {np.mean([not own for own in kinds]):.1%} draw no warning, and the rest "
                    f"{dict(Counter(kind for own in kinds for kind in own))}",
                    flush=True,
                )
