"""Which font has a letter: the DejaVu Sans that comes with Matplotlib, or else one of the system's."""

from __future__ import annotations

import functools
import importlib.util
import re
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from notation.errors import Fault, listed, note

IN_USE = threading.RLock()  # neither ReportLab's fonts nor Matplotlib's can be shared between threads
# Latin, Greek, Cyrillic and the usual signs, all of which DejaVu has and none of which needs shaping.
_SIMPLE = re.compile("[\0-\u02af\u0384-\u03ce\u0400-\u04ff\u1ea0-\u1ef9\u2010-\u2027\u2030-\u203a\u2070-\u2079\u2212]*")
_LETTERS_FIRST = re.compile("sans|gothic|hei|arial|segoe|nirmala|leelawadee|malgun|msyh|pingfang", re.IGNORECASE)
_ODD_STYLES = re.compile("italic|oblique|light|thin|black|medium|condensed|mono|math|symbol|ui-", re.IGNORECASE)


@contextmanager
def lent_to_matplotlib() -> Iterator[None]:
    """For one thread at a time, and with no warning of each missing letter: `unprintable` gives that, once."""
    with IN_USE, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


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


def _has(path: Path, letters: str) -> bool:
    """A font of coloured pictures has no outlines to print, and one that cannot be read has no letters."""
    from matplotlib.ft2font import FT2Font

    try:
        font = FT2Font(str(path))
    except (OSError, RuntimeError):
        return False
    return font.scalable and all(font.get_char_index(ord(letter)) for letter in letters)


@functools.lru_cache(maxsize=4096)
def _path_with(letters: str, bold: bool) -> Path | None:
    """The first font that has all of these; None if none has."""
    if _has(own_font(bold), letters):
        return own_font(bold)
    return next((path for path in _in_order_of_choice(bold) if _has(path, letters)), None)


def paths_for(text: str, bold: bool = False) -> list[Path]:
    """The fonts in which each letter is looked for, in turn. Ours is first, unless it has only a part of some word.

    Letters from two fonts do not join. DejaVu has those of Arabic, but not all those of Urdu.
    """
    own = own_font(bold)
    words = ["".join(filter(str.isalpha, _SIMPLE.sub("", word))) for word in text.split()]
    before = [_path_with(word, bold) for word in words if own in (_path_with(letter, bold) for letter in word)]
    after = [_path_with(letter, bold) for letter in text if not is_simple(letter)]
    return list(dict.fromkeys(filter(None, [*(path for path in before if path != own), own, *after])))


def unprintable(names: Iterable[str]) -> list[Fault]:
    """A warning, if these names have letters that no font on this machine has."""
    letters = dict.fromkeys(char for name in names if not is_simple(name) for char in name if char.isprintable())
    missing = [f"U+{ord(char):04X}" for char in letters if _path_with(char, False) is None]
    if not missing:
        return []
    statement = f"No font on this machine has the letters {listed(missing)}, so they are printed as boxes."
    return [note("font", statement, "Install a font for that script, such as one of the Noto family.")]
