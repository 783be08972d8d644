"""What planned pointings will give: the adjustment's own equations, with no readings.

So the prediction and the result come from one model, and cannot drift apart. The clock is taken to be checked each
night, as the sheet asks.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from catalogs.geoid import FindGeoid
from catalogs.sky import Sky
from notation.errors import Fault, StarpairError
from notation.formats.programme import PredictedBudget
from notation.formats.result import MainAngle, ResultJson
from reduction.adjustment.iteration import without_readings
from reduction.adjustment.problem import Slot
from reduction.adjustment.solution import Solution
from reduction.books.book import Book
from reduction.books.planned_book import Form, Planned, PlannedBook, draft_of
from reduction.budget.collocation import Collocation
from reduction.budget.linear_function import Quantity, azimuth_needed
from reduction.budget.mixed_model import MixedModel
from reduction.budget.propagation import Propagation
from reduction.budget.set_covariance import set_covariance
from reduction.methods import METHODS
from reduction.pipeline import assembled, interpreted
from reduction.results.laplace_and_grid import outside_the_grid
from reduction.results.main_results import main_results
from spherics.units import ARCSEC, Array


class Prediction:
    """The adjustment of faultless readings."""

    def __init__(self, solution: Solution) -> None:
        self._adjusted = Collocation(solution, MixedModel(solution, clock_checked=True))

    @cached_property
    def predicted(self) -> dict[str, float]:
        """The observations' standard errors. Of several nights' clock corrections, the worst is given."""
        adjusted = self._adjusted
        solution = adjusted.alone
        problem = solution.problem
        slots = {name: Slot(name) for name in ("longitude", "collimation", "flexure") if solution.solved(name)}
        slots |= {"latitude": Slot("latitude")} if "latitude" in problem.required else {}
        slots |= {"north_reading": Slot("circle", 0)} if solution.solved("circle") else {}
        quantities = {name: Quantity.of(slot) for name, slot in slots.items()}
        if marks := solution.solved_marks():
            quantities["azimuth"] = Quantity.of(Slot("mark", marks[0]))
            if problem.position.geodetic or problem.position.grid:
                quantities["geodetic_azimuth"] = azimuth_needed(solution, marks[0])
        arcsec = {name: math.sqrt(adjusted.variance(own).item()) / ARCSEC for name, own in quantities.items()}

        clock_s = arcsec["longitude"] / 15 if "longitude" in arcsec else None
        if solution.solved("clock"):
            sigmas_s = adjusted.sigmas("clock")
            clock_s = float(sigmas_s[np.isfinite(sigmas_s)].max())
            if problem.method.solves != "clock":  # a local clock's correction stands for the longitude
                arcsec["longitude"] = 15 * clock_s
        if {"latitude", "longitude"} <= arcsec.keys():
            arcsec["position"] = math.hypot(arcsec["latitude"], arcsec["longitude"] * math.cos(problem.station.lat))
        found = {f"{name}_sigma_arcsec": sigma for name, sigma in arcsec.items()}
        return found if clock_s is None else found | {"clock_sigma_s": clock_s}

    @cached_property
    def _budget(self) -> Propagation:
        return Propagation(self._adjusted)

    @cached_property
    def _result(self) -> ResultJson:
        return main_results(self._budget)

    @property
    def interval_arcsec(self) -> float:
        """The whole 95% interval of the result that is needed: the widest of the position's, or else a direction's."""
        result = self._result
        of_position = [figure["interval_95_arcsec"] for figure in _position(result).values()]
        of_position += [15 * night["interval_95_s"] for night in result.get("clock_corrections", ())]
        return max(of_position) if of_position else next(iter(_directions(result).values()))["interval_95_arcsec"]

    @cached_property
    def budgets(self) -> dict[str, PredictedBudget]:
        """Each main result's interval and budget, by the result's name."""
        checked = self._result
        unchecked = main_results(Propagation(Collocation(self._adjusted.alone)))
        budgets = _budgets(_position(checked), _position(unchecked))
        if nights := checked.get("clock_corrections"):
            worst = max(nights, key=lambda night: night["interval_95_s"])
            budgets["clock_correction"] = {"interval_95_s": worst["interval_95_s"], "budget": worst["budget"]}
        return budgets | _budgets(_directions(checked), _directions(unchecked))

    @property
    def warnings(self) -> list[Fault]:
        """Those that can still be heeded before the night."""
        of_the_geoid = [own for own in self._adjusted.alone.problem.warnings if own.kind == "outside-geoid"]
        of_the_grid = outside_the_grid(self._budget, self._result)
        return [replace(doubt, file=None) for doubt in (*of_the_geoid, *of_the_grid)]


class Preanalysis:
    """`observed` holds the half-filled book of a night that is being resumed."""

    def __init__(self, observed: list[Book], find_geoid: FindGeoid) -> None:
        self._observed = observed
        self._find_geoid = find_geoid
        self._books: dict[Form, PlannedBook] = {}

    def _solution(self, sky: Sky, form: Form, pointings: Sequence[Planned], with_observed: bool) -> Solution:
        if form not in self._books:
            self._books[form] = PlannedBook(interpreted(draft_of(form)), METHODS, sky, self._find_geoid)
        book = self._books[form].with_pointings(pointings)
        observed = [replace(own, position=book.position) for own in self._observed if with_observed]
        return without_readings(assembled([*observed, book]).prepared())

    def __call__(self, sky: Sky, form: Form, pointings: Sequence[Planned], with_observed: bool) -> Prediction | None:
        """None if the pointings do not determine the method's unknowns."""
        try:
            return Prediction(self._solution(sky, form, pointings, with_observed)) if pointings else None
        except StarpairError:
            if form not in self._books:  # its header would refuse the night's book too
                raise
            return None

    def of_sets(self, sky: Sky, form: Form, pointings: Sequence[Planned]) -> Array:
        """The covariance of the azimuths that the sets would each give, in the order of time. In arcseconds squared."""
        solution = self._solution(sky, form, pointings, with_observed=False)
        return set_covariance(solution, azimuth_needed(solution, 0)) / ARCSEC**2


def _budgets(checked_clock: dict[str, MainAngle], unchecked_clock: dict[str, MainAngle]) -> dict[str, PredictedBudget]:
    return {
        name: {
            "interval_95_arcsec": figure["interval_95_arcsec"],
            "budget": figure["budget"],
            "unchecked_clock_95_arcsec": unchecked_clock[name]["interval_95_arcsec"],
        }
        for name, figure in checked_clock.items()
    }


def _position(result: ResultJson) -> dict[str, MainAngle]:
    return {name: result[name] for name in ("latitude", "longitude") if name in result}


def _directions(result: ResultJson) -> dict[str, MainAngle]:
    """The first mark's; or the reading of north, if the night gives no mark and no latitude."""
    if "marks" in result:
        mark = result["marks"][0]
        return {name: mark[name] for name in ("grid_bearing", "geodetic_azimuth", "azimuth") if name in mark}
    if "north_reading" in result and "latitude" not in result:
        return {"north_reading": result["north_reading"]}
    return {}
