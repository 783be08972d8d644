"""Pairs of stars at the same zenith distance a fixed time apart, on opposite sides of the zenith (Douglas)."""

from __future__ import annotations

import numpy as np

from planner.night import Night
from planner.pairs import choosing, common
from planner.pairs.equal_zenith import Rule
from planner.prediction import azimuth_terms
from planner.programme import Planner, Programme
from spherics.units import DEGREE, Array, wrap


def _sieve(night: Night, first: Array, second: Array) -> Array:
    """The stars must be about 2z apart, and the zenith must pass close to the point midway between."""
    limits = night.limits
    low, high, slack = (value * DEGREE for value in (limits.zenith_min, limits.zenith_max, limits.opposite / 2))
    near = np.arctan(np.tan(min(high, 1.55)) * np.sin(slack)) + 1e-3
    south, north = np.sin(np.clip(night.station.lat + np.array([-near, near]), -np.pi / 2, np.pi / 2)).tolist()
    cosine = first.T @ second
    length = np.sqrt(np.maximum(2 + 2 * cosine, 0))
    height = first[2][:, None] + second[2]
    widest = float(np.cos(2 * high))
    closest = float(1 - 2 * (np.sin(low) * np.cos(slack)) ** 2)
    return np.asarray(
        (cosine >= widest - 1e-4) & (cosine <= closest + 1e-4) & (height >= south * length) & (height <= north * length)
    )


def _opposite(night: Night, first: Array, second: Array) -> Array:
    return np.asarray(np.abs(wrap(first - second - np.pi)) <= night.limits.opposite * DEGREE)


def _terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> tuple[Array, Array]:
    partials, weight = azimuth_terms(night, azimuth, zenith, star_sigma, True)
    return partials[..., :2], weight


RULE = Rule(_sieve, _opposite)
_PAIRING = choosing.Pairing(
    common.Goal("hz"),
    _terms,
    ("hz", "tilt"),
    "Take both stars of a pair in one face, at one zenith setting, without touching the level. Time each star through "
    "the vertical thread, then read the horizontal circle and the tilt.",
    ("--mag", "--zenith-max", "--opposite", "--gap"),
)


def _build(night: Night) -> Programme:
    hours = common.open_hours(night)
    return choosing.build(night, _PAIRING, choosing.meeting_offer(night, RULE, night.stars(), *hours))


PLANNER = Planner(
    "almucantar-pairs",
    _build,
    {"mag": 5.5, "gap": 8, "turn": 7, "zenith_min": 10, "zenith_max": 35, "preset": "douglas"},
    (*common.PAIR_LIMITS, "opposite"),
    straight={"zenith_max": 50},
)
