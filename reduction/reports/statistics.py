"""The figures behind a result, for one who checks it: corrections, constants, the fit, each set and each row."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, cast

from notation.angles import format_dms, format_hemisphere
from notation.bayer_letters import printed
from notation.fieldbook_keys import spoken
from notation.formats.result import Angle, MarkJson, Residual, ResultJson, SmallAngle
from notation.significant_digits import format_interval, format_signed
from notation.text_tables import Table
from reduction.reports.main_figures import Answer, groups, in_own_unit
from spherics.units import wrap

_MOST_ROWS = 200
_MOST_ZENITH_POINTS = 20
_SMALL_ANGLES = {
    "collimation": "Collimation", "flexure": "Flexure", "collimation_plus_flexure": "Collimation + flexure",
    "index_error": "Index error", "refraction": "Refraction term", "collimator": "Transit instrument's collimation",
    "pillar_rotation_per_hour": "Pillar rotation an hour", "micrometer_value": "Micrometer, one turn",
}  # fmt: skip
_CLASSICAL: dict[str, tuple[str, Callable[[Any], str]]] = {
    "set": ("Set", str), "date": ("Night", str), "method": ("Formula", str.capitalize), "across": ("Across", str),
    "correction_s": ("Correction", "{:+.2f} s".format),
    "latitude_deg": ("Latitude", lambda degrees: format_hemisphere(degrees, "NS")),
    "longitude_deg": ("Longitude", lambda degrees: format_hemisphere(degrees, "EW")),
    "clock_correction_s": ("Clock correction", "{:+.2f} s".format),
    "meridian_correction_arcsec": ("Meridian correction", '{:+.1f}"'.format),
    "north_reading_deg": ("North reading", lambda degrees: format_dms(degrees, 1, circle=True)),
}  # fmt: skip
_PER = {"per_second": "1 s of time", "per_arcsec_latitude": '1" of latitude', "per_arcsec_longitude": '1" of longitude'}
_ORIGINS = {
    "observed": "observed here", "given": "as given", "zero": "hardly known",
    "positions": "from the astronomic and the geodetic position",
}  # fmt: skip


def _with_error(value: str, sigma: float | None, unit: str = '"', places: int = 2) -> str:
    return value if sigma is None else f"{value}, standard error {sigma:.{places}f}{unit}"


def _angle(figure: Angle, circle: bool = True) -> str:
    own = in_own_unit(figure, figure["sigma_arcsec"]) if figure["sigma_arcsec"] else ""
    text = _with_error(format_dms(figure["deg"], circle=circle), figure["sigma_arcsec"])
    return f"{text}  = {own}" if own else text


def _small(figure: SmallAngle) -> str:
    return _with_error(f'{round(figure["arcsec"], 2) + 0.0:+.2f}"', figure["sigma_arcsec"])


def deflection_used(result: ResultJson) -> str:
    """The deflection in Laplace's equation, and where it came from."""
    origins = dict(_ORIGINS)
    if "model_deflection" in result:
        origins["model"] = f"from the geoid {result['model_deflection']['model']}"
    xi = result["assumed"]["deflection"]["xi"]
    eta = result["assumed"]["deflection"]["eta"]
    if xi["from"] == eta["from"] == "zero" and not (xi["arcsec"] or eta["arcsec"]):
        return "Not known, and taken as zero"
    north, east = (f'{format_signed(own["arcsec"], own["sigma_arcsec"] or 1, 2)}"' for own in (xi, eta))
    if xi["from"] == eta["from"]:
        return f"ξ {north}, η {east}, {origins[xi['from']]}"
    return f"ξ {north}, {origins[xi['from']]}; η {east}, {origins[eta['from']]}"


