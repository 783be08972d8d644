"""What each set, and each of its faces, gives alone, with the instrument's constants as adjusted."""

from __future__ import annotations

import numpy as np

from notation.formats.result import SetAzimuth
from reduction.adjustment.linearised_equations import HZ
from reduction.adjustment.solution import Solution
from spherics.units import Array, azimuth_deg


class SetMeans:
    """Each array has a value in radians for each set, or NaN. `face` is +1 or -1, or 0 for both."""

    def __init__(self, solution: Solution) -> None:
        self._solution = solution
        self._hz = solution.equations.take(solution.equations.kind == HZ)
        self._obs = solution.problem.obs.take(self._hz.row)

    def _mean_misclosures(self, among: Array, face: int) -> Array:
        count = len(self._solution.problem.set_labels)
        weight = np.where(among & (self._obs.face != -face), self._hz.sigma**-2, 0.0)
        total = np.bincount(self._obs.set, weight, count)
        weighted = np.bincount(self._obs.set, weight * self._hz.misclosure, count)
        return np.divide(weighted, total, out=np.full(count, np.nan), where=total > 0)

    def zero(self, face: int = 0) -> Array:
        """The azimuth at which the circle reads 0, by the set's stars and known marks."""
        if not self._solution.solved("zero"):
            return np.full(len(self._solution.problem.set_labels), np.nan)
        orients = self._obs.celestial | self._solution.problem.known_marks[self._obs.mark]
        return np.asarray(self._solution.values["zero"] - self._mean_misclosures(orients, face))

    def azimuth(self, mark: int, face: int = 0) -> Array:
        values = self._solution.values
        direction = values["mark"][mark] - values["zero"] + self._mean_misclosures(self._obs.mark == mark, face)
        return np.asarray(direction + self.zero(face))

    def to_json(self, mark: int) -> list[SetAzimuth]:
        problem = self._solution.problem
        nights = np.zeros(len(problem.set_labels), int)
        nights[self._obs.set] = self._obs.night
        both, first, second = (azimuth_deg(self.azimuth(mark, face)) for face in (0, 1, -1))
        found = []
        for number in np.flatnonzero(~np.isnan(both)):
            entry: SetAzimuth = {"set": problem.set_labels[number], "azimuth_deg": float(both[number])}
            if problem.obs.celestial.any():
                entry["date"] = problem.night_dates[nights[number]]
            if not np.isnan(first[number] + second[number]):
                entry["face_1_deg"] = float(first[number])
                entry["face_2_deg"] = float(second[number])
            found.append(entry)
        return found
