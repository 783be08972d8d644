"""What a header says twice, or what a table or a geoid says too, is compared."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from catalogs.geoid import LARGEST_DEFLECTION_ARCSEC
from notation.errors import Fault, StarpairError, note
from notation.significant_digits import format_distance, format_duration
from reduction.books.book import Book
from reduction.books.station_position import ROUGH_DEG, WrittenPlace, deflection_arcsec
from spherics.units import DAY_S, METRES_PER_ARCSEC

_GEOID_DISAGREES = 4.0  # standard errors. A geoid's errors have longer tails than the normal law's
_BY_A_HILL_ARCSEC = 6.0  # which one hill beside the station can do, and no geoid knows
_SAME_PLACE_M = 10.0  # a hand-held receiver's error, which moves no azimuth by more than 0.5"
_ANOTHER_PLACE_M = 300.0
_LARGEST_DEFLECTION_M = LARGEST_DEFLECTION_ARCSEC * METRES_PER_ARCSEC
_BROADCAST_DUT1_S = 0.1  # time signals give it to this


class _Component(NamedTuple):
    """Of the deflection."""

    key: str
    letter: str
    coordinate: str
    way: str


_COMPONENTS = (_Component("xi", "ξ", "latitude", "north"), _Component("eta", "η", "longitude", "east"))


def header_checks(books: list[Book], keep_all: bool) -> list[Fault]:
    """The books of one station share their position and their sky."""
    return [*_positions(books[0], keep_all), *_dut1(books), *_deflection(books[0]), *_clock_checks(books)]


def _positions(book: Book, keep_all: bool) -> Iterator[Fault]:
    """Grid coordinates that name another place than the latitude and longitude beside them leave no result."""
    position = book.position
    used, *others = position.written
    for other in others:
        apart_m = math.hypot(*deflection_arcsec(other.degrees, used.degrees)) * METRES_PER_ARCSEC
        if apart_m <= _allowed_m(book, used, other):
            continue
        statement = (
            f"The station is given twice, {format_distance(apart_m)} apart: by {used.name}, and by {other.name}."
        )
        if "easting" in (used.key, other.key) and apart_m > _ANOTHER_PLACE_M and other.geodetic:
            cure = "Check both, and that easting and northing are not swapped. Or keep only one."
            if not keep_all:
                raise StarpairError(note("two-positions", statement, cure))
        elif other.geodetic or apart_m > _LARGEST_DEFLECTION_M:
            cure = "Check both, or keep only one."
        else:
            cure = "If the second is astronomic, add '# coordinates: astronomic'. If it is rough, remove it."
        yield note("two-positions", f"{statement} The first was used.", cure)


def _allowed_m(book: Book, used: WrittenPlace, other: WrittenPlace) -> float:
    position = book.position
    if not other.geodetic and {"latitude", "longitude"} <= book.solved:
        return ROUGH_DEG * 3600 * METRES_PER_ARCSEC  # it is only a start
    allowed_m = _SAME_PLACE_M + sum(math.hypot(*place.step_arcsec) for place in (used, other)) * METRES_PER_ARCSEC
    if "easting" in (used.key, other.key):
        allowed_m += 3 * position.datum_shift_sigma_m
    if not other.geodetic and book.written.header.get("coordinates") == "astronomic":
        allowed_m += _LARGEST_DEFLECTION_M
    return allowed_m


def allowed_from_geoid_arcsec(sigma_arcsec: float) -> float:
    """How far a true deflection may lie from a geoid's."""
    return min(max(_GEOID_DISAGREES * sigma_arcsec, _BY_A_HILL_ARCSEC), LARGEST_DEFLECTION_ARCSEC)


def _dut1(books: list[Book]) -> Iterator[Fault]:
    book = books[0]
    tt_s = np.concatenate([own.readings.tt_s[own.readings.celestial] for own in books])
    if "dut1" not in book.written.header or "dut1" in book.idle_keys or not len(tt_s):
        return
    tabled = book.keeper.sky.orientation.tabled_dut1(float(tt_s.min()))
    given_s = book.written.header["dut1"]
    if tabled is None:
        return
    tabled_s, sigma_s = tabled
    if abs(given_s - tabled_s) > _BROADCAST_DUT1_S + 3 * sigma_s:
        statement = (
            f"UT1 - UTC is given as {given_s:+.3f} s, but the IERS has {tabled_s:+.3f} s for this date. "
            f'The given value was used; the difference turns the sky by {15 * abs(given_s - tabled_s):.1f}".'
        )
        yield note("dut1", statement, "Check its sign, or leave it out.", key="dut1")


def _deflection(book: Book) -> Iterator[Fault]:
    position = book.position
    if position.deflection_from not in ("given", "positions") or not (position.deflection_arcsec and position.model):
        return
    model = position.model
    figures = zip(
        position.deflection_arcsec, position.deflection_sigma_arcsec, model.arcsec, model.sigma_arcsec, strict=True
    )
    for component, (given, sigma, modelled, model_sigma) in zip(_COMPONENTS, figures, strict=True):
        disagrees = abs(given - modelled) > allowed_from_geoid_arcsec(math.hypot(model_sigma, sigma))
        if disagrees and component.coordinate not in book.solved:
            statement = (
                f'{component.letter} was taken as {given:+.1f}", but the geoid {model.model} gives {modelled:+.1f}".'
            )
            cure = f"Check it: it is positive with the zenith to the {component.way}."
            yield note("deflection", statement, cure, key=component.key)


def _clock_checks(books: list[Book]) -> Iterator[Fault]:
    for book in books:
        header = book.written.header
        tt_s = book.readings.tt_s[book.readings.celestial]
        if "clock-check" not in header or "clock-check" in book.idle_keys or "clock" in book.solved or not len(tt_s):
            continue
        if (age_s := float(book.check_age_s(tt_s).min())) > DAY_S:
            statement = f"The nearest check of the clock is {format_duration(age_s)} from the observations."
            cure = "Check its date, and the clock on the day itself."
            yield note("old-check", statement, cure, key="clock-check", file=book.written.name)
