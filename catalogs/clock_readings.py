"""Between a clock's readings and instants.

A reading is `reading_s`: seconds from 2000-01-01 12:00 by the clock's own calendar. On a sidereal clock the date in it
is that of the evening, and the instant falls in the 24 hours after that day's local noon.
"""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from catalogs.bodies import SUN
from catalogs.earth_orientation import TAI_MINUS_GPS_S, TT_MINUS_TAI_S, EarthOrientation
from catalogs.sky import Sky
from notation.angles import format_hms
from notation.clock_kinds import Clock
from notation.dates import TimeOfDay, date_of, midnight_s, offset_text
from notation.errors import StarpairError, TooLargeError
from spherics.units import DAY_S, EARTH_RATE, SIDEREAL_RATE, TAU, Array, Real, wrap

_TT_MINUS_GPS_S = TT_MINUS_TAI_S + TAI_MINUS_GPS_S
_J2000 = np.datetime64("2000-01-01T12:00")
_ROTATIONAL = ("ut1", "local-mean", "local-apparent")


class Stamp(NamedTuple):
    date: str
    time: str


def day_start(seconds: Real) -> Array:
    """The midnight before, on any scale that counts from 2000-01-01 12:00."""
    return np.floor(seconds / DAY_S + 0.5) * DAY_S - DAY_S / 2


def _before_leap(orientation: EarthOrientation, tt_s: Array) -> tuple[Array, Array]:
    """The instants, with those in a leap second moved to the second before it; and which those are."""
    is_leap = orientation.in_leap_second(tt_s)
    return np.where(is_leap, tt_s - 1, tt_s), is_leap


def iso_utc(orientation: EarthOrientation, tt_s: Array) -> list[str]:
    """ISO 8601 to the millisecond; a leap second reads 60."""
    half_digit_s = 0.0005  # the rounded instant decides whether it is a leap second
    instants, leaps = _before_leap(orientation, tt_s + half_digit_s)
    milliseconds = np.round((orientation.utc(instants) - half_digit_s) * 1000).astype("timedelta64[ms]")
    stamps = np.datetime_as_string(_J2000 + milliseconds).tolist()
    return [f"{s[:17]}60{s[19:]}Z" if is_leap else f"{s}Z" for s, is_leap in zip(stamps, leaps, strict=True)]


