"""Observe, used by someone who is cold and tired."""

import pytest
from playwright.sync_api import expect

import starpair
from tests.page.browser import MORNING, SITE, Phone, degrees_in, keyed, needs_chromium, rows_of
from tests.witness import Site, later, moment

pytestmark = needs_chromium


def touch(phone, *points):
    """One finger lands on the first point, moves through the others, and lifts."""
    device = phone.context.new_cdp_session(phone.page)
    for k, (x, y) in enumerate(points):
        kind = "touchMove" if k else "touchStart"
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    device.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_a_bearing_takes_a_position_a_name_and_three_taps(phone):
    phone.tap("Bearing of a mark")
    phone.page.keyboard.type("52.22.52\n13 04 E\nSpire")
    phone.sees("52°22'52.0\" N", ".said")
    phone.sees("UTM zone 33N")
    phone.tap("Degrees")
    phone.tap("Start observing")
    phone.sees("Spire · face I", "h1")


def test_the_big_button_never_moves_and_the_screen_never_scrolls(phone):
    phone.at(MORNING)
    phone.begin_bearing(mark="The third pinnacle from the left of the old town hall")
    boxes = set()
    for _ in range(6):
        for step in (lambda: phone.time(later(phone.now, 30)), phone.next, lambda: phone.tap("Later")):
            step()
            boxes.add(tuple(phone.page.locator(".trigger").bounding_box().values()))
            assert phone.page.evaluate("document.documentElement.scrollHeight") <= 640
    assert len(boxes) == 1


def test_the_last_tap_of_a_night_falls_through_to_nothing(phone, tmp_path):
    programme = SITE.plan("zinger", start="19:20", end="19:50")
    phone.begin_programme(programme, tmp_path)
    box = phone.page.locator(".trigger").bounding_box()
    for event in programme.to_json()["events"]:
        phone.at(later(moment(event["utc"]), -5))
        phone.wait(5)
        touch(phone, (box["x"] + box["width"] / 4, box["y"] + box["height"] / 2))
    phone.sees("All observed", "h1")
    assert starpair.reduce(phone.book())["skipped"] == 0


def test_a_new_time_never_has_the_old_reading(phone):
    phone.begin_bearing()
    phone.observe(2)
    first = rows_of(phone.book())
    phone.tap("Log")
    phone.tap("Polaris, face I")
    phone.tap("Take it again")
    phone.time(later(phone.now, 200))
    phone.sees("like 123.45.56", ".typed")
    assert "349 " not in rows_of(phone.book())[1]
    phone.tap("Undo")
    phone.sees("Took back the pointing at Polaris, face I.", ".say")
    assert rows_of(phone.book()) == first
    phone.tap("Redo")
    phone.sees("Put back the pointing at Polaris, face I.", ".say")


def test_a_scroll_enter_and_a_second_tap_take_no_time(phone):
    phone.begin_bearing()
    phone.observe(1)
    phone.wait(30)
    touch(phone, (180, 600), (180, 580), (180, 500))
    phone.sees("a slide, not a tap", ".say")
    phone.page.focus(".trigger")
    phone.page.keyboard.type("\n\n\n\n")
    assert len(rows_of(phone.book())) == 1

    phone.time(later(phone.now, 30))
    phone.time(later(phone.now, 2))
    phone.sees("Type Hz", ".say")
    phone.tap("Later")
    assert len(rows_of(phone.book())) == 2
    phone.tap("Log !1")
    phone.sees("Hz is missing.", ".flag")
    phone.tap("Result")
    phone.sees("Fill it in, or strike the pointing out.")
    phone.tap("Line ")
    phone.sees("Polaris, face I", "h1")


def test_space_and_t_take_a_time_on_a_laptop(phone):
    phone.begin_bearing()
    phone.page.keyboard.type("67 42 00\n\n")
    for key in "Space", "t":
        phone.wait(30)
        phone.wait(30)
        phone.page.keyboard.press(key)
        phone.sees("timed", ".taken")
        phone.type(keyed(SITE.point("Polaris", phone.now, 1, 10)["hz"]))
    assert len(rows_of(phone.book())) == 3


