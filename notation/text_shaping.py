"""From a line of text in any script to its outline. Matplotlib orders, joins and places the letters."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib.backends.backend_pdf import PdfFile
from matplotlib.font_manager import get_font
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from notation import fonts

EM = 1000  # outlines and widths are in thousandths of the type's size, as PDF has them
_FROM_THE_LEFT = "\u200e"  # so that a line that begins with an Arabic or Hebrew name still reads as ours do


@contextmanager
def _font_for(text: str, bold: bool) -> Iterator[FT2Font]:
    font = get_font(fonts.paths_for(text, bold))
    font.set_size(EM, 72)
    with fonts.lent_to_matplotlib():
        yield font


@functools.lru_cache(maxsize=4096)
def width(text: str, bold: bool) -> float:
    with _font_for(text, bold) as font:
        font.set_text(text, flags=LoadFlags.NO_HINTING)
        return font.get_width_height()[0] / 64


@functools.lru_cache(maxsize=256)
def outline(line: str, bold: bool) -> str:
    """As PDF's path operators, in whole numbers."""
    with _font_for(line, bold) as font:
        placed, glyphs, _ = text_to_path.get_glyphs_with_font(font, _FROM_THE_LEFT + line)
    paths = [Path(glyphs[name][0] + (x, y), glyphs[name][1]) for name, x, y, _ in placed if len(glyphs[name][0])]
    (operators,) = PdfFile.pathOperations(Path.make_compound_path(*paths), None, simplify=False)
    return re.sub(r"\.\d+", "", operators.pdfRepr().decode())
