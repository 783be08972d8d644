"""What each assumption would do to the readings, if it were wrong by one standard error."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from notation.errors import listed
from notation.significant_digits import format_duration
from reduction.adjustment.linearised_equations import DISTANCE, HZ, ZENITH
from reduction.adjustment.observation_model import instants_of
from reduction.adjustment.solution import Solution
from reduction.books.book import Book
from reduction.books.readings import MARK
from reduction.budget import a_priori, station_errors
from reduction.budget.a_priori import Assumption, Effect
from reduction.budget.input_sensitivities import Sensitivities
from reduction.budget.nonlinearity import second_order
from reduction.method_declaration import UnknownName
from spherics.units import ARCSEC, DAY_S, EARTH_RATE, Array


def _measure_the_lag(sigma_s: float) -> tuple[str, str, float]:
    within_s = a_priori.OF_THE_LAG * sigma_s
    cure = f"Time by an impersonal method, or measure the personal equation, to {within_s:.2g} s, and state that."
    return cure, "sigma-clock", a_priori.OF_THE_LAG


def _partial(solution: Solution, name: UnknownName) -> Array:
    """Of a constant that was held fixed. The model makes it zero where a book gives the constant."""
    equations = solution.equations
    return np.zeros(len(equations.row)) if solution.solved(name) else equations.partial(name)


def clock(solution: Solution, checked: bool) -> Assumption:
    """One error serves all nights: the same watch and the same observer do not average out."""
    problem = solution.problem
    obs = problem.obs
    rows = solution.equations.row
    age_s = np.full(len(obs.row), np.inf)
    for number, book in enumerate(problem.books):
        own = obs.book == number
        age_s[own] = 0.0 if checked else book.check_age_s(obs.tt_s[own])
    drift_s = a_priori.DRIFT_S_PER_DAY * np.where(np.isfinite(age_s), age_s, 0) / DAY_S
    unchecked_s = np.maximum(np.maximum(a_priori.UNCHECKED_CLOCK_S, obs.timing_s), drift_s)
    sigma_s = np.where(age_s <= a_priori.CHECK_HOLDS_S, obs.timing_s, unchecked_s)[rows]

    stated = solution.of_books(["sigma-clock" in book.header for book in problem.written])
    rests_on_it = obs.celestial[rows] & ~stated & problem.method.exact_times & (not solution.solved("clock"))
    sigma_s = np.where(rests_on_it, sigma_s, 0.0)
    effects = [effect for layer_s in _layers(sigma_s) for effect in _late_by(solution, layer_s)]

    if not rests_on_it.any():
        return Assumption("clock", [], "", "")
    good_to = f"taken as good to {sigma_s.max():.2g} s"
    oldest_s = age_s[rows][rests_on_it].max()
    if oldest_s <= a_priori.CHECK_HOLDS_S:
        text = f"Its correction is known, and with the personal equation it is {good_to}."
        return Assumption("clock", effects, text, *_measure_the_lag(sigma_s.max()))
    leaves = float(obs.timing_s.max() / sigma_s.max())
    check = "Check the clock against GNSS or a time signal, before and after.", "clock-check", leaves
    if math.isfinite(oldest_s):
        text = f"Checked {format_duration(oldest_s)} from the observations, and {good_to}."
        return Assumption("clock", effects, text, *check)
    return Assumption("clock", effects, f"Not checked, and {good_to}.", *check)


def _layers(sigma: Array) -> Iterator[Array]:
    """Rows whose errors differ in size share only the least of them, and each larger one adds a layer of its own.

    As one error, it could be found from the difference between a night that was checked and one that was not.
    """
    octave = np.floor(np.log2(sigma.clip(1e-9)))
    below = 0.0
    for own in np.unique(octave[sigma > 0]).tolist():
        top = float(sigma[octave == own].max())
        yield np.sqrt((np.minimum(sigma, top) ** 2 - below**2).clip(0))
        below = top


def stated_clock(solution: Solution) -> Assumption:
    """`sigma-clock` is new in each night."""
    obs = solution.problem.obs
    rows = solution.equations.row
    effects = _late_by(solution, obs.sigma_clock_s[rows] * solution.problem.method.exact_times, owner=obs.night[rows])
    text = f"Stated as good to {obs.sigma_clock_s.max():g} s."
    return Assumption("clock", effects, text, *_measure_the_lag(obs.sigma_clock_s.max()), is_observed=True)


def observers(solution: Solution) -> Assumption:
    """Each has a personal equation. Its mean is in the clock's error, so only how they differ is here."""
    obs = solution.problem.obs
    names, observer = solution.problem.observers()
    if len(names) < 2 or not solution.problem.method.exact_times:
        return Assumption("observer", [], "", "")
    lags_s = [obs.on_the_sky(obs.timing_s * ((observer == k) - 1 / len(names))) for k in range(len(names))]
    per_second = solution.equations.partials["clock"]
    effects = [Effect(per_second * lag_s[solution.equations.row]) for lag_s in lags_s]
    text = f"Each of the {len(names)} observers has a personal equation, taken as within {obs.timing_s.max():.2g} s."
    return Assumption("observer", effects, text, "Let each observe the same programme.")


