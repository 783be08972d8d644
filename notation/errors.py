"""The one family of errors. Each says where, why, and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

MOST_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input."""

    message: str
    file: str | None = None
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.column]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}


class StarpairError(ValueError):
    """Input that cannot be used. `faults` lists everything found wrong with it."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = list(dict.fromkeys(Fault(fault) if isinstance(fault, str) else fault for fault in faults))
        alike: dict[Fault, list[Fault]] = {}
        for fault in self.faults:
            alike.setdefault(replace(fault, line=None), []).append(fault)
        lines = [
            f"{first} The same in line {listed((other.line for other in others), 30)}." if others else str(first)
            for first, *others in list(alike.values())[:MOST_SHOWN]
        ]
        if len(alike) > MOST_SHOWN:
            lines.append(f"... and {len(alike) - MOST_SHOWN} more")
        super().__init__("\n".join(lines))


class UndeterminedError(StarpairError):
    """The observations do not fix an unknown."""


class NoProgrammeError(StarpairError):
    """The night allows no programme within the limits."""


class TooLargeError(StarpairError):
    """The input is past the size that starpair accepts."""


def quoted(text: object, most: int = 60) -> str:
    """A user's text, short and printable, for a message."""
    shown = "".join(c if c.isprintable() else "?" for c in str(text)[: most + 1])
    return f"'{shown[:most]}...'" if len(shown) > most else f"'{shown}'"


def choose(text: str, choices: Iterable[str], what: str) -> str:
    """The choice that `text` spells, in any case, or an error that lists them."""
    names = list(choices)
    word = "-".join(text.lower().replace("_", " ").split())
    if word in names:
        return word
    near = difflib.get_close_matches(word[:60], names, 1)
    hint = f"Did you mean {near[0]}? " if near else ""
    raise StarpairError(f"{quoted(text)} is not a known {what}. {hint}Choose from: {', '.join(names)}.")


def listed(items: Iterable[object], most: int = 8) -> str:
    """'1, 2 and 3', cut short when long."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
