"""The one test that every pointing passes before it reaches a person: is it clear of the Sun?

A telescope on the Sun blinds at once, and a slip of the hand turns it by degrees. So nothing but the Sun itself is
offered within 15° of its edge. The page has the same test, on its tables, in `night/sun.js`.
"""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

import numpy as np

from catalogs.bodies import SUN
from catalogs.sky import Sky
from catalogs.topocentric import Station
from notation.dates import LAST_YEAR, date_of, midnight_s
from notation.errors import Fault, note
from spherics.refraction import Air
from spherics.triangle import horizontal, separation
from spherics.units import DAY_S, DEGREE, SECONDS_PER_DEGREE, Array, Real

KEEP_OFF_DEG = 15.0
KEEP_OFF = f"Never point a telescope within {KEEP_OFF_DEG:g}° of the Sun's edge: a slip can blind."
_FROM_THE_CENTRE = (KEEP_OFF_DEG + 0.28) * DEGREE  # the Sun's radius is at most 0.272°
IN_CHOOSING = 0.1 * DEGREE  # a margin for what a pointing moves, after it was chosen at a nearby instant
_SURELY_CLEAR = _FROM_THE_CENTRE + 5 * DEGREE  # by the Sun's rough place, with room for refraction and for a margin
_SUNSET_DEG = 1.5  # of its centre below the level: its radius, and twice the usual refraction
_DIP_DEG = 0.0353  # times √metres: the dip, with the further refraction of so low a ray
_LONGEST_WAIT_DAYS = 200  # Mars and Venus, the slowest to pass the Sun, take four months


class Sightlines(NamedTuple):
    """Directions from a station, each at its own instant. The zenith distances are free of refraction."""

    tt_s: Array
    azimuth: Array
    zenith: Array


class SunAvoidance(NamedTuple):
    """With `even_if_down`, the Sun counts below the horizon too: a planned pointing may be taken early or late."""

    sky: Sky
    station: Station
    air: Air
    even_if_down: bool = False

    def arcs(self, lines: Sightlines) -> Array:
        """From each line to the Sun's centre, as both are seen; infinite where the Sun is far off or does not count."""
        roughly = horizontal(*self.sky.rough_sun(lines.tt_s, self.station.lon), self.station.lat)
        close = np.flatnonzero(separation(lines.azimuth, lines.zenith, *roughly).length < _SURELY_CLEAR)
        arcs = np.full(len(lines.tt_s), np.inf)
        if not len(close):
            return arcs
        tt_s, azimuth, zenith = (values[close] for values in lines)
        sun = self.sky.tracks(SUN, tt_s).place(tt_s, self.station)
        seen_zenith = self.air.apparent(zenith)
        suns_seen_zenith = self.air.apparent(sun.zenith)
        arc = separation(azimuth, seen_zenith, sun.azimuth, suns_seen_zenith).length
        sets_at_deg = 90 + _SUNSET_DEG + _DIP_DEG * np.sqrt(max(self.station.height_m, 0))
        counts = self.even_if_down | (sun.zenith < sets_at_deg * DEGREE)
        arcs[close] = np.where(counts, arc, np.inf)
        return arcs

    def is_clear(self, lines: Sightlines, margin: float = 0.0) -> Array:
        return np.asarray(self.arcs(lines) > _FROM_THE_CENTRE + margin)

    def lines_to(self, targets: int | Array, tt_s: Real) -> Sightlines:
        azimuth, zenith, _ = self.sky.tracks(targets, tt_s).place(tt_s, self.station)
        return Sightlines(np.broadcast_to(tt_s, azimuth.shape), azimuth, zenith)

    def objection(self, target: int, lines: Sightlines, margin: float = 0.0) -> Fault | None:
        """If one of these lines to the target is too near: how near, and when the target will be clear."""
        if target == SUN or self.is_clear(lines, margin).all():
            return None
        arcs = self._replace(air=Air(pressure_hpa=0.0)).arcs(lines)  # as an almanac has them
        date = date_of(float(lines.tt_s[arcs.argmin()]) + self._local_s)
        name = self.sky.catalogue.label(target)
        statement = f"{name} is {arcs.min() / DEGREE:.1f}° from the Sun on {date}. {KEEP_OFF}"
        if clear := self._first_clear_date(target, date):
            return note("near-the-sun", statement, f"Take another target, or wait until {clear}, when it is clear.")
        return note("near-the-sun", statement, "Take another target.")

    @property
    def _local_s(self) -> float:
        """Local mean time less universal time."""
        return float(self.station.lon / DEGREE * SECONDS_PER_DEGREE)

    def _first_clear_date(self, target: int, first: dt.date) -> dt.date | None:
        """The next of the station's days on which it is clear throughout; None if the ephemeris ends before."""
        days = min(_LONGEST_WAIT_DAYS, (dt.date(LAST_YEAR, 12, 31) - first).days)
        if days < 1:
            return None
        times_a_day = 4
        tt_s = midnight_s(first) - self._local_s + np.arange(days * times_a_day) * DAY_S / times_a_day
        rough = self._replace(sky=Sky(self.sky.catalogue, self.sky.orientation, rough=True), even_if_down=True)
        is_clear = rough.is_clear(rough.lines_to(target, tt_s), margin=0.3 * DEGREE)
        clear_days = np.flatnonzero(is_clear.reshape(days, times_a_day)[1:].all(axis=1))
        return first + dt.timedelta(days=int(clear_days[0]) + 1) if len(clear_days) else None
