"""The commands and their flags."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import starpair
from planner.methods import METHOD_NAMES
from starpair import options
from starpair.cli import commands
from starpair.options import Option

_ALIASES = {"latitude": ["--lat"], "longitude": ["--lon"]}


class _Command(NamedTuple):
    text: str
    run: Any
    flags: list[Option]
    argument: dict[str, Any] | None = None  # as argparse takes it
    out: str = ""  # what --out names
    json: bool = True
    header: bool = False  # whether it takes the field book's keys


def _argument(dest: str, metavar: str, nargs: Any = None, help: str | None = None) -> dict[str, Any]:
    return {"dest": dest, "metavar": metavar, "nargs": nargs, "help": help}


_TARGET = _argument("body", "TARGET", "+", "a star's name, Sun, Moon or a planet")
_COMMANDS = {
    "plan": _Command("work out a night's programme", commands.plan, options.PLAN,
        _argument("method_name", "METHOD", "?", f"{', '.join(METHOD_NAMES)}; with none, all are compared"),
        "folder for the sheet, graphs, programme and field book"),
    "reduce": _Command("reduce field books", commands.reduce,
        [*options.REDUCE, options.STATIONS, options.RESIDUALS],
        _argument("books", "BOOK", "+", "CSV or .xlsx"), "folder for the report, JSON and residuals", header=True),
    "simulate": _Command("fill a planned field book with synthetic readings", commands.simulate, options.SIMULATE,
        _argument("book", "BOOK"), "file to write", json=False),
    "where": _Command("say where a target stands, or which bright ones are up", commands.where, options.WHERE,
        _TARGET | {"nargs": "*"}),
    "almanac": _Command("give rising, transit, setting and twilight", commands.almanac, options.ALMANAC,
        _argument("names", "TARGET", "*", "by default the Sun and the Moon")),
    "ephemeris": _Command("tabulate a target's place", commands.ephemeris, options.EPHEMERIS, _TARGET),
    "stars": _Command("look up stars, or list the catalogue", commands.stars, options.STARS,
        _argument("names", "NAME", "*")),
    "template": _Command("write a blank field book", commands.template, [], _argument("method_name", "METHOD"),
        "file to write, CSV or .xlsx", json=False),
    "import": _Command("turn a total station's own file into a field book", commands.import_file, options.IMPORT,
        _argument("file", "FILE"), "file to write", json=False, header=True),
    "difference": _Command("give the second station's longitude less the first's", commands.difference,
        options.DIFFERENCE, _argument("results", "RESULT", 2, "a result.json or a field book")),
    "deflection": _Command("give the deflection of the vertical, from a geoid", commands.deflection,
        options.DEFLECTION),
    "serve": _Command("start the service and its page", None, options.SERVE, json=False),
}  # fmt: skip


def _add(group: Any, o: Option) -> None:
    how: Any = {"metavar": "FILE" if o.kind == "file" else "X", "action": "append" if o.kind == "repeated" else "store"}
    how = {"action": "store_const", "const": True} if o.kind == "switch" else how
    group.add_argument(
        f"--{o.name}", *_ALIASES.get(o.name, []), dest=o.keyword, help=o.help, required=o.required, **how
    )


def _add_planning(sub: argparse.ArgumentParser, words: Sequence[str]) -> None:
    """In groups. A method's own help shows only its own flags, with its own defaults."""
    hidden = set[str]()
    defaults: dict[str, Any] = {}
    method = next((word for word in words if word in METHOD_NAMES), None)
    if method and not {"-h", "--help"}.isdisjoint(words):
        from planner.plan import PLANNERS, unheeded

        hidden = unheeded(method)
        defaults = PLANNERS[method].defaults
    groups = {title: sub.add_argument_group(title) for title in options.PLAN_GROUPS}
    for o in options.PLAN:
        title = next(
            (title for title, names in options.PLAN_GROUPS.items() if o.name in names.split()), "the programme"
        )
        text = o.help + (f" (default {defaults[o.keyword]})" if o.keyword in defaults else "")
        _add(groups[title], o._replace(help=argparse.SUPPRESS if o.keyword in hidden else text))


def build_parser(words: Sequence[str]) -> argparse.ArgumentParser:
    about = "Geodetic astronomy: plan a night's stars, print the sheets, reduce the field book."
    parser = argparse.ArgumentParser("starpair", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"starpair {starpair.__version__}")
    subparsers = parser.add_subparsers(title="commands", dest="command", metavar="COMMAND", required=True)
    for name, (text, run, flags, argument, out, json, header) in _COMMANDS.items():
        sub = subparsers.add_parser(name, help=text, description=f"{text[0].upper()}{text[1:]}.", allow_abbrev=False)
        sub.set_defaults(run=run, options=flags + options.header_beside(flags) * header)
        if argument:
            sub.add_argument(**argument)
        if out:
            sub.add_argument("--out", metavar="PATH", help=out)
        if json:
            sub.add_argument("--json", action="store_true", help="print JSON")
        if name == "plan":
            sub.usage = "starpair plan [METHOD] --lat X --lon X [options]"
            _add_planning(sub, words)
        for option in flags * (name != "plan"):
            _add(sub, option)
        keys = sub.add_argument_group("header keys, which override the book's")
        for option in options.header_beside(flags) * header:
            _add(keys, option)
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
