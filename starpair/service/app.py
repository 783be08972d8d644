"""The HTTP service: the command line's options as query parameters, and its JSON as the answers."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import anyio
from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse, HTMLResponse
from fastapi.staticfiles import StaticFiles
from fastapi_offline import FastAPIOffline

from notation.cells import MOST_BYTES
from notation.errors import StarpairError, TooLargeError, choose, quoted
from planner.methods import METHOD_NAMES
from reduction.books.layout import read_draft
from reduction.books.stations import one_station
from reduction.books.written import interpret
from starpair import options
from starpair.api import files, inputs, sky
from starpair.api import planning as planning_api
from starpair.api.books import source
from starpair.api.planning import GRAPHS, PICTURES
from starpair.api.reducing import PLOTS, Result
from starpair.options import Option
from starpair.version import __version__

PAGE = Path(__file__).parent / "page"
MOST_ROWS, MOST_DAYS = 20_000, 1000
_LONG_JOBS = 2  # plans and reductions wait their turn, so that threads stay free for short requests
_TYPES = {
    "json": "application/json", "pdf": "application/pdf", "csv": "text/csv; charset=utf-8", "png": "image/png",
    "svg": "image/svg+xml",
}  # fmt: skip
_POLICY = "default-src 'self'; img-src 'self' blob: data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"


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
    "fieldbook": _Format("fieldbook.csv", lambda programme: programme.fieldbook().text),
    "graphs": _Format("graphs.pdf", lambda programme: programme.graphs_pdf()),
    "observing": _Format("observing.json", lambda programme: programme.observing()),
    **_pictures(GRAPHS),
}
_REDUCE_FORMATS = ("json", "pdf", "csv", "tables", *_pictures(PLOTS))
_TARGET = Option("target", "a star's name, or Sun", example="Polaris", required=True)
_NAME = Option("name", "a star's name; may be repeated, and with none the catalogue is listed", "repeated")


def _offered(own: list[Option], formats: Any = ()) -> list[Option]:
    choice = [Option("format", f"what to return: {', '.join(formats)} (default json)")] if formats else []
    return [option for option in own if option.kind != "file"] + choice


def _described(own: list[Option], formats: Any = ()) -> dict[str, Any]:
    """A route's OpenAPI description."""
    schemas: dict[str, Any] = {
        "switch": {"type": "boolean"},
        "repeated": {"type": "array", "items": {"type": "string"}},
    }
    parameters = [
        {"name": o.name, "in": "query", "description": o.help, "required": o.required}
        | {
            "schema": {"type": "string", "enum": list(formats)}
            if o.name == "format"
            else schemas.get(o.kind, {"type": "string"})
        }
        | ({"example": o.example} if o.example else {})
        for o in own
    ]
    fault = {
        "type": "object",
        "properties": {"message": {"type": "string"}, "line": {"type": "integer"}, "column": {"type": "string"}},
    }
    refusal = {
        "type": "object",
        "properties": {"detail": {"type": "string"}, "faults": {"type": "array", "items": fault}},
    }
    media = [kind.partition(";")[0] for kind in (_TYPES.values() if formats else [_TYPES["json"]])]
    return {
        "openapi_extra": {"parameters": parameters},
        "responses": {
            200: {"description": "The command's JSON, or the file asked for", "content": {kind: {} for kind in media}},
            422: {
                "description": "Bad input, or too large a computation",
                "content": {"application/json": {"schema": refusal}},
            },
        },
    }


def _keywords(request: Request, own: list[Option]) -> dict[str, Any]:
    known, found = {option.name: option for option in own}, dict[str, Any]()
    aliases = {"lat": "latitude", "lon": "longitude"} if "latitude" in known else {}
    for name, value in request.query_params.multi_items():
        option = known[choose(aliases.get(name, name), known, "parameter")]
        if option.kind == "repeated":
            found.setdefault(option.keyword, []).append(value)
        elif option.kind == "switch":
            found[option.keyword] = choose(value or "true", ("true", "false", "1", "0"), f"value of {name}") in (
                "true",
                "1",
            )
        elif value and found.setdefault(option.keyword, value) != value:
            raise StarpairError(f"The parameter {quoted(name)} is given twice. Keep one.")
    for option in own:
        if option.required:
            inputs.option(option.name, str, found.get(option.keyword))
    return found


def _respond(content: Any, file: str = "answer.json", status: int = 200) -> Response:
    kind = file.rpartition(".")[2]
    body = (
        files.json_text(content).encode() if kind == "json" else files.csv_bytes(content) if kind == "csv" else content
    )
    headers = {"Content-Disposition": f'attachment; filename="{file}"'} if kind in ("pdf", "csv") else {}
    return Response(body, status, headers, _TYPES[kind])


def _reduced(body: bytes, keywords: dict[str, Any]) -> Response:
    form = choose(keywords.pop("format", "json"), _REDUCE_FORMATS, "format")
    paper, keep_all, encoding = (
        keywords.pop("paper", "a4"),
        keywords.pop("keep_all", False),
        keywords.pop("encoding", None),
    )
    too_large = TooLargeError(
        f"The service takes up to {MOST_ROWS:,} rows on {MOST_DAYS:,} days. Use 'starpair reduce'."
    )
    if not body.startswith(b"PK") and max(body.count(b"\n"), body.count(b"\r")) > 2 * MOST_ROWS:
        raise too_large
    draft = read_draft(source(body, encoding), inputs.header_keys(keywords))
    if len(draft.rows) > MOST_ROWS:
        raise too_large
    book = interpret(one_station(draft))
    if len({row.date for row in book.rows}) > MOST_DAYS:
        raise too_large
    result = Result([book], inputs.sky(None, None), keep_all)
    formats = {
        "json": _Format("result.json", lambda found: found.to_json()),
        "pdf": _Format("report.pdf", lambda found: found.report_pdf(paper)),
        "csv": _Format("residuals.csv", lambda found: found.residuals_csv()),
        "tables": _Format(
            "tables.json",
            lambda found: {
                "tables": found.tables(),
                "warnings": found.warnings,
                "position_lines": "position_lines" in found,
            },
        ),
        **_pictures(PLOTS),
    }
    return _respond(formats[form].make(result), formats[form].file)


