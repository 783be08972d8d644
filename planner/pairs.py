"""What the two methods of star pairs share: resuming a night, further nights, spares, and the prediction."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from notation.errors import NoProgrammeError
from planner.crossings import Crossings
from planner.night import Night
from planner.prediction import azimuth_terms, position_unknowns, predict, set_normals
from planner.programme import Event
from planner.schedule import Choice, Judge
from spherics.units import ARCSEC, DEGREE, EARTH_RATE, Array, wrap

PAIR_LIMITS = ("zenith_min", "zenith_max", "precision", "nights", "spares", "resume")
_SPARE_APART_S = 90.0  # from any planned pointing, and so from the moment at which the cloud is seen
_SPARE_WITHIN_S = 900.0
_SPARE_AZIMUTH = 45 * DEGREE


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
            raise NoProgrammeError("No dark time is left after the book's last reading. Plan another night.")
    return night.dark_hours()


def known_normal(night: Night, unknowns: int, circle_read: bool) -> Array:
    """The normal matrix of the sets already observed, shared out over the nights that the new ones will repeat on."""
    total = np.zeros((unknowns, unknowns))
    for label in dict.fromkeys(row.set for row in night.request.observed):
        rows = [row for row in night.request.observed if row.set == label]
        targets = np.array([row.target for row in rows])
        azimuth, zenith, _ = night.place(targets, np.array([row.tt_s for row in rows]))
        partials, weight = azimuth_terms(night, azimuth, zenith, night.star_sigma(targets), circle_read)
        partials[:, 2:] *= np.array([row.face for row in rows])[:, None]
        total += set_normals(partials[None, :, :unknowns], weight[None])[0]
    return total / night.limits.nights


def nightly_target(night: Night) -> float | None:
    """What one night must reach for all the nights together to meet the precision asked for."""
    precision, nights = night.limits.precision, 1 if night.request.clock.local else night.limits.nights
    return precision and float(np.sqrt(max(nights * precision**2 - _clock_arcsec(night) ** 2, 1e-12)))


def _clock_arcsec(night: Night) -> float:
    """How far `sigma-clock` moves one night's position."""
    return float((night.limits.sigma_clock or 0) * EARTH_RATE / ARCSEC * np.cos(night.station.lat))


def judge(night: Night, sets: Callable[[Array], list[list[Event]]], reading: str, *constants: str) -> Judge:
    """What one night of these picks gives, with the errors that its stars repeat."""
    alone = copy.copy(night)
    alone.limits = replace(night.limits, sigma_clock=None)

    def sigma_arcsec(picks: Array) -> float:
        events = on_all_nights(night, sets(picks), lambda own, _: own)
        found = predict(alone, observed_events(night) + events, reading, ["latitude", "longitude", *constants])
        return float(found.get("position_sigma_arcsec", np.inf) * np.sqrt(night.limits.nights))

    return sigma_arcsec


def first_label(night: Night) -> int:
    numbers = [int(row.set) for row in night.request.observed if row.set.isascii() and row.set.isdigit()]
    return max([*numbers, len({row.set for row in night.request.observed})]) + 1


def on_all_nights(
    night: Night, sets: list[list[Event]], retime: Callable[[list[Event], float], list[Event]]
) -> list[Event]:
    """The sets, numbered, and then again on each further night, where `retime` makes their instants exact."""
    events, label = list[Event](), first_label(night)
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
        start_s, end_s = max(start_s, event.tt_s - _SPARE_WITHIN_S), min(end_s, event.tt_s + _SPARE_WITHIN_S)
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


def predictor(night: Night, reading: str, *constants: str) -> Callable[[list[Event]], dict[str, Any]]:
    return lambda events: predict(
        night, observed_events(night) + events, reading, [*position_unknowns(night), *constants]
    )


def prediction(night: Night, events: list[Event], choice: Choice, reading: str, *constants: str) -> dict[str, Any]:
    """The position is predicted from the stars alone, like its bound; a mark adds only its own azimuth."""
    unknowns, stars = [*position_unknowns(night), *constants], [e for e in events if not isinstance(e.target, str)]
    predicted = predict(night, observed_events(night) + stars, reading, unknowns)
    if predicted and len(stars) < len(events):
        predicted = predict(night, observed_events(night) + events, reading, unknowns) | predicted
    if (
        not predicted
        or predicted["position_sigma_arcsec"] > 50 * night.budget.pointing_arcsec + 500 * night.budget.time_s
    ):
        raise night.nothing("The sets that fit into these hours do not give both latitude and longitude.", "--mag")
    bound = float(np.hypot(choice.bound_arcsec, _clock_arcsec(night)) / np.sqrt(night.limits.nights))
    bound = min(bound, predicted["position_sigma_arcsec"])  # a returning star's errors may also cancel
    predicted |= {"bound_arcsec": bound, "above_bound_percent": 100 * (predicted["position_sigma_arcsec"] / bound - 1)}
    if night.limits.nights > 1 and night.request.clock.local:  # each night has its own clock, so the bound is far off
        del predicted["above_bound_percent"]
    if night.limits.precision and predicted["position_sigma_arcsec"] > night.limits.precision * 1.0005:
        night.warnings.append(
            f'These hours give {predicted["position_sigma_arcsec"]:.3f}", '
            f'not the {night.limits.precision:g}" asked for. '
            "Add --nights, or a fainter --mag."
        )
    return predicted | {"sets": len({event.set for event in events})}
