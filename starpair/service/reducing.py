"""A book that was sent to the service, reduced and returned in the format that was asked for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from fastapi import Response

from catalogs.geoid import FindGeoid
from notation.errors import TooLargeError, choose
from reduction.pipeline import interpreted
from reduction.reading.raw_book import Draft
from reduction.reading.stations import one_station
from starpair.api import inputs
from starpair.api.reducing import PLOTS, Result
from starpair.service.http import Format, pictures, respond

MOST_ROWS = 20_000
MOST_DAYS = 1000


def _as_tables(result: Result) -> dict[str, object]:
    return {"tables": result.tables(), "warnings": result.warnings, "position_lines": "position_lines" in result}


def formats(paper: str = "a4") -> dict[str, Format]:
    return {
        "json": Format("result.json", Result.to_json),
        "pdf": Format("report.pdf", lambda result: result.report_pdf(paper)),
        "csv": Format("residuals.csv", Result.residuals_csv),
        "computation": Format("computation.csv", Result.computation_csv),
        "gama": Format("gama.gkf", lambda result: result.network_file("gama.gkf")),
        "dynaml": Format("dynaml.xml", lambda result: result.network_file("dynaml.xml")),
        "tables": Format("tables.json", _as_tables),
        "screen": Format("screen.json", Result.for_the_screen),
        **pictures(PLOTS),
    }


def reduced(data: bytes, read: Callable[[], Draft], options: Mapping[str, Any], find_geoid: FindGeoid) -> Response:
    """`read` makes a draft of `data`, unless that is plainly too long. `options` are format, paper and keep_all."""
    offered = formats(options.get("paper", "a4"))
    file, make = offered[choose(options.get("format", "json"), offered, "format")]
    too_long = TooLargeError(
        f"The service takes up to {MOST_ROWS:,} rows on {MOST_DAYS:,} days.", cure="Use 'starpair reduce'."
    )
    if not data.startswith(b"PK") and max(data.count(b"\n"), data.count(b"\r")) > 2 * MOST_ROWS:
        raise too_long
    draft = read()
    if len(draft.rows) > MOST_ROWS:
        raise too_long
    book = interpreted(one_station(draft))
    if len({row.date for row in book.rows}) > MOST_DAYS:
        raise too_long
    return respond(make(Result([book], inputs.sky(None, None), options.get("keep_all", False), find_geoid)), file)
