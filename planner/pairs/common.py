"""What the methods of star pairs share: resuming a night, further nights, spares, and the prediction."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from catalogs.events import at_azimuth
from notation.errors import NoProgrammeError
from planner.crossings import Crossings
from planner.night import Night
from planner.prediction import predict, set_normals
from planner.programme import Event
from planner.schedule import Choice, Judge
from spherics.units import ARCSEC, DEGREE, EARTH_RATE, Array, wrap

PAIR_LIMITS = ("zenith_min", "zenith_max", "precision", "nights", "spares", "resume")
# Of the night, and each pointing's azimuth, zenith distance and star's error: its partials, and its weight.
Terms = Callable[[Night, Array, Array, Array], tuple[Array, Array]]
_SPARE_APART_S = 90.0  # from any planned pointing, and so from the moment at which the cloud is seen
_SPARE_WITHIN_S = 900.0
_SPARE_AZIMUTH = 45 * DEGREE


class Goal(NamedTuple):
    """How the stars are read, as `predict` takes it, and what the programme is to give."""

    reading: str
    sought: str = "position"  # or latitude, or longitude
    constants: tuple[str, ...] = ()
    circle_read: bool = False

    @property
    def key(self) -> str:
        return f"{self.sought}_sigma_arcsec"

    def predict(self, night: Night, events: list[Event], clock_each_night: bool = True) -> dict[str, Any]:
        unknowns = [name for name in ("latitude", "longitude") if self.sought in (name, "position")]
        unknowns += ["clock"] * ("longitude" in unknowns and clock_each_night and night.request.clock.local)
        return predict(
            night, observed_events(night) + events, self.reading, [*unknowns, *self.constants], self.circle_read
        )


def observed_events(night: Night) -> list[Event]:
    return [Event(f"observed {row.set}", row.target, row.tt_s, row.face) for row in night.request.observed]


def open_hours(night: Night) -> tuple[float, float]:
    """The dark hours that are left after whatever has been observed."""
    if night.request.observed:
        night.start_s = max(night.start_s, max(row.tt_s for row in night.request.observed) + 60 * night.limits.turn)
        planned_end_s = night.request.planned_end_s
        if planned_end_s and not night.request.end and planned_end_s > night.start_s:
            night.end_s = min(night.end_s, planned_end_s + 1)
        if night.start_s >= night.end_s or not night.dark(np.linspace(night.start_s, night.end_s, 500)).any():
            raise NoProgrammeError("No dark time is left after the book's last reading.", cure="Plan another night.")
    return night.dark_hours()


def known_normal(night: Night, terms: Terms, unknowns: int) -> Array:
    """The normal matrix of the sets already observed, shared out over the nights that the new ones will repeat on."""
    total = np.zeros((unknowns, unknowns))
    for label in dict.fromkeys(row.set for row in night.request.observed):
        rows = [row for row in night.request.observed if row.set == label]
        targets = np.array([row.target for row in rows])
        azimuth, zenith, _ = night.place(targets, np.array([row.tt_s for row in rows]))
        partials, weight = terms(night, azimuth, zenith, night.star_sigma(targets))
        partials[:, 2:] *= np.array([row.face for row in rows])[:, None]
        total += set_normals(partials[None], weight[None])[0]
    return total / night.limits.nights


def nightly_target(night: Night, goal: Goal) -> float | None:
    """What one night must reach for all the nights together to meet the precision asked for."""
    precision = night.limits.precision
    nights = 1 if _nights_apart(night, goal) else night.limits.nights
    return precision and float(np.sqrt(max(nights * precision**2 - _clock_arcsec(night, goal) ** 2, 1e-12)))


def _nights_apart(night: Night, goal: Goal) -> bool:
    """Whether each night has a clock correction of its own."""
    return night.request.clock.local and goal.sought != "latitude"


def _clock_arcsec(night: Night, goal: Goal) -> float:
    """How far `sigma-clock` moves one night's result."""
    share = {"position": np.cos(night.station.lat), "longitude": 1.0, "latitude": 0.0}[goal.sought]
    return float((night.limits.sigma_clock or 0) * EARTH_RATE / ARCSEC * share)


def judge(night: Night, sets: Callable[[Array], list[list[Event]]], goal: Goal) -> Judge:
    """What one night of these picks gives, with the errors that its stars repeat."""
    alone = copy.copy(night)
    alone.limits = replace(night.limits, sigma_clock=None)

    def sigma_arcsec(picks: Array) -> float:
        events = on_all_nights(night, sets(picks), lambda own, _: own)
        return float(goal.predict(alone, events, False).get(goal.key, np.inf) * np.sqrt(night.limits.nights))

    return sigma_arcsec


def first_label(night: Night) -> int:
    numbers = [int(row.set) for row in night.request.observed if row.set.isascii() and row.set.isdigit()]
    return max([*numbers, len({row.set for row in night.request.observed})]) + 1


