"""The ordinary slips that run through a whole book. Each is plain data: its words, its odds and what undoes it."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from catalogs.bodies import SUN
from notation.angles import parse_angle
from notation.clocks import Clock
from notation.dates import date_of, offset_text
from notation.errors import StarpairError
from reduction.adjustment.problem import Problem
from reduction.budget.assumptions import check_age_s
from reduction.budget.sources import CHECK_HOLDS_S
from reduction.screening.scale import COMMON_SLIP, COMMONEST_SLIP, RARE_SLIP, SLIP_OF_ANY_SIZE, UNCOMMON_SLIP
from reduction.screening.undoing import Change
from spherics.refraction import standard_pressure_hpa
from spherics.units import DAY_S, DEGREE, EARTH_RATE, Array

_USUAL_HOURS = (-1, 1, -0.5, 0.5, 12, -12)
_FAR_HOURS = (*range(-11, -1), *range(2, 12), -14, -13, 13, 14, -9.5, -5.75, -5.5, -4.5, -3.5, 3.5)
_ON_24_HOURS = "Write the times on the 24-hour clock."


@dataclass(frozen=True)
class Slip:
    assumption: str
    change: Change
    what: str  # reads on from "Probably" and from "If"
    mend: str  # the change to the book
    cost: float = COMMON_SLIP
    always_tried: bool = False  # else only on a book that is in trouble
    settle: str = ""  # the observation that would settle it, where that is not just to mend it


def slips(blank: Problem, prepared: Problem | None) -> list[Slip]:
    """Those that this book could hold. `prepared` is the book as written, if its method's own checks let it pass."""
    kinds = (
        _positions,
        _zones,
        _dates,
        _limbs,
        _horizontal_circle,
        _vertical_circle,
        _packed_readings,
        _reticle,
        _clock,
    )
    return [*(slip for kind in kinds for slip in kind(blank)), *_air(blank, prepared), *_sides(blank, prepared)]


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
        other = "local-mean" if clock.kind == "local-apparent" else "local-apparent"
        keeper = problem.books[0].keeper
        as_written_s = keeper.readings(obs.tt_s[:1])[0]
        other_s = replace(keeper, clock=Clock(other, other)).readings(obs.tt_s[:1])[0]
        change = Change(later_s=as_written_s - other_s)
        yield Slip("zone", change, f"the clock kept {other} time", f"Write '# clock: {other}'.")
    settle = _more_readings(problem)
    if "longitude" in problem.required:
        settle = "Give the station's position to a minute of arc."
    for hours in _USUAL_HOURS:
        yield Slip("zone", Change(later_s=3600 * hours), *_zone_words(problem, hours), always_tried=True, settle=settle)
    for hours in _FAR_HOURS:
        yield Slip("zone", Change(later_s=3600 * hours), *_zone_words(problem, hours), RARE_SLIP)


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
    is_a_zone = clock.kind in ("utc", "offset", "zone") and abs(offset_s) <= 14 * 3600
    return what, f"Write '# clock: {offset_text(offset_s)}'." if is_a_zone else "Mend the times or the clock."