async def _body(request: Request) -> bytes | None:
    """None if it is too large, which is known before all of it has been read."""
    length = request.headers.get("content-length", "")
    if length.isascii() and length.isdigit() and (len(length) > 12 or int(length) > MOST_BYTES):
        return None
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            return None
    return bytes(body)


def build_app() -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="starpair", version=__version__, redoc_url=None, swagger_ui_parameters={"validatorUrl": None},
        description="Plans, places and reductions for geodetic astronomy. Parameters are the command line's flags.",
    )  # fmt: skip
    long_jobs = anyio.CapacityLimiter(_LONG_JOBS)

    @app.exception_handler(StarpairError)
    async def refuse(_: Request, error: StarpairError) -> Response:
        return _respond(
            {"detail": str(error), "faults": [fault.to_json() for fault in error.faults[:1000]]}, status=422
        )

    @app.middleware("http")
    async def harden(request: Request, call_next: Any) -> Response:
        response: Response = await call_next(request)
        response.headers["X-Content-Type-Options"] = "nosniff"
        if request.url.path != "/docs":  # Swagger UI starts itself with an inline script
            response.headers["Content-Security-Policy"] = _POLICY
        return response

    _add_planning(app, long_jobs)
    _add_almanac(app, long_jobs)

    @app.get("/", include_in_schema=False)
    def page() -> HTMLResponse:
        menu = "".join(
            f'<option value="{name}">{name.replace("-", " ").capitalize()}</option>' for name in METHOD_NAMES
        )
        return HTMLResponse((PAGE / "index.html").read_text(encoding="utf-8").replace("<!-- methods -->", menu))

    @app.get("/offline.js", include_in_schema=False)
    def worker() -> FileResponse:  # a service worker controls only the paths below its own
        return FileResponse(PAGE / "offline.js", media_type="text/javascript")

    app.mount("/page", StaticFiles(directory=PAGE))
    return app


def _add_planning(app: FastAPI, long_jobs: anyio.CapacityLimiter) -> None:
    planning, reducing = (
        _offered(options.PLAN, _PLAN_FORMATS),
        _offered(options.REDUCE + options.HEADER, _REDUCE_FORMATS),
    )
    described = _described(planning, _PLAN_FORMATS)
    described["openapi_extra"]["parameters"].append(
        {"name": "method", "in": "path", "required": True, "schema": {"type": "string", "enum": list(METHOD_NAMES)}}
    )

    @app.get("/api/plan/{method}", summary="Plan a night", **described)
    async def plan(request: Request) -> Response:
        keywords = _keywords(request, planning)
        file, make = _PLAN_FORMATS[choose(keywords.pop("format", "json"), _PLAN_FORMATS, "format")]
        method = request.path_params["method"]
        return await anyio.to_thread.run_sync(
            lambda: _respond(make(planning_api.plan(method, **keywords)), file), limiter=long_jobs
        )

    described = _described(reducing, _REDUCE_FORMATS)
    described["responses"][413] = {"description": "The book is larger than 20 MB"}
    book = {"schema": {"type": "string"}, "example": (PAGE / "example.csv").read_text(encoding="utf-8")}
    binary = {"schema": {"type": "string", "format": "binary"}}
    described["openapi_extra"]["requestBody"] = {
        "required": True,
        "content": {"text/csv": book, "application/octet-stream": binary},
    }

    @app.post("/api/reduce", summary="Reduce the field book in the body, CSV or .xlsx", **described)
    async def reduce(request: Request) -> Response:
        keywords, body = _keywords(request, reducing), await _body(request)
        if body is None:
            return _respond(
                {"detail": "The book is larger than 20 MB. Split it into several.", "faults": []}, status=413
            )
        return await anyio.to_thread.run_sync(_reduced, body, keywords, limiter=long_jobs)


def _add_almanac(app: FastAPI, long_jobs: anyio.CapacityLimiter) -> None:
    places, tables, listing = (
        _offered([_TARGET, *options.WHERE]),
        _offered([_TARGET, *options.EPHEMERIS]),
        _offered([_NAME, *options.STARS]),
    )

    @app.get("/api/where", summary="Where a star or the Sun stands", **_described(places))
    def where(request: Request) -> Response:
        return _respond(sky.where(**_keywords(request, places)))

    @app.get("/api/ephemeris", summary="A table of places", **_described(tables))
    async def ephemeris(request: Request) -> Response:
        keywords = _keywords(request, tables)
        return await anyio.to_thread.run_sync(
            lambda: _respond(sky.ephemeris(**keywords, most_rows=10 * MOST_DAYS)), limiter=long_jobs
        )

    @app.get("/api/stars", summary="Look up stars", **_described(listing))
    def stars(request: Request) -> Response:
        keywords = _keywords(request, listing)
        return _respond(sky.stars(*keywords.pop("name", ()), **keywords))
