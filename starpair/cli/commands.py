"""What each command does with its flags."""

from __future__ import annotations

import argparse
import glob
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import starpair
from starpair.api import files
from starpair.api.books import named_targets
from starpair.cli import text
from starpair.cli.console import Progress


@dataclass
class Output:
    shown: str | bytes
    warnings: Sequence[str] = ()
    written: Sequence[Path] = ()
    errors: list[str] = field(default_factory=list)


def _keywords(args: argparse.Namespace) -> dict[str, Any]:
    return {o.keyword: value for o in args.options if (value := getattr(args, o.keyword)) is not None}


def plan(args: argparse.Namespace, progress: Progress) -> Output:
    if args.method_name is None:
        from planner.comparison import tables

        if args.out:
            raise starpair.StarpairError(
                "Name the method whose sheets are to be written. Without --out, all are compared."
            )
        progress.doing = "comparing the methods"
        return _shown(
            args, starpair.compare_methods(**_keywords(args)), lambda found: "\n\n".join(map(str, tables(found)))
        )
    programme = starpair.plan(args.method_name, **_keywords(args))
    progress.doing = "drawing the sheet and the graphs"
    written = programme.write(args.out) if args.out else []
    return Output(files.json_text(programme.to_json()) if args.json else str(programme), programme.warnings, written)


def reduce(args: argparse.Namespace, progress: Progress) -> Output:
    keywords = _keywords(args)
    paper = keywords.pop("paper", "a4")
    residuals = keywords.pop("residuals", False)
    # Windows shells leave patterns to the program.
    books = [path for book in args.books for path in ((not os.path.exists(book) and sorted(glob.glob(book))) or [book])]
    found: starpair.Result | starpair.Stations
    errors = []
    if keywords.pop("stations", False):
        found = starpair.reduce_stations(
            books,
            progress=lambda n, total: setattr(progress, "doing", f"reducing station {n + 1} of {total}"),
            **keywords,
        )
        warnings = [f"{o.station}: {text}" for o in found.outcomes if o.result for text in o.result.warnings]
        errors = [
            f"{o.error}" if o.books[0] in o.error else f"{o.books[0]}: {o.error}" for o in found.outcomes if o.error
        ]
    else:
        found = starpair.reduce(books, **keywords)
        warnings = found.warnings
    progress.doing = "writing the report"
    written = found.write(args.out, paper) if args.out else []
    if isinstance(found, starpair.Result):
        shown = found.json_text() if args.json else found.text(residuals)
    else:
        shown = files.json_text(found.to_json()) if args.json else str(found)
    return Output(shown, warnings, written, errors)


def _book_output(book: starpair.FieldBook, out: str | None) -> Output:
    return Output(b"", book.warnings, [book.write(out)]) if out else Output(files.csv_bytes(book.text), book.warnings)


def simulate(args: argparse.Namespace, _: Progress) -> Output:
    return _book_output(starpair.simulate(args.book, **_keywords(args)), args.out)


def template(args: argparse.Namespace, _: Progress) -> Output:
    return _book_output(starpair.template(args.method_name), args.out)


def import_file(args: argparse.Namespace, _: Progress) -> Output:
    keywords = _keywords(args)
    targets = named_targets(keywords.pop("target", []))
    return _book_output(starpair.import_file(args.file, targets=targets, **keywords), args.out)


def _shown(args: argparse.Namespace, data: Any, as_text: Callable[[Any], str]) -> Output:
    return Output(
        files.json_text(data) if args.json else as_text(data), data["warnings"] if isinstance(data, dict) else ()
    )


def where(args: argparse.Namespace, _: Progress) -> Output:
    return _shown(args, starpair.where(" ".join(args.body), **_keywords(args)), text.where_text)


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
