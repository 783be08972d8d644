"""The meridian from a body followed until its altitude stops changing (Herr and Tinter §221 A). It needs no clock.

The altitude is flat there, so the moment, and with it the azimuth, is found only roughly.
"""

from __future__ import annotations

import numpy as np

from catalogs import events
from reduction.adjustment.problem import Method, Problem
from spherics.units import ARCSEC, EARTH_RATE


def _prepare(problem: Problem) -> None:
    obs, station = problem.obs, problem.station
    near_s, timed, side = obs.tt_s, obs.timed, obs.side
    tracks = problem.tracks(near_s)
    hour_angle, dec = tracks.geocentric(near_s, station.lon)
    lower = np.where(side != 0, side > 0, timed & (np.abs(hour_angle) > np.pi / 2))
    obs.tt_s = np.where(obs.celestial, events.at_culmination(tracks, station, lower, near_s), obs.tt_s)
    # z leaves its extreme as ½·cos φ·cos δ·t²/sin z, and a change under the pointing error goes unseen.
    zenith = problem.tracks().place(obs.tt_s, station).zenith
    curvature = np.maximum(np.cos(station.lat) * np.cos(dec), 1e-3) / np.sin(zenith)
    obs.budget.time_s[:] = np.sqrt(2 * obs.budget.pointing_arcsec * ARCSEC / curvature) / EARTH_RATE
    problem.warnings.append("A culmination gives the meridian only to some minutes of arc. Use it as a first value.")


METHOD = Method("culmination", timed=False, sides=("upper", "lower"), prepare=_prepare)
