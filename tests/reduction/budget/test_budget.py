"""Each source's share is what that error really does to a book of the ERFA witness's."""

import datetime as dt
import re

import erfa
import numpy as np
import pytest

import starpair
from notation.angles import last_digit_deg
from notation.significant_digits import format_angle, format_interval
from tests import nights, surveyor
from tests.witness import EXAMPLES, NORTH, SOUTH, Site, arcsec, book, later, moment

MORNING, EVENING = moment("2024-03-05T08:30:00"), moment("2024-03-05T20:00:00")
GNSS = {"latitude": "52.3811000", "longitude": "13.0667000", "coordinates": "geodetic", "height": 0}


def rows_of(site, target="Sun", start=MORNING, faces=(1, -1), azimuth=77.7, zenith=90.0):
    rows = []
    for k, face in enumerate(faces):
        rows += [
            site.point(target, later(start, 100.5 * k + s), face, limb="centre" * (target == "Sun")) for s in (0, 40)
        ]
        rows.append(site.mark("Spire", azimuth, face, zenith=zenith))
    return rows


def reduce(rows, **keys):
    return starpair.reduce(book(rows, **{"method": "azimuth", "preset": "total-station"} | keys))


def share(figure, source):
    return next((entry["sigma_arcsec"] for entry in figure["budget"] if entry["source"] == source), 0)


def without(column, rows):
    return [{key: value for key, value in row.items() if key != column} for row in rows]


@pytest.mark.parametrize(
    ("keys", "sigma_s"),
    [
        ({}, 1.0),
        ({"clock_check": "08:20:00 = +0.00"}, 0.1),
        ({"clock_correction": "0.00"}, 0.1),
        ({"clock_correction": 0}, np.hypot(0.1, 12**-0.5)),
        ({"clock_check": "2024-03-04 08:20:00 = +0.0"}, 1.0),
        ({"clock_check": "2024-02-27 08:30:00 = +0.0"}, 3.5),
        ({"sigma_clock": 0.02}, 0.02),
        ({"sigma_clock": 0}, 0),
    ],
)
def test_the_clock_counts_as_well_as_it_is_known(keys, sigma_s):
    site = Site(*NORTH)
    per_second = arcsec(site.place("Sun", later(MORNING, 71))[0], site.place("Sun", later(MORNING, 70))[0])
    azimuth = reduce(rows_of(site), **GNSS, **keys)["marks"][0]["azimuth"]
    assert share(azimuth, "clock") == pytest.approx(sigma_s * per_second, rel=0.01)
    sigmas = [entry["sigma_arcsec"] for entry in azimuth["budget"]]
    assert sigmas == sorted(sigmas, reverse=True)
    assert azimuth["interval_95_arcsec"] == pytest.approx(1.96 * np.linalg.norm(sigmas), rel=1e-3)


@pytest.mark.parametrize(("target", "start"), [("Sun", MORNING), ("Polaris", EVENING)])
@pytest.mark.parametrize("zenith", [90.0, 75.0])
def test_a_wrong_deflection_moves_each_azimuth_by_its_share(target, start, zenith):
    errors = {"azimuth": [], "geodetic_azimuth": []}
    for shift in ((10, 0), (0, 10)):
        true = surveyor.moved(NORTH, *shift)
        rows = rows_of(Site(*true), target, start, zenith=zenith)
        (mark,) = reduce(rows, **GNSS, xi=0, eta=0, sigma_deflection=10)["marks"]
        errors["azimuth"].append(arcsec(mark["azimuth"]["deg"], 77.7))
        errors["geodetic_azimuth"].append(
            arcsec(mark["geodetic_azimuth"]["deg"], surveyor.seen_from(NORTH, true, 77.7, zenith)[0])
        )
    for key, both in errors.items():
        assert share(mark[key], "deflection") == pytest.approx(np.hypot(*both), rel=0.01, abs=0.02)


def test_by_a_low_sun_the_deflection_nearly_cancels_in_the_bearing():
    (mark,) = reduce(rows_of(Site(*NORTH), start=later(MORNING, -7200)), **GNSS, sigma_clock=0, crs=25833)["marks"]
    assert share(mark["grid_bearing"], "deflection") < share(mark["azimuth"], "deflection") / 8


