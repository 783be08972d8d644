"""What each command does with its flags."""

from __future__ import annotations

import argparse
import glob
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import starpair
from starpair.api.books import named_targets
from starpair.api.file_contents import csv_bytes, json_text
from starpair.cli import text
from starpair.cli.console import Progress

Answer = TypeVar("Answer")


@dataclass
class Output:
    shown: str | bytes
    warnings: Sequence[str] = ()
    written: Sequence[Path] = ()
    errors: list[str] = field(default_factory=list)
    left_out: Sequence[str] = ()


def _keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that were given, as the Python API names them."""
    values = {option.keyword: getattr(args, option.keyword) for option in args.options}
    return {keyword: value for keyword, value in values.items() if value is not None}


def plan(args: argparse.Namespace, progress: Progress) -> Output:
    if args.method_name is None:
        from planner.comparison import tables

        if args.out:
            cure = "Without --out, all are compared."
            raise starpair.StarpairError("Name the method whose sheets are to be written.", cure=cure)
        progress.doing = "comparing the methods"
        compared = starpair.compare_methods(**_keywords(args))
        return _shown(args, compared, lambda found: "\n\n".join(map(str, tables(found))))
    programme = starpair.plan(args.method_name, **_keywords(args))
    progress.doing = "drawing the sheet and the graphs"
    written = programme.write(args.out) if args.out else []
    return Output(json_text(programme.to_json()) if args.json else str(programme), programme.warnings, written)


def _paths(pattern: str) -> list[str]:
    """Windows shells leave patterns to the program."""
    if os.path.exists(pattern):
        return [pattern]
    return sorted(glob.glob(pattern)) or [pattern]


def _of_stations(stations: starpair.Stations, as_json: bool) -> Output:
    warnings = []
    errors = []
    for outcome in stations.outcomes:
        if outcome.result:
            warnings += [f"{outcome.station}: {text}" for text in outcome.result.warnings]
        elif outcome.error:
            book = outcome.books[0]
            errors.append(outcome.error if book in outcome.error else f"{book}: {outcome.error}")
    return Output(json_text(stations.to_json()) if as_json else str(stations), warnings, errors=errors)


def reduce(args: argparse.Namespace, progress: Progress) -> Output:
    keywords = _keywords(args)
    paper = keywords.pop("paper", "a4")
    residuals = keywords.pop("residuals", False)
    books = [path for pattern in args.books for path in _paths(pattern)]

    def count(done: int, total: int) -> None:
        progress.doing = f"reducing station {done + 1} of {total}"

    found: starpair.Result | starpair.Stations
    if keywords.pop("stations", False):
        found = starpair.reduce_stations(books, progress=count, **keywords)
        output = _of_stations(found, args.json)
    else:
        found = starpair.reduce(books, **keywords)
        output = Output(found.json_text() if args.json else found.text(residuals), found.warnings)
    if args.out:
        progress.doing = "writing the report"
        output.written = found.write(args.out, paper)
        output.left_out = [f"{name}. {reason}" for name, reason in found.left_out.items()]
    return output


def _book_output(book: starpair.FieldBook, out: str | None) -> Output:
    return Output(b"", book.warnings, [book.write(out)]) if out else Output(csv_bytes(book.text), book.warnings)


def simulate(args: argparse.Namespace, _: Progress) -> Output:
    return _book_output(starpair.simulate(args.book, **_keywords(args)), args.out)


def template(args: argparse.Namespace, _: Progress) -> Output:
    return _book_output(starpair.template(args.method_name), args.out)


def import_file(args: argparse.Namespace, _: Progress) -> Output:
    keywords = _keywords(args)
    targets = named_targets(keywords.pop("target", []))
    return _book_output(starpair.import_file(args.file, targets=targets, **keywords), args.out)


def _shown(args: argparse.Namespace, data: Answer, as_text: Callable[[Answer], str]) -> Output:
    warnings = data["warnings"] if isinstance(data, dict) else ()
    return Output(json_text(data) if args.json else as_text(data), warnings)


def where(args: argparse.Namespace, _: Progress) -> Output:
    if name := " ".join(args.body):
        return _shown(args, starpair.where(name, **_keywords(args)), text.where_text)
    return _shown(args, starpair.where(None, **_keywords(args)), text.overhead_text)


def almanac(args: argparse.Namespace, _: Progress) -> Output:
    return _shown(args, starpair.almanac(*args.names, **_keywords(args)), text.almanac_text)


def ephemeris(args: argparse.Namespace, _: Progress) -> Output:
    return _shown(args, starpair.ephemeris(" ".join(args.body), **_keywords(args)), text.ephemeris_text)


def stars(args: argparse.Namespace, _: Progress) -> Output:
    return _shown(args, starpair.stars(*args.names, **_keywords(args)), text.stars_text)


def deflection(args: argparse.Namespace, _: Progress) -> Output:
    return _shown(args, starpair.deflection(**_keywords(args)), text.deflection_text)


def difference(args: argparse.Namespace, _: Progress) -> Output:
    return _shown(args, starpair.longitude_difference(*args.results, **_keywords(args)), text.difference_text)
