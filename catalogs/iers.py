"""Reads the IERS files: the C04 series, finals2000A and the leap seconds."""

from __future__ import annotations

import functools
from pathlib import Path

import astropy_iers_data
import numpy as np

from notation.errors import Fault, StarpairError, note
from spherics.units import Array

VERSION = f"astropy-iers-data {astropy_iers_data.__version__}"
DAY = np.dtype([("mjd", "f8"), ("x_arcsec", "f8"), ("y_arcsec", "f8"), ("dut1_s", "f8"), ("measured", "?")])
_C04 = {"mjd": (16, 26), "x_arcsec": (26, 38), "y_arcsec": (38, 50), "dut1_s": (50, 62)}
_FINALS = {"mjd": (7, 15), "x_arcsec": (18, 27), "y_arcsec": (37, 46), "dut1_s": (58, 68)}
_WIDTH = 68


def _parse(lines: list[bytes]) -> Array:
    """Days from either format; a finals file is known by its I and P flags."""
    finals = lines[0][16:17] in (b"I", b"P") if lines else False
    lines = [line for line in lines if line[57:58] in (b"I", b"P")] if finals else lines
    text = np.array(lines, f"S{_WIDTH}").view("S1").reshape(-1, _WIDTH)
    days = np.zeros(len(lines), DAY)
    for name, (start, end) in (_FINALS if finals else _C04).items():
        days[name] = np.ascontiguousarray(text[:, start:end]).view(f"S{end - start}")[:, 0].astype(float)
    days["measured"] = text[:, 57] == b"I" if finals else True
    return days


def _lines(path: str | Path) -> list[bytes]:
    text = Path(path).read_bytes().removeprefix(b"\xef\xbb\xbf")
    if text[:2] in (b"\xff\xfe", b"\xfe\xff"):
        text = text.decode("utf-16").encode()
    return [line for line in text.splitlines() if len(line) > 60 and not line.startswith(b"#")]


@functools.cache
def bundled_days() -> Array:
    """C04 as far as it goes, then finals with its year of predictions."""
    final = _parse(_lines(astropy_iers_data.IERS_B_FILE))
    rapid = _lines(astropy_iers_data.IERS_A_FILE)
    later = _parse(rapid[int(final["mjd"][-1] - float(rapid[0][7:15])) :])
    return np.concatenate([final, later[later["mjd"] > final["mjd"][-1]]])


def own_days(path: str | Path) -> Array:
    """The days in a user's finals2000A or C04 file."""
    try:
        days = _parse(_lines(path))
    except OSError as error:
        raise StarpairError(note("file", f"{error.strerror}.", "Check the path.", file=str(path))) from None
    except ValueError:
        days = np.zeros(0, DAY)
    sane = (np.abs(days["dut1_s"]) < 1) & (np.hypot(days["x_arcsec"], days["y_arcsec"]) < 2) & (days["mjd"] >= 37665)
    if len(days) < 2 or not sane.all() or (np.diff(days["mjd"]) != 1).any():
        message = "It is not a daily IERS table. Give finals2000A (.all, .data or .daily) or the EOP 20 C04 series."
        raise StarpairError(Fault(message, str(path)))
    return days


@functools.cache
def leap_seconds() -> tuple[Array, Array]:
    """The days from 1972 on which TAI - UTC changed, and its new values."""
    mjd, seconds = np.loadtxt(astropy_iers_data.IERS_LEAP_SECOND_FILE, usecols=(0, 4), unpack=True, encoding="ascii")
    return mjd, seconds
