"""The commands and their flags."""

from __future__ import annotations

import argparse
import functools
import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import starpair
from planner.methods import METHOD_NAMES
from starpair import options
from starpair.cli import commands
from starpair.cli.console import Progress
from starpair.options import Option

_ALIASES = {"latitude": ["--lat"], "longitude": ["--lon"]}


_OVERRIDE = "Each option from here on is a key of the field book's header, and overrides the book's own."


class _Argument(NamedTuple):
    dest: str
    metavar: str
    help: str
    nargs: int | str | None = None


class _Command(NamedTuple):
    text: str
    usage: str
    example: str
    run: Callable[[argparse.Namespace, Progress], commands.Output] | None
    flags: Sequence[Option] = ()
    argument: _Argument | None = None
    groups: Mapping[str, str] | None = None
    out: Option | None = None
    json: bool = True
    header: bool = False  # whether it takes the field book's keys
    usual: str = ""  # the flags that --help shows, where there are too many for it


_PLACE = "--lat ANGLE --lon ANGLE"
_POTSDAM = "--lat 52.3811 --lon 13.0667"
_TARGET = "a star's name, Sun, Moon or a planet"
_BOOK_OUT = Option("out", "the book to write, CSV or .xlsx (default: print it)", "file")
_COMMANDS = {
    "plan": _Command(
        "work out a night's programme",
        f"[METHOD] {_PLACE} [options]",
        f"azimuth {_POTSDAM} --date 2026-12-21 --mark Spire --out night",
        commands.plan,
        options.PLAN,
        _Argument("method_name", "METHOD", f"{', '.join(METHOD_NAMES)}; with none, all are compared", "?"),
        options.PLAN_GROUPS,
        Option("out", "folder for the sheet, graphs, programme and field book"),
        usual="lat lon height date from to clock station mark tolerance",
    ),
    "reduce": _Command(
        "reduce field books",
        "BOOK [BOOK ...] [options]",
        "examples/malta-2016-sun.csv --coordinates geodetic --crs 32633 --out result",
        commands.reduce,
        [*options.REDUCE, options.STATIONS, options.RESIDUALS],
        _Argument("books", "BOOK", "CSV or .xlsx", "+"),
        out=Option("out", "folder for the report, JSON and residuals"),
        header=True,
        usual="method latitude longitude coordinates crs clock clock-check angles tolerance stations",
    ),
    "simulate": _Command(
        "fill a planned field book with synthetic readings",
        "BOOK [options]",
        "night/fieldbook.csv --seed 1 --out night/filled.csv",
        commands.simulate,
        options.SIMULATE,
        _Argument("book", "BOOK", "a blank book, as 'starpair plan --out' writes it"),
        out=_BOOK_OUT,
        json=False,
    ),
    "where": _Command(
        "say where a target stands, or which bright ones are up",
        f"[TARGET] {_PLACE} [options]",
        f"Polaris {_POTSDAM} --at 2026-12-21T21:00",
        commands.where,
        options.WHERE,
        _Argument("body", "TARGET", _TARGET, "*"),
        options.SKY_GROUPS,
    ),
    "almanac": _Command(
        "give rising, transit, setting and twilight",
        f"[TARGET ...] {_PLACE} [options]",
        f"{_POTSDAM} --date 2026-12-21 --clock Europe/Berlin",
        commands.almanac,
        options.ALMANAC,
        _Argument("names", "TARGET", "by default the Sun and the Moon", "*"),
        options.SKY_GROUPS,
    ),
    "ephemeris": _Command(
        "tabulate a target's place",
        "TARGET --from TIME --to TIME --step SECONDS [options]",
        "Sun --from 2026-12-21T08:00 --to 2026-12-21T14:00 --step 1h",
        commands.ephemeris,
        options.EPHEMERIS,
        _Argument("body", "TARGET", _TARGET, "+"),
        options.SKY_GROUPS,
    ),
    "stars": _Command(
        "look up stars, or list the catalogue",
        "[NAME ...] [options]",
        "Polaris Vega",
        commands.stars,
        options.STARS,
        _Argument("names", "NAME", "with none, all stars down to --mag", "*"),
    ),
    "template": _Command(
        "write a blank field book",
        "METHOD [--out FILE]",
        "azimuth --out blank.xlsx",
        commands.template,
        argument=_Argument("method_name", "METHOD", "the method of observation, such as azimuth"),
        out=_BOOK_OUT,
        json=False,
    ),
    "import": _Command(
        "turn a total station's own file into a field book",
        "FILE [options]",
        "job.gsi --target 101=Polaris --method azimuth --out book.csv",
        commands.import_file,
        options.IMPORT,
        _Argument("file", "FILE", "the job, as the instrument exports it"),
        out=_BOOK_OUT,
        json=False,
        header=True,
        usual="target times method station latitude longitude coordinates clock angles year",
    ),
    "difference": _Command(
        "give the second station's longitude less the first's",
        "RESULT RESULT [options]",
        "west/result.json east/result.json",
        commands.difference,
        options.DIFFERENCE,
        _Argument("results", "RESULT", "a result.json or a field book", 2),
    ),
    "deflection": _Command(
        "give the deflection of the vertical, from a geoid",
        f"{_PLACE} [options]",
        _POTSDAM,
        commands.deflection,
        options.DEFLECTION,
    ),
    "serve": _Command("start the service and its page", "[options]", "--port 8000", None, options.SERVE, json=False),
}


