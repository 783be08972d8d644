"""What changes slowly, at the nodes: each noon and midnight of TT, numbered from J2000.

Precession and nutation (IAU 2006/2000A) are ERFA's. Light time, deflection, aberration and a star's motion are
Skyfield's. A cubic through four nodes is good to 0.1 mas; the Moon and the planets take eight.
"""

from __future__ import annotations

import functools
from typing import NamedTuple

import erfa
import numpy as np
from skyfield.constants import C
from skyfield.positionlib import Barycentric
from skyfield.starlib import Star
from skyfield.timelib import Timescale

from catalogs.bodies import BODIES, EARTH, MOON, ephemeris, moon_from_earth
from catalogs.earth_orientation import J2000_JD
from catalogs.stars import Catalogue, julian_year
from notation.dates import check_year, date_of
from spherics.units import DAY_S, Array, Real, wrap

NODE_S = DAY_S / 2
FOR_STARS = 4  # nodes round an instant, which serve the Sun too
FOR_PLANETS = 8
_MOST_PLACES = 20_000  # that are remembered, at 300 bytes each
_DEFLECTORS = (10,)  # the Sun alone: a planet bends light by under 1 mas, except within minutes of arc of it
_MARGIN_S = 10 * DAY_S  # a night that begins within the years served may end outside them
_LEAST_PARALLAX_MAS = 0.01  # at zero, proper motion outruns light


