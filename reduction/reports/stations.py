"""Many stations' results as one table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from notation.angles import format_dms, format_hemisphere
from notation.tables import Table

_ANGLES = ("latitude", "longitude", "north_reading", "magnetic_declination")
_BEARINGS = ("azimuth", "geodetic_azimuth", "grid_bearing")
_SHOWN: dict[str, tuple[str, Callable[[Any], str]]] = {
    "station": ("Station", str),
    "latitude_deg": ("Latitude", lambda value: format_hemisphere(value, "NS")),
    "longitude_deg": ("Longitude", lambda value: format_hemisphere(value, "EW")),
    "clock_correction_s": ("Clock", "{:+.3f} s".format),
    "xi_arcsec": ("Xi", '{:+.2f}"'.format),
    "eta_arcsec": ("Eta", '{:+.2f}"'.format),
    "mark": ("Mark", str),
    "azimuth_deg": ("Azimuth", lambda value: format_dms(value, circle=True)),
    "north_reading_deg": ("North reading", lambda value: format_dms(value, circle=True)),
    "sigma0": ("Sigma0", "{:.2f}".format),
    "error": ("", lambda _: "NOT REDUCED"),
}


def _figures(name: str, value: dict[str, Any]) -> dict[str, Any]:
    return {f"{name}_{key}": figure for key, figure in value.items()}


def station_rows(row: dict[str, Any], data: dict[str, Any]) -> list[dict[str, Any]]:
    """A result's figures added to a row: one row, or one for each mark."""
    row["method"] = data["method"]
    for name, value in ({key: data[key] for key in _ANGLES if key in data} | data.get("deflection", {})).items():
        row |= _figures(name, value)
    if len(nights := data.get("clock_corrections", ())) == 1:
        row |= {"clock_correction_s": nights[0]["s"], "clock_correction_sigma_s": nights[0]["sigma_s"]}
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


def stations_text(rows: list[dict[str, Any]]) -> str:
    keys = [key for key in _SHOWN if any(row.get(key) is not None for row in rows)]

    def cell(row: dict[str, Any], key: str) -> str:
        stem, _, unit = key.rpartition("_")
        sigma = row.get(f"{stem}_sigma_{'s' if unit == 's' else 'arcsec'}")
        return "" if row.get(key) is None else _SHOWN[key][1](row[key]) + ("" if sigma is None else f" ±{sigma:.2f}")

    return str(Table("", [_SHOWN[key][0] for key in keys], [[cell(row, key) for key in keys] for row in rows]))
