"""Sets of angles between a mark and a star, the Sun, the Moon or a planet, in Herr and Tinter's order (§228).

Mark, star, star, mark; change face; and the same again. Between n sets the circle is advanced by 180°/n.
"""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from catalogs.bodies import BY_DAY, SUN
from notation.angles import format_reading
from notation.errors import NoProgrammeError
from notation.tables import Table
from planner.night import Night
from planner.output.text import setting
from planner.prediction import predict
from planner.programme import Event, Planner, Programme
from spherics.budget import azimuth_sigma
from spherics.triangle import azimuth_partials, separation
from spherics.units import DAY_S, DEGREE, Array

Slot = tuple[float, int]  # a set's start, and its target
_STEP_S = 60.0
_FAINTEST_CHOSEN = 3.5
_FROM_THE_SUN = 15 * DEGREE  # so that a slip of the hand cannot bring it into the field
_INSTRUCTIONS = (
    "A total station can stay oriented. With a graduated circle, start each set at the reading shown, and add to each "
    "azimuth what that did to the mark's reading. Set the vertical thread just ahead of the target, time its "
    "passage, and read the circle and the tilt. The zenith reading is not needed, but checks the clock and the date. "
    "The times are a guide: any moment will do."
)


def _seen_by_day(night: Night, target: int) -> bool:
    return night.sky.catalogue.magnitude(target) <= 2.5


def _minutes(night: Night) -> Array:
    reading_s = night.keeper.readings(np.array([night.start_s]))[0]
    return np.arange(night.start_s + (-round(reading_s, 3)) % 60, night.end_s + 0.01, _STEP_S)


def _slots(night: Night, target: int, length_s: float) -> list[Slot]:
    """Every set that fits, starting at a whole minute of the clock."""
    limits = night.limits
    grid_s = _minutes(night)
    azimuth, zenith, _ = night.place(target, grid_s)
    usable = night.within_limits(zenith) & night.unobstructed(azimuth, zenith)
    if target < SUN:
        usable &= separation(azimuth, zenith, *night.place(SUN, grid_s)[:2])[0] > _FROM_THE_SUN
    if target not in BY_DAY:
        dark = night.dark(grid_s)  # a bright star is taken by day if that is asked for, or if there is no night
        by_day = _seen_by_day(night, target) and (bool(night.request.start) or not dark.any())
        if not by_day:
            night.dark_hours()
        usable &= np.where(dark, night.clear(grid_s, azimuth, zenith), by_day)
    elif target != SUN and not night.request.start and (usable & (night.sun_altitude(grid_s) > 0)).sum() > 60:
        usable &= night.sun_altitude(grid_s) > 0  # the Moon and Venus are chosen for working by day
    steps = math.ceil(length_s / _STEP_S) + 1
    starts: list[float] = []
    for i in range(len(grid_s) - steps + 1):
        if usable[i : i + steps].all() and (not starts or grid_s[i] >= starts[-1] + length_s + 60 * limits.turn - 0.01):
            starts.append(float(grid_s[i]))
    return [(start_s, target) for start_s in starts]


def _own_choice(night: Night, length_s: float) -> list[Slot]:
    """Low bright stars east and west by turns, so that an error in the latitude cancels."""
    night.dark_hours()
    tracks = night.stars(min(night.limits.mag, _FAINTEST_CHOSEN))
    grid_s = _minutes(night)
    slots: list[Slot] = []
    magnitude = night.sky.catalogue.rows["magnitude"][tracks.targets]
    star_sigma = night.star_sigma(tracks.targets)
    for start_s in grid_s[night.dark(grid_s) & night.dark(grid_s + length_s)].tolist():
        if slots and start_s < slots[-1][0] + length_s + 60 * night.limits.turn - 0.01:
            continue
        usable = np.ones(len(magnitude), bool)
        for tt_s in (start_s, start_s + length_s):
            azimuth, zenith, _ = tracks.place(tt_s, night.station)
            usable &= night.within_limits(zenith) & night.clear(np.full(len(zenith), tt_s), azimuth, zenith)
        per_hour_angle = azimuth_partials(azimuth, zenith, night.station.lat)[1]
        cost = azimuth_sigma(night.budget, zenith, 3 * per_hour_angle, star_sigma) * (
            1 + magnitude / 15 + (zenith > 75 * DEGREE) / 4
        )
        cost *= 1 + 9 * (np.sin(azimuth) * (-1) ** len(slots) < 0.6)  # the other side, if this one is hidden
        if usable.any():
            slots.append((start_s, int(tracks.targets[np.where(usable, cost, np.inf).argmin()])))
        if len(slots) == night.limits.sets and not night.limits.precision:
            break
    return slots


def _lit(night: Night, target: int, tt_s: float, limb: str) -> str:
    """This limb, unless it is dark."""
    phase = night.sky.tracks(target, tt_s).phase(tt_s, night.station)
    return (
        limb if min(phase.left[0], phase.right[0]) > 0.9999 else "left" if phase.left[0] > phase.right[0] else "right"
    )


def _events(night: Night, marks: list[str], starts: list[Slot]) -> list[Event]:
    events = []
    for number, (start_s, target) in enumerate(starts):
        order: list[int | str] = [*marks, target, target, *reversed(marks)]
        circle_deg = 180 * number / len(starts)
        limbs = iter(["left", "right", "right", "left"])
        for k, aim in enumerate(order * 2):
            tt_s = start_s + 60 * night.limits.gap * k
            face = 1 if k < len(order) else -1
            extra: dict[str, Any] = {"circle_deg": circle_deg} | (
                {"limb": _lit(night, target, tt_s, next(limbs))} if aim == target < 0 else {}
            )
            remark = (
                f"set the circle to {format_reading(circle_deg, night.limits.angles, 0, marks=True)}" if k == 0 else ""
            )
            if aim == target and target not in BY_DAY and not night.dark(tt_s):
                extra["daylight"] = True
                remark = "bright sky"
            events.append(Event(number + 1, aim, tt_s, face, extra, remark))
    return events


