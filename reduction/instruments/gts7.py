"""Topcon GTS-7: a keyword, then values. One line names the target, and the next gives its readings."""

from __future__ import annotations

from reduction.instruments.job import Job, lines, padded

SIGNATURE = r"(?:^|[\r\n\x02])(?:UNITS|STN|BKB|HV|SD)[ \t]+[^\r\n,]*,"
_NO_POINTINGS = {
    "JOB",
    "INST",
    "NAME",
    "SCALE",
    "DATE",
    "TEMP",
    "ATMOS",
    "XYZ",
    "NEZ",
    "NOTE",
    "CTL",
    "OFFSET",
    "PTL_OFF",
    "MLM",
}


def read(job: Job, text: str) -> None:
    """Its one DATE line is in no stated order, and says nothing of each pointing, so it is not used."""
    target = ["", "", ""]
    for count, (number, line) in enumerate(lines(text)):
        with job.record(number):
            kind, _, rest = line.strip().replace("\t", " ").partition(" ")
            fields = padded(rest.split(","), 3)
            if kind == "UNITS":
                job.unit = {"D": "ddd.mmss", "G": "gon"}.get(fields[1], job.unit)
            elif kind == "STN":
                job.occupy(fields[0])
            elif kind == "BKB":
                job.new_zero()
            elif kind in ("BS", "FS", "SS"):
                target = fields
            elif kind in ("HV", "SD", "HD"):
                vertical = None if kind == "HD" else job.angle(fields[1])
                distance = {"HV": "", "SD": fields[2], "HD": fields[1]}[kind]
                job.add(target[0], job.angle(fields[0]), vertical, distance, code=target[2])
            elif kind not in _NO_POINTINGS and (count or not kind.upper().startswith(("TOP", "GTS"))):
                job.unknown(kind)
