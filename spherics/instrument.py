"""The instrument model, in its exact form. To first order it is

    azimuth = hz (less 180° in face II) + zero + tilt·cot z + s·(collimation·csc z + flexure·cot z) + offset·csc z

`s` (here `face`) is +1 with the vertical circle on the left and -1 with it on the right. `tilt` is positive when the
left end of the horizontal axis is high, and `offset` when the target lies right of the middle thread, both as seen
looking at the target. `zenith` is the apparent zenith distance. Radians throughout.

The exact forms come from the triangle of the zenith, the target and the left end of the horizontal axis. That end lies
90° - tilt from the zenith, and 90° + sight from the target (docs/model.md, "The instrument").
"""

from __future__ import annotations

import numpy as np

from spherics.units import Array, Real


def sight_offset(zenith: Real, face: Real, collimation: Real, flexure: Real, offset: Real) -> Array:
    """The `sight`: how far right of the plane normal to the horizontal axis the target lies."""
    return face * (collimation + flexure * np.cos(zenith)) + offset


def azimuth_correction(zenith: Real, tilt: Real, sight: Real) -> Array:
    """The target's azimuth less that which the alidade is set to. To first order, tilt·cot z + sight·csc z."""
    sine = (np.sin(sight) + np.sin(tilt) * np.cos(zenith)) / (np.cos(tilt) * np.sin(zenith))
    return np.arcsin(np.clip(sine, -1, 1))


def circle_zenith(zenith: Real, tilt: Real, sight: Real) -> Array:
    """The angle through which the telescope is turned about its tilted axis to reach the target."""
    cosine = (np.cos(zenith) + np.sin(sight) * np.sin(tilt)) / (np.cos(sight) * np.cos(tilt))
    return np.arccos(np.clip(cosine, -1, 1))


def limb_azimuth(zenith: Real, semidiameter: Real) -> Array:
    """From a disc's centre to the vertical that touches it: sin ΔA = sin r / sin z. Refraction does not change it."""
    return np.arcsin(np.clip(np.sin(semidiameter) / np.sin(zenith), -1, 1))


def level_tilt_divisions(readings: list[tuple[float, float]], numbered_from_end: bool) -> float:
    """How far the bubble lies left of its rest, from its (left, right) ends in each position of the level."""
    shifts = []
    for left, right in readings:
        if numbered_from_end:
            centre = (left + right) / 2
            grows_leftward = left > right
            shifts.append(centre if grows_leftward else -centre)
        else:
            shifts.append((left - right) / 2)
    return sum(shifts) / len(shifts)
