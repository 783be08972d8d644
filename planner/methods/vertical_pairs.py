"""Sets of stars through two perpendicular vertical planes (Douglas).

A set is one star on the polar side of the zenith and two or three on the other, of which one is high and one low, so
that collimation and flexure separate. Every four sets form a series that takes both planes in both faces.
"""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from notation.errors import Fault, StarpairError, TooLargeError
from notation.formats.programme import Particulars
from planner import schedule
from planner.book_form import BookForm
from planner.crossings import Crossings, through_plane
from planner.event import FACE_I, FACE_II, ROUNDING_S, Event
from planner.night import Night
from planner.pairs import PAIR_LIMITS, resume_and_repeat
from planner.pairs.normal_matrices import NormalMatrices, azimuth_terms, set_normals
from planner.pairs.objective import Objective
from planner.programme import NightProgramme, Planner
from spherics.units import DEGREE, Array, azimuth_deg

_PARTNERS = 12  # equator-side stars considered with each polar one
_MOST_POLAR_STARS = 6000
_MOST_SETS = 400_000
_TOO_MANY = "These limits allow about a million sets or more. Lower --mag or --zenith-max, or shorten the hours."
_NONE = -1  # in place of a star's index
_TWOS = [(*two, _NONE) for two in itertools.combinations(range(_PARTNERS), 2)]
_THREES = list(itertools.combinations(range(_PARTNERS), 3))
_COMBINATIONS = np.array(_TWOS + _THREES)
# What a change of face does to the partials by latitude, longitude, collimation and flexure.
_REVERSED = np.array([1, 1, -1, -1])
_GOAL = Objective(BookForm(("tilt",)))
_INSTRUCTIONS = (
    "Clamp the alidade at the set's azimuth and leave it. Plunge the telescope between the two sides of the zenith, "
    "which changes the face. Time each star through the vertical thread and read the tilt."
)


class _Sets(NamedTuple):
    """Possible sets."""

    start_s: Array
    end_s: Array
    plane: Array  # 0 or 1
    normal: Array  # with the polar star in face I
    members: Array  # four of the plane's crossings: the polar star first, and _NONE for a missing fourth
    stars: Array  # the same, as the catalogue numbers them


def _first_azimuth_deg(night: Night) -> float:
    """The first plane is a mark's, if there is one."""
    marks = night.marks()
    given = [value for value in (night.limits.plane, *(mark.azimuth_deg for mark in marks)) if value is not None]
    if marks and (len(marks) > 1 or len(given) != 1):
        raise StarpairError(Fault("Give one mark, with its azimuth to a minute of arc: NAME=AZIMUTH.", column="--mark"))
    return given[0] if given else 45.0


def _planes(night: Night) -> list[float]:
    """Each plane's azimuth on the polar side, that is within 90° of the raised pole's."""
    first_deg = _first_azimuth_deg(night)
    pole_deg = 0 if night.station.lat >= 0 else 180
    return [(pole_deg + 90 - (90 - first_deg - turn_deg) % 180) % 360 * DEGREE for turn_deg in (0, 90)]


def _extremes(zenith: Array, span: Array) -> Array:
    """The indices of the highest and the lowest of each span, then of the next, and so on. The spans are in order."""
    by_height = np.lexsort((zenith, span))
    position = np.arange(len(span))
    from_highest = position - np.searchsorted(span, span)
    from_lowest = np.searchsorted(span, span, "right") - 1 - position
    return by_height[np.argsort(np.minimum(from_highest, from_lowest), kind="stable")]