def on_all_nights(
    night: Night, sets: list[list[Event]], retime: Callable[[list[Event], float], list[Event]]
) -> list[Event]:
    """The sets, numbered, and then again on each further night, where `retime` makes their instants exact."""
    events: list[Event] = []
    label = first_label(night)
    for number, shift_s in enumerate(night.shifts_s, 1):
        for own in sets:
            timed = retime(own, shift_s) if shift_s else own
            if not any(np.isnan(event.tt_s) for event in timed):
                tag = {"night": number} if night.limits.nights > 1 else {}
                events += [replace(event, set=label, extra=event.extra | tag) for event in timed]
                label += 1
    return events


def spares(night: Night, events: list[Event], along: Callable[[Event, float, float], Crossings]) -> list[Event]:
    """For each star of the first night, another that crosses its thread on the same side at a free moment."""
    found = []
    stars = [event for event in events if not isinstance(event.target, str) and event.extra.get("night", 1) == 1]
    busy_s = np.array([event.tt_s for event in events])
    for event in stars if night.limits.spares else ():
        own_s, others_s = (np.array([e.tt_s for e in events if (e.set == event.set) == own]) for own in (True, False))
        # A spare stays on its own set's half of the time between sets.
        start_s = (own_s.min() + others_s[others_s < event.tt_s].max(initial=-np.inf)) / 2
        end_s = (own_s.max() + others_s[others_s > event.tt_s].min(initial=np.inf)) / 2
        start_s = max(start_s, event.tt_s - _SPARE_WITHIN_S)
        end_s = min(end_s, event.tt_s + _SPARE_WITHIN_S)
        near = along(event, start_s, end_s)
        same_side = np.abs(wrap(near.azimuth - night.place(event.target, event.tt_s).azimuth)) < _SPARE_AZIMUTH
        free = np.abs(near.tt_s[:, None] - busy_s).min(axis=1) >= _SPARE_APART_S
        unused = ~np.isin(near.target, [e.target for e in stars if e.set == event.set])
        near = near.take(same_side & free & unused & night.within_limits(near.zenith) & night.clear(*near[1:]))
        if len(near.target):  # one that comes afterwards is worth more: by then the loss is certain
            i = int(np.argmin(np.abs(near.tt_s - event.tt_s) + _SPARE_WITHIN_S * (near.tt_s < event.tt_s)))
            label = night.sky.catalogue.label(int(event.target))
            found.append(Event(event.set, int(near.target[i]), float(near.tt_s[i]), event.face, {"spare_for": label}))
            busy_s = np.append(busy_s, near.tt_s[i])
    if night.limits.spares and len(found) < len(stars):
        night.warnings.append(
            f"{len(stars) - len(found)} of {len(stars)} stars have no spare. A fainter --mag gives more."
        )
    return found


def retimed_in_plane(night: Night, azimuth: float, own: list[Event], shift_s: float) -> list[Event]:
    """The same stars' crossings of a vertical on a later night."""
    near_s = np.array([event.tt_s + shift_s for event in own])
    tt_s = at_azimuth(night.sky.tracks([event.target for event in own], near_s), night.station, azimuth, near_s)
    return [replace(event, tt_s=t) for event, t in zip(own, tt_s.tolist(), strict=True)]


def prediction(night: Night, events: list[Event], choice: Choice, goal: Goal) -> dict[str, Any]:
    """It is made from the stars alone, like the bound; a mark adds only its own azimuth."""
    stars = [e for e in events if not isinstance(e.target, str)]
    limits = night.limits
    predicted = goal.predict(night, stars)
    if predicted and len(stars) < len(events):
        predicted = goal.predict(night, events) | predicted
    sigma = predicted.get(goal.key, np.inf)
    if sigma > 50 * night.budget.pointing_arcsec + 500 * night.budget.time_s:
        sought = "both latitude and longitude" if goal.sought == "position" else f"the {goal.sought}"
        raise night.nothing(f"The sets that fit into these hours do not give {sought}.", "--mag")
    bound = float(np.hypot(choice.bound_arcsec, _clock_arcsec(night, goal)) / np.sqrt(limits.nights))
    bound = min(bound, sigma)  # a returning star's errors may also cancel
    predicted |= {"bound_arcsec": bound, "above_bound_percent": 100 * (sigma / bound - 1)}
    if limits.nights > 1 and _nights_apart(night, goal):  # the bound is then far off
        del predicted["above_bound_percent"]
    if limits.precision and sigma > limits.precision * 1.0005:
        cure = "Add --nights, or a fainter --mag."
        night.warnings.append(f'These hours give {sigma:.3f}", not the {limits.precision:g}" asked for. {cure}')
    return predicted | {"sets": len({event.set for event in events})}
