"""The ordinary slips that run through a whole book: how each is undone, named, mended and checked for."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from catalogs.bodies import SUN
from notation.angles import format_hemisphere, parse_angle
from notation.clocks import Clock
from notation.dates import date_of, offset_text
from notation.errors import StarpairError
from reduction.adjustment.problem import Problem
from reduction.adjustment.solution import Solution
from spherics.refraction import standard_pressure_hpa
from spherics.units import DAY_S, DEGREE, EARTH_RATE, Array

Undo = Callable[[Problem], None]
_MORE_READINGS = "Read the vertical circle too, or add a star or the Sun in another part of the sky."
_FAR_ZONES = (*range(-14, -1), *range(2, 15), -9.5, -5.75, -5.5, -4.5, -3.5, 3.5)


@dataclass(frozen=True)
class Slip:
    assumption: str
    undo: Undo
    what: str  # reads on from "Probably" and from "If"
    mend: str  # the change to the book
    settle: str = ""  # the observation that would settle it; without one, it is tried only on a book in trouble
    cost: float = 10.0  # somewhat less than a row left out, for it foretells the size of the misfit
    free: str = ""  # an unknown that it solves for, in place of a fixed change

    def named(self, solution: Solution) -> str:
        """`what`, with the value that would fit."""
        if self.free == "latitude":
            lat_deg = solution.problem.position.lat_deg + solution.values["latitude"][0] / DEGREE
            return f"{self.what} ({format_hemisphere(lat_deg, 'NS', 0)} would fit)"
        if self.free == "clock":
            seconds = float(np.median(solution.values["clock"][solution.fit.determined[solution.column("clock")]]))
            lon = format_hemisphere(solution.problem.position.lon_deg + seconds / 240, "EW", 0)
            return f"{self.what} (a correction of {seconds:+.1f} s would fit), or the longitude is ({lon} would)"
        return self.what


def _later(seconds: float, problem: Problem) -> None:
    problem.obs.tt_s += seconds * problem.obs.second_s


def _moved(lat_deg: float, lon_deg: float, problem: Problem) -> None:
    obs = problem.obs  # a local clock keeps the station's time, wherever that is, and so does its meridian
    obs.tt_s -= (
        (obs.local_clock | (obs.on_meridian & ~obs.timed)) * (lon_deg - problem.position.lon_deg) * 240 * obs.second_s
    )
    problem.position = replace(problem.position, lat_deg=lat_deg, lon_deg=lon_deg)


def _with(problem: Problem, **fields: Array) -> None:
    problem.obs = replace(problem.obs, **{name: value.copy() for name, value in fields.items()})  # type: ignore[arg-type]


def _zones(problem: Problem) -> Iterator[Slip]:
    clock, obs = problem.written[0].clock, problem.obs
    if "spread" in problem.required:  # a clock that is solved for can still take noon for midnight
        what = "the times lack their 'pm', or are twelve hours late"
        yield Slip("zone", partial(_later, DAY_S / 2), what, "Write the times on the 24-hour clock.", cost=9)
    if not (obs.celestial & obs.clocked & ~obs.on_meridian).any() or "clock" in problem.required:
        return
    if clock.kind in ("local-mean", "local-apparent"):
        other = "local-mean" if clock.kind == "local-apparent" else "local-apparent"
        keeper = problem.books[0].keeper
        theirs, ours = (k.readings(obs.tt_s[:1])[0] for k in (replace(keeper, clock=Clock(other, other)), keeper))
        yield Slip("zone", partial(_later, ours - theirs), f"the clock kept {other} time", f"Write '# clock: {other}'.")
    settle = "Give the station's position to a minute of arc." if "longitude" in problem.required else _MORE_READINGS
    for hours in (-1, 1, -0.5, 0.5, 12, -12, *(h for h in _FAR_ZONES if abs(h) != 12)):
        way = "behind" if hours > 0 else "ahead of"
        words = {1: " (an hour, as with summer time)", 0.5: " (half an hour)"}.get(abs(hours), "")
        what = f"the time zone is wrong, the clock being {abs(hours):g} h {way} {clock.name}"
        offset_s = clock.offset_at(float(obs.tt_s[0])) - 3600 * hours
        civil = clock.kind in ("utc", "offset", "zone") and abs(offset_s) <= 14 * 3600
        mend = f"Write '# clock: {offset_text(offset_s)}'." if civil else "Mend the times or the clock."
        if abs(hours) == 12:
            what = (
                "the times lack their 'pm', and are twelve hours early"
                if hours > 0
                else "the times are twelve hours late"
            )
            mend = "Write the times on the 24-hour clock."
        usual = abs(hours) in (0.5, 1, 12)
        yield Slip("zone", partial(_later, 3600 * hours), what + words, mend, settle * usual, 10 if usual else 13)


def _clock(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if not problem.method.exact_times or not (obs.celestial & ~obs.on_meridian).any() or "clock" in problem.required:
        return
    mend = "Check the clock against a time signal, and give '# clock-check:' or '# sigma-clock:'."
    if not all("clock-check" in book.header or "sigma-clock" in book.header for book in problem.written):
        yield Slip("clock", partial(_later, -1), "the clock was one second fast", mend, mend)
        yield Slip("clock", partial(_later, 1), "the clock was one second slow", mend, mend)
    if "longitude" not in problem.required:
        yield Slip("clock", lambda p: p.required.append("clock"), "the clock is wrong", mend, cost=15, free="clock")


def _dates(problem: Problem) -> Iterator[Slip]:
    obs, mend = problem.obs, "Mend the date."
    if not obs.celestial.any():
        return
    settle = "Check the date against a calendar; observe in another part of the sky too."
    if "clock" in problem.required or "longitude" in problem.required:
        settle = "Check the date against a calendar."
    yield Slip("date", partial(_later, DAY_S), "the date is a day too early", mend, settle)
    yield Slip("date", partial(_later, -DAY_S), "the date is a day too late", mend, settle)
    dates = {row.date for book in problem.written for row in book.rows[:1000] if row.date}
    date = min(dates, default=date_of(obs.tt_s[0]))
    with contextlib.suppress(ValueError):
        other = date.replace(month=date.day, day=date.month)
        if other != date and np.ptp(obs.tt_s) < 2 * DAY_S:
            what = f"day and month are exchanged, and the date is {other}"
            yield Slip("date", partial(_later, (other - date).days * DAY_S), what, mend, settle, 12)


def _limbs(problem: Problem) -> Iterator[Slip]:
    obs, method = problem.obs, problem.method
    disc = obs.celestial & (obs.target < 0)
    if not disc.any():
        return
    mend = "Write each limb in the 'limb' column as it lies on the sky, not as an inverting telescope shows it."
    axes = [("limb_right", "left", "right", method.horizontal), ("limb_up", "lower", "upper", method.vertical)]
    for field, minus, plus, adjusted in [("limb_toward", "far", "near", True)] if method.distance else axes:
        limb, settle = getattr(obs, field), "Take both limbs, and write each." * bool(adjusted)
        used = {minus if value < 0 else plus for value in limb[limb != 0].tolist()}
        if used:
            what = f"the {minus} and {plus} limbs are exchanged"
            if len(used) == 1:
                only, other = (minus, plus) if minus in used else (plus, minus)
                what = f"the limb was the {other} one, not the {only}"
                cure = "take the other limb too" if (obs.target[disc] == SUN).all() else "check that it was the lit one"
                settle = f"Only the {only} limb was used: {cure}." * bool(adjusted)
            yield Slip("limb", partial(_with, **{field: -limb}), what, mend, settle)
            yield Slip("limb", partial(_with, **{field: 0 * limb}), "the centre was taken, and no limb", mend, cost=12)
        if (open_ := disc & (limb == 0) & ~obs.centred).any() and not used:
            for sign, name, other in ((-1, minus, plus), (1, plus, minus)):
                what = f"the {name} limb was used, though none is written"
                yield Slip("limb", partial(_with, **{field: sign * open_}), what, mend, settle)
                what = f"the {name} limb was used in face I and the {other} in face II"
                if len(set(obs.face[open_].tolist())) > 1:
                    yield Slip("limb", partial(_with, **{field: sign * open_ * obs.face}), what, mend, cost=12)
    if obs.limb_right.any() and obs.limb_up.any():
        undo = partial(_with, limb_right=-obs.limb_right, limb_up=-obs.limb_up)
        yield Slip("limb", undo, "every limb is the opposite one", mend, "Take opposite limbs, and write each.")


def _other_side(prepared: Problem, problem: Problem) -> None:
    obs = problem.obs
    if problem.method.sides:
        obs.side, obs.timed = -prepared.obs.side, np.zeros_like(obs.timed)
    else:
        hour_angle = problem.tracks().geocentric(obs.tt_s, problem.station.lon)[0]
        obs.tt_s -= 2 * hour_angle / EARTH_RATE * obs.celestial


def _sides(problem: Problem, prepared: Problem | None) -> Iterator[Slip]:
    method, obs = problem.method, problem.obs
    if prepared and method.sides and not (obs.clocked & (obs.side != 0))[obs.celestial].any():
        names = [method.sides[int(side > 0)] for side in np.unique(prepared.obs.side[obs.celestial])]
        other = next(name for name in method.sides if name != names[0])
        what = "the sides are exchanged" if names[1:] else f"the side was {other}, not {names[0]}"
        settle = "Observe both sides, or write both the side and a rough time."
        yield Slip("side", partial(_other_side, prepared), what, "Mend the 'side' column or the times.", settle)
    elif method.meridian and obs.side.any():
        yield Slip("side", partial(_with, side=-obs.side), "the sides are exchanged", "Mend the 'side' column.")
    elif prepared and "moment" in method.unknowns:
        what, settle = (
            "the target stood on the other side of the meridian",
            "Take a second altitude some minutes later.",
        )
        yield Slip("side", partial(_other_side, prepared), what, "Mend the times.", settle, 13)


def _positions(problem: Problem) -> Iterator[Slip]:
    lat, lon = problem.position.lat_deg, problem.position.lon_deg
    if not problem.obs.celestial.any():
        return
    mend, settle = "Write it with its letter: N or S, E or W.", f"Check it against a map. {_MORE_READINGS}"
    what = "the longitude has the wrong sign (east is positive)"
    yield Slip("longitude", partial(_moved, lat, -lon), what, mend, settle * ("longitude" not in problem.required))
    what = "the latitude has the wrong sign (north is positive)"
    yield Slip("latitude", partial(_moved, -lat, lon), what, mend, settle * ("latitude" not in problem.required))
    if abs(lon) <= 90:
        yield Slip(
            "latitude", partial(_moved, lon, lat), "latitude and longitude are swapped", "Exchange them.", cost=12
        )
    with contextlib.suppress(StarpairError):
        north, east = (parse_angle(f"{degrees:.10f}", "ddd.mmss") for degrees in (lat, lon))
        what, mend = "the position is packed as ddd.mmss", "Write it in groups, like 52 22 52 N."
        yield Slip("latitude", partial(_moved, north, east), what, mend, cost=12)
    if "latitude" not in problem.required:
        what, mend = "the latitude is wrong", "Check it against a map or GNSS."
        yield Slip("latitude", lambda p: p.required.append("latitude"), what, mend, cost=14, free="latitude")


def _circles(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if (~np.isnan(obs.hz) & ~obs.clamped).any():
        backward = problem.books[0].clockwise < 0
        what = f"the horizontal circle reads {'clockwise' if backward else 'anticlockwise'}"
        mend = f"{'Remove' if backward else 'Add'} '# circle: anticlockwise'."
        if "hz" not in problem.written[0].draft.columns:
            what, mend = "the angles were turned anticlockwise", "Give each angle a minus sign."
        settle = "Point twice at the star or the Sun, minutes apart, or give a rough '# mark-azimuth:'."
        yield Slip("circle", partial(_with, hz=-obs.hz), what, mend, settle)
        turned = np.pi * (obs.face < 0)
        undo = partial(_with, hz=np.where(obs.clamped, 0, 0.9 * (obs.hz + turned) - turned))
        yield Slip("circle", undo, "the horizontal readings are in gon", "Add '# angles: gon'.", cost=13)
    if obs.tilt.any() and not np.isnan(obs.hz).all():
        mend = "Tilt is positive when the left end of the axis is high, as you look at the target."
        settle = "Observe one set with the axis tilted the other way."
        yield Slip("tilt", partial(_with, tilt=-obs.tilt), "the tilt's sign is reversed", mend, settle)
    if (obs.zenith > 0).any():
        undo = partial(
            _with, zenith=np.where(obs.zenith != 0, np.pi / 2 - obs.zenith, 0), zenith_read=np.pi / 2 - obs.zenith_read
        )
        yield Slip("circle", undo, "the zenith distances are altitudes, or the reverse", "Rename the column.", cost=12)
    if (obs.sense == -1).any() and problem.method.vertical == "read":
        halved = {name: np.pi / 4 + getattr(obs, name) / 2 for name in ("zenith", "zenith_read")}
        yield Slip(
            "circle",
            partial(_with, **halved),
            "the altitudes are double",
            "Name the column 'double-altitude'.",
            cost=12,
        )
    if problem.method.vertical == "read" and (obs.sense == 1).all() and np.isnan(obs.zenith_point).all():
        what = "the vertical circle does not read zero at the zenith"
        yield Slip("circle", _free_zenith_point, what, "Add '# zenith-point: solve'.", cost=12, free="zenith-point")
    if any(book.azimuths("known-azimuth") or book.azimuths("mark-azimuth") for book in problem.books):
        south = problem.written[0].header.get("azimuth-from") == "south"
        what = f"the header's azimuths count from {'north' if south else 'south'}"
        yield Slip("circle", _half_turned, what, f"{'Remove' if south else 'Add'} '# azimuth-from: south'.")


def _free_zenith_point(problem: Problem) -> None:
    problem.obs.zenith_point[:] = 0
    problem.required.append("zenith-point")
    problem.optional = [name for name in problem.optional if name != "index-error"]


def _half_turned(problem: Problem) -> None:
    problem.books = [replace(book, azimuth_turn=np.pi) for book in problem.books]
    problem.start["mark"] += np.pi * problem.known_marks


def _reticle(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if not problem.method.vertical:
        return
    if obs.thread_up.any():
        mend = "List each thread's distance above the middle one as it lies on the sky, in face I."
        yield Slip("threads", partial(_with, thread_up=-obs.thread_up), "the threads are counted the other way", mend)
    if obs.level_up.any():
        mend, settle = (
            "'level-front' is the end toward the object.",
            "Observe more pairs, with the bubble off each way.",
        )
        yield Slip("level", partial(_with, level_up=-obs.level_up), "the level's ends are exchanged", mend, settle)
    if obs.turns.any() and "micrometer-value" not in problem.required:
        what, mend = "the micrometer counts the other way", "Change the sign of 'micrometer-value'."
        yield Slip("micrometer", partial(_with, turns=-obs.turns), what, mend, "Observe a second pair.")


def _air(problem: Problem, prepared: Problem | None) -> Iterator[Slip]:
    air = problem.obs.air
    share = standard_pressure_hpa(air.height_m) / 1013.25
    if problem.method.vertical and air.pressure_hpa.min() > max(995, 1013.25 * share + 8):
        mend = "Give the barometer's own reading at the station."

        def lower(other: Problem) -> None:
            other.obs.air.pressure_hpa[:] *= share

        yield Slip("pressure", lower, "the pressure is a forecast's, for sea level", mend, mend, 12)
    if problem.method.vertical and air.pressure_hpa.any():

        def airless(other: Problem) -> None:
            other.obs.air.pressure_hpa[:] = 0

        what, mend = "the readings are free of refraction already", "Add '# refraction: applied'."
        # Pairs at almost one zenith distance can hide it from the residuals.
        settle = "Observe more pairs, with either star the lower." * (problem.method.needs == "zenith")
        late_s = np.abs(prepared.start["moment"][prepared.obs.celestial]) if prepared else np.zeros(0)
        if len(late_s) and 2 < np.median(late_s) < 30:  # as much as it would part the altitudes from the times
            settle = "Check the clock against a time signal."
        yield Slip("refraction", airless, what, mend, settle, 12)


def slips(problem: Problem, prepared: Problem | None) -> list[Slip]:
    """Those that this book could hold. `prepared` is the book as written, if its method's own checks let it pass."""
    kinds = (_positions, _zones, _dates, _limbs, _circles, _reticle, _clock)
    return [*(slip for kind in kinds for slip in kind(problem)), *_air(problem, prepared), *_sides(problem, prepared)]
