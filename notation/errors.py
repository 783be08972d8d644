"""The one family of errors. Each says where, why, and what to do."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import cast

from notation.formats.common import FaultJson

MOST_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, or one doubt about a result.

    `message` is the whole of it, as the command line words it. Code decides on the `kind`, never on the words. A
    front door that words the cure its own way starts from `statement`, `cure` and `key`.
    """

    message: str
    file: str | None = None
    line: int | None = None
    column: str | None = None  # the column, header key or flag at fault
    kind: str = field(default="input", compare=False)
    statement: str = field(default="", compare=False)  # what is the matter; the whole message if left empty
    cure: str = field(default="", compare=False)  # what to do about it
    key: str | None = field(default=None, compare=False)  # the header key or option that the cure is about

    def __post_init__(self) -> None:
        if not self.statement:
            object.__setattr__(self, "statement", self.message)

    def __str__(self) -> str:
        place = [self.file, f"line {self.line}" if self.line else None, self.column]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message

    def to_json(self) -> FaultJson:
        """Its fields, without those that are None."""
        return cast(FaultJson, {key: value for key, value in asdict(self).items() if value is not None})

    def reworded(self, statement: str, cure: str | None = None) -> Fault:
        """The same fault in other words. It keeps its cure unless another is given."""
        cure = self.cure if cure is None else cure
        return note(self.kind, statement, cure, key=self.key, file=self.file, line=self.line, column=self.column)


def note(
    kind: str,
    statement: str,
    cure: str = "",
    *,
    key: str | None = None,
    file: str | None = None,
    line: int | None = None,
    column: str | None = None,
) -> Fault:
    """A warning or a fault. A warning's statement may be printed for a client, so it names no flag or header line."""
    message = f"{statement} {with_flag(cure, key)}".strip()
    return Fault(message, file, line, column, kind, statement, cure, key)


WOULD_GIVE = " That would give "


def with_flag(cure: str, key: str | None) -> str:
    """A cure as the command line words it. What it would give stays at its end."""
    remedy, would, outcome = cure.partition(WOULD_GIVE)
    return f"{remedy.removesuffix('.')} (--{key}).{would}{outcome}" if key else cure


def _joined(faults: list[Fault]) -> str:
    """A line for each fault. Those that differ only in their line of the file share one."""
    alike: dict[Fault, list[Fault]] = {}
    for fault in faults:
        alike.setdefault(replace(fault, line=None), []).append(fault)
    lines = []
    for first, *others in list(alike.values())[:MOST_SHOWN]:
        also = f" The same in line {listed((other.line for other in others), 30)}." if others else ""
        lines.append(f"{first}{also}")
    if len(alike) > MOST_SHOWN:
        lines.append(f"... and {len(alike) - MOST_SHOWN} more")
    return "\n".join(lines)


class StarpairError(ValueError):
    """Input that cannot be used. `faults` lists everything found wrong with it.

    A fault given as text is a statement, which `cure`, `kind` and `key` complete.
    """

    kind = "input"

    def __init__(self, *faults: Fault | str, cure: str = "", kind: str | None = None, key: str | None = None) -> None:
        whole = (note(kind or self.kind, own, cure, key=key) if isinstance(own, str) else own for own in faults)
        self.faults = list(dict.fromkeys(whole))
        super().__init__(_joined(self.faults))

    def at(self, file: str | None = None, line: int | None = None, column: str | None = None) -> Fault:
        """This error as one fault, at the place that a caller knows and the parser did not."""
        if len(self.faults) == 1 and str(self) == self.faults[0].message:
            return replace(self.faults[0], file=file, line=line, column=column)
        return Fault(str(self), file, line, column, self.kind)


class UndeterminedError(StarpairError):
    """The observations do not fix an unknown."""

    kind = "undetermined"


class NoProgrammeError(StarpairError):
    """The night allows no programme within the limits."""

    kind = "no-programme"


class TooLargeError(StarpairError):
    """The input is past the size that starpair accepts."""

    kind = "too-large"


def quoted(text: object, most: int = 60) -> str:
    """A user's text, short and printable, for a message."""
    shown = "".join(c if c.isprintable() else "?" for c in str(text)[: most + 1])
    return f"'{shown[:most]}...'" if len(shown) > most else f"'{shown}'"


def near_words(word: str, known: Iterable[str], likeness: float = 0.6, most: int = 1) -> list[str]:
    """Those that `word` may be a misspelling of, the nearest first. A `likeness` of 1 is the same word."""
    import difflib  # which sound input never needs

    return difflib.get_close_matches(word, list(known), most, likeness)


def choose(text: str, choices: Iterable[str], what: str) -> str:
    """The choice that `text` spells, in any case, or an error that lists them."""
    names = list(choices)
    word = "-".join(text.lower().replace("_", " ").split())
    if word in names:
        return word
    near = near_words(word[:60], names) if len(word) > 2 else []  # a letter or two could be anything
    hint = f"Did you mean {near[0]}? " if near else ""
    raise StarpairError(f"{quoted(text)} is not a known {what}.", cure=f"{hint}Choose from: {', '.join(names)}.")


def listed(items: Iterable[object], most: int = 8, last_joint: str = "and") -> str:
    """'1, 2 and 3', cut short when long."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} {last_joint} {len(words) - most} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last_joint} {words[-1]}"
