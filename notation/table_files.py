"""From a star table's or field book's bytes to numbered rows of text cells: encodings, separators and workbooks."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from notation import xml_limits
from notation.errors import Fault, StarpairError, TooLargeError, note, quoted
from spherics.abandoned_work import checkpoint

MOST_BYTES = 20_000_000
MOST_ROWS = 200_000
_MOST_CELLS = 40 * MOST_ROWS
_FREE_ELEMENTS = 50_000  # of a workbook's XML; and two for each byte of its file, where real ones have under one
_LINES_ABOVE_TABLE = 2000
_SPLIT_IT = "Split it into several books and reduce them together."

UNCOMPUTED = "#UNCOMPUTED!"  # stands for a formula with no stored value
CELL_ERROR = re.compile(
    r"#(VALUE!|REF!|DIV/0!|NUM!|NULL!|NAME\?|N/A|SPILL!|CALC!|WERT!|BEZUG!|UNCOMPUTED!|##+)|Err:5\d\d"
)


class CellRow(NamedTuple):
    line: int  # counted from 1
    cells: list[str]


def _decoded(data: bytes, given: str | None) -> tuple[str, str | None]:
    """The text; and its encoding, if that had to be guessed."""
    if data.isascii() and not given:  # spares most books the import
        return data.decode(), None
    from bs4.dammit import UnicodeDammit

    found = UnicodeDammit(data, user_encodings=[given or "utf-8", "cp1252"])
    return found.unicode_markup or "", found.original_encoding if len(found.tried_encodings) > 1 else None


@dataclass(frozen=True)
class InputFile:
    """A file that has been read, or text that stands for one."""

    name: str
    data: bytes
    encoding: str | None = None

    def __post_init__(self) -> None:
        if len(self.data) > MOST_BYTES:
            raise TooLargeError(note("too-large", "It is larger than 20 MB.", _SPLIT_IT, file=self.name))

    @classmethod
    def open(cls, path: str | Path, encoding: str | None = None) -> InputFile:
        try:
            with open(path, "rb") as file:
                return cls(str(path), file.read(MOST_BYTES + 1), encoding)
        except OSError as error:
            raise StarpairError(note("file", f"{error.strerror}.", "Check the path.", file=str(path))) from None

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    def text(self, warn: Callable[[Fault], None]) -> str:
        """By its byte-order mark; or else in the encoding given; or else as UTF-8, or the Western code page."""
        text, guessed = _decoded(self.data, self.encoding)
        if guessed and self.encoding:
            raise self.error(f"It cannot be read as {quoted(self.encoding)}.", cure="Save it as CSV in UTF-8.")
        if guessed:
            cure = "If names look wrong, give its code page, like cp1253 for Greek."
            statement = f"The file is not UTF-8 and was read as {guessed}."
            warn(note("encoding", statement, cure, key="encoding", file=self.name))
        text = text.rstrip("\0\x1a").replace("\ufeff", "").replace("\u200b", "")
        if "\0" in text:
            statement = "It is neither text nor an .xlsx workbook, or it is UTF-16 with no byte-order mark."
            cure = "Save it as .xlsx, or as CSV in UTF-8; or give its encoding, like utf-16-le."
            raise StarpairError(note("file", statement, cure, key="encoding", file=self.name))
        return text

    def error(self, statement: str, line: int | None = None, cure: str = "", kind: str = "file") -> StarpairError:
        return StarpairError(note(kind, statement, cure, file=self.name, line=line))


@dataclass(frozen=True)
class CellTable:
    """`above` is what stands over the table; `table` starts with its heading row. No row is empty."""

    above: list[CellRow]
    table: list[CellRow]
    separator: str  # empty for a workbook
    other_sheets: dict[str, list[CellRow]] = field(default_factory=dict)  # by their names


def read_grid(
    source: InputFile, is_heading: Callable[[list[str]], bool], warn: Callable[[Fault], None]
) -> CellTable | None:
    """None if no row is a heading."""
    grid = _workbook(source, is_heading) if source.is_workbook else _delimited(source, is_heading, warn)
    if grid and len(grid.table) > MOST_ROWS + 1:
        raise _too_many(source)
    return grid


def _too_many(source: InputFile) -> TooLargeError:
    return TooLargeError(note("too-large", f"It has more than {MOST_ROWS:,} rows.", _SPLIT_IT, file=source.name))


def with_plain_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _split(line: str, separator: str, keeps_spaces: bool = False) -> list[str]:
    """Above the table, the space after a comma is part of a header line's text."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=not keeps_spaces), [])
    except csv.Error:
        return [line]


def _delimited(
    source: InputFile, is_heading: Callable[[list[str]], bool], warn: Callable[[Fault], None]
) -> CellTable | None:
    lines = with_plain_line_ends(source.text(warn)).split("\n", 3 * MOST_ROWS)
    if len(lines) > 3 * MOST_ROWS:
        raise _too_many(source)
    for start, line in enumerate(lines[:_LINES_ABOVE_TABLE]):
        separator = max(",;\t|", key=line.count)
        if is_heading(_split(line, separator)):
            above = [
                CellRow(n, _split(text.strip(" "), separator, keeps_spaces=True))
                for n, text in enumerate(lines[:start], 1)
            ]
            table = list(_table(source, lines, start, separator))
            return CellTable([row for row in above if "".join(row.cells).strip()], table, separator)
    return None


def _with_ditto_marks_quoted(text: str, separator: str) -> str:
    """A quotation mark that is a cell by itself was typed for 'the same as above', and opens nothing."""
    edge = f"[^{re.escape(separator)}\\n]"
    alone = rf'" *+(?!{edge})'
    quoted_cell = r'"(?:[^"]++|"")*+"'
    if '"' not in text:
        return text
    return re.sub(rf"(?<!{edge}) *+(?:({alone})|{quoted_cell})", lambda cell: '""""' if cell[1] else cell[0], text)


