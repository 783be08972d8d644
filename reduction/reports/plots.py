"""The residual plot and Douglas's position lines, drawn from a result's JSON."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from matplotlib.ticker import MaxNLocator

from notation import graphs
from notation.errors import StarpairError
from notation.formats.result import ResultJson

_MOST_LINES = 300
_MOST_LABELS = 30
_MOST_DOTS = 3000
_WORST_SHOWN = 200  # of the residuals, however many dots are dropped
_MOST_STEMS = 300


def _residuals(result: ResultJson) -> Figure:
    figure = graphs.new_figure(510, 230)
    rows = result["residuals"]
    several = "book" in rows[0]
    x = np.arange(1, len(rows) + 1) if several else np.array([row["line"] for row in rows])
    y = np.array([row["arcsec"] for row in rows])
    rejected = np.array([row["rejected"] for row in rows])
    reach = max(1.3 * np.abs(y[~rejected]).max(initial=0), 0.1)
    axes = graphs.panel(figure, 50, 46, 450, 176, xlim=(x.min() - 1, x.max() + 1), ylim=(-reach, reach))
    axes.set(xlabel="Row" if several else "Line of the field book", ylabel=f'Residual of {rows[0]["reading"]} (")')
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    kept = np.flatnonzero(~rejected)
    thinned = kept[:: len(kept) // _MOST_DOTS + 1]
    worst = kept[np.argsort(-np.abs(y[kept]))[:_WORST_SHOWN]]
    shown = np.union1d(thinned, worst)
    is_crowded = len(rows) >= _MOST_STEMS
    axes.axhline(color="k")
    if not is_crowded:
        axes.vlines(x[shown], 0, y[shown], colors="0.6")
    graphs.dots(axes, x[shown], y[shown], radius=0.7 if is_crowded else 2)
    if rejected.any():
        graphs.dots(axes, x[rejected], y[rejected].clip(-0.94 * reach, 0.94 * reach), False, 4)
        graphs.legend(figure, {"left out (at the edge if beyond it)": graphs.dot_sample(False)})
    return figure


def _position_lines(result: ResultJson) -> Figure:
    lines = result.get("position_lines", [])[:_MOST_LINES]
    ellipse = result.get("error_ellipse")
    if not lines:
        raise StarpairError("This reduction has no position lines: it does not solve for the station's position.")
    azimuth = np.radians([line["azimuth_deg"] for line in lines])
    offset = np.array([line["offset_arcsec"] for line in lines])
    reach = max(1.6 * np.abs(offset).max(), 3 * ellipse["major_arcsec"] if ellipse else 0, 0.1)
    figure = graphs.new_figure(350, 346)
    axes = graphs.panel(figure, 50, 48, 290, 290, xlim=(-reach, reach), ylim=(-reach, reach))
    axes.set(xlabel='East (")', ylabel='North (")')
    axes.locator_params(nbins=7, steps=[1, 2, 5, 10])
    foot = np.array([np.sin(azimuth), np.cos(azimuth)]).T * offset[:, None]
    along = np.array([np.cos(azimuth), -np.sin(azimuth)]).T
    ends = foot[:, :, None] + along[:, :, None] * [-2 * reach, 2 * reach]
    graphs.lines(axes, map(tuple, ends), "0.45")
    names = graphs.Names(figure)
    for k, line in enumerate(lines if len(lines) <= _MOST_LABELS else []):
        # Labels go near the edge, at alternate ends and at three depths, so that parallel lines' do not meet.
        to_edge = np.sqrt(max((0.88 * reach) ** 2 - offset[k] ** 2, 0))
        end = 1 if k % 2 == 0 else -1
        half = to_edge * end * (1 - 0.14 * (k // 2 % 3))
        east, north = foot[k] + half * along[k]
        names.beside(axes, east, north, line["set"][:8], rises=(-3, -19))
    graphs.dots(axes, 0, 0)
    samples: dict[str, Artist] = {"result": graphs.dot_sample(True)}
    if ellipse:
        axes_arcsec = 2 * ellipse["minor_arcsec"], 2 * ellipse["major_arcsec"]
        axes.add_patch(Ellipse((0, 0), *axes_arcsec, angle=-ellipse["azimuth_deg"], fill=False, linewidth=2, zorder=3))
        samples["standard error ellipse"] = graphs.lines(axes, [], linewidth=2)
    graphs.legend(figure, samples)
    return figure


def plot(result: ResultJson, name: str, form: str) -> bytes:
    """`residuals` or `position-lines`, as `png`, `svg` or `pdf`."""
    return graphs.rendered(lambda: _residuals(result) if name == "residuals" else _position_lines(result), form)
