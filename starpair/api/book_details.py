"""What the page is told of a book, so that it reads no book and no key itself."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import TypedDict

from catalogs.geoid import FindGeoid
from notation.errors import Fault, StarpairError
from notation.fieldbook_keys import KEYS
from notation.formats.common import FaultJson
from reduction.books.readings import SIGMAS
from reduction.books.unused_inputs import keys_that_serve
from reduction.method_declaration import method_named
from reduction.methods import METHODS
from reduction.pipeline import checked, interpreted
from reduction.reading.dates_and_times import with_serials_spelt_out
from reduction.reading.header import read_header
from reduction.reading.raw_book import Draft
from reduction.reading.stations import one_station
from starpair.api import inputs
from starpair.api.uploads import IMPORT_KEYS, LOG, Opened, Part

_MOST_FAULTS = 200
_NEEDED_IN_THE_FIELD = ("latitude", "longitude", "threads", "horizontal-threads")
_OF_ANY_INSTRUMENT = ("target", "clock", "angles")
_OF_A_LOG = ("date", "date-order", "times", "stopwatch-start")


class Details(TypedDict):
    texts: dict[Part, str]
    is_imported: bool
    header: list[tuple[str, str]]  # as it is written
    values: dict[str, object]  # as it is read, of the keys that Observe needs
    offered: list[str]  # the keys that could have an effect
    stations: list[str]
    notes: list[FaultJson]
    faults: list[dict[str, object]]  # of reading; each with the `part` that its line is in


def _with_part(fault: Fault, found: Opened) -> dict[str, object]:
    is_of_the_file = found.is_imported and bool(found.faults)
    return {**fault.to_json(), "part": "log" if fault.file == LOG else "file" if is_of_the_file else "book"}


def _serving(draft: Draft, method_name: str, columns: Sequence[str] | None, find_geoid: FindGeoid) -> list[str]:
    """By the book's own rows, if it can be checked; or else by its method; or else all."""
    if columns is None:
        with contextlib.suppress(StarpairError):
            (book,) = checked([interpreted(one_station(draft))], inputs.sky(None, None), find_geoid)
            return [key for key in KEYS if key not in book.idle_keys]
    with contextlib.suppress(StarpairError):
        method = method_named(method_name, METHODS)
        absent = {"marks"} if columns is not None and "mark" not in columns else set()
        absent |= {"open-budget"} if all(map(draft.states, SIGMAS)) else set()
        return keys_that_serve(method, columns or draft.columns, absent)
    return list(KEYS)


def details(found: Opened, columns: Sequence[str] | None, find_geoid: FindGeoid) -> Details:
    """`columns` are for a book that is still being filled: those that it may get, and `mark` if it has any."""
    upload = found.upload
    draft = Draft(upload.name)
    try:
        draft = with_serials_spelt_out(found.draft())
    except StarpairError as error:
        draft.faults += error.faults
    values: dict[str, object] = dict(read_header(draft))
    offered = [key for key in _serving(draft, str(values.get("method")), columns, find_geoid) if key != "format"]
    header = [(key, text) for key, text, _ in draft.header]
    given = upload.given(["encoding", *(IMPORT_KEYS if found.is_imported else ())])
    if "book" in found.texts:  # these go into it, where they may have been edited since
        given = {key: texts for key, texts in given.items() if key not in ("clock", "longitude")}
    if found.is_imported:  # the book's own unit and date are not the file's
        header = [(key, text) for key, text in header if key not in (*given, "angles", *_OF_A_LOG)]
        offered = [key for key in offered if key not in _OF_A_LOG] + [*_OF_ANY_INSTRUMENT, "log"]
    asked_for = [own.key for own in (*found.notes, *draft.faults, *draft.warnings) if own.key]
    return {
        "texts": found.texts,
        "is_imported": found.is_imported,
        "header": header + [(key, text) for key, texts in given.items() for text in texts],
        "values": {key: values[key] for key in _NEEDED_IN_THE_FIELD if key in values},
        "offered": list(dict.fromkeys([*offered, *asked_for])),
        "stations": found.stations,
        "notes": [own.to_json() for own in found.notes],
        "faults": [_with_part(fault, found) for fault in draft.faults[:_MOST_FAULTS]],
    }
