"""`longitude_difference`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from notation.errors import StarpairError
from starpair import shadowing
from starpair.api import inputs
from starpair.api.books import source
from starpair.api.reducing import Result, reduce


def _result(given: Any) -> Mapping[str, Any]:
    if isinstance(given, Mapping):
        return given
    if isinstance(given, Result):
        return given.to_json()
    file = source(given)
    if file.data[:4] != b"PK\x03\x04" and (text := file.text(lambda _: None)).lstrip().startswith("{"):
        try:
            return dict(json.loads(text))
        except (ValueError, RecursionError):
            raise file.error("It is not sound JSON.", cure="Give a result.json or a field book.") from None
    return reduce(given).to_json()


def longitude_difference(
    first: Any, second: Any, *, comparison: float | None = None, rate: float | None = None
) -> dict[str, Any]:
    """The second station's longitude less the first's. Each is a Result, its JSON, or a field book.

    Where the results are corrections of local clocks, `comparison` is the second clock's reading less the first's at
    one moment, in seconds, and `rate` is how fast a carried clock's correction grows, in seconds a day.
    """
    shadowing.refuse("reduction")
    from reduction.results.difference import difference

    comparison = None if comparison is None else inputs.number("comparison", comparison, -86400, 86400)
    rate = None if rate is None else inputs.number("rate", rate, -600, 600)
    results = _result(first), _result(second)
    try:
        if all(result.get("format") == "starpair-result/1" for result in results):
            return difference(*results, comparison, rate)
    except (KeyError, TypeError, AttributeError):
        pass
    raise StarpairError("A file is not a whole starpair-result/1.", cure="Give what 'starpair reduce --json' wrote.")
