"""Where the Moon stands, to an arcminute or so: enough to keep stars away from it."""

from __future__ import annotations

import erfa
import numpy as np

from catalogs.orientation import J2000_JD
from catalogs.sky import Sky, Station
from spherics.triangle import horizontal, unit_vector
from spherics.units import DAY_S, Array

_EARTH_AU = 4.26e-5


def moon_direction(sky: Sky, station: Station, tt_s: Array) -> Array:
    """Unit vectors north, east and up, with parallax: shape (3, n)."""
    x, y, z = erfa.pmat06(J2000_JD, tt_s[0] / DAY_S) @ erfa.moon98(J2000_JD, tt_s / DAY_S)["p"].T
    hour_angle = sky.sidereal(tt_s) + station.lon - np.arctan2(y, x)
    azimuth, zenith = horizontal(hour_angle, np.arctan2(z, np.hypot(x, y)), station.lat)
    vector = unit_vector(azimuth, np.pi / 2 - zenith) * np.sqrt(x**2 + y**2 + z**2)
    vector[2] -= _EARTH_AU
    return np.asarray(vector / np.linalg.norm(vector, axis=0))
