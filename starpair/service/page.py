"""The page's routes: its document, its few files, and what it asks that the command line has no command for."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Mapping

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from notation.cells import MOST_BYTES, Source
from reduction.methods import METHODS
from starpair import options
from starpair.api import books, outlook, uploads
from starpair.page import document
from starpair.service.http import POLICY, body_of, file_and_times, keywords_of, offered, respond, too_large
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


def _add_uploads(app: FastAPI, long_jobs: LongJobs) -> None:
    importing = offered(options.IMPORT + options.header_beside(options.IMPORT))

    @app.post("/api/page/open", include_in_schema=False)
    async def open_file(request: Request) -> Response:
        keywords = keywords_of(request, importing)
        keywords["targets"] = books.named_targets(keywords.pop("target", []))
        body = await body_of(request, 2 * MOST_BYTES)
        if body is None:
            return too_large("file", "Export part of the job.")
        file, times = file_and_times(body)
        return await long_jobs.answer(request, lambda: respond(uploads.opened(file, times, keywords)))

    @app.post("/api/page/book", include_in_schema=False)
    async def with_keys(request: Request) -> Response:
        keys = keywords_of(request, options.HEADER)
        body = await body_of(request)
        if body is None:
            return too_large("book", "Split it into several.")
        text = Source("book", body).text(lambda _: None)
        return await long_jobs.answer(request, lambda: respond(uploads.with_keys(text, keys), "book.csv"))


def add_page(app: FastAPI, long_jobs: LongJobs) -> None:
    _add_document(app)
    _add_question(app, "place", outlook.place)
    _add_question(app, "tracks", outlook.sky_tables)
    _add_uploads(app, long_jobs)
