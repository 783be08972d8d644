"""The bundled ephemeris with a segment for the Moon, so that Skyfield can observe it by its own calls."""

import functools
import shutil
import tempfile
from pathlib import Path

from jplephem.daf import DAF
from skyfield.api import load_file

from catalogs import DATA

EARTH_MOON_MASS_RATIO = 81.3005682214972
FOLDER = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


@functools.cache
def with_the_moon():
    """Its Chebyshev coefficients about the barycentre are the Earth's, times minus the ratio of the masses."""
    path = shutil.copyfile(DATA / "de440.bsp", Path(FOLDER.name) / "moon.bsp")
    with open(path, "r+b") as file:
        daf = DAF(file)
        summary = next(values for _, values in daf.summaries() if values[2] == 399)
        start_s, end_s, _, centre, frame, kind, first, last = summary
        numbers = daf.read_array(first, last).copy()
        records = numbers[:-4].reshape(int(numbers[-1]), -1)
        records[:, 2:] *= -EARTH_MOON_MASS_RATIO  # each begins with its middle and its half length
        daf.add_array(b"Moon", (start_s, end_s, 301, centre, frame, kind), numbers)
    return load_file(path)
