"""Whole nights with mishaps, observed by touch. Each must reduce to what the ERFA witness saw."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import starpair
from notation.bayer_letters import printed
from tests import surveyor
from tests.page.browser import MORNING, SITE, degrees_in, keyed, needs_chromium
from tests.witness import SOUTH, Site, arcsec, later, moment

pytestmark = needs_chromium


def astronomic(phone, **values):
    """The witness has no deflection."""
    phone.begin_bearing(**values)
    phone.tap("Log")
    phone.tap("Details")
    phone.page.select_option("[name=coordinates]", "astronomic")
    phone.tap("Observe")


def assert_azimuth(book, truth=77.7, rows=None):
    result = starpair.reduce(book)
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], truth)) < 0.05
    assert [row for row in result["residuals"] if row["rejected"]] == []
    assert len(result["residuals"]) == rows
    assert result.warnings == []


def test_polaris_with_a_mistyped_minute_a_retake_and_a_reload(phone):
    astronomic(phone)
    phone.observe(2)
    assert phone.aim() == ("Polaris", 1, "")
    assert abs(arcsec(degrees_in(phone.text(".setting dd")), phone.true_hz(phone.now))) < 40

    phone.time(later(phone.now, 30))
    phone.keys(keyed(phone.true_hz(phone.now) + 1 / 60))
    phone.next()
    phone.sees("Hz is 1'00\" more than this set predicts", ".say")
    phone.tap("Again")
    phone.observe(4)
    phone.sees("Set 1: Spire at azimuth 77°42'00\".", ".say")

    phone.page.reload()
    phone.observe(6, zero=70)
    phone.sees('Set 2: Spire at azimuth 77°42\'00", 0" from set 1.', ".say")
    phone.observe(6, zero=130, azimuth=77.8, insisting=True)
    phone.sees("6'00\" from set")
    phone.sees("too far")
    for _ in range(6):
        phone.tap("Undo")
    phone.observe(6, zero=130)
    assert_azimuth(phone.book(), rows=18)


def test_the_sun_in_gon_on_a_fast_clock(phone):
    phone.fast_s = 4.2
    phone.at(MORNING)
    astronomic(phone, unit="Gon")
    phone.check_clock()
    limbs = []
    for k in range(12):
        if k == 2:  # the other limb is the handier
            phone.page.tap(".limb")
        limbs.append(phone.aim()[2])
        phone.observe(1, written=lambda degrees: f"{degrees / 0.9:.6f}")
    assert limbs[:6] == ["", "left", "left", "right", "left", ""]
    phone.observe(1, written=lambda degrees: f"{degrees / 0.9:.6f}")
    phone.sees("Solar filter", ".limb")
    phone.tap("Undo")
    phone.check_clock()
    assert_azimuth(phone.book(), rows=12)


def test_a_southern_night_in_packed_degrees(phone):
    site = Site(*SOUTH)
    while site.place("Sun", phone.now)[1] < 110:
        phone.wait(3600)
    astronomic(phone, site=site, unit="ddd.mmss")
    phone.observe(12, site=site, written=lambda degrees: re.sub(r"(?<=\.\d\d)\.", "", keyed(degrees)))
    assert_azimuth(phone.book(), rows=12)


def test_on_a_summit_two_stars_by_turns_give_the_bearing_with_no_server(phone):
    place = 46.5475, 7.9853
    true = surveyor.moved(place, 12, -15)
    phone.fast_s = 2.3
    phone.go("new/bearing")
    phone.tap("More")
    phone.fill(lat=place[0], lon=place[1], height=3500, mark="Spire")
    phone.tap("Degrees")
    phone.tap("Start observing")
    phone.sees("On the mark", ".trigger")
    phone.context.set_offline(True)
    phone.check_clock()
    stars = []
    for _ in range(3):
        phone.observe(1, site=Site(*true))
        stars.append(phone.aim()[0])
        phone.observe(5, site=Site(*true))
    assert stars[0] == stars[2] != stars[1]
    found = starpair.reduce(phone.book(), geoid="none")["marks"][0]["geodetic_azimuth"]
    assert abs(arcsec(found["deg"], surveyor.seen_from(place, true, 77.7)[0])) < 1
    assert found["interval_95_arcsec"] < 4


def test_two_stations_in_a_row_keep_their_own_positions_names_and_files(phone):
    books = []
    phone.at(later(MORNING, 0.3))
    for name, site in ("First", SITE), ("Second", replace(SITE, lat=SITE.lat + 0.0053)):
        phone.go("new/bearing")
        assert {phone.page.input_value(f"[name={key}]") for key in ("lat", "lon", "station", "crs")} == {""}
        astronomic(phone, site=site, station=name)
        phone.observe(12, site=site)
        books.append(phone.book())
        assert_azimuth(books[-1], rows=12)
        phone.tap("Log")
        phone.tap("Result")
        phone.sees(f"{name}: azimuth")
        phone.sees("77°42'00\"", ".answers")
    assert Path(books[0]).name != Path(books[1]).name
    phone.go("")
    assert phone.page.locator(".lines b").all_inner_texts() == ["Second: Bearing of Spire", "First: Bearing of Spire"]


def stars_of(phone, tmp_path, method, **limits):
    """Planned at a rough position."""
    hours = {"date": "2024-03-05", "start": "19:20", "end": "21:20"}
    programme = starpair.plan(method, lat=52.38, lon=13.07, **hours | limits)
    phone.begin_programme(programme, tmp_path)
    return programme.to_json()


def assert_position(book, *sought, skipped=0):
    result = starpair.reduce(book)
    for name in sought:
        assert abs(arcsec(result[name]["deg"], SITE.header[name])) < 0.05  # times are kept to the millisecond
    assert (result["skipped"], [row for row in result["residuals"] if row["rejected"]]) == (skipped, [])
    return result


def test_almucantar_pairs_with_cloud_a_sleeve_and_a_slip(phone, tmp_path):
    programme = stars_of(phone, tmp_path, "almucantar-pairs", eyepiece="straight", end="21:40")
    guide = programme["orientation"][0]["target"]
    phone.sees("First orient the circle", ".say")
    phone.tap("Target")
    phone.tap(printed(guide))
    phone.time(later(phone.now, 60))
    phone.type(keyed(SITE.point(guide, phone.now, 1, 10)["hz"]))

    for k, event in enumerate(programme["events"]):
        due = moment(event["utc"])
        face = 1 if event["face"] == "I" else -1
        phone.at(later(due, -70))
        if k == 2:  # cloud
            continue
        assert phone.aim()[:2] == (printed(event["target"]), face)
        if k == 0:
            assert (
                abs(arcsec(degrees_in(phone.text(".setting dd")), SITE.point(event["target"], due, face, 10)["hz"]))
                < 30
            )
        if k == 4:  # a sleeve on the screen
            phone.time(later(due, -65))
            phone.at(later(due, -10))
        phone.time(later(due, 2))
        hz = SITE.point(event["target"], phone.now, face, 10)["hz"]
        if k == 5:
            mistyped = event, hz
            phone.type(keyed(hz + 1), "")
        else:
            phone.type(keyed(hz))

    phone.tap("Log")
    phone.sees("more than this set predicts", ".flag")
    phone.page.tap("a:has(.flag)")
    phone.fill(hz=keyed(mistyped[1]))
    phone.tap("Keep the changes")
    assert phone.page.locator(".flag").count() == 0
    assert_position(phone.saved("Save the field book"), "latitude", "longitude", skipped=1)


def test_altitudes_wait_for_an_observer_who_is_late(phone, tmp_path):
    events = stars_of(phone, tmp_path, "altitudes", sets=1)["events"]
    phone.at(later(moment(events[0]["utc"]), 900.3))
    for event in events:
        phone.wait(61.7)
        target, face, _ = phone.aim()
        assert target == printed(event["target"])
        phone.time(later(phone.now, 5))
        phone.type(keyed(SITE.point(event["target"], phone.now, face, zenith=True)["zenith"]))
    assert_position(phone.book(), "latitude", "longitude")


def test_zinger_with_three_threads_of_which_some_are_missed(phone, tmp_path):
    events = stars_of(phone, tmp_path, "zinger", end="20:20")["events"]
    phone.time_threads("120, 0, -120")
    for k, event in enumerate(events):
        due = moment(event["utc"])
        clamped = events[k - k % 2]["zenith_setting_deg"]
        phone.at(later(due, -60))
        crossings = sorted(SITE.at_zenith(event["target"], due, clamped - up / 3600) for up in (120, 0, -120))
        for number, when in enumerate(crossings):
            phone.sees(f"Thread {number + 1} of 3", ".trigger")
            if (k, number) in ((1, 0), (2, 1), (3, 2)):
                phone.tap("Missed")
            else:
                phone.time(when)
    result = assert_position(phone.book(), "longitude")
    assert len(result["residuals"]) == 3 * len(events) - 3


def test_talcott_shows_the_setting_to_clamp_and_times_before_it_types(phone, tmp_path):
    events = stars_of(phone, tmp_path, "talcott", micrometer_value=80, end="20:40")["events"]

    def micrometer(event, when):
        seen = SITE.place(event["target"], when, refracted=True)[1]
        return f"{(seen - event['pair_setting_deg']) * 3600 / 80:.5f}"

    for first, second in zip(events[::2], events[1::2], strict=True):
        times = [SITE.transit(event["target"], moment(event["utc"]), 0)["at"] for event in (first, second)]
        phone.at(later(times[0], -30))
        shown = degrees_in(phone.page.locator(".setting dd").last.inner_text())
        assert min(shown, 360 - shown) == pytest.approx(first["pair_setting_deg"], abs=1 / 3600)
        phone.time(times[0])
        phone.at(later(times[1], -8))  # too slow to have typed it
        phone.sees("Time this first", ".say")
        phone.time(times[1])
        for event, when in (second, times[1]), (first, times[0]):
            assert phone.aim()[0] == printed(event["target"])
            phone.tap("Micrometer")
            phone.type(micrometer(event, when))
    assert_position(phone.book(), "latitude")
