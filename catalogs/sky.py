"""Apparent places.

Skyfield gives each body's geocentric apparent place, on the true equator and equinox, at noon and midnight TT.
Those change slowly, so a cubic through four of them is good to 0.1 mas. What changes fast is applied at each instant:
the Earth's rotation, polar motion, diurnal aberration and the Sun's parallax.
"""

from __future__ import annotations

import functools
import itertools
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from skyfield.jpllib import SpiceKernel
from skyfield.starlib import Star

from catalogs import DATA
from catalogs.orientation import J2000_JD, Orientation
from catalogs.stars import SUN, Catalogue
from notation.dates import check_year, date_of
from spherics.triangle import from_components
from spherics.units import ARCSEC, DAY_S, EARTH_RATE, SIDEREAL_RATE, TAU, Array, Real, wrap

EPHEMERIS_VERSION = "JPL DE440, 1800-2100"
NODE_S = DAY_S / 2
_NODES_AT_ONCE = 500  # nutation takes 22 kB for each instant
_AU_M, _LIGHT_M_S = 149_597_870_700.0, 299_792_458.0
_EQUATOR_M, _ECCENTRICITY2 = 6_378_137.0, 0.00669437999014
_SUN_AT_1_AU = 959.63 * ARCSEC
_MARGIN_S = 10 * DAY_S  # a night that begins within the years served may end outside them


@dataclass(frozen=True)
class Station:
    """Astronomic latitude and longitude in radians, on the conventional pole where polar motion is known."""

    lat: float
    lon: float
    height_m: float = 0.0

    def position_m(self) -> tuple[float, float]:
        """Distance from the Earth's axis, and from the plane of the equator."""
        normal = _EQUATOR_M / np.sqrt(1 - _ECCENTRICITY2 * np.sin(self.lat) ** 2)
        return (normal + self.height_m) * np.cos(self.lat), (normal * (1 - _ECCENTRICITY2) + self.height_m) * np.sin(
            self.lat
        )


class Place(NamedTuple):
    """Free of refraction. The semidiameter of a star is zero."""

    azimuth: Array
    zenith: Array
    semidiameter: Array


@functools.cache
def _ephemeris() -> tuple[Any, Any]:
    kernel = SpiceKernel(str(DATA / "de440.bsp"))
    earth, sun = kernel["earth"], kernel["sun"]
    for segment in kernel.segments:  # map each one now: the first use reads the file, which threads cannot share
        segment.spk_segment.compute(J2000_JD)
    return earth, sun


def _rotation_angle(ut1_s: Real) -> Real:
    days = ut1_s / DAY_S
    return TAU * ((0.7790572732640 + (SIDEREAL_RATE - 1) * days + days % 1) % 1)


def _first_node(tt_s: Array) -> Array:
    if len(tt_s):
        check_year(max(date_of(min(tt_s.min(), 0) + _MARGIN_S).year, 1))
        check_year(date_of(max(tt_s.max(), 0) - _MARGIN_S).year)
    return np.floor(tt_s / NODE_S).astype(np.int64) - 1


def _weights(first: Array, tt_s: Real) -> Array:
    """Lagrange's weights for four equally spaced nodes: shape (4, n)."""
    x = tt_s / NODE_S - first
    a, b, c = x - 1, x - 2, x - 3
    return np.array([-a * b * c / 6, x * b * c / 2, -x * a * c / 2, x * a * b / 6])


