"""A book's way through the stages, from its text to its JSON."""

from __future__ import annotations

from typing import Any

from catalogs.geoid import FindGeoid, open_geoid
from catalogs.sky import Sky
from reduction.adjustment.assembly import assemble
from reduction.books.book import Book, check_books
from reduction.methods import METHODS
from reduction.reading.written import Written
from reduction.results.summary import summarise
from reduction.screening.screen import Screened, screen


def checked(books: list[Written], sky: Sky, find_geoid: FindGeoid = open_geoid) -> list[Book]:
    return check_books(books, METHODS, sky, find_geoid)


def reduce_books(
    books: list[Written], sky: Sky, keep_all: bool = False, find_geoid: FindGeoid = open_geoid
) -> tuple[Screened, dict[str, Any]]:
    problem = assemble(checked(books, sky, find_geoid))
    screened = screen(problem, keep_all)
    return screened, summarise(screened)
