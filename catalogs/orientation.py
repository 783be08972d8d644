"""Time scales and Earth orientation.

An instant is `tt_s`: seconds of TT from J2000. A UTC time is `utc_s`: seconds from 2000-01-01 12:00 counting 86,400
to every day. Before 1962 "UTC" means UT1. Skyfield's own `utc()` and UT1 table are never used: the first is wrong
before 1972, and the second ages silently.
"""

from __future__ import annotations

import copy
import functools
from pathlib import Path

import erfa
import numpy as np
from skyfield.timelib import Timescale

from catalogs import iers
from notation.dates import date_of, midnight_s
from notation.errors import Fault, StarpairError
from spherics.units import ARCSEC, DAY_S, Array, Real

J2000_JD = 2451545.0
J2000_MJD = 51544.5
TT_MINUS_TAI_S = 32.184
GRADES = ("measured", "predicted", "unknown")
_UNKNOWN_UT1_S = 0.9 / 3**0.5  # leap seconds keep UT1 - UTC anywhere within 0.9 s
_UNKNOWN_POLE_ARCSEC = 0.3  # the pole wanders up to 0.6" from the conventional one
_UTC_BEGINS_S = (37665 - J2000_MJD) * DAY_S


def _half_year_before(mjd: float) -> float:
    """The last 1 January or 1 July, which is when leap seconds fall."""
    date = date_of((mjd - J2000_MJD) * DAY_S)
    return midnight_s(date.replace(month=1 if date.month < 7 else 7, day=1)) / DAY_S + J2000_MJD


