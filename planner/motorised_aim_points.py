"""Points along the lines of sight, to which a motorised instrument turns by itself.

They are in a local system of their own, whose north is astronomic:

    easting = d·sin z·sin A,    northing = d·sin z·cos A,    height = d·cos z,

from the station, with A the azimuth and z the refracted zenith distance.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from catalogs.bodies import SUN
from catalogs.point_names import point_name
from catalogs.sun_avoidance import Sightlines
from notation.csv_text import csv_text
from notation.formats.programme import EventJson
from planner.event import Event
from planner.night import Night

# At this distance an instrument's height that is left in costs 5', and the Earth's curvature 15": both are well within
# the field. A tenth of a millimetre is 0.02".
_DISTANCE_M = 1000.0
_STATION_M = {"easting": 5000.0, "northing": 5000.0, "height": 1000.0}
_COLUMNS = ("point", "easting", "northing", "height", "code")
_FACE_CODES = {"I": "FACE1", "II": "FACE2"}

_EXPOSED_S = np.arange(-7200.0, 7201.0, 120.0)  # a point may be staked early, and the telescope left on it


class Aim(NamedTuple):
    """What tells one pointing from every other."""

    set: int | str
    target: int
    tt_s: float
    face: int


def aim_of(event: Event) -> Aim:
    return Aim(event.set, event.body, event.tt_s, event.face)


def _is_near_the_sun(night: Night, aims: Sequence[Aim]) -> list[bool]:
    """For each: whether the Sun, above the horizon, comes near its line of sight within two hours."""
    avoidance = night.sun_avoidance._replace(even_if_down=False)
    lines = avoidance.lines_to(np.array([aim.target for aim in aims]), np.array([aim.tt_s for aim in aims]))
    about_s = (lines.tt_s[:, None] + _EXPOSED_S).ravel()
    left_there = Sightlines(about_s, lines.azimuth.repeat(len(_EXPOSED_S)), lines.zenith.repeat(len(_EXPOSED_S)))
    return [not moments.all() for moments in avoidance.is_clear(left_there).reshape(len(aims), -1)]


def point_names(night: Night, aims: Sequence[Aim]) -> list[str]:
    """For pointings in time order. It is empty for one that must have no point."""
    numbers = {label: number for number, label in enumerate(dict.fromkeys(aim.set for aim in aims), 1)}
    so_far = Counter[int | str]()
    found = []
    for aim, is_near in zip(aims, _is_near_the_sun(night, aims), strict=True):
        is_safe = aim.target != SUN and not is_near
        found.append(point_name(night.sky.catalogue, aim.target, numbers[aim.set], so_far[aim.set]) if is_safe else "")
        so_far[aim.set] += 1
    return found


def _point(row: EventJson) -> dict[str, str]:
    azimuth = math.radians(row["azimuth_deg"])
    zenith = math.radians(row["zenith_setting_deg"])
    level_m = _DISTANCE_M * math.sin(zenith)
    return {
        "point": row["point"],
        "easting": f"{_STATION_M['easting'] + level_m * math.sin(azimuth):.4f}",
        "northing": f"{_STATION_M['northing'] + level_m * math.cos(azimuth):.4f}",
        "height": f"{_STATION_M['height'] + _DISTANCE_M * math.cos(zenith):.4f}",
        "code": "SPARE" if "spare_for" in row else _FACE_CODES[row["face"]],
    }


def stakeout_csv(rows: Sequence[EventJson]) -> str:
    """From a programme's rows."""
    station = {"point": "STATION", "code": "STATION"} | {name: f"{metres:.4f}" for name, metres in _STATION_M.items()}
    points = sorted((row for row in rows if "point" in row), key=lambda row: row["utc"])
    return csv_text(_COLUMNS, [station, *map(_point, points)])
