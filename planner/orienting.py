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
_LEAD_S = 120.0


def orienting_stars(night: Night, first_s: float, correction_s: float) -> tuple[list[int], list[float]]:
    """Up to three stars in different directions, and the clock's whole minutes for which to give their settings."""
    keeper = night.keeper
    last_s = first_s - _LEAD_S
    last_s -= (keeper.readings(np.array([last_s]))[0] - correction_s) % 60 * keeper.second_s
    minutes_s = last_s - 60 * keeper.second_s * np.arange(_MINUTES)[::-1]
    stars = np.flatnonzero(bundled().rows["magnitude"] <= _FAINTEST)
    tracks = night.sky.tracks(stars, last_s)
    usable = np.ones(len(stars), bool)
    highest = STRAIGHT_DEG + 0.5 if night.limits.eyepiece == "straight" else 15
    for tt_s in minutes_s[[0, -1]]:
        azimuth, zenith, _ = tracks.place(tt_s, night.station)
        usable &= (zenith > highest * DEGREE) & (zenith < 80 * DEGREE) & night.unobstructed(azimuth, zenith)
    # Easy to know and to reach; and the pole star hardly moves, so it forgives a wrong clock.
    cost = bundled().rows["magnitude"][stars] + np.abs(zenith / DEGREE - 55) / 15
    cost -= 3 * (np.abs(bundled().rows["dec_deg"][stars]) > 88)
    chosen: list[int] = []
    while usable.any() and len(chosen) < _COUNT:
        chosen.append(int(np.where(usable, cost, np.inf).argmin()))
        apart = np.abs(wrap(azimuth - azimuth[chosen[-1]]))
        usable &= apart > 3 * DEGREE
        cost += 3 * (apart < 50 * DEGREE)
    return stars[chosen].tolist(), minutes_s.tolist()
