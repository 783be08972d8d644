"""Trimble JobXML. Angles are decimal degrees, and time stamps are local time in whole seconds."""

from __future__ import annotations

from typing import Any

from notation.angles import bounded, parse_number
from reduction.instruments import markup
from reduction.instruments.job import Job

SIGNATURE = r"\A[\s\x02]*<"


def _text(element: Any, path: str) -> str:
    return str(element.findtext("{*}" + path.replace("/", "/{*}"), "")).strip()


def _number(element: Any, path: str, low: float, high: float) -> float | None:
    text = _text(element, path)
    return bounded(parse_number(text), low, high) if text else None


def read(job: Job, text: str) -> None:
    records = markup.root(job.name, text).findall("{*}FieldBook/*")
    stations = {r.get("ID"): _text(r, "StationName") for r in records if markup.tag(r) == "StationRecord"}
    hours_to_utc, setup = None, None
    for record in records:
        with job.record(name=f"record {record.get('ID', '?')}"):
            if markup.tag(record) == "TimeZoneRecord":
                hours_to_utc = _number(record, "HoursToUTC", -15, 15)
            withdrawn = _text(record, "Deleted").lower() == "true" or _text(record, "Method") == "MeanTurnedAngle"
            if markup.tag(record) != "PointRecord" or withdrawn:
                continue
            hz, zenith = (_number(record, f"Circle/{circle}Circle", -360, 360) for circle in ("Horizontal", "Vertical"))
            if hz is None and zenith is None:
                continue
            if setup != (own := (_text(record, "StationID"), _text(record, "BackBearingID"))):
                job.occupy(stations.get(own[0], ""))
                setup = own
            name = _text(record, "Name")
            job.add(
                name,
                hz,
                zenith,
                _text(record, "Circle/EDMDistance"),
                face={"Face1": 1, "Face2": -1}.get(_text(record, "Circle/Face"), 0),
                code=_text(record, "Code"),
                pressure_hpa=_number(record, "Pressure", 0, 2000),
                temperature_c=_number(record, "Temperature", -100, 100),
                **markup.stamp(record.get("TimeStamp"), hours_to_utc),
            )
