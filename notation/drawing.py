"""A `Picture`, drawn two ways.

ReportLab draws it into a PDF, and Matplotlib as PNG or SVG. Matplotlib could do both, but importing it and laying out
its axes takes several times as long as planning a night.
"""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

import numpy as np
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from notation import paper
from notation.pictures import Dots, Lines, Picture, Text
from spherics.units import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _path_code(path: Array) -> str:
    """In PDF's operators: a move to the first point, and a line to each of the others."""
    (start_x, start_y), *others = path.tolist()
    lines = "".join(f"{x:.2f} {y:.2f} l " for x, y in others)
    return f"{start_x:.2f} {start_y:.2f} m {lines}"


class OnPaper(Flowable):
    def __init__(self, picture: Picture) -> None:
        super().__init__()
        self.picture = picture
        self.width = picture.width
        self.height = picture.height

    def draw(self) -> None:
        for mark in self.picture.marks:
            self.canv.saveState()
            if isinstance(mark, Dots):
                self._dots(mark)
            elif isinstance(mark, Text):
                self._text(mark)
            elif mark.paths:
                self._lines(mark)
            self.canv.restoreState()

    def _lines(self, lines: Lines) -> None:
        canvas = self.canv
        if lines.clip:
            canvas.addLiteral("{:.2f} {:.2f} {:.2f} {:.2f} re W n".format(*lines.clip))
        canvas.setLineWidth(lines.width)
        canvas.setStrokeGray(lines.grey)
        canvas.setFillGray(lines.fill or 0)
        canvas.setDash([3, 2] if lines.dashed else [])
        stroke_or_fill = "S" if lines.fill is None else "f*"
        canvas.addLiteral("\n".join(map(_path_code, lines.paths)) + stroke_or_fill)

    def _dots(self, dots: Dots) -> None:
        """A line of no length with round ends is a disc. A ring is a white disc on a black one."""
        self.canv.setLineCap(1)
        for (x, y), radius, is_black in zip(*(values.tolist() for values in dots), strict=True):
            disc = f"w {x:.2f} {y:.2f} m {x + 0.01:.2f} {y:.2f} l S"
            code = f"0 G {2 * radius:.2f} {disc}"
            if not is_black:
                code += f" 1 G {2 * radius - 1.5:.2f} {disc}"
            self.canv.addLiteral(code)

    def _text(self, text: Text) -> None:
        canvas = self.canv
        canvas.translate(text.x, text.y)
        canvas.rotate(90 if text.upright else 0)
        if text.halo:
            canvas.setFillGray(1)
            canvas.rect(-0.5, -1.5, stringWidth(text.text, text.font, text.size) + 1, text.size, stroke=0, fill=1)
        canvas.setFillGray(0)
        canvas.setFont(text.font, text.size)
        canvas.drawString(0, 0, text.text)


def _plot_lines(axes: Axes, lines: Lines, order: int) -> None:
    from matplotlib.collections import Collection, LineCollection, PolyCollection
    from matplotlib.patches import Rectangle

    drawn: Collection
    if lines.fill is None:
        drawn = LineCollection(lines.paths, colors=str(lines.grey), linewidths=lines.width)
        drawn.set_linestyle("--" if lines.dashed else "-")
    else:
        drawn = PolyCollection(lines.paths, facecolors=str(lines.fill), linewidths=0)
    axes.add_collection(drawn, autolim=False).set_zorder(order)
    if box := lines.clip:
        drawn.set_clip_path(Rectangle((box.left, box.bottom), box.width, box.height, transform=axes.transData))


def _plot_dots(axes: Axes, dots: Dots, order: int) -> None:
    x, y = dots.points.T
    areas = (2 * dots.radius - 0.7) ** 2
    colours = np.where(dots.black, "black", "white").tolist()
    axes.scatter(x, y, areas, colours, edgecolors="k", lw=0.7, zorder=order)


def _plot_text(axes: Axes, text: Text, order: int) -> None:
    axes.text(
        text.x,
        text.y,
        text.text,
        rotation=90 if text.upright else 0,
        rotation_mode="anchor",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.3} if text.halo else None,
        size=text.size,
        weight="bold" if text.font == paper.BOLD else "normal",
        zorder=order,
    )


def picture_file(picture: Picture, form: str) -> bytes:
    """`png` or `svg`."""
    import matplotlib
    from matplotlib.figure import Figure

    out = io.BytesIO()
    style: dict[Any, Any] = {"text.parse_math": False, "svg.hashsalt": "starpair"}  # its type varies with Matplotlib
    with paper.DRAWING, matplotlib.rc_context(style):
        figure = Figure((picture.width / 72, picture.height / 72))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, picture.width), ylim=(0, picture.height))
        axes.set_axis_off()
        for order, mark in enumerate(picture.marks):
            if isinstance(mark, Lines):
                _plot_lines(axes, mark, order)
            elif isinstance(mark, Dots):
                _plot_dots(axes, mark, order)
            else:
                _plot_text(axes, mark, order)
        figure.savefig(out, format=form, dpi=110, metadata={"Date": None} if form == "svg" else None)
    return out.getvalue()
