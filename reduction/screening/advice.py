"""Warnings about a finished adjustment: what was assumed, what is weak, and what does not agree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from catalogs.bodies import MOON
from notation.dates import date_of
from notation.errors import Fault, listed, note
from reduction.adjustment.engine import Solution, unit_of
from reduction.adjustment.model import evaluate, instants_of
from reduction.screening import blunders, evidence
from spherics.units import ARCSEC, DEGREE, TIME_SECOND

_RESULTS = ("latitude", "longitude", "clock", "mark", "circle")


def report(solution: Solution, result: dict[str, Any]) -> None:
    warnings = solution.problem.warnings
    for check in (_fit, _stars, _dark_limbs, _cancelled, _clock):
        warnings += check(solution)
    if skipped := result["skipped"]:
        statement = f"Skipped {skipped} {'row' if skipped == 1 else 'rows'} with no reading."
        warnings.append(note("skipped", statement, "Fill in any that was observed."))
    ellipse = result.get("error_ellipse")
    if ellipse and ellipse["major_arcsec"] > 5 * ellipse["minor_arcsec"] > 0:
        warnings.append(
            note(
                "weak-geometry",
                f"The position lines cross at a narrow angle: the position is weak toward "
                f"azimuth {ellipse['azimuth_deg']:.0f}°.",
                "Add observations at right angles to these.",
            )
        )
    if found := _time_disagreement(solution):
        seconds, arcsec, significant = found
        if seconds is not None:
            result["time_disagreement_s"] = seconds
        if significant:
            size = f'{format(abs(arcsec), ".0f")}" in zenith distance' if seconds is None else f"{abs(seconds):.0f} s"
            way = "" if seconds is None else f" (the altitudes say {'later' if seconds > 0 else 'earlier'})"
            used = "altitudes" if solution.solved("moment") else "times"
            warnings.append(
                note(
                    "disagreement",
                    f"The times and the altitudes disagree by {size}{way}. "
                    f"The clock, the longitude or the vertical circle is wrong. The result rests on the {used}.",
                    "Check all three.",
                )
            )


def _fit(solution: Solution) -> Iterator[Fault]:
    problem, obs = solution.problem, solution.problem.obs
    if not solution.redundancy:
        statement = "There is no redundancy: nothing checks these observations, and a blunder would pass unseen."
        yield note("no-redundancy", statement, "Point at each target at least twice.")
        return
    w = blunders.row_w(solution)
    if not blunders.passes_global_test(solution):
        worst = listed(obs.line[w > w.max() * 0.999].tolist())
        budget = "the book's error budget" if problem.budget_stated else "the default error budget"
        yield note(
            "rough",
            f"The global test fails: the residuals are {solution.sigma0:.1f} times {budget}. "
            f"The standard errors are widened to match. The worst fit is in line {worst}.",
            "Check that row, and the instrument's stated errors.",
        )
    checked = np.bincount(solution.equations.row, solution.fit.redundancy_numbers, len(w)) > 1e-3
    rows = np.unique(solution.equations.row)
    if len(alone := rows[~checked[rows]]):
        statement = (
            f"Nothing checks line {listed(obs.line[alone].tolist())}: it has no partner, or alone fixes an unknown."
        )
        yield note("unchecked-row", statement, "Point at each target at least twice.")


def _stars(solution: Solution) -> Iterator[Fault]:
    """A star's error is in its weight. It is worth a word only where it outweighs the instrument's own."""
    obs, catalogue = solution.problem.obs, solution.problem.sky.catalogue
    pointing_arcsec = np.hypot(obs.budget.pointing_arcsec, obs.budget.circle_arcsec)
    weak = solution.active & (obs.sigma_star > pointing_arcsec * max(solution.sigma0 or 1, 1) * ARCSEC)
    stars, rows = np.unique(np.where(weak, obs.target, -1), return_index=True)
    doubts = [
        f"{solution.problem.target_name(row)} ({doubt})"
        for star, row in zip(stars.tolist(), rows.tolist(), strict=True)
        if (doubt := catalogue.doubt(star, obs.tt_s[row]))
    ]
    if doubts:
        yield note("doubtful-star", f"Doubtful stars were used: {listed(doubts, 12)}.", "Take others next time.")


def _dark_limbs(solution: Solution) -> Iterator[Fault]:
    problem, obs = solution.problem, solution.problem.obs
    tt_s = instants_of(obs, solution.values)
    lit = problem.tracks(tt_s).phase(tt_s, problem.station)
    reach = np.select([obs.limb_right > 0, obs.limb_right < 0], [lit.right, lit.left], 1)
    reach *= np.select([obs.limb_up > 0, obs.limb_up < 0], [lit.up, lit.down], 1)
    dark = (1 - reach) * problem.tracks(tt_s).semidiameter(tt_s) > ARCSEC
    if dark.any():
        yield note(
            "limb",
            f"The limb in line {listed(obs.line[dark].tolist())} was dark, so the edge of the lit part was taken "
            "instead, which is ill defined.",
            "Check the limb, and use the bright one.",
        )
    if (bare := (obs.target == MOON) & (obs.limb_right == 0) & ~obs.centred & ~np.isnan(obs.hz)).any():
        yield note(
            "limb",
            f"The Moon has no side limb in line {listed(obs.line[bare].tolist())}, so the middle of its "
            "lit part was taken.",
            "Write the limb.",
        )


def _cancelled(solution: Solution) -> Iterator[Fault]:
    """A constant from the header that the unknowns take up whole, so that it changes nothing."""
    problem, obs = solution.problem, solution.problem.obs
    for name, given in obs.given.items():
        if (
            not any(name in book.header for book in problem.written)
            or np.isnan(given).all()
            or name == "instrument-azimuth"
        ):
            continue
        nudged = evaluate(problem, solution.values, replace(obs, given=obs.given | {name: given + ARCSEC}))
        change = (nudged.misclosure - evaluate(problem, solution.values).misclosure)[solution.active[nudged.row]]
        fit = solution.response(change)
        moves = [
            np.abs(step).max() / unit_of(problem, unknown)
            for (unknown, _), step in zip(solution.slots, fit.solution(), strict=True)
            if unknown in (*_RESULTS, *["zero"] * (not problem.method.solves))
        ]
        left = np.abs(fit.residuals * solution.equations.sigma).max()
        if max([left, *moves]) < 1e-3 * ARCSEC and not any(name in book.idle_keys for book in problem.books):
            yield note(
                "idle", f"The key '{name}' had no effect: it cancels in these observations.", "It can be left out."
            )


def _clock(solution: Solution) -> Iterator[Fault]:
    problem, equations = solution.problem, solution.equations
    for book in problem.written:
        timed = [row for row in book.rows if row.time and row.date]
        if not timed:
            continue
        yield from book.clock.doubts(date_of(problem.obs.tt_s.min()))
        resolution_s = book.resolution_s
        rounding2 = (equations.partials["clock"] * resolution_s) ** 2 / 12
        limits = ((equations.sigma**2 < 2 * equations.timing**2) & (equations.timing**2 < 4 * rounding2)).any()
        if resolution_s >= 1 and limits and problem.method.timed:
            unit = {1: "whole second", 60: "whole minute"}.get(round(resolution_s), "tenth of a minute")
            arcsec = np.abs(equations.partials["clock"] * equations.on_sky).max() * resolution_s / np.sqrt(12) / ARCSEC
            yield note(
                "coarse-times",
                f'Times are written to the {unit}, which costs up to {arcsec:.1f}" a pointing and limits the '
                f"result. Times that were cut off, not rounded, are also half a {unit.removeprefix('whole ')} early.",
                "Write the fractions, and keep a spreadsheet from dropping them.",
            )
    if "spread" not in problem.required and np.abs(solution.values["clock"]).max() > 1800:
        statement = "The clock correction is over half an hour from the header's."
        yield note("large-correction", statement, "Check the time zone and the longitude.")


def _time_disagreement(solution: Solution) -> tuple[float | None, float, bool] | None:
    """Altitude's time less the clock's (None near the meridian), the same in arc, and whether it is beyond doubt."""
    problem, obs = solution.problem, solution.problem.obs
    read = obs.celestial & solution.active & ~np.isnan(obs.zenith_read)
    if not read.any():
        return None
    if solution.solved("moment"):
        seconds = float(solution.values["moment"][read].mean())
        coarse_s = min(row.time.resolution_s for book in problem.written for row in book.rows if row.time)
        return seconds, 0.0, abs(seconds) > 2 + coarse_s
    found = evidence.unused_zeniths(solution)
    if not found:
        return None
    vertical, air = found
    # Each face's median, so that index error cancels and one wild reading does not count.
    faces = [obs.face[vertical.row] == face for face in np.unique(obs.face[vertical.row])]
    per_second = vertical.partials["clock"]
    allowed = 20 * ARCSEC + np.median(air)
    if not problem.method.timed:  # the readings were made only about the moment that is computed
        miss = np.median(np.abs(vertical.misclosure))
        return None, float(miss / ARCSEC), bool(miss > 3 * DEGREE)
    if np.median(np.abs(per_second)) < 0.1 * TIME_SECOND:
        miss = np.mean([np.median(vertical.misclosure[face]) for face in faces])
        return None, float(miss / ARCSEC), bool(abs(miss) > max(allowed, DEGREE / 60))
    usable = np.copysign(np.maximum(np.abs(per_second), 0.01 * TIME_SECOND), per_second)
    seconds = float(np.mean([np.median((vertical.misclosure / usable)[face]) for face in faces]))
    miss = seconds * np.median(np.abs(per_second))
    return seconds, float(miss / ARCSEC), bool(abs(miss) > allowed)
