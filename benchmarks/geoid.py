"""python -m benchmarks.geoid STATIONS.csv [GRID]

Holds a geoid's deflections and their intervals against published ones. The table has the columns lat, lon, xi and eta,
and may have height_m. No such table is bundled.
"""

from __future__ import annotations

import csv
import sys
from pathlib import Path

import numpy as np

import starpair


def main(table: str, geoid: str = "egm2008") -> None:
    errors, intervals = [], []
    for row in csv.DictReader(Path(table).read_text(encoding="utf-8").splitlines()):
        found = starpair.deflection(lat=row["lat"], lon=row["lon"], height=row.get("height_m"), geoid=geoid)
        errors.append([found[key]["arcsec"] - float(row[key]) for key in ("xi", "eta")])
        intervals.append([found[key]["interval_95_arcsec"] for key in ("xi", "eta")])
    for name, error, interval in zip("ξη", np.transpose(errors), np.transpose(intervals), strict=True):
        stated = np.sqrt(np.mean(interval**2)) / 1.96
        print(
            f'{name} at {len(error)} points: rms error {np.sqrt(np.mean(error**2)):.1f}", stated {stated:.1f}"; '
            f"the interval holds {100 * np.mean(np.abs(error) < interval):.0f}%"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
