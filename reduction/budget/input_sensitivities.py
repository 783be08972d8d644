"""The values that a book gives: each one's unit, and how a change in it moves the readings.

From this one table come a value's rounding in the budget (`rounding.py`), and its sentence in the read-back
(`results/readback_values.py`). The station's position and deflection move more than the readings:
see `station_errors.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from reduction.adjustment.linearised_equations import DISTANCE, HZ, ZENITH, Equations
from reduction.adjustment.observation_model import evaluate, tan_z_law
from reduction.adjustment.problem import Observations
from reduction.adjustment.solution import Solution
from reduction.books.readings import RowAir, each_array
from reduction.budget.a_priori import Source
from reduction.method_declaration import UnknownName
from spherics.refraction import horizon_dip_deg, standard_pressure_hpa
from spherics.units import ARCSEC, DAY_S, DEGREE, Array

Unit = Literal["arcsec", "arcsec/h", "deg", "s", "s/day", "m", "hPa", "°C", "%", "div", "turn"]


class Sensitivities:
    """What a solution's computed readings depend on. Each array has a value for each equation, in radians per unit."""

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.equations = solution.equations
        self.obs: Observations = solution.problem.obs

    def rows(self, values: Array) -> Array:
        return np.asarray(values[self.equations.row])

    def header(self, key: str) -> Array:
        """A key's number; zero in a book that gives none."""
        return self.solution.of_books([book.number(key) or 0.0 for book in self.solution.problem.written])

    def where(self, kind: int, values: Array | float) -> Array:
        return np.where(self.equations.kind == kind, values, 0.0)

    @cached_property
    def _unconstrained(self) -> Equations:
        """The model leaves out the partial by a constant that the book gives. Here it has them all."""
        if all(np.isnan(values).all() for values in self.obs.given.values()):
            return self.equations
        obs = replace(self.obs, given={name: np.full_like(own, np.nan) for name, own in self.obs.given.items()})
        everything = evaluate(self.solution.problem, self.solution.values, obs)
        return everything.take(self.solution.active[everything.row])

    def per_arcsec(self, name: UnknownName) -> Array:
        return self._unconstrained.partial(name) * ARCSEC

    @property
    def per_second(self) -> Array:
        return self.equations.partials["clock"]

    @property
    def per_second_of_correction(self) -> Array:
        """Where the correction is sought, the one that is given is only a start."""
        return self.per_second * (not self.solution.solved("clock"))

    @property
    def per_tilt(self) -> Array:
        return self.where(HZ, -ARCSEC / np.tan(self.equations.seen_zenith))

    @property
    def per_offset(self) -> Array:
        return self.where(HZ, -ARCSEC / np.sin(self.equations.seen_zenith))

    @cached_property
    def per_refraction(self) -> Array:
        """By the refraction itself, in radians. It is zero for a mark, and for a horizontal reading."""
        if (self.equations.kind == HZ).all():
            return np.zeros(len(self.equations.row))
        partial = self._unconstrained.partial("refraction") * self.rows(self.obs.celestial)
        return np.divide(partial, tan_z_law(self.equations.seen_zenith), out=np.zeros(len(partial)), where=partial != 0)

    @cached_property
    def air(self) -> RowAir:
        air: RowAir = each_array(self.rows, self.obs.air)
        return air

    @cached_property
    def refraction(self) -> Array:
        if not self.per_refraction.any():
            return self.per_refraction
        return np.where(self.per_refraction != 0, self.air.refraction(self.equations.seen_zenith), 0.0)

    @property
    def per_hpa(self) -> Array:
        return np.asarray(self.per_refraction * self.refraction / np.maximum(self.air.pressure_hpa, 1))

    def _per_traced(self, changed: RowAir) -> Array:
        if not self.per_refraction.any():
            return self.per_refraction
        return np.asarray(self.per_refraction * (changed.refraction(self.equations.seen_zenith) - self.refraction))

    @cached_property
    def per_kelvin(self) -> Array:
        """Refraction goes as P/T, but near the horizon the temperature counts for more, so that is traced."""
        return self._per_traced(replace(self.air, temperature_c=self.air.temperature_c + 1))

    @property
    def per_percent(self) -> Array:
        return self._per_traced(replace(self.air, humidity_percent=self.air.humidity_percent + 1))

    @property
    def dip(self) -> Array:
        """Of the sea horizon. A double altitude has none, and nor has a zenith distance."""
        dips_deg = self.solution.of_books(
            [horizon_dip_deg(book.number("eye-height") or 0) for book in self.solution.problem.written]
        )
        return self.where(ZENITH, dips_deg * DEGREE * (self.rows(self.obs.sense) == -1))


