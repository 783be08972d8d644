"""Black-and-white graphs, described once and drawn two ways.

ReportLab draws them into PDFs, and Matplotlib as PNG or SVG. Matplotlib could do both, but importing it and laying out
its axes takes several times as long as planning a night. Lengths are points, from the lower left corner.
"""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from notation import paper
from notation.tables import printable
from spherics.units import Array, Real

Box = tuple[float, float, float, float]  # left, bottom, width, height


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
        self.marks.append(Text(x - back * (not upright), y - back * upright, text, size, font, False, upright))

    def label(self, point: Array, text: str, below: bool = False, bold: bool = False) -> None:
        """A name beside a point. It is left out if every place near it is taken."""
        paper.load_fonts()
        font = paper.BOLD if bold else paper.PLAIN
        size = 7.5
        text = printable(text)[:30]
        (x, y) = point.tolist()
        width = stringWidth(text, font, size)
        places = [(x - width / 2, y + 5), (x - width / 2, y - 11)][:: -1 if below else 1]
        for left, base in [*places, (x + 5, y - 2.5), (x - 5 - width, y - 2.5)]:
            free = all(left > a + w or a > left + width or abs(base - b) > h for a, b, w, h in self._taken)
            if free and 0 < left < self.width - width:
                self._taken.append((left, base, width + 1, size))
                self.marks.append(Text(left, base, text, size, font, True, False))
                return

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
                self._taken.append((left, y - 2.5, width + 1, size))
                self.marks.append(Text(left, y - 2.5, text, size, paper.PLAIN, True, False))

    def dots(self, points: Array, black: Real = True, radius: Real = 2.6) -> None:
        self.marks.append(Dots(points, *(np.broadcast_to(value, len(points)) for value in (radius, black))))

    def key(self, *entries: tuple[str, Lines | bool]) -> None:
        """A legend along the foot: each entry's sample is a style of line, or whether a dot is black."""
        x = 50.0
        for text, sample in entries:
            if isinstance(sample, Lines):
                swatch = rectangle((x, 5, 20, 8)) if sample.fill is not None else np.array([[x, 9], [x + 20, 9]])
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
    return np.array(box[:2]) + np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * box[2:]


def round_ticks(low: float, high: float, most: int = 7, steps: Iterable[float] = (1, 2, 5, 10)) -> Array:
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    step = unit * next(step for step in steps if step * unit * most >= high - low)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step


@dataclass
class Axes:
    picture: Picture
    box: Box
    xlim: tuple[float, float]
    ylim: tuple[float, float]

    def at(self, x: Real, y: Real) -> Array:
        """Points on the paper, along a new last axis."""
        shares = [(np.asarray(v, float) - low) / (high - low) for v, (low, high) in ((x, self.xlim), (y, self.ylim))]
        return np.stack(np.broadcast_arrays(*shares), -1) * self.box[2:] + self.box[:2]

    def lines(self, paths: Iterable[tuple[Real, Real]], **style: Any) -> Lines:
        self.picture.marks.append(lines := Lines([self.at(x, y) for x, y in paths], clip=self.box, **style))
        return lines

    def frame(
        self, xticks: Array, xtext: Callable[[float], str] | None, xlabel: str, ylabel: str, yticks: Array | None = None
    ) -> None:
        left, bottom, width, height = self.box
        yticks = round_ticks(*sorted(self.ylim)) if yticks is None else yticks  # type: ignore[arg-type]
        grid = [*(([x, x], self.ylim) for x in xticks), *((self.xlim, [y, y]) for y in yticks)]
        self.lines(grid, width=0.4, grey=0.85)
        self.picture.marks.append(Lines([rectangle(self.box)]))
        for x in xticks.tolist() if xtext else ():
            self.picture.text(self.at(x, 0)[0], bottom - 11, xtext(x) if xtext else "", 8.5, 0.5)
        for y in yticks.tolist():
            self.picture.text(left - 4, self.at(0, y)[1] - 3, f"{round(y, 9) + 0:g}", 8.5, 1)
        self.picture.text(left + width / 2, bottom - 24, xlabel, align=0.5)
        self.picture.text(left - 34, bottom + height / 2, ylabel, align=0.5, upright=True)


