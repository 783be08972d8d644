"""Many stations at once: one table, and GeoJSON."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from notation.csv_text import all_columns, csv_text
from notation.errors import StarpairError
from starpair import shadowing
from starpair.api import files, inputs
from starpair.api.books import flatten, source
from starpair.api.inputs import PathLike
from starpair.api.reducing import Result

if TYPE_CHECKING:
    import pandas as pd

    from reduction.reading.written import Written


@dataclass(frozen=True)
class Outcome:
    """One station's books, with either their result or the reason that there is none."""

    station: str
    books: list[str]
    result: Result | None = None
    error: str | None = None

    def rows(self) -> list[dict[str, Any]]:
        """One row, or one for each mark."""
        from reduction.reports.stations import station_rows

        row: dict[str, Any] = {"station": self.station, "books": "; ".join(self.books)}
        if self.result is None:
            return [row | {"error": self.error}]
        return station_rows(row, self.result.to_json())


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
        from reduction.reports.stations import stations_text

        return stations_text(self._rows())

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
    shadowing.refuse("reduction")
    from reduction.pipeline import checked
    from reduction.reading.layout import read_draft
    from reduction.reading.stations import by_station
    from reduction.reading.written import interpret

    sky = inputs.sky(stars, iers)
    outcomes: list[Outcome] = []
    unread: list[Outcome] = []
    groups: dict[tuple[str, str], list[Written]] = {}
    for number, given in enumerate(flatten(books)):
        name = str(given) if isinstance(given, str | Path) else getattr(given, "name", "book")
        try:
            drafts = by_station(read_draft(source(given, encoding), inputs.header_keys(header)))
        except StarpairError as error:
            unread.append(Outcome(Path(name).stem, [name], error=str(error)))
            continue
        for book in map(interpret, drafts):
            try:
                method = checked([book.copy()], sky)[0].method
            except StarpairError as error:
                unread.append(
                    Outcome(book.header["station"] if drafts[1:] else Path(name).stem, [name], error=str(error))
                )
                continue
            groups.setdefault((book.header.get("station", f"#{number}").lower(), method.kin.name), []).append(book)
    for number, group in enumerate(groups.values()):
        if progress:
            progress(number, len(groups))
        outcomes += _reduced(group, lambda own: Result(own, sky, keep_all))
    return Stations(outcomes + unread)


def _reduced(group: list[Written], reduce: Callable[[list[Written]], Result]) -> list[Outcome]:
    """Books that cannot be adjusted together are tried one by one."""
    station = group[0].header.get("station", Path(group[0].name).stem)
    names = [book.name for book in group]
    try:
        return [Outcome(station, names, reduce([book.copy() for book in group]))]
    except StarpairError as error:
        if len(group) == 1:
            return [Outcome(station, names, error=str(error))]
        return [outcome for book in group for outcome in _reduced([book], reduce)]