class Input(NamedTuple):
    """A header key or a column, by its name there."""

    title: str  # reads on from "The"
    unit: Unit
    source: Source  # of the budget, which its rounding goes into
    per_unit: Callable[[Sensitivities], Array]
    corrects: bool = False  # whether it is a correction, so that its absence would mean zero


def _constant(title: str, name: UnknownName, source: Source, unit: Unit = "arcsec") -> Input:
    return Input(title, unit, source, lambda per: per.per_arcsec(name), corrects=True)


def _per_rate(per: Sensitivities) -> Array:
    epoch_s = per.solution.of_books([book.epoch_s for book in per.solution.problem.books])
    return np.asarray(per.per_second_of_correction * (per.rows(per.obs.tt_s) - epoch_s) / DAY_S)


def _per_dut1(per: Sensitivities) -> Array:
    kinds = [book.clock for book in per.solution.problem.written]
    return per.per_second * per.solution.of_books([not clock.local and clock.kind != "ut1" for clock in kinds])


def _per_height(per: Sensitivities) -> Array:
    """It gives the pressure, where none is read."""
    problem = per.solution.problem
    hpa_per_m = standard_pressure_hpa(problem.position.height_m + 1) - standard_pressure_hpa(problem.position.height_m)
    return np.asarray(
        per.per_hpa * hpa_per_m * per.solution.of_books([not book.gives("pressure") for book in problem.written])
    )


def _per_eye_height(per: Sensitivities) -> Array:
    """The dip grows as its root, so the slope is taken over half a last digit each way."""
    slopes = []
    for book in per.solution.problem.written:
        height_m = book.number("eye-height") or 0.0
        step_m = book.steps.get("eye-height", 1.0)
        low_m = max(height_m - step_m / 2, 0)
        slopes.append((horizon_dip_deg(height_m + step_m / 2) - horizon_dip_deg(low_m)) * DEGREE / step_m)
    return per.where(ZENITH, per.solution.of_books(slopes) * (per.rows(per.obs.sense) == -1))


def _per_index_correction(per: Sensitivities) -> Array:
    """It is added to a distance or an altitude, and to no zenith distance."""
    sense = per.rows(per.obs.sense)
    return per.where(DISTANCE, ARCSEC) + per.where(ZENITH, np.where(sense < 0, sense * ARCSEC, 0.0))


def _per_zenith_point(per: Sensitivities) -> Array:
    return per.where(ZENITH, per.rows(per.obs.face * (per.obs.sense > 0) * per.obs.zenith_circle_read) * DEGREE)


def _per_known_azimuth(per: Sensitivities) -> Array:
    return np.asarray(per.equations.partial("mark") * per.rows(per.solution.problem.known_marks[per.obs.mark]) * DEGREE)


def _per_level_value(per: Sensitivities) -> Array:
    """It scales what the levels gave."""
    by_level = per.solution.of_books([book.has_cells("level-left") for book in per.solution.problem.written])
    of_tilts = per.per_tilt * per.rows(per.obs.tilt) / ARCSEC * by_level
    return np.asarray((of_tilts + per.where(ZENITH, per.rows(per.obs.level_up))) / per.header("level-value").clip(1e-9))


def _bubble_end(title: str, per_arcsec: Callable[[Sensitivities], Array]) -> Input:
    """The bubble lies midway between its ends."""
    return Input(title, "div", "level", lambda per: per_arcsec(per) * per.header("level-value") / 2)


def _per_turn(per: Sensitivities) -> Array:
    value = np.nan_to_num(per.obs.given["micrometer-value"], nan=per.solution.values["micrometer-value"][0])
    return per.where(ZENITH, per.rows(value * per.obs.face))


def _per_thread(kind: Callable[[Sensitivities], Array]) -> Callable[[Sensitivities], Array]:
    return lambda per: kind(per) * per.rows(per.obs.face)


def _per_raising(per: Sensitivities) -> Array:
    return per.where(ZENITH, ARCSEC)


