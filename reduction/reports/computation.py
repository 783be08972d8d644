"""The computation sheet for paper, as on the old forms: a column for each pointing, and a line for each step."""

from __future__ import annotations

from collections.abc import Iterator

from notation.angles import format_dms
from notation.fieldbook_keys import COLUMNS, spoken
from notation.formats.result import Residual
from notation.text_tables import Table
from reduction.adjustment.solution import Solution
from reduction.results.computation_sheet import Row, computation, rows_of

MOST_POINTINGS = 600
_ABREAST = 6  # which divides that
_IN_THE_HEADING = ("station", "target", "set", "face", "date", "planned")  # of a book's columns
_STEPS = {
    "clock_correction_s": "+ clock correction",
    "utc": "UTC",
    "dut1_s": "UT1 - UTC",
    "greenwich_sidereal_deg": "Greenwich sidereal time",
    "longitude_deg": "+ longitude Λ′",
    "sidereal_deg": "= sidereal time",
    "ra_deg": "- right ascension",
    "hour_angle_deg": "= hour angle t",
    "dec_deg": "Declination δ",
    "latitude_deg": "Latitude Φ′",
    "azimuth_deg": "Azimuth, by the triangle",
    "azimuth_pole_arcsec": "+ to the conventional pole",
    "azimuth_aberration_arcsec": "+ diurnal aberration",
    "azimuth_parallax_arcsec": "+ parallax",
    "azimuth_limb_arcsec": "+ limb",
    "sighted_azimuth_deg": "= sighted azimuth",
    "zenith_deg": "Zenith distance, by the triangle",
    "zenith_aberration_arcsec": "+ diurnal aberration",
    "zenith_parallax_arcsec": "+ parallax",
    "zenith_limb_arcsec": "+ limb",
    "zenith_refraction_arcsec": "+ refraction",
    "sighted_zenith_deg": "= sighted zenith distance",
    "hz_deg": "Horizontal circle, as in face I",
    "hz_tilt_arcsec": "+ tilt",
    "hz_collimation_arcsec": "+ collimation, flexure, offset",
    "hz_pillar_arcsec": "+ pillar's rotation",
    "hz_spread_arcsec": "+ to the middle of the set",
    "hz_collimator_arcsec": "+ the transit's collimation",
    "hz_shared_arcsec": "+ shared errors, as found",
    "direction_deg": "= direction",
    "zero_deg": "Zero: azimuth less direction",
    "hz_sigma_arcsec": "Standard error, for the weight",
    "set_zero_deg": "The set's zero",
    "vertical_deg": "Vertical circle, from the zenith",
    "vertical_index_arcsec": "+ index",
    "vertical_dip_arcsec": "+ dip",
    "vertical_thread_arcsec": "+ thread",
    "vertical_level_arcsec": "+ level",
    "vertical_micrometer_arcsec": "+ micrometer",
    "vertical_curvature_arcsec": "+ curvature",
    "vertical_setting_arcsec": "+ the set's setting",
    "vertical_shared_arcsec": "+ shared errors, as found",
    "observed_zenith_deg": "= observed zenith distance",
    "distance_deg": "Sextant",
    "distance_index_arcsec": "+ index",
    "distance_limb_arcsec": "+ limb",
    "distance_shared_arcsec": "+ shared errors, as found",
    "arc_deg": "= arc",
    "mark_zenith_deg": "The mark's zenith distance",
    "mark_azimuth_deg": "The mark's azimuth",
    "face_azimuth_deg": "That of the set, in this face",
    "set_azimuth_deg": "That of the set",
    "hz_residual_arcsec": "Residual, horizontal",
    "vertical_residual_arcsec": "Residual, vertical",
    "distance_residual_arcsec": "Residual",
}
KEY = (
    "The triangle is tan A = sin t / (cos t·sin Φ′ - tan δ·cos Φ′), on the instantaneous pole and with the almanac's "
    "geocentric place. A set's zero is the weighted mean of its stars' own, and a mark's azimuth is its direction plus "
    "that. A residual is adjusted less observed, r is the redundancy number and w is Baarda's statistic. A line that "
    "would be zero is left out. computation.csv has the same figures, for every pointing."
)


def _cell(name: str, value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return (value or "").partition("T")[2].rstrip("Z")
    if name.endswith("_s"):
        return f"{value:+.3f} s"
    if name.endswith("_deg") or abs(value) > 3600:
        return format_dms(value if name.endswith("_deg") else value / 3600)
    return f'{value:.2f}"' if "sigma" in name else f'{round(value, 2) + 0.0:+.2f}"'


def _lines(rows: list[Row], cells: list[dict[str, str]], residuals: list[Residual]) -> Iterator[list[str]]:
    yield ["Target", *(spoken(row["target"]) for row in rows)]
    yield ["Set, face", *(f"{row['set']}, {row['face']}".removeprefix(", ") for row in rows)]
    yield ["Date", *(row.get("date") or "" for row in rows)]
    for column in (column for column in COLUMNS if column not in _IN_THE_HEADING):
        yield [f"As written: {column}", *(own.get(column, "") for own in cells)]
    for name, title in _STEPS.items():
        texts = [_cell(name, row.get(name)) for row in rows]
        if "residual" in name or any(text.strip('+0." s') for text in texts):
            yield [title, *texts]
    yield [
        "r; w",
        *("left out" if own["rejected"] else f"{own['redundancy']:.2f}; {own['w']:.1f}" for own in residuals),
    ]


def computation_tables(solution: Solution, residuals: list[Residual]) -> Iterator[Table]:
    """One table, in blocks that fit the page."""
    books = solution.problem.written
    written = [(number, row) for number, book in enumerate(books, 1) for row in book.rows]
    rows = list(rows_of(computation(solution, MOST_POINTINGS)))
    sources = [written[i] for i in sorted(set(solution.everything.row.tolist()))]
    for start in range(0, len(rows), _ABREAST):
        block = slice(start, start + _ABREAST)
        own = sources[block]
        headings = [f"Book {number}, {row.line}" if len(books) > 1 else f"Line {row.line}" for number, row in own]
        lines = _lines(rows[block], [row.cells for _, row in own], residuals[block])
        yield Table("", ["", *headings], [line for line in lines if any(line[1:])])
