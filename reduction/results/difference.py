"""The difference of longitude between two stations (Herr and Tinter §232).

It is the difference of their local times at one moment: L = (u₂ - u₁) + (x₂ - x₁), where u is a clock's reading and x
its correction to local time.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Mapping
from typing import Any

from notation.errors import StarpairError
from spherics.units import wrap

Result = Mapping[str, Any]


def _combined(*sigmas: float | None) -> float | None:
    known = [sigma for sigma in sigmas if sigma is not None]
    return math.hypot(*known) if len(known) == len(sigmas) else None


def difference(
    first: Result, second: Result, comparison_s: float | None, rate_s_per_day: float | None
) -> dict[str, Any]:
    """The second station's longitude less the first's."""
    warnings = []
    if first.get("pole") != second.get("pole"):
        warnings.append('The two results refer to different poles, which may cost 0.5" times tan(latitude).')
    if "longitude" in first and "longitude" in second and comparison_s is None and rate_s_per_day is None:
        seconds = (second["longitude"]["deg"] - first["longitude"]["deg"]) * 240
        sigma, interval = (
            _combined(first["longitude"].get(key), second["longitude"].get(key))
            for key in ("sigma_arcsec", "interval_95_arcsec")
        )
    else:
        seconds, sigma, interval = _from_clocks(first, second, comparison_s, rate_s_per_day, warnings)
    seconds = wrap(seconds, 86400)
    return {
        "format": "starpair-longitude-difference/1",
        "from": first.get("station", "first"),
        "to": second.get("station", "second"),
        "difference": {"deg": seconds / 240, "sigma_arcsec": sigma, "interval_95_arcsec": interval},
        "difference_s": seconds,
        "warnings": warnings,
    }


def _from_clocks(
    first: Result, second: Result, comparison_s: float | None, rate_s_per_day: float | None, warnings: list[str]
) -> tuple[float, float | None, float | None]:
    """The difference in seconds, and its standard error and whole interval in arcseconds."""
    clocks = {result["assumed"]["clock"] for result in (first, second)}
    if not (first.get("clock_corrections") and second.get("clock_corrections")) or clocks not in (
        {"sidereal"},
        {"local-mean"},
    ):
        raise StarpairError(
            "A difference of longitude needs two longitudes (with no --comparison or --rate), or two clock "
            "corrections on the same kind of local clock, sidereal or local-mean."
        )

    def days(a: Result, b: Result) -> float:
        start, end = (dt.datetime.fromisoformat(night["utc"].replace(":60.", ":59.")) for night in (a, b))
        return (end - start) / dt.timedelta(days=1)

    a, b = min(
        ((a, b) for a in first["clock_corrections"] for b in second["clock_corrections"]), key=lambda p: abs(days(*p))
    )
    if len(first["clock_corrections"]) + len(second["clock_corrections"]) > 2:
        warnings.append(f"The two nights nearest in time were used: {a['date']} and {b['date']}.")
    if comparison_s is None:
        warnings.append("One clock was taken to have served both stations. For two, give --comparison.")
    if rate_s_per_day is None and abs(days(a, b)) > 1 / 24:
        warnings.append(
            f"The corrections are {abs(days(a, b)):.2f} days apart, and the clock's rate was taken as zero: "
            f'each second a day moves the result by {15 * abs(days(a, b)):.1f}". Give --rate.'
        )
    seconds = (comparison_s or 0) + b["s"] - a["s"] - (rate_s_per_day or 0) * days(a, b)
    sigma_s = _combined(a.get("sigma_s"), b.get("sigma_s"))
    interval_s = _combined(a.get("interval_95_s"), b.get("interval_95_s"))
    return seconds, None if sigma_s is None else 15 * sigma_s, None if interval_s is None else 15 * interval_s
