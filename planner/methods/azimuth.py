"""Sets of angles between a mark and a star, the Sun, the Moon or a planet, in Herr and Tinter's order (§228).

Mark, star, star, mark; change face; and the same again. Between n sets the circle is advanced by 180°/n.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from catalogs.bodies import BY_DAY, SUN
from catalogs.sun_avoidance import IN_CHOOSING, KEEP_OFF_DEG
from notation.angles import format_reading
from notation.bayer_letters import printed
from notation.errors import NoProgrammeError, listed
from notation.formats.programme import Particulars
from notation.significant_digits import format_interval
from planner.azimuth_stars import ON_STARS, ROUND, CandidateStars, StarChoice, herr_and_tinter
from planner.book_form import BookForm
from planner.event import Event, bodies_of, instants_of
from planner.mark_near_sun import mark_objection, marks_are_clear
from planner.night import Night, pole_star
from planner.output.text import leading
from planner.pole_star_table import finder, seen_by_day
from planner.programme import NightProgramme, Planner
from planner.tolerance import least
from spherics.units import DEGREE, Array

_STEP_S = 60.0
_SLACK_S = 0.01  # for comparing whole minutes
_OPPOSED = -0.5  # the cosine of the angle between two azimuths on different sides of the sky
_RESTS_ON_THE_CLOCK = 1.2  # times the interval, with one that is not checked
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


def _is_moon_or_planet(target: int) -> bool:
    return target < 0 and target != SUN


def _marks_are_clear(night: Night, tt_s: Array) -> Array:
    return np.all([marks_are_clear(night, tt_s + shift_s, IN_CHOOSING) for shift_s in night.shifts_s], axis=0)


def _usable(night: Night, target: int, grid_s: Array) -> Array:
    """At which of these instants the target can be taken, on each of the nights."""
    usable = _marks_are_clear(night, grid_s)
    for shift_s in reversed(night.shifts_s):
        azimuth, zenith, _ = night.place(target, grid_s + shift_s)
        usable &= night.within_limits(zenith) & night.unobstructed(azimuth, zenith)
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


def _is_free(night: Night, slots: Sequence[_Slot | CandidateStars], length_s: float, start_s: float) -> bool:
    """Whether the set before, and the pause after it, are over."""
    return not slots or start_s >= slots[-1].start_s + length_s + 60 * night.limits.turn - _SLACK_S


def _slots(night: Night, target: int, length_s: float) -> list[_Slot]:
    """Every set that fits, starting at a whole minute of the clock."""
    grid_s = night.whole_minutes
    usable = _usable(night, target, grid_s)
    steps = math.ceil(length_s / _STEP_S) + 1
    slots: list[_Slot] = []
    for i in range(len(grid_s) - steps + 1):
        if usable[i : i + steps].all() and _is_free(night, slots, length_s, grid_s[i]):
            slots.append(_Slot(float(grid_s[i]), target))
    return slots


def _chosen_stars(night: Night, length_s: float) -> list[_Slot]:
    """As many sets as are wanted, in the dark; but none if the pole star alone serves best."""
    choice = StarChoice(night, length_s)
    grid_s = night.whole_minutes
    ends = [night.dark(tt_s) & _marks_are_clear(night, tt_s) for tt_s in (grid_s, grid_s + length_s)]
    offers: list[CandidateStars] = []
    for start_s in grid_s[np.all(ends, axis=0)].tolist():
        if _is_free(night, offers, length_s, start_s) and len((offer := choice.offer(start_s)).stars):
            offers.append(offer)
        if len(offers) == night.limits.sets and not night.limits.precision:
            break
    stars: list[int] = []
    for first in range(0, len(offers), ROUND):
        stars += choice.best(offers[first : first + ROUND])
        if set(stars) == {choice.pole_star}:
            return []
    return [_Slot(offer.start_s, star) for offer, star in zip(offers, stars, strict=True)]


def _lit(night: Night, target: int, tt_s: float, limb: str) -> str:
    """This limb, unless the disc has a dark side."""
    phase = night.sky.tracks(target, tt_s).phase(tt_s, night.station)
    left = phase.left.item()
    right = phase.right.item()
    if min(left, right) > _FULLY_LIT:
        return limb
    return "left" if left > right else "right"


def _set(night: Night, number: int, slot: _Slot, shift_s: float, extra: Particulars) -> list[Event]:
    limbs = iter(["left", "right", "right", "left"])
    events = []
    for k, (face, aim) in enumerate(herr_and_tinter(night.mark_names(), slot.target)):
        tt_s = slot.start_s + shift_s + 60 * night.limits.gap * k
        own = extra.copy()
        remark = ""
        if k == 0:
            remark = f"set the circle to {format_reading(extra['circle_deg'], night.limits.angles, 0, marks=True)}"
        if aim == slot.target and slot.target < 0:
            own["limb"] = _lit(night, slot.target, tt_s, next(limbs))
        if aim == slot.target and slot.target not in BY_DAY and not night.dark(tt_s - shift_s):
            own["daylight"] = True
            remark = "bright sky"
        events.append(Event(number, aim, tt_s, face, own, remark))
    return events


def _events(night: Night, slots: list[_Slot]) -> list[Event]:
    """The same sets on each night, at the same sidereal time to the minute, but on other parts of the circle."""
    nights = night.limits.nights
    events = []
    for later, shift_s in enumerate(night.shifts_s):
        for k, slot in enumerate(slots):
            extra: Particulars = {"circle_deg": 180 * (k + later / nights) / len(slots)}
            if nights > 1:
                extra["night"] = later + 1
            events += _set(night, later * len(slots) + k + 1, slot, 60 * round(shift_s / 60), extra)
    return events


def _form(target: int) -> BookForm:
    return ON_STARS if target >= 0 else BookForm(("limb", *ON_STARS.columns))


def _interval_arcsec(night: Night, slots: list[_Slot]) -> float:
    prediction = _form(slots[0].target).predict(night, _events(night, slots))
    return prediction.interval_arcsec if prediction else math.inf


def _sigma_arcsec(night: Night, slots: list[_Slot], times: int = 1) -> float:
    """The observations' standard error of the azimuth that is needed, if each set is observed so many times."""
    events = [replace(event, set=f"{event.set} {k}") for k in range(times) for event in _events(night, slots)]
    predicted = _form(slots[0].target).standard_errors(night, events)
    return predicted.get("geodetic_azimuth_sigma_arcsec", predicted["azimuth_sigma_arcsec"])


