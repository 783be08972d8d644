"""What the methods of pairs at one zenith distance share: the meridian, and each pair's classical result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from catalogs import event_times
from notation.formats.result import ClassicalResult, ResultJson
from reduction.adjustment.observation_model import Sight, clock_corrections_s
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from spherics import instrument, triangle
from spherics.units import DEGREE, EARTH_RATE, Array, wrap


def onto_meridian(problem: Problem) -> None:
    """A row with no exact time is at its nearest meridian passage, or at its `offset` from that.

    With a time, the telescope was turned to the star; unless `instrument-azimuth` says that it stayed in the meridian.
    """
    obs = problem.obs
    station = problem.station
    tracks = problem.tracks()
    is_lower = np.abs(tracks.geocentric(obs.tt_s, station.lon).hour_angle) > np.pi / 2
    passage_s = event_times.near_hour_angle(tracks, station, np.where(is_lower, np.pi, 0.0), obs.tt_s)
    tt_s = np.where(obs.on_meridian, passage_s, obs.tt_s)
    tracks = problem.tracks(tt_s)
    speed = EARTH_RATE * np.cos(tracks.geocentric(tt_s).dec)  # across the field
    obs.tt_s = tt_s + np.where(obs.on_meridian, obs.offset / speed, 0.0)

    # A timed star stands sin z·sin(A - plane) to one side of a telescope that stayed in its plane.
    azimuth, zenith, _ = tracks.place(obs.tt_s, station)
    plane = obs.given["instrument-azimuth"]
    aside = np.arcsin(np.sin(obs.air.apparent(zenith)) * np.sin(wrap(azimuth - np.nan_to_num(plane), np.pi)))
    stayed_in_plane = ~np.isnan(plane) & ~obs.on_meridian & (obs.offset == 0)
    obs.offset = np.where(stayed_in_plane, aside, obs.offset)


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
    obs = problem.obs
    own = np.array([book.method.name == name for book in problem.books])[obs.book]
    found: list[tuple[int, int]] = []
    for rows in problem.rows_by_set(own & solution.active & obs.celestial):
        stars = list(dict.fromkeys(obs.target[rows].tolist()))
        if len(stars) == 2:
            first, second = (rows[obs.target[rows] == star] for star in stars)
            apart = np.abs(obs.thread_up[first, None] - obs.thread_up[second])
            apart += 1e-12 * np.abs(np.arange(len(first))[:, None] - np.arange(len(second)))  # ties go by their order
            found += zip(first.tolist(), second[apart.argmin(axis=1)].tolist(), strict=True)
    return np.array(found, int).reshape(-1, 2).T


def _measured_zenith(sight: Sight) -> Array:
    """Each row's true zenith distance as the instrument gives it, but for the setting that a pair shares."""
    obs = sight.obs
    in_the_field = obs.turns * sight.constant("micrometer-value") - obs.thread_up - obs.level_up
    index_error = obs.face * obs.sense * sight.constant("index-error")
    refraction_and_curvature = sight.centre.zenith - instrument.circle_zenith(sight.zenith, obs.tilt, sight.sight)
    return obs.zenith + in_the_field - index_error + refraction_and_curvature


def classical(
    name: str, formula: Callable[[Pairs], Array], gives: Literal["latitude", "hour angle"]
) -> Callable[[Collocation, ResultJson], None]:
    """A method's report: each set's mean over its threads. `formula` gives the latitude, or the hour angle's change."""

    def report(adjusted: Collocation, result: ResultJson) -> None:
        solution = adjusted.solution
        problem = solution.problem
        obs = problem.obs
        sight = Sight(problem, solution.values)
        azimuth, zenith, _ = sight.centre
        hour_angle, dec = triangle.equatorial(azimuth, zenith, sight.station.lat)
        rows = _matched(solution, name)
        first, second = rows
        measured = _measured_zenith(sight)
        pairs = Pairs(
            sight.station.lat, dec[rows], wrap(hour_angle)[rows], zenith[rows], measured[first] - measured[second]
        )
        with np.errstate(all="ignore"):
            values = formula(pairs)

        _, leading, set_of_pair = np.unique(obs.set[first], return_index=True, return_inverse=True)
        means = np.bincount(set_of_pair, values) / np.bincount(set_of_pair)
        applied_s = clock_corrections_s(obs, sight.tt_s)
        for row, mean in zip(first[leading].tolist(), means.tolist(), strict=True):
            if not np.isfinite(mean):
                continue
            label = problem.set_labels[obs.set[row]]
            entry: ClassicalResult = {"set": label, "date": problem.night_dates[obs.night[row]], "method": name}
            if gives == "latitude":
                entry["latitude_deg"] = mean / DEGREE
            elif solution.solved("longitude"):
                entry["longitude_deg"] = float(wrap(sight.station.lon + mean) / DEGREE)
            else:
                entry["clock_correction_s"] = float(applied_s[row] + mean / (EARTH_RATE * obs.second_s[row]))
            result.setdefault("classical", []).append(entry)

    return report