GIVEN: dict[str, Input] = {
    "height": Input("height", "m", "refraction", _per_height),
    "pressure": Input("pressure", "hPa", "refraction", lambda per: per.per_hpa),
    "temperature": Input("temperature", "°C", "refraction", lambda per: per.per_kelvin),
    "humidity": Input("humidity", "%", "refraction", lambda per: per.per_percent),
    "eye-height": Input("eye's height", "m", "refraction", _per_eye_height),
    "refraction": _constant("further refraction at 45°", "refraction", "refraction"),
    "clock-correction": Input("clock correction", "s", "clock", lambda per: per.per_second_of_correction),
    "clock-check": Input("clock check", "s", "clock", lambda per: per.per_second_of_correction),
    "clock-rate": Input("clock's rate", "s/day", "clock", _per_rate),
    "stopwatch-start": Input("stopwatch's start", "s", "clock", lambda per: per.per_second),
    "personal-equation": Input("personal equation", "s", "clock", lambda per: per.per_second, corrects=True),
    "dut1": Input("difference UT1 - UTC", "s", "earth-orientation", _per_dut1),
    "collimation": _constant("collimation", "collimation", "collimation"),
    "flexure": _constant("flexure", "flexure", "trunnion"),
    "index-error": _constant("index error", "index-error", "index-error"),
    "index-correction": Input("index correction", "arcsec", "index-error", _per_index_correction, corrects=True),
    "zenith-point": Input("zenith point", "deg", "index-error", _per_zenith_point),
    "pillar-rotation": _constant("pillar's rotation", "pillar-rotation", "rounding", "arcsec/h"),
    "micrometer-value": _constant("micrometer's turn", "micrometer-value", "rounding"),
    "instrument-azimuth": _constant("instrument's azimuth", "zero", "rounding"),
    "known-azimuth": Input("known azimuth", "deg", "rounding", _per_known_azimuth),
    "mark-altitude": Input(
        "mark's altitude", "deg", "rounding", lambda per: per.equations.partial("mark-zenith") * DEGREE, corrects=True
    ),
    "threads": Input("threads' distance", "arcsec", "rounding", _per_thread(lambda per: per.per_offset)),
    "horizontal-threads": Input("threads' distance", "arcsec", "rounding", _per_thread(_per_raising)),
    "level-value": Input("level's division", "arcsec", "level", _per_level_value),
    "pivot-inequality": Input(
        "pivots' inequality", "arcsec", "level", lambda per: per.per_tilt * per.rows(per.obs.face), corrects=True
    ),
    "tilt": Input("tilt", "arcsec", "level", lambda per: per.per_tilt),
    "offset": Input("offset", "arcsec", "rounding", lambda per: per.per_offset),
    "micrometer": Input("micrometer", "turn", "rounding", _per_turn),
    **{
        f"level-{end}": _bubble_end("level", lambda per: per.per_tilt) for end in ("left", "right", "left-2", "right-2")
    },
    **{f"level-{end}": _bubble_end("altitude level", _per_raising) for end in ("front", "back")},
}

# The circles' readings, which the scatter and the instrument's errors mostly cover.
READINGS: dict[str, Input] = {
    **dict.fromkeys(("hz", "angle"), Input("horizontal circle", "deg", "rounding", lambda per: per.where(HZ, DEGREE))),
    **dict.fromkeys(
        ("zenith", "altitude", "double-altitude"),
        Input("vertical circle", "deg", "rounding", lambda per: per.where(ZENITH, per.rows(per.obs.sense) * DEGREE)),
    ),
    "distance": Input("distance", "deg", "rounding", lambda per: per.where(DISTANCE, DEGREE)),
}


def worded(amount: float, unit: Unit, signed: bool = False) -> str:
    """An amount with its unit, in the digits that it has."""
    if unit == "deg" and abs(amount) < 1:
        return worded(amount * 3600, "arcsec", signed)
    sign = "-" if amount < 0 else "+" if signed and amount else ""
    size = float(f"{abs(amount):.6g}")
    if unit in ("arcsec", "arcsec/h"):
        minutes, seconds = divmod(size, 60)
        text = f'{size:g}"' if not minutes else f"{minutes:.0f}'" + (f'{seconds:02g}"' if round(seconds, 3) else "")
        return f"{sign}{text} an hour" if unit == "arcsec/h" else f"{sign}{text}"
    after = {"deg": "°", "%": "%", "s/day": " s a day", "div": " division"}.get(unit, f" {unit}")
    return f"{sign}{size:g}{after}"
