"""Leica IDEX: nested blocks. Each SETUP is followed by a SLOPE table, whose heading names its columns."""

from __future__ import annotations

import re

from notation.dates import parse_date
from notation.errors import StarpairError, quoted
from reduction.instruments.job import Job, clock_time, lines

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


def _cells(line: str) -> list[str]:
    line = line.strip().removesuffix(";")
    separator = "," if "," in re.sub(r'"[^"]*"', "", line) else "\t"
    cells, inside = [""], False
    for piece in re.split(f'(["{separator}])', line):
        inside ^= piece == '"'
        if piece == separator and not inside:
            cells.append("")
        elif piece != '"':
            cells[-1] += piece
    return [cell.strip() for cell in cells]


def _pointing(job: Job, row: dict[str, str], order: str) -> None:
    date, _, time = row.get("Date", "").partition("/")
    vertical = job.angle(row.get("Vz", ""))
    job.add(
        row.get("TgtID", ""),
        job.angle(row.get("Hz", "")),
        vertical,
        row.get("SDist", ""),
        face=0 if vertical is not None else -1 if row.get("Flags", "").endswith("1") else 1,
        date=parse_date(date, order) if date else None,
        time=clock_time(time),
    )


def read(job: Job, text: str) -> None:
    table, columns, order, inside = "", list[str](), "dmy", False
    for number, line in lines(text):
        with job.record(number):
            word, value = [*line.split(None, 1), ""][:2]
            value = value.strip('"; \t')
            if heading := re.match(r"\s*(\w+) ?\((.*)\)", line):
                table, columns = heading[1], [name.strip() for name in heading[2].split(",")]
                if inside and table not in ("SLOPE", "INSTRUMENTS", "CONFIGS"):
                    job.unknown(table)
            elif word == "END":
                table, inside = "", inside and value != "THEODOLITE"
            elif table in ("SLOPE", "INSTRUMENTS"):
                if len(cells := _cells(line)) != len(columns):
                    raise StarpairError(f"It has {len(cells)} values for {len(columns)} columns. Export the job again.")
                row = dict(zip(columns, cells, strict=True))
                if table == "SLOPE":
                    _pointing(job, row, order)
                else:
                    job.from_horizon = row.get("V_TYPE", "ZENITH") != "ZENITH"
            elif word == "ANGULAR":
                if value not in _UNITS and not job.unit:
                    raise StarpairError(
                        f"{quoted(value)} is not a known unit of angles.", cure="Give --angles.", key="angles"
                    )
                job.unit = _UNITS.get(value, job.unit)
            elif word == "TIME":
                order = "mdy" if value == "MDY" else "dmy"
            elif word == "STN_ID":
                job.occupy(value)
            inside = inside or word == "THEODOLITE"
