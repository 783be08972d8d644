"""Douglas's position lines, and the error ellipse at their crossing. Both are arcseconds on the ground."""

from __future__ import annotations

import numpy as np

from notation.errors import Fault, note
from notation.formats.result import ErrorEllipse, PositionLine
from reduction.adjustment.linearised_equations import HZ, ZENITH
from reduction.adjustment.problem import Slot
from reduction.adjustment.solution import Solution, unit_of
from reduction.budget.collocation import Collocation
from reduction.budget.linear_function import Quantity
from reduction.method_declaration import UnknownName
from spherics.units import ARCSEC, Array, azimuth_deg

_WEAK = 5  # the ratio of the ellipse's axes
_SHORTEST_NORMAL = 0.2  # a pair that changes less than this with the position gives a line too loose to draw


def _east(solution: Solution) -> UnknownName | None:
    """The unknown that moves the station east, if the latitude is sought with it."""
    if "latitude" not in solution.problem.required:
        return None
    if solution.solved("longitude"):
        return "longitude"
    return "clock" if solution.solved("clock") else None


def error_ellipse(adjusted: Collocation) -> ErrorEllipse | None:
    """The standard ellipse. Several nights with a clock correction each have none."""
    solution = adjusted.solution
    east_name = _east(solution)
    if east_name is None or adjusted.scale is None or len(solution.values[east_name]) > 1:
        return None
    north = {Slot("latitude"): 1.0}
    east = {Slot(east_name): 1 / unit_of(solution.problem, east_name)}
    of_north, of_east, of_their_sum = (adjusted.variance(Quantity(own)).item() for own in (north, east, north | east))
    covariance = (of_their_sum - of_north - of_east) / 2
    variances, axes = np.linalg.eigh([[of_north, covariance], [covariance, of_east]])
    minor, major = (np.sqrt(variances.clip(0)) / ARCSEC).tolist()
    major_north, major_east = axes[:, -1]
    azimuth = azimuth_deg(float(np.arctan2(major_east, major_north))) % 180
    return {"major_arcsec": major, "minor_arcsec": minor, "azimuth_deg": azimuth}


def weak_geometry(ellipse: ErrorEllipse) -> list[Fault]:
    if not ellipse["major_arcsec"] > _WEAK * ellipse["minor_arcsec"] > 0:
        return []
    toward = f"azimuth {ellipse['azimuth_deg']:.0f}°"
    statement = f"The position lines cross at a narrow angle: the position is weak toward {toward}."
    return [note("weak-geometry", statement, "Add observations at right angles to these.")]


def _pairs(solution: Solution) -> tuple[Array, Array]:
    """The hz equations of stars, and of each one's partner: its set's first star in the face that is used least."""
    obs = solution.problem.obs
    equations = solution.equations
    stars = np.flatnonzero((equations.kind == HZ) & obs.celestial[equations.row])
    sets = obs.set[equations.row[stars]]
    in_face_one = obs.face[equations.row[stars]] > 0
    size = len(solution.problem.set_labels)
    count_in_one = np.bincount(sets[in_face_one], minlength=size)
    count_in_two = np.bincount(sets[~in_face_one], minlength=size)
    order = np.lexsort((np.where(in_face_one, count_in_one[sets], count_in_two[sets]), sets))
    stars = stars[order]
    sets = sets[order]
    partners = stars[np.searchsorted(sets, sets)]
    are_two_stars = obs.target[equations.row[stars]] != obs.target[equations.row[partners]]
    return stars[are_two_stars], partners[are_two_stars]


def position_lines(solution: Solution) -> list[PositionLine]:
    """An equation a·north + b·east = misclosure is a line whose normal is (a, b), at misclosure / √(a² + b²).

    A zenith distance gives one. So does the difference of two stars' hz equations, which is free of their set's zero.
    """
    east_name = _east(solution)
    if east_name is None:
        return []
    problem = solution.problem
    equations = solution.equations
    per_east = equations.partials[east_name] * unit_of(problem, east_name)
    terms = np.array([equations.partials["latitude"], per_east, equations.misclosure])
    stars, partners = _pairs(solution)
    zeniths = np.flatnonzero(equations.kind == ZENITH)
    a, b, misclosure = np.hstack([terms[:, stars] - terms[:, partners], terms[:, zeniths]])
    sets = problem.obs.set[equations.row[np.concatenate([stars, zeniths])]]

    length = np.hypot(a, b)
    drawn = length > _SHORTEST_NORMAL
    normals_deg = np.asarray(azimuth_deg(np.arctan2(b[drawn], a[drawn]))).tolist()
    offsets_arcsec = (misclosure[drawn] / length[drawn] / ARCSEC).tolist()
    return [
        {"set": problem.set_labels[number], "azimuth_deg": round(normal, 3), "offset_arcsec": round(offset, 4)}
        for number, normal, offset in zip(sets[drawn].tolist(), normals_deg, offsets_arcsec, strict=True)
    ]
