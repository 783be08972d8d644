"""Sets of stars through two perpendicular vertical planes (Douglas).

A set is one star on the polar side of the zenith and two or three on the other, of which one is high and one low, so
that collimation and flexure separate. Every four sets form a series that takes both planes in both faces.
"""

from __future__ import annotations

import functools
import itertools
from dataclasses import replace

import numpy as np

from notation.errors import Fault, StarpairError, TooLargeError
from planner import schedule
from planner.crossings import Crossings, through_plane
from planner.night import Night
from planner.pairs import common
from planner.prediction import azimuth_terms, set_normals
from planner.programme import Event, Planner, Programme
from spherics.units import DEGREE, Array, azimuth_deg

_PARTNERS = 12  # equator-side stars considered with each polar one
_MOST_POLAR_STARS = 6000
_MOST_SETS = 400_000
_TOO_MANY = "These limits allow about a million sets or more. Lower --mag or --zenith-max, or shorten the hours."
_COMBINATIONS = np.array(
    [(*two, -1) for two in itertools.combinations(range(_PARTNERS), 2)]
    + list(itertools.combinations(range(_PARTNERS), 3))
)
_GOAL = common.Goal("clamped", constants=("collimation", "flexure"))
_INSTRUCTIONS = (
    "Clamp the alidade at the set's azimuth and leave it. Plunge the telescope between the two sides of the zenith, "
    "which changes the face. Time each star through the vertical thread and read the tilt."
)


def _planes(night: Night) -> list[float]:
    """Each plane's azimuth on the polar side. The first is a mark's, if there is one."""
    marks = night.marks()
    azimuth = night.limits.plane
    if len(marks) > 1 or (marks and (marks[0][1] is None) == (azimuth is None)):
        raise StarpairError(Fault("Give one mark, with its azimuth to a minute of arc: NAME=AZIMUTH.", column="--mark"))
    first = next((value for value in (azimuth, *(mark[1] for mark in marks)) if value is not None), 45.0)
    pole = 0 if night.station.lat >= 0 else 180
    return [(pole + 90 - (90 - first - turn) % 180) % 360 * DEGREE for turn in (0, 90)]


def _partners(night: Night, stars: Crossings, polar: Array) -> Array:
    """For each polar star, its possible partners in time order, padded with -1.

    Of more than twelve, the highest and the lowest are kept from each of six spans of time around it.
    """
    limits = night.limits
    gap_s = 60 * night.limits.gap + 0.002
    others = np.flatnonzero(~polar)
    found = np.full((polar.sum(), _PARTNERS), -1)
    reach_s = np.array([-1, 1]) * (60 * limits.pair_minutes - 0.002)
    for row, star in zip(found, np.flatnonzero(polar), strict=True):
        near = others[slice(*np.searchsorted(stars.tt_s[others], stars.tt_s[star] + reach_s))]
        apart = (stars.tt_s[near] - stars.tt_s[star]) / gap_s
        good = (np.abs(apart) >= 1) & (stars.zenith[near] + stars.zenith[star] <= 2 * limits.pair_zenith * DEGREE)
        near = near[good]
        span = np.trunc(apart[good]).clip(-3, 3)
        if len(near) > _PARTNERS:
            order = np.lexsort((stars.zenith[near], span))
            rank = np.minimum(
                np.arange(len(near)) - np.searchsorted(span, span),
                np.searchsorted(span, span, "right") - 1 - np.arange(len(near)),
            )
            near = np.sort(near[order[np.argsort(rank, kind="stable")[:_PARTNERS]]])
        row[: len(near)] = near
    return found


def _sets(night: Night, stars: Crossings, plane: float) -> Array:
    """Every set in one plane, as rows of four crossings: the polar star first, and -1 for a missing fourth."""
    polar = np.cos(stars.azimuth - plane) > 0
    if polar.sum() > _MOST_POLAR_STARS:
        raise TooLargeError(_TOO_MANY)
    if not polar.any():
        return np.zeros((0, 4), int)
    others = np.append(_partners(night, stars, polar), np.full((polar.sum(), 1), -1), axis=1)[:, _COMBINATIONS]
    complete = ((others >= 0) | (_COMBINATIONS < 0)).all(axis=2)
    sets = np.column_stack([np.flatnonzero(polar)[np.nonzero(complete)[0]], others[complete]])
    a = sets[:, 1]
    b = sets[:, 2]
    c = np.where(sets[:, 3] < 0, sets[:, 2], sets[:, 3])
    gap_s = 60 * night.limits.gap + 0.002
    tt_s = stars.tt_s
    spaced = (tt_s[b] - tt_s[a] >= gap_s) & ((c == b) | (tt_s[c] - tt_s[b] >= gap_s))
    return np.asarray(sets[spaced & (np.ptp(stars.zenith[[a, b, c]], axis=0) >= night.limits.spread * DEGREE)])


