"""A result's main figures, each with its whole 95% interval. The terminal, the page and the certificate show these."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple, cast

from notation.angles import DEGREES_IN, format_dms, format_hemisphere, format_size
from notation.formats.common import BudgetEntry
from notation.formats.result import MarkJson, PartJson, ResultJson, SetOutJson
from notation.significant_digits import (
    format_angle,
    format_distance,
    format_interval,
    format_seconds,
    format_signed,
    places_for,
    source_words,
)
from notation.text_tables import Table

Figure = Mapping[str, Any]  # a MainAngle, a MainSmallAngle or a ClockCorrection, as its `Form` says
Form = Literal["direction", "NS", "EW", "small", "clock"]
_MOST_COLUMNS = 4  # of results in one table of the budget
_MOST_TABLES = 12


class Answer(NamedTuple):
    title: str
    heading: str  # of its column in the budget
    figure: Figure
    form: Form
    leads: bool = True  # false for a step on the way to the answer above it
    beside: str = ""
    beside_title: str = ""  # where a certificate gives that a row of its own

    @property
    def interval(self) -> float:
        return float(self.figure["interval_95_s" if self.form == "clock" else "interval_95_arcsec"])

    def size(self, amount: float) -> str:
        """An amount of its own unit."""
        return format_seconds(amount) if self.form == "clock" else format_interval(amount)

    @property
    def value(self) -> str:
        if self.form == "clock":
            return f"{format_signed(self.figure['s'], self.interval, 4)} s"
        if self.form == "small":
            return f'{format_signed(self.figure["arcsec"], self.interval, 3)}"'
        degrees = self.figure["deg"]
        if self.form == "direction":
            return format_angle(degrees, self.interval, circle=True)
        positive, negative = tuple(self.form)
        return f"{format_angle(abs(degrees), self.interval)} {negative if degrees < 0 else positive}"

    @property
    def with_interval(self) -> str:
        return f"{self.value} ± {self.size(self.interval)}"

    @property
    def text(self) -> str:
        own = in_own_unit(self.figure, self.interval) if self.form != "clock" else ""
        return "  ".join(filter(None, [f"{self.with_interval} (95%)", own and f"= {own}", self.beside]))


def in_own_unit(figure: Figure, interval_arcsec: float) -> str:
    """An angle in gon or mils, if the book was."""
    for unit in ("gon", "mil"):
        if unit in figure:
            per_degree = figure[unit] / figure["deg"] if figure["deg"] else 1 / DEGREES_IN[unit]
            interval = interval_arcsec / 3600 * per_degree
            places = places_for(interval, 6)
            return f"{figure[unit]:.{places}f} ± {interval:.{places}f} {unit}"
    return ""


def _against_the_known(mark: MarkJson) -> str:
    if "known" not in mark:
        return "as given" if "given" in mark else ""
    known = mark["known"]
    arcsec = known["discrepancy_arcsec"]
    discrepancy = f"{'-' if arcsec < 0 else '+'}{format_size(abs(arcsec) / 3600)}"
    verdict = "agrees" if known["agrees"] else "DISAGREES"
    return (
        f"{verdict}: {discrepancy} from the known azimuth, where ±{format_interval(known['allowed_arcsec'])} is allowed"
    )


def _sideways(millimetres: float, length_m: float) -> str:
    sideways = f"{millimetres:.{places_for(millimetres, 2)}f} mm"
    if millimetres >= 1000:
        sideways = format_distance(millimetres / 1000)
    length = f"{length_m:.4g} m" if length_m < 9999 else f"{length_m / 1000:.0f} km"
    return f"± {sideways} sideways at {length}"


def set_out_answer(line: SetOutJson) -> Answer:
    """Beside it stands what was asked for, as it was understood."""
    kind = {"azimuth": "geodetic azimuth", "bearing": "grid bearing", "astronomic": "astronomic azimuth"}[line["kind"]]
    words = [f"= {line['reading']}"] if "reading" in line else []
    words.append(f"clockwise, to {kind} {format_dms(line['direction_deg'], 1, circle=True)} from north")
    if "latitude_deg" in line:
        place = format_hemisphere(line["latitude_deg"], "NS"), format_hemisphere(line["longitude_deg"], "EW")
        words.append("toward {} {}".format(*place))
    if "distance_m" in line:
        words.append(_sideways(line["sideways_95_mm"], line["distance_m"]))
    title = f"Angle from {line['from']} to {line['name']}"
    return Answer(title, "Angle", line["angle"], "direction", beside="; ".join(words))


def mark_answers(mark: MarkJson) -> list[Answer]:
    """The one that a surveyor uses comes first."""
    found: list[Answer] = []

    def add(kind: str, figure: Figure, beside: str = "", beside_title: str = "") -> None:
        title = f"  {kind}" if found else f"{kind} of {mark['name']}"
        found.append(Answer(title, kind, figure, "direction", not found, beside, beside_title))

    if "grid_bearing" in mark:
        add("Grid bearing", mark["grid_bearing"], mark["crs"], "Grid")
    if from_south := mark.get("grid_bearing_from_south"):
        found.append(Answer("  from south, as this grid counts", "", from_south, "direction", leads=False))
    if on_the_datum := mark.get("datum_azimuth"):
        found.append(Answer(f"  Azimuth on {mark['datum']}", "", on_the_datum, "direction", leads=False))
    if "geodetic_azimuth" in mark:
        add("Geodetic azimuth", mark["geodetic_azimuth"], "WGS 84")
    add("Astronomic azimuth", mark["azimuth"], _against_the_known(mark), "Check" if "known" in mark else "")
    if from_south := mark.get("azimuth_from_south"):
        found.append(Answer("  from south", "", from_south, "direction", leads=False))
    return found


def _position_answers(result: ResultJson) -> Iterator[Answer]:
    if "latitude" in result:
        yield Answer("Astronomic latitude", "Latitude", result["latitude"], "NS")
    if "longitude" in result:
        yield Answer("Astronomic longitude", "Longitude", result["longitude"], "EW")
    model = result.get("model_deflection")
    for key, figure in result.get("deflection", {}).items():
        letter, way = ("ξ", "north") if key == "xi" else ("η", "east")
        beside = f"{model['model']} gives {Answer('', '', model[key], 'small').with_interval}" if model else ""
        title = f"Deflection {letter}, to the {way}"
        yield Answer(title, letter, figure, "small", beside=beside, beside_title=title if beside else "")


def groups(result: ResultJson) -> list[list[Answer]]:
    """The answers that belong together: a mark's, the position's, the nights'. What the book was for comes first."""
    marks = [mark_answers(mark) for mark in result.get("marks", ())]
    nights = [
        Answer(f"Clock correction, {night['date']}", night["date"], night, "clock")
        for night in result.get("clock_corrections", ())
    ]
    north = [
        Answer(f"Circle reading of north, set {own['set']}", f"Set {own['set']}", own, "direction")
        for own in result.get("north_readings", ())
    ]
    position = list(_position_answers(result))
    if "magnetic_declination" in result:
        north.append(Answer("Magnetic declination", "Declination", result["magnetic_declination"], "EW"))
    elif "north_reading" in result and not (marks or position):
        north.append(Answer("Circle reading of north", "North reading", result["north_reading"], "direction"))
    on_a_grid = any("grid_bearing" in mark for mark in result.get("marks", ()))
    is_for_its_marks = on_a_grid or not (nights or {"latitude", "longitude"} & result.keys())
    ordered = [*marks, position, nights, north] if is_for_its_marks else [position, nights, *marks, north]
    return [group for group in ordered if group] + [[set_out_answer(line)] for line in result.get("set_out", ())]


