"""Values that are implausible as they were read, and plausible in the other usual unit.

Only a bare number is doubted, so to write its unit settles it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catalogs.sky import Sky
from catalogs.topocentric import Station
from notation.angles import parse_number, tidy
from notation.units import HPA_PER_MMHG, MEASURES, METRES_PER_FOOT
from reduction.books.readings import Readings
from reduction.reading.bracketed_units import BARE_NUMBER
from reduction.reading.parsed_book import Written
from spherics.refraction import standard_pressure_hpa
from spherics.triangle import horizontal
from spherics.units import DEGREE

_HIGHEST_TOWN_M = 5100.0
_HIGHEST_BRIDGE_M = 60.0  # of a ship, above the sea
_FINEST_SEXTANT_ARCSEC = 6.0  # a tenth of a minute
_SEXTANTS_CIRCLE_ARCSEC = 10.0  # the error of a reading, from which an instrument is one
_SMALL_ANGLES = ("tilt", "offset", "collimation", "flexure", "index-error")
_SAMPLE = 500  # rows


class _Figure(NamedTuple):
    value: float
    text: str
    line: int | None


class _Doubt(NamedTuple):
    name: str
    figure: _Figure
    why: str  # reads on from "which"
    unit: str  # as a person says it
    spelling: str  # of the value in that unit


def _bare(book: Written, name: str) -> list[_Figure]:
    """A key's or a column's figures that have no unit, the largest first."""
    written = [(text, line) for key, text, line in book.draft.header if key == name]
    if name in book.draft.columns:
        written += [(row.cells[name], row.line) for row in book.rows[:_SAMPLE] if name in row.cells]
    figures = [_Figure(parse_number(text), text, line) for text, line in written if BARE_NUMBER.fullmatch(tidy(text))]
    return sorted(figures, key=lambda figure: -abs(figure.value))


def _warmest_c(sky: Sky, station: Station, tt_s: float) -> float:
    """An envelope of heat waves, by our own judgement: less with a low Sun at noon, with height, and by night."""
    sun = sky.rough_sun(tt_s, station.lon)
    noon_zenith_deg = abs(station.lat - float(sun.dec)) / DEGREE
    by_night = 6.0 if horizontal(*sun, station.lat).zenith > np.pi / 2 else 0.0
    return max(50 - 0.3 * noon_zenith_deg - 5 * station.height_m / 1000 - by_night, 35.0)


def _doubts(book: Written, rows: Readings, sky: Sky, station: Station) -> Iterator[_Doubt]:
    for figure in _bare(book, "temperature")[:1]:
        if figure.value > _warmest_c(sky, station, float(rows.tt_s[0])):
            yield _Doubt("temperature", figure, "is too hot for this place and time", "°F", f"{figure.text} F")
    for figure in _bare(book, "humidity")[:1]:
        if 0 < figure.value <= 1:
            yield _Doubt("humidity", figure, "is drier than a desert", "parts of one", f"{100 * figure.value:g}")
    for name, most_m, why in (
        ("height", _HIGHEST_TOWN_M, "is higher than any town"),
        ("eye-height", _HIGHEST_BRIDGE_M, "is higher than a ship's bridge"),
    ):
        for figure in _bare(book, name):
            if figure.value * METRES_PER_FOOT <= most_m < figure.value:
                yield _Doubt(name, figure, why, "feet", f"{figure.text} ft")
    yield from _small_angles(book)
    if rows.budget.circle_arcsec[0] >= _SEXTANTS_CIRCLE_ARCSEC:
        for name in ("index-error", "index-correction"):
            for figure in _bare(book, name):
                if 0 < abs(figure.value) < _FINEST_SEXTANT_ARCSEC:
                    yield _Doubt(name, figure, "is finer than a sextant reads", "minutes of arc", f"{figure.text}'")


def _small_angles(book: Written) -> Iterator[_Doubt]:
    """A total station shows them in the unit of its circles."""
    circles = book.header.get("angles") or book.draft.units.get("hz") or "dms"
    for name in _SMALL_ANGLES:
        step_arcsec = book.steps.get(name) or book.column_steps.get(name, math.inf)
        for figure in _bare(book, name)[:1]:
            if 0 < abs(figure.value) < 0.1 and step_arcsec < 0.005:
                why = "is finer than any instrument reads"
                if circles.startswith("g"):
                    yield _Doubt(name, figure, why, "gon", f"{figure.text} gon")
                elif circles.startswith("mil"):
                    yield _Doubt(name, figure, why, "mils", f'{figure.value * 3600 * 360 / 6400:.1f}"')
                else:
                    yield _Doubt(name, figure, why, "degrees", f"{figure.text}°")


def warn_of_units(book: Written, rows: Readings, sky: Sky, station: Station) -> None:
    for name, figure, why, unit, spelling in _doubts(book, rows, sky, station):
        statement = f"{figure.text} was read as {MEASURES[name].unit}, which {why}. It may be in {unit}."
        cure = f"If so, write it like {spelling}. If not, write its unit after it."
        book.draft.warn(statement, figure.line, name, cure=cure, kind="unit")
    _warn_of_pressure(book, rows)


def _warn_of_pressure(book: Written, rows: Readings) -> None:
    """Weather keeps the pressure within about 5% of the standard one; high and warm places exceed that a little."""
    height_m = rows.air.height_m
    usual = standard_pressure_hpa(height_m)
    pressure = float(rows.air.pressure_hpa[np.abs(rows.air.pressure_hpa - usual).argmax()])

    def fits(hpa: float, at_m: float = height_m) -> bool:
        return bool(0.925 < hpa / standard_pressure_hpa(at_m) < 1.042 + 6e-6 * at_m)

    if fits(pressure) or not pressure:
        return
    if "height" not in book.header and not fits(pressure * HPA_PER_MMHG):
        cause = "No height is given. Add '# height: METRES'."
    elif fits(pressure * HPA_PER_MMHG):
        cause = f"Is it in mmHg? Then write '{pressure:g} mmHg'. If not, check the height."
    elif 960 < pressure < 1060 and pressure > usual:
        cause = f"Is it a forecast's, for sea level? At the station that is {pressure * usual / 1013.25:.0f} hPa."
    else:
        cause = "Check it, its unit and the height."
    if _bare(book, "height") and fits(pressure, at_m=height_m * METRES_PER_FOOT):
        cause += f" If the height is in feet, write '{height_m:g} ft'."
    message = f"A pressure of {pressure:g} hPa does not fit a height of {height_m:g} m, where {usual:.0f} is usual."
    book.draft.warn(message, book.line_of("pressure"), cure=cause, kind="pressure")
