"""The ordinary slips that run through a whole book: those of time and place here, and the instrument's beside it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from notation.angles import parse_angle
from notation.clock_kinds import Clock, ClockKind
from notation.dates import date_of, offset_text
from notation.errors import StarpairError
from reduction.adjustment.problem import Problem
from reduction.budget.a_priori import CHECK_HOLDS_S
from reduction.screening import instrument_slips, unstated_clock
from reduction.screening.priors import COMMONEST_SLIP, RARE_SLIP, SLIP_OF_ANY_SIZE, UNCOMMON_SLIP, UNSTATED_ZONE
from reduction.screening.slip import Change, Slip
from spherics.units import DAY_S, EARTH_RATE, SIDEREAL_DAY_S, Real, wrap

_USUAL_HOURS = (-1, 1, -0.5, 0.5, 12, -12)
_FAR_HOURS = (*range(-11, -1), *range(2, 12), -14, -13, 13, 14, -9.5, -5.75, -5.5, -4.5, -3.5, 3.5)
_ON_24_HOURS = "Write the times on the 24-hour clock."


def slips(unprepared: Problem, prepared: Problem | None) -> list[Slip]:
    """Those that this book could hold. `prepared` is the book as written, if its method's own checks let it pass."""
    kinds = (
        _positions,
        _zones,
        _dates,
        instrument_slips.limbs,
        instrument_slips.horizontal_circle,
        instrument_slips.vertical_circle,
        instrument_slips.packed_readings,
        instrument_slips.reticle,
        _clock,
    )
    found = [slip for kind in kinds for slip in kind(unprepared)]
    return [*found, *instrument_slips.air(unprepared, prepared), *_sides(unprepared, prepared)]


def _more_readings(problem: Problem) -> str:
    """What the book lacks that would show a wrong time or place."""
    if np.isnan(problem.obs.zenith_read[problem.obs.celestial]).all() and not problem.method.vertical:
        return "Read the vertical circle too, or add a star or the Sun in another part of the sky."
    return "Add a star or the Sun in another part of the sky."


def _zones(problem: Problem) -> Iterator[Slip]:
    clock = problem.written[0].clock
    obs = problem.obs
    if "spread" in problem.required:  # a clock that is solved for can still take noon for midnight
        what = "the times lack their 'pm', or are twelve hours late"
        yield Slip("zone", Change(later_s=DAY_S / 2), what, _ON_24_HOURS, COMMONEST_SLIP)
    if not (obs.celestial & obs.clocked & ~obs.on_meridian).any() or "clock" in problem.required:
        return
    if clock.kind in ("local-mean", "local-apparent"):
        other: ClockKind = "local-mean" if clock.kind == "local-apparent" else "local-apparent"
        keeper = problem.books[0].keeper
        as_written_s = keeper.readings(obs.tt_s[:1]).item()
        other_s = replace(keeper, clock=Clock(other, other)).readings(obs.tt_s[:1]).item()
        change = Change(later_s=as_written_s - other_s)
        yield Slip("zone", change, f"the clock kept {other} time", f"Write '# clock: {other}'.")
    settle = _more_readings(problem)
    if "longitude" in problem.required:
        settle = "Give the station's position to a minute of arc."
    zones_h = unstated_clock.plausible_zones_h(problem) if problem.assumes_a_clock else []
    yield from _unstated_clocks(problem, zones_h) if zones_h else ()
    for hours in (hours for hours in _USUAL_HOURS if -hours not in zones_h):
        yield Slip("zone", Change(later_s=3600 * hours), *_zone_words(problem, hours), always_tried=True, settle=settle)
    for hours in (hours for hours in _FAR_HOURS if -hours not in zones_h):
        yield Slip("zone", Change(later_s=3600 * hours), *_zone_words(problem, hours), RARE_SLIP)


