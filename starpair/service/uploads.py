"""The page's routes for a book: what it holds, its text as a file, and its reduction."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import PurePath
from typing import Annotated

from fastapi import FastAPI, Request, Response
from pydantic import Base64Bytes, BaseModel, Field, ValidationError

from catalogs.geoid import FindGeoid
from notation.errors import StarpairError
from notation.table_files import MOST_BYTES
from starpair import options
from starpair.api.book_details import details
from starpair.api.uploads import Detail, Edit, Opened, Part, Upload, opened
from starpair.service.http import body_of, keywords_of, offered, respond, too_large
from starpair.service.long_jobs import LongJobs
from starpair.service.reducing import formats, reduced

_MOST_CHANGES = 5000
_Name = Annotated[str, Field(max_length=300)]


class _Detail(BaseModel):
    key: Annotated[str, Field(pattern=r"^[a-z][a-z\d-]{0,40}$")]
    values: list[str]


class _Edit(BaseModel):
    part: Part
    line: int
    old: list[str]
    new: list[str]


class _Body(BaseModel):
    name: _Name
    book_name: _Name
    file: Base64Bytes
    log: Base64Bytes | None = None
    changes: Annotated[list[_Detail | _Edit], Field(max_length=_MOST_CHANGES)] = []
    columns: list[str] | None = None

    def upload(self) -> Upload:
        changes = [Detail(**vars(own)) if isinstance(own, _Detail) else Edit(**vars(own)) for own in self.changes]
        return Upload(PurePath(self.name).name, PurePath(self.book_name).name, self.file, self.log, changes)


def add_uploads(app: FastAPI, long_jobs: LongJobs, find_geoid: FindGeoid) -> None:
    reducing = offered(options.REDUCE, formats())

    async def answer(request: Request, work: Callable[[Opened, _Body], Response]) -> Response:
        sent = await body_of(request, 2 * MOST_BYTES)
        if sent is None:
            return too_large("file", "Export part of the job.")
        try:
            body = _Body.model_validate_json(sent)
        except ValidationError:
            raise StarpairError("This is not a file as the page sends it.", cure="Reload the page.") from None
        return await long_jobs.answer(request, lambda: work(opened(body.upload()), body))

    @app.post("/api/page/open", include_in_schema=False)
    async def open_file(request: Request) -> Response:
        return await answer(request, lambda found, body: respond(details(found, body.columns, find_geoid)))

    @app.post("/api/page/book", include_in_schema=False)
    async def book(request: Request) -> Response:
        def as_a_file(found: Opened, _: _Body) -> Response:
            is_changed = found.book.data != found.upload.file
            headers = {"Starpair-Changed": "yes"} if is_changed else {}
            return Response(found.book.data, headers=headers, media_type="application/octet-stream")

        return await answer(request, as_a_file)

    @app.post("/api/page/reduce", include_in_schema=False)
    async def reduce(request: Request) -> Response:
        asked = keywords_of(request, reducing)
        return await answer(request, lambda found, _: reduced(found.book.data, found.draft, asked, find_geoid))
