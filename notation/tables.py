"""Tables of text, for the terminal and for paper."""

from __future__ import annotations

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]  # empty for a list of names and values
    rows: list[list[str]]

    def figures(self) -> list[bool]:
        """Which columns hold figures, and so are set flush right."""
        return [
            bool(self.headings) and all(not cell or re.match(r"[+-]?\d", cell) for cell in column)
            for column in zip(*self.rows, strict=True)
        ]

    def __str__(self) -> str:
        lines = [[printable(cell) for cell in row] for row in [*filter(None, [self.headings]), *self.rows]]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        right = self.figures() or [False] * len(widths)
        text = [
            "  ".join(c.rjust(w) if r else c.ljust(w) for c, w, r in zip(line, widths, right, strict=True)).rstrip()
            for line in lines
        ]
        return "\n".join(filter(None, [printable(self.title), *text]))


def printable(text: str) -> str:
    """Text with nothing in it that a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
