"""Changes to a book's text that leave all its other lines as they are."""

from __future__ import annotations

import contextlib
import csv
import io
from collections.abc import Iterable

from notation.csv_text import as_text
from notation.errors import StarpairError, quoted
from notation.table_files import CellTable, InputFile, read_grid, with_plain_line_ends
from reduction.reading.key_cells import statements
from reduction.reading.table_layout import grid_of, read_draft


def _line(cells: Iterable[str], separator: str) -> str:
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="").writerow(map(as_text, cells))
    return out.getvalue()


def as_csv(source: InputFile) -> str:
    """A file's text; or a workbook's sheet, each row of which keeps its number as a line."""
    if not source.is_workbook:
        return with_plain_line_ends(source.text(lambda _: None))
    grid = grid_of(source) or read_grid(source, lambda _: True, lambda _: None) or CellTable([], [], "")
    rows = dict([*grid.above, *grid.table])
    # A comma between the cells of one value would be read as a decimal comma.
    has_long_values = any(own.key and len(own.cells) > 2 for _, cells in grid.above for own in statements(cells))
    separator = ";" if has_long_values else ","
    return "".join(f"{_line(rows.get(number, ()), separator)}\n" for number in range(1, max(rows, default=0) + 1))


def with_key(text: str, key: str, values: list[str]) -> str:
    """With these values in the place of the key's own, or else at the end of the opening lines that begin with #."""
    source = InputFile("book", text.encode("utf-8", "replace"))
    lines = text.split("\n")
    outside = [(number, [line]) for number, line in enumerate(lines, 1) if line.startswith("#")]
    in_the_table: set[int] = set()
    separator = ","
    with contextlib.suppress(StarpairError):  # a book that cannot be read yet takes keys all the same
        draft = read_draft(source)
        outside = list(draft.outside)
        in_the_table = {line for line, _ in draft.rows}
        separator = (grid_of(source) or CellTable([], [], separator)).separator
        in_the_table |= {line for line, cells in outside if not "".join(cells[: len(draft.columns)]).strip()}
    own = {line: statements(cells) for line, cells in outside if any(one.key == key for one in statements(cells))}
    for line, found in own.items():
        if len(found) > 1 or line in in_the_table:
            statement = f"'{key}' was not changed, since it shares line {line} with more."
            raise StarpairError(statement, cure="Change it in the book's text.")
    after_the_opening = next((k for k, line in enumerate(lines) if not line.lstrip('"').startswith("#")), len(lines))
    at = min(own, default=after_the_opening + 1) - 1
    kept = [line for number, line in enumerate(lines, 1) if number not in own]
    kept[at:at] = [_line([f"# {key}: {value}"], separator) for value in values]
    return "\n".join(kept)


def with_lines_changed(text: str, line: int, old: list[str], new: list[str]) -> str:
    """The old lines are looked for nearest to that one, since other changes may have moved them."""
    lines = text.split("\n")
    places = [k for k in range(len(lines) - len(old) + 1) if lines[k : k + len(old)] == old]
    if not places:
        statement = f"The change to line {line} was not made, since that no longer reads {quoted(old[0])}."
        raise StarpairError(statement, cure=f"Make it again, if it still applies: {' / '.join(new)[:300]}")
    at = min(places, key=lambda k: abs(k + 1 - line))
    lines[at : at + len(old)] = new
    return "\n".join(lines)
