"""Rule 5: the target can be wrong. The readings give a direction and its motion; look for the body that has them.

Every body in the sky is put in the target's place. The circles' zeros and the marks' azimuths enter the equations
linearly, so one projection gives each body's residuals. The likeliest few become slips, and are then reduced in full.
"""

from __future__ import annotations

import numpy as np

from catalogs.bodies import BODIES, MOON, SUN
from catalogs.star_names import proper_name
from notation.bayer_letters import printed
from reduction.adjustment.linearised_equations import HZ, ZENITH
from reduction.adjustment.observation_model import instants_of
from reduction.adjustment.solution import Solution
from reduction.budget.mixed_model import misfit
from reduction.screening import priors
from reduction.screening.slip import Change, Slip
from spherics import triangle
from spherics.units import DEGREE, Array, wrap

_MOST_TARGETS = 3  # in a book with more, a wrong one spoils single rows, and `blunder_causes` names it
_MOST_ROWS = 600
_KEPT = 3
_HIGHEST_ZENITH = 88 * DEGREE
_PLANETS = np.array([body for body in BODIES if body not in (SUN, MOON)])
_ZENITH_ROUGH = DEGREE / 30  # of a zenith reading that is not adjusted


def wrong_targets(solution: Solution) -> list[Slip]:
    """`solution` has every usable row, and may be a first linear step."""
    obs = solution.problem.obs
    sky = obs.celestial & solution.active & (obs.target != SUN) & (obs.target != MOON)
    targets, counts = np.unique(obs.target[sky], return_counts=True)
    if len(targets) > _MOST_TARGETS or not solution.problem.method.timed or solution.problem.method.meridian:
        return []
    repeated = targets[(counts > 1) & (counts <= _MOST_ROWS)].tolist()
    return [slip for target in repeated for slip in _in_place_of(solution, target)]


def confusion_cost(fainter: Array, apart: Array) -> Array:
    """A body is taken for another as 1 / distance², from 1° on; and six times less often for each magnitude fainter."""
    weight = 10 ** (-0.8 * np.maximum(fainter, 0)) / ((apart / DEGREE) ** 2 + 1)
    return np.asarray(-2 * np.log(weight / weight.sum()))


def _in_place_of(solution: Solution, target: int) -> list[Slip]:
    problem = solution.problem
    obs = problem.obs
    catalogue = problem.sky.catalogue
    rows = np.flatnonzero((obs.target == target) & solution.active)
    tt_s = instants_of(obs, solution.values)[rows]
    written = problem.tracks().take(rows).place(tt_s, problem.station)
    bodies, azimuth, zenith = _paths(solution, target, tt_s)
    if not len(bodies):
        return []
    magnitude = np.array([catalogue.magnitude(body) for body in bodies.tolist()])
    apart = triangle.separation(written.azimuth[0], written.zenith[0], azimuth[0], zenith[0]).length
    prior = priors.WRONG_TARGET + confusion_cost(magnitude - catalogue.magnitude(target), apart)

    turned = wrap(azimuth - written.azimuth[:, None])
    turned = turned[0] + wrap(turned - turned[0])  # so that no row is a whole turn from the others
    chi2 = _chi2(solution, rows, turned, zenith - written.zenith[:, None])
    cost = prior + np.array([misfit(own, solution.redundancy, problem.budget_stated) for own in chi2.tolist()])
    read = ~np.isnan(obs.zenith_read[rows])
    if read.any():
        seen = obs.zenith_read[rows][read] + obs.take(rows[read]).air.refraction(obs.zenith_read[rows][read])
        misses = np.median(np.abs(zenith[read] - seen[:, None]), axis=0)
        cost += np.array([priors.rough_value(miss / _ZENITH_ROUGH) for miss in misses.tolist()])
    return [_slip(solution, target, int(bodies[k]), float(prior[k])) for k in np.argsort(cost)[:_KEPT].tolist()]


def _paths(solution: Solution, target: int, tt_s: Array) -> tuple[Array, Array, Array]:
    """The other stars and planets that were up throughout, and their places: a row for each instant."""
    problem = solution.problem
    middle_s = float(np.median(tt_s))
    bodies = []
    azimuths = []
    zeniths = []
    for group in (np.arange(len(problem.sky.catalogue.rows)), _PLANETS):
        tracks = problem.sky.tracks(group, middle_s)
        up = np.flatnonzero((tracks.place(middle_s, problem.station).zenith < _HIGHEST_ZENITH) & (group != target))
        if len(up) and np.ptp(tt_s) < 20 * 3600:  # a track serves for half a day each way
            bodies.append(group[up])
            along = [tracks.take(up).place(instant, problem.station) for instant in tt_s.tolist()]
            azimuths.append([place.azimuth for place in along])
            zeniths.append([place.zenith for place in along])
    if not bodies:
        return np.zeros(0, int), np.zeros(0), np.zeros(0)
    azimuth = np.hstack(azimuths)
    zenith = np.hstack(zeniths)
    stayed_up = (zenith < _HIGHEST_ZENITH).all(axis=0)
    return np.concatenate(bodies)[stayed_up], azimuth[:, stayed_up], zenith[:, stayed_up]


def _chi2(solution: Solution, rows: Array, turned: Array, lowered: Array) -> Array:
    """For each body, if these rows' computed azimuths and zenith distances were greater by so much."""
    equations = solution.equations
    own = np.flatnonzero(np.isin(equations.row, rows) & np.isin(equations.kind, (HZ, ZENITH)))
    if not len(own):
        return np.zeros(turned.shape[1])
    which = np.searchsorted(rows, equations.row[own])
    changes = np.where((equations.kind[own] == HZ)[:, None], turned[which], lowered[which])
    each_alone = np.zeros((len(own), len(equations.row)))
    each_alone[np.arange(len(own)), own] = 1
    patterns = solution.response(*each_alone).all_residuals
    return np.asarray(np.sum((solution.fit.all_residuals[0] - changes.T @ patterns) ** 2, axis=1))


def body_name(solution: Solution, body: int) -> str:
    catalogue = solution.problem.sky.catalogue
    label = catalogue.label(body)
    return ", ".join(dict.fromkeys([proper_name(catalogue, body) or label, label])) if body >= 0 else label


def _slip(solution: Solution, target: int, body: int, cost: float) -> Slip:
    obs = solution.problem.obs
    catalogue = solution.problem.sky.catalogue
    own = obs.target == target
    sigma_star = np.where(own, catalogue.sigma(body, float(obs.tt_s[own][0])), obs.sigma_star)
    change = Change(fields={"target": np.where(own, body, obs.target), "sigma_star": sigma_star})
    what = f"the target was {body_name(solution, body)}, and not {printed(catalogue.label(target))}"
    return Slip("target", change, what, f"Write {catalogue.label(body)} as the target.", cost)
