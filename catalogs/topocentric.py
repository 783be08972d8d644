"""From places at the nodes to what a station sees (docs/model.md, "Frames and time scales").

What changes fast is applied here, at each instant: the Earth's rotation, polar motion, parallax and diurnal aberration.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import erfa
import numpy as np

from catalogs import interpolation_nodes
from catalogs.bodies import HOUR_ANGLE_RATE, RADIUS_AU, SUN
from catalogs.earth_orientation import EarthOrientation, Pole, rotation_angle
from notation.formats.common import StationJson
from spherics.abandoned_work import checkpoint
from spherics.triangle import Equatorial, from_components, separation
from spherics.units import AU_M, DEGREE, EARTH_RATE, Array, Real, wrap

_NO_POLAR_MOTION = Pole(0.0, 0.0)
_RIGHT_LEFT_UP_DOWN = np.array([[np.pi / 2], [-np.pi / 2], [0], [np.pi]])  # as `separation` counts directions


@dataclass(frozen=True)
class Station:
    """Astronomic latitude and longitude in radians, on the conventional pole where polar motion is known."""

    lat: float
    lon: float
    height_m: float = 0.0

    @classmethod
    def from_degrees(cls, lat_deg: float, lon_deg: float, height_m: float) -> Station:
        return cls(lat_deg * DEGREE, lon_deg * DEGREE, height_m)

    @cached_property
    def position_m(self) -> tuple[float, float]:
        """Distance from the Earth's axis, and from the plane of the equator.

        The astronomic latitude stands in for the geodetic. A deflection of 10" so moves the Moon by under 0.2".
        """
        from_axis, _, from_equator = erfa.gd2gc(erfa.WGS84, 0.0, self.lat, self.height_m).tolist()
        return from_axis, from_equator

    def to_json(self) -> StationJson:
        return {"latitude_deg": self.lat / DEGREE, "longitude_deg": self.lon / DEGREE, "height_m": self.height_m}


class Place(NamedTuple):
    """Free of refraction. The semidiameter of a star is zero."""

    azimuth: Array
    zenith: Array
    semidiameter: Array


class Phase(NamedTuple):
    """How a disc is lit. The reaches are those of its lit part from its centre, in semidiameters."""

    angle: Array  # between the Sun and the observer, as seen from the body
    right: Array
    left: Array
    up: Array
    down: Array


class _Moment(NamedTuple):
    vector: Array  # geocentric, on the true equator and equinox: shape (3, n)
    sidereal: Array  # Greenwich apparent


def _turned(x: Array, y: Array, angle: Real) -> tuple[Array, Array]:
    """The components on axes that are turned from x toward y."""
    cos = np.cos(angle)
    sin = np.sin(angle)
    return cos * x + sin * y, cos * y - sin * x


def _local(moment: _Moment, pole: Pole, station: Station, has_parallax: bool | Array) -> Array:
    """North, east and up from the station: shape (3, n). A vector that has a parallax is in au."""
    x, y, z = moment.vector
    x, y = _turned(x, y, moment.sidereal)  # to the meridian of Greenwich

    # To the conventional pole, to first order in polar motion.
    fixed_x = x + pole.x * z
    fixed_y = y - pole.y * z
    poleward = z - pole.x * x + pole.y * y
    outward, east = _turned(fixed_x, fixed_y, station.lon)

    # Parallax: from the Earth's centre to the station.
    from_axis_m, from_equator_m = station.position_m
    outward = np.where(has_parallax, outward - from_axis_m / AU_M, outward)
    poleward = np.where(has_parallax, poleward - from_equator_m / AU_M, poleward)

    # Diurnal aberration: the station moves east, which shifts all light that way by its speed over light's.
    length = np.sqrt(outward**2 + east**2 + poleward**2)
    east = east + length * EARTH_RATE * from_axis_m / erfa.CMPS

    up, north = _turned(outward, poleward, station.lat)
    return np.array([north, east, up])


@dataclass(frozen=True)
class Tracks:
    """Paths of n targets. Every method takes one instant for each of them, or one for all."""

    orientation: EarthOrientation
    targets: Array
    first_node: Array
    # Each of these has the shape (values, nodes, n).
    samples: Array  # x, y, z and the origin of sidereal time, as `Nodes` gives them
    stretch: Array | None = None  # the light's path over the distance; only with the Moon or a planet
    sun: Array | None = None  # the Sun's x, y and z; likewise
    _last: dict[bytes, _Moment] = field(default_factory=dict, init=False)  # one instant is asked for in runs

    def take(self, index: Array) -> Tracks:
        return replace(
            self,
            targets=self.targets[index],
            first_node=self.first_node[index],
            samples=self.samples[:, :, index],
            stretch=None if self.stretch is None else self.stretch[:, :, index],
            sun=None if self.sun is None else self.sun[:, :, index],
        )

    @property
    def _node_count(self) -> int:
        return int(self.samples.shape[1])

    def covers(self, tt_s: Array) -> bool:
        """Whether each instant lies within the three middle intervals of its nodes."""
        from_middle = tt_s / interpolation_nodes.NODE_S - self.first_node - (self._node_count - 1) / 2
        return bool((np.abs(from_middle) <= 1.5).all())

    def _interpolated(self, samples: Array, tt_s: Real) -> Array:
        weights = interpolation_nodes.weights(self.first_node, tt_s, self._node_count)
        return np.asarray(np.einsum("ijn,jn->in", samples, weights))

    def _at(self, tt_s: Real) -> _Moment:
        key = np.asarray(tt_s, float).tobytes()
        if key not in self._last:
            values = self._interpolated(self.samples, tt_s)
            sidereal = values[3] + rotation_angle(self.orientation.ut1(tt_s))
            self._last.clear()
            self._last[key] = _Moment(values[:3], sidereal)
        return self._last[key]

    @property
    def _body(self) -> Array:
        """Each target's place in the tables of `bodies`."""
        return np.maximum(-self.targets, 0)

    def geocentric(self, tt_s: Real, lon: float = 0.0) -> Equatorial:
        """t = GAST + λ - RA, within ±π, and δ."""
        moment = self._at(tt_s)
        x, y, z = moment.vector
        ra = np.arctan2(y, x)
        dec = np.arctan2(z, np.hypot(x, y))
        return Equatorial(wrap(moment.sidereal + lon - ra), dec)

    def declination_rate(self, tt_s: Real) -> Array:
        """Radians a second, over the hour about the instant."""
        return (self.geocentric(tt_s + 1800).dec - self.geocentric(tt_s - 1800).dec) / 3600

    def sidereal(self, tt_s: Real) -> Array:
        return self._at(tt_s).sidereal

    def _semidiameter(self, vector: Array) -> Array:
        x, y, z = vector
        return np.arcsin(RADIUS_AU[self._body] / np.sqrt(x**2 + y**2 + z**2))

    def semidiameter(self, tt_s: Real) -> Array:
        """Geocentric."""
        return self._semidiameter(self._at(tt_s).vector)

    def distance_au(self, tt_s: Real, semidiameter: Array) -> Array:
        """The path of the light from a body that looks this large."""
        distance = RADIUS_AU[self._body] / np.sin(semidiameter)
        if self.stretch is None:
            return np.asarray(distance)
        (stretch,) = self._interpolated(self.stretch, tt_s)
        return np.asarray(distance * stretch)

    def hour_angle_rate(self) -> Array:
        """Radians a second; a body's is its mean rate."""
        return HOUR_ANGLE_RATE[self._body]

    def place(self, tt_s: Real, station: Station, polar_motion: bool = True) -> Place:
        checkpoint()
        pole = self.orientation.pole(tt_s) if polar_motion else _NO_POLAR_MOTION
        local = _local(self._at(tt_s), pole, station, has_parallax=self.targets < 0)
        azimuth, zenith = from_components(*local)
        return Place(azimuth, zenith, self._semidiameter(local))

    def phase(self, tt_s: Real, station: Station | None) -> Phase:
        """The Sun and the stars are full. Without a station it is geocentric, and only its angle has a meaning."""
        if self.sun is None:
            return Phase(np.zeros(len(self.targets)), *np.ones((4, len(self.targets))))
        of_body = self._at(tt_s)
        of_sun = of_body._replace(vector=self._interpolated(self.sun, tt_s))
        body = _local(of_body, _NO_POLAR_MOTION, station or Station(0, 0), has_parallax=station is not None)
        sun = _local(of_sun, _NO_POLAR_MOTION, station or Station(0, 0), has_parallax=station is not None)

        seen = from_components(*body)
        lit_from = from_components(*(body - sun))
        angle = np.where(self.targets < SUN, separation(*seen, *lit_from).length, 0.0)
        sunward = separation(*seen, *from_components(*sun)).direction

        # On the dark side the lit part ends at the terminator, an ellipse with the half axes 1 and cos(angle); or in a
        # crescent at a horn, as if the second were 0.
        darkward = np.cos(sunward - _RIGHT_LEFT_UP_DOWN).clip(None, 0)
        short_axis = np.cos(angle).clip(0)
        reaches = np.sqrt(1 - darkward**2 * (1 - short_axis**2))
        return Phase(angle, *reaches)
