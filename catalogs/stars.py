"""The star catalogue: ICRS places, motions, and how far each can be trusted at a date."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from catalogs import DATA
from catalogs.binary_orbits import OldTrack, Orbit, wanderers
from catalogs.bodies import BODIES
from spherics.units import ARCSEC, Array, Real

VERSION = "Hipparcos-2 with long-term motions from Gaia DR3 and FK5, and orbits; build 2"
GAIA_EPOCH = 2016.0
MOTIONS = ("hipparcos", "hipparcos-gaia", "fk5-hipparcos", "orbit")
BRIGHT = 2.1  # the magnitude that just takes in Polaris
TRUSTED_ARCSEC = 0.15  # the error that Douglas allowed a fundamental star

_FILE_ROW = [
    ("hip", "i4"),
    *((name, "f8") for name in ("magnitude", "ra_deg", "dec_deg", "pmra_mas_yr", "pmdec_mas_yr", "parallax_mas")),
    *((name, "f8") for name in ("sigma_mas", "sigma_mas_yr", "wobble_mas_yr", "epoch", "radial_km_s")),
    *((name, "i1") for name in ("motion", "double", "binary")),  # `motion` is an index into MOTIONS
    ("label", "O"),
]
ROW = np.dtype([*_FILE_ROW, ("own", "?")])
_TYPICAL_RADIAL_AU_YR = 6.3  # 30 km/s
_JULIAN_YEAR_S = 365.25 * 86400
_MAS_IN_A_DEGREE = 3.6e6


def julian_year(tt_s: float) -> float:
    return 2000 + tt_s / _JULIAN_YEAR_S


@dataclass(frozen=True)
class Catalogue:
    """`rows` has the dtype ROW. A user's own stars follow the bundled ones, and `replaced` maps old index to new."""

    rows: Array
    version: str = VERSION
    replaced: dict[int, int] = field(default_factory=dict)

    def label(self, index: int) -> str:
        return BODIES[index].name if index < 0 else str(self.rows["label"][index])

    def magnitude(self, index: int) -> float:
        return BODIES[index].magnitude if index < 0 else float(self.rows["magnitude"][index])

    @cached_property
    def _is_wanderer(self) -> Array:
        return np.isin(self.rows["hip"], list(wanderers())) & ~self.rows["own"]

    @cached_property
    def wanderers(self) -> dict[int, Orbit | OldTrack]:
        """The stars that leave their straight line, by index."""
        return {i: wanderers()[int(self.rows["hip"][i])] for i in np.flatnonzero(self._is_wanderer).tolist()}

    def wanders(self, index: int, year: float) -> bool:
        """Whether it is off its straight line in this year."""
        return index in self.wanderers and any(self.wanderers[index].offset_mas(year))

    def departed(self, index: int | Array, year: float) -> tuple[Array, Array]:
        """Right ascension and declination at the epoch, moved by as much as each star is off its line in this year."""
        stars = np.ravel(index)
        offsets_deg = np.zeros((2, len(stars)))
        for k in np.flatnonzero(self._is_wanderer[stars]).tolist():
            offsets_deg[:, k] = np.array(self.wanderers[stars[k]].offset_mas(year)) / _MAS_IN_A_DEGREE
        east_deg, north_deg = offsets_deg.reshape(2, *np.shape(index))
        ra_deg = self.rows["ra_deg"][index]
        dec_deg = self.rows["dec_deg"][index]
        return ra_deg + east_deg / np.cos(np.radians(dec_deg)), dec_deg + north_deg

    def sigma(self, index: int | Array, tt_s: Real) -> Array:
        """The standard error of each coordinate, in radians; zero for a body.

        Three things add to the measuring error: the motion's error times the years; for a star whose two motions
        disagree, an orbit of unknown period; and the perspective acceleration from an unknown radial velocity.
        """
        star = self.rows[np.maximum(index, 0)]
        year = 2000 + tt_s / _JULIAN_YEAR_S
        has_gaia = star["motion"] == MOTIONS.index("hipparcos-gaia")
        last_seen = np.where(has_gaia, GAIA_EPOCH, star["epoch"])
        years = np.abs(year - (star["epoch"] + last_seen) / 2)
        of_motion = star["sigma_mas_yr"] * years

        # For how many years the wobble's rate runs one way. It is a judgement, checked against the FK5.
        swing_yr = (3 + years / 8) * np.where(has_gaia, 1, np.minimum(years / 10, 1))
        of_orbit = star["wobble_mas_yr"] * swing_yr

        motion = np.hypot(star["pmra_mas_yr"], star["pmdec_mas_yr"])
        typical_approach = star["parallax_mas"] * ARCSEC / 1000 * _TYPICAL_RADIAL_AU_YR  # of its distance, in a year
        approach = np.where(star["radial_km_s"] == 0, typical_approach, 0.0)
        along_the_track = motion * approach * (year - star["epoch"]) * (year - last_seen)

        mas = np.sqrt(star["sigma_mas"] ** 2 + of_motion**2 + of_orbit**2 + along_the_track**2 / 2)
        return np.where(np.asarray(index) >= 0, mas * ARCSEC / 1000, 0.0)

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
        star = self.rows[index]
        sigma = float(self.sigma(index, tt_s)) / ARCSEC
        if star["double"]:
            return f'close double, ±{sigma:.2f}"'
        if sigma <= TRUSTED_ARCSEC:
            return None
        kind = "wobbling binary" if star["binary"] else "uncertain place"
        return f'{kind}, ±{sigma:.2f}"'


@functools.cache
def bundled() -> Catalogue:
    stored = np.loadtxt(DATA / "stars.csv", _FILE_ROW, delimiter=",", skiprows=1, encoding="utf-8")
    rows = np.zeros(len(stored), ROW)
    for name, _ in _FILE_ROW:
        rows[name] = stored[name]
    rows.flags.writeable = False
    return Catalogue(rows)
