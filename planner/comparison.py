"""Every method side by side, for one place, night and instrument."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from catalogs.bodies import SUN
from notation.angles import format_hemisphere
from notation.errors import NoProgrammeError, StarpairError
from notation.tables import Table
from planner.methods import METHOD_NAMES
from planner.output.text import PREDICTED
from planner.plan import unheeded
from planner.programme import Programme
from planner.request import Request

FORMAT = "starpair-comparison/1"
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
        "pointings": len(events),
        "hours": round((max(times) - min(times)) / 3600, 2),
        "by_day": any(event.target == SUN for event in events),
        "date": programme.night.request.date.isoformat(),
    }


def compare(request: Request, make: Callable[[Request], Programme]) -> dict[str, Any]:
    """A limit that only some methods heed goes only to those. One that has no programme says why."""
    entries, failures = [], []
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


def tables(found: dict[str, Any]) -> list[Table]:
    station, rows = found["station"], []
    for entry in (entry for entry in found["methods"] if "error" not in entry):
        keys = [key for key, name in _GIVES.items() if name in entry["determines"]]
        keys = [key for key in keys if key != "clock_sigma_s" or "longitude" not in entry["determines"]]
        gives = ", ".join(PREDICTED[key].format(entry["predicted"][key]) for key in keys)
        rows.append(
            [entry["method"], gives + " (Sun)" * entry["by_day"], str(entry["pointings"]), f"{entry['hours']:.1f}"]
        )
    place = (
        f"{format_hemisphere(station['latitude_deg'], 'NS', 0)} {format_hemisphere(station['longitude_deg'], 'EW', 0)}"
    )
    title = f"{found['date']} at {place}, with the preset {found['preset']} and a {found['eyepiece']} eyepiece"
    failed = [[entry["method"], entry["error"]] for entry in found["methods"] if "error" in entry]
    return [
        Table(title, ["Method", "Gives", "Pointings", "Hours"], rows),
        *[Table("No programme", [], failed)] * bool(failed),
    ]
