"""What a blunder probably was: each likely slip is undone in turn, to see which makes the row fit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from notation.angles import format_dms
from reduction.adjustment.model import HZ, KINDS, ZENITH, Equations, evaluate, instants_of, station_of
from reduction.adjustment.problem import Observations
from reduction.adjustment.solution import Solution
from spherics.units import ARCSEC, DEGREE, Array, wrap

_FITS = 25.0  # a slip explains a row if it leaves less than five standard errors
_CLEARLY = 6.0  # by how much one row's best explanation must beat another's
_TIMES = {"a minute": 60, "ten seconds": 10, "a second": 1, "an hour": 3600, "ten minutes": 600, "two minutes": 120,
          "five minutes": 300, "a day": 86400, "twelve hours": 43200}  # fmt: skip
_ANGLES = {"a degree": 1, "ten degrees": 10, "a minute of arc": 1 / 60, "ten minutes of arc": 1 / 6, "100 degrees": 100}
_GONS = {"a gon": 0.9, "ten gon": 9, "0.1 gon": 0.09, "0.01 gon": 0.009}
_LIMBS = {"left": (-1, 0), "right": (1, 0), "upper": (0, 1), "lower": (0, -1), "centre": (0, 0),
          "upper-left": (-1, 1), "upper-right": (1, 1), "lower-left": (-1, -1), "lower-right": (1, -1)}  # fmt: skip

Slip = tuple[str, dict[str, float]]  # what happened, and the row's fields with it undone


@dataclass(frozen=True)
class Verdict:
    rows: list[int]  # one, unless the blunder could be in any of several
    cause: str


def diagnose(solution: Solution, suspects: Array, search: bool = True) -> Verdict:
    """`suspects` are rows that the test cannot tell apart, such as a pair's two stars. The first is not active."""
    problem, obs = solution.problem, solution.problem.obs
    found = sorted((*_best_slip(solution, row, suspects), row) for row in suspects.tolist()) if search else []
    decidable = not any(np.isnan(entry[0]) for entry in found)
    found = [entry for entry in found if entry[0] < np.inf and decidable]
    if found:
        rivals = [row for score, _, row in found if score - found[0][0] < _CLEARLY]
        stray = _strays_from_other_sets(solution, rivals)
        if len(rivals) == 1 or stray is not None:
            culprit = rivals[0] if stray is None else stray
            return Verdict([culprit], f"Probably {next(text for _, text, row in found if row == culprit)}.")
        options = [f"in line {obs.line[row]} {text}" for _, text, row in found if row in rivals]
        return Verdict(sorted(rivals), f"Probably {', or '.join(options)}.")
    stray = _strays_from_other_sets(solution, suspects.tolist()) if search else None
    own = solution.everything.take(solution.everything.row == suspects[0])
    worst = int(np.argmax(np.abs(own.misclosure) / own.sigma))
    size, per_second = abs(own.misclosure[worst]), abs(own.partials["clock"][worst])
    reading = "transit" if obs.clamped[suspects[0]] else KINDS[own.kind[worst]]
    text = f"The {reading} is off by {format_dms(size / DEGREE, 1)}"
    if problem.method.timed and len(suspects) == 1 and size < 600 * per_second:
        text += f", as if the time were {size / per_second:.1f} s off"
    return Verdict(sorted(suspects.tolist()) if stray is None else [stray], f"{text}.")


def _slips(solution: Solution, row: int) -> Iterator[Slip]:
    problem, obs = solution.problem, solution.problem.obs
    if obs.celestial[row] and problem.method.timed and not solution.solved("moment"):
        for words, seconds in _TIMES.items():
            for sign, way in ((1, "early"), (-1, "late")):
                yield (
                    f"the time is {words} off (written too {way})",
                    {"tt_s": obs.tt_s[row] + sign * seconds * obs.second_s[row]},
                )
    turned = obs.hz[row] + (0 if obs.clamped[row] else np.pi)
    yield "the face is wrong", {"face": -obs.face[row], "hz": turned}
    if obs.zenith[row] > 0:
        yield "this is an altitude and not a zenith distance, or the reverse", {"zenith": np.pi / 2 - obs.zenith[row]}
    if obs.celestial[row] and obs.target[row] < 0:
        for name, (right, up) in _LIMBS.items():
            yield f"the limb is wrong: it was {name}", {"limb_right": right, "limb_up": up, "limb_toward": 0}
    for name in ("tilt", "offset"):
        yield f"the {name} has the wrong sign", {name: -getattr(obs, name)[row]}
    steps = _GONS if problem.written[obs.book[row]].header.get("angles") == "gon" else _ANGLES
    for name in KINDS:
        reading = getattr(obs, name)[row]
        if not np.isnan(reading) and reading != 0 and not (name == "hz" and obs.clamped[row]):
            for words, degrees in steps.items():
                yield from (
                    (f"the {name} reading is {words} off", {name: reading + sign * degrees * DEGREE})
                    for sign in (1, -1)
                )


