"""Rising, transit, setting and twilight, by the almanacs' convention.

The altitude is taken every hour and at each of its extremes. Between those it runs one way, so no event is missed,
however closely a body grazes the horizon.
"""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from catalogs.bodies import MOON, SUN
from catalogs.clock_readings import Timekeeper, iso_utc
from catalogs.event_times import vertex
from catalogs.interpolation_nodes import NODE_S
from catalogs.sky import Sky
from catalogs.sun_avoidance import Sightlines, SunAvoidance
from catalogs.topocentric import Place, Station
from notation.clock_kinds import parse_clock
from notation.dates import midnight_s
from notation.errors import note
from notation.formats.sky import AlmanacEvent, AlmanacJson
from spherics.refraction import Air, horizon_dip_deg
from spherics.triangle import equatorial
from spherics.units import DEGREE, Array, azimuth_deg, wrap

_STEP_S = 3600.0
_SETTLED_S = 0.002
_HORIZON_DEG = -34 / 60  # the almanacs' refraction at the horizon
_SUN_HORIZON_DEG = -50 / 60  # and their semidiameter of 16'


class _Level(NamedTuple):
    """A height, and what it is called to pass it going up and going down."""

    deg: float
    upward: str
    downward: str


_TWILIGHTS = {
    name: _Level(deg, f"{name}-dawn", f"{name}-dusk")
    for name, deg in (("civil", -6.0), ("nautical", -12.0), ("astronomical", -18.0))
}


class Events(NamedTuple):
    """One target's, in time order."""

    name: Array
    tt_s: Array
    azimuth: Array
    zenith: Array


def _height(target: int, place: Place) -> Array:
    """The unrefracted altitude of the centre; for the Moon, of the upper limb."""
    centre = np.pi / 2 - place.zenith
    return centre + place.semidiameter if target == MOON else centre


def _horizon_deg(target: int, dip_deg: float) -> float:
    """The `_height` at rising and setting."""
    return (_SUN_HORIZON_DEG if target == SUN else _HORIZON_DEG) - dip_deg


def _roots(miss: Callable[[Array], Array], a: Array, b: Array, at_a: Array, at_b: Array) -> Array:
    """False position, with the Illinois rule, in every bracket at once."""
    for _ in range(40):
        c = b - np.divide(at_b * (b - a), at_b - at_a, out=np.zeros(len(a)), where=at_b != at_a)
        if not (np.abs(c - b) > _SETTLED_S).any():
            break
        at_c = miss(c)
        crossed = at_c * at_b < 0
        a = np.where(crossed, b, a)
        at_a = np.where(crossed, at_b, at_a / 2)
        b = c
        at_b = at_c
    return c


