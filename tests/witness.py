"""An observer made of ERFA and vectors. It shares only the catalogue's figures with starpair."""

import datetime as dt
import functools
from dataclasses import dataclass
from pathlib import Path

import erfa
import numpy as np
from astropy.utils.iers import IERS_B
from scipy.optimize import brentq

import starpair

EXAMPLES = Path(__file__).parent.parent / "examples"
MAS = np.radians(1 / 3.6e6)


def arcsec(a_deg, b_deg):
    return ((a_deg - b_deg + 180) % 360 - 180) * 3600


def dms(text):
    degrees, minutes, seconds = map(float, text.split())
    return np.copysign(abs(degrees) + minutes / 60 + seconds / 3600, degrees)


def moment(text):
    return dt.datetime.fromisoformat(text.rstrip("Z"))


def later(when, seconds):
    return when + dt.timedelta(seconds=seconds)


def book(rows, **header):
    """A field book from dictionaries. A row's `at` becomes its date and time."""
    rows = [
        {k: v for k, v in row.items() if k != "at"}
        | ({"date": row["at"].date(), "time": f"{row['at']:%H:%M:%S.%f}"} if "at" in row else {})
        for row in rows
    ]
    header = {"angles": "deg", "clock": "utc"} | header
    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines = [f"# {key.replace('_', '-')}: {value}" for key, value in header.items() if value is not None]
    table = [",".join(str(row.get(column, "")) for column in columns) for row in rows]
    return starpair.FieldBook("\n".join([*lines, ",".join(columns), *table, ""]))


@functools.cache
def _earth():
    table = IERS_B.open()
    return [np.asarray(table[name].value) for name in ("MJD", "UT1_UTC", "PM_x", "PM_y")]


@functools.cache
def _star(name, day=None):
    (s,) = starpair.stars(name, date=day)
    ra, dec = np.radians([s["ra_deg"], s["dec_deg"]])
    motion = (
        s["pmra_mas_yr"] * MAS / np.cos(dec),
        s["pmdec_mas_yr"] * MAS,
        max(s["parallax_mas"], 0.01) / 1000,
        s.get("radial_km_s", 0.0),
    )
    return erfa.pmsafe(ra, dec, *motion, *erfa.epj2jd(s["epoch"]), 2451545.0, 0.0)


