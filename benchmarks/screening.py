"""Whether the screening ever makes a result worse, for observers whose habits are not the planner's.

The ERFA witness observes each book, for a bearing or a position.
SEED picks other books, and VERBOSE=1 lists each failure. PARTS may name `bearings` or `positions` alone.
"""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from tests import mishaps, surveyor
from tests.nights import Night

SEED = int(os.environ.get("SEED", 2031))
BOOKS = int(os.environ.get("BOOKS", 100))  # for each mishap; forty times as many are sound
_FAR_OUT = 2.5  # intervals
_STATIONS = 3  # for each kind of position
_WARNING = {*mishaps.ACCUSING, "rough", "unchecked-row", "deflection"}  # kinds of note that cast doubt on a result
_ALL = [*mishaps.LISTED, *mishaps.HELD_OUT]


def _told(tags: list[str], label: str, found: mishaps.Outcome) -> list[str]:
    if os.environ.get("VERBOSE") and any(tag.isupper() for tag in tags):
        print(f"    {label} {tags} {found.miss:.1f} {found.text}", flush=True)
    return tags


def _any_night(aim: str, number: int, random: np.random.Generator) -> Night:
    if aim == "bearings":
        return mishaps.any_night(random)
    kinds = surveyor.POSITION_KINDS
    return mishaps.any_position_night(kinds[random.integers(len(kinds))], SEED + number % _STATIONS, random)


def sound(aim: str, number: int) -> list[str]:
    found = mishaps.outcome(_any_night(aim, number, np.random.default_rng([SEED, number])))
    tags = ["books"]
    if found.kinds == {"undetermined"}:
        return ["left undetermined by the cloud"]
    if "misfit" in found.kinds and "weighted by their scatter" in found.text:
        tags.append("told that they are over ten times rougher than their default")
    elif found.refused or found.kinds & mishaps.ACCUSING:
        tags.append("ACCUSED")
    if found.miss > _FAR_OUT:
        tags.append("FAR OUT")
    return _told(tags, f"sound({aim!r}, {number})", found)


def _judged(found: mishaps.Outcome, true_words: list[str]) -> str:
    """A tag in capitals is a failure."""
    if found.promised:
        return "named" if any(re.search(words, found.promised) for words in true_words) else "FALSE CAUSE"
    if found.suggested:
        true = any(re.search(words, found.suggested) for words in true_words)
        return "named, as a rough night" if true else "FALSE CAUSE"
    if "It may be that" in found.text:
        return "a cause is offered as unproved"
    if found.refused:
        return "refused"
    if found.miss <= _FAR_OUT:
        return "right, less some rows" if found.lost_rows else "held by the interval"
    if found.covered:
        return "listed as unchecked"
    if found.lost_rows:
        return "FAR OUT, LESS SOME ROWS"
    return "far out, with a warning" if found.kinds & _WARNING else "SILENT"


def spoilt(aim: str, job: tuple[tuple[int, ...], int]) -> list[str]:
    """A book with these mishaps, by their numbers."""
    kinds, number = job
    random = np.random.default_rng([SEED, number, *kinds])
    night = None
    while night is None:
        night = _any_night(aim, number, random)
        for kind in kinds:
            night = night and _ALL[kind](night, random)
    found = mishaps.outcome(night)
    tags = [_judged(found, [words for kind in kinds if (words := mishaps.LISTED.get(_ALL[kind]))])]
    if tags == ["FAR OUT, LESS SOME ROWS"]:
        whole = mishaps.outcome(night, keep_all=True)
        tags.append("MADE WORSE" if not whole.refused and whole.arcsec < found.arcsec else "nearer than with all rows")
    if found.promised and (mended := mishaps.mended(night, found.text)):
        after = mishaps.outcome(mended)
        tags.append("UNCLEAN CURE" if after.refused or after.kinds & {*mishaps.ACCUSING, "rough"} else "clean cure")
    return _told(tags, f"spoilt({aim!r}, {job})", found)


def three_sets(number: int) -> list[str]:
    """One reading is mistyped in three sets of both faces."""
    random = np.random.default_rng([SEED, number, len(_ALL)])
    habits = surveyor.any_habits(random, sets=3, faces=(1, -1), mark="each face")
    found = mishaps.outcome(mishaps.mistyped_reading(surveyor.bearing_night(habits, random), random))
    named = found.lost_rows and "the hz reading is" in found.text and found.miss <= _FAR_OUT
    return _told(["found, with its cause" if named else "MISSED"], f"three sets {number}", found)


def main() -> None:
    with ProcessPoolExecutor() as pool:

        def count(title: str, work: Callable[..., list[str]], jobs: Iterable[object]) -> None:
            counts = Counter(tag for tags in pool.map(work, jobs, chunksize=5) for tag in tags)
            print(f"  {title}: " + "; ".join(f"{n} {tag}" for tag, n in counts.most_common()), flush=True)

        for aim in os.environ.get("PARTS", "bearings positions").split():
            kinds = [k for k, mishap in enumerate(_ALL) if aim == "bearings" or mishap not in mishaps.OF_BEARINGS_ALONE]
            random = np.random.default_rng(SEED)
            pairs = [(tuple(random.choice(kinds, 2, replace=False).tolist()), number) for number in range(3 * BOOKS)]
            count(f"{aim}, sound", partial(sound, aim), range(40 * BOOKS))
            if aim == "bearings":
                count("one mistyped reading in three sets", three_sets, range(BOOKS))
            for kind in kinds:
                jobs = [((kind,), number) for number in range(BOOKS)]
                count(_ALL[kind].__name__.replace("_", " "), partial(spoilt, aim), jobs)
            count("pairs of those", partial(spoilt, aim), pairs)
