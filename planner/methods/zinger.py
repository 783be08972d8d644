"""An east and a west star at one zenith distance, within 30° of the prime vertical, for the time (Zinger)."""

import numpy as np

from planner.pairs import mirrored_azimuths
from planner.programme import Planner
from spherics.units import DEGREE, Array


def _placed(azimuth: Array) -> Array:
    return np.asarray(np.abs(np.sin(azimuth)) >= np.cos(30 * DEGREE))


PLANNER = Planner(
    lambda night: mirrored_azimuths.build(night, "longitude", _placed),
    {"mag": 4.5, "gap": 5, "turn": 4, "zenith_min": 20, "zenith_max": 50},
    mirrored_azimuths.LIMITS,
    straight={"zenith_max": 65},
)
