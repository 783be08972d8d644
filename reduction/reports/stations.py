"""Many stations' results as one table."""

from __future__ import annotations

from typing import Any

from notation.formats.result import PartJson, ResultJson
from notation.text_tables import Table
from reduction.reports.main_figures import Answer, Figure, Form

Row = dict[str, Any]

_SHOWN: dict[str, tuple[str, Form]] = {
    "grid_bearing": ("Grid bearing", "direction"),
    "grid_bearing_from_south": ("From grid south", "direction"),
    "geodetic_azimuth": ("Geodetic azimuth", "direction"),
    "azimuth": ("Astronomic azimuth", "direction"),
    "latitude": ("Latitude", "NS"),
    "longitude": ("Longitude", "EW"),
    "clock_correction": ("Clock", "clock"),
    "xi": ("Xi", "small"),
    "eta": ("Eta", "small"),
    "magnetic_declination": ("Magnetic declination", "EW"),
    "north_reading": ("North reading", "direction"),
}


def _figures(name: str, figure: Figure) -> Row:
    return {f"{name}_{key}": value for key, value in figure.items() if key not in ("budget", "date", "utc")}


def station_rows(row: Row, result: ResultJson) -> list[Row]:
    fit = {
        "sigma0": result["sigma0"],
        "rejected": sum(residual["rejected"] for residual in result["residuals"]),
        "warnings": len(result["warnings"]),
    }
    if "tolerance" in result:
        fit["tolerance_met"] = result["tolerance"]["met"]
    return figure_rows(row | {"method": result["method"]}, result, fit)


def figure_rows(row: Row, result: ResultJson | PartJson, more: Row | None = None) -> list[Row]:
    """The main results added to a row: one row, or one for each mark. `more` goes before the mark's."""
    row = dict(row)
    for name in ("latitude", "longitude", "north_reading", "magnetic_declination"):
        if name in result:
            row |= _figures(name, result[name])
    for component, figure in result.get("deflection", {}).items():
        row |= _figures(component, figure)
    if len(nights := result.get("clock_corrections", [])) == 1:
        row |= _figures("clock_correction", nights[0])
    row |= more or {}

    rows = []
    for mark in result.get("marks", ()):
        own = row | {"mark": mark["name"]}
        for key in ("azimuth", "geodetic_azimuth", "datum_azimuth", "grid_bearing", "grid_bearing_from_south"):
            if key in mark:
                own |= _figures(key, mark[key])
        rows.append(own)
    return rows or [row]


def _cells(row: Row) -> dict[str, str]:
    cells = {"Station": row["station"], "Mark": row.get("mark", "")}
    for name, (heading, form) in _SHOWN.items():
        figure = {key.removeprefix(f"{name}_"): value for key, value in row.items() if key.startswith(f"{name}_")}
        wanted = figure and not (name == "north_reading" and ("mark" in row or "magnetic_declination_deg" in row))
        cells[heading] = Answer(heading, heading, figure, form).with_interval if wanted else ""
    cells["Tolerance"] = {True: "met", False: "NOT MET", None: ""}[row.get("tolerance_met")]
    cells["Sigma0"] = "" if row.get("sigma0") is None else f"{row['sigma0']:.2f}"
    return cells | {"": "NOT REDUCED" if "error" in row else ""}


def stations_text(rows: list[Row]) -> str:
    table = [_cells(row) for row in rows]
    headings = [heading for heading in table[0] if any(cells[heading] for cells in table)]
    return str(Table("Each ± is a 95% interval.", headings, [[cells[name] for name in headings] for cells in table]))