def correction_rows(mark: MarkJson) -> Iterator[list[str]]:
    """From the astronomic azimuth to the grid bearing, in as many decimals as that has."""
    if "geodetic_azimuth" not in mark:
        return
    interval = min(mark.get("grid_bearing", mark["geodetic_azimuth"])["interval_95_arcsec"], 9.0)
    yield ["Laplace correction, added", f'{format_signed(mark["laplace_correction_arcsec"], interval, 3)}"']
    if "grid_bearing" in mark:
        shift = format_signed(mark["datum_correction_arcsec"], interval, 3)
        if float(shift):
            yield [f"Shift to {mark['datum']}, added", f'{shift}"']
        _, _, decimals = shift.partition(".")
        places = len(decimals)
        yield ["Convergence, taken off", format_dms(mark["convergence_arcsec"] / 3600, places)]


def _mark_rows(mark: MarkJson) -> Iterator[list[str]]:
    rows = list(correction_rows(mark))
    if "altitude" in mark:
        altitude = mark["altitude"]
        solved = altitude["sigma_arcsec"] is not None
        rows.append(["Altitude", _angle(altitude, circle=False) if solved else format_dms(altitude["deg"], 0)])
    moves = [
        f'{round(arcsec, 3) + 0.0:+.3f}" by {_PER[key]}' for key, arcsec in mark.get("sensitivity_arcsec", {}).items()
    ]
    if moves:
        rows.append(["Astronomic azimuth moved" if "geodetic_azimuth" in mark else "Azimuth moved", ", ".join(moves)])
    for name, text in rows:
        yield [f"{mark['name']}: {name[0].lower()}{name[1:]}".replace("laplace", "Laplace"), text]


def _constants(result: ResultJson) -> Iterator[list[str]]:
    if rate := result.get("clock_rate"):
        yield ["Clock rate", _with_error(f"{rate['s_per_day']:+.3f} s a day", rate["sigma_s_per_day"], " s", 3)]
    answered = any(answer.figure is result.get("north_reading") for group in groups(result) for answer in group)
    if "north_reading" in result and not answered:
        yield ["Circle reading of north", Answer("", "", result["north_reading"], "direction").text]
    for entry in result.get("zenith_points", ())[:_MOST_ZENITH_POINTS]:
        yield [f"Zenith point, set {entry['set']}" if entry["set"] else "Zenith point", _angle(entry)]
    for own in result.get("instrument_azimuths", ()):
        yield [f"Instrument's azimuth, set {own['set']}" if own["set"] else "Instrument's azimuth", _small(own)]
    for key, name in _SMALL_ANGLES.items():
        if figure := result.get(key):
            yield [name, _small(cast(SmallAngle, figure))]
    if ellipse := result.get("error_ellipse"):
        axes = f"{format_interval(ellipse['major_arcsec'])} by {format_interval(ellipse['minor_arcsec'])}"
        yield ["Standard ellipse of the observations", f"{axes}, long axis toward {ellipse['azimuth_deg']:.0f}°"]


def _assumed(result: ResultJson) -> Iterator[list[str]]:
    given = result["assumed"]
    place = f"{format_hemisphere(given['latitude_deg'], 'NS')}  {format_hemisphere(given['longitude_deg'], 'EW')}"
    kind = "as a start" if "latitude" in result else f"taken as {given['coordinates']}"
    yield ["Station assumed", f"{place}  {given['height_m']:g} m, {kind}"]
    if "deflection" in given and "marks" in result:
        yield ["Deflection", deflection_used(result)]
    yield ["Clock assumed", clock_assumed(result)]
    if "pole" in result:
        yield ["Pole", f"{result['pole']} (Earth orientation {result['earth_orientation']})"]


def clock_assumed(result: ResultJson) -> str:
    given = result["assumed"]
    if "first_utc" not in given:
        return str(given["clock"])
    return f"{given['clock']}; the first time is {given['first_utc'][:19].replace('T', ' ')} UTC"


