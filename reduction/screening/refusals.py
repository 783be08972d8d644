"""Solutions that cannot be right, whatever their residuals say."""

from __future__ import annotations

import numpy as np

from notation.angles import format_hemisphere
from notation.errors import Fault, StarpairError, UndeterminedError, listed, note, quoted
from reduction.adjustment.linearised_equations import HZ
from reduction.adjustment.observation_model import station_of
from reduction.adjustment.problem import UNKNOWNS
from reduction.adjustment.solution import Solution
from reduction.screening import plausibility, priors
from spherics.units import ARCSEC, DEGREE, wrap

CHECK_ALL = "Check the targets, the faces, the limbs, the times and the position."


def refuse_nonsense(solution: Solution, keep_all: bool) -> None:
    """A station far from where it was said to be, or a target below the horizon."""
    problem = solution.problem
    moved = solution.moved_deg
    wanted_anyway = keep_all and (solution.sigma0 or 0) > priors.FAR_ROUGHER
    if moved > plausibility.ASTRAY_DEG and not wanted_anyway:
        statement = f"The observations put the station {moved:.1f}° from where the header has it."
        raise StarpairError(statement, cure="Check the position, the clock and the date.", kind="misfit")
    station = station_of(problem, solution.values)
    if abs(station.lat) > np.pi / 2:
        lat = format_hemisphere(float(np.copysign(180, station.lat) - station.lat / DEGREE), "NS")
        lon = format_hemisphere(float(wrap(station.lon + np.pi) / DEGREE), "EW", 0)
        statement = f"The latitude comes out past 90°: the station lies beyond the pole, at about {lat}, {lon}."
        raise UndeterminedError(statement, cure="Put that position in the header.")
    hidden = plausibility.below_horizon(solution)
    if len(hidden) and not keep_all:
        others = f", as were the targets of {len(hidden) - 1} more rows" if len(hidden) > 1 else ""
        statement = f"{problem.target_name(hidden[0])} was below the horizon at this time{others}."
        cure = "Check the target, the time, the clock and the position."
        raise StarpairError(problem.fault(hidden[0], statement, cure=cure, kind="misfit"))


def _refuse_unwritten_faces(solution: Solution) -> None:
    """With no row in face II, a set's horizontal readings miss by half a turn from one another."""
    problem = solution.problem
    equations = solution.equations
    if (problem.obs.face < 0).any():
        return
    horizontal = np.flatnonzero(equations.kind == HZ)
    sets = problem.obs.set[equations.row[horizontal]]
    _, first, place = np.unique(sets, return_index=True, return_inverse=True)
    misclosure = equations.misclosure[horizontal]
    apart = np.abs(wrap(misclosure - misclosure[first[place]]))
    is_opposite = apart > np.pi - plausibility.ASTRAY_DEG * DEGREE
    if is_opposite.any():
        statement = "The readings of this set lie 180° apart, as in two faces, but no row is in face II."
        cure = "Write I or II in every row, in a column 'face'."
        row = equations.row[horizontal[is_opposite.argmax()]]
        raise StarpairError(problem.fault(row, statement, "face", cure=cure, kind="missing"))


def refuse_disagreement(solution: Solution, keep_all: bool, ties: list[Fault]) -> None:
    """Readings that are degrees apart."""
    problem = solution.problem
    misses = np.abs(solution.equations.misclosure)
    if not keep_all and misses.max() > plausibility.ASTRAY_DEG * DEGREE:
        _refuse_unwritten_faces(solution)
        statement = f"The readings disagree by {misses.max() / DEGREE:.0f}°, and no single row is to blame."
        cure = "Check the faces, the targets, and that each set kept one circle zero."
        worst = solution.equations.row[misses.argmax()]
        raise StarpairError(problem.fault(worst, statement, cure=cure, kind="misfit"), *ties)


def lost_marks(solution: Solution, said: list[Fault]) -> list[Fault]:
    """A book that was kept for its marks and has none left is refused, with all that was `said` of it."""
    problem = solution.problem
    sought = np.flatnonzero(~problem.known_marks[:-1]).tolist()
    lost = [quoted(problem.mark_names[mark]) for mark in sought if mark not in solution.solved_marks()]
    statement = f"No sound reading of {listed(lost)} is left, so there is no azimuth for it."
    warnings = [note("lost-mark", statement, "Read it again.")] if lost else []
    if lost and len(lost) == len(sought) and not problem.method.solves:
        raise UndeterminedError(*said, *warnings)
    return warnings


def symptom_sizes(solution: Solution) -> str:
    names = plausibility.symptoms(solution)
    return listed(f'{UNKNOWNS[name].title} being {solution.values[name][0] / ARCSEC:+.0f}"' for name in names)
