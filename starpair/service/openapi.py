"""The OpenAPI description: each route's parameters from its options, and its answer's schema from a type."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from notation.formats.common import RefusalJson
from notation.formats.programme import ComparisonJson, ProgrammeJson
from notation.formats.result import ImportedJson, ResultJson
from notation.formats.sky import AlmanacJson, DeflectionJson, EphemerisJson, OverheadJson, StarJson, WhereJson
from starpair.options import Option
from starpair.service.http import MEDIA_TYPES

Schema = dict[str, Any]

_ANSWERS = (
    AlmanacJson, ComparisonJson, DeflectionJson, EphemerisJson, ImportedJson, OverheadJson, ProgrammeJson, RefusalJson,
    ResultJson, StarJson, WhereJson,
)  # fmt: skip
_REFERENCE = "#/components/schemas/{model}"
TEXT: Schema = {"type": "string"}
BINARY: Schema = {"type": "string", "format": "binary"}


def schema_of(answer: type) -> Schema:
    return {"$ref": _REFERENCE.format(model=answer.__name__)}


def or_for_a_screen(answer: type, *keys: str) -> Schema:
    """For a route whose other formats are JSON too. Each of those has one of these keys, and no fixed layout."""
    others = [{"type": "object", "required": [key], "description": "Laid out for a screen"} for key in keys]
    return {"anyOf": [schema_of(answer), *others]}


def _parameter(option: Option, formats: Collection[str]) -> Schema:
    schemas = {"switch": {"type": "boolean"}, "repeated": {"type": "array", "items": TEXT}}
    parameter = {
        "name": option.name,
        "in": "query",
        "description": f"{option.help} ({option.unit})" if option.unit else option.help,
        "required": option.required,
        "schema": TEXT | {"enum": list(formats)} if option.name == "format" else schemas.get(option.kind, TEXT),
    }
    if option.example:
        parameter["example"] = option.example
    return parameter


def description(
    own: list[Option],
    answer: Schema | None,
    formats: Collection[str] = (),
    methods: Iterable[str] = (),
    body: Mapping[str, Schema] | None = None,
) -> Schema:
    """A route's keywords for FastAPI. `methods` are for its path, and `body` has what it takes, by media type."""
    parameters = [_parameter(option, formats) for option in own]
    if names := list(methods):
        parameters.append({"name": "method", "in": "path", "required": True, "schema": TEXT | {"enum": names}})
    extra: Schema = {"parameters": parameters}

    content: Schema = {}
    if formats:
        content = {media.removesuffix("; charset=utf-8"): {} for kind, media in MEDIA_TYPES.items() if kind != "json"}
    if answer:
        content = {"application/json": {"schema": answer}} | content
    refusal = {"application/json": {"schema": schema_of(RefusalJson)}}
    responses = {
        200: {"description": "The command's JSON, or the file asked for", "content": content},
        422: {"description": "Bad input, or too large a computation", "content": refusal},
    }
    if body:
        extra["requestBody"] = {"required": True, "content": body}
        responses[413] = {"description": "The body is larger than 20 MB", "content": refusal}
    return {"openapi_extra": extra, "responses": responses}


def add_schemas(app: FastAPI) -> None:
    """They are made when the description is first asked for, so that the service starts no slower."""
    routes_alone = app.openapi

    def whole() -> Schema:
        document = routes_alone()  # which FastAPI keeps
        if "components" not in document:
            schema = TypeAdapter(tuple[_ANSWERS]).json_schema(ref_template=_REFERENCE)  # type: ignore[valid-type]
            document["components"] = {"schemas": schema["$defs"]}
        return document

    app.openapi = whole  # type: ignore[method-assign]
