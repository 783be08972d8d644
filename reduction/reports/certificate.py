"""The report's first page: what a surveyor signs and a client keeps. It holds no flag or header line."""

from __future__ import annotations

from collections.abc import Iterator

from reportlab.platypus import Flowable, KeepInFrame

from notation import pdf_layout
from notation.angles import format_hemisphere
from notation.formats.result import ResultJson
from notation.text_tables import Table
from reduction.reports import main_figures, statistics
from reduction.reports.text import is_settled_by_read_back
from reduction.results.undetectable_slips import UndetectableSlip

_STAMP_HEIGHT = 34  # kept free for the word SIMULATED
_BLANK = "_" * 36
_MOST_GROUPS = 5
_MOST_ANSWERS = 8
_MOST_REMARKS = 6
_HOUSEKEEPING = ("idle", "unread", "unnamed-column", "encoding")  # kinds of note that concern only the book's file
_MEANING = "Each ± is a 95% interval: the truth lies within it 19 times in 20. It covers every source in the budget."
_AGREEMENT = {
    "passed": "The readings that were used agree with each other as well as expected.",
    "failed": "The readings agree less well than expected, and the intervals are widened to match.",
    None: "No reading is checked by another, so a mistake in one would pass unseen.",
}


def _position(lat_deg: float, lon_deg: float, height_m: float) -> str:
    return f"{format_hemisphere(lat_deg, 'NS')}   {format_hemisphere(lon_deg, 'EW')}   height {height_m:g} m"


def _particulars(result: ResultJson) -> Iterator[list[str]]:
    given = result["assumed"]
    dates = result.get("dates", [])
    yield ["Station", result.get("station", _BLANK)]
    if "geodetic_latitude_deg" in given:
        place = _position(given["geodetic_latitude_deg"], given["geodetic_longitude_deg"], given["height_m"])
        yield ["Geodetic position, WGS 84", place]
    else:
        place = _position(given["latitude_deg"], given["longitude_deg"], given["height_m"])
        yield ["Rough position" if "latitude" in result else "Position, taken as astronomic", place]
    if "deflection" in given and "marks" in result:
        yield ["Deflection of the vertical", statistics.deflection_used(result)]
    yield ["Date", " to ".join(dict.fromkeys(dates[:1] + dates[-1:])) or _BLANK]
    yield ["Observer", result.get("observer", _BLANK)]
    yield ["Instrument", result.get("instrument", _BLANK)]
    left_out = sum(row["rejected"] for row in result["residuals"])
    count = len(result["residuals"]) - left_out
    used = f"{result['method'].replace('-', ' ').capitalize()}; {count} pointing{'s' * (count != 1)} used"
    yield ["Method", f"{used}, {left_out} left out" if left_out else used]


def _answers(result: ResultJson, width: float) -> list[Flowable]:
    """Each leading answer large, over the steps that lead to it."""
    groups = main_figures.groups({**result, "set_out": []})
    story = []
    for group in groups[:_MOST_GROUPS]:
        leading = [answer for answer in group[:_MOST_ANSWERS] if answer.leads]
        rows = [[answer.title, answer._replace(beside="").text] for answer in leading]
        story += pdf_layout.table_blocks(Table("", [], rows), width, 13, bold=True)
        steps = [[answer.beside_title, answer.beside] for answer in leading if answer.beside_title]
        steps += [[answer.title.strip(), answer.text] for answer in group if not answer.leads]
        for mark in result.get("marks", ()):
            if any(answer.figure is mark["azimuth"] for answer in group):
                steps += statistics.correction_rows(mark)
        story += pdf_layout.table_blocks(Table("", [], steps), width, 9.5) if steps else []
    if not groups or groups[_MOST_GROUPS:] or any(group[_MOST_ANSWERS:] for group in groups):
        story.append(pdf_layout.paragraph("More is on the following pages.", 9.5))
    return story


def _setting_out(result: ResultJson) -> list[Flowable]:
    lines = result.get("set_out", [])
    story = [pdf_layout.heading("To set out")] if lines else []
    for answer in map(main_figures.set_out_answer, lines[:_MOST_ANSWERS]):
        figure = answer._replace(beside="").text
        story.append(pdf_layout.paragraph(f"{answer.title}: {figure}", 11, bold=True, spaceAfter=1))
        story.append(pdf_layout.paragraph(f"{answer.beside[0].upper()}{answer.beside[1:]}.", 9))
    if lines[_MOST_ANSWERS:]:
        story.append(pdf_layout.paragraph("More is on the following pages.", 9.5))
    return story


def _remarks(result: ResultJson, unchecked: list[UndetectableSlip]) -> list[str]:
    open_points = [
        f"Not checked by these observations. {entry.statement}"
        for entry in unchecked
        if not is_settled_by_read_back(entry.assumption, entry.moves_arcsec, result)
    ]
    notes = [
        f"Field book, line {entry['line']}: {entry['text']}" if "line" in entry else entry["text"]
        for entry in result["notes"]
        if entry["kind"] not in _HOUSEKEEPING
    ]
    if len(notes) > _MOST_REMARKS:
        notes[_MOST_REMARKS:] = [f"And {len(notes) - _MOST_REMARKS} more, on the following pages."]
    return notes + open_points


def certificate(result: ResultJson, unchecked: list[UndetectableSlip], size: str) -> Flowable:
    """It shrinks, if it must, to keep to one page."""
    width = pdf_layout.text_width(size)
    story = [pdf_layout.paragraph("Certificate of astronomic observation", 17, bold=True, spaceAfter=12)]
    story += _answers(result, width) + _setting_out(result)
    for k, sentence in enumerate(main_figures.verdict(result)):
        story.append(pdf_layout.paragraph(sentence, 9.5 if k else 11, bold=not k, spaceBefore=0 if k else 8))
    nights_differ = any(entry["kind"] == "nights-differ" for entry in result["notes"])
    agreement = _AGREEMENT["failed" if nights_differ else result.get("global_test")]
    story.append(pdf_layout.paragraph(f"{_MEANING} {agreement}", 9, spaceBefore=6))
    story += pdf_layout.table_blocks(Table("Particulars", [], list(_particulars(result))), width, 9.5)
    story += [
        pdf_layout.heading("As it was understood"),
        *(pdf_layout.paragraph(text, 9.5) for text in result["readback"]),
    ]
    for group in main_figures.groups(result)[:1]:
        story += pdf_layout.table_blocks(
            main_figures.budget_table([answer for answer in group if answer.leads]), width, 9
        )
    if remarks := _remarks(result, unchecked):
        story += [pdf_layout.heading("Remarks"), *(pdf_layout.paragraph(text, 9) for text in remarks)]
    for who in ("Observed by", "Checked by"):
        story.append(pdf_layout.paragraph(f"{who}, signature {_BLANK}    Date {_BLANK[:18]}", 10, spaceBefore=24))
    story.append(pdf_layout.paragraph(f"Reduced with starpair {result['versions']['starpair']}.", 8, spaceBefore=8))
    return KeepInFrame(width, pdf_layout.text_height(size) - _STAMP_HEIGHT, story, mode="shrink")