def _sigma(night: Night, events: list[Event]) -> tuple[float, float]:
    """The error that more sets reduce, and that of the star's place and the clock, which they do not."""
    once, twice = (
        predict(night, own, "hz", ["collimation"])["azimuth_sigma_arcsec"] ** 2
        for own in (events, [*events, *(replace(event, set=f"{event.set} again") for event in events)])
    )
    return math.sqrt(max(2 * (once - twice), 0)), math.sqrt(max(2 * twice - once, 0))


def _finder(night: Night, target: int) -> tuple[list[dict[str, Any]], Table]:
    """Where the star stands every 20 minutes for 24 hours, for finding it by day."""
    first_s = night.opens_s + -night.keeper.readings(np.array([night.opens_s]))[0] % 1200 * night.keeper.second_s
    events = [Event(0, target, first_s + step * night.keeper.second_s) for step in np.arange(0, DAY_S, 1200).tolist()]
    keys = ("utc", "date", "clock", "azimuth_deg", "zenith_setting_deg")
    rows = [{key: row[key] for key in keys} for row in Programme(night, events, {}, (), "").settings(events)]
    clocks = [time for _, time in night.keeper.written(np.array([event.tt_s for event in events]), 0)]
    cells = [
        [time[:5], *(setting(row[key], night.limits.angles, fine=False) for key in keys[3:])]
        for time, row in zip(clocks, rows, strict=True)
    ]
    title = f"Finding {night.sky.catalogue.label(target)}{' by day' * _seen_by_day(night, target)}, from noon to noon"
    quarters = [cells[start : start + len(cells) // 4] for start in range(0, len(cells), len(cells) // 4)]
    side_by_side = [[cell for quarter in line for cell in quarter] for line in zip(*quarters, strict=True)]
    return rows, Table(title, ["Clock", "Az.", "Zenith"] * 4, side_by_side)


def _build(night: Night) -> Programme:
    limits = night.limits
    target = night.target(limits.target or night.pole_star())
    doubts = night.clock_doubts()
    marks = [name for name, _ in night.marks() or [("Mark", None)]]
    length_s = 60 * limits.gap * (4 * len(marks) + 3)
    starts = _slots(night, target, length_s)
    if not limits.target and len(starts) < limits.sets and (not starts or night.dark(_minutes(night)).any()):
        starts = max(starts, _own_choice(night, length_s), key=len)
    why = ""
    if starts and starts[0][1] != target:
        target = starts[0][1]
        night.warnings = doubts
        why = "The pole star is outside the limits here, so other stars are taken. They need the time to 0.1 s. "
    if not starts:
        zenith = night.place(target, np.linspace(night.start_s, night.end_s, 50)).zenith / DEGREE
        raise NoProgrammeError(
            f"No set on {night.sky.catalogue.label(target)} fits. In these hours it stands "
            f"{zenith.min():.0f}° to {zenith.max():.0f}° from the zenith, and the limits are "
            f"{limits.zenith_min:g}° and {limits.zenith_max:g}°{', and 15° from the Sun' * (target < SUN)}.",
            cure="Relax --zenith-min, --zenith-max or the hours, or choose with --target the Sun "
            "or a low star east or west.",
        )
    wanted = limits.sets
    if limits.precision:
        sigmas = (math.hypot(*_sigma(night, _events(night, marks, starts[:n]))) for n in range(1, len(starts) + 1))
        wanted = next((n for n, sigma in enumerate(sigmas, 1) if sigma <= limits.precision), 0)
    events = _events(night, marks, starts[: wanted or len(starts)])
    scatter, floor = _sigma(night, events)
    count = int(events[-1].set)
    predicted: dict[str, Any] = {"azimuth_sigma_arcsec": math.hypot(scatter, floor), "sets": count}
    if limits.precision and limits.precision <= floor:
        night.warnings.append(
            f'No number of sets gives {limits.precision:g}": the star\'s place and the clock cost {floor:.2f}".'
        )
    elif limits.precision:
        wanted = wanted or max(math.ceil(count * scatter**2 / (limits.precision**2 - floor**2)), count + 1)
        predicted["sets_needed"] = wanted
    if wanted > count:
        night.warnings.append(
            f"{wanted} sets are wanted, and these hours hold {count}. Observe the rest on another night."
        )
    if any("daylight" in event.extra for event in events):
        night.warnings.append("Some pointings fall in a bright sky, where only a bright star can be seen.")
    if target < SUN and not night.dark(np.array([event.tt_s for event in events])).all():
        why = "Never sweep for it near the Sun: set the circles first, and only then look. "
    programme = Programme(
        night, events, predicted, ("limb",) * (target < 0) + ("hz", "zenith", "tilt"), why + _INSTRUCTIONS
    )
    programme.predict = functools.partial(predict, night, reading="hz", unknowns=["collimation"])
    if target >= 0 and abs(night.sky.catalogue.rows["dec_deg"][target]) > 85:
        programme.extra["finder"], table = _finder(night, target)
        programme.tables.append(table)
    return programme


PLANNER = Planner(
    "azimuth",
    _build,
    {"mag": 6.5, "gap": 1.5, "turn": 4, "zenith_min": 15, "zenith_max": 82, "sets": 4, "preset": "total-station"},
    ("zenith_min", "zenith_max", "target", "mark", "sets", "precision"),
    for_sun={"zenith_min": 40},  # higher up, tilt and timing cost too much
)
