"""The clock correction and the instrument's azimuth from transits near the meridian (Jordan §18; Mayer's formula).

Each set has its own azimuth, found from stars far apart in declination. The Sun alone cannot give both unknowns, so
it needs `instrument-azimuth`, a known mark in the set, or a known clock (`solve: none`).
"""

from __future__ import annotations

import numpy as np

from notation.formats.result import ResultJson
from reduction.adjustment.problem import Problem
from reduction.budget.collocation import Collocation
from reduction.method_declaration import Method, Remarks
from spherics.units import ARCSEC, wrap


def _prepare(problem: Problem) -> None:
    if not np.isnan(given := problem.obs.given["instrument-azimuth"]).any():
        problem.required.remove("zero")
        problem.start["zero"][problem.obs.set] = given


def _effect_of_the_azimuth(adjusted: Collocation) -> str:
    per_arcsec_s = np.abs(adjusted.influence("zero")["clock"]).max() * ARCSEC
    return f"The instrument's azimuth was taken as given: 10\" in it moves the clock by {10 * per_arcsec_s:.2f} s."


def _report(adjusted: Collocation, result: ResultJson) -> Remarks:
    solution = adjusted.solution
    if not solution.solved("zero"):
        return Remarks(understood=[_effect_of_the_azimuth(adjusted)] if solution.solved("clock") else [])
    sigmas = adjusted.sigmas("zero")
    scale = adjusted.scale
    result["instrument_azimuths"] = [
        {
            "set": label,
            "arcsec": float(wrap(zero, np.pi) / ARCSEC),
            "sigma_arcsec": None if scale is None else float(sigma / ARCSEC),
        }
        for label, zero, sigma in zip(solution.problem.set_labels, solution.values["zero"], sigmas, strict=True)
        if np.isfinite(sigma) and solution.problem.obs.clamped.all()
    ]
    return Remarks()


METHOD = Method(
    "meridian-transits",
    horizontal="clamped",
    clamped_in_meridian=True,
    solves="clock",
    prepare=_prepare,
    report=_report,
)
