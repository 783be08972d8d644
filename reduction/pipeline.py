"""A book's way through the stages, from its text to its JSON."""

from __future__ import annotations

from typing import Any

from catalogs.sky import Sky
from reduction.adjustment.assembly import assemble
from reduction.adjustment.solution import Solution
from reduction.books.book import Book, check_books
from reduction.books.written import Written
from reduction.methods import METHODS
from reduction.results.summary import summarise
from reduction.screening.screen import screen


def checked(books: list[Written], sky: Sky) -> list[Book]:
    return check_books(books, METHODS, sky)


def reduce_books(books: list[Written], sky: Sky, keep_all: bool = False) -> tuple[Solution, dict[str, Any]]:
    problem = assemble(checked(books, sky))
    screened = screen(problem, keep_all)
    return screened.solution, summarise(screened)
