"""A programme in words and tables, for the terminal and the sheet."""

from __future__ import annotations

import datetime as dt
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

from catalogs.almanac import find_events
from catalogs.bodies import MOON, SUN
from notation.angles import format_dms, format_hemisphere, format_reading
from notation.errors import with_flag
from notation.fieldbook import spoken
from notation.greek import printed
from notation.precision import format_interval, format_seconds
from notation.tables import Table, printable
from planner.programme import Programme
from planner.request import STRAIGHT_DEG
from spherics.units import DAY_S

ORIENTING = (
    "First centre one of these stars, set the horizontal circle to its azimuth at that minute, and check on another."
)
_WORTH_A_CHECK = 1.4  # an interval grows by this when the clock's share of it equals all the others
PREDICTED = {
    "latitude_sigma_arcsec": 'latitude ±{:.3f}"', "longitude_sigma_arcsec": 'longitude ±{:.3f}"',
    "clock_sigma_s": "clock ±{:.3f} s", "azimuth_sigma_arcsec": 'azimuth ±{:.2f}"',
    "north_reading_sigma_arcsec": 'north reading ±{:.1f}"', "position_sigma_arcsec": 'position ±{:.3f}"',
    "imbalance_arcmin": "micrometer differences summing to {:+.1f}'", "sets_needed": "{} sets for the precision asked",
}  # fmt: skip


def title(programme: Programme) -> str:
    request = programme.night.request
    name = programme.night.limits.station
    return printable(f"{request.method.replace('-', ' ').capitalize()}, {request.date}{f', {name}' if name else ''}")


def place(programme: Programme) -> str:
    request = programme.night.request
    position = f"{format_hemisphere(request.lat_deg, 'NS', 1)}  {format_hemisphere(request.lon_deg, 'EW', 1)}"
    return f"{position}  {request.height_m:g} m   Clock: {request.clock.name}"