def first_node(tt_s: Array, count: int) -> Array:
    """Of the `count` nodes that lie round each instant."""
    if len(tt_s):
        check_year(max(date_of(min(tt_s.min(), 0) + _MARGIN_S).year, 1))
        check_year(date_of(max(tt_s.max(), 0) - _MARGIN_S).year)
    return np.floor(tt_s / NODE_S).astype(np.int64) - (count // 2 - 1)


@functools.cache
def _lagrange(count: int) -> Array:
    """Each node's weight, as the coefficients of a polynomial in the distance from the middle of the nodes."""
    from_middle = np.arange(count) - (count - 1) / 2
    return np.linalg.inv(np.vander(from_middle, increasing=True)).T


def weights(first: Array, tt_s: Real, count: int) -> Array:
    """Lagrange's weights for equally spaced nodes, by Horner's rule: shape (count, n)."""
    from_middle = tt_s / NODE_S - first - (count - 1) / 2
    coefficients = _lagrange(count)
    found = coefficients[:, -1:] * from_middle
    for power in range(count - 2, 0, -1):
        found = (found + coefficients[:, power, None]) * from_middle
    return np.asarray(found + coefficients[:, :1])


def _days(nodes: int | tuple[int, ...]) -> Array:
    return np.array(nodes) * NODE_S / DAY_S


def _frames(nodes: tuple[int, ...], rough: bool) -> tuple[Array, Array]:
    """For each node, a `Node`'s rotation and origin. GAST = GMST + Δψ·cos ε + the small complementary terms."""
    tt = J2000_JD, _days(nodes)
    in_longitude, in_obliquity = erfa.nut00b(*tt) if rough else erfa.nut00a(*tt)
    obliquity, *_, to_true_equinox = erfa.pn06(*tt, in_longitude, in_obliquity)
    mean_origin = erfa.gmst06(*tt, *tt) - erfa.era00(*tt)  # UT1 cancels in this, so TT stands in for it
    return to_true_equinox, wrap(mean_origin + erfa.ee00(*tt, obliquity, in_longitude))


def _earth(timescale: Timescale, nodes: int | tuple[int, ...]) -> Barycentric:
    return ephemeris()[EARTH].at(timescale.tt_jd(J2000_JD + _days(nodes)))


# A service is asked about the same day again and again, so one instant's nodes are kept from job to job.
_recent_frames = functools.lru_cache(maxsize=64)(_frames)
_recent_earth = functools.lru_cache(maxsize=64)(_earth)


class Node(NamedTuple):
    to_true_equinox: Array  # the rotation from the GCRS
    origin: float  # apparent sidereal time less the Earth's rotation angle
    places: dict[int, Array]  # by target, as `Nodes.of_target` gives them


class Nodes:
    """One job's nodes. Each is computed once, when it is first needed."""

    def __init__(self, catalogue: Catalogue, timescale: Timescale, rough: bool) -> None:
        self._catalogue = catalogue
        self._timescale = timescale
        self._rough = rough
        self._known: dict[int, Node] = {}
        self._places_kept = 0

    def _at(self, numbers: list[int]) -> list[Node]:
        known = self._known
        if missing := tuple(number for number in numbers if number not in known):
            is_few = len(missing) <= FOR_PLANETS
            rotations, origins = _recent_frames(missing, False) if is_few else _frames(missing, self._rough)
            for number, rotation, origin in zip(missing, rotations, origins.tolist(), strict=True):
                known[number] = Node(rotation, origin, {})
        return [known[number] for number in numbers]

    def origins_of_run(self, numbers: Array) -> Array:
        """`Node.origin`, of nodes that are all different."""
        return np.array([node.origin for node in self._at(numbers.tolist())])

    def origins(self, numbers: Array) -> Array:
        """The same for any nodes, in the shape of `numbers`."""
        distinct, inverse = np.unique(numbers, return_inverse=True)
        return self.origins_of_run(distinct)[inverse].reshape(numbers.shape)

    def of_target(self, target: int, numbers: Array) -> Array:
        """Geocentric apparent places on the true equator and equinox: shape (4, nodes).

        The first three are a star's unit vector, or a body's vector in au. The last is the path of the light over
        that distance, which is 1 for all but the Moon.
        """
        if self._places_kept > _MOST_PLACES:  # they are not cleared: another thread may be reading them
            self._known = {number: node._replace(places={}) for number, node in list(self._known.items())}
            self._places_kept = 0
        nodes = dict(zip(numbers.tolist(), self._at(numbers.tolist()), strict=True))
        missing = tuple(number for number, node in nodes.items() if target not in node.places)
        if self._catalogue.wanders(target, julian_year(float(numbers[0]) * NODE_S)):
            batches = [(number,) for number in missing]  # each has a straight line of its own
        else:
            batches = [missing] if missing else []
        for batch in batches:
            vectors, stretch = self._observed(target, batch)
            rotations = np.array([nodes[number].to_true_equinox for number in batch])
            turned = (rotations * vectors.T[:, None]).sum(axis=2)
            for number, place in zip(batch, np.column_stack([turned, stretch]), strict=True):
                nodes[number].places[target] = place
            self._places_kept += len(batch)
        return np.array([node.places[target] for node in nodes.values()]).T

    def _observed(self, target: int, numbers: tuple[int, ...]) -> tuple[Array, Array]:
        """The same in the GCRS."""
        earth_at = _recent_earth if len(numbers) <= FOR_PLANETS else _earth
        earth = earth_at(self._timescale, numbers)
        if target == MOON:
            return moon_from_earth(earth)
        body = ephemeris()[BODIES[target].code] if target in BODIES else self._stars(target, numbers[0])
        vectors = earth.observe(body).apparent(_DEFLECTORS).xyz.au
        if target not in BODIES:
            vectors = vectors / np.linalg.norm(vectors, axis=0)
        return vectors, np.ones(len(numbers))

    def _of_stars(self, stars: Array, number: int) -> Array:
        """Unit vectors at one node: shape (3, stars)."""
        earth = _recent_earth(self._timescale, number)
        vectors = earth.observe(self._stars(stars, number)).apparent(_DEFLECTORS).xyz.au
        (node,) = self._at([number])
        return np.asarray(node.to_true_equinox @ (vectors / np.linalg.norm(vectors, axis=0)))

    def of_targets(self, targets: Array, numbers: Array) -> Array:
        """As `of_target`, for n targets that each have their own nodes: shape (4, nodes, n).

        Skyfield takes many stars at one instant, or one target at many. Whichever needs fewer calls is used.
        """
        target, number, inverse = self.distinct(targets, numbers)
        found = np.ones((4, len(target)))
        is_star = target >= 0
        has_few_stars = len(np.unique(target[is_star])) <= len(np.unique(number[is_star]))
        by_target = np.unique(target if has_few_stars else target[~is_star])
        for one in by_target.tolist():
            own = target == one
            found[:, own] = self.of_target(one, number[own])
        if not has_few_stars:
            stars = np.flatnonzero(is_star)
            for own in np.split(stars, np.flatnonzero(np.diff(number[stars])) + 1):
                found[:3, own] = self._of_stars(target[own], int(number[own[0]]))
        return found[:, inverse.ravel()].reshape(4, *numbers.shape)

    def distinct(self, targets: Array, numbers: Array) -> tuple[Array, Array, Array]:
        """The targets and nodes of the distinct pairs, in the order of the nodes; and which pair each given one is."""
        span = len(self._catalogue.rows) + len(BODIES)
        codes, inverse = np.unique(numbers * span + targets + len(BODIES), return_inverse=True)
        return codes % span - len(BODIES), codes // span, inverse

    def _stars(self, index: int | Array, number: int) -> Star:
        rows = self._catalogue.rows[index]
        ra_deg, dec_deg = self._catalogue.departed(index, julian_year(number * NODE_S))
        # Skyfield speeds a star up by its Doppler factor. A catalogue's motion is the one seen, so that is taken out.
        seen = 1 - rows["radial_km_s"] * 1000 / C
        return Star(
            ra_hours=ra_deg / 15,
            dec_degrees=dec_deg,
            ra_mas_per_year=rows["pmra_mas_yr"] * seen,
            dec_mas_per_year=rows["pmdec_mas_yr"] * seen,
            parallax_mas=np.maximum(rows["parallax_mas"], _LEAST_PARALLAX_MAS),
            radial_km_per_s=rows["radial_km_s"] * seen,
            epoch=J2000_JD + (rows["epoch"] - 2000) * 365.25,
        )
