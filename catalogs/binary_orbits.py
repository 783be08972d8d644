"""Stars that leave a straight line: those with known orbits, and those that the FK5 shows elsewhere at old dates."""

from __future__ import annotations

import cmath
import csv
import functools
import math
from typing import NamedTuple

from catalogs import DATA

HIPPARCOS_EPOCH = 1991.25
FK5_EPOCH = 1950.0  # about the mean date of its observations


class Orbit(NamedTuple):
    """The elements are those of B about A. `share` of that offset is this star's own from the barycentre."""

    share: float
    period_yr: float
    periastron_yr: float
    eccentricity: float
    a_arcsec: float
    inclination_deg: float
    node_deg: float
    periastron_deg: float

    def offset_mas(self, year: float) -> tuple[float, float]:
        """East and north. Points of a plane are complex numbers here, so that a product turns them."""
        e = self.eccentricity
        mean_anomaly = math.tau * (year - self.periastron_yr) / self.period_yr % math.tau
        eccentric = math.pi
        for _ in range(12):  # Newton's method on Kepler's equation, E - e·sin E = M
            eccentric -= (eccentric - e * math.sin(eccentric) - mean_anomaly) / (1 - e * math.cos(eccentric))
        from_periastron = complex(math.cos(eccentric) - e, math.sqrt(1 - e * e) * math.sin(eccentric))
        half_axis_mas = 1000 * self.share * self.a_arcsec
        from_node = from_periastron * cmath.rect(half_axis_mas, math.radians(self.periastron_deg))
        foreshortened = complex(from_node.real, from_node.imag * math.cos(math.radians(self.inclination_deg)))
        from_north = foreshortened * cmath.rect(1, math.radians(self.node_deg))
        return from_north.imag, from_north.real


class OldTrack(NamedTuple):
    """The FK5's place less ours at FK5_EPOCH, and its motion less ours. From then to Hipparcos it fades out."""

    east_mas: float
    north_mas: float
    east_mas_yr: float
    north_mas_yr: float

    def offset_mas(self, year: float) -> tuple[float, float]:
        share = min(max((HIPPARCOS_EPOCH - year) / (HIPPARCOS_EPOCH - FK5_EPOCH), 0), 1)
        years_earlier = max(FK5_EPOCH - year, 0)
        east = self.east_mas - years_earlier * self.east_mas_yr
        north = self.north_mas - years_earlier * self.north_mas_yr
        return share * east, share * north


@functools.cache
def wanderers() -> dict[int, Orbit | OldTrack]:
    """By Hipparcos number."""
    found: dict[int, Orbit | OldTrack] = {}
    for name, kind in (("old-tracks.csv", OldTrack), ("orbits.csv", Orbit)):
        with (DATA / name).open(encoding="utf-8", newline="") as file:
            found |= {int(row["hip"]): kind(*(float(row[key]) for key in kind._fields)) for row in csv.DictReader(file)}
    return found
