"""Stechert's graph, the sky chart and the timeline. Line and marker carry the meaning, never colour."""

from __future__ import annotations

import itertools
import math
import textwrap
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from catalogs.bodies import MOON, SUN
from notation import graphs, pdf_layout
from notation.angles import format_hms
from notation.bayer_letters import printed
from notation.errors import listed
from planner.event import bodies_of, in_time_order, instants_of
from planner.output import text as display
from planner.programme import NightProgramme
from spherics.units import DEGREE, SIDEREAL_RATE, TAU, Array, Real, wrap

# Sizes are in points.
_PAGE_H = 4.0  # hours of Stechert's graph
_ARC_S = np.linspace(-1500, 1500, 13)  # the part of each star's path that is drawn, about its pointing
_JOINED_H = 1.6  # the stars of a longer set are not joined by a line, and go by its number instead
_MOST_STOPS = 12  # at which the timeline gives the standard error
_ON_MERIDIAN = 0.1  # the sine of an azimuth
_MOST_LABELS = 160
_TITLE_HEIGHT = 20
_TITLES = {"stechert": "Stechert's graph", "sky": "Sky chart, as seen looking up", "timeline": "Timeline"}
_SIDES = {"polar side": graphs.dot_sample(True), "equator side": graphs.dot_sample(False)}
_OF_A_MARK = "azimuth_sigma_arcsec"  # whose sets are chosen by the whole interval, so that is drawn
_MEASURES = {
    "position_sigma_arcsec": 'Position, ± "', _OF_A_MARK: '95% interval, ± "', "clock_sigma_s": "Clock, ± s",
    "latitude_sigma_arcsec": 'Latitude, ± "',
}  # fmt: skip


class _Plot:
    """The first night's stars, with their sidereal times in hours, counted on past 24."""

    def __init__(self, programme: NightProgramme) -> None:
        self.programme = programme
        self.night = programme.night
        self.events = in_time_order([event for event in programme.events if not event.is_mark and event.night == 1])
        self.tt_s = instants_of(self.events)
        self.tracks = self.night.sky.tracks(bodies_of(self.events), self.tt_s)
        self.azimuth, self.zenith, _ = self.tracks.place(self.tt_s, self.night.station)
        self.pole = 0.0 if self.night.station.lat >= 0 else np.pi
        self.polar = np.cos(self.azimuth - self.pole) > 0
        self.labels = [printed(self.night.sky.catalogue.label(event.body)) for event in self.events]
        labels = [event.set for event in self.events]
        self.sets = [np.flatnonzero([own == label for own in labels]) for label in dict.fromkeys(labels)]
        self._first_h = float((self.night.sky.sidereal(self.tt_s[0]) + self.night.station.lon) % TAU / TAU * 24)

    def hours(self, tt_s: Array) -> Array:
        return self._first_h + (tt_s - self.tt_s[0]) * SIDEREAL_RATE / 3600


def _panels(figure: Figure, xlim: tuple[float, float], ticks: Array, *ylims: tuple[float, float]) -> list[Axes]:
    """One above another, the first at the top. Only the last has its ticks named."""
    width, height = figure.bbox.size
    step = (height - 44 - _TITLE_HEIGHT) / len(ylims)
    panels = []
    for k, ylim in enumerate(ylims, 1):
        axes = graphs.panel(figure, 50, 50 + (len(ylims) - k) * step, width - 68, step - 10, xlim=xlim, ylim=ylim)
        axes.locator_params("y", nbins=7, steps=[1, 2, 5, 10])
        axes.set_xticks([])
        graphs.lines(axes, [((tick, tick), ylim) for tick in ticks], "0.85", linewidth=0.4, zorder=1)
        panels.append(axes)
    return panels


