"""From pointings to what is printed of them: the clock's time, and where to set the circles.

Every setting on a sheet, a screen or in a file is made here. So this is the gate: whatever a method chose, a pointing
near the Sun gets no setting, and its programme is refused.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

import numpy as np

from catalogs.bodies import SUN
from catalogs.clock_readings import iso_utc
from catalogs.stars import Catalogue
from catalogs.sun_avoidance import Sightlines
from catalogs.topocentric import Tracks
from notation import fieldbook_keys
from notation.angles import format_hms
from notation.errors import NoProgrammeError
from notation.formats.programme import EventJson
from planner.event import FACE_I, Event, bodies_of, instants_of
from planner.mark_near_sun import mark_objection
from planner.motorised_aim_points import Aim, aim_of
from planner.night import Night
from spherics.instrument import limb_azimuth
from spherics.units import DAY_S, DEGREE, TAU, Array, azimuth_deg

Part = TypeVar("Part")


class _Circles(NamedTuple):
    azimuth_deg: float
    zenith_deg: float
    zenith_setting_deg: float  # with refraction


def clock_correction_s(night: Night) -> float:
    """A resumed night's times are printed as the book's own clock will show them."""
    observed = night.request.observed
    return max(observed, key=lambda row: row.tt_s).correction_s if observed else 0.0


def _refuse_near_the_sun(night: Night, targets: Array, lines: Sightlines) -> None:
    is_near = (targets != SUN) & ~night.sun_avoidance.is_clear(lines)
    for target in np.unique(targets[is_near]).tolist():
        own = Sightlines(*(values[targets == target] for values in lines))
        if objection := night.sun_avoidance.objection(target, own):
            raise NoProgrammeError(objection)


def _circles(night: Night, tracks: Tracks, tt_s: Array) -> list[_Circles]:
    place = tracks.place(tt_s, night.station)
    _refuse_near_the_sun(night, tracks.targets, Sightlines(tt_s, place.azimuth, place.zenith))
    columns = np.array([azimuth_deg(place.azimuth), place.zenith / DEGREE, night.air.apparent(place.zenith) / DEGREE])
    return [_Circles(*row) for row in columns.T.tolist()]


def _named(catalogue: Catalogue, event: Event) -> dict[str, object]:
    if isinstance(event.target, str):
        return {"target": fieldbook_keys.MARK + event.target}
    named: dict[str, object] = {"target": catalogue.label(event.target)}
    if event.target >= 0:
        star = catalogue.rows[event.target]
        if star["hip"]:
            named["hip"] = int(star["hip"])
        named["magnitude"] = float(star["magnitude"])
    return named


def settings(night: Night, events: Sequence[Event], points: Mapping[Aim, str]) -> list[EventJson]:
    """Each instant is rounded to the millisecond first, and the settings hold for that. `points` names the aims."""
    if not events:
        return []
    earth = night.sky.orientation
    tt_s = instants_of(events)
    tt_s += np.round(earth.utc(tt_s), 3) - earth.utc(tt_s)

    at_marks_s = tt_s[[event.is_mark for event in events]]
    if len(at_marks_s) and (objection := mark_objection(night, at_marks_s)):
        raise NoProgrammeError(objection)

    utc = iso_utc(earth, tt_s)
    on_the_clock = night.keeper.written(tt_s - clock_correction_s(night) * night.keeper.second_s, 3)
    sidereal_s = (night.sky.sidereal(tt_s) + night.station.lon) / TAU * DAY_S
    tracks = night.sky.tracks(bodies_of(events), tt_s)
    now = _circles(night, tracks, tt_s)
    around = {"before": _circles(night, tracks, tt_s - 60), "after": _circles(night, tracks, tt_s + 60)}

    rows = []
    for i, event in enumerate(events):
        date, clock = on_the_clock[i]
        row: dict[str, object] = {
            "set": event.set,
            **_named(night.sky.catalogue, event),
            "face": "I" if event.face == FACE_I else "II",
            "utc": utc[i],
            "date": date,
            "clock": clock,
            "sidereal": format_hms(sidereal_s[i], 3),
        }
        if not event.is_mark:
            row |= now[i]._asdict()
            for when, circles in around.items():
                row[f"azimuth_{when}_deg"] = round(circles[i].azimuth_deg, 5) % 360
                row[f"zenith_setting_{when}_deg"] = round(circles[i].zenith_setting_deg, 5)
            if point := points.get(aim_of(event)):
                row["point"] = point
        row |= event.extra
        if event.remark:
            row["remark"] = event.remark
        rows.append(cast(EventJson, row))
    return rows


def part_of(row: Mapping[str, object], shape: type[Part]) -> Part:
    """Only the keys that this shape of JSON has."""
    return cast(Part, {key: row[key] for key in shape.__annotations__})


def turn_to_limb(night: Night, event: Event, row: EventJson) -> None:
    """Changes the row's azimuths from those of the disc's centre to those of its limb."""
    place = night.place(event.body, event.tt_s)
    radius_deg = limb_azimuth(place.zenith, place.semidiameter).item() / DEGREE
    turn_deg = radius_deg if row["limb"] == "right" else -radius_deg
    for key in ("azimuth_deg", "azimuth_before_deg", "azimuth_after_deg"):
        row[key] = (row[key] + turn_deg) % 360
