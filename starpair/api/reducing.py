"""`reduce`, and the result that it returns."""

from __future__ import annotations

import copy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack, cast

from notation.csv_text import all_columns, csv_text
from notation.errors import choose, listed
from notation.fonts import unprintable
from notation.formats.result import ResultJson
from spherics.units import METRES_PER_ARCSEC
from starpair import options
from starpair.api import file_contents, file_writer, inputs, notebooks
from starpair.api.books import A_BOOK, Books, read_books
from starpair.api.docstrings import described
from starpair.api.file_contents import csv_bytes
from starpair.api.file_writer import File, RecordedPlace, RecordedStation, Subject
from starpair.api.planning import PICTURES
from starpair.type_hints import PathLike, ReduceKeywords, StarsLike
from starpair.version import __version__

if TYPE_CHECKING:
    import pandas as pd

    from catalogs.geoid import FindGeoid
    from catalogs.sky import Sky
    from reduction.reading.parsed_book import Written
    from reduction.reports.networks import NetworkObservation

PLOTS = ("position-lines", "residuals")
KEYWORDS = [option for option in options.REDUCE if option.name != "paper"] + options.HEADER


class Result:
    """A reduction. `result["latitude"]` reads a key of its JSON, and `str()` gives what the command prints."""

    def __init__(self, books: list[Written], sky: Sky, keep_all: bool, find_geoid: FindGeoid | None = None) -> None:
        from catalogs.geoid import open_geoid
        from reduction.pipeline import reduce_books
        from reduction.results.result_json import add_notes

        self._screened, self._data = reduce_books(books, sky, keep_all, find_geoid or open_geoid)
        self._solution = self._screened.solution
        problem = self._solution.problem
        names = [self._data.get("station", ""), self._data.get("observer", ""), self._data.get("instrument", "")]
        add_notes(self._data, unprintable([*names, *problem.mark_names, *problem.set_labels]))
        self._data["versions"] = {"starpair": __version__} | self._data["versions"]

    def to_json(self) -> ResultJson:
        """The `starpair-result/1` JSON, as Python values. It is a copy, which may be changed freely."""
        values: dict[str, Any] = dict(self._data)
        for key, value in values.items():
            is_long_and_flat = key in ("residuals", "position_lines")  # which a deep copy would be slow for
            values[key] = [dict(row) for row in value] if is_long_and_flat else copy.deepcopy(value)
        return cast(ResultJson, values)

    def json_text(self) -> str:
        """The same JSON as text, which spares a long book's rows their copy."""
        return file_contents.json_text(self._data)

    def __getitem__(self, key: str) -> Any:
        return copy.deepcopy(dict(self._data)[key])

    def __contains__(self, key: object) -> bool:
        return key in self._data

    @property
    def warnings(self) -> list[str]:
        """Each names a cause and a cure. The JSON's `notes` has them in their parts."""
        return list(self._data["warnings"])

    def _rows(self) -> list[dict[str, Any]]:
        from reduction.results.corrections import row_corrections

        pairs = zip(self._data["residuals"], row_corrections(self._solution), strict=True)
        return [{**residual, **corrections} for residual, corrections in pairs]

    @property
    def residuals(self) -> pd.DataFrame:
        """Each row's residual and tests, with the corrections applied to it."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    @property
    def computation(self) -> pd.DataFrame:
        """The computation sheet: a row for each pointing, and a column for each step."""
        import pandas as pd

        from reduction.results.computation_sheet import computation

        return pd.DataFrame(computation(self._solution))

    @property
    def nights(self) -> pd.DataFrame:
        """Each night's own results: a row for each night and mark. A single night's are the result itself."""
        import pandas as pd

        from reduction.reports.stations import figure_rows

        nights = [(night["date"], night) for night in self._data.get("nights", ())]
        rows = [row for date, night in nights for row in figure_rows({"date": date}, night)]
        return pd.DataFrame(rows or figure_rows({"date": listed(self._data.get("dates", [""]))}, self._data))

    @property
    def budget(self) -> pd.DataFrame:
        """A row for each source of error of each main result."""
        import pandas as pd

        from reduction.reports.main_figures import budget_rows

        return pd.DataFrame(budget_rows(self._data))

    def _repr_html_(self) -> str:
        from reduction.reports.text import tables, title

        answer, *others = tables(self._data)
        return notebooks.html([title(self._data), answer, *(f"Warning: {text}" for text in self.warnings), *others])

    def __str__(self) -> str:
        return self.text()

    def text(self, residuals: bool = False) -> str:
        """What the command prints; with `residuals`, each row's too."""
        from reduction.reports.text import to_text

        return to_text(self._data, residuals)

    def tables(self) -> list[dict[str, Any]]:
        """What the command prints, as a title, headings and rows of text for each table."""
        from reduction.reports.statistics import residual_table
        from reduction.reports.text import tables

        return [vars(table) for table in (*tables(self._data), residual_table(self._data))]

    def for_the_screen(self) -> dict[str, Any]:
        """The answers, the read-back, the budget and the statistics as text, in the parts that the page lays out."""
        from reduction.reports.for_the_page import for_the_screen

        return {**for_the_screen(self._data), "left_out": list(self.left_out)}

    def residuals_csv(self) -> str:
        """The table `residuals`, as CSV text."""
        rows = self._rows()
        return csv_text(all_columns(rows), rows)

    def computation_csv(self) -> str:
        """The table `computation`, as CSV text."""
        from reduction.results.computation_sheet import computation, rows_of

        sheet = computation(self._solution)
        return csv_text(list(sheet), rows_of(sheet))

    def graph(self, name: str = "position-lines", format: str = "png") -> bytes:
        """A picture's bytes. `name` is `position-lines` or `residuals`, and `format` is `png` or `svg`."""
        from reduction.reports.plots import plot

        return plot(self._data, choose(name, PLOTS, "graph"), choose(format, PICTURES, "picture format"))

    def report_pdf(self, paper: str = "a4") -> bytes:
        """The certificate and the report behind it. `paper` is `a4` or `letter`."""
        from reduction.reports.pdf import report_pdf

        return report_pdf(self._screened, self._data, choose(paper, ("a4", "letter"), "paper size"))

    @property
    def _station(self) -> RecordedStation:
        problem = self._solution.problem
        lat_deg, lon_deg = problem.position.as_taken
        doubt_arcsec = 0.0
        if not problem.position.geodetic and "latitude" in self._data:
            lat_deg = self._data["latitude"]["deg"]
            doubt_arcsec += self._data["latitude"]["interval_95_arcsec"]
        if not problem.position.geodetic and "longitude" in self._data:
            lon_deg = self._data["longitude"]["deg"]
            doubt_arcsec += self._data["longitude"]["interval_95_arcsec"]
        texts = (repr([row.cells for row in book.rows]) for book in problem.written)
        readings = tuple(file_writer.checksum(text.encode()) for text in texts)
        given = RecordedPlace(*problem.position.as_taken)
        observed = RecordedPlace(lat_deg, lon_deg, doubt_arcsec * METRES_PER_ARCSEC)
        return RecordedStation(self._data.get("station", ""), (given, observed), readings)

    @property
    def _observed(self) -> NetworkObservation:
        """A station with no name goes by its first book's."""
        from reduction.reports.networks import NetworkObservation

        station = self._data.get("station") or Path(self._solution.problem.written[0].name).stem
        return NetworkObservation(station, self._data)

    def network_file(self, name: str) -> bytes:
        """The results as a network's observations. `name` is `gama.gkf` or `dynaml.xml`."""
        from reduction.reports.networks import WRITERS

        return WRITERS[choose(name, WRITERS, "network file")]([self._observed])

    @cached_property
    def _networks(self) -> tuple[dict[str, bytes], dict[str, str]]:
        from reduction.reports.networks import network_files

        return network_files([self._observed])

    @property
    def left_out(self) -> dict[str, str]:
        """The files that `write` leaves out, and why."""
        _, reasons = self._networks
        return dict(reasons)

    def _withdraw(self, folder: Path) -> None:
        file_writer.withdraw((folder / name for name in self.left_out), Subject("result", (self._station,)))

    def _files(self, folder: Path, paper: str) -> dict[Path, File]:
        networks, _ = self._networks
        contents = {
            "report.pdf": self.report_pdf(paper),
            "result.json": self.json_text().encode(),
            "residuals.csv": csv_bytes(self.residuals_csv()),
            "computation.csv": csv_bytes(self.computation_csv()),
            **networks,
        }
        subject = Subject("result", (self._station,))
        return {folder / name: File(data, subject) for name, data in contents.items()}

    def write(self, folder: PathLike, paper: str = "a4") -> list[Path]:
        """Writes the report, the JSON, tables and network files into `folder`. `paper` is `a4` or `letter`."""
        written = file_writer.write(self._files(Path(folder), paper))
        self._withdraw(Path(folder))
        return written


@described(KEYWORDS, books=f"one or more, each {A_BOOK}")
def reduce(
    *books: Books,
    keep_all: bool = False,
    encoding: str | None = None,
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
    **header: Unpack[ReduceKeywords],
) -> Result:
    """Reduces one station's field books together. The further keywords are header keys, and override the books' own.

    Example:
        result = starpair.reduce("examples/malta-2016-sun.csv", coordinates="geodetic", crs=32633)
        result["marks"][0]["grid_bearing"]["deg"]
    """
    return Result(read_books(books, encoding, header), inputs.sky(stars, iers), keep_all)
