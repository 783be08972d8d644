"""Field books as text: simulating one, and importing one from an instrument."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias, Unpack

from notation.angles import parse_latitude, parse_longitude
from notation.errors import StarpairError, quoted
from starpair import name_clashes, options
from starpair.api import file_writer, inputs, notebooks
from starpair.api.docstrings import described
from starpair.api.file_contents import csv_bytes
from starpair.api.file_writer import File, Subject
from starpair.type_hints import AngleLike, HeaderKeywords, PathLike, StarsLike

if TYPE_CHECKING:
    import pandas as pd
    from astropy.table import Table

    from notation.table_files import InputFile
    from reduction.reading.parsed_book import Written


@dataclass(frozen=True)
class FieldBook:
    """A field book in memory. Any function that takes a book's path takes one of these too.

    `text` is the book as CSV, `name` is what messages call it, and `warnings` are those of making it.

    Example:
        starpair.reduce(starpair.FieldBook(open("examples/malta-2016-sun.csv").read()))
    """

    text: str
    name: str = "book"
    warnings: list[str] = field(default_factory=list)
    _subject: Subject | None = field(default=None, kw_only=True, repr=False, compare=False)  # of a blank one

    def __str__(self) -> str:
        return self.text

    def workbook(self) -> bytes:
        """As .xlsx with text cells, in which a spreadsheet keeps the fractions of a second."""
        from notation.csv_text import text_workbook

        return text_workbook(self.text)

    def write(self, path: PathLike) -> Path:
        """Saves it as CSV, or as a workbook if the name ends in .xlsx; but never over a file with work in it."""
        file = Path(path)
        if not file.name:
            raise StarpairError("--out needs the name of a file.")
        data = self.workbook() if file.suffix.lower() == ".xlsx" else csv_bytes(self.text)
        return file_writer.write({file: File(data, self._subject)})[0]


BookLike: TypeAlias = "PathLike | bytes | IO[str] | IO[bytes] | FieldBook | pd.DataFrame | Table"
Books: TypeAlias = "BookLike | Sequence[BookLike]"
A_BOOK = "a path, a file's bytes, an open file, a FieldBook, a pandas DataFrame or an Astropy Table"


@dataclass(frozen=True)
class _Template(FieldBook):
    method: str = ""

    def workbook(self) -> bytes:
        from reduction.books.template import template_workbook
        from reduction.methods import METHODS

        return template_workbook(METHODS[self.method])


def source(book: object, encoding: str | None = None) -> InputFile:
    """A path, a FieldBook, a file's bytes, an open file or a table."""
    from notation.table_files import MOST_BYTES, InputFile

    if isinstance(book, FieldBook):
        return InputFile(book.name, book.text.encode("utf-8", "replace"))
    if notebooks.is_table(book):
        return source(FieldBook(notebooks.book_text(book), "table"))
    if hasattr(book, "read"):
        data = book.read(MOST_BYTES + 1)
        return source(FieldBook(data) if isinstance(data, str) else data, encoding)
    if isinstance(book, bytes):
        return InputFile("book", book, encoding)
    if not isinstance(book, str | os.PathLike) or "\n" in str(book) or "\0" in str(book):
        raise StarpairError("A book is a path, bytes, an open file, a table, or text wrapped in starpair.FieldBook.")
    return InputFile.open(os.fspath(book), encoding)


def flatten(books: Iterable[Books]) -> list[object]:
    found: list[object] = []
    for given in books:
        found += given if isinstance(given, list | tuple) else [given]
    if not found:
        raise StarpairError("No field book was given.", cure="Name at least one.")
    return found


def read_books(books: Iterable[Books], encoding: str | None, header: Mapping[str, object]) -> list[Written]:
    name_clashes.refuse("reduction")
    from reduction.pipeline import read_written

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


@described(options.SIMULATE, book=f"a blank book from `plan`: {A_BOOK}")
def simulate(
    book: BookLike,
    seed: int | None = None,
    *,
    noise: float = 1.0,
    true_lat: AngleLike | None = None,
    true_lon: AngleLike | None = None,
    true_clock: float = 0.0,
    true_collimation: float = 0.0,
    true_flexure: float = 0.0,
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
) -> FieldBook:
    """Fills a planned field book with synthetic readings, which have the errors of its header's budget.

    Example:
        programme = starpair.plan("azimuth", lat=52.3811, lon=13.0667, date="2024-03-05")
        starpair.simulate(programme.fieldbook(), seed=1, true_collimation=8).write("filled.csv")
    """
    name_clashes.refuse("reduction")
    import secrets

    from reduction import simulate as simulator
    from reduction.reading.table_layout import read_draft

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
    parts = (text.rpartition("=") for text in pairs)
    return {point.strip(): star for point, _, star in parts}


@described(method="the method of observation, such as azimuth")
def template(method: str) -> FieldBook:
    """A blank book with the method's keys and columns, each explained, and an example row as a comment.

    Example:
        starpair.template("azimuth").write("blank.xlsx")
    """
    name_clashes.refuse("reduction")
    from reduction.books.template import template_text
    from reduction.method_declaration import method_named
    from reduction.methods import METHODS

    chosen = method_named(str(method), METHODS)
    return _Template(template_text(chosen), f"{chosen.name}.csv", method=chosen.name, _subject=Subject("template"))


@described(
    [option for option in options.IMPORT if option.name != "target"] + options.header_beside(options.IMPORT),
    file="the job, as the instrument exports it: a path, bytes or an open file",
    targets="which star or mark each point's name stands for, like {'101': 'Polaris', '7': 'mark:Spire'}",
)
def import_file(
    file: BookLike,
    *,
    times: BookLike | None = None,
    targets: Mapping[str, str] | None = None,
    encoding: str | None = None,
    stars: StarsLike | None = None,
    year: int | None = None,
    **header: Unpack[HeaderKeywords],
) -> FieldBook:
    """Turns a total station's own file into a field book. The further keywords go into the book's header.

    Example:
        job = b"110001+00000101 21.322+10000000 22.322+04200000"
        starpair.import_file(job, targets={"101": "Polaris"}, method="azimuth").text
    """
    name_clashes.refuse("reduction")
    from catalogs.user_catalogue import load_catalogue
    from reduction.importing import to_fieldbook

    year = None if year is None else int(inputs.number("year", year, 1800, 2100))
    log = None if times is None else source(times, encoding)
    keys = inputs.header_keys(header)
    found = to_fieldbook(source(file, encoding), log, load_catalogue(stars), targets or {}, keys, year)
    return FieldBook(found.text, "imported", [own.message for own in found.notes])
