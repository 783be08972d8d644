"""The least programme whose whole interval meets a tolerance: first as few nights, and then as few sets."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection

from notation.errors import NoProgrammeError, listed
from notation.significant_digits import format_interval, source_words
from planner.output.text import cure_of, leading
from planner.programme import NightProgramme
from planner.request import MOST_NIGHTS, flag

MOST_SETS = 16  # in a night, as in first-order work


def least(is_enough: Callable[[int], bool], most: int) -> int | None:
    """The first count from 1 to `most` that is enough, by doubling and then bisection."""
    too_few = 0
    enough = 1
    while not is_enough(enough):
        if enough >= most:
            return None
        too_few, enough = enough, min(2 * enough, most)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough


def _interval_arcsec(programme: NightProgramme) -> float:
    return programme.prediction.interval_arcsec if programme.prediction else math.inf


def meeting(tolerance: float, build: Callable[..., NightProgramme], free: Collection[str]) -> NightProgramme:
    """`build` takes limits as keywords. `free` names those of `nights`, `sets` and `precision` that may be chosen."""
    tried: list[NightProgramme] = []

    @functools.cache
    def programme(nights: int, sets: int) -> NightProgramme:
        """A method that counts no sets gets that many sixteenths of a whole night's weight."""
        limits: dict[str, float] = {"nights": nights} if "nights" in free else {}
        if "sets" in free:
            limits["sets"] = sets
        elif sets < MOST_SETS and "precision" in free:
            whole = programme(nights, MOST_SETS).predicted
            key = next(key for key in ("position", "latitude", "longitude") if f"{key}_sigma_arcsec" in whole)
            limits["precision"] = whole[f"{key}_sigma_arcsec"] * math.sqrt(MOST_SETS / sets)
        tried.append(build(**limits))
        return tried[-1]

    def is_enough(nights: int, sets: int) -> bool:
        try:
            return _interval_arcsec(programme(nights, sets)) <= tolerance
        except NoProgrammeError:
            return False

    nights = least(lambda count: is_enough(count, MOST_SETS), MOST_NIGHTS if "nights" in free else 1)
    if nights is None:
        usual = build()
        usual.warnings.append(_out_of_reach(tolerance, min([usual, *tried], key=_interval_arcsec)))
        return usual
    may_be_shorter = "sets" in free or "precision" in free
    sets = least(lambda count: is_enough(nights, count), MOST_SETS) if may_be_shorter else None
    return programme(nights, sets or MOST_SETS)


def _out_of_reach(tolerance: float, best: NightProgramme) -> str:
    opening = f"No programme within these limits gives ±{format_interval(tolerance)}."
    if not best.budgets:
        return f"{opening} This book alone gives no result."
    widest = max(leading(best.budgets).values(), key=lambda budget: budget.get("interval_95_arcsec", math.inf))
    largest = widest["budget"][0]
    nights = best.night.limits.nights
    sets = len({event.set for event in best.events})
    effort = f"{sets} {'sets' if sets > 1 else 'set'} in {f'{nights} nights' if nights > 1 else 'one night'}"
    limit = f"{effort} would give ±{format_interval(_interval_arcsec(best))}"
    cure = cure_of(largest)
    if fixed := [flag(name) for name in ("sets", "precision", "nights") if name in best.night.request.given]:
        cure += f" Without {listed(fixed)}, more could be planned."
    return f"{opening} {limit}, limited by the {source_words(largest['source'])}. {cure}".strip()