def light(programme: Programme) -> str:
    """Dusk, dawn and the Moon, in the 24 hours that the programme begins in."""
    night = programme.night
    parts = []
    middle_s = programme.events[len(programme.events) // 2].tt_s
    for body, names in (
        (SUN, {"set": "Sunset", "nautical-dusk": "dusk", "nautical-dawn": "dawn", "rise": "sunrise"}),
        (MOON, {"rise": "rises", "set": "sets"}),
    ):
        events = find_events(night.sky, body, night.station, night.opens_s, night.opens_s + DAY_S)
        times = zip(events.name.tolist(), night.keeper.written(events.tt_s + 30, 0), strict=True)
        up = night.place(body, middle_s).zenith[0] < math.pi / 2
        always = f"{'Sun ' * (body == SUN)}{'up' if up else 'down'} throughout"
        parts.append(", ".join(f"{names[name]} {time[:5]}" for name, (_, time) in times if name in names) or always)
    lit = (1 + math.cos(night.sky.tracks(MOON, middle_s).phase(middle_s, night.station).angle[0])) / 2
    return f"{parts[0].capitalize()}.   Moon {lit:.0%} lit, {parts[1]}."


def _interval(budget: dict[str, Any]) -> str:
    if "interval_95_s" in budget:
        return f"±{format_seconds(budget['interval_95_s'])}"
    return f"±{format_interval(budget['interval_95_arcsec'])}"


def leading(budgets: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The budgets by their results' spoken names; of a mark's, only the one that a surveyor uses."""
    of_mark = [name for name in ("grid_bearing", "geodetic_azimuth", "azimuth") if name in budgets]
    return {name.replace("_", " "): budget for name, budget in budgets.items() if name not in of_mark[1:]}


def intervals(budgets: dict[str, dict[str, Any]]) -> str:
    return ", ".join(f"{name} {_interval(budget)}" for name, budget in leading(budgets).items())


def _limits(programme: Programme, worded: Callable[[str, str | None], str]) -> Iterator[str]:
    """What will limit each result, unless that is the observing itself; and what a clock that is not checked costs."""
    for name, budget in leading(programme.budgets).items():
        largest = budget["budget"][0]
        if largest["source"] != "observations":
            source = largest["source"].replace("earth-", "Earth's ").replace("-", " ")
            yield f"The {source} will limit the {name}. {worded(largest['cure'], largest.get('key'))}"
        if budget.get("unchecked_clock_95_arcsec", 0) > _WORTH_A_CHECK * budget.get("interval_95_arcsec", 0):
            unchecked = format_interval(budget["unchecked_clock_95_arcsec"])
            yield f"Check the clock against a time signal, or the clock will be the limit: {name} ±{unchecked}."
    if programme.night.request.rough_position and "azimuth" in programme.budgets:
        yield "The position was given roughly. Write the exact one into the field book."


def prediction(programme: Programme, worded: Callable[[str, str | None], str] = with_flag) -> str:
    predicted = programme.predicted
    errors = ", ".join(form.format(predicted[key]) for key, form in PREDICTED.items() if key in predicted)
    text = f"Standard errors of the observations: {errors}."
    if programme.budgets:
        text = " ".join(
            [f"Predicted 95% intervals: {intervals(programme.budgets)}.", *_limits(programme, worded), text]
        )
    if "above_bound_percent" in predicted:
        among = (
            f"of the {predicted['candidate_sets']:,} sets considered"
            if "candidate_sets" in predicted
            else "within these limits"
        )
        among += " that ends as early and" * bool(programme.night.limits.precision) or " that"
        among += " takes each star once a night"
        text += (
            f' No programme {among} can beat {predicted["bound_arcsec"]:.3f}"; '
            f"this is {predicted['above_bound_percent']:.1f}% above that."
        )
    return text


def setting(degrees: float | None, unit: str, fine: bool = True) -> str:
    """An angle to set: to the arcsecond, or for finding a star to the minute."""
    if degrees is None:
        return ""
    if unit != "dms":
        return format_reading(degrees, unit, 0 if fine else -2)
    return format_dms(degrees, 0, circle=True) if fine else format_dms(round(degrees * 60) / 60, 0, circle=True)[:-3]


def whole_seconds(clock: str) -> str:
    """21:04:05.678 as 21:04:06, keeping any offset after it. Rounding never carries into the next day."""
    moment = dt.datetime.strptime(clock[:12].replace(":60.", ":59."), "%H:%M:%S.%f")
    rounded = moment + dt.timedelta(seconds=0.5)
    return f"{rounded if rounded.day == moment.day else moment:%H:%M:%S}{clock[12:]}"


def remark(row: dict[str, Any], name: Callable[[str], str] = printed) -> str:
    parts = [
        row.get("remark"),
        "limb" in row and f"{row['limb']} limb",
        "spare_for" in row and f"SPARE for {name(row['spare_for'])}",
    ]
    return ", ".join(part for part in parts if part)


def eyepiece(programme: Programme) -> list[str]:
    highest = min(row.get("zenith_deg", 90) for row in programme.rows)
    text = f"A diagonal eyepiece is needed: this programme comes within {highest:.0f}° of the zenith."
    return [f"{text} Without one, plan with --eyepiece straight."] * (highest < STRAIGHT_DEG)


def orientation_table(programme: Programme, name: Callable[[str], str] = printed) -> list[Table]:
    """Its title says what to do."""
    rows = programme.orientation
    unit = programme.night.limits.angles
    stars = dict.fromkeys(f"{name(row['target'])} ({row['magnitude']:.1f})" for row in rows)
    cells = [
        [
            whole_seconds(clock)[:5],
            *(setting(row[key], unit, False) for row in own for key in ("azimuth_deg", "zenith_setting_deg")),
        ]
        for clock, own in itertools.groupby(rows, lambda row: row["clock"])
    ]
    return [Table(ORIENTING, ["Clock", *(text for star in stars for text in (star, "Zenith"))], cells)] * bool(rows)


def to_text(programme: Programme) -> str:
    unit = programme.night.limits.angles
    rows = programme.rows
    headings = ["Set", "Target", "Mag", "Date", "Clock", "Sidereal", "Face", "Azimuth", "Zenith", ""]
    cells = [
        [
            str(row["set"]), spoken(row["target"], str),
            f"{row['magnitude']:.1f}" if "magnitude" in row else "",
            row["date"] if not i or row["date"] != rows[i - 1]["date"] else "", whole_seconds(row["clock"]),
            whole_seconds(row["sidereal"]), row["face"], setting(row.get("azimuth_deg"), unit),
            setting(row.get("zenith_setting_deg"), unit), remark(row, str),
        ]
        for i, row in enumerate(rows)
    ]  # fmt: skip
    parts = [
        f"{title(programme)}\n{place(programme)}\n{light(programme)}",
        *orientation_table(programme, str),
        Table("", headings, cells),
        *programme.tables,
        " ".join([prediction(programme), *eyepiece(programme)]),
    ]
    return "\n\n".join(map(str, parts))
