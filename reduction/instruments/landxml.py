"""LandXML, any version. Pointings are its RawObservation elements."""

from __future__ import annotations

from typing import Any

from notation.errors import StarpairError, quoted
from reduction.instruments import markup
from reduction.instruments.job import Job

SIGNATURE = r"<(\w+:)?LandXML\b"
_UNITS = {"radians": "rad", "grads": "gon", "decimal degrees": "deg", "decimal dd.mm.ss": "ddd.mmss"}


def _target(observation: Any) -> str:
    point = observation.find("{*}TargetPoint")
    names = [] if point is None else [point.get(key) for key in ("name", "pntRef", "desc")]
    return next(filter(None, [*names, observation.get("targetSetupID")]), "")


def read(job: Job, text: str) -> None:
    root = markup.root(job.name, text)
    for units in root.findall("{*}Units/*")[:1]:
        with job.record(name="Units"):
            if (unit := units.get("angularUnit", "radians")) not in _UNITS:
                raise StarpairError(f"{quoted(unit)} is not one of LandXML's units of angle. Export the job again.")
            job.unit = _UNITS[unit]
    stations = {e.get("id"): e.get("stationName") or e.get("id") for e in root.findall(".//{*}InstrumentSetup")}
    pending, setup, count = [(root, None)], None, 0
    while pending:  # in the file's order, each element with the set-up of the one that holds it
        element, own = pending.pop()
        kind = markup.tag(element)
        own = element.get("id") if kind == "InstrumentSetup" else element.get("setupID") or own
        pending += [(child, own) for child in reversed(element)]
        if kind == "Backsight":
            job.new_zero()
        elif kind in ("RawObservation", "ReducedObservation") and element.get("status") != "deleted":
            with job.record(name=f"observation {(count := count + 1)}"):
                if kind != "RawObservation" or not (element.get("horizAngle") or element.get("zenithAngle")):
                    job.unknown(kind)
                    continue
                if own != setup:
                    job.occupy(stations.get(own) or "")
                    setup = own
                job.add(
                    _target(element),
                    job.angle(element.get("horizAngle", "")),
                    job.angle(element.get("zenithAngle", "")),
                    element.get("slopeDistance") or element.get("horizDistance", ""),
                    face={"true": 1, "1": 1, "false": -1, "0": -1}.get(element.get("directFace"), 0),
                    **markup.stamp(element.get("timeStamp")),
                )
