"""A file that is given to the page, as a field book's text: one that can be shown, mended and saved."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from typing import Any, TypedDict

from notation.cells import Source, with_plain_line_ends
from notation.csv_text import as_text
from notation.errors import Fault, StarpairError
from reduction.instruments import is_a_job
from reduction.reading.layout import grid_of, read_draft
from starpair.api import books, inputs

_NEITHER = "It is neither a field book nor a file that starpair knows from an instrument."
_CURE = "A book needs a row of column names, like date,time,set,target,face,hz."


class Opened(TypedDict):
    text: str
    warnings: list[str]
    from_instrument: bool
    stations: list[str]  # of an instrument's file


def opened(file: bytes, times: bytes | None, keywords: Mapping[str, Any]) -> Opened:
    """Recognised by its content. `keywords` are those of `import_file`; a book heeds only the encoding."""
    source = Source("file", file, keywords.get("encoding"))
    doubts: list[Fault] = []
    text = "" if source.is_workbook else source.text(doubts.append)
    if is_a_job(text):
        job = books.imported(file, times=times, **keywords)
        warnings = [own.message for own in job.notes if own.kind != "to-reduce"]  # the reduction asks for those itself
        return {"text": job.text, "warnings": warnings, "from_instrument": True, "stations": job.stations}
    grid = grid_of(source)
    if grid is None:
        raise StarpairError(_NEITHER, cure=_CURE, kind="no-table")
    if source.is_workbook:
        draft = read_draft(source)  # the text below is of one sheet, and will not show what the others hold
        if elsewhere := [fault for fault in draft.faults if fault.kind == "other-sheet"]:
            raise StarpairError(*elsewhere)
        doubts += [doubt for doubt in draft.warnings if doubt.kind == "other-sheet"]
        text = _as_csv(dict([*grid.above, *grid.table]))
    warnings = [own.message for own in doubts]
    return {"text": with_plain_line_ends(text), "warnings": warnings, "from_instrument": False, "stations": []}


def _as_csv(rows: Mapping[int, list[str]]) -> str:
    """Each row of a sheet keeps its number as a line."""
    out = io.StringIO()
    lines = (map(as_text, rows.get(number, ())) for number in range(1, max(rows) + 1))
    csv.writer(out, lineterminator="\n").writerows(lines)
    return out.getvalue()


def with_keys(text: str, keys: Mapping[str, object]) -> str:
    """The book with these header keys written into it, in place of its own."""
    given = inputs.header_keys(keys)
    draft = read_draft(books.source(books.FieldBook(text)))
    replaced = {line for key, _, line in draft.header if key in given}
    still_needed = {line for key, _, line in draft.header if key not in given} | {line for line, _ in draft.rows}
    for key, _, line in draft.header:
        if key in given and line in still_needed:
            raise StarpairError(f"The book's own '{key}' shares line {line} with more.", cure="Change it in the book.")
    kept = [line for number, line in enumerate(with_plain_line_ends(text).split("\n"), 1) if number not in replaced]
    out = io.StringIO()
    written = ([f"# {key}: {value}"] for key, values in given.items() for value in values)
    csv.writer(out, lineterminator="\n").writerows(written)
    return out.getvalue() + "\n".join(kept)
