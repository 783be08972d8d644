"""Rising, transit, setting and twilight, by the almanacs' convention.

The altitude is taken every hour and at each of its extremes. Between those it runs one way, so no event is missed,
however closely a body grazes the horizon.
"""

from __future__ import annotations

import datetime as dt
import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from catalogs.bodies import MOON, SUN
from catalogs.sky import NODE_S, Place, Sky, Station
from catalogs.timekeeping import Timekeeper, iso_utc
from notation.clocks import parse_clock
from notation.dates import midnight_s
from notation.errors import note
from spherics.refraction import horizon_dip_deg
from spherics.triangle import equatorial
from spherics.units import DEGREE, Array, azimuth_deg, wrap

FORMAT = "starpair-almanac/1"
_STEP_S = 3600.0
_HORIZON_DEG = -34 / 60
_SUN_HORIZON_DEG = -50 / 60
_TWILIGHTS_DEG = {"civil": -6.0, "nautical": -12.0, "astronomical": -18.0}


class Events(NamedTuple):
    """One target's, in time order."""

    name: Array
    tt_s: Array
    azimuth: Array
    zenith: Array


def _height(target: int, place: Place) -> Array:
    """The unrefracted altitude of the centre; for the Moon, of the upper limb."""
    return np.asarray(np.pi / 2 - place.zenith + place.semidiameter * (target == MOON))


def _horizon_deg(target: int, dip_deg: float) -> float:
    """The `_height` at rising and setting."""
    return (_SUN_HORIZON_DEG if target == SUN else _HORIZON_DEG) - dip_deg


def _roots(miss: Callable[[Array], Array], a: Array, b: Array, at_a: Array, at_b: Array) -> Array:
    """False position, with the Illinois rule, in every bracket at once."""
    for _ in range(40):
        c = b - np.divide(at_b * (b - a), at_b - at_a, out=np.zeros(len(a)), where=at_b != at_a)
        if not (np.abs(c - b) > 0.002).any():
            break
        at_c = miss(c)
        crossed = at_c * at_b < 0
        a = np.where(crossed, b, a)
        at_a = np.where(crossed, at_b, at_a / 2)
        b = c
        at_b = at_c
    return c


