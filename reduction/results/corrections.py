"""Every correction that the model applied to each row, for the report and the residuals table."""

from __future__ import annotations

import numpy as np

from catalogs.timekeeping import iso_utc
from reduction.adjustment.model import Sight, clock_corrections_s, instants_of
from reduction.adjustment.solution import Solution
from spherics.instrument import azimuth_correction, limb_azimuth
from spherics.units import ARCSEC, DEGREE, azimuth_deg


def row_corrections(solution: Solution) -> list[dict[str, object]]:
    """One entry for each residual, in the same order. The `_to_hz` terms are what was added to the reading."""
    problem = solution.problem
    obs = solution.problem.obs
    tt_s = instants_of(obs, solution.values)
    sight = Sight(problem, solution.values, obs, problem.tracks(tt_s), tt_s)
    (azimuth, zenith, semidiameter) = sight.centre
    star = np.where(obs.celestial, 1, np.nan)
    tilt = azimuth_correction(sight.zenith, obs.tilt, 0)
    horizontal = np.where(np.isnan(obs.hz), np.nan, 1 / ARCSEC)
    columns = {
        "clock_correction_s": star * clock_corrections_s(obs, tt_s),
        "azimuth_deg": azimuth_deg(azimuth),
        "zenith_deg": zenith / DEGREE,
        "refraction_arcsec": star * (zenith - sight.up * semidiameter - sight.zenith) / ARCSEC,
        "tilt_to_hz_arcsec": tilt * horizontal,
        "sight_to_hz_arcsec": (azimuth_correction(sight.zenith, obs.tilt, sight.sight) - tilt) * horizontal,
        "limb_to_hz_arcsec": -limb_azimuth(zenith, sight.right * semidiameter) * horizontal,
        "limb_to_zenith_arcsec": star * sight.up * semidiameter / ARCSEC,
        "star_sigma_arcsec": star * obs.sigma_star / ARCSEC,
    }
    rounded = [(values.round(8 if name.endswith("_deg") else 4) + 0.0).tolist() for name, values in columns.items()]
    utc = iso_utc(problem.sky.orientation, tt_s)
    return [
        {"utc": utc[row] if obs.celestial[row] else None}
        | {name: values[row] for name, values in zip(columns, rounded, strict=True)}
        for row in np.unique(solution.everything.row).tolist()
    ]