def _unstated_clocks(problem: Problem, zones_h: list[float]) -> Iterator[Slip]:
    def slip(name: str, later_s: Real) -> Slip:
        change = Change(later_s=later_s * problem.obs.clock_assumed)
        words = f"the clock kept {name} time", f"Write '# clock: {name}'."
        return Slip("zone", change, *words, UNSTATED_ZONE, always_tried=True, settle="Name the clock.", clock=name)

    for zone_h in zones_h:
        yield slip(offset_text(3600 * zone_h), -3600 * zone_h)

    keeper = problem.books[0].keeper
    tt_s = problem.obs.tt_s
    ahead_s = replace(keeper, clock=Clock("sidereal", "sidereal")).readings(tt_s) - keeper.readings(tt_s)
    ahead_s = wrap(ahead_s[0], DAY_S) + wrap(ahead_s - ahead_s[0], DAY_S)
    sidereal = slip("sidereal", -ahead_s * SIDEREAL_DAY_S / DAY_S)
    is_usual = unstated_clock.is_before_zones(problem)
    yield sidereal if is_usual else replace(sidereal, cost=RARE_SLIP, always_tried=False, clock="")


def _zone_words(problem: Problem, behind_hours: float) -> tuple[str, str]:
    if behind_hours == 12:
        return "the times lack their 'pm', and are twelve hours early", _ON_24_HOURS
    if behind_hours == -12:
        return "the times are twelve hours late", _ON_24_HOURS
    clock = problem.written[0].clock
    way = "behind" if behind_hours > 0 else "ahead of"
    aside = {1: " (an hour, as with summer time)", 0.5: " (half an hour)"}.get(abs(behind_hours), "")
    what = f"the time zone is wrong, the clock being {abs(behind_hours):g} h {way} {clock.name}{aside}"
    offset_s = clock.offset_at(float(problem.obs.tt_s[0])) - 3600 * behind_hours
    is_a_zone = clock.follows_utc and abs(offset_s) <= 14 * 3600
    return what, f"Write '# clock: {offset_text(offset_s)}'." if is_a_zone else "Mend the times or the clock."


