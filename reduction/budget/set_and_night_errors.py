"""The errors that a night, a set or a burst of pointings shares. Their sizes are estimated from the book itself.

Douglas discusses the evening's error (Abendfehler) in his chapter I, and Herr and Tinter turn the circle between sets
because of the set's (§228). Each effect here has the scale of its size's prior.
"""

from __future__ import annotations

import numpy as np

from reduction.adjustment.linearised_equations import KINDS
from reduction.adjustment.solution import Solution
from reduction.budget import a_priori
from reduction.budget.a_priori import Assumption, Effect, Source
from reduction.budget.systematic_effects import per_lean
from spherics.units import Array
from spherics.variance_components import Size

GROUPS: tuple[Source, ...] = ("night", "set", "burst")  # the coarsest first


def standard_error(source: Source, size: Size) -> float:
    """Nights are few, and two or three often agree by chance. So their size is taken at its upper limit."""
    return size.upper_limit() if source == "night" else size.as_a_standard_error()


def _numbered(major: Array, minor: Array) -> Array:
    """The same number for equations that are alike in both."""
    return np.asarray(np.unique(major * (minor.max() + 1) + minor, return_inverse=True)[1])


def _like_a_pointing(solution: Solution, among: Array) -> Array:
    """The usual error of these equations, on the sky; and zero for the others."""
    equations = solution.equations
    return among * (np.median((equations.sigma * equations.on_sky)[among]) if among.any() else 0.0)


def _on_a_mark(solution: Solution) -> Array:
    """What it does to each reading, if the marks seem to lie one pointing's error to the right."""
    partial = solution.equations.partial("mark")
    return np.asarray(partial * _like_a_pointing(solution, partial != 0))


def nights(solution: Solution) -> Assumption:
    """The air bends the line to a mark sideways, and its layers lean, differently from one night to the next."""
    obs = solution.problem.obs
    rows = solution.equations.row
    night = obs.night[rows]
    lean = a_priori.NIGHTS_ZENITH * _like_a_pointing(solution, obs.celestial[rows])
    effects = [
        Effect(a_priori.NIGHTS_MARK * _on_a_mark(solution), owner=_numbered(obs.mark[rows] + 1, night)),
        *(Effect(lean * partial, owner=night) for partial in per_lean(solution)),
    ]
    count = len(np.unique(night))
    text = f"What each of the {count} nights shares, by how they differ."
    if count == 1:
        text = "What one night usually shares."
    cure = "Observe twice as many nights." if count > 1 else "Observe on a second night too."
    return Assumption("night", effects, text, cure, cure_leaves=a_priori.DOUBLED)


def sets(solution: Solution) -> Assumption:
    """The circle's graduation, and the sight of the mark, are new in each set."""
    obs = solution.problem.obs
    rows = solution.equations.row
    effect = Effect(a_priori.SETS_MARK * _on_a_mark(solution), owner=_numbered(obs.mark[rows] + 1, obs.set[rows]))
    count = len(np.unique(obs.set[rows]))
    text = f"What each of the {count} sets shares, by how they differ." if count > 1 else "What one set usually shares."
    cure = "Observe twice as many sets, and turn the circle between them."
    return Assumption("set", [effect], text, cure, cure_leaves=a_priori.DOUBLED)


def bursts(solution: Solution) -> Assumption:
    """Consecutive pointings at one target in one face share the air of that minute, and a part of the circle.

    The threads of one transit are one pointing, whose shared error is in the weights.
    """
    obs = solution.problem.obs
    equations = solution.equations
    begins_anew = np.any([np.diff(own, prepend=own[0]) for own in (obs.target, obs.mark, obs.face, obs.set)], axis=0)
    burst = np.cumsum(begins_anew)
    _, first_rows = np.unique(obs.pointing[solution.active], return_index=True)
    pointings = np.bincount(burst[solution.active][first_rows], minlength=burst.max() + 1)
    is_in_one = pointings[burst[equations.row]] > 1
    change = a_priori.BURST * _like_a_pointing(solution, is_in_one) / equations.on_sky
    effect = Effect(change, owner=burst[equations.row] * len(KINDS) + equations.kind)
    text = "What consecutive pointings at one target share."
    return Assumption("burst", [effect], text, "Change the target or the face twice as often.", None, a_priori.DOUBLED)
