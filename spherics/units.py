"""Constants, and the name of an array."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"
Real: TypeAlias = Any  # a float or an array of them; formulas broadcast

TAU = 2 * math.pi
DEGREE = math.pi / 180
ARCSEC = DEGREE / 3600
DAY_S = 86400.0
SIDEREAL_RATE = 1.00273781191135448  # turns of the Earth in a day of UT1
EARTH_RATE = TAU * SIDEREAL_RATE / DAY_S  # radians a second
SIDEREAL_DAY_S = DAY_S / SIDEREAL_RATE
TIME_SECOND = 15 * ARCSEC
METRES_PER_ARCSEC = 30.9  # along a great circle of the Earth


def wrap(angle: Real, period: Real = TAU) -> Real:
    """The same angle, within half a period of zero."""
    return (angle + period / 2) % period - period / 2


def azimuth_deg(angle: Real) -> Real:
    """Radians to degrees in [0, 360). The second remainder catches a tiny negative angle rounding up to 360."""
    return (angle / DEGREE) % 360 % 360
