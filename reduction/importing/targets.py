"""Which of a job's points are stars, and which are marks."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping

from catalogs import point_names, star_names
from catalogs.stars import Catalogue
from notation.errors import listed, quoted
from notation.fieldbook_keys import MARK, is_mark, spoken
from notation.table_files import InputFile
from reduction.instruments.circle_zeros import set_apart
from reduction.instruments.shot import Shot


def _given(catalogue: Catalogue, text: str) -> str:
    return MARK + spoken(text) if is_mark(text) else catalogue.label(star_names.find(catalogue, text))


def targets_of(source: InputFile, shots: list[Shot], catalogue: Catalogue, given: Mapping[str, str]) -> dict[Shot, str]:
    """A point whose distance was ever measured is a mark, whatever it is called, unless it is a staked-out star."""
    named = {point.lower(): _given(catalogue, text) for point, text in given.items()}
    if unknown := named.keys() - {shot.point.lower() for shot in shots}:
        raise source.error(f"It has no point {listed(map(quoted, sorted(unknown)))}.", cure="Check --target.")
    earthly = {shot.point for shot in shots if shot.earthly}

    @functools.cache
    def target(point: str, code: str) -> str:
        if point.lower() in named:
            return named[point.lower()]
        if point in earthly and not point_names.staked(catalogue, point):
            return MARK + point
        found = (point_names.target_of(catalogue, name) for name in (point, code))
        return next((catalogue.label(index) for index in found if index is not None), MARK + point)

    return {shot: target(shot.point, shot.code) for shot in shots}


def part_staked_sets(shots: list[Shot], catalogue: Catalogue) -> None:
    """Where all of a zero's points are from a stake-out file, their names give the programme's sets."""
    for _, group in itertools.groupby(shots, lambda shot: shot.zero):
        own = list(group)
        sets: dict[int, list[Shot]] = {}
        for shot in own:
            if not (staked := point_names.staked(catalogue, shot.point)):
                break
            sets.setdefault(staked.set, []).append(shot)
        else:
            for members in sets.values():
                set_apart(members)
