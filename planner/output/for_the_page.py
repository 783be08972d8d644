"""A programme as the page observes it: the blank book, each row's settings, and tables of the targets' places."""

from __future__ import annotations

from catalogs import star_names
from catalogs.bodies import SUN
from notation.fieldbook_keys import spoken
from notation.formats.programme import EventJson
from planner.ephemeris_tables import A_FEW_DAYS_S, Track, tracks
from planner.output.text import eyepiece, light, place, prediction, remark, setting, title, whole_seconds
from planner.programme import NightProgramme
from spherics.units import DAY_S

_SETTING_UP_S = 3 * 3600.0  # before the first pointing, in which the circle may be oriented


def observing(programme: NightProgramme) -> dict[str, object]:
    columns, blanks, header = programme.blank_book()
    unit = programme.night.limits.angles
    return {
        "title": title(programme),
        "place": place(programme),
        "position": {"latitude": programme.night.request.lat_deg, "longitude": programme.night.request.lon_deg},
        "prediction": prediction(programme, lambda cure, _: cure),
        "instructions": programme.instructions,
        "warnings": programme.warnings,
        "angles": unit,
        "header": [[key, str(value)] for key, value in header],
        "columns": columns,
        "rows": [_row(row, blank, unit) for row, blank in zip(programme.rows, blanks, strict=True)],
        "orientation": programme.orientation,
        "notes": [light(programme), *eyepiece(programme)],
        "graphs": programme.graphs,
        "tracks": _tracks(programme),
    }


def _row(row: EventJson, blank: dict[str, object], unit: str) -> dict[str, object]:
    azimuth = row.get("azimuth_deg")
    zenith = row.get("zenith_setting_deg")
    circles = ""
    if row["face"] == "II" and azimuth is not None and zenith:
        circles = f"{setting(azimuth + 180, unit)} and {setting(360 - zenith, unit)}"
    return {
        "cells": blank,
        "utc": row["utc"],
        "clock": whole_seconds(row["clock"]),
        "magnitude": row.get("magnitude"),
        "azimuth": setting(azimuth, unit),
        "zenith": setting(zenith, unit),
        "clamp": setting(row.get("pair_setting_deg"), unit),
        "circles": circles,
        "remark": remark(row),
        "spare": "spare_for" in row,
        "name": spoken(row["target"]),
    }


def _tracks(programme: NightProgramme) -> list[Track]:
    """About each pointing. Any moment will do for an azimuth, so its targets' tracks run on for days."""
    night = programme.night
    events = [*programme.pointings, *programme.spares]
    first_s = min(event.tt_s for event in events) - _SETTING_UP_S
    last_s = max(event.tt_s for event in events)
    spans = [(event.body, event.tt_s, event.tt_s) for event in events if not event.is_mark]
    if programme.any_moment:
        last_s += A_FEW_DAYS_S
        spans = [(target, first_s, last_s) for target, *_ in spans]
    guides = [star_names.find(night.sky.catalogue, row["target"]) for row in programme.orientation]
    spans += [(target, first_s, last_s) for target in guides]
    spans.append((SUN, first_s - DAY_S, last_s + DAY_S))  # the page shows a setting only where it knows the Sun's place
    return tracks(night.sky, night.station, night.air, spans)
