"""Time scales and Earth orientation.

An instant is `tt_s`: seconds of TT from J2000. A UTC time is `utc_s`: seconds from 2000-01-01 12:00 counting 86,400
to every day. Before 1962 "UTC" means UT1. Skyfield's own `utc()` and UT1 table are never used: the first is wrong
before 1972, and the second ages silently.
"""

from __future__ import annotations

import copy
import functools
import math
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np
from skyfield.timelib import Timescale

from catalogs import iers
from notation.dates import date_of
from notation.formats.common import Grade
from spherics.units import ARCSEC, DAY_S, NORMAL_95, Array, Real, wrap

J2000_JD = 2451545.0
J2000_MJD = 51544.5
TT_MINUS_TAI_S = 32.184
TAI_MINUS_GPS_S = 19.0
GRADES: tuple[Grade, ...] = ("measured", "predicted", "unknown")
_MEASURED, _PREDICTED, _UNKNOWN = range(3)
_UNKNOWN_UT1_S = 0.9 / 3**0.5  # leap seconds keep UT1 - UTC anywhere within 0.9 s
_LEAP_AT_S = 0.65
_LEAP_SPREAD_S = 0.08  # of that threshold, with the error of the prediction
_LEAST_LEAP_CHANCE = 0.01
_UNKNOWN_POLE_ARCSEC = 0.3  # the pole wanders up to 0.6" from the conventional one
_UTC_BEGINS_S = (iers.FIRST_MJD - J2000_MJD) * DAY_S
_UPDATE = "Update with 'pip install -U astropy-iers-data', or give a newer IERS file with --iers."


class Pole(NamedTuple):
    """Polar motion in radians: x toward Greenwich, and y toward 90° west."""

    x: Real
    y: Real


class Sigmas(NamedTuple):
    ut1_s: Array
    pole_arcsec: Array  # of each coordinate


class _Given(NamedTuple):
    """A user's UT1 - UTC, and the leap seconds that had passed when it held."""

    dut1_s: float
    leaps_s: float


class _Spans(NamedTuple):
    """Stretches of time that each have one grade."""

    ends_s: Array  # the last instant of each but the last, which never ends
    grades: Array


def predicted_ut1_sigma_s(days_ahead: Real) -> Array:
    return np.clip(0.000035 * days_ahead**1.45, 0.0002, 0.09)


def rotation_angle(ut1_s: Real) -> Array:
    """The Earth's rotation angle (IAU 2000), at so many seconds of UT1 from J2000."""
    return erfa.ufunc.era00(J2000_JD, ut1_s / DAY_S)


