"""Sets of angles between a mark and a star, the Sun, the Moon or a planet, in Herr and Tinter's order (§228).

Mark, star, star, mark; change face; and the same again. Between n sets the circle is advanced by 180°/n.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogs.bodies import BY_DAY, SUN
from catalogs.sun_avoidance import IN_CHOOSING, KEEP_OFF_DEG
from notation.angles import format_reading
from notation.errors import NoProgrammeError
from notation.formats.programme import Particulars
from planner.book_form import BookForm
from planner.event import FACE_I, FACE_II, Event, instants_of
from planner.finder import finder, seen_by_day
from planner.foresight import Prediction
from planner.mark_avoidance import mark_objection, marks_are_clear
from planner.night import Night, pole_star
from planner.programme import Planner, Programme
from spherics.budget import azimuth_sigma
from spherics.triangle import azimuth_partials
from spherics.units import DEGREE, Array

_STEP_S = 60.0
_SLACK_S = 0.01  # for comparing whole minutes
_FAINTEST_CHOSEN = 3.5
_FULLY_LIT = 0.9999  # of the semidiameter
_NEAR_THE_POLE_DEG = 85
_INSTRUCTIONS = (
    "A total station can stay oriented. With a graduated circle, start each set at the reading shown, and add to each "
    "azimuth what that did to the mark's reading. Set the vertical thread just ahead of the target, time its "
    "passage, and read the circle and the tilt. The zenith reading is not needed, but checks the clock and the date. "
    "The times are a guide: any moment will do."
)


class _Slot(NamedTuple):
    """When a set begins, and on what."""

    start_s: float
    target: int


class _Sigma(NamedTuple):
    """The azimuth's standard error in two parts, in arcseconds."""

    scatter: float  # which more sets reduce
    floor: float  # from the star's place and the clock, which they do not

    @property
    def whole(self) -> float:
        return math.hypot(self.scatter, self.floor)


def _is_moon_or_planet(target: int) -> bool:
    return target < 0 and target != SUN


def _minutes(night: Night) -> Array:
    """The instants at which the clock shows a whole minute."""
    reading_s = night.keeper.readings(np.array([night.start_s])).item()
    wait_s = -round(reading_s, 3) % 60
    return np.arange(night.start_s + wait_s, night.end_s + _SLACK_S, _STEP_S)


def _usable(night: Night, target: int, grid_s: Array) -> Array:
    """At which of these instants the target can be taken."""
    azimuth, zenith, _ = night.place(target, grid_s)
    usable = night.within_limits(zenith) & night.unobstructed(azimuth, zenith)
    usable &= marks_are_clear(night, grid_s, IN_CHOOSING)
    if target != SUN:
        usable &= night.off_the_sun(grid_s, azimuth, zenith)
    if target not in BY_DAY:
        dark = night.dark(grid_s)  # a bright star is taken by day if that is asked for, or if there is no night
        by_day = seen_by_day(night, target) and (bool(night.request.start) or not dark.any())
        if not by_day:
            night.dark_hours()  # which refuses if there are none
        return usable & np.where(dark, night.clear(grid_s, azimuth, zenith), by_day)
    if target != SUN and not night.request.start:  # the Moon and Venus are chosen for working by day
        in_daylight = usable & (night.sun_altitude(grid_s) > 0)
        if in_daylight.sum() * _STEP_S > 3600:
            return in_daylight
    return usable


def _is_free(night: Night, slots: list[_Slot], length_s: float, start_s: float) -> bool:
    """Whether the set before, and the pause after it, are over."""
    return not slots or start_s >= slots[-1].start_s + length_s + 60 * night.limits.turn - _SLACK_S


def _slots(night: Night, target: int, length_s: float) -> list[_Slot]:
    """Every set that fits, starting at a whole minute of the clock."""
    grid_s = _minutes(night)
    usable = _usable(night, target, grid_s)
    steps = math.ceil(length_s / _STEP_S) + 1
    slots: list[_Slot] = []
    for i in range(len(grid_s) - steps + 1):
        if usable[i : i + steps].all() and _is_free(night, slots, length_s, grid_s[i]):
            slots.append(_Slot(float(grid_s[i]), target))
    return slots


