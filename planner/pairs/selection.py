"""From candidate pairs to a programme, for every method whose set is one pair."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from catalogs.topocentric import Tracks
from planner import schedule
from planner.event import ROUNDING_S, Event
from planner.night import Night
from planner.pairs import equal_zenith
from planner.pairs.objective import Objective
from planner.pairs.resume_and_repeat import Retime, TermsOf, known_normal, on_all_nights
from planner.pairs.spares import Along
from planner.programme import NightProgramme
from spherics.units import Array

_MOST_ATTEMPTS = 20


@dataclass(frozen=True)
class Pairing:
    """What a method's pairs are for, and how they are read."""

    goal: Objective
    terms: TermsOf  # the sought come first; any further one is a disturbance that the programme should cancel
    instructions: str
    relax: tuple[str, ...]  # the flags to name if there is no pair
    disturbance: float = 0.0  # its size, in the unit of its partial


class CandidatePairs(NamedTuple):
    """The pairs to choose from, in order of their ends. The arrays have the shape (2, pairs)."""

    targets: Array
    tt_s: Array
    azimuth: Array
    zenith: Array
    exact: Callable[[Array], Array]  # by how many seconds these pairs move under the full model; NaN if they fail then
    retime: Retime
    along: Along


def meeting_offer(
    night: Night, rule: equal_zenith.Rule, tracks: Tracks, start_s: float, end_s: float
) -> CandidatePairs:
    """The pairs that reach one zenith distance, the gap apart."""
    found = equal_zenith.find_meetings(night, rule, tracks, start_s, end_s)
    return CandidatePairs(
        targets=tracks.targets[found.stars],
        tt_s=np.array([found.tt_s, found.tt_s + 60 * night.limits.gap]),
        azimuth=found.azimuth,
        zenith=found.zenith,
        exact=lambda index: equal_zenith.made_exact(night, rule, tracks, found.take(index)) - found.tt_s[index],
        retime=functools.partial(equal_zenith.retimed, night),
        along=functools.partial(equal_zenith.same_almucantar, night, tracks),
    )


def _normals(night: Night, pairing: Pairing, offer: CandidatePairs) -> Array:
    """Each pair's normal matrix. Its two equations' difference is free of the zero, and weighs w₁·w₂/(w₁ + w₂)."""
    terms = pairing.terms(night, offer.azimuth, offer.zenith, night.nightly_star_sigma(offer.targets))
    of_first, of_second = terms.partials
    weight = terms.weight.prod(axis=0) / terms.weight.sum(axis=0)
    equation = (of_first - of_second) * np.sqrt(weight)[:, None]
    return equation[:, :, None] * equation[:, None, :]


def _bound_without_balance(night: Night, pairs: schedule.Candidates, known: Array, picks: schedule.Picks) -> float:
    """The bound of all programmes, whether they cancel the disturbance or not."""
    plain = replace(pairs, normal=pairs.normal[..., :1, :1])
    if night.limits.precision:  # of those that end as early
        plain = plain.take(slice(picks.which[-1] + 1))
    best = schedule.optimise(plain, schedule.ANY_ORDER, 60 * night.limits.turn, known[:1, :1])
    return best.bound_arcsec if best else 0.0


def _choose(night: Night, pairing: Pairing, offer: CandidatePairs) -> tuple[schedule.Schedule, list[list[Event]]]:
    """Schedules the pairs and makes their instants exact; if one then breaks a limit, starts again without it."""
    turn_s = 60 * night.limits.turn
    normals = _normals(night, pairing, offer)
    known = known_normal(night, pairing.terms, unknowns=2)
    if pairing.disturbance:  # it is a second unknown, which is known beforehand to within its size
        known[1, 1] += pairing.disturbance**-2
    sought = 1 if pairing.disturbance else 2
    tt_s = offer.tt_s.copy()
    start_s, end_s = tt_s  # views of it
    offered = np.arange(len(normals))

    def sets_of(picks: schedule.Picks) -> list[list[Event]]:
        return [
            [Event(0, int(star), float(own_s)) for star, own_s in zip(offer.targets[:, i], tt_s[:, i], strict=True)]
            for i in offered[picks.which]
        ]

    target = pairing.goal.nightly_target(night)
    judge = pairing.goal.judge(night, sets_of)
    for _ in range(_MOST_ATTEMPTS):
        kind = np.zeros(len(offered), int)
        stars = offer.targets[:, offered].T
        pairs = schedule.Candidates(start_s[offered], end_s[offered], kind, normals[None, offered], stars, sought)
        choice = schedule.shortest(pairs, schedule.ANY_ORDER, turn_s, known, target, judge)
        if choice is None:
            break
        chosen = offered[choice.picks.which]
        tt_s[:, chosen] = offer.tt_s[:, chosen] + offer.exact(chosen)
        pauses_s = start_s[chosen[1:]] - end_s[chosen[:-1]]
        if np.isfinite(tt_s[:, chosen]).all() and (pauses_s >= turn_s + ROUNDING_S).all():
            if pairing.disturbance:
                choice = choice._replace(bound_arcsec=_bound_without_balance(night, pairs, known, choice.picks))
            return choice, sets_of(choice.picks)
        offered = np.flatnonzero(np.isfinite(end_s))
        offered = offered[np.argsort(end_s[offered], kind="stable")]
    raise night.nothing("No pair of stars meets the limits.", *pairing.relax)


def build(night: Night, pairing: Pairing, offer: CandidatePairs) -> NightProgramme:
    choice, sets = _choose(night, pairing, offer)
    planned = on_all_nights(night, sets, offer.retime)
    return pairing.goal.programme(night, planned, choice, pairing.instructions, offer.along)