class EarthOrientation:
    """The IERS tables, perhaps with a user's own file laid over them."""

    def __init__(self, own_file: str | Path | None = None) -> None:
        tables = iers.bundled() if own_file is None else iers.overlaid(own_file)
        days, leap_mjd, self._leap_s, self._leaps_known_mjd, self.version = tables
        self._leap_utc_s = (leap_mjd - J2000_MJD) * DAY_S
        self._days = days
        self._pole_arcsec = [np.ascontiguousarray(days[name]) for name in ("x_arcsec", "y_arcsec")]
        day_utc_s = (days["mjd"] - J2000_MJD) * DAY_S
        tt_minus_utc_s = TT_MINUS_TAI_S + self._tai_minus_utc(day_utc_s)
        self._day_tt_s = day_utc_s + tt_minus_utc_s
        self._delta_t_s = tt_minus_utc_s - days["dut1_s"]  # TT - UT1, which unlike UT1 - UTC can be interpolated
        table = (J2000_JD + self._day_tt_s / DAY_S, self._delta_t_s)
        self.timescale = Timescale(table, leap_mjd + erfa.DJM0, self._leap_s)
        self._given: _Given | None = None

    def with_dut1(self, dut1_s: float | None, tt_s: float) -> EarthOrientation:
        """A copy in which UT1 - UTC has this value at this instant, and steps only at a leap second."""
        if dut1_s is None:
            return self
        other = copy.copy(self)
        other._given = _Given(dut1_s, float(self._leaps(tt_s)))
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
        # Before 1972 the difference is a function of UTC itself, and changes slowly enough for two rounds.
        nearly = tt_s - self._tt_minus_utc(modern)
        early = tt_s - self._tt_minus_utc(nearly)
        return np.where(modern >= self._leap_utc_s[0], modern, early)

    def in_leap_second(self, tt_s: Real) -> Array:
        return self._leaps(tt_s + 1) > self._leaps(tt_s)

    @functools.cached_property
    def _spans(self) -> _Spans:
        """The table's first and last instants belong to it."""
        of_later_day = np.where(self._days["measured"][1:], _MEASURED, _PREDICTED)
        between_days = np.where(np.diff(self._days["mjd"]) == 1, of_later_day, _UNKNOWN)
        grades = np.concatenate([[_UNKNOWN], between_days, [_UNKNOWN]])
        ends_s = self._day_tt_s.copy()
        ends_s[0] = np.nextafter(ends_s[0], -np.inf)
        changes = np.flatnonzero(np.diff(grades))
        return _Spans(ends_s[changes], np.append(grades[changes], _UNKNOWN))

    def grade(self, tt_s: Real) -> Array:
        """An index into GRADES for each instant."""
        return np.asarray(self._spans.grades[self._spans.ends_s.searchsorted(tt_s)])

    def label(self, tt_s: Real) -> Grade:
        """The worst of these instants'."""
        return GRADES[int(np.max(self.grade(tt_s)))]

    def ut1(self, tt_s: Real) -> Array:
        """Where the tables have none, it is taken as UTC."""
        if self._given:
            return self.utc(tt_s) + self._given.dut1_s + self._leaps(tt_s) - self._given.leaps_s
        tabled = tt_s - np.interp(tt_s, self._day_tt_s, self._delta_t_s)
        is_known = self.grade(tt_s) != _UNKNOWN
        return tabled if is_known.all() else np.where(is_known, tabled, self.utc(tt_s))

    def pole(self, tt_s: Real) -> Pole:
        """Zero where it is unknown."""
        is_known = self.grade(tt_s) != _UNKNOWN
        x, y = (np.interp(tt_s, self._day_tt_s, series) * ARCSEC for series in self._pole_arcsec)
        return Pole(np.where(is_known, x, 0.0), np.where(is_known, y, 0.0))

    def gps_ahead_s(self, tt_s: float) -> float:
        """GPS time less UTC; zero before GPS time began, in 1980."""
        return max(float(self._leaps(tt_s)) - TAI_MINUS_GPS_S, 0.0)

    def tabled_dut1(self, tt_s: float) -> tuple[float, float] | None:
        """The tables' own UT1 - UTC and its standard error, whatever was given; None where they have none."""
        tables = copy.copy(self)
        tables._given = None
        instant = np.array([tt_s])
        if tables.label(instant) == "unknown":
            return None
        dut1_s = tables.ut1(instant) - tables.utc(instant)
        return dut1_s.item(), tables.sigmas(instant).ut1_s.item()

    def precedes_tables(self, tt_s: Real) -> Array:
        return np.asarray(tt_s < self._day_tt_s[0])

    def _days_ahead(self, tt_s: Real) -> Array:
        """Past the last measurement, and at least one."""
        last_s = self._day_tt_s[self._days["measured"]][-1]
        return np.asarray(np.maximum((tt_s - last_s) / DAY_S, 1.0))

    @functools.cached_property
    def _open_leaps(self) -> list[tuple[float, float]]:
        """Each leap second that the predictions pass and that is not yet decided: its day, and its chance.

        From 1973 to 2026, one came where UT1 - UTC would otherwise have passed about 0.65 s within half a year.
        """
        mjd = self._days["mjd"]
        dut1_s = self._days["dut1_s"]
        drift_s = wrap(dut1_s[-1] - np.interp(mjd[-1] - 365, mjd, dut1_s), 1.0) / 2  # in half a year
        found = []
        for day in iers.leap_dates_mjd(self._leaps_known_mjd, mjd[-1]):
            later_s = abs(np.interp(day, mjd, dut1_s) + drift_s)
            found.append((day, max(1 / (1 + math.exp((_LEAP_AT_S - later_s) / _LEAP_SPREAD_S)), _LEAST_LEAP_CHANCE)))
        return found

    def leap_chance(self, tt_s: Array) -> Array:
        """That a leap second which the tables do not know has come by then. It counts only where they predict."""
        chance = np.zeros(np.shape(tt_s))
        is_predicted = self.grade(tt_s) == _PREDICTED
        for day, own in self._open_leaps if is_predicted.any() and not self._given else ():
            chance = np.where(is_predicted & (tt_s > (day - J2000_MJD) * DAY_S), np.maximum(chance, own), chance)
        return chance

    def sigmas(self, tt_s: Array, by_utc: Array | bool = True) -> Sigmas:
        """`by_utc` is false for instants read on GPS time, which has no leap seconds.

        A predicted pole has IERS Bulletin A's own estimate. That for UT1 is far too small, so ours is fitted to old
        predictions (benchmarks/README.md). Before 1962, universal time was UT1 itself.
        """
        grade = self.grade(tt_s)
        ahead = self._days_ahead(tt_s)
        chance = self.leap_chance(tt_s) * by_utc
        of_leap_s = np.where(chance > 0.05, 1 / NORMAL_95, np.sqrt(chance))  # the interval must then hold all of it
        ut1_s = np.choose(grade, [0.0, np.hypot(predicted_ut1_sigma_s(ahead), of_leap_s), _UNKNOWN_UT1_S])
        pole_arcsec = np.choose(grade, [0.0, 0.00068 * ahead**0.8, _UNKNOWN_POLE_ARCSEC])
        is_exact = self.precedes_tables(tt_s) | bool(self._given)
        return Sigmas(np.where(is_exact, 0.0, ut1_s), pole_arcsec)

    def doubts(self, tt_s: Array, needs_ut1: bool = True) -> list[str]:
        """The size of what is not known about the Earth's orientation at these instants, and the cure."""
        grade = self.grade(tt_s)
        is_too_early = self.precedes_tables(tt_s[grade == _UNKNOWN])
        needs_ut1 = needs_ut1 and not self._given
        found = []
        if is_too_early.any():
            found.append(
                "Earth orientation is unknown before 1962. Universal time is taken as UT1, and results refer to the "
                'instantaneous pole, up to 0.5" from the conventional one. '
                "Correct for that year's polar motion by hand."
            )
        if not is_too_early.all():
            text = f"Earth orientation is unknown at this date: the tables end on {date_of(self._day_tt_s[-1])}."
            if needs_ut1:
                text += ' UT1 - UTC is taken as zero and may be 0.9 s (13.5" of longitude); give it as dut1.'
            found.append(f'{text} Polar motion, up to 0.6", is left out. {_UPDATE}')
        if (grade == _PREDICTED).any():
            latest_s = tt_s[grade == _PREDICTED].max(keepdims=True)
            ahead = self._days_ahead(latest_s).item()
            ut1_s, pole_arcsec = (sigma.item() for sigma in self.sigmas(latest_s))
            text = f"Earth orientation is predicted, {ahead:.0f} days past the last measurement: doubtful by about"
            if needs_ut1:
                text += f' {max(ut1_s, 0.001):.3f} s in UT1 ({15 * ut1_s:.2f}" of longitude) and'
            text += f' {pole_arcsec:.3f}" in the pole.'
            if needs_ut1 and self.leap_chance(latest_s).item():
                text += " That counts the chance of a leap second that is not yet announced."
            found.append(f"{text} {_UPDATE}")
        return found


@functools.cache
def _bundled() -> EarthOrientation:
    return EarthOrientation()


def load_orientation(own_file: str | Path | None = None) -> EarthOrientation:
    return _bundled() if own_file is None else EarthOrientation(own_file)
