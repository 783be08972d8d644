"""Stars under the short names that an instrument allows for its points."""

from __future__ import annotations

import contextlib
import re
import string
from typing import NamedTuple

from catalogs import star_names
from catalogs.stars import Catalogue
from notation.errors import StarpairError

LONGEST = 16
_STAKED = re.compile(r"(\d{1,3})[A-Z]{1,2}_(\w+)", re.ASCII | re.IGNORECASE)


class Staked(NamedTuple):
    set: int
    target: int


def _found(catalogue: Catalogue, point: str) -> int | None:
    """EPSCYG, EPS_CYG and POLARIS2 are understood."""
    unnumbered = re.sub(r"(?<=[^\W\d])[ _-]?\d{1,3}$", "", point)
    for spelling in (point, f"{point[:-3]} {point[-3:]}", unnumbered):
        with contextlib.suppress(StarpairError):
            return star_names.find(catalogue, spelling, suggest=False)
    return None


def _own_row(catalogue: Catalogue, name: str) -> int | None:
    """A user's own star, by its place in the catalogue."""
    if not re.fullmatch(r"ROW\d+", name.upper()):
        return None
    row = int(name[3:])
    return row if row < len(catalogue.rows) and catalogue.rows["own"][row] else None


def staked(catalogue: Catalogue, point: str) -> Staked | None:
    """What a name from `point_name` stands for; None for any other."""
    match = _STAKED.fullmatch(point)
    if not match:
        return None
    set_number, name = match.groups()
    target = _own_row(catalogue, name)
    if target is None:
        target = _found(catalogue, name)
    return None if target is None else Staked(int(set_number), target)


def target_of(catalogue: Catalogue, point: str) -> int | None:
    """The star or body that a point is named after, if any."""
    own = staked(catalogue, point)
    return own.target if own else _found(catalogue, point)


def _letters(k: int) -> str:
    """A to Z, and then AA."""
    tens, units = divmod(k, len(string.ascii_uppercase))
    return (string.ascii_uppercase[tens - 1] if tens else "") + string.ascii_uppercase[units]


def point_name(catalogue: Catalogue, target: int, set_number: int, place_in_set: int) -> str:
    """Like 03B_EPSCYG, the second pointing of set 3. A star whose name will not do goes by its number."""
    opening = f"{set_number:02}{_letters(place_in_set)}_"
    spellings = [re.sub(r"[^A-Z0-9]", "", star_names.fold(catalogue.label(target)).upper())]
    if target >= 0:
        spellings.append(f"HIP{catalogue.rows['hip'][target]}")
    for name in (opening + spelling for spelling in spellings):
        if len(name) <= LONGEST and target_of(catalogue, name) == target:
            return name
    return f"{opening}ROW{target}"
