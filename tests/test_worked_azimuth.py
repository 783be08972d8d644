"""The azimuth that docs/model.md works by hand: each of its figures from ERFA and the page's formulas alone."""

import re
from math import asin, atan, atan2, cos, hypot, radians, sin, tan, tau

import erfa
import numpy as np
import pytest
from astropy.utils import iers

import starpair
from tests.witness import EXAMPLES

PAGE = (EXAMPLES.parent / "docs" / "model.md").read_text(encoding="utf-8")
ARCSEC = radians(1 / 3600)


def dms(degrees, minutes, seconds):
    return radians(degrees + minutes / 60 + seconds / 3600)


def printed():
    """The last cell of each row of the page's last table, in radians, by the symbol in its first."""
    figures = {}
    for symbol, text in re.findall(r"^\| (\S+) \|.*\| (\S+\") \|$", PAGE.partition("## One azimuth")[2], re.M):
        *whole, seconds = map(float, re.findall(r"[\d.]+", text))
        size = dms(*whole, seconds) if whole else seconds * ARCSEC
        figures[symbol] = -size if text.startswith("-") else size
    return figures


def from_the_almanac():
    """At 08:30:00.4 UTC: Greenwich sidereal time, the Sun's apparent place and distance, and the pole."""
    utc = erfa.dtf2d("UTC", 2024, 3, 5, 8, 30, 0.4)
    table = iers.IERS_B.open()
    dut1 = table.ut1_utc(*utc).value
    x, y = (value.to_value("rad") for value in table.pm_xy(*utc))
    tt = erfa.taitt(*erfa.utctai(*utc))
    from_sun, from_barycentre = erfa.epv00(*tt)
    distance_au, toward_sun = erfa.pn(-from_sun["p"])
    velocity = from_barycentre["v"] / erfa.DC
    seen = erfa.ab(toward_sun, velocity, distance_au, np.sqrt(1 - velocity @ velocity))
    ra, dec = erfa.c2s(erfa.pnm06a(*tt) @ seen)
    return erfa.gst06a(*erfa.utcut1(*utc, dut1), *tt), ra % tau, dec, distance_au, x, y


def by_hand():
    gast, ra, dec, distance_au, x, y = from_the_almanac()
    lat = dms(52, 22, 52)
    lon = dms(13, 4, 0)
    xi = 1.0 * ARCSEC
    eta = 6.0 * ARCSEC
    collimation = 8.0 * ARCSEC
    mark_zenith = radians(85)

    plumb_lat = lat + xi
    plumb_lon = lon + eta / cos(lat)
    toward_station = x * cos(lon) - y * sin(lon)
    across = x * sin(lon) + y * cos(lon)
    lat_now = plumb_lat + toward_station
    lon_now = plumb_lon + across * tan(lat)
    t = (gast + lon_now - ra) % tau
    north = sin(dec) * cos(lat_now) - cos(dec) * cos(t) * sin(lat_now)
    east = -cos(dec) * sin(t)
    up = sin(dec) * sin(lat_now) + cos(dec) * cos(t) * cos(lat_now)
    a0 = atan2(east, north)
    z0 = atan2(hypot(north, east), up)
    of_pole = -across / cos(lat)
    of_aberration = 0.320 * ARCSEC * cos(lat) * cos(a0) / sin(z0)

    parallax = 8.794 * ARCSEC / distance_au * sin(z0)
    a, b = erfa.refco(1003, 4, 0.5, 0.574)
    z = z0 + parallax
    for _ in range(5):
        refraction = a * tan(z) + b * tan(z) ** 3
        z = z0 + parallax - refraction
    radius = 959.63 * ARCSEC / distance_au
    of_limb = -asin(sin(radius) / sin(z0 + parallax))
    limb = a0 + of_pole + of_aberration + of_limb

    on_sun = 3.0 * ARCSEC / tan(z) + collimation / sin(z)
    on_mark = 2.0 * ARCSEC / tan(mark_zenith) + collimation / sin(mark_zenith)
    zero = limb - dms(103, 26, 45) - on_sun
    azimuth = dms(47, 29, 56) + on_mark + zero
    laplace = -eta * tan(lat) - (xi * sin(azimuth) - eta * cos(azimuth)) / tan(mark_zenith)
    convergence = atan(tan(lon - radians(15)) * sin(lat))
    return {
        "Φ": plumb_lat, "Λ": plumb_lon, "x": x, "y": y, "Φ′": lat_now, "Λ′": lon_now, "GAST": gast, "RA": ra, "δ": dec,
        "r": radius, "t": t, "A₀": a0, "z₀": z0, "ΔP": of_pole, "ΔD": of_aberration, "p": parallax, "R": refraction,
        "z": z, "ΔL": of_limb, "A₁": limb, "k₁": on_sun, "zero": zero, "k₂": on_mark, "A": azimuth, "Δα": laplace,
        "α": azimuth + laplace, "γ": convergence, "T": azimuth + laplace - convergence,
    }  # fmt: skip


def test_each_printed_figure_follows_from_its_formula():
    figures = printed()
    computed = by_hand()
    assert list(figures) == list(computed)
    for symbol, figure in figures.items():
        assert figure == pytest.approx(computed[symbol], abs=0.006 * ARCSEC), symbol


def test_the_reduction_gives_what_the_page_works_by_hand():
    (book,) = re.findall(r"```csv\n(.*?)```", PAGE, re.S)
    (mark,) = starpair.reduce(book.encode())["marks"]
    figures = printed()
    for symbol, key in (("A", "azimuth"), ("α", "geodetic_azimuth"), ("T", "grid_bearing")):
        assert radians(mark[key]["deg"]) == pytest.approx(figures[symbol], abs=0.05 * ARCSEC), key


def test_the_computation_sheet_has_the_pages_figures_in_the_columns_that_it_names():
    (book,) = re.findall(r"```csv\n(.*?)```", PAGE, re.S)
    sheet = starpair.reduce(book.encode()).computation
    figures = printed()
    named = re.findall(r"^\| (\S+) \|.*\| (-?)`(\w+)` \| \S+\" \|$", PAGE, re.M)
    assert len(named) == 17
    for symbol, minus, column in named:
        value = sheet[column].dropna().iloc[0] * (-1 if minus else 1)
        in_radians = radians(value) if column.endswith("_deg") else value * ARCSEC
        assert in_radians == pytest.approx(figures[symbol], abs=0.05 * ARCSEC), symbol
