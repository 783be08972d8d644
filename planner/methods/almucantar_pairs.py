"""Pairs of stars at the same zenith distance a fixed time apart, on opposite sides of the zenith (Douglas)."""

from __future__ import annotations

import numpy as np

from planner.book_form import BookForm
from planner.night import Night
from planner.pairs import PAIR_LIMITS, selection
from planner.pairs.equal_zenith import Rule
from planner.pairs.normal_matrices import NormalMatrices, azimuth_terms
from planner.pairs.objective import Objective
from planner.pairs.resume_and_repeat import open_hours
from planner.programme import NightProgramme, Planner
from spherics.units import DEGREE, Array, wrap

# The sieve works in single precision. These keep it from losing a pair to rounding.
_SLACK_COSINE = 1e-4
_SLACK_ANGLE = 1e-3
_SHORT_OF_THE_HORIZON = 1.55  # radians, or 88.8°, which keeps tan z finite


def _sieve(night: Night, first: Array, second: Array) -> Array:
    """The stars must be about 2z apart, and the zenith must pass close to the point midway between.

    Let their azimuths miss being opposite by 2ε. Then sin(½ arc) = sin z·cos ε, and the midpoint passes the zenith
    at a distance whose tangent is tan z·sin ε.
    """
    least_zenith = night.limits.zenith_min * DEGREE
    most_zenith = night.limits.zenith_max * DEGREE
    epsilon = night.limits.opposite / 2 * DEGREE

    cos_arc = first.T @ second
    cos_widest = float(np.cos(2 * most_zenith))
    cos_closest = float(1 - 2 * (np.sin(least_zenith) * np.cos(epsilon)) ** 2)
    are_apart = (cos_arc >= cos_widest - _SLACK_COSINE) & (cos_arc <= cos_closest + _SLACK_COSINE)

    most_tan_z = np.tan(min(most_zenith, _SHORT_OF_THE_HORIZON))
    off_zenith = np.arctan(most_tan_z * np.sin(epsilon)) + _SLACK_ANGLE
    south_dec = max(night.station.lat - off_zenith, -np.pi / 2)
    north_dec = min(night.station.lat + off_zenith, np.pi / 2)
    sin_south = float(np.sin(south_dec))
    sin_north = float(np.sin(north_dec))
    *_, first_sin_dec = first
    *_, second_sin_dec = second
    # The sum of the two vectors points at the midpoint.
    length = np.sqrt(np.maximum(2 + 2 * cos_arc, 0))
    poleward = first_sin_dec[:, None] + second_sin_dec
    return are_apart & (poleward >= sin_south * length) & (poleward <= sin_north * length)


def _opposite(night: Night, first: Array, second: Array) -> Array:
    return np.asarray(np.abs(wrap(first - second - np.pi)) <= night.limits.opposite * DEGREE)


def _terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> NormalMatrices:
    """By latitude and longitude alone: at one zenith distance, collimation and flexure cancel."""
    partials, weight = azimuth_terms(night, azimuth, zenith, star_sigma, circle_read=True)
    return NormalMatrices(partials[..., :2], weight)


RULE = Rule(_sieve, _opposite)
_PAIRING = selection.Pairing(
    Objective(BookForm(("hz", "tilt"))),
    _terms,
    "Take both stars of a pair in one face, at one zenith setting, without touching the level. Time each star through "
    "the vertical thread, then read the horizontal circle and the tilt.",
    ("--mag", "--zenith-max", "--opposite", "--gap"),
)


def _build(night: Night) -> NightProgramme:
    hours = open_hours(night)
    return selection.build(night, _PAIRING, selection.meeting_offer(night, RULE, night.stars(), *hours))


PLANNER = Planner(
    _build,
    {"mag": 5.5, "gap": 8, "turn": 7, "zenith_min": 10, "zenith_max": 35},
    (*PAIR_LIMITS, "opposite"),
    straight={"zenith_max": 50},
)