def _cost(night: Night, stars: Array, azimuth: Array, zenith: Array, in_the_east: bool) -> Array:
    """A pointing's standard error, raised for what makes a star less fit."""
    per_hour_angle = azimuth_partials(azimuth, zenith, night.station.lat).per_hour_angle
    # The time counts threefold, since a clock's error does not average out.
    sigma = azimuth_sigma(night.budget, zenith, 3 * per_hour_angle, night.star_sigma(stars))
    for_faintness = night.sky.catalogue.rows["magnitude"][stars] / 15
    for_low_air = np.where(zenith > 75 * DEGREE, 0.25, 0.0)
    toward_its_side = np.sin(azimuth) if in_the_east else -np.sin(azimuth)
    for_wrong_side = np.where(toward_its_side < 0.6, 10, 1)  # taken only if the right side is hidden
    return sigma * (1 + for_faintness + for_low_air) * for_wrong_side


def _own_choice(night: Night, length_s: float) -> list[_Slot]:
    """Low bright stars east and west by turns, so that an error in the latitude cancels."""
    night.dark_hours()  # which refuses if there are none
    tracks = night.stars(min(night.limits.mag, _FAINTEST_CHOSEN))
    grid_s = _minutes(night)
    slots: list[_Slot] = []
    ends = [night.dark(tt_s) & marks_are_clear(night, tt_s, IN_CHOOSING) for tt_s in (grid_s, grid_s + length_s)]
    for start_s in grid_s[np.all(ends, axis=0)].tolist():
        if not _is_free(night, slots, length_s, start_s):
            continue
        usable = np.ones(len(tracks.targets), bool)
        for tt_s in (start_s, start_s + length_s):
            azimuth, zenith, _ = tracks.place(tt_s, night.station)
            usable &= night.within_limits(zenith) & night.clear(np.full(len(zenith), tt_s), azimuth, zenith)
        if usable.any():
            cost = _cost(night, tracks.targets, azimuth, zenith, in_the_east=len(slots) % 2 == 0)
            best = np.where(usable, cost, np.inf).argmin()
            slots.append(_Slot(start_s, int(tracks.targets[best])))
        if len(slots) == night.limits.sets and not night.limits.precision:
            break
    return slots


def _lit(night: Night, target: int, tt_s: float, limb: str) -> str:
    """This limb, unless the disc has a dark side."""
    phase = night.sky.tracks(target, tt_s).phase(tt_s, night.station)
    left = phase.left.item()
    right = phase.right.item()
    if min(left, right) > _FULLY_LIT:
        return limb
    return "left" if left > right else "right"


def _events(night: Night, slots: list[_Slot]) -> list[Event]:
    marks = night.mark_names()
    events = []
    for number, (start_s, target) in enumerate(slots):
        half_set: list[int | str] = [*marks, target, target, *reversed(marks)]
        pointings = [(face, aim) for face in (FACE_I, FACE_II) for aim in half_set]
        circle_deg = 180 * number / len(slots)
        limbs = iter(["left", "right", "right", "left"])
        for k, (face, aim) in enumerate(pointings):
            tt_s = start_s + 60 * night.limits.gap * k
            extra: Particulars = {"circle_deg": circle_deg}
            remark = ""
            if k == 0:
                remark = f"set the circle to {format_reading(circle_deg, night.limits.angles, 0, marks=True)}"
            if aim == target and target < 0:
                extra["limb"] = _lit(night, target, tt_s, next(limbs))
            if aim == target and target not in BY_DAY and not night.dark(tt_s):
                extra["daylight"] = True
                remark = "bright sky"
            events.append(Event(number + 1, aim, tt_s, face, extra, remark))
    return events


def _form(events: list[Event]) -> BookForm:
    has_limbs = any("limb" in event.extra for event in events)
    return BookForm(("limb", "hz", "zenith", "tilt") if has_limbs else ("hz", "zenith", "tilt"))


def _predict(night: Night, events: list[Event]) -> Prediction:
    return _form(events).predict(night, events)


def _sigma(night: Night, events: list[Event]) -> _Sigma:
    """The sets give the variance scatter² + floor², and if each were observed twice, scatter²/2 + floor²."""
    again = [replace(event, set=f"{event.set} again") for event in events]
    once = _predict(night, events)["azimuth_sigma_arcsec"] ** 2
    twice = _predict(night, events + again)["azimuth_sigma_arcsec"] ** 2
    return _Sigma(scatter=math.sqrt(max(2 * (once - twice), 0)), floor=math.sqrt(max(2 * twice - once, 0)))


