"""What all graphs share, on Matplotlib: black on white, fixed layouts, and names that keep clear of each other.

A figure has 72 dots to the inch, so its display coordinates are points from the lower left corner.
"""

from __future__ import annotations

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Bbox, BboxTransformFrom, BboxTransformTo

from notation import fonts, text_shaping
from notation.text_tables import printable
from spherics.abandoned_work import checkpoint
from spherics.units import Array, Real

_STYLE: dict[Any, Any] = {
    "font.size": 9, "text.parse_math": False, "axes.unicode_minus": False, "axes.linewidth": 0.7, "axes.titley": 1,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "0.85", "grid.linewidth": 0.4,
    "xtick.labelsize": 8.5, "ytick.labelsize": 8.5, "xtick.bottom": False, "ytick.left": False,
    "xtick.major.pad": 0, "ytick.major.pad": 0, "lines.linewidth": 0.7, "lines.scale_dashes": False,
    "lines.dashed_pattern": (3, 2), "legend.fontsize": 8.5, "legend.frameon": False, "svg.hashsalt": "starpair",
}  # fmt: skip
_NO_DATE: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_NAME_SIZE = 7.5
_SPACE = 2.5  # the least between two names in a line
_LONGEST_NAME = 30


@contextmanager
def _our_style() -> Iterator[None]:
    """A user's own Matplotlib settings have no part in it."""
    with fonts.lent_to_matplotlib(), matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        yield


def rendered(draw: Callable[[], Figure], form: str) -> bytes:
    """As `png`, `svg` or `pdf`."""
    out = io.BytesIO()
    with _our_style():
        draw().savefig(out, format=form, dpi=110, metadata=_NO_DATE[form])
    return out.getvalue()


def as_pages(figures: Iterator[Figure], title: str, margin: float) -> bytes:
    """A PDF, with that margin round each figure, and the title and a page number at each foot."""
    out = io.BytesIO()
    metadata = {"Title": printable(title), "Author": "starpair", **_NO_DATE["pdf"]}
    with _our_style(), PdfPages(out, metadata=metadata) as pdf:
        for number, figure in enumerate(figures, 1):
            checkpoint()
            write(figure, 6, -10, f"starpair: {title}"[:110], size=8)
            write(figure, figure.bbox.width, -10, f"Page {number}", size=8, ha="right")
            pdf.savefig(figure, bbox_inches=figure.bbox_inches.padded(margin / 72))
    return out.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return Figure((width / 72, height / 72), dpi=72)


def panel(figure: Figure, left: float, bottom: float, width: float, height: float, **settings: Any) -> Axes:
    """Its axes' names stand at fixed places, which spares Matplotlib measuring every tick's."""
    whole_width, whole_height = figure.bbox.size
    box = left / whole_width, bottom / whole_height, width / whole_width, height / whole_height
    axes: Axes = figure.add_axes(box, autoscale_on=False, **settings)
    axes.xaxis.set_label_coords(0.5, -16 / height)
    axes.yaxis.set_label_coords(-32 / width, 0.5)
    return axes


def _families(text: str) -> list[str]:
    """Our font, and the system's for any letters that it lacks."""
    return ["DejaVu Sans"] if fonts.is_simple(text) else [get_font(path).family_name for path in fonts.paths_for(text)]


def write(figure: Figure, x: float, y: float, text: str, **style: Any) -> None:
    figure.text(x / figure.bbox.width, y / figure.bbox.height, printable(text), family=_families(text), **style)


def lines(axes: Axes, paths: Iterable[tuple[Real | Sequence[float], ...]], color: str = "k", **style: Any) -> Line2D:
    """Each path is its x and its y. They become one line with gaps, which is far quicker to draw than many."""
    gap = np.full((1, 2), np.nan)
    x, y = np.vstack([gap, *(part for path in paths for part in (np.column_stack(path), gap))]).T
    return axes.add_line(Line2D(x, y, color=color, solid_capstyle="butt", **style))


def dots(axes: Axes, x: Real, y: Real, is_black: bool | Array = True, radius: Real = 2.6) -> None:
    x, y, black = np.broadcast_arrays(np.atleast_1d(x), y, is_black)
    for colour, own in (("k", black), ("w", ~black)):
        radii = radius[own] if isinstance(radius, np.ndarray) else radius  # one size is stamped as a marker
        axes.scatter(x[own], y[own], (2 * radii - 0.7) ** 2, colour, edgecolors="k", linewidths=0.7, zorder=3)


