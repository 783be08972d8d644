"""Warnings about a finished adjustment: what is weak in it, and what in the book had no effect."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from catalogs.bodies import MOON
from notation.dates import date_of
from notation.errors import Fault, listed, note
from reduction.adjustment.observation_model import evaluate, instants_of
from reduction.adjustment.solution import Solution, unit_of
from reduction.screening import plausibility, priors, refusals
from reduction.screening.refusals import CHECK_ALL
from reduction.screening.screen import Screened, misfit_is_named
from spherics.units import ARCSEC

_RESULTS = ("latitude", "longitude", "clock", "mark", "circle")


def warnings_about(screened: Screened) -> list[Fault]:
    checks = (_unchecked_rows, _symptoms, _stars, _dark_limbs, _cancelled, _clock, _skipped)
    of_the_fit = _differing(screened) or _roughness(screened)
    return [*of_the_fit, *(warning for check in checks for warning in check(screened.solution))]


def _differing(screened: Screened) -> list[Fault]:
    """Nights that differ are always named; sets and bursts, where they are why the global test fails."""
    fit = screened.fit
    groups = fit.groups_that_differ
    if not groups or misfit_is_named(screened.warnings):
        return []
    differ = "differ by more than their pointings explain. The intervals allow for that."
    if "night" in groups:
        named = note("nights-differ", f"The nights {differ}", "Compare their own results, and observe another night.")
        return [named] if fit.passes_within_groups else [named, *_roughness(screened)]
    if fit.passes or not fit.passes_within_groups or fit.sigma0 > priors.FAR_ROUGHER:
        return []
    which = "sets" if "set" in groups else "runs of pointings at one target"
    return [note("rough", f"The {which} {differ}", "Observe more sets, for a narrower one.")]


def _roughness(screened: Screened) -> Iterator[Fault]:
    solution = screened.solution
    problem = solution.problem
    if screened.fit.passes or (screened.not_ruled_out and misfit_is_named(screened.warnings)):
        return
    w = solution.row_w(*screened.adjusted.residuals)
    worst = listed(sorted(set(problem.obs.line[w > w.max() * 0.999].tolist())))
    budget = "the book's error budget" if problem.budget_stated else "the default error budget"
    opening = f"The global test fails: the residuals are {screened.adjusted.sigma0:.1f} times {budget}."
    if screened.fit.sigma0 > priors.FAR_ROUGHER:
        statement = (
            f"{opening} The readings disagree, worst in line {worst}, and no single cause was found. They are weighted "
            "by their scatter; but if the cause is a slip, the result may lie far outside its interval."
        )
        yield note("misfit", statement, CHECK_ALL)
    else:
        statement = f"{opening} The intervals are widened to match. The worst fit is in line {worst}."
        yield note("rough", statement, "Check those readings. A poor night or instrument would also explain it.")


def _unchecked_rows(solution: Solution) -> Iterator[Fault]:
    obs = solution.problem.obs
    cure = "Point at each target at least twice."
    if not solution.redundancy:
        statement = "There is no redundancy: nothing checks these observations, and a blunder would pass unseen."
        yield note("no-redundancy", statement, cure)
        return
    rows = solution.equations.row
    checked = np.bincount(rows, solution.fit.redundancy_numbers, len(obs.row)) > 1e-3
    if lines := sorted(set(obs.line[rows[~checked[rows]]].tolist())):
        statement = f"Nothing checks line {listed(lines)}: it has no partner, or alone fixes an unknown."
        yield note("unchecked-row", statement, cure)


def _symptoms(solution: Solution) -> Iterator[Fault]:
    if plausibility.symptoms(solution):
        statement = f"The result rests on {refusals.symptom_sizes(solution)}, far more than is usual."
        cure = "Check the faces, the limbs and the readings; if the instrument really has it, give it in the header."
        yield note("large-error", statement, cure)


def _skipped(solution: Solution) -> Iterator[Fault]:
    if skipped := sum(book.skipped for book in solution.problem.written):
        statement = f"Skipped {skipped} {'row' if skipped == 1 else 'rows'} with no reading."
        yield note("skipped", statement, "Fill in any that was observed.")


def _stars(solution: Solution) -> Iterator[Fault]:
    """A star's error is in its weight. It is worth a word only where it outweighs the instrument's own."""
    obs = solution.problem.obs
    catalogue = solution.problem.sky.catalogue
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
    problem = solution.problem
    obs = problem.obs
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
    problem = solution.problem
    obs = problem.obs
    for name, given in obs.given.items():
        giving = [book for book in problem.books if name in book.written.header]
        if not giving or np.isnan(given).all() or name == "instrument-azimuth":
            continue
        nudged = evaluate(problem, solution.values, replace(obs, given=obs.given | {name: given + ARCSEC}))
        change = (nudged.misclosure - evaluate(problem, solution.values).misclosure)[solution.active[nudged.row]]
        fit = solution.response(change)
        moves = [
            np.abs(step).max() / unit_of(problem, unknown)
            for (unknown, _), step in zip(solution.slots, fit.solution(), strict=True)
            if unknown in _RESULTS or (unknown == "zero" and not problem.method.solves)
        ]
        left = np.abs(fit.residuals * solution.equations.sigma).max()
        if max([left, *moves]) < 1e-3 * ARCSEC and not any(name in book.idle_keys for book in giving):
            statement = f"The key '{name}' had no effect: it cancels in these observations."
            yield note("idle", statement, "It can be left out.")


def _clock(solution: Solution) -> Iterator[Fault]:
    problem = solution.problem
    equations = solution.equations
    for book in problem.written:
        timed = [row for row in book.rows if row.time and row.date]
        if not timed:
            continue
        yield from book.clock.doubts(date_of(problem.obs.tt_s.min()))
        resolution_s = book.resolution_s
        rounding2 = (equations.partials["clock"] * resolution_s) ** 2 / 12
        mostly_timing = equations.sigma**2 < 2 * equations.timing**2
        mostly_rounding = mostly_timing & (equations.timing**2 < 4 * rounding2)
        is_the_limit = mostly_rounding.any() and (solution.sigma0 or 0) < priors.PLAINLY_ROUGH
        if resolution_s >= 1 and is_the_limit and problem.method.timed:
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
