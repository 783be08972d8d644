"""Many stations' results as one table."""

from __future__ import annotations

from typing import Any

from notation.tables import Table
from reduction.reports.answers import Answer, Form

Row = dict[str, Any]
_ANGLES = ("latitude", "longitude", "north_reading", "magnetic_declination")
_BEARINGS = ("azimuth", "geodetic_azimuth", "grid_bearing", "grid_bearing_from_south")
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


def _figures(name: str, figure: dict[str, Any]) -> Row:
    return {f"{name}_{key}": value for key, value in figure.items() if key not in ("budget", "date", "utc")}


def station_rows(row: Row, data: dict[str, Any]) -> list[Row]:
    """A result's figures added to a row: one row, or one for each mark."""
    row["method"] = data["method"]
    for name, figure in ({key: data[key] for key in _ANGLES if key in data} | data.get("deflection", {})).items():
        row |= _figures(name, figure)
    if len(nights := data.get("clock_corrections", ())) == 1:
        row |= _figures("clock_correction", nights[0])
    row |= {
        "sigma0": data["sigma0"],
        "rejected": sum(r["rejected"] for r in data["residuals"]),
        "warnings": len(data["warnings"]),
    }
    marks = [
        {"mark": mark["name"]} | {k: v for key in _BEARINGS if key in mark for k, v in _figures(key, mark[key]).items()}
        for mark in data.get("marks", ())
    ]
    return [row | mark for mark in marks or [{}]]


def _cells(row: Row) -> dict[str, str]:
    cells = {"Station": row["station"], "Mark": row.get("mark", "")}
    for name, (heading, form) in _SHOWN.items():
        figure = {key.removeprefix(f"{name}_"): value for key, value in row.items() if key.startswith(f"{name}_")}
        wanted = figure and not (name == "north_reading" and ("mark" in row or "magnetic_declination_deg" in row))
        cells[heading] = Answer(heading, heading, figure, form).with_interval if wanted else ""
    cells["Sigma0"] = "" if row.get("sigma0") is None else f"{row['sigma0']:.2f}"
    return cells | {"": "NOT REDUCED" if "error" in row else ""}


def stations_text(rows: list[Row]) -> str:
    table = [_cells(row) for row in rows]
    headings = [heading for heading in table[0] if any(cells[heading] for cells in table)]
    return str(Table("Each ± is a 95% interval.", headings, [[cells[name] for name in headings] for cells in table]))