def dot_sample(is_black: bool) -> Line2D:
    return Line2D([], [], linestyle="", marker="o", markersize=4.5, color="k", markerfacecolor="k" if is_black else "w")


def legend(figure: Figure, samples: dict[str, Artist]) -> None:
    """Along the foot."""
    corner: dict[str, Any] = {"bbox_to_anchor": (46 / figure.bbox.width, 0), "bbox_transform": figure.transFigure}
    figure.legend(samples.values(), samples.keys(), loc="lower left", borderaxespad=0, ncols=len(samples), **corner)


class _Name(NamedTuple):
    left: float
    right: float
    base: float
    text: str
    weight: str


def _name(anchor: float, base: float, align: float, text: str, weight: str = "normal") -> _Name:
    """`align` is the share of its width that lies left of the anchor."""
    text = printable(text[:_LONGEST_NAME])
    width = _NAME_SIZE * sum(text_shaping.width(letter, weight == "bold") for letter in text) / text_shaping.EM
    return _Name(anchor - align * width, anchor + (1 - align) * width, base, text, weight)


class Names(Artist):
    """Those on one figure, each on a white ground. A name is left out if every place near its point is taken.

    They are one artist, since a `Text` for each of some hundreds would take half the time of the whole graph.
    """

    def __init__(self, figure: Figure) -> None:
        super().__init__()
        self._figure = figure
        self._points = BboxTransformFrom(figure.bbox.frozen()) + figure.transFigure  # which follows a page's margin
        self._names: list[_Name] = []
        figure.add_artist(self).set_zorder(3)

    def draw(self, renderer: Any) -> None:
        pen = renderer.new_gc()
        pen.set_linewidth(0)
        for name in self._names:
            ground = Bbox([(name.left, name.base - _NAME_SIZE / 5), (name.right, name.base + _NAME_SIZE * 4 / 5)])
            renderer.draw_path(pen, Path.unit_rectangle(), (BboxTransformTo(ground) + self._points).frozen(), (1, 1, 1))
            left, base = self._points.transform((name.left, name.base))
            font = FontProperties(family=_families(name.text), size=_NAME_SIZE, weight=name.weight)
            renderer.draw_text(pen, left, renderer.height - base if renderer.flipy() else base, name.text, font, 0)
        pen.restore()

    def _is_free(self, name: _Name) -> bool:
        in_line = [other for other in self._names if abs(name.base - other.base) <= _NAME_SIZE]
        is_on_the_figure = name.left > 0 and name.right < self._figure.bbox.width
        return is_on_the_figure and all(max(name.left - own.right, own.left - name.right) > _SPACE for own in in_line)

    def beside(
        self, axes: Axes, x: float, y: float, text: str, rises: Sequence[float] = (5, -11), weight: str = "normal"
    ) -> None:
        """Tries each of the `rises` above the point, and then its right and its left."""
        across, up = axes.transData.transform((x, y)).tolist()
        places = [(across, up + rise, 0.5) for rise in rises]
        places += [(across + 5, up - 2.5, 0.0), (across - 5, up - 2.5, 1.0)]
        for place in places:
            if self._is_free(name := _name(*place, text, weight)):
                return self._names.append(name)

    def in_two_columns(self, axes: Axes, x: Array, y: Array, texts: list[str], aside: float) -> None:
        """For points on one upright line: a column on each side, with a thread to each point."""
        points = axes.transData.transform(np.column_stack([x, y]))
        order = np.argsort(points[:, 1], kind="stable")
        for side, own in ((1, order[::2]), (-1, order[1::2])):
            edge = points[:, 0].mean() + side * aside
            heights = _spread(points[own, 1], _NAME_SIZE + 1, 30.0, self._figure.bbox.height - 40.0)
            threads = [[points[i], (edge - 2 * side, up)] for i, up in zip(own, heights, strict=True)]
            self._figure.add_artist(LineCollection(threads, transform=self._points, colors="0.5", linewidths=0.3))
            for i, up in zip(own.tolist(), heights.tolist(), strict=True):
                self._names.append(_name(edge, up - 2.5, (1 - side) / 2, texts[i]))


def _spread(wanted: Array, gap: float, low: float, high: float) -> Array:
    """Rising values, moved so that they lie a gap apart: the mean of pushing them up and of pushing them down."""
    steps = gap * np.arange(len(wanted))
    packed = wanted - steps
    up = np.maximum.accumulate(packed)
    down = np.minimum.accumulate(packed[::-1])[::-1]
    return np.asarray(((up + down) / 2).clip(low, high - steps.max(initial=0.0)) + steps)
