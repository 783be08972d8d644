"""What the methods of pairs at one zenith distance share: the meridian, and each pair's classical result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from catalogs import events
from reduction.adjustment.model import Sight, clock_corrections_s, instants_of
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from spherics import instrument, triangle
from spherics.units import DEGREE, EARTH_RATE, Array, wrap


def onto_meridian(problem: Problem) -> None:
    """A row with no exact time is at its nearest meridian passage, or at its `offset` from that.

    With a time, the telescope was turned to the star; unless `instrument-azimuth` says that it stayed in the meridian.
    """
    obs = problem.obs
    station = problem.station
    tracks = problem.tracks()
    lower = np.abs(tracks.geocentric(obs.tt_s, station.lon)[0]) > np.pi / 2
    passage_s = events.near_hour_angle(tracks, station, np.pi * lower, obs.tt_s)
    passage_s = np.where(obs.on_meridian, passage_s, obs.tt_s)
    tracks = problem.tracks(passage_s)
    passage_s += obs.on_meridian * obs.offset / (EARTH_RATE * np.cos(tracks.geocentric(passage_s)[1]))
    obs.tt_s = passage_s
    azimuth, zenith, _ = tracks.place(obs.tt_s, station)
    plane = obs.given["instrument-azimuth"]
    aside = np.arcsin(np.sin(obs.air.apparent(zenith)) * np.sin(wrap(azimuth - np.nan_to_num(plane), np.pi)))
    obs.offset = np.where(np.isnan(plane) | obs.on_meridian | (obs.offset != 0), obs.offset, aside)


class Pairs(NamedTuple):
    """Arrays of shape (2, n): a pointing on each star of a set, thread by thread."""

    lat: float
    dec: Array
    hour_angle: Array
    zenith: Array
    lower: Array  # shape (n,): the first's true zenith distance less the second's, as measured


def _matched(solution: Solution, name: str) -> Array:
    """In each set of two stars, their rows in order of their places in the field."""
    problem = solution.problem
    obs = solution.problem.obs
    own = np.array([book.method.name == name for book in problem.books])[obs.book]
    found: list[tuple[int, int]] = []
    for rows in problem.rows_by_set(own & solution.active & obs.celestial):
        stars = list(dict.fromkeys(obs.target[rows].tolist()))
        if len(stars) == 2:
            first, second = (rows[obs.target[rows] == star] for star in stars)
            order = np.abs(obs.thread_up[first, None] - obs.thread_up[second])
            order += 1e-12 * np.abs(np.arange(len(first))[:, None] - np.arange(len(second)))
            found += zip(first.tolist(), second[order.argmin(axis=1)].tolist(), strict=True)
    return np.array(found, int).reshape(-1, 2).T


def classical(name: str, formula: Callable[[Pairs], Array], gives: str) -> Callable[[Solution, dict[str, Any]], None]:
    """A method's report. `formula` gives the `latitude`, or the change of the `hour angle`."""

    def report(solution: Solution, result: dict[str, Any]) -> None:
        problem = solution.problem
        obs = solution.problem.obs
        rows = _matched(solution, name)
        tt_s = instants_of(obs, solution.values)
        sight = Sight(problem, solution.values, obs, problem.tracks(tt_s), tt_s)
        azimuth, zenith, _ = sight.centre
        hour_angle, dec = triangle.equatorial(azimuth, zenith, sight.station.lat)
        measured = obs.zenith - obs.thread_up - obs.level_up + obs.turns * sight.constant("micrometer-value")
        measured -= obs.face * obs.sense * sight.constant("index-error")
        measured += zenith - instrument.circle_zenith(sight.zenith, obs.tilt, sight.sight)  # refraction and curvature
        lower = measured[rows[0]] - measured[rows[1]]
        with np.errstate(all="ignore"):
            values = formula(Pairs(sight.station.lat, dec[rows], wrap(hour_angle)[rows], zenith[rows], lower))
        sets, first, which = np.unique(obs.set[rows[0]], return_index=True, return_inverse=True)
        means = np.bincount(which, values) / np.bincount(which)
        applied_s = clock_corrections_s(obs, tt_s)
        for number, row, value in zip(sets.tolist(), rows[0, first].tolist(), means.tolist(), strict=True):
            entry = {"set": problem.set_labels[number], "date": problem.night_dates[obs.night[row]], "method": name}
            if gives == "latitude":
                found = {"latitude_deg": value / DEGREE}
            elif solution.solved("longitude"):
                found = {"longitude_deg": float(wrap(sight.station.lon + value) / DEGREE)}
            else:
                found = {"clock_correction_s": float(applied_s[row] + value / (EARTH_RATE * obs.second_s[row]))}
            if np.isfinite(value):
                result.setdefault("classical", []).append(entry | found)

    return report
