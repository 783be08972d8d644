"""The Sun, the Moon and the planets, from an excerpt of JPL DE440."""

from __future__ import annotations

import functools
from typing import NamedTuple

import erfa
import numpy as np
from skyfield.jpllib import SpiceKernel
from skyfield.positionlib import Barycentric

from catalogs import DATA
from spherics.units import ARCSEC, AU_M, DAY_S, EARTH_RATE, TAU, Array

EPHEMERIS_VERSION = "JPL DE440, 1800-2100"
EARTH = 399  # codes in the ephemeris
_EARTH_MOON_BARYCENTRE = 3
_EARTH_MOON_MASS_RATIO = 81.3005682214972  # DE440's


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
# The Sun's radius is that of the almanacs' semidiameter. The Moon returns to the meridian in 89,428.3 s on average.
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


@functools.cache
def ephemeris() -> SpiceKernel:
    """Skyfield's vectors, by their codes. It has none to the Moon: see `moon_from_earth`."""
    kernel = SpiceKernel(str(DATA / "de440.bsp"))
    for segment in kernel.segments:  # map each one now: the first use reads the file, which threads cannot share
        segment.spk_segment.compute(2451545.0)
    return kernel


def moon_from_earth(earth: Barycentric) -> tuple[Array, Array]:
    """The Moon's apparent direction in the GCRS times its true distance in au; and its light's path over that distance.

    The Moon balances the Earth about their barycentre, so the excerpt need not hold it. In the 1.3 s that its light
    takes, its path is straight to a centimetre. The Sun bends that light by under 0.01 mas, which is left out.
    """
    barycentre = ephemeris()[_EARTH_MOON_BARYCENTRE].at(earth.t)
    earth_au_d = earth.velocity.au_per_d
    geometric = (1 + _EARTH_MOON_MASS_RATIO) * (barycentre.xyz.au - earth.xyz.au)
    moon_au_d = earth_au_d + (1 + _EARTH_MOON_MASS_RATIO) * (barycentre.velocity.au_per_d - earth_au_d)
    distance = np.linalg.norm(geometric, axis=0)

    path = distance
    for _ in range(3):  # each round gains four digits
        astrometric = geometric - moon_au_d * path / erfa.DC
        path = np.linalg.norm(astrometric, axis=0)

    velocity = earth_au_d.T / erfa.DC  # over that of light
    inverse_lorentz = np.sqrt(1 - (velocity**2).sum(axis=1))
    from_sun_au = 1.0  # near enough, for a term of 0.4 µas
    apparent = erfa.ab((astrometric / path).T, velocity, from_sun_au, inverse_lorentz).T
    return apparent * distance, path / distance
