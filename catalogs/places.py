"""Places as rows of JSON: a target's at many instants, and stars' in the catalogue."""

from __future__ import annotations

from typing import Any

import numpy as np

from catalogs.names import proper_name
from catalogs.orientation import GRADES
from catalogs.sky import Sky, Station
from catalogs.stars import SUN, Catalogue
from catalogs.timekeeping import iso_utc
from spherics import triangle
from spherics.refraction import Air
from spherics.units import ARCSEC, DAY_S, DEGREE, TAU, Array, azimuth_deg, wrap


def almanac_rows(sky: Sky, target: int, tt_s: Array, station: Station | None, air: Air) -> list[dict[str, Any]]:
    """Apparent places on the true equator and equinox: topocentric with a station, and geocentric without."""
    earth, tracks = sky.orientation, sky.tracks(target, tt_s)
    sidereal, (greenwich, dec) = sky.sidereal(tt_s), tracks.geocentric(tt_s)
    columns: dict[str, Any] = {"utc": iso_utc(earth, tt_s)}
    ra = sidereal - greenwich
    if station:
        azimuth, zenith, _ = tracks.place(tt_s, station)
        turn, dec = triangle.equatorial(*tracks.place(tt_s, station, polar_motion=False)[:2], station.lat)
        ra = sidereal + station.lon - turn
        columns |= {
            "azimuth_deg": azimuth_deg(azimuth),
            "zenith_deg": zenith / DEGREE,
            "zenith_setting_deg": air.apparent(zenith) / DEGREE,
            "hour_angle_deg": wrap(triangle.equatorial(azimuth, zenith, station.lat)[0]) / DEGREE,
        }
    columns |= {"ra_deg": azimuth_deg(ra), "dec_deg": dec / DEGREE, "greenwich_hour_angle_deg": azimuth_deg(greenwich)}
    if target == SUN:
        columns["semidiameter_arcsec"] = tracks.semidiameter(tt_s) / ARCSEC
        columns["equation_of_time_s"] = wrap(greenwich / TAU * DAY_S - earth.ut1(tt_s), DAY_S)
    columns["dut1_s"] = np.round(earth.ut1(tt_s) - earth.utc(tt_s), 6) + 0.0
    columns["earth_orientation"] = np.array(GRADES)[earth.grade(tt_s)]
    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*(np.asarray(c).tolist() for c in columns.values()), strict=True)
    ]


def star_rows(catalogue: Catalogue, index: Array, tt_s: float) -> list[dict[str, Any]]:
    keys = ("magnitude", "ra_deg", "dec_deg", "epoch", "pmra_mas_yr", "pmdec_mas_yr", "parallax_mas")
    rows, sigmas = catalogue.rows[index], (catalogue.sigma(index, tt_s) / ARCSEC).round(4).tolist()
    return [
        ({"hip": int(row["hip"])} if row["hip"] else {})
        | {"name": proper_name(catalogue, i), "label": row["label"]}
        | {key: float(row[key]) for key in keys}
        | {"sigma_arcsec": sigma, "double": bool(row["double"]), "binary": bool(row["binary"])}
        | {"motion": "own" if row["own"] else "hipparcos-gaia" if row["gaia"] else "hipparcos"}
        for i, row, sigma in zip(index.tolist(), rows, sigmas, strict=True)
    ]
