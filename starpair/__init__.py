"""Geodetic astronomy: plan a night's stars, print the sheets, and reduce the field book.

What this module exports is the public API. Importing it loads no scientific library; each function loads its own.
"""

from spherics.errors import Fault, NoProgrammeError, StarpairError, TooLargeError, UndeterminedError
from starpair.almanac import ephemeris, stars, where
from starpair.books import FieldBook, import_file, simulate
from starpair.longitudes import longitude_difference
from starpair.planning import Programme, plan
from starpair.reducing import Result, reduce
from starpair.serving import create_app, serve
from starpair.stations import Stations, reduce_stations
from starpair.version import __version__

__all__ = [
    "Fault",
    "FieldBook",
    "NoProgrammeError",
    "Programme",
    "Result",
    "StarpairError",
    "Stations",
    "TooLargeError",
    "UndeterminedError",
    "__version__",
    "create_app",
    "ephemeris",
    "import_file",
    "longitude_difference",
    "plan",
    "reduce",
    "reduce_stations",
    "serve",
    "simulate",
    "stars",
    "where",
]
