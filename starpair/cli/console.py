"""The terminal: text that survives any encoding, and a sign of life during long work."""

from __future__ import annotations

import codecs
import io
import itertools
import sys
import threading
import time
import unicodedata
from types import TracebackType

from notation.text_tables import printable

_PLAIN = {"°": "d", "±": "+-", "′": "'", "″": '"', "−": "-", "…": "...", "ß": "ss"}
_PATIENCE_S = 1.5


def _plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)

    def plain(char: str) -> str:
        _, _, greek = unicodedata.name(char, "").partition("GREEK SMALL LETTER ")
        unaccented = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
        return _PLAIN.get(char) or greek.lower() or unaccented or "?"

    return "".join(map(plain, error.object[error.start : error.end])), error.end


def tolerate_encoding() -> None:
    codecs.register_error("starpair", _plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="starpair")


def message(kind: str, text: str) -> None:
    for line in text.split("\n"):
        print(f"{kind}: {printable(line)}", file=sys.stderr)


def write_data(data: bytes) -> None:
    """A file's content on standard output: its own bytes, whatever the console's encoding."""
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        sys.stdout.write("\n".join(map(printable, data.decode("utf-8-sig").split("\n"))))
    else:
        sys.stdout.buffer.write(data)


class Progress:
    """Shows what is being done and for how long, once it has taken a while, if standard error is a terminal."""

    def __init__(self, doing: str) -> None:
        self.doing = doing
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._show, daemon=True)

    def __enter__(self) -> Progress:
        if sys.stderr.isatty():
            self._thread.start()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._done.set()
        if self._thread.is_alive():
            self._thread.join()

    def _show(self) -> None:
        start = time.monotonic()
        width = 0
        self._done.wait(_PATIENCE_S)
        for spoke in itertools.cycle("|/-\\"):
            if self._done.is_set():
                break
            text = f"{spoke} {self.doing}, {time.monotonic() - start:.0f} s"
            width = max(width, len(text))
            print(f"\r{text:{width}}", end="", file=sys.stderr, flush=True)
            self._done.wait(0.2)
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
