"""Clock and meridian from equal altitudes before and after a meridian passage (Jordan §16, §17; Herr §221 B).

Each set's altitude is an unknown, so neither it nor the refraction need be known; only a change in the weather
counts. The spread between a set's two circle readings is an unknown too, so only their mean counts, and opposite limbs
may be used. The classical noon, midnight and meridian corrections are reported beside the rigorous result.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catalogs import event_times
from notation.errors import Fault, UndeterminedError, listed, note, quoted
from notation.formats.result import ClassicalResult, ResultJson
from reduction.adjustment.observation_model import clock_corrections_s, instants_of
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from reduction.budget.collocation import Collocation
from reduction.method_declaration import Method, Remarks
from spherics import classical, triangle
from spherics.units import ARCSEC, DEGREE, Array, azimuth_deg, wrap

_HALVES_APART_S = 600.0  # the least between a set's two times
_TRUSTED_CLOCK_S = 3 * 3600.0  # an error up to this is ordinary, as from a wrong zone
_ABOUT_HALF_A_DAY_S = 11.5 * 3600
_BELOW_HORIZON = 91 * DEGREE
_LIMBS_APART_ARCSEC = 60  # allowed between a set's spread and the others', besides six standard errors


class _Passage(NamedTuple):
    """One way to read a night's times. The fields are in the order in which they decide: the least is taken."""

    is_out_of_sight: bool
    needs_wrong_clock: bool
    zenith: float
    correction_s: float
    is_lower: bool


def _pairs(problem: Problem, among: Array) -> tuple[Array, Array]:
    """The first and the last row of each set that has both its halves."""
    tt_s = problem.obs.tt_s
    firsts = []
    lasts = []
    for rows in problem.rows_by_set(among & problem.obs.celestial):
        if np.ptp(tt_s[rows]) > _HALVES_APART_S:
            firsts.append(rows[tt_s[rows].argmin()])
            lasts.append(rows[tt_s[rows].argmax()])
    return np.array(firsts, int), np.array(lasts, int)


def _prepare(problem: Problem) -> Remarks:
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
    obs.side = obs.on_the_sky(np.where(obs.tt_s > middle_s[obs.set], 1, -1))
    warnings = []
    for night in np.unique(obs.night[first]).tolist():
        own = obs.night[first] == night
        for target in np.unique(obs.target[first[own]]).tolist():
            same = own & (obs.target[first] == target)
            _check_sequence(problem, first[same], last[same])
        if "clock" in problem.required:
            passage = _likeliest_passage(problem, first[own], last[own])
            problem.start["clock"][night] = passage.correction_s / obs.second_s[first[own][0]]
            warnings += [_wrong_clock(passage)] if passage.needs_wrong_clock else []
    return Remarks(warnings)


