"""The instrument model, in its exact form. To first order it is

    azimuth = hz (less 180° in face II) + zero + tilt·cot z + s·(collimation·csc z + flexure·cot z) + offset·csc z

`s` (here `face`) is +1 with the vertical circle on the left and -1 with it on the right. `tilt` is positive when the
left end of the horizontal axis is high, and `offset` when the target lies right of the middle thread, both as seen
looking at the target. `zenith` is the apparent zenith distance. Radians throughout.
"""

from __future__ import annotations

import numpy as np

from spherics.units import Real


def sight_offset(zenith: Real, face: Real, collimation: Real, flexure: Real, offset: Real) -> Real:
    """How far right of the plane normal to the horizontal axis the target lies."""
    return face * (collimation + flexure * np.cos(zenith)) + offset


def azimuth_correction(zenith: Real, tilt: Real, sight: Real) -> Real:
    """The target's azimuth less the azimuth that the alidade is set to."""
    sine = (np.sin(sight) + np.sin(tilt) * np.cos(zenith)) / (np.cos(tilt) * np.sin(zenith))
    return np.arcsin(np.clip(sine, -1, 1))


def circle_zenith(zenith: Real, tilt: Real, sight: Real) -> Real:
    """The angle through which the telescope is turned about its tilted axis to reach the target."""
    cosine = (np.cos(zenith) + np.sin(sight) * np.sin(tilt)) / (np.cos(sight) * np.cos(tilt))
    return np.arccos(np.clip(cosine, -1, 1))


def limb_azimuth(zenith: Real, semidiameter: Real) -> Real:
    """The azimuth from a disc's centre to the vertical that touches it. Refraction does not change it."""
    return np.arcsin(np.clip(np.sin(semidiameter) / np.sin(zenith), -1, 1))


def level_tilt_divisions(readings: list[tuple[float, float]], numbered_from_end: bool) -> float:
    """How far the bubble lies left of its rest, from its (left, right) ends in each position of the level."""
    if numbered_from_end:  # the scale's zero lies to the right when the left end reads higher
        shifts = [(left + right) / 2 * (1 if left > right else -1) for left, right in readings]
    else:
        shifts = [(left - right) / 2 for left, right in readings]
    return sum(shifts) / len(shifts)
