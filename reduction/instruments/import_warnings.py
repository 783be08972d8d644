"""What a reader could not use, gathered so that each kind of doubt makes one warning."""

from __future__ import annotations

from collections import defaultdict

from notation.errors import Fault, listed, note

_MOST_KINDS = 20
_MOST_PLACES = 12


class ImportWarnings:
    def __init__(self) -> None:
        self._places: dict[tuple[str, str, str], list[str]] = defaultdict(list)

    def add(self, kind: str, where: str, statement: str, cure: str = "") -> None:
        """The statement holds `{}` for the places."""
        self._places[kind, statement, cure].append(where)

    def notes(self) -> list[Fault]:
        entries = list(self._places.items())
        found = [
            note(kind, statement.replace("{}", listed(dict.fromkeys(places), _MOST_PLACES), 1), cure)
            for (kind, statement, cure), places in entries[:_MOST_KINDS]
        ]
        if rest := [place for _, places in entries[_MOST_KINDS:] for place in places]:
            found.append(note("unread", f"There are more such doubts in {listed(rest, _MOST_PLACES)}."))
        return found
