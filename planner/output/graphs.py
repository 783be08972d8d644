"""Stechert's graph, the sky chart and the timeline. Line and marker carry the meaning, never colour."""

from __future__ import annotations

import itertools
import math

import numpy as np

from catalogs.bodies import MOON, SUN
from notation import paper
from notation.angles import format_hms
from notation.drawing import OnPaper, picture_file
from notation.errors import listed
from notation.greek import printed
from notation.pictures import Axes, Box, Lines, Picture, round_ticks
from planner.event import bodies_of, in_time_order, instants_of
from planner.output import text as display
from planner.programme import Programme
from spherics.units import DEGREE, SIDEREAL_RATE, TAU, Array, wrap

# Sizes are in points.
_PAGE_H = 4.0  # hours of Stechert's graph
_ARC_S = np.linspace(-1500, 1500, 17)  # the part of each star's path that is drawn, about its pointing
_JOINED_H = 1.6  # the stars of a longer set are not joined by a line, and go by its number instead
_MOST_STOPS = 24  # at which the timeline gives the standard error
_ON_MERIDIAN = 0.1  # the sine of an azimuth
_MOST_LABELS = 160
_SIDES = (("polar side", True), ("equator side", False))
_OF_A_MARK = "azimuth_sigma_arcsec"  # whose sets are chosen by the whole interval, so that is drawn
_MEASURES = {
    "position_sigma_arcsec": 'Position, ± "', _OF_A_MARK: '95% interval, ± "', "clock_sigma_s": "Clock, ± s",
    "latitude_sigma_arcsec": 'Latitude, ± "',
}  # fmt: skip


class _Plot:
    """The first night's stars, with their sidereal times in hours, counted on past 24."""

    def __init__(self, programme: Programme) -> None:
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

    def picture(self, name: str, size: tuple[float, float]) -> Picture:
        picture = Picture(*size)
        paper.load_fonts()
        title = paper.fitted(f"{name}: {display.title(self.programme)}", paper.BOLD, 11, picture.width - 12)
        picture.text(6, picture.height - 14, title, 11, bold=True)
        return picture


def _panels(picture: Picture, xlim: tuple[float, float], *ylims: tuple[float, float]) -> list[Axes]:
    """One above another, the first at the top."""
    step = (picture.height - 64) / len(ylims)
    boxes = [Box(50, 50 + k * step, picture.width - 68, step - 10) for k in reversed(range(len(ylims)))]
    return [Axes(picture, box, xlim, ylim) for box, ylim in zip(boxes, ylims, strict=True)]


def _stechert(plot: _Plot, span_h: tuple[float, float], size: tuple[float, float]) -> Picture:
    """Each star's zenith distance and azimuth against sidereal time, with the chosen sets drawn in."""
    picture = plot.picture("Stechert's graph", size)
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
    upper, lower = _panels(picture, span_h, zenith_range, turn_range)
    step_h = 0.5 if (last_h - first_h) / picture.width < 0.01 else 2
    ticks = np.arange(math.ceil(first_h / step_h), last_h / step_h) * step_h
    upper.frame(ticks, None, "", "Zenith distance (°)")
    lower.frame(
        ticks, lambda h: format_hms(h * 3600, 0)[:5], "Local sidereal time", "Azimuth from the meridian, clockwise (°)"
    )

    joined = [own for own in plot.sets if np.ptp(hours[own]) < _JOINED_H]
    for axes, paths, values in ((upper, zenith_paths, zenith_deg), (lower, turn_paths, turn_deg)):
        for polar in (True, False):
            side = plot.polar[near] == polar
            axes.lines(zip(plot.hours(arc_s[side]), paths[side], strict=True), grey=0.35, dashed=not polar)
        chosen = axes.lines([(hours[own], values[own]) for own in joined], width=2)
        picture.dots(axes.at(hours[shown], values[shown]), plot.polar[shown])

    followers = {i for own in joined for i in own[1:].tolist()}
    for i in shown[:_MOST_LABELS].tolist():
        picture.label(upper.at(hours[i], zenith_deg[i]), plot.labels[i], below=not plot.polar[i])
        if i not in followers:
            picture.label(lower.at(hours[i], turn_deg[i]), str(plot.events[i].set), bold=True)
    picture.key(*_SIDES, ("chosen set", chosen))
    return picture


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