def _likeliest_passage(problem: Problem, first: Array, last: Array) -> _Passage:
    """The clock may be hours wrong: midway between a set's times the target is on the meridian, above or below."""
    tt_s = problem.obs.tt_s
    station = problem.station
    tracks = problem.tracks().take(first)
    hour_angle, dec = tracks.geocentric((tt_s[first] + tt_s[last]) / 2, station.lon)
    rate = tracks.hour_angle_rate()
    half_interval = (tt_s[last] - tt_s[first]) / 2 * rate

    def if_about(passage: float) -> _Passage:
        corrections_s = np.sort(wrap(passage - hour_angle) / rate)
        correction_s = float(corrections_s[len(corrections_s) // 2])
        zenith = float(np.median(triangle.horizontal(passage + half_interval, dec, station.lat).zenith))
        return _Passage(
            zenith > _BELOW_HORIZON, abs(correction_s) > _TRUSTED_CLOCK_S, zenith, correction_s, passage > 0
        )

    return min(if_about(0.0), if_about(np.pi))


def _wrong_clock(taken: _Passage) -> Fault:
    statement = (
        f"The clock is {abs(taken.correction_s) / 3600:.1f} hours wrong. The altitudes were taken to enclose the "
        f"{'lower' if taken.is_lower else 'upper'} meridian passage, which puts the target higher."
    )
    cure = "Check the clock's zone."
    if abs(taken.correction_s) > _ABOUT_HALF_A_DAY_S:
        cure = "Probably the times lack their 'pm': mend them, or the day is in doubt."
    return note("large-correction", statement, cure)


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
        firsts_in_order = (np.diff(obs.tt_s[np.sort(first[[*kept, bad]])]) >= 0).all()
        lasts_in_order = (np.diff(obs.tt_s[np.sort(last[[*kept, bad]])]) >= 0).all()
        named = last[bad] if firsts_in_order and not lasts_in_order else first[bad]
        problem.left_out |= dict.fromkeys(np.flatnonzero(obs.celestial & (obs.set == obs.set[named])).tolist(), "")
        also = f", or the one in line {obs.line[last[bad]]}," if firsts_in_order == lasts_in_order else ""
        problem.left_out[named] = f"This time{also} is out of sequence with the other sets, which spoils its set."


def _classical(solution: Solution, first: Array, last: Array) -> list[ClassicalResult]:
    """Each set by the textbook: the mean of its two times and of its two readings, each with its correction."""
    problem = solution.problem
    obs = problem.obs
    station = problem.station
    tt_s = instants_of(obs, solution.values)
    tracks = problem.tracks(tt_s).take(first)
    middle_s = (tt_s[first] + tt_s[last]) / 2
    half_s = (tt_s[last] - tt_s[first]) / 2
    hour_angle, dec = tracks.geocentric(middle_s, station.lon)
    dec_rate = tracks.declination_rate(middle_s)
    is_lower = np.abs(hour_angle) > np.pi / 2
    passage_s = event_times.near_hour_angle(tracks, station, np.where(is_lower, np.pi, 0.0), middle_s)
    applied_s = clock_corrections_s(obs, tt_s)

    found = []
    for i, (before, after) in enumerate(zip(first, last, strict=True)):
        time_s = float(classical.culmination_correction_s(station.lat, dec[i], dec_rate[i], half_s[i], is_lower[i]))
        further_s = (passage_s[i] - middle_s[i] - time_s) / obs.second_s[before]
        entry: ClassicalResult = {
            "set": problem.set_labels[obs.set[before]],
            "across": "midnight" if is_lower[i] else "noon",
            "correction_s": time_s,
            "clock_correction_s": float((applied_s[before] + applied_s[after]) / 2 + further_s),
        }
        mean_hz = (obs.hz[before] + obs.hz[after]) / 2
        if not np.isnan(mean_hz):
            turn = classical.meridian_correction(station.lat, dec_rate[i], half_s[i], is_lower[i])
            adjusted_north = -solution.values["circle"][obs.setup[before]]
            north = adjusted_north + wrap(mean_hz + turn - adjusted_north, np.pi)  # the mean may point south
            entry["meridian_correction_arcsec"] = float(turn / ARCSEC)
            entry["north_reading_deg"] = float(azimuth_deg(north * problem.books[obs.book[before]].clockwise))
        found.append(entry)
    return found


def _check_spreads(solution: Solution, rows: Array) -> list[Fault]:
    """`rows` are one of each set that has both readings. A set whose spread is unlike the others' has a wrong limb."""
    problem = solution.problem
    obs = problem.obs
    spread = solution.values["spread"][obs.set[rows]]
    excess_arcsec = 2 * np.abs(spread - np.median(spread)) / ARCSEC
    sigma_arcsec = np.hypot(obs.budget.circle_arcsec, 15 * obs.budget.time_s)[rows]
    is_wide = excess_arcsec > _LIMBS_APART_ARCSEC + 6 * sigma_arcsec
    if not is_wide.any():
        return []
    sets = listed(quoted(problem.set_labels[number]) for number in obs.set[rows[is_wide]])
    size = f"{excess_arcsec[is_wide].max() / 60:.1f}'"
    if is_wide.sum() > 1:
        size = f"up to {size}"
    statement = f"In set {sets}, the two circle readings disagree with the times by {size}."
    return [note("misfit", f"{statement} Only their mean is used.", "Check the limbs.")]


def _report(adjusted: Collocation, result: ResultJson) -> Remarks:
    solution = adjusted.solution
    hz = solution.problem.obs.hz
    first, last = _pairs(solution.problem, solution.active)
    result["classical"] = _classical(solution, first, last)
    with_readings = first[~np.isnan(hz[first]) & ~np.isnan(hz[last])]
    return Remarks(_check_spreads(solution, with_readings) if len(with_readings) > 2 else [])


METHOD = Method(
    "corresponding-altitudes",
    horizontal="optional",
    vertical="equal",
    solves="clock",
    unknowns=("spread", "almucantar", "circle"),
    prepare=_prepare,
    report=_report,
)