def _fit(result: ResultJson) -> str:
    if not result["redundancy"]:
        return "unknown: no redundancy"
    text = f"{result['sigma0']:.2f} with redundancy {result['redundancy']}; global test {result['global_test']}"
    lines = {(row.get("book"), row["line"]) for row in result["residuals"] if row["rejected"]}
    if lines:
        text += f", after leaving out {len(lines)} {'row' if len(lines) == 1 else 'rows'}"
    return text


def statistics_tables(result: ResultJson) -> list[Table]:
    """The adjustment's figures; then each set's own and the classical ones, where there are any."""
    marks = result.get("marks", ())
    rows = [row for mark in marks for row in _mark_rows(mark)]
    found = [Table("Statistics", [], [*rows, *_constants(result), *_assumed(result), ["Sigma0", _fit(result)]])]
    found += [_by_set(mark) for mark in marks if _has_parts(mark)]
    if sets := result.get("classical", [])[:_MOST_ROWS]:
        keys = [key for key in _CLASSICAL if any(key in own for own in sets)]
        columns = [(key, *_CLASSICAL[key]) for key in keys]
        rows = [[shown(own.get(key)) if key in own else "" for key, _, shown in columns] for own in sets]
        found.append(Table("By the classical formulas", [heading for _, heading, _ in columns], rows))
    return found


def _has_parts(mark: MarkJson) -> bool:
    sets = mark.get("sets", [])
    return len(sets) > 1 or any("face_1_deg" in own for own in sets)


def _by_set(mark: MarkJson) -> Table:
    """With each face's own value, where there are two."""
    sets = mark["sets"][:_MOST_ROWS]

    def less_the_mean(degrees: float | None) -> str:
        return "" if degrees is None else f'{wrap(degrees - mark["azimuth"]["deg"], 360) * 3600:+.2f}"'

    rows = []
    for own in sets:
        values = own["azimuth_deg"], own.get("face_1_deg"), own.get("face_2_deg")
        azimuth = format_dms(own["azimuth_deg"], circle=True)
        rows.append([own["set"], own.get("date", ""), azimuth, *map(less_the_mean, values)])
    headings = ["Set", "Night", "Azimuth", "Less the mean", "In face I", "In face II"]
    shown = slice(None if any("face_1_deg" in own for own in sets) else -2)
    return Table(f"Astronomic azimuth of {mark['name']} by set", headings[shown], [row[shown] for row in rows])


def residual_table(result: ResultJson, most: int = _MOST_ROWS, star: Callable[[str], str] = printed) -> Table:
    """Past `most` rows, only those left out and those that fit worst. `star` spells a star's name."""
    rows = result["residuals"]
    title = "Residuals (adjusted less observed)"
    if len(rows) > most:
        worst = sorted(range(len(rows)), key=lambda i: -rows[i].get("w", float("inf")))[: most // 4]
        title = f"{title}: the worst {len(worst)} of {len(rows)}"
        rows = [rows[i] for i in sorted(worst)]
    columns: dict[str, Callable[[Residual], str]] = {"Book": lambda row: row["book"]} if "book" in rows[0] else {}
    columns |= {
        "Line": lambda row: str(row["line"]),
        "Set": lambda row: row["set"],
        "Target": lambda row: spoken(row["target"], star),
        "Reading": lambda row: row["reading"],
        "Residual": lambda row: f'{row["arcsec"]:+.2f}"',
    }
    if second := next((key for row in rows for key in ("zenith_arcsec", "hz_arcsec") if key in row), None):
        columns[second.removesuffix("_arcsec").capitalize()] = lambda row: (
            f'{row.get(second):+.2f}"' if second in row else ""
        )
    columns |= {
        "r": lambda row: "" if row["rejected"] else f"{row['redundancy']:.2f}",
        "w": lambda row: "" if row["rejected"] else f"{row['w']:.1f}",
        "": lambda row: "left out" if row["rejected"] else "",
    }
    return Table(title, list(columns), [[cell(row) for cell in columns.values()] for row in rows])
