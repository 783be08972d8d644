"""The report that a surveyor files: results, pictures, inputs, corrections and the versions of the data."""

from __future__ import annotations

from pathlib import PurePath

import numpy as np
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepTogether, PageBreak, Spacer

from notation import fonts, pdf_layout
from notation.angles import format_dms
from notation.formats.result import ResultJson
from notation.text_tables import Table
from reduction.adjustment.solution import Solution
from reduction.method_declaration import UnknownName
from reduction.reading.parsed_book import Written
from reduction.reports import computation, plots
from reduction.reports import text as display
from reduction.reports.certificate import certificate
from reduction.results.undetectable_slips import unchecked
from reduction.screening.screen import Screened
from spherics.units import ARCSEC, NORMAL_95, Real


def _graph(result: ResultJson, name: str, title: str) -> Flowable:
    return KeepTogether([pdf_layout.heading(title), pdf_layout.Graph(plots.plot(result, name, "pdf"))])


def _stamp(canvas: Canvas, top: float) -> None:
    canvas.setFont(pdf_layout.BOLD, 14)
    canvas.drawString(pdf_layout.MARGIN, top - 12, "SIMULATED: these readings were computed, not observed")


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


def _computation(solution: Solution, result: ResultJson, width: float) -> list[Flowable]:
    count = len(result["residuals"])
    part = f": the first {computation.MOST_POINTINGS} of {count}" if count > computation.MOST_POINTINGS else ""
    heading = pdf_layout.heading(f"The computation of each pointing{part}")
    story = [PageBreak(), heading, pdf_layout.paragraph(computation.KEY, 8)]
    for table in computation.computation_tables(solution, result["residuals"]):
        story += [KeepTogether(pdf_layout.table_blocks(table, width, 8.5)), Spacer(0, 10)]
    return story


def _header(book: Written, number: int | None) -> Table:
    """One of several books has its number, and is named with its folder, since their own names may be alike."""
    draft = book.draft
    path = PurePath(book.name)
    title = f"Field book {number}: {'/'.join(path.parts[-2:])}" if number else f"Field book: {path.name}"
    header = [[f"{key} (flag)" if line is None else key, text] for key, text, line in draft.header]
    return Table(title, [], [*header, ["rows", str(len(draft.rows))], ["SHA-256 of the file", draft.digest]])


def _story(screened: Screened, result: ResultJson, size: str) -> list[Flowable]:
    solution = screened.solution
    width = pdf_layout.text_width(size)
    story: list[Flowable] = [certificate(result, unchecked(screened), size), PageBreak()]
    story.append(pdf_layout.paragraph(f"Report. {display.title(result)}", 13, bold=True))
    for k, table in enumerate(display.tables(result, whole=True)):
        story += pdf_layout.table_blocks(table, width, 9 if k else 10.5)
    if result["warnings"]:
        story += [pdf_layout.heading("Warnings"), *(pdf_layout.paragraph(text, 9) for text in result["warnings"][:200])]
    if "position_lines" in result:
        story.append(_graph(result, "position-lines", "Position lines"))
    story.append(_graph(result, "residuals", "Residual plot"))

    books = solution.problem.written
    headers = [_header(book, number if len(books) > 1 else None) for number, book in enumerate(books, 1)]
    versions = [[name.replace("_", " ").capitalize(), text] for name, text in result["versions"].items()]
    for table in (_model(solution, result), *headers, Table("Versions", [], versions)):
        story += pdf_layout.table_blocks(table, width, 8.5)
    return story + _computation(solution, result, width)


def report_pdf(screened: Screened, result: ResultJson, size: str) -> bytes:
    head = (24, _stamp) if "simulated" in result else (0, None)
    with fonts.IN_USE:
        return pdf_layout.document(_story(screened, result, size), display.title(result), size, *head)
