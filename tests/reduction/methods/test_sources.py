"""The textbooks' own formulas, tables and arithmetic, from their printed inputs."""

import numpy as np
import pytest

import starpair
from catalogs.topocentric import Place, Tracks
from reduction.adjustment.observation_model import evaluate
from spherics import classical, triangle
from spherics.instrument_sigmas import PRESETS, InstrumentSigmas
from spherics.pointing_errors import azimuth_sigma
from spherics.triangle import azimuth_partials
from spherics.units import ARCSEC, DEGREE
from tests.witness import EXAMPLES, arcsec, dms

POTSDAM = dms("52 23 0") * DEGREE
TABLE_6 = {  # azimuth: z = 10, 20, 30, 35, 45, 60
    0: [0.36, 0.38, 0.43, 0.46, 0.55, 0.81],
    22.5: [0.35, 0.37, 0.42, 0.45, 0.54, 0.81],
    45: [0.33, 0.36, 0.41, 0.44, 0.53, 0.80],
    67.5: [0.32, 0.34, 0.39, 0.43, 0.52, 0.795],
    90: [0.31, 0.33, 0.38, 0.42, 0.52, 0.79],
}
TABLE_7_ZENITHS = np.array([10, 20, 30, 40, 45, 50, 60, 70]) * DEGREE
TABLE_7 = [  # rows: the southern star; columns: the northern
    [26, 29, 31, 33, 34, 35, 37, 38],
    [27, 28, 30, 33, 34, 36, 39, 41],
    [28, 28, 31, 35, 37, 39, 43, 47],
    [29, 29, 32, 37, 39, 42, 47, 55],
    [30, 30, 33, 38, 40, 44, 50, 58],
    [31, 31, 34, 39, 42, 46, 54, 63],
    [32, 32, 36, 42, 46, 51, 61, 75],
    [33, 34, 38, 45, 50, 56, 71, 92],
]


@pytest.mark.parametrize("azimuth", TABLE_6)
def test_douglas_table_6(azimuth):
    zenith = np.array([10, 20, 30, 35, 45, 60]) * DEGREE
    ours = pair_sigma(PRESETS["douglas"], POTSDAM, azimuth * DEGREE, zenith, zenith, 0.15 * ARCSEC) / ARCSEC
    assert ours == pytest.approx(TABLE_6[azimuth], abs=0.02)


def test_douglas_table_7():
    transit = InstrumentSigmas(PRESETS["douglas"].pointing_arcsec, PRESETS["douglas"].time_s, 0, 0)
    ours = pair_sigma(transit, POTSDAM, 45 * DEGREE, TABLE_7_ZENITHS, TABLE_7_ZENITHS[:, None], 0) / ARCSEC
    assert ours == pytest.approx(np.array(TABLE_7) / 100, abs=0.02)


def pair_partials(name, first, second):
    """The engine's own partials for a pair of rows, by latitude, clock·cos φ and the instrument's constants."""
    solution = starpair.reduce(EXAMPLES / name, collimation="solve" if "vertical" in name else 0)._solution
    partials = evaluate(solution.problem, solution.values).partials
    azimuth, zenith, _ = solution.problem.tracks().place(solution.problem.obs.tt_s, solution.problem.station)
    pair = {key: values[first] - values[second] for key, values in partials.items()}
    pair["clock"] /= 15 * ARCSEC * np.cos(POTSDAM)
    return pair, azimuth[[first, second]], zenith[[first, second]]


@pytest.mark.parametrize("first", range(0, 18, 2))
def test_engine_derivatives_are_douglas_equation_11(first):
    pair, (a1, a2), zenith = pair_partials("potsdam-1924-11-24-almucantar.csv", first, first + 1)
    factor = np.tan(zenith.mean()) / 2 / np.sin((a1 - a2) / 2)
    assert pair["latitude"] * factor == pytest.approx(-np.sin((a1 + a2 - np.pi) / 2), abs=1e-3)
    assert pair["clock"] * factor == pytest.approx(np.cos((a1 + a2 - np.pi) / 2), abs=1e-3)


@pytest.mark.parametrize(("west", "east", "sign"), [(1, 0, 1), (4, 3, -1), (6, 7, 1), (10, 9, -1)])
def test_engine_derivatives_are_douglas_equation_17(west, east, sign):
    pair, (a1, _), (z1, z2) = pair_partials("potsdam-1924-09-30-vertical.csv", west, east)
    factor = np.sin(z1) * np.sin(z2) / np.sin(z1 + z2)
    assert pair["latitude"] * factor == pytest.approx(np.sin(a1), abs=1e-3)
    assert pair["clock"] * factor == pytest.approx(-np.cos(a1), abs=1e-3)
    assert pair["collimation"] * factor == pytest.approx(sign * np.cos((z1 - z2) / 2) / np.cos((z1 + z2) / 2), abs=1e-3)
    assert pair["flexure"] * factor == pytest.approx(sign, abs=1e-3)