class Orientation:
    """The IERS tables, perhaps with a user's own file laid over them."""

    def __init__(self, own_file: str | Path | None = None) -> None:
        days = iers.bundled_days()
        self.version = iers.VERSION
        leap_mjd, self._leap_s = iers.leap_seconds()
        if own_file is not None:
            own = iers.own_days(own_file)
            own = own[own["measured"] | ~np.isin(own["mjd"], days["mjd"][days["measured"]])]  # no prediction for a fact
            days = np.concatenate([days[~np.isin(days["mjd"], own["mjd"])], own])
            days = days[np.argsort(days["mjd"])]
            self.version = f"{Path(own_file).name}, then {iers.VERSION}"
            # UT1 cannot jump, so a step in UT1 - UTC is a newer leap second, which the packaged days after it lack.
            newer = np.flatnonzero(days["mjd"][1:] > leap_mjd[-1]) + 1
            steps = np.round(days["dut1_s"][newer] - days["dut1_s"][newer - 1]) * (np.diff(days["mjd"])[newer - 1] == 1)
            for i, step in zip(newer[steps != 0].tolist(), steps[steps != 0].tolist(), strict=True):
                if days["mjd"][i] > own["mjd"].max(initial=0):
                    days["dut1_s"][i:] -= step
                    continue
                mjd = days["mjd"][i] if days["mjd"][i] > own["mjd"][0] else _half_year_before(days["mjd"][i])
                if mjd <= days["mjd"][:i][days["measured"][:i]][-1] < own["mjd"][0]:
                    message = (
                        "Its UT1 - UTC is a second from the packaged one, with no leap second between. Check the file."
                    )
                    raise StarpairError(Fault(message, str(own_file)))
                days["dut1_s"][:i][days["mjd"][:i] >= mjd] += step
                leap_mjd = np.append(leap_mjd, mjd)
                self._leap_s = np.append(self._leap_s, self._leap_s[-1] + step)
        self._leap_utc_s = (leap_mjd - J2000_MJD) * DAY_S
        self._days = days
        self._pole_arcsec = [np.ascontiguousarray(days[name]) for name in ("x_arcsec", "y_arcsec")]
        day_utc_s = (days["mjd"] - J2000_MJD) * DAY_S
        ahead = TT_MINUS_TAI_S + self._tai_minus_utc(day_utc_s)
        self._day_tt_s = day_utc_s + ahead
        self._delta_t_s = ahead - days["dut1_s"]
        table = (J2000_JD + self._day_tt_s / DAY_S, self._delta_t_s)
        self.timescale = Timescale(table, leap_mjd + 2400000.5, self._leap_s)
        self._given: tuple[float, float] | None = None

    def with_dut1(self, dut1_s: float | None, tt_s: float) -> Orientation:
        """A copy in which UT1 - UTC has this value at this instant, and steps only at a leap second."""
        if dut1_s is None:
            return self
        other = copy.copy(self)
        other._given = (dut1_s, float(self._leaps(tt_s)))
        return other

    def _tai_minus_utc(self, utc_s: Array) -> Array:
        index = np.searchsorted(self._leap_utc_s, utc_s, "right") - 1
        seconds = self._leap_s[index]
        if (early := index < 0).any():  # until 1972 UTC ran at its own rate
            days = np.maximum(utc_s[early], _UTC_BEGINS_S) / DAY_S + 0.5
            year, month, day, _ = erfa.jd2cal(J2000_JD, np.floor(days))
            seconds[early] = erfa.dat(year, month, day, days % 1)
        return seconds

    def _tt_minus_utc(self, utc_s: Real) -> Array:
        flat = np.atleast_1d(np.asarray(utc_s, float))
        seconds = TT_MINUS_TAI_S + self._tai_minus_utc(flat)
        if (old := flat < _UTC_BEGINS_S).any():
            seconds[old] = self.timescale.delta_t_function(J2000_JD + flat[old] / DAY_S)
        return seconds.reshape(np.shape(utc_s))

    def _leaps(self, tt_s: Real) -> Array:
        """TAI - UTC from 1972 on, and 10 s before. A leap second counts once it has ended."""
        ends = self._leap_utc_s + self._leap_s + TT_MINUS_TAI_S
        return self._leap_s[np.maximum(np.searchsorted(ends, tt_s, "right") - 1, 0)]

    def tt(self, utc_s: Real) -> Array:
        return utc_s + self._tt_minus_utc(utc_s)

    def utc(self, tt_s: Real) -> Array:
        """During a leap second this runs on into the next day's first second; see `in_leap_second`."""
        modern = tt_s - TT_MINUS_TAI_S - self._leaps(tt_s)
        if np.all(modern >= self._leap_utc_s[0]):
            return modern
        return np.where(
            modern >= self._leap_utc_s[0], modern, tt_s - self._tt_minus_utc(tt_s - self._tt_minus_utc(modern))
        )

    def in_leap_second(self, tt_s: Real) -> Array:
        return self._leaps(tt_s + 1) > self._leaps(tt_s)

    @functools.cached_property
    def _grades(self) -> Array:
        """Before the table's first day, between each of its days and the next, and after its last."""
        between = np.where(np.diff(self._days["mjd"]) == 1, np.where(self._days["measured"][1:], 0, 1), 2)
        return np.concatenate([[2], between, [2]])

    def grade(self, tt_s: Real) -> Array:
        """An index into GRADES for each instant."""
        return np.asarray(self._grades[self._day_tt_s.searchsorted(tt_s) + (tt_s == self._day_tt_s[0])])

    def label(self, tt_s: Real) -> str:
        return GRADES[int(np.max(self.grade(tt_s)))]

    def ut1(self, tt_s: Real) -> Array:
        if self._given:
            return self.utc(tt_s) + self._given[0] + self._leaps(tt_s) - self._given[1]
        tabled = tt_s - np.interp(tt_s, self._day_tt_s, self._delta_t_s)
        known = self.grade(tt_s) < 2
        return tabled if np.all(known) else np.where(known, tabled, self.utc(tt_s))

    def pole(self, tt_s: Real) -> tuple[Array, Array]:
        """Polar motion x and y in radians; zero where unknown."""
        scale = (self.grade(tt_s) < 2) * ARCSEC
        x, y = (np.interp(tt_s, self._day_tt_s, series) * scale for series in self._pole_arcsec)
        return x, y

    def gps_ahead_s(self, tt_s: float) -> float:
        """GPS time less UTC; zero before GPS time began, in 1980."""
        return max(float(self._leaps(tt_s)) - 19, 0.0)

    def tabled_dut1(self, tt_s: float) -> tuple[float, float] | None:
        """The tables' own UT1 - UTC and its standard error, whatever was given; None where they have none."""
        tables = copy.copy(self)
        tables._given = None
        instant = np.array([tt_s])
        if tables.label(instant) == "unknown":
            return None
        return float((tables.ut1(instant) - tables.utc(instant))[0]), float(tables.sigmas(instant)[0][0])

    def precedes_tables(self, tt_s: Real) -> Array:
        return np.asarray(tt_s < self._day_tt_s[0])

    def _days_ahead(self, tt_s: Real) -> Array:
        """Past the last measurement, and at least one."""
        last_s = self._day_tt_s[self._days["measured"]][-1]
        return np.asarray(np.maximum((tt_s - last_s) / DAY_S, 1.0))

    def sigmas(self, tt_s: Array) -> tuple[Array, Array]:
        """The standard errors of UT1 in seconds, and of each coordinate of the pole in arcseconds.

        Those of a prediction are IERS Bulletin A's own estimates. Before 1962, universal time was UT1 itself.
        """
        grade = self.grade(tt_s)
        ahead = self._days_ahead(tt_s)
        ut1_s = np.choose(grade, [0.0, 0.00025 * ahead**0.75, _UNKNOWN_UT1_S])
        pole_arcsec = np.choose(grade, [0.0, 0.00068 * ahead**0.8, _UNKNOWN_POLE_ARCSEC])
        return np.where(self.precedes_tables(tt_s) | bool(self._given), 0.0, ut1_s), pole_arcsec

    def doubts(self, tt_s: Real, needs_ut1: bool = True) -> list[str]:
        """The size of what is not known about the Earth's orientation at these instants, and the cure."""
        tt_s = np.atleast_1d(tt_s)
        grade = self.grade(tt_s)
        needs_ut1 = needs_ut1 and not self._given
        cure = "Update with 'pip install -U astropy-iers-data', or give a newer IERS file with --iers."
        found = []
        if (tt_s[grade == 2] < self._day_tt_s[0]).any():
            found.append(
                "Earth orientation is unknown before 1962. Universal time is taken as UT1, and results refer to the "
                'instantaneous pole, up to 0.5" from the conventional one. '
                "To refer them, apply that year's pole by hand."
            )
        if (tt_s[grade == 2] >= self._day_tt_s[0]).any():
            ut1 = 'UT1 - UTC is taken as zero and may be 0.9 s (13.5" of longitude); give it as dut1. ' * needs_ut1
            found.append(
                f"Earth orientation is unknown at this date: the tables end on {date_of(self._day_tt_s[-1])}. {ut1}"
                f'Polar motion, up to 0.6", is left out. {cure}'
            )
        if (grade == 1).any():
            latest_s = tt_s[grade == 1].max(keepdims=True)
            ahead = self._days_ahead(latest_s[0])
            (ut1_s,), (pole_arcsec,) = self.sigmas(latest_s)
            ut1 = f'{ut1_s:.3f} s in UT1 ({15 * ut1_s:.2f}" of longitude) and ' * needs_ut1
            found.append(
                f"Earth orientation is predicted, {ahead:.0f} days past the last measurement: doubtful by about "
                f'{ut1}{pole_arcsec:.3f}" in the pole. {cure}'
            )
        return found


@functools.cache
def _bundled() -> Orientation:
    return Orientation()


def load_orientation(own_file: str | Path | None = None) -> Orientation:
    return _bundled() if own_file is None else Orientation(own_file)
