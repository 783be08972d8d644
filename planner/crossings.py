"""All crossings of a vertical plane or an almucantar in a span of time, for many stars at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from catalogs import event_times
from catalogs.topocentric import Station, Tracks
from planner.night import Night
from spherics import triangle
from spherics.units import Array, wrap

_SLACK_S = 600.0  # the closed formula is good to a second, except for a star that barely reaches the line


class Crossings(NamedTuple):
    """In time order."""

    target: Array
    tt_s: Array
    azimuth: Array
    zenith: Array

    def take(self, index: Array) -> Crossings:
        return Crossings(*(values[index] for values in self))

    def are_clear(self, night: Night) -> Array:
        return night.clear(self.tt_s, self.azimuth, self.zenith)

    def usable(self, night: Night) -> Crossings:
        """Those that can be seen, within the limits of zenith distance."""
        return self.take(night.within_limits(self.zenith) & self.are_clear(night))


def through_plane(tracks: Tracks, station: Station, azimuth: float, start_s: float, end_s: float) -> Crossings:
    """On both sides of the zenith, above the horizon or not."""
    midway = tracks.geocentric((start_s + end_s) / 2, station.lon)
    hour_angles = triangle.hour_angles_in_plane(azimuth, midway.dec, station.lat)
    own, near_s = _in_span(tracks, hour_angles - midway.hour_angle, start_s, end_s)
    return _found(own, station, event_times.at_azimuth(own, station, azimuth, near_s), start_s, end_s)


def through_almucantar(tracks: Tracks, station: Station, zenith: float, start_s: float, end_s: float) -> Crossings:
    """Rising and setting through this true zenith distance."""
    midway = tracks.geocentric((start_s + end_s) / 2, station.lon)
    west = triangle.hour_angle_at_zenith(zenith, midway.dec, station.lat)
    own, near_s = _in_span(tracks, np.array([-west, west]) - midway.hour_angle, start_s, end_s)
    return _found(own, station, event_times.at_zenith(own, station, zenith, near_s), start_s, end_s)


def _in_span(tracks: Tracks, turns: Array, start_s: float, end_s: float) -> tuple[Tracks, Array]:
    """The stars and rough instants. `turns` holds each star's two hour angles, less that at the span's middle."""
    from_middle_s = wrap(turns) / tracks.hour_angle_rate()
    root, star = np.nonzero(np.abs(from_middle_s) <= (end_s - start_s) / 2 + _SLACK_S)
    return tracks.take(star), (start_s + end_s) / 2 + from_middle_s[root, star]


def _found(tracks: Tracks, station: Station, tt_s: Array, start_s: float, end_s: float) -> Crossings:
    inside = np.flatnonzero((tt_s >= start_s) & (tt_s <= end_s))
    inside = inside[np.argsort(tt_s[inside])]
    place = tracks.take(inside).place(tt_s[inside], station)
    return Crossings(tracks.targets[inside], tt_s[inside], place.azimuth, place.zenith)
