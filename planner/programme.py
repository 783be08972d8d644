"""A programme: its pointings, and everything printed about them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from catalogs.bodies import SUN
from catalogs.timekeeping import iso_utc
from notation import fieldbook
from notation.angles import format_hemisphere, format_hms
from notation.csv_text import all_columns, csv_text
from notation.tables import Table
from planner.night import Night
from planner.orienting import orienting_stars
from planner.stakeout import Aim, point_names
from spherics.instrument import limb_azimuth
from spherics.units import DAY_S, DEGREE, TAU, Array, azimuth_deg

FORMAT = "starpair-programme/1"
SOLAR_FILTER = "SOLAR FILTER: never point at the Sun without a solar filter over the objective. It blinds at once."


@dataclass(frozen=True)
class Event:
    set: int | str
    target: int | str  # a catalogue index, a body's, or a mark's name
    tt_s: float
    face: int = 1
    extra: dict[str, Any] = field(default_factory=dict)  # further keys of the JSON; `limb` and `side` are columns too
    remark: str = ""


@dataclass(frozen=True)
class Planner:
    """A method's declaration: how it builds a programme, its own defaults, and the further limits that it heeds."""

    name: str
    build: Callable[[Night], Programme]
    defaults: dict[str, Any]
    heeds: tuple[str, ...] = ()
    for_sun: dict[str, Any] = field(default_factory=dict)  # defaults that differ for the Sun
    straight: dict[str, Any] = field(default_factory=dict)  # and for a straight eyepiece, besides the least zenith


