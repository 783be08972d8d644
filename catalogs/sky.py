"""Apparent places.

Skyfield gives each body's geocentric apparent place, on the true equator and equinox, at noon and midnight TT.
Those change slowly, so a cubic through four of them is good to 0.1 mas; the Moon and the planets take eight. What
changes fast is applied at each instant: the Earth's rotation, polar motion, diurnal aberration and parallax.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from skyfield.constants import C
from skyfield.nutationlib import iau2000b_radians
from skyfield.starlib import Star

from catalogs.bodies import AU_M, BODIES, HOUR_ANGLE_RATE, MOON, RADIUS_AU, SUN, ephemeris
from catalogs.orientation import J2000_JD, Orientation
from catalogs.stars import Catalogue, julian_year
from notation.dates import check_year, date_of
from spherics.triangle import from_components, separation
from spherics.units import DAY_S, EARTH_RATE, SIDEREAL_RATE, TAU, Array, Real, wrap

NODE_S = DAY_S / 2
_NODES_AT_ONCE = 500  # nutation takes 22 kB for each instant
_FEW_NODES = 8  # one instant's, which are kept from job to job
_EQUATOR_M = 6_378_137.0
_ECCENTRICITY2 = 0.00669437999014
_MOST_PLACES = 20_000  # that are remembered, at 300 bytes each
_DEFLECTORS = (10,)  # the Sun alone: a planet bends light by under 1 mas, except within minutes of arc of it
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


def _rotation_angle(ut1_s: Real) -> Real:
    days = ut1_s / DAY_S
    return TAU * ((0.7790572732640 + (SIDEREAL_RATE - 1) * days + days % 1) % 1)


def _first_node(tt_s: Array, count: int = 4) -> Array:
    if len(tt_s):
        check_year(max(date_of(min(tt_s.min(), 0) + _MARGIN_S).year, 1))
        check_year(date_of(max(tt_s.max(), 0) - _MARGIN_S).year)
    return np.floor(tt_s / NODE_S).astype(np.int64) - (count // 2 - 1)


@functools.cache
def _lagrange(count: int) -> Array:
    """Each node's weight as a polynomial in the distance from the middle of the nodes."""
    return np.linalg.inv(np.vander(np.arange(count) - (count - 1) / 2, increasing=True)).T


def _weights(first: Array, tt_s: Real, count: int = 4) -> Array:
    """Lagrange's weights for equally spaced nodes: shape (count, n)."""
    x = tt_s / NODE_S - first - (count - 1) / 2
    terms = _lagrange(count)
    weights = terms[:, -1:] * x
    for power in range(count - 2, 0, -1):
        weights = (weights + terms[:, power, None]) * x
    return np.asarray(weights + terms[:, :1])


@functools.lru_cache(maxsize=64)
def _recent_earth(timescale: Any, nodes: tuple[int, ...]) -> Any:
    """A service is asked about the same day again and again. Its `t` keeps the precession and nutation."""
    return ephemeris()[0].at(timescale.tt_jd(J2000_JD + np.array(nodes) * NODE_S / DAY_S))


