"""From an almanac's figures to the place that the station sees, in the steps of a computation by hand.

`catalogs/topocentric.py` does all this at once, by vectors. These steps end at the same place.
They are those of docs/model.md, "One azimuth by hand".
"""

from __future__ import annotations

import erfa
import numpy as np

from catalogs.earth_orientation import Pole
from catalogs.topocentric import Station, Tracks
from spherics import triangle
from spherics.units import EARTH_RATE, TAU, Array, wrap


def _on_the_instantaneous_pole(station: Station, pole: Pole) -> tuple[Array, Array]:
    """To first order, Φ + x·cos Λ - y·sin Λ and Λ + (x·sin Λ + y·cos Λ)·tan Φ."""
    x, y, z = erfa.s2c(station.lon, station.lat)
    turned = np.stack([x - pole.x * z, y + pole.y * z, z + pole.x * x - pole.y * y], axis=-1)
    lon, lat = erfa.c2s(turned)
    return lat, lon


def _azimuth_of_the_pole(station: Station, pole: Pole) -> Array:
    """Of the instantaneous pole, from the conventional one. To first order, -(x·sin Λ + y·cos Λ)·sec Φ."""
    toward_station = pole.x * np.cos(station.lon) - pole.y * np.sin(station.lon)
    across = pole.x * np.sin(station.lon) + pole.y * np.cos(station.lon)
    return np.arctan2(-across, np.cos(station.lat) - toward_station * np.sin(station.lat))


def _with_diurnal_aberration(azimuth: Array, zenith: Array, station: Station) -> tuple[Array, Array]:
    """All light is shifted east by the station's speed over its own: 0.320"·cos Φ."""
    from_axis_m, _ = station.position_m
    north = np.sin(zenith) * np.cos(azimuth)
    east = np.sin(zenith) * np.sin(azimuth) + EARTH_RATE * from_axis_m / erfa.CMPS
    seen_azimuth, seen_zenith = triangle.from_components(north, east, np.cos(zenith))
    return seen_azimuth, seen_zenith


def place_steps(tracks: Tracks, tt_s: Array, station: Station) -> dict[str, Array]:
    """By the names of the sheet's columns, but all in radians. Each correction is added."""
    pole = Pole(*(np.zeros(len(tt_s)) + own for own in tracks.orientation.pole(tt_s)))
    lat, lon = _on_the_instantaneous_pole(station, pole)
    greenwich = tracks.sidereal(tt_s)
    greenwich_hour_angle, dec = tracks.geocentric(tt_s)
    hour_angle = greenwich_hour_angle + lon
    azimuth, zenith = triangle.horizontal(hour_angle, dec, lat)
    of_pole = _azimuth_of_the_pole(station, pole)
    aberrated_azimuth, aberrated_zenith = _with_diurnal_aberration(azimuth + of_pole, zenith, station)
    seen = tracks.place(tt_s, station)
    return {
        "greenwich_sidereal_deg": greenwich % TAU,
        "longitude_deg": lon,
        "sidereal_deg": (greenwich + lon) % TAU,
        "ra_deg": (greenwich - greenwich_hour_angle) % TAU,
        "dec_deg": dec,
        "hour_angle_deg": hour_angle % TAU,
        "latitude_deg": lat,
        "azimuth_deg": azimuth % TAU,
        "zenith_deg": zenith,
        "azimuth_pole_arcsec": of_pole,
        "azimuth_aberration_arcsec": wrap(aberrated_azimuth - azimuth - of_pole),
        "azimuth_parallax_arcsec": wrap(seen.azimuth - aberrated_azimuth),
        "zenith_aberration_arcsec": aberrated_zenith - zenith,
        "zenith_parallax_arcsec": seen.zenith - aberrated_zenith,
    }
