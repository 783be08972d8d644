"""What each reading should be, how it depends on the unknowns, and what it weighs.

The equations and their signs are those of docs/model.md, "The observation equations".
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from catalogs.topocentric import Place, Station, Tracks
from reduction.adjustment.linearised_equations import DISTANCE, HZ, ZENITH, Equations, joined
from reduction.adjustment.problem import UNKNOWNS, Observations, Problem, Values
from reduction.method_declaration import UnknownName
from spherics import instrument, pointing_errors, triangle
from spherics.units import ARCSEC, DEGREE, EARTH_RATE, TAU, Array, Real, wrap

_SMALLEST_SIGMA = 1e-3 * ARCSEC  # below this the model itself is no longer exact
_OFF_THE_ZENITH = 1e-6  # radians, which keeps cot z finite
_TAN_Z_HOLDS = 85 * DEGREE  # nearer the horizon, refraction no longer grows as tan z


def value_of(values: Values, obs: Observations, name: UnknownName) -> Real:
    """Each row's own member of a family of unknowns."""
    per = UNKNOWNS[name].per
    return values[name][getattr(obs, per)] if per else values[name][0]


def station_of(problem: Problem, values: Values) -> Station:
    """The header's, with the corrections that these values give it."""
    start = problem.station
    return Station(start.lat + values["latitude"][0], start.lon + values["longitude"][0], start.height_m)


def instants_of(obs: Observations, values: Values) -> Array:
    """Each row's true instant. One that is taken on the meridian comes earlier as the station moves east."""
    correction = value_of(values, obs, "clock") + value_of(values, obs, "moment")
    correction = correction + values["clock-rate"][0] * obs.days  # in the clock's own seconds
    passage_s = -values["longitude"][0] / EARTH_RATE
    return obs.tt_s + np.where(obs.on_meridian, passage_s, correction * obs.second_s)


def clock_corrections_s(obs: Observations, tt_s: Array) -> Array:
    """What each row's written time needs to become these instants, in the clock's own seconds."""
    return obs.correction_s + (tt_s - obs.tt_s) / obs.second_s


def evaluate(
    problem: Problem, values: Values, obs: Observations | None = None, tracks: Tracks | None = None
) -> Equations:
    """The equations of the problem's rows, or of other rows with their own tracks, at these values of the unknowns."""
    sight = Sight(problem, values, obs, tracks)
    obs = sight.obs
    parts = []
    for readings, build in ((obs.hz, sight.horizontal), (obs.zenith, sight.vertical), (obs.distance, sight.distance)):
        is_read = ~np.isnan(readings)
        if is_read.any():
            parts.append(build().take(is_read))
    return joined(parts or [sight.horizontal().take(np.zeros(0, int))])


def tan_z_law(seen_zenith: Array) -> Array:
    """The unknown `refraction` is the factor of this."""
    return np.tan(np.minimum(seen_zenith, _TAN_Z_HOLDS))


def _aim(limb: Array, lit_plus: Array, lit_minus: Array, is_centred: Array) -> Array:
    """Where the thread lies along one axis of a disc, in semidiameters from its centre.

    A limb is the edge of the lit part. With none written, the thread halves that part.
    """
    with_no_limb = np.where(is_centred, 0.0, (lit_plus - lit_minus) / 2)
    return np.where(limb > 0, lit_plus, np.where(limb < 0, -lit_minus, with_no_limb))


