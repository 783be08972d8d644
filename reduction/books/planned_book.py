"""A planned night as a checked book that has no readings yet. It is made from the pointings, and from no text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from catalogs.bodies import SUN
from catalogs.clock_readings import Timekeeper
from catalogs.geoid import FindGeoid
from catalogs.sky import Sky
from notation.formats.programme import Particulars
from reduction.books import completeness
from reduction.books.book import Book
from reduction.books.readings import MARK, Rows, read_rows
from reduction.books.sets_and_nights import group_sets
from reduction.books.station_position import read_position
from reduction.method_declaration import Method
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import CENTRE, LIMBS, Pointing
from reduction.reading.raw_book import Draft, HeaderLine

Form = tuple[tuple[tuple[str, str], ...], tuple[str, ...]]  # a blank book's keys with their values, and its columns


class Planned(Protocol):
    """One pointing of a programme."""

    @property
    def set(self) -> int | str: ...
    @property
    def target(self) -> int | str: ...  # a star's or a body's index, or a mark's name
    @property
    def tt_s(self) -> float: ...
    @property
    def face(self) -> int: ...
    @property
    def extra(self) -> Particulars: ...


class _AnyReadings(NamedTuple):
    """The equations' errors do not depend on their values, but only on which were read."""

    hz: float = 0.0
    zenith: float = 90.0
    tilt: float = 0.0
    offset: float = 0.0
    micrometer: float = 0.0
    temperature: float = 10.0


def filled_columns(draft: Draft) -> set[str]:
    """The columns to fill in. A micrometer or a level is read if its value is given, and the micrometer replaces V."""
    stated = {key for key, text, _ in draft.header if text != "solve"}
    columns = set(draft.columns)
    if "level-value" not in stated:
        columns -= {"level-front", "level-back"}
    by_micrometer = "micrometer-value" in stated and "micrometer" in columns
    columns.discard("zenith" if by_micrometer else "micrometer")
    return columns


def draft_of(form: Form) -> Draft:
    header, columns = form
    return Draft("plan", [HeaderLine(key, text, None) for key, text in header if text], ["target", "face", *columns])


class PlannedBook:
    """The header is read once, and then serves for any pointings."""

    def __init__(self, header: Written, methods: Mapping[str, Method], sky: Sky, find_geoid: FindGeoid) -> None:
        self._written = header
        self._method = methods[self._written.header["method"]]
        self._solved = completeness.solved_for(self._written, self._method)
        position = read_position(self._written, self._solved, find_geoid)
        self._written.draft.check()
        assert position
        self._position = position
        self._keeper = Timekeeper(sky, self._written.clock, position.station.lon)
        self._cells = dict.fromkeys(filled_columns(self._written.draft) - {"thread"}, "0")
        self._readings = {name: own for name, own in _AnyReadings()._asdict().items() if name in self._cells}

    def _pointing(self, line: int, planned: Planned) -> Pointing:
        target = planned.target
        return Pointing(
            line,
            self._cells,
            str(planned.set),
            str(target),
            mark=target if isinstance(target, str) else None,
            face=planned.face,
            limb=LIMBS.get(planned.extra.get("limb", ""), CENTRE),
            side=planned.extra.get("side", ""),
            bubble=(1.0, 0.0) if "level-front" in self._cells else None,
            **self._readings,
        )

    def with_pointings(self, pointings: Sequence[Planned]) -> Book:
        method = self._method
        keeper = self._keeper
        count = len(pointings)
        written = replace(self._written, rows=[self._pointing(k, own) for k, own in enumerate(pointings)])
        marks = list(dict.fromkeys(row.mark for row in written.rows if row.mark is not None))
        target = np.array([MARK if isinstance(own.target, str) else own.target for own in pointings])
        tt_s = np.array([own.tt_s for own in pointings])
        sets, set_nights = group_sets(written, keeper, tt_s, np.full(count, (target == SUN).any()), method)
        rows = Rows(
            line=np.arange(count),
            entry=np.arange(count),
            target=target,
            mark=np.array([-1 if row.mark is None else marks.index(row.mark) for row in written.rows]),
            set=sets,
            tt_s=tt_s,
            timed=np.ones(count, bool),
            clocked=np.ones(count, bool),
            clock_assumed=np.zeros(count, bool),
            second_s=np.full(count, keeper.second_s),
            correction_s=np.zeros(count),
            local_clock=np.full(count, written.clock.local),
            clamped=np.full(count, bool(completeness.clamped_labels(written, method))),
            on_meridian=np.zeros(count, bool),
        )
        star_sigma = keeper.sky.catalogue.sigma(target, tt_s)
        _, first_rows = np.unique(sets, return_index=True)
        return Book(
            written=written,
            method=method,
            position=self._position,
            keeper=keeper,
            readings=read_rows(written, method, rows, set_nights[sets], self._position.height_m, star_sigma),
            solved=self._solved,
            set_labels=[written.rows[k].set for k in first_rows],
            set_nights=set_nights,
            mark_names=marks,
            epoch_s=tt_s[0],
            clock_checks=[],
            misfiled=[],
            idle_keys=frozenset(),
        )