def _path_code(path: Array) -> str:
    return ("%.2f %.2f m " + "%.2f %.2f l " * (len(path) - 1)) % tuple(path.ravel().tolist())


class OnPaper(Flowable):
    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self.picture = picture
        self.width = picture.width
        self.height = picture.height

    def draw(self) -> None:
        canvas = self.canv
        for mark in self.picture.marks:
            canvas.saveState()
            if isinstance(mark, Lines) and mark.paths:
                if mark.clip:
                    canvas.addLiteral("{:.2f} {:.2f} {:.2f} {:.2f} re W n".format(*mark.clip))
                canvas.setLineWidth(mark.width)
                canvas.setStrokeGray(mark.grey)
                canvas.setFillGray(mark.fill or 0)
                canvas.setDash([3, 2] if mark.dashed else [])
                canvas.addLiteral("\n".join(map(_path_code, mark.paths)) + ("S" if mark.fill is None else "f*"))
            elif isinstance(mark, Dots):  # a line of no length with round ends is a disc
                canvas.setLineCap(1)
                for (x, y), radius, black in zip(*(values.tolist() for values in mark), strict=True):
                    disc = f"w {x:.2f} {y:.2f} m {x + 0.01:.2f} {y:.2f} l S"
                    canvas.addLiteral(
                        f"0 G {2 * radius:.2f} {disc}" + f" 1 G {2 * radius - 1.5:.2f} {disc}" * (not black)
                    )
            elif isinstance(mark, Text):
                canvas.translate(mark.x, mark.y)
                canvas.rotate(90 * mark.upright)
                if mark.halo:
                    canvas.setFillGray(1)
                    canvas.rect(-0.5, -1.5, stringWidth(mark.text, mark.font, mark.size) + 1, mark.size, 0, 1)
                canvas.setFillGray(0)
                canvas.setFont(mark.font, mark.size)
                canvas.drawString(0, 0, mark.text)
            canvas.restoreState()


def picture_file(picture: Picture, form: str) -> bytes:
    """`png` or `svg`."""
    import matplotlib
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle

    out = io.BytesIO()
    style = {"text.parse_math": False, "svg.hashsalt": "starpair"}
    with paper.DRAWING, matplotlib.rc_context(style):  # type: ignore[arg-type]
        figure = Figure((picture.width / 72, picture.height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, picture.width), ylim=(0, picture.height))
        axes.set_axis_off()
        for order, mark in enumerate(picture.marks):
            if isinstance(mark, Lines):
                drawn: Any = PolyCollection(mark.paths, facecolors=str(mark.fill), linewidths=0)
                if mark.fill is None:
                    drawn = LineCollection(mark.paths, colors=str(mark.grey), linewidths=mark.width)
                    drawn.set_linestyle("--" if mark.dashed else "-")
                axes.add_collection(drawn, autolim=False).set_zorder(order)
                if mark.clip:
                    drawn.set_clip_path(Rectangle(mark.clip[:2], *mark.clip[2:], transform=axes.transData))
            elif isinstance(mark, Dots):
                colours = np.where(mark.black, "black", "white").tolist()
                axes.scatter(
                    mark.points[:, 0],
                    mark.points[:, 1],
                    (2 * mark.radius - 0.7) ** 2,
                    colours,
                    edgecolors="k",
                    lw=0.7,
                    zorder=order,
                )
            else:
                how: Any = {
                    "size": mark.size,
                    "weight": "bold" if mark.font == paper.BOLD else "normal",
                    "zorder": order,
                }
                halo = {"facecolor": "white", "edgecolor": "none", "pad": 0.3} if mark.halo else None
                axes.text(
                    mark.x, mark.y, mark.text, rotation=90 * mark.upright, rotation_mode="anchor", bbox=halo, **how
                )
        figure.savefig(out, format=form, dpi=110, metadata={"Date": None} if form == "svg" else None)
    return out.getvalue()
