"""Quantities that people write in several units. Each is returned in the first of its units."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from notation.angles import bounded, parse_angle, tidy
from notation.errors import StarpairError, listed, quoted

HPA_PER_MMHG = 1.333224
_TERM = re.compile(r"\s*((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,2})?)\s*([^\d.+-]*)(\.\d+$|\.$)?", re.ASCII)


def _spelling(unit: str) -> str:
    return re.sub(r"\s+", "", tidy(unit).replace("℃", "°c").replace("℉", "°f"))


@dataclass(frozen=True)
class Quantity:
    unit: str  # as messages name it
    sizes: Mapping[str, float]  # the spellings of each unit, and how many of the first it holds
    zeros: Mapping[str, float] = field(default_factory=dict)  # where a unit's scale starts elsewhere
    sexagesimal: bool = False  # whether it may come in several terms, as in -5m 24.3s

    def _look_up(self, table: Mapping[str, float], unit: str) -> float | None:
        return next((value for words, value in table.items() if unit in words.split()), None)

    def knows(self, unit: str) -> bool:
        return self._look_up(self.sizes, _spelling(unit)) is not None

    def parse(self, text: str) -> float:
        body = tidy(text)
        sign = -1 if body[:1] == "-" else 1
        body = body[1:] if body[:1] in ("+", "-") else body
        terms: list[tuple[float, float, str]] = []
        at = 0
        while at < len(body) and (match := _TERM.match(body, at)):
            unit = _spelling(match[2])
            # A last term with no unit, as in 5m 24, is a sixtieth of the one before.
            size = self._look_up(self.sizes, unit) if unit else terms[-1][1] / 60 if terms else 1.0
            fraction = match[3] if match[3] and match[3] != "." else ""
            if size is None or (fraction and not match[1].isdigit()) or (not unit and match.end() < len(body)):
                break
            terms.append((float(match[1] + fraction), size, unit))
            at = match.end()
        steps = [
            (a % 1 == 0 and b <= 60 and round(big / small) in (60, 3600))
            for (a, big, _), (b, small, _) in itertools.pairwise(terms)
        ]
        if not terms or at < len(body) or not all(steps) or (steps and not self.sexagesimal):
            others = listed(words.split()[0] for words in list(self.sizes)[1:])
            also = f" Or give one of these units after it: {others}." * bool(others)
            raise StarpairError(f"{quoted(text)} is not a number.", cure=f"Write it like 12.5 (in {self.unit}).{also}")
        return sum((sign * number - (self._look_up(self.zeros, unit) or 0)) * size for number, size, unit in terms)

    def within(self, low: float, high: float, text: str) -> float:
        return bounded(self.parse(text), low, high, self.unit)


class _SmallAngle(Quantity):
    def parse(self, text: str) -> float:
        if re.fullmatch(r"[-+]?\s*\d+([ :]+[\d.]+){2}", tidy(text)):
            return 3600 * parse_angle(text)
        return super().parse(text)


class _Duration(Quantity):
    def parse(self, text: str) -> float:
        if match := re.fullmatch(r"([-+]\s*\d+):(\d+):([\d.]+)", tidy(text)):
            text = "{}h {}m {}s".format(*match.groups())
        return super().parse(text)


class _Length(Quantity):
    def parse(self, text: str) -> float:
        if re.search(r"\d,\d{3}\s*f", text.lower()):
            raise StarpairError(
                f"The comma in {quoted(text)} could mark thousands or decimals.", cure="Write it without one."
            )
        return super().parse(text)


_FAHRENHEIT = "f °f degf fahrenheit"
_KELVIN = "k kelvin"
PRESSURE = Quantity(
    "hPa", {"hpa mbar mb": 1, "mmhg mm torr": HPA_PER_MMHG, "inhg in inches": 25.4 * HPA_PER_MMHG, "kpa": 10}
)
TEMPERATURE = Quantity(
    "°C",
    {"°c c degc celsius": 1, _FAHRENHEIT: 5 / 9, _KELVIN: 1, "°ré ré °re réaumur reaumur": 1.25},
    {_FAHRENHEIT: 32, _KELVIN: 273.15},
)
HUMIDITY = Quantity("per cent", {"% percent": 1})
LENGTH = _Length("metres", {"m metres meters": 1, "ft feet": 0.3048})
SMALL_ANGLE = _SmallAngle(
    "arcseconds", {'" arcsec as arcseconds': 1, "' arcmin arcminutes": 60, "° deg": 3600}, sexagesimal=True
)
DURATION = _Duration("seconds", {"s sec seconds": 1, "m min minutes": 60, "h hours": 3600}, sexagesimal=True)
RATE = Quantity("seconds a day", {"s/d s/day s secondsaday": 1})
DIVISIONS = Quantity("divisions", {"divisions div": 1})
TURNS = Quantity("turns", {"turns rev r": 1})

_SMALL = (
    "tilt offset collimation flexure index-error index-correction refraction instrument-azimuth level-value "
    "pivot-inequality xi eta sigma-pointing sigma-circle sigma-tilt sigma-star micrometer-value "
    "sigma-deflection sigma-level"
)
# What each key or column of a field book measures, so that its name may carry the unit in brackets.
MEASURES: dict[str, Quantity] = {
    "pressure": PRESSURE, "temperature": TEMPERATURE, "humidity": HUMIDITY, "height": LENGTH, "eye-height": LENGTH,
    "clock-rate": RATE, "micrometer": TURNS, **dict.fromkeys(_SMALL.split(), SMALL_ANGLE),
    **dict.fromkeys(("clock-correction", "dut1", "sigma-time", "sigma-clock", "personal-equation"), DURATION),
    **{f"level-{end}": DIVISIONS for end in ("left", "right", "left-2", "right-2", "front", "back")},
}  # fmt: skip