def _no_set_fits(night: Night, target: int) -> NoProgrammeError:
    zenith_deg = night.place(target, np.linspace(night.start_s, night.end_s, 50)).zenith / DEGREE
    limits = f"{night.limits.zenith_min:g}° and {night.limits.zenith_max:g}°"
    return NoProgrammeError(
        f"No set on {night.sky.catalogue.label(target)} fits. In these hours it stands "
        f"{zenith_deg.min():.0f}° to {zenith_deg.max():.0f}° from the zenith, and the limits are {limits}.",
        cure="Relax --zenith-min, --zenith-max or the hours, or choose with --target the Sun "
        "or a low star east or west.",
    )


def _sets_for(precision: float, night: Night, slots: list[_Slot]) -> tuple[int | None, list[str]]:
    """In a night. None, and a warning, if no number is enough.

    n sets give scatter²/n + floor², where the floor is from the stars' places and a stated clock.
    """
    if count := least(lambda count: _sigma_arcsec(night, slots[:count]) <= precision, len(slots)):
        return count, []
    once, twice = (_sigma_arcsec(night, slots, times) ** 2 for times in (1, 2))
    floor = math.sqrt(max(2 * twice - once, 0))
    if precision <= floor:
        return None, [f'No number of sets gives {precision:g}": the star\'s place and the clock cost {floor:.2f}".']
    return max(math.ceil(len(slots) * (once - floor**2) / (precision**2 - floor**2)), len(slots) + 1), []


