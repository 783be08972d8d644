"""The HTTP service: the command line's options as query parameters, and its JSON as the answers."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline

from catalogs.geoid import FindGeoid
from notation.cells import MOST_BYTES
from notation.errors import StarpairError, TooLargeError, choose
from notation.formats.programme import ComparisonJson, ProgrammeJson
from notation.formats.result import ImportedJson, ResultJson
from notation.formats.sky import AlmanacJson, DeflectionJson, EphemerisJson, OverheadJson, StarJson, WhereJson
from planner.methods import METHOD_NAMES
from reduction.methods import METHODS
from reduction.pipeline import interpreted
from reduction.reading.layout import read_draft
from reduction.reading.stations import one_station
from starpair import options
from starpair.api import books, inputs, sky
from starpair.api import planning as planning_api
from starpair.api.books import source
from starpair.api.deflection import deflection_by
from starpair.api.planning import GRAPHS, PICTURES
from starpair.api.reducing import PLOTS, Result
from starpair.options import Option
from starpair.page.document import WEB
from starpair.service.http import POLICY, body_of, file_and_times, keywords_of, offered, respond, too_large
from starpair.service.long_jobs import LongJobs
from starpair.service.openapi import BINARY, TEXT, Schema, add_schemas, description, or_for_a_screen, schema_of
from starpair.service.page import add_page
from starpair.version import __version__

MOST_ROWS = 20_000
MOST_DAYS = 1000


class _Format(NamedTuple):
    file: str
    make: Callable[[Any], Any]


def _pictures(names: tuple[str, ...]) -> dict[str, _Format]:
    def picture(name: str, form: str) -> _Format:
        return _Format(f"{name}.{form}", lambda found: found.graph(name, form))

    return {f"{name}.{form}": picture(name, form) for name in names for form in PICTURES}


_PLAN_FORMATS = {
    "json": _Format("programme.json", lambda programme: programme.to_json()),
    "pdf": _Format("sheet.pdf", lambda programme: programme.sheet_pdf()),
    "csv": _Format("programme.csv", lambda programme: programme.programme_csv()),
    "stakeout": _Format("stakeout.csv", lambda programme: programme.stakeout_csv()),
    "fieldbook": _Format("fieldbook.csv", lambda programme: programme.fieldbook().text),
    "graphs": _Format("graphs.pdf", lambda programme: programme.graphs_pdf()),
    "observing": _Format("observing.json", lambda programme: programme.observing()),
    **_pictures(GRAPHS),
}
_REDUCE_FORMATS = ("json", "pdf", "csv", "computation", "gama", "dynaml", "tables", "screen", *_pictures(PLOTS))
_TARGET = Option("target", "a star's name, Sun, Moon or a planet", example="Polaris", required=True)
_NAME = Option("name", "a star's name; may be repeated, and with none the catalogue is listed", "repeated")


def _as_tables(result: Result) -> dict[str, object]:
    return {"tables": result.tables(), "warnings": result.warnings, "position_lines": "position_lines" in result}


def _reduced(body: bytes, keywords: dict[str, Any], find_geoid: FindGeoid) -> Response:
    form = choose(keywords.pop("format", "json"), _REDUCE_FORMATS, "format")
    paper = keywords.pop("paper", "a4")
    keep_all = keywords.pop("keep_all", False)
    encoding = keywords.pop("encoding", None)
    too_long = TooLargeError(
        f"The service takes up to {MOST_ROWS:,} rows on {MOST_DAYS:,} days.", cure="Use 'starpair reduce'."
    )
    if not body.startswith(b"PK") and max(body.count(b"\n"), body.count(b"\r")) > 2 * MOST_ROWS:
        raise too_long
    draft = read_draft(source(body, encoding), inputs.header_keys(keywords))
    if len(draft.rows) > MOST_ROWS:
        raise too_long
    book = interpreted(one_station(draft))
    if len({row.date for row in book.rows}) > MOST_DAYS:
        raise too_long
    result = Result([book], inputs.sky(None, None), keep_all, find_geoid)
    formats = {
        "json": _Format("result.json", lambda found: found.to_json()),
        "pdf": _Format("report.pdf", lambda found: found.report_pdf(paper)),
        "csv": _Format("residuals.csv", lambda found: found.residuals_csv()),
        "computation": _Format("computation.csv", lambda found: found.computation_csv()),
        "gama": _Format("gama.gkf", lambda found: found.network_file("gama.gkf")),
        "dynaml": _Format("dynaml.xml", lambda found: found.network_file("dynaml.xml")),
        "tables": _Format("tables.json", _as_tables),
        "screen": _Format("screen.json", lambda found: found.for_the_screen()),
        **_pictures(PLOTS),
    }
    return respond(formats[form].make(result), formats[form].file)


def _imported(body: bytes, as_json: bool, keywords: dict[str, Any]) -> Response:
    body, times = file_and_times(body) if as_json else (body, None)
    targets = books.named_targets(keywords.pop("target", []))
    book = books.import_file(body, times=times, targets=targets, **keywords)
    return respond({"text": book.text, "warnings": book.warnings})


def _add_books(app: FastAPI, long_jobs: LongJobs) -> None:
    importing = offered(options.IMPORT + options.header_beside(options.IMPORT))
    blank = offered([], ("csv", "xlsx"))
    both = {"type": "object", "properties": {"file": TEXT, "times": TEXT}}
    job = {"application/octet-stream": {"schema": BINARY}, "application/json": {"schema": both}}
    described = description(importing, schema_of(ImportedJson), body=job)

    @app.post("/api/import", summary="Turn an instrument's file into a field book", **described)
    async def import_file(request: Request) -> Response:
        as_json = request.headers.get("content-type", "").startswith("application/json")
        keywords = keywords_of(request, importing)
        body = await body_of(request, MOST_BYTES * (2 if as_json else 1))
        if body is None:
            return too_large("file", "Export part of the job.")
        return await long_jobs.answer(request, lambda: _imported(body, as_json, keywords))

    described = description(blank, None, ("csv", "xlsx"), METHODS)

    @app.get("/api/template/{method}", summary="A blank field book", **described)
    def template(request: Request) -> Response:
        form = choose(keywords_of(request, blank).get("format", "csv"), ("csv", "xlsx"), "format")
        book = books.template(request.path_params["method"])
        return respond(book.text if form == "csv" else book.workbook(), f"fieldbook.{form}")


def build_app(find_geoid: FindGeoid) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="starpair", version=__version__, redoc_url=None, swagger_ui_parameters={"validatorUrl": None},
        description="Plans, places and reductions for geodetic astronomy. Parameters are the command line's flags.",
    )  # fmt: skip
    long_jobs = LongJobs()

    @app.exception_handler(StarpairError)
    async def refuse(_: Request, error: StarpairError) -> Response:
        return respond({"detail": str(error), "faults": [fault.to_json() for fault in error.faults[:1000]]}, status=422)

    @app.middleware("http")
    async def harden(request: Request, call_next: Any) -> Response:
        response: Response = await call_next(request)
        response.headers["X-Content-Type-Options"] = "nosniff"
        if request.url.path != "/docs":  # Swagger UI starts itself with an inline script
            response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    _add_planning(app, long_jobs, find_geoid)
    _add_deflection(app, find_geoid)
    _add_books(app, long_jobs)
    _add_almanac(app, long_jobs)
    add_page(app, long_jobs)
    add_schemas(app)
    return app


def _with_geoid(keywords: dict[str, Any], find_geoid: FindGeoid) -> dict[str, Any]:
    """With the offered geoid in place of its name, which the API would take for a path."""
    if "geoid" not in keywords:
        return keywords
    geoid = inputs.option("geoid", lambda text: find_geoid(text, Path()), keywords["geoid"])
    return keywords | {"geoid": geoid or "none"}


def _add_planning(app: FastAPI, long_jobs: LongJobs, find_geoid: FindGeoid) -> None:
    planning = offered(options.PLAN, _PLAN_FORMATS)
    reducing = offered(options.REDUCE + options.HEADER, _REDUCE_FORMATS)
    described = description(planning, or_for_a_screen(ProgrammeJson, "tracks"), _PLAN_FORMATS, METHOD_NAMES)

    @app.get("/api/plan/{method}", summary="Plan a night", **described)
    async def plan(request: Request) -> Response:
        keywords = _with_geoid(keywords_of(request, planning), find_geoid)
        file, make = _PLAN_FORMATS[choose(keywords.pop("format", "json"), _PLAN_FORMATS, "format")]
        method = request.path_params["method"]
        return await long_jobs.answer(request, lambda: respond(make(planning_api.plan(method, **keywords)), file))

    forms = ("json", "tables", "choices")
    comparing = offered(options.PLAN, forms)

    described = description(comparing, or_for_a_screen(ComparisonJson, "tables", "ranked"), forms)

    @app.get("/api/plan", summary="Compare the methods for a night", **described)
    async def compare(request: Request) -> Response:
        from planner.comparison import choices, tables

        keywords = _with_geoid(keywords_of(request, comparing), find_geoid)
        form = choose(keywords.pop("format", "json"), forms, "format")

        def compared() -> Response:
            found = planning_api.compare_methods(**keywords)
            if form == "tables":
                return respond({"tables": [vars(table) for table in tables(found)]})
            return respond(choices(found) if form == "choices" else found)

        return await long_jobs.answer(request, compared)

    example = (WEB / "example.csv").read_text(encoding="utf-8")
    as_text = {"schema": TEXT, "example": example}
    book: dict[str, Schema] = {"text/csv": as_text, "application/octet-stream": {"schema": BINARY}}
    described = description(reducing, or_for_a_screen(ResultJson, "tables", "answers"), _REDUCE_FORMATS, body=book)

    @app.post("/api/reduce", summary="Reduce the field book in the body, CSV or .xlsx", **described)
    async def reduce(request: Request) -> Response:
        keywords = keywords_of(request, reducing)
        body = await body_of(request)
        if body is None:
            return too_large("book", "Split it into several.")
        return await long_jobs.answer(request, lambda: _reduced(body, keywords, find_geoid))


def _add_deflection(app: FastAPI, find_geoid: FindGeoid) -> None:
    own = offered(options.DEFLECTION)

    described = description(own, schema_of(DeflectionJson))

    @app.get("/api/deflection", summary="The deflection of the vertical, from a geoid", **described)
    def deflection(request: Request) -> Response:
        keywords = keywords_of(request, own)
        place = inputs.position(keywords["lat"], keywords["lon"], keywords.get("height"), None)
        return respond(deflection_by(find_geoid, place, keywords.get("geoid", "egm2008")))


def _add_almanac(app: FastAPI, long_jobs: LongJobs) -> None:
    places = offered([_TARGET._replace(required=False), *options.WHERE])
    tables = offered([_TARGET, *options.EPHEMERIS])
    listing = offered([_NAME, *options.STARS])

    described = description(places, {"anyOf": [schema_of(WhereJson), schema_of(OverheadJson)]})

    @app.get("/api/where", summary="Where a target stands, or which bright ones are up", **described)
    def where(request: Request) -> Response:
        return respond(sky.where(**keywords_of(request, places)))

    @app.get("/api/ephemeris", summary="A table of places", **description(tables, schema_of(EphemerisJson)))
    async def ephemeris(request: Request) -> Response:
        keywords = keywords_of(request, tables)
        return await long_jobs.answer(request, lambda: respond(sky.ephemeris(**keywords, most_rows=10 * MOST_DAYS)))

    events = offered([_TARGET._replace(required=False, kind="repeated", example=None), *options.ALMANAC])

    described = description(events, schema_of(AlmanacJson))

    @app.get("/api/almanac", summary="Rising, transit, setting and twilight", **described)
    async def almanac(request: Request) -> Response:
        keywords = keywords_of(request, events)
        targets = keywords.pop("target", ())
        return await long_jobs.answer(
            request, lambda: respond(sky.almanac(*targets, **keywords, most_days=4 * MOST_DAYS))
        )

    @app.get(
        "/api/stars", summary="Look up stars", **description(listing, {"type": "array", "items": schema_of(StarJson)})
    )
    def stars(request: Request) -> Response:
        keywords = keywords_of(request, listing)
        return respond(sky.stars(*keywords.pop("name", ()), **keywords))
