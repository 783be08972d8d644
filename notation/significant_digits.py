"""A value with its interval, in no more digits than the interval supports (JCGM 100, 7.2.6).

The interval gets two significant figures, and the value is rounded to the same place.
"""

from __future__ import annotations

import math

from notation.angles import format_dms

_FINEST_ARCSEC_PLACES = 3  # the model itself is good to a milliarcsecond


def places_for(interval: float, most: int) -> int:
    """The decimals that show two figures of the interval; never fewer than none."""
    if interval <= 0:
        return most
    return min(max(1 - math.floor(math.log10(float(f"{interval:.2g}"))), 0), most)


def format_interval(arcsec: float) -> str:
    """4.6", 29", 3.5', 21' or 2.4°."""
    if arcsec < 99.5:
        return f'{arcsec:.{places_for(arcsec, _FINEST_ARCSEC_PLACES)}f}"'
    if arcsec < 99.5 * 60:
        return f"{arcsec / 60:.{places_for(arcsec / 60, 1)}f}'"
    return f"{arcsec / 3600:.{places_for(arcsec / 3600, 1)}f}°"


def format_angle(degrees: float, interval_arcsec: float, *, circle: bool = False) -> str:
    """77°42'00.4" to go with ±4.6", and 77°42.0' to go with ±3.5'."""
    if interval_arcsec < 99.5:
        return format_dms(degrees, places_for(interval_arcsec, _FINEST_ARCSEC_PLACES), circle=circle)
    in_minutes = interval_arcsec < 99.5 * 60
    per_degree = 60 if in_minutes else 1
    places = places_for(interval_arcsec / 3600 * per_degree, 1)
    rounded = round(degrees * per_degree, places) + 0.0
    if circle:
        rounded %= 360 * per_degree
    if not in_minutes:
        return f"{rounded:.{places}f}°"
    whole, minutes = divmod(abs(rounded), 60)
    return f"{'-' if rounded < 0 else ''}{whole:.0f}°{minutes:0{2 + 2 * places}.{places}f}'"


def format_seconds(seconds: float) -> str:
    """An interval of time: 0.059 s, 2.0 s."""
    return f"{seconds:.{places_for(seconds, 4)}f} s"


def format_signed(value: float, interval: float, most: int) -> str:
    places = places_for(interval, most)
    return f"{round(value, places) + 0.0:+.{places}f}"


def format_duration(seconds: float) -> str:
    """Roughly, as one would say it: 9 minutes, 7 days."""
    for unit, length_s, from_s in (("day", 86400, 129600), ("hour", 3600, 5400), ("minute", 60, 0)):
        if seconds >= from_s:
            count = max(round(seconds / length_s), 1)
            return f"{count} {unit}" if count == 1 else f"{count} {unit}s"
    raise ValueError(seconds)


def format_distance(metres: float) -> str:
    """To two figures: 31 m, 1.9 km."""
    rounded = float(f"{metres:.2g}")
    return f"{rounded / 1000:g} km" if rounded >= 1000 else f"{max(rounded, 0.001):g} m"


def source_words(source: str) -> str:
    """A source of the budget, as it is named within a sentence."""
    return "Earth's orientation" if source == "earth-orientation" else source.replace("-", " ")
