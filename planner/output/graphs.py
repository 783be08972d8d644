"""Stechert's graph, the sky chart and the timeline. Line and marker carry the meaning, never colour."""

from __future__ import annotations

import io
import itertools
import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MultipleLocator

from notation import paper
from notation.angles import format_hms
from planner.output import text as display
from planner.programme import Event, Programme
from spherics.units import DEGREE, SIDEREAL_RATE, TAU, Array, wrap

_PAGE_H = 4.0
_ARC_S = np.linspace(-1500, 1500, 31)
_MOST_LABELS = 160
_HALO = {"facecolor": "white", "edgecolor": "none", "pad": 0.4, "alpha": 0.8}


class _Plot:
    """The first night's stars, with their sidereal times in hours, counted on past 24."""

    def __init__(self, programme: Programme) -> None:
        self.programme, self.night = programme, programme.night
        stars = [e for e in programme.events if not isinstance(e.target, str) and e.extra.get("night", 1) == 1]
        self.events: list[Event] = sorted(stars, key=lambda event: event.tt_s)
        self.tt_s = np.array([event.tt_s for event in self.events])
        self.tracks = self.night.sky.tracks([event.target for event in self.events], self.tt_s)
        self.azimuth, self.zenith, _ = self.tracks.place(self.tt_s, self.night.station)
        self.pole = 0.0 if self.night.station.lat >= 0 else np.pi
        self.polar = np.cos(self.azimuth - self.pole) > 0
        self.labels = [self.night.sky.catalogue.label(int(event.target)) for event in self.events]
        self.sets = [
            np.flatnonzero([e.set == label for e in self.events]) for label in dict.fromkeys(e.set for e in self.events)
        ]
        self._first_h = float((self.night.sky.sidereal(self.tt_s[0]) + self.night.station.lon) % TAU / TAU * 24)

    def hours(self, tt_s: Array) -> Array:
        return self._first_h + (tt_s - self.tt_s[0]) * SIDEREAL_RATE / 3600

    def figure(self, name: str, size: tuple[float, float]) -> Figure:
        figure = Figure(size, layout="constrained")
        figure.suptitle(f"{name}: {display.title(self.programme)}"[:110], fontweight="bold", x=0.01, ha="left")
        return figure

    def dots(self, axes: Any, x: Array, y: Array, size: Any = 26) -> None:
        axes.scatter(x, y, s=size, c=np.where(self.polar, "black", "white"), edgecolors="black", zorder=3)


def _uncrowded(among: Array, x: Array, y: Array, width: float, height: float) -> list[int]:
    """The first points whose labels, of this size, do not overlap."""
    taken: list[int] = []
    for i in among.tolist():
        if not ((np.abs(x[taken] - x[i]) < width) & (np.abs(y[taken] - y[i]) < height)).any():
            taken.append(i)
    return taken[:_MOST_LABELS]


