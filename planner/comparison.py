"""Every method side by side, for one place, night and instrument."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import cast

from notation.angles import format_hemisphere
from notation.errors import NoProgrammeError, StarpairError, listed
from notation.formats.programme import ComparisonJson, MethodEntry, Predicted
from notation.text_tables import Table
from planner.methods import METHOD_NAMES
from planner.output.text import PREDICTED, intervals
from planner.plan import unheeded
from planner.programme import NightProgramme
from planner.request import DEFAULT_PRESET, Request

_NEEDS = {"position": ("latitude", "longitude"), "latitude": ("latitude",), "longitude": ("longitude",)}
_NEARLY_AS_GOOD = 1.15  # an interval that is so much wider is worth having for fewer pointings
_GIVES = {
    "latitude_sigma_arcsec": "latitude", "longitude_sigma_arcsec": "longitude", "clock_sigma_s": "clock",
    "azimuth_sigma_arcsec": "azimuth", "north_reading_sigma_arcsec": "north reading",
}  # fmt: skip


def _entry(programme: NightProgramme) -> MethodEntry:
    times = [event.tt_s for event in programme.pointings]
    return {
        "method": programme.night.request.method,
        "determines": [name for key, name in _GIVES.items() if key in programme.predicted],
        "predicted": cast(Predicted, programme.predicted),
        "budgets": programme.budgets,
        "pointings": len(times),
        "hours": round((max(times) - min(times)) / 3600, 2),
        "by_day": programme.on_the_sun,
        "date": programme.night.request.date.isoformat(),
    }


def compare(request: Request, make: Callable[[Request], NightProgramme]) -> ComparisonJson:
    """A limit that only some methods heed goes only to those. One that has no programme says why."""
    entries: list[MethodEntry] = []
    failures = []
    too_wide = []
    tolerance = request.given.get("tolerance", math.inf)
    for method in METHOD_NAMES:
        heeded = {name: value for name, value in request.given.items() if name not in unheeded(method)}
        own = replace(request, method=method, given={"preset": DEFAULT_PRESET} | heeded)
        try:
            programme = make(own)
            entries.append(_entry(programme))
            if programme.prediction and programme.prediction.interval_arcsec > tolerance:
                too_wide.append(method)
        except StarpairError as error:
            failures.append(error)
            entries.append({"method": method, "error": str(error)})
    if len(failures) == len(entries):
        bad_input = [error for error in failures if not isinstance(error, NoProgrammeError)]
        raise (bad_input or failures)[0]
    return {
        "format": "starpair-comparison/1",
        "station": request.station_json(),
        "date": next(entry["date"] for entry in entries if "date" in entry),
        "preset": request.given.get("preset", DEFAULT_PRESET),
        "eyepiece": request.given.get("eyepiece", "diagonal"),
        "methods": entries,
        "warnings": [f"The tolerance is not met by {listed(too_wide, 12)}."] if too_wide else [],
    }


def _gives(entry: MethodEntry) -> str:
    gives = intervals(entry["budgets"]) or ", ".join(entry["determines"])
    return f"{gives} (Sun)" if entry["by_day"] else gives


def _ranked(found: ComparisonJson, wanted: tuple[str, ...]) -> list[MethodEntry]:
    """The methods that give all that is wanted, by their widest interval on the sky.

    Of those that are nearly as good as the best, the one with the fewest pointings comes first.
    """
    on_the_sky = {"latitude": 1.0, "longitude": math.cos(math.radians(found["station"]["latitude_deg"]))}

    def widest(entry: MethodEntry) -> float:
        return float(max(entry["budgets"][name]["interval_95_arcsec"] * on_the_sky[name] for name in wanted))

    able = [entry for entry in found["methods"] if set(wanted) <= set(entry.get("budgets", ()))]
    good_enough = _NEARLY_AS_GOOD * min(map(widest, able), default=0.0)
    return sorted(able, key=lambda entry: (max(widest(entry), good_enough), entry["pointings"], widest(entry)))


def _choice(entry: MethodEntry) -> dict[str, object]:
    if "error" in entry:
        return {"error": entry["error"]}
    return {"gives": _gives(entry), "pointings": entry["pointings"], "hours": entry["hours"]}


def choices(found: ComparisonJson) -> dict[str, object]:
    """For the page: what each method gives, or why it cannot; and for each need the methods, the recommended first."""
    methods = {entry["method"]: _choice(entry) for entry in found["methods"]}
    ranked = {need: [entry["method"] for entry in _ranked(found, wanted)] for need, wanted in _NEEDS.items()}
    return {"methods": methods, "ranked": ranked, "preset": found["preset"]}


def _standard_errors(predicted: Predicted) -> str:
    """The first two. That of the clock only repeats the longitude's."""
    keys = [key for key in _GIVES if key in predicted][:2]
    if keys == ["azimuth_sigma_arcsec"] and "geodetic_azimuth_sigma_arcsec" in predicted:
        keys = ["geodetic_azimuth_sigma_arcsec"]
    shown = keys[:1] + [key for key in keys[1:] if key != "clock_sigma_s"]
    return ", ".join(PREDICTED[key].format(predicted.get(key)) for key in shown)


def tables(found: ComparisonJson) -> list[Table]:
    rows = []
    failed = []
    for entry in found["methods"]:
        if "error" in entry:
            failed.append([entry["method"], entry["error"]])
        else:
            errors = _standard_errors(entry["predicted"])
            rows.append([entry["method"], _gives(entry), errors, str(entry["pointings"]), f"{entry['hours']:.1f}"])

    latitude = format_hemisphere(found["station"]["latitude_deg"], "NS", 0)
    longitude = format_hemisphere(found["station"]["longitude_deg"], "EW", 0)
    instrument = f"the preset {found['preset']} and a {found['eyepiece']} eyepiece"
    headings = ["Method", "Gives, at 95% with a checked clock", "Observations' standard error", "Pointings", "Hours"]
    compared = Table(f"{found['date']} at {latitude} {longitude}, with {instrument}", headings, rows)
    return [compared, Table("No programme", [], failed)] if failed else [compared]
