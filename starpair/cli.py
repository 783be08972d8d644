"""The command line: a thin layer over the Python API."""

from __future__ import annotations

import argparse
import glob
import os
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import starpair
from planner.request import METHOD_NAMES
from spherics.errors import StarpairError, quoted
from starpair import almanac_text, console, files, inputs, options
from starpair.console import Progress
from starpair.options import Option

_ALIASES = {"latitude": ["--lat"], "longitude": ["--lon"]}


@dataclass
class _Output:
    shown: str | bytes
    warnings: Sequence[str] = ()
    written: Sequence[Path] = ()
    errors: list[str] = field(default_factory=list)


def _keywords(args: argparse.Namespace) -> dict[str, Any]:
    return {o.keyword: value for o in args.options if (value := getattr(args, o.keyword)) is not None}


def _plan(args: argparse.Namespace, progress: Progress) -> _Output:
    programme = starpair.plan(args.method_name, **_keywords(args))
    progress.doing = "drawing the sheet and the graphs"
    written = programme.write(args.out) if args.out else []
    return _Output(files.json_text(programme.to_json()) if args.json else str(programme), programme.warnings, written)


def _reduce(args: argparse.Namespace, progress: Progress) -> _Output:
    keywords = _keywords(args)
    paper = keywords.pop("paper", "a4")
    # Windows shells leave patterns to the program.
    books = [path for book in args.books for path in ((not os.path.exists(book) and sorted(glob.glob(book))) or [book])]
    found: starpair.Result | starpair.Stations
    errors = []
    if args.stations:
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
    return _Output(files.json_text(found.to_json()) if args.json else str(found), warnings, written, errors)


def _book_output(book: starpair.FieldBook, out: str | None) -> _Output:
    return _Output(b"", book.warnings, [book.write(out)]) if out else _Output(files.csv_bytes(book.text), book.warnings)


def _simulate(args: argparse.Namespace, _: Progress) -> _Output:
    return _book_output(starpair.simulate(args.book, **_keywords(args)), args.out)


def _import(args: argparse.Namespace, _: Progress) -> _Output:
    keywords = _keywords(args)
    pairs = keywords.pop("target", [])
    if bad := [text for text in pairs if "=" not in text]:
        raise StarpairError(f"--target: {quoted(bad[0])} must read POINT=STAR, such as 101=Polaris.")
    targets = {point.strip(): star for point, _, star in (text.rpartition("=") for text in pairs)}
    return _book_output(starpair.import_file(args.file, targets=targets, **keywords), args.out)


def _shown(args: argparse.Namespace, data: Any, as_text: Callable[[Any], str]) -> _Output:
    return _Output(
        files.json_text(data) if args.json else as_text(data), data["warnings"] if isinstance(data, dict) else ()
    )


def _where(args: argparse.Namespace, _: Progress) -> _Output:
    return _shown(args, starpair.where(" ".join(args.body), **_keywords(args)), almanac_text.where_text)


def _ephemeris(args: argparse.Namespace, _: Progress) -> _Output:
    return _shown(args, starpair.ephemeris(" ".join(args.body), **_keywords(args)), almanac_text.ephemeris_text)


def _stars(args: argparse.Namespace, _: Progress) -> _Output:
    return _shown(args, starpair.stars(*args.names, **_keywords(args)), almanac_text.stars_text)