class Sky:
    """A catalogue and an Earth. It keeps the precession and nutation it has computed, so make one for each job.

    With `rough`, nutation is by the short series: good to a few mas, and ten times as fast.
    """

    def __init__(self, catalogue: Catalogue, orientation: Orientation, rough: bool = False) -> None:
        self.catalogue = catalogue
        self.orientation = orientation
        self._rough = rough
        self._frames: dict[int, tuple[Array, float]] = {}  # node: rotation to the true equinox, GAST less ERA
        self._earths: dict[tuple[int, bytes], Any] = {}  # by nodes
        self._places: dict[tuple[int, int], Array] = {}  # by target and node

    def _time(self, nodes: Real) -> Any:
        return self.orientation.timescale.tt_jd(J2000_JD + nodes * NODE_S / DAY_S)

    def _earth(self, nodes: Array) -> Any:
        if nodes.ndim and len(nodes) <= _FEW_NODES:
            return _recent_earth(self.orientation.timescale, tuple(nodes.tolist()))
        if (key := (nodes.ndim, nodes.tobytes())) not in self._earths:
            self._earths[key] = ephemeris()[0].at(self._time(nodes))
        return self._earths[key]

    def _origins(self, nodes: Array) -> Array:
        """Sidereal time less the Earth's rotation angle at each node."""
        unique, inverse = np.unique(nodes, return_inverse=True)
        missing = np.array([node for node in unique.tolist() if node not in self._frames])
        for start in range(0, len(missing), _NODES_AT_ONCE):
            part = missing[start : start + _NODES_AT_ONCE]
            t = self._earth(part).t if len(part) <= _FEW_NODES else self._time(part)
            if self._rough and len(part) > _FEW_NODES:
                t._nutation_angles_radians = iau2000b_radians(t)  # as Skyfield's own searches do
            origin = wrap(t.gast * TAU / 24 - _rotation_angle(part * NODE_S - t.delta_t))
            self._frames.update({node: (t.M[:, :, i], origin[i]) for i, node in enumerate(part.tolist())})
        return np.array([self._frames[node][1] for node in unique.tolist()])[inverse].reshape(nodes.shape)

    def sidereal(self, tt_s: Real) -> Array:
        """Greenwich apparent sidereal time, in radians."""
        flat = np.atleast_1d(tt_s)
        first = _first_node(flat)
        origin = (self._origins(first + np.arange(4)[:, None]) * _weights(first, flat)).sum(axis=0)
        return ((origin + _rotation_angle(self.orientation.ut1(flat))) % TAU).reshape(np.shape(tt_s))

    def rough_sun(self, tt_s: Real, lon: float) -> tuple[Real, Real]:
        """The Sun's hour angle and declination to a degree or so, at no cost: enough to tell day from night."""
        days = tt_s / DAY_S
        longitude = 4.895 + 0.01720279 * days + 0.0334 * np.sin(6.240 + 0.01720197 * days)
        ra = np.arctan2(0.9175 * np.sin(longitude), np.cos(longitude))
        return _rotation_angle(tt_s) + lon - ra, np.arcsin(0.3978 * np.sin(longitude))

    def tracks(self, targets: Real, tt_s: Real) -> Tracks:
        """For each catalogue index or body, its path over at least 12 hours either side of its instant."""
        targets, tt_s = np.broadcast_arrays(np.atleast_1d(targets), np.atleast_1d(tt_s))
        count = 8 if (targets < SUN).any() else 4
        first = _first_node(tt_s, count)
        if len(first) == 1 and count == 4:  # the commonest call needs no sorting out
            nodes = first[0] + np.arange(count)
            origins = self._origins(nodes)
            samples = np.vstack([self._one(int(targets[0]), nodes)[:3], origins])
            return Tracks(self.orientation, targets, first, samples[:, :, None])
        span = len(self.catalogue.rows) + len(BODIES)
        own, rows = np.unique(first * span + targets + len(BODIES), return_inverse=True)
        nodes = own // span + np.arange(count)[:, None]
        distinct = own % span - len(BODIES)
        origins = self._origins(nodes)[None]
        places = self._sampled(distinct, nodes)
        more = [places[3:], self._sampled(np.full(len(own), SUN), nodes)[:3]] if count > 4 else []
        return Tracks(self.orientation, targets, first, np.concatenate([places[:3], origins, *more])[:, :, rows])

    def _sampled(self, targets: Array, nodes: Array) -> Array:
        """Skyfield takes many stars at one instant, or one target at many: whichever needs fewer calls."""
        span = len(self.catalogue.rows) + len(BODIES)
        wanted, inverse = np.unique(nodes * span + targets + len(BODIES), return_inverse=True)
        node = wanted // span
        target = wanted % span - len(BODIES)
        found = np.ones((4, len(wanted)))
        singly = target < 0
        if len(np.unique(target[~singly])) <= len(np.unique(node[~singly])):
            singly[:] = True
        for one in np.unique(target[singly]).tolist():
            found[:, target == one] = self._one(one, node[target == one])
        rest = np.flatnonzero(~singly)
        for own in np.split(rest, np.flatnonzero(np.diff(node[rest])) + 1) if len(rest) else ():
            at = int(node[own[0]])
            xyz = self._earth(np.array(at)).observe(self._stars(target[own], at)).apparent(_DEFLECTORS).xyz.au
            found[:3, own] = self._frames[at][0] @ (xyz / np.linalg.norm(xyz, axis=0))
        return found[:, inverse.ravel()].reshape(4, *nodes.shape)

    def _stars(self, index: Real, node: Real) -> Any:
        rows = self.catalogue.rows[index]
        ra_deg, dec_deg = self.catalogue.departed(index, julian_year(node * NODE_S))
        # Skyfield speeds a star up by its Doppler factor. A catalogue's motion is the one seen, so that is taken out.
        seen = 1 - rows["radial_km_s"] * 1000 / C
        return Star(
            ra_hours=ra_deg / 15,
            dec_degrees=dec_deg,
            ra_mas_per_year=rows["pmra_mas_yr"] * seen,
            dec_mas_per_year=rows["pmdec_mas_yr"] * seen,
            parallax_mas=np.maximum(rows["parallax_mas"], 0.01),  # at zero, proper motion outruns light
            radial_km_per_s=rows["radial_km_s"] * seen,
            epoch=J2000_JD + (rows["epoch"] - 2000) * 365.25,
        )

    def _one(self, target: int, nodes: Array) -> Array:
        """A star's unit vectors or a body's in au; and the light's path over the distance, which is 1 for most."""
        if len(self._places) > _MOST_PLACES:
            self._places = {}  # not cleared: another thread may be reading it
        known = self._places
        missing = np.array([node for node in nodes.tolist() if (target, node) not in known])
        wanders = target in self.catalogue.wanderers and self.catalogue.wanders(target, julian_year(nodes[0] * NODE_S))
        for part in (missing[:, None] if wanders else [missing]) if len(missing) else ():
            here = self._earth(part)
            body = ephemeris()[1][target] if target < 0 else self._stars(target, part[0])
            xyz = here.observe(body).apparent(_DEFLECTORS).xyz.au
            stretch = np.linalg.norm(xyz, axis=0) if target >= 0 or target == MOON else np.ones(len(part))
            if target == MOON:  # that path is in the Sun's frame; the parallax needs the distance in the Earth's
                stretch /= np.linalg.norm(body.at(here.t).xyz.au - here.xyz.au, axis=0)
            frames = np.array([self._frames[node][0] for node in part.tolist()])
            places = np.column_stack(
                [(frames * (xyz / stretch).T[:, None]).sum(axis=2), stretch if target < 0 else stretch**0]
            )
            known.update(zip(((target, node) for node in part.tolist()), places, strict=True))
        return np.array([known[target, node] for node in nodes.tolist()]).T


