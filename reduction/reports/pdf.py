"""The report that a surveyor files: results, pictures, inputs, corrections and the versions of the data."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

import numpy as np
from reportlab.platypus import KeepTogether, PageBreak

from notation import paper
from notation.angles import format_dms
from notation.drawing import OnPaper
from notation.fieldbook import spoken
from notation.pictures import Picture
from notation.tables import Table
from reduction.adjustment.solution import Solution
from reduction.reading.written import Written
from reduction.reports import plots, statistics
from reduction.reports import text as display
from reduction.reports.answers import Result
from reduction.reports.certificate import certificate
from reduction.results.corrections import row_corrections
from reduction.screening.screen import Screened
from spherics.units import ARCSEC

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


def _picture(picture: Picture, title: str) -> Any:
    return KeepTogether([paper.heading(title), OnPaper(picture)])


def _stamp(canvas: Any, top: float) -> None:
    canvas.setFont(paper.BOLD, 14)
    canvas.drawString(paper.MARGIN, top - 12, "SIMULATED: these readings were computed, not observed")


def _model(solution: Solution, result: Result) -> Table:
    problem = solution.problem
    obs = solution.problem.obs
    earth = problem.sky.orientation
    tt_s = obs.tt_s[obs.celestial]

    def span(values: Any, form: str) -> str:
        return " to ".join(dict.fromkeys(form.format(value) for value in (np.min(values), np.max(values))))

    def constant(name: str) -> str:
        given = obs.given[name] / ARCSEC
        fixed = [span(given[~np.isnan(given)], '{:+.2f}"') + ", given"] if not np.isnan(given).all() else []
        return "; ".join(fixed + ["solved" if solution.solved(name) else "taken as zero"] * bool(np.isnan(given).any()))

    assumed = result["assumed"]
    budget = (
        f'pointing {span(obs.budget.pointing_arcsec, "{:g}")}", time {span(obs.budget.time_s, "{:.3g}")} s, '
        f'circle {span(obs.budget.circle_arcsec, "{:g}")}", tilt {span(obs.budget.tilt_arcsec, "{:g}")}"'
    )
    scaling = "scaled by sigma0" if solution.from_scatter else "from the budget, widened by sigma0 where that exceeds 1"
    rows = [
        [
            "Starting position",
            f"{format_dms(assumed['latitude_deg'])}, {format_dms(assumed['longitude_deg'])}, "
            f"{assumed['height_m']:g} m, {assumed['coordinates']}",
        ],
        ["Clock", assumed["clock"]],
        *(
            [name.replace("-", " ").capitalize(), constant(name)]
            for name in ("collimation", "flexure", "index-error", "pillar-rotation")
        ),
        ["Error budget", f"{budget} ({'stated' if problem.budget_stated else 'default'})"],
        ["Standard errors", f"{scaling}; times {result.get('factor_95', 1.96):.2f} for 95%"],
    ]
    if len(tt_s):
        x, y = (span(value / ARCSEC + 0.0, '{:+.3f}"') for value in earth.pole(tt_s))
        rows += [
            [
                "Apparent places",
                "proper motion, parallax, light deflection, annual and diurnal aberration, "
                "IAU 2006/2000A precession and nutation",
            ],
            ["UT1 - UTC", span(earth.ut1(tt_s) - earth.utc(tt_s), "{:+.4f} s")],
            ["Polar motion", f"x {x}, y {y} ({result['earth_orientation']})"],
            [
                "Air",
                f"{span(obs.air.pressure_hpa, '{:.1f}')} hPa, {span(obs.air.temperature_c, '{:.1f}')} °C, "
                f"{span(obs.air.humidity_percent, '{:.0f}')}% humidity",
            ],
        ]
    return Table("Model and constants", [], rows)


def _corrections(solution: Solution, result: Result) -> Table:
    rows: list[dict[str, Any]] = [
        a | b for a, b in zip(result["residuals"][:_MOST_ROWS], row_corrections(solution), strict=False)
    ]
    books = [book.name for book in solution.problem.written]
    used = [key for key in _CORRECTIONS if any(abs(row[key]) > 0 for row in rows)]
    cells = [
        [
            str(row["line"]) if "book" not in row else f"{books.index(row['book']) + 1}: {row['line']}",
            spoken(row["target"]),
            (row["utc"] or "").replace("T", " ").rstrip("Z"),
            format_dms(row["azimuth_deg"], 1, circle=True),
            format_dms(row["zenith_deg"], 0),
        ]
        + ["" if np.isnan(row[key]) else f"{row[key]:.3f}" if key.endswith("_s") else f"{row[key]:.2f}" for key in used]
        for row in rows
    ]
    return Table(
        "Corrections to each row",
        [
            "Book: line" if books[1:] else "Line",
            "Target",
            "UTC",
            "Azimuth",
            "Zenith",
            *(_CORRECTIONS[key] for key in used),
        ],
        cells,
    )


def _inputs(book: Written, several: bool) -> list[Table]:
    draft = book.draft
    name = "/".join(PurePath(book.name).parts[-1 - several :])
    header = [[key + " (flag)" * (line is None), value] for key, value, line in draft.header]
    columns = [c for c in draft.columns if c != "planned" and any(c in cells for _, cells in draft.rows)]
    rows = [[str(line), *(cells.get(column, "") for column in columns)] for line, cells in draft.rows[:_MOST_ROWS]]
    count = f"{len(draft.rows)}" + f", of which the first {_MOST_ROWS} are listed" * (len(draft.rows) > _MOST_ROWS)
    return [
        Table(f"Field book: {name}", [], [*header, ["rows", count], ["SHA-256 of the file", draft.digest]]),
        Table("", ["line", *columns], rows),
    ]


def _story(screened: Screened, result: Result, size: str) -> list[Any]:
    solution = screened.solution
    width = paper.text_width(size)
    story: list[Any] = [certificate(result, screened.unchecked, size), PageBreak()]
    story.append(paper.paragraph(f"Report. {display.title(result)}", 13, bold=True))
    for k, table in enumerate(display.tables(result, whole=True)):
        story += paper.table_blocks(table, width, 9 if k else 10.5)
    if result["warnings"]:
        story += [paper.heading("Warnings"), *(paper.paragraph(text, 9) for text in result["warnings"][:200])]
    if "position_lines" in result:
        story.append(_picture(plots.position_lines(result), "Position lines"))
    story.append(_picture(plots.residuals(result), "Residual plot"))
    versions = Table(
        "Versions", [], [[name.replace("_", " ").capitalize(), text] for name, text in result["versions"].items()]
    )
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
    for table in (
        *(table for book in solution.problem.written for table in _inputs(book, len(solution.problem.written) > 1)),
        versions,
    ):
        story += paper.table_blocks(table, width, 8.5)
    return story


def report_pdf(screened: Screened, result: Result, size: str) -> bytes:
    head = (24, _stamp) if "simulated" in result else (0, None)
    with paper.DRAWING:
        return paper.document(_story(screened, result, size), display.title(result), size, *head)
