"""Greatest eastern and western digressions (Herr and Tinter §221 C), where cos H = tan φ / tan δ.

A star's two digressions form a set. Those in daylight are listed and marked: Polaris can be seen by day.
"""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from catalogs.events import at_digression
from notation.errors import NoProgrammeError, listed
from planner.night import Night
from planner.prediction import predict
from planner.programme import Event, Planner, Programme
from spherics.triangle import digression_dwell_s
from spherics.units import DEGREE

_BOTH_FACES_S = 240.0
_INSTRUCTIONS = (
    "Read the mark. Then follow the star with the vertical thread until it stops moving sideways, and read the circle "
    "and the tilt. No clock is needed. The eastern and western results together are free of error in the latitude."
)


def _build(night: Night) -> Programme:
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
    night.warnings[:] = night.clock_doubts()
    return _digressions(night, every=(night.limits.target or "all").lower() == "all")


def _digressions(night: Night, every: bool) -> Programme:
    limits = night.limits
    station = night.station
    named = [] if every else [night.target(name) for name in (limits.target or night.pole_star()).split(",")]
    tracks = night.stars() if every else night.sky.tracks(list(dict.fromkeys(named)), night.middle_s)
    dec = tracks.geocentric(night.middle_s)[1]
    events = []
    for side in ("east", "west"):
        tt_s = at_digression(tracks, station, side == "west", np.full(len(dec), night.middle_s))
        inside = (tt_s >= night.start_s) & (tt_s <= night.end_s) & (tracks.targets >= 0)
        tt_s = np.where(inside, tt_s, night.middle_s)
        azimuth, zenith, _ = tracks.place(tt_s, station)
        dark = night.dark(tt_s)
        usable = inside & night.within_limits(zenith) & night.unobstructed(azimuth, zenith)
        for i in np.flatnonzero(usable & (~dark | night.clear(tt_s, azimuth, zenith))).tolist():
            dwell_s = float(digression_dwell_s(dec[i], azimuth[i]))
            sun_up = night.sun_altitude(tt_s[i]) > -0.8 * DEGREE
            light = "" if dark[i] else ", in daylight" if sun_up else ", in twilight"
            extra = {
                "side": side,
                "within_1_arcsec_s": round(dwell_s, 1),
                "daylight": bool(sun_up),
                "dark": bool(dark[i]),
            }
            remark = f'{side}, within 1" for {dwell_s / 60:.1f} min{light}'
            events.append(Event(0, int(tracks.targets[i]), float(tt_s[i]), 1, extra, remark))
    missing = [night.sky.catalogue.label(star) for star in named if all(event.target != star for event in events)]
    why = (
        f"No digression of {listed(missing) or 'any star'} can be seen in these hours: a star must lie between the "
        f"zenith and the raised pole, and digress at a zenith distance under {limits.zenith_max:g}°."
    )
    if not events:
        raise NoProgrammeError(why, cure="Try --target all, wider hours, or --zenith-max.")
    night.warnings += [why] * bool(missing)
    events.sort(key=lambda event: event.tt_s)
    numbers = {star: n for n, star in enumerate(dict.fromkeys(event.target for event in events), 1)}
    events = [replace(event, set=numbers[event.target]) for event in events]
    if (np.diff([event.tt_s for event in events]) < 60 * limits.gap).any():
        night.warnings.append("This is a list to choose from: some digressions come too close together to observe all.")
    book = [row for event in events for row in _pointings(night, event)]
    both_sides = len({event.extra["side"] for event in events}) == 2
    predicted = predict(night, book, "hz", ["latitude"] * both_sides)
    return Programme(
        night,
        events,
        {"azimuth_sigma_arcsec": predicted["azimuth_sigma_arcsec"]},
        ("side", "hz", "tilt"),
        _INSTRUCTIONS,
        book=book,
    )


def _pointings(night: Night, event: Event) -> list[Event]:
    """Each digression has its own circle zero. A star that stays long enough is taken in both faces."""
    star = replace(event, set=f"{event.set} {event.extra['side']}")
    marks = [Event(star.set, name, star.tt_s - 120) for name, _ in night.marks() or [("Mark", None)]]
    if event.extra["within_1_arcsec_s"] < _BOTH_FACES_S:
        return [*marks, star]
    return [
        *marks,
        star,
        replace(star, face=-1, remark=""),
        *(replace(mark, face=-1, tt_s=star.tt_s + 120) for mark in marks),
    ]


PLANNER = Planner(
    "digressions",
    _build,
    {"mag": 4.0, "gap": 5, "turn": 5, "zenith_min": 1, "zenith_max": 88, "preset": "total-station"},
    ("zenith_min", "zenith_max", "target", "mark"),
)
