"""A file as the page holds it: its bytes as they came, and the changes that were made since. Here it becomes a book."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from notation.errors import Fault, StarpairError, note
from notation.table_files import InputFile
from reduction.importing import to_fieldbook
from reduction.instruments import is_a_job
from reduction.reading.editing import as_csv, with_key, with_lines_changed
from reduction.reading.header_lines import name_keys_on_other_sheets
from reduction.reading.raw_book import Draft
from reduction.reading.table_layout import grid_of, read_draft
from starpair.api import books, inputs
from starpair.api.file_contents import csv_bytes

Part: TypeAlias = Literal["book", "file", "log"]  # an instrument's file and its timing log make a book
LOG = "The timing log"
# These say how an instrument's file is to be read. Any other key is written into its book afterwards.
IMPORT_KEYS = ("target", "year", "clock", "angles", "date", "date-order", "times", "stopwatch-start", "longitude")
_NOT_IN_A_HEADER = ("target", "year", "encoding")


class Detail(NamedTuple):
    """A header key's values, in place of any that it had."""

    key: str
    values: list[str]


class Edit(NamedTuple):
    """Lines that were changed by hand, from about this one on."""

    part: Part
    line: int
    old: list[str]
    new: list[str]


@dataclass
class Upload:
    name: str
    book_name: str  # under which the book is saved, unless it is the file itself
    file: bytes
    log: bytes | None
    changes: Sequence[Detail | Edit]

    def given(self, keys: Iterable[str]) -> dict[str, list[str]]:
        """The last values of each of these."""
        last = {change.key: change.values for change in self.changes if isinstance(change, Detail)}
        return {key: last[key] for key in keys if last.get(key)}

    def source(self, name: str, data: bytes) -> InputFile:
        return InputFile(name, data, *self.given(["encoding"]).get("encoding", ())[:1])


@dataclass
class Opened:
    upload: Upload
    is_imported: bool = False
    texts: dict[Part, str] = field(default_factory=dict)  # those that could be made, with their changes
    notes: list[Fault] = field(default_factory=list)  # of the import, and of changes that could not be made
    faults: list[Fault] = field(default_factory=list)  # for which there is no book
    stations: list[str] = field(default_factory=list)
    _book: InputFile | None = None

    @property
    def book(self) -> InputFile:
        """What is reduced, and what is saved."""
        if self._book is None:
            raise StarpairError(*self.faults)
        return self._book

    def draft(self) -> Draft:
        """Of several stations, one may have been picked."""
        draft = read_draft(self.book, self.upload.given(["station"] if len(self.stations) > 1 else []))
        original = self.upload.source(self.upload.name, self.upload.file)
        if original.is_workbook and not self.book.is_workbook and (grid := grid_of(original)):
            name_keys_on_other_sheets(draft, grid.other_sheets)  # the text is of one sheet alone
        return draft


def opened(upload: Upload) -> Opened:
    """The file is recognised by its content. Nothing is raised: what cannot be read must be shown, to be mended."""
    found = Opened(upload)
    try:
        source = upload.source(upload.name, upload.file)
        found.is_imported = not source.is_workbook and is_a_job(source.text(lambda _: None))
        if found.is_imported:
            source = _imported(found, source)
        else:
            found.stations = _stations_of(source)
        found._book = _changed(found, "book", source)
        if not found.is_imported and found._book is not source:
            found.stations = _stations_of(found._book)
    except StarpairError as error:
        found.faults = error.faults
    return found


def _stations_of(source: InputFile) -> list[str]:
    with contextlib.suppress(StarpairError):
        return list(dict.fromkeys(cells["station"] for _, cells in read_draft(source).rows if "station" in cells))
    return []


def _imported(found: Opened, file: InputFile) -> InputFile:
    """Most such files are of a bearing, so that is their method until another is given."""
    from catalogs.user_catalogue import load_catalogue

    upload = found.upload
    file = _changed(found, "file", file)
    log = None if upload.log is None else _changed(found, "log", upload.source(LOG, upload.log))
    keys = upload.given(IMPORT_KEYS)
    targets = books.named_targets(keys.pop("target", []))
    year = next((int(inputs.number("year", text, 1800, 2100)) for text in keys.pop("year", ())), None)
    job = to_fieldbook(file, log, load_catalogue(None), targets, keys, year)
    found.notes += [own for own in job.notes if own.kind != "to-reduce"]  # the reduction asks for those itself
    found.stations = job.stations
    text = job.text
    if not read_draft(InputFile(upload.book_name, text.encode())).states("method"):
        text = with_key(text, "method", ["azimuth"])
    return InputFile(upload.book_name, csv_bytes(text))


def _changed(found: Opened, part: Part, source: InputFile) -> InputFile:
    """The very same bytes, unless a change was made."""
    before = text = as_csv(source)
    for change in found.upload.changes:
        try:
            if isinstance(change, Edit) and change.part == part:
                text = with_lines_changed(text, change.line, change.old, change.new)
            elif isinstance(change, Detail) and part == "book" and _is_written_in(found, change.key):
                text = with_key(text, *change)
        except StarpairError as error:
            found.notes.append(note("not-made", error.faults[0].statement, error.faults[0].cure))
    found.texts[part] = text
    if text == before:
        return source
    return InputFile(found.upload.book_name if part == "book" else source.name, csv_bytes(text))


def _is_written_in(found: Opened, key: str) -> bool:
    picks_one = key == "station" and len(found.stations) > 1
    return not (key in _NOT_IN_A_HEADER or picks_one or (found.is_imported and key in IMPORT_KEYS))
