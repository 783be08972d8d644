"""Position from stars timed through one vertical plane, on both sides of the zenith (Douglas, equation 17).

The alidade stays clamped through a set, so no circle is read. The telescope is plunged between the two sides, which
changes the face: collimation and flexure must be solved, unless the axis was reversed during each transit.
"""

from __future__ import annotations

import numpy as np

from reduction.adjustment.problem import Method, Problem
from reduction.methods import horizontal_angles
from spherics.units import DEGREE


def _check_faces(problem: Problem) -> None:
    """In a clamped set the side of the zenith fixes the face. One row alone against that rule is a slip of the pen."""
    obs = problem.obs
    azimuth = problem.tracks().place(obs.tt_s, problem.station).azimuth
    sets = problem.rows_by_set(obs.celestial & obs.clamped & (obs.given["collimation"] != 0))
    odd = []
    for rows in sets:
        turn = np.cos(azimuth[rows] - azimuth[rows[0]])
        agrees = obs.face[rows] * turn * obs.face[rows[0]] > 0
        if len(rows) > 2 and np.abs(turn).min() > np.cos(10 * DEGREE) and 1 in (agrees.sum(), (~agrees).sum()):
            odd.append(int(rows[agrees if agrees.sum() == 1 else ~agrees][0]))
    if len(odd) <= len(sets) / 4:  # more than that is a way of observing: the axis was reversed within the sets
        cause = "Probably the face is wrong: it does not suit this side of the zenith, as the set's other faces do."
        problem.left_out |= dict.fromkeys(odd, cause)


METHOD = Method(
    "vertical-pairs",
    horizontal="clamped",
    solves="position",
    where_determined=("collimation", "flexure"),
    preset="douglas",
    family=horizontal_angles.METHOD,
    prepare=_check_faces,
)