class Sight:
    """Where each row's target stands, and how the instrument is turned to it.

    `centre` is the target's true place, and `right` and `up` the point of its disc that is aimed at. `zenith` is that
    point's apparent zenith distance, and `sight` its distance right of the plane normal to the horizontal axis.
    """

    def __init__(
        self, problem: Problem, values: Values, obs: Observations | None = None, tracks: Tracks | None = None
    ) -> None:
        obs = obs or problem.obs
        self.tt_s = instants_of(obs, values)
        self.tracks = tracks or problem.tracks(self.tt_s)
        self.values = values
        self.obs = obs
        self.problem = problem
        self.station = station_of(problem, values)
        self.rate = self.tracks.hour_angle_rate() * obs.second_s  # in a second of the clock
        is_celestial = obs.celestial
        place = self.tracks.place(self.tt_s, self.station)
        mark_zenith = np.where(np.isnan(obs.zenith_read), self.value("mark-zenith"), obs.zenith_read)
        self.centre = Place(
            azimuth=np.where(is_celestial, place.azimuth, self.value("mark")),
            zenith=np.where(is_celestial, place.zenith, mark_zenith).clip(_OFF_THE_ZENITH, np.pi - _OFF_THE_ZENITH),
            semidiameter=np.where(is_celestial, place.semidiameter, 0.0),
        )
        lit = self.tracks.phase(self.tt_s, self.station)
        self.right = _aim(obs.limb_right, lit.right, lit.left, obs.centred)
        self.up = _aim(obs.limb_up, lit.up, lit.down, obs.centred)

        refracted = obs.air.apparent(self.centre.zenith - self.up * self.centre.semidiameter)
        self.tan_z = tan_z_law(refracted)
        self.further_refraction = self.constant("refraction") * self.tan_z
        self.zenith = np.where(is_celestial, refracted - self.further_refraction, self.centre.zenith)
        self.sight = instrument.sight_offset(
            self.zenith, obs.face, self.constant("collimation"), self.constant("flexure"), obs.offset
        )

    def tilt_and_sight_to_hz(self) -> tuple[Array, Array]:
        """The instrument's correction k in two parts: what the tilt alone gives, and what the line of sight adds."""
        of_tilt = instrument.azimuth_correction(self.zenith, self.obs.tilt, 0)
        return of_tilt, instrument.azimuth_correction(self.zenith, self.obs.tilt, self.sight) - of_tilt

    def value(self, name: UnknownName) -> Real:
        return value_of(self.values, self.obs, name)

    def constant(self, name: UnknownName) -> Array:
        """As the row's book gives it, or else the unknown's value."""
        given = self.obs.given[name]
        return np.where(np.isnan(given), self.value(name), given)

    def horizontal(self) -> Equations:
        """hz = A + limb - (tilt·cot z + sight·csc z) - zero, with the bracket in its exact form.

        `zero` is a set's own, and `circle` one that several sets share: the azimuth at which the circle reads 0.
        """
        obs = self.obs
        azimuth, zenith, semidiameter = self.centre
        csc_z = 1 / np.sin(self.zenith)
        per_collimation = -obs.face * csc_z
        per_collimator = np.where(self.problem.known_marks[obs.mark], per_collimation, 0.0)
        computed = (
            azimuth
            + instrument.limb_azimuth(zenith, self.right * semidiameter)
            - instrument.azimuth_correction(self.zenith, obs.tilt, self.sight)
            - self.value("zero")
            - self.value("circle")
            + self.constant("pillar-rotation") * obs.hours
            + self.value("spread") * obs.side
            + self.value("collimator") * per_collimator
        )
        period = np.where(obs.clamped, np.pi, TAU)  # a clamped vertical has no front or back
        partials: dict[UnknownName, Real] = {
            "zero": -1.0,
            "circle": -1.0,
            "mark": np.where(obs.celestial, 0.0, 1.0),
            "spread": obs.side,
            "collimation": per_collimation,
            "flexure": per_collimation * np.cos(self.zenith),
            "collimator": per_collimator,
            "pillar-rotation": obs.hours,
        }
        return self._equations(HZ, wrap(obs.hz - computed, period), partials, per_azimuth=1.0, per_zenith=0.0)

    def vertical(self) -> Equations:
        """zenith = z + thread + level - micrometer + s·(index error + zenith point) - almucantar.

        z is the apparent zenith distance. Where the circle is not read, the reading counts as 0, and `almucantar` is
        then the telescope's unknown setting.
        """
        obs = self.obs
        # With a side limb on the vertical thread, the horizontal thread meets the Sun a semidiameter off the axis.
        sight = self.sight - self.right * self.centre.semidiameter
        per_index_error = obs.face * obs.sense
        per_point = np.where(~np.isnan(obs.zenith_point) & obs.zenith_circle_read, obs.face, 0.0)
        per_set_point = np.where(obs.per_set, per_point, 0.0)
        per_book_point = np.where(obs.per_set, 0.0, per_point)
        computed = (
            instrument.circle_zenith(self.zenith, obs.tilt, sight)
            + obs.thread_up
            + obs.level_up
            - self.constant("micrometer-value") * obs.turns
            + self.constant("index-error") * per_index_error
            + self.value("set-zenith-point") * per_set_point
            + self.value("zenith-point") * per_book_point
            - self.value("almucantar")
        )
        partials: dict[UnknownName, Real] = {
            "almucantar": -1.0,
            "index-error": per_index_error,
            "set-zenith-point": per_set_point,
            "zenith-point": per_book_point,
            "refraction": -self.tan_z,
            "micrometer-value": -obs.turns,
        }
        return self._equations(ZENITH, obs.zenith - computed, partials, per_azimuth=0.0, per_zenith=1.0)

    def distance(self) -> Equations:
        """The arc from the mark to the Sun's centre, or to the point of its limb that is nearest or farthest.

        If the arc leaves one end in the direction θ, then d(arc) = cos θ·dz - sin θ·sin z·dA at that end.
        """
        obs = self.obs
        azimuth, zenith, semidiameter = self.centre
        mark_azimuth = self.value("mark")
        mark_zenith = self.value("mark-zenith")
        toward_mark = triangle.separation(azimuth, self.zenith, mark_azimuth, mark_zenith).direction
        # +1 for the near limb, -1 for the far one and 0 for the centre, however the book names it.
        nearness = obs.limb_toward + np.sign(obs.limb_right * np.sin(toward_mark) + obs.limb_up * np.cos(toward_mark))
        limb = triangle.along_arc(azimuth, zenith, toward_mark, nearness * semidiameter)
        limb_zenith = obs.air.apparent(limb.zenith) - self.further_refraction

        from_limb = triangle.separation(limb.azimuth, limb_zenith, mark_azimuth, mark_zenith)
        from_mark = triangle.separation(mark_azimuth, mark_zenith, limb.azimuth, limb_zenith)
        per_azimuth = -np.sin(from_limb.direction) * np.sin(limb_zenith)
        per_zenith = np.cos(from_limb.direction)
        partials: dict[UnknownName, Real] = {
            "mark": -per_azimuth,
            "mark-zenith": np.cos(from_mark.direction),
            "refraction": -self.tan_z * per_zenith,
        }
        return self._equations(DISTANCE, obs.distance - from_limb.length, partials, per_azimuth, per_zenith)

    def _through_the_triangle(self, per_azimuth: Array, per_zenith: Array) -> triangle.Partials:
        """A reading's partials by latitude and hour angle, from those by its target's azimuth and zenith distance."""
        of_azimuth = triangle.azimuth_partials(self.centre.azimuth, self.centre.zenith, self.station.lat)
        of_zenith = triangle.zenith_partials(self.centre.azimuth, self.station.lat)
        per_latitude = per_azimuth * of_azimuth.per_latitude + per_zenith * of_zenith.per_latitude
        per_hour_angle = per_azimuth * of_azimuth.per_hour_angle + per_zenith * of_zenith.per_hour_angle
        return triangle.Partials(per_latitude, np.where(self.obs.on_meridian, 0.0, per_hour_angle))

    def _variances(self, kind: int) -> tuple[Array, Array]:
        """Apart from the timing: what is new at each thread, and what the threads of a pointing share."""
        obs = self.obs
        star = np.where(obs.star_returns, 0.0, obs.sigma_star)
        if kind == HZ:
            own = pointing_errors.transit_variance(obs.budget, self.zenith, per_hour_angle=0)
            return own, pointing_errors.setting_variance(obs.budget, self.zenith, star, circle_read=~obs.clamped)
        own = (obs.budget.pointing_arcsec * ARCSEC) ** 2
        circle_read = True if kind == DISTANCE else obs.zenith_circle_read
        whole = pointing_errors.arc_sigma(obs.budget, per_hour_angle=0, star=star, circle_read=circle_read) ** 2
        return own, np.maximum(whole - own, 0)

    def _equations(
        self, kind: int, misclosure: Array, own: Mapping[UnknownName, Real], per_azimuth: Real, per_zenith: Real
    ) -> Equations:
        """Adds what every kind of reading has: the partials by the station's place and the time, and the errors.

        `per_azimuth` and `per_zenith` say how the computed reading depends on the target's place.
        """
        obs = self.obs
        count = len(obs.row)
        azimuth, zenith, _ = self.centre
        per_sky_azimuth = np.where(obs.celestial, per_azimuth, 0.0)
        per_sky_zenith = np.where(obs.celestial, per_zenith, 0.0)
        per_latitude, per_hour_angle = self._through_the_triangle(per_sky_azimuth, per_sky_zenith)
        per_second = per_hour_angle * self.rate
        partials: dict[UnknownName, Array] = {
            "latitude": per_latitude,
            "longitude": np.where(obs.local_clock, 0.0, per_hour_angle),  # a local clock moves with the station
            "clock": per_second,
            "moment": per_second,
            "clock-rate": per_second * obs.days,
        }
        for name, partial in own.items():  # a constant is unknown only for the rows whose book does not give it
            is_constant = name in obs.given
            partials[name] = (
                np.where(np.isnan(obs.given[name]), partial, 0.0) if is_constant else np.zeros(count) + partial
            )

        own_variance, shared_variance = self._variances(kind)
        per_place = triangle.place_partials(azimuth, zenith, self.station.lat, per_sky_azimuth, per_sky_zenith)
        return Equations(
            row=np.arange(count),
            kind=np.full(count, kind),
            misclosure=misclosure,
            partials=partials,
            own_variance=np.maximum(own_variance, _SMALLEST_SIGMA**2),
            timing=obs.budget.time_s * EARTH_RATE * per_hour_angle,
            shared_variance=shared_variance,
            star=(obs.sigma_star * obs.star_returns * per_place).T,
            on_sky=np.sin(self.zenith) if kind == HZ else np.ones(count),
            azimuth=azimuth,
            zenith=zenith,
            seen_zenith=self.zenith,
        )