def _partners(night: Night, stars: Crossings, is_polar: Array) -> Array:
    """For each polar star, its possible partners in time order, padded with _NONE.

    Of more than twelve, the highest and the lowest are kept from each of six spans of time around it.
    """
    limits = night.limits
    gap_s = 60 * limits.gap + ROUNDING_S
    reach_s = 60 * limits.pair_minutes - ROUNDING_S
    others = np.flatnonzero(~is_polar)
    others_s = stars.tt_s[others]
    found = np.full((is_polar.sum(), _PARTNERS), _NONE)
    for row, star in zip(found, np.flatnonzero(is_polar), strict=True):
        first, last = np.searchsorted(others_s, [stars.tt_s[star] - reach_s, stars.tt_s[star] + reach_s])
        near = others[first:last]
        gaps_apart = (stars.tt_s[near] - stars.tt_s[star]) / gap_s
        mean_zenith = (stars.zenith[near] + stars.zenith[star]) / 2
        good = (np.abs(gaps_apart) >= 1) & (mean_zenith <= limits.pair_zenith * DEGREE)
        near = near[good]
        if len(near) > _PARTNERS:
            span = np.trunc(gaps_apart[good]).clip(-3, 3)
            near = np.sort(near[_extremes(stars.zenith[near], span)[:_PARTNERS]])
        row[: len(near)] = near
    return found


def _members(night: Night, stars: Crossings, is_polar: Array) -> Array:
    """Every set in one plane, as `_Sets.members`."""
    if is_polar.sum() > _MOST_POLAR_STARS:
        raise TooLargeError(_TOO_MANY)
    if not is_polar.any():
        return np.zeros((0, 4), int)
    partners = _partners(night, stars, is_polar)
    is_wanted = _COMBINATIONS != _NONE
    others = np.where(is_wanted, partners[:, _COMBINATIONS], _NONE)  # shape (polar stars, combinations, 3)
    is_complete = ((others != _NONE) | ~is_wanted).all(axis=2)
    which_polar, _ = np.nonzero(is_complete)
    members = np.column_stack([np.flatnonzero(is_polar)[which_polar], others[is_complete]])

    _, first, second, third = members.T
    has_third = third != _NONE
    last = np.where(has_third, third, second)
    gap_s = 60 * night.limits.gap + ROUNDING_S
    is_spaced = stars.tt_s[second] - stars.tt_s[first] >= gap_s
    is_spaced &= ~has_third | (stars.tt_s[last] - stars.tt_s[second] >= gap_s)
    is_spread = np.ptp(stars.zenith[[first, second, last]], axis=0) >= night.limits.spread * DEGREE
    return members[is_spaced & is_spread]


def _terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> NormalMatrices:
    return azimuth_terms(night, azimuth, zenith, star_sigma, circle_read=False)


def _sets_in_plane(night: Night, stars: Crossings, azimuth: float, plane: int) -> _Sets:
    is_polar = np.cos(stars.azimuth - azimuth) > 0
    members = _members(night, stars, is_polar)
    if len(members) > _MOST_SETS:
        raise TooLargeError(_TOO_MANY)
    is_there = members != _NONE
    partials, weight = _terms(night, stars.azimuth, stars.zenith, night.nightly_star_sigma(stars.target))
    partials[~is_polar] *= _REVERSED  # plunging the telescope changes the face
    tt_s = stars.tt_s[np.where(is_there, members, members[:, :1])]
    return _Sets(
        start_s=tt_s.min(axis=1),
        end_s=tt_s.max(axis=1),
        plane=np.full(len(members), plane),
        normal=set_normals(partials[members], np.where(is_there, weight[members], 0.0)),
        members=members,
        stars=np.where(is_there, stars.target[members], _NONE),
    )


def _all_sets(night: Night, found: list[Crossings], planes: list[float]) -> _Sets:
    """Of both planes, in order of their ends."""
    parts = [_sets_in_plane(night, found[plane], azimuth, plane) for plane, azimuth in enumerate(planes)]
    joined = _Sets(*(np.concatenate(values) for values in zip(*parts, strict=True)))
    order = np.argsort(joined.end_s)
    return _Sets(*(values[order] for values in joined))


