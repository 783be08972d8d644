"""Geodetic astronomy: plan a night's stars, print the sheets, and reduce the field book.

What this module exports is the public API. Importing it loads no scientific library; each function loads its own.
"""

# ruff: noqa: E402
from starpair import name_clashes

name_clashes.refuse("spherics", "notation", "catalogs", "planner")  # `reduction` is checked where it is needed

from notation.errors import Fault, NoProgrammeError, StarpairError, TooLargeError, UndeterminedError
from notation.formats.programme import ComparisonJson, ProgrammeJson
from notation.formats.result import DifferenceJson, ResultJson, StationsJson
from notation.formats.sky import AlmanacJson, DeflectionJson, EphemerisJson, OverheadJson, StarJson, WhereJson
from starpair.api.books import FieldBook, import_file, simulate, template
from starpair.api.deflection import deflection
from starpair.api.difference import longitude_difference
from starpair.api.planning import Programme, compare_methods, plan
from starpair.api.reducing import Result, reduce
from starpair.api.sky import almanac, ephemeris, stars, where
from starpair.api.stations import Stations, reduce_stations
from starpair.service import create_app, serve
from starpair.type_hints import HeaderKeywords, LimitKeywords
from starpair.version import __version__

__all__ = [
    "AlmanacJson",
    "ComparisonJson",
    "DeflectionJson",
    "DifferenceJson",
    "EphemerisJson",
    "Fault",
    "FieldBook",
    "HeaderKeywords",
    "LimitKeywords",
    "NoProgrammeError",
    "OverheadJson",
    "Programme",
    "ProgrammeJson",
    "Result",
    "ResultJson",
    "StarJson",
    "StarpairError",
    "Stations",
    "StationsJson",
    "TooLargeError",
    "UndeterminedError",
    "WhereJson",
    "__version__",
    "almanac",
    "compare_methods",
    "create_app",
    "deflection",
    "ephemeris",
    "import_file",
    "longitude_difference",
    "plan",
    "reduce",
    "reduce_stations",
    "serve",
    "simulate",
    "stars",
    "template",
    "where",
]
