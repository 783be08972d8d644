"""The precision that pointings will give, by the error budget that will later weight them.

The equations are the first-order form of the reduction's (docs/model.md, "The observation equations"):

    dA = ∂A/∂φ·dφ + ∂A/∂t·dλ + s·(collimation·csc z + flexure·cot z) + the set's zero
    dz = ∂z/∂φ·dφ + ∂z/∂t·dλ + the set's zero
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Literal, NamedTuple

import numpy as np

from planner.event import Event, bodies_of, instants_of
from planner.night import Night
from planner.programme import Prediction
from spherics import budget, triangle
from spherics.leastsquares import Column, LinearFit
from spherics.units import ARCSEC, EARTH_RATE, Array, Real

# The horizontal circle is read; or stars are timed through a fixed vertical; or the zenith distance is read or fixed.
Reading = Literal["hz", "clamped", "zenith"]


class Terms(NamedTuple):
    """The equations of some pointings."""

    partials: Array  # with the unknowns along the last axis
    weight: Array  # in 1/arcsec²


def azimuth_terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Real, circle_read: bool) -> Terms:
    """An azimuth's partials by latitude, longitude·cos φ, collimation and flexure, in face I.

    ∂A/∂t holds a term sin φ, which is the same for all stars and so goes into the set's zero.
    """
    partials = triangle.azimuth_partials(azimuth, zenith, night.station.lat)
    sigma = budget.azimuth_sigma(night.budget, zenith, partials.per_hour_angle, star_sigma, circle_read) / ARCSEC
    cot_z = 1 / np.tan(zenith)
    per_easting = -np.cos(azimuth) * cot_z
    per_collimation = 1 / np.sin(zenith)
    return Terms(np.stack([partials.per_latitude, per_easting, per_collimation, cot_z], axis=-1), sigma**-2)


def zenith_terms(night: Night, azimuth: Array, star_sigma: Real, circle_read: bool) -> Terms:
    """A zenith distance's partials by latitude and longitude."""
    partials = triangle.zenith_partials(azimuth, night.station.lat)
    sigma = budget.arc_sigma(night.budget, partials.per_hour_angle, star_sigma, circle_read) / ARCSEC
    return Terms(np.stack(partials, axis=-1), sigma**-2)


def set_normals(partials: Array, weight: Array) -> Array:
    """Normal matrices with each set's zero eliminated: Σ w·(a - ā)·(a - ā)ᵀ, where ā is the set's weighted mean.

    The arrays have the shapes (sets, stars, unknowns) and (sets, stars).
    """
    mean = np.einsum("sk,sku->su", weight, partials) / weight.sum(axis=1)[:, None]
    centred = (partials - mean[:, None]) * np.sqrt(weight)[..., None]
    return np.asarray(centred.transpose(0, 2, 1) @ centred)


class _Equations(NamedTuple):
    """Each is divided by its own standard error."""

    zero: Array  # its partial by the set's zero, or by a mark's azimuth
    partials: dict[str, Array]  # by the unknown's name
    star_effects: Array  # of one standard error in the star's place: across its hour circle, and along it


def _equations(night: Night, events: list[Event], reading: Reading, circle_read: bool) -> _Equations:
    lat = night.station.lat
    is_star = np.array([not event.is_mark for event in events])
    face = np.array([event.face for event in events])
    targets = bodies_of(events)
    place = night.place(targets, instants_of(events))
    azimuth = place.azimuth
    zenith = np.where(is_star, place.zenith, np.pi / 2)  # a mark is taken to be level
    star_sigma = night.star_sigma(targets)

    if reading == "zenith":
        per_latitude, per_hour_angle = triangle.zenith_partials(azimuth, lat)
        per_place = triangle.place_partials(azimuth, zenith, lat, per_azimuth=0.0, per_zenith=1.0)
        sigma = budget.arc_sigma(night.budget, per_hour_angle, star_sigma, circle_read)
    else:
        per_latitude, per_hour_angle = np.where(is_star, triangle.azimuth_partials(azimuth, zenith, lat), 0.0)
        per_place = triangle.place_partials(azimuth, zenith, lat, per_azimuth=1.0, per_zenith=0.0)
        sigma = budget.azimuth_sigma(night.budget, zenith, per_hour_angle, star_sigma, circle_read=reading == "hz")
    partials = {
        "clock": per_hour_angle / sigma,
        "latitude": per_latitude / sigma,
        "longitude": per_hour_angle / sigma,
        "collimation": face / np.sin(zenith) / sigma,
        "flexure": face / np.tan(zenith) / sigma,
    }
    return _Equations(1 / sigma, partials, star_sigma * per_place / sigma)


def _standard_errors(night: Night, events: list[Event], equations: _Equations, unknowns: list[str]) -> dict[str, float]:
    """In arcseconds, by the unknown's name, with `azimuth` for the first mark. Empty unless all are determined."""
    _, sets = np.unique([str(event.set) for event in events], return_inverse=True)
    nights = np.array([event.night - 1 for event in events])
    marks = list(dict.fromkeys(event.target for event in events if event.is_mark))

    columns = [Column(equations.zero, sets, int(sets.max()) + 1)]
    for name in unknowns:
        partial = equations.partials[name]
        columns.append(Column(partial, nights, nights.max() + 1) if name == "clock" else Column(partial))
    for mark in marks:
        columns.append(Column(np.where([event.target == mark for event in events], equations.zero, 0.0)))
    fit = LinearFit(columns, np.zeros(len(events)))
    if not all(determined.all() for determined in fit.determined[1:]):
        return {}

    targets = bodies_of(events)
    clock_effect = (night.limits.sigma_clock or 0) * EARTH_RATE * equations.partials["clock"]
    found = {}
    for column, name in enumerate([*unknowns, "azimuth"] if marks else unknowns, 1):
        result = {column: 1.0}
        variance = fit.variance(result) + fit.variance_from(result, clock_effect, owner=nights)
        for effect in equations.star_effects:  # the weights took it as new at each pointing, but it is the star's own
            variance += fit.variance_from(result, effect, owner=targets - targets.min())
            variance -= fit.variance_from(result, effect, owner=np.arange(len(events)))
        found[name] = float(np.sqrt(variance.max()) / ARCSEC)
    return found


def predict(
    night: Night, events: list[Event], reading: Reading, unknowns: Collection[str], circle_read: bool = False
) -> Prediction:
    """Standard errors of the unknowns and of a mark's azimuth, with one more unknown to a set.

    The unknowns are any of latitude, longitude, clock, collimation and flexure. `clock` is a longitude for each night,
    and the worst is given. A star's error repeats when the star returns, and the clock's through a night. The answer
    is empty unless the pointings determine them all. `circle_read` is said of the vertical circle.
    """
    equations = _equations(night, events, reading, circle_read)
    solved = [name for name in equations.partials if name in unknowns]
    if "clock" in solved and "longitude" in solved:
        solved.remove("longitude")
    found = _standard_errors(night, events, equations, solved)
    if "clock" in found:
        found["longitude"] = found.pop("clock")

    predicted = {f"{name}_sigma_arcsec": sigma for name, sigma in found.items()}
    if "longitude" not in found:
        return predicted
    predicted["clock_sigma_s"] = found["longitude"] / 15
    if "latitude" in found:
        easting = found["longitude"] * np.cos(night.station.lat)
        predicted["position_sigma_arcsec"] = float(np.hypot(found["latitude"], easting))
    elif "longitude" not in unknowns:
        del predicted["longitude_sigma_arcsec"]
    return predicted


def position_unknowns(night: Night) -> list[str]:
    return ["latitude", "clock" if night.request.clock.local else "longitude"]
