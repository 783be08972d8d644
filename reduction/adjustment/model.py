"""The observation equations: what each reading should be, how it depends on the unknowns, and what it weighs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from catalogs.tracks import Place, Station, Tracks
from reduction.adjustment.problem import UNKNOWNS, Observations, Problem, Values
from spherics import budget, instrument, triangle
from spherics.units import ARCSEC, EARTH_RATE, TAU, Array, Real, wrap

HZ, ZENITH, DISTANCE = range(3)
KINDS = ("hz", "zenith", "distance")
_SMALLEST_SIGMA = 1e-3 * ARCSEC  # below this the model itself is no longer exact


@dataclass(frozen=True)
class Equations:
    """A row gives one equation for each of its readings that the method adjusts."""

    row: Array
    kind: Array
    misclosure: Array  # observed less computed
    partials: dict[str, Array]  # of the computed reading
    own_variance: Array  # new in every equation
    timing: Array  # the signed effect of one standard error in the row's time
    shared_variance: Array  # common to the threads of one pointing
    star: Array  # the signed effects of one standard error in each coordinate of the star's place: shape (n, 2)
    on_sky: Array  # what turns an angle of the reading into an arc on the sky
    azimuth: Array  # of the target
    zenith: Array

    def take(self, index: Array) -> Equations:
        arrays = {name: value[index] for name, value in vars(self).items() if name != "partials"}
        return Equations(partials={name: value[index] for name, value in self.partials.items()}, **arrays)

    @property
    def sigma(self) -> Array:
        return np.sqrt(self.own_variance + self.timing**2 + self.shared_variance)

    def whiten(self, matrix: Array, pointing: Array) -> Array:
        """Rescales rows of values, one for each equation, so that their errors are independent and of size one.

        Two things correlate equations: the threads of a transit share a star's place, a level and a circle reading;
        and a row's hz and zenith distance share its time.
        """
        group = pointing[self.row] * len(KINDS) + self.kind
        threaded = np.bincount(group)[group] > 1
        variance = self.own_variance + self.timing**2 + np.where(threaded, 0, self.shared_variance)
        out = np.array(matrix, float)
        first_of_row = np.full(len(pointing), -1)
        first_of_row[self.row[self.kind == HZ]] = np.flatnonzero(self.kind == HZ)
        second = np.flatnonzero((self.kind == ZENITH) & (first_of_row[self.row] >= 0) & ~threaded)
        first = first_of_row[self.row[second]]
        share = self.timing[first] * self.timing[second] / variance[first]
        out[:, second] -= share * out[:, first]
        variance[second] -= share**2 * variance[first]
        out /= np.sqrt(variance)
        if threaded.any():
            common = np.sqrt(threaded * self.shared_variance / variance)
            length2 = np.bincount(group, common**2)[group]
            taken = common / (np.sqrt(1 + length2) * (1 + np.sqrt(1 + length2)))
            for values in out:
                values -= taken * np.bincount(group, common * values)[group]
        return out


def value_of(values: Values, obs: Observations, name: str) -> Real:
    per = UNKNOWNS[name].per
    return values[name][getattr(obs, per) if per else 0]


def station_of(problem: Problem, values: Values) -> Station:
    start = problem.station
    return Station(start.lat + values["latitude"][0], start.lon + values["longitude"][0], start.height_m)


def instants_of(obs: Observations, values: Values) -> Array:
    shift_s = (
        sum(value_of(values, obs, name) for name in ("clock", "lag", "moment")) + values["clock-rate"][0] * obs.days
    )
    passage_s = -values["longitude"][0] / EARTH_RATE
    return np.asarray(obs.tt_s + np.where(obs.on_meridian, passage_s, shift_s * obs.second_s))


def clock_corrections_s(obs: Observations, tt_s: Array) -> Array:
    """What each row's written time needs to become these instants, in the clock's own seconds."""
    return np.asarray(obs.correction_s + (tt_s - obs.tt_s) / obs.second_s)


def evaluate(
    problem: Problem, values: Values, obs: Observations | None = None, tracks: Tracks | None = None
) -> Equations:
    """The equations of the problem's rows, or of other rows with their own tracks, at these values of the unknowns."""
    obs = obs or problem.obs
    tt_s = instants_of(obs, values)
    sight = Sight(problem, values, obs, tracks or problem.tracks(tt_s), tt_s)
    builders = ((obs.hz, sight.horizontal), (obs.zenith, sight.vertical), (obs.distance, sight.distance))
    parts = [build().take(~np.isnan(read)) for read, build in builders if not np.isnan(read).all()]
    parts = parts or [sight.horizontal().take(np.zeros(0, int))]
    names = {name for part in parts for name in part.partials}
    return Equations(
        partials={n: np.concatenate([p.partials.get(n, np.zeros(len(p.row))) for p in parts]) for n in names},
        **{name: np.concatenate([getattr(p, name) for p in parts]) for name in vars(parts[0]) if name != "partials"},
    )


