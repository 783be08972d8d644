"""The JSON of `where`, `ephemeris`, `stars`, `difference` and `deflection`, as text for the terminal."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from notation.angles import format_dms, format_hemisphere, format_hms
from notation.precision import format_angle, format_interval, format_seconds, format_signed
from notation.tables import Table

_SHOWN: dict[str, tuple[str, Callable[[Any], str]]] = {
    "date": ("Date", str),
    "clock": ("Clock", str),
    "azimuth_deg": ("Azimuth", lambda value: format_dms(value, circle=True)),
    "zenith_deg": ("Zenith distance", format_dms),
    "zenith_setting_deg": ("With refraction", format_dms),
    "hour_angle_deg": ("Hour angle", format_dms),
    "ra_deg": ("Right ascension", lambda value: format_hms(value * 240, 3)),
    "dec_deg": ("Declination", format_dms),
    "greenwich_hour_angle_deg": ("Greenwich hour angle", lambda value: format_dms(value, circle=True)),
    "distance_au": ("Distance", lambda au: f"{au:.7f} au" if au > 0.01 else f"{au * 149_597_870.7:,.0f} km"),
    "phase": ("Lit", "{:.1%}".format),
    "semidiameter_arcsec": ("Semidiameter", '{:.2f}"'.format),
    "equation_of_time_s": ("Equation of time", "{:+.2f} s".format),
}


def almanac_text(almanac: dict[str, Any]) -> str:
    events = almanac["events"]
    rows = [
        [
            event["date"] * (not i or event["date"] != events[i - 1]["date"]), event["clock"][:8] + event["clock"][12:],
            event["target"], event["event"].replace("-", " "), f"{round(event['azimuth_deg'], 1) % 360:.1f}°",
            f"{90 - event['zenith_deg']:.1f}°" * (event["event"] == "transit"),
        ]
        for i, event in enumerate(events)
    ]  # fmt: skip
    table = Table(f"Clock: {almanac['clock']}", ["Date", "Time", "Target", "Event", "Azimuth", "Altitude"], rows)
    return "\n".join([str(table), *almanac["notes"]])


def where_text(place: dict[str, Any]) -> str:
    if "bodies" in place:
        rows = [
            [
                body["target"], f"{body['magnitude']:.1f}" if "magnitude" in body else "",
                format_dms(body["azimuth_deg"], 0, circle=True), format_dms(body["zenith_setting_deg"], 0),
            ]
            for body in place["bodies"]
        ]  # fmt: skip
        return str(Table(f"Above the horizon at {place['utc']}", ["Target", "Mag", "Azimuth", "Zenith setting"], rows))
    rows = [
        [name, show(place[key])]
        for key, (name, show) in _SHOWN.items()
        if key in place and key not in ("date", "clock")
    ]
    rows.append(["UT1 - UTC", f"{place['dut1_s']:+.4f} s (Earth orientation {place['earth_orientation']})"])
    return str(Table(f"{place['target']} at {place['utc']}", [], rows))


def ephemeris_text(table: dict[str, Any]) -> str:
    first = table["rows"][0]
    hidden = ("greenwich_hour_angle_deg", "zenith_deg") if "azimuth_deg" in first else ()
    keys = [key for key in _SHOWN if key in first and key not in hidden]
    rows = [[_SHOWN[key][1](row[key]) for key in keys] for row in table["rows"]]
    headings = ["Zenith setting" if key == "zenith_setting_deg" else _SHOWN[key][0] for key in keys]
    return str(Table(f"{table['target']}, apparent {'topocentric' if hidden else 'geocentric'} places", headings, rows))


def stars_text(stars: list[dict[str, Any]]) -> str:
    rows = [
        [
            str(star.get("hip", "")),
            ", ".join(dict.fromkeys([star["name"], star["label"]])),
            f"{star['magnitude']:.2f}",
            format_hms(star["ra_deg"] * 240, 4),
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


def difference_text(found: dict[str, Any]) -> str:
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


def deflection_text(found: dict[str, Any]) -> str:
    rows = []
    for key, name in (("xi", "ξ, to the north"), ("eta", "η, to the east")):
        arcsec = found[key]["arcsec"]
        interval = found[key]["interval_95_arcsec"]
        rows.append([name, f'{format_signed(arcsec, interval, 2)}" ± {format_interval(interval)} (95%)'])
    rows.append(["Geoid height", f"{found['geoid_height_m']:.2f} m"])
    table = Table(f"Deflection of the vertical, from the geoid {found['model']}", [], rows)
    return f"{table}\nNo geoid knows a summit or a valley's side. There the truth may lie further off."
