"""Black-and-white graphs, described once; `drawing` draws them. Lengths are points, from the lower left corner."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from reportlab.pdfbase.pdfmetrics import stringWidth

from notation import paper
from notation.tables import printable
from spherics.units import Array, Real

Values = float | Sequence[float] | np.ndarray[Any, Any]


class Box(NamedTuple):
    left: float
    bottom: float
    width: float
    height: float


class Lines(NamedTuple):
    paths: list[Array]  # each of shape (n, 2)
    width: float = 0.7
    grey: float = 0.0
    dashed: bool = False
    fill: float | None = None
    clip: Box | None = None


class Dots(NamedTuple):
    points: Array
    radius: Array
    black: Array


class Text(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    size: float
    font: str
    halo: bool
    upright: bool


@dataclass
class Picture:
    width: float
    height: float
    marks: list[Lines | Dots | Text] = field(default_factory=list)
    _taken: list[Box] = field(default_factory=list)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 9,
        align: float = 0,
        bold: bool = False,
        upright: bool = False,
    ) -> None:
        """`align` is 0 for text that starts here, 0.5 for centred and 1 for text that ends here."""
        paper.load_fonts()
        font = paper.BOLD if bold else paper.PLAIN
        text = printable(text)
        back = align * stringWidth(text, font, size)
        if upright:
            y -= back
        else:
            x -= back
        self.marks.append(Text(x, y, text, size, font, halo=False, upright=upright))

    def label(self, point: Array, text: str, below: bool = False, bold: bool = False) -> None:
        """A name beside a point. It is left out if every place near it is taken."""
        paper.load_fonts()
        font = paper.BOLD if bold else paper.PLAIN
        size = 7.5
        text = printable(text)[:30]
        x, y = point.tolist()
        width = stringWidth(text, font, size)
        over = x - width / 2, y + 5
        under = x - width / 2, y - 11
        places = [under, over] if below else [over, under]
        places += [(x + 5, y - 2.5), (x - 5 - width, y - 2.5)]
        for left, base in places:
            if 0 < left < self.width - width and self._is_free(left, base, width):
                self._name(left, base, text, size, font)
                return

    def _is_free(self, left: float, base: float, width: float) -> bool:
        return all(
            left > box.left + box.width or box.left > left + width or abs(base - box.bottom) > box.height
            for box in self._taken
        )

    def _name(self, left: float, base: float, text: str, size: float, font: str) -> None:
        self._taken.append(Box(left, base, stringWidth(text, font, size) + 1, size))
        self.marks.append(Text(left, base, text, size, font, halo=True, upright=False))

    def callouts(self, points: Array, texts: list[str], aside: float) -> None:
        """Names for points on one upright line: in a column on each side, with a thread to each point."""
        paper.load_fonts()
        size = 7.5
        order = np.argsort(points[:, 1], kind="stable")
        for side, own in ((1, order[::2]), (-1, order[1::2])):
            x = points[:, 0].mean() + side * aside
            heights = _spread(points[own, 1], size + 1, 30.0, self.height - 40.0)
            threads = [np.array([points[i], [x - 2 * side, y]]) for i, y in zip(own, heights, strict=True)]
            self.marks.append(Lines(threads, 0.3, 0.5))
            for i, y in zip(own.tolist(), heights.tolist(), strict=True):
                text = printable(texts[i])[:30]
                width = stringWidth(text, paper.PLAIN, size)
                left = x if side > 0 else x - width
                self._name(left, y - 2.5, text, size, paper.PLAIN)

    def dots(self, points: Array, black: bool | Array = True, radius: Real = 2.6) -> None:
        count = len(points)
        self.marks.append(Dots(points, np.broadcast_to(radius, count), np.broadcast_to(black, count)))

    def key(self, *entries: tuple[str, Lines | bool]) -> None:
        """A legend along the foot: each entry's sample is a style of line, or whether a dot is black."""
        x = 50.0
        for text, sample in entries:
            if isinstance(sample, Lines):
                swatch = rectangle(Box(x, 5, 20, 8)) if sample.fill is not None else np.array([[x, 9], [x + 20, 9]])
                self.marks.append(sample._replace(paths=[swatch], clip=None))
            else:
                self.dots(np.array([[x + 15, 9.0]]), sample)
            self.text(x + 24, 6, text, 8.5)
            x += 38 + stringWidth(text, paper.PLAIN, 8.5)


def _spread(wanted: Array, gap: float, low: float, high: float) -> Array:
    """Rising values, moved so that they lie a gap apart: the mean of pushing them up and of pushing them down."""
    steps = gap * np.arange(len(wanted))
    packed = wanted - steps
    up = np.maximum.accumulate(packed)
    down = np.minimum.accumulate(packed[::-1])[::-1]
    return np.asarray(((up + down) / 2).clip(low, high - steps.max(initial=0.0)) + steps)


def rectangle(box: Box) -> Array:
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    return corners * (box.width, box.height) + (box.left, box.bottom)


def round_ticks(low: float, high: float, most: int = 7, steps: Iterable[float] = (1, 2, 5, 10)) -> Array:
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = unit * next(step for step in steps if step * unit * most >= high - low)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step


def _share(values: Values, low: float, high: float) -> Array:
    return (np.asarray(values, float) - low) / (high - low)


@dataclass
class Axes:
    picture: Picture
    box: Box
    xlim: tuple[float, float]
    ylim: tuple[float, float]

    def at(self, x: Values, y: Values) -> Array:
        """Points on the paper, along a new last axis."""
        across = self.box.left + self.box.width * _share(x, *self.xlim)
        up = self.box.bottom + self.box.height * _share(y, *self.ylim)
        return np.stack(np.broadcast_arrays(across, up), -1)

    def lines(self, paths: Iterable[tuple[Values, Values]], **style: Any) -> Lines:
        lines = Lines([self.at(x, y) for x, y in paths], clip=self.box, **style)
        self.picture.marks.append(lines)
        return lines

    def frame(
        self, xticks: Array, xtext: Callable[[float], str] | None, xlabel: str, ylabel: str, yticks: Array | None = None
    ) -> None:
        """The grid, the border, and the scales with their names."""
        left, bottom, width, height = self.box
        yticks = round_ticks(min(self.ylim), max(self.ylim)) if yticks is None else yticks
        grid: list[tuple[Values, Values]] = [([x, x], self.ylim) for x in xticks]
        grid += [(self.xlim, [y, y]) for y in yticks]
        self.lines(grid, width=0.4, grey=0.85)
        self.picture.marks.append(Lines([rectangle(self.box)]))
        if xtext:
            for x in xticks.tolist():
                across, _ = self.at(x, 0)
                self.picture.text(across, bottom - 11, xtext(x), 8.5, align=0.5)
        for y in yticks.tolist():
            _, up = self.at(0, y)
            self.picture.text(left - 4, up - 3, f"{round(y, 9) + 0:g}", 8.5, align=1)
        self.picture.text(left + width / 2, bottom - 24, xlabel, align=0.5)
        self.picture.text(left - 34, bottom + height / 2, ylabel, align=0.5, upright=True)