def _no_set_fits(night: Night, target: int) -> NoProgrammeError:
    zenith_deg = night.place(target, np.linspace(night.start_s, night.end_s, 50)).zenith / DEGREE
    limits = f"{night.limits.zenith_min:g}° and {night.limits.zenith_max:g}°"
    return NoProgrammeError(
        f"No set on {night.sky.catalogue.label(target)} fits. In these hours it stands "
        f"{zenith_deg.min():.0f}° to {zenith_deg.max():.0f}° from the zenith, and the limits are {limits}.",
        cure="Relax --zenith-min, --zenith-max or the hours, or choose with --target the Sun "
        "or a low star east or west.",
    )


def _enough_sets(night: Night, slots: list[_Slot]) -> tuple[list[Event], Prediction]:
    """As many as were asked for, or as the precision needs, so far as the hours hold them."""
    precision = night.limits.precision
    wanted: int | None = night.limits.sets
    if precision:
        counts = range(1, len(slots) + 1)
        wanted = next((n for n in counts if _sigma(night, _events(night, slots[:n])).whole <= precision), None)
    events = _events(night, slots[:wanted])
    count = len(slots[:wanted])
    sigma = _sigma(night, events)
    predicted = {"azimuth_sigma_arcsec": sigma.whole, "sets": count}

    if precision and precision <= sigma.floor:
        night.warnings.append(
            f'No number of sets gives {precision:g}": the star\'s place and the clock cost {sigma.floor:.2f}".'
        )
    elif precision:
        if wanted is None:  # n sets give scatter²·count/n + floor²
            wanted = max(math.ceil(count * sigma.scatter**2 / (precision**2 - sigma.floor**2)), count + 1)
        predicted["sets_needed"] = wanted
    if wanted and wanted > count:
        night.warnings.append(
            f"{wanted} sets are wanted, and these hours hold {count}. Observe the rest on another night."
        )
    return events, predicted


def _low_sun(night: Night, events: list[Event]) -> str:
    """A mark with no azimuth cannot be tested, so the sheet says where it must not lie."""
    marks = night.marks()
    if marks and all(mark.azimuth_deg is not None for mark in marks):
        return ""
    sun = night.place(SUN, instants_of([event for event in events if event.is_mark]))
    altitude_deg = 90 - sun.zenith / DEGREE
    low = sun.azimuth[(altitude_deg > -1) & (altitude_deg < KEEP_OFF_DEG + 5)]
    if not len(low):
        return ""
    ends = dict.fromkeys(f"{azimuth / DEGREE % 360:.0f}°" for azimuth in (low[0], low[-1]))
    return f"The Sun is low, at azimuth {' to '.join(ends)}: read no mark within {KEEP_OFF_DEG:g}° of it. "


def _build(night: Night) -> Programme:
    limits = night.limits
    asked = night.target(limits.target or pole_star(night.station))
    pointings = 2 * (2 * len(night.mark_names()) + 2)
    length_s = 60 * limits.gap * (pointings - 1)
    slots = _slots(night, asked, length_s)
    too_few_on_the_pole_star = not limits.target and len(slots) < limits.sets
    if too_few_on_the_pole_star and (not slots or night.dark(_minutes(night)).any()):
        slots = max(slots, _own_choice(night, length_s), key=len)
    if not slots:
        night.near_the_sun += filter(None, [mark_objection(night, _minutes(night), IN_CHOOSING)])
        raise _no_set_fits(night, asked)

    target = slots[0].target
    why = ""
    if target != asked:
        night.warnings = night.clock_doubts()  # without any about the pole star
        why = "The pole star is outside the limits here, so other stars are taken. They need the time to 0.1 s. "
    events, predicted = _enough_sets(night, slots)
    if any("daylight" in event.extra for event in events):
        night.warnings.append("Some pointings fall in a bright sky, where only a bright star can be seen.")
    if _is_moon_or_planet(target) and not night.dark(instants_of(events)).all():
        why = "Never sweep for it near the Sun: set the circles first, and only then look. "
    why += _low_sun(night, events)

    is_star = target >= 0
    programme = Programme(night, events, predicted, _form(events), why + _INSTRUCTIONS, any_moment=True)
    if is_star and abs(night.sky.catalogue.rows["dec_deg"][target]) > _NEAR_THE_POLE_DEG:
        programme.extra["finder"], table = finder(night, target)
        programme.tables.append(table)
    return programme


PLANNER = Planner(
    "azimuth",
    _build,
    {"mag": 6.5, "gap": 1.5, "turn": 4, "zenith_min": 15, "zenith_max": 82, "sets": 4},
    ("zenith_min", "zenith_max", "target", "mark", "sets", "precision"),
    for_sun={"zenith_min": 40},  # higher up, tilt and timing cost too much
)
