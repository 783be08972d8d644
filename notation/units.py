"""Quantities that people write in several units. Each is returned in the first of its units."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from notation.angles import bounded, narrow, parse_angle, tidy
from notation.errors import StarpairError, listed, quoted

HPA_PER_MMHG = 1.333224
METRES_PER_FOOT = 0.3048
_TERM = re.compile(r"\s*((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,2})?)\s*([^\d.+-]*)(\.\d+$|\.$)?", re.ASCII)


def _spelling(unit: str) -> str:
    return re.sub(r"\s+", "", tidy(unit).replace("℃", "°c").replace("℉", "°f"))


class _Term(NamedTuple):
    number: float
    size: float  # of its unit
    zero: float


def _runs_on(larger: _Term, smaller: _Term) -> bool:
    """Whether they follow each other as hours, minutes and seconds do."""
    return larger.number % 1 == 0 and smaller.number <= 60 and round(larger.size / smaller.size) in (60, 3600)


@dataclass(frozen=True)
class UnitTable:
    unit: str  # as messages name it
    sizes: Mapping[str, float]  # the spellings of each unit, and how many of the first it holds
    zeros: Mapping[str, float] = field(default_factory=dict)  # where a unit's scale starts elsewhere
    sexagesimal: bool = False  # whether it may come in several terms, as in -5m 24.3s

    def _look_up(self, table: Mapping[str, float], unit: str) -> float | None:
        return next((value for words, value in table.items() if unit in words.lower().split()), None)

    def knows(self, unit: str) -> bool:
        return self._look_up(self.sizes, _spelling(unit)) is not None

    def _terms(self, body: str) -> list[_Term]:
        """Each number with its unit; none if anything else is in the text."""
        terms: list[_Term] = []
        at = 0
        while at < len(body):
            if not (match := _TERM.match(body, at)):
                return []
            at = match.end()
            digits, written_unit, after_unit = match.groups("")
            fraction = after_unit.removesuffix(".")  # as in 24s.3
            unit = _spelling(written_unit)
            if unit:
                size = self._look_up(self.sizes, unit)
            elif at < len(body):
                return []
            else:  # a last term with no unit, as in 5m 24, is a sixtieth of the one before
                size = terms[-1].size / 60 if terms else 1.0
            if size is None or (fraction and not digits.isdigit()):
                return []
            terms.append(_Term(float(digits + fraction), size, self._look_up(self.zeros, unit) or 0))
        return terms

    def parse(self, text: str) -> float:
        body = tidy(text)
        sign = -1 if body.startswith("-") else 1
        terms = self._terms(body[1:] if body.startswith(("+", "-")) else body)
        if not terms or not all(self.sexagesimal and _runs_on(*pair) for pair in itertools.pairwise(terms)):
            cure = f"Write it like 12.5 (in {self.unit})."
            if others := [words.split()[0] for words in list(self.sizes)[1:]]:
                cure += f" Or give one of these units after it: {listed(others)}."
            raise StarpairError(f"{quoted(text)} is not a number.", cure=cure)
        return sum((sign * term.number - term.zero) * term.size for term in terms)

    def within(self, low: float, high: float, text: str) -> float:
        """A bare number that is out of range is told the units in which it would not be."""
        value = self.parse(text)
        try:
            return bounded(value, low, high, self.unit)
        except StarpairError as error:
            if self.sexagesimal or not tidy(text)[-1].isdigit():
                raise
            others = [f"{text.strip()} {words.split()[0]}" for words in list(self.sizes)[1:]]
            fitting = [quoted(other) for other in others if low <= self.parse(other) <= high]
            if not fitting:
                raise
            (fault,) = error.faults
            cure = f"If it is in another unit, write {listed(fitting, last_joint='or')}. {fault.cure}"
            raise StarpairError(fault.statement, cure=cure) from None


class _SmallAngle(UnitTable):
    def parse(self, text: str) -> float:
        if re.fullmatch(r"[-+]?\s*\d+([ :]+[\d.]+){2}", tidy(text)):
            return 3600 * parse_angle(text)
        return super().parse(text)


class _Duration(UnitTable):
    def parse(self, text: str) -> float:
        if match := re.fullmatch(r"([-+]\s*\d+):(\d+):([\d.]+)", tidy(text)):
            text = "{}h {}m {}s".format(*match.groups())
        return super().parse(text)


def refuse_thousands(text: str, most_before: int = 3) -> None:
    """If a comma that is followed by three digits, and follows so many at most, could mark thousands."""
    if re.match(rf"\s*[-+−]?\s*[1-9]\d{{0,{most_before - 1}}},\d{{3}}(?!\d)", narrow(text)):
        statement = f"The comma in {quoted(text)} could mark thousands or decimals."
        raise StarpairError(statement, cure="Write it with no comma, or with a decimal point.")


class _Length(UnitTable):
    def parse(self, text: str) -> float:
        """No height has over 9,000 m, so only then is a comma sure to be a decimal one."""
        refuse_thousands(text, most_before=3 if "f" in text.lower() else 1)
        return super().parse(text)


_FAHRENHEIT = "F °f degf fahrenheit"
_KELVIN = "K kelvin"
PRESSURE = UnitTable(
    "hPa", {"hpa mbar mb": 1, "mmHg mm torr": HPA_PER_MMHG, "inHg in inches": 25.4 * HPA_PER_MMHG, "kPa": 10}
)
TEMPERATURE = UnitTable(
    "°C",
    {"°c c degc celsius": 1, _FAHRENHEIT: 5 / 9, _KELVIN: 1, "°ré ré °re réaumur reaumur": 1.25},
    {_FAHRENHEIT: 32, _KELVIN: 273.15},
)
HUMIDITY = UnitTable("per cent", {"% percent": 1})
LENGTH = _Length("metres", {"m metres meters": 1, "ft feet": METRES_PER_FOOT})
DISTANCE = UnitTable("metres", {"m metres meters": 1, "km": 1000, "ft feet": METRES_PER_FOOT})
SMALL_LENGTH = UnitTable("millimetres", {"mm millimetres millimeters": 1, "cm": 10, "m": 1000})
SMALL_ANGLE = _SmallAngle(
    "arcseconds",
    {
        '" arcsec as arcseconds': 1,
        "' arcmin arcminutes": 60,
        "° deg": 3600,
        "gon grad g": 3240,
        "mgon": 3.24,
        "cc": 0.324,
    },
    sexagesimal=True,
)
DURATION = _Duration("seconds", {"s sec seconds": 1, "m min minutes": 60, "h hours": 3600}, sexagesimal=True)
RATE = UnitTable("seconds a day", {"s/d s/day s secondsaday": 1})
DIVISIONS = UnitTable("divisions", {"divisions div": 1})
TURNS = UnitTable("turns", {"turns rev r": 1})

_SMALL = (
    "tilt offset collimation flexure index-error index-correction refraction instrument-azimuth level-value "
    "pivot-inequality xi eta sigma-pointing sigma-circle sigma-tilt sigma-star micrometer-value "
    "sigma-deflection sigma-level tolerance"
)
# What each key or column of a field book measures, so that its name may carry the unit in brackets.
MEASURES: dict[str, UnitTable] = {
    "pressure": PRESSURE, "temperature": TEMPERATURE, "humidity": HUMIDITY, "height": LENGTH, "eye-height": LENGTH,
    "sigma-centring": SMALL_LENGTH, "sigma-position": LENGTH,
    "clock-rate": RATE, "micrometer": TURNS, **dict.fromkeys(_SMALL.split(), SMALL_ANGLE),
    **dict.fromkeys(("clock-correction", "dut1", "sigma-time", "sigma-clock", "personal-equation"), DURATION),
    **{f"level-{end}": DIVISIONS for end in ("left", "right", "left-2", "right-2", "front", "back")},
}  # fmt: skip