def with_printed_place(monkeypatch, ra_h, dec_deg):
    """Puts the almanac's apparent place, which includes diurnal aberration, in place of the catalogue's."""

    def place(tracks, tt_s, station):
        hour_angle = tracks.sidereal(tt_s) + station.lon - ra_h * 15 * DEGREE
        return Place(*triangle.horizontal(hour_angle, dec_deg * DEGREE, station.lat), 0 * hour_angle)

    monkeypatch.setattr(Tracks, "place", place)


def test_kremsmuenster_from_the_printed_polaris(monkeypatch):
    with_printed_place(monkeypatch, dms("1 13 6.74"), dms("88 38 15.12"))
    result = starpair.reduce(EXAMPLES / "kremsmuenster-1874-polaris.csv")
    # Each printed azimuth is rounded to 0.01", and one hour angle is printed 0.8 s wrong. c is a difference over 0.5.
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], dms("187 45 58.16"))) < 0.02
    assert result["collimation"]["arcsec"] == pytest.approx(0.391, abs=0.02)
    sets = [arcsec(own["azimuth_deg"], dms("187 45 58.16")) for own in result["marks"][0]["sets"]]
    assert sets == pytest.approx([0, 0], abs=0.02)


def test_jordan_midnight_correction():
    half_s = dms("9 5 22.38") * 3600
    ours = classical.culmination_correction_s(POTSDAM, dms("5 23 0") * DEGREE, 57.35 * ARCSEC / 3600, half_s, True)
    assert ours == pytest.approx(61.93, abs=0.05)  # four-place logarithms, interpolated in a table


def test_jordan_meridian_correction():
    ours = classical.meridian_correction(dms("25 26 0") * DEGREE, 59.01 * ARCSEC / 3600, dms("2 44 0") * 3600)
    assert ours / ARCSEC / 60 == pytest.approx(-4.54, abs=0.005)


@pytest.mark.parametrize("lat", np.radians([30, 48.056, 60]))
def test_polaris_by_the_series_of_224_and_225(lat):
    t, p = np.linspace(0, 2 * np.pi, 97), 4680 * ARCSEC
    ours = (triangle.horizontal(t, np.pi / 2 - p, lat)[0] + np.pi) % (2 * np.pi) - np.pi
    psi = np.arctan(np.tan(p) * np.cos(t))
    first = p * np.sin(t) * np.cos(psi) / np.cos(psi + lat)
    assert ours / ARCSEC == pytest.approx((-first - first * (p - first) * (p + first) / 3) / ARCSEC, abs=0.01)
    sec, tan = 1 / np.cos(lat), np.tan(lat)
    series = (
        -p * sec * np.sin(t)
        - p**2 / 2 * sec * tan * np.sin(2 * t)
        - p**3 / 3 * sec * np.sin(t) * ((1 + 4 * tan**2) * np.cos(t) ** 2 - tan**2)
        - p**4 / 2 * sec * tan * np.sin(2 * t) * (2 / 3 + tan**2 - (1 + 2 * tan**2) * np.sin(t) ** 2)
    )
    assert ours / ARCSEC == pytest.approx(series / ARCSEC, abs=0.013)  # the printed limit of the fifth term


def test_polaris_azimuths_of_229():
    t = np.radians([dms("82 46 38.25"), dms("83 31 14.25"), dms("84 42 26.25"), dms("85 21 56.25")])
    ours = triangle.horizontal(t, dms("88 38 15.12") * DEGREE, dms("48 3 23.14") * DEGREE)[0] / DEGREE
    printed = [dms("357 58 17.34"), dms("357 58 8.46"), dms("357 57 56.84"), dms("357 57 51.76")]
    assert arcsec(ours, np.array(printed)) == pytest.approx(0, abs=0.01)


def pair_sigma(budget, lat, azimuth, zenith1, zenith2, star):
    """The error of the position line from two stars on opposite sides of the zenith, the first at `azimuth`."""
    first = azimuth_sigma(budget, zenith1, azimuth_partials(azimuth, zenith1, lat)[1], star)
    second = azimuth_sigma(budget, zenith2, azimuth_partials(azimuth + np.pi, zenith2, lat)[1], star)
    return np.hypot(first, second) / (1 / np.tan(zenith1) + 1 / np.tan(zenith2))
