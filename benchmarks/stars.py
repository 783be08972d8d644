"""Whether the catalogue's stated errors are honest: its places against the FK5's, near that catalogue's own epoch.

The FK5's own error is measured, for each coordinate and zone of declination, on the stars that we claim to 8 mas.
"""

from __future__ import annotations

import numpy as np

import starpair
from catalogs.binary_orbits import FK5_EPOCH
from catalogs.rebuild.space_motions import fk5_miss_mas, source


def misses() -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """The FK5's count; and for each star compared, its misses in sigmas, our sigma, and whether we used its place."""
    ours = {star["hip"]: {"radial_km_s": 0.0} | star for star in starpair.stars(date=f"{FK5_EPOCH:.0f}-01-01")}
    rows = source("fk5.csv")
    both = [(star, fk5) for fk5 in rows if (star := ours.get(int(fk5["hip"] or 0))) and star["motion"] != "orbit"]
    miss = np.array([fk5_miss_mas(star, fk5, FK5_EPOCH) for star, fk5 in both])
    sigma, zone = np.array([(1000 * star["sigma_arcsec"], star["dec_deg"] // 30) for star, _ in both]).T
    used = np.array([star["motion"] == "fk5-hipparcos" for star, _ in both]) | (np.abs(miss).max(axis=1) < 1)
    theirs2 = np.array([np.mean(miss[(zone == own) & (sigma < 8) & ~used] ** 2, axis=0) for own in zone])
    return len(rows), miss / np.sqrt(theirs2 + sigma[:, None] ** 2), sigma, used


def main() -> None:
    count, ratios, sigma, used = misses()
    print(f"  {len(ratios)} of {count} FK5 stars are compared; {used.sum()} of them rest on the FK5 itself")
    for name, own in (("independent", ~used), ("of those, stated worse than 20 mas", ~used & (sigma > 20))):
        beyond = np.abs(ratios[own]) > 2
        print(
            f"  {name}: {beyond.sum()} of {beyond.size} coordinates ({100 * beyond.mean():.1f}%; 4.6% is honest) lie "
            f"beyond two sigma, in {beyond.any(axis=1).sum()} stars; {(np.abs(ratios[own]) > 4).sum()} beyond four"
        )
