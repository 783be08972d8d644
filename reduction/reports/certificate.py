"""The report's first page: what a surveyor files and signs, in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from reportlab.platypus import KeepInFrame

from notation import paper
from notation.angles import format_dms, format_hemisphere
from notation.tables import Table
from reduction.reports.text import Result, own_unit

_BLANK = "_" * 36
_MOST_MARKS, _MOST_NIGHTS = 4, 8


def _angle(value: Result, factor: float, letters: str = "") -> str:
    text = format_hemisphere(value["deg"], letters) if letters else format_dms(value["deg"], circle=True)
    sigma = value["sigma_arcsec"]
    text += "  (its error is unknown)" if sigma is None else f'  ± {factor * sigma:.2f}"'
    return text + (f"   = {own}" if (own := own_unit(value, factor)) else "")


def _particulars(result: Result) -> Iterator[list[str]]:
    given, dates = result["assumed"], result.get("dates", [])
    yield ["Station", result.get("station", _BLANK)]
    kinds = [("Geodetic position, WGS 84", "geodetic_")] * ("geodetic_latitude_deg" in given)
    if given["coordinates"] == "astronomic" and not ("latitude" in result and kinds):
        kinds.append(("Rough position" if "latitude" in result else "Position, taken as astronomic", ""))
    for name, prefix in kinds:
        lat, lon = (
            format_hemisphere(given[f"{prefix}latitude_deg"], "NS"),
            format_hemisphere(given[f"{prefix}longitude_deg"], "EW"),
        )
        yield [name, f"{lat}   {lon}   height {given['height_m']:g} m"]
    yield ["Date", " to ".join(dict.fromkeys(dates[:1] + dates[-1:])) or _BLANK]
    yield from ([key.capitalize(), result.get(key, _BLANK)] for key in ("observer", "instrument"))
    first = f"; the first time is {given['first_utc'][:19].replace('T', ' ')} UTC" if "first_utc" in given else ""
    yield ["Clock", given["clock"] + first]
    left_out = sum(row["rejected"] for row in result["residuals"])
    used = f"{len(result['residuals']) - left_out} pointings used" + f", {left_out} left out" * bool(left_out)
    yield ["Method", f"{result['method'].replace('-', ' ')}; {used}"]


def _mark(mark: Result, factor: float) -> Iterator[list[str]]:
    yield [f"Astronomic azimuth of {mark['name']}", _angle(mark["azimuth"], factor)]
    if "azimuth_from_south" in mark:
        yield ["The same, from south", _angle(mark["azimuth_from_south"], factor)]
    if "geodetic_azimuth" in mark:
        yield ["    Laplace correction, added", f'{round(mark["laplace_correction_arcsec"], 2) + 0:+.2f}"']
        yield ["Geodetic azimuth, WGS 84", _angle(mark["geodetic_azimuth"], factor)]
    if "grid_bearing" in mark:
        if abs(mark["datum_correction_arcsec"]) >= 0.005:
            yield [f"    Shift to {mark['datum']}, added", f'{mark["datum_correction_arcsec"]:+.2f}"']
        yield ["    Convergence, taken off", format_dms(mark["convergence_arcsec"] / 3600)]
        yield ["Grid bearing", _angle(mark["grid_bearing"], factor)]
        yield ["    Grid", mark["crs"]]


def _found(result: Result) -> Iterator[list[str]]:
    factor, marks, nights = result.get("factor_95", 1.96), result.get("marks", []), result.get("clock_corrections", [])
    for key, letters in (("latitude", "NS"), ("longitude", "EW")):
        if key in result:
            yield [f"Astronomic {key}", _angle(result[key], factor, letters)]
    for night in nights[:_MOST_NIGHTS]:
        interval = "(its error is unknown)" if night["sigma_s"] is None else f"± {factor * night['sigma_s']:.3f} s"
        yield [f"Clock correction, {night['date']}", f"{night['s']:+.3f} s  {interval}"]
    for key, value in result.get("deflection", {}).items():
        interval = "" if value["sigma_arcsec"] is None else f'  ± {factor * value["sigma_arcsec"]:.2f}"'
        yield [f"Deflection to the {'north' if key == 'xi' else 'east'}", f'{value["arcsec"]:+.2f}"{interval}']
    for mark in marks[:_MOST_MARKS]:
        yield from _mark(mark, factor)
    if "magnetic_declination" in result:
        yield ["Magnetic declination", _angle(result["magnetic_declination"], factor, "EW")]
    elif "north_reading" in result and not marks:
        yield ["Circle reading of north", _angle(result["north_reading"], factor)]
    if marks[_MOST_MARKS:] or nights[_MOST_NIGHTS:] or "north_readings" in result:
        yield ["More", "on the following pages"]


def certificate(result: Result, size: str) -> Any:
    """It shrinks, if it must, to keep to one page."""
    width, warnings = paper.text_width(size), result["warnings"]
    story = [paper.paragraph("Certificate of astronomic observation", 17, bold=True)]
    story += paper.table_blocks(Table("", [], list(_particulars(result))), width, 10)
    story += paper.table_blocks(
        Table("Result", [], list(_found(result)) or [["See", "the following pages"]]), width, 10.5
    )
    agreement = {
        "passed": "The readings that were used agree with each other as well as expected.",
        "failed": "The readings agree less well than expected, and the intervals are widened to match.",
        None: "No reading is checked by another, so a mistake in one would pass unseen.",
    }[result.get("global_test")]
    meaning = "Each ± is a 95% interval: the truth lies within it 19 times in 20, if the assumptions on this page hold."
    story += [
        paper.paragraph(f"{meaning} {agreement}", 9, spaceBefore=6),
        paper.heading("What these observations have not checked"),
    ]
    texts = [entry["text"] for entry in result["unchecked"]]
    story += [
        paper.paragraph(text, 9) for text in texts or ["Nothing: no ordinary slip would fit them and move the result."]
    ]
    if warnings:
        more = [f"And {len(warnings) - 6} more, on the following pages."] * (len(warnings) > 6)
        story += [paper.heading("Remarks"), *(paper.paragraph(text, 9) for text in warnings[:6] + more)]
    for who in ("Observed by", "Checked by"):
        story.append(paper.paragraph(f"{who}, signature {_BLANK}    Date {_BLANK[:18]}", 10, spaceBefore=24))
    return KeepInFrame(width, paper.SIZES[size][1] - 2 * paper.MARGIN - 40, story, mode="shrink")
