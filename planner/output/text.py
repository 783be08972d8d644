"""A programme in words and tables, for the terminal and the sheet."""

from __future__ import annotations

import datetime as dt
import itertools
import math
from collections.abc import Callable, Iterator

from catalogs.almanac import find_events
from catalogs.bodies import MOON, SUN
from notation.angles import format_dms, format_hemisphere, format_reading
from notation.bayer_letters import printed
from notation.errors import with_flag
from notation.fieldbook_keys import spoken
from notation.formats.common import BudgetEntry
from notation.formats.programme import EventJson, PredictedBudget
from notation.significant_digits import format_interval, format_seconds, source_words
from notation.text_tables import Table, printable
from planner.night import Night
from planner.programme import NightProgramme
from planner.request import STRAIGHT_DEG, Limits
from spherics.units import DAY_S

ORIENTING = (
    "First centre one of these stars, set the horizontal circle to its azimuth at that minute, and check on another."
)
_WORTH_A_CHECK = 1.4  # an interval grows by this when the clock's share of it equals all the others
PREDICTED = {
    "latitude_sigma_arcsec": 'latitude ±{:.3f}"', "longitude_sigma_arcsec": 'longitude ±{:.3f}"',
    "clock_sigma_s": "clock ±{:.3f} s", "azimuth_sigma_arcsec": 'azimuth ±{:.2f}"',
    "geodetic_azimuth_sigma_arcsec": 'geodetic azimuth ±{:.2f}"',
    "north_reading_sigma_arcsec": 'north reading ±{:.1f}"', "position_sigma_arcsec": 'position ±{:.3f}"',
    "imbalance_arcmin": "micrometer differences summing to {:+.1f}'", "sets_needed": "sets for the precision asked: {}",
}  # fmt: skip


def title(programme: NightProgramme) -> str:
    request = programme.night.request
    parts = [request.method.replace("-", " ").capitalize(), str(request.date), programme.night.limits.station]
    return printable(", ".join(part for part in parts if part))


def place(programme: NightProgramme) -> str:
    request = programme.night.request
    position = f"{format_hemisphere(request.lat_deg, 'NS', 1)}  {format_hemisphere(request.lon_deg, 'EW', 1)}"
    return f"{position}  {request.height_m:g} m   Clock: {request.clock.name}"


def _comings_and_goings(night: Night, body: int, words: dict[str, str]) -> str:
    """Those of the body's events that have a word, each with its time to the nearest minute."""
    events = find_events(night.sky, body, night.station, night.opens_s, night.opens_s + DAY_S)
    times = zip(events.name.tolist(), night.keeper.written(events.tt_s + 30, 0), strict=True)
    return ", ".join(f"{words[name]} {time[:5]}" for name, (_, time) in times if name in words)


