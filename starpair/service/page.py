"""The page's routes: its document, its few files, and what it asks that the command line has no command for."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Mapping

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from catalogs.geoid import FindGeoid
from reduction.methods import METHODS
from starpair import options
from starpair.api import station_preview
from starpair.api.planning import plan
from starpair.page import document
from starpair.service.http import POLICY, keywords_of, offered, respond, with_geoid
from starpair.service.long_jobs import LongJobs

# Windows may map .js to text/plain, so no type is left to `mimetypes`.
_FILES = {
    "offline.js": "text/javascript; charset=utf-8",
    "example.csv": "text/csv; charset=utf-8",
    "manifest.webmanifest": "application/manifest+json",
    "icon.svg": "image/svg+xml",
    "icon-192.png": "image/png",
    "icon-512.png": "image/png",
}
_OWN_MACHINE = ("localhost", "127.0.0.1", "::1")
_A_YEAR = "private, max-age=31536000"


def _file(name: str) -> Response:
    if name not in _FILES:
        raise HTTPException(404)
    return Response((document.WEB / name).read_bytes(), headers={"Content-Type": _FILES[name]})


def _keeping(request: Request) -> str:
    """Where no service worker is allowed, only the browser's cache opens the page once the server is gone."""
    has_a_worker = request.url.scheme == "https" or request.url.hostname in _OWN_MACHINE
    return "no-cache" if has_a_worker else _A_YEAR


def _add_document(app: FastAPI) -> None:
    page = document.served(tuple(METHODS))

    @app.get("/", include_in_schema=False)
    def home(request: Request) -> HTMLResponse:
        nonce = secrets.token_urlsafe()
        policy = f"{POLICY}; script-src 'nonce-{nonce}'; worker-src 'self'; base-uri 'none'"
        headers = {"Content-Security-Policy": policy, "Cache-Control": _keeping(request)}
        return HTMLResponse(page.html.replace(document.NONCE, nonce), headers=headers)

    @app.get("/api/page/version", include_in_schema=False)
    def version() -> Response:
        return respond({"version": page.version})

    @app.get("/offline.js", include_in_schema=False)
    def worker() -> Response:  # a service worker controls only the paths below its own
        return _file("offline.js")

    app.get("/page/{name}", include_in_schema=False)(_file)


def _add_question(app: FastAPI, name: str, answer: Callable[[Mapping[str, str]], object]) -> None:
    @app.get(f"/api/page/{name}", include_in_schema=False)
    def ask(request: Request) -> Response:
        return respond(answer({key: value for key, value in request.query_params.items() if value}))


def _add_sheet(app: FastAPI, long_jobs: LongJobs, find_geoid: FindGeoid) -> None:
    own = [*offered(options.PLAN), options.Option("detail", "a line for the sheet's head", "repeated")]

    @app.get("/api/page/sheet/{method}", include_in_schema=False)
    async def sheet(request: Request, method: str) -> Response:
        keywords = with_geoid(keywords_of(request, own), find_geoid)
        details = keywords.pop("detail", [])
        return await long_jobs.answer(
            request, lambda: respond(plan(method, **keywords).sheet_pdf(details), "sheet.pdf")
        )


def add_page(app: FastAPI, long_jobs: LongJobs, find_geoid: FindGeoid) -> None:
    _add_document(app)
    _add_question(app, "place", station_preview.place)
    _add_question(app, "tracks", station_preview.sky_tables)
    _add_sheet(app, long_jobs, find_geoid)