class Phase(NamedTuple):
    """How a disc is lit. The reaches are those of its lit part from its centre, in semidiameters."""

    angle: Array  # between the Sun and the observer, as seen from the body
    right: Array
    left: Array
    up: Array
    down: Array


@dataclass(frozen=True)
class Tracks:
    """Paths of n targets. Every method takes one instant for each of them, or one for all."""

    orientation: Orientation
    targets: Array
    first_node: Array
    # Shape (values, nodes, n): x, y, z and the origin of sidereal time; and with the Moon or a planet among the
    # targets, the light's path over the distance, and the Sun's x, y and z.
    samples: Array
    _last: dict[bytes, tuple[Array, Array, Array, Array]] = field(default_factory=dict, init=False)  # asked for in runs

    def take(self, index: Array) -> Tracks:
        return replace(
            self, targets=self.targets[index], first_node=self.first_node[index], samples=self.samples[:, :, index]
        )

    def covers(self, tt_s: Array) -> bool:
        return bool((np.abs(tt_s / NODE_S - self.first_node - (self.samples.shape[1] - 1) / 2) <= 1.5).all())

    def _between(self, values: slice, tt_s: Real) -> Array:
        weights = _weights(self.first_node, tt_s, self.samples.shape[1])
        return np.asarray(np.einsum("ijn,jn->in", self.samples[values], weights))

    def _at(self, tt_s: Real) -> tuple[Array, Array, Array, Array]:
        if (key := np.asarray(tt_s, float).tobytes()) not in self._last:
            x, y, z, origin = self._between(slice(4), tt_s)
            self._last.clear()
            self._last[key] = x, y, z, origin + _rotation_angle(self.orientation.ut1(tt_s))
        return self._last[key]

    @property
    def _body(self) -> Array:
        return np.maximum(-self.targets, 0)

    def geocentric(self, tt_s: Real, lon: float = 0.0) -> tuple[Array, Array]:
        """Hour angle and declination."""
        x, y, z, sidereal = self._at(tt_s)
        return wrap(sidereal + lon - np.arctan2(y, x)), np.arctan2(z, np.hypot(x, y))

    def sidereal(self, tt_s: Real) -> Array:
        return self._at(tt_s)[3]

    def semidiameter(self, tt_s: Real) -> Array:
        return np.arcsin(RADIUS_AU[self._body] / np.linalg.norm(self._at(tt_s)[:3], axis=0))

    def distance_au(self, tt_s: Real, semidiameter: Array) -> Array:
        """The path of the light from a body that looks this large."""
        stretch = self._between(slice(4, 5), tt_s)[0] if len(self.samples) > 4 else 1.0
        return np.asarray(RADIUS_AU[self._body] / np.sin(semidiameter) * stretch)

    def hour_angle_rate(self) -> Array:
        """Radians a second; a body's is its mean rate."""
        return HOUR_ANGLE_RATE[self._body]

    def _local(self, xyz: Any, sidereal: Array, pole: Any, station: Station, near: Real) -> tuple[Array, Array, Array]:
        """North, east and up from the station, for vectors on the true equator. Those that are `near` are in au."""
        cos = np.cos(sidereal)
        sin = np.sin(sidereal)
        x = cos * xyz[0] + sin * xyz[1]
        y = cos * xyz[1] - sin * xyz[0]
        z = xyz[2]
        x, y, z = x + pole[0] * z, y - pole[1] * z, z - pole[0] * x + pole[1] * y
        cos = np.cos(station.lon)
        sin = np.sin(station.lon)
        out = cos * x + sin * y
        east = cos * y - sin * x
        from_axis_m, from_equator_m = station.position_m()
        out = out - near * from_axis_m / AU_M
        z = z - near * from_equator_m / AU_M
        east = east + np.sqrt(out**2 + east**2 + z**2) * EARTH_RATE * from_axis_m / C
        cos = np.cos(station.lat)
        sin = np.sin(station.lat)
        return cos * z - sin * out, east, sin * z + cos * out

    def place(self, tt_s: Real, station: Station, polar_motion: bool = True) -> Place:
        *xyz, sidereal = self._at(tt_s)
        pole = self.orientation.pole(tt_s) if polar_motion else (0.0, 0.0)
        north, east, up = self._local(xyz, sidereal, pole, station, self.targets < 0)
        semidiameter = np.arcsin(RADIUS_AU[self._body] / np.sqrt(north**2 + east**2 + up**2))
        return Place(*from_components(north, east, up), semidiameter)

    def phase(self, tt_s: Real, station: Station | None) -> Phase:
        """The Sun and the stars are full. Without a station it is geocentric, and only its angle has a meaning."""
        if len(self.samples) == 4:
            return Phase(np.zeros(len(self.targets)), *np.ones((4, len(self.targets))))
        *xyz, sidereal = self._at(tt_s)
        body, sun = (
            np.array(self._local(vector, sidereal, (0.0, 0.0), station or Station(0, 0), station is not None))
            for vector in (xyz, self._between(slice(5, 8), tt_s))
        )
        angle = separation(*from_components(*body), *from_components(*body - sun))[0] * (self.targets < SUN)
        sunward = separation(*from_components(*body), *from_components(*sun))[1]
        # On the dark side the lit part ends at the terminator, or in a crescent at a horn.
        toward = np.cos(sunward - np.array([[np.pi / 2], [-np.pi / 2], [0], [np.pi]])).clip(None, 0)
        return Phase(angle, *np.sqrt(1 - toward**2 * (1 - np.cos(angle).clip(0) ** 2)))
