"""Pairs timed through horizontal threads, whose stars mirror each other in the meridian or in the prime vertical."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.night import Night
from planner.pairs import choosing, common
from planner.pairs.equal_zenith import Rule
from planner.prediction import zenith_terms
from planner.programme import Programme
from spherics.units import DEGREE, Array, wrap

_ROUGH_ARCSEC = 120.0  # the error of the other coordinate, which the night as a whole should cancel
_INSTRUCTIONS = (
    "Clamp the telescope at the pair's zenith setting and leave it. Turn to each star's azimuth, and time it through "
    "the horizontal thread, keeping it on the vertical one. If you have an altitude level, read it for each star. "
    "For more threads, add a row with the time and the thread's number."
)
LIMITS = (*common.PAIR_LIMITS, "opposite", "level_value")


def _rule(for_time: bool, placed: Callable[[Array], Array]) -> Rule:
    """The chord between the stars is level, and runs east for the time or north for the latitude."""

    def sieve(night: Night, first: Array, second: Array) -> Array:
        slack = night.limits.opposite / 2 * DEGREE + 1e-3
        cos_lat = float(np.cos(night.station.lat))
        chord = np.sqrt(np.maximum(2 - 2 * first.T @ second, 0))
        poleward = np.abs(first[2][:, None] - second[2])
        low, high = (0.0, float(np.sin(slack))) if for_time else (float(np.cos(slack)), 1.001)
        short = chord <= 2 * float(np.sin(night.limits.zenith_max * DEGREE))
        return np.asarray(short & (poleward >= cos_lat * low * chord) & (poleward <= cos_lat * high * chord))

    def suits(night: Night, first: Array, second: Array) -> Array:
        mirrored = np.abs(wrap(first + second - np.pi * (not for_time))) <= night.limits.opposite * DEGREE
        apart = np.sin(first) * np.sin(second), np.cos(first) * np.cos(second)
        return np.asarray(
            mirrored & placed(first) & placed(second) & (apart[not for_time] < 0) & (for_time | (apart[0] > 0))
        )

    return Rule(sieve, suits)


def build(night: Night, sought: str, placed: Callable[[Array], Array]) -> Programme:
    """`sought` is latitude or longitude, and `placed` says at which azimuths a star may be taken."""

    def terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> tuple[Array, Array]:
        partials, weight = zenith_terms(night, azimuth, star_sigma, False)
        return partials[..., :: 1 if sought == "latitude" else -1], weight

    columns = ("thread", "level-front", "level-back")
    relax = ("--mag", "--zenith-max", "--opposite", "--gap")
    how = choosing.Pairing(common.Goal("zenith", sought), terms, columns, _INSTRUCTIONS, relax, _ROUGH_ARCSEC)
    hours = common.open_hours(night)
    offer = choosing.meeting_offer(night, _rule(sought == "longitude", placed), night.stars(), *hours)
    header: list[tuple[str, object]] = [("horizontal-threads", ""), ("level-value", night.limits.level_value or "")]
    return replace(choosing.build(night, how, offer), header=header)
