"""A mark's azimuth from a body's measured zenith distance, with only a rough time.

The zenith distance gives the hour angle, so each pointing's moment is an unknown. The written time only chooses the
side of the meridian. The declination is taken at the moment found, as if the clock were at fault.
"""

from __future__ import annotations

import numpy as np

from notation.errors import StarpairError, note
from reduction.adjustment.problem import Problem
from reduction.method_declaration import Method, Remarks
from spherics import triangle
from spherics.units import DEGREE, wrap

_NEAREST_MERIDIAN = 15 * DEGREE


def _prepare(problem: Problem) -> Remarks:
    obs = problem.obs
    station = problem.station
    tracks = problem.tracks()
    hour_angle, dec = tracks.geocentric(obs.tt_s, station.lon)
    seen = np.nan_to_num(obs.zenith)
    centre_zenith = seen + obs.air.refraction(seen) + obs.limb_up * tracks.semidiameter(obs.tt_s)
    western = triangle.hour_angle_at_zenith(centre_zenith, dec, station.lat)
    found = np.where(hour_angle < 0, -western, western)
    impossible = np.flatnonzero(obs.celestial & np.isnan(found))
    if len(impossible):
        cause = "The target never has this zenith distance here."
        cure = "Is it an altitude, or is the latitude wrong?"
        raise StarpairError(*(problem.fault(row, cause, "zenith", cure=cure) for row in impossible))
    problem.start["moment"] = np.where(obs.celestial, wrap(found - hour_angle) / tracks.hour_angle_rate(), 0)
    obs.budget.time_s[:] = 0.0  # no time is observed
    azimuth = triangle.horizontal(found, dec, station.lat).azimuth
    if (obs.celestial & (np.abs(wrap(azimuth, np.pi)) < _NEAREST_MERIDIAN)).any():
        statement = "A pointing lies within 15° of the meridian, where an altitude says little of the azimuth."
        cure = "Observe nearer east or west, or reduce by hour angle with the method 'azimuth'."
        return Remarks([note("weak-geometry", statement, cure)])
    return Remarks()


METHOD = Method(
    "azimuth-by-altitude",
    vertical="read",
    unknowns=("moment", "zero"),
    where_determined=("collimation", "index-error"),
    prepare=_prepare,
)