def _why(programme: NightProgramme, pole_star_fits: bool) -> str:
    """Why these stars, and what they ask of the clock."""
    night = programme.night
    sky = [event for event in programme.events if not event.is_mark]
    stars = dict.fromkeys(event.body for event in sky)
    name, needed = next(iter(leading(programme.budgets).items()))
    if len(stars) == 1 and "finder" in programme.extra:
        reason = f"No other stars give a much narrower {name} here than the pole star"
        if not night.dark(night.whole_minutes).any():
            reason = "The sky is too bright for any but the pole star"
        return f"{reason}, which needs the time only roughly."

    why = "" if pole_star_fits else "The pole star is outside the limits. "
    names = listed((printed(night.sky.catalogue.label(star)) for star in stars), 6)
    why += f"The narrowest {name} here comes from {names}"
    azimuth = night.place(bodies_of(sky), instants_of(sky)).azimuth
    if name != "azimuth" and np.cos(azimuth - azimuth[0]).min() < _OPPOSED:
        why += ": on different sides of the sky, the plumb line's errors cancel"
    unchecked_arcsec = needed["unchecked_clock_95_arcsec"]
    if unchecked_arcsec < _RESTS_ON_THE_CLOCK * needed["interval_95_arcsec"]:
        return f"{why}. A check of the clock would gain little."
    unchecked = format_interval(unchecked_arcsec)
    return f"{why}. Check the clock to 0.1 s before and after, or the interval grows to ±{unchecked}."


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


def _build(night: Night) -> NightProgramme:
    limits = night.limits
    asked = night.target(limits.target or pole_star(night.station))
    length_s = 60 * limits.gap * (len(herr_and_tinter(night.mark_names(), asked)) - 1)
    on_the_asked = _slots(night, asked, length_s)
    chosen = [] if limits.target else _chosen_stars(night, length_s)
    slots = chosen or on_the_asked
    if 0 < len(chosen) < min(len(on_the_asked), limits.sets):  # the pole star has more sets, by day
        slots = min(chosen, on_the_asked, key=lambda own: _interval_arcsec(night, own[: limits.sets]))
    if not slots:
        if not limits.target:
            night.dark_hours()  # which refuses if there are none
        night.near_the_sun += filter(None, [mark_objection(night, night.whole_minutes, IN_CHOOSING)])
        raise _no_set_fits(night, asked)
    wanted, warnings = _sets_for(limits.precision, night, slots) if limits.precision else (limits.sets, [])
    warnings = night.doubts_of(slot.target for slot in slots if slot.target == asked) + warnings
    if wanted and wanted > len(slots):
        warnings.append(
            f"{wanted} sets are wanted, and these hours hold {len(slots)}. Observe the rest on another night."
        )
    slots = slots[:wanted]
    target = slots[0].target
    events = _events(night, slots)
    if any("daylight" in event.extra for event in events):
        warnings.append("Some pointings fall in a bright sky, where only a bright star can be seen.")
    care = _low_sun(night, events)
    if _is_moon_or_planet(target) and not night.dark(instants_of(events)).all():
        care = f"Never sweep for it near the Sun: set the circles first, and only then look. {care}"

    programme = NightProgramme(night, events, {}, _form(target), care + _INSTRUCTIONS, warnings, any_moment=True)
    assert programme.prediction
    programme.predicted = programme.prediction.predicted | {"sets": len(slots) * limits.nights}
    if limits.precision and wanted:
        programme.predicted["sets_needed"] = wanted * limits.nights
    stars = [slot.target for slot in slots if slot.target >= 0]
    if polar := [star for star in stars if abs(night.sky.catalogue.rows["dec_deg"][star]) > _NEAR_THE_POLE_DEG]:
        programme.extra["finder"], table = finder(night, polar[0])
        programme.tables.append(table)
    if not limits.target:
        programme.why = _why(programme, pole_star_fits=bool(on_the_asked))
        programme.instructions = f"{programme.why} {programme.instructions}"
    return programme


PLANNER = Planner(
    _build,
    {"mag": 6.5, "gap": 1.5, "turn": 4, "zenith_min": 15, "zenith_max": 82, "sets": 4},
    ("zenith_min", "zenith_max", "target", "mark", "sets", "nights", "precision", "tolerance"),
    for_sun={"zenith_min": 40},  # higher up, tilt and timing cost too much
)
