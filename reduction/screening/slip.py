"""A slip that runs through a whole book, as plain data: its words, its odds and what undoes it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reduction.adjustment.problem import Problem
from reduction.method_declaration import UnknownName
from reduction.screening.priors import COMMON_SLIP
from spherics.units import SECONDS_PER_DEGREE, Array


@dataclass(frozen=True)
class Change:
    later_s: float | Array = 0.0  # added to the times, in the clock's own seconds
    place_deg: tuple[float, float] | None = None  # in place of the station's latitude and longitude
    fields: Mapping[str, Array] = field(default_factory=dict)  # in place of the observations' own, by name
    pressure_share: float = 1.0
    from_south: bool = False  # whether the header's azimuths are turned half round
    frees: UnknownName | None = None  # an unknown to solve for, where the size of the slip is not foretold


@dataclass(frozen=True)
class Slip:
    assumption: str
    change: Change
    what: str  # reads on from "Probably" and from "If"
    mend: str  # the change to the book
    cost: float = COMMON_SLIP
    always_tried: bool = False  # else only on a book that is in trouble
    settle: str = ""  # the observation that would settle it, where that is not just to mend it
    clock: str = ""  # the name of one that a book with no `clock` may be on


def undone(unprepared: Problem, change: Change) -> Problem:
    """The problem as it would be without the slip. Like `unprepared`, it is still to be prepared."""
    problem = unprepared.copy()
    obs = problem.obs
    for name, values in change.fields.items():
        setattr(obs, name, values.copy())
    obs.tt_s += change.later_s * obs.second_s
    obs.air.pressure_hpa[:] *= change.pressure_share
    if change.place_deg:
        lat_deg, lon_deg = change.place_deg
        # A local clock keeps the station's time, wherever that is, and so does its meridian.
        goes_with_station = obs.local_clock | (obs.on_meridian & ~obs.timed)
        east_s = (lon_deg - problem.position.lon_deg) * SECONDS_PER_DEGREE
        obs.tt_s -= np.where(goes_with_station, east_s * obs.second_s, 0.0)
        problem.position = replace(problem.position, lat_deg=lat_deg, lon_deg=lon_deg)
    if change.from_south:
        problem.books = [replace(book, azimuth_turn=np.pi) for book in problem.books]
        problem.start["mark"][problem.known_marks] += np.pi
    if change.frees:
        problem.required.append(change.frees)
    if change.frees == "zenith-point":  # which takes the index error's place
        problem.optional = [name for name in problem.optional if name != "index-error"]
    return problem
