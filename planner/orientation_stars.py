"""Bright stars by which to orient the circle, before the first faint one must be found."""

from __future__ import annotations

import numpy as np

from catalogs.stars import bundled
from planner.night import Night
from planner.request import STRAIGHT_DEG
from spherics.units import DEGREE, wrap

_FAINTEST = 3.0
_COUNT = 3
_MINUTES = 10
_LEAD_S = 120.0  # from the table's last minute to the first pointing
_LOWEST_ZENITH_DEG = 80
_HIGHEST_ZENITH_DEG = 15  # higher up, a star fixes the azimuth badly
_TOO_ALIKE = 3 * DEGREE  # in azimuth, for one star to check another
# A star's cost is in magnitudes. Each 15° from the easiest zenith distance adds one.
_EASIEST_ZENITH_DEG = 55
_POLE_STAR_GAIN = 3  # it hardly moves, so it forgives a wrong clock
_SAME_QUARTER_COST = 3
_SAME_QUARTER = 50 * DEGREE


def orienting_stars(night: Night, first_s: float, correction_s: float) -> tuple[list[int], list[float]]:
    """Up to three stars in different directions, and the clock's whole minutes for which to give their settings."""
    keeper = night.keeper
    last_s = first_s - _LEAD_S
    reading_s = keeper.readings(np.array([last_s])).item() - correction_s
    last_s -= reading_s % 60 * keeper.second_s
    minutes_s = last_s - 60 * keeper.second_s * np.arange(_MINUTES)[::-1]

    stars = np.flatnonzero(bundled().rows["magnitude"] <= _FAINTEST)
    tracks = night.sky.tracks(stars, last_s)
    highest_deg = STRAIGHT_DEG + 0.5 if night.limits.eyepiece == "straight" else _HIGHEST_ZENITH_DEG
    usable = np.ones(len(stars), bool)
    for tt_s in (minutes_s[0], last_s):
        azimuth, zenith, _ = tracks.place(tt_s, night.station)
        usable &= (zenith > highest_deg * DEGREE) & (zenith < _LOWEST_ZENITH_DEG * DEGREE)
        usable &= night.unobstructed(azimuth, zenith) & night.off_the_sun(tt_s, azimuth, zenith)

    cost = bundled().rows["magnitude"][stars] + np.abs(zenith / DEGREE - _EASIEST_ZENITH_DEG) / 15
    is_pole_star = np.abs(bundled().rows["dec_deg"][stars]) > 88
    cost[is_pole_star] -= _POLE_STAR_GAIN
    chosen: list[int] = []
    while usable.any() and len(chosen) < _COUNT:
        best = int(np.where(usable, cost, np.inf).argmin())
        chosen.append(best)
        apart = np.abs(wrap(azimuth - azimuth[best]))
        usable &= apart > _TOO_ALIKE
        cost[apart < _SAME_QUARTER] += _SAME_QUARTER_COST
    return stars[chosen].tolist(), minutes_s.tolist()
