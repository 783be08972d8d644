"""The star catalogue: ICRS places, motions, and how far each can be trusted at a date."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field

import numpy as np

from catalogs import DATA
from spherics.units import ARCSEC, Array, Real

VERSION = "Hipparcos-2 with Hipparcos-to-Gaia DR3 motions, build 1"
HIPPARCOS_EPOCH, GAIA_EPOCH = 1991.25, 2016.0
SUN = -1  # stands where a star's index would
TRUSTED_ARCSEC = 0.15  # the error that Douglas allowed a fundamental star

_FILE_ROW = [
    ("hip", "i4"),
    *((name, "f8") for name in ("magnitude", "ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr", "parallax_mas")),
    *((name, "f8") for name in ("sigma_mas", "sigma_mas_yr", "wobble_mas_yr")),
    *((name, "i1") for name in ("gaia", "double", "binary")),
    ("label", "O"),
]
ROW = np.dtype([*_FILE_ROW, ("epoch", "f8"), ("radial_km_s", "f8"), ("own", "?")])
_TYPICAL_RADIAL_AU_YR = 6.3  # 30 km/s


def julian_year(tt_s: Real) -> Real:
    return 2000 + tt_s / (365.25 * 86400)


@dataclass(frozen=True)
class Catalogue:
    """`rows` has the dtype ROW. A user's own stars follow the bundled ones, and `replaced` maps old index to new."""

    rows: Array
    version: str = VERSION
    replaced: dict[int, int] = field(default_factory=dict)

    def label(self, index: int) -> str:
        return "Sun" if index == SUN else str(self.rows["label"][index])

    def sigma(self, index: Real, tt_s: Real) -> Array:
        """The standard error of each coordinate, in radians.

        Three things add to the measuring error: the motion's error times the years; for a star whose two motions
        disagree, an orbit of unknown period; and the perspective acceleration from an unknown radial velocity.
        """
        star, year = self.rows[index], julian_year(tt_s)
        last = np.where(star["gaia"], GAIA_EPOCH, star["epoch"])
        years = np.abs(year - (star["epoch"] + last) / 2)
        motion = np.hypot(star["pmra_mas_yr"], star["pmdec_mas_yr"])
        approach = (star["radial_km_s"] == 0) * star["parallax_mas"] * ARCSEC / 1000 * _TYPICAL_RADIAL_AU_YR
        mas2 = (
            star["sigma_mas"] ** 2
            + (star["sigma_mas_yr"] * years) ** 2
            + (star["wobble_mas_yr"] * (3 + years / 8)) ** 2
            + (motion * approach * (year - star["epoch"]) * (year - last)) ** 2 / 2
        )
        return np.where(np.asarray(index) >= 0, np.sqrt(mas2) * ARCSEC / 1000, 0.0)

    def fit(self, tt_s: float, faintest: float, worst_arcsec: float = TRUSTED_ARCSEC) -> Array:
        """Indices of the stars that a programme may use: the user's own if there are any."""
        rows = self.rows
        good = (rows["magnitude"] <= faintest) & (rows["double"] == 0) & (rows["binary"] == 0)
        index = np.flatnonzero(good & (rows["own"] == rows["own"].any()))
        return index[self.sigma(index, tt_s) <= worst_arcsec * ARCSEC]

    def doubt(self, index: int, tt_s: float) -> str | None:
        """Why a star is unfit to point at or to trust, if it is."""
        if index < 0:
            return None
        star, sigma = self.rows[index], float(self.sigma(index, tt_s)) / ARCSEC
        if star["double"] or star["binary"] or sigma > TRUSTED_ARCSEC:
            kind = "close double" if star["double"] else "wobbling binary" if star["binary"] else "uncertain place"
            return f'{kind}, ±{sigma:.2f}"'
        return None


@functools.cache
def bundled() -> Catalogue:
    stored = np.loadtxt(DATA / "stars.csv", _FILE_ROW, delimiter=",", skiprows=1, encoding="utf-8")
    rows = np.zeros(len(stored), ROW)
    for name, _ in _FILE_ROW:
        rows[name] = stored[name]
    rows["epoch"] = HIPPARCOS_EPOCH
    rows.flags.writeable = False
    return Catalogue(rows)
