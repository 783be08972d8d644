"""Stechert's graph, the sky chart and the timeline. Line and marker carry the meaning, never colour."""

from __future__ import annotations

import itertools
import math

import numpy as np

from catalogs.bodies import MOON, SUN
from notation import paper
from notation.angles import format_hms
from notation.drawing import OnPaper, picture_file
from notation.greek import printed
from notation.pictures import Axes, Box, Lines, Picture, round_ticks
from planner.output import text as display
from planner.programme import Event, Programme
from spherics.units import DEGREE, SIDEREAL_RATE, TAU, Array, wrap

_PAGE_H = 4.0
_ARC_S = np.linspace(-1500, 1500, 17)
_ON_MERIDIAN = 0.1  # the sine of an azimuth
_MOST_LABELS = 160
_SIDES = (("polar side", True), ("equator side", False))
_MEASURES = {
    "position_sigma_arcsec": 'Position, ± "', "azimuth_sigma_arcsec": 'Azimuth, ± "', "clock_sigma_s": "Clock, ± s",
    "latitude_sigma_arcsec": 'Latitude, ± "',
}  # fmt: skip


class _Plot:
    """The first night's stars, with their sidereal times in hours, counted on past 24."""

    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        self.night = programme.night
        stars = [e for e in programme.events if not isinstance(e.target, str) and e.extra.get("night", 1) == 1]
        self.events: list[Event] = sorted(stars, key=lambda event: event.tt_s)
        self.tt_s = np.array([event.tt_s for event in self.events])
        self.tracks = self.night.sky.tracks([event.target for event in self.events], self.tt_s)
        self.azimuth, self.zenith, _ = self.tracks.place(self.tt_s, self.night.station)
        self.pole = 0.0 if self.night.station.lat >= 0 else np.pi
        self.polar = np.cos(self.azimuth - self.pole) > 0
        self.labels = [printed(self.night.sky.catalogue.label(int(event.target))) for event in self.events]
        self.sets = [
            np.flatnonzero([e.set == label for e in self.events]) for label in dict.fromkeys(e.set for e in self.events)
        ]
        self._first_h = float((self.night.sky.sidereal(self.tt_s[0]) + self.night.station.lon) % TAU / TAU * 24)

    def hours(self, tt_s: Array) -> Array:
        return self._first_h + (tt_s - self.tt_s[0]) * SIDEREAL_RATE / 3600

    def picture(self, name: str, size: tuple[float, float]) -> Picture:
        picture = Picture(*size)
        paper.load_fonts()
        title = paper.fitted(f"{name}: {display.title(self.programme)}", paper.BOLD, 11, size[0] - 12)
        picture.text(6, size[1] - 14, title, 11, bold=True)
        return picture


def _panels(picture: Picture, xlim: tuple[float, float], *ylims: tuple[float, float]) -> list[Axes]:
    """One above another, the first at the top."""
    step = (picture.height - 64) / len(ylims)
    boxes = [Box(50, 50 + k * step, picture.width - 68, step - 10) for k in reversed(range(len(ylims)))]
    return [Axes(picture, box, xlim, ylim) for box, ylim in zip(boxes, ylims, strict=True)]


def _stechert(plot: _Plot, span_h: tuple[float, float], size: tuple[float, float]) -> Picture:
    picture = plot.picture("Stechert's graph", size)
    hours = plot.hours(plot.tt_s)
    turn = wrap(plot.azimuth - np.where(plot.polar, plot.pole, plot.pole + np.pi))
    near, shown = (np.flatnonzero((hours > span_h[0] - more) & (hours < span_h[1] + more)) for more in (0.5, 0))
    arc_s = plot.tt_s[near, None] + _ARC_S
    arcs = plot.tracks.take(np.repeat(near, len(_ARC_S))).place(arc_s.ravel(), plot.night.station)
    azimuth, zenith = (values.reshape(arc_s.shape) for values in arcs[:2])
    curves = zenith / DEGREE, (turn[near, None] + wrap(azimuth - plot.azimuth[near, None])) / DEGREE
    values = plot.zenith / DEGREE, turn / DEGREE
    margins = zip(values, (3, 14), strict=True)
    panels = _panels(
        picture, span_h, *((value[near].min() - more, value[near].max() + more) for value, more in margins)
    )
    step_h = 0.5 if (span_h[1] - span_h[0]) / size[0] < 0.01 else 2
    ticks = np.arange(math.ceil(span_h[0] / step_h), span_h[1] / step_h) * step_h
    panels[0].frame(ticks, None, "", "Zenith distance (°)")
    panels[1].frame(
        ticks, lambda h: format_hms(h * 3600, 0)[:5], "Local sidereal time", "Azimuth from the meridian, clockwise (°)"
    )
    brief = [own for own in plot.sets if np.ptp(hours[own]) < 1.6]  # the halves of a long set go by its number instead
    for axes, curve, value in zip(panels, curves, values, strict=True):
        for polar in (True, False):
            own = plot.polar[near] == polar
            axes.lines(zip(plot.hours(arc_s[own]), curve[own], strict=True), grey=0.35, dashed=not polar)
        chosen = axes.lines([(hours[own], value[own]) for own in brief], width=2)
        picture.dots(axes.at(hours[shown], value[shown]), plot.polar[shown])
    followers = {i for own in brief for i in own[1:].tolist()}
    for i in shown[:_MOST_LABELS].tolist():
        picture.label(panels[0].at(hours[i], values[0][i]), plot.labels[i], below=not plot.polar[i])
        if i not in followers:
            picture.label(panels[1].at(hours[i], values[1][i]), str(plot.events[i].set), bold=True)
    picture.key(*_SIDES, ("chosen set", chosen))
    return picture


