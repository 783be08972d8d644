"""Stars through one almucantar. Each set takes one star from every eighth of the horizon, as soon as one comes."""

from __future__ import annotations

import functools

import numpy as np

from planner.crossings import through_almucantar
from planner.night import Night
from planner.prediction import position_unknowns, predict
from planner.programme import Event, Planner, Programme
from spherics.units import DEGREE, TAU

_SECTORS = 8
_LONGEST_SET_S = 5400.0  # the refraction must stay the same through a set
_INSTRUCTIONS = (
    "Clamp the telescope at the zenith setting and leave it through a set, keeping the level centred. Turn to each "
    "azimuth and time the star through the horizontal thread, near the middle."
)


def _build(night: Night) -> Programme:
    limits = night.limits
    stars = through_almucantar(night.stars(), night.station, limits.zenith * DEGREE, *night.dark_hours())
    stars = stars.take(night.clear(*stars[1:]))
    sector = (stars.azimuth / TAU * _SECTORS).astype(int) % _SECTORS
    events: list[Event] = []
    free_s = -np.inf
    number = 1
    part = functools.partial(predict, night, reading="zenith", unknowns=position_unknowns(night))
    while number <= limits.sets and (stars.tt_s >= free_s).any():
        waiting = np.ones(len(sector), bool)
        own: list[int] = []
        while len(following := np.flatnonzero(waiting & (stars.tt_s >= free_s))):
            own.append(int(following[0]))
            waiting &= (sector != sector[own[-1]]) & (stars.tt_s <= stars.tt_s[own[0]] + _LONGEST_SET_S)
            free_s = stars.tt_s[own[-1]] + 60 * limits.gap + 0.002
        if (
            len(own) < min(len(set(sector.tolist())), _SECTORS) - 2 or len(own) < 4
        ):  # the end of the night, or a thin sky
            free_s = stars.tt_s[own[0]] + 1
            continue
        events += [Event(number, int(stars.target[i]), float(stars.tt_s[i])) for i in own]
        free_s = free_s + 60 * max(limits.turn - limits.gap, 0)
        number = number + 1
        if limits.precision and part(events).get("position_sigma_arcsec", np.inf) <= limits.precision:
            break
    predicted = part(events) if events else {}
    if not predicted:
        raise night.nothing("Too few stars cross the almucantar on different sides.", "--mag", "--gap", "--zenith")
    if limits.precision and predicted["position_sigma_arcsec"] > limits.precision:
        night.warnings.append(f'These hours do not give the {limits.precision:g}" asked for.')
    return Programme(night, events, predicted | {"sets": number - 1}, (), _INSTRUCTIONS, predict=part)


PLANNER = Planner(
    "equal-altitudes",
    _build,
    {"mag": 5.0, "gap": 3, "turn": 3, "zenith": 30, "sets": 200, "preset": "total-station"},
    ("zenith", "sets", "precision"),
    straight={"zenith": 45},
)