class Sky:
    """A catalogue and an Earth. It keeps the precession and nutation it has computed, so make one for each job."""

    def __init__(self, catalogue: Catalogue, orientation: Orientation) -> None:
        self.catalogue, self.orientation = catalogue, orientation
        self._frames: dict[int, tuple[Array, float]] = {}  # node: rotation to the true equinox, GAST less ERA
        self._places: dict[tuple[int, bytes], Array] = {}  # by node and targets

    def _time(self, nodes: Real) -> Any:
        return self.orientation.timescale.tt_jd(J2000_JD + nodes * NODE_S / DAY_S)

    def _origins(self, nodes: Array) -> Array:
        """Sidereal time less the Earth's rotation angle at each node."""
        unique, inverse = np.unique(nodes, return_inverse=True)
        missing = np.array([node for node in unique.tolist() if node not in self._frames])
        for start in range(0, len(missing), _NODES_AT_ONCE):
            part = missing[start : start + _NODES_AT_ONCE]
            t = self._time(part)
            origin = wrap(t.gast * TAU / 24 - _rotation_angle(part * NODE_S - t.delta_t))
            self._frames.update({node: (t.M[:, :, i], origin[i]) for i, node in enumerate(part.tolist())})
        return np.array([self._frames[node][1] for node in unique.tolist()])[inverse].reshape(nodes.shape)

    def sidereal(self, tt_s: Real) -> Array:
        """Greenwich apparent sidereal time, in radians."""
        flat = np.atleast_1d(tt_s)
        first = _first_node(flat)
        origin = (self._origins(first + np.arange(4)[:, None]) * _weights(first, flat)).sum(axis=0)
        return ((origin + _rotation_angle(self.orientation.ut1(flat))) % TAU).reshape(np.shape(tt_s))

    def has_disc(self, targets: Array) -> Array:
        return np.asarray(targets == SUN)

    def rough_sun(self, tt_s: Real, lon: float) -> tuple[Real, Real]:
        """The Sun's hour angle and declination to a degree or so, at no cost: enough to tell day from night."""
        days = tt_s / DAY_S
        longitude = 4.895 + 0.01720279 * days + 0.0334 * np.sin(6.240 + 0.01720197 * days)
        ra = np.arctan2(0.9175 * np.sin(longitude), np.cos(longitude))
        return _rotation_angle(tt_s) + lon - ra, np.arcsin(0.3978 * np.sin(longitude))

    def tracks(self, targets: Real, tt_s: Real) -> Tracks:
        """For each catalogue index (or SUN), its path over at least 12 hours either side of its instant."""
        targets, tt_s = np.broadcast_arrays(np.atleast_1d(targets), np.atleast_1d(tt_s))
        first = _first_node(tt_s)
        nodes = first + np.arange(4)[:, None]
        origins = self._origins(nodes)
        span = len(self.catalogue.rows) + 1
        wanted, inverse = np.unique(nodes * span + (targets + 1), return_inverse=True)
        node, target = np.divmod(wanted, span)
        vectors = np.empty((3, len(wanted)))
        edges = [*np.flatnonzero(np.diff(node, prepend=np.inf)).tolist(), len(node)]
        for start, end in itertools.pairwise(edges):
            key = int(node[start]), target[start:end].tobytes()
            if key not in self._places:
                self._places[key] = self._apparent(key[0], target[start:end] - 1)
            vectors[:, start:end] = self._places[key]
        samples = vectors[:, inverse.ravel()].reshape(3, *nodes.shape)
        return Tracks(self.orientation, targets, first, np.concatenate([samples, origins[None]]))

    def _apparent(self, node: int, targets: Array) -> Array:
        """Unit vectors for stars and au for the Sun, which comes first if it is wanted."""
        earth, sun = _ephemeris()
        here = earth.at(self._time(node))
        found = [here.observe(sun).apparent().xyz.au[:, None]] if targets[0] == SUN else []
        rows = self.catalogue.rows[targets[targets != SUN]]
        if len(rows):
            stars = Star(
                ra_hours=rows["ra_deg"] / 15,
                dec_degrees=rows["dec_deg"],
                ra_mas_per_year=rows["pmra_mas_yr"],
                dec_mas_per_year=rows["pmdec_mas_yr"],
                parallax_mas=np.maximum(rows["parallax_mas"], 0.01),  # at zero, proper motion outruns light
                radial_km_per_s=rows["radial_km_s"],
                epoch=J2000_JD + (rows["epoch"] - 2000) * 365.25,
            )
            xyz = here.observe(stars).apparent().xyz.au
            found.append(xyz / np.linalg.norm(xyz, axis=0))
        return self._frames[node][0] @ np.hstack(found)


@dataclass(frozen=True)
class Tracks:
    """Paths of n targets. Every method takes one instant for each of them, or one for all."""

    orientation: Orientation
    targets: Array
    first_node: Array
    samples: Array  # x, y, z and the origin of sidereal time, at four nodes: shape (4, 4, n)

    def take(self, index: Array) -> Tracks:
        return replace(
            self, targets=self.targets[index], first_node=self.first_node[index], samples=self.samples[:, :, index]
        )

    def covers(self, tt_s: Array) -> bool:
        return bool((np.abs(tt_s / NODE_S - self.first_node - 1.5) <= 1.5).all())

    def _at(self, tt_s: Real) -> tuple[Array, Array, Array, Array]:
        x, y, z, origin = np.einsum("ijn,jn->in", self.samples, _weights(self.first_node, tt_s))
        return x, y, z, origin + _rotation_angle(self.orientation.ut1(tt_s))

    def geocentric(self, tt_s: Real, lon: float = 0.0) -> tuple[Array, Array]:
        """Hour angle and declination."""
        x, y, z, sidereal = self._at(tt_s)
        return wrap(sidereal + lon - np.arctan2(y, x)), np.arctan2(z, np.hypot(x, y))

    def semidiameter(self, tt_s: Real) -> Array:
        return (self.targets == SUN) * _SUN_AT_1_AU / np.linalg.norm(self._at(tt_s)[:3], axis=0)

    def hour_angle_rate(self) -> Array:
        """Radians a second; the Sun's is its mean rate."""
        return np.where(self.targets == SUN, TAU / DAY_S, EARTH_RATE)

    def place(self, tt_s: Real, station: Station, polar_motion: bool = True) -> Place:
        x, y, z, sidereal = self._at(tt_s)
        cos, sin = np.cos(sidereal), np.sin(sidereal)
        x, y = cos * x + sin * y, cos * y - sin * x
        if polar_motion:
            xp, yp = self.orientation.pole(tt_s)
            x, y, z = x + xp * z, y - yp * z, z - xp * x + yp * y
        cos, sin = np.cos(station.lon), np.sin(station.lon)
        out, east = cos * x + sin * y, cos * y - sin * x
        from_axis_m, from_equator_m = station.position_m()
        sun = self.targets == SUN
        out, z = out - sun * from_axis_m / _AU_M, z - sun * from_equator_m / _AU_M
        distance = np.sqrt(out**2 + east**2 + z**2)
        east = east + distance * EARTH_RATE * from_axis_m / _LIGHT_M_S
        cos, sin = np.cos(station.lat), np.sin(station.lat)
        azimuth, zenith = from_components(cos * z - sin * out, east, sin * z + cos * out)
        return Place(azimuth, zenith, sun * _SUN_AT_1_AU / distance)
