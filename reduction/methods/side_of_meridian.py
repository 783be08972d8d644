"""What the methods without a clock share: which of two events a row means."""

from __future__ import annotations

import numpy as np

from notation.errors import StarpairError
from reduction.adjustment.problem import Problem
from spherics.units import Array


def sides_by_time(problem: Problem, from_first_s: Array, from_second_s: Array) -> Array:
    """The written side, or else the one that a rough time is nearer to; 0 with neither. They must not contradict."""
    obs = problem.obs
    nearer = np.where(from_second_s < from_first_s, 1, -1)
    nearer[~(obs.timed & obs.celestial)] = 0
    is_clear = np.minimum(from_first_s, from_second_s) < np.maximum(from_first_s, from_second_s) / 2
    names = dict(zip((-1, 1), problem.method.sides, strict=True))
    faults = []
    for row in np.flatnonzero((obs.side * nearer < 0) & is_clear & obs.clocked):
        statement = f"The side is {names[obs.side[row]]}, but the time says {names[nearer[row]]}"
        cure = "Mend one, or leave the time out."
        faults.append(problem.fault(row, f"{statement}: they contradict each other.", "side", cure=cure))
    if faults:
        raise StarpairError(*faults)
    return np.where(obs.side != 0, obs.side, nearer)
