"""The keys that describe a line from the station: its length, and the direction in which it is to be set out."""

from __future__ import annotations

import re
from collections.abc import Callable

from notation import angles, units
from notation.errors import StarpairError, quoted
from notation.fieldbook_keys import spoken
from reduction.reading.header_types import NamedDistance, NorthKind, SetOut

_LONGEST_M = 2e7
_KINDS: dict[NorthKind, str] = {
    "astronomic": r"astronomic(?:al)?(?:[ -]azimuth)?",
    "azimuth": r"(?:geodetic|true)(?:[ -]azimuth)?|azimuth",
    "bearing": r"grid(?:[ -]bearing)?|bearing",
}
# Without letters, each coordinate needs its decimal point: 45,5 or 45 30 may be a direction that lacks its word.
_POINTS = (
    r"(.*(?:[ns]|north|south))\.?[,;\s]*(\d.*(?:[ew]|east|west)\.?)",
    r"([ns].*?)[,;\s]*([ew]\s*\d.*)",
    r"([-+−]?\d+\.\d+°?)[,;\s]+([-+−]?\d+\.\d+°?)",
)
_A_DISTANCE = "Write it like: Spire = 48.5."
_A_DIRECTION = (
    "Write it like: Runway = azimuth 118 59 14, 118.9872° or 132.2080g. In place of azimuth put bearing "
    "for the grid's, or astronomic. Or give a point: Qibla = 21.4225 N, 39.8262 E."
)


def with_example(error: StarpairError, example: str) -> StarpairError:
    """In place of the general one that its cure may have."""
    fault = error.faults[0]
    cure = re.sub(r"Write it like .*?(\.\s+|\.$)", "", fault.cure)
    return StarpairError(fault.statement, cure=f"{example} {cure}".strip())


def parse_distance(text: str) -> NamedDistance:
    name, _, metres = text.rpartition("=")
    try:
        units.refuse_thousands(metres)
        return NamedDistance(spoken(name.strip(), str), units.DISTANCE.within(0.5, _LONGEST_M, metres.strip()))
    except StarpairError as error:
        raise with_example(error, _A_DISTANCE) from None


def parse_set_out(azimuth_deg: Callable[[str], float], text: str) -> SetOut:
    """`azimuth_deg` reads a direction by the book's conventions."""
    name, _, target = (part.strip() for part in text.rpartition("="))
    if not name:
        raise StarpairError(f"{quoted(text)} names no line.", cure=_A_DIRECTION)
    target = angles.narrow(target)[: 2 * angles.LONGEST]
    try:
        for kind, words in _KINDS.items():
            if match := re.fullmatch(rf"(?:{words})(?![a-z])[\s:]*(.+)", target, re.IGNORECASE):
                return SetOut(name, kind, azimuth_deg(match[1]))
        for pattern in _POINTS:
            if match := re.fullmatch(pattern, target, re.IGNORECASE):
                return SetOut(
                    name, "azimuth", point=(angles.parse_latitude(match[1]), angles.parse_longitude(match[2]))
                )
    except StarpairError as error:
        raise with_example(error, _A_DIRECTION) from None
    raise StarpairError(f"{quoted(target)} does not say what kind of direction it is.", cure=_A_DIRECTION)
