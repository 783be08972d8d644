"""Trimble JobXML. Angles are decimal degrees, and time stamps are local time in whole seconds."""

from __future__ import annotations

from typing import Any

from notation.angles import bounded, parse_number
from reduction.instruments import xml_fields
from reduction.instruments.job import Job

SIGNATURE = r"\A[\s\x02]*<"
_FACES = {"Face1": 1, "Face2": -1}


def _text(element: Any, path: str) -> str:
    return str(element.findtext("{*}" + path.replace("/", "/{*}"), "")).strip()


def _number(element: Any, path: str, low: float, high: float) -> float | None:
    text = _text(element, path)
    return bounded(parse_number(text), low, high) if text else None


def _has_a_reading(record: Any) -> bool:
    return bool(_text(record, "Circle/HorizontalCircle") or _text(record, "Circle/VerticalCircle"))


def _pointing(job: Job, record: Any, hours_to_utc: float | None) -> None:
    shot = job.sights(_text(record, "Name"), _text(record, "Code"))
    if xml_fields.is_true(_text(record, "Deleted")):
        return job.withdraw(shot)
    hz = job.angle(_text(record, "Circle/HorizontalCircle"))
    zenith = job.angle(_text(record, "Circle/VerticalCircle"))
    job.reads(shot, hz, zenith, _text(record, "Circle/EDMDistance"))
    shot.face = _FACES.get(_text(record, "Circle/Face"), 0)
    shot.pressure_hpa = _number(record, "Pressure", 0, 2000)
    shot.temperature_c = _number(record, "Temperature", -100, 100)
    xml_fields.stamp(job, shot, record.get("TimeStamp"), hours_to_utc)


def read(job: Job, text: str) -> None:
    records = xml_fields.root(job.name, text).findall("{*}FieldBook/*")
    stations = {own.get("ID"): _text(own, "StationName") for own in records if xml_fields.tag(own) == "StationRecord"}
    orientations = {own.get("ID"): own for own in records if xml_fields.tag(own) == "BackBearingRecord"}
    job.unit = "deg"
    hours_to_utc = None
    setup = None
    for record in records:
        kind = xml_fields.tag(record)
        name = f"record {record.get('ID', '?')}"
        if kind == "TimeZoneRecord":
            hours_to_utc = None
            with job.record(name=name), job.stamp():
                hours_to_utc = _number(record, "HoursToUTC", -15, 15)
        if kind != "PointRecord" or _text(record, "Method") == "MeanTurnedAngle" or not _has_a_reading(record):
            continue
        station_id = _text(record, "StationID")
        orientation_id = _text(record, "BackBearingID")
        if setup != (station_id, orientation_id):
            setup = station_id, orientation_id
            job.occupy(stations.get(station_id, ""))
            if (stated := orientations.get(orientation_id)) is not None:
                with job.record(name=f"record {orientation_id}"):
                    job.orient(_text(stated, "BackSight"), job.angle(_text(stated, "Face1HorizontalCircle")), "raw")
        with job.record(name=name):
            _pointing(job, record, hours_to_utc)
