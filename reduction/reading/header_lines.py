"""What is written is used, or named: each statement becomes a header line, a comment, a warning or a fault."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping

from notation.errors import quoted
from notation.fieldbook_keys import KEYS
from notation.table_files import CellRow
from reduction.reading import synonyms
from reduction.reading.bracketed_units import check_unit, unit_of, with_unit
from reduction.reading.key_cells import FREE_TEXT, Statement, statements
from reduction.reading.raw_book import Draft, HeaderLine
from reduction.reading.stray_keys import name_possible_keys

GUIDE_OPENS = "To use one more, insert a row above the table"  # in B1 of the sheet that explains a blank workbook
_MOVE_IT = "Move it above the table; or if it is only a remark, begin it with ##."


def read_keys(draft: Draft, line: int, cells: list[str], separator: str) -> None:
    """A row that is no part of the table."""
    draft.outside.append(CellRow(line, cells))
    found = statements(cells)
    for before, own in itertools.pairwise(found):
        if before.is_comment:
            statement = f"Cell {own.cell_name(line)} gives '{own.key}' after a comment, and may be a part of it."
            draft.fault(statement, line, cure="Give it a line of its own, or begin it with ##.", kind="ambiguous")
    for own in found:
        if not own.is_comment:
            _read_key(draft, line, own, own.text(separator))


def _key_without_colon(written: str) -> str | None:
    """The key in a line like `latitude 52 22 52` or `method azimuth`."""
    match = re.match(r"(.+?)\s+[-+]?\d|(\S+)\s+\S+$", written)
    return synonyms.key_name(match[1] or match[2]) if match else None


def _read_key(draft: Draft, line: int, own: Statement, text: str) -> None:
    key = own.key
    written = own.written
    if key and text and own.seems_commented_out:
        statement = f"This line gives '{key}', but begins as a comment does in other programs."
        draft.fault(statement, line, cure="Begin it with # to use it, or with ## to pass it over.", kind="ambiguous")
    elif key and text:
        check_unit(draft, key, written, line)
        draft.header.append(HeaderLine(key, with_unit(key, text, unit_of(written)), line))
    elif key or written.lower() == "sep":  # Excel's line that names the separator
        return
    elif text and (near := synonyms.near_key(written)) and (own.is_marked or own.has_colon):
        draft.fault(f"{quoted(written)} is not a header key.", line, cure=f"Did you mean '{near}'?")
    elif meant := _key_without_colon(written):
        report = draft.fault if own.is_marked and meant not in FREE_TEXT else draft.warn
        statement = f"This line was not read as '{meant}', because no colon follows the key."
        report(statement, line, cure=f"Write '# {meant}: VALUE'.", kind="unread")
    elif own.has_colon and text and (own.is_marked or len(written.split()) == 1):
        statement = f"{quoted(written)} is not a header key, so this line was taken as a comment."
        draft.warn(statement, line, cure="Check the key, or begin the line with ##.", kind="unread")


def is_a_key_alone(cells: list[str], names: list[str]) -> bool:
    """Whether a row of the table holds nothing but a key, in a column that is not for notes."""
    column, first = next((column, cell.strip()) for column, cell in enumerate(cells) if cell.strip())
    if first[0].isdigit():
        return False
    own = Statement(column, [cell for cell in cells if cell.strip()])
    is_free_text = column < len(names) and names[column] in ("note", "station", "?")
    return own.gives_a_key and (own.is_marked or (len(own.cells) <= 2 and not is_free_text))


def without_keys(draft: Draft, line: int, cells: list[str], names: list[str], separator: str) -> list[str]:
    """A row of the table, less the keys that stand beside it, which are read. `names` are its columns'."""
    if "#" not in "".join(cells) and all(names) and not "".join(cells[len(names) :]).strip():
        return cells
    is_beside = [column >= len(names) or not names[column] for column in range(len(cells))]
    for column, cell in enumerate(cells):
        own = Statement(column, [cell])
        if not is_beside[column] and own.is_marked and own.gives_a_key:
            statement = f"Cell {own.cell_name(line)} gives '{own.key}', but stands in a column of the table."
            draft.fault(statement, line, cure=_MOVE_IT, kind="misplaced-key")

    beside = [cell if is_beside[column] else "" for column, cell in enumerate(cells)]
    for own in statements(beside):
        may_be_a_note = separator and own.column == len(names) and names[-1] == "note" and cells[own.column - 1].strip()
        if own.is_comment or (own.is_marked and own.has_colon) or (own.gives_a_key and not may_be_a_note):
            read_keys(draft, line, [""] * own.column + beside[own.column :], separator)
            return [cell if column < own.column or not is_beside[column] else "" for column, cell in enumerate(cells)]
    return cells


def name_keys_on_other_sheets(draft: Draft, sheets: Mapping[str, list[CellRow]]) -> None:
    """Such a sheet may be of another night, or a computation. So its keys are not used, and none is passed over."""
    for sheet, rows in sheets.items():
        is_the_guide = bool(rows) and GUIDE_OPENS in rows[0].cells
        if not is_the_guide:
            name_possible_keys(draft, rows, sheet)
        named = set()
        for line, cells in rows:
            for own in statements(_without_explanation(cells) if is_the_guide else cells):
                if own.key and own.gives_a_key and own.key not in named and _is_news(draft, own.key, own):
                    named.add(own.key)
                    _name_key(draft, own.key, own, f"Cell {own.cell_name(line)} of the sheet {quoted(sheet)}")


def _without_explanation(cells: list[str]) -> list[str]:
    """A row of the guide, with any value that was typed over its second cell."""
    key = Statement(0, cells[:1]).key
    explains = not key or len(cells) < 2 or cells[1][:1].isalpha() or cells[1] == KEYS[key].meaning
    return cells[:1] if explains else cells[:2]


def _is_news(draft: Draft, key: str, own: Statement) -> bool:
    text = with_unit(key, own.text(), unit_of(own.written))
    return not any(entry.key == key and entry.text.lower() == text.lower() for entry in draft.header)


def _name_key(draft: Draft, key: str, own: Statement, place: str) -> None:
    """It is refused where the result may depend on it."""
    is_said_by_the_book = draft.states(key) or (key == "date" and "date" in draft.columns)
    is_overridden = any(entry.key == key and entry.line is None for entry in draft.header)
    is_harmless = key in FREE_TEXT or is_overridden or (is_said_by_the_book and not own.is_marked)
    report = draft.warn if is_harmless else draft.fault
    report(f"{place} gives '{key}', but only the table's own sheet is read.", cure=_MOVE_IT, kind="other-sheet")
