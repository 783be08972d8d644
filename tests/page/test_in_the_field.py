"""The observer is not misled."""

import json

import pytest
from playwright.sync_api import expect

from notation.bayer_letters import printed
from tests.page.browser import MORNING, SITE, Phone, compare_methods, keyed, needs_chromium, rows_of, text_of
from tests.witness import Site, arcsec, later, moment

pytestmark = needs_chromium
HOBART = Site(-42.88, 147.33)


def test_a_fix_carries_its_accuracy_into_the_interval(browser, service):
    fix = {"latitude": SITE.lat + 0.02, "longitude": SITE.lon + 0.025, "accuracy": 3000}
    with Phone(browser, service[0], geolocation=fix, permissions=["geolocation"]) as phone:
        compare_methods(phone)
        phone.sees("Recommended")
        phone.tap("Locate me")
        expect(phone.page.locator("[data-method]")).to_have_count(0)
        phone.at(later(MORNING, 0.3))
        phone.go("new/bearing")
        phone.tap("Locate me")
        phone.sees("3000 m", ".said")
        phone.fill(mark="Spire")
        phone.tap("Degrees")
        phone.tap("Start observing")
        phone.observe(12)
        phone.tap("Log")
        phone.tap("Result")
        azimuth = json.loads(text_of(phone.saved("Result, JSON")))["marks"][0]["azimuth"]
    assert 40 < abs(arcsec(azimuth["deg"], 77.7)) < azimuth["interval_95_arcsec"]
    assert azimuth["budget"][0]["source"] == "position"


def test_a_slow_star_keeps_all_its_threads(phone, tmp_path):
    programme = SITE.plan("pevtsov", start="19:20", end="21:20", gap=14, turn=30)
    phone.begin_programme(programme, tmp_path)
    phone.time_threads("1031, 0, -1031")
    event = programme.to_json()["events"][0]
    due, clamped = moment(event["utc"]), event["zenith_setting_deg"]
    crossings = sorted(SITE.at_zenith(event["target"], due, clamped - up / 3600) for up in (1031, 0, -1031))
    assert (crossings[1] - crossings[0]).total_seconds() > 120
    for number, when in enumerate(crossings, 1):
        phone.at(later(when, -2))
        phone.sees(f"Thread {number} of 3", ".trigger")
        phone.time(when)
    assert len(rows_of(phone.book(), timed=True)) == 3
    assert phone.text(".top a") == "Log"


def a_spare(phone, tmp_path, comes_first):
    """The spare, its star, and the next planned star after both."""
    programme = SITE.plan("almucantar-pairs", start="19:20", end="22:20", spares=True, mag=4.5)
    phone.begin_programme(programme, tmp_path)
    found = programme.to_json()
    for spare in found["spares"]:
        (star,) = (own for own in found["events"] if (own["set"], own["target"]) == (spare["set"], spare["spare_for"]))
        first, last = sorted([star["utc"], spare["utc"]])
        between = [own for own in found["events"] + found["spares"] if first < own["utc"] < last]
        if (first == spare["utc"]) == comes_first and not between:
            return spare, star, next(own for own in found["events"] if own["utc"] > last)
    raise AssertionError("The programme has no such spare.")


def test_a_spare_is_shown_in_time_once_its_star_has_passed(phone, tmp_path):
    spare, _, _ = a_spare(phone, tmp_path, comes_first=False)
    phone.at(later(moment(spare["utc"]), -40))
    phone.sees(printed(spare["target"]), "h1")


def test_a_spare_that_comes_first_is_announced_and_holds_nothing_up(phone, tmp_path):
    spare, star, _ = a_spare(phone, tmp_path, comes_first=True)
    phone.at(later(moment(spare["utc"]), -40))
    phone.sees(f"{printed(spare['target'])}, the spare for {printed(star['target'])}, comes first, in 0:4", ".say")
    phone.tap("Spare")
    phone.sees(printed(spare["target"]), "h1")
    phone.at(later(moment(star["utc"]), -30))
    phone.sees(printed(star["target"]), "h1")


