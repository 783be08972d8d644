"""The JSON of `where`, `ephemeris`, `stars`, `difference` and `deflection`, as text for the terminal."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from notation.angles import format_dms, format_hemisphere, format_hms
from notation.formats.result import DifferenceJson
from notation.formats.sky import AlmanacJson, DeflectionJson, EphemerisJson, OverheadJson, StarJson, WhereJson
from notation.significant_digits import format_angle, format_interval, format_seconds, format_signed
from notation.text_tables import Table
from spherics.units import AU_M, SECONDS_PER_DEGREE


class _Shown(NamedTuple):
    heading: str
    as_text: Callable[[Any], str]


_SHOWN = {
    "date": _Shown("Date", str),
    "clock": _Shown("Clock", str),
    "azimuth_deg": _Shown("Azimuth", lambda value: format_dms(value, circle=True)),
    "zenith_deg": _Shown("Zenith distance", format_dms),
    "zenith_setting_deg": _Shown("With refraction", format_dms),
    "hour_angle_deg": _Shown("Hour angle", format_dms),
    "ra_deg": _Shown("Right ascension", lambda value: format_hms(value * SECONDS_PER_DEGREE, 3)),
    "dec_deg": _Shown("Declination", format_dms),
    "greenwich_hour_angle_deg": _Shown("Greenwich hour angle", lambda value: format_dms(value, circle=True)),
    "distance_au": _Shown("Distance", lambda au: f"{au:.7f} au" if au > 0.01 else f"{au * AU_M / 1000:,.0f} km"),
    "phase": _Shown("Lit", "{:.1%}".format),
    "semidiameter_arcsec": _Shown("Semidiameter", '{:.2f}"'.format),
    "equation_of_time_s": _Shown("Equation of time", "{:+.2f} s".format),
}


def _with_sun_marked(table: Table, places: Sequence[Mapping[str, object]]) -> Table:
    """With one more column, if any row's target is near the Sun."""
    marks = ["NEAR THE SUN: do not point at it" if "near_the_sun" in place else "" for place in places]
    if not any(marks):
        return table
    return Table(
        table.title, [*table.headings, ""], [[*row, mark] for row, mark in zip(table.rows, marks, strict=True)]
    )


def almanac_text(almanac: AlmanacJson) -> str:
    rows = []
    last_date = None
    for event in almanac["events"]:
        date = "" if event["date"] == last_date else event["date"]
        time = event["clock"][:8] + event["clock"][12:]  # without the milliseconds, but with any offset
        azimuth = f"{round(event['azimuth_deg'], 1) % 360:.1f}°"
        altitude = f"{90 - event['zenith_deg']:.1f}°" if event["event"] == "transit" else ""
        rows.append([date, time, event["target"], event["event"].replace("-", " "), azimuth, altitude])
        last_date = event["date"]
    table = Table(f"Clock: {almanac['clock']}", ["Date", "Time", "Target", "Event", "Azimuth", "Altitude"], rows)
    return "\n".join([str(_with_sun_marked(table, almanac["events"])), *almanac["notes"]])


def overhead_text(sky: OverheadJson) -> str:
    rows = []
    for body in sky["bodies"]:
        magnitude = f"{body['magnitude']:.1f}" if "magnitude" in body else ""
        azimuth = format_dms(body["azimuth_deg"], 0, circle=True)
        rows.append([body["target"], magnitude, azimuth, format_dms(body["zenith_setting_deg"], 0)])
    return str(Table(f"Above the horizon at {sky['utc']}", ["Target", "Mag", "Azimuth", "Zenith setting"], rows))


def where_text(place: WhereJson) -> str:
    keys = [key for key in _SHOWN if key in place and key not in ("date", "clock")]
    rows = [[_SHOWN[key].heading, _SHOWN[key].as_text(place.get(key))] for key in keys]
    rows.append(["UT1 - UTC", f"{place['dut1_s']:+.4f} s (Earth orientation {place['earth_orientation']})"])
    return str(Table(f"{place['target']} at {place['utc']}", [], rows))


def ephemeris_text(table: EphemerisJson) -> str:
    first = table["rows"][0]
    has_station = "azimuth_deg" in first
    hidden = ("greenwich_hour_angle_deg", "zenith_deg") if has_station else ()
    keys = [key for key in _SHOWN if key in first and key not in hidden]
    rows = [[_SHOWN[key].as_text(row.get(key)) for key in keys] for row in table["rows"]]
    headings = ["Zenith setting" if key == "zenith_setting_deg" else _SHOWN[key].heading for key in keys]
    title = f"{table['target']}, apparent {'topocentric' if has_station else 'geocentric'} places"
    return str(_with_sun_marked(Table(title, headings, rows), table["rows"]))


def stars_text(stars: list[StarJson]) -> str:
    rows = [
        [
            str(star.get("hip", "")),
            ", ".join(dict.fromkeys([star["name"], star["label"]])),
            f"{star['magnitude']:.2f}",
            format_hms(star["ra_deg"] * SECONDS_PER_DEGREE, 4),
            format_dms(star["dec_deg"], 3),
            f"{star['epoch']:g}",
            f"{star['pmra_mas_yr']:+.2f}",
            f"{star['pmdec_mas_yr']:+.2f}",
            f'{star["sigma_arcsec"]:.3f}"',
            "close double" if star["double"] else "wobbling binary" if star["binary"] else "",
        ]
        for star in stars
    ]
    headings = ["HIP", "Name", "V", "RA (ICRS)", "Dec (ICRS)", "Epoch", "mas/yr E", "mas/yr N", "Error", ""]
    return str(Table("", headings, rows))


def difference_text(found: DifferenceJson) -> str:
    degrees = found["difference"]["deg"]
    interval = found["difference"]["interval_95_arcsec"]
    if interval is None:  # a result saved by an earlier release has no budget
        rows = [
            ["In arc", f"{format_hemisphere(degrees, 'EW')}; for its interval, reduce both books again"],
            ["In time", f"{found['difference_s']:+.3f} s"],
        ]
    else:
        arc = f"{format_angle(abs(degrees), interval)} {'W' if degrees < 0 else 'E'} ± {format_interval(interval)}"
        time = f"{format_signed(found['difference_s'], interval / 15, 4)} s ± {format_seconds(interval / 15)}"
        rows = [["In arc", f"{arc} (95%)"], ["In time", f"{time} (95%)"]]
    return str(Table(f"Longitude of {found['to']} from {found['from']}", [], rows))


def deflection_text(found: DeflectionJson) -> str:
    rows = []
    for component, name in ((found["xi"], "ξ, to the north"), (found["eta"], "η, to the east")):
        arcsec = component["arcsec"]
        interval = component["interval_95_arcsec"]
        rows.append([name, f'{format_signed(arcsec, interval, 2)}" ± {format_interval(interval)} (95%)'])
    rows.append(["Geoid height", f"{found['geoid_height_m']:.2f} m"])
    table = Table(f"Deflection of the vertical, from the geoid {found['model']}", [], rows)
    return f"{table}\nNo geoid knows a summit or a valley's side. There the truth may lie further off."
