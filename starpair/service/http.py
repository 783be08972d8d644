"""From query parameters to keywords, and from answers to responses."""

from __future__ import annotations

import base64
import json
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import Request, Response

from catalogs.geoid import FindGeoid
from notation.errors import StarpairError, choose, quoted
from notation.table_files import MOST_BYTES
from starpair.api import inputs
from starpair.api.file_contents import csv_bytes, json_text
from starpair.api.planning import PICTURES
from starpair.options import Option

POLICY = "default-src 'self'; img-src 'self' blob: data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
MEDIA_TYPES = {
    "json": "application/json", "pdf": "application/pdf", "csv": "text/csv; charset=utf-8", "png": "image/png",
    "svg": "image/svg+xml", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml", "gkf": "application/xml",
}  # fmt: skip


class Format(NamedTuple):
    file: str
    make: Callable[[Any], Any]


def pictures(names: tuple[str, ...]) -> dict[str, Format]:
    def picture(name: str, form: str) -> Format:
        return Format(f"{name}.{form}", lambda found: found.graph(name, form))

    return {f"{name}.{form}": picture(name, form) for name in names for form in PICTURES}


def offered(own: list[Option], formats: Collection[str] = ()) -> list[Option]:
    """The options that name no file; and `format`, whose first choice is the default."""
    found = [option for option in own if option.kind != "file"]
    if formats:
        found.append(Option("format", f"what to return: {', '.join(formats)} (default {next(iter(formats))})"))
    return found


def keywords_of(request: Request, own: list[Option]) -> dict[str, Any]:
    known = {option.name: option for option in own}
    found: dict[str, Any] = {}
    aliases = {"lat": "latitude", "lon": "longitude"} if "latitude" in known else {}
    for name, value in request.query_params.multi_items():
        option = known[choose(aliases.get(name, name), known, "parameter")]
        if option.kind == "repeated":
            found.setdefault(option.keyword, []).append(value)
        elif option.kind == "switch":
            word = choose(value or "true", ("true", "false", "1", "0"), f"value of {name}")
            found[option.keyword] = word in ("true", "1")
        elif value and found.setdefault(option.keyword, value) != value:
            raise StarpairError(f"The parameter {quoted(name)} is given twice.", cure="Keep one.")
    for option in own:
        if option.required:
            inputs.option(option.name, str, found.get(option.keyword))
    return found


def with_geoid(keywords: dict[str, Any], find_geoid: FindGeoid) -> dict[str, Any]:
    """With the offered geoid in place of its name, which the API would take for a path."""
    if "geoid" not in keywords:
        return keywords
    geoid = inputs.option("geoid", lambda text: find_geoid(text, Path()), keywords["geoid"])
    return keywords | {"geoid": geoid or "none"}


def respond(content: Any, file: str = "answer.json", status: int = 200) -> Response:
    """The file's ending says what the content is: JSON's values, CSV's text, or else bytes."""
    _, _, kind = file.rpartition(".")
    body = content
    if kind == "json":
        body = json_text(content).encode()
    elif kind == "csv":
        body = csv_bytes(content)
    is_to_save = kind in ("pdf", "csv", "xlsx", "xml", "gkf")
    headers = {"Content-Disposition": f'attachment; filename="{file}"'} if is_to_save else {}
    return Response(body, status, headers, MEDIA_TYPES[kind])


async def body_of(request: Request, most: int = MOST_BYTES) -> bytes | None:
    """None if it is too large, which is known before all of it has been read."""
    length = request.headers.get("content-length", "")
    if length.isascii() and length.isdigit() and (len(length) > 12 or int(length) > most):
        return None
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most:
            return None
    return bytes(body)


def too_large(what: str, cure: str) -> Response:
    return respond({"detail": f"The {what} is larger than 20 MB. {cure}", "faults": []}, status=413)


def file_and_times(body: bytes) -> tuple[bytes, bytes | None]:
    """An instrument's file and its timing log, from a JSON body."""
    try:
        parts = json.loads(body)
        return base64.b64decode(parts["file"]), base64.b64decode(parts.get("times") or "") or None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise StarpairError("A JSON body must hold 'file', and may hold 'times', each in base 64.") from None
