"""The meridian from a circumpolar star at its greatest digression (Herr and Tinter §221 C). It needs no clock.

There sin A = cos δ / cos φ. With both an eastern and a western digression the latitude is an unknown too, so that an
error in it cancels as it does in the classical mean of the two readings.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catalogs import event_times
from notation.errors import StarpairError
from reduction.adjustment.problem import Problem
from reduction.method_declaration import Method
from reduction.methods.side_of_meridian import sides_by_time
from spherics.units import ARCSEC, Array, wrap

_EAST = -1
_WEST = 1
_BEYOND_DOUBT = 300 * ARCSEC  # by which the worse choice of sides must miss, besides twice the better one's miss


class _Azimuths(NamedTuple):
    """Of each row's star, at each digression."""

    east: Array
    west: Array


class _Frame(NamedTuple):
    """Star rows whose directions can be compared: all from one mark, or else from one set's zero."""

    mark: int | None
    rows: list[int]
    directions: list[float]


class _Trial(NamedTuple):
    miss: float
    sides: Array


def _prepare(problem: Problem) -> None:
    obs = problem.obs
    station = problem.station
    near_s = obs.tt_s
    tracks = problem.tracks(near_s)
    east_s = event_times.at_digression(tracks, station, False, near_s)
    west_s = event_times.at_digression(tracks, station, True, near_s)
    if len(never := np.flatnonzero(obs.celestial & (np.isnan(east_s) | (obs.target < 0)))):
        cause = "It has no digression at this latitude: only stars between the zenith and the pole do."
        raise StarpairError(*(problem.fault(row, cause, "target") for row in never))
    east_s = np.where(obs.celestial, east_s, near_s)
    west_s = np.where(obs.celestial, west_s, near_s)

    side = sides_by_time(problem, np.abs(east_s - near_s), np.abs(west_s - near_s))
    if (obs.celestial & (side == 0)).any():
        azimuths = _Azimuths(tracks.place(east_s, station).azimuth, tracks.place(west_s, station).azimuth)
        side = _sides_from_readings(problem, side, azimuths)
    obs.side = obs.on_the_sky(side)
    obs.tt_s = np.where(side == _WEST, west_s, east_s)
    obs.budget.time_s[:] = 0.0  # the star stands still in azimuth
    has_both_sides = len(set(side[obs.celestial].tolist())) == 2
    if has_both_sides and "latitude" not in problem.required:
        problem.optional.insert(0, "latitude")


def _frames(problem: Problem) -> list[_Frame]:
    obs = problem.obs
    frames = []
    of_mark: dict[int, _Frame] = {}
    for rows in problem.rows_by_set(~np.isnan(obs.hz)):
        stars = rows[obs.celestial[rows]]
        marks = rows[~obs.celestial[rows]]
        if not len(marks):
            frames.append(_Frame(None, stars.tolist(), obs.hz[stars].tolist()))
            continue
        origin = marks[np.argmin(obs.mark[marks])]
        mark = int(obs.mark[origin])
        if mark not in of_mark:
            of_mark[mark] = _Frame(mark, [], [])
            frames.append(of_mark[mark])
        of_mark[mark].rows.extend(stars.tolist())
        of_mark[mark].directions.extend((obs.hz[stars] - obs.hz[origin]).tolist())
    return frames


def _rough_azimuth(problem: Problem, mark: int | None) -> float | None:
    if mark is None:
        return None
    return problem.start["mark"][mark] if problem.known_marks[mark] else problem.mark_hint(mark)


def _trial(frame: _Frame, side: Array, azimuths: _Azimuths, first_azimuth: float, hint: float | None) -> _Trial:
    """The azimuth of the first star orients the frame, and each other star takes the side that it is nearer to."""
    origin_azimuth = first_azimuth - frame.directions[0]
    observed = origin_azimuth + np.array(frame.directions)
    from_east = np.abs(wrap(azimuths.east[frame.rows] - observed))
    from_west = np.abs(wrap(azimuths.west[frame.rows] - observed))
    nearer = np.where(from_west < from_east, _WEST, _EAST)
    sides = np.where(side[frame.rows] != 0, side[frame.rows], nearer)
    miss = np.where(sides == _WEST, from_west, from_east).max()
    if hint is not None:
        miss += abs(wrap(origin_azimuth - hint))
    return _Trial(miss, sides)


def _sides_from_readings(problem: Problem, written: Array, azimuths: _Azimuths) -> Array:
    """The readings show the sides if both were observed, or if the mark's rough azimuth is given."""
    side = written.copy()
    for frame in _frames(problem):
        if (side[frame.rows] != 0).all():
            continue
        first = frame.rows[0]
        hint = _rough_azimuth(problem, frame.mark)
        if_east = _trial(frame, side, azimuths, azimuths.east[first], hint)
        if_west = _trial(frame, side, azimuths, azimuths.west[first], hint)
        better, worse = sorted((if_east, if_west), key=lambda trial: trial.miss)
        if worse.miss < 2 * better.miss + _BEYOND_DOUBT:
            statement = "The side of this digression is in doubt."
            cure = "East or west? Add a 'side' column, a rough time, or a closer '# mark-azimuth: ANGLE'."
            raise StarpairError(problem.fault(first, statement, cure=cure, kind="ambiguous"))
        side[frame.rows] = better.sides
    return side


METHOD = Method(
    "digressions",
    timed=False,
    overnight=True,
    stars_only=True,
    synonyms=("elongation", "elongations"),
    sides=("east", "west"),
    prepare=_prepare,
)
