"""Topcon GTS-7: a keyword, then values. One line names the target, and the next gives its readings."""

from __future__ import annotations

from reduction.instruments.job import Job
from reduction.instruments.text_fields import lines, padded

SIGNATURE = r"(?:^|[\r\n\x02])(?:UNITS|STN|BKB|HV|SD)[ \t]+[^\r\n,]*,"
_UNITS = {"D": "ddd.mmss", "G": "gon"}
_NO_POINTINGS = {
    "JOB", "INST", "NAME", "SCALE", "DATE", "TEMP", "ATMOS", "XYZ", "NEZ", "NOTE", "CTL", "OFFSET", "PTL_OFF", "MLM",
}  # fmt: skip


def _pointing(job: Job, kind: str, fields: list[str], point: str, code: str) -> None:
    hz, second, third = fields[:3]
    shot = job.sights(point, code)
    if kind == "HD":
        job.reads(shot, job.angle(hz), None, distance=second)
    else:
        job.reads(shot, job.angle(hz), job.angle(second), distance=third)


def read(job: Job, text: str) -> None:
    """Its one DATE line is in no stated order, and says nothing of each pointing, so it is not used."""
    point = code = ""
    for count, (number, line) in enumerate(lines(text)):
        with job.record(number):
            kind, _, rest = line.strip().replace("\t", " ").partition(" ")
            fields = padded(rest.split(","), 3)
            is_title = count == 0 and kind.upper().startswith(("TOP", "GTS"))
            if kind == "UNITS":
                job.unit = _UNITS.get(fields[1])
            elif kind == "STN":
                job.occupy(fields[0])
                point = code = ""
            elif kind == "BKB":
                backsight, _azimuth, circle = fields[:3]
                job.orient(backsight, job.angle(circle), "unknown")
            elif kind in ("BS", "FS", "SS"):
                point, _height, code = fields[:3]
            elif kind in ("HV", "SD", "HD"):
                _pointing(job, kind, fields, point, code)
            elif kind not in _NO_POINTINGS and not is_title:
                job.unknown(kind)
                point = code = ""  # it may have named the next target
