"""The slip census: every method at random stations, observed by the ERFA witness, with each slip in turn."""

from __future__ import annotations

import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import starpair
from tests import nights

STATIONS = int(os.environ.get("STATIONS", 8))
OUTCOMES = ("named", "refused", "unchecked", "harmless", "silently wrong")


def one_kind(kind: str) -> Counter[str]:
    counts = Counter[str]()
    for seed in range(STATIONS):
        night = nights.noisy(kind, seed)
        try:
            result = starpair.reduce(night.book())
        except starpair.StarpairError as error:
            print(f"    clean and refused: {kind}, station {seed}: {error}")
            counts.update(["clean", "accused"])
            continue
        counts.update(["clean", *["accused"] * nights.accused(result)])
        for slip in nights.SLIPS:
            if found := nights.outcome(night, slip):
                counts[found] += 1
            if found == "silently wrong":
                print(f"    silently wrong: {kind}, station {seed}, {slip}")
    return counts


def main() -> None:
    total = Counter[str]()
    with ProcessPoolExecutor() as pool:
        for kind, counts in zip(nights.KINDS, pool.map(one_kind, nights.KINDS), strict=True):
            total += counts
            print(f"  {kind}: " + ", ".join(f"{counts[name]} {name}" for name in (*OUTCOMES, "accused")))
    books = sum(total[name] for name in OUTCOMES)
    print(f"  {books} spoilt books: " + ", ".join(f"{100 * total[name] / books:.1f}% {name}" for name in OUTCOMES))
    print(f"  {total['accused']} of {total['clean']} clean books are accused of a slip")
