"""From a line of text in any script to the shapes that are drawn, from left to right.

Unicode's bidirectional algorithm gives the order, and HarfBuzz joins and places the letters.
"""

from __future__ import annotations

import functools
import itertools
import unicodedata
from typing import Any, NamedTuple

from notation import fonts

EM = 1000  # outlines and widths are in thousandths of the type's size, as PDF has them


class Cluster(NamedTuple):
    """Letters that are drawn as one: a letter with its marks, a ligature, or a syllable."""

    text: str
    width: float
    outline: str  # as PDF's path operators


class _Run(NamedTuple):
    text: str  # in the order in which it is read
    right_to_left: bool


@functools.lru_cache(maxsize=2048)
def shaped(line: str, bold: bool) -> tuple[Cluster, ...]:
    clusters = []
    for run in _directional_runs(line):
        pieces = _by_font(run.text, bold)
        for text, font in reversed(pieces) if run.right_to_left else pieces:
            clusters += _clusters(text, font, run.right_to_left)
    return tuple(clusters)


def _directional_runs(line: str) -> list[_Run]:
    """From left to right, in a line that as a whole reads that way (Unicode Standard Annex 9)."""
    from bidi import algorithm

    storage = algorithm.get_empty_storage() | {"base_level": 0, "base_dir": "L"}
    known = (char for char in line if unicodedata.bidirectional(char) not in ("LRI", "RLI", "FSI", "PDI"))
    algorithm.get_embedding_levels("".join(known), storage)
    for char in storage["chars"]:
        if char["type"] in ("", "BN"):  # it would drop a joiner; as a mark, that keeps to the letter before it
            char["type"] = char["orig"] = "NSM"
    algorithm.explicit_embed_and_overrides(storage)
    algorithm.resolve_weak_types(storage)
    algorithm.resolve_neutral_types(storage, False)
    algorithm.resolve_implicit_levels(storage, False)
    algorithm.reorder_resolved_levels(storage, False)
    runs = []
    for level, chars in itertools.groupby(storage["chars"], lambda char: char["level"]):
        text = "".join(char["ch"] for char in chars)
        runs.append(_Run(text[::-1], True) if level % 2 else _Run(text, False))
    return runs


def _script(char: str) -> str:
    """Near enough for choosing a font: the first word of a letter's name. Empty for what goes with any script."""
    if unicodedata.category(char).startswith(("M", "Cf")):
        return ""
    return unicodedata.name(char, "?").split()[0] if char.isalpha() else "COMMON"


def _by_font(text: str, bold: bool) -> list[tuple[str, Any]]:
    """Stretches of one script, each with one font for all of it where there is one, so that its letters can join."""
    stretches: list[str] = []
    for char in text:
        if stretches and _script(char) in ("", _script(stretches[-1][0])):
            stretches[-1] += char
        else:
            stretches.append(char)
    pieces = []
    for stretch in stretches:
        if font := fonts.font_with(stretch, bold):
            pieces.append((stretch, font))
        else:
            pieces += [(char, fonts.font_with(char, bold) or fonts.fallback_font(bold)) for char in stretch]
    return pieces


def _clusters(text: str, font: Any, right_to_left: bool) -> list[Cluster]:
    import uharfbuzz

    buffer = uharfbuzz.Buffer()
    buffer.add_codepoints([ord(char) for char in text])
    buffer.direction = "rtl" if right_to_left else "ltr"
    buffer.guess_segment_properties()
    uharfbuzz.shape(font, buffer)

    starts = sorted({glyph.cluster for glyph in buffer.glyph_infos})
    ends = dict(zip(starts, [*starts[1:], len(text)], strict=True))
    glyphs = zip(buffer.glyph_infos, buffer.glyph_positions, strict=True)
    scale = EM / font.face.upem
    clusters = []
    for start, members in itertools.groupby(glyphs, lambda glyph: glyph[0].cluster):
        pen = _PathPen(scale)
        advance = 0
        for glyph, position in members:
            pen.origin = advance + position.x_offset, position.y_offset
            font.draw_glyph_with_pen(glyph.codepoint, pen)
            advance += position.x_advance
        clusters.append(Cluster(text[start : ends[start]], advance * scale, " ".join(pen.operators)))
    return clusters


Point = tuple[float, float]


class _PathPen:
    """Takes a glyph's outline, by the names of the usual pen protocol, and writes it as a PDF path."""

    def __init__(self, scale: float) -> None:
        self.scale = scale
        self.origin: Point = (0, 0)
        self.operators: list[str] = []
        self._last: Point = (0, 0)

    def _write(self, operator: str, *points: Point) -> None:
        left, base = self.origin
        for x, y in points:
            self.operators.append(f"{(left + x) * self.scale:.1f} {(base + y) * self.scale:.1f}")
            self._last = x, y
        self.operators.append(operator)

    def moveTo(self, point: Point) -> None:
        self._write("m", point)

    def lineTo(self, point: Point) -> None:
        self._write("l", point)

    def curveTo(self, first: Point, second: Point, end: Point) -> None:
        self._write("c", first, second, end)

    def qCurveTo(self, control: Point, end: Point) -> None:
        """A quadratic curve is the cubic whose controls lie two thirds of the way from each end to its own."""
        control_x, control_y = control
        first, second = (((x + 2 * control_x) / 3, (y + 2 * control_y) / 3) for x, y in (self._last, end))
        self.curveTo(first, second, end)

    def closePath(self) -> None:
        self._write("h")