@dataclass(frozen=True)
class Timekeeper:
    sky: Sky
    clock: Clock
    lon: float

    @property
    def second_s(self) -> float:
        """The length of the clock's second."""
        return 1 / SIDEREAL_RATE if self.clock.kind == "sidereal" else 1.0

    @property
    def _east_s(self) -> float:
        return self.lon / TAU * DAY_S

    @property
    def _meridian_s(self) -> float:
        """How far east of Greenwich the meridian lies whose time a rotational clock keeps."""
        return self._east_s if self.clock.local else 0.0

    def _ahead_s(self, utc_s: float) -> float:
        """Local mean time less UTC, on the side of the date line that the clock's calendar is on."""
        civil = self.clock.offset_at(utc_s) - self._east_s if self.clock.kind in ("zone", "offset") else 0.0
        return self._east_s + round(civil / DAY_S) * DAY_S

    def local_midnight(self, date: dt.date) -> float:
        """The instant at which this date begins, by mean solar time."""
        return float(self.sky.orientation.tt(midnight_s(date) - self._ahead_s(midnight_s(date))))

    def local_s(self, tt_s: Array) -> Array:
        """Local mean time to a second, for telling one day or night from another."""
        utc_s = self.sky.orientation.utc(tt_s)
        days, inverse = np.unique(day_start(utc_s), return_inverse=True)
        return utc_s + np.array([self._ahead_s(day) for day in days.tolist()])[inverse]

    def instants(self, reading_s: Array, offset_s: Real = np.nan) -> Array:
        """`offset_s`, where it is not NaN, is the reading's offset from UTC. A zone needs it for every reading."""
        earth = self.sky.orientation
        kind = self.clock.kind
        if kind == "gps":
            return reading_s + _TT_MINUS_GPS_S
        if kind == "sidereal":
            noon_s = earth.tt(day_start(reading_s) + DAY_S / 2 - self._east_s)
            at_greenwich = (reading_s - day_start(reading_s)) / DAY_S * TAU - self.lon
            tt_s = noon_s + (at_greenwich - self.sky.sidereal(noon_s)) % TAU / EARTH_RATE
            return tt_s + wrap(at_greenwich - self.sky.sidereal(tt_s)) / EARTH_RATE
        if kind in _ROTATIONAL:
            tt_s = earth.tt(reading_s - self._meridian_s)
            for _ in range(4 if kind == "local-apparent" else 2):
                tt_s = tt_s + reading_s - self.readings(tt_s)
            return tt_s
        return earth.tt(reading_s - np.where(np.isnan(offset_s), self.clock.offset_s, offset_s))

    def instant(self, date: dt.date, time: TimeOfDay) -> float:
        """One reading. In the hour that a zone repeats, it must carry its offset."""
        reading_s = midnight_s(date) + time.seconds
        offset_s = time.offset_s
        keeper = self if offset_s is None else Timekeeper(self.sky, Clock(), self.lon)
        if offset_s is None and self.clock.kind == "zone":
            offset_s, later = self.clock.offsets_of(reading_s)
            if offset_s != later:
                raise StarpairError(self.changeover(reading_s))
        tt_s = float(keeper.instants(np.array([reading_s]), np.nan if offset_s is None else offset_s).item())
        if time.leap:
            tt_s += 1
            if not self.sky.orientation.in_leap_second(tt_s + 1e-6):
                raise StarpairError(NO_LEAP_SECOND)
        return tt_s

    def steps(self, first_s: float, last_s: float, step_s: float, most_rows: int) -> Array:
        """Instants that lie a step of the clock apart."""
        earth = self.sky.orientation
        # Steps of a minute or more keep to the clock's round figures across a leap second.
        on_utc = step_s >= 60 and self.clock.follows_utc
        first_s, last_s = (float(earth.utc(t)) if on_utc else t for t in (first_s, last_s))
        count = int((last_s - first_s + 1e-4) / (step_s * self.second_s)) + 1
        if count > most_rows or min(count, (last_s - first_s) / 86400) > most_rows / 10:
            raise TooLargeError(
                f"That is {count:,} rows; the most is {most_rows:,}, on {most_rows // 10:,} days.",
                cure="Lengthen --step or shorten the span.",
            )
        steps = first_s + step_s * self.second_s * np.arange(count)
        return earth.tt(steps) if on_utc else steps

    def changeover(self, reading_s: float) -> str:
        """What is wrong with a reading made while the zone's clocks change."""
        before, after = self.clock.offsets_of(reading_s)
        time = format_hms(float(reading_s - day_start(reading_s)), 0)
        return (
            f"{time} {'comes twice' if before > after else 'does not exist'} on {date_of(reading_s)} in "
            f"{self.clock.name}, where the clocks change. Write its offset after it: "
            f"{time}{offset_text(before)} or {time}{offset_text(after)}."
        )

    def readings(self, tt_s: Array) -> Array:
        """What the clock shows at these instants. Apparent solar time is the Sun's hour angle, from midnight."""
        earth = self.sky.orientation
        kind = self.clock.kind
        if kind == "gps":
            return tt_s - _TT_MINUS_GPS_S
        if kind in _ROTATIONAL:
            mean_s = earth.ut1(tt_s) + self._meridian_s
            if kind != "local-apparent":
                return mean_s
            hour_angle = self.sky.tracks(SUN, tt_s).geocentric(tt_s, self.lon).hour_angle
            return mean_s + wrap(hour_angle / TAU * DAY_S - mean_s, DAY_S)
        if kind == "sidereal":
            evening = day_start(earth.utc(tt_s) + self._east_s - DAY_S / 2)
            return evening + (self.sky.sidereal(tt_s) + self.lon) % TAU / TAU * DAY_S
        utc_s = earth.utc(tt_s)
        if kind != "zone":
            return utc_s + self.clock.offset_s
        return utc_s + np.array([self.clock.offset_at(moment) for moment in utc_s.tolist()])

    def written(self, tt_s: Array, places: int) -> list[Stamp]:
        """The date and the time as the clock shows them, with the offset in an hour that comes twice."""
        half_digit_s = 10.0**-places / 2  # the rounded instant decides on a leap second or a changeover
        instants = tt_s + half_digit_s
        leaps = np.zeros(len(tt_s), bool)
        if self.clock.follows_utc:
            instants, leaps = _before_leap(self.sky.orientation, instants)
        readings = np.round(self.readings(instants) - half_digit_s, places)
        microseconds = np.round(readings * 10**places).astype(np.int64) * 10 ** (6 - places)
        stamps = np.datetime_as_string(_J2000 + microseconds.astype("timedelta64[us]")).tolist()

        end = 20 + places if places else 19
        times = [stamp[11:end] for stamp in stamps]
        for i in np.flatnonzero(leaps).tolist():
            times[i] = f"{times[i][:6]}60{times[i][8:]}"
        if self.clock.kind == "zone":
            for i, reading_s in enumerate(readings.tolist()):
                before_s, after_s = self.clock.offsets_of(reading_s)
                if before_s != after_s:
                    utc_s = float(self.sky.orientation.utc(tt_s[i] + half_digit_s))
                    times[i] += offset_text(self.clock.offset_at(utc_s))
        return [Stamp(stamp[:10], time) for stamp, time in zip(stamps, times, strict=True)]


NO_LEAP_SECOND = "No leap second falls here, so the clock has no second 60. Write it as second 00 of the next minute."
