"""The difference of longitude between two stations (Herr and Tinter §232).

It is the difference of their local times at one moment: L = (u₂ - u₁) + (x₂ - x₁), where u is a clock's reading and x
its correction to local time.
"""

from __future__ import annotations

import datetime as dt
import itertools
import math
from typing import NamedTuple

from notation.errors import StarpairError
from notation.formats.common import BudgetEntry
from notation.formats.result import ClockCorrection, DifferenceJson, ResultJson
from spherics.units import SECONDS_PER_DEGREE, wrap


class _Found(NamedTuple):
    seconds: float
    sigma_arcsec: float | None
    total_sigma_arcsec: float | None
    interval_arcsec: float | None


def _total(budget: list[BudgetEntry] | None) -> float | None:
    """Taken from the budget, which a stored result may have without its sum."""
    return math.hypot(*(own.get("sigma_arcsec", own.get("sigma_s", 0.0)) for own in budget)) if budget else None


def _combined(one: float | None, other: float | None, arcsec_in_unit: float = 1.0) -> float | None:
    """The error of a difference, if both its parts' are known."""
    return None if one is None or other is None else arcsec_in_unit * math.hypot(one, other)


def difference(
    first: ResultJson, second: ResultJson, comparison_s: float | None, rate_s_per_day: float | None
) -> DifferenceJson:
    """The second station's longitude less the first's."""
    warnings = []
    if first.get("pole") != second.get("pole"):
        warnings.append('The two results refer to different poles, which may cost 0.5" times tan(latitude).')
    if "longitude" in first and "longitude" in second and comparison_s is None and rate_s_per_day is None:
        start = first["longitude"]
        end = second["longitude"]
        found = _Found(
            (end["deg"] - start["deg"]) * SECONDS_PER_DEGREE,
            _combined(start.get("sigma_arcsec"), end.get("sigma_arcsec")),
            _combined(_total(start.get("budget")), _total(end.get("budget"))),
            _combined(start.get("interval_95_arcsec"), end.get("interval_95_arcsec")),  # an earlier release has none
        )
    else:
        found = _from_clocks(first, second, comparison_s, rate_s_per_day, warnings)
    seconds = wrap(found.seconds, 86400)
    return {
        "format": "starpair-longitude-difference/1",
        "from": first.get("station", "first"),
        "to": second.get("station", "second"),
        "difference": {
            "deg": seconds / SECONDS_PER_DEGREE,
            "sigma_arcsec": found.sigma_arcsec,
            "total_sigma_arcsec": found.total_sigma_arcsec,
            "interval_95_arcsec": found.interval_arcsec,
        },
        "difference_s": seconds,
        "warnings": warnings,
    }


def _days_between(start: ClockCorrection, end: ClockCorrection) -> float:
    def moment(night: ClockCorrection) -> dt.datetime:
        return dt.datetime.fromisoformat(night["utc"].replace(":60.", ":59."))  # it knows no leap second

    return (moment(end) - moment(start)) / dt.timedelta(days=1)


def _from_clocks(
    first: ResultJson, second: ResultJson, comparison_s: float | None, rate_s_per_day: float | None, warnings: list[str]
) -> _Found:
    """`comparison_s` is u₂ - u₁. A carried clock's x₁ is brought forward by its rate."""
    clocks = {result["assumed"]["clock"] for result in (first, second)}
    pairs = list(itertools.product(first.get("clock_corrections", ()), second.get("clock_corrections", ())))
    if not pairs or clocks not in ({"sidereal"}, {"local-mean"}):
        raise StarpairError(
            "A difference of longitude needs two longitudes (with no --comparison or --rate), or two clock "
            "corrections on the same kind of local clock, sidereal or local-mean."
        )
    start, end = min(pairs, key=lambda pair: abs(_days_between(*pair)))
    days = _days_between(start, end)
    if len(pairs) > 1:
        warnings.append(f"The two nights nearest in time were used: {start['date']} and {end['date']}.")
    if comparison_s is None:
        warnings.append("One clock was taken to have served both stations. For two, give --comparison.")
    if rate_s_per_day is None and abs(days) > 1 / 24:
        warnings.append(
            f"The corrections are {abs(days):.2f} days apart, and the clock's rate was taken as zero: "
            f'each second a day moves the result by {15 * abs(days):.1f}". Give --rate.'
        )
    return _Found(
        (comparison_s or 0) + end["s"] - start["s"] - (rate_s_per_day or 0) * days,
        _combined(start.get("sigma_s"), end.get("sigma_s"), arcsec_in_unit=15),
        _combined(_total(start.get("budget")), _total(end.get("budget")), arcsec_in_unit=15),
        _combined(start.get("interval_95_s"), end.get("interval_95_s"), arcsec_in_unit=15),
    )
