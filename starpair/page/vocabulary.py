"""What the page is told of the keys and options, so that it keeps no list of its own."""

from __future__ import annotations

from dataclasses import Field, fields
from typing import Any, TypedDict

from notation.fieldbook_keys import KEYS, REPEATABLE
from planner.methods import METHOD_NAMES
from planner.plan import unheeded
from planner.request import Limits
from starpair.version import __version__

_IMPORTING = {
    "target": ("which star or mark a point is, as POINT=STAR or POINT=mark:NAME; may be repeated", "101=Polaris"),
    "year": ("for a file that gives only the day and the month", "2026"),
    "encoding": ("the file's code page, if it is not Unicode", "cp1250"),
}


class WordJson(TypedDict):
    meaning: str
    example: str
    choices: list[str]  # the first is empty, and leaves the default
    repeated: bool


def _word(meaning: str, example: str = "", choices: tuple[str, ...] = (), repeated: bool = False) -> WordJson:
    return {"meaning": meaning, "example": example, "choices": ["", *choices] if choices else [], "repeated": repeated}


def _limit(spec: Field[Any]) -> WordJson:
    if spec.metadata["kind"] == "switch":
        return _word(spec.metadata["help"], choices=("true",))
    default = "" if spec.default is None else f". If empty, {spec.default}"
    return _word(spec.metadata["help"] + default, choices=spec.metadata.get("choices") or ())


def vocabulary(reductions: tuple[str, ...]) -> dict[str, object]:
    """`reductions` are the methods that a book may name."""
    limits = {spec.name.replace("_", "-"): _limit(spec) for spec in fields(Limits)}
    choices = {name: tuple(limits[name]["choices"][1:]) for name in ("preset", "coordinates")} | {"method": reductions}
    return {
        "release": __version__,
        "keys": {
            key: _word(word.meaning, word.example, choices.get(key, ()), key in REPEATABLE)
            for key, word in KEYS.items()
            if key != "format"
        },
        "importing": {key: _word(*words, repeated=key == "target") for key, words in _IMPORTING.items()},
        "limits": limits,
        "unheeded": {name: sorted(limit.replace("_", "-") for limit in unheeded(name)) for name in METHOD_NAMES},
    }