def _clock(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if not problem.method.exact_times or not (obs.celestial & ~obs.on_meridian).any() or "clock" in problem.required:
        return
    checked = all(
        "sigma-clock" in book.written.header
        or ("clock-check" in book.written.header and book.check_age_s(book.readings.tt_s).max() <= CHECK_HOLDS_S)
        for book in problem.books
    )
    if checked:
        mend = "Check the clock's correction, its sign and the position."
    else:
        mend = "Check the clock against a time signal, and give '# clock-check:' or '# sigma-clock:'."
        yield Slip("clock", Change(later_s=-1), "the clock was one second fast", mend, always_tried=True)
        yield Slip("clock", Change(later_s=1), "the clock was one second slow", mend, always_tried=True)
    if "longitude" not in problem.required:
        yield Slip("clock", Change(frees="clock"), "the clock is wrong", mend, SLIP_OF_ANY_SIZE)


def _dates(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if not obs.celestial.any():
        return
    settle = "Check the date against a calendar."
    usual = Slip("date", Change(), "", "Mend the date.", always_tried=True, settle=settle)
    yield replace(usual, change=Change(later_s=DAY_S), what="the date is a day too early")
    yield replace(usual, change=Change(later_s=-DAY_S), what="the date is a day too late")
    dates = {row.date for book in problem.written for row in book.rows[:1000] if row.date}
    date = min(dates, default=date_of(obs.tt_s[0]))
    if date.day <= 12 and date.day != date.month and np.ptp(obs.tt_s) < 2 * DAY_S:
        other = date.replace(month=date.day, day=date.month)
        what = f"day and month are exchanged, and the date is {other}"
        yield replace(usual, change=Change(later_s=(other - date).days * DAY_S), what=what, cost=UNCOMMON_SLIP)


def _sides(problem: Problem, prepared: Problem | None) -> Iterator[Slip]:
    method = problem.method
    obs = problem.obs
    if prepared and method.sides and not (obs.clocked & (obs.side != 0))[obs.celestial].any():
        names = [method.sides[1 if side > 0 else 0] for side in np.unique(prepared.obs.side[obs.celestial])]
        if len(names) > 1:
            what = "the sides are exchanged"
            settle = "Write both the side and a rough time."
        else:
            other = next(name for name in method.sides if name not in names)
            what = f"the side was {other}, not {names[0]}"
            settle = "Observe both sides, or write a rough time."
        change = Change(fields={"side": -prepared.obs.side, "timed": np.zeros_like(obs.timed)})
        yield Slip("side", change, what, "Mend the 'side' column or the times.", always_tried=True, settle=settle)
    elif method.meridian and obs.side.any():
        yield Slip("side", Change(fields={"side": -obs.side}), "the sides are exchanged", "Mend the 'side' column.")
    elif prepared and "moment" in method.unknowns:
        hour_angle = problem.tracks().geocentric(obs.tt_s, problem.station.lon).hour_angle
        change = Change(later_s=np.where(obs.celestial, -2 * hour_angle / EARTH_RATE, 0.0) / obs.second_s)
        what = "the target stood on the other side of the meridian"
        settle = "Take another altitude some minutes later."
        yield Slip("side", change, what, "Mend the times.", RARE_SLIP, always_tried=True, settle=settle)


def _positions(problem: Problem) -> Iterator[Slip]:
    if not problem.obs.celestial.any():
        return
    lat, lon = problem.position.as_taken
    yield from _grid_position(problem) if problem.position.from_grid else _geographic_position(problem, lat, lon)
    if "latitude" not in problem.required:
        mend = "Check the position against a map or GNSS."
        yield Slip("latitude", Change(frees="latitude"), "the latitude is wrong", mend, SLIP_OF_ANY_SIZE)


def _moved_to(problem: Problem, lat_deg: float, lon_deg: float) -> Change:
    """The station keeps its deflection."""
    position = problem.position
    north = position.lat_deg - position.as_taken.north
    east = position.lon_deg - position.as_taken.east
    return Change(place_deg=(lat_deg + north, lon_deg + east))


def _geographic_position(problem: Problem, lat: float, lon: float) -> Iterator[Slip]:
    mend = "Write it with its letter: N or S, E or W."
    settle = f"Check it against a map. {_more_readings(problem)}"
    for name, way, place in (("longitude", "east", (lat, -lon)), ("latitude", "north", (-lat, lon))):
        what = f"the {name} has the wrong sign ({way} is positive)"
        is_held = name not in problem.required
        yield Slip(name, _moved_to(problem, *place), what, mend, always_tried=is_held, settle=settle)
    if abs(lon) <= 90:
        what = "latitude and longitude are swapped"
        yield Slip("latitude", _moved_to(problem, lon, lat), what, "Exchange them.", UNCOMMON_SLIP)
    with contextlib.suppress(StarpairError):
        unpacked = _moved_to(problem, *(parse_angle(f"{degrees:.10f}", "ddd.mmss") for degrees in (lat, lon)))
        mend = "Write it in groups, like 52 22 52 N."
        yield Slip("latitude", unpacked, "the position is packed as ddd.mmss", mend, UNCOMMON_SLIP)


def _grid_position(problem: Problem) -> Iterator[Slip]:
    grid = problem.position.grid
    header = next(book.header for book in problem.written if "easting" in book.header)
    with contextlib.suppress(StarpairError):  # on most grids, the swapped point lies far outside
        assert grid
        change = _moved_to(problem, *grid.geodetic(header["northing"], header["easting"]))
        settle = "Check the station against a map: the grid bearing would move further still."
        yield Slip(
            "grid", change, "easting and northing are swapped", "Exchange them.", always_tried=True, settle=settle
        )
