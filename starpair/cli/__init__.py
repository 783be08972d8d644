"""The command line: a thin layer over the Python API."""

from __future__ import annotations

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence

import starpair
from notation.errors import StarpairError
from starpair.api import inputs
from starpair.cli import console
from starpair.cli.console import Progress
from starpair.cli.parser import build_parser, join_negatives


def _run(args: argparse.Namespace) -> int:
    if args.command == "serve":
        port = int(inputs.number("port", args.port or 8000, 0, 65535))
        starpair.serve(args.host or "127.0.0.1", port, args.geoid or ())
        return 0
    with Progress({"plan": "planning", "reduce": "reducing"}.get(args.command, "working")) as progress:
        output = args.run(args, progress)
    if isinstance(output.shown, bytes):
        console.write_data(output.shown)
    else:
        print(output.shown)
    sys.stdout.flush()
    messages = {
        "warning": output.warnings,
        "error": output.errors,
        "wrote": output.written,
        "left out": output.left_out,
    }
    for kind, texts in messages.items():
        for text in texts:
            console.message(kind, str(text))
    return 2 if output.errors else 0


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # the process is our own, and need not search its objects for cycles so often, nor as it ends
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    console.tolerate_encoding()
    words = join_negatives(sys.argv[1:] if argv is None else argv)
    args = build_parser(words).parse_args(words)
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
