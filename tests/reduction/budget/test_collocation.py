"""What the readings show of a shared error is solved for. The budget is what each error still does to the result."""

import numpy as np
import pytest

import starpair
from tests import surveyor
from tests.reduction.budget.test_budget import EVENING, GNSS, reduce, rows_of, share
from tests.witness import NORTH, Site, arcsec, book, later

STARS = ("Regulus", "Aldebaran", "Kochab", "Procyon")  # in the south-east, west, north and south
NO_GEOID = GNSS | {"geoid": "none", "sigma_clock": 0.01}


def sets_on(stars, site, late_s=0.0, start=EVENING):
    rows = [row | {"set": k + 1} for k, star in enumerate(stars) for row in rows_of(site, star, later(start, 600 * k))]
    return [row | {"at": later(row["at"], late_s)} if "at" in row else row for row in rows]


def misses(xi, eta, stars=STARS):
    true = surveyor.moved(NORTH, xi, eta)
    result = reduce(sets_on(stars, Site(*true)), **NO_GEOID)
    (mark,) = result["marks"]
    truth = {"azimuth": 77.7, "geodetic_azimuth": surveyor.seen_from(NORTH, true, 77.7)[0]}
    return {key: arcsec(mark[key]["deg"], degrees) for key, degrees in truth.items()}, result


def test_stars_round_the_sky_find_the_deflection():
    found, result = misses(8, -12)
    used = result["assumed"]["deflection"]
    assert [used["xi"]["arcsec"], used["eta"]["arcsec"]] == pytest.approx([8, -12], abs=1)
    assert abs(found["geodetic_azimuth"]) < 0.2 and abs(found["azimuth"]) < 1.2  # where η·tan φ is 15"
    assert result["marks"][0]["geodetic_azimuth"]["interval_95_arcsec"] < 3
    assert max(abs(row["arcsec"]) for row in result["residuals"]) < 0.3
    assert result.warnings == []


def test_what_is_left_of_the_deflection_is_its_share():
    (north, result), (east, _) = misses(10, 0), misses(0, 10)
    for key in north:
        moved = np.hypot(north[key], east[key])
        assert share(result["marks"][0][key], "deflection") == pytest.approx(
            moved, rel=0.05, abs=0.03
        )  # less is not listed


def test_one_star_leaves_the_deflection_at_its_prior_and_gives_the_classical_mean():
    random = np.random.default_rng(1)
    rows = [row | {"hz": row["hz"] + random.normal(0, 1.5) / 3600} for row in sets_on(["Polaris"] * 4, Site(*NORTH))]
    (mark,) = reduce(rows, **NO_GEOID)["marks"]
    (classical,) = reduce(rows, **NO_GEOID | {"coordinates": "astronomic", "geoid": ""})["marks"]
    assert mark["laplace_correction_arcsec"] == 0
    assert arcsec(mark["azimuth"]["deg"], classical["azimuth"]["deg"]) == pytest.approx(0, abs=1e-6)
    mean_deg = np.mean([own["azimuth_deg"] for own in mark["sets"]])
    assert arcsec(mark["azimuth"]["deg"], mean_deg) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("late_s", [20, 120])
def test_stars_find_a_clock_that_is_stated_as_rough(late_s):
    site = Site(*NORTH)
    result = reduce(sets_on(STARS * 2, site, late_s), **site.header, coordinates="astronomic", sigma_clock=late_s)
    azimuth = result["marks"][0]["azimuth"]
    assert abs(arcsec(azimuth["deg"], 77.7)) < azimuth["interval_95_arcsec"] / 2 < 5
    assert result.warnings == []


@pytest.mark.parametrize("most", [60, 2])
def test_each_nights_clock_counts_by_what_it_moves_whether_or_not_it_is_solved_for(most, monkeypatch):
    monkeypatch.setattr("reduction.budget.mixed_model._MOST_OWNERS", most)
    nights = (STARS[:2], STARS[1:], STARS[2:])

    def azimuth(late_night):
        books = [
            book(
                sets_on(stars, Site(*NORTH), 0.1 * (night == late_night), later(EVENING, 86400 * night)),
                **NO_GEOID | {"method": "azimuth", "preset": "total-station", "sigma_clock": 0.2},
            )
            for night, stars in enumerate(nights)
        ]
        return starpair.reduce(books)["marks"][0]["azimuth"]

    exact = azimuth(None)
    moves = [2 * arcsec(azimuth(night)["deg"], exact["deg"]) for night in range(3)]
    assert share(exact, "clock") == pytest.approx(np.linalg.norm(moves), rel=0.03)


def test_a_night_with_no_clock_check_does_not_reveal_the_observers_lag():
    def clock_share(*checked):
        keys = GNSS | {"geoid": "none", "method": "azimuth", "preset": "total-station"}
        books = [
            book(
                sets_on(STARS, Site(*NORTH), start=later(EVENING, 86164 * night)),
                **keys | ({"clock_correction": "0.000"} if night in checked else {}),
            )
            for night in range(3)
        ]
        return share(starpair.reduce(books)["marks"][0]["geodetic_azimuth"], "clock")

    assert clock_share(0, 2) >= 0.99 * clock_share(0, 1, 2) > 0.8


@pytest.mark.parametrize("eta", [-45, -60])
def test_a_mountains_deflection_is_found_and_no_clock_is_blamed(eta):
    found, result = misses(0, eta)
    assert abs(result["deflection"]["eta"]["arcsec"] - eta) < result["deflection"]["eta"]["interval_95_arcsec"] < 10
    assert all(abs(miss) < result["marks"][0][key]["interval_95_arcsec"] for key, miss in found.items())