def _clock(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if not problem.method.exact_times or not (obs.celestial & ~obs.on_meridian).any() or "clock" in problem.required:
        return
    checked = all(
        "sigma-clock" in book.written.header
        or ("clock-check" in book.written.header and check_age_s(book, book.readings.tt_s).max() <= CHECK_HOLDS_S)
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


_AS_ON_THE_SKY = "Write each limb in the 'limb' column as it lies on the sky, not as an inverting telescope shows it."


def _limbs(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    method = problem.method
    if not (obs.celestial & (obs.target < 0)).any():
        return
    if method.distance:
        yield from _limbs_along(problem, "limb_toward", "far", "near", adjusted=True)
    else:
        yield from _limbs_along(problem, "limb_right", "left", "right", adjusted=bool(method.horizontal))
        yield from _limbs_along(problem, "limb_up", "lower", "upper", adjusted=bool(method.vertical))
    if obs.limb_right.any() and obs.limb_up.any():
        change = Change(fields={"limb_right": -obs.limb_right, "limb_up": -obs.limb_up})
        settle = "Take each pair of opposite limbs in both faces."
        yield Slip("limb", change, "every limb is the opposite one", _AS_ON_THE_SKY, always_tried=True, settle=settle)


def _limbs_along(problem: Problem, field: str, minus: str, plus: str, adjusted: bool) -> Iterator[Slip]:
    """`field` is -1 for the one limb and +1 for the other. `adjusted` says whether the result rests on it."""
    obs = problem.obs
    limb = getattr(obs, field)
    on_a_disc = obs.celestial & (obs.target < 0)
    used = [name for name, sign in ((minus, -1), (plus, 1)) if (limb * sign > 0).any()]
    usual = Slip("limb", Change(fields={field: -limb}), "", _AS_ON_THE_SKY, always_tried=adjusted)
    if len(used) == 2:
        yield replace(usual, what=f"the {minus} and {plus} limbs are exchanged", settle="Take each limb in both faces.")
    elif used:
        other = plus if used[0] == minus else minus
        cure = "take the other limb too" if (obs.target[on_a_disc] == SUN).all() else "check that it was the lit one"
        what = f"the limb was the {other} one, not the {used[0]}"
        yield replace(usual, what=what, settle=f"Only the {used[0]} limb was used: {cure}.")
    if used:
        change = Change(fields={field: np.zeros_like(limb)})
        yield Slip("limb", change, "the centre was taken, and no limb", _AS_ON_THE_SKY, UNCOMMON_SLIP)
        return
    unwritten = on_a_disc & ~obs.centred
    for sign, name, other in ((-1, minus, plus), (1, plus, minus)) if unwritten.any() else ():
        what = f"the {name} limb was used, though none is written"
        change = Change(fields={field: np.where(unwritten, sign, 0)})
        yield replace(usual, change=change, what=what, settle="Write each limb, or 'centre'.")
        if len(np.unique(obs.face[unwritten])) > 1:
            what = f"the {name} limb was used in face I and the {other} in face II"
            change = Change(fields={field: np.where(unwritten, sign * obs.face, 0)})
            yield Slip("limb", change, what, _AS_ON_THE_SKY, UNCOMMON_SLIP)


def _sides(problem: Problem, prepared: Problem | None) -> Iterator[Slip]:
    method = problem.method
    obs = problem.obs
    if prepared and method.sides and not (obs.clocked & (obs.side != 0))[obs.celestial].any():
        names = [method.sides[int(side > 0)] for side in np.unique(prepared.obs.side[obs.celestial])]
        other = next(name for name in method.sides if name != names[0])
        what = "the sides are exchanged" if names[1:] else f"the side was {other}, not {names[0]}"
        settle = "Write both the side and a rough time." if names[1:] else "Observe both sides, or write a rough time."
        change = Change(fields={"side": -prepared.obs.side, "timed": np.zeros_like(obs.timed)})
        yield Slip("side", change, what, "Mend the 'side' column or the times.", always_tried=True, settle=settle)
    elif method.meridian and obs.side.any():
        yield Slip("side", Change(fields={"side": -obs.side}), "the sides are exchanged", "Mend the 'side' column.")
    elif prepared and "moment" in method.unknowns:
        hour_angle = problem.tracks().geocentric(obs.tt_s, problem.station.lon)[0]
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
    north = position.lat_deg - position.as_taken[0]
    east = position.lon_deg - position.as_taken[1]
    return Change(place_deg=(lat_deg + north, lon_deg + east))


def _geographic_position(problem: Problem, lat: float, lon: float) -> Iterator[Slip]:
    mend = "Write it with its letter: N or S, E or W."
    settle = f"Check it against a map. {_more_readings(problem)}"
    for name, way, place in (("longitude", "east", (lat, -lon)), ("latitude", "north", (-lat, lon))):
        what = f"the {name} has the wrong sign ({way} is positive)"
        yield Slip(
            name, _moved_to(problem, *place), what, mend, always_tried=name not in problem.required, settle=settle
        )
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


def _horizontal_circle(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    header = problem.written[0].header
    if (~np.isnan(obs.hz) & ~obs.clamped).any():
        if "hz" not in problem.written[0].draft.columns:
            what = "the angles were turned anticlockwise"
            mend = "Give each angle a minus sign."
        elif problem.books[0].clockwise < 0:
            what = "the horizontal circle reads clockwise"
            mend = "Remove '# circle: anticlockwise'."
        else:
            what = "the horizontal circle reads anticlockwise"
            mend = "Add '# circle: anticlockwise'."
        settle = "Point at the sky again some minutes later, or give a rough '# mark-azimuth:'."
        yield Slip("circle", Change(fields={"hz": -obs.hz}), what, mend, always_tried=True, settle=settle)
        if header.get("angles") != "gon":
            turned = np.where(obs.face < 0, np.pi, 0.0)
            change = Change(fields={"hz": np.where(obs.clamped, 0, 0.9 * (obs.hz + turned) - turned)})
            yield Slip("circle", change, "the horizontal readings are in gon", "Add '# angles: gon'.", RARE_SLIP)
    if obs.tilt.any() and not np.isnan(obs.hz).all():
        mend = "Tilt is positive when the left end of the axis is high, as you look at the target."
        settle = "Observe one more set, with the axis tilted the other way."
        change = Change(fields={"tilt": -obs.tilt})
        yield Slip("tilt", change, "the tilt's sign is reversed", mend, always_tried=True, settle=settle)
    if any(book.azimuths("known-azimuth") or book.azimuths("mark-azimuth") for book in problem.books):
        origin, verb = ("north", "Remove") if header.get("azimuth-from") == "south" else ("south", "Add")
        what = f"the header's azimuths count from {origin}"
        yield Slip("circle", Change(from_south=True), what, f"{verb} '# azimuth-from: south'.")


def _vertical_circle(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    adjusted = problem.method.vertical == "read"
    if (obs.zenith > 0).any():
        fields = {
            "zenith": np.where(obs.zenith != 0, np.pi / 2 - obs.zenith, 0),
            "zenith_read": np.pi / 2 - obs.zenith_read,
        }
        what = "the zenith distances are altitudes, or the reverse"
        yield Slip("circle", Change(fields=fields), what, "Rename the column.", UNCOMMON_SLIP)
    if adjusted and (obs.sense == -1).any():
        change = Change(fields={name: np.pi / 4 + getattr(obs, name) / 2 for name in ("zenith", "zenith_read")})
        yield Slip("circle", change, "the altitudes are double", "Name the column 'double-altitude'.", UNCOMMON_SLIP)
    if adjusted and (obs.sense == 1).all() and np.isnan(obs.zenith_point).all():
        change = Change(fields={"zenith_point": np.zeros(len(obs.row))}, frees="zenith-point")
        what = "the vertical circle does not read zero at the zenith"
        yield Slip("circle", change, what, "Add '# zenith-point: solve'.")


def _unpacked(angles: Array, sign: Array) -> Array | None:
    """The angles if their decimals were minutes and seconds; None if any cannot be. `sign` is -1 for a complement."""
    written_deg = np.round(sign * angles / DEGREE, 9)
    decimals = written_deg % 1
    minutes, seconds = np.divmod(np.round(decimals * 10000, 5), 100)
    if (minutes >= 60).any() or (seconds >= 60).any():
        return None
    return angles + sign * (minutes / 60 + seconds / 3600 - decimals) * DEGREE


def _packed_readings(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if problem.written[0].header.get("angles") != "deg":
        return
    vertical_sign = obs.face * np.where(obs.sense < 0, -1, 1)
    horizontal_sign = np.full(len(obs.hz), problem.books[0].clockwise)
    signs = {"hz": horizontal_sign, "zenith": vertical_sign, "zenith_read": vertical_sign}
    unpacked = {name: _unpacked(getattr(obs, name), sign) for name, sign in signs.items()}
    fields = {name: angles for name, angles in unpacked.items() if angles is not None}
    if len(fields) == len(signs):  # the key holds for both circles
        what = "the readings are packed as ddd.mmss"
        yield Slip("circle", Change(fields=fields), what, "Write '# angles: ddd.mmss'.", UNCOMMON_SLIP)


def _reticle(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if not problem.method.vertical:
        return
    if obs.thread_up.any():
        mend = "List each thread's distance above the middle one as it lies on the sky, in face I."
        yield Slip(
            "threads", Change(fields={"thread_up": -obs.thread_up}), "the threads are counted the other way", mend
        )
    if obs.level_up.any():
        change = Change(fields={"level_up": -obs.level_up})
        mend = "'level-front' is the end toward the object."
        settle = "Observe more pairs, with the bubble off each way."
        yield Slip("level", change, "the level's ends are exchanged", mend, always_tried=True, settle=settle)
    if obs.turns.any() and "micrometer-value" not in problem.required:
        change = Change(fields={"turns": -obs.turns})
        mend = "Change the sign of 'micrometer-value'."
        what = "the micrometer counts the other way"
        yield Slip("micrometer", change, what, mend, always_tried=True, settle="Observe another pair.")


def _air(problem: Problem, prepared: Problem | None) -> Iterator[Slip]:
    air = problem.obs.air
    if not problem.method.vertical or not air.pressure_hpa.any():
        return
    share = standard_pressure_hpa(air.height_m) / 1013.25
    if air.pressure_hpa.min() > max(995, 1013.25 * share + 8):
        what = "the pressure is a forecast's, for sea level"
        mend = "Give the barometer's own reading at the station."
        yield Slip("pressure", Change(pressure_share=share), what, mend, UNCOMMON_SLIP, always_tried=True)
    what = "the readings are free of refraction already"
    airless = Slip("refraction", Change(pressure_share=0), what, "Add '# refraction: applied'.", UNCOMMON_SLIP)
    late_s = np.abs(prepared.start["moment"][prepared.obs.celestial]) if prepared else np.zeros(0)
    if len(late_s) and 2 < np.median(late_s) < 30:  # as much as it would part the altitudes from the times
        yield replace(airless, always_tried=True, settle="Check the clock against a time signal.")
    elif problem.method.needs == "zenith":  # pairs at almost one zenith distance can hide it from the residuals
        yield replace(airless, always_tried=True, settle="Observe more pairs, with either star the lower.")
    else:
        yield airless
