"""The report that a surveyor files: results, pictures, inputs, corrections and the versions of the data."""

from __future__ import annotations

from pathlib import PurePath

import numpy as np
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepTogether, PageBreak

from notation import paper
from notation.angles import format_dms
from notation.drawing import OnPaper
from notation.fieldbook import spoken
from notation.formats.result import ResultJson
from notation.pictures import Picture
from notation.tables import Table
from reduction.adjustment.solution import Solution
from reduction.declaration import UnknownName
from reduction.reading.written import Written
from reduction.reports import plots, statistics
from reduction.reports import text as display
from reduction.reports.certificate import certificate
from reduction.results.corrections import row_corrections
from reduction.screening.screen import Screened
from spherics.units import ARCSEC, NORMAL_95, Real

_MOST_ROWS = 2000
_CORRECTIONS = {
    "clock_correction_s": "Clock s",
    "refraction_arcsec": 'Refr."',
    "tilt_to_hz_arcsec": 'Tilt"',
    "sight_to_hz_arcsec": 'Sight"',
    "limb_to_hz_arcsec": 'Limb hz"',
    "limb_to_zenith_arcsec": 'Limb z"',
    "star_sigma_arcsec": 'Star ±"',
}


def _picture(picture: Picture, title: str) -> Flowable:
    return KeepTogether([paper.heading(title), OnPaper(picture)])


def _stamp(canvas: Canvas, top: float) -> None:
    canvas.setFont(paper.BOLD, 14)
    canvas.drawString(paper.MARGIN, top - 12, "SIMULATED: these readings were computed, not observed")


def _span(values: Real, form: str) -> str:
    """From the least to the greatest, or the one value."""
    return " to ".join(dict.fromkeys(form.format(value) for value in (np.min(values), np.max(values))))


def _constant(solution: Solution, name: UnknownName) -> str:
    """Some of several books may give it, and others not."""
    arcsec = solution.problem.obs.given[name] / ARCSEC
    is_open = np.isnan(arcsec)
    parts = []
    if not is_open.all():
        parts.append(_span(arcsec[~is_open], '{:+.2f}"') + ", given")
    if is_open.any():
        parts.append("solved" if solution.solved(name) else "taken as zero")
    return "; ".join(parts)


def _sky_model(solution: Solution, result: ResultJson) -> dict[str, str]:
    obs = solution.problem.obs
    earth = solution.problem.sky.orientation
    tt_s = obs.tt_s[obs.celestial]
    x, y = (_span(value / ARCSEC + 0.0, '{:+.3f}"') for value in earth.pole(tt_s))
    air = [
        _span(obs.air.pressure_hpa, "{:.1f}") + " hPa",
        _span(obs.air.temperature_c, "{:.1f}") + " °C",
        _span(obs.air.humidity_percent, "{:.0f}") + "% humidity",
    ]
    return {
        "Apparent places": "proper motion, parallax, light deflection, annual and diurnal aberration, "
        "IAU 2006/2000A precession and nutation",
        "UT1 - UTC": _span(earth.ut1(tt_s) - earth.utc(tt_s), "{:+.4f} s"),
        "Polar motion": f"x {x}, y {y} ({result['earth_orientation']})",
        "Air": ", ".join(air),
    }


def _model(solution: Solution, result: ResultJson) -> Table:
    problem = solution.problem
    assumed = result["assumed"]
    place = f"{format_dms(assumed['latitude_deg'])}, {format_dms(assumed['longitude_deg'])}"
    errors = problem.obs.budget
    budget = (
        f'pointing {_span(errors.pointing_arcsec, "{:g}")}", time {_span(errors.time_s, "{:.3g}")} s, '
        f'circle {_span(errors.circle_arcsec, "{:g}")}", tilt {_span(errors.tilt_arcsec, "{:g}")}"'
    )
    scaling = "scaled by sigma0" if solution.from_scatter else "from the budget, widened by sigma0 where that exceeds 1"
    rows = {
        "Starting position": f"{place}, {assumed['height_m']:g} m, {assumed['coordinates']}",
        "Clock": assumed["clock"],
        "Collimation": _constant(solution, "collimation"),
        "Flexure": _constant(solution, "flexure"),
        "Index error": _constant(solution, "index-error"),
        "Pillar rotation": _constant(solution, "pillar-rotation"),
        "Error budget": f"{budget} ({'stated' if problem.budget_stated else 'default'})",
        "Standard errors": f"{scaling}; times {result.get('factor_95', NORMAL_95):.2f} for 95%",
    }
    if problem.obs.celestial.any():
        rows |= _sky_model(solution, result)
    return Table("Model and constants", [], [[name, text] for name, text in rows.items()])