def test_a_method_says_which_of_the_limits_it_does_not_use(phone):
    compare_methods(phone, nights=2)
    phone.sees("Recommended")
    phone.page.select_option("[name=spares]", label="Yes")
    phone.tap("Find the best")
    phone.sees("does not use: Spare stars, Nights", "[data-method=equal-altitudes]")
    phone.page.tap("[data-method=equal-altitudes]")
    phone.sees("Predicted")
    phone.sees("does not use: Spare stars, Nights")


def test_a_target_that_is_chosen_holds_after_a_skip_and_a_pause(phone):
    site = Site(-33.9, 18.4)
    phone.wait(1800)
    phone.begin_bearing(site, aim="The pole star")
    phone.observe(1, site=site)
    phone.sees("σ Oct", "h1")
    phone.tap("Skip")
    phone.tap("Target")
    phone.page.locator("[name=target]").first.fill("Sirius")
    phone.tap("Point at it")
    phone.sees("Sirius", "h1")
    phone.observe(1, site=site)
    phone.wait(40 * 60)
    phone.observe(1, site=site)
    assert [row.split(",")[3] for row in rows_of(phone.book())] == ["mark:Spire", "Sirius", "Sirius"]


@pytest.mark.parametrize(
    ("site", "when", "target"),
    [
        (HOBART, "2024-03-05T13:00:00", "σ Oct"),
        (HOBART, "2024-03-05T23:00:00", "Sun"),
        (SITE, "2024-06-21T17:30:00", "Sun"),
        (SITE, "2024-12-21T15:50:00", "Polaris"),
        (Site(0.5, 30), "2024-03-05T22:00:00", "No target"),
    ],
)
def test_with_no_server_the_target_is_one_that_is_up(phone, site, when, target):
    phone.context.set_offline(True)
    phone.at(moment(when))
    phone.begin_bearing(site)
    phone.tap("Skip")
    phone.sees(f"{target} · face I", "h1")


def test_with_no_server_a_latitude_of_95_is_refused(phone):
    phone.context.set_offline(True)
    phone.tap("Bearing of a mark")
    phone.fill(lat=95, lon=13, mark="Spire")
    phone.tap("Start observing")
    phone.sees("Up to 90°", ".at-field")


def test_a_mark_that_stands_under_the_sun_is_given_no_setting(phone):
    phone.begin_bearing()
    phone.observe(6, azimuth=100)
    phone.at(moment("2024-03-06T06:10:00"))
    phone.sees("from this setting", ".remark")


@pytest.mark.parametrize(
    ("aim", "wrong", "minutes"),
    [("pole", 0, 1), ("pole", 6, 10), ("pole", 11, -1), ("best", 6, 1), ("best", 17, 1), ("Sun", 5, 1)],
)
def test_a_wrong_reading_of_the_mark_is_flagged_on_its_own_line(phone, aim, wrong, minutes):
    if aim == "Sun":
        phone.at(MORNING)
    phone.begin_bearing(aim="The pole star" if aim == "pole" else "The best stars")
    for k in range(18):
        slip_deg = minutes / 60 if k == wrong else 0
        phone.observe(1, lambda hz, by=slip_deg: keyed(hz + by), insisting=True, zero=60 * (k // 6))
    phone.sees("Flagged in the log: 1.")
    phone.tap("Log")
    expect(phone.page.locator(".lines a").nth(wrong)).to_contain_text(f"Hz is {abs(minutes)}'00\"")


def test_two_clock_checks_that_disagree_are_noticed_at_once(phone):
    phone.begin_bearing()
    phone.check_clock()
    phone.fast_s = 10
    phone.tap("Clock")
    phone.fill(time="20.05.00")
    phone.time(moment("2024-03-05T19:05:00"))
    phone.sees("differ by 10.0 s", ".message")
    phone.tap("Back to observing")
    phone.sees("differ by 10.0 s", ".say")
    phone.observe(6)
    phone.tap("Log")
    phone.tap("Result")
    phone.sees("differ by 10.0 s")


def test_sky_takes_a_date_a_time_and_a_zone_and_remembers_its_place(phone):
    phone.tap("Sky")
    phone.fill(lat=HOBART.lat, lon=HOBART.lon, date="2024-12-24", at="23.30", clock="Australia/Hobart")
    phone.tap("Show the sky")
    phone.sees(f"Sirius{int(HOBART.place('Sirius', moment('2024-12-24T12:30:00'))[0])}°")
    phone.page.reload()
    phone.sees("Times in Australia/Hobart")