def _sky(plot: _Plot, size: tuple[float, float]) -> Picture:
    picture = plot.picture("Sky chart, as seen looking up", size)
    zenith = plot.zenith / DEGREE
    edge = min(5 * math.ceil(zenith.max() / 5 + 0.4), 90)
    reach = min(picture.width / 2 - 24, picture.height / 2 - 38)

    def at(azimuth: Array | float, degrees: Array | float) -> Array:
        arms = np.broadcast_arrays(-np.sin(azimuth) * degrees, np.cos(azimuth) * degrees)  # east is on the left
        return np.asarray(np.stack(arms, -1) * reach / edge + np.array(size) / 2)

    around = np.linspace(0, TAU, 181)
    rings = round_ticks(1, edge - 1, 6)
    if len(plot.night.horizon):
        skyline = 90 - plot.night.skyline(around) / DEGREE
        picture.marks.append(Lines([np.vstack([at(around, edge), at(around, skyline.clip(0, edge))[::-1]])], fill=0.85))
    spokes = [at(k * TAU / 8, np.array([0, edge])) for k in range(8)]
    picture.marks += [Lines([*spokes, *(at(around, ring) for ring in rings)], 0.4, 0.8), Lines([at(around, edge)])]
    for k, name in enumerate(("N", "NE", "E", "SE", "S", "SW", "W", "NW")):
        x, y = at(k * TAU / 8, edge * (1 + 11 / reach))
        picture.text(x, y - 3, name, align=0.5)
    picture.marks.append(Lines([at(plot.azimuth[own], zenith[own]) for own in plot.sets if len(own) <= 4], 0.6, 0.7))
    magnitude = np.array([plot.night.sky.catalogue.magnitude(event.body) for event in plot.events])
    names = _sky_names(plot)
    on_meridian = bool((np.abs(np.sin(plot.azimuth)) < _ON_MERIDIAN).all()) and not plot.programme.any_moment
    if on_meridian:
        shown = int(2 * (picture.height - 70) / 8.5)  # as many as two columns hold
        picture.callouts(at(plot.azimuth, zenith)[:shown], names[:shown], reach / 3)
    picture.dots(at(plot.azimuth, zenith), plot.polar, 1.9 * np.sqrt((7 - magnitude).clip(0.7, 8)))
    emptiest = DEGREE * max(range(10, 360, 20), key=lambda a: np.abs(wrap(plot.azimuth - a * DEGREE)).min())
    for ring in rings:
        picture.label(at(emptiest, ring) - [0, 7], f"{ring:g}°")
    if not on_meridian:
        for i, name in [(i, name) for i, name in enumerate(names) if name][:_MOST_LABELS]:
            picture.label(at(plot.azimuth[i], zenith[i]), name)
    picture.key(*_SIDES)
    return picture


def _progress(plot: _Plot, key: str) -> dict[float, float]:
    """The result's error if the night ended after each set, by the instant of that end."""
    programme = plot.programme
    end_of = {plot.events[own[0]].set: plot.tt_s[own].max() for own in plot.sets}
    ends_s = sorted(end_of.values())
    every = math.ceil(len(ends_s) / _MOST_STOPS)
    found = {}
    for end_s in [] if programme.same_book else sorted(ends_s[::-every]):  # counted from the last
        done = [event for event in programme.pointings if end_of.get(event.set, math.inf) <= end_s]
        if (foreseen := programme.form.foresee(plot.night, done)) and key in foreseen.predicted:
            found[end_s] = foreseen.interval_arcsec if key == _OF_A_MARK else foreseen.predicted[key]
    return found or {ends_s[-1]: programme.predicted[key]}


def _clock_ticks(plot: _Plot, first_s: float, last_s: float) -> Array:
    """Up to 13 instants at which the clock shows a round time."""
    keeper = plot.night.keeper
    step = next(step for step in (600, 1800, 3600, 7200, 10800) if (last_s - first_s) / step <= 13)
    step_s = step * keeper.second_s
    since_tick_s = keeper.readings(np.array([first_s])).item() * keeper.second_s % step_s
    return np.arange(first_s - since_tick_s + step_s, last_s, step_s)


