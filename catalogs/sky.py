"""Apparent places: `interpolation_nodes` computes what changes slowly, and `topocentric` adds what changes fast."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from catalogs import interpolation_nodes
from catalogs.bodies import SUN
from catalogs.earth_orientation import EarthOrientation, rotation_angle
from catalogs.interpolation_nodes import FOR_PLANETS, FOR_STARS, Nodes
from catalogs.stars import Catalogue
from catalogs.topocentric import Tracks
from spherics.triangle import Equatorial
from spherics.units import DAY_S, TAU, Array, Real

_ECCENTRICITY = 0.0167  # of the Earth's orbit
_COS_OBLIQUITY = 0.9175  # of 23.44°
_SIN_OBLIQUITY = 0.3978


class Sky:
    """A catalogue and an Earth. It keeps the nodes that it has computed, so make one for each job.

    With `rough`, a long run of nodes takes the short series of nutation: good to a few mas, and ten times as fast.
    """

    def __init__(self, catalogue: Catalogue, orientation: EarthOrientation, rough: bool = False) -> None:
        self.catalogue = catalogue
        self.orientation = orientation
        self._nodes = Nodes(catalogue, orientation.timescale, rough)

    def sidereal(self, tt_s: Real) -> Array:
        """Greenwich apparent sidereal time, in radians."""
        instants = np.atleast_1d(tt_s)
        first = interpolation_nodes.first_node(instants, FOR_STARS)
        origins = self._nodes.origins(first + np.arange(FOR_STARS)[:, None])
        origin = (origins * interpolation_nodes.weights(first, instants, FOR_STARS)).sum(axis=0)
        sidereal = (origin + rotation_angle(self.orientation.ut1(instants))) % TAU
        return sidereal.reshape(np.shape(tt_s))

    def rough_sun(self, tt_s: Real, lon: float) -> Equatorial:
        """The Sun's place to a degree or so, at no cost: enough to tell day from night.

        It is Kepler's motion to first order, λ = L + 2e·sin M, with the mean elements of J2000 in radians.
        """
        days = tt_s / DAY_S
        mean_longitude = 4.895 + 0.01720279 * days  # a turn in a tropical year
        mean_anomaly = 6.240 + 0.01720197 * days  # and in an anomalistic one
        longitude = mean_longitude + 2 * _ECCENTRICITY * np.sin(mean_anomaly)
        ra = np.arctan2(_COS_OBLIQUITY * np.sin(longitude), np.cos(longitude))
        dec = np.arcsin(_SIN_OBLIQUITY * np.sin(longitude))
        return Equatorial(rotation_angle(tt_s) + lon - ra, dec)

    def tracks(self, targets: int | Sequence[int] | Array, tt_s: Real) -> Tracks:
        """For each catalogue index or body, its path over at least 12 hours either side of its instant."""
        each, instants = np.broadcast_arrays(np.atleast_1d(targets), np.atleast_1d(tt_s))
        has_planets = bool((each < SUN).any())  # or the Moon
        count = FOR_PLANETS if has_planets else FOR_STARS
        first = interpolation_nodes.first_node(instants, count)
        if len(first) == 1 and not has_planets:  # the commonest call needs no sorting out
            numbers = first[0] + np.arange(count)
            vectors = self._nodes.of_target(int(each[0]), numbers)[:3]
            samples = np.vstack([vectors, self._nodes.origins_of_run(numbers)])
            return Tracks(self.orientation, each, first, samples[:, :, None])

        distinct, their_first, which = self._nodes.distinct(each, first)
        numbers = their_first + np.arange(count)[:, None]
        origins = self._nodes.origins(numbers)
        places = self._nodes.of_targets(distinct, numbers)
        samples = np.concatenate([places[:3], origins[None]])
        if not has_planets:
            return Tracks(self.orientation, distinct, their_first, samples).take(which)
        sun = self._nodes.of_targets(np.full(len(distinct), SUN), numbers)
        return Tracks(self.orientation, distinct, their_first, samples, stretch=places[3:], sun=sun[:3]).take(which)
