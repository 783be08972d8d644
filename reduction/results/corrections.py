"""Every correction that the model applied to each row, for the report and the residuals table."""

from __future__ import annotations

from typing import Any

import numpy as np

from catalogs.clock_readings import iso_utc
from reduction.adjustment.observation_model import Sight, clock_corrections_s
from reduction.adjustment.solution import Solution
from spherics.instrument import limb_azimuth
from spherics.units import ARCSEC, DEGREE, Array, azimuth_deg


def row_corrections(solution: Solution) -> list[dict[str, Any]]:
    """One entry for each residual, in the same order. The `_to_hz` terms are what was added to the reading."""
    problem = solution.problem
    obs = problem.obs
    sight = Sight(problem, solution.values)
    tt_s = sight.tt_s
    azimuth, zenith, semidiameter = sight.centre
    to_limb = sight.up * semidiameter
    of_tilt, of_sight = sight.tilt_and_sight_to_hz()

    def on_the_sky(values: Array) -> Array:
        return np.where(obs.celestial, values, np.nan)

    def to_hz(radians: Array) -> Array:
        return np.where(np.isnan(obs.hz), np.nan, radians / ARCSEC)

    columns = {
        "clock_correction_s": on_the_sky(clock_corrections_s(obs, tt_s)),
        "azimuth_deg": azimuth_deg(azimuth),
        "zenith_deg": zenith / DEGREE,
        "refraction_arcsec": on_the_sky((zenith - to_limb - sight.zenith) / ARCSEC),
        "tilt_to_hz_arcsec": to_hz(of_tilt),
        "sight_to_hz_arcsec": to_hz(of_sight),
        "limb_to_hz_arcsec": to_hz(-limb_azimuth(zenith, sight.right * semidiameter)),
        "limb_to_zenith_arcsec": on_the_sky(to_limb / ARCSEC),
        "star_sigma_arcsec": on_the_sky(obs.sigma_star / ARCSEC),
    }
    # Adding zero turns -0.0 into 0.0.
    rounded = [(values.round(8 if name.endswith("_deg") else 4) + 0.0).tolist() for name, values in columns.items()]
    utc = iso_utc(problem.sky.orientation, tt_s)
    return [
        {"utc": utc[row] if obs.celestial[row] else None}
        | {name: values[row] for name, values in zip(columns, rounded, strict=True)}
        for row in np.unique(solution.everything.row).tolist()
    ]