def _stechert(plot: _Plot, span_h: tuple[float, float], size: tuple[float, float]) -> Figure:
    """Each star's zenith distance and azimuth against sidereal time, with the chosen sets drawn in."""
    figure = graphs.new_figure(*size)
    first_h, last_h = span_h
    hours = plot.hours(plot.tt_s)
    shown = np.flatnonzero((hours > first_h) & (hours < last_h))
    near = np.flatnonzero((hours > first_h - 0.5) & (hours < last_h + 0.5))  # whose paths reach into the span

    meridian = np.where(plot.polar, plot.pole, plot.pole + np.pi)
    turn = wrap(plot.azimuth - meridian)
    zenith_deg = plot.zenith / DEGREE
    turn_deg = turn / DEGREE
    arc_s = plot.tt_s[near, None] + _ARC_S
    arcs = plot.tracks.take(np.repeat(near, len(_ARC_S))).place(arc_s.ravel(), plot.night.station)
    zenith_paths = arcs.zenith.reshape(arc_s.shape) / DEGREE
    turn_paths = (turn[near, None] + wrap(arcs.azimuth.reshape(arc_s.shape) - plot.azimuth[near, None])) / DEGREE

    zenith_range = zenith_deg[near].min() - 3, zenith_deg[near].max() + 3
    turn_range = turn_deg[near].min() - 14, turn_deg[near].max() + 14
    step_h = 0.5 if (last_h - first_h) / size[0] < 0.01 else 2
    ticks = np.arange(math.ceil(first_h / step_h), last_h / step_h) * step_h
    upper, lower = _panels(figure, span_h, ticks, zenith_range, turn_range)
    upper.set(ylabel="Zenith distance (°)")
    lower.set(xlabel="Local sidereal time", ylabel="Azimuth from the meridian, clockwise (°)")
    lower.set_xticks(ticks, [format_hms(tick * 3600, 0)[:5] for tick in ticks])

    joined = [own for own in plot.sets if np.ptp(hours[own]) < _JOINED_H]
    for axes, paths, values in ((upper, zenith_paths, zenith_deg), (lower, turn_paths, turn_deg)):
        for polar in (True, False):
            side = plot.polar[near] == polar
            arcs_of_side = zip(plot.hours(arc_s[side]), paths[side], strict=True)
            graphs.lines(axes, arcs_of_side, "0.35", linestyle="-" if polar else "--")
        chosen = graphs.lines(axes, [(hours[own], values[own]) for own in joined], linewidth=2)
        graphs.dots(axes, hours[shown], values[shown], plot.polar[shown])

    followers = {i for own in joined for i in own[1:].tolist()}
    names = graphs.Names(figure)
    for i in shown[:_MOST_LABELS].tolist():
        names.beside(upper, hours[i], zenith_deg[i], plot.labels[i], (5, -11) if plot.polar[i] else (-11, 5))
        if i not in followers:
            names.beside(lower, hours[i], turn_deg[i], str(plot.events[i].set), weight="bold")
    graphs.legend(figure, {**_SIDES, "chosen set": chosen})
    return figure


def _sky_names(plot: _Plot) -> list[str]:
    """A star that is pointed at again and again is named once, with all its sets."""
    pairs = [(label, str(event.set)) for event, label in zip(plot.events, plot.labels, strict=True)]
    if not plot.programme.any_moment:
        return [f"{own_set}: {label}" for label, own_set in pairs]
    names = [""] * len(pairs)
    for label in dict.fromkeys(plot.labels):
        sets = dict.fromkeys(own_set for own, own_set in pairs if own == label)
        names[plot.labels.index(label)] = f"{listed(sets, 4)}: {label}"
    return names


