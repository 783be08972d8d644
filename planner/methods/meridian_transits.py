"""A transit list (Jordan §18). The brightest stars are taken first; the face changes halfway through each set."""

from __future__ import annotations

import bisect

import numpy as np

from catalogs.bodies import SUN
from catalogs.event_times import at_azimuth
from notation.errors import NoProgrammeError
from planner.book_form import BookForm
from planner.crossings import Crossings, through_plane
from planner.event import FACE_I, FACE_II, ROUNDING_S, Event, in_time_order
from planner.night import Night
from planner.programme import NightProgramme, Planner
from spherics.instrument import limb_azimuth

_SET = 10  # stars
_FEWEST = 4  # in a set of its own: one more than the clock, the azimuth and the collimation
_INSTRUCTIONS = (
    "Clamp the instrument in the meridian and leave it through a set. Time each star through the vertical thread and "
    "read the tilt. To change face, reverse the axis in its bearings; if you must turn the alidade, start a new set."
)
_SUN_INSTRUCTIONS = (
    "Clamp the instrument in the meridian and time both limbs through the vertical thread. The Sun alone cannot show "
    "the instrument's azimuth: enter it in the book's header as instrument-azimuth."
)


def _spaced(night: Night, stars: Crossings) -> list[int]:
    """As many as keep the gap between them, by brightness."""
    taken: list[int] = []
    for i in np.argsort(night.sky.catalogue.rows["magnitude"][stars.target], kind="stable").tolist():
        at = bisect.bisect(taken, i)
        neighbours = taken[max(at - 1, 0) : at + 1]
        if all(abs(stars.tt_s[i] - stars.tt_s[j]) >= 60 * night.limits.gap + ROUNDING_S for j in neighbours):
            taken.insert(at, i)
    return taken


def _sun(night: Night) -> NightProgramme:
    found = through_plane(night.sky.tracks(SUN, night.middle_s), night.station, 0.0, night.start_s, night.end_s)
    found = found.take(night.unobstructed(found.azimuth, found.zenith))
    if not len(found.target):
        raise NoProgrammeError(
            "The Sun does not cross the meridian above the horizon in these hours. Widen them, or use stars."
        )
    best = int(found.zenith.argmin())
    event = Event(1, SUN, float(found.tt_s[best]))
    tracks = night.sky.tracks(SUN, np.full(2, event.tt_s))
    place = tracks.place(event.tt_s, night.station)
    radius = limb_azimuth(place.zenith, place.semidiameter)
    # The left limb is on the meridian when the centre stands to the right of it.
    left_s, right_s = at_azimuth(tracks, night.station, radius * [1, -1], np.full(2, event.tt_s)).tolist()
    limbs = [Event(1, SUN, left_s, extra={"limb": "left"}), Event(1, SUN, right_s, extra={"limb": "right"})]

    form = BookForm(("limb", "tilt"), (("instrument-azimuth", 0),))
    predicted = form.standard_errors(night, limbs)
    return NightProgramme(night, [event], predicted, form, _SUN_INSTRUCTIONS, book=in_time_order(limbs))


def _sets(night: Night, stars: Crossings) -> list[list[int]]:
    current: list[int] = []
    sets = [current]
    for i in _spaced(night, stars):
        if len(current) < _SET:
            current.append(i)
        elif stars.tt_s[i] - stars.tt_s[current[-1]] >= 60 * night.limits.turn:
            current = [i]
            sets.append(current)
    if len(sets) > 1 and len(current) < _FEWEST:
        sets.pop()
        sets[-1] += current
    return sets


def _build(night: Night) -> NightProgramme:
    limits = night.limits
    if limits.target and night.target(limits.target) == SUN:
        return _sun(night)
    warnings = ["A transit list takes all suitable stars; --target is only for the Sun."] if limits.target else []
    stars = through_plane(night.stars(), night.station, 0.0, *night.dark_hours()).usable(night)
    events = []
    face = FACE_I
    for number, own in enumerate(_sets(night, stars)[: limits.sets], 1):
        reversed_face = FACE_II if face == FACE_I else FACE_I
        for k, i in enumerate(own):
            is_first_half = k < len(own) / 2
            events.append(
                Event(number, int(stars.target[i]), float(stars.tt_s[i]), face if is_first_half else reversed_face)
            )
        face = reversed_face
    form = BookForm(("tilt",))
    predicted = form.standard_errors(night, events) if len(events) > 2 else {}
    if not predicted:
        raise night.nothing("Too few stars cross the meridian.", "--mag", "--gap", "--zenith-max")
    return NightProgramme(night, events, predicted, form, _INSTRUCTIONS, warnings)


PLANNER = Planner(
    _build,
    {"mag": 4.5, "gap": 3, "turn": 3, "zenith_min": 3, "zenith_max": 70, "sets": 200},
    ("zenith_min", "zenith_max", "sets", "target"),
)