class _Path:
    """One target over many days."""

    def __init__(self, sky: Sky, target: int, station: Station, start_s: float, end_s: float) -> None:
        self._target = target
        self._station = station
        self._first_node = int(start_s // NODE_S)
        between_nodes_s = (np.arange(self._first_node, end_s // NODE_S + 1) + 0.5) * NODE_S
        self._tracks = sky.tracks(target, between_nodes_s)

    def place(self, tt_s: Array) -> Place:
        which = (tt_s // NODE_S).astype(int) - self._first_node
        return self._tracks.take(which).place(tt_s, self._station)

    def height(self, tt_s: Array) -> Array:
        return _height(self._target, self.place(tt_s))

    def hour_angle(self, tt_s: Array) -> Array:
        azimuth, zenith, _ = self.place(tt_s)
        return wrap(equatorial(azimuth, zenith, self._station.lat).hour_angle)


def _extremes(path: _Path, hours_s: Array, heights: Array) -> Array:
    """The instants of greatest and least height, by ever narrower parabolas through the sine of the height."""
    change = np.diff(heights)
    tt_s = hours_s[1:-1][change[1:] * change[:-1] <= 0]
    for reach_s in (1800, 200, 60):
        before, now, after = (np.sin(path.height(tt_s + shift_s)) for shift_s in (-reach_s, 0, reach_s))
        step_s = reach_s * vertex(before, now, after).clip(-2, 2)
        tt_s = (tt_s + step_s).clip(hours_s[1], hours_s[-2])
    return tt_s


def _crossings(path: _Path, hours_s: Array, hourly: Array, levels: list[_Level]) -> tuple[list[str], Array]:
    """The names and the instants of all passages through the levels. `hourly` are the heights at the hours."""
    extremes_s = _extremes(path, hours_s, hourly)
    times_s = np.concatenate([hours_s, extremes_s])
    order = np.argsort(times_s)
    times_s = times_s[order]
    heights = np.concatenate([hourly, path.height(extremes_s)])[order]

    wanted = np.array([level.deg for level in levels]) * DEGREE
    which, before = np.nonzero(np.diff(heights > wanted[:, None]))
    after = before + 1
    miss_before = heights[before] - wanted[which]
    miss_after = heights[after] - wanted[which]
    tt_s = _roots(lambda t: path.height(t) - wanted[which], times_s[before], times_s[after], miss_before, miss_after)
    sinking = (miss_after < miss_before).tolist()
    names = [
        levels[k].downward if sinks else levels[k].upward for k, sinks in zip(which.tolist(), sinking, strict=True)
    ]
    return names, tt_s


def _transits(path: _Path, hours_s: Array, hourly: Place) -> Array:
    """The upper ones, at which the target passes from east to west, and its hour angle rises through zero."""
    is_east = (hourly.azimuth > 0) & (hourly.azimuth < np.pi)
    before = np.flatnonzero(is_east[:-1] & ~is_east[1:])
    before_s = hours_s[before]
    after_s = hours_s[before + 1]
    return _roots(path.hour_angle, before_s, after_s, path.hour_angle(before_s), path.hour_angle(after_s))


def find_events(sky: Sky, target: int, station: Station, start_s: float, end_s: float, dip_deg: float = 0.0) -> Events:
    hours_s = np.arange(start_s - 2 * _STEP_S, end_s + 3 * _STEP_S, _STEP_S)
    path = _Path(sky, target, station, hours_s[0], hours_s[-1])
    hourly = path.place(hours_s)
    levels = [_Level(_horizon_deg(target, dip_deg), "rise", "set")]
    if target == SUN:
        levels += _TWILIGHTS.values()
    names, crossings_s = _crossings(path, hours_s, _height(target, hourly), levels)
    transits_s = _transits(path, hours_s, hourly)
    names += ["transit" for _ in transits_s]

    tt_s = np.concatenate([crossings_s, transits_s])
    inside = np.flatnonzero((tt_s >= start_s) & (tt_s < end_s))
    inside = inside[np.argsort(tt_s[inside])]
    place = path.place(tt_s[inside])
    return Events(np.array(names, str)[inside], tt_s[inside], place.azimuth, place.zenith)


def _midnights(keeper: Timekeeper, dates: list[dt.date]) -> Array:
    """A sidereal clock has no days of its own, so it takes the mean Sun's."""
    if keeper.clock.kind == "sidereal":
        keeper = Timekeeper(keeper.sky, parse_clock("local-mean"), keeper.lon)
    readings_s = np.array([midnight_s(date) for date in dates])
    if keeper.clock.kind != "zone":
        return keeper.instants(readings_s)
    before_any_change_s = [before_s for before_s, _ in map(keeper.clock.offsets_of, readings_s.tolist())]
    return keeper.instants(readings_s, np.array(before_any_change_s))


def _absent(target: int, name: str, seen: set[str], noon_deg: float, dip_deg: float) -> list[str]:
    """In plain words, what does not happen on a day that has the events `seen`."""
    subject = f"The {name}" if target in (SUN, MOON) else name
    if seen.isdisjoint(("rise", "set")):
        is_up = noon_deg > _horizon_deg(target, dip_deg)
        words = [f"{subject} stays {'up' if is_up else 'down'} all day"]
        if target == SUN:
            words[0] += " (polar day)" if is_up else " (polar night)"
    else:
        words = [f"{subject} does not {event}" for event in ("rise", "set") if event not in seen]
    if target == SUN and seen & {"rise", "set", "civil-dusk", "nautical-dusk"}:
        for twilight, level in _TWILIGHTS.items():
            if level.upward not in seen and level.downward not in seen and noon_deg > level.deg:
                return [*words, f"The sky never gets darker than {twilight} twilight"]
    return words


def _remarks(
    sky: Sky, target: int, station: Station, events: Events, midnights_s: Array, dip_deg: float
) -> list[list[str]]:
    """For each day."""
    noons_s = (midnights_s[1:] + midnights_s[:-1]) / 2
    noons_deg = _height(target, sky.tracks(target, noons_s).place(noons_s, station)) / DEGREE
    seen: list[set[str]] = [set() for _ in noons_s]
    days = np.searchsorted(midnights_s, events.tt_s, "right") - 1
    for day, event in zip(days.tolist(), events.name.tolist(), strict=True):
        seen[day].add(event)
    name = sky.catalogue.label(target)
    found = []
    for own, noon_deg, length_s in zip(seen, noons_deg.tolist(), np.diff(midnights_s).tolist(), strict=True):
        if length_s <= 0:  # the zone crossed the date line
            found.append(["This clock had no day"])
        else:
            found.append(_absent(target, name, own, noon_deg, dip_deg))
    return found


def _in_runs(dates: list[dt.date], remarks: list[list[str]]) -> Iterator[tuple[dt.date, str]]:
    """A sentence for each remark that holds on a run of days, with its first day."""
    done = 0
    for texts, run in itertools.groupby(remarks):
        first = dates[done]
        done += len(list(run))
        last = dates[done - 1]
        when = f"on {first}" if first == last else f"from {first} to {last}"
        yield from ((first, f"{text} {when}.") for text in texts)


def _rows(keeper: Timekeeper, avoidance: SunAvoidance, target: int, events: Events) -> list[AlmanacEvent]:
    label = keeper.sky.catalogue.label(target)
    names = events.name.tolist()
    utc = iso_utc(keeper.sky.orientation, events.tt_s)
    azimuths_deg = azimuth_deg(events.azimuth).tolist()
    zeniths_deg = (events.zenith / DEGREE).tolist()
    rows: list[AlmanacEvent] = [
        {
            "target": label,
            "event": names[i],
            "utc": utc[i],
            "date": stamp.date,
            "clock": stamp.time,
            "azimuth_deg": azimuths_deg[i],
            "zenith_deg": zeniths_deg[i],
        }
        for i, stamp in enumerate(keeper.written(events.tt_s, 3))
    ]
    if target != SUN:
        is_clear = avoidance.is_clear(Sightlines(events.tt_s, events.azimuth, events.zenith))
        for i in np.flatnonzero(~is_clear).tolist():
            rows[i]["near_the_sun"] = True
    return rows


def almanac(
    keeper: Timekeeper, targets: list[int], station: Station, date: dt.date, days: int, eye_height_m: float | None
) -> AlmanacJson:
    """For the clock's civil days from `date` on."""
    dip_deg = horizon_dip_deg(eye_height_m or 0.0)
    sky = Sky(keeper.sky.catalogue, keeper.sky.orientation, rough=True)
    avoidance = SunAvoidance(sky, station, Air.at(station.height_m, None, None, None))
    dates = [date + dt.timedelta(days=k) for k in range(days + 1)]
    midnights_s = _midnights(keeper, dates)
    rows: list[AlmanacEvent] = []
    instants: list[float] = []
    notes: set[tuple[dt.date, str]] = set()
    for target in targets:
        events = find_events(sky, target, station, midnights_s[0], midnights_s[-1], dip_deg)
        rows += _rows(keeper, avoidance, target, events)
        instants += events.tt_s.tolist()
        notes.update(_in_runs(dates, _remarks(sky, target, station, events, midnights_s, dip_deg)))
    doubts = keeper.clock.doubts(date)
    if station.height_m > 0 and eye_height_m is None:
        statement = "The station's height has no effect: risings and settings are on a level horizon."
        doubts.append(note("no-effect", statement, "Give the height above the horizon that you see.", key="eye-height"))
    return {
        "format": "starpair-almanac/1",
        "station": station.to_json(),
        "date": date.isoformat(),
        "days": days,
        "clock": keeper.clock.name,
        "events": [rows[i] for i in np.argsort(instants, kind="stable").tolist()],
        "notes": [text for _, text in sorted(notes)],
        "warnings": [str(doubt) for doubt in doubts],
    }
