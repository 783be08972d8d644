"""How often the stated error of a predicted UT1 holds what was later measured.

python -m pip download --no-deps astropy-iers-data==VERSION -d old    # for each of many old releases
python -m benchmarks.ut1 old/*.whl
"""

import sys
import zipfile

import numpy as np

from catalogs import iers
from catalogs.earth_orientation import predicted_ut1_sigma_s
from spherics.units import NORMAL_95, Array

SPANS = ((1, 30), (31, 90), (91, 180), (181, 400), (1, 400))


def misses(wheel: str) -> Array:
    """Rows of days ahead, and of predicted less measured UT1 in seconds."""
    with zipfile.ZipFile(wheel) as archive:
        (name,) = [name for name in archive.namelist() if name.endswith("finals2000A.all")]
        then = iers._parse([line for line in archive.read(name).splitlines() if line.strip()])
    now = iers.bundled().days
    now = now[now["measured"]]
    predicted = then[~then["measured"] & (then["mjd"] <= now["mjd"][-1])]
    ahead = predicted["mjd"] - then["mjd"][then["measured"]][-1]
    return np.column_stack([ahead, predicted["dut1_s"] - np.interp(predicted["mjd"], now["mjd"], now["dut1_s"])])


def main(wheels: list[str]) -> None:
    ahead, miss_s = np.concatenate([misses(wheel) for wheel in wheels]).T
    holds = np.abs(miss_s) < NORMAL_95 * predicted_ut1_sigma_s(ahead)
    print(f"{len(wheels)} releases")
    for first, last in SPANS:
        own = (ahead >= first) & (ahead <= last)
        print(
            f"  {first} to {last} days: holds {holds[own].mean():.1%}; the worst is {np.abs(miss_s[own]).max():.3f} s"
        )


if __name__ == "__main__":
    main(sys.argv[1:])
