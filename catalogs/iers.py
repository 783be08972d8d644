"""Reads the IERS files: the C04 series, finals2000A and the leap seconds."""

from __future__ import annotations

import datetime as dt
import functools
import re
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import numpy as np

from notation.dates import parse_date
from notation.errors import Fault, StarpairError
from notation.table_files import InputFile
from spherics.units import Array

VERSION = f"astropy-iers-data {astropy_iers_data.__version__}"
DAY = np.dtype([("mjd", "f8"), ("x_arcsec", "f8"), ("y_arcsec", "f8"), ("dut1_s", "f8"), ("measured", "?")])
_C04 = {"mjd": (16, 26), "x_arcsec": (26, 38), "y_arcsec": (38, 50), "dut1_s": (50, 62)}
_FINALS = {"mjd": (7, 15), "x_arcsec": (18, 27), "y_arcsec": (37, 46), "dut1_s": (58, 68)}
_WIDTH = 68
_SHORTEST_ROW = 61  # anything shorter ends before UT1 - UTC in either format
_COMMENT = ord("#")
_POLE_FLAG = 16  # columns of finals2000A, which hold I for a measurement and P for a prediction
_UT1_FLAG = 57
FIRST_MJD = 37665  # 1 January 1962
_LEAP_NOTICE_DAYS = 160  # Bulletin C comes out nearly six months before, and the predictions then hold it
_MJD_ZERO = dt.date(1858, 11, 17)


class Tables(NamedTuple):
    days: Array  # of the dtype DAY
    leap_mjd: Array  # the days from 1972 on which TAI - UTC changed
    leap_s: Array  # its new values
    leaps_known_mjd: float  # until which no further leap second can come
    version: str


def _is_flagged(line: bytes, column: int) -> bool:
    return line[column : column + 1] in (b"I", b"P")


def _parse(lines: list[bytes]) -> Array:
    """Days from either format; a finals file is known by its I and P flags."""
    finals = bool(lines) and _is_flagged(lines[0], _POLE_FLAG)
    if finals:
        lines = [line for line in lines if _is_flagged(line, _UT1_FLAG)]
    text = np.array(lines, f"S{_WIDTH}").view("S1").reshape(-1, _WIDTH)
    days = np.zeros(len(lines), DAY)
    for name, (start, end) in (_FINALS if finals else _C04).items():
        days[name] = np.ascontiguousarray(text[:, start:end]).view(f"S{end - start}")[:, 0].astype(float)
    days["measured"] = text[:, _UT1_FLAG] == b"I" if finals else True
    return days


def _lines(data: bytes) -> list[bytes]:
    return [line for line in data.splitlines() if len(line) >= _SHORTEST_ROW and line[0] != _COMMENT]


def _expiry_mjd(leap_second_file: str) -> float:
    (stated,) = re.findall(r"expires on (.*\d)", Path(leap_second_file).read_text(encoding="ascii"))
    return float((parse_date(stated) - _MJD_ZERO).days)


def leap_dates_mjd(after_mjd: float, until_mjd: float) -> list[float]:
    """Each 1 January and 1 July in this span."""
    found = [_half_year_before(until_mjd)]
    while found[0] > after_mjd:
        found.insert(0, _half_year_before(found[0] - 1))
    return found[1:]


@functools.cache
def bundled() -> Tables:
    """C04 as far as it goes, then finals with its year of predictions."""
    final = _parse(_lines(Path(astropy_iers_data.IERS_B_FILE).read_bytes()))
    rapid = _lines(Path(astropy_iers_data.IERS_A_FILE).read_bytes())
    covered = int(final["mjd"][-1] - _parse(rapid[:1])["mjd"][0])  # days that need not be parsed twice
    later = _parse(rapid[covered:])
    days = np.concatenate([final, later[later["mjd"] > final["mjd"][-1]]])
    leap_mjd, leap_s = np.loadtxt(
        astropy_iers_data.IERS_LEAP_SECOND_FILE, usecols=(0, 4), unpack=True, encoding="ascii"
    )
    return Tables(days, leap_mjd, leap_s, _expiry_mjd(astropy_iers_data.IERS_LEAP_SECOND_FILE), VERSION)


def _own_days(path: str | Path) -> Array:
    """The days in a user's finals2000A or C04 file."""
    file = InputFile.open(path)
    try:
        days = _parse(_lines(file.text(lambda _: None).encode()))
    except ValueError:
        days = np.zeros(0, DAY)
    pole_arcsec = np.hypot(days["x_arcsec"], days["y_arcsec"])
    is_sane = (np.abs(days["dut1_s"]) < 1) & (pole_arcsec < 2) & (days["mjd"] >= FIRST_MJD)
    if len(days) < 2 or not is_sane.all() or (np.diff(days["mjd"]) != 1).any():
        message = "It is not a daily IERS table. Give finals2000A (.all, .data or .daily) or the EOP 20 C04 series."
        raise StarpairError(Fault(message, str(path)))
    return days


def _half_year_before(mjd: float) -> float:
    """The last 1 January or 1 July, which is when leap seconds fall."""
    date = _MJD_ZERO + dt.timedelta(days=int(mjd))
    return float((date.replace(month=1 if date.month < 7 else 7, day=1) - _MJD_ZERO).days)


def _steps(days: Array, after_mjd: float) -> dict[int, float]:
    """Where UT1 - UTC jumps by whole seconds from one day to the next: by the index of the later day."""
    jumps = np.round(np.diff(days["dut1_s"]))
    is_step = (jumps != 0) & (np.diff(days["mjd"]) == 1) & (days["mjd"][1:] > after_mjd)
    return {i + 1: float(jumps[i]) for i in np.flatnonzero(is_step).tolist()}


def overlaid(path: str | Path) -> Tables:
    """The bundled tables with a user's file laid over them. Its predictions never replace a measurement.

    UT1 cannot jump. So a step in UT1 - UTC is a newer leap second, which the bundled days do not know.
    """
    days, leap_mjd, leap_s, leaps_known_mjd, version = bundled()
    own = _own_days(path)
    is_measured_already = np.isin(own["mjd"], days["mjd"][days["measured"]])
    own = own[own["measured"] | ~is_measured_already]
    days = np.concatenate([days[~np.isin(days["mjd"], own["mjd"])], own])
    days = days[np.argsort(days["mjd"])]

    for i, step_s in _steps(days, after_mjd=leap_mjd[-1]).items():
        if days["mjd"][i] > own["mjd"].max(initial=0):  # the bundled predictions go on here, without it
            days["dut1_s"][i:] -= step_s
            continue
        is_within_the_file = days["mjd"][i] > own["mjd"][0]
        mjd = days["mjd"][i] if is_within_the_file else _half_year_before(days["mjd"][i])
        earlier = days[:i]
        if mjd <= earlier["mjd"][earlier["measured"]][-1] < own["mjd"][0]:
            message = "Its UT1 - UTC is a second from the packaged one, with no leap second between. Check the file."
            raise StarpairError(Fault(message, str(path)))
        earlier["dut1_s"][earlier["mjd"] >= mjd] += step_s
        leap_mjd = np.append(leap_mjd, mjd)
        leap_s = np.append(leap_s, leap_s[-1] + step_s)
    leaps_known_mjd = max(leaps_known_mjd, days["mjd"][days["measured"]][-1] + _LEAP_NOTICE_DAYS)
    return Tables(days, leap_mjd, leap_s, leaps_known_mjd, f"{Path(path).name}, then {version}")
