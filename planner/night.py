"""One night at one station: its hours, its stars, and which parts of the sky can be used when."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from catalogs import star_names
from catalogs.bodies import MOON, SUN
from catalogs.clock_readings import Timekeeper
from catalogs.sky import Sky
from catalogs.sun_avoidance import IN_CHOOSING, KEEP_OFF_DEG, Sightlines, SunAvoidance
from catalogs.topocentric import Place, Station, Tracks
from notation.angles import bounded, parse_angle
from notation.dates import TimeOfDay, midnight_s
from notation.errors import Fault, NoProgrammeError, StarpairError, listed, note, quoted
from planner.request import Limits, Request
from spherics.instrument_sigmas import PRESETS
from spherics.refraction import Air
from spherics.triangle import unit_vector
from spherics.units import ARCSEC, DAY_S, DEGREE, SIDEREAL_DAY_S, TAU, Array, Real

_MARGIN = 0.02 * DEGREE  # more than the error of interpolating the Sun and the Moon
_MOST_MARKS = 20
_BRIGHT_STARS_SHOW_DEG = -3  # the Sun's altitude from which they do
_MOON_IS_UP = -0.02  # the sine of its altitude, with room for refraction and its radius
# With no date given, what is left of the hours must be this long, and they may have begun so long ago.
_LEAST_LEFT_S = 1800
_MOST_MISSED_S = 6 * 3600


class Mark(NamedTuple):
    name: str
    azimuth_deg: float | None


def pole_star(station: Station) -> str:
    return "Polaris" if station.lat >= 0 else "sig Oct"


def parse_horizon(text: str | None) -> Array:
    """Rows of azimuth and altitude in radians. Between them the skyline is a straight line."""
    if not text:
        return np.zeros((0, 2))
    try:
        numbers = [parse_angle(word) for word in re.split(r"[\s,;:]+", text.strip(" ,;"))]
        if len(numbers) % 2:
            raise StarpairError("An azimuth lacks its altitude.")
        points = [(bounded(a, 0, 360), bounded(h, -5, 90)) for a, h in zip(numbers[::2], numbers[1::2], strict=True)]
    except StarpairError as error:
        raise StarpairError(
            note("option", str(error), "Write pairs like 0:10,90:35,180:10.", column="--horizon")
        ) from None
    return np.array(points) * DEGREE


class Night:
    """`start_s` and `end_s` are the hours asked for, within the 24 from local noon (from midnight if `by_day`)."""

    def __init__(self, request: Request, limits: Limits, sky: Sky, by_day: bool) -> None:
        self.request = request
        self.limits = limits
        self.station = Station.from_degrees(request.lat_deg, request.lon_deg, request.height_m)
        self.opens_s = Timekeeper(sky, request.clock, self.station.lon).local_midnight(request.date)
        if not by_day:
            self.opens_s += DAY_S / 2
        self.sky = Sky(sky.catalogue, sky.orientation.with_dut1(limits.dut1, self.opens_s))
        self.keeper = Timekeeper(self.sky, request.clock, self.station.lon)
        self.air = Air.at(request.height_m, limits.pressure, limits.temperature, limits.humidity)
        self.sun_avoidance = SunAvoidance(self.sky, self.station, self.air, even_if_down=True)
        self.near_the_sun: list[Fault] = []  # of the named targets that are, in a part of the hours
        self.budget = PRESETS[limits.preset].amended(
            limits.sigma_pointing, limits.sigma_time, limits.sigma_circle, limits.sigma_tilt
        )
        self.horizon = parse_horizon(limits.horizon)
        self.start_s, self.end_s = self._hours()
        self.middle_s = (self.start_s + self.end_s) / 2

    def _hours(self) -> tuple[float, float]:
        """At most one sidereal day, so that no star passes any place twice."""
        request = self.request
        closes_s = self.opens_s + DAY_S
        start_s = self._next(request.start, self.opens_s - 1) if request.start else self.opens_s
        end_s = self._next(request.end, start_s + 1) if request.end else closes_s
        seem_swapped = end_s > closes_s and end_s - start_s > 0.75 * DAY_S
        if seem_swapped:
            cure = "Swap them, or check the clock."
            raise StarpairError(note("option", "It comes before --from.", cure, column="--to"))
        end_s = min(end_s, start_s + SIDEREAL_DAY_S)

        now_s = request.not_before_s
        if now_s <= start_s:
            return start_s, end_s
        began_long_ago = request.start is not None and now_s > start_s + _MOST_MISSED_S
        if began_long_ago or now_s > end_s - _LEAST_LEFT_S:
            raise NoProgrammeError("These hours have passed.", cure="Give --date.")
        return now_s, end_s

    @cached_property
    def whole_minutes(self) -> Array:
        """The instants of the hours at which the clock shows a whole minute."""
        reading_s = self.keeper.readings(np.array([self.start_s])).item()
        wait_s = -round(reading_s, 3) % 60
        return np.arange(self.start_s + wait_s, self.end_s + 0.01, 60.0)

    def _next(self, time: TimeOfDay, after_s: float) -> float:
        """The first instant after this one at which the clock shows the time."""
        found = []
        for days in range(-2, 4):
            date = self.request.date + dt.timedelta(days=days)
            offset_s = time.offset_s
            if self.request.clock.kind == "zone" and offset_s is None:  # in an hour that comes twice, its first pass
                offset_s, _ = self.request.clock.offsets_of(midnight_s(date) + time.seconds)
            found.append(self.keeper.instant(date, time._replace(offset_s=offset_s, leap=False)))
        return min(tt_s for tt_s in found if tt_s > after_s)

    def target(self, name: str) -> int:
        """It is refused if it stays near the Sun."""
        try:
            index = star_names.find(self.sky.catalogue, name)
        except StarpairError as error:
            raise StarpairError(error.at(column="--target")) from None
        lines = self.sun_avoidance.lines_to(index, np.linspace(self.start_s, self.end_s, 25))
        if objection := self.sun_avoidance.objection(index, lines, IN_CHOOSING):
            if not self.sun_avoidance.is_clear(lines, IN_CHOOSING).any():
                raise NoProgrammeError(objection)
            self.near_the_sun.append(objection)
        return index

    def doubts_of(self, targets: Iterable[int]) -> list[str]:
        """Warnings of the named stars that would never have been chosen."""
        catalogue = self.sky.catalogue
        doubts = {catalogue.label(target): catalogue.doubt(target, self.middle_s) for target in targets}
        return [f"{label} is a doubtful star: {doubt}." for label, doubt in doubts.items() if doubt]

    def marks(self) -> list[Mark]:
        found: list[Mark] = []
        for text in filter(str.strip, (self.limits.mark or "").split(";")):
            name, equals, angle = (part.strip() for part in text.partition("="))
            try:
                if not name or len(found) == _MOST_MARKS:
                    cure = f"Give up to {_MOST_MARKS}, as NAME or NAME=AZIMUTH."
                    raise StarpairError(f"{quoted(text)} cannot be a mark.", cure=cure)
                azimuth_deg = parse_angle(angle) % 360 if equals else None
            except StarpairError as error:
                raise StarpairError(error.at(column="--mark")) from None
            found.append(Mark(name.removeprefix("mark:"), azimuth_deg))
        return found

    def mark_names(self) -> list[str]:
        """For a method that needs a mark."""
        return [mark.name for mark in self.marks()] or ["Mark"]

    def stars(self, faintest: float | None = None) -> Tracks:
        """The tracks of all stars fit for a programme."""
        index = self.sky.catalogue.fit(self.middle_s, faintest or self.limits.mag, self.limits.star_error)
        if not len(index):
            raise NoProgrammeError(
                f"No usable star is as bright as magnitude {self.limits.mag:g}.", cure="Raise --mag."
            )
        return self.sky.tracks(index, self.middle_s)

    def place(self, targets: int | Array, tt_s: Real) -> Place:
        return self.sky.tracks(targets, tt_s).place(tt_s, self.station)

    def star_sigma(self, targets: Array) -> Array:
        """The standard error of each target's place, in radians. The Sun, the Moon and the planets have none."""
        if self.limits.sigma_star is not None:
            return np.where(targets >= 0, self.limits.sigma_star * ARCSEC, 0.0)
        return self.sky.catalogue.sigma(targets, self.middle_s)

    def nightly_star_sigma(self, targets: Array) -> Array:
        """As it counts in choosing one night's sets: repeating them on further nights does not lessen it."""
        return self.star_sigma(targets) * np.sqrt(self.limits.nights)

    @cached_property
    def _grid_s(self) -> Array:
        """Where the Sun and the Moon are computed: every two minutes, from an hour before to an hour after."""
        return np.arange(self.start_s - 3600, self.end_s + 3720, 120)

    @cached_property
    def _sun_altitudes(self) -> Array:
        """Shape (nights, grid), the later nights taken at the same sidereal times."""
        return np.array([np.pi / 2 - self.place(SUN, self._grid_s + s).zenith for s in self.shifts_s])

    @property
    def shifts_s(self) -> list[float]:
        """From the first night to the same sidereal time on each night."""
        return [night * SIDEREAL_DAY_S for night in range(self.limits.nights)]

    def sun_altitude(self, tt_s: Real) -> Array:
        """Its highest on any of the nights."""
        return np.interp(tt_s, self._grid_s, self._sun_altitudes.max(axis=0))

    def dark(self, tt_s: Real) -> Array:
        return self.sun_altitude(tt_s) <= self.limits.twilight * DEGREE - _MARGIN

    def dark_hours(self) -> tuple[float, float]:
        """The first and the last dark moment of the hours asked for, each to half a minute on the safe side."""
        grid_s = np.linspace(self.start_s, self.end_s, 2881)
        dark_s = grid_s[self.dark(grid_s)]
        if not len(dark_s):
            raise self._never_dark(self.sun_altitude(grid_s).min() / DEGREE)
        step_s = grid_s[1] - grid_s[0]
        return max(dark_s[0] - step_s, self.start_s), min(dark_s[-1] + step_s, self.end_s)

    def _never_dark(self, lowest_deg: float) -> NoProgrammeError:
        when = "on this night"
        cures = ["choose another date"]
        if self.request.start or self.request.end:
            when = "in these hours"
            cures.insert(0, "change --from and --to")
        if lowest_deg < _BRIGHT_STARS_SHOW_DEG:
            cures.append(f"raise --twilight above {lowest_deg:.0f} and keep to bright stars")
        return NoProgrammeError(
            f"The sky is never dark {when}: the Sun sinks only to {lowest_deg:+.1f}°, "
            f"and the limit is {self.limits.twilight:+g}°.",
            cure=f"To go on, {', or '.join(cures)}. The methods azimuth and "
            "corresponding-altitudes also work on the Sun.",
        )

    @cached_property
    def _moons(self) -> list[Array]:
        """For each night, the Moon's direction on the grid: north, east and up."""
        places = (self.place(MOON, self._grid_s + shift_s) for shift_s in self.shifts_s)
        return [unit_vector(place.azimuth, np.pi / 2 - place.zenith) for place in places]

    def skyline(self, azimuth: Array) -> Array:
        """Its altitude."""
        if not len(self.horizon):
            return np.zeros(np.shape(azimuth))
        azimuths, altitudes = self.horizon.T
        return np.interp(azimuth, azimuths, altitudes, period=TAU)

    def unobstructed(self, azimuth: Array, zenith: Array) -> Array:
        return np.pi / 2 - zenith > self.skyline(azimuth)

    def off_the_sun(self, tt_s: Real, azimuth: Array, zenith: Array) -> Array:
        """Whether a target there and then may be chosen, on each of the nights."""
        instants = np.broadcast_to(tt_s, zenith.shape)
        above_the_sun = np.pi / 2 - zenith - self.sun_altitude(instants)
        low = np.flatnonzero(above_the_sun < (KEEP_OFF_DEG + 2) * DEGREE)  # which no star is on a dark night
        is_off = np.ones(len(zenith), bool)
        for shift_s in self.shifts_s if len(low) else ():
            lines = Sightlines(instants[low] + shift_s, azimuth[low], zenith[low])
            is_off[low] &= self.sun_avoidance.is_clear(lines, IN_CHOOSING)
        return is_off

    def within_hours(self, tt_s: Array) -> Array:
        return (tt_s >= self.start_s) & (tt_s <= self.end_s)

    def clear(self, tt_s: Array, azimuth: Array, zenith: Array) -> Array:
        """Whether stars there and then are within the hours, in a dark sky, above the skyline, off Sun and Moon."""
        usable = self.within_hours(tt_s) & self.dark(tt_s) & self.unobstructed(azimuth, zenith)
        usable[usable] = self.off_the_sun(tt_s[usable], azimuth[usable], zenith[usable])
        if not self.limits.moon or not len(tt_s):
            return usable
        reach = self.limits.moon * DEGREE + _MARGIN
        for moon in self._moons:
            *_, moon_up = moon
            up = np.interp(tt_s, self._grid_s, moon_up)
            # Only a star at about the Moon's altitude can be near it.
            near = np.flatnonzero((up > _MOON_IS_UP) & (np.abs(np.arccos(up) - zenith) < reach))
            to_moon = np.array([np.interp(tt_s[near], self._grid_s, component) for component in moon])
            to_star = unit_vector(azimuth[near], np.pi / 2 - zenith[near])
            usable[near] &= (to_moon * to_star).sum(axis=0) < np.cos(reach)
        return usable

    def within_limits(self, zenith: Array) -> Array:
        return (zenith >= self.limits.zenith_min * DEGREE) & (zenith <= self.limits.zenith_max * DEGREE)

    def nothing(self, what: str, *flags: str) -> NoProgrammeError:
        """The error for limits that leave no programme."""
        relax = [*flags, "--from and --to", "--moon"]
        if len(self.horizon):
            relax.append("--horizon")
        return NoProgrammeError(what, cure=f"Relax {listed(relax, last_joint='or')}.")