def test_unstated_coordinates_cost_the_whole_deflection_and_no_warning():
    place = {"latitude": "18.3000000", "longitude": "-66.0000000"}  # over the Puerto Rico trench
    xi, eta = (starpair.deflection(lat=18.3, lon=-66)[key]["arcsec"] for key in ("xi", "eta"))
    rows = rows_of(Site(*surveyor.moved((18.3, -66), xi, eta)), start=moment("2024-03-05T13:30"))
    result = reduce(rows, **place, sigma_clock=0)
    azimuth = result["marks"][0]["azimuth"]
    assert 10 < abs(arcsec(azimuth["deg"], 77.7)) < share(azimuth, "deflection")
    assert (azimuth["budget"][0]["key"], result.warnings) == ("coordinates", [])
    assert not share(reduce(rows, **place, coordinates="astronomic")["marks"][0]["azimuth"], "deflection")


def test_a_deflection_without_coordinates_does_not_pass_in_silence():
    result = reduce(rows_of(Site(*surveyor.moved(NORTH, 0, 20))), **Site(*NORTH).header, xi=0, eta=20, sigma_clock=0)
    azimuth = result["marks"][0]["azimuth"]
    assert [(entry["kind"], entry["key"]) for entry in result["notes"]] == [
        ("coordinates", "coordinates"),
        ("deflection", "xi"),  # the geoid has no such slopes here
        ("deflection", "eta"),
    ]
    assert share(azimuth, "deflection") == pytest.approx(abs(arcsec(azimuth["deg"], 77.7)), rel=0.01)


def test_a_leaning_axis_counts_unless_the_tilt_is_read():
    errors = []
    for lean in ((5, 0), (0, 5)):
        leaning = surveyor.moved(NORTH, *lean)
        rows = rows_of(Site(*leaning), "Polaris", EVENING, azimuth=surveyor.seen_from(leaning, NORTH, 77.7)[0])
        azimuth = reduce(without("tilt", rows), **Site(*NORTH).header, sigma_tilt=5)["marks"][0]["azimuth"]
        errors.append(arcsec(azimuth["deg"], 77.7))
    assert share(azimuth, "level") == pytest.approx(np.hypot(*errors), rel=0.01)
    assert not share(reduce(rows, **Site(*NORTH).header, sigma_tilt=5)["marks"][0]["azimuth"], "level")


def test_collimation_index_error_and_weather_count_where_they_are_assumed():
    site = Site(*NORTH, collimation=10, index_error=10)
    azimuth = reduce(rows_of(site, "Polaris", EVENING, (1,)), **site.header)["marks"][0]["azimuth"]
    assert share(azimuth, "collimation") == pytest.approx(abs(arcsec(azimuth["deg"], 77.7)), rel=0.01)
    assert not share(reduce(rows_of(site, "Polaris", EVENING), **site.header)["marks"][0]["azimuth"], "collimation")

    def latitude(own, **keys):
        row = own.point("Polaris", EVENING, zenith=True) | {"hz": ""}
        return reduce([row], method="altitudes", solve="latitude", **own.header, **keys)["latitude"]

    assert share(latitude(site), "index-error") == pytest.approx(10, rel=0.01)
    # The budget leaves out that warmer air holds more vapour, which is 2% of this.
    cold, warm = (latitude(Site(*NORTH, temperature=celsius), pressure=1013.25) for celsius in (0, 20))
    assert share(cold, "refraction") == pytest.approx(arcsec(cold["deg"], warm["deg"]) / 2, rel=0.03)


def test_a_position_counts_by_its_last_digit():
    errors = []
    for true in ((52.39, 13.07), (52.38, 13.08)):
        azimuth = reduce(rows_of(Site(*true)), latitude=52.38, longitude=13.07)["marks"][0]["azimuth"]
        errors.append(arcsec(azimuth["deg"], 77.7))
    assert share(azimuth, "position") == pytest.approx(np.hypot(*errors) / np.sqrt(12), rel=0.01)


@pytest.mark.parametrize(
    ("text", "arcseconds"),
    [
        ("52 22 52 N", 1),
        ("13 04 E", 60),
        ("52°22'52\".4", 0.1),
        ("-70,661", 3.6),
        ("0h 53m 34.8s E", 1.5),
        ("52", 3600),
    ],
)
def test_the_last_digit(text, arcseconds):
    assert 3600 * last_digit_deg(text) == pytest.approx(arcseconds)


