"""`longitude_difference`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import cast

from notation.errors import StarpairError
from notation.formats.result import DifferenceJson, ResultJson
from starpair import name_clashes, options
from starpair.api import inputs
from starpair.api.books import BookLike, source
from starpair.api.docstrings import described
from starpair.api.reducing import Result, reduce


def _result(given: Result | ResultJson | BookLike) -> ResultJson:
    """JSON from outside is taken on trust here. `longitude_difference` refuses it if a key is missing."""
    if isinstance(given, Mapping):
        return cast(ResultJson, given)
    if isinstance(given, Result):
        return given.to_json()
    file = source(given)
    text = "" if file.is_workbook else file.text(lambda _: None)
    if not text.lstrip().startswith("{"):
        return reduce(given).to_json()
    try:
        return cast(ResultJson, json.loads(text))
    except (ValueError, RecursionError):
        raise file.error("It is not sound JSON.", cure="Give a result.json or a field book.") from None


@described(
    options.DIFFERENCE,
    first="the station to count from: a Result, its JSON, the path of that, or a field book",
    second="the other station, likewise",
)
def longitude_difference(
    first: Result | ResultJson | BookLike,
    second: Result | ResultJson | BookLike,
    *,
    comparison: float | None = None,
    rate: float | None = None,
) -> DifferenceJson:
    """The second station's longitude less the first's, from two longitudes or from two local clocks' corrections.

    Example:
        night = starpair.reduce("examples/potsdam-1924-11-24-almucantar.csv")
        starpair.longitude_difference(night, "examples/potsdam-1924-10-11-vertical.csv")["difference_s"]
    """
    name_clashes.refuse("reduction")
    from reduction.results.longitude_difference import difference

    comparison = None if comparison is None else inputs.number("comparison", comparison, -86400, 86400)
    rate = None if rate is None else inputs.number("rate", rate, -600, 600)
    results = _result(first), _result(second)
    try:
        if all(result.get("format") == "starpair-result/1" for result in results):
            return difference(*results, comparison, rate)
    except (KeyError, TypeError, AttributeError):
        pass
    raise StarpairError("A file is not a whole starpair-result/1.", cure="Give what 'starpair reduce --json' wrote.")
