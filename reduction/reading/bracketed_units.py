"""A unit that is written once, in brackets after a key's or a column's name."""

from __future__ import annotations

import re

from notation.angles import narrow, tidy
from notation.errors import quoted
from notation.fieldbook_keys import NAMED
from notation.units import MEASURES, SMALL_ANGLE
from reduction.reading import synonyms
from reduction.reading.key_cells import FREE_TEXT
from reduction.reading.raw_book import Draft

BARE_NUMBER = re.compile(r"[-+]?\s*[\d.,]+(e[-+]?\d+)?")
_ARCSEC = ('"', "″", "''", "arcsec", "as", "sec", "arcseconds")
_ANGLE = ("dms", "d m s", "° ' \"", "deg", "degrees", "°", "gon", "grad", "ddd.mmss", "mil", "mils", "mil-6000")
# What stands in brackets after a name must be a unit of it, from here or from MEASURES. Text may have any remark.
_UNITS = {
    "mark-distance": ("m", "metres", "meters"),
    "split": ("s", "sec", "seconds", "mm:ss", "h:mm:ss"), "planned": ("utc",),
    **dict.fromkeys(("micrometer", "threads", "horizontal-threads"), _ARCSEC),
    **dict.fromkeys(("latitude", "longitude", "geodetic-latitude", "geodetic-longitude"), _ANGLE[:6]),
    **dict.fromkeys(synonyms.SPLIT_ANGLES, _ANGLE),
}  # fmt: skip
_NAMES = (*FREE_TEXT, "target", "mark", *NAMED, "geoid")  # kept letter for letter
_ANY_REMARK = (
    *FREE_TEXT,
    "set",
    "target",
    "face",
    "limb",
    "side",
    "thread",
    "date",
    "time",
)  # `dates_and_times` checks time


def unit_of(written: str) -> str:
    unit = synonyms.bracketed(written)
    name = synonyms.column_name(written) or synonyms.key_name(written)
    return '"' if unit == "sec" and MEASURES.get(name or "") is SMALL_ANGLE else unit


def check_unit(draft: Draft, name: str, written: str, line: int) -> None:
    unit = unit_of(written)
    measure = MEASURES.get(name)
    known = _UNITS.get(name, ())
    if not unit or name in _ANY_REMARK or unit in known or (measure and measure.knows(unit)):
        return
    usual = measure.unit if measure else next(iter(known), "")
    cure = f"Give it in {usual}, and remove the brackets." if usual else "Remove the brackets."
    draft.fault(f"{quoted(unit)} is not the unit of {name}.", line, name, cure=cure)


def with_unit(name: str, text: str, unit: str) -> str:
    """A bare number takes the unit that follows its name."""
    if name not in _NAMES:
        text = narrow(text)
    if unit and name in MEASURES and MEASURES[name].knows(unit):
        return f"{text} {unit}" if BARE_NUMBER.fullmatch(tidy(text)) else text
    return text
