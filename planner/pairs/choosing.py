"""From candidate pairs to a programme, for every method whose set is one pair."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from catalogs.tracks import Tracks
from planner import schedule
from planner.crossings import Crossings
from planner.night import Night
from planner.pairs import common, equal_zenith
from planner.programme import Event, Programme
from spherics.units import Array


@dataclass(frozen=True)
class Pairing:
    """What a method's pairs are for, and how they are read."""

    goal: common.Goal
    terms: common.Terms  # the sought come first; any further one is a disturbance that the programme should cancel
    columns: tuple[str, ...]
    instructions: str
    relax: tuple[str, ...]  # the flags to name if there is no pair
    disturbance: float = 0.0  # its size, in the unit of its partial


class Offer(NamedTuple):
    """The pairs to choose from, in order of their ends. The arrays have the shape (2, pairs)."""

    targets: Array
    tt_s: Array
    azimuth: Array
    zenith: Array
    exact: Callable[[Array], Array]  # by how many seconds these pairs move under the full model; NaN if they fail then
    retime: Callable[[list[Event], float], list[Event]]
    along: Callable[[Event, float, float], Crossings]  # the stars that could stand in for one


def meeting_offer(night: Night, rule: equal_zenith.Rule, tracks: Tracks, start_s: float, end_s: float) -> Offer:
    found = equal_zenith.find_meetings(night, rule, tracks, start_s, end_s)
    return Offer(
        tracks.targets[found.stars],
        found.tt_s + np.array([[0], [60 * night.limits.gap]]),
        found.azimuth,
        found.zenith,
        lambda index: equal_zenith.made_exact(night, rule, tracks, found.take(index)) - found.tt_s[index],
        functools.partial(equal_zenith.retimed, night),
        functools.partial(equal_zenith.same_almucantar, night, tracks),
    )


def _sets(targets: Array, tt_s: Array) -> list[list[Event]]:
    return [[Event(0, a, s), Event(0, b, t)] for a, b, s, t in zip(*targets.tolist(), *tt_s.tolist(), strict=True)]


def _choose(night: Night, pairing: Pairing, offer: Offer) -> tuple[schedule.Choice, list[list[Event]]]:
    """Schedules the pairs and makes their instants exact; if one then breaks a limit, starts again without it."""
    goal = pairing.goal
    turn_s = 60 * night.limits.turn
    tt_s = offer.tt_s.copy()
    partials, weight = pairing.terms(night, offer.azimuth, offer.zenith, night.nightly_star_sigma(offer.targets))
    line = (partials[0] - partials[1]) * np.sqrt(weight.prod(axis=0) / weight.sum(axis=0))[:, None]
    normal = line[:, :, None] * line[:, None, :]
    index = np.arange(len(line))
    known = common.known_normal(night, pairing.terms, 2)
    known[1, 1] += pairing.disturbance and pairing.disturbance**-2
    judge = common.judge(night, lambda picks: _sets(offer.targets[:, index[picks[1]]], tt_s[:, index[picks[1]]]), goal)
    for _ in range(20):
        stars = offer.targets[:, index].T
        sought = 1 if pairing.disturbance else 2
        start_s, end_s = tt_s[:, index]
        candidates = schedule.Candidates(start_s, end_s, np.zeros(len(index), int), normal[None, index], stars, sought)
        choice = schedule.shortest(
            candidates, schedule.ANY_ORDER, turn_s, known, common.nightly_target(night, goal), judge
        )
        if choice is None:
            break
        chosen = index[choice.picks[1]]
        tt_s[:, chosen] = offer.tt_s[:, chosen] + offer.exact(chosen)
        if (tt_s[0, chosen[1:]] - tt_s[1, chosen[:-1]] >= turn_s + 0.002).all() and np.isfinite(tt_s[:, chosen]).all():
            if pairing.disturbance:  # the bound is of all programmes, balanced or not
                end = choice.picks[1, -1] + 1 if night.limits.precision else None
                plain = replace(candidates, normal=candidates.normal[..., :1, :1]).take(slice(end))
                best = schedule.optimise(plain, schedule.ANY_ORDER, turn_s, known[:1, :1])
                choice = choice._replace(bound_arcsec=best.bound_arcsec if best else 0.0)
            return choice, _sets(offer.targets[:, chosen], tt_s[:, chosen])
        index = np.flatnonzero(np.isfinite(tt_s[1]))
        index = index[np.argsort(tt_s[1, index], kind="stable")]
    raise night.nothing("No pair of stars meets the limits.", *pairing.relax)


def build(night: Night, pairing: Pairing, offer: Offer) -> Programme:
    choice, sets = _choose(night, pairing, offer)
    planned = common.on_all_nights(night, sets, offer.retime)
    return Programme(
        night,
        planned,
        common.prediction(night, planned, choice, pairing.goal),
        pairing.columns,
        pairing.instructions,
        spares=common.spares(night, planned, offer.along),
        predict=functools.partial(pairing.goal.predict, night),
    )
