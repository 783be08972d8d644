"""A plan is made for the whole interval of the result that is needed, and the ERFA witness gets what it foresaw."""

import re

import numpy as np
import pytest

import starpair
from tests import follower
from tests.planner.test_planner import assert_settings_hold
from tests.reduction.budget.test_budget import EVENING, GNSS, reduce, rows_of
from tests.reduction.test_reading_a_result import pages
from tests.witness import NORTH, SOUTH, Site, moment

NO_GEOID = {"coordinates": "geodetic", "geoid": "none"}


def stars_of(programme):
    return programme.events.dropna(subset="azimuth_deg")


def interval(programme, name="geodetic_azimuth"):
    return programme.budgets[name]["interval_95_arcsec"]


def promised(cure):
    return float(re.search(r'That would give ±([\d.]+)"', cure)[1])


def test_with_no_geoid_bright_stars_give_the_bearing_that_was_foreseen():
    found = [follower.bearing(np.random.default_rng([28, number])) for number in range(12)]
    assert sum(own.miss_arcsec < own.interval_arcsec for own in found) >= 10
    assert max(own.interval_arcsec for own in found) < 4.2
    assert np.median([own.predicted_arcsec / own.interval_arcsec for own in found]) == pytest.approx(1, abs=0.05)
    assert max(stars_of(own.programme)["magnitude"].max() for own in found) <= 2.6
    assert all(own.result["deflection"] for own in found)


def test_opposite_stars_leave_what_blacks_formula_says_of_the_clock():
    programme = Site(*NORTH).plan("azimuth", **NO_GEOID)
    shares = {entry["source"]: entry["sigma_arcsec"] for entry in programme.budgets["geodetic_azimuth"]["budget"]}
    assert shares["clock"] == pytest.approx(0.1 * 15.04 * np.sin(np.radians(NORTH[0])), rel=0.03)
    assert shares.get("deflection", 0) < 0.2
    assert re.search("plumb line's errors cancel. Check the clock", " ".join(pages(programme.sheet_pdf())[0].split()))
    assert_settings_hold(Site(*NORTH), programme.to_json()["events"])


def test_a_named_target_decides_and_takes_all_of_the_deflection():
    programme = Site(*NORTH).plan("azimuth", target="Polaris", **NO_GEOID)
    assert set(stars_of(programme)["target"]) == {"Polaris"}
    assert interval(programme) == pytest.approx(1.96 * 10 * np.tan(np.radians(NORTH[0])), rel=0.02)
    cure = programme.budgets["geodetic_azimuth"]["budget"][0]["cure"]
    assert promised(cure) <= 1.1 * interval(Site(*NORTH).plan("azimuth", **NO_GEOID))


@pytest.mark.parametrize(
    ("where", "limits", "by_the_pole"),
    [
        (NORTH, {}, True),
        (NORTH, {"coordinates": "geodetic"}, True),
        (NORTH, {"coordinates": "geodetic", "eyepiece": "straight"}, False),
        ((46.5475, 7.9853, 3500), {"coordinates": "geodetic"}, False),  # a summit, which no geoid knows
        (SOUTH, {"coordinates": "astronomic"}, True),
        ((-25.0, 130.0), {"coordinates": "geodetic"}, False),
    ],
)
def test_the_pole_star_is_taken_where_it_serves(where, limits, by_the_pole):
    targets = set(stars_of(Site(*where).plan("azimuth", **limits))["target"])
    assert (targets <= {"Polaris", "sig Oct"}) == by_the_pole


def test_the_read_back_gives_what_the_clock_does_to_the_bearing():
    found = follower.bearing(np.random.default_rng([28, 2]))
    lat = found.result["assumed"]["latitude_deg"]
    said = re.search(r"GPS time, (\d+) s ahead of UTC, would move the azimuth by ([\d.]+)(['\"])", str(found.result))
    arcsec = float(said[2]) * (60 if said[3] == "'" else 1)
    assert arcsec == pytest.approx(int(said[1]) * 15.04 * abs(np.sin(np.radians(lat))), rel=0.1)


@pytest.mark.parametrize(("tolerance", "nights"), [(5, 1), (2.7, 1), (2.1, 2)])
def test_a_tolerance_gets_as_many_sets_and_nights_as_it_needs(tolerance, nights):
    site = Site(35.0, -100.0)
    programme = site.plan("azimuth", tolerance=tolerance, **NO_GEOID)
    sets = programme.predicted["sets"] // nights
    assert (interval(programme) <= tolerance, programme.warnings) == (True, [])
    assert programme.events["date"].nunique() == nights
    assert sets == 1 or interval(site.plan("azimuth", sets=sets - 1, nights=nights, **NO_GEOID)) > tolerance
    assert nights == 1 or interval(site.plan("azimuth", sets=16, **NO_GEOID)) > tolerance


def test_a_tolerance_out_of_reach_says_what_limits_it_and_what_would_meet_it():
    (warning,) = Site(*NORTH).plan("azimuth", tolerance=2, nights=3, **NO_GEOID).warnings
    assert re.match(r'No programme .* ±2.0". 48 sets in 3 nights .* limited by the clock. .*--sigma-clock', warning)
    assert promised(warning) < 2
    assert Site(*NORTH).plan("azimuth", tolerance=2, sigma_clock=0.025, **NO_GEOID).warnings == []


