"""Field books as text: simulating one, and importing one from an instrument."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from notation.angles import parse_latitude, parse_longitude
from notation.errors import StarpairError, choose, quoted
from starpair import shadowing
from starpair.api import files, inputs
from starpair.api.inputs import PathLike

if TYPE_CHECKING:
    from notation.cells import Source
    from reduction.importing import Imported
    from reduction.reading.written import Written


@dataclass(frozen=True)
class FieldBook:
    """A field book in memory. Any function that takes a book's path takes one of these too."""

    text: str
    name: str = "book"
    warnings: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return self.text

    def workbook(self) -> bytes:
        """As .xlsx with text cells, in which a spreadsheet keeps the fractions of a second."""
        from notation.csv_text import text_workbook

        return text_workbook(self.text)

    def write(self, path: PathLike) -> Path:
        """Saves it as CSV, or as a workbook if the name ends in .xlsx; but not over a file that holds readings."""
        file = Path(path)
        if not file.name:
            raise StarpairError("--out needs the name of a file.")
        files.guard_readings(file)
        data = self.workbook() if file.suffix.lower() == ".xlsx" else files.csv_bytes(self.text)
        return files.write_files(file.parent, {file.name: data})[0]


@dataclass(frozen=True)
class _Template(FieldBook):
    method: str = ""

    def workbook(self) -> bytes:
        from reduction.books.template import template_workbook
        from reduction.methods import METHODS

        return template_workbook(METHODS[self.method])


def source(book: Any, encoding: str | None = None) -> Source:
    """A path, a FieldBook, a file's bytes or an open file."""
    from notation.cells import MOST_BYTES, Source

    if isinstance(book, FieldBook):
        return Source(book.name, book.text.encode("utf-8", "replace"))
    if hasattr(book, "read"):
        data = book.read(MOST_BYTES + 1)
        return source(FieldBook(data) if isinstance(data, str) else data, encoding)
    if isinstance(book, bytes):
        return Source("book", book, encoding)
    if not isinstance(book, str | os.PathLike) or "\n" in str(book) or "\0" in str(book):
        raise StarpairError("A book is a path, bytes, an open file, or text wrapped in starpair.FieldBook.")
    return Source.open(os.fspath(book), encoding)


def flatten(books: Iterable[Any]) -> list[Any]:
    found = [one for book in books for one in (book if isinstance(book, list | tuple) else [book])]
    if not found:
        raise StarpairError("No field book was given.", cure="Name at least one.")
    return found


def read_books(books: Iterable[Any], encoding: str | None, header: Mapping[str, Any]) -> list[Written]:
    shadowing.refuse("reduction")
    from reduction.reading.written import read_written

    read = []
    faults = []
    for book in flatten(books):
        try:
            read.append(read_written(source(book, encoding), inputs.header_keys(header)))
        except StarpairError as error:
            if len(flatten(books)) == 1:
                raise
            faults += error.faults
    if faults:
        raise StarpairError(*faults, *(fault for book in read for fault in book.draft.faults))
    return read


def simulate(
    book: Any,
    seed: int | None = None,
    *,
    noise: float = 1.0,
    true_lat: Any = None,
    true_lon: Any = None,
    true_clock: float = 0.0,
    true_collimation: float = 0.0,
    true_flexure: float = 0.0,
    stars: Any = None,
    iers: PathLike | None = None,
) -> FieldBook:
    """Fills a planned field book with synthetic readings.

    The errors are the header's budget times `noise`. The station is the header's unless `true_lat` and `true_lon`
    move it; `true_clock` (seconds) is the correction that the clock needs, and the other two are arcseconds.
    """
    shadowing.refuse("reduction")
    from reduction import simulate as simulator
    from reduction.reading.layout import read_draft

    truth = simulator.Truth(
        None if true_lat is None else inputs.option("true-lat", parse_latitude, true_lat),
        None if true_lon is None else inputs.option("true-lon", parse_longitude, true_lon),
        inputs.number("true-clock", true_clock, -43200, 43200),
        inputs.number("true-collimation", true_collimation, -3600, 3600),
        inputs.number("true-flexure", true_flexure, -3600, 3600),
        inputs.number("noise", noise, 0, 1000),
    )
    seed = secrets.randbelow(10**9) if seed is None else int(inputs.number("seed", seed, 0, 2**53))
    return FieldBook(simulator.simulate(read_draft(source(book)), inputs.sky(stars, iers), truth, seed), "simulated")


def named_targets(pairs: list[str]) -> dict[str, str]:
    if bad := [text for text in pairs if "=" not in text]:
        raise StarpairError(f"--target: {quoted(bad[0])} must read POINT=STAR, such as 101=Polaris.")
    return {point.strip(): star for point, _, star in (text.rpartition("=") for text in pairs)}


def template(method: str) -> FieldBook:
    """A blank book with the method's keys and columns, each explained, and an example row as a comment."""
    shadowing.refuse("reduction")
    from reduction.books.template import template_text
    from reduction.declaration import SYNONYMS
    from reduction.methods import METHODS

    name = choose(SYNONYMS.get(str(method), str(method)), METHODS, "method")
    return _Template(template_text(METHODS[name]), f"{name}.csv", method=name)


def import_file(
    file: Any,
    *,
    times: Any = None,
    targets: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stars: Any = None,
    year: int | None = None,
    **header: Any,
) -> FieldBook:
    """Turns a total station's own file into a field book.

    `times` is a timing log to merge, `targets` says which star or mark a point's name stands for, and `year`
    completes dates that lack one. Any header key may be given as a keyword.
    """
    found = imported(file, times=times, targets=targets, encoding=encoding, stars=stars, year=year, **header)
    return FieldBook(found.text, "imported", [own.message for own in found.notes])


def imported(
    file: Any,
    *,
    times: Any = None,
    targets: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stars: Any = None,
    year: int | None = None,
    **header: Any,
) -> Imported:
    shadowing.refuse("reduction")
    from catalogs.own_stars import load_catalogue
    from reduction.importing import to_fieldbook

    year = None if year is None else int(inputs.number("year", year, 1800, 2100))
    log = None if times is None else source(times, encoding)
    keys = inputs.header_keys(header)
    return to_fieldbook(source(file, encoding), log, load_catalogue(stars), targets or {}, keys, year)
