"""From rows of cells to a book's header lines and named columns, all still text."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Mapping

from notation.angles import narrow
from notation.csv_text import from_text
from notation.errors import choose, quoted
from notation.fieldbook_keys import KEYS, MARK
from notation.table_files import CELL_ERROR, UNCOMPUTED, CellTable, InputFile, read_grid, with_plain_line_ends
from reduction.reading import synonyms
from reduction.reading.bracketed_units import BARE_NUMBER, check_unit, unit_of, with_unit
from reduction.reading.header_lines import is_a_key_alone, name_keys_on_other_sheets, read_keys, without_keys
from reduction.reading.key_cells import Statement, statements
from reduction.reading.raw_book import Draft, HeaderLine, Row
from reduction.reading.stray_keys import name_possible_keys

_NOTHING = frozenset({"-", "--", "–", "—", "n/a", "N/A", "NA"})
_DITTO_SIGNS = ('"', "''", "〃", "″", "„", "“", "”", "»", ",,", "’’", "//", "=")
_DITTOS = frozenset({
    *(f"{dash}{sign}{dash}" for sign in _DITTO_SIGNS for dash in ("", "-", "–", "—")),
    *("do", "do.", "ditto", "dito", "dto", "dto.", "dgl.", "desgl.", "id.", "idem"),
})  # fmt: skip
_LAST_MARK = -1  # kept beside the columns
_HEADLESS = (
    "The table needs one like: date,time,set,target,face,hz. "
    "An instrument's own file must first go through 'starpair import'."
)
_COMES_AFTER = {"m": "/d", "s": "/m"}
_MARKDOWN = re.compile(r"(```|~~~)\w*|(:?-{3,}:?)+")
_TOTAL = re.compile(r"(totals?|sum|summe|mean|average|mittel|count):?", re.IGNORECASE)


def _is_heading(cells: list[str]) -> bool:
    if not cells or len(cells) > 500 or cells[0].lstrip().startswith("#"):
        return False
    names = {synonyms.column_name(synonyms.with_brackets(cell)) for cell in cells} - {None}
    if len(names) == 2:
        return not names.isdisjoint({"target", "time"}) and not cells[0].endswith(":")
    return len(names) > 2


def grid_of(source: InputFile) -> CellTable | None:
    """Its cells, if it holds a field book's table."""
    return read_grid(source, _is_heading, lambda _: None)


def read_draft(
    source: InputFile,
    overrides: Mapping[str, list[str]] | None = None,
    is_heading: Callable[[list[str]], bool] = _is_heading,
    headless: str = _HEADLESS,
) -> Draft:
    draft = Draft(source.name, digest=hashlib.sha256(source.data).hexdigest())
    grid = read_grid(source, is_heading, draft.warnings.append)
    if grid is None:
        raise source.error("No row of column names was found.", _first_row(source), cure=headless, kind="no-table")
    for line, cells in grid.above:
        read_keys(draft, line, cells, grid.separator)
    _table(draft, grid)
    apply_overrides(draft, overrides or {})
    name_keys_on_other_sheets(draft, grid.other_sheets)
    name_possible_keys(draft, draft.outside)
    return draft


def _first_row(source: InputFile) -> int | None:
    """The line at which the heading is missed."""
    lines = [] if source.is_workbook else with_plain_line_ends(source.text(lambda _: None)[:100_000]).split("\n")
    return next((number for number, line in enumerate(lines, 1) if re.match(r'[\s",;]*[^\s",;#]', line)), None)


def _table(draft: Draft, grid: CellTable) -> None:
    (line, heading), *body = grid.table
    beside = next((own.column for own in statements(heading) if _ends_the_heading(own)), len(heading))
    read_keys(draft, line, [""] * beside + heading[beside:], grid.separator)
    names = _columns(draft, line, heading[:beside])
    in_parts = {_whole(name) for name in names if "/" in name}
    above: dict[int, str] = {}
    for line, written in body:
        if written == heading or _MARKDOWN.fullmatch("".join(cell.strip() for cell in written)[:2000]):
            continue
        if _is_no_row(written, names):
            read_keys(draft, line, written, grid.separator)
            continue
        cells = without_keys(draft, line, written, names, grid.separator)
        if _is_total(cells, names):
            statement = "This row was taken for a total or a mean, and was not read."
            draft.warn(statement, line, cure="Remove it.", kind="unread")
        elif row := _row(draft, line, _without_dittos(draft, line, cells, names, above), names, in_parts):
            draft.rows.append(Row(line, row))


def _ends_the_heading(own: Statement) -> bool:
    return own.column > 0 and (own.is_comment or (own.gives_a_key and (own.is_marked or own.has_colon)))


def apply_overrides(draft: Draft, overrides: Mapping[str, list[str]]) -> None:
    """Flags replace the header's own lines, key by key."""
    for key, values in overrides.items():
        name = synonyms.key_name(key) or choose(key, KEYS, "header key")
        draft.header = [entry for entry in draft.header if entry.key != name]
        draft.header += [HeaderLine(name, text, None) for text in values]


def _is_total(cells: list[str], names: list[str]) -> bool:
    """It begins with such a word, and names no target. A target 'Sum' is a slip for the Sun."""
    first = next((cell.strip() for cell in cells if cell.strip()), "")
    if not _TOTAL.fullmatch(first):
        return False
    target = dict(zip(names, cells, strict=False)).get("target", "").strip()
    return not target or BARE_NUMBER.fullmatch(target) is not None or (target == first and first.lower() != "sum")