@dataclass
class Site:
    lat: float
    lon: float
    height: float = 0.0
    collimation: float = 0.0  # arcseconds, like the next two
    flexure: float = 0.0
    index_error: float = 0.0
    pressure: float = 1013.25
    temperature: float = 10.0

    def place(self, target, utc, refracted=False):
        """Azimuth, zenith distance and semidiameter in degrees."""
        seconds = utc.second + utc.microsecond / 1e6
        jd = erfa.dtf2d("UTC", utc.year, utc.month, utc.day, utc.hour, utc.minute, seconds)
        mjd, *series = _earth()
        dut1, xp, yp = (np.interp(jd[0] - 2400000.5 + jd[1], mjd, values) for values in series)
        tt, ut1 = erfa.taitt(*erfa.utctai(*jd)), (jd[0], jd[1] + dut1 / 86400)  # utcut1 errs by 2 ms in the 1960s
        return self.place_at(target, tt, ut1, xp, yp, refracted)

    def place_at(self, target, tt, ut1, xp=0.0, yp=0.0, refracted=False):
        helio, bary = erfa.epv00(*tt)
        x, y, s = erfa.xys06a(*tt)
        astrom = erfa.apco(
            *tt, bary, helio["p"], x, y, s, erfa.era00(*ut1), *np.radians([self.lon, self.lat]), self.height,
            xp * 1000 * MAS, yp * 1000 * MAS, erfa.sp00(*tt), 0, 0,
        )  # fmt: skip
        radius = 0.0
        if target == "Sun":
            toward = -astrom["eh"] * astrom["em"] - (bary["v"] - helio["v"]) * astrom["em"] / erfa.DC
            seen = erfa.ab(toward / np.linalg.norm(toward), astrom["v"], astrom["em"], astrom["bm1"])
            cirs, radius = erfa.c2s(astrom["bpn"] @ seen), 959.63 / 3600 / astrom["em"]
        else:
            day = dt.date(*erfa.jd2cal(*tt)[:3])  # some stars leave their straight lines
            cirs = erfa.atciq(*_star(target, min(max(day, dt.date(1800, 1, 1)), dt.date(2100, 12, 31))), astrom)
        azimuth, zenith = np.degrees(erfa.atioq(*cirs, astrom)[:2])
        return azimuth, self.refract(zenith) if refracted else zenith, radius

    def refract(self, zenith):
        a, b = erfa.refco(self.pressure, self.temperature, 0.5, 0.574)
        seen = true = np.radians(zenith)
        for _ in range(6):
            seen = true - a * np.tan(seen) - b * np.tan(seen) ** 3
        return np.degrees(seen)

    def sight(self, azimuth, zenith, alidade, face, tilt=0.0):
        """How far right of the middle thread a direction lies, in arcseconds, with the telescope toward `alidade`."""
        right_end = erfa.s2c(np.radians(alidade + 90), -np.radians(tilt / 3600))
        off = np.degrees(np.arcsin(erfa.s2c(np.radians(azimuth), np.radians(90 - zenith)) @ right_end)) * 3600
        return off - face * (self.collimation + self.flexure * np.cos(np.radians(zenith)))

    def reading(self, azimuth, zenith, face, zero, tilt=0.0, offset=0.0):
        alidade = brentq(lambda a: self.sight(azimuth, zenith, a, face, tilt) - offset, azimuth - 20, azimuth + 20)
        return (alidade - zero + 180 * (face < 0)) % 360

    def point(self, target, utc, face=1, zero=0.0, tilt=0.0, limb="", zenith=False):
        """A row with the circles' readings."""
        azimuth, true, radius = self.place(target, utc)
        right, up = {"left": -1, "right": 1}.get(limb, 0), {"upper": 1, "lower": -1}.get(limb, 0)
        seen = self.refract(true - up * radius)
        azimuth += right * np.degrees(np.arcsin(np.sin(np.radians(radius)) / np.sin(np.radians(true))))
        row = {"at": utc, "target": target, "face": "I" if face > 0 else "II", "tilt": tilt, "limb": limb}
        row["hz"] = self.reading(azimuth, seen, face, zero, tilt)
        # The horizontal thread is a great circle, and a side limb puts the disc's centre a radius along it.
        circle = np.degrees(np.arccos(np.cos(np.radians(seen)) / np.cos(np.radians(radius * right))))
        return row | ({"zenith": (face * circle + self.index_error / 3600) % 360} if zenith else {})

    def mark(self, name, azimuth, face=1, zero=0.0, zenith=90.0, tilt=0.0):
        row = {"target": f"mark:{name}", "face": "I" if face > 0 else "II", "tilt": tilt, "zenith": face * zenith % 360}
        return row | {"hz": self.reading(azimuth, zenith, face, zero, tilt)}

    def distance(self, utc, azimuth, zenith, limb):
        """A sextant's row: the arc from a mark to the nearest or the farthest point of the Sun's refracted limb."""
        centre, true, radius = self.place("Sun", utc)
        turn = np.linspace(0, 2 * np.pi, 2000)
        edge_zenith = np.degrees(np.arccos(
            np.cos(np.radians(true)) * np.cos(np.radians(radius))
            + np.sin(np.radians(true)) * np.sin(np.radians(radius)) * np.cos(turn)
        ))  # fmt: skip
        aside = np.arcsin(np.sin(np.radians(radius)) * np.sin(turn) / np.sin(np.radians(edge_zenith)))
        edge = np.radians(centre) + aside, np.radians(90 - self.refract(edge_zenith))
        arcs = np.degrees(erfa.seps(*edge, *np.radians([azimuth, 90 - zenith])))
        return {"at": utc, "target": "Sun", "limb": limb, "distance": arcs.min() if limb == "near" else arcs.max()}

    def transit(self, target, near, plane, face=1, tilt=0.0, offset=0.0, within=300):
        """A row timed through a thread of an instrument clamped in a vertical."""
        alidade = plane + 180 * (np.cos(np.radians(self.place(target, near)[0] - plane)) < 0)

        def miss(seconds):
            azimuth, zenith, _ = self.place(target, later(near, seconds), refracted=True)
            return self.sight(azimuth, zenith, alidade, face, tilt) - offset

        at = later(near, brentq(miss, -within, within, xtol=1e-6))
        return {"at": at, "target": target, "face": "I" if face > 0 else "II", "tilt": tilt}

    def at_zenith(self, target, near, zenith, within=900):
        def miss(seconds):
            return self.place(target, later(near, seconds), refracted=True)[1] - zenith

        return later(near, brentq(miss, -within, within, xtol=1e-6))

    def plan(self, method, date="2024-03-05", **limits):
        return starpair.plan(method, lat=self.lat, lon=self.lon, height=self.height, date=date, **limits)

    def evening(self, method, **limits):
        """Events of three and a half dark hours."""
        return self.plan(method, clock="local-mean", start="20:30", end="00:00", **limits).to_json()["events"]

    def stars(self, utc, highest, lowest, count):
        """Bright stars between two zenith distances, spread in azimuth."""
        seen = [(*self.place(s["label"], utc)[:2], s["label"]) for s in starpair.stars(mag=3.6) if not s["binary"]]
        names = [name for _, zenith, name in sorted(seen) if highest < zenith < lowest]
        return [names[len(names) * k // count] for k in range(count)]

    @property
    def header(self):
        return {"latitude": self.lat, "longitude": self.lon, "height": self.height}


NORTH, SOUTH = (52.3811, 13.0667), (-33.9345, -70.6612)

# Books that were made up with Hipparcos's own motions of these stars are reduced with the same.
HIPPARCOS = Path(__file__).parent / "hipparcos.csv"
