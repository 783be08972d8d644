"""Many stations at once: one table, and GeoJSON."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spherics.angles import format_dms, format_hemisphere
from spherics.errors import StarpairError
from spherics.fieldbook import all_columns, csv_text
from spherics.tables import Table
from starpair import files, inputs
from starpair.inputs import PathLike
from starpair.reducing import Result, flatten, read_books

if TYPE_CHECKING:
    import pandas as pd

    from reduction.books import Book


@dataclass(frozen=True)
class Outcome:
    """One station's books, with either their result or the reason that there is none."""

    station: str
    books: list[str]
    result: Result | None = None
    error: str | None = None

    def rows(self) -> list[dict[str, Any]]:
        """One row, or one for each mark."""
        row: dict[str, Any] = {"station": self.station, "books": "; ".join(self.books)}
        if self.result is None:
            return [row | {"error": self.error}]
        data = self.result.to_json()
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
            {"mark": mark["name"]}
            | {k: v for key in _BEARINGS if key in mark for k, v in _figures(key, mark[key]).items()}
            for mark in data.get("marks", ())
        ]
        return [row | mark for mark in marks or [{}]]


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


@dataclass(frozen=True)
class Stations:
    """`outcomes` holds each station's `result` or `error`. `str()` gives the table that the command prints."""

    outcomes: list[Outcome]

    def _rows(self) -> list[dict[str, Any]]:
        return [row for outcome in self.outcomes for row in outcome.rows()]

    @property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._rows())

    def __str__(self) -> str:
        rows = self._rows()
        keys = [key for key in _SHOWN if any(row.get(key) is not None for row in rows)]

        def cell(row: dict[str, Any], key: str) -> str:
            stem, _, unit = key.rpartition("_")
            sigma = row.get(f"{stem}_sigma_{'s' if unit == 's' else 'arcsec'}")
            return (
                "" if row.get(key) is None else _SHOWN[key][1](row[key]) + ("" if sigma is None else f" ±{sigma:.2f}")
            )

        return str(Table("", [_SHOWN[key][0] for key in keys], [[cell(row, key) for key in keys] for row in rows]))

    def to_json(self) -> dict[str, Any]:
        stations = [
            {"station": o.station, "books": o.books}
            | ({"result": o.result.to_json()} if o.result else {"error": o.error})
            for o in self.outcomes
        ]
        return {"format": "starpair-stations/1", "stations": stations}

    def to_geojson(self) -> dict[str, Any]:
        """A point for each row of the table: at the geodetic position if there is one, or else the astronomic."""
        features = []
        for outcome in self.outcomes:
            for row in outcome.rows():
                geometry = None
                if outcome.result:
                    given = outcome.result["assumed"]
                    point = [
                        given.get(f"geodetic_{key}", row.get(key, given[key]))
                        for key in ("longitude_deg", "latitude_deg")
                    ]
                    geometry = {"type": "Point", "coordinates": point}
                    row["point"] = "geodetic" if "geodetic_latitude_deg" in given else "astronomic"
                features.append({"type": "Feature", "geometry": geometry, "properties": row})
        return {"type": "FeatureCollection", "features": features}

    def write(self, folder: PathLike, paper: str = "a4") -> list[Path]:
        """Writes stations.csv, stations.geojson, and each station's report in a numbered folder."""
        rows = self._rows()
        table = csv_text(all_columns(rows), rows)
        contents = {
            "stations.csv": files.csv_bytes(table),
            "stations.geojson": files.json_text(self.to_geojson()).encode(),
        }
        paths = files.write_files(folder, contents)
        for number, outcome in enumerate(self.outcomes, 1):
            if outcome.result:
                name = re.sub(r"[\W_]+", "-", outcome.station)[:40].strip("-")
                paths += outcome.result.write(Path(folder) / f"{number:02d}-{name}", paper)
        return paths


def reduce_stations(
    *books: Any,
    keep_all: bool = False,
    encoding: str | None = None,
    stars: Any = None,
    iers: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
    **header: Any,
) -> Stations:
    """Reduces each station apart. Books with the same `station` and method go together; a bad one stops no other."""
    from reduction.assembly import assemble

    sky, outcomes, unread = inputs.sky(stars, iers), list[Outcome](), list[Outcome]()
    groups: dict[tuple[str, str], list[Book]] = {}
    for number, given in enumerate(flatten(books)):
        name = str(given) if isinstance(given, str | Path) else getattr(given, "name", "book")
        try:
            (book,) = read_books([given], encoding, header)
            method = assemble([book.copy()], sky).method
        except StarpairError as error:
            unread.append(Outcome(Path(name).stem, [name], error=str(error)))
            continue
        groups.setdefault((book.header.get("station", f"#{number}").lower(), method.family or method.name), []).append(
            book
        )
    for number, group in enumerate(groups.values()):
        if progress:
            progress(number, len(groups))
        outcomes += _reduced(group, lambda own: Result(own, sky, keep_all))
    return Stations(outcomes + unread)


def _reduced(group: list[Book], reduce: Callable[[list[Book]], Result]) -> list[Outcome]:
    """Books that cannot be adjusted together are tried one by one."""
    station, names = group[0].header.get("station", Path(group[0].name).stem), [book.name for book in group]
    try:
        return [Outcome(station, names, reduce([book.copy() for book in group]))]
    except StarpairError as error:
        if len(group) == 1:
            return [Outcome(station, names, error=str(error))]
        return [outcome for book in group for outcome in _reduced([book], reduce)]
