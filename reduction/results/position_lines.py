"""Douglas's position lines, and the error ellipse at their crossing. Both are arcseconds on the ground."""

from __future__ import annotations

from typing import Any

import numpy as np

from notation.errors import Fault, note
from reduction.adjustment.engine import Solution, unit_of
from reduction.adjustment.model import HZ, ZENITH
from spherics.units import ARCSEC, azimuth_deg


def _east(solution: Solution) -> str | None:
    """The unknown that moves the station east, if the latitude is sought with it."""
    both = "latitude" in solution.problem.required
    return next((name for name in ("longitude", "clock") if both and solution.solved(name)), None)


def error_ellipse(solution: Solution) -> dict[str, float] | None:
    """The standard ellipse. Several nights with a clock correction each have none."""
    east = _east(solution)
    if east is None or solution.scale is None or len(solution.values[east]) > 1:
        return None
    north, eastward = ({solution.column(name): 1 / unit_of(solution.problem, name)} for name in ("latitude", east))
    a, b, both = (solution.variance(factors)[0] for factors in (north, eastward, north | eastward))
    variances, axes = np.linalg.eigh([[a, (both - a - b) / 2], [(both - a - b) / 2, b]])
    minor, major = (np.sqrt(variances.clip(0)) / ARCSEC).tolist()
    return {
        "major_arcsec": major,
        "minor_arcsec": minor,
        "azimuth_deg": azimuth_deg(float(np.arctan2(axes[1, 1], axes[0, 1]))) % 180,
    }


def weak_geometry(ellipse: dict[str, float]) -> list[Fault]:
    if not ellipse["major_arcsec"] > 5 * ellipse["minor_arcsec"] > 0:
        return []
    toward = f"azimuth {ellipse['azimuth_deg']:.0f}°"
    statement = f"The position lines cross at a narrow angle: the position is weak toward {toward}."
    return [note("weak-geometry", statement, "Add observations at right angles to these.")]


def position_lines(solution: Solution) -> list[dict[str, Any]]:
    """Each line as the azimuth of its normal and its distance from the result.

    A zenith distance gives one. So does a pair of stars: each star of a set with the set's first, or in a vertical
    with its lone star on the other side.
    """
    east = _east(solution)
    if east is None:
        return []
    problem = solution.problem
    obs = solution.problem.obs
    equations = solution.equations
    terms = np.array([
        equations.partials["latitude"], equations.partials[east] * unit_of(problem, east), equations.misclosure
    ])  # fmt: skip
    stars = np.flatnonzero((equations.kind == HZ) & obs.celestial[equations.row])
    sets = obs.set[equations.row[stars]]
    faces = obs.face[equations.row[stars]] > 0
    order = np.lexsort((np.bincount(2 * sets + faces)[2 * sets + faces], sets))
    stars = stars[order]
    sets = sets[order]
    leads = stars[np.searchsorted(sets, sets)]
    paired = obs.target[equations.row[stars]] != obs.target[equations.row[leads]]
    single = np.flatnonzero(equations.kind == ZENITH)
    north, eastward, miss = np.hstack([terms[:, stars[paired]] - terms[:, leads[paired]], terms[:, single]])
    length = np.hypot(north, eastward)
    owners = obs.set[equations.row[np.concatenate([stars[paired], single])]]
    return [
        {"set": problem.set_labels[s], "azimuth_deg": round(a, 3), "offset_arcsec": round(m / n / ARCSEC, 4)}
        for s, a, m, n in zip(
            owners.tolist(),
            azimuth_deg(np.arctan2(eastward, north)).tolist(),
            miss.tolist(),
            length.tolist(),
            strict=True,
        )
        if n > 0.2
    ]