def _stechert(plot: _Plot, span_h: tuple[float, float], size: tuple[float, float]) -> Figure:
    figure = plot.figure("Stechert's graph", size)
    top, bottom = figure.subplots(2, 1, sharex=True)
    hours, side = plot.hours(plot.tt_s), np.where(plot.polar, plot.pole, plot.pole + np.pi)
    arcs = [plot.tracks.place(plot.tt_s + shift_s, plot.night.station) for shift_s in _ARC_S]
    turn = wrap(plot.azimuth - side)
    curves = np.array([arc.zenith for arc in arcs]), turn + wrap(np.array([arc.azimuth for arc in arcs]) - plot.azimuth)
    shown = (hours > span_h[0] - 0.5) & (hours < span_h[1] + 0.5)
    for axes, curve, value in zip((top, bottom), curves, (plot.zenith / DEGREE, turn / DEGREE), strict=True):
        for polar, style in ((True, "-"), (False, "--")):
            own = shown & (plot.polar == polar)
            axes.plot(
                plot.hours(plot.tt_s[own] + _ARC_S[:, None]), curve[:, own] / DEGREE, style, color="0.35", linewidth=0.7
            )
        for members in plot.sets:
            if np.ptp(hours[members]) < 1.6:  # the two halves of a long set are told by its number instead
                axes.plot(hours[members], value[members], color="black", linewidth=2)
        plot.dots(axes, hours, value)
        axes.set_ylim(value[shown].min(initial=value.max()) - 3, value[shown].max(initial=value.min()) + 3)
        axes.grid(color="0.85", linewidth=0.5)
    # Labels are placed in inches, roughly; one that would cover another is left out.
    across = hours * 0.9 * size[0] / (span_h[1] - span_h[0])
    upward = plot.zenith / DEGREE * 0.38 * size[1] / np.ptp(top.get_ylim()) + np.where(plot.polar, 0.14, -0.14)
    for i in _uncrowded(np.flatnonzero(shown), across, upward, 0.55, 0.13):
        up = plot.polar[i]
        top.annotate(
            plot.labels[i],
            (hours[i], plot.zenith[i] / DEGREE),
            (0, 6 if up else -6),
            textcoords="offset points",
            ha="center",
            va="bottom" if up else "top",
            fontsize=7.5,
            bbox=_HALO,
        )
    numbered = np.concatenate([own if np.ptp(hours[own]) >= 1.6 else own[:1] for own in plot.sets])
    for first in _uncrowded(numbered[shown[numbered]], across, turn * 0.38 * size[1] / np.pi, 0.18, 0.14):
        bottom.annotate(
            str(plot.events[first].set),
            (hours[first], turn[first] / DEGREE),
            (0, 7),
            textcoords="offset points",
            ha="center",
            fontweight="bold",
            bbox=_HALO,
        )
    bottom.set_ylim(bottom.get_ylim()[0] - 8, bottom.get_ylim()[1] + 14)
    top.set_ylabel("Zenith distance (°)")
    bottom.set_ylabel("Azimuth from the meridian, clockwise (°)")
    bottom.set(xlabel="Local sidereal time", xlim=span_h)
    bottom.xaxis.set_major_locator(MultipleLocator(0.5 if (span_h[1] - span_h[0]) / size[0] < 0.7 else 2))
    bottom.xaxis.set_major_formatter(FuncFormatter(lambda h, _: format_hms(h * 3600, 0)[:5]))
    _legend(figure, lines=True)
    return figure


def _legend(figure: Figure, lines: bool) -> None:
    styles: Any = (("black", "-", "polar side"), ("white", "--", "equator side"))
    handles = [
        Line2D(
            [],
            [],
            color="black",
            marker="o",
            markerfacecolor=fill,
            linestyle=style if lines else "",
            linewidth=0.8,
            label=label,
        )
        for fill, style, label in styles
    ]
    handles += [Line2D([], [], color="black", linewidth=2, label="chosen set")] * lines
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)


