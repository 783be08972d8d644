"""Pairs of a north and a south star on the meridian, whose zenith distances differ by less than the field."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from notation.errors import TooLargeError
from planner.book_form import BookForm
from planner.crossings import Crossings, through_plane
from planner.event import Event
from planner.night import Night
from planner.pairs import PAIR_LIMITS, selection
from planner.pairs.normal_matrices import NormalMatrices, zenith_terms
from planner.pairs.objective import Objective
from planner.pairs.resume_and_repeat import open_hours, retimed_in_plane
from planner.programme import NightProgramme
from spherics.units import DEGREE, Array

LIMITS = (*PAIR_LIMITS, "field", "pair_minutes")
_MOST_TRIED = 20_000_000  # pairs, to bound the memory
_DRIFT_S = 0.1  # how far the interval between two stars changes over the nights
_DRIFT_DEG = 1e-4  # and the difference of their zenith distances


def _near_in_time(night: Night, tt_s: Array) -> tuple[Array, Array]:
    """Every two transits that are more than the gap apart and less than `pair_minutes`: the first, and the second."""
    earliest = np.searchsorted(tt_s, tt_s - 60 * night.limits.pair_minutes + _DRIFT_S)
    too_late = np.searchsorted(tt_s, tt_s - 60 * night.limits.gap - _DRIFT_S)
    counts = (too_late - earliest).clip(0)
    if counts.sum() > _MOST_TRIED:
        raise TooLargeError("These limits allow millions of pairs.", cure="Lower --mag or --pair-minutes.")
    second = np.repeat(np.arange(len(tt_s)), counts)
    pairs_before = np.cumsum(counts) - counts
    first = earliest[second] + np.arange(len(second)) - pairs_before[second]
    return first, second


def _offer(night: Night) -> selection.CandidatePairs:
    start_s, end_s = open_hours(night)
    stars = through_plane(night.stars(), night.station, 0.0, start_s, end_s).usable(night)
    field = (night.limits.field / 60 - _DRIFT_DEG) * DEGREE
    first, second = _near_in_time(night, stars.tt_s)
    is_north = np.cos(stars.azimuth) > 0
    good = (is_north[first] != is_north[second]) & (np.abs(stars.zenith[first] - stars.zenith[second]) <= field)
    pairs = stars.take(np.array([first[good], second[good]]))

    def along(event: Event, start_s: float, end_s: float) -> Crossings:
        """Within half the field of the star that is lost."""
        near = np.abs(stars.zenith - night.place(event.body, event.tt_s).zenith) <= field / 2
        return stars.take(near & (stars.tt_s >= start_s) & (stars.tt_s <= end_s))

    return selection.CandidatePairs(
        pairs.target,
        pairs.tt_s,
        pairs.azimuth,
        pairs.zenith,
        exact=lambda index: np.zeros(len(index)),  # they are so already
        retime=functools.partial(retimed_in_plane, night, 0.0),
        along=along,
    )


def build(night: Night, disturbed: Callable[[Array], Array], form: BookForm, instructions: str) -> NightProgramme:
    """`disturbed` gives the arcseconds by which an error that is to cancel would change each zenith distance."""

    def terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> NormalMatrices:
        partials, weight = zenith_terms(night, azimuth, star_sigma, circle_read="zenith" in form.columns)
        per_latitude = partials[..., 0]
        return NormalMatrices(np.stack([per_latitude, disturbed(zenith)], axis=-1), weight)

    goal = Objective(form, "latitude")
    relax = ("--mag", "--field", "--zenith-max")
    pairing = selection.Pairing(goal, terms, instructions, relax, disturbance=1.0)
    return selection.build(night, pairing, _offer(night))
