"""Leica IDEX: nested blocks. Each SETUP is followed by a SLOPE table, whose heading names its columns."""

from __future__ import annotations

import re

from notation.dates import parse_date
from notation.errors import StarpairError
from reduction.instruments.job import Job
from reduction.instruments.text_fields import clock_time, lines

SIGNATURE = r"\A[\s\x02]*HEADER\s+VERSION|SLOPE ?\(TgtNo"
_UNITS = {
    "DMS": "ddd.mmss",
    "GRADS": "gon",
    "GON": "gon",
    "DEGREE": "deg",
    "DEGREES": "deg",
    "MIL": "mil",
    "MILS": "mil",
}
_FACES = {"0": 1, "1": -1}  # by the last of the flags
_NOT_NEEDED = ("STN_NO", "INST_HT")  # of a SETUP


def _cells(line: str) -> list[str]:
    line = line.strip().removesuffix(";")
    separator = "," if "," in re.sub(r'"[^"]*"', "", line) else "\t"
    cells = [""]
    inside = False
    for piece in re.split(f'(["{separator}])', line):
        inside ^= piece == '"'
        if piece == separator and not inside:
            cells.append("")
        elif piece != '"':
            cells[-1] += piece
    return [cell.strip() for cell in cells]


def _pointing(job: Job, columns: list[str], cells: list[str], order: str) -> None:
    row = dict(zip(columns, cells, strict=False))
    shot = job.sights(row.get("TgtID", ""))
    if len(cells) != len(columns):
        raise StarpairError(f"It has {len(cells)} values for {len(columns)} columns.")
    job.reads(shot, job.angle(row.get("Hz", "")), job.angle(row.get("Vz", "")), row.get("SDist", ""))
    shot.face = _FACES.get(row.get("Flags", "")[-1:], 0)
    date, _, time = row.get("Date", "").partition("/")
    with job.stamp():
        shot.date = parse_date(date, order) if date else None
        shot.time = clock_time(time)


def read(job: Job, text: str) -> None:
    table = ""
    columns: list[str] = []
    order = "dmy"
    in_theodolite = False
    for number, line in lines(text):
        with job.record(number):
            word, value = [*line.split(None, 1), "", ""][:2]
            value = value.strip('"; \t')
            if heading := re.match(r"\s*(\w+) ?\((.*)\)", line):
                table = heading[1]
                columns = [name.strip() for name in heading[2].split(",")]
                if in_theodolite and table not in ("SLOPE", "INSTRUMENTS", "CONFIGS"):
                    job.unknown(table)
            elif word == "END":
                table = ""
                in_theodolite = in_theodolite and value != "THEODOLITE"
            elif word == "SETUP":  # also where the table before it has lost its end
                table = ""
                job.occupy("")
            elif table == "SLOPE":
                _pointing(job, columns, _cells(line), order)
            elif table == "INSTRUMENTS":
                job.from_horizon = dict(zip(columns, _cells(line), strict=False)).get("V_TYPE", "ZENITH") != "ZENITH"
            elif word == "ANGULAR":
                job.unit = _UNITS.get(value)
            elif word == "TIME":
                order = "mdy" if value == "MDY" else "dmy"
            elif word == "STN_ID":
                job.occupy(value)
            elif word == "THEODOLITE":
                in_theodolite = True
            elif in_theodolite and not table and word not in _NOT_NEEDED:
                job.unknown(word)
                table = word  # it may be a damaged heading, whose rows need no warning each
