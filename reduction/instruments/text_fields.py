"""Lines and fields, as the text formats share them."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator

from notation.errors import StarpairError, quoted

_LONGEST_LINE = 10_000


def lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines that hold something, without the control characters of a serial transfer."""
    for number, line in enumerate(re.split(r"\r{1,3}\n|\r|\n", text), 1):
        if line := line[:_LONGEST_LINE].strip("\x02\x03\x04\x1a").rstrip():
            yield number, line


def clock_time(text: str) -> dt.time | None:
    """None for an empty field."""
    if not text.strip():
        return None
    if match := re.fullmatch(r"(\d\d?)(:\d\d:\d\d(?:\.\d+)?|:\d\d)", text.strip(), re.ASCII):
        try:
            return dt.time.fromisoformat(match[1].zfill(2) + match[2])
        except ValueError:
            pass
    raise StarpairError(f"{quoted(text)} is not a time of day.")


def in_century(year: int) -> int:
    """A year of two digits: a job cannot lie in the future."""
    return year + (2000 if 2000 + year <= dt.date.today().year else 1900)


def padded(fields: list[str], count: int) -> list[str]:
    return [text.strip() for text in fields] + [""] * (count - len(fields))
