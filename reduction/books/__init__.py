"""Reading a field book. Every fault in it is reported at once."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from catalogs.cells import Source
from reduction.books.calendar import read_times
from reduction.books.header import Header, read_header
from reduction.books.layout import Draft, read_draft
from reduction.books.pointings import Pointing, read_pointings
from spherics.clocks import Clock


@dataclass(frozen=True)
class Book:
    """Its faults are in `draft`, and are raised once the targets and the method have been checked too."""

    draft: Draft
    header: Header
    rows: list[Pointing]

    @property
    def name(self) -> str:
        return self.draft.name

    @property
    def clock(self) -> Clock:
        clock: Clock = self.header.get("clock", Clock())
        return clock

    @property
    def skipped(self) -> int:
        """Rows that name a target and hold no reading."""
        return max(sum("target" in cells for _, cells in self.draft.rows) - len(self.rows), 0)

    def copy(self) -> Book:
        """The same book with lists of faults and warnings of its own, for a trial."""
        return replace(
            self, draft=replace(self.draft, faults=list(self.draft.faults), warnings=list(self.draft.warnings))
        )

    def line_of(self, key: str) -> int | None:
        return next((line for name, _, line in self.draft.header if name == key), None)

    def states(self, key: str) -> bool:
        """Whether the header has this key, soundly written or not."""
        return any(name == key for name, _, _ in self.draft.header)


def interpret(draft: Draft) -> Book:
    header = read_header(draft)
    rows = read_pointings(draft, header)
    read_times(draft, header, rows)
    return Book(draft, header, rows)


def read_book(source: Source, overrides: Mapping[str, list[str]] | None = None) -> Book:
    return interpret(read_draft(source, overrides))
