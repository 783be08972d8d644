"""Stars that can stand in for one that a cloud hides."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from planner.crossings import Crossings
from planner.event import Event, instants_of
from planner.night import Night
from spherics.units import DEGREE, Array, wrap

# Of a pointing and a span of time: the stars that cross its thread then.
Along = Callable[[Event, float, float], Crossings]

_APART_S = 90.0  # from any planned pointing, and so from the moment at which the cloud is seen
_WITHIN_S = 900.0
_SAME_SIDE = 45 * DEGREE  # in azimuth


def _span(event: Event, events: list[Event]) -> tuple[float, float]:
    """A spare stays near its star, and on its own set's half of the time between sets."""
    own_s = instants_of([other for other in events if other.set == event.set])
    others_s = instants_of([other for other in events if other.set != event.set])
    set_before_s = others_s[others_s < event.tt_s].max(initial=-np.inf)
    set_after_s = others_s[others_s > event.tt_s].min(initial=np.inf)
    start_s = max((own_s.min() + set_before_s) / 2, event.tt_s - _WITHIN_S)
    end_s = min((own_s.max() + set_after_s) / 2, event.tt_s + _WITHIN_S)
    return start_s, end_s


def _spare(night: Night, event: Event, events: list[Event], along: Along, busy_s: Array) -> Event | None:
    near = along(event, *_span(event, events))
    is_on_same_side = np.abs(wrap(near.azimuth - night.place(event.body, event.tt_s).azimuth)) < _SAME_SIDE
    is_free = np.abs(near.tt_s[:, None] - busy_s).min(axis=1) >= _APART_S
    is_in_the_set = np.isin(near.target, [other.body for other in events if other.set == event.set])
    near = near.take(is_on_same_side & is_free & ~is_in_the_set).usable(night)
    if not len(near.target):
        return None
    wait_s = np.abs(near.tt_s - event.tt_s)
    wait_s[near.tt_s < event.tt_s] += _WITHIN_S  # one that comes afterwards is worth more: by then the loss is certain
    best = int(wait_s.argmin())
    label = night.sky.catalogue.label(event.body)
    return Event(event.set, int(near.target[best]), float(near.tt_s[best]), event.face, {"spare_for": label})


def find_spares(night: Night, events: list[Event], along: Along) -> tuple[list[Event], list[str]]:
    """For each star of the first night, another on its thread and its side at a free moment; and any warning."""
    if not night.limits.spares:
        return [], []
    stars = [event for event in events if not event.is_mark and event.night == 1]
    found: list[Event] = []
    for event in stars:
        if spare := _spare(night, event, events, along, busy_s=instants_of(events + found)):
            found.append(spare)
    without = len(stars) - len(found)
    return found, [f"{without} of {len(stars)} stars have no spare. A fainter --mag gives more."] if without else []
