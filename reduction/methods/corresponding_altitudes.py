"""Clock and meridian from equal altitudes before and after a meridian passage (Jordan §16, §17; Herr §221 B).

Each set's altitude is an unknown, so neither it nor the refraction need be known; only a change in the weather
counts. The spread between a set's two circle readings is an unknown too, so only their mean counts, and opposite limbs
may be used. The classical noon, midnight and meridian corrections are reported beside the rigorous result.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from catalogs import events
from notation.errors import UndeterminedError, listed, note, quoted
from reduction.adjustment.model import clock_corrections_s, instants_of
from reduction.adjustment.problem import Method, Problem
from reduction.adjustment.solution import Solution
from spherics import classical, triangle
from spherics.units import ARCSEC, DEGREE, Array, azimuth_deg, wrap

_HALVES_APART_S = 600.0
_TRUSTED_CLOCK_S = 3 * 3600.0


def _pairs(problem: Problem, among: Array) -> tuple[Array, Array]:
    """The first and the last row of each set that has both its halves."""
    tt_s = problem.obs.tt_s
    ends = [
        (rows[tt_s[rows].argmin()], rows[tt_s[rows].argmax()])
        for rows in problem.rows_by_set(among & problem.obs.celestial)
    ]
    first, last = np.array([end for end in ends if tt_s[end[1]] - tt_s[end[0]] > _HALVES_APART_S], int).reshape(-1, 2).T
    return first, last


def _prepare(problem: Problem) -> None:
    obs = problem.obs
    first, last = _pairs(problem, obs.celestial)
    if not len(first):
        raise UndeterminedError(
            "No set has a time both before and after the meridian passage.",
            cure="Give both rows of an altitude the same 'set'. For the second times of a "
            "half-filled book, run 'starpair plan corresponding-altitudes --resume BOOK'.",
        )
    middle_s = np.full(len(problem.set_labels), np.inf)
    middle_s[obs.set[first]] = (obs.tt_s[first] + obs.tt_s[last]) / 2
    obs.side = np.where(obs.tt_s > middle_s[obs.set], 1, -1) * obs.celestial
    for night in np.unique(obs.night[first]).tolist():
        own = obs.night[first] == night
        for target in np.unique(obs.target[first[own]]).tolist():
            same = own & (obs.target[first] == target)
            _check_sequence(problem, first[same], last[same])
        if "clock" in problem.required:
            problem.start["clock"][night] = _rough_correction_s(problem, first[own], last[own])


def _rough_correction_s(problem: Problem, first: Array, last: Array) -> float:
    """The clock may be hours wrong: midway between a set's times the target is on the meridian, above or below."""
    tt_s = problem.obs.tt_s
    station = problem.station
    tracks = problem.tracks().take(first)
    hour_angle, dec = tracks.geocentric((tt_s[first] + tt_s[last]) / 2, station.lon)
    rate = tracks.hour_angle_rate()
    options = []
    for passage in (0, np.pi):
        shifts = wrap(passage - hour_angle) / rate
        zenith = np.median(triangle.horizontal(passage + (tt_s[last] - tt_s[first]) / 2 * rate, dec, station.lat)[1])
        shift_s = float(np.sort(shifts)[len(shifts) // 2])
        options.append((zenith > 91 * DEGREE, abs(shift_s) > _TRUSTED_CLOCK_S, zenith, shift_s, passage))
    *_, shift_s, passage = min(options)
    if abs(shift_s) > _TRUSTED_CLOCK_S:
        statement = (
            f"The clock is {abs(shift_s) / 3600:.1f} hours wrong. The altitudes were taken to enclose the "
            f"{'lower' if passage else 'upper'} meridian passage, which puts the target higher."
        )
        cure = "Check the clock's zone."
        if abs(shift_s) > 11.5 * 3600:
            cure = "Probably the times lack their 'pm': mend them, or the day is in doubt."
        problem.warnings.append(note("large-correction", statement, cure))
    return shift_s / float(problem.obs.second_s[first[0]])


def _check_sequence(problem: Problem, first: Array, last: Array) -> None:
    """Sets must nest: the earlier a set's first time, the later its second. The one whose middle strays is at fault."""
    obs = problem.obs
    start_s = obs.tt_s[first]
    end_s = obs.tt_s[last]
    stray = np.abs(start_s + end_s - np.median(start_s + end_s))
    slack_s = 5 * obs.budget.time_s[first].max()
    kept = np.argsort(start_s)
    for _ in range(len(first) // 3):
        clash = np.flatnonzero((np.diff(end_s[kept]) > slack_s) & (np.diff(start_s[kept]) > slack_s))
        if not len(clash):
            return
        bad = max(kept[[*clash, *(clash + 1)]], key=lambda i: stray[i])
        kept = kept[kept != bad]
        # The slip is in whichever of its two times also breaks the order in which the book was written.
        in_order = [(np.diff(obs.tt_s[np.sort(rows[[*kept, bad]])]) >= 0).all() for rows in (first, last)]
        named, other = (last[bad], first[bad]) if in_order[0] and not in_order[1] else (first[bad], last[bad])
        problem.left_out |= dict.fromkeys(np.flatnonzero(obs.celestial & (obs.set == obs.set[named])).tolist(), "")
        also = f", or the one in line {obs.line[other]}," if in_order[0] == in_order[1] else ""
        problem.left_out[named] = f"This time{also} is out of sequence with the other sets, which spoils its set."


def _report(solution: Solution, result: dict[str, Any]) -> None:
    problem = solution.problem
    obs = solution.problem.obs
    first, last = _pairs(problem, solution.active)
    tt_s = instants_of(obs, solution.values)
    tracks = problem.tracks(tt_s).take(first)
    station = problem.station
    middle_s = (tt_s[first] + tt_s[last]) / 2
    half_s = (tt_s[last] - tt_s[first]) / 2
    hour_angle, dec = tracks.geocentric(middle_s, station.lon)
    dec_rate = (tracks.geocentric(middle_s + 1800)[1] - tracks.geocentric(middle_s - 1800)[1]) / 3600
    lower = np.abs(hour_angle) > np.pi / 2
    passage_s = events.near_hour_angle(tracks, station, np.pi * lower, middle_s)
    applied_s = clock_corrections_s(obs, tt_s)
    result["classical"] = []
    for i, (a, b) in enumerate(zip(first, last, strict=True)):
        time_s = float(classical.culmination_correction_s(station.lat, dec[i], dec_rate[i], half_s[i], lower[i]))
        entry = {
            "set": problem.set_labels[obs.set[a]],
            "across": "midnight" if lower[i] else "noon",
            "correction_s": time_s,
            "clock_correction_s": float(
                (applied_s[a] + applied_s[b]) / 2 + (passage_s[i] - middle_s[i] - time_s) / obs.second_s[a]
            ),
        }
        if not np.isnan(obs.hz[a] + obs.hz[b]):
            turn = classical.meridian_correction(station.lat, dec_rate[i], half_s[i], lower[i])
            north = -solution.values["circle"][obs.setup[a]]
            north += wrap((obs.hz[a] + obs.hz[b]) / 2 + turn - north, np.pi)
            entry |= {
                "meridian_correction_arcsec": float(turn / ARCSEC),
                "north_reading_deg": float(azimuth_deg(north * problem.books[obs.book[a]].clockwise)),
            }
        result["classical"].append(entry)
    read = first[~np.isnan(obs.hz[first] + obs.hz[last])]
    if len(read) > 2:
        spread = solution.values["spread"][obs.set[read]]
        excess = 2 * np.abs(spread - np.median(spread)) / ARCSEC
        wide = excess > 60 + 6 * np.hypot(obs.budget.circle_arcsec, 15 * obs.budget.time_s)[read]
        if wide.any():
            sets = listed(quoted(problem.set_labels[s]) for s in obs.set[read[wide]])
            statement = (
                f"The distance between the two readings of set {sets} is {'up to ' * int(wide.sum() > 1)}"
                f"{excess[wide].max() / 60:.1f}' from what its times allow. Only their mean is used."
            )
            problem.warnings.append(note("misfit", statement, "Check the limbs."))


METHOD = Method(
    "corresponding-altitudes",
    horizontal="optional",
    vertical="equal",
    solves="clock",
    unknowns=("spread", "almucantar", "circle"),
    prepare=_prepare,
    report=_report,
)