def _is_no_row(cells: list[str], names: list[str]) -> bool:
    """It is a key, or begins with #; but not as a label like #12 does, or a spreadsheet's error before more cells."""
    column, first = next((column, cell.strip()) for column, cell in enumerate(cells) if cell.strip())
    is_comment = Statement(column, [first]).is_comment if first[0] in "#＃" else False
    is_label = re.fullmatch(r"#\w+", first)
    is_error = CELL_ERROR.fullmatch(first) and "".join(cells[column + 1 :]).strip()
    if is_label or is_error:
        return False
    if column < len(names) and not names[column] and not is_comment:  # left of the table, where a row may follow it
        return False
    return is_comment or (column == 0 and first.startswith("#")) or is_a_key_alone(cells, names)


def _whole(name: str) -> str:
    """`hz` for `hz/m`."""
    angle, _, _ = name.partition("/")
    return angle


def _columns(draft: Draft, line: int, heading: list[str]) -> list[str]:
    """A name for each cell: a column's, `hz/m` for one of an angle's three, `?` for one unknown, or empty."""
    heading = [synonyms.with_brackets(narrow(cell)) for cell in heading]
    parts = [synonyms.angle_part(cell) for cell in heading] + [None]
    names: list[str] = []
    for i, cell in enumerate(heading):
        name = synonyms.column_name(cell)
        part = parts[i]
        following = parts[i + 1]
        angle = part.angle if part and part.angle else name
        before = names[-1] if names else ""
        if following and following.place == "m" and angle in synonyms.SPLIT_ANGLES:
            name = f"{angle}/d"
        elif part and part.place in _COMES_AFTER and before.endswith(_COMES_AFTER[part.place]):
            name = f"{_whole(before)}/{part.place}"
        elif name:
            check_unit(draft, name, cell, line)
            draft.units[name] = unit_of(cell)
        elif part and part.angle and part.place == "d":
            name = part.angle
            draft.units[name] = "deg"
        elif near := synonyms.near_column(cell):
            draft.fault(f"{quoted(cell)} is not a column.", line, cure=f"Did you mean '{near}'?")
        elif cell.strip():
            statement = f"{quoted(cell)} is not a column that starpair knows, so it was not read."
            draft.warn(statement, line, cure="Check its name, or call it 'note'.", kind="unread")
        whole = (name or "").removesuffix("/d")
        if whole and whole != "note" and whole in draft.columns:
            draft.fault(f"Two columns mean '{whole}'.", line, whole, cure="Rename or remove one.", kind="contradiction")
        elif whole and "/" not in whole and whole not in draft.columns:
            draft.columns.append(whole)
        names.append(name or ("?" if cell.strip() else ""))
    while names and not names[-1]:
        names.pop()
    return names


def _without_dittos(draft: Draft, line: int, cells: list[str], names: list[str], above: dict[int, str]) -> list[str]:
    """A ditto mark repeats what was last written in its column. `above` has that, and is brought up to date."""
    found = list(cells)
    for column, (name, cell) in enumerate(zip(names, cells, strict=False)):
        text = cell.strip()
        if name == "target" and text.lower().startswith(MARK):  # after which a ditto mark means the last mark
            is_ditto = text[len(MARK) :].strip() in _DITTOS and _LAST_MARK in above
            if is_ditto:
                found[column] = above[_LAST_MARK]
            above[column] = above[_LAST_MARK] = found[column]
        elif text and text.lower() not in _DITTOS:
            above[column] = cell
        elif text and column in above:
            found[column] = above[column]
        elif text and name not in ("note", "?", ""):
            draft.fault(
                "A ditto mark has nothing above it.", line, _whole(name), cure="Write the value.", kind="missing"
            )
            found[column] = ""
    return found


def _row(draft: Draft, line: int, cells: list[str], names: list[str], in_parts: set[str]) -> dict[str, str]:
    row = {name: from_text(text) for name, cell in zip(names, cells, strict=False) if (text := cell.strip())}
    row = {name: with_unit(name, text, draft.units.get(name, "")) for name, text in row.items() if text not in _NOTHING}
    for name, text in row.items():
        if text[0] in "#E" and name not in ("note", "?", "") and CELL_ERROR.fullmatch(text):
            if text == UNCOMPUTED:
                statement = "It holds a formula with no stored value."
                cure = "Open the workbook in a spreadsheet and save it, or type the value."
            else:
                statement = f"It holds the spreadsheet's error {text}."
                cure = "Mend the cell, or type the value."
            draft.fault(statement, line, _whole(name), cure=cure, kind="unreadable")
            return {}
    extra = "".join(cells[len(names) :]).strip()
    # A note may hold separators. But if it starts with bare digits, a decimal comma has pushed the cells along.
    if extra and (names[-1] != "note" or row.get("note", "0").isdigit()):
        draft.fault(
            "This row has more cells than the table has columns.",
            line,
            cure="If it uses decimal commas, put those numbers in quotes, or separate the cells with semicolons.",
        )
        return {}
    if row.pop("", "") and not any(warning.kind == "unnamed-column" for warning in draft.warnings):
        statement = "A column with no name holds values, and was not read."
        draft.warn(statement, line, cure="Name it.", kind="unnamed-column")
    row.pop("?", None)
    for angle in in_parts:
        fields = [row.pop(f"{angle}/{part}", "") for part in "dms"]
        columns = sum(name.startswith(f"{angle}/") for name in names)
        if all(fields[:columns]):
            row[angle] = " ".join(fields).strip()
        elif any(fields):
            cure = "Fill in all three, with 0 if need be."
            draft.fault("Degrees, minutes or seconds are missing.", line, angle, cure=cure, kind="missing")
    return row
