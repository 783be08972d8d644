"""Finishing a night that has been begun, and repeating a night's sets on further ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from catalogs.event_times import at_azimuth
from notation.errors import NoProgrammeError
from planner.event import Event, bodies_of, instants_of
from planner.night import Night
from planner.pairs.normal_matrices import NormalMatrices, set_normals
from spherics.units import Array

# Of the night, and of each pointing's azimuth, zenith distance and star's error. Unknowns after the first two are the
# instrument's, and change their sign with the face.
TermsOf = Callable[[Night, Array, Array, Array], NormalMatrices]
# Of a set and the seconds to a later night: the set at its exact instants then, which are NaN if there are none.
Retime = Callable[[list[Event], float], list[Event]]


def _observed_events(night: Night) -> list[Event]:
    return [Event(f"observed {row.set}", row.target, row.tt_s, row.face) for row in night.request.observed]


def open_hours(night: Night) -> tuple[float, float]:
    """The dark hours that are left after whatever has been observed. The night's own hours are narrowed to match."""
    if night.request.observed:
        last_s = max(row.tt_s for row in night.request.observed)
        night.start_s = max(night.start_s, last_s + 60 * night.limits.turn)
        planned_end_s = night.request.planned_end_s
        if planned_end_s and not night.request.end and planned_end_s > night.start_s:
            night.end_s = min(night.end_s, planned_end_s + 1)
        if night.start_s >= night.end_s or not night.dark(np.linspace(night.start_s, night.end_s, 500)).any():
            raise NoProgrammeError("No dark time is left after the book's last reading.", cure="Plan another night.")
    return night.dark_hours()


def known_normal(night: Night, terms: TermsOf, unknowns: int) -> Array:
    """The normal matrix of the sets already observed, shared out over the nights that the new ones will repeat on."""
    observed = _observed_events(night)
    total = np.zeros((unknowns, unknowns))
    for label in dict.fromkeys(event.set for event in observed):
        own = [event for event in observed if event.set == label]
        targets = bodies_of(own)
        place = night.place(targets, instants_of(own))
        partials, weight = terms(night, place.azimuth, place.zenith, night.star_sigma(targets))
        face = np.array([event.face for event in own])
        partials[:, 2:] *= face[:, None]
        (normal,) = set_normals(partials[None], weight[None])
        total += normal
    return total / night.limits.nights


def _first_label(night: Night) -> int:
    """The number after those of the sets observed."""
    labels = {row.set for row in night.request.observed}
    numbers = [int(label) for label in labels if label.isascii() and label.isdigit()]
    return max([*numbers, len(labels)]) + 1


def on_all_nights(night: Night, sets: list[list[Event]], retime: Retime) -> list[Event]:
    """The sets, numbered, and then again on each further night."""
    events: list[Event] = []
    label = _first_label(night)
    for number, shift_s in enumerate(night.shifts_s, 1):
        for own in sets:
            timed = retime(own, shift_s) if shift_s else own
            if any(np.isnan(event.tt_s) for event in timed):
                continue
            for event in timed:
                extra = event.extra.copy()
                if night.limits.nights > 1:
                    extra["night"] = number
                events.append(replace(event, set=label, extra=extra))
            label += 1
    return events


def shifted(own: list[Event], shift_s: float) -> list[Event]:
    """At the same sidereal times, which is near enough where no instant is to be met."""
    return [replace(event, tt_s=event.tt_s + shift_s) for event in own]


def retimed_in_plane(night: Night, azimuth: float, own: list[Event], shift_s: float) -> list[Event]:
    """The same stars' crossings of a vertical on a later night."""
    near_s = instants_of(own) + shift_s
    tt_s = at_azimuth(night.sky.tracks(bodies_of(own), near_s), night.station, azimuth, near_s)
    return [replace(event, tt_s=exact_s) for event, exact_s in zip(own, tt_s.tolist(), strict=True)]
