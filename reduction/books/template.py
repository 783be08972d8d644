"""A blank book for a method. Which keys and columns belong in it follows from what each word serves."""

from __future__ import annotations

from typing import NamedTuple

from notation.csv_text import csv_text, text_workbook
from notation.fieldbook_keys import COLUMNS, FORMAT, KEYS
from reduction.books.unused_inputs import keys_that_serve, lacking, method_facts
from reduction.method_declaration import Method
from reduction.reading.header_lines import GUIDE_OPENS

_FIRST = ("station", "observer", "instrument", "latitude", "longitude", "height", "coordinates", "clock")
_USUAL = (*_FIRST, "crs", "angles", "micrometer-value", "level-value")
_HOW = "## Write each value after its key's colon. Latitude and longitude are needed; leave the rest empty if unsure."


def _columns(method: Method) -> list[str]:
    """Those that an ordinary book has."""
    usual = {
        "date": True,
        "time": method.timed,
        "set": True,
        "target": True,
        "face": not method.distance,
        "limb": not method.family and not method.stars_only,
        "side": method.sides,
        "hz": method.horizontal in ("read", "optional"),
        "zenith": method.vertical == "read",
        "distance": method.distance,
        "tilt": method.horizontal in ("read", "clamped"),
        "note": True,
    }
    return [name for name in COLUMNS if usual.get(name) or name in method.own_columns]


class _Words(NamedTuple):
    keys: list[str]
    columns: list[str]
    other_columns: list[str]


def _words(method: Method) -> _Words:
    facts = method_facts(method)
    columns = _columns(method)
    others = [name for name, word in COLUMNS.items() if not lacking(word, facts) and name not in (*columns, "planned")]
    keys = dict.fromkeys([*_FIRST, *keys_that_serve(method, columns)])
    return _Words([key for key in keys if key not in ("format", "method")], columns, others)


def _table(method: Method, columns: list[str]) -> str:
    """The headings, and an example as a comment."""
    example = {name: COLUMNS[name].example for name in columns} | {"limb": "", "date": f"## {COLUMNS['date'].example}"}
    if method.sides:
        example["side"] = method.sides[0]
    elif method.distance:
        example |= {"target": "Sun", "limb": "near"}
    if method.solves:
        example["target"] = "Vega"
    return csv_text(columns, [example])


def _opening(method: Method) -> list[str]:
    return [f"# format: {FORMAT}", f"# method: {method.name}", _HOW]


def template_text(method: Method) -> str:
    """A key with no value is passed over, and a line that begins with ## is a comment."""
    words = _words(method)
    lines = _opening(method)
    for key in words.keys:
        lines += [f"## {KEYS[key].meaning}. Such as: {KEYS[key].example}", f"# {key}:"]
    for title, names in (("In the table below", words.columns), ("These may be added", words.other_columns)):
        lines += [f"## {title}", *(f"## Column {name}: {COLUMNS[name].meaning}" for name in names)]
    return "\n".join([*lines, _table(method, words.columns)])


def template_workbook(method: Method) -> bytes:
    """Only the usual keys stand above the table. The others, and every explanation, are on a second sheet."""
    words = _words(method)
    usual = [f"# {key}:" for key in words.keys if key in _USUAL]
    lines = [*_opening(method), "## The sheet Guide explains each key and column, and lists more of both.", *usual]
    guide = [["Keys", GUIDE_OPENS, "Such as"]]
    guide += [[f"# {key}:", KEYS[key].meaning, KEYS[key].example] for key in words.keys]
    for title, names in (("Columns", words.columns), ("More columns", words.other_columns)):
        guide += [[], [title], *([name, COLUMNS[name].meaning] for name in names)]
    return text_workbook("\n".join([*lines, _table(method, words.columns)]), guide=guide)
