"""Errors that repeat: a star's place, and a night's clock."""

import numpy as np
import pytest

import starpair
from tests import nights
from tests.witness import NORTH, Site, arcsec, book, later, moment

SITE, EVENING = Site(*NORTH), moment("2024-03-05T20:00")
FINE = {"sigma_pointing": 0.3, "sigma_time": 0, "sigma_circle": 0, "sigma_tilt": 0}


def test_six_pointings_on_one_star_know_it_no_better():
    rows = [SITE.point("Polaris", later(EVENING, 30.5 * k), zenith=True) | {"hz": ""} for k in range(6)]
    result = starpair.reduce(book(rows, method="altitudes", solve="latitude", sigma_star=1, **FINE, **SITE.header))
    assert result["latitude"]["sigma_arcsec"] == pytest.approx(np.sqrt(1 + 0.3**2 / 6), rel=0.005)


def test_the_clocks_error_is_added_once_a_night_whatever_the_scatter():
    night = nights.noisy("almucantar-pairs", 101)
    for header in (night.header, {key: v for key, v in night.header.items() if not key.startswith("sigma")}):
        plain, doubted = (starpair.reduce(book(night.rows, **header), sigma_clock=s) for s in (0, 0.2))
        assert doubted["longitude"]["deg"] == pytest.approx(plain["longitude"]["deg"], abs=1e-8)
        expected = np.hypot(plain["longitude"]["sigma_arcsec"], 0.2 * 15.041)
        assert doubted["longitude"]["sigma_arcsec"] == pytest.approx(expected, rel=1e-3)
        assert doubted["latitude"]["sigma_arcsec"] == pytest.approx(plain["latitude"]["sigma_arcsec"], rel=1e-3)


def test_personal_equation_is_taken_off_every_time():
    night = nights.exact("meridian-transits", 101)
    rows = [row | {"at": later(row["at"], 0.3)} for row in night.rows]
    (found,) = starpair.reduce(book(rows, personal_equation=0.3, **night.header))["clock_corrections"]
    assert found["s"] == pytest.approx(0, abs=0.001)


@pytest.mark.parametrize(
    ("method", "key", "limits"),
    [
        ("almucantar-pairs", "longitude", {"nights": 3, "start": "19:00", "end": "20:30", "sigma_clock": 0.05}),
        ("almucantar-pairs", "latitude", {"nights": 3, "start": "19:00", "end": "20:30"}),
        ("azimuth", "azimuth", {"mark": "M=100", "sets": 2}),
    ],
)
def test_prediction_simulation_and_reduction_agree(method, key, limits, monkeypatch):
    monkeypatch.setattr("reduction.screening.alternatives.slips", lambda *_: [])  # for speed
    planned = SITE.plan(method, sigma_star=1, **limits)
    results = [starpair.reduce(starpair.simulate(planned.fieldbook(), seed), keep_all=True) for seed in range(100)]
    found = [result["marks"][0][key] if key == "azimuth" else result[key] for result in results]
    errors = [arcsec(one["deg"], SITE.header.get(key, 100)) for one in found]
    predicted = planned.predicted[f"{key}_sigma_arcsec"]
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(predicted, rel=0.21)  # three standard errors
    assert np.median([one["sigma_arcsec"] for one in found]) == pytest.approx(predicted, rel=0.05)
