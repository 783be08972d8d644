"""What a blunder probably was: each likely slip of the row is undone in turn, to see which makes it fit.

A slip is named only if it explains the row better than an error of no particular size does.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from notation.errors import Fault, listed, note, quoted
from reduction.adjustment.iteration import adjust
from reduction.adjustment.linearised_equations import HZ, KINDS, SETS_OWN, Equations
from reduction.adjustment.observation_model import evaluate, instants_of, station_of
from reduction.adjustment.problem import Observations, Problem
from reduction.adjustment.solution import Solution
from reduction.screening import priors
from reduction.screening.hypothesis import Suspects
from reduction.screening.row_slips import column_of, row_slips
from spherics.units import ARCSEC, DEGREE, Array, wrap

_MOST_DIAGNOSED = 20
_FITS = 16.0  # χ²: a slip must leave less than four standard errors
_TOO_SMALL = 7.0  # standard errors, below which one slip cannot be told from another
_OWN_STAR = priors.odds(50)  # against another star, in a row whose star was found rightly in other rows


class Cause(NamedTuple):
    cost: float
    what: str
    row: int


class Verdict(NamedTuple):
    rows: list[int]  # one line's, unless the blunder could be in any of several
    cause: str


def diagnosed(solution: Solution, left_out: tuple[Suspects, ...]) -> tuple[Solution, list[Fault]]:
    """Names each blunder and its likely cause, which may put the blame on another of its suspects."""
    problem = solution.problem
    active = solution.active.copy()
    warnings = []
    for count, suspects in enumerate(left_out):
        if suspects.together:
            warnings.append(_set_warning(solution, suspects))
            continue
        rows = np.array([*suspects.rows, *suspects.alike])
        verdict = _verdict(solution, rows) if count < _MOST_DIAGNOSED else Verdict(sorted(rows.tolist()), "")
        active[suspects.rows[0]] = True
        active[_whole_lines(problem.obs, verdict.rows)] = False
        warnings.append(_row_warning(problem, verdict))
    return solution if (active == solution.active).all() else adjust(problem, active), warnings


def _whole_lines(obs: Observations, rows: list[int]) -> Array:
    """An `angle` is two rows on one line."""
    return np.asarray(np.isin(obs.line, obs.line[rows]) & (obs.book == obs.book[rows[0]]))


def _row_warning(problem: Problem, verdict: Verdict) -> Fault:
    by_line = {int(problem.obs.line[row]): row for row in verdict.rows}  # of an angle's two rows, the target's is last
    if len(by_line) == 1:
        (row,) = by_line.values()
        statement = f"{problem.target_name(row)} fails the blunder test and is left out. {verdict.cause}"
        return problem.fault(row, statement.strip(), kind="left-out", cure="Check the row.")
    lines = listed(f"line {line} ({problem.target_name(row)})" for line, row in by_line.items())
    statement = f"{lines} fail the blunder test together and are left out. {verdict.cause}"
    book = problem.written[problem.obs.book[verdict.rows[0]]]
    return note("left-out", statement.strip(), "Check them.", file=book.name)


def _set_warning(solution: Solution, suspects: Suspects) -> Fault:
    problem = solution.problem
    obs = problem.obs
    rows = np.array(suspects.rows)
    label = f"set {quoted(problem.set_labels[obs.set[rows[0]]])}"
    whole_set = not solution.active[obs.set == obs.set[rows[0]]].any()
    subject = f"The {label}" if whole_set else f"{problem.target_name(rows[0])} in {label}"
    others = "sets"
    if not whole_set and not problem.set_labels[obs.set[rows[0]]]:
        subject = problem.target_name(rows[0])
        others = "targets"
    own = solution.everything.take(np.isin(solution.everything.row, rows))
    own = own.take(own.kind == own.kind[0])
    misses = wrap(own.misclosure - own.misclosure[0])
    apart = np.ptp(misses) if whole_set else abs(np.median(own.misclosure))
    marks = obs.mark[own.row][~obs.celestial[own.row]]
    if whole_set and 0 < len(marks) < len(misses):  # by the azimuth that it gives
        on_the_sky = misses[obs.celestial[own.row]].mean()
        apart = max(abs(misses[obs.mark[own.row] == mark].mean() - on_the_sky) for mark in np.unique(marks))
    size = column_of(solution, int(own.row[0]), KINDS[own.kind[0]]).size(float(apart))
    lines = listed(sorted(set(obs.line[rows].tolist())), 12)
    statement = f"{subject} disagrees with the other {others} by {size}, and is left out: line {lines}."
    if not whole_set and (cause := _cause_of_all(solution, rows)):
        statement += f" Probably {cause}."
    cure = "Check that the right targets were sighted, and that the circle stayed put."
    if own.kind[0] != HZ:
        cure = "Check those readings, and that the right targets were sighted."
    return note("left-out", statement, cure, file=problem.written[obs.book[rows[0]]].name)


def _cause_of_all(solution: Solution, rows: Array) -> str:
    """The likeliest slip that mends each of these rows, as when another star crossed all the threads."""
    if len(rows) > _MOST_DIAGNOSED:
        return ""
    each = [sorted(_causes(solution, row, np.array([row]))) for row in rows.tolist()]
    common = set.intersection(*({cause.what for cause in causes} for causes in each))
    return next((cause.what for cause in each[0] if cause.what in common), "")


def _verdict(solution: Solution, suspects: Array) -> Verdict:
    """`suspects` are rows that the test cannot tell apart, such as a pair's two stars. The first is not active."""
    obs = solution.problem.obs
    causes = sorted(cause for row in suspects.tolist() for cause in _causes(solution, row, suspects))
    likely = [cause for cause in causes if cause.cost < causes[0].cost + priors.odds(20)]
    rows = sorted({cause.row for cause in likely} or set(suspects.tolist()))
    if (stray := _strays_from_other_sets(solution, rows)) is not None:
        rows = [stray]
        likely = [cause for cause in likely if cause.row == stray]
    if not likely:
        return Verdict(rows, _size_alone(solution, suspects))
    if len(set(obs.line[rows].tolist())) == 1:
        as_likely = [cause.what for cause in likely if cause.cost < likely[0].cost + priors.CLEARLY]
        return Verdict(rows, f"Probably {', or '.join(list(dict.fromkeys(as_likely))[:2])}.")
    best_of_row = {cause.row: cause for cause in reversed(likely)}
    each = [f"in line {obs.line[row]} {best_of_row[row].what}" for row in rows]
    return Verdict(rows, f"Probably {', or '.join(each)}.")


