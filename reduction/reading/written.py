"""A book as written: its header's values and its rows, in the observer's own units."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from notation.cells import Source
from notation.clocks import Clock
from notation.errors import StarpairError
from reduction.reading.calendar import read_times, spell_out_serials
from reduction.reading.header import Header, read_header
from reduction.reading.layout import Draft, read_draft
from reduction.reading.pointings import Pointing, read_pointings, with_marks
from reduction.reading.stations import one_station


@dataclass(frozen=True)
class Written:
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
        return max(sum("target" in cells for _, cells in self.draft.rows) - len({row.line for row in self.rows}), 0)

    @property
    def resolution_s(self) -> float:
        """The finest step in which its times are written."""
        return min((row.time.resolution_s for row in self.rows if row.time), default=0.0)

    def copy(self) -> Written:
        """The same book with lists of faults and warnings of its own, for a trial."""
        return replace(
            self, draft=replace(self.draft, faults=list(self.draft.faults), warnings=list(self.draft.warnings))
        )

    def line_of(self, key: str) -> int | None:
        return next((line for name, _, line in self.draft.header if name == key), None)

    def text_of(self, key: str) -> str:
        """A header key's value as it is written."""
        return next(text for name, text, _ in self.draft.header if name == key)

    def has_cells(self, column: str) -> bool:
        return column in self.draft.columns and any(column in row.cells for row in self.rows)

    def states(self, key: str) -> bool:
        """Whether the header has this key, soundly written or not."""
        return any(name == key for name, _, _ in self.draft.header)


def interpret(draft: Draft) -> Written:
    spell_out_serials(draft)
    header = read_header(draft)
    _micrometer_as_offset(draft, header)
    rows = read_pointings(draft, header)
    read_times(draft, header, rows)
    return Written(draft, header, with_marks(header, rows))


def _micrometer_as_offset(draft: Draft, header: Header) -> None:
    """With no value for its screw, and outside Talcott's method, a micrometer gives arcseconds across the field."""
    turns = (
        any(key == "micrometer-value" for key, _, _ in draft.header) or "talcott" in header.get("method", "").lower()
    )
    if "micrometer" in draft.columns and "offset" not in draft.columns and not turns:
        draft.columns[draft.columns.index("micrometer")] = "offset"
        for _, cells in draft.rows:
            cells.update({"offset": cells.pop("micrometer")} if "micrometer" in cells else {})


def read_written(source: Source, overrides: Mapping[str, list[str]] | None = None) -> Written:
    return interpret(one_station(read_draft(source, overrides)))


def is_blank(source: Source) -> bool:
    """Whether it is a field book that holds nothing but what the planner wrote."""
    planned = {"date", "set", "target", "face", "limb", "side", "planned", "note"}
    try:
        draft = read_draft(source)
    except StarpairError:
        return False
    return not (draft.faults or draft.warnings or any(cells.keys() - planned for _, cells in draft.rows))
