"""Each candidate pair's normal matrix, for the search among millions of them and for its bound (`schedule.py`).

The partials and weights are the adjustment's own functions. The programme that is found is judged by the adjustment.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from planner.night import Night
from spherics import pointing_errors, triangle
from spherics.pointing_errors import azimuth_sigma
from spherics.units import ARCSEC, Array, Real


class NormalMatrices(NamedTuple):
    """The equations of some pointings."""

    partials: Array  # with the unknowns along the last axis
    weight: Array  # in 1/arcsec²


def azimuth_terms(night: Night, azimuth: Array, zenith: Array, star_sigma: Real, circle_read: bool) -> NormalMatrices:
    """An azimuth's partials by latitude, longitude·cos φ, collimation and flexure, in face I.

    ∂A/∂t holds a term sin φ, which is the same for all stars and so goes into the set's zero.
    """
    partials = triangle.azimuth_partials(azimuth, zenith, night.station.lat)
    sigma = azimuth_sigma(night.budget, zenith, partials.per_hour_angle, star_sigma, circle_read) / ARCSEC
    cot_z = 1 / np.tan(zenith)
    per_easting = -np.cos(azimuth) * cot_z
    per_collimation = 1 / np.sin(zenith)
    return NormalMatrices(np.stack([partials.per_latitude, per_easting, per_collimation, cot_z], axis=-1), sigma**-2)


def zenith_terms(night: Night, azimuth: Array, star_sigma: Real, circle_read: bool) -> NormalMatrices:
    """A zenith distance's partials by latitude and longitude."""
    partials = triangle.zenith_partials(azimuth, night.station.lat)
    sigma = pointing_errors.arc_sigma(night.budget, partials.per_hour_angle, star_sigma, circle_read) / ARCSEC
    return NormalMatrices(np.stack(partials, axis=-1), sigma**-2)


def set_normals(partials: Array, weight: Array) -> Array:
    """Normal matrices with each set's zero eliminated: Σ w·(a - ā)·(a - ā)ᵀ, where ā is the set's weighted mean.

    The arrays have the shapes (sets, stars, unknowns) and (sets, stars).
    """
    mean = np.einsum("sk,sku->su", weight, partials) / weight.sum(axis=1)[:, None]
    centred = (partials - mean[:, None]) * np.sqrt(weight)[..., None]
    return np.asarray(centred.transpose(0, 2, 1) @ centred)