def _difference(args: argparse.Namespace, _: Progress) -> _Output:
    return _shown(args, starpair.longitude_difference(*args.results, **_keywords(args)), almanac_text.difference_text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "starpair",
        description="Geodetic astronomy: plan a night's stars, print the sheets, reduce the field book.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"starpair {starpair.__version__}")
    commands = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)

    def command(
        name: str, text: str, run: Any, own: list[Option], out: str = "", json: bool = True, header: bool = False
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.", allow_abbrev=False)
        sub.set_defaults(run=run, options=own + options.HEADER * header)
        if out:
            sub.add_argument("--out", metavar="PATH", help=out)
        if json:
            sub.add_argument("--json", action="store_true", help="print JSON")
        for group, members in (
            (sub, own),
            (sub.add_argument_group("header keys, which override the book's"), options.HEADER * header),
        ):
            for o in members:
                how: Any = (
                    {"action": "store_const", "const": True}
                    if o.kind == "switch"
                    else {"metavar": "FILE" if o.kind == "file" else "X"}
                )
                how |= {"action": "append"} if o.kind == "repeated" else {}
                group.add_argument(
                    f"--{o.name}", *_ALIASES.get(o.name, []), dest=o.keyword, help=o.help, required=o.required, **how
                )
        return sub

    plan = command(
        "plan",
        "work out a night's programme",
        _plan,
        options.PLAN,
        "folder for the sheet, graphs, programme and field book",
    )
    plan.add_argument("method_name", metavar="METHOD", help=", ".join(METHOD_NAMES))
    reduce = command(
        "reduce",
        "reduce field books",
        _reduce,
        options.REDUCE,
        "folder for the report, JSON and residuals",
        header=True,
    )
    reduce.add_argument("books", metavar="BOOK", nargs="+", help="CSV or .xlsx")
    reduce.add_argument(
        "--stations", action="store_true", help="reduce each station apart, and sum them up in one table"
    )
    simulate = command(
        "simulate",
        "fill a planned field book with synthetic readings",
        _simulate,
        options.SIMULATE,
        "file to write",
        json=False,
    )
    simulate.add_argument("book", metavar="BOOK")
    for name, text, run, own in (
        ("where", "say where a star or the Sun stands", _where, options.WHERE),
        ("ephemeris", "tabulate a star or the Sun", _ephemeris, options.EPHEMERIS),
    ):
        command(name, text, run, own).add_argument("body", metavar="TARGET", nargs="+", help="a star's name, or Sun")
    command("stars", "look up stars, or list the catalogue", _stars, options.STARS).add_argument(
        "names", metavar="NAME", nargs="*"
    )
    command(
        "import",
        "turn a GSI or JobXML file into a field book",
        _import,
        options.IMPORT,
        "file to write",
        json=False,
        header=True,
    ).add_argument("file", metavar="FILE")
    difference = command(
        "difference", "give the second station's longitude less the first's", _difference, options.DIFFERENCE
    )
    difference.add_argument("results", metavar="RESULT", nargs=2, help="a result.json or a field book")
    serve = command("serve", "start the service and its page", None, [], json=False)
    serve.add_argument("--port", default="8000", help="default 8000")
    serve.add_argument("--host", default="127.0.0.1", help="default 127.0.0.1: this machine only")
    return parser


def _join_negatives(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in `--clock -05:00` or `--lat -33:55` for a flag."""
    joined: list[str] = []
    for word in argv:
        if joined and re.match(r"-[\d.]", word) and re.fullmatch(r"--[a-z][a-z\d-]*", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _run(args: argparse.Namespace) -> int:
    if args.command == "serve":
        starpair.serve(args.host, int(inputs.number("port", args.port, 0, 65535)))
        return 0
    with Progress({"plan": "planning", "reduce": "reducing"}.get(args.command, "working")) as progress:
        output = args.run(args, progress)
    if isinstance(output.shown, bytes):
        console.write_data(output.shown)
    else:
        print(output.shown)
    sys.stdout.flush()
    for kind, texts in (("warning", output.warnings), ("error", output.errors), ("wrote", output.written)):
        for text in texts:
            console.message(kind, str(text))
    return 2 if output.errors else 0


def main(argv: Sequence[str] | None = None) -> int:
    console.tolerate_encoding()
    args = _parser().parse_args(_join_negatives(sys.argv[1:] if argv is None else argv))
    try:
        return _run(args)
    except StarpairError as error:
        console.message("error", str(error))
        return 2
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
