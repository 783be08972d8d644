"""Which font has a letter: the DejaVu Sans that comes with Matplotlib, or else one of the system's."""

from __future__ import annotations

import functools
import importlib.util
import re
import threading
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from notation.errors import Fault, listed, note

IN_USE = threading.RLock()  # neither ReportLab's fonts nor Matplotlib's can be shared between threads
# Latin, Greek, Cyrillic and the usual signs, all of which DejaVu has and none of which needs shaping.
_SIMPLE = re.compile("[\0-\u02af\u0384-\u03ce\u0400-\u04ff\u1ea0-\u1ef9\u2010-\u2027\u2030-\u203a\u2070-\u2079\u2212]*")
_LETTERS_FIRST = re.compile("sans|gothic|hei|arial|segoe|nirmala|leelawadee|malgun|msyh|pingfang", re.IGNORECASE)
_ODD_STYLES = re.compile("italic|oblique|light|thin|black|medium|condensed|mono|math|symbol|ui-", re.IGNORECASE)


def is_simple(text: str) -> bool:
    return _SIMPLE.fullmatch(text) is not None


def own_font(bold: bool) -> Path:
    spec = importlib.util.find_spec("matplotlib")  # its fonts, without the cost of importing it
    assert spec and spec.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / name


@functools.cache
def system_fonts() -> list[Path]:
    from matplotlib.font_manager import findSystemFonts

    return sorted(map(Path, findSystemFonts()))


@functools.cache
def _in_order_of_choice(bold: bool) -> list[Path]:
    """Upright fonts without serifs, in the weight asked for, come first."""

    def rank(path: Path) -> tuple[bool, bool, bool]:
        wrong_weight = ("bold" in path.name.lower()) != bold
        return not _LETTERS_FIRST.search(path.name), bool(_ODD_STYLES.search(path.name)), wrong_weight

    return sorted(system_fonts(), key=rank)


@functools.cache
def _loaded(path: Path) -> Any:
    """A HarfBuzz font. One that cannot be read has no letters."""
    import uharfbuzz

    try:
        blob = uharfbuzz.Blob.from_file_path(str(path))
    except uharfbuzz.HarfBuzzError:
        blob = uharfbuzz.Blob(b"")
    return uharfbuzz.Font(uharfbuzz.Face(blob))


def _has(font: Any, letters: str) -> bool:
    drawn = {"glyf", "CFF ", "CFF2"}  # a font of coloured pictures has no outlines to print
    has_all = all(font.get_nominal_glyph(ord(char)) for char in letters if unicodedata.category(char) != "Cf")
    return has_all and not drawn.isdisjoint(font.face.table_tags)


@functools.lru_cache(maxsize=4096)
def _path_with(letters: str, bold: bool) -> Path | None:
    if _has(_loaded(own_font(bold)), letters):
        return own_font(bold)
    return next((path for path in _in_order_of_choice(bold) if _has(_loaded(path), letters)), None)


def font_with(letters: str, bold: bool) -> Any:
    """The first font that has all of these; None if none has."""
    path = _path_with(letters, bold)
    return path and _loaded(path)


def paths_for(text: str) -> list[Path]:
    """The fonts that this text needs, if it is not simple."""
    paths = (_path_with(char, False) for char in text if not is_simple(char))
    return list(dict.fromkeys(filter(None, paths)))


def fallback_font(bold: bool) -> Any:
    """The font whose empty box stands for a letter that no font has."""
    return _loaded(own_font(bold))


@functools.lru_cache(maxsize=4096)
def letter_width(letter: str, bold: bool) -> float:
    """As a share of the type's size."""
    font = font_with(letter, bold) or fallback_font(bold)
    return float(font.get_glyph_h_advance(font.get_nominal_glyph(ord(letter)) or 0) / font.face.upem)


def unprintable(names: Iterable[str]) -> list[Fault]:
    """A warning, if these names have letters that no font on this machine has."""
    letters = dict.fromkeys(char for name in names if not is_simple(name) for char in name if char.isprintable())
    missing = [f"U+{ord(char):04X}" for char in letters if font_with(char, False) is None]
    if not missing:
        return []
    statement = f"No font on this machine has the letters {listed(missing)}, so they are printed as boxes."
    return [note("font", statement, "Install a font for that script, such as one of the Noto family.")]