def _size_alone(solution: Solution, suspects: Array) -> str:
    problem = solution.problem
    row = int(suspects[0])
    own = solution.everything.take(solution.everything.row == row)
    worst = int(np.argmax(np.abs(own.misclosure) / own.sigma))
    size = abs(own.misclosure[worst])
    per_second = abs(own.partials["clock"][worst])
    column = column_of(solution, row, KINDS[own.kind[worst]])
    is_read = getattr(problem.obs, KINDS[own.kind[worst]])[row] != 0 or column.name == "angle"
    text = f"The {column.name if is_read else 'transit'} is off by {column.size(size)}"
    if problem.method.timed and len(suspects) == 1 and size < 600 * per_second:
        text += f", as if the time were {size / per_second:.1f} s off"
    return f"{text}."


def _causes(solution: Solution, row: int, suspects: Array) -> list[Cause]:
    """The slips of this row that are likelier than an error of no particular size."""
    obs = solution.problem.obs
    slips = list(row_slips(solution, row))
    trial = obs.take(np.full(len(slips) + 1, row))  # the last is the row as written
    for i, slip in enumerate(slips):
        for name, value in slip.fields.items():
            getattr(trial, name)[i] = value
    misfit = _misfit(solution, row, suspects, trial)
    size = math.sqrt(misfit[-1])
    if size < _TOO_SMALL:
        return []
    misfit[~_where_the_telescope_was(solution, row, suspects, trial)] = np.inf
    causes = [
        Cause(chi2 + slip.cost, slip.what, row)
        for chi2, slip in zip(misfit.tolist(), slips, strict=False)
        if chi2 < _FITS
    ]
    if obs.target[row] >= 0:
        causes += _other_star(solution, row, suspects)
    # Most blunders are plain slips, and a named one also pays a normal residual's own cost of about 1.
    unnamed = priors.any_size(size) + priors.odds(10) + 1
    return [cause for cause in causes if cause.cost < unnamed]


def _where_the_telescope_was(solution: Solution, row: int, suspects: Array, trial: Observations) -> Array:
    """Whether each trial's target is above the horizon and, in an almucantar pair, as high as its partner."""
    problem = solution.problem
    obs = problem.obs
    station = station_of(problem, solution.values)
    trial_s = instants_of(trial, solution.values)
    tt_s = instants_of(obs, solution.values)
    zenith = problem.sky.tracks(trial.body, trial_s).place(trial_s, station).zenith
    partners = suspects[(suspects != row) & obs.celestial[suspects]]
    near = zenith < 91 * DEGREE
    if problem.method.one_setting and len(partners):
        partner = problem.tracks(tt_s).take(partners[:1]).place(tt_s[partners[0]], station)
        near &= np.abs(zenith - partner.zenith) < DEGREE
    return near | ~trial.celestial