def _corrections(solution: Solution, result: ResultJson) -> Table:
    corrections = row_corrections(solution)[:_MOST_ROWS]
    books = [book.name for book in solution.problem.written]
    used = [key for key in _CORRECTIONS if any(abs(own[key]) > 0 for own in corrections)]
    rows = []
    for row, own in zip(result["residuals"], corrections, strict=False):
        cells = [
            f"{books.index(row['book']) + 1}: {row['line']}" if "book" in row else str(row["line"]),
            spoken(row["target"]),
            (own["utc"] or "").replace("T", " ").rstrip("Z"),
            format_dms(own["azimuth_deg"], 1, circle=True),
            format_dms(own["zenith_deg"], 0),
        ]
        for key in used:
            places = 3 if key == "clock_correction_s" else 2
            cells.append("" if np.isnan(own[key]) else f"{own[key]:.{places}f}")
        rows.append(cells)
    headings = ["Book: line" if len(books) > 1 else "Line", "Target", "UTC", "Azimuth", "Zenith"]
    return Table("Corrections to each row", headings + [_CORRECTIONS[key] for key in used], rows)


def _inputs(book: Written, several: bool) -> list[Table]:
    """One of several books is named with its folder, since their own names may be alike."""
    draft = book.draft
    name = "/".join(PurePath(book.name).parts[-2:]) if several else PurePath(book.name).name
    header = [[f"{key} (flag)" if line is None else key, text] for key, text, line in draft.header]
    filled = {column for _, cells in draft.rows for column in cells}
    columns = [column for column in draft.columns if column in filled and column != "planned"]
    rows = [[str(line), *(cells.get(column, "") for column in columns)] for line, cells in draft.rows[:_MOST_ROWS]]
    count = str(len(draft.rows))
    if len(draft.rows) > _MOST_ROWS:
        count += f", of which the first {_MOST_ROWS} are listed"
    return [
        Table(f"Field book: {name}", [], [*header, ["rows", count], ["SHA-256 of the file", draft.digest]]),
        Table("", ["line", *columns], rows),
    ]


def _story(screened: Screened, result: ResultJson, size: str) -> list[Flowable]:
    solution = screened.solution
    width = paper.text_width(size)
    story: list[Flowable] = [certificate(result, screened.unchecked, size), PageBreak()]
    story.append(paper.paragraph(f"Report. {display.title(result)}", 13, bold=True))
    for k, table in enumerate(display.tables(result, whole=True)):
        story += paper.table_blocks(table, width, 9 if k else 10.5)
    if result["warnings"]:
        story += [paper.heading("Warnings"), *(paper.paragraph(text, 9) for text in result["warnings"][:200])]
    if "position_lines" in result:
        story.append(_picture(plots.position_lines(result), "Position lines"))
    story.append(_picture(plots.residuals(result), "Residual plot"))

    for table in (
        statistics.residual_table(result, _MOST_ROWS),
        _model(solution, result),
        _corrections(solution, result),
    ):
        story += paper.table_blocks(table, width, 8.5)
    key = (
        "Azimuth and zenith distance are computed, and free of refraction. Tilt, sight (collimation, flexure and "
        "offset) and limb are added to the readings. In the residuals, r is the redundancy number and w is "
        "Baarda's statistic."
    )
    story.append(paper.paragraph(key, 8.5, spaceBefore=6))
    books = solution.problem.written
    for book in books:
        for table in _inputs(book, several=len(books) > 1):
            story += paper.table_blocks(table, width, 8.5)
    versions = [[name.replace("_", " ").capitalize(), text] for name, text in result["versions"].items()]
    return story + paper.table_blocks(Table("Versions", [], versions), width, 8.5)


def report_pdf(screened: Screened, result: ResultJson, size: str) -> bytes:
    head = (24, _stamp) if "simulated" in result else (0, None)
    with paper.DRAWING:
        return paper.document(_story(screened, result, size), display.title(result), size, *head)