def _with_mark(night: Night, own: list[Event], plane: float) -> list[Event]:
    """The mark is measured by micrometer before and after the stars of its vertical."""
    (mark,) = night.marks()
    polar_star = next(event for event in own if event.extra["polar"])
    is_on_polar_side = np.cos(_first_azimuth_deg(night) * DEGREE - plane) > 0
    face = polar_star.face if is_on_polar_side else -polar_star.face
    extra = polar_star.extra.copy()
    del extra["polar"]
    lead_s = 20 * night.limits.turn  # a third of the pause between sets
    before = Event(polar_star.set, mark.name, own[0].tt_s - lead_s, face, extra)
    return [before, *own, replace(before, tt_s=own[-1].tt_s + lead_s)]


def _with_marks(night: Night, stars: list[Event], plane: float) -> list[Event]:
    """In each set of the mark's plane."""
    events = []
    for _, group in itertools.groupby(stars, lambda event: event.set):
        own = list(group)
        is_in_plane = own[0].extra["plane_deg"] == azimuth_deg(plane)
        events += _with_mark(night, own, plane) if is_in_plane else own
    return events


def _build(night: Night) -> NightProgramme:
    start_s, end_s = resume_and_repeat.open_hours(night)
    tracks = night.stars()
    planes = _planes(night)
    found = [through_plane(tracks, night.station, plane, start_s, end_s).usable(night) for plane in planes]
    sets = _all_sets(night, found, planes)

    def sets_of(picks: schedule.Picks) -> list[list[Event]]:
        chosen = []
        for number, (second_face, which) in enumerate(zip(picks.face, picks.which, strict=True)):
            stars = found[sets.plane[which]]
            plane_deg = azimuth_deg(planes[sets.plane[which]])
            polar, *others = (member for member in sets.members[which].tolist() if member != _NONE)
            polar_face = FACE_II if second_face else FACE_I
            events = []
            for i in sorted([polar, *others]):
                face = polar_face if i == polar else -polar_face
                extra = Particulars(series=number // schedule.SERIES.series + 1, plane_deg=plane_deg, polar=i == polar)
                events.append(Event(0, int(stars.target[i]), float(stars.tt_s[i]), face, extra))
            chosen.append(events)
        return chosen

    def retime(own: list[Event], shift_s: float) -> list[Event]:
        return resume_and_repeat.retimed_in_plane(night, own[0].extra["plane_deg"] * DEGREE, own, shift_s)

    def along(event: Event, start_s: float, end_s: float) -> Crossings:
        return through_plane(tracks, night.station, event.extra["plane_deg"] * DEGREE, start_s, end_s)

    in_both_faces = np.array([sets.normal, sets.normal * np.outer(_REVERSED, _REVERSED)])
    choice = schedule.shortest(
        schedule.Candidates(sets.start_s, sets.end_s, sets.plane, in_both_faces, sets.stars),
        schedule.SERIES,
        turn_s=60 * night.limits.turn,
        known=resume_and_repeat.known_normal(night, _terms, unknowns=4),
        target_arcsec=_GOAL.nightly_target(night),
        judge=_GOAL.judge(night, sets_of),
    )
    if choice is None:
        what = "No series of four sets, in both planes and both faces, meets the limits; one takes over an hour."
        raise night.nothing(what, "--mag", "--gap", "--turn", "--spread", "--pair-minutes")

    planned = resume_and_repeat.on_all_nights(night, sets_of(choice.picks), retime)
    goal = _GOAL
    instructions = _INSTRUCTIONS
    if night.marks():
        planned = _with_marks(night, planned, planes[0])
        keys = () if night.limits.plane is None else (("mark-azimuth", f"{night.limits.plane:.7f}d"),)
        goal = Objective(BookForm(("tilt", "offset"), keys))
        instructions += " In the mark's vertical, measure its offset before and after the stars."
    programme = goal.programme(night, planned, choice, instructions, along)
    programme.predicted["candidate_sets"] = len(sets.members)
    return programme


PLANNER = Planner(
    _build,
    {"mag": 5.5, "gap": 3, "turn": 6, "zenith_min": 10, "zenith_max": 60},
    (*PAIR_LIMITS, "plane", "pair_zenith", "pair_minutes", "spread", "mark"),
    straight={"zenith_max": 72, "pair_zenith": 70, "pair_minutes": 30},
)
