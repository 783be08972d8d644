"""A mark's azimuth from its distances to the Sun, measured with a sextant (Herr and Tinter §231).

With the mark's altitude known, one distance gives the azimuth (equation 296). With two or more some hours apart the
altitude follows too (Wisniewski). Two circles on the sphere meet twice, so there are two solutions to choose from.
"""

from __future__ import annotations

import numpy as np

from notation.angles import format_dms
from notation.errors import StarpairError, UndeterminedError, note, quoted
from reduction.adjustment.problem import Method, Problem
from spherics import triangle
from spherics.units import DEGREE, TAU, Array, wrap


def _prepare(problem: Problem) -> None:
    obs = problem.obs
    place = problem.tracks().place(obs.tt_s, problem.station)
    seen = np.array([place.azimuth, obs.air.apparent(place.zenith)])
    centre = obs.distance + obs.limb_toward * place.semidiameter
    known = np.isin(np.arange(len(problem.mark_names)), obs.mark[~obs.celestial & ~np.isnan(obs.zenith_read)])
    for number, book in enumerate(problem.books):
        if book.mark_zenith is not None:
            marks = obs.mark[(obs.book == number) & obs.celestial]
            known[marks] = True
            problem.start["mark-zenith"][marks] = book.mark_zenith
    sought = np.unique(obs.mark[obs.celestial])
    if not known[sought].all():
        problem.required.append("mark-zenith")
    for mark in sought.tolist():
        rows = np.flatnonzero(obs.celestial & (obs.mark == mark))
        zenith = problem.start["mark-zenith"][mark] if known[sought].all() else None
        both = _intersections(seen[:, rows], centre[rows], zenith)
        if np.isnan(both).any():
            cause = "No point lies at these distances from the Sun."
            cure = "Check them, the times and the mark's altitude."
            raise StarpairError(problem.fault(rows[0], cause, "distance", cure=cure))
        problem.start["mark"][mark], problem.start["mark-zenith"][mark] = _choose(
            problem, mark, both, seen[:, rows], centre[rows]
        )


def _intersections(sun: Array, distance: Array, mark_zenith: float | None) -> Array:
    """Both (azimuth, zenith distance) at the right distances from the first Sun and from the zenith or a later Sun."""
    if mark_zenith is not None:
        other = np.zeros(2)
        radius = mark_zenith
    else:
        farthest = int(np.argmax(triangle.separation(*sun[:, 0], *sun)[0]))
        other = sun[:, farthest]
        radius = distance[farthest]
    base, direction = triangle.separation(*sun[:, 0], *other)
    if base < 0.5 * DEGREE:
        raise UndeterminedError(
            "Distances at one time do not determine both the mark's azimuth and its altitude.",
            cure="Measure another some hours later, or give '# mark-altitude: ANGLE'.",
        )
    corner = triangle.hour_angle_at_zenith(radius, np.pi / 2 - distance[0], np.pi / 2 - base)
    turn, altitude = triangle.equatorial(direction + np.array([corner, -corner]), distance[0], np.pi / 2 - sun[1, 0])
    return np.array([(sun[0, 0] - turn) % TAU, np.pi / 2 - altitude]).T


def _choose(problem: Problem, mark: int, both: Array, sun: Array, distance: Array) -> Array:
    hint = problem.mark_hint(mark)
    name = quoted(problem.mark_names[mark])
    misfit = np.array([np.abs(triangle.separation(*sun, *point)[0] - distance).max() for point in both])
    height = np.abs(both[:, 1] - np.pi / 2)
    texts = [
        f"azimuth {format_dms(a / DEGREE, 0, circle=True)}, altitude {format_dms(90 - z / DEGREE, 0)}" for a, z in both
    ]
    if hint is not None:
        taken = np.argmin(triangle.separation(hint, np.pi / 2, *both.T)[0])
        why = "is nearer to its rough azimuth"
    elif misfit.max() > 3 * misfit.min() + 0.1 * DEGREE:
        taken = np.argmin(misfit)
        why = "fits all the distances"
    elif abs(wrap(height[0] - height[1])) > DEGREE:
        taken = np.argmin(height)
        why = "is nearer the horizon"
    else:
        raise UndeterminedError(
            f"Two solutions for {name} fit equally: {texts[0]}, and {texts[1]}.",
            cure="Say which with '# mark-azimuth: ANGLE'.",
        )
    statement = f"Two solutions exist for {name}. Taken: {texts[taken]}, which {why}. The other: {texts[1 - taken]}."
    if hint is None:
        cure = "Confirm it with the mark's rough azimuth."
        problem.warnings.append(note("two-solutions", statement, cure, key="mark-azimuth"))
    else:
        problem.understood.append(statement)
    return np.asarray(both[taken])


METHOD = Method(
    "sextant", horizontal=None, distance=True, unknowns=(), where_determined=(), preset="sextant", prepare=_prepare
)
