"""The Sun, the Moon and the planets, from an excerpt of JPL DE440."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np
from skyfield.jpllib import SpiceKernel
from skyfield.vectorlib import VectorFunction

from catalogs import DATA
from spherics.units import ARCSEC, DAY_S, EARTH_RATE, TAU, Array

EPHEMERIS_VERSION = "JPL DE440, 1800-2100"
AU_M = 149_597_870_700.0
_EARTH_MOON_MASS_RATIO = 81.3005682214972


class Body(NamedTuple):
    name: str
    code: int  # in the ephemeris; for a planet, its system's barycentre
    radius_km: float  # at the equator
    magnitude: float  # a usual one
    hour_angle_rate: float = EARTH_RATE  # a mean one


# Each stands where a star's index would.
SUN = -1
MOON = -2
VENUS = -4
BY_DAY = (SUN, MOON, VENUS)
BODIES = {
    SUN: Body("Sun", 10, AU_M / 1000 * np.sin(959.63 * ARCSEC), -26.7, TAU / DAY_S),
    MOON: Body("Moon", 301, 1737.4, -10, TAU / 89428.3),
    -3: Body("Mercury", 1, 2440.5, 0),
    VENUS: Body("Venus", 2, 6051.8, -4),
    -5: Body("Mars", 4, 3396.2, 0.5),
    -6: Body("Jupiter", 5, 71492.0, -2),
    -7: Body("Saturn", 6, 60268.0, 0.7),
}
# By the negative of an index, with a star's at 0.
RADIUS_AU = np.array([0, *(body.radius_km * 1000 / AU_M for body in BODIES.values())])
HOUR_ANGLE_RATE = np.array([EARTH_RATE, *(body.hour_angle_rate for body in BODIES.values())])


class _MoonFromEarth(VectorFunction):
    """The Moon balances the Earth about their barycentre, so the excerpt need not hold it."""

    center = 3
    target = 301

    def __init__(self, earth: Any) -> None:
        self._earth = earth
        self.ephemeris = earth.ephemeris

    def _at(self, t: Any) -> tuple[Array, Array, None, None]:
        position, velocity = self._earth._at(t)[:2]
        return -_EARTH_MOON_MASS_RATIO * position, -_EARTH_MOON_MASS_RATIO * velocity, None, None


@functools.cache
def ephemeris() -> tuple[Any, dict[int, Any]]:
    """Skyfield's vectors to the Earth and to each body."""
    kernel = SpiceKernel(str(DATA / "de440.bsp"))
    for segment in kernel.segments:  # map each one now: the first use reads the file, which threads cannot share
        segment.spk_segment.compute(2451545.0)
    moon = kernel[3] + _MoonFromEarth(next(segment for segment in kernel.segments if segment.target == 399))
    return kernel["earth"], {i: moon if i == MOON else kernel[body.code] for i, body in BODIES.items()}
