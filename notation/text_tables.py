"""Tables of text, for the terminal and for paper."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

_JOINERS = "\u200c\u200d"  # unseen, but part of the spelling in Persian and in the scripts of India


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]  # empty for a list of names and values
    rows: list[list[str]]

    def lines(self) -> list[list[str]]:
        """The headings, if it has any, and the rows; all printable."""
        rows = [self.headings, *self.rows] if self.headings else self.rows
        return [[printable(cell) for cell in row] for row in rows]

    def figures(self) -> list[bool]:
        """Which columns hold figures, and so are set flush right."""
        return [
            bool(self.headings) and all(not cell or re.match(r"[+-]?\d", cell) for cell in column)
            for column in zip(*self.rows, strict=True)
        ]

    def __str__(self) -> str:
        lines = self.lines()
        widths = [max(map(_columns_taken, column)) for column in zip(*lines, strict=True)]
        right = self.figures() or [False] * len(widths)
        text = ["  ".join(map(_padded, line, widths, right)).rstrip() for line in lines]
        return "\n".join(filter(None, [printable(self.title), *text]))


def _columns_taken(text: str) -> int:
    """In a terminal, where an East Asian letter takes two and a combining mark none."""
    if text.isascii():
        return len(text)
    spacing = [char for char in text if unicodedata.category(char) not in ("Mn", "Cf")]
    return len(spacing) + sum(unicodedata.east_asian_width(char) in "WF" for char in spacing)


def _padded(cell: str, width: int, flush_right: bool) -> str:
    padding = " " * (width - _columns_taken(cell))
    return padding + cell if flush_right else cell + padding


def printable(text: str) -> str:
    """Text with nothing in it that a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() or c in _JOINERS else " " for c in text)
