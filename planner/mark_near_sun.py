"""A mark is read with no filter, so one whose azimuth is given passes the test against the Sun too."""

from __future__ import annotations

import numpy as np

from catalogs.bodies import SUN
from catalogs.sun_avoidance import IN_CHOOSING, KEEP_OFF, Sightlines
from notation.errors import Fault, note
from planner.night import Night
from spherics.units import DAY_S, DEGREE, Array

_HILL_DEG = 5.0  # a mark's altitude is not known: it may be this, or the skyline's


def _lines(night: Night, azimuth_deg: float, tt_s: Array) -> Sightlines:
    """To the mark, at whichever of its possible altitudes is nearest to the Sun's."""
    azimuth = np.full(len(tt_s), azimuth_deg * DEGREE)
    highest = np.maximum(night.skyline(azimuth), _HILL_DEG * DEGREE)
    return Sightlines(tt_s, azimuth, np.clip(night.place(SUN, tt_s).zenith, np.pi / 2 - highest, np.pi / 2))


def marks_are_clear(night: Night, tt_s: Array, margin: float = 0.0) -> Array:
    """The Sun counts only while it is up: a mark in the west is read at every dusk."""
    while_up = night.sun_avoidance._replace(even_if_down=False)
    is_clear = np.ones(len(tt_s), bool)
    for mark in night.marks():
        if mark.azimuth_deg is not None:
            is_clear &= while_up.is_clear(_lines(night, mark.azimuth_deg, tt_s), margin)
    return is_clear


def mark_objection(night: Night, tt_s: Array, margin: float = 0.0) -> Fault | None:
    """If a mark is too near at one of these instants: how near, and from when all marks are clear."""
    near_s = tt_s[~marks_are_clear(night, tt_s, margin)]
    if not len(near_s):
        return None
    arcs = {
        mark.name: night.sun_avoidance.arcs(_lines(night, mark.azimuth_deg, near_s)).min()
        for mark in night.marks()
        if mark.azimuth_deg is not None
    }
    name = min(arcs, key=lambda name: arcs[name])
    statement = f"The mark {name} may be only {arcs[name] / DEGREE:.1f}° from the Sun in these hours. {KEEP_OFF}"
    later_s = near_s.max() + np.arange(60, DAY_S, 60)
    clear_s = later_s[marks_are_clear(night, later_s, IN_CHOOSING)]
    if not len(clear_s):
        return note("near-the-sun", statement, "Take another mark.")
    ((_, time),) = night.keeper.written(clear_s[:1] + 60, 0)
    return note("near-the-sun", statement, f"Take another mark, or wait until {time[:5]}, when it is clear.")
