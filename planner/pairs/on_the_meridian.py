"""Pairs of a north and a south star on the meridian, whose zenith distances differ by less than the field."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np

from notation.errors import TooLargeError
from planner.crossings import Crossings, through_plane
from planner.night import Night
from planner.pairs import choosing, common
from planner.prediction import zenith_terms
from planner.programme import Event, Programme
from spherics.units import DEGREE, Array

LIMITS = (*common.PAIR_LIMITS, "field", "pair_minutes")
_MOST_TRIED = 20_000_000


def _offer(night: Night) -> choosing.Offer:
    limits = night.limits
    hours = common.open_hours(night)
    stars = through_plane(night.stars(), night.station, 0.0, *hours)
    stars = stars.take(night.within_limits(stars.zenith) & night.clear(*stars[1:]))
    field = (limits.field / 60 - 1e-4) * DEGREE  # less what a star moves over the nights
    low = np.searchsorted(stars.tt_s, stars.tt_s - 60 * limits.pair_minutes + 0.1)
    counts = (np.searchsorted(stars.tt_s, stars.tt_s - 60 * limits.gap - 0.1) - low).clip(0)
    if counts.sum() > _MOST_TRIED:
        raise TooLargeError("These limits allow millions of pairs.", cure="Lower --mag or --pair-minutes.")
    second = np.repeat(np.arange(len(counts)), counts)
    first = np.arange(len(second)) + np.repeat(low - np.cumsum(counts) + counts, counts)
    north = np.cos(stars.azimuth) > 0
    good = (north[first] != north[second]) & (np.abs(stars.zenith[first] - stars.zenith[second]) <= field)

    retime = functools.partial(common.retimed_in_plane, night, 0.0)

    def along(event: Event, start_s: float, end_s: float) -> Crossings:
        """Within half the field of the star that is lost."""
        near = np.abs(stars.zenith - night.place(event.target, event.tt_s).zenith) <= field / 2
        return stars.take(near & (stars.tt_s >= start_s) & (stars.tt_s <= end_s))

    return choosing.Offer(
        *stars.take(np.array([first[good], second[good]])), lambda index: np.zeros(len(index)), retime, along
    )


def build(
    night: Night, circle_read: bool, disturbed: Callable[[Array], Array], columns: tuple[str, ...], instructions: str
) -> Programme:
    """`disturbed` gives the arcseconds by which an error that is to cancel would change each zenith distance."""

    def terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> tuple[Array, Array]:
        partials, weight = zenith_terms(night, azimuth, star_sigma, circle_read)
        return np.stack([partials[..., 0], disturbed(zenith)], axis=-1), weight

    goal = common.Goal("zenith", "latitude", circle_read=circle_read)
    relax = ("--mag", "--field", "--zenith-max")
    return choosing.build(night, choosing.Pairing(goal, terms, columns, instructions, relax, 1.0), _offer(night))
