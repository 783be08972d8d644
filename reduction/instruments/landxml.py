"""LandXML, any version, by the schema of 1.2. Pointings are its RawObservation elements."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from reduction.instruments import xml_fields
from reduction.instruments.job import Job

SIGNATURE = r"<(\w+:)?LandXML\b"
_UNITS = {"radians": "rad", "grads": "gon", "decimal degrees": "deg", "decimal dd.mm.ss": "ddd.mmss"}
_FACES = {"true": 1, "1": 1, "false": -1, "0": -1}


class _Placed(NamedTuple):
    """An element, with what it inherits from those that hold it."""

    element: Any
    setup: str | None
    withdrawn: bool


def _in_order(root: Any) -> Iterator[_Placed]:
    waiting = [_Placed(root, None, False)]
    while waiting:
        element, setup, withdrawn = waiting.pop()
        setup = element.get("id") if xml_fields.tag(element) == "InstrumentSetup" else element.get("setupID") or setup
        withdrawn = withdrawn or element.get("status") == "deleted" or xml_fields.is_true(element.get("unused"))
        waiting += [_Placed(child, setup, withdrawn) for child in reversed(element)]
        yield _Placed(element, setup, withdrawn)


def _name(holder: Any, child: str) -> str:
    """A description is no name, and serves only where there is none."""
    point = holder.find("{*}" + child)
    own = {} if point is None else point.attrib
    return str(own.get("name") or own.get("pntRef") or holder.get("targetSetupID") or own.get("desc") or "")


def _pointing(job: Job, element: Any, point: str, withdrawn: bool) -> None:
    shot = job.sights(point)
    if withdrawn:
        return job.withdraw(shot)
    hz = job.angle(element.get("horizAngle", ""))
    zenith = job.angle(element.get("zenithAngle", ""))
    job.reads(shot, hz, zenith, element.get("slopeDistance") or element.get("horizDistance", ""))
    shot.face = _FACES.get(element.get("directFace"), 0)
    xml_fields.stamp(job, shot, element.get("timeStamp"))


def read(job: Job, text: str) -> None:
    root = xml_fields.root(job.name, text)
    for units in root.findall("{*}Units/*")[:1]:
        job.unit = _UNITS.get(units.get("angularUnit", "radians"))
    setups = root.findall(".//{*}InstrumentSetup")
    stations = {own.get("id"): own.get("stationName") or own.get("id") for own in setups}
    backsights: dict[str | None, Any] = {}  # by set-up, until its next pointing
    occupied = None
    circle_position = None
    count = 0
    for element, setup, withdrawn in _in_order(root):
        kind = xml_fields.tag(element)
        if kind == "Backsight":
            backsights[element.get("setupID") or setup or occupied] = element
        if kind not in ("RawObservation", "ReducedObservation"):
            continue
        count += 1
        name = f"observation {count}"
        if setup != occupied:
            occupied = setup
            job.occupy(stations.get(setup) or "")
        position = element.get("circlePositionSet")
        if position is not None and position != circle_position:
            job.new_zero()
        circle_position = position
        if (backsight := backsights.pop(setup, backsights.pop(None, None))) is not None:
            with job.record(name=f"the Backsight before {name}"):
                job.orient(_name(backsight, "BacksightPoint"), job.angle(backsight.get("circle", "")), "raw")
        with job.record(name=name):
            if kind == "RawObservation" and (element.get("horizAngle") or element.get("zenithAngle")):
                point = _name(element, "TargetPoint")
                _pointing(job, element, stations.get(point) or point, withdrawn)
            elif not withdrawn:
                job.unknown(kind)
