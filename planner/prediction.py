"""The precision that pointings will give, by the error budget that will later weight them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from catalogs.bodies import SUN
from planner.night import Night
from planner.programme import Event
from spherics import budget, triangle
from spherics.leastsquares import Column, LinearFit
from spherics.units import ARCSEC, EARTH_RATE, Array, Real


def azimuth_terms(
    night: Night, azimuth: Array, zenith: Array, star_sigma: Real, circle_read: bool
) -> tuple[Array, Array]:
    """Within a set, an azimuth's partials by latitude, longitude·cos φ, collimation and flexure; and its weight."""
    per_lat, per_hour_angle = triangle.azimuth_partials(azimuth, zenith, night.station.lat)
    sigma = budget.azimuth_sigma(night.budget, zenith, per_hour_angle, star_sigma, circle_read) / ARCSEC
    cot_z = 1 / np.tan(zenith)
    return np.stack([per_lat, -np.cos(azimuth) * cot_z, 1 / np.sin(zenith), cot_z], axis=-1), sigma**-2


def zenith_terms(night: Night, azimuth: Array, star_sigma: Real, circle_read: bool) -> tuple[Array, Array]:
    """A zenith distance's partials by latitude and longitude, and its weight."""
    per_lat, per_hour_angle = triangle.zenith_partials(azimuth, night.station.lat)
    sigma = budget.arc_sigma(night.budget, per_hour_angle, star_sigma, circle_read) / ARCSEC
    return np.stack([per_lat, per_hour_angle], axis=-1), sigma**-2


def set_normals(partials: Array, weight: Array) -> Array:
    """Normal matrices with each set's zero eliminated, from arrays (sets, stars, unknowns) and (sets, stars)."""
    mean = np.einsum("sk,sku->su", weight, partials) / weight.sum(axis=1)[:, None]
    centred = (partials - mean[:, None]) * np.sqrt(weight)[..., None]
    return np.asarray(centred.transpose(0, 2, 1) @ centred)


def predict(
    night: Night, events: list[Event], reading: str, unknowns: Iterable[str], circle_read: bool = False
) -> dict[str, Any]:
    """Standard errors of the unknowns, from `hz`, `clamped` or `zenith` pointings with one more unknown to a set.

    The unknowns are any of latitude, longitude, clock, collimation, flexure and mark. One that the pointings do not
    determine is left out. A star's error repeats when the star returns, and the clock's through a night.
    """
    lat = night.station.lat
    stars = np.array([not isinstance(event.target, str) for event in events])
    targets = np.array([event.target if star else SUN for event, star in zip(events, stars, strict=True)])
    tt_s = np.array([event.tt_s for event in events])
    face = np.array([event.face for event in events])
    azimuth, zenith, _ = night.place(targets, tt_s)
    zenith = np.where(stars, zenith, np.pi / 2)
    star_sigma = night.star_sigma(targets)
    per_azimuth, per_zenith = (0.0, 1.0) if reading == "zenith" else (1.0 * stars, 0.0)
    per_lat, per_time = per_azimuth * np.array(triangle.azimuth_partials(azimuth, zenith, lat))
    per_lat, per_time = (per_lat, per_time) + per_zenith * np.array(triangle.zenith_partials(azimuth, lat))
    if reading == "zenith":
        sigma = budget.arc_sigma(night.budget, per_time, star_sigma, circle_read)
    else:
        sigma = budget.azimuth_sigma(night.budget, zenith, per_time, star_sigma, reading == "hz")
    partials = {
        "clock": per_time, "latitude": per_lat, "longitude": per_time,
        "collimation": face / np.sin(zenith), "flexure": face / np.tan(zenith),
    }  # fmt: skip
    wanted = list(unknowns)
    names = [name for name in partials if name in wanted]
    marks = list(dict.fromkeys(event.target for event in events if isinstance(event.target, str)))
    sets = np.unique([str(event.set) for event in events], return_inverse=True)[1]
    nights = np.array([event.extra.get("night", 1) - 1 for event in events])
    columns = [Column(1 / sigma, sets, int(sets.max()) + 1)]
    names = [name for name in names if name != "longitude" or "clock" not in names]
    columns += [Column(partials[n] / sigma, *((nights, nights.max() + 1) if n == "clock" else ())) for n in names]
    columns += [Column(np.array([event.target == mark for event in events]) / sigma) for mark in marks]
    fit = LinearFit(columns, np.zeros(len(events)))
    if not all(fit.determined[k].all() for k in range(1, len(columns))):
        return {}
    star_effects = star_sigma * triangle.place_partials(azimuth, zenith, lat, per_azimuth, per_zenith) / sigma
    clock_effect = (night.limits.sigma_clock or 0) * EARTH_RATE * per_time / sigma

    def standard_error(k: int) -> float:
        variance = fit.variance({k: 1}) + fit.variance_from({k: 1}, clock_effect, nights)
        for effect in star_effects:
            variance += fit.variance_from({k: 1}, effect, targets - targets.min())
            variance -= fit.variance_from({k: 1}, effect, np.arange(len(events)))
        return float(np.sqrt(variance.max()) / ARCSEC)

    found = {name: standard_error(k) for k, name in enumerate([*names, *["azimuth"][: len(marks)]], 1)}
    if "clock" in found:
        found["longitude"] = found.pop("clock")
    predicted: dict[str, Any] = {f"{name}_sigma_arcsec": value for name, value in found.items()}
    if "longitude" in found:
        predicted["clock_sigma_s"] = found["longitude"] / 15
    if "latitude" not in found and "longitude" not in wanted:
        predicted.pop("longitude_sigma_arcsec", None)
    elif {"latitude", "longitude"} <= found.keys():
        predicted["position_sigma_arcsec"] = float(np.hypot(found["latitude"], found["longitude"] * np.cos(lat)))
    return predicted


def position_unknowns(night: Night) -> list[str]:
    return ["latitude", "clock" if night.request.clock.local else "longitude"]
