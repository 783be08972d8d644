"""A result as a linear function of the unknowns and of the station's places, so that errors can be carried to it."""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass, field

from notation.formats.result import Component
from reduction.adjustment.observation_model import station_of
from reduction.adjustment.problem import Slot, Values
from reduction.adjustment.solution import Solution
from reduction.books.station_position import NorthEast, off_the_pole
from reduction.budget.a_priori import Effect, Shift
from spherics.classical import laplace_correction
from spherics.units import ARCSEC, DEGREE


@dataclass(frozen=True)
class Quantity:
    """A result, as a sum of multiples of unknowns and of the coordinates of the station's three places."""

    unknowns: dict[Slot, float]
    per_astronomic: Shift = field(default=Shift())
    per_geodetic: Shift = field(default=Shift())
    per_grid: Shift = field(default=Shift())
    is_on_the_map: bool = False
    centred_m: tuple[float, ...] = ()  # for each further centring that it rests on, the length of the sight

    @classmethod
    def of(cls, *unknowns: Slot) -> Quantity:
        """Their plain sum."""
        return cls(dict.fromkeys(unknowns, 1.0))

    def through_the_deflection(self, values: Values) -> float:
        """What it gains by the ξ and η among these values."""
        return float(self.per_astronomic.north * values["xi"][0] + self.per_astronomic.east * values["eta"][0])

    def moved_by(self, effect: Effect) -> float:
        """How much greater the true result is, because the effect moves the station's places or turns the map."""
        per_shift = (*self.per_astronomic, *self.per_geodetic, *self.per_grid, self.is_on_the_map)
        return math.fsum(map(operator.mul, per_shift, effect.shifts_arcsec)) * ARCSEC


# ξ and η grow as the astronomic place moves north and east, and shrink as the geodetic one does.
HELD_DEFLECTION: dict[Component, Quantity] = {
    "xi": Quantity({}, per_astronomic=Shift(north=1), per_geodetic=Shift(north=-1)),
    "eta": Quantity({}, per_astronomic=Shift(east=1), per_geodetic=Shift(east=-1)),
}


def geodetic_point(solution: Solution) -> NorthEast:
    station = station_of(solution.problem, solution.values)
    return solution.problem.position.geodetic or NorthEast(station.lat / DEGREE, station.lon / DEGREE)


def geodetic_azimuth(solution: Solution, mark: int, zenith: float | None = None) -> Quantity:
    """α = A - η·tan φ - (ξ·sin A - η·cos A)·cot z, which is linear in ξ and η (docs/model.md, "Laplace and grid").

    z is the mark's own, unless another is given.
    """
    lat = off_the_pole(geodetic_point(solution).north)
    azimuth = solution.values["mark"][mark]
    zenith = zenith or solution.values["mark-zenith"][mark]
    per_xi = laplace_correction(lat, azimuth, zenith, xi=1, eta=0)
    per_eta = laplace_correction(lat, azimuth, zenith, xi=0, eta=1)
    unknowns = {Slot("mark", mark): 1.0, Slot("longitude"): per_eta * math.cos(lat)}
    if "latitude" in solution.problem.required:  # one that digressions solve for in passing does not go into ξ
        unknowns[Slot("latitude")] = per_xi
    return Quantity(unknowns, per_astronomic=Shift(per_xi, per_eta), per_geodetic=Shift(-per_xi, -per_eta))


def azimuth_needed(solution: Solution, mark: int) -> Quantity:
    """The geodetic one, if the book gives that. A grid bearing errs alike, but for what no star can change."""
    return geodetic_azimuth(solution, mark) if solution.problem.needs_laplace else Quantity.of(Slot("mark", mark))