def _sky(plot: _Plot, size: tuple[float, float]) -> Picture:
    picture = plot.picture("Sky chart, as seen looking up", size)
    zenith = plot.zenith / DEGREE
    edge = min(5 * math.ceil(zenith.max() / 5 + 0.4), 90)
    reach = min(size[0] / 2 - 24, size[1] / 2 - 38)

    def at(azimuth: Array | float, degrees: Array | float) -> Array:
        arms = np.broadcast_arrays(-np.sin(azimuth) * degrees, np.cos(azimuth) * degrees)  # east is on the left
        return np.asarray(np.stack(arms, -1) * reach / edge + np.array(size) / 2)

    around = np.linspace(0, TAU, 181)
    rings = round_ticks(1, edge - 1, 6)
    if len(plot.night.horizon):
        skyline = 90 - np.interp(around, plot.night.horizon[:, 0], plot.night.horizon[:, 1], period=TAU) / DEGREE
        picture.marks.append(Lines([np.vstack([at(around, edge), at(around, skyline.clip(0, edge))[::-1]])], fill=0.85))
    spokes = [at(k * TAU / 8, np.array([0, edge])) for k in range(8)]
    picture.marks += [Lines([*spokes, *(at(around, ring) for ring in rings)], 0.4, 0.8), Lines([at(around, edge)])]
    for k, name in enumerate(("N", "NE", "E", "SE", "S", "SW", "W", "NW")):
        x, y = at(k * TAU / 8, edge * (1 + 11 / reach))
        picture.text(x, y - 3, name, align=0.5)
    picture.marks.append(Lines([at(plot.azimuth[own], zenith[own]) for own in plot.sets if len(own) <= 4], 0.6, 0.7))
    magnitude = np.array([plot.night.sky.catalogue.magnitude(int(event.target)) for event in plot.events])
    names = [f"{event.set}: {label}" for event, label in zip(plot.events, plot.labels, strict=True)]
    on_meridian = bool((np.abs(np.sin(plot.azimuth)) < _ON_MERIDIAN).all())
    if on_meridian:
        shown = int(2 * (size[1] - 70) / 8.5)  # as many as two columns hold
        picture.callouts(at(plot.azimuth, zenith)[:shown], names[:shown], reach / 3)
    picture.dots(at(plot.azimuth, zenith), plot.polar, 1.9 * np.sqrt((7 - magnitude).clip(0.7, 8)))
    emptiest = DEGREE * max(range(10, 360, 20), key=lambda a: np.abs(wrap(plot.azimuth - a * DEGREE)).min())
    for ring in rings:
        picture.label(at(emptiest, ring) - [0, 7], f"{ring:g}°")
    for i in range(0 if on_meridian else min(len(zenith), _MOST_LABELS)):
        picture.label(at(plot.azimuth[i], zenith[i]), names[i])
    picture.key(*_SIDES)
    return picture


def _progress(plot: _Plot) -> tuple[str, Array]:
    """The result's standard error if the night ended after each set, as rows of instant and error."""
    programme = plot.programme
    found = []
    key = next(key for key in _MEASURES if key in programme.predicted)
    ends = sorted(plot.tt_s[own].max() for own in plot.sets)
    for end_s in ends[:: -math.ceil(len(ends) / 24)][::-1] if programme.predict else ():
        done = {plot.events[own[0]].set for own in plot.sets if plot.tt_s[own].max() <= end_s}
        if programme.predict and key in (
            predicted := programme.predict([e for e in programme.events if e.set in done])
        ):
            found.append((end_s, predicted[key]))
    return _MEASURES[key], np.array(found or [(ends[-1], programme.predicted[key])])


