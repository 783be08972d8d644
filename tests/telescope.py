"""A zenith telescope made of vectors, written apart from starpair's model, with a bubble and a screw."""

from dataclasses import dataclass

import erfa
import numpy as np
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from tests.witness import Site, later

UP = np.array([0.0, 0.0, 1.0])  # x is north, and y is west


def toward(azimuth, zenith):
    return erfa.s2c(np.radians(-azimuth), np.radians(90 - zenith))


@dataclass
class Telescope:
    """Clamped at `zenith` from its vertical axis, which leans by `lean` arcseconds toward north and west.

    The level is clamped to the tube, so that it lies square to that axis. The reticle has a side that is up in face I.
    """

    site: Site
    zenith: float
    lean: tuple = (0.0, 0.0)
    face: int = 1
    division: float = 2.0  # arcseconds
    turn: float = 80.0

    def frame(self, azimuth):
        """The line of sight, the reticle's own up, and the level's vial toward the object."""
        leaning = Rotation.from_rotvec(np.cross(UP, [*np.radians(np.array(self.lean) / 3600), 0]))
        sight, up, vial = (leaning.apply(toward(azimuth, z)) for z in (self.zenith, self.zenith - 90, 90))
        return sight, Rotation.from_rotvec(sight * np.pi * (self.face < 0)).apply(up), vial

    def height(self, target, utc, azimuth=None):
        """Of the star's image on the reticle, in arcseconds. The alidade follows it, or stays at `azimuth`."""
        own, zenith, _ = self.site.place(target, utc, refracted=True)
        sight, up, _ = self.frame(own if azimuth is None else azimuth)
        return np.degrees(np.arctan2(toward(own, zenith) @ up, toward(own, zenith) @ sight)) * 3600

    def level(self, azimuth, from_end=False):
        """Air rises: the bubble, 20 divisions long, settles toward whichever end of the vial is higher."""
        shift = np.degrees(np.arcsin(self.frame(azimuth)[2] @ UP)) * 3600 / self.division
        front, back = shift + 10, shift - 10  # counted toward the object from the middle
        return (
            {"level-front": 25 - front, "level-back": 25 - back}
            if from_end
            else {"level-front": front, "level-back": -back}
        )

    def _row(self, target, at, azimuth, from_end):
        return {"at": at, "target": target, "face": "I" if self.face > 0 else "II"} | self.level(azimuth, from_end)

    def through(self, target, near, height=0.0, from_end=False):
        """A row timed through a thread at this height on the reticle."""
        at = later(near, brentq(lambda s: self.height(target, later(near, s)) - height, -500, 500, xtol=1e-6))
        return self._row(target, at, self.site.place(target, at)[0], from_end)

    def bisect(self, target, at, azimuth=None, from_end=False):
        """A row with the micrometer on the star. Its drum counts up as the thread moves down the reticle."""
        row = self._row(target, at, self.site.place(target, at)[0] if azimuth is None else azimuth, from_end)
        return row | {"micrometer": 15 - self.height(target, at, azimuth) / self.turn}
