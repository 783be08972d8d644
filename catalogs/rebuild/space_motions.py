"""What Hipparcos and Gaia cannot give: radial velocities, the FK5's century of places, and three orbits.

Hipparcos measured for three years, so a binary's motion holds part of its orbit. Gaia mends that, except for the
brightest stars. For those the motion is taken from the FK5 place, at its central epochs, to the Hipparcos place.

For Polaris that gives (39.1, -14.0) mas a year, which the FK5's scatter round the pole leaves uncertain by 1.4. The
motion adopted, (40.6, -14.1), has no published source. It was preferred on six nineteenth-century books, so those books
cannot confirm it. The two differ by 0.05" today.
"""

from __future__ import annotations

import csv
from collections.abc import Mapping
from pathlib import Path

import erfa
import numpy as np

from catalogs.binary_orbits import FK5_EPOCH, HIPPARCOS_EPOCH, Orbit
from catalogs.rebuild.astrometry import BASELINE_YR, MAS, Star, axes_at
from catalogs.stars import MOTIONS
from spherics.units import DEGREE, Array

FK5_SYSTEM_MAS = 30.0  # what its formal errors leave out
_OLD_TRACK_MAS = 300.0
_OTHER_POINT_MAS = 1000.0  # this far from the Hipparcos place, the FK5 follows a barycentre or another component
_AU_YR_PER_KM_S = 0.210945
_BINARY_MAS_YR = 10.0


def source(name: str) -> list[dict[str, str]]:
    with (Path(__file__).parent / "sources" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _motion(star: Star) -> str:
    return MOTIONS[int(star["motion"])]


def _growth(star: Star, years: float) -> float:
    """By what factor its distance grows."""
    return float(1 + star["radial_km_s"] * _AU_YR_PER_KM_S * star["parallax_mas"] * MAS * years)


def fk5_offset_mas(star: Star, fk5: Mapping[str, str], year: float) -> Array:
    """The FK5's place in a year, east and north of the star's place at its own epoch."""
    ra = float(fk5["ra_deg"]) * DEGREE
    dec = float(fk5["dec_deg"]) * DEGREE
    motion = float(fk5["pmra_mas_yr"]) * MAS / np.cos(dec), float(fk5["pmdec_mas_yr"]) * MAS
    icrs = erfa.fk52h(ra, dec, *motion, max(star["parallax_mas"], 1) / 1000, star["radial_km_s"])
    ra_then, dec_then, *_ = erfa.starpm(*icrs, erfa.DJ00, 0.0, *erfa.epj2jd(year))
    toward, east, north = axes_at(star["ra_deg"] * DEGREE, star["dec_deg"] * DEGREE) @ erfa.s2c(ra_then, dec_then)
    return np.array([east, north]) / toward / MAS


def fk5_miss_mas(star: Star, fk5: Mapping[str, str], year: float) -> Array:
    """The FK5's place less that on the star's straight line."""
    years = year - star["epoch"]
    ours = np.array([star["pmra_mas_yr"], star["pmdec_mas_yr"]]) * years / _growth(star, years)
    return np.asarray(fk5_offset_mas(star, fk5, year) - ours)


def _from_fk5(star: Star, fk5: Mapping[str, str]) -> None:
    """Gives it the motion from its FK5 place to its Hipparcos place, each coordinate from its own central epoch."""
    short_term = np.array([star["pmra_mas_yr"], star["pmdec_mas_yr"]])
    motion = np.zeros(2)
    sigma = np.zeros(2)
    for k, axis in enumerate(("ra", "dec")):
        years = float(fk5[f"epoch_{axis}"]) - HIPPARCOS_EPOCH
        motion[k] = fk5_offset_mas(star, fk5, HIPPARCOS_EPOCH + years)[k] * _growth(star, years) / years
        sigma[k] = np.hypot(float(fk5[f"sigma_{axis}_mas"]), FK5_SYSTEM_MAS) / years
    wobble = float(np.sqrt(max(((motion - short_term) ** 2).sum() - (sigma**2).sum(), 0)))
    star |= {"pmra_mas_yr": motion[0], "pmdec_mas_yr": motion[1], "motion": MOTIONS.index("fk5-hipparcos")}
    star |= {"sigma_mas_yr": float(np.sqrt((sigma**2).mean())), "wobble_mas_yr": wobble}
    star["binary"] = int(star["binary"] or wobble > _BINARY_MAS_YR)


def _orbits(stars: Mapping[float, Star]) -> list[dict[str, str]]:
    """Each component gets its system's barycentre. The errors are what the sources' tracks differ by."""
    rows = []
    for system in source("orbits.csv"):
        share = float(system["mass_fraction_b"])
        for hip, own in ((system["hip_a"], -share), (system["hip_b"], 1 - share)):
            if hip:
                keys = ("epoch", "ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr", "parallax_mas", "radial_km_s")
                stars[int(hip)] |= {key: float(system[key]) for key in keys} | {
                    "motion": MOTIONS.index("orbit"),
                    "binary": 1,
                }
                drift = 4.0 if system["hip_b"] else 1.0
                stars[int(hip)] |= {"sigma_mas": 25.0, "sigma_mas_yr": drift, "wobble_mas_yr": 0.0}
                rows.append({"hip": hip, "share": f"{own:.5f}"} | {key: system[key] for key in Orbit._fields[1:]})
    return rows


def improve(table: list[Star]) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
    """Changes the stars in place. Returns the rows of orbits.csv and of old-tracks.csv."""
    stars = {star["hip"]: star for star in table}
    old = []
    for row in source("radial-velocities.csv"):
        if star := stars.get(int(row["hip"])):
            star["radial_km_s"] = float(row["radial_km_s"]) or 0.01  # zero stands for unknown
            if _motion(star) == "hipparcos-gaia":  # from the mean motion to that at the epoch
                star |= {key: star[key] * _growth(star, BASELINE_YR) for key in ("pmra_mas_yr", "pmdec_mas_yr")}
    orbits = _orbits(stars)
    for fk5 in source("fk5.csv"):
        star = stars.get(int(fk5["hip"] or 0))
        if not star or _motion(star) == "orbit":
            continue
        elsewhere = np.hypot(*fk5_miss_mas(star, fk5, HIPPARCOS_EPOCH)) > _OTHER_POINT_MAS
        if fk5["epoch_ra"] and _motion(star) == "hipparcos" and not elsewhere:
            _from_fk5(star, fk5)
            continue
        miss = fk5_miss_mas(star, fk5, FK5_EPOCH)
        if np.hypot(*miss) > _OLD_TRACK_MAS and not elsewhere:
            drift = (miss - fk5_miss_mas(star, fk5, FK5_EPOCH - 50)) / 50
            names = ("east_mas", "north_mas", "east_mas_yr", "north_mas_yr")
            old.append(
                {"hip": str(star["hip"])} | {name: f"{v:.2f}" for name, v in zip(names, [*miss, *drift], strict=True)}
            )
    for row in source("adopted-motions.csv"):
        stars[int(row.pop("hip"))].update({key: float(value) for key, value in row.items()})
    return orbits, old