def _add(group: argparse._ActionsContainer, option: Option) -> None:
    flags = [f"--{option.name}", *_ALIASES.get(option.name, [])]
    words = option.help.replace("%", "%%")
    if option.kind == "switch":
        group.add_argument(*flags, dest=option.keyword, help=words, action="store_const", const=True)
        return
    action = "append" if option.kind == "repeated" else "store"
    group.add_argument(
        *flags, dest=option.keyword, help=words, required=option.required, metavar=option.metavar, action=action
    )


def _add_grouped(
    sub: argparse.ArgumentParser, flags: Sequence[Option], groups: Mapping[str, str], opening: str | None = None
) -> None:
    title_of = {name: title for title, names in groups.items() for name in names.split()}
    for number, (title, names) in enumerate(groups.items()):
        group = sub.add_argument_group(title, opening if number == 0 else None)
        for option in flags:
            is_unlisted = option.name not in title_of
            if title_of.get(option.name) == title or (is_unlisted and not names):
                _add(group, option)


def _for_one_method(flags: Sequence[Option], words: Sequence[str]) -> Sequence[Option]:
    """A method's own help shows only its own flags, with its own defaults."""
    method = next((word for word in words if word in METHOD_NAMES), None)
    if method is None or {"-h", "--help"}.isdisjoint(words):
        return flags
    from planner.plan import PLANNERS, unheeded

    defaults = PLANNERS[method].defaults
    own = []
    for option in flags:
        if option.keyword in unheeded(method):
            own.append(option._replace(help=argparse.SUPPRESS))
        elif option.keyword in defaults:
            own.append(option._replace(help=f"{option.help} (default {defaults[option.keyword]})"))
        else:
            own.append(option)
    return own


def _asks_for_the_short_help(command: _Command, words: Sequence[str]) -> bool:
    of_one_method = command.run is commands.plan and any(word in METHOD_NAMES for word in words)
    return bool(command.usual) and not of_one_method and not {"-h", "--help"}.isdisjoint(words)


def _add_arguments(sub: argparse.ArgumentParser, command: _Command, flags: Sequence[Option], is_short: bool) -> None:
    header = options.header_beside(flags) if command.header else []
    sub.add_argument(
        "--help-all", action="help", help="show every option, by topic" if command.usual else argparse.SUPPRESS
    )
    sub.set_defaults(run=command.run, options=[*flags, *header])
    if command.argument:
        sub.add_argument(**command.argument._asdict())
    if command.out:
        sub.add_argument("--out", metavar="FILE" if command.out.kind == "file" else "FOLDER", help=command.out.help)
    if command.json:
        sub.add_argument("--json", action="store_true", help="print JSON")
    if is_short:
        for option in (*flags, *header):
            _add(sub, option if option.name in command.usual.split() else option._replace(help=argparse.SUPPRESS))
        sub.epilog = f"These are the usual options. '{sub.prog} --help-all' lists all {len(flags) + len(header)}."
        return
    if command.groups:
        _add_grouped(sub, flags, command.groups)
    else:
        for option in flags:
            _add(sub, option)
    if header:
        _add_grouped(sub, header, options.HEADER_GROUPS, _OVERRIDE)


def build_parser(words: Sequence[str]) -> argparse.ArgumentParser:
    about = "Geodetic astronomy: plan a night's stars, print the sheets, reduce the field book."
    parser = argparse.ArgumentParser("starpair", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"starpair {starpair.__version__}")
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name, command in _COMMANDS.items():
        sentence = f"{command.text[0].upper()}{command.text[1:]}."
        sub = subparsers.add_parser(
            name,
            help=command.text,
            usage=f"starpair {name} {command.usage}",
            description=f"{sentence} For example:\n\n    starpair {name} {command.example}",
            formatter_class=functools.partial(argparse.RawDescriptionHelpFormatter, max_help_position=32),
            allow_abbrev=False,
        )
        if name in words:  # the others' hundreds of flags would only slow the start
            flags = _for_one_method(command.flags, words) if command.run is commands.plan else command.flags
            _add_arguments(sub, command, flags, _asks_for_the_short_help(command, words))
    return parser


def join_negatives(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in `--clock -05:00` or `--lat -33:55` for a flag."""
    joined: list[str] = []
    for word in argv:
        if joined and re.match(r"-[\d.]", word) and re.fullmatch(r"--[a-z][a-z\d-]*", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