@pytest.mark.parametrize("altitude", [1.0, 2.0, 10.0])
def test_a_low_altitude_gets_all_of_the_refractions_error(altitude):
    """The same reading, reduced with the temperature 10 K to either side, moves by the share."""

    def latitude(**weather):
        row = {"date": "2023-12-21", "target": "Sun", "limb": "centre", "altitude": altitude, "side": "south"}
        keys = {"latitude": 66.6 - altitude, "longitude": 20, "pressure": 1013.25} | weather
        return reduce([row], method="meridian-altitudes", **keys)["latitude"]

    moved = arcsec(latitude(temperature=0)["deg"], latitude(temperature=20)["deg"]) / 2
    assert share(latitude(), "refraction") == pytest.approx(moved, rel=0.03)


def test_an_unknown_pole_moves_a_local_clocks_correction():
    """A pole that lies q to the east of the meridian changes the longitude, and so the local time, by q·tan φ."""
    result = starpair.reduce(EXAMPLES / "potsdam-1924-11-24-almucantar.csv")
    (night,) = result["clock_corrections"]
    (sigma_s,) = (entry["sigma_s"] for entry in night["budget"] if entry["source"] == "earth-orientation")
    assert sigma_s == pytest.approx(0.3 * np.tan(np.radians(result["latitude"]["deg"])) / 15, rel=0.01)


@pytest.mark.parametrize("where", [NORTH, SOUTH])
def test_an_unknown_pole_and_ut1_count_as_erfa_has_them(where):
    """Past the tables' end, an observer under another pole or another UT1 is wrong by the share."""

    class Future(Site):
        earth = (0, 0, 0)

        def place(self, target, utc, refracted=False):
            ut1 = erfa.dtf2d("UT1", *utc.timetuple()[:5], utc.second + utc.microsecond / 1e6 + self.earth[0])
            return self.place_at(target, (ut1[0], ut1[1] + 69.184 / 86400), ut1, *self.earth[1:], refracted)

    site, start = Future(*where), dt.datetime(2060, 3, 5, 23)
    target = "Polaris" if where == NORTH else "sig Oct"
    errors = []
    for site.earth in ((0.9 / 3**0.5, 0, 0), (0, 0.3, 0), (0, 0, 0.3)):
        result = reduce(rows_of(site, target, start), **site.header)
        errors.append(arcsec(result["marks"][0]["azimuth"]["deg"], 77.7))
    assert share(result["marks"][0]["azimuth"], "earth-orientation") == pytest.approx(np.linalg.norm(errors), rel=0.02)
    assert result.warnings == []


@pytest.mark.parametrize("kind", nights.KINDS)
def test_every_main_result_of_every_method_has_its_interval(kind):
    result = starpair.reduce(nights.noisy(kind, 101).book()).to_json()
    figures = [result[key] for key in ("latitude", "longitude", "north_reading") if key in result]
    figures += [mark["azimuth"] for mark in result.get("marks", ())]
    assert all(figure["interval_95_arcsec"] >= 1.96 * figure["sigma_arcsec"] * 0.9999 for figure in figures)
    nights_found = result.get("clock_corrections", [])
    assert all(night["interval_95_s"] >= 1.96 * night["budget"][0]["sigma_s"] * 0.9999 for night in nights_found)
    assert len(figures) + len(nights_found) > 0


def test_whole_intervals_hold_the_truth():
    """60 books, with a limit three standard errors wide; `make bench` holds 1,500 to the tight one."""
    ratios = []
    for seed in range(60):
        random = np.random.default_rng([17, seed])
        night = surveyor.bearing_night(surveyor.any_habits(random, target="Sun", sets=2), random)
        ratios.append(surveyor.misses(night, surveyor.reduced(night))["azimuth"])
    assert np.sqrt(np.mean(np.square(ratios))) == pytest.approx(1 / 1.96, rel=0.28)


@pytest.mark.parametrize(
    ("interval", "shown"),
    [
        (0.046, '77°42\'00.370" ± 0.046"'),
        (4.64, '77°42\'00.4" ± 4.6"'),
        (9.97, '77°42\'00" ± 10"'),
        (209, "77°42.0' ± 3.5'"),
        (1300, "77°42' ± 22'"),
        (9000, "77.7° ± 2.5°"),
    ],
)
def test_no_more_digits_than_the_interval_supports(interval, shown):
    assert f"{format_angle(77.7 + 0.37 / 3600, interval)} ± {format_interval(interval)}" == shown
    assert re.match(r"0[°.]", format_angle(359.99999999, interval, circle=True))