def _sky(plot: _Plot, size: tuple[float, float]) -> Figure:
    """North is at the top, and east on the left."""
    figure = graphs.new_figure(*size)
    width, height = size
    zenith = plot.zenith / DEGREE
    edge = min(5 * math.ceil(zenith.max() / 5 + 0.4), 90)
    reach = min(width / 2 - 24, height / 2 - 38)
    box = width / 2 - reach, height / 2 - reach, 2 * reach, 2 * reach
    axes = graphs.panel(figure, *box, xlim=(-edge, edge), ylim=(-edge, edge))
    axes.set_axis_off()

    def at(azimuth: Real, zenith_deg: Real) -> tuple[Array, Array]:
        return -np.sin(azimuth) * zenith_deg, np.cos(azimuth) * zenith_deg

    around = np.linspace(0, TAU, 181)
    rings = [ring for ring in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(1, edge - 1) if 0 < ring < edge]
    if len(plot.night.horizon):
        skyline = (90 - plot.night.skyline(around) / DEGREE).clip(0, edge)
        axes.fill(*np.hstack([at(around, edge), at(around[::-1], skyline[::-1])]), color="0.85", linewidth=0)
    spokes = [at(k * TAU / 8, np.array([0, edge])) for k in range(8)]
    graphs.lines(axes, [*spokes, *(at(around, ring) for ring in rings)], "0.8", linewidth=0.4)
    graphs.lines(axes, [at(around, edge)], clip_on=False)
    for k, point in enumerate(("N", "NE", "E", "SE", "S", "SW", "W", "NW")):
        across, up = at(k * TAU / 8, reach + 11)
        graphs.write(figure, width / 2 + across.item(), height / 2 + up.item() - 3, point, ha="center")
    x, y = at(plot.azimuth, zenith)
    graphs.lines(axes, [(x[own], y[own]) for own in plot.sets if len(own) <= 4], "0.7", linewidth=0.6)
    magnitude = np.array([plot.night.sky.catalogue.magnitude(event.body) for event in plot.events])
    graphs.dots(axes, x, y, plot.polar, 1.9 * np.sqrt((7 - magnitude).clip(0.7, 8)))

    texts = _sky_names(plot)
    names = graphs.Names(figure)
    on_meridian = bool((np.abs(np.sin(plot.azimuth)) < _ON_MERIDIAN).all()) and not plot.programme.any_moment
    if on_meridian:
        shown = int(2 * (height - 70) / 8.5)  # as many as two columns hold
        names.in_two_columns(axes, x[:shown], y[:shown], texts[:shown], reach / 3)
    emptiest = DEGREE * max(range(10, 360, 20), key=lambda a: np.abs(wrap(plot.azimuth - a * DEGREE)).min())
    for ring in rings:
        ring_x, ring_y = at(emptiest, ring)
        names.beside(axes, ring_x.item(), ring_y.item(), f"{ring:g}°", rises=(-2, -18))
    for i, text in [(i, text) for i, text in enumerate(texts) if text and not on_meridian][:_MOST_LABELS]:
        names.beside(axes, x[i], y[i], text)
    graphs.legend(figure, {**_SIDES})
    return figure


def _progress(plot: _Plot, key: str) -> dict[float, float]:
    """The result's error if the night ended after each set, by the instant of that end."""
    programme = plot.programme
    end_of = {plot.events[own[0]].set: plot.tt_s[own].max() for own in plot.sets}
    ends_s = sorted(end_of.values())
    every = math.ceil(len(ends_s) / _MOST_STOPS)
    found = {}
    for end_s in [] if programme.same_book else sorted(ends_s[::-every]):  # counted from the last
        done = [event for event in programme.pointings if end_of.get(event.set, math.inf) <= end_s]
        if (prediction := programme.form.predict(plot.night, done)) and key in prediction.predicted:
            found[end_s] = prediction.interval_arcsec if key == _OF_A_MARK else prediction.predicted[key]
    return found or {ends_s[-1]: programme.predicted[key]}


def _clock_ticks(plot: _Plot, first_s: float, last_s: float) -> Array:
    """Up to 13 instants at which the clock shows a round time."""
    keeper = plot.night.keeper
    step = next(step for step in (600, 1800, 3600, 7200, 10800) if (last_s - first_s) / step <= 13)
    step_s = step * keeper.second_s
    since_tick_s = keeper.readings(np.array([first_s])).item() * keeper.second_s % step_s
    return np.arange(first_s - since_tick_s + step_s, last_s, step_s)


