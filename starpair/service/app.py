"""The HTTP service: the command line's options as query parameters, and its JSON as the answers."""

from __future__ import annotations

from functools import partial
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi_offline import FastAPIOffline

from catalogs.geoid import FindGeoid
from notation.errors import StarpairError, choose
from notation.formats.programme import ComparisonJson, ProgrammeJson
from notation.formats.result import ImportedJson, ResultJson
from notation.formats.sky import AlmanacJson, DeflectionJson, EphemerisJson, OverheadJson, StarJson, WhereJson
from notation.table_files import MOST_BYTES
from planner.methods import METHOD_NAMES
from reduction.methods import METHODS
from reduction.reading.table_layout import read_draft
from starpair import options
from starpair.api import books, inputs, sky
from starpair.api import planning as planning_api
from starpair.api.books import source
from starpair.api.deflection import deflection_by
from starpair.api.planning import GRAPHS
from starpair.options import Option
from starpair.page.document import WEB
from starpair.service.http import (
    POLICY,
    Format,
    body_of,
    file_and_times,
    keywords_of,
    offered,
    pictures,
    respond,
    too_large,
    with_geoid,
)
from starpair.service.long_jobs import LongJobs
from starpair.service.openapi import BINARY, TEXT, Schema, add_schemas, description, or_for_a_screen, schema_of
from starpair.service.page import add_page
from starpair.service.reducing import MOST_DAYS, formats, reduced
from starpair.service.uploads import add_uploads
from starpair.version import __version__

_PLAN_FORMATS = {
    "json": Format("programme.json", lambda programme: programme.to_json()),
    "pdf": Format("sheet.pdf", lambda programme: programme.sheet_pdf()),
    "csv": Format("programme.csv", lambda programme: programme.programme_csv()),
    "stakeout": Format("stakeout.csv", lambda programme: programme.stakeout_csv()),
    "fieldbook": Format("fieldbook.csv", lambda programme: programme.fieldbook().text),
    "graphs": Format("graphs.pdf", lambda programme: programme.graphs_pdf()),
    "observing": Format("observing.json", lambda programme: programme.observing()),
    **pictures(GRAPHS),
}
_TARGET = Option("target", "a star's name, Sun, Moon or a planet", example="Polaris", required=True)
_NAME = Option("name", "a star's name; may be repeated, and with none the catalogue is listed", "repeated")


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
    add_page(app, long_jobs, find_geoid)
    add_uploads(app, long_jobs, find_geoid)
    add_schemas(app)
    return app


def _add_planning(app: FastAPI, long_jobs: LongJobs, find_geoid: FindGeoid) -> None:
    planning = offered(options.PLAN, _PLAN_FORMATS)
    reducing = offered(options.REDUCE + options.HEADER, formats())
    described = description(planning, or_for_a_screen(ProgrammeJson, "tracks"), _PLAN_FORMATS, METHOD_NAMES)

    @app.get("/api/plan/{method}", summary="Plan a night", **described)
    async def plan(request: Request) -> Response:
        keywords = with_geoid(keywords_of(request, planning), find_geoid)
        file, make = _PLAN_FORMATS[choose(keywords.pop("format", "json"), _PLAN_FORMATS, "format")]
        method = request.path_params["method"]
        return await long_jobs.answer(request, lambda: respond(make(planning_api.plan(method, **keywords)), file))

    forms = ("json", "tables", "choices")
    comparing = offered(options.PLAN, forms)

    described = description(comparing, or_for_a_screen(ComparisonJson, "tables", "ranked"), forms)

    @app.get("/api/plan", summary="Compare the methods for a night", **described)
    async def compare(request: Request) -> Response:
        from planner.comparison import choices, tables

        keywords = with_geoid(keywords_of(request, comparing), find_geoid)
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
    described = description(reducing, or_for_a_screen(ResultJson, "tables", "answers"), formats(), body=book)

    @app.post("/api/reduce", summary="Reduce the field book in the body, CSV or .xlsx", **described)
    async def reduce(request: Request) -> Response:
        keywords = keywords_of(request, reducing)
        body = await body_of(request)
        if body is None:
            return too_large("book", "Split it into several.")
        asked: dict[str, Any] = {
            name: keywords.pop(name) for name in ("format", "paper", "keep_all") if name in keywords
        }
        book = source(body, keywords.pop("encoding", None))
        read = partial(read_draft, book, inputs.header_keys(keywords))
        return await long_jobs.answer(request, lambda: reduced(book.data, read, asked, find_geoid))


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
