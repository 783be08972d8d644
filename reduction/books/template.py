"""A blank book for a method. Which keys and columns belong in it follows from what each word serves."""

from __future__ import annotations

from notation.csv_text import csv_text
from notation.fieldbook import COLUMNS, FORMAT, KEYS
from reduction.books.effects import lacking, method_facts
from reduction.declaration import Method

_FIRST = ("station", "observer", "instrument", "latitude", "longitude", "height", "coordinates", "clock")


def _columns(method: Method) -> list[str]:
    """Those that an ordinary book has."""
    usual = {
        "date": True, "time": method.timed, "set": True, "target": True, "face": not method.distance,
        "limb": not method.family and method.name != "digressions", "side": method.sides,
        "hz": method.horizontal in ("read", "optional"),
        "zenith": method.vertical == "read" or method.name == "azimuth",
        "distance": method.distance, "tilt": method.horizontal in ("read", "clamped"),
        "offset": method.name == "transit-azimuth", "note": True,
    }  # fmt: skip
    return [name for name in COLUMNS if usual.get(name) or name in method.own_columns]


def template_text(method: Method) -> str:
    """A key with no value is passed over, and a line that begins with ## is a comment."""
    facts = method_facts(method)
    facts -= {"gridded"} | (set() if method.horizontal or method.distance else {"marks"})
    columns = _columns(method)
    others = [name for name, word in COLUMNS.items() if not lacking(word, facts) and name not in (*columns, "planned")]
    facts |= set(columns)
    keys = [*_FIRST, *(name for name, word in KEYS.items() if not lacking(word, facts))]
    lines = [f"# format: {FORMAT}", f"# method: {method.name}"]
    lines.append(
        "## Write each value after its key's colon. Latitude and longitude are needed; leave the rest empty if unsure."
    )
    for key in dict.fromkeys(key for key in keys if key not in ("format", "method")):
        lines += [f"## {KEYS[key].meaning}. Such as: {KEYS[key].example}", f"# {key}:"]
    for title, names in (("In the table below", columns), ("These may be added", others)):
        lines += [f"## {title}", *(f"## Column {name}: {COLUMNS[name].meaning}" for name in names)]
    example = {name: COLUMNS[name].example for name in columns} | {"limb": "", "date": f"## {COLUMNS['date'].example}"}
    example |= (
        {"side": method.sides[0]} if method.sides else {"target": "Sun", "limb": "near"} if method.distance else {}
    )
    example |= {"target": "Vega"} if method.solves else {}
    return "\n".join([*lines, csv_text(columns, [example])])