def _timeline(plot: _Plot, size: tuple[float, float]) -> Figure:
    """When the sky is dark, when to be at the eyepiece, and what stopping early would cost."""
    figure = graphs.new_figure(*size)
    night = plot.night
    keeper = night.keeper
    span_s = plot.tt_s[0] - 2400, plot.tt_s[-1] + 2400
    key = next(key for key in _MEASURES if key in plot.programme.predicted)
    progress = _progress(plot, key)
    sigmas = list(progress.values())
    top = 1.15 * min(max(sigmas), 5 * sigmas[-1])
    ticks = _clock_ticks(plot, *span_s)
    altitude_range = -30, 90
    azimuth_range = -25, 385  # with room for the sets' numbers
    sky, work, gain = _panels(figure, span_s, ticks, altitude_range, azimuth_range, (0, top))
    sky.set(ylabel="Altitude (°)", yticks=np.arange(-30, 91, 30))
    work.set(ylabel="Azimuth of each set (°)", yticks=np.arange(0, 361, 90))
    gain.set(xlabel=f"Clock ({keeper.clock.name})", ylabel=f"{_MEASURES[key]}, if you stop here")
    gain.set_xticks(ticks, [time[:5] for _, time in keeper.written(ticks, 0)])

    grid_s = np.linspace(*span_s, 150)
    sun, moon = (90 - night.place(body, grid_s).zenith / DEGREE for body in (SUN, MOON))
    for axes in (sky, work, gain):
        axes.fill_between(
            grid_s, *axes.get_ylim(), where=(sun > night.limits.twilight).tolist(), color="0.92", zorder=0
        )
    sky.axhline(color="k", linewidth=0.5)
    sun_line = graphs.lines(sky, [(grid_s, sun)], linewidth=1.6)
    moon_line = graphs.lines(sky, [(grid_s, moon)], linewidth=1.2, linestyle="--")

    azimuth = (plot.azimuth / DEGREE).round(2) % 360
    joined = [own for own in plot.sets if np.ptp(plot.tt_s[own]) < _JOINED_H * 3600]
    graphs.lines(work, [(plot.tt_s[own], azimuth[own]) for own in joined], "0.5")
    graphs.dots(work, plot.tt_s, azimuth, plot.polar, 2.2)
    names = graphs.Names(figure)
    for first, *_ in plot.sets[:_MOST_LABELS]:
        names.beside(work, plot.tt_s[first], azimuth[first], str(plot.events[first].set), weight="bold")

    gain.plot(list(progress), sigmas, "k.-", linewidth=1.6)
    for end_s, sigma in reversed(progress.items()):
        if sigma < top:
            names.beside(gain, end_s, sigma, f"{sigma:.2g}")
    graphs.legend(figure, {"Sun": sun_line, "Moon": moon_line, "sky not dark": Patch(color="0.92"), **_SIDES})
    return figure


def _titled(figure: Figure, programme: NightProgramme, name: str) -> Figure:
    width, height = figure.bbox.size
    title = textwrap.shorten(f"{_TITLES[name]}: {display.title(programme)}", int(width / 7), placeholder="…")
    graphs.write(figure, 6, height - 14, title, size=11, weight="bold")
    return figure


def graph(programme: NightProgramme, name: str, form: str) -> bytes:
    """One picture, as `png` or `svg`. Stechert's graph grows wider with the night."""
    plot = _Plot(programme)
    first, last = plot.hours(plot.tt_s[[0, -1]])
    width = min(max(173 * (last - first), 720), 2160)

    def draw() -> Figure:
        if name == "stechert":
            figure = _stechert(plot, (first - 0.2, last + 0.2), (width, 470))
        else:
            figure = _sky(plot, (540, 560)) if name == "sky" else _timeline(plot, (720, 500))
        return _titled(figure, programme, name)

    return graphs.rendered(draw, form)


def graphs_pdf(programme: NightProgramme) -> bytes:
    """Stechert's graph at about four hours to the page, the sky chart and the timeline: those that serve."""
    plot = _Plot(programme)
    sheet = programme.night.limits.paper
    _, long_side = pdf_layout.SIZES[sheet]
    size = long_side - 2 * pdf_layout.MARGIN, pdf_layout.text_width(sheet)
    hours = plot.hours(plot.tt_s)
    count = min(round(np.ptp(hours) / _PAGE_H), math.ceil(len(plot.events) / 20))
    spans = [(a - 0.2, b + 0.2) for a, b in itertools.pairwise(np.linspace(hours[0], hours[-1], max(count, 1) + 1))]
    with_stars = [(first_h, last_h) for first_h, last_h in spans if ((hours > first_h) & (hours < last_h)).any()]

    def pages() -> Iterator[Figure]:
        for span in with_stars if "stechert" in programme.graphs else ():
            yield _titled(_stechert(plot, span, size), programme, "stechert")
        yield _titled(_sky(plot, size), programme, "sky")
        if "timeline" in programme.graphs:
            yield _titled(_timeline(plot, size), programme, "timeline")

    return graphs.as_pages(pages(), display.title(programme), pdf_layout.MARGIN)
