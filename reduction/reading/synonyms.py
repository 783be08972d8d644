"""The names that people give to header keys and columns."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from notation.errors import near_words
from notation.fieldbook_keys import COLUMNS, KEYS
from notation.units import MEASURES


def slug(text: str) -> str:
    """Lower case with single hyphens, and without a unit in brackets."""
    return "-".join(re.findall(r"[^\W_]+|[°'\"]", re.sub(r"[(\[].*", "", text[:80].lower())))


def bracketed(text: str) -> str:
    match = re.search(r"[(\[](.*?)[)\]]", text[:80])
    return match[1].strip().lower() if match else ""


def with_brackets(text: str) -> str:
    """`pressure mmHg` or `hz_gon` as `pressure (mmHg)` or `hz (gon)`."""
    match = re.fullmatch(r"(.+?)(?:\s+in)?[\s_/]+([^\s_/()\[\]]+)", text.strip()[:80])
    if not match or column_name(text):
        return text
    word, unit = match.groups()
    name = column_name(word) or key_name(word) or ""
    is_angle_unit = name in SPLIT_ANGLES and unit.lower() in ("gon", "grad", "mil", "mils", "dms")
    is_its_measure = name in MEASURES and MEASURES[name].knows(unit)
    return f"{word} ({unit})" if is_angle_unit or is_its_measure else text


def _spellings(names: Iterable[str], synonyms: dict[str, str]) -> dict[str, str]:
    """Each spelling, without its hyphens, and the name that it stands for."""
    return {word.replace("-", ""): name for name in names for word in [name, *synonyms.get(name, "").split()]}


_KEYS = _spellings(KEYS, {
    "station": "site place", "note": "notes comment remark remarks", "latitude": "lat", "longitude": "lon long lng",
    "height": "elevation", "clock": "time-zone time-scale", "angles": "angle-unit angle-units units",
    "geodetic-latitude": "gnss-latitude gps-latitude gnss-lat geodetic-lat",
    "geodetic-longitude": "gnss-longitude gps-longitude gnss-lon geodetic-lon",
    "crs": "epsg grid", "clock-check": "opening-check closing-check", "stopwatch-start": "start start-time",
    "temperature": "temp", "threads": "thread-distances", "xi": "ξ", "eta": "η",
    "eye-height": "height-of-eye he hoe", "index-error": "ie", "index-correction": "ic",
    "sigma-centring": "sigma-centering",
})  # fmt: skip
_COLUMNS = _spellings(COLUMNS, {
    "date": "day datum obs-date", "time": "clock clock-time zeit uhrzeit date-time timestamp obs-time",
    "split": "stopwatch elapsed lap", "set": "pair round arc series satz set-no",
    "target": "star object body name point stern ziel star-name", "face": "lage telescope-face",
    "limb": "edge", "thread": "wire",
    "hz": "horizontal horizontal-angle horizontal-circle horizontal-reading hz-angle hz-reading ha hcr direction",
    "zenith": "z zd za v vz va vcr zenith-angle zenith-distance vertical vertical-angle vertical-circle",
    "altitude": "alt elevation elevation-angle hs sextant-altitude", "distance": "dist sextant", "tilt": "inclination",
    "double-altitude": "double-alt", "level-left": "level-left-1", "level-right": "level-right-1",
    "pressure": "baro barometer", "temperature": "temp", "humidity": "rh",
    "note": "notes comment comments remark remarks",
})  # fmt: skip
_PARTS = _spellings("dms", {"d": "deg degrees °", "m": "min minutes '", "s": 'sec seconds "'})
SPLIT_ANGLES = ("hz", "angle", "zenith", "altitude", "double-altitude", "distance")


def key_name(text: str) -> str | None:
    return _KEYS.get(slug(text).replace("-", ""))


def column_name(text: str) -> str | None:
    return _COLUMNS.get(slug(text).replace("-", ""))


class AnglePart(NamedTuple):
    angle: str | None  # if the heading names it
    place: str  # d, m or s


def angle_part(text: str) -> AnglePart | None:
    """For one of three columns like `hz deg`, `hz (min)` or a bare `sec`."""
    head, _, tail = slug(text).rpartition("-")
    if bracketed(text) in _PARTS:
        head = slug(text)
        tail = bracketed(text)
    angle = column_name(head)
    return AnglePart(angle, _PARTS[tail]) if tail in _PARTS and (not head or angle in SPLIT_ANGLES) else None


def near_key(text: str) -> str | None:
    return _near(text, _KEYS)


def near_column(text: str) -> str | None:
    return _near(text, _COLUMNS)


def _near(text: str, spellings: dict[str, str]) -> str | None:
    found = near_words(slug(text).replace("-", ""), spellings, likeness=0.75)
    return spellings[found[0]] if found else None
