"""The page as one document, which a browser can keep whole and open with no server.

Each module goes into an import map as a `data:` address. Such a module has no folder, so its imports are rewritten
from relative paths to the map's names. Nothing else is changed.
"""

from __future__ import annotations

import base64
import hashlib
import json
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path
from string import Template
from typing import NamedTuple

from starpair.page.vocabulary import vocabulary

WEB = Path(__file__).parent / "web"
NONCE = "NONCE-OF-THIS-ANSWER"  # stands for the one that the service makes for each

_IMPORT = re.compile(r'^(import [^";]+ from ")(\.[^"]+)";$', re.MULTILINE)
_OF_THE_APP = """<link rel="icon" href="/page/icon.svg">
<link rel="apple-touch-icon" href="/page/icon-192.png">
<link rel="manifest" href="/page/manifest.webmanifest">"""
_OF_A_FILE = """<link rel="icon" href="data:,">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:">"""


class Document(NamedTuple):
    html: str
    version: str  # changes whenever the text does


def _source(path: str) -> str:
    return (WEB / path).read_text(encoding="utf-8")


def _modules(entry: str) -> dict[str, str]:
    """The entry and all that it imports, by their paths."""
    found: dict[str, str] = {}
    waiting = [entry]

    def renamed(statement: re.Match[str]) -> str:
        imported = posixpath.normpath(posixpath.join(posixpath.dirname(path), statement[2]))
        waiting.append(imported)
        return f'{statement[1]}starpair/{imported}";'

    while waiting:
        path = waiting.pop()
        if path not in found:
            found[path] = _IMPORT.sub(renamed, _source(path))
    return found


def _as_script(data: object) -> str:
    """JSON in which no text can end the element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _document(entry: str, links: str, told: Mapping[str, object]) -> Document:
    addresses = {
        f"starpair/{path}": "data:text/javascript;base64," + base64.b64encode(source.encode()).decode()
        for path, source in _modules(entry).items()
    }
    style = "".join(path.read_text(encoding="utf-8") for path in sorted(WEB.glob("styles/*.css")))
    head = f"""{links}
<style>{style}</style>
<script type="importmap" nonce="{NONCE}">{_as_script({"imports": addresses})}</script>
<script type="module" nonce="{NONCE}">import "starpair/{entry}";</script>"""
    frame = _source("index.html")
    version = _digest(frame + head + _as_script(told))
    data = f'<script type="application/json" id="vocabulary">{_as_script({**told, "version": version})}</script>'
    return Document(Template(frame).substitute(head=f"{head}\n{data}"), version)


def served(reductions: tuple[str, ...]) -> Document:
    return _document("main.js", _OF_THE_APP, vocabulary(reductions))


def alone(observing: Mapping[str, object]) -> str:
    """`observe.html`. The same programme finds the same stored job again, and another never does."""
    told = vocabulary(()) | {"alone": {"id": _digest(_as_script(observing)), "observing": observing}}
    return _document("alone.js", _OF_A_FILE, told).html.replace(f' nonce="{NONCE}"', "")
