"""Greatest eastern and western digressions (Herr and Tinter §221 C), where cos t = tan φ / tan δ.

A star's two digressions form a set. Those in daylight are listed and marked: Polaris can be seen by day.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from catalogs.event_times import at_digression
from catalogs.topocentric import Tracks
from notation.errors import NoProgrammeError, listed
from notation.formats.programme import Particulars
from planner.book_form import BookForm
from planner.event import FACE_I, FACE_II, Event, in_time_order, instants_of
from planner.night import Night, pole_star
from planner.programme import NightProgramme, Planner
from spherics.triangle import digression_dwell_s
from spherics.units import DEGREE

_BOTH_FACES_S = 240.0  # how long a star must stay within 1", to be taken in both
_MARK_APART_S = 120.0
_SUNRISE = -0.8 * DEGREE  # the true altitude of the Sun's centre
_INSTRUCTIONS = (
    "Read the mark. Then follow the star with the vertical thread until it stops moving sideways, and read the circle "
    "and the tilt. No clock is needed. The eastern and western results together are free of error in the latitude."
)


def _build(night: Night) -> NightProgramme:
    """Where the pole star is too high or too low, other stars serve."""
    if not night.limits.target:
        with contextlib.suppress(NoProgrammeError):
            return _digressions(night, every=False)
    if night.limits.zenith_min > 90 - abs(night.request.lat_deg):
        raise NoProgrammeError(
            f"At this latitude every digression lies within {90 - abs(night.request.lat_deg):.0f}° "
            f"of the zenith, and the limit is {night.limits.zenith_min:.0f}°.",
            cure="Use a diagonal eyepiece, or the method azimuth.",
        )
    return _digressions(night, every=(night.limits.target or "all").lower() == "all")


def _on_one_side(night: Night, tracks: Tracks, side: str) -> list[Event]:
    dec = tracks.geocentric(night.middle_s).dec
    tt_s = at_digression(tracks, night.station, side == "west", np.full(len(dec), night.middle_s))
    digresses = night.within_hours(tt_s) & (tracks.targets >= 0)
    tt_s = np.where(digresses, tt_s, night.middle_s)
    azimuth, zenith, _ = tracks.place(tt_s, night.station)
    dark = night.dark(tt_s)
    usable = digresses & night.within_limits(zenith) & night.unobstructed(azimuth, zenith)
    usable &= np.where(dark, night.clear(tt_s, azimuth, zenith), night.off_the_sun(tt_s, azimuth, zenith))

    events = []
    for i in np.flatnonzero(usable).tolist():
        dwell_s = float(digression_dwell_s(dec[i], azimuth[i]))
        sun_is_up = bool(night.sun_altitude(tt_s[i]) > _SUNRISE)
        remark = f'{side}, within 1" for {dwell_s / 60:.1f} min'
        if not dark[i]:
            remark += ", in daylight" if sun_is_up else ", in twilight"
        extra = Particulars(side=side, within_1_arcsec_s=round(dwell_s, 1), daylight=sun_is_up, dark=bool(dark[i]))
        events.append(Event(0, int(tracks.targets[i]), float(tt_s[i]), FACE_I, extra, remark))
    return events


def _digressions(night: Night, every: bool) -> NightProgramme:
    """Of `every` star that is bright enough, or else of those named."""
    limits = night.limits
    named = [] if every else [night.target(name) for name in (limits.target or pole_star(night.station)).split(",")]
    tracks = night.stars() if every else night.sky.tracks(list(dict.fromkeys(named)), night.middle_s)
    events = in_time_order(_on_one_side(night, tracks, "east") + _on_one_side(night, tracks, "west"))
    numbers = {star: number for number, star in enumerate(dict.fromkeys(event.target for event in events), 1)}
    events = [replace(event, set=numbers[event.target]) for event in events]

    missing = [night.sky.catalogue.label(star) for star in named if star not in numbers]
    why = (
        f"No digression of {listed(missing) or 'any star'} can be seen in these hours: a star must lie between the "
        f"zenith and the raised pole, and digress at a zenith distance under {limits.zenith_max:g}°."
    )
    if not events:
        raise NoProgrammeError(why, cure="Try --target all, wider hours, or --zenith-max.")
    warnings = night.doubts_of(named)
    if missing:
        warnings.append(why)
    if (np.diff(instants_of(events)) < 60 * limits.gap).any():
        warnings.append("This is a list to choose from: some digressions come too close together to observe all.")

    book = [row for event in events for row in _pointings(night, event)]
    form = BookForm(("side", "hz", "tilt"))
    predicted = form.standard_errors(night, book)
    return NightProgramme(night, events, predicted, form, _INSTRUCTIONS, warnings, book=book, needs_clock=False)


def _pointings(night: Night, event: Event) -> list[Event]:
    """Each digression has its own circle zero. A star that stays long enough is taken in both faces."""
    star = replace(event, set=f"{event.set} {event.extra['side']}")
    before = [Event(star.set, name, star.tt_s - _MARK_APART_S) for name in night.mark_names()]
    if event.extra["within_1_arcsec_s"] < _BOTH_FACES_S:
        return [*before, star]
    after = [Event(star.set, name, star.tt_s + _MARK_APART_S, FACE_II) for name in night.mark_names()]
    return [*before, star, replace(star, face=FACE_II, remark=""), *after]


PLANNER = Planner(
    _build,
    {"mag": 4.0, "gap": 5, "turn": 5, "zenith_min": 1, "zenith_max": 88},
    ("zenith_min", "zenith_max", "target", "mark"),
)
