"""Pairs timed through horizontal threads, whose stars mirror each other in the meridian or in the prime vertical."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

import numpy as np

from planner.book_form import BookForm
from planner.night import Night
from planner.pairs import PAIR_LIMITS, selection
from planner.pairs.equal_zenith import Rule
from planner.pairs.normal_matrices import NormalMatrices, zenith_terms
from planner.pairs.objective import Objective
from planner.pairs.resume_and_repeat import open_hours
from planner.programme import NightProgramme
from spherics.units import DEGREE, Array, wrap

_ROUGH_ARCSEC = 120.0  # the error of the other coordinate, which the night as a whole should cancel
_SLACK = 1e-3  # so that the sieve, which works in single precision, loses no pair to rounding

_INSTRUCTIONS = (
    "Clamp the telescope at the pair's zenith setting and leave it. Turn to each star's azimuth, and time it through "
    "the horizontal thread, keeping it on the vertical one. If you have an altitude level, read it for each star. "
    "For more threads, add a row with the time and the thread's number."
)
LIMITS = (*PAIR_LIMITS, "opposite", "level_value")


def _rule(for_time: bool, placed: Callable[[Array], Array]) -> Rule:
    """The chord between the stars is level, and runs east for the time or north for the latitude."""

    def sieve(night: Night, first: Array, second: Array) -> Array:
        """A level chord of azimuth A spans |sin δ₁ - sin δ₂| = chord·cos φ·|cos A| along the Earth's axis."""
        slack = night.limits.opposite / 2 * DEGREE + _SLACK
        least_cos, most_cos = (0.0, float(np.sin(slack))) if for_time else (float(np.cos(slack)), 1 + _SLACK)
        cos_lat = float(np.cos(night.station.lat))
        *_, first_sin_dec = first
        *_, second_sin_dec = second
        poleward = np.abs(first_sin_dec[:, None] - second_sin_dec)
        chord = np.sqrt(np.maximum(2 - 2 * first.T @ second, 0))
        is_short = chord <= 2 * float(np.sin(night.limits.zenith_max * DEGREE))
        return is_short & (poleward >= cos_lat * least_cos * chord) & (poleward <= cos_lat * most_cos * chord)

    def suits(night: Night, first: Array, second: Array) -> Array:
        eastings = np.sin(first) * np.sin(second)  # positive if both are east, or both west
        northings = np.cos(first) * np.cos(second)
        if for_time:
            from_mirrored = wrap(first + second)
            are_across = eastings < 0
        else:
            from_mirrored = wrap(first + second - np.pi)
            are_across = (northings < 0) & (eastings > 0)
        are_mirrored = np.abs(from_mirrored) <= night.limits.opposite * DEGREE
        return are_mirrored & are_across & placed(first) & placed(second)

    return Rule(sieve, suits)


def build(night: Night, sought: Literal["latitude", "longitude"], placed: Callable[[Array], Array]) -> NightProgramme:
    """`placed` says at which azimuths a star may be taken."""
    for_time = sought == "longitude"

    def terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> NormalMatrices:
        partials, weight = zenith_terms(night, azimuth, star_sigma, circle_read=False)
        sought_first = np.flip(partials, axis=-1) if for_time else partials
        return NormalMatrices(sought_first, weight)

    keys = ("horizontal-threads", ""), ("level-value", night.limits.level_value or "")
    pairing = selection.Pairing(
        Objective(BookForm(("thread", "level-front", "level-back"), keys), sought),
        terms,
        instructions=_INSTRUCTIONS,
        relax=("--mag", "--zenith-max", "--opposite", "--gap"),
        disturbance=_ROUGH_ARCSEC,
    )
    start_s, end_s = open_hours(night)
    offer = selection.meeting_offer(night, _rule(for_time, placed), night.stars(), start_s, end_s)
    return selection.build(night, pairing, offer)
