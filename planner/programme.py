"""A programme: its pointings, and everything printed about them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, cast

from catalogs.bodies import SUN
from notation.csv_text import all_columns, csv_text
from notation.formats.programme import (
    BlankBookJson,
    EventJson,
    MethodsOwn,
    OrientingStar,
    PredictedBudget,
    ProgrammeJson,
)
from notation.text_tables import Table
from planner.book_form import BookForm, HeaderLines, header_of
from planner.event import Event, in_time_order, instants_of
from planner.motorised_aim_points import Aim, aim_of, point_names
from planner.night import Night
from planner.orientation_stars import orienting_stars
from planner.pointing_settings import clock_correction_s, part_of, settings, turn_to_limb
from planner.preanalysis import Prediction, StandardErrors


@dataclass(frozen=True)
class Planner:
    """A method's declaration: how it builds a programme, its own defaults, and the further limits that it heeds."""

    build: Callable[[Night], NightProgramme]
    defaults: Mapping[str, float | str]
    heeds: tuple[str, ...] = ()
    for_sun: Mapping[str, float] = field(default_factory=dict)  # defaults that differ for the Sun
    straight: Mapping[str, float] = field(default_factory=dict)  # and for a straight eyepiece, besides the least zenith


class BlankBook(NamedTuple):
    columns: list[str]
    rows: list[dict[str, object]]
    header: HeaderLines


@dataclass
class NightProgramme:
    night: Night
    events: list[Event]
    predicted: StandardErrors
    form: BookForm
    instructions: str
    warnings: list[str] = field(default_factory=list)
    book: list[Event] | None = None  # the rows of the sheet and the field book, where they are not just the events
    spares: list[Event] = field(default_factory=list)
    extra: MethodsOwn = field(default_factory=MethodsOwn)
    tables: list[Table] = field(default_factory=list)
    why: str = ""  # these stars were chosen; it opens the instructions too
    same_book: bool = False  # the readings go into the book that is being resumed
    needs_clock: bool = True
    any_moment: bool = False  # the planned times are only a guide

    @property
    def pointings(self) -> list[Event]:
        """All that are to be made, with those at marks."""
        return self.events if self.book is None else self.book

    @cached_property
    def prediction(self) -> Prediction | None:
        """None where the book alone gives no result, as in the second half of corresponding altitudes."""
        return None if self.same_book else self.form.predict(self.night, self.pointings)

    @property
    def budgets(self) -> dict[str, PredictedBudget]:
        return self.prediction.budgets if self.prediction else {}

    @property
    def _listed(self) -> list[Event]:
        return in_time_order(self.pointings + self.spares) if self.spares else self.pointings

    @cached_property
    def _points(self) -> dict[Aim, str]:
        """Each pointing's name in the stake-out file; empty for the Sun, and for one that it comes near."""
        aims = [aim_of(event) for event in in_time_order(self._listed) if not event.is_mark]
        return dict(zip(aims, point_names(self.night, aims), strict=True))

    def _settings(self, events: list[Event]) -> list[EventJson]:
        return settings(self.night, events, self._points)

    @cached_property
    def rows(self) -> list[EventJson]:
        """What the sheet and the field book list, spares among them. The azimuth is the limb's, where one is named."""
        events = self._listed
        rows = self._settings(events)
        for event, row in zip(events, rows, strict=True):
            if "limb" in row:
                turn_to_limb(self.night, event, row)
        return rows

    @cached_property
    def orientation(self) -> list[OrientingStar]:
        """Bright stars on which to set the circle, minute by minute before the first pointing."""
        has_stars = any(event.body >= 0 for event in self.events)
        if not has_stars:
            return []
        first_s = min(event.tt_s for event in self.events + self.pointings)
        stars, minutes_s = orienting_stars(self.night, first_s, clock_correction_s(self.night))
        events = [Event(0, star, tt_s) for tt_s in minutes_s for star in stars]
        return [part_of(row, OrientingStar) for row in self._settings(events)]

    @property
    def graphs(self) -> list[str]:
        """Those that show something. Stechert's is of instants to be met, and one target has no order to draw."""
        if len({event.target for event in self.events if not event.is_mark}) == 1:
            return ["sky"]
        return ["sky", "timeline"] if self.any_moment else ["sky", "timeline", "stechert"]

    @property
    def on_the_sun(self) -> bool:
        return any(event.target == SUN for event in self.events)

    def to_json(self) -> ProgrammeJson:
        request = self.night.request
        station = request.station_json()
        if self.night.limits.station:
            station["name"] = self.night.limits.station
        blank = self.blank_book()
        book: BlankBookJson = {"header": [[key, str(value)] for key, value in blank.header], "columns": blank.columns}
        if self.book:
            book["rows"] = self.rows

        found = {
            "format": "starpair-programme/1",
            "method": request.method,
            "station": station,
            "date": request.date.isoformat(),
            "clock": request.clock.name,
            "earth_orientation": self.night.sky.orientation.label(instants_of(self.events)),
            "instructions": self.instructions,
            "orientation": self.orientation or None,
            "events": self._settings(in_time_order(self.events)),
            "spares": self._settings(self.spares) or None,
            "predicted": self.predicted,
            "budgets": self.budgets,
            **self.extra,
            "fieldbook": book,
            "warnings": self.warnings,
        }
        return cast(ProgrammeJson, {key: value for key, value in found.items() if value is not None})

    def programme_csv(self) -> str:
        events = self._settings(in_time_order(self.events))
        return csv_text(all_columns(events), events)

    def blank_book(self) -> BlankBook:
        columns = ["date", "time", "set", "target", "face", *self.form.columns, "planned", "note"]
        header = [*header_of(self.night), *self.form.keys]
        if self.needs_clock:
            header.append(("clock-check", ""))
        return BlankBook(columns, [_blank_row(row) for row in self.rows], header)


def _blank_row(row: EventJson) -> dict[str, object]:
    """A spare has no planned time, since it is not meant to be observed."""
    cells: dict[str, object] = {key: row.get(key) for key in ("date", "set", "target", "face", "limb", "side")}
    if "spare_for" in row:
        return cells | {"planned": None, "note": f"spare for {row['spare_for']}"}
    return cells | {"planned": row["utc"], "note": f"HIP {row['hip']}" if "hip" in row else None}
