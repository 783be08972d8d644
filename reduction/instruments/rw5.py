"""Carlson and TDS RW5: a record's type, then fields that are tagged by their first two letters."""

from __future__ import annotations

import contextlib

from notation.dates import parse_date
from notation.errors import StarpairError
from reduction.instruments.job import Job, clock_time, lines

SIGNATURE = r"(?:^|[\r\n\x02])(?:(?:--)?(?:JB,NM|MO,AD)|(?:OC|BK|SS|TR|BD|FD),OP)"
_FACES = {"SS": 0, "TR": 0, "OB": 0, "BD": 1, "FD": 1, "BR": -1, "FR": -1}
_NO_POINTINGS = {
    "JB",
    "MO",
    "LS",
    "SP",
    "AP",
    "AT",
    "CS",
    "GS",
    "GPS",
    "BP",
    "DP",
    "FC",
    "G0",
    "G1",
    "G2",
    "G3",
    "EP",
    "BL",
    "CV",
}


def _horizontal(job: Job, fields: dict[str, str]) -> float | None:
    """As a clockwise reading, whichever way it was recorded."""
    for tag, sign, start in (("AR", 1, 0), ("AZ", 1, 0), ("AL", -1, 0), ("DR", 1, 180), ("DL", -1, 180)):
        if (angle := job.angle(fields.get(tag, ""))) is not None:
            return start + sign * angle
    return None


def read(job: Job, text: str) -> None:
    oriented = None
    for number, line in lines(text):
        with job.record(number):
            noted = line.startswith("--")
            body, _, note = line.removeprefix("--").partition(",--")
            kind, *rest = body.split(",")
            fields = {field[:2]: field[2:].strip() for field in (rest if len(kind) == 2 else [kind, *rest])}
            if kind == "MO":
                job.unit = {"0": "ddd.mmss", "1": "gon"}.get(fields.get("AU", ""), job.unit)
            elif kind == "JB" or (noted and kind[:2] in ("DT", "TM")):
                with contextlib.suppress(StarpairError):  # it may be an observer's own note
                    job.stamp |= {"date": parse_date(fields["DT"], "mdy")} if "DT" in fields else {}
                    if (
                        noted
                        and kind != "JB"
                        and job.shots
                        and job.shots[-1].where in (f"line {number - k}" for k in range(1, 6))
                    ):
                        job.shots[-1].date = job.stamp.get("date")  # SurvCE stamps a pointing in the notes below it
                        job.shots[-1].time = job.shots[-1].time or clock_time(fields.get("TM", ""))
            elif noted:
                continue
            elif kind in ("OC", "BK"):
                oriented = fields.get("OP", "")
                job.occupy(oriented)
            elif kind in _FACES:
                if fields.get("OP", oriented) != oriented:
                    job.occupy(oriented := fields["OP"])
                hz, job.from_horizon = _horizontal(job, fields), "ZE" not in fields
                if hz is None:
                    job.unknown(f"{kind} with no circle")
                vertical = job.angle(fields.get("ZE") or fields.get("VA", ""))
                if vertical and vertical < 0 and not job.from_horizon:
                    job.unknown("ZE below zero")
                    vertical = None
                face = _FACES[kind] if vertical is None or job.from_horizon else 0
                job.add(
                    fields.get("FP", ""), hz, vertical, fields.get("SD") or fields.get("HD", ""), face=face, code=note
                )
            elif kind not in _NO_POINTINGS:
                job.unknown(kind)