def _late_by(solution: Solution, sigma_s: Array, owner: Array | None = None) -> list[Effect]:
    per_second = solution.equations.partials["clock"]
    changes = [per_second * sigma_s]
    if not solution.solved("clock"):
        changes += second_order(solution, {"clock": sigma_s})
    return [Effect(change, owner=owner) for change in changes]


def star_places(solution: Solution) -> Assumption:
    """Of the stars that return. The error of one that is pointed at once is in that pointing's weight."""
    star = solution.problem.obs.target[solution.equations.row] - MARK  # numbered from 0
    effects = [Effect(change, owner=star) for change in solution.equations.star.T]
    cure = "Observe as many other stars again."
    return Assumption("observations", effects, "The stars' places.", cure, None, a_priori.DOUBLED, is_observed=True)


def per_lean(solution: Solution) -> tuple[Array, Array]:
    """A vertical axis that leans by n to the north and e to the east changes

    the horizontal reading by (n·sin A - e·cos A)·cot z, and the zenith distance by -(n·cos A + e·sin A).
    """
    equations = solution.equations
    azimuth = equations.azimuth
    zenith = equations.zenith
    kinds = [equations.kind == HZ, equations.kind == ZENITH]
    northward = np.select(kinds, [np.sin(azimuth) / np.tan(zenith), -np.cos(azimuth)])
    eastward = np.select(kinds, [-np.cos(azimuth) / np.tan(zenith), -np.sin(azimuth)])
    return northward, eastward


def level(solution: Solution) -> Assumption:
    problem = solution.problem
    obs = problem.obs
    equations = solution.equations
    stated = solution.of_books([book.header.get("sigma-level", math.nan) for book in problem.written])
    is_zenith = equations.kind == ZENITH
    is_read = np.where(is_zenith, obs.level_read[equations.row], obs.tilt_read[equations.row])
    by_default = np.where(is_read, 0.0, obs.budget.tilt_arcsec[equations.row])
    lean = np.where(np.isnan(stated), by_default, stated) * ARCSEC
    effects = [Effect(lean * partial) for partial in per_lean(solution)]
    text = f'The vertical axis was taken as plumb within {lean.max() / ARCSEC:.2g}".'
    if lean[is_zenith].any() or not np.isnan(stated).all():  # no tilt that is read corrects either
        return Assumption(
            "level",
            effects,
            text,
            f'Level to {lean.max() / ARCSEC / 2:.2g}", or anew for each set, and state that.',
            "sigma-level",
            0.5,
        )
    return Assumption("level", effects, text, "Read the tilt at each pointing, or level anew for each set.")


def earth_orientation(solution: Solution) -> Assumption:
    """An error in UT1 turns the sky about the pole. A pole that lies p toward the station adds p to the latitude.

    One that lies q to the east of its meridian adds q·sec φ to every azimuth, and takes q·tan φ from the hour angles.
    """
    problem = solution.problem
    obs = problem.obs
    equations = solution.equations
    earth = problem.sky.orientation
    tt_s = instants_of(obs, solution.values)[equations.row]
    celestial = obs.celestial[equations.row]
    by_utc = solution.of_books([book.clock.follows_utc for book in problem.written])
    ut1_s, pole_arcsec = (np.where(celestial, sigma, 0.0) for sigma in earth.sigmas(tt_s, by_utc))
    ut1_s[solution.of_books([book.clock.kind == "ut1" for book in problem.written])] = 0.0
    per_hour_angle = station_errors.per_hour_angle(solution)
    per_azimuth = np.select([equations.kind == HZ, equations.kind == DISTANCE], [1.0, -equations.partial("mark")])
    cos_lat = max(math.cos(problem.station.lat), 1e-4)
    # A local clock is free of UT1 and of the longitude. But it keeps the time of the conventional meridian.
    by_local_clock = obs.local_clock[equations.row] & problem.method.timed
    per_any_hour_angle = np.where(by_local_clock, equations.partials["clock"] / EARTH_RATE, per_hour_angle)
    per_eastward_pole = (per_azimuth - per_any_hour_angle * math.sin(problem.station.lat)) / cos_lat
    of_rotation = Effect(per_hour_angle * EARTH_RATE * ut1_s)
    effects = [
        of_rotation,
        Effect(equations.partials["latitude"] * pole_arcsec * ARCSEC),
        Effect(per_eastward_pole * pole_arcsec * ARCSEC),
    ]
    label = earth.label(tt_s[celestial]) if celestial.any() else "measured"
    text = f'{label.capitalize()} at this date: the pole was taken as good to {pole_arcsec.max():.2g}"'
    if of_rotation.change.any():
        text += f", and the Earth's rotation to {ut1_s.max():.2g} s"
        if (earth.leap_chance(tt_s) * by_utc).any():
            text += ", with the chance of a leap second"
    if earth.precedes_tables(tt_s[celestial]).any():
        return Assumption("earth-orientation", effects, f"{text}.", "Correct for that year's polar motion by hand.")
    cure = "Some weeks after the night, update the package astropy-iers-data or give a newer IERS file."
    return Assumption("earth-orientation", effects, f"{text}.", cure, "iers")


