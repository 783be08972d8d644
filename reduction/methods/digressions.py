"""The meridian from a circumpolar star at its greatest digression (Herr and Tinter §221 C). It needs no clock.

There sin A = cos δ / cos φ. With both an eastern and a western digression the latitude is an unknown too, so that an
error in it cancels as it does in the classical mean of the two readings.
"""

from __future__ import annotations

import numpy as np

from catalogs import events
from notation.errors import StarpairError
from reduction.adjustment.problem import Method, Problem
from reduction.methods.sides import sides_by_time
from spherics.units import ARCSEC, Array, wrap


def _prepare(problem: Problem) -> None:
    obs = problem.obs
    station = problem.station
    near_s = obs.tt_s
    tracks = problem.tracks(near_s)
    east_s, west_s = (events.at_digression(tracks, station, west, near_s) for west in (False, True))
    if len(never := np.flatnonzero(obs.celestial & (np.isnan(east_s) | (obs.target < 0)))):
        cause = "It has no digression at this latitude: only stars between the zenith and the pole do."
        raise StarpairError(*(problem.fault(row, cause, "target") for row in never))
    side = sides_by_time(problem, np.abs(east_s - near_s), np.abs(west_s - near_s))
    azimuth = {
        s: tracks.place(np.where(obs.celestial, t, near_s), station).azimuth for s, t in ((-1, east_s), (1, west_s))
    }
    if (obs.celestial & (side == 0)).any():
        side = _sides_from_readings(problem, side, azimuth)
    obs.side = side * obs.celestial
    obs.tt_s = np.where(obs.celestial, np.where(side > 0, west_s, east_s), obs.tt_s)
    obs.budget.time_s[:] = np.zeros(len(side))
    if len(set(side[obs.celestial].tolist())) == 2 and "latitude" not in problem.required:
        problem.optional.insert(0, "latitude")


def _sides_from_readings(problem: Problem, side: Array, azimuth: dict[int, Array]) -> Array:
    """The readings show the sides if both were observed, or if the mark's rough azimuth is given."""
    obs = problem.obs
    side = side.copy()
    frames: dict[int, list[tuple[int, float]]] = {}  # star rows and their directions from one mark, or from one zero
    for rows in problem.rows_by_set(~np.isnan(obs.hz)):
        marks = rows[~obs.celestial[rows]]
        origin = marks[np.argmin(obs.mark[marks])] if len(marks) else None
        key, zero = (-1 - obs.set[rows[0]], 0.0) if origin is None else (obs.mark[origin], obs.hz[origin])
        frames.setdefault(key, []).extend((row, obs.hz[row] - zero) for row in rows[obs.celestial[rows]])
    for key, members in frames.items():
        rows = np.array([row for row, _ in members], int)
        direction = np.array([angle for _, angle in members])
        if (side[rows] != 0).all():
            continue
        known = problem.start["mark"][key] if key >= 0 and problem.known_marks[key] else None
        hint = known if known is not None or key < 0 else problem.mark_hint(key)
        trials = []
        for first in (-1, 1):  # the side of the first star fixes the frame, and the others follow
            turn = azimuth[first][rows[0]] - direction[0]
            miss = {s: np.abs(wrap(azimuth[s][rows] - direction - turn)) for s in (-1, 1)}
            chosen = np.where(side[rows] != 0, side[rows], np.where(miss[1] < miss[-1], 1, -1))
            worst = np.where(chosen > 0, miss[1], miss[-1]).max()
            trials.append((worst + (0 if hint is None else abs(wrap(turn - hint))), chosen))
        trials.sort(key=lambda trial: trial[0])
        if trials[1][0] < 2 * trials[0][0] + 300 * ARCSEC:
            cause = "East or west? Add a 'side' column, a rough time, or a closer '# mark-azimuth: ANGLE'."
            raise StarpairError(
                problem.fault(rows[0], "The side of this digression is in doubt.", cure=cause, kind="ambiguous")
            )
        side[rows] = trials[0][1]
    return side


METHOD = Method("digressions", timed=False, overnight=True, sides=("east", "west"), prepare=_prepare)
