"""CSV text that a spreadsheet can open safely."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

_FIGURE = re.compile(r"[+-]?\d[\d .]*(e[+-]?\d+)?")
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def as_text(cell: object) -> str:
    """A cell that no spreadsheet will run: an apostrophe goes before text that begins like a formula."""
    is_missing = cell is None or cell != cell  # only NaN differs from itself
    text = "" if is_missing else " ".join(str(cell).split())
    return f"'{text}" if _FORMULA.match(text) and not _FIGURE.fullmatch(text) else text


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def all_columns(rows: Sequence[Mapping[str, object]]) -> list[str]:
    """Every key that any row has, in the order of the fullest row."""
    return list(dict.fromkeys(key for row in sorted(rows, key=lambda row: -len(row)) for key in row))


def csv_text(
    columns: Sequence[str], rows: Iterable[Mapping[str, object]], header: Iterable[tuple[str, object]] = ()
) -> str:
    """`# key: value` lines and a table. A cell with any usual separator is quoted, so that it stays one cell."""
    out = io.StringIO()
    plain = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_MINIMAL)
    guarded = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)

    def write(cells: Iterable[object]) -> None:
        texts = [as_text(cell) for cell in cells]
        writer = guarded if any(";" in text for text in texts) else plain
        writer.writerow(texts)

    for key, value in header:
        write([f"# {key}: {value}"])
    write(columns)
    for row in rows:
        write(row.get(column) for column in columns)
    return out.getvalue()


def text_workbook(text: str, spare_rows: int = 300, guide: Sequence[Sequence[str]] = ()) -> bytes:
    """CSV text as a workbook in which every cell, also in the empty rows below, is text and none is a formula.

    A `guide` of names, meanings and examples makes a second sheet.
    """
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    rows = list(csv.reader(io.StringIO(text)))
    book = openpyxl.Workbook()
    out = io.BytesIO()
    above = next((k for k, row in enumerate(rows) if row and not row[0].startswith("#")), 0)
    rows[:above] = [[",".join(row)] for row in rows[:above]]
    sheet = book.active
    width = max(map(len, rows), default=1)
    rows += [[] for _ in range(spare_rows)]
    for number, row in enumerate(rows, 1):
        for column in range(width):
            cell = sheet.cell(number, column + 1)
            cell.number_format = "@"
            if column < len(row) and row[column]:
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", row[column])
                cell.data_type = "s"
    for cell in sheet[1]:
        sheet.column_dimensions[cell.column_letter].width = 16
        sheet.column_dimensions[cell.column_letter].number_format = "@"
    if guide:
        second = book.create_sheet("Guide")
        for line in guide:
            second.append(list(map(as_text, line)))
        for letter, characters in zip("ABC", (24, 100, 32), strict=True):
            second.column_dimensions[letter].width = characters
    book.save(out)
    return out.getvalue()
