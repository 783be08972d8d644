"""A result's JSON as tables, for the terminal, the report and the page."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from notation.angles import DEGREES_IN, format_dms, format_hemisphere
from notation.greek import printed
from notation.tables import Table, printable

Result = Mapping[str, Any]
_MOST_RESIDUALS = 200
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


def plus_minus(sigma: float | None, unit: str = '"', places: int = 2) -> str:
    return "(error unknown)" if sigma is None else f"± {sigma:.{places}f}{unit}"


def own_unit(value: Result, factor: float = 1.0) -> str:
    """An angle in gon or mil, if the book was, with its error times `factor`."""
    for unit, places in (("gon", 5), ("mil", 3)):
        if unit in value:
            per_arcsec = (value[unit] / value["deg"] if value["deg"] else 1 / DEGREES_IN[unit]) / 3600
            sigma = value["sigma_arcsec"]
            return (
                f"{value[unit]:.{places}f}"
                + f" ± {factor * (sigma or 0) * per_arcsec:.{places}f}" * (sigma is not None)
                + f" {unit}"
            )
    return ""


def _angle(value: Result, letters: str = "", circle: bool = True) -> str:
    text = format_hemisphere(value["deg"], letters) if letters else format_dms(value["deg"], circle=circle)
    return f"{text}  {plus_minus(value['sigma_arcsec'])}" + (f"  = {own}" if (own := own_unit(value)) else "")


def _small(value: Result) -> str:
    return f'{value["arcsec"]:+.2f}"  {plus_minus(value["sigma_arcsec"])}'


def title(result: Result) -> str:
    return printable(
        "SIMULATED. " * ("simulated" in result) + ": ".join(filter(None, [result.get("station"), result["method"]]))
    )


def _found(result: Result) -> Iterator[list[str]]:
    for key, letters in (("latitude", "NS"), ("longitude", "EW")):
        if key in result:
            yield [key.capitalize(), _angle(result[key], letters)]
    for night in result.get("clock_corrections", ()):
        yield [f"Clock correction {night['date']}", f"{night['s']:+.3f} s  {plus_minus(night['sigma_s'], ' s', 3)}"]
    if rate := result.get("clock_rate"):
        yield ["Clock rate", f"{rate['s_per_day']:+.3f} s a day  {plus_minus(rate['sigma_s_per_day'], ' s', 3)}"]
    for key, value in result.get("deflection", {}).items():
        yield [f"Deflection {key} ({'north' if key == 'xi' else 'east'})", _small(value)]
    for mark in result.get("marks", ()):
        yield from _mark(mark)
    if "north_reading" in result:
        yield ["Circle reading of north", _angle(result["north_reading"])]
    for entry in result.get("north_readings", ()):
        yield [f"Circle reading of north, set {entry['set']}", _angle(entry)]
    for entry in result.get("zenith_points", ())[:20]:
        yield [f"Zenith point, set {entry['set']}".removesuffix(", set "), _angle(entry)]
    if "magnetic_declination" in result:
        yield ["Magnetic declination", _angle(result["magnetic_declination"], "EW")]
    for entry in result.get("instrument_azimuths", ()):
        yield [f"Instrument's azimuth, set {entry['set']}".removesuffix(", set "), _small(entry)]
    yield from ([name, _small(result[key])] for key, name in _SMALL_ANGLES.items() if key in result)
    if ellipse := result.get("error_ellipse"):
        yield [
            "Error ellipse",
            '{major_arcsec:.2f}" by {minor_arcsec:.2f}", long axis toward {azimuth_deg:.0f}°'.format(**ellipse),
        ]
    if "pole" in result:
        yield ["Pole", f"{result['pole']} (Earth orientation {result['earth_orientation']})"]
    yield from assumed(result)
    count = sum(row["rejected"] for row in result["residuals"])
    after = f", after leaving out {count} row{'s' * (count > 1)}" * bool(count)
    fit = (
        f"{result['sigma0']:.2f} with redundancy {result['redundancy']}; global test {result['global_test']}{after}"
        if result["redundancy"]
        else "unknown: no redundancy"
    )
    yield ["Sigma0", fit]


def assumed(result: Result) -> Iterator[list[str]]:
    given = result["assumed"]
    place = f"{format_hemisphere(given['latitude_deg'], 'NS')}  {format_hemisphere(given['longitude_deg'], 'EW')}"
    kind = "as a start" if "latitude" in result else f"taken as {given['coordinates']}"
    yield ["Station assumed", f"{place}  {given['height_m']:g} m, {kind}"]
    first = f"; the first time is {given['first_utc'][:19].replace('T', ' ')} UTC" if "first_utc" in given else ""
    yield ["Clock assumed", given["clock"] + first]


def unchecked_table(result: Result, most: int | None = None) -> list[Table]:
    """None for a book that has proved everything."""
    entries = result["unchecked"]
    rows = [[entry["assumption"], entry["text"]] for entry in entries[:most]]
    if rest := [entry["assumption"] for entry in entries[len(rows) :]]:
        rows.append(["", f"Smaller, and in the report and the JSON: {', '.join(rest)}."])
    return [Table("Not checked by this book", [], rows)] * bool(rows)


def _mark(mark: Result) -> Iterator[list[str]]:
    yield [f"Astronomic azimuth of {mark['name']}", _angle(mark["azimuth"])]
    if "azimuth_from_south" in mark:
        yield ["  from south", _angle(mark["azimuth_from_south"])]
    if "geodetic_azimuth" in mark:
        yield [
            "  geodetic azimuth",
            f'{_angle(mark["geodetic_azimuth"])}  on WGS 84 (Laplace {mark["laplace_correction_arcsec"]:+.2f}")',
        ]
    if "grid_bearing" in mark:
        if abs(turn := mark["datum_correction_arcsec"]) >= 0.005:
            own = format_dms(mark["geodetic_azimuth"]["deg"] + turn / 3600, circle=True)
            yield ["  on the grid's datum", f'{own}  on {mark["datum"]} (datum shift {turn:+.2f}")']
        yield ["  convergence", f"{format_dms(mark['convergence_arcsec'] / 3600)}, taken off"]
        yield ["  grid bearing", f"{_angle(mark['grid_bearing'])}  {mark['crs']}"]
    if "altitude" in mark:
        altitude = mark["altitude"]
        yield [
            "  altitude",
            format_dms(altitude["deg"]) if altitude["sigma_arcsec"] is None else _angle(altitude, circle=False),
        ]
    for key, arcsec in mark.get("sensitivity_arcsec", {}).items():
        yield [f"  moved by {_PER[key]}", f'{round(arcsec, 3) + 0.0:+.3f}"']


def tables(result: Result, most_unchecked: int | None = None) -> list[Table]:
    """The results, then each set's own and the classical figures where there are any."""
    found = [Table("Results", [], list(_found(result))), *unchecked_table(result, most_unchecked)]
    for mark in result.get("marks", ()):
        if len(mark.get("sets", ())) > 1:
            rows = [
                [own["set"], own.get("date", ""), format_dms(own["azimuth_deg"], circle=True),
                 f'{((own["azimuth_deg"] - mark["azimuth"]["deg"] + 180) % 360 - 180) * 3600:+.2f}"']
                for own in mark["sets"][:_MOST_RESIDUALS]
            ]  # fmt: skip
            found.append(Table(f"Azimuth of {mark['name']} by set", ["Set", "Night", "Azimuth", "Less the mean"], rows))
    if sets := result.get("classical", [])[:_MOST_RESIDUALS]:
        keys = [key for key in _CLASSICAL if any(key in own for own in sets)]
        rows = [[_CLASSICAL[key][1](own[key]) if key in own else "" for key in keys] for own in sets]
        found.append(Table("By the classical formulas", [_CLASSICAL[key][0] for key in keys], rows))
    return found


