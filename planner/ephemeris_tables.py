"""Tables of a target's places, which the page interpolates. It needs no astronomy of its own, and so no server."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable
from typing import TypedDict

import numpy as np

from catalogs.sky import Sky
from catalogs.topocentric import Station
from notation.dates import midnight_s
from spherics.refraction import Air
from spherics.units import DAY_S, DEGREE, Array, azimuth_deg

STEP_S = 1200.0  # a cubic through four directions, 5° apart, errs by 0.3"
A_FEW_DAYS_S = 5 * DAY_S  # for which a bearing may be prepared
_UNIX_EPOCH_S = midnight_s(dt.date(1970, 1, 1))


class Track(TypedDict):
    target: str
    first_ms: int  # of UTC, since 1970
    step_s: float
    azimuth_deg: list[float]
    zenith_deg: list[float]  # as it is seen, with refraction
    radius_deg: float


def unix_ms(sky: Sky, tt_s: float) -> int:
    return round(1000 * (float(sky.orientation.utc(tt_s)) - _UNIX_EPOCH_S))


def instants(first_s: float, last_s: float) -> Array:
    """With two steps more at each end, so that the interpolation is central throughout."""
    return first_s + STEP_S * np.arange(-2, math.ceil((last_s - first_s) / STEP_S) + 3)


def tracks(sky: Sky, station: Station, air: Air, spans: Iterable[tuple[int, float, float]]) -> list[Track]:
    """For each target, from its first instant to its last. One call computes them all, which is far quicker."""
    tables = [(target, instants(first_s, last_s)) for target, first_s, last_s in dict.fromkeys(spans)]
    lengths = [len(own_s) for _, own_s in tables]
    tt_s = np.concatenate([own_s for _, own_s in tables])
    targets = np.repeat([target for target, _ in tables], lengths)
    azimuth, zenith, semidiameter = sky.tracks(targets, tt_s).place(tt_s, station)
    azimuths_deg = np.round(azimuth_deg(azimuth), 5)
    zeniths_deg = np.round(air.apparent(zenith) / DEGREE, 5)
    return [
        {
            "target": sky.catalogue.label(targets[own[0]]),
            "first_ms": unix_ms(sky, tt_s[own[0]]),
            "step_s": STEP_S,
            "azimuth_deg": azimuths_deg[own].tolist(),
            "zenith_deg": zeniths_deg[own].tolist(),
            "radius_deg": round(float(semidiameter[own].mean()) / DEGREE, 5),
        }
        for own in np.split(np.arange(len(tt_s)), np.cumsum(lengths)[:-1])
    ]