def _timeline(plot: _Plot, size: tuple[float, float]) -> Picture:
    """When the sky is dark, when to be at the eyepiece, and what stopping early would cost."""
    picture = plot.picture("Timeline", size)
    night = plot.night
    keeper = plot.night.keeper
    span_s = plot.tt_s[0] - 2400, plot.tt_s[-1] + 2400
    measure, progress = _progress(plot)
    top = 1.15 * min(progress[:, 1].max(), 5 * progress[-1, 1])
    sky, work, gain = _panels(picture, span_s, (-30, 90), (-25, 385), (0, top))
    step_s = next(step for step in (600, 1800, 3600, 7200, 10800) if np.ptp(span_s) / step <= 13) * keeper.second_s
    ticks = np.arange(
        span_s[0] - keeper.readings(np.array(span_s[:1]))[0] * keeper.second_s % step_s + step_s, span_s[1], step_s
    )
    times = dict(zip(ticks.tolist(), keeper.written(ticks, 0), strict=True))
    grid_s = np.linspace(*span_s, 150)
    sun, moon = (90 - night.place(body, grid_s).zenith / DEGREE for body in (SUN, MOON))
    bright = [
        list(run) for light, run in itertools.groupby(range(150), lambda i: sun[i] > night.limits.twilight) if light
    ]
    for axes in (sky, work, gain):
        shade = axes.lines([(grid_s[[r[0], r[-1], r[-1], r[0]]], np.repeat(axes.ylim, 2)) for r in bright], fill=0.92)
    sky.frame(ticks, None, "", "Altitude (°)", np.arange(-30, 91, 30))
    work.frame(ticks, None, "", "Azimuth of each set (°)", np.arange(0, 361, 90))
    gain.frame(ticks, lambda t: times[t][1][:5], f"Clock ({keeper.clock.name})", f"{measure}, if you stop here")
    sky.lines([(span_s, [0, 0])], width=0.5)
    styles = sky.lines([(grid_s, sun)], width=1.6), sky.lines([(grid_s, moon)], width=1.2, dashed=True)
    azimuth = (plot.azimuth / DEGREE).round(2) % 360
    work.lines([(plot.tt_s[own], azimuth[own]) for own in plot.sets if np.ptp(plot.tt_s[own]) < 5800], grey=0.5)
    picture.dots(work.at(plot.tt_s, azimuth), plot.polar, 2.2)
    for own in plot.sets[:_MOST_LABELS]:
        picture.label(work.at(plot.tt_s[own[0]], azimuth[own[0]]), str(plot.events[own[0]].set), bold=True)
    gain.lines([tuple(progress.T)], width=1.6)
    for end_s, sigma in progress[progress[:, 1] < top][::-1].tolist():
        picture.dots(gain.at([end_s], [sigma]), True, 1.8)
        picture.label(gain.at(end_s, sigma), f"{sigma:.2g}")
    picture.key(("Sun", styles[0]), ("Moon", styles[1]), ("sky not dark", shade), *_SIDES)
    return picture


def graph(programme: Programme, name: str, form: str) -> bytes:
    """One picture, as `png` or `svg`. Stechert's graph grows wider with the night."""
    plot = _Plot(programme)
    first, last = plot.hours(plot.tt_s[[0, -1]])
    with paper.DRAWING:
        if name == "stechert":
            picture = _stechert(plot, (first - 0.2, last + 0.2), (min(max(173 * (last - first), 720), 2160), 470))
        else:
            picture = _sky(plot, (540, 560)) if name == "sky" else _timeline(plot, (720, 500))
    return picture_file(picture, form)


def graphs_pdf(programme: Programme) -> bytes:
    """Stechert's graph at about four hours to the page, the sky chart and the timeline."""
    plot = _Plot(programme)
    sheet = programme.night.limits.paper
    size = paper.SIZES[sheet][1] - 2 * paper.MARGIN, paper.text_width(sheet) - 8
    hours = plot.hours(plot.tt_s)
    count = min(round(np.ptp(hours) / _PAGE_H), math.ceil(len(plot.events) / 20))
    spans = [(a - 0.2, b + 0.2) for a, b in itertools.pairwise(np.linspace(hours[0], hours[-1], max(count, 1) + 1))]
    with paper.DRAWING:
        pictures = [_stechert(plot, span, size) for span in spans if ((hours > span[0]) & (hours < span[1])).any()]
        pictures += [_sky(plot, size), _timeline(plot, size)]
    return paper.document([OnPaper(picture) for picture in pictures], display.title(programme), sheet, landscape=True)
