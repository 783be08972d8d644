"""A book as written: its header's values and its rows, in the observer's own units."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from notation.clock_kinds import Clock
from notation.errors import StarpairError
from reduction.method_declaration import Method, method_named
from reduction.reading.dates_and_times import clock_in_heading, read_times, with_serials_spelt_out
from reduction.reading.header import last_digits, read_header
from reduction.reading.header_types import Header
from reduction.reading.pointings import Pointing, read_pointings, with_marks
from reduction.reading.raw_book import Draft, Row


@dataclass(frozen=True)
class Written:
    """Its faults are in `draft`, and are raised once the targets and the method have been checked too."""

    draft: Draft
    header: Header
    rows: list[Pointing]
    steps: dict[str, float]  # what each key's last digit is worth
    column_steps: dict[str, float]

    @property
    def name(self) -> str:
        return self.draft.name

    @property
    def clock(self) -> Clock:
        return self.header.get("clock", Clock())

    @property
    def names_its_clock(self) -> bool:
        """By its key, or in a heading like `time (UTC)`."""
        return "clock" in self.header or clock_in_heading(self.draft) is not None

    def number(self, key: str) -> float | None:
        """A header key's value, unless it is missing or a word such as `solve`."""
        value = self.header.get(key)
        return value if isinstance(value, float) else None

    @property
    def skipped(self) -> int:
        """Rows that name a target and hold no reading."""
        named = sum("target" in cells for _, cells in self.draft.rows)
        return max(named - len({row.line for row in self.rows}), 0)

    @property
    def resolution_s(self) -> float:
        """The finest step in which its times are written."""
        return min((row.time.resolution_s for row in self.rows if row.time), default=0.0)

    def copy(self) -> Written:
        return replace(self, draft=self.draft.copy())

    def line_of(self, key: str, naming: str = "") -> int | None:
        """The key's first line; or the last that gives this name a value, as in `Spire = 48.5`."""
        own = [entry for entry in self.draft.header if entry.key == key]
        named = [entry for entry in own if re.search(rf"(^|[;:])\s*{re.escape(naming)}\s*=", entry.text, re.IGNORECASE)]
        return next((entry.line for entry in (named[::-1] if naming else []) + own), None)

    def text_of(self, key: str) -> str:
        """A header key's value as it is written."""
        return next(text for name, text, _ in self.draft.header if name == key)

    def has_cells(self, column: str) -> bool:
        return column in self.draft.columns and any(column in row.cells for row in self.rows)

    def gives(self, name: str) -> bool:
        """As a key or in a column."""
        return name in self.header or self.has_cells(name)

    def states(self, key: str) -> bool:
        """Whether the header has this key, soundly written or not."""
        return self.draft.states(key)


def interpret(draft: Draft, methods: Mapping[str, Method]) -> Written:
    """The method that the header names decides two things in the reading. If it names none, `books` says so."""
    draft = with_serials_spelt_out(draft)
    header = read_header(draft)
    method = Method("")
    with contextlib.suppress(StarpairError):
        method = method_named(header.get("method", ""), methods)
    if method.needs != "micrometer" and not draft.states("micrometer-value"):
        _micrometer_as_offset(draft)
    rows, column_steps = read_pointings(draft, header)
    read_times(draft, header, rows, sets_span_hours=method.spans_a_passage)
    return Written(draft, header, with_marks(header, rows), last_digits(draft, header), column_steps)


def _micrometer_as_offset(draft: Draft) -> None:
    """With no value for its screw, a micrometer gives arcseconds across the field."""
    if "micrometer" in draft.columns and "offset" not in draft.columns:
        draft.columns[draft.columns.index("micrometer")] = "offset"
        for k, (line, cells) in enumerate(draft.rows):
            draft.rows[k] = Row(line, {"offset" if name == "micrometer" else name: cells[name] for name in cells})