def _best_slip(solution: Solution, row: int, suspects: Array) -> tuple[float, str]:
    obs = solution.problem.obs
    slips = [("", {}), *_slips(solution, row)]
    trial = obs.take(np.full(len(slips), row))
    for i, (_, fields) in enumerate(slips):
        for name, value in fields.items():
            getattr(trial, name)[i] = value
    misfit = _misfit(solution, row, suspects, trial)
    if misfit[0] < 2 * _FITS:  # too small a blunder to tell one slip from another
        return np.nan, ""
    misfit[~_where_the_telescope_was(solution, row, suspects, trial)] = np.inf
    scores = np.where(misfit < _FITS, misfit + 0.05 * np.arange(len(slips)), np.inf)
    best = float(scores.min()), slips[int(scores.argmin())][0]
    return min(best, _other_star(solution, row, suspects)) if obs.target[row] >= 0 else best


def _where_the_telescope_was(solution: Solution, row: int, suspects: Array, trial: Observations) -> Array:
    """Whether each trial's target is above the horizon and, in an almucantar pair, as high as its partner."""
    problem, obs, station = solution.problem, solution.problem.obs, station_of(solution.problem, solution.values)
    trial_s, tt_s = instants_of(trial, solution.values), instants_of(obs, solution.values)
    zenith = problem.sky.tracks(trial.body, trial_s).place(trial_s, station).zenith
    partners = suspects[(suspects != row) & obs.celestial[suspects]]
    near = zenith < 91 * DEGREE
    if problem.method.name == "almucantar-pairs" and len(partners):
        partner = problem.tracks(tt_s).take(partners[:1]).place(tt_s[partners[0]], station)
        near &= np.abs(zenith - partner.zenith) < DEGREE
    return near | ~trial.celestial


def _other_star(solution: Solution, row: int, suspects: Array) -> tuple[float, str]:
    """Some faint star fits almost any azimuth by chance, so it must also be where the telescope was set."""
    catalogue = solution.problem.sky.catalogue
    stars = np.arange(len(catalogue.rows))
    trial = solution.problem.obs.take(np.full(len(stars), row))
    trial.target = stars
    near = _where_the_telescope_was(solution, row, suspects, trial)
    if not near.any():
        return np.inf, ""
    trial = trial.take(near)
    misfit = _misfit(solution, row, suspects, trial)
    scores = np.where(misfit < _FITS, misfit + 4 + 2 * catalogue.rows["magnitude"][near].clip(0), np.inf)
    star = stars[near][scores.argmin()]
    return float(scores.min()), f"this is really {catalogue.label(star)} (HIP {catalogue.rows['hip'][star]})"


def _misfit(solution: Solution, row: int, suspects: Array, trial: Observations) -> Array:
    """Each trial row's squared misclosure in standard errors, against the other rows of its set."""
    problem, everything = solution.problem, solution.everything
    tracks = problem.sky.tracks(trial.body, instants_of(trial, solution.values))
    tried = evaluate(problem, solution.values, trial, tracks)
    trusted = solution.active.copy()
    trusted[suspects] = True
    trusted[row] = False
    others = everything.take(trusted[everything.row] & (problem.obs.set[everything.row] == problem.obs.set[row]))
    same_mark = trusted & (problem.obs.mark == problem.obs.mark[row]) & ~problem.obs.celestial[row]
    if same_mark[suspects].any():  # nothing but each other checks these readings of a mark
        others = everything.take(same_mark[everything.row])
    misclosure, variance = tried.misclosure.copy(), tried.sigma**2
    for kind, shared in ((HZ, "zero"), (ZENITH, "almucantar")):
        peers, mine = others.take(others.kind == kind), tried.kind == kind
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
    return misclosure - absorbed, variance + (absorbed**2).clip(0, 1e-3) ** 2 * 4


def _strays_from_other_sets(solution: Solution, rows: list[int]) -> int | None:
    """Where the circle kept its zero from set to set, the blunder is in the row that does not agree with it."""
    obs, hz = solution.problem.obs, solution.everything.take(solution.everything.kind == HZ)
    if len(rows) != 2 or obs.clamped[rows[0]] or not obs.celestial[rows].all() or not np.isin(rows, hz.row).all():
        return None
    zero = solution.values["zero"][obs.set[hz.row]] - hz.misclosure
    others = (obs.night[hz.row] == obs.night[rows[0]]) & (obs.set[hz.row] != obs.set[rows[0]]) & solution.active[hz.row]
    if not others.any():
        return None
    nearest = np.flatnonzero(others)[np.argsort(np.abs(hz.row[others] - rows[0]))[:6]]
    apart = [np.abs(wrap(zero[hz.row == row] - zero[nearest])).min() for row in rows]
    return rows[int(np.argmax(apart))] if min(apart) < min(max(apart) / 10, 120 * ARCSEC) else None
