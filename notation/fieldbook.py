"""The field book's header keys and columns, and CSV text that a spreadsheet can open safely."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

FORMAT = "starpair-fieldbook/1"

KEYS = {
    "format": f"the book's format, {FORMAT}",
    "station": "the station's name",
    "source": "free text",
    "observer": "free text",
    "instrument": "free text",
    "note": "free text",
    "method": "the method of observation",
    "latitude": "known or rough latitude",
    "longitude": "known or rough longitude, east positive",
    "height": "metres",
    "coordinates": "what latitude and longitude are: astronomic (default) or geodetic",
    "geodetic-latitude": "latitude from GNSS",
    "geodetic-longitude": "longitude from GNSS",
    "crs": "EPSG code of a map grid",
    "easting": "the station in that grid",
    "northing": "the station in that grid",
    "xi": "known deflection of the vertical to the north, arcseconds",
    "eta": "known deflection of the vertical to the east, arcseconds",
    "clock": "utc, gps, local-mean, sidereal, a zone or an offset",
    "clock-correction": "true time less clock time, seconds",
    "clock-rate": "growth of the clock correction, seconds a day, or solve",
    "clock-check": "CLOCK TIME = CORRECTION in seconds, or = TRUE TIME; may be repeated",
    "dut1": "UT1 less UTC, seconds",
    "date": "the date of the first row, where rows give none",
    "date-order": "dmy or mdy, for dates like 01/02/2026",
    "stopwatch-start": "the clock time from which the split column counts",
    "solve": "which of latitude, longitude and clock to find, or none",
    "angles": "unit of circle readings: dms, deg, gon or ddd.mmss",
    "circle": "compass, when hz is a magnetic bearing",
    "collimation": "arcseconds, or solve",
    "flexure": "arcseconds, or solve",
    "axis": "reversed, when each time is the mean of both positions of the axis",
    "index-error": "what the vertical circle reads too much, arcseconds, or solve",
    "refraction": "extra refraction at 45° altitude, arcseconds, or solve",
    "pillar-rotation": "clockwise turn of the readings, arcseconds an hour, or solve",
    "instrument-azimuth": "a meridian instrument's azimuth east of north, arcseconds, or solve",
    "threads": "each thread's distance right of the middle one in face I, arcseconds",
    "level-value": "arcseconds in one division of the level",
    "level-scale": "where the level's scale starts: centre (default) or end",
    "pivot-inequality": "arcseconds added to the tilt in face I and taken off in face II",
    "preset": "a ready-made error budget",
    "sigma-pointing": "error of one pointing, arcseconds on the sky",
    "sigma-time": "error of one time, seconds",
    "sigma-circle": "error of one circle reading, arcseconds",
    "sigma-tilt": "error of one tilt, arcseconds",
    "sigma-star": "error of every star's place, arcseconds, in place of the catalogue's",
    "pressure": "hPa at the station",
    "temperature": "°C",
    "humidity": "per cent",
    "known-azimuth": "NAME = ANGLE of a mark already known; may be repeated",
    "mark-azimuth": "[NAME =] rough azimuth of a mark sought; may be repeated",
    "mark-altitude": "apparent altitude of a sextant's mark",
    "mark": "the name of a sextant's mark",
    "index-correction": "arcseconds added to each sextant distance",
}
REPEATABLE = ("known-azimuth", "mark-azimuth", "clock-check", "note", "source")

COLUMNS = (
    "date", "time", "split", "set", "target", "face", "limb", "side", "thread", "hz", "zenith", "altitude", "distance",
    "tilt", "level-left", "level-right", "level-left-2", "level-right-2", "offset", "pressure", "temperature",
    "humidity", "planned", "note",
)  # fmt: skip
MARK = "mark:"

_FIGURE = re.compile(r"[+-]?\d[\d .]*(e[+-]?\d+)?")
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def as_text(cell: object) -> str:
    """A cell that no spreadsheet will run: an apostrophe goes before text that begins like a formula."""
    text = "" if cell is None or cell != cell else " ".join(str(cell).split())
    return f"'{text}" if _FORMULA.match(text) and not _FIGURE.fullmatch(text) else text


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def all_columns(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Every key that any row has, in the order of the fullest row."""
    return list(dict.fromkeys(key for row in sorted(rows, key=lambda row: -len(row)) for key in row))


def csv_text(
    columns: Sequence[str], rows: Iterable[Mapping[str, Any]], header: Iterable[tuple[str, object]] = ()
) -> str:
    """`# key: value` lines and a table. A cell with any usual separator is quoted, so that it stays one cell."""
    out = io.StringIO()
    plain, guarded = (csv.writer(out, lineterminator="\n", quoting=q) for q in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL))

    def write(cells: Iterable[object]) -> None:
        texts = [as_text(cell) for cell in cells]
        (guarded if any(";" in text for text in texts) else plain).writerow(texts)

    for key, value in header:
        write([f"# {key}: {value}"])
    write(columns)
    for row in rows:
        write(row.get(column) for column in columns)
    return out.getvalue()
