"""Whether predictions and standard errors tell the truth, and how near their bounds the programmes come."""

from __future__ import annotations

from typing import Any

import numpy as np

import starpair

NIGHTS = 600
STATION = {"latitude": 52.3811, "longitude": 13.0667}


def simulated(method: str, **limits: Any) -> None:
    planned = starpair.plan(method, lat=52.3811, lon=13.0667, date="2024-03-05", start="19:00", end="00:00", **limits)
    results = [starpair.reduce(starpair.simulate(planned.fieldbook(), seed)).to_json() for seed in range(NIGHTS)]
    lost = np.mean([any(row["rejected"] for row in result["residuals"]) for result in results])
    print(f"  {method} {limits or ''}: {100 * lost:.1f}% of nights lose a row")
    for key, truth in (entry for entry in STATION.items() if entry[0] in results[0]):
        errors = np.array([(result[key]["deg"] - truth) * 3600 for result in results])
        covered = np.mean(np.abs(errors) < [result["factor_95"] * result[key]["sigma_arcsec"] for result in results])
        ratio = np.sqrt(np.mean(errors**2)) / planned.predicted[f"{key}_sigma_arcsec"]
        print(f"    {key}: scatter {ratio:.3f} times the prediction; 95% intervals cover {100 * covered:.1f}%")


def bounds(method: str, preset: str) -> None:
    above = []
    for lat in range(-70, 71, 10):
        for date in ("2026-03-20", "2026-06-21", "2026-09-23", "2026-12-21"):
            try:
                planned = starpair.plan(method, lat=lat, lon=13, date=date, preset=preset)
                above.append(planned.predicted["above_bound_percent"])
            except starpair.NoProgrammeError:
                continue
    print(f"  {method}: {len(above)} whole nights from 70° S to 70° N, at most {max(above):.2f}% above the bound")


def main() -> None:
    night = {
        "lat": 52.3811,
        "lon": 13.0667,
        "date": "1924-11-24",
        "clock": "sidereal",
        "start": "23:09",
        "end": "04:26",
    }
    douglas = starpair.plan(
        "almucantar-pairs", **night, mag=6.3, gap=8, turn=7, sigma_star=0.15, preset="douglas"
    ).predicted
    print(
        '  Douglas\'s night: {position_sigma_arcsec:.4f}" with {sets} pairs; bound {bound_arcsec:.4f}"'.format(
            **douglas
        )
    )
    for method in ("almucantar-pairs", "vertical-pairs", "zinger", "pevtsov", "talcott", "sterneck"):
        preset = "douglas" if method.endswith("-pairs") else "total-station"
        bounds(method, preset)
        simulated(method, preset=preset)
    simulated("almucantar-pairs", preset="douglas", nights=3, sigma_star=0.3, sigma_clock=0.05)  # errors that repeat
