"""A north and a south star at one zenith distance, 6° to 40° to one side of the meridian, for latitude (Pevtsov)."""

import numpy as np

from planner.pairs import mirrored_azimuths
from planner.programme import Planner
from spherics.units import DEGREE, Array


def _placed(azimuth: Array) -> Array:
    aside = np.arcsin(np.abs(np.sin(azimuth))) / DEGREE
    return np.asarray((aside >= 6) & (aside <= 40))


PLANNER = Planner(
    lambda night: mirrored_azimuths.build(night, "latitude", _placed),
    {"mag": 5.0, "gap": 8, "turn": 6, "zenith_min": 15, "zenith_max": 60},
    mirrored_azimuths.LIMITS,
    straight={"zenith_max": 65},
)