def _table(source: InputFile, lines: list[str], start: int, separator: str) -> Iterator[CellRow]:
    """The rows from the heading on. A quoted cell may run over several lines, unless it swallows a whole row."""
    own = _with_ditto_marks_quoted("\n".join(lines[start:]), separator).split("\n")
    reader = csv.reader(
        (f"{line.rstrip(' ')}\n" for line in own), delimiter=separator, strict=True, skipinitialspace=True
    )
    number = start + 1
    count = 0
    unclosed = 'A quotation mark opens a cell and does not close it. Remove the ", or write it twice inside quotes.'
    try:
        for cells in reader:
            following = start + reader.line_num + 1
            if following > number + 1 and any("\n" in cell and cell.count(separator) > 2 for cell in cells):
                raise source.error(unclosed, number)
            if "".join(cells).strip():
                yield CellRow(number, list(map(sys.intern, cells)))  # most cells of a long book repeat
                count += 1
                if count > MOST_ROWS + 1:
                    return
            number = following
    except csv.Error as error:
        raise source.error("A cell is too long." if "limit" in str(error) else unclosed, number) from None


def _workbook(source: InputFile, is_heading: Callable[[list[str]], bool]) -> CellTable | None:
    grids = []
    others = {}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for name, rows in _sheets(source):
                headings = (i for i, row in enumerate(rows[:_LINES_ABOVE_TABLE]) if is_heading(row.cells))
                if (start := next(headings, None)) is None:
                    others[name] = rows
                else:
                    grids.append(CellTable(rows[:start], rows[start:], "", others))
    except TooLargeError as error:
        raise TooLargeError(error.at(source.name)) from None
    except Exception:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each in its own way
        raise source.error("It is not a sound .xlsx workbook.", cure="Save it again as .xlsx or CSV.") from None
    if len(grids) > 1:
        raise source.error("Several of its sheets hold a table.", cure="Save each as a book of its own.")
    return grids[0] if grids else None


def _parts(source: InputFile) -> dict[str, bytes]:
    """The files within a workbook, unless they are out of all proportion to it."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:  # zipfile never unpacks past a declared size
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise TooLargeError("It unpacks to more than 20 MB.", cure=f"Save it as CSV. {_SPLIT_IT}", kind="file")
        parts = {name: archive.read(name) for name in archive.namelist()}
    most = _FREE_ELEMENTS + 2 * len(source.data)
    if sum(map(xml_limits.count_elements, parts.values())) > most:
        statement = f"It unpacks to more than {most:,} XML elements: {_FREE_ELEMENTS:,}, and two for each of its bytes."
        raise TooLargeError(statement, cure="Save it as CSV, or copy the readings into a new workbook.")
    return parts


def _sheets(source: InputFile) -> Iterator[tuple[str, list[CellRow]]]:
    """A workbook is opened twice: for the values that it stores, and for what was typed."""
    import openpyxl

    parts = _parts(source)
    extents = {name: xml_limits.surveyed(part) for name, part in parts.items()}
    has_formulas = any(re.search(rb"<(\w{1,9}:)?f[ >]", part) for name, part in parts.items() if "worksheets/" in name)
    stored = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
    typed = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=False)
    for values, formulas in zip(stored.worksheets, typed.worksheets, strict=True):
        values.reset_dimensions()
        formulas.reset_dimensions()
        # Cells that are only formatted may reach to the sheet's very edge. No part serves two sheets.
        rows, columns = extents.pop(values._worksheet_path)
        if rows == 0:
            continue
        within = {"max_row": rows, "max_col": columns}
        as_typed = formulas.iter_rows(**within, values_only=True) if has_formulas else iter(())
        yield values.title, _sheet_rows(values.iter_rows(**within), as_typed)


def _sheet_rows(stored: Iterator[Any], typed: Iterator[Any]) -> list[CellRow]:
    rows = []
    count = 0
    letters = 0
    for number, cells in enumerate(stored, 1):
        checkpoint()
        count += 1 + len(cells)
        if count > _MOST_CELLS or letters > MOST_BYTES:
            statement = f"A sheet spreads over more than {_MOST_CELLS:,} cells, or holds over 20 MB of text."
            raise TooLargeError(statement, cure="Delete what lies far below the table, or far to its right.")
        texts = ["" if cell.value is None else cell_text(cell.value) for cell in cells]
        for i, (cell, formula) in enumerate(zip(cells, next(typed, ()), strict=False)):
            if formula is not None and cell.value is None and cell.data_type == "n":
                texts[i] = UNCOMPUTED
        if whole := "".join(texts).strip():
            rows.append(CellRow(number, texts))
            letters += len(whole)
    return rows


def cell_text(value: object) -> str:
    """A workbook's or a table's cell, as it would be typed."""
    if value is None:
        return ""
    if isinstance(value, dt.datetime) and value < dt.datetime(1900, 1, 4):  # a time of 24 hours or more
        value = value - dt.datetime(1899, 12, 31)
    if isinstance(value, dt.datetime):
        return value.date().isoformat() if value.time() == dt.time() else value.isoformat()
    if isinstance(value, dt.timedelta):  # a duration, or an angle typed with colons
        minutes, seconds = divmod(round(abs(value.total_seconds()), 6), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float):
        return f"{value:.12f}".rstrip("0").rstrip(".") if abs(value) < 100 else f"{value:.14g}"
    return str(value)
