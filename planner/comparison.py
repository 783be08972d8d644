"""Every method side by side, for one place, night and instrument."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from notation.angles import format_hemisphere
from notation.errors import NoProgrammeError, StarpairError
from notation.tables import Table
from planner.methods import METHOD_NAMES
from planner.output.text import PREDICTED, intervals
from planner.plan import unheeded
from planner.programme import Programme
from planner.request import Request

FORMAT = "starpair-comparison/1"
_NEEDS = {"position": ("latitude", "longitude"), "latitude": ("latitude",), "longitude": ("longitude",)}
_NEARLY_AS_GOOD = 1.15
_GIVES = {
    "latitude_sigma_arcsec": "latitude", "longitude_sigma_arcsec": "longitude", "clock_sigma_s": "clock",
    "azimuth_sigma_arcsec": "azimuth", "north_reading_sigma_arcsec": "north reading",
}  # fmt: skip


def _entry(programme: Programme) -> dict[str, Any]:
    events = programme.events if programme.book is None else programme.book
    times = [event.tt_s for event in events]
    return {
        "determines": [name for key, name in _GIVES.items() if key in programme.predicted],
        "predicted": programme.predicted,
        "budgets": programme.budgets,
        "pointings": len(events),
        "hours": round((max(times) - min(times)) / 3600, 2),
        "by_day": programme.on_the_sun,
        "date": programme.night.request.date.isoformat(),
    }


def compare(request: Request, make: Callable[[Request], Programme]) -> dict[str, Any]:
    """A limit that only some methods heed goes only to those. One that has no programme says why."""
    entries = []
    failures = []
    for method in METHOD_NAMES:
        given = {"preset": "total-station"} | {k: v for k, v in request.given.items() if k not in unheeded(method)}
        try:
            entries.append({"method": method} | _entry(make(replace(request, method=method, given=given))))
        except StarpairError as error:
            failures.append(error)
            entries.append({"method": method, "error": str(error)})
    if len(failures) == len(entries):
        raise next((error for error in failures if not isinstance(error, NoProgrammeError)), failures[0])
    return {
        "format": FORMAT,
        "station": {"latitude_deg": request.lat_deg, "longitude_deg": request.lon_deg, "height_m": request.height_m},
        "date": next(entry["date"] for entry in entries if "date" in entry),
        "preset": request.given.get("preset", "total-station"),
        "eyepiece": request.given.get("eyepiece", "diagonal"),
        "methods": entries,
        "warnings": [],
    }


def _gives(entry: dict[str, Any]) -> str:
    gives = intervals(entry["budgets"]) or ", ".join(entry["determines"])
    return f"{gives} (Sun)" if entry["by_day"] else gives


def _ranked(found: dict[str, Any], wanted: tuple[str, ...]) -> list[dict[str, Any]]:
    """The methods that give all that is wanted, by their widest interval on the sky.

    Of those that are nearly as good as the best, the one with the fewest pointings comes first.
    """
    on_the_sky = {"latitude": 1.0, "longitude": math.cos(math.radians(found["station"]["latitude_deg"]))}

    def widest(entry: dict[str, Any]) -> float:
        return float(max(entry["budgets"][name]["interval_95_arcsec"] * on_the_sky[name] for name in wanted))

    able = [entry for entry in found["methods"] if set(wanted) <= set(entry.get("budgets", ()))]
    good_enough = _NEARLY_AS_GOOD * min(map(widest, able), default=0.0)
    return sorted(able, key=lambda entry: (max(widest(entry), good_enough), entry["pointings"]))


def choices(found: dict[str, Any]) -> dict[str, Any]:
    """For the page: what each method gives, or why it cannot; and for each need the methods, the recommended first."""
    methods = {
        entry["method"]: {"error": entry["error"]}
        if "error" in entry
        else {"gives": _gives(entry), "pointings": entry["pointings"], "hours": entry["hours"]}
        for entry in found["methods"]
    }
    ranked = {need: [entry["method"] for entry in _ranked(found, wanted)] for need, wanted in _NEEDS.items()}
    return {"methods": methods, "ranked": ranked}


def tables(found: dict[str, Any]) -> list[Table]:
    station = found["station"]
    rows = []
    for entry in (entry for entry in found["methods"] if "error" not in entry):
        keys = [key for key in _GIVES if key in entry["predicted"]]
        own = ", ".join(
            PREDICTED[key].format(entry["predicted"][key])
            for key in keys[:2]
            if key != "clock_sigma_s" or key == keys[0]
        )
        rows.append([entry["method"], _gives(entry), own, str(entry["pointings"]), f"{entry['hours']:.1f}"])
    place = (
        f"{format_hemisphere(station['latitude_deg'], 'NS', 0)} {format_hemisphere(station['longitude_deg'], 'EW', 0)}"
    )
    title = f"{found['date']} at {place}, with the preset {found['preset']} and a {found['eyepiece']} eyepiece"
    failed = [[entry["method"], entry["error"]] for entry in found["methods"] if "error" in entry]
    return [
        Table(
            title,
            ["Method", "Gives, at 95% with a checked clock", "Observations' standard error", "Pointings", "Hours"],
            rows,
        ),
        *[Table("No programme", [], failed)] * bool(failed),
    ]
