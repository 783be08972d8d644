"""Position from stars timed through one vertical plane, on both sides of the zenith (Douglas, equation 17).

The alidade stays clamped through a set, so no circle is read. The telescope is plunged between the two sides, which
changes the face: collimation and flexure must be solved, unless the axis was reversed during each transit.
"""

from __future__ import annotations

import numpy as np

from reduction.adjustment.problem import Problem
from reduction.method_declaration import Method
from reduction.methods import horizontal_angles
from spherics.units import DEGREE


def _check_faces(problem: Problem) -> None:
    """In a clamped set the side of the zenith fixes the face. One row alone against that rule is a slip of the pen."""
    obs = problem.obs
    azimuth = problem.tracks().place(obs.tt_s, problem.station).azimuth
    sets = problem.rows_by_set(obs.celestial & obs.clamped & (obs.given["collimation"] != 0))
    odd = []
    for rows in sets:
        along = np.cos(azimuth[rows] - azimuth[rows[0]])  # +1 on the first star's side of the zenith, and -1 beyond
        is_one_plane = np.abs(along).min() > np.cos(10 * DEGREE)
        is_like_first = obs.face[rows] * along * obs.face[rows[0]] > 0
        minority = min(rows[is_like_first], rows[~is_like_first], key=len)
        if len(rows) > 2 and is_one_plane and len(minority) == 1:
            odd.append(minority.item())
    if len(odd) <= len(sets) / 4:  # more than that is a way of observing: the axis was reversed within the sets
        cause = "Probably the face is wrong: it does not suit this side of the zenith, as the set's other faces do."
        problem.left_out |= dict.fromkeys(odd, cause)


METHOD = Method(
    "vertical-pairs",
    horizontal="clamped",
    plunged=True,
    solves="position",
    where_determined=("collimation", "flexure"),
    preset="douglas",
    family=horizontal_angles.METHOD,
    prepare=_check_faces,
)