def _candidates(night: Night, found: list[Crossings], planes: list[float]) -> tuple[schedule.Candidates, Array]:
    parts = []
    for kind, (stars, plane) in enumerate(zip(found, planes, strict=True)):
        sets = _sets(night, stars, plane)
        if len(sets) > _MOST_SETS:
            raise TooLargeError(_TOO_MANY)
        partials, weight = azimuth_terms(
            night, stars.azimuth, stars.zenith, night.nightly_star_sigma(stars.target), False
        )
        partials[np.cos(stars.azimuth - plane) < 0, 2:] *= -1
        tt_s = stars.tt_s[np.where(sets < 0, sets[:, :1], sets)]
        normal = set_normals(partials[sets], weight[sets] * (sets >= 0))
        parts.append(
            (
                tt_s.min(axis=1),
                tt_s.max(axis=1),
                np.full(len(sets), kind),
                normal,
                sets,
                np.where(sets < 0, -1, stars.target[sets]),
            )
        )
    start_s, end_s, kinds, normal, sets, used = (np.concatenate(part) for part in zip(*parts, strict=True))
    order = np.argsort(end_s)
    flip = np.array([1, 1, -1, -1])
    normal = normal[order]
    return schedule.Candidates(
        start_s[order], end_s[order], kinds[order], np.array([normal, normal * np.outer(flip, flip)]), used[order]
    ), sets[order]


def _with_mark(night: Night, own: list[Event], plane: float) -> list[Event]:
    """The mark is measured by micrometer before and after the stars of its vertical."""
    name, azimuth = night.marks()[0]
    azimuth = night.limits.plane if azimuth is None else azimuth
    polar_face = next(event.face for event in own if event.extra["polar"])
    face = polar_face * (1 if np.cos(azimuth * DEGREE - plane) > 0 else -1)
    lead_s = 20 * night.limits.turn
    first, last = (
        replace(e, target=name, face=face, extra={k: v for k, v in e.extra.items() if k != "polar"})
        for e in (own[0], own[-1])
    )
    return [replace(first, tt_s=first.tt_s - lead_s), *own, replace(last, tt_s=last.tt_s + lead_s)]


def _terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Array) -> tuple[Array, Array]:
    return azimuth_terms(night, azimuth, zenith, star_sigma, False)


def _build(night: Night) -> Programme:
    start_s, end_s = common.open_hours(night)
    tracks = night.stars()
    planes = _planes(night)
    found = [through_plane(tracks, night.station, plane, start_s, end_s) for plane in planes]
    found = [stars.take(night.within_limits(stars.zenith) & night.clear(*stars[1:])) for stars in found]
    candidates, members = _candidates(night, found, planes)
    known = common.known_normal(night, _terms, 4)

    def chosen(picks: Array) -> list[list[Event]]:
        sets = []
        for number, (face, index) in enumerate(picks.T.tolist()):
            stars = found[candidates.kind[index]]
            plane = planes[candidates.kind[index]]
            polar = members[index, 0]
            extra = {"series": number // schedule.SERIES.series + 1, "plane_deg": azimuth_deg(plane)}
            sets.append([
                Event(0, int(stars.target[i]), float(stars.tt_s[i]), 1 if (i == polar) != face else -1,
                      extra | {"polar": bool(i == polar)})
                for i in sorted(members[index].tolist()) if i >= 0
            ])  # fmt: skip
        return sets

    target = common.nightly_target(night, _GOAL)
    judge = common.judge(night, chosen, _GOAL)
    choice = schedule.shortest(candidates, schedule.SERIES, 60 * night.limits.turn, known, target, judge)
    if choice is None:
        what = "No series of four sets, in both planes and both faces, meets the limits; one takes over an hour."
        raise night.nothing(what, "--mag", "--gap", "--turn", "--spread", "--pair-minutes")

    def retime(own: list[Event], shift_s: float) -> list[Event]:
        return common.retimed_in_plane(night, own[0].extra["plane_deg"] * DEGREE, own, shift_s)

    planned = []
    for _, group in itertools.groupby(
        common.on_all_nights(night, chosen(choice.picks), retime), lambda event: event.set
    ):
        own = list(group)
        marked = night.marks() and own[0].extra["plane_deg"] == azimuth_deg(planes[0])
        planned += _with_mark(night, own, planes[0]) if marked else own
    spares = common.spares(
        night, planned, lambda e, *span: through_plane(tracks, night.station, e.extra["plane_deg"] * DEGREE, *span)
    )
    predicted = common.prediction(night, planned, choice, _GOAL) | {"candidate_sets": len(members)}
    unnamed: list[tuple[str, object]] = (
        [("mark-azimuth", f"{night.limits.plane:.7f}d")] if night.marks() and night.limits.plane is not None else []
    )
    columns = ("tilt", "offset") if night.marks() else ("tilt",)
    part = functools.partial(_GOAL.predict, night)
    note = " In the mark's vertical, measure its offset before and after the stars." * bool(night.marks())
    return Programme(night, planned, predicted, columns, _INSTRUCTIONS + note, unnamed, spares=spares, predict=part)


PLANNER = Planner(
    "vertical-pairs",
    _build,
    {"mag": 5.5, "gap": 3, "turn": 6, "zenith_min": 10, "zenith_max": 60, "preset": "douglas"},
    (*common.PAIR_LIMITS, "plane", "pair_zenith", "pair_minutes", "spread", "mark"),
    straight={"zenith_max": 72, "pair_zenith": 70, "pair_minutes": 30},
)