@dataclass
class Programme:
    night: Night
    events: list[Event]
    predicted: dict[str, Any]
    columns: tuple[str, ...]  # the field book's readings
    instructions: str
    header: list[tuple[str, object]] = field(default_factory=list)  # more keys for the field book
    book: list[Event] | None = None  # the rows of the sheet and the field book, where they are not just the events
    spares: list[Event] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=dict)  # further keys of the JSON
    tables: list[Table] = field(default_factory=list)
    same_book: bool = False  # the readings go into the book that is being resumed
    budgets: dict[str, dict[str, Any]] = field(default_factory=dict)  # by result: its whole interval and its sources
    predict: Callable[[list[Event]], dict[str, Any]] | None = None  # what a part of the events would give

    def settings(self, events: list[Event]) -> list[dict[str, Any]]:
        """Each event as JSON. Its instant is rounded to the millisecond first, and the settings hold for that."""
        if not events:
            return []
        night = self.night
        earth = self.night.sky.orientation
        catalogue = self.night.sky.catalogue
        tt_s = np.array([event.tt_s for event in events])
        tt_s += np.round(earth.utc(tt_s), 3) - earth.utc(tt_s)
        tracks = night.sky.tracks([SUN if isinstance(e.target, str) else e.target for e in events], tt_s)

        def angles(shift_s: float) -> list[list[float]]:
            azimuth, zenith, _ = tracks.place(tt_s + shift_s, night.station)
            found: Array = np.array([azimuth_deg(azimuth), zenith / DEGREE, night.air.apparent(zenith) / DEGREE]).T
            return list(found.tolist())

        sidereal_s = (night.sky.sidereal(tt_s) + night.station.lon) / TAU * DAY_S
        entries = []
        for event, utc, (date, clock), sidereal, now, before, after in zip(
            events,
            iso_utc(earth, tt_s),
            night.keeper.written(tt_s - self.clock_correction_s * night.keeper.second_s, 3),
            sidereal_s,
            angles(0),
            angles(-60),
            angles(60),
            strict=True,
        ):
            entry: dict[str, Any] = {"set": event.set}
            if isinstance(event.target, str):
                entry["target"] = fieldbook.MARK + event.target
            else:
                entry["target"] = catalogue.label(event.target)
                if event.target >= 0:
                    star = catalogue.rows[event.target]
                    entry |= ({"hip": int(star["hip"])} if star["hip"] else {}) | {
                        "magnitude": float(star["magnitude"])
                    }
            entry |= {"face": "I" if event.face > 0 else "II", "utc": utc, "date": date, "clock": clock}
            entry["sidereal"] = format_hms(sidereal, 3)
            if not isinstance(event.target, str):
                entry |= dict(zip(("azimuth_deg", "zenith_deg", "zenith_setting_deg"), now, strict=True))
                for name, (azimuth, _, setting) in (("before", before), ("after", after)):
                    entry |= {
                        f"azimuth_{name}_deg": round(azimuth, 5) % 360,
                        f"zenith_setting_{name}_deg": round(setting, 5),
                    }
            if point := self._points.get((event.set, event.target, event.tt_s)):
                entry["point"] = point
            entries.append(entry | event.extra | ({"remark": event.remark} if event.remark else {}))
        return entries

    @property
    def _listed(self) -> list[Event]:
        events = self.events if self.book is None else self.book
        return sorted(events + self.spares, key=lambda event: event.tt_s) if self.spares else events

    @cached_property
    def _points(self) -> dict[tuple[object, ...], str]:
        """Each pointing's name in the stake-out file; empty for the Sun, and for one that it comes near."""
        events = sorted(self._listed, key=lambda event: event.tt_s)
        aims = [Aim(event.set, event.target, event.tt_s) for event in events if not isinstance(event.target, str)]
        return dict(zip(aims, point_names(self.night, aims), strict=True))

    @property
    def clock_correction_s(self) -> float:
        """A resumed night's times are printed as the book's own clock will show them."""
        observed = self.night.request.observed
        return max(observed, key=lambda row: row.tt_s).correction_s if observed else 0.0

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """What the sheet and the field book list, spares among them. The azimuth is the limb's, where one is named."""
        events = self._listed
        rows = self.settings(events)
        for event, row in zip(events, rows, strict=True):
            if "limb" in row:
                _, zenith, semidiameter = self.night.place(event.target, event.tt_s)
                turn_deg = float(limb_azimuth(zenith, semidiameter)[0]) / DEGREE * (1 if row["limb"] == "right" else -1)
                row |= {key: (row[key] + turn_deg) % 360 for key in row if key.startswith("azimuth")}
        return rows

    @cached_property
    def orientation(self) -> list[dict[str, Any]]:
        """Bright stars on which to set the circle, minute by minute before the first pointing."""
        events = self.events + (self.book or [])
        if not any(isinstance(event.target, int) and event.target >= 0 for event in self.events):
            return []
        stars, minutes_s = orienting_stars(self.night, min(event.tt_s for event in events), self.clock_correction_s)
        keys = ("target", "hip", "magnitude", "utc", "clock", "azimuth_deg", "zenith_deg", "zenith_setting_deg")
        rows = self.settings([Event(0, star, tt_s) for tt_s in minutes_s for star in stars])
        return [{key: row[key] for key in keys} for row in rows]

    @property
    def warnings(self) -> list[str]:
        sun = [SOLAR_FILTER] if self.on_the_sun else []
        return list(dict.fromkeys([*sun, *self.night.warnings]))

    @property
    def on_the_sun(self) -> bool:
        return any(event.target == SUN for event in self.events)

    def to_json(self) -> dict[str, Any]:
        request = self.night.request
        earth = self.night.sky.orientation
        (columns, _, header) = self.blank_book()
        return {
            "format": FORMAT,
            "method": request.method,
            "station": {"latitude_deg": request.lat_deg, "longitude_deg": request.lon_deg, "height_m": request.height_m}
            | ({"name": self.night.limits.station} if self.night.limits.station else {}),
            "date": request.date.isoformat(),
            "clock": request.clock.name,
            "earth_orientation": earth.label(np.array([event.tt_s for event in self.events])),
            "instructions": self.instructions,
            **({"orientation": self.orientation} if self.orientation else {}),
            "events": self.settings(sorted(self.events, key=lambda event: event.tt_s)),
            **({"spares": self.settings(self.spares)} if self.spares else {}),
            "predicted": self.predicted,
            "budgets": self.budgets,
            **self.extra,
            "fieldbook": {"header": [[key, str(value)] for key, value in header], "columns": columns}
            | ({"rows": self.rows} if self.book else {}),
            "warnings": self.warnings,
        }

    def programme_csv(self) -> str:
        events = self.settings(sorted(self.events, key=lambda event: event.tt_s))
        return csv_text(all_columns(events), events)

    def _written_position(self) -> tuple[str, str]:
        """A rough one keeps its few digits, so that the budget shows it if the observer writes no better one."""
        request = self.night.request
        latitude = format_hemisphere(request.lat_deg, "NS", 4, marks=False)
        longitude = format_hemisphere(request.lon_deg, "EW", 4, marks=False)
        return request.rough_position or (latitude, longitude)

    def blank_book(self) -> tuple[list[str], list[dict[str, Any]], list[tuple[str, object]]]:
        """Columns, rows and header. A spare has no planned time, since it is not meant to be observed."""
        night = self.night
        request = self.night.request
        budget = self.night.budget
        limits = night.limits
        optional = {
            "angles": limits.angles if limits.angles != "dms" else None, "sigma-star": limits.sigma_star,
            "sigma-clock": limits.sigma_clock,
            "clock-correction": round(self.clock_correction_s, 4) or None, "dut1": limits.dut1,
            "pressure": limits.pressure, "temperature": limits.temperature, "humidity": limits.humidity,
        }  # fmt: skip
        header: list[tuple[str, object]] = [
            ("format", fieldbook.FORMAT),
            *([("station", limits.station)] if limits.station else []),
            *zip(("latitude", "longitude"), self._written_position(), strict=True),
            ("height", f"{request.height_m:g}"),
            ("coordinates", limits.coordinates or ""),  # an empty key is for the observer to fill in
            ("crs", limits.crs or ""),
            ("geoid", limits.geoid or ""),
            ("method", request.method),
            ("clock", request.clock.name),
            ("sigma-pointing", budget.pointing_arcsec),
            ("sigma-time", budget.time_s),
            ("sigma-circle", budget.circle_arcsec),
            ("sigma-tilt", budget.tilt_arcsec),
            *((key, value) for key, value in optional.items() if value is not None),
            *(("mark-azimuth", f"{name} = {azimuth:.7f}d") for name, azimuth in night.marks() if azimuth is not None),
            *self.header,
            *[("clock-check", "")] * (request.method != "digressions"),  # for the observer to fill in
        ]
        rows = [
            {key: row.get(key) for key in ("date", "set", "target", "face", "limb", "side")}
            | {"planned": None if "spare_for" in row else row["utc"]}
            | {
                "note": f"spare for {row['spare_for']}"
                if "spare_for" in row
                else f"HIP {row['hip']}"
                if "hip" in row
                else None
            }
            for row in self.rows
        ]
        return ["date", "time", "set", "target", "face", *self.columns, "planned", "note"], rows, header