def find_events(sky: Sky, target: int, station: Station, start_s: float, end_s: float, dip_deg: float = 0.0) -> Events:
    grid_s = np.arange(start_s - 2 * _STEP_S, end_s + 3 * _STEP_S, _STEP_S)
    first = int(grid_s[0] // NODE_S)
    tracks = sky.tracks(target, (np.arange(first, grid_s[-1] // NODE_S + 1) + 0.5) * NODE_S)

    def place(tt_s: Array) -> Place:
        return tracks.take((tt_s // NODE_S).astype(int) - first).place(tt_s, station)

    def hour_angle(seen: Place) -> Array:
        return np.asarray(wrap(equatorial(seen.azimuth, seen.zenith, station.lat)[0]))

    hourly = place(grid_s)
    height = _height(target, hourly)
    turn = hour_angle(hourly)
    extreme_s = grid_s[1:-1][np.diff(height)[1:] * np.diff(height)[:-1] <= 0]
    for reach_s in (1800, 200, 60):
        before, now, after = (np.sin(_height(target, place(extreme_s + s))) for s in (-reach_s, 0, reach_s))
        bend = before - 2 * now + after
        shift = np.divide(before - after, 2 * bend, out=np.zeros(len(bend)), where=bend != 0)
        extreme_s = (extreme_s + reach_s * shift.clip(-2, 2)).clip(grid_s[1], grid_s[-2])
    times_s = np.concatenate([grid_s, extreme_s])
    order = np.argsort(times_s)
    times_s = times_s[order]
    height = np.concatenate([height, _height(target, place(extreme_s))])[order]
    levels = {("rise", "set"): _horizon_deg(target, dip_deg)}
    levels |= {(f"{name}-dawn", f"{name}-dusk"): deg for name, deg in _TWILIGHTS_DEG.items() if target == SUN}
    level = np.array(list(levels.values())) * DEGREE
    kind, i = np.nonzero(np.diff(height > level[:, None]))
    ends = times_s[i], times_s[i + 1], height[i] - level[kind], height[i + 1] - level[kind]
    crossing_s = _roots(lambda t: _height(target, place(t)) - level[kind], *ends)
    k = np.flatnonzero((turn[:-1] < 0) & (turn[1:] >= 0))
    transit_s = _roots(lambda t: hour_angle(place(t)), grid_s[k], grid_s[k + 1], turn[k], turn[k + 1])
    names = np.concatenate([np.array(list(levels))[kind, (ends[3] < ends[2]).astype(int)], ["transit"] * len(k)])
    tt_s = np.concatenate([crossing_s, transit_s])
    inside = np.flatnonzero((tt_s >= start_s) & (tt_s < end_s))
    inside = inside[np.argsort(tt_s[inside])]
    return Events(names[inside], tt_s[inside], *place(tt_s[inside])[:2])


def _midnights(keeper: Timekeeper, dates: list[dt.date]) -> Array:
    """A sidereal clock has no days of its own, so it takes the mean Sun's."""
    if keeper.clock.kind == "sidereal":
        keeper = Timekeeper(keeper.sky, parse_clock("local-mean"), keeper.lon)
    readings_s = np.array([midnight_s(date) for date in dates])
    zoned = keeper.clock.kind == "zone"
    return keeper.instants(
        readings_s, [keeper.clock.offsets_of(s)[0] for s in readings_s.tolist()] if zoned else np.nan
    )


def _remarks(
    sky: Sky, target: int, station: Station, events: Events, midnights_s: Array, dip_deg: float
) -> list[list[str]]:
    """For each day, in plain words, what does not happen on it."""
    name = sky.catalogue.label(target)
    day = np.searchsorted(midnights_s, events.tt_s, "right") - 1
    subject = f"The {name}" if target in (SUN, MOON) else name
    noons_s = (midnights_s[1:] + midnights_s[:-1]) / 2
    height_deg = _height(target, sky.tracks(target, noons_s).place(noons_s, station)) / DEGREE
    seen: list[set[str]] = [set() for _ in noons_s]
    for k, event in zip(day.tolist(), events.name.tolist(), strict=True):
        seen[k].add(event)
    found = []
    for own, deg, length_s in zip(seen, height_deg.tolist(), np.diff(midnights_s).tolist(), strict=True):
        if length_s <= 0:  # the zone crossed the date line
            found.append(["This clock had no day"])
            continue
        words = [f"{subject} does not {event}" for event in ("rise", "set") if event not in own]
        if len(words) == 2:
            up = deg > _horizon_deg(target, dip_deg)
            words = [
                f"{subject} stays {'up' if up else 'down'} all day"
                + f" (polar {'day' if up else 'night'})" * (target == SUN)
            ]
        for twilight, limit in (
            _TWILIGHTS_DEG.items() if target == SUN and own & {"rise", "set", "civil-dusk", "nautical-dusk"} else ()
        ):
            if own.isdisjoint((f"{twilight}-dawn", f"{twilight}-dusk")) and deg > limit:
                words.append(f"The sky never gets darker than {twilight} twilight")
                break
        found.append(words)
    return found


def almanac(
    keeper: Timekeeper, targets: list[int], station: Station, date: dt.date, days: int, eye_height_m: float | None
) -> dict[str, Any]:
    dip_deg = horizon_dip_deg(eye_height_m or 0.0)
    sky = Sky(keeper.sky.catalogue, keeper.sky.orientation, rough=True)
    dates = [date + dt.timedelta(days=k) for k in range(days + 1)]
    midnights_s = _midnights(keeper, dates)
    entries = []
    notes = []
    for target in targets:
        events = find_events(sky, target, station, midnights_s[0], midnights_s[-1], dip_deg)
        label = sky.catalogue.label(target)
        columns = (
            events.tt_s.tolist(), events.name.tolist(), iso_utc(sky.orientation, events.tt_s),
            keeper.written(events.tt_s, 3), azimuth_deg(events.azimuth).tolist(), (events.zenith / DEGREE).tolist(),
        )  # fmt: skip
        entries += [
            (
                tt_s,
                {
                    "target": label,
                    "event": name,
                    "utc": utc,
                    "date": day,
                    "clock": clock,
                    "azimuth_deg": az,
                    "zenith_deg": z,
                },
            )
            for tt_s, name, utc, (day, clock), az, z in zip(*columns, strict=True)
        ]
        remarks = zip(dates, _remarks(sky, target, station, events, midnights_s, dip_deg), strict=False)
        for words, run in itertools.groupby(remarks, lambda entry: entry[1]):
            first, *others = (day for day, _ in run)
            notes += [
                (first, f"{text} {f'from {first} to {others[-1]}' if others else f'on {first}'}.") for text in words
            ]
    doubts = keeper.clock.doubts(date)
    if station.height_m > 0 and eye_height_m is None:
        statement = "The station's height has no effect: risings and settings are on a level horizon."
        doubts.append(note("no-effect", statement, "Give the height above the horizon that you see.", key="eye-height"))
    return {
        "format": FORMAT,
        "station": {
            "latitude_deg": station.lat / DEGREE,
            "longitude_deg": station.lon / DEGREE,
            "height_m": station.height_m,
        },
        "date": date.isoformat(),
        "days": days,
        "clock": keeper.clock.name,
        "events": [entry for _, entry in sorted(entries, key=lambda entry: entry[0])],
        "notes": [text for _, text in sorted(set(notes))],
        "warnings": [str(doubt) for doubt in doubts],
    }