@pytest.mark.parametrize(
    ("method", "limits", "name"),
    [
        ("azimuth", {"coordinates": "geodetic", "crs": 25833, "target": "Sun"}, "grid_bearing"),
        ("almucantar-pairs", {"end": "22:00"}, "longitude"),
        ("talcott", {"end": "22:00", "level_value": 1.3, "micrometer_value": 80}, "latitude"),
    ],
)
def test_the_planner_predicts_the_budget_that_the_reduction_finds(method, limits, name):
    programme = Site(*NORTH).plan(method, **limits)
    filled = starpair.simulate(programme.fieldbook(), noise=0)
    for key, clock in (("interval_95_arcsec", {"clock_correction": "0.000"}), ("unchecked_clock_95_arcsec", {})):
        result = starpair.reduce(filled, **clock).to_json()
        figure = (result | result.get("marks", [{}])[0])[name]
        assert programme.budgets[name][key] == pytest.approx(figure["interval_95_arcsec"], rel=0.005)
    assert ("The clock will limit" in str(programme)) == (name != "latitude")


def test_a_difference_of_longitude_has_its_interval():
    potsdam = starpair.reduce(EXAMPLES / "potsdam-1924-11-24-almucantar.csv")
    interval = starpair.longitude_difference(potsdam, potsdam)["difference"]["interval_95_arcsec"]
    assert interval == pytest.approx(15 * 2**0.5 * potsdam["clock_corrections"][0]["interval_95_s"])


def test_a_rough_position_reaches_the_planned_book_in_its_few_digits():
    programme = starpair.plan("azimuth", lat="52.4", lon="13.1", date="2024-03-05", target="Sun", mark="Spire", sets=1)
    assert "# latitude: 52.4\n# longitude: 13.1\n" in str(programme.fieldbook())


def test_a_simulated_night_has_the_geoids_deflection():
    programme = starpair.plan("talcott", lat="18.4500", lon="-66.1000", date="2024-03-05", coordinates="geodetic")
    result = starpair.reduce(starpair.simulate(programme.fieldbook(), seed=1, noise=0)).to_json()
    assert abs(result["model_deflection"]["xi"]["arcsec"]) > 10
    assert result["deflection"]["xi"]["arcsec"] == pytest.approx(result["model_deflection"]["xi"]["arcsec"], abs=0.01)


@pytest.mark.parametrize("lat", ["-89.9000000", "-89.9900000"])
def test_the_deflection_cancels_in_a_bearing_beside_the_pole(lat):
    keys = {"coordinates": "geodetic", "crs": 3031, "target": "Sun", "mark": "Flag", "sets": 2}
    blank = starpair.plan("azimuth", lat=lat, lon="100.0000000", date="2024-12-05", **keys).fieldbook()
    filled = starpair.simulate(blank, seed=1)
    bearing = starpair.reduce(filled, xi=10, eta=0, sigma_deflection=5).to_json()["marks"][0]["grid_bearing"]
    assert share(bearing, "deflection") < 5  # 5" times the tangent of the Sun's altitude of 22°, and no more


def test_the_read_back_gives_the_correction_that_was_applied_to_each_book():
    checks = "# clock-check: 2024-03-04 22:30:00 = +0.0\n# clock-check: 2024-03-06 04:30:00 = +30.0\n"
    first, second = (book(rows_of(Site(*NORTH), start=later(MORNING, s)), method="azimuth", **GNSS) for s in (0, 600))
    checked = starpair.FieldBook(checks + str(first), "checked.csv")
    words = " ".join(
        starpair.reduce([checked, starpair.FieldBook(str(second), "other.csv")], keep_all=True).to_json()["readback"]
    )
    assert re.search(r"checked.csv: The clock was right, .* came to be 10.0\d s slow", words)
    assert "other.csv: The clock was taken as right, with no check." in words


def test_books_of_one_station_may_differ_in_height_but_no_key_is_dropped_in_silence():
    first = book(rows_of(Site(*NORTH)), method="azimuth", **GNSS)
    keys = GNSS | {"height": 80, "sigma-deflection": 20}
    second = book(rows_of(Site(*NORTH), start=later(MORNING, 600)), method="azimuth", **keys)
    notes = starpair.reduce([first, second]).to_json()["notes"]
    assert [note["text"].partition(" is taken from")[0] for note in notes] == ["The error of the deflection"]


def test_a_tilt_column_does_not_level_a_zenith_distance():
    site = Site(*NORTH)
    rows = [site.point("Polaris", later(EVENING, 30.3 * k), zenith=True) | {"hz": "", "tilt": "0.00"} for k in range(3)]
    latitude = reduce(rows, method="altitudes", solve="latitude", index_error="0.00", **site.header)["latitude"]
    assert share(latitude, "level") == pytest.approx(0.5, rel=0.01)