def _timeline(plot: _Plot, size: tuple[float, float]) -> Picture:
    """When the sky is dark, when to be at the eyepiece, and what stopping early would cost."""
    picture = plot.picture("Timeline", size)
    night = plot.night
    keeper = night.keeper
    span_s = plot.tt_s[0] - 2400, plot.tt_s[-1] + 2400
    key = next(key for key in _MEASURES if key in plot.programme.predicted)
    progress = _progress(plot, key)
    sigmas = list(progress.values())
    top = 1.15 * min(max(sigmas), 5 * sigmas[-1])
    sky, work, gain = _panels(picture, span_s, (-30, 90), (-25, 385), (0, top))
    ticks = _clock_ticks(plot, *span_s)
    times = {tick: time[:5] for tick, (_, time) in zip(ticks.tolist(), keeper.written(ticks, 0), strict=True)}
    grid_s = np.linspace(*span_s, 150)
    sun, moon = (90 - night.place(body, grid_s).zenith / DEGREE for body in (SUN, MOON))
    runs = itertools.groupby(range(len(grid_s)), lambda i: sun[i] > night.limits.twilight)
    bright_s = [grid_s[list(run)] for is_bright, run in runs if is_bright]
    for axes in (sky, work, gain):
        boxes = [([run_s[0], run_s[-1], run_s[-1], run_s[0]], np.repeat(axes.ylim, 2)) for run_s in bright_s]
        shade = axes.lines(boxes, fill=0.92)
    sky.frame(ticks, None, "", "Altitude (°)", np.arange(-30, 91, 30))
    work.frame(ticks, None, "", "Azimuth of each set (°)", np.arange(0, 361, 90))
    gain.frame(ticks, lambda tick: times[tick], f"Clock ({keeper.clock.name})", f"{_MEASURES[key]}, if you stop here")
    sky.lines([(span_s, [0, 0])], width=0.5)
    sun_line = sky.lines([(grid_s, sun)], width=1.6)
    moon_line = sky.lines([(grid_s, moon)], width=1.2, dashed=True)
    azimuth = (plot.azimuth / DEGREE).round(2) % 360
    joined = [own for own in plot.sets if np.ptp(plot.tt_s[own]) < _JOINED_H * 3600]
    work.lines([(plot.tt_s[own], azimuth[own]) for own in joined], grey=0.5)
    picture.dots(work.at(plot.tt_s, azimuth), plot.polar, 2.2)
    for own in plot.sets[:_MOST_LABELS]:
        picture.label(work.at(plot.tt_s[own[0]], azimuth[own[0]]), str(plot.events[own[0]].set), bold=True)
    gain.lines([(list(progress), sigmas)], width=1.6)
    for end_s, sigma in reversed(progress.items()):
        if sigma < top:
            picture.dots(gain.at([end_s], [sigma]), True, 1.8)
            picture.label(gain.at(end_s, sigma), f"{sigma:.2g}")
    picture.key(("Sun", sun_line), ("Moon", moon_line), ("sky not dark", shade), *_SIDES)
    return picture


def graph(programme: Programme, name: str, form: str) -> bytes:
    """One picture, as `png` or `svg`. Stechert's graph grows wider with the night."""
    plot = _Plot(programme)
    first, last = plot.hours(plot.tt_s[[0, -1]])
    with paper.DRAWING:
        if name == "stechert":
            width = min(max(173 * (last - first), 720), 2160)
            picture = _stechert(plot, (first - 0.2, last + 0.2), (width, 470))
        elif name == "sky":
            picture = _sky(plot, (540, 560))
        else:
            picture = _timeline(plot, (720, 500))
    return picture_file(picture, form)


def graphs_pdf(programme: Programme) -> bytes:
    """Stechert's graph at about four hours to the page, the sky chart and the timeline: those that serve."""
    plot = _Plot(programme)
    sheet = programme.night.limits.paper
    _, long_side = paper.SIZES[sheet]
    size = long_side - 2 * paper.MARGIN, paper.text_width(sheet) - 8
    hours = plot.hours(plot.tt_s)
    count = min(round(np.ptp(hours) / _PAGE_H), math.ceil(len(plot.events) / 20))
    spans = [(a - 0.2, b + 0.2) for a, b in itertools.pairwise(np.linspace(hours[0], hours[-1], max(count, 1) + 1))]
    with_stars = [(first_h, last_h) for first_h, last_h in spans if ((hours > first_h) & (hours < last_h)).any()]
    with paper.DRAWING:
        pictures = [_stechert(plot, span, size) for span in with_stars if "stechert" in programme.graphs]
        pictures.append(_sky(plot, size))
        pictures += [_timeline(plot, size)] if "timeline" in programme.graphs else []
    return paper.document([OnPaper(picture) for picture in pictures], display.title(programme), sheet, landscape=True)