def _other_star(solution: Solution, row: int, suspects: Array) -> list[Cause]:
    """Some faint star fits almost any azimuth by chance, so it must be where the telescope was set, and pay for being
    faint: there are about e times as many stars for each magnitude."""
    obs = solution.problem.obs
    catalogue = solution.problem.sky.catalogue
    stars = np.arange(len(catalogue.rows))
    trial = obs.take(np.full(len(stars), row))
    trial.target = stars
    near = _where_the_telescope_was(solution, row, suspects, trial)
    if not near.any():
        return []
    misfit = _misfit(solution, row, suspects, trial.take(near))
    costs = np.where(misfit < _FITS, misfit + priors.ONE_STEP + 2 * catalogue.rows["magnitude"][near].clip(0), np.inf)
    if (solution.active & (obs.target == obs.target[row]) & (obs.row != row)).any():
        costs += _OWN_STAR
    star = stars[near][costs.argmin()]
    hip = f"HIP {catalogue.rows['hip'][star]}"
    name = catalogue.label(star) if catalogue.label(star) == hip else f"{catalogue.label(star)} ({hip})"
    return [Cause(float(costs.min()), f"this is really {name}", row)]


def _misfit(solution: Solution, row: int, suspects: Array, trial: Observations) -> Array:
    """Each trial row's squared misclosure in standard errors, against the other rows of its set."""
    problem = solution.problem
    everything = solution.everything
    tracks = problem.sky.tracks(trial.body, instants_of(trial, solution.values))
    tried = evaluate(problem, solution.values, trial, tracks)
    trusted = solution.active.copy()
    trusted[suspects] = True
    trusted[row] = False
    others = everything.take(trusted[everything.row] & (problem.obs.set[everything.row] == problem.obs.set[row]))
    same_mark = trusted & (problem.obs.mark == problem.obs.mark[row]) & ~problem.obs.celestial[row]
    if same_mark[suspects].any():  # nothing but each other checks these readings of a mark
        others = everything.take(same_mark[everything.row])
    misclosure = tried.misclosure.copy()
    variance = tried.sigma**2
    for kind, shared in SETS_OWN.items():
        peers = others.take(others.kind == kind)
        mine = tried.kind == kind
        if len(peers.row) and (solution.solved(shared) or same_mark[suspects].any()):
            weight = peers.sigma**-2
            misclosure[mine] -= np.average(peers.misclosure, weights=weight)
            variance[mine] += 1 / weight.sum()
    misclosure = wrap(misclosure, np.where(trial.clamped[tried.row], np.pi, 2 * np.pi))
    if solution.solved("moment") and trial.celestial[0]:
        misclosure, variance = _without_moment(tried, misclosure, variance)
    return np.bincount(tried.row, misclosure**2 / variance) / max(solution.sigma0 or 1, 1) ** 2


def _without_moment(tried: Equations, misclosure: Array, variance: Array) -> tuple[Array, Array]:
    """Where the altitude gives the time, only what no shift of the time can absorb counts."""
    partial = tried.partials["moment"]
    shift_s = np.bincount(tried.row, partial * misclosure / variance) / np.bincount(tried.row, partial**2 / variance)
    absorbed = partial * shift_s[tried.row]
    curvature = 2 * (absorbed**2).clip(0, 1e-3)  # what so long a shift leaves, beyond the linear term
    return misclosure - absorbed, variance + curvature**2


def _strays_from_other_sets(solution: Solution, rows: list[int]) -> int | None:
    """Where the circle kept its zero from set to set, the blunder is in the row that does not agree with it."""
    obs = solution.problem.obs
    hz = solution.everything.take(solution.everything.kind == HZ)
    if len(rows) != 2 or obs.clamped[rows[0]] or not obs.celestial[rows].all() or not np.isin(rows, hz.row).all():
        return None
    zero = solution.values["zero"][obs.set[hz.row]] - hz.misclosure
    others = (obs.night[hz.row] == obs.night[rows[0]]) & (obs.set[hz.row] != obs.set[rows[0]]) & solution.active[hz.row]
    if not others.any():
        return None
    nearest = np.flatnonzero(others)[np.argsort(np.abs(hz.row[others] - rows[0]))[:6]]
    apart = [np.abs(wrap(zero[hz.row == row] - zero[nearest])).min() for row in rows]
    return rows[int(np.argmax(apart))] if min(apart) < min(max(apart) / 10, 120 * ARCSEC) else None
