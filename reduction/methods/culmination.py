"""The meridian from a body followed until its altitude stops changing (Herr and Tinter §221 A). It needs no clock.

The altitude is flat there, so the moment, and with it the azimuth, is found only roughly.
"""

from __future__ import annotations

import numpy as np

from catalogs import event_times
from reduction.adjustment.problem import Problem
from reduction.method_declaration import Method
from reduction.methods.side_of_meridian import sides_by_time
from spherics.units import ARCSEC, EARTH_RATE


def _prepare(problem: Problem) -> None:
    obs = problem.obs
    station = problem.station
    near_s = obs.tt_s
    tracks = problem.tracks(near_s)
    hour_angle, dec = tracks.geocentric(near_s, station.lon)
    from_upper_s = np.abs(hour_angle) / EARTH_RATE
    from_lower_s = (np.pi - np.abs(hour_angle)) / EARTH_RATE
    lower = sides_by_time(problem, from_upper_s, from_lower_s) > 0
    obs.side = obs.on_the_sky(np.where(lower, 1, -1))
    obs.tt_s = np.where(obs.celestial, event_times.at_culmination(tracks, station, lower, near_s), obs.tt_s)
    # z leaves its extreme as ½·cos φ·cos δ·t²/sin z, and a change under the pointing error goes unseen.
    zenith = problem.tracks().place(obs.tt_s, station).zenith
    curvature = np.maximum(np.cos(station.lat) * np.cos(dec), 1e-3) / np.sin(zenith)
    obs.budget.time_s[:] = np.sqrt(2 * obs.budget.pointing_arcsec * ARCSEC / curvature) / EARTH_RATE


METHOD = Method("culmination", timed=False, sides=("upper", "lower"), prepare=_prepare)
