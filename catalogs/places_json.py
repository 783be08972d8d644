"""Places as rows of JSON: a target's at many instants, and stars' in the catalogue."""

from __future__ import annotations

from typing import cast

import erfa
import numpy as np

from catalogs.bodies import BODIES, SUN
from catalogs.clock_readings import Timekeeper, iso_utc
from catalogs.earth_orientation import GRADES
from catalogs.sky import Sky
from catalogs.star_names import numbers, proper_name
from catalogs.stars import BRIGHT, MOTIONS, Catalogue, bundled, julian_year
from catalogs.topocentric import Station
from notation.formats.sky import PlaceRow, StarJson
from spherics import triangle
from spherics.refraction import Air
from spherics.units import ARCSEC, DAY_S, DEGREE, TAU, Array, azimuth_deg, wrap


def place_rows(keeper: Timekeeper, target: int, tt_s: Array, station: Station | None, air: Air) -> list[PlaceRow]:
    """Apparent places on the true equator and equinox: topocentric with a station, and geocentric without."""
    earth = keeper.sky.orientation
    tracks = keeper.sky.tracks(target, tt_s)
    sidereal = tracks.sidereal(tt_s)
    greenwich, dec = tracks.geocentric(tt_s)
    ra = sidereal - greenwich
    semidiameter = tracks.semidiameter(tt_s)
    columns: dict[str, Array | list[str]] = {"utc": iso_utc(earth, tt_s)}
    if station:
        azimuth, zenith, semidiameter = tracks.place(tt_s, station)
        on_true_pole = tracks.place(tt_s, station, polar_motion=False)
        hour_angle, dec = triangle.equatorial(on_true_pole.azimuth, on_true_pole.zenith, station.lat)
        ra = sidereal + station.lon - hour_angle
        columns["azimuth_deg"] = azimuth_deg(azimuth)
        columns["zenith_deg"] = zenith / DEGREE
        columns["zenith_setting_deg"] = air.apparent(zenith) / DEGREE
        columns["hour_angle_deg"] = wrap(triangle.equatorial(azimuth, zenith, station.lat).hour_angle) / DEGREE
    columns["ra_deg"] = azimuth_deg(ra)
    columns["dec_deg"] = dec / DEGREE
    columns["greenwich_hour_angle_deg"] = azimuth_deg(greenwich)
    if target in BODIES:
        columns["distance_au"] = tracks.distance_au(tt_s, semidiameter)
        columns["semidiameter_arcsec"] = semidiameter / ARCSEC
    if target == SUN:
        columns["semidiameter_arcsec"] = tracks.semidiameter(tt_s) / ARCSEC  # geocentric, as in an almanac
        columns["equation_of_time_s"] = wrap(greenwich / TAU * DAY_S - earth.ut1(tt_s), DAY_S)
    elif target in BODIES:
        phase_angle = tracks.phase(tt_s, station).angle
        columns["phase_angle_deg"] = phase_angle / DEGREE
        columns["phase"] = (1 + np.cos(phase_angle)) / 2
    columns["dut1_s"] = np.round(earth.ut1(tt_s) - earth.utc(tt_s), 6) + 0.0  # which turns -0.0 into 0.0
    columns["earth_orientation"] = np.array(GRADES)[earth.grade(tt_s)]
    stamps = keeper.written(tt_s, 3)
    columns["date"] = [stamp.date for stamp in stamps]
    columns["clock"] = [stamp.time for stamp in stamps]
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    return [cast(PlaceRow, dict(zip(columns, row, strict=True))) for row in rows]


def _tangent(catalogue: Catalogue, index: int, year: float) -> dict[str, float]:
    """The straight line that a wandering star follows in this year, as a place at the epoch and a motion."""
    row = catalogue.rows[index]
    path = catalogue.wanderers[index]
    reach_yr = 0.01
    drift = (np.array(path.offset_mas(year + reach_yr)) - path.offset_mas(year - reach_yr)) / (2 * reach_yr)
    mean_motion = np.array([row["pmra_mas_yr"], row["pmdec_mas_yr"]])
    motion = mean_motion + drift

    def reached_deg(start_deg: Array, rate_mas_yr: Array) -> Array:
        """In this year, from a place at the epoch."""
        ra, dec = start_deg * DEGREE
        ra_rate, dec_rate = rate_mas_yr * ARCSEC / 1000 / [np.cos(dec), 1]
        parallax_arcsec = max(row["parallax_mas"], 0.01) / 1000
        dates = *erfa.epj2jd(row["epoch"]), *erfa.epj2jd(year)
        ra, dec, *_ = erfa.pmsafe(ra, dec, ra_rate, dec_rate, parallax_arcsec, row["radial_km_s"], *dates)
        return np.array([ra, dec]) / DEGREE

    start_deg = np.array(catalogue.departed(index, year), float)
    true_deg = reached_deg(start_deg, mean_motion)
    for _ in range(3):
        start_deg += wrap(true_deg - reached_deg(start_deg, motion), 360)
    keys = ("ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr")
    return dict(zip(keys, [*start_deg.tolist(), *motion.tolist()], strict=True))


def bright_targets(sky: Sky, station: Station, tt_s: float) -> list[int]:
    """The bodies and the brightest stars that are above the horizon, brightest first."""
    magnitude = bundled().rows["magnitude"]
    stars = np.flatnonzero(magnitude <= BRIGHT)
    targets = np.concatenate([list(BODIES), stars[np.argsort(magnitude[stars])]])
    zenith = sky.tracks(targets, tt_s).place(tt_s, station).zenith
    return [int(target) for target in targets[zenith < 90.5 * DEGREE]]  # refraction may lift them


def star_rows(catalogue: Catalogue, stars: Array, tt_s: float) -> list[StarJson]:
    """As the catalogue has them, with their errors at this instant."""
    figures = ("magnitude", "ra_deg", "dec_deg", "epoch", "pmra_mas_yr", "pmdec_mas_yr", "parallax_mas")
    sigmas_arcsec = (catalogue.sigma(stars, tt_s) / ARCSEC).round(4).tolist()
    year = julian_year(tt_s)
    found = []
    for index, row, sigma_arcsec in zip(stars.tolist(), catalogue.rows[stars], sigmas_arcsec, strict=True):
        star: dict[str, object] = {"hip": int(row["hip"])} if row["hip"] else {}
        star["name"] = proper_name(catalogue, index)
        star["label"] = row["label"]
        star |= {key: float(row[key]) for key in figures}
        if catalogue.wanders(index, year):
            star |= _tangent(catalogue, index, year)
        if row["radial_km_s"]:
            star["radial_km_s"] = float(row["radial_km_s"])
        star |= numbers().get(int(row["hip"]), {})
        star["sigma_arcsec"] = sigma_arcsec
        star["double"] = bool(row["double"])
        star["binary"] = bool(row["binary"])
        star["motion"] = "own" if row["own"] else MOTIONS[row["motion"]]
        found.append(cast(StarJson, star))
    return found
