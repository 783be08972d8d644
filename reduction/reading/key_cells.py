"""Which cells of a row state a header key, and which are a comment.

A key may stand in any column, and several may share a row. It is written `# key: value`, or without the `#`, or as a
label with its value in the next cell. Whatever begins with `##` is a comment.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from notation.angles import narrow
from notation.csv_text import from_text
from notation.xml_limits import column_letters
from reduction.reading import synonyms

FREE_TEXT = ("station", "source", "observer", "instrument", "note")
_COMMENT = re.compile(r"\s*#\s*#")
_OTHER_COMMENT = re.compile(r"[#\s]*(//|/\*|<!--|--|~~|[;%!'])")  # as other programs mark one
_LABEL = re.compile(r"\s*#\s*[^\W\d][^:=]{0,80}[:=]")  # of a key, known or not


class Statement(NamedTuple):
    """A run of cells that says one thing: a key with its value, a comment or a title."""

    column: int  # of its first cell, from 0
    cells: list[str]  # none is empty

    def cell_name(self, line: int) -> str:
        return f"{column_letters(self.column + 1)}{line}"

    @property
    def is_comment(self) -> bool:
        return bool(_COMMENT.match(narrow(self.cells[0])))

    @property
    def is_marked(self) -> bool:
        return narrow(self.cells[0]).lstrip().startswith("#")

    @property
    def seems_commented_out(self) -> bool:
        return bool(_OTHER_COMMENT.match(self.cells[0]))

    @property
    def has_colon(self) -> bool:
        return len(self._halves) > 1

    @property
    def _halves(self) -> list[str]:
        return re.split(r"[:=：]", self.cells[0].lstrip("#＃ \t"), maxsplit=1)

    @property
    def written(self) -> str:
        """The key as it is written, with any unit in brackets."""
        return synonyms.with_brackets(narrow(self._halves[0]))

    @property
    def key(self) -> str | None:
        return None if self.is_comment else synonyms.key_name(self.written)

    def text(self, separator: str = "") -> str:
        """The value. Commas that a spreadsheet took for separators go back; other cells stay visibly apart."""
        joint = "," if separator == "," else "; "
        parts = [*self._halves[1:], *map(from_text, self.cells[1:])]
        return " ".join(joint.join(part for part in parts if part.strip()).split())

    @property
    def gives_a_key(self) -> bool:
        """Whether it has a key and a value; and is neither a row of headings nor the target `mark:NAME`."""
        if not self.key or not self.text():
            return False
        if self.is_marked or self.has_colon:
            return self.is_marked or self.key != "mark"
        return not synonyms.key_name(self.cells[1]) and not synonyms.column_name(self.cells[1])


def _begins_anew(before: Statement, own: Statement, follows_a_gap: bool) -> bool:
    """Whether a cell begins a statement of its own. `own` holds that cell and the next."""
    runs_on = own.cells[0].startswith(" ") and not follows_a_gap  # as a sentence does after its comma
    if before.is_comment:
        return own.is_marked and own.gives_a_key and not runs_on
    if own.is_comment or _LABEL.match(own.cells[0]) or (own.is_marked and own.key):
        return True
    awaits_its_value = before.key and not before.text() and not follows_a_gap
    if awaits_its_value or not own.gives_a_key or (runs_on and before.key in FREE_TEXT):
        return False
    is_in_a_list = before.has_colon and before.key in ("note", "source") and not follows_a_gap
    return own.has_colon or not (is_in_a_list or before.key == "solve")


def statements(cells: list[str]) -> list[Statement]:
    filled = [(column, cell) for column, cell in enumerate(cells) if cell.strip()]
    found: list[Statement] = []
    for k, (column, cell) in enumerate(filled):
        with_next = Statement(column, [text for _, text in filled[k : k + 2]])
        if not found or _begins_anew(found[-1], with_next, follows_a_gap=not cells[column - 1].strip()):
            found.append(Statement(column, [cell]))
        else:
            found[-1].cells.append(cell)
    return found
