"""The residual plot and Douglas's position lines, drawn from a result's JSON."""

from __future__ import annotations

import io

import matplotlib
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse
from matplotlib.ticker import MaxNLocator

from notation import paper
from notation.errors import StarpairError
from reduction.reports.text import Result

_MOST_LINES, _MOST_LABELS = 300, 30


def _residuals(result: Result) -> Figure:
    figure = Figure((7.2, 3.2), layout="constrained")
    axes, rows = figure.subplots(), result["residuals"]
    several = "book" in rows[0]
    x = np.arange(1, len(rows) + 1) if several else np.array([row["line"] for row in rows])
    y, rejected = np.array([row["arcsec"] for row in rows]), np.array([row["rejected"] for row in rows])
    reach = max(1.3 * np.abs(y[~rejected]).max(initial=0), 0.1)
    axes.axhline(0, color="black", linewidth=0.6)
    if len(rows) < 300:
        axes.vlines(x[~rejected], 0, y[~rejected], color="0.6", linewidth=0.8)
    axes.plot(
        x[~rejected],
        y[~rejected],
        "o",
        color="black",
        markersize=4 if len(rows) < 300 else 1,
        rasterized=len(rows) > 2000,
    )
    if rejected.any():
        axes.plot(
            x[rejected],
            y[rejected].clip(-0.94 * reach, 0.94 * reach),
            "x",
            color="black",
            markersize=9,
            label="left out (at the edge if beyond it)",
        )
        figure.legend(loc="outside lower right", frameon=False)
    axes.set(
        xlabel="Row" if several else "Line of the field book",
        ylabel=f'Residual of {rows[0]["reading"]} (")',
        ylim=(-reach, reach),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _position_lines(result: Result) -> Figure:
    lines = result.get("position_lines", [])[:_MOST_LINES]
    if not lines:
        raise StarpairError("This reduction has no position lines: it does not solve for the station's position.")
    figure = Figure((5.4, 5.4), layout="constrained")
    axes, ellipse = figure.subplots(), result.get("error_ellipse")
    azimuth, offset = (
        np.radians([line["azimuth_deg"] for line in lines]),
        np.array([line["offset_arcsec"] for line in lines]),
    )
    reach = max(1.6 * np.abs(offset).max(), 3 * ellipse["major_arcsec"] if ellipse else 0, 0.1)
    normal, along = np.array([np.sin(azimuth), np.cos(azimuth)]).T, np.array([np.cos(azimuth), -np.sin(azimuth)]).T
    foot = normal * offset[:, None]
    axes.add_collection(
        LineCollection(
            list(np.stack([foot - 2 * reach * along, foot + 2 * reach * along], 1)), colors="0.45", linewidths=0.8
        )
    )
    for k, line in enumerate(lines if len(lines) <= _MOST_LABELS else []):
        half = np.sqrt(max((0.88 * reach) ** 2 - offset[k] ** 2, 0)) * (-1) ** k * (1 - 0.14 * (k // 2 % 3))
        east, north = foot[k] + half * along[k]
        axes.text(
            east,
            north,
            line["set"][:8],
            ha="center",
            va="center",
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
        )
    if ellipse:
        size = 2 * ellipse["minor_arcsec"], 2 * ellipse["major_arcsec"]
        axes.add_patch(
            Ellipse(
                (0, 0),
                *size,
                angle=-ellipse["azimuth_deg"],
                fill=False,
                linewidth=2,
                zorder=3,
                label="standard error ellipse",
            )
        )
    axes.plot(0, 0, "+", color="black", markersize=10, label="result")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel='East (")', ylabel='North (")', aspect="equal")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def plot(result: Result, name: str, form: str, dpi: int = 110) -> bytes:
    """`residuals` or `position-lines`, as `png` or `svg`."""
    out = io.BytesIO()
    with paper.DRAWING, matplotlib.rc_context(paper.GRAPH_STYLE):
        figure = _residuals(result) if name == "residuals" else _position_lines(result)
        figure.savefig(out, format=form, dpi=dpi, metadata={"Date": None} if form == "svg" else None)
    return out.getvalue()
