"""A mark's azimuth from its distances to the Sun, measured with a sextant (Herr and Tinter §231).

With the mark's altitude known, one distance gives the azimuth (equation 296). With two or more some hours apart the
altitude follows too (Wisniewski). Two circles on the sphere meet twice, so there are two solutions to choose from.
"""

from __future__ import annotations

import numpy as np

from notation.errors import StarpairError, UndeterminedError, note, quoted
from reduction.adjustment.problem import Problem
from reduction.method_declaration import Method, Remarks
from spherics import triangle
from spherics.triangle import Horizontal
from spherics.units import DEGREE, Array

_SHORTEST_BASE = 0.5 * DEGREE  # between two places of the Sun, for their circles to cross
_ALIKE = 0.1 * DEGREE  # two solutions fit alike unless one misses by this more than three times the other


def _known_altitudes(problem: Problem) -> Array:
    """For each mark, whether a row or a header gives its altitude. A header's goes into the starting values."""
    obs = problem.obs
    is_known = np.zeros(len(problem.mark_names), bool)
    is_known[obs.mark[~obs.celestial & ~np.isnan(obs.zenith_read)]] = True
    for number, book in enumerate(problem.books):
        if book.mark_zenith is not None:
            marks = obs.mark[(obs.book == number) & obs.celestial]
            is_known[marks] = True
            problem.start["mark-zenith"][marks] = book.mark_zenith
    return is_known


def _prepare(problem: Problem) -> Remarks:
    obs = problem.obs
    place = problem.tracks().place(obs.tt_s, problem.station)
    seen_zenith = obs.air.apparent(place.zenith)
    to_centre = obs.distance + obs.limb_toward * place.semidiameter
    sought = np.unique(obs.mark[obs.celestial])
    altitudes_known = _known_altitudes(problem)[sought].all()
    if not altitudes_known:
        problem.required.append("mark-zenith")
    warnings = []
    understood = []
    for mark in sought.tolist():
        rows = np.flatnonzero(obs.celestial & (obs.mark == mark))
        sun = Horizontal(place.azimuth[rows], seen_zenith[rows])
        both = _intersections(sun, to_centre[rows], problem.start["mark-zenith"][mark] if altitudes_known else None)
        if np.isnan(both).any():
            cause = "No point lies at these distances from the Sun."
            cure = "Check them, the times and the mark's altitude."
            raise StarpairError(problem.fault(rows[0], cause, "distance", cure=cure))
        taken, statement = _choose(problem, mark, both, sun, to_centre[rows])
        problem.start["mark"][mark] = both.azimuth[taken]
        problem.start["mark-zenith"][mark] = both.zenith[taken]
        if problem.mark_hint(mark) is None:
            cure = "Confirm it with the mark's rough azimuth."
            warnings.append(note("two-solutions", statement, cure, key="mark-azimuth"))
        else:
            understood.append(statement)
    return Remarks(warnings, understood)


def _intersections(sun: Horizontal, distance: Array, mark_zenith: float | None) -> Horizontal:
    """The two points at the right distances from the first Sun and from a second centre: the zenith, or a later Sun."""
    first_azimuth = sun.azimuth[0]
    first_zenith = sun.zenith[0]
    if mark_zenith is not None:
        base = triangle.separation(first_azimuth, first_zenith, 0.0, 0.0)
        radius = mark_zenith
    else:
        farthest = triangle.separation(first_azimuth, first_zenith, sun.azimuth, sun.zenith).length.argmax()
        base = triangle.separation(first_azimuth, first_zenith, sun.azimuth[farthest], sun.zenith[farthest])
        radius = distance[farthest]
    if base.length < _SHORTEST_BASE:
        raise UndeterminedError(
            "Distances at one time do not determine both the mark's azimuth and its altitude.",
            cure="Measure another some hours later, or give '# mark-altitude: ANGLE'.",
        )
    # The angle at the first Sun between the base and the mark, by the cosine rule.
    cosine = (np.cos(radius) - np.cos(base.length) * np.cos(distance[0])) / (np.sin(base.length) * np.sin(distance[0]))
    corner = triangle.arccos(cosine)
    return triangle.along_arc(first_azimuth, first_zenith, base.direction + np.array([corner, -corner]), distance[0])


def _choose(problem: Problem, mark: int, both: Horizontal, sun: Horizontal, distance: Array) -> tuple[int, str]:
    """Which of the two solutions is the mark, and why. Each rests on one or two distances, and so is only rough."""
    hint = problem.mark_hint(mark)
    name = quoted(problem.mark_names[mark])
    misfit = np.zeros(2)
    texts = []
    for k, (azimuth, zenith) in enumerate(zip(both.azimuth, both.zenith, strict=True)):
        misfit[k] = np.abs(triangle.separation(sun.azimuth, sun.zenith, azimuth, zenith).length - distance).max()
        texts.append(f"about azimuth {round(azimuth / DEGREE) % 360}°, altitude {round(90 - zenith / DEGREE)}°")
    height = np.abs(both.zenith - np.pi / 2)
    if hint is not None:
        taken = np.argmin(triangle.separation(hint, np.pi / 2, both.azimuth, both.zenith).length)
        why = "is nearer to its rough azimuth"
    elif misfit.max() > 3 * misfit.min() + _ALIKE:
        taken = np.argmin(misfit)
        why = "fits the distances better"
    elif np.ptp(height) > DEGREE:
        taken = np.argmin(height)
        why = "is nearer the horizon"
    else:
        raise UndeterminedError(
            f"Two solutions for {name} fit equally: {texts[0]}, and {texts[1]}.",
            cure="Say which with '# mark-azimuth: ANGLE'.",
        )
    statement = f"Two solutions exist for {name}. Taken: {texts[taken]}, which {why}. The other: {texts[1 - taken]}."
    return int(taken), statement


METHOD = Method(
    "sextant", horizontal=None, distance=True, unknowns=(), where_determined=(), preset="sextant", prepare=_prepare
)