class Sight:
    """Where each row's target stands, and how the instrument is turned to it."""

    def __init__(self, problem: Problem, values: Values, obs: Observations, tracks: Tracks, tt_s: Array) -> None:
        self.values = values
        self.obs = obs
        self.problem = problem
        self.station = station_of(problem, values)
        self.air = obs.air
        self.rate = tracks.hour_angle_rate() * obs.second_s
        azimuth, zenith, semidiameter = tracks.place(tt_s, self.station)
        mark_zenith = np.where(np.isnan(obs.zenith_read), self.value("mark-zenith"), obs.zenith_read)
        self.centre = Place(
            np.where(obs.celestial, azimuth, self.value("mark")),
            np.where(obs.celestial, zenith, mark_zenith).clip(1e-6, np.pi - 1e-6),
            semidiameter * obs.celestial,
        )
        # A limb is the edge of the lit part. With none written, the thread halves that part.
        lit = tracks.phase(tt_s, self.station)
        halved = ~obs.centred / 2
        self.right, self.up = (
            np.where(limb > 0, plus, np.where(limb < 0, -minus, (plus - minus) * halved))
            for limb, plus, minus in ((obs.limb_right, lit.right, lit.left), (obs.limb_up, lit.up, lit.down))
        )
        seen = self.air.apparent(self.centre.zenith - self.up * self.centre.semidiameter)
        self.tan_z = np.tan(np.minimum(seen, np.radians(85)))
        self.zenith = np.where(obs.celestial, seen - self.constant("refraction") * self.tan_z, self.centre.zenith)
        self.sight = instrument.sight_offset(
            self.zenith, obs.face, self.constant("collimation"), self.constant("flexure"), obs.offset
        )

    def value(self, name: str) -> Real:
        return value_of(self.values, self.obs, name)

    def _given(self, name: str) -> Array:
        return np.asarray(self.obs.given[name])

    def constant(self, name: str) -> Array:
        """As the row's book gives it, or else the unknown's value."""
        return np.where(np.isnan(self._given(name)), self.value(name), self._given(name))

    def _equations(
        self, kind: int, misclosure: Array, per_place: tuple[Real, Real], constants: dict[str, Real], **others: Real
    ) -> Equations:
        """`per_place` is how the computed reading depends on the target's azimuth and on its zenith distance."""
        obs = self.obs
        (azimuth, zenith, _) = self.centre
        lat = self.station.lat
        per_azimuth, per_zenith = (partial * obs.celestial for partial in per_place)
        per_lat, per_hour_angle = per_azimuth * np.array(triangle.azimuth_partials(azimuth, zenith, lat))
        per_lat, per_hour_angle = (per_lat, per_hour_angle) + per_zenith * np.array(
            triangle.zenith_partials(azimuth, lat)
        )
        per_hour_angle = per_hour_angle * ~obs.on_meridian
        per_second = per_hour_angle * self.rate
        partials = {
            "latitude": per_lat,
            "longitude": per_hour_angle * ~obs.local_clock,
            **dict.fromkeys(("clock", "moment"), per_second),
            "lag": per_second * (obs.sigma_clock_s > 0),
            "clock-rate": per_second * obs.days,
            **{name: partial * np.isnan(self._given(name)) for name, partial in constants.items()},
            **{name.replace("_", "-"): partial + np.zeros(len(obs.row)) for name, partial in others.items()},
        }
        if kind == HZ:
            own = budget.transit_variance(obs.budget, self.zenith, 0)
            shared = budget.setting_variance(obs.budget, self.zenith, obs.sigma_star, ~obs.clamped)
        else:
            own = (obs.budget.pointing_arcsec * ARCSEC) ** 2
            shared = budget.arc_sigma(obs.budget, 0, obs.sigma_star, (obs.zenith != 0) | (kind == DISTANCE)) ** 2 - own
        return Equations(
            row=np.arange(len(own)),
            kind=np.full(len(own), kind),
            misclosure=misclosure,
            partials=partials,
            own_variance=np.maximum(own, _SMALLEST_SIGMA**2),
            timing=obs.budget.time_s * EARTH_RATE * per_hour_angle,
            shared_variance=np.maximum(shared, 0),
            star=(obs.sigma_star * triangle.place_partials(azimuth, zenith, lat, per_azimuth, per_zenith)).T,
            on_sky=np.sin(self.zenith) if kind == HZ else np.ones(len(own)),
            azimuth=azimuth,
            zenith=zenith,
        )

    def horizontal(self) -> Equations:
        obs = self.obs
        (azimuth, zenith, semidiameter) = self.centre
        csc_z = 1 / np.sin(self.zenith)
        per_collimator = -obs.face * csc_z * self.problem.known_marks[obs.mark]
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
        constants = {
            "collimation": -obs.face * csc_z,
            "flexure": -obs.face * csc_z * np.cos(self.zenith),
            "pillar-rotation": obs.hours,
        }
        return self._equations(
            HZ,
            wrap(obs.hz - computed, np.where(obs.clamped, np.pi, TAU)),
            (1.0, 0.0),
            constants,
            zero=-1.0, circle=-1.0, spread=obs.side, mark=1.0 * ~obs.celestial, collimator=per_collimator,
        )  # fmt: skip

    def vertical(self) -> Equations:
        obs = self.obs
        # With a side limb on the vertical thread, the horizontal thread meets the Sun a semidiameter off the axis.
        sight = self.sight - self.right * self.centre.semidiameter
        solved = obs.face * ~np.isnan(obs.zenith_point) * (obs.zenith != 0)
        per_point = {"set-zenith-point": solved * obs.per_set, "zenith-point": solved * ~obs.per_set}
        computed = (
            instrument.circle_zenith(self.zenith, obs.tilt, sight)
            + obs.thread_up
            + obs.level_up
            - obs.turns * self.constant("micrometer-value")
            + obs.face * obs.sense * self.constant("index-error")
            + sum(self.value(name) * partial for name, partial in per_point.items())
            - self.value("almucantar")
        )
        return self._equations(
            ZENITH,
            obs.zenith - computed,
            (0.0, 1.0),
            {"index-error": obs.face * obs.sense, "refraction": -self.tan_z, "micrometer-value": -obs.turns},
            almucantar=-1.0,
            **per_point,
        )

    def distance(self) -> Equations:
        """From the mark to the Sun's centre, or to the point of its limb that is nearest or farthest."""
        obs = self.obs
        (azimuth, zenith, semidiameter) = self.centre
        mark = self.value("mark"), self.value("mark-zenith")
        toward = triangle.separation(azimuth, self.zenith, *mark)[1]
        side = obs.limb_toward + np.sign(obs.limb_right * np.sin(toward) + obs.limb_up * np.cos(toward))
        turn, polar = triangle.equatorial(toward, side * semidiameter, np.pi / 2 - zenith)
        limb = azimuth - turn, self.air.apparent(np.pi / 2 - polar) - self.constant("refraction") * self.tan_z
        (arc, at_limb) = triangle.separation(*limb, *mark)
        (_, at_mark) = triangle.separation(*mark, *limb)
        per_azimuth = -np.sin(at_limb) * np.sin(limb[1])
        per_zenith = np.cos(at_limb)
        return self._equations(
            DISTANCE,
            obs.distance - arc,
            (per_azimuth, per_zenith),
            {"refraction": -self.tan_z * per_zenith},
            mark=-per_azimuth,
            mark_zenith=np.cos(at_mark),
        )
