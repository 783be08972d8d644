"""A `known-azimuth` against the one that the sky gives."""

from __future__ import annotations

import math

from notation.angles import format_size
from notation.errors import Fault, note
from notation.formats.result import MarkJson, ResultJson
from reduction.adjustment.solution import Solution
from spherics.units import NORMAL_95, wrap

_NORMAL_99 = 2.576  # so that, as with the global test, one sound book in a hundred fails
_OTHER_KINDS = {
    "geodetic_azimuth": "geodetic azimuth",
    "datum_azimuth": "azimuth on the datum",
    "grid_bearing": "grid bearing",
}


def _apart_arcsec(one_deg: float, other_deg: float) -> float:
    return float(3600 * wrap(one_deg - other_deg, 360))


def _cure(entry: MarkJson) -> str:
    known = entry["known"]
    for key, words in _OTHER_KINDS.items():
        figure = entry.get(key)
        if isinstance(figure, dict) and abs(_apart_arcsec(figure["deg"], known["deg"])) <= figure["interval_95_arcsec"]:
            return f"It fits the {words}, but the key takes the astronomic azimuth."
    if abs(known["discrepancy_arcsec"]) > 179 * 3600:
        return "If it counts from south, add '# azimuth-from: south'."
    return "Check that it is the astronomic azimuth of this mark; then the clock, the position and the centring."


def report(solution: Solution, result: ResultJson) -> list[Fault]:
    """Returns a warning for each that disagrees."""
    warnings = []
    for mark, entry in zip(solution.reported_marks(), result.get("marks", ()), strict=True):
        given = solution.problem.known_azimuth(mark)
        if given is None or solution.problem.known_marks[mark]:
            continue
        discrepancy = _apart_arcsec(entry["azimuth"]["deg"], given.degrees)
        sigma = math.hypot(entry["azimuth"]["interval_95_arcsec"] / NORMAL_95, 3600 * given.step_deg / math.sqrt(12))
        allowed = _NORMAL_99 * sigma
        agrees = abs(discrepancy) <= allowed
        entry["known"] = {
            "deg": given.degrees,
            "discrepancy_arcsec": discrepancy,
            "allowed_arcsec": allowed,
            "agrees": agrees,
        }
        if not agrees:
            statement = (
                f"The observed azimuth of {entry['name']} differs from the known one by "
                f"{format_size(abs(discrepancy) / 3600)}, where {format_size(allowed / 3600)} is allowed. "
                "The known one was not used."
            )
            warnings.append(note("known-azimuth", statement, _cure(entry), key="known-azimuth"))
    return warnings
