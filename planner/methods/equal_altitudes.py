"""Stars through one almucantar. Each set takes one star from every eighth of the horizon, as soon as one comes."""

from __future__ import annotations

import numpy as np

from planner.book_form import BookForm
from planner.crossings import Crossings, through_almucantar
from planner.event import ROUNDING_S, Event
from planner.night import Night
from planner.programme import NightProgramme, Planner
from spherics.units import DEGREE, TAU, Array

_SECTORS = 8
_FEWEST = 4  # stars in a set: one more than its unknowns
_LONGEST_SET_S = 5400.0  # the refraction must stay the same through a set
_FORM = BookForm(())
_INSTRUCTIONS = (
    "Clamp the telescope at the zenith setting and leave it through a set, keeping the level centred. Turn to each "
    "azimuth and time the star through the horizontal thread, near the middle."
)


def _next_set(stars: Crossings, sector: Array, free_s: float, gap_s: float) -> list[int]:
    """From this moment on, each star that comes in a sector that the set still lacks."""
    is_wanted = np.ones(len(sector), bool)
    own: list[int] = []
    while len(following := np.flatnonzero(is_wanted & (stars.tt_s >= free_s))):
        star = int(following[0])
        own.append(star)
        is_wanted &= (sector != sector[star]) & (stars.tt_s <= stars.tt_s[own[0]] + _LONGEST_SET_S)
        free_s = stars.tt_s[star] + gap_s + ROUNDING_S
    return own


def _build(night: Night) -> NightProgramme:
    limits = night.limits
    stars = through_almucantar(night.stars(), night.station, limits.zenith * DEGREE, *night.dark_hours())
    stars = stars.take(stars.are_clear(night))
    sector = (stars.azimuth / TAU * _SECTORS).astype(int) % _SECTORS
    fewest = max(len(set(sector.tolist())) - 2, _FEWEST)

    events: list[Event] = []
    free_s = -np.inf
    count = 0
    while count < limits.sets and (stars.tt_s >= free_s).any():
        own = _next_set(stars, sector, free_s, 60 * limits.gap)
        if len(own) < fewest:  # the end of the night, or a thin sky: try again from the next star
            free_s = stars.tt_s[own[0]] + 1
            continue
        count += 1
        events += [Event(count, int(stars.target[i]), float(stars.tt_s[i])) for i in own]
        free_s = events[-1].tt_s + 60 * max(limits.gap, limits.turn) + ROUNDING_S
        so_far = _FORM.standard_errors(night, events) if limits.precision else {}
        if so_far.get("position_sigma_arcsec", np.inf) <= (limits.precision or 0):
            break
    predicted = _FORM.standard_errors(night, events)
    if not predicted:
        raise night.nothing("Too few stars cross the almucantar on different sides.", "--mag", "--gap", "--zenith")
    falls_short = limits.precision and predicted["position_sigma_arcsec"] > limits.precision
    warnings = [f'These hours do not give the {limits.precision:g}" asked for.'] if falls_short else []
    return NightProgramme(night, events, predicted | {"sets": count}, _FORM, _INSTRUCTIONS, warnings)


PLANNER = Planner(
    _build,
    {"mag": 5.0, "gap": 3, "turn": 3, "zenith": 30, "sets": 200},
    ("zenith", "sets", "precision", "tolerance"),
    straight={"zenith": 45},
)