def _sky(plot: _Plot, size: tuple[float, float]) -> Figure:
    figure = plot.figure("Sky chart", size)
    axes: Any = figure.add_subplot(projection="polar")
    axes.set(theta_direction=1, theta_offset=np.pi / 2)  # as seen looking up: east on the left
    zenith, rows = plot.zenith / DEGREE, plot.night.sky.catalogue.rows
    for members in plot.sets:
        if len(members) <= 4:
            axes.plot(plot.azimuth[members], zenith[members], color="0.7", linewidth=0.6)
    magnitude = np.array([rows["magnitude"][e.target] if int(e.target) >= 0 else -1 for e in plot.events])
    plot.dots(axes, plot.azimuth, zenith, 14 * (7 - magnitude).clip(0.7))
    edge = min(5 * math.ceil(zenith.max() / 5 + 0.4), 90)
    across, upward = (0.42 * min(size) * zenith / edge * part(plot.azimuth) for part in (np.sin, np.cos))
    for i in _uncrowded(np.arange(len(zenith)), across, upward, 0.75, 0.12):
        label = f"{plot.events[i].set}: {plot.labels[i]}"
        axes.annotate(label, (plot.azimuth[i], zenith[i]), (5, 3), textcoords="offset points", fontsize=7.5, bbox=_HALO)
    axes.set_rlabel_position(max(range(10, 360, 20), key=lambda a: np.abs(wrap(plot.azimuth - a * DEGREE)).min()))
    if len(plot.night.horizon):
        around = np.linspace(0, TAU, 181)
        skyline = 90 - np.interp(around, plot.night.horizon[:, 0], plot.night.horizon[:, 1], period=TAU) / DEGREE
        axes.fill_between(around, skyline, 95, facecolor="none", edgecolor="0.5", hatch="//")
    axes.set_ylim(0, edge)
    axes.set_xticks(np.arange(8) * TAU / 8, ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.yaxis.set_major_formatter("{x:g}°")
    axes.grid(color="0.85")
    _legend(figure, lines=False)
    return figure


def _timeline(plot: _Plot, size: tuple[float, float]) -> Figure:
    figure = plot.figure("Timeline", size)
    axes, keeper = figure.subplots(), plot.night.keeper
    level = np.zeros(len(plot.events))
    for k, members in enumerate(plot.sets):
        level[members] = k
        axes.plot(plot.tt_s[members], level[members], color="black", linewidth=2)
    plot.dots(axes, plot.tt_s, level)
    every = math.ceil(len(plot.sets) / 30)
    axes.set_yticks(range(0, len(plot.sets), every), [str(plot.events[m[0]].set) for m in plot.sets[::every]])
    step_s = next(step for step in (600, 1800, 3600, 7200) if np.ptp(plot.tt_s) / step <= 13)
    first_s = plot.tt_s[0] - keeper.readings(plot.tt_s[:1])[0] % step_s * keeper.second_s
    ticks = np.arange(first_s, plot.tt_s[-1] + step_s, step_s * keeper.second_s)
    axes.set_xticks(ticks, [time[:5] for _, time in keeper.written(ticks, 0)])
    axes.set(xlabel=f"Clock ({keeper.clock.name})", ylabel="Set", ylim=(len(plot.sets), -1))
    axes.grid(color="0.85", linewidth=0.5)
    _legend(figure, lines=False)
    return figure


def graph(programme: Programme, name: str, form: str) -> bytes:
    """One picture, as `png` or `svg`. Stechert's graph grows wider with the night."""
    plot, out = _Plot(programme), io.BytesIO()
    first, last = plot.hours(plot.tt_s[[0, -1]])
    with paper.DRAWING, matplotlib.rc_context(paper.GRAPH_STYLE):
        if name == "stechert":
            figure = _stechert(plot, (first - 0.2, last + 0.2), (min(max(2.4 * (last - first), 10), 30), 6.5))
        else:
            figure = _sky(plot, (7.5, 7.5)) if name == "sky" else _timeline(plot, (10, 6))
        figure.savefig(out, format=form, dpi=110, metadata={"Date": None} if form == "svg" else None)
    return out.getvalue()


def graphs_pdf(programme: Programme) -> bytes:
    """Stechert's graph at about four hours to the page, the sky chart and the timeline."""
    plot, out = _Plot(programme), io.BytesIO()
    height, width = (points / 72 for points in paper.SIZES[programme.night.limits.paper])
    first, last = plot.hours(plot.tt_s[[0, -1]])
    count = min(round((last - first) / _PAGE_H), math.ceil(len(plot.events) / 20))
    edges = np.linspace(first, last, max(count, 1) + 1).tolist()
    spans = [(a - 0.2, b + 0.2) for a, b in itertools.pairwise(edges)]
    hours = plot.hours(plot.tt_s)
    with (
        paper.DRAWING,
        matplotlib.rc_context(paper.GRAPH_STYLE),
        PdfPages(out, metadata={"CreationDate": None}) as pages,
    ):
        figures = [
            _stechert(plot, span, (width, height)) for span in spans if ((hours > span[0]) & (hours < span[1])).any()
        ]
        for figure in [*figures, _sky(plot, (width, height)), _timeline(plot, (width, height))]:
            figure.set_layout_engine("constrained", rect=(0.03, 0.03, 0.94, 0.94))
            pages.savefig(figure)
    return out.getvalue()
