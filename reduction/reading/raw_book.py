"""A book as typed, all still text, and everything found wrong with it so far."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from notation import table_files
from notation.errors import Fault, StarpairError, note
from spherics.abandoned_work import checkpoint

T = TypeVar("T")


class HeaderLine(NamedTuple):
    key: str
    text: str
    line: int | None  # None for a flag


class Row(NamedTuple):
    line: int
    cells: dict[str, str]  # those that hold something, by their columns' names


@dataclass
class Draft:
    name: str
    header: list[HeaderLine] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)  # as written in brackets after a column's name
    rows: list[Row] = field(default_factory=list)
    outside: list[table_files.CellRow] = field(default_factory=list)  # the rows that are no part of the table
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    digest: str = ""
    marks_elsewhere: frozenset[str] = frozenset()  # those of all its file's stations, in lower case

    def states(self, key: str) -> bool:
        """Whether the header has this key, soundly written or not."""
        return any(entry.key == key for entry in self.header)

    def copy(self) -> Draft:
        """A stage works on its own, and hands that on. The rows' cells are shared, and are never changed."""
        return Draft(**{name: copy.copy(value) for name, value in vars(self).items()})

    def fault(
        self, statement: str, line: int | None = None, column: str | None = None, *, cure: str = "", kind: str = "book"
    ) -> None:
        self.faults.append(note(kind, statement, cure, file=self.name, line=line, column=column))

    def warn(
        self,
        statement: str,
        line: int | None = None,
        column: str | None = None,
        *,
        cure: str,
        kind: str,
        key: str | None = None,
    ) -> None:
        self.warnings.append(note(kind, statement, cure, key=key, file=self.name, line=line, column=column))

    def attempt(self, parse: Callable[[str], T], text: str, line: int | None, column: str) -> T | None:
        """The parsed text, or None with the fault noted."""
        checkpoint()
        try:
            return parse(text)
        except StarpairError as error:
            self.faults.append(replace(error.at(self.name, line, column), kind="unreadable"))
            return None

    def check(self) -> None:
        if self.faults:
            raise StarpairError(*sorted(self.faults, key=lambda fault: fault.line or 0))
