"""The report that a surveyor files: results, pictures, inputs, corrections and the versions of the data."""

from __future__ import annotations

import io
from pathlib import PurePath
from typing import Any

import numpy as np
from reportlab.platypus import Image, KeepTogether

from notation import paper
from notation.angles import format_dms
from notation.tables import Table
from reduction.adjustment.solution import Solution
from reduction.books.written import Written
from reduction.reports import plots
from reduction.reports import text as display
from reduction.results.corrections import row_corrections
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


def _picture(result: display.Result, name: str, title: str, size: tuple[float, float]) -> Any:
    image = Image(io.BytesIO(plots.plot(result, name, "png", dpi=200)), *size, hAlign="LEFT")
    return KeepTogether([paper.heading(title), image])


def _model(solution: Solution, result: display.Result) -> Table:
    problem, obs = solution.problem, solution.problem.obs
    earth, tt_s = problem.sky.orientation, obs.tt_s[obs.celestial]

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


def _corrections(solution: Solution, result: display.Result) -> Table:
    rows: list[dict[str, Any]] = [
        a | b for a, b in zip(result["residuals"][:_MOST_ROWS], row_corrections(solution), strict=False)
    ]
    used = [key for key in _CORRECTIONS if any(abs(row[key]) > 0 for row in rows)]
    cells = [
        [
            str(row["line"]),
            row["target"],
            (row["utc"] or "").replace("T", " ").rstrip("Z"),
            format_dms(row["azimuth_deg"], 1, circle=True),
            format_dms(row["zenith_deg"], 0),
        ]
        + ["" if np.isnan(row[key]) else f"{row[key]:.3f}" if key.endswith("_s") else f"{row[key]:.2f}" for key in used]
        for row in rows
    ]
    return Table(
        "Corrections to each row",
        ["Line", "Target", "UTC", "Azimuth", "Zenith", *(_CORRECTIONS[key] for key in used)],
        cells,
    )


def _inputs(book: Written) -> list[Table]:
    draft, name = book.draft, PurePath(book.name).name
    header = [[key + " (flag)" * (line is None), value] for key, value, line in draft.header]
    columns = [c for c in draft.columns if c != "planned" and any(c in cells for _, cells in draft.rows)]
    rows = [[str(line), *(cells.get(column, "") for column in columns)] for line, cells in draft.rows[:_MOST_ROWS]]
    count = f"{len(draft.rows)}" + f", of which the first {_MOST_ROWS} are listed" * (len(draft.rows) > _MOST_ROWS)
    return [
        Table(f"Field book: {name}", [], [*header, ["rows", count], ["SHA-256 of the file", draft.digest]]),
        Table("", ["line", *columns], rows),
    ]


def report_pdf(solution: Solution, result: display.Result, size: str) -> bytes:
    width = paper.text_width(size)
    story: list[Any] = [paper.paragraph(f"Reduction report. {display.title(result)}", 15, bold=True)]
    for k, table in enumerate(display.tables(result)):
        story += paper.table_blocks(table, width, 9 if k else 10.5)
    if result["warnings"]:
        story += [paper.heading("Warnings"), *(paper.paragraph(text, 9) for text in result["warnings"][:200])]
    if "position_lines" in result:
        story.append(_picture(result, "position-lines", "Position lines", (330, 330)))
    story.append(_picture(result, "residuals", "Residual plot", (500, 500 * 3.2 / 7.2)))
    versions = Table(
        "Versions", [], [[name.replace("_", " ").capitalize(), text] for name, text in result["versions"].items()]
    )
    for table in (display.residual_table(result, _MOST_ROWS), _model(solution, result), _corrections(solution, result)):
        story += paper.table_blocks(table, width, 8.5)
    key = (
        "Azimuth and zenith distance are computed, and free of refraction. Tilt, sight (collimation, flexure and "
        "offset) and limb are added to the readings. In the residuals, r is the redundancy number and w is "
        "Baarda's statistic."
    )
    story.append(paper.paragraph(key, 8.5, spaceBefore=6))
    for table in (*(table for book in solution.problem.written for table in _inputs(book)), versions):
        story += paper.table_blocks(table, width, 8.5)
    lines = "Observed by ____________________     Checked by ____________________     Date ____________"
    story.append(paper.paragraph(lines, 9, spaceBefore=30))
    return paper.document(story, display.title(result), size)
