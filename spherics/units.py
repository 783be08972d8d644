"""Constants, and the names of arrays."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, TypeAlias, overload

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Formulas broadcast. One that is given plain floats returns NumPy's scalar, which serves as an array or as a float.
Array: TypeAlias = "NDArray[Any]"
Real: TypeAlias = "float | Array"

TAU = 2 * math.pi
DEGREE = math.pi / 180
ARCSEC = DEGREE / 3600
DAY_S = 86400.0
SIDEREAL_RATE = 1.00273781191135448  # turns of the Earth in a day of UT1, as in the IAU's rotation angle of 2000
EARTH_RATE = TAU * SIDEREAL_RATE / DAY_S  # radians a second
SIDEREAL_DAY_S = DAY_S / SIDEREAL_RATE
TIME_SECOND = 15 * ARCSEC  # 24 hours are 360°
SECONDS_PER_DEGREE = 240  # likewise
METRES_PER_ARCSEC = 30.9  # along a great circle of the Earth
AU_M = 149_597_870_700.0  # by the IAU's definition of 2012
NORMAL_95 = 1.96  # standard errors, within which a normal error lies 19 times in 20


@overload
def wrap(angle: float, period: float = TAU) -> float: ...
@overload
def wrap(angle: Array, period: Real = TAU) -> Array: ...
def wrap(angle: Real, period: Real = TAU) -> Real:
    """The same angle, within half a period of zero."""
    return (angle + period / 2) % period - period / 2


@overload
def azimuth_deg(angle: float) -> float: ...
@overload
def azimuth_deg(angle: Array) -> Array: ...
def azimuth_deg(angle: Real) -> Real:
    """Radians to degrees in [0, 360). The second remainder catches a tiny negative angle rounding up to 360."""
    return (angle / DEGREE) % 360 % 360
