"""What would shrink a result's largest source. Each cure comes with the budget that it would leave."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from reduction.adjustment.solution import Solution
from reduction.books.station_position import Position, off_the_pole
from reduction.budget.a_priori import Assumption, Source
from reduction.budget.linear_function import Quantity
from spherics.instrument_sigmas import PRESETS
from spherics.units import ARCSEC, EARTH_RATE

Parts = list[tuple[Assumption, float]]  # each with its variance

# Doubling the observations halves the variance of whatever is new in them.
IN_A_SET: tuple[Source, ...] = ("observations", "set", "burst")
_DOUBLED: dict[Source, tuple[Source, ...]] = {"observations": IN_A_SET, "set": IN_A_SET, "night": (*IN_A_SET, "night")}
_BLACKS_METHOD = "Take stars on opposite sides of the sky, with the clock checked to 0.1 s."
_LEFT_BY_THEM = Assumption("clock", [], "", "")


class Improvement(NamedTuple):
    text: str
    key: str | None  # the header key that it is about
    parts: Parts  # of the budget, once it is applied


def _by_opposite_stars(azimuth: Quantity, position: Position) -> float:
    """The variance that Black's method leaves: the clock's ω·sin φ, and the cot z term of a mark that is not level."""
    lat = off_the_pole(position.as_taken.north)
    of_clock = EARTH_RATE * math.sin(lat) * float(PRESETS["total-station"].time_s)
    sigma = position.deflection_sigma_arcsec
    per_xi, per_eta = azimuth.per_astronomic
    of_the_slope = math.hypot(per_xi * sigma.north, (per_eta + math.tan(lat)) * sigma.east) * ARCSEC
    return of_clock**2 + of_the_slope**2


def cures(largest: Assumption, parts: Parts, quantity: Quantity, solution: Solution) -> Iterator[Improvement]:
    """The one that takes least work comes first."""

    def left(entry: Assumption) -> float:
        """The share of its variance."""
        if entry is largest:
            return largest.cure_leaves**2
        is_doubled = not largest.is_observed and entry.source in _DOUBLED.get(largest.source, ())
        return 0.5 if is_doubled and not entry.is_observed else 1.0

    is_a_geodetic_azimuth = any(quantity.per_geodetic) and any(slot.name == "mark" for slot in quantity.unknowns)
    problem = solution.problem
    has_a_longitude = problem.position.geodetic and not problem.obs.local_clock.any()
    if largest.source == "deflection" and is_a_geodetic_azimuth and has_a_longitude:
        others = [(entry, variance) for entry, variance in parts if entry.source not in ("deflection", "clock")]
        by_opposite_stars = _by_opposite_stars(quantity, problem.position)
        yield Improvement(_BLACKS_METHOD, None, [*others, (_LEFT_BY_THEM, by_opposite_stars)])
    yield Improvement(largest.cure, largest.key, [(entry, variance * left(entry)) for entry, variance in parts])
