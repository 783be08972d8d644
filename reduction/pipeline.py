"""A book's way through the stages, from its text to its JSON.

No stage changes what it is given: each returns the book with its own warnings added. Only this file calls the stages.
Whatever takes a book part of the way, to plan, simulate, resume or sort it, does so through these functions.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from catalogs.geoid import FindGeoid, open_geoid
from catalogs.sky import Sky
from notation.formats.result import ResultJson
from notation.table_files import InputFile
from reduction.adjustment.assembly import assemble
from reduction.adjustment.fixed_or_check_azimuths import with_checks_set_free
from reduction.adjustment.problem import Problem
from reduction.books.book import Book, check_books
from reduction.methods import METHODS
from reduction.reading.parsed_book import Written, interpret
from reduction.reading.raw_book import Draft
from reduction.reading.stations import one_station
from reduction.reading.table_layout import read_draft

if TYPE_CHECKING:
    from reduction.screening.screen import Screened


def interpreted(draft: Draft) -> Written:
    return interpret(draft, METHODS)


def read_written(source: InputFile, overrides: Mapping[str, list[str]] | None = None) -> Written:
    """One station's book. `overrides` are header keys that replace its own."""
    return interpreted(one_station(read_draft(source, overrides)))


def checked(books: list[Written], sky: Sky, find_geoid: FindGeoid = open_geoid) -> list[Book]:
    return check_books(books, METHODS, sky, find_geoid)


def assembled(books: list[Book]) -> Problem:
    return assemble(books)


def reduce_books(
    books: list[Written], sky: Sky, keep_all: bool = False, find_geoid: FindGeoid = open_geoid
) -> tuple[Screened, ResultJson]:
    from reduction.results.result_json import summarise  # here, since a plan needs neither
    from reduction.screening.screen import screen

    problem = with_checks_set_free(assembled(checked(books, sky, find_geoid)))
    screened = screen(problem, keep_all)
    return screened, summarise(screened)
