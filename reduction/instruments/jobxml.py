"""Trimble JobXML. Angles are decimal degrees, and time stamps are local time in whole seconds."""

from __future__ import annotations

import datetime as dt
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from notation.angles import bounded, parse_number
from notation.errors import Fault, StarpairError, quoted
from reduction.instruments.shot import Shot


def _text(element: Any, path: str) -> str:
    return str(element.findtext("{*}" + path.replace("/", "/{*}"), "")).strip()


def _number(element: Any, path: str, low: float, high: float) -> float | None:
    text = _text(element, path)
    return bounded(parse_number(text), low, high) if text else None


def _stamp(text: str) -> dt.datetime:
    try:
        return dt.datetime.fromisoformat(text)
    except ValueError:
        raise StarpairError(f"{quoted(text)} is not a time stamp. Export the job again.") from None


def _root(name: str, text: str) -> Any:
    try:
        return ElementTree.fromstring(text, forbid_dtd=True)
    except DefusedXmlException:
        raise StarpairError(
            Fault("It declares a DTD or entities, which JobXML never does. Export it again.", name)
        ) from None
    except (ElementTree.ParseError, ValueError) as error:
        line = getattr(error, "position", [None])[0]
        raise StarpairError(Fault(f"It is not well-formed XML ({error}). Export it again.", name, line)) from None


def read_jobxml(name: str, text: str) -> list[Shot]:
    shots, faults, setups = list[Shot](), list[Fault](), dict[tuple[str, str], int]()
    hours_to_utc = None
    for record in _root(name, text.lstrip()).iterfind("{*}FieldBook/*"):
        kind, where = record.tag.rpartition("}")[2], f"record {record.get('ID', '?')}"
        try:
            if kind == "TimeZoneRecord":
                hours_to_utc = _number(record, "HoursToUTC", -15, 15)
            if (
                kind != "PointRecord"
                or _text(record, "Deleted").lower() == "true"
                or _text(record, "Method") == "MeanTurnedAngle"
            ):
                continue
            hz, zenith = (_number(record, f"Circle/{circle}Circle", -360, 360) for circle in ("Horizontal", "Vertical"))
            if hz is None and zenith is None:
                continue
            stamp = _stamp(record.get("TimeStamp")) if record.get("TimeStamp") else None
            shots.append(Shot(
                where, _text(record, "Name") or where,
                setups.setdefault((_text(record, "StationID"), _text(record, "BackBearingID")), len(setups)),
                None if hz is None else hz % 360, None if zenith is None else zenith % 360,
                {"Face1": 1, "Face2": -1}.get(_text(record, "Circle/Face"), 0), _text(record, "Code"),
                stamp.date() if stamp else None, stamp.time() if stamp else None, hours_to_utc,
                _number(record, "Pressure", 0, 2000), _number(record, "Temperature", -100, 100),
            ))  # fmt: skip
        except StarpairError as error:
            faults.append(Fault(str(error), name, column=where))
    if faults:
        raise StarpairError(*faults)
    return shots
