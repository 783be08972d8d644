"""Many stations at once: one table, and GeoJSON."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from notation.csv_text import all_columns, csv_text
from notation.errors import StarpairError, note
from notation.formats.result import StationOutcome, StationsJson
from starpair import name_clashes
from starpair.api import file_writer, inputs
from starpair.api.books import A_BOOK, Books, flatten, source
from starpair.api.docstrings import described
from starpair.api.file_contents import csv_bytes, json_text
from starpair.api.file_writer import File, Subject
from starpair.api.reducing import KEYWORDS, Result
from starpair.type_hints import PathLike, ReduceKeywords, StarsLike

if TYPE_CHECKING:
    import pandas as pd

    from reduction.reading.parsed_book import Written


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

    def to_json(self) -> StationOutcome:
        if self.result is None:
            return {"station": self.station, "books": self.books, "error": str(self.error)}
        return {"station": self.station, "books": self.books, "result": self.result.to_json()}


@dataclass(frozen=True)
class Stations:
    """`outcomes` holds each station's `result` or `error`. `str()` gives the table that the command prints."""

    outcomes: list[Outcome]

    def _rows(self) -> list[dict[str, Any]]:
        return [row for outcome in self.outcomes for row in outcome.rows()]

    @property
    def table(self) -> pd.DataFrame:
        """One row for each station, or for each of its marks."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    def __str__(self) -> str:
        from reduction.reports.stations import stations_text

        return stations_text(self._rows())

    def to_json(self) -> StationsJson:
        """The `starpair-stations/1` JSON, as Python values."""
        return {"format": "starpair-stations/1", "stations": [outcome.to_json() for outcome in self.outcomes]}

    def to_geojson(self) -> dict[str, Any]:
        """A point for each row of the table: at the geodetic position if there is one, or else the astronomic."""
        features = []
        for outcome in self.outcomes:
            for row in outcome.rows():
                geometry = None
                if outcome.result:
                    given = outcome.result["assumed"]
                    if "geodetic_latitude_deg" in given:
                        row["point"] = "geodetic"
                        point = [given["geodetic_longitude_deg"], given["geodetic_latitude_deg"]]
                    else:
                        row["point"] = "astronomic"
                        point = [row.get(key, given[key]) for key in ("longitude_deg", "latitude_deg")]
                    geometry = {"type": "Point", "coordinates": point}
                features.append({"type": "Feature", "geometry": geometry, "properties": row})
        return {"type": "FeatureCollection", "features": features}

    def _networks(self) -> tuple[dict[str, bytes], dict[str, str]]:
        from reduction.reports.networks import network_files

        return network_files(
            [own.result._observed._replace(station=own.station) for own in self.outcomes if own.result]
        )

    @property
    def left_out(self) -> dict[str, str]:
        """The network files that `write` leaves out, and why."""
        _, reasons = self._networks()
        return reasons

    def write(self, folder: PathLike, paper: str = "a4") -> list[Path]:
        """Writes stations.csv, stations.geojson, the network files, and each station's report in a numbered folder."""
        folder = Path(folder)
        rows = self._rows()
        reports = _report_folders(folder, self.outcomes)
        subject = Subject("survey", tuple(result._station for result in reports.values()))
        contents = {
            folder / "stations.csv": File(csv_bytes(csv_text(all_columns(rows), rows)), subject),
            folder / "stations.geojson": File(json_text(self.to_geojson()).encode(), subject),
        }
        networks, left_out = self._networks()
        contents |= {folder / name: File(data, subject) for name, data in networks.items()}
        for own, result in reports.items():
            contents |= result._files(own, paper)
        written = file_writer.write(contents)
        file_writer.withdraw((folder / name for name in left_out), subject)
        for own, result in reports.items():
            result._withdraw(own)
        return written


def _report_folders(folder: Path, outcomes: list[Outcome]) -> dict[Path, Result]:
    """A station keeps the folder that it has there, so none goes stale. That of any other station stops the writing."""
    earlier = {}
    for own in sorted(folder.glob("[0-9][0-9]*-*")):
        if (entry := file_writer.record_of(own).get("result.json")) and (own / "result.json").exists():
            earlier[own] = entry.subject.stations[0]
    taken = set(earlier)
    found = {}
    for number, outcome in enumerate(outcomes, 1):
        if not outcome.result:
            continue
        station = outcome.result._station
        name = re.sub(r"[\W_]+", "-", outcome.station)[:40].strip("-")
        kept = (own for own in earlier if earlier[own].is_same(station))
        numbered = (folder / f"{free:02d}-{name}" for free in itertools.count(number))
        own = next(kept, None) or next(own for own in numbered if own not in taken)
        earlier.pop(own, None)
        taken.add(own)
        found[own] = outcome.result
    for own, station in earlier.items():
        statement = f"It holds a result for {station}, which this survey lacks"
        lacking = file_writer.refusal(own, statement, "Choose another --out, or move it away.")
        bad_books = [note("book", outcome.error) for outcome in outcomes if outcome.error]  # the likelier cause
        raise StarpairError(*bad_books, *lacking.faults)
    return found


@described(
    KEYWORDS,
    books=f"one or more, each {A_BOOK}",
    progress="is called before each station, with the number done and the number in all",
)
def reduce_stations(
    *books: Books,
    keep_all: bool = False,
    encoding: str | None = None,
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
    **header: Unpack[ReduceKeywords],
) -> Stations:
    """Reduces each station apart. Books with the same `station` and method go together; a bad one stops no other.

    Example:
        starpair.reduce_stations("examples/malta-2016-sun.csv", "examples/kremsmuenster-1874-polaris.csv").table
    """
    name_clashes.refuse("reduction")
    from reduction.pipeline import checked, interpreted
    from reduction.reading.stations import by_station
    from reduction.reading.table_layout import read_draft

    sky = inputs.sky(stars, iers)
    outcomes: list[Outcome] = []
    unread: list[Outcome] = []
    groups: dict[tuple[str, str], list[Written]] = {}
    for number, given in enumerate(flatten(books)):
        name = str(given) if isinstance(given, str | Path) else getattr(given, "name", "book")
        name = name if isinstance(name, str) else "table"  # which may have a column of that name
        try:
            drafts = by_station(read_draft(source(given, encoding), inputs.header_keys(header)))
        except StarpairError as error:
            unread.append(Outcome(Path(name).stem, [name], error=str(error)))
            continue
        for book in map(interpreted, drafts):
            try:
                (alone,) = checked([book], sky)
            except StarpairError as error:
                station = book.header["station"] if len(drafts) > 1 else Path(name).stem
                unread.append(Outcome(station, [name], error=str(error)))
                continue
            station = book.header.get("station", f"#{number}")  # a book that names none stays alone
            groups.setdefault((station.lower(), alone.method.kin.name), []).append(book)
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
        return [Outcome(station, names, reduce(group))]
    except StarpairError as error:
        if len(group) == 1:
            return [Outcome(station, names, error=str(error))]
        return [outcome for book in group for outcome in _reduced([book], reduce)]