def test_a_clock_check_can_be_deleted_and_one_in_the_wrong_zone_is_questioned(phone):
    phone.begin_bearing()
    phone.tap("Clock")
    phone.fill(time="19.01.00")
    phone.time(moment("2024-03-05T19:01:01"))
    phone.sees("1:00:01 fast. Are the time and its zone right?", "dialog")
    phone.tap("Cancel")
    phone.page.locator(".chip").last.tap()
    phone.time(moment("2024-03-05T19:01:01"))
    phone.sees("1.00 s fast", ".checks")
    phone.tap("Delete")
    phone.sees("None yet", ".checks")


@pytest.mark.parametrize(("slip", "words"), [(0.565, "Was it the other limb?"), (180, "looks like the other face")])
def test_a_wrong_limb_or_face_is_seen_at_once(phone, slip, words):
    phone.at(MORNING)
    phone.begin_bearing()
    phone.observe(2)
    phone.time(later(phone.now, 40))
    phone.keys(keyed(SITE.point("Sun", phone.now, 1, 10, limb="right")["hz"] - slip))
    phone.next()
    phone.sees(words, ".say")
    expect(phone.page.locator(".trigger")).to_have_text("Keep it")


def test_when_cloud_hides_the_pole_another_star_serves(phone):
    phone.begin_bearing()
    phone.observe(1)
    phone.tap("Target")
    phone.page.locator("[name=target]").first.fill("regulsu")
    phone.tap("Point at it")
    phone.sees("Regulus", ".message, .at-field")
    phone.page.locator("[name=target]").first.fill("regulus")
    phone.tap("Point at it")
    phone.sees("Regulus · face I", "h1")
    phone.observe(5)
    phone.sees("Spire at azimuth 77°42'00\"", ".say")
    phone.tap("Target")
    phone.fill(mark="Mast")
    phone.page.keyboard.press("Enter")
    phone.sees("Mast · face II", "h1")


def test_a_double_tap_passes_no_warning_and_a_wrong_limb_is_put_right_on_the_keypad(phone):
    phone.at(MORNING)
    phone.begin_bearing()
    phone.observe(2)
    phone.time(later(phone.now, 40))
    phone.keys(keyed(SITE.point("Sun", phone.now, 1, 10, limb="left")["hz"]))
    phone.wait(2)
    phone.touch(180, 600, after_ms=[150])
    phone.sees("Keep it", ".trigger")
    phone.tap("Other limb")
    phone.next()
    phone.sees("Sun · face II", "h1")
    assert phone.text(".top a") == "Log"


@pytest.mark.parametrize("wrong", [1, 2, 7])
def test_the_log_flags_the_one_wrong_reading_and_no_other(phone, wrong):
    phone.at(MORNING)
    phone.begin_bearing()
    for k in range(12):
        phone.wait(40)
        hz = phone.true_hz(later(phone.now, 5))
        phone.time(later(phone.now, 5))
        phone.type(keyed(hz + 1 if k == wrong else hz))
        if phone.text(".trigger") == "Keep it":
            phone.type("")
    phone.tap("Log")
    expect(phone.page.locator(".lines a").nth(11)).to_be_attached()
    flagged = phone.page.evaluate(
        "[...document.querySelectorAll('.lines a:has(.flag)')].map(a => a.hash.split('/').pop())"
    )
    assert flagged == [str(wrong)]


def test_a_lost_w_is_questioned(browser, service):
    with Phone(browser, service[0], timezone_id="America/Denver") as phone:
        phone.go("new/bearing")
        phone.fill(lat=39.7, lon="104 59 25", mark="Spire")
        phone.tap("Start observing")
        phone.sees("This reads as east", ".at-field")


def test_the_faint_southern_pole_star_is_found_from_a_bright_one(phone):
    site = Site(-33.9, 18.4)
    phone.wait(3 * 3600)
    phone.begin_bearing(site, aim="The pole star")
    phone.observe(1, site=site)
    phone.sees("First orient the circle", ".say")
    phone.tap("Target")
    phone.tap("Canopus: south")
    phone.observe(1, site=site)
    phone.sees("σ Oct", "h1")
    assert abs(degrees_in(phone.text(".setting dd")) - phone.true_hz(phone.now, site)) < 1 / 60