def _parts_table(result: ResultJson, parts: list[tuple[str, PartJson]], what: str) -> Table:
    """The leading answers of each part alone. Clock corrections are each night's own already."""
    leading = [own for group in groups({**result, "set_out": []}) for own in group if own.leads]
    columns = [own.title for own in leading if own.form != "clock" or what != "night"]
    columns = list(dict.fromkeys(columns))[:_MOST_COLUMNS]
    rows = []
    for name, part in parts if columns else ():
        found = {own.title: own.with_interval for group in groups(cast(ResultJson, part)) for own in group}
        rows.append([name, *(found.get(title, "not determined") for title in columns)])
    return Table(f"Each {what} alone (95%)", [what.capitalize(), *columns], rows)


def parts_tables(result: ResultJson) -> list[Table]:
    """Of the nights and of the observers, where there are several."""
    nights = _parts_table(result, [(own["date"], own) for own in result.get("nights", ())], "night")
    observers = _parts_table(result, [(own["observer"], own) for own in result.get("observers", ())], "observer")
    return [table for table in (nights, observers) if table.rows]


def verdict(result: ResultJson) -> list[str]:
    """On the tolerance, if there is one; and what would meet it."""
    tolerance = result.get("tolerance")
    return list(filter(None, [tolerance["text"], tolerance["cure"]])) if tolerance else []


def answer_rows(result: ResultJson) -> list[list[str]]:
    return [[answer.title, answer.text] for group in groups(result) for answer in group]


def budget_table(group: list[Answer]) -> Table:
    """The standard error that each source gives each answer, in the order of the first answer's."""
    shown = [answer for answer in group if answer.heading][:_MOST_COLUMNS]
    texts: dict[str, str] = {}
    for answer in shown:
        for entry in answer.figure["budget"]:
            texts.setdefault(entry["source"], entry["text"])
    rows = [
        [source_words(source).capitalize(), *(_share(answer, source) for answer in shown), text]
        for source, text in texts.items()
    ]
    rows.append(["95% interval", *(answer.size(answer.interval) for answer in shown), ""])
    subject = shown[0].title if len(shown) == 1 or not shown[1].leads else ""
    title = f"Budget of standard errors: {subject[0].lower()}{subject[1:]}" if subject else "Budget of standard errors"
    return Table(title, ["Source", *(answer.heading for answer in shown), "What it rests on"], rows)


def _share(answer: Answer, source: str) -> str:
    entry = next((entry for entry in answer.figure["budget"] if entry["source"] == source), None)
    return "" if entry is None else answer.size(entry["sigma_s" if answer.form == "clock" else "sigma_arcsec"])


def budget_tables(result: ResultJson) -> list[Table]:
    return [budget_table(group) for group in groups(result)[:_MOST_TABLES]]


def budget_rows(result: ResultJson) -> list[dict[str, Any]]:
    """Every answer's, as data. A step on the way to a mark's leading answer is named with its mark."""
    rows = []
    for group in groups(result):
        _, of, mark = group[0].title.partition(" of ")
        for answer in (answer for answer in group if answer.heading):
            title = answer.title if answer.leads else f"{answer.heading}{of}{mark}"
            rows += [{"result": title, **entry} for entry in answer.figure["budget"]]
    return rows


class Largest(NamedTuple):
    entry: BudgetEntry
    answers: list[str]  # the headings of those that it is the largest for


def largest_sources(group: list[Answer]) -> list[Largest]:
    """The first entry in the budget of each leading answer."""
    found: dict[str, Largest] = {}
    for answer in (answer for answer in group[:_MOST_COLUMNS] if answer.leads):
        entry = answer.figure["budget"][0]
        found.setdefault(entry["source"], Largest(entry, [])).answers.append(answer.heading)
    return list(found.values())
