"""Jobs are kept, moved and brought over from earlier releases, and work with no server."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

import starpair
from tests.page.browser import LAPTOP, MORNING, SITE, Phone, needs_chromium, text_of
from tests.witness import arcsec, later, moment

pytestmark = needs_chromium
RELEASE = Path(__file__).parent.parent / "release"
FULL = "Storage.prototype.setItem = () => { throw new DOMException('full', 'QuotaExceededError'); }"


def azimuth_miss(book):
    return abs(arcsec(starpair.reduce(book, coordinates="astronomic")["marks"][0]["azimuth"]["deg"], 77.7))


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_night_becomes_a_job_whole(phone, version):
    phone.store_released_night(text_of(RELEASE / f"stored-night-{version}.json"))
    phone.page.reload()
    expect(phone.page.locator(".lines a")).to_have_count(1)
    phone.page.tap(".lines a")
    then = text_of(RELEASE / f"stored-night-{version}.csv")
    assert text_of(phone.book()) == then
    phone.tap("Undo")
    phone.tap("Undo")
    assert text_of(phone.book()) != then
    phone.tap("Redo")
    phone.tap("Redo")
    assert text_of(phone.book()) == then


@pytest.mark.parametrize("kept", ["in a file", "in the browser"])
def test_a_released_job_opens_whole(phone, kept):
    text = text_of(RELEASE / "job-1.json")
    if kept == "in a file":
        phone.open_file(RELEASE / "job-1.json")
    else:
        phone.page.evaluate("text => localStorage.setItem(`starpair.job.${JSON.parse(text).id}`, text)", text)
        phone.page.reload()
        phone.page.tap(".lines a")
    assert text_of(phone.book()) == text_of(RELEASE / "job-1.csv")


def test_a_stored_night_that_cannot_be_read_is_kept_and_offered(phone):
    phone.store_released_night('{"version": 2, "progr')
    assert text_of(phone.saved("Save it to a file")) == '{"version": 2, "progr'


@pytest.mark.parametrize("name", ["programme-1.json", "programme-1-4b63ba5.json"])
def test_a_released_programme_opens(phone, name):
    events = json.loads(text_of(RELEASE / name))["events"]
    phone.open_file(RELEASE / name)
    expect(phone.page.locator("tbody tr")).to_have_count(len(events))
    phone.at(later(moment(events[0]["utc"]), -20))
    phone.tap("Start observing")
    phone.sees(f"face {events[0]['face']}", "h1")


def test_a_job_moves_to_another_device_and_replaces_nothing(phone, browser):
    phone.begin_bearing()
    phone.observe(6)
    book = text_of(phone.book())
    phone.tap("Log")
    saved = phone.saved("Save the job")
    with Phone(browser, phone.url) as other:
        for _ in range(2):
            other.open_file(saved)
            other.sees("Set 2 of 3")
        assert text_of(other.book()) == book
        other.observe(1)
        other.open_file(saved)  # which has nothing more
        other.sees("Set 2 of 3")
        other.go("")
        expect(other.page.locator(".lines a")).to_have_count(1)
        phone.tap("Back to observing")
        phone.observe(2)
        phone.tap("Log")
        other.open_file(phone.saved("Save the job"))  # each now has what the other lacks
        other.sees("Set 2 of 3")
        other.go("")
        other.sees("7 taken")
        other.sees("8 taken")
        expect(other.page.locator(".lines a")).to_have_count(2)


def test_a_job_is_deleted_only_when_that_is_confirmed(phone):
    phone.begin_bearing()
    phone.tap("Log")
    phone.tap("Details")
    phone.tap("Delete the job")
    phone.tap("Cancel")
    phone.page.reload()
    phone.tap("Delete the job")
    phone.page.tap("dialog [value=yes]")
    phone.sees("None yet")


def test_two_tabs_lose_nothing_of_each_other(phone):
    phone.begin_bearing()
    first = phone.page
    phone.observe(1)
    phone.new_tab()
    phone.page.tap(".lines a")
    phone.observe(1)
    phone.page = first
    phone.observe(4)
    assert len(starpair.reduce(phone.book())["residuals"]) == 6


def test_a_browser_that_cannot_store_says_so_at_once(browser, service):
    with Phone(browser, service[0], script=FULL) as phone:
        phone.sees("not storing your work", ".alarm")
        phone.begin_bearing()
        phone.observe(6)
        phone.sees("Not stored!", ".progress")
        assert azimuth_miss(phone.book()) < 0.05


def test_storage_that_fills_up_in_the_night_is_told_in_observe(phone):
    phone.begin_bearing()
    phone.page.evaluate(f"() => {{ {FULL} }}")
    phone.observe(1)
    phone.sees("not storing your work", ".say")


def stop(service):
    service[1].kill()
    service[1].wait()


def test_over_plain_http_an_office_job_serves_days_later_with_the_server_gone(browser, service):
    with Phone(browser, service[0].replace("127.0.0.1", LAPTOP)) as phone:
        assert not phone.page.evaluate("isSecureContext")
        phone.begin_bearing()
        stop(service)
        phone.now = later(MORNING, 3 * 86400 + 0.3)
        phone.new_tab()
        phone.page.tap(".lines a")
        phone.observe(6)
        phone.sees("Spire at azimuth 77°42'00\"", ".say")
        phone.wait(12 * 3600)
        phone.observe(6)
        book = phone.book()
        assert {row["target"] for row in starpair.reduce(book)["residuals"]} == {"mark:Spire", "Sun", "Polaris"}
        assert azimuth_miss(book) < 0.05
        phone.tap("Log")
        phone.tap("Result")
        phone.sees("The laptop does not answer.")


def test_on_localhost_it_is_an_app_that_reloads_and_begins_a_job_with_the_server_gone(phone, service):
    device = phone.context.new_cdp_session(phone.page)
    phone.page.evaluate("() => navigator.serviceWorker.ready.then(() => true)")
    hindrances = {error["errorId"] for error in device.send("Page.getInstallabilityErrors")["installabilityErrors"]}
    assert hindrances <= {"in-incognito"}
    stop(service)
    phone.page.reload()
    phone.begin_bearing()
    phone.observe(6)
    assert azimuth_miss(phone.book()) < 0.05


def test_a_kept_page_finds_out_that_there_is_a_newer(phone):
    loads = []
    phone.page.add_init_script(
        "const real = fetch;"
        "fetch = async (url, how) => /version/.test(url) ? Response.json({version: 'newer'}) : real(url, how)"
    )
    phone.page.on("load", loads.append)
    phone.page.reload()
    phone.page.wait_for_function("() => localStorage.getItem('starpair.version') === 'newer'")
    phone.page.wait_for_timeout(1500)
    assert len(loads) == 2  # once more, and not for ever


def test_observe_html_needs_nothing_else(browser, tmp_path):
    mark = "</script><b>Spire"
    SITE.plan("azimuth", start="19:10", sets=1, mark=mark, station="<!--").write(tmp_path)
    with Phone(browser, (tmp_path / "observe.html").as_uri(), offline=True) as phone:
        phone.sees(f"{mark} · face I", "h1")
        phone.observe(4)
        phone.page.reload()
        phone.observe(4)
        phone.wait(5)
        book = phone.saved("Save the field book")
    assert azimuth_miss(book) < 0.05