def residual_table(result: Result, most: int = _MOST_RESIDUALS, name: Callable[[str], str] = printed) -> Table:
    """Past `most` rows, only those left out and those that fit worst."""
    rows, title = result["residuals"], "Residuals (adjusted less observed)"
    if len(rows) > most:
        worst = sorted(range(len(rows)), key=lambda i: -rows[i].get("w", float("inf")))[: most // 4]
        title, rows = f"{title}: the worst {len(worst)} of {len(rows)}", [rows[i] for i in sorted(worst)]
    second = next((key for row in rows for key in ("zenith_arcsec", "hz_arcsec") if key in row), None)
    several = bool(rows) and "book" in rows[0]
    cells = [[row["book"]] if several else [] for row in rows]
    for cell, row in zip(cells, rows, strict=True):
        cell += [str(row["line"]), row["set"], name(row["target"]), row["reading"], f'{row["arcsec"]:+.2f}"']
        cell += [f'{row[second]:+.2f}"' if second in row else ""] if second else []
        cell += ["", "", "left out"] if row["rejected"] else [f"{row['redundancy']:.2f}", f"{row['w']:.1f}", ""]
    extra = [second.partition("_")[0].capitalize()] if second else []
    return Table(
        title, ["Book"] * several + ["Line", "Set", "Target", "Reading", "Residual", *extra, "r", "w", ""], cells
    )


def to_text(result: Result) -> str:
    first, *others = tables(result, 3)
    return "\n\n".join(map(str, [Table(title(result), [], first.rows), *others, residual_table(result, name=str)]))
