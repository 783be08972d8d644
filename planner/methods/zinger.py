"""An east and a west star at one zenith distance, within 30° of the prime vertical, for the time (Zinger)."""

import numpy as np

from planner import mirrored
from planner.programme import Planner
from spherics.units import DEGREE

PLANNER = Planner(
    "zinger",
    lambda night: mirrored.build(night, "longitude", lambda azimuth: np.abs(np.sin(azimuth)) >= np.cos(30 * DEGREE)),
    {"mag": 4.5, "gap": 5, "turn": 4, "zenith_min": 20, "zenith_max": 50, "preset": "total-station"},
    mirrored.LIMITS,
    straight={"zenith_max": 65},
)
