"""Says which unknown the observations leave open, why, and what would fix it."""

from __future__ import annotations

import numpy as np

from notation.errors import UndeterminedError, listed, quoted
from reduction.adjustment.linearised_equations import HZ
from reduction.adjustment.problem import UNKNOWNS
from reduction.adjustment.solution import Solution
from reduction.method_declaration import UnknownName
from spherics.units import TIME_SECOND

_POSITION = ("latitude", "longitude", "clock")
_NOT_WORTH_NAMING = ("zero", "moment", "spread")  # as the twin of another unknown
_MIMICS = 0.02  # how much of one unknown must act like one unit of another, to be named as its twin


def explain(solution: Solution) -> UndeterminedError | None:
    """One night without a clock correction does not stop the others; anything else does."""
    for k, (name, which) in enumerate(solution.slots):
        if UNKNOWNS[name].per in ("row", "set") or solution.fit.determined[k].any():
            continue
        title = UNKNOWNS[name].title
        if which is not None and UNKNOWNS[name].per == "mark":
            title = f"{title.replace('a mark', 'the mark')} ({quoted(solution.problem.mark_names[which])})"
        twins = dict.fromkeys(slot.name for j, slot in enumerate(solution.slots[:k]) if _mimics(solution, j, k))
        named = [UNKNOWNS[twin].title for twin in twins if twin != name and twin not in _NOT_WORTH_NAMING]
        why = f"cannot tell {title} from {listed(named)}" if named else f"do not determine {title}"
        return UndeterminedError(f"These observations {why}.", cure=_cure(solution, name))
    return None


def _mimics(solution: Solution, earlier: int, later: int) -> bool:
    def radians(column: int) -> float:
        return TIME_SECOND if UNKNOWNS[solution.slots[column].name].seconds else 1.0

    share = np.abs(solution.fit.mimics(earlier, later)).max() * radians(earlier) / radians(later)
    return bool(share > _MIMICS)


def _cure(solution: Solution, name: UnknownName) -> str:
    method = solution.problem.method
    obs = solution.problem.obs
    if {"longitude", "clock"} <= set(solution.problem.required) and name in _POSITION:
        return "Both turn the sky alike. Solve for only one of them."
    if name in _POSITION:
        if not obs.celestial.any():
            return "The book holds no star. Remove 'solve' from the header."
        if method.clamped_in_meridian:
            return (
                "Transits at one declination leave the instrument's azimuth open, and none gives the latitude. Add a "
                "star far to the north or south in each set, or give '# instrument-azimuth: ARCSECONDS'."
            )
        if solution.solved("set-zenith-point"):
            return "With a zenith point for each set, each set needs both faces."
        if method.meridian and method.vertical == "equal":
            return "Each set needs one star north of the zenith and one south. Check the sets."
        if method.vertical == "read":
            return (
                "The targets lie in one vertical only, which gives one position line. Add stars at right angles to "
                "it, or solve for one unknown: '# solve: latitude' near the meridian, '# solve: clock' away from it."
            )
        if method.vertical == "equal":
            return "Each set needs stars on more sides of the sky; for the clock alone, one east and one west."
        stars = solution.equations.row[(solution.equations.kind == HZ) & obs.celestial[solution.equations.row]]
        if np.bincount(obs.set[stars], minlength=1).max() < 2:
            return "That needs two stars in a set: one alone only fixes the circle's zero. Check 'solve' and the sets."
        return (
            "The stars lie in one vertical only, or too near one, which gives a single position line. Add sets at "
            "right angles to it, or solve for one unknown with '# solve: latitude' or '# solve: clock'."
        )
    if name == "mark" and not method.distance:
        return "It must share a set with a star, the Sun, or a mark given in '# known-azimuth: NAME = ANGLE'."
    if name in ("mark", "mark-zenith"):
        return "Measure distances some hours apart, or give the altitude as '# mark-altitude: ANGLE'."
    needs = {
        "collimation": "both faces, within one set or at well-spread zenith distances",
        "flexure": "both faces at well-spread zenith distances",
        "index-error": "both faces, or stars on opposite sides of the zenith",
        "zenith-point": "both faces, or stars on opposite sides of the zenith",
        "micrometer-value": "several pairs, with differences of both signs",
        "refraction": "stars at well-spread zenith distances on opposite sides of the zenith",
    }.get(name, "more sets, over a longer time")
    return f"It needs {needs}. Or give its value, or 0, in place of 'solve'."