def light(programme: NightProgramme) -> str:
    """Dusk, dawn and the Moon, in the 24 hours that the programme begins in."""
    night = programme.night
    middle_s = programme.events[len(programme.events) // 2].tt_s

    def throughout(body: int) -> str:
        is_up = night.place(body, middle_s).zenith.item() < math.pi / 2
        return "up throughout" if is_up else "down throughout"

    sun_words = {"set": "sunset", "nautical-dusk": "dusk", "nautical-dawn": "dawn", "rise": "sunrise"}
    sun = _comings_and_goings(night, SUN, sun_words) or f"Sun {throughout(SUN)}"
    moon = _comings_and_goings(night, MOON, {"rise": "rises", "set": "sets"}) or throughout(MOON)
    phase_angle = night.sky.tracks(MOON, middle_s).phase(middle_s, night.station).angle.item()
    lit = (1 + math.cos(phase_angle)) / 2
    return f"{sun.capitalize()}.   Moon {lit:.0%} lit, {moon}."


def _interval(budget: PredictedBudget) -> str:
    if "interval_95_s" in budget:
        return f"±{format_seconds(budget['interval_95_s'])}"
    return f"±{format_interval(budget['interval_95_arcsec'])}"


def leading(budgets: dict[str, PredictedBudget]) -> dict[str, PredictedBudget]:
    """The budgets by their results' spoken names; of a mark's, only the one that a surveyor uses."""
    of_mark = [name for name in ("grid_bearing", "geodetic_azimuth", "azimuth") if name in budgets]
    return {name.replace("_", " "): budget for name, budget in budgets.items() if name not in of_mark[1:]}


def intervals(budgets: dict[str, PredictedBudget]) -> str:
    return ", ".join(f"{name} {_interval(budget)}" for name, budget in leading(budgets).items())


def cure_of(largest: BudgetEntry, worded: Callable[[str, str | None], str] = with_flag) -> str:
    """It names its flag only if a plan has that. The others are keys of the field book."""
    key = largest.get("key", "")
    return worded(largest["cure"], key if hasattr(Limits, key.replace("-", "_")) else None)


def _limits(programme: NightProgramme, worded: Callable[[str, str | None], str]) -> Iterator[str]:
    """What will limit each result, unless that is the observing itself; and what a clock that is not checked costs."""
    for name, budget in leading(programme.budgets).items():
        largest = budget["budget"][0]
        if largest["source"] != "observations":
            source = source_words(largest["source"])
            yield f"The {source} will limit the {name}. {cure_of(largest, worded)}".strip()
        unchecked_arcsec = budget.get("unchecked_clock_95_arcsec", 0)
        if unchecked_arcsec > _WORTH_A_CHECK * budget.get("interval_95_arcsec", 0) and not programme.why:
            unchecked = format_interval(unchecked_arcsec)
            yield f"Check the clock against a time signal, or the clock will be the limit: {name} ±{unchecked}."
    if programme.night.request.rough_position and "azimuth" in programme.budgets:
        yield "The position was given roughly. Write the exact one into the field book."


def prediction(programme: NightProgramme, worded: Callable[[str, str | None], str] = with_flag) -> str:
    predicted = dict(programme.predicted)
    if "geodetic_azimuth_sigma_arcsec" in predicted:
        del predicted["azimuth_sigma_arcsec"]
    errors = ", ".join(form.format(predicted[key]) for key, form in PREDICTED.items() if key in predicted)
    text = f"Standard errors of the observations: {errors}."
    if programme.budgets:
        whole = f"Predicted 95% intervals: {intervals(programme.budgets)}."
        text = " ".join([whole, *_limits(programme, worded), text])
    if "above_bound_percent" in predicted:
        text += f" {_bound(programme)}"
    return text


def _bound(programme: NightProgramme) -> str:
    predicted = programme.predicted
    among = "within these limits"
    if "candidate_sets" in predicted:
        among = f"of the {predicted['candidate_sets']:,} sets considered"
    condition = "takes each star once a night"
    if programme.night.limits.precision:
        condition = f"ends as early and {condition}"
    return (
        f'No programme {among} that {condition} can beat {predicted["bound_arcsec"]:.3f}"; '
        f"this is {predicted['above_bound_percent']:.1f}% above that."
    )


def setting(degrees: float | None, unit: str, fine: bool = True) -> str:
    """An angle to set: to the arcsecond, or for finding a star to the minute."""
    if degrees is None:
        return ""
    if unit != "dms":
        return format_reading(degrees, unit, 0 if fine else -2)
    if fine:
        return format_dms(degrees, 0, circle=True)
    return format_dms(round(degrees * 60) / 60, 0, circle=True).removesuffix('00"')


def whole_seconds(clock: str) -> str:
    """21:04:05.678 as 21:04:06, keeping any offset after it. Rounding never carries into the next day."""
    moment = dt.datetime.strptime(clock[:12].replace(":60.", ":59."), "%H:%M:%S.%f")
    rounded = moment + dt.timedelta(seconds=0.5)
    return f"{rounded if rounded.day == moment.day else moment:%H:%M:%S}{clock[12:]}"


def remark(row: EventJson, name: Callable[[str], str] = printed) -> str:
    parts = []
    if "remark" in row:
        parts.append(row["remark"])
    if "limb" in row:
        parts.append(f"{row['limb']} limb")
    if "spare_for" in row:
        parts.append(f"SPARE for {name(row['spare_for'])}")
    return ", ".join(parts)


def eyepiece(programme: NightProgramme) -> list[str]:
    """A note, if one is needed."""
    highest = min(row.get("zenith_deg", 90) for row in programme.rows)
    if highest >= STRAIGHT_DEG:
        return []
    text = f"A diagonal eyepiece is needed: this programme comes within {highest:.0f}° of the zenith."
    return [f"{text} Without one, plan with --eyepiece straight."]


def orientation_table(programme: NightProgramme, name: Callable[[str], str] = printed) -> list[Table]:
    """One table, if there are stars for it. Its title says what to do."""
    rows = programme.orientation
    if not rows:
        return []
    unit = programme.night.limits.angles
    headings = ["Clock"]
    for star in dict.fromkeys(f"{name(row['target'])} ({row['magnitude']:.1f})" for row in rows):
        headings += [star, "Zenith"]
    lines = []
    for clock, own in itertools.groupby(rows, lambda row: row["clock"]):
        line = [whole_seconds(clock)[:5]]
        for row in own:
            line.append(setting(row["azimuth_deg"], unit, fine=False))
            line.append(setting(row["zenith_setting_deg"], unit, fine=False))
        lines.append(line)
    return [Table(ORIENTING, headings, lines)]


def _pointings_table(programme: NightProgramme) -> Table:
    unit = programme.night.limits.angles
    lines = []
    last_date = None
    for row in programme.rows:
        cells = {
            "Set": str(row["set"]),
            "Target": spoken(row["target"], str),
            "Mag": f"{row['magnitude']:.1f}" if "magnitude" in row else "",
            "Date": "" if row["date"] == last_date else row["date"],
            "Clock": whole_seconds(row["clock"]),
            "Sidereal": whole_seconds(row["sidereal"]),
            "Face": row["face"],
            "Azimuth": setting(row.get("azimuth_deg"), unit),
            "Zenith": setting(row.get("zenith_setting_deg"), unit),
            "": remark(row, str),
        }
        lines.append(list(cells.values()))
        last_date = row["date"]
    return Table("", list(cells), lines)


def parts(programme: NightProgramme) -> list[str | Table]:
    return [
        f"{title(programme)}\n{place(programme)}\n{light(programme)}",
        *orientation_table(programme, str),
        _pointings_table(programme),
        *programme.tables,
        " ".join(filter(None, [programme.why, prediction(programme), *eyepiece(programme)])),
    ]


def to_text(programme: NightProgramme) -> str:
    return "\n\n".join(map(str, parts(programme)))
