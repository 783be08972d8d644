"""Places as rows of JSON: a target's at many instants, and stars' in the catalogue."""

from __future__ import annotations

from typing import Any

import erfa
import numpy as np

from catalogs.bodies import BODIES, SUN
from catalogs.names import numbers, proper_name
from catalogs.orientation import GRADES
from catalogs.sky import Sky, Station
from catalogs.stars import MOTIONS, Catalogue, bundled, julian_year
from catalogs.timekeeping import iso_utc
from spherics import triangle
from spherics.refraction import Air
from spherics.units import ARCSEC, DAY_S, DEGREE, TAU, Array, azimuth_deg, wrap

_BRIGHT = 2.1


def place_rows(sky: Sky, target: int, tt_s: Array, station: Station | None, air: Air) -> list[dict[str, Any]]:
    """Apparent places on the true equator and equinox: topocentric with a station, and geocentric without."""
    earth = sky.orientation
    tracks = sky.tracks(target, tt_s)
    sidereal = tracks.sidereal(tt_s)
    (greenwich, dec) = tracks.geocentric(tt_s)
    columns: dict[str, Any] = {"utc": iso_utc(earth, tt_s)}
    ra = sidereal - greenwich
    semidiameter = tracks.semidiameter(tt_s) if target < 0 else np.zeros(0)
    if station:
        azimuth, zenith, semidiameter = tracks.place(tt_s, station)
        turn, dec = triangle.equatorial(*tracks.place(tt_s, station, polar_motion=False)[:2], station.lat)
        ra = sidereal + station.lon - turn
        columns |= {
            "azimuth_deg": azimuth_deg(azimuth),
            "zenith_deg": zenith / DEGREE,
            "zenith_setting_deg": air.apparent(zenith) / DEGREE,
            "hour_angle_deg": wrap(triangle.equatorial(azimuth, zenith, station.lat)[0]) / DEGREE,
        }
    columns |= {"ra_deg": azimuth_deg(ra), "dec_deg": dec / DEGREE, "greenwich_hour_angle_deg": azimuth_deg(greenwich)}
    if target < 0:
        columns |= {"distance_au": tracks.distance_au(tt_s, semidiameter), "semidiameter_arcsec": semidiameter / ARCSEC}
    if target < SUN:
        angle = tracks.phase(tt_s, station).angle
        columns |= {"phase_angle_deg": angle / DEGREE, "phase": (1 + np.cos(angle)) / 2}
    if target == SUN:
        columns["semidiameter_arcsec"] = tracks.semidiameter(tt_s) / ARCSEC  # geocentric, as in an almanac
        columns["equation_of_time_s"] = wrap(greenwich / TAU * DAY_S - earth.ut1(tt_s), DAY_S)
    columns["dut1_s"] = np.round(earth.ut1(tt_s) - earth.utc(tt_s), 6) + 0.0
    columns["earth_orientation"] = np.array(GRADES)[earth.grade(tt_s)]
    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*(np.asarray(c).tolist() for c in columns.values()), strict=True)
    ]


def _at_date(catalogue: Catalogue, index: int, year: float) -> dict[str, float]:
    """The straight line that a wandering star follows in this year, as a place at the epoch and a motion."""
    if not catalogue.wanders(index, year):
        return {}
    row = catalogue.rows[index]
    path = catalogue.wanderers[index]
    drift = (np.array(path.offset_mas(year + 0.01)) - path.offset_mas(year - 0.01)) / 0.02
    motion = np.array([row["pmra_mas_yr"], row["pmdec_mas_yr"]])

    def reached(place: Array, rate: Array) -> Array:
        ra, dec = place * DEGREE
        turning = rate * ARCSEC / 1000 / [np.cos(dec), 1]
        start = ra, dec, *turning, max(row["parallax_mas"], 0.01) / 1000, row["radial_km_s"]
        return np.array(erfa.pmsafe(*start, *erfa.epj2jd(row["epoch"]), *erfa.epj2jd(year))[:2]) / DEGREE

    place = np.array(catalogue.departed(index, year), float)
    true = reached(place, motion)
    for _ in range(3):
        place += wrap(true - reached(place, motion + drift), 360)
    return dict(
        zip(
            ("ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr"),
            [*place.tolist(), *(motion + drift).tolist()],
            strict=True,
        )
    )


def bright_targets(sky: Sky, station: Station, tt_s: float) -> list[int]:
    """The bodies and the brightest stars that are above the horizon, brightest first."""
    magnitude = bundled().rows["magnitude"]
    stars = np.flatnonzero(magnitude <= _BRIGHT)
    targets = np.concatenate([list(BODIES), stars[np.argsort(magnitude[stars])]])
    return [int(i) for i in targets[sky.tracks(targets, tt_s).place(tt_s, station).zenith < 90.5 * DEGREE]]


def star_rows(catalogue: Catalogue, index: Array, tt_s: float) -> list[dict[str, Any]]:
    keys = ("magnitude", "ra_deg", "dec_deg", "epoch", "pmra_mas_yr", "pmdec_mas_yr", "parallax_mas")
    rows = catalogue.rows[index]
    sigmas = (catalogue.sigma(index, tt_s) / ARCSEC).round(4).tolist()
    return [
        ({"hip": int(row["hip"])} if row["hip"] else {})
        | {"name": proper_name(catalogue, i), "label": row["label"]}
        | {key: float(row[key]) for key in keys}
        | (_at_date(catalogue, i, julian_year(tt_s)) if i in catalogue.wanderers else {})
        | ({"radial_km_s": float(row["radial_km_s"])} if row["radial_km_s"] else {})
        | numbers().get(int(row["hip"]), {})
        | {"sigma_arcsec": sigma, "double": bool(row["double"]), "binary": bool(row["binary"])}
        | {"motion": "own" if row["own"] else MOTIONS[row["motion"]]}
        for i, row, sigma in zip(index.tolist(), rows, sigmas, strict=True)
    ]