def trunnion(solution: Solution) -> Assumption:
    """It cancels between two faces, if they balance. The model calls it flexure."""
    square = f'the trunnion axis was taken as square within {a_priori.TRUNNION_ARCSEC:g}".'
    effects = [
        Effect(_partial(solution, "flexure") * a_priori.TRUNNION_ARCSEC * ARCSEC, tail=a_priori.NEGLECTED_TRUNNION)
    ]
    if len(np.unique(solution.problem.obs.face[solution.active])) == 1:
        cure = "Observe in both faces, or give its error."
        return Assumption("trunnion", effects, f"All pointings are in one face, and {square}", cure, "flexure")
    cure = "Point at each target equally often in each face."
    return Assumption("trunnion", effects, f"The faces do not balance, and {square}", cure)


def collimation(solution: Solution) -> Assumption:
    effect = Effect(_partial(solution, "collimation") * a_priori.COLLIMATION_ARCSEC * ARCSEC)
    text = f'Taken as zero, within {a_priori.COLLIMATION_ARCSEC:g}".'
    return Assumption("collimation", [effect], text, "Observe in both faces, or give it.", "collimation")


def index_error(solution: Solution) -> Assumption:
    """Of the vertical circle, or of a sextant with no `index-correction`."""
    uncorrected = solution.of_books(["index-correction" not in book.header for book in solution.problem.written])
    by_sextant = (solution.equations.kind == DISTANCE) & uncorrected
    change = np.where(by_sextant, 1.0, _partial(solution, "index-error")) * a_priori.INDEX_ERROR_ARCSEC * ARCSEC
    text = f'Taken as zero, within {a_priori.INDEX_ERROR_ARCSEC:g}".'
    if by_sextant.any():
        return Assumption("index-error", [Effect(change)], text, "Measure it.", "index-correction")
    cure = "Observe in both faces, or give it."
    return Assumption("index-error", [Effect(change)], text, cure, "index-error")


def air(solution: Solution) -> Assumption:
    """The weather that was not read, and the dip of a sea horizon."""
    problem = solution.problem
    per = Sensitivities(solution)
    is_assumed = _partial(solution, "refraction") != 0
    per_kelvin = per.per_kelvin * is_assumed
    per_hpa = per.per_hpa * is_assumed
    is_unread = solution.of_books([not book.gives("temperature") for book in problem.written])
    temperature_k = np.where(is_unread, a_priori.TEMPERATURE_K, 0.0)
    pressure_hpa = solution.of_books([_pressure_sigma_hpa(book) for book in problem.books])
    changes = {
        "the temperature as standard": per_kelvin * temperature_k,
        "the pressure as standard": per_hpa * pressure_hpa,
    }
    if solution.solved("spread"):  # corresponding altitudes, whose `side` is -1 before the meridian and +1 after
        steady = solution.of_books([not book.written.has_cells("temperature") for book in problem.books])
        warming_k = np.where(steady, a_priori.WARMING_K / 2 * problem.obs.side[solution.equations.row], 0.0)
        changes["the temperature as steady"] = per_kelvin * warming_k
    at_sea = solution.of_books([bool(book.header.get("eye-height")) for book in problem.written])
    only_the_dip = not any(change.any() for change in changes.values())
    of_dip = np.where(at_sea & (solution.equations.kind == ZENITH), a_priori.DIP_ARCSEC * ARCSEC, 0)
    changes["the dip as tabled"] = of_dip
    taken = [words for words, change in changes.items() if change.any()]
    effects = [Effect(change) for change in changes.values()]
    if only_the_dip and of_dip.any():
        return Assumption("refraction", effects, "The dip was taken as tabled.", "Use an artificial horizon.")
    cure = "Give the temperature and the pressure, as they were at each pointing."
    return Assumption("refraction", effects, f"The reduction took {listed(taken)}.", cure, "temperature")


def _pressure_sigma_hpa(book: Book) -> float:
    if book.written.gives("pressure"):
        return 0.0
    return a_priori.PRESSURE_HPA if "height" in book.written.header else a_priori.PRESSURE_WITHOUT_HEIGHT_HPA