@pytest.mark.parametrize(("method", "tolerance"), [("altitudes", 4), ("equal-altitudes", 4), ("talcott", 1.5)])
def test_a_tolerance_shortens_a_programme_for_a_position(method, tolerance):
    programme = Site(*NORTH).plan(method, tolerance=tolerance)
    assert 0.9 * tolerance < max(own["interval_95_arcsec"] for own in programme.budgets.values()) <= tolerance


@pytest.mark.parametrize("target", [None, "Sun"])
def test_an_azimuth_on_three_nights(target):
    site = Site(*NORTH)
    one, three = (site.plan("azimuth", target=target, nights=count, **NO_GEOID) for count in (1, 3))
    assert three.events.groupby("night")["set"].nunique().tolist() == [4, 4, 4]
    assert three.events["circle_deg"].nunique() == 12
    result = starpair.reduce(starpair.simulate(three.fieldbook(), 1, noise=0), clock_correction="0.000")
    assert len(result["nights"]) == 3
    assert interval(three) < 0.9 * interval(one)


def test_an_hour_of_altitudes_gives_the_latitude():
    for number in range(4):
        found = follower.latitude(np.random.default_rng([28, number]))
        events = found.programme.events
        assert found.miss_arcsec < 1.3 * found.interval_arcsec and found.predicted_arcsec < 1.6
        assert (moment(events["utc"].iloc[-1]) - moment(events["utc"][0])).total_seconds() <= 3600
        assert events["zenith_setting_deg"].min() >= 40 and events["magnitude"].max() <= 3.5
        assert (events.groupby(["set", "target"])["face"].nunique() == 2).all()
        assert np.abs(np.exp(1j * np.radians(events["azimuth_deg"])).mean()) < 0.2  # round the sky
        assert len(found.programme.stakeout_csv().splitlines()) > 20


@pytest.mark.parametrize(
    ("method", "limits", "titles"),
    [
        ("azimuth", {}, ["Sky"]),
        ("azimuth", NO_GEOID, ["Sky", "Timeline"]),
        ("zinger", {"end": "21:00"}, ["Stechert", "Sky", "Timeline"]),
    ],
)
def test_only_graphs_that_show_something_are_printed(method, limits, titles):
    drawn = pages(Site(*NORTH).plan(method, **limits).graphs_pdf())
    assert [re.search("Stechert|Sky|Timeline", page)[0] for page in drawn] == titles


def test_a_cure_gives_what_it_says():
    rows = rows_of(Site(*NORTH), "Sirius", EVENING)
    unchecked, checked = (
        reduce(rows, **GNSS, **keys)["marks"][0]["azimuth"] for keys in ({}, {"clock_correction": "0.000"})
    )
    assert promised(unchecked["budget"][0]["cure"]) == pytest.approx(checked["interval_95_arcsec"], abs=0.06)


def test_other_stars_are_advised_only_where_they_would_help():
    keys = GNSS | NO_GEOID | {"latitude": "12.0000000", "clock_correction": "0.000", "sigma_deflection": 30}
    (mark,) = reduce(rows_of(Site(12, NORTH[1]), "Polaris", EVENING), **keys)["marks"]
    assert "opposite sides" in mark["geodetic_azimuth"]["budget"][0]["cure"]
    (mark,) = reduce(rows_of(Site(*NORTH), "Sirius", EVENING), **GNSS, geoid="none", sigma_clock=0)["marks"]
    largest = mark["azimuth"]["budget"][0]
    assert (largest["source"], largest["key"]) == ("deflection", "xi")  # no choice of one star frees the astronomic one


def test_opposite_stars_are_not_promised_to_cancel_a_steep_marks_share():
    rows = rows_of(Site(*NORTH), "Polaris", EVENING, zenith=60)
    (mark,) = reduce(rows, **GNSS | NO_GEOID, clock_correction="0.000")["marks"]
    assert mark["geodetic_azimuth"]["budget"][0]["cure"].startswith("Observe the deflection")


def test_three_dark_sets_on_opposite_stars_beat_four_on_polaris_by_day():
    programme = Site(*NORTH).plan("azimuth", "2026-03-05", start="16:00", end="18:50", tolerance=5, **NO_GEOID)
    assert (interval(programme) < 5, programme.warnings) == (True, [])


def test_stars_on_one_side_are_not_said_to_cancel_anything():
    programme = Site(*NORTH).plan("azimuth", horizon="0:85,170:85,175:5,200:5,205:85", **NO_GEOID)
    assert "cancel" not in programme.to_json()["instructions"]
    assert "--xi" not in str(programme)


def test_the_comparison_names_the_methods_that_miss_a_tolerance():
    found = starpair.compare_methods(lat=52.38, lon=13.07, date="2024-03-05", end="20:00", nights=1, tolerance=3)
    assert "zinger" in found["warnings"][0] and "pevtsov" not in found["warnings"][0]
