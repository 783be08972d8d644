"""What may be a key, but stands where it could as well be a remark. It is not used, and it is named."""

from __future__ import annotations

import re
from collections.abc import Iterator

from notation.errors import quoted
from notation.table_files import CellRow
from reduction.reading import synonyms
from reduction.reading.key_cells import FREE_TEXT, Statement, statements
from reduction.reading.raw_book import Draft

_LABEL = re.compile(r"([^:=#,;]{1,60})[:=](?=\s*[^\s:=])")
_MOST_WORDS = 3  # of a key
_MOST_LETTERS = 2000  # of a cell, that are searched


def _within_text(own: Statement) -> Iterator[tuple[str, str]]:
    """Like the second in `# observer: JS, clock-correction: +20`."""
    if own.is_comment or (own.key and own.key not in FREE_TEXT):
        return
    for label in _LABEL.findall(",".join(own.cells)[:_MOST_LETTERS]):
        words = synonyms.slug(label).split("-")
        endings = (synonyms.key_name(" ".join(words[-count:])) for count in range(_MOST_WORDS, 0, -1))
        if key := next(filter(None, endings), None):
            yield key, "within other text"


def _as_headings(own: Statement, row: list[str], beneath: list[str]) -> Iterator[tuple[str, str]]:
    """A form may have a row of labels, and their values in the next."""
    if own.is_marked or own.gives_a_key or any(other.is_marked or other.key for other in statements(beneath)):
        return
    for label, value in list(zip(row, beneath, strict=False))[own.column :]:
        above = Statement(0, [label])
        if label in own.cells and above.key and not above.text() and value.strip():
            yield above.key, "over a value"


def name_possible_keys(draft: Draft, rows: list[CellRow], sheet: str | None = None) -> None:
    """Unless the book has that key anyway, or the result cannot depend on it."""
    settled = {*FREE_TEXT, "mark", *draft.columns, *(entry.key for entry in draft.header)}
    by_line = dict(rows)
    for line, cells in rows:
        for own in statements(cells):
            for key, how in (*_within_text(own), *_as_headings(own, cells, by_line.get(line + 1, []))):
                if key not in settled and key != (own.gives_a_key and own.key):
                    settled.add(key)
                    where = f"Row {line} of the sheet {quoted(sheet)}" if sheet else "This line"
                    statement = f"{where} has '{key}' {how}, where it was not read."
                    cure = f"To use it, write '# {key}: VALUE' on a line of its own. To pass it over, begin with ##."
                    draft.warn(statement, None if sheet else line, cure=cure, kind="unread")
