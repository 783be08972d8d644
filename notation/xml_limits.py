"""What an XML document may cost to open. It is measured before any tree is built."""

from __future__ import annotations

import contextlib
import re
from typing import NamedTuple
from xml.parsers import expat

from notation.errors import TooLargeError

MOST_DEPTH = 100  # real workbooks and instruments' jobs nest about ten deep
MOST_ELEMENTS = 2_000_000
_CELL = re.compile(r"([A-Z]{1,3})(\d{1,7})")


class Extent(NamedTuple):
    """Of the cells that hold something, in a worksheet. None where the sheet does not number its cells."""

    rows: int | None = 0
    columns: int | None = 0


class _NotOursError(Exception):
    """The reader that follows will say what is wrong with it."""


def count_elements(data: bytes) -> int:
    return data.count(b"<") - data.count(b"</")


def column_number(letters: str) -> int:
    """1 for A."""
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def surveyed(data: bytes, encoding: str | None = None) -> Extent:
    """Refuses a document past the limits. `encoding` overrides the one that it declares."""
    cure = "No program writes such a file of readings. Save or export it again."
    if count_elements(data) > MOST_ELEMENTS:
        raise TooLargeError(f"It has more than {MOST_ELEMENTS:,} XML elements.", cure=cure)
    depth = 0
    cell: str | None = None  # the reference of the one that is open
    filled: set[str] = set()

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, cell
        depth += 1
        if depth > MOST_DEPTH:
            raise TooLargeError(f"Its XML is nested more than {MOST_DEPTH} deep.", cure=cure)
        if cell is not None:
            filled.add(cell)
        cell = attributes.get("r", "") if name == "c" or name.endswith(":c") else None

    def end(_: str) -> None:
        nonlocal depth, cell
        depth -= 1
        cell = None

    def declares_entities(*_: object) -> None:
        raise _NotOursError

    parser = expat.ParserCreate(encoding)
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.EntityDeclHandler = declares_entities
    with contextlib.suppress(expat.ExpatError, LookupError, _NotOursError):
        parser.Parse(data, True)
    places = [match.groups() for match in map(_CELL.fullmatch, filled) if match]
    if len(places) < len(filled):
        return Extent(None, None)
    columns = map(column_number, {letters for letters, _ in places})
    return Extent(max((int(row) for _, row in places), default=0), max(columns, default=0))
