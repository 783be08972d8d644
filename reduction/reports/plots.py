"""The residual plot and Douglas's position lines, drawn from a result's JSON."""

from __future__ import annotations

import numpy as np

from notation import paper
from notation.drawing import picture_file
from notation.errors import StarpairError
from notation.formats.result import ResultJson
from notation.pictures import Axes, Box, Picture, round_ticks

_MOST_LINES = 300
_MOST_LABELS = 30
_MOST_DOTS = 3000
_WORST_SHOWN = 200  # of the residuals, however many dots are dropped
_MOST_STEMS = 300


def residuals(result: ResultJson) -> Picture:
    picture = Picture(510, 230)
    rows = result["residuals"]
    several = "book" in rows[0]
    x = np.arange(1, len(rows) + 1) if several else np.array([row["line"] for row in rows])
    y = np.array([row["arcsec"] for row in rows])
    rejected = np.array([row["rejected"] for row in rows])
    reach = max(1.3 * np.abs(y[~rejected]).max(initial=0), 0.1)
    axes = Axes(picture, Box(50, 46, 450, 176), (float(x.min()) - 1, float(x.max()) + 1), (-reach, reach))
    ticks = round_ticks(*axes.xlim)
    xlabel = "Row" if several else "Line of the field book"
    axes.frame(ticks[ticks % 1 == 0], "{:.0f}".format, xlabel, f'Residual of {rows[0]["reading"]} (")')
    kept = np.flatnonzero(~rejected)
    thinned = kept[:: len(kept) // _MOST_DOTS + 1]
    worst = kept[np.argsort(-np.abs(y[kept]))[:_WORST_SHOWN]]
    shown = np.union1d(thinned, worst)
    is_crowded = len(rows) >= _MOST_STEMS
    axes.lines([(axes.xlim, [0, 0])])
    if not is_crowded:
        axes.lines([([x[i], x[i]], [0, y[i]]) for i in shown], grey=0.6)
    picture.dots(axes.at(x[shown], y[shown]), True, 0.7 if is_crowded else 2)
    if rejected.any():
        picture.dots(axes.at(x[rejected], y[rejected].clip(-0.94 * reach, 0.94 * reach)), False, 4)
        picture.key(("left out (at the edge if beyond it)", False))
    return picture


def position_lines(result: ResultJson) -> Picture:
    lines = result.get("position_lines", [])[:_MOST_LINES]
    ellipse = result.get("error_ellipse")
    if not lines:
        raise StarpairError("This reduction has no position lines: it does not solve for the station's position.")
    azimuth = np.radians([line["azimuth_deg"] for line in lines])
    offset = np.array([line["offset_arcsec"] for line in lines])
    reach = max(1.6 * np.abs(offset).max(), 3 * ellipse["major_arcsec"] if ellipse else 0, 0.1)
    picture = Picture(350, 346)
    axes = Axes(picture, Box(50, 48, 290, 290), (-reach, reach), (-reach, reach))
    axes.frame(round_ticks(-reach, reach), lambda x: f"{round(x, 9) + 0:g}", 'East (")', 'North (")')
    foot = np.array([np.sin(azimuth), np.cos(azimuth)]).T * offset[:, None]
    along = np.array([np.cos(azimuth), -np.sin(azimuth)]).T
    ends = foot[:, :, None] + along[:, :, None] * [-2 * reach, 2 * reach]
    axes.lines([(x, y) for x, y in ends], grey=0.45)
    for k, line in enumerate(lines if len(lines) <= _MOST_LABELS else []):
        # Labels go near the edge, at alternate ends and at three depths, so that parallel lines' do not meet.
        to_edge = np.sqrt(max((0.88 * reach) ** 2 - offset[k] ** 2, 0))
        end = 1 if k % 2 == 0 else -1
        half = to_edge * end * (1 - 0.14 * (k // 2 % 3))
        picture.label(axes.at(*foot[k] + half * along[k]) - [0, 8], line["set"][:8])
    picture.dots(axes.at([0], [0]))
    outline = []
    if ellipse:
        turn = np.linspace(0, 2 * np.pi, 61)
        curve = ellipse["minor_arcsec"] * np.cos(turn) + 1j * ellipse["major_arcsec"] * np.sin(turn)
        curve *= np.exp(-1j * np.radians(ellipse["azimuth_deg"]))
        outline = [("standard error ellipse", axes.lines([(curve.real, curve.imag)], width=2))]
    picture.key(("result", True), *outline)
    return picture


def plot(result: ResultJson, name: str, form: str) -> bytes:
    """`residuals` or `position-lines`, as `png` or `svg`."""
    with paper.DRAWING:
        return picture_file(residuals(result) if name == "residuals" else position_lines(result), form)
