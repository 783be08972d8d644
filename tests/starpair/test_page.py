"""The page in real Chromium: plan, observe, reload, export and reduce."""

import datetime as dt
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import starpair
from tests.witness import EXAMPLES, NORTH, Site, arcsec, later, moment

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed, so the page was not tested")
expect.set_options(timeout=60_000)


@pytest.fixture
def page(service):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        own, troubles = browser.new_context(timezone_id="Europe/Berlin").new_page(), []
        own.on("pageerror", troubles.append)
        own.on("request", lambda r: r.url.startswith((service[0], "blob:", "data:")) or troubles.append(r.url))
        yield own
        browser.close()
        assert troubles == []


def set_clock(page, at):
    """Stops the device's clock, and makes a key's own delay nothing."""
    page.evaluate("""ms => {
        Date.now = () => ms;
        Object.defineProperty(Event.prototype, "timeStamp", { get: () => performance.now(), configurable: true });
    }""", at.replace(tzinfo=dt.UTC).timestamp() * 1000)  # fmt: skip


def test_plan_observe_reload_export_reduce(page, service):
    site, fast_s = Site(*NORTH), 2.5
    page.goto(service[0])
    for name, value in {"lat": "52.38", "lon": "13.07", "date": "2024-03-05", "from": "20:00", "to": "21:40"}.items():
        page.fill(f"[name={name}]", value)
    page.keyboard.press("Enter")
    expect(page.locator("#plan-prediction")).to_contain_text("Predicted")
    page.wait_for_function("() => [...document.querySelectorAll('#plan-result img')].every(i => i.naturalWidth)")
    with page.expect_download() as sheet:
        page.click("text=Sheet (PDF)")
    assert sheet.value.path().read_bytes().startswith(b"%PDF")
    page.click("#start-observing")
    events = starpair.plan(
        "almucantar-pairs", lat=52.38, lon=13.07, date="2024-03-05", clock="Europe/Berlin", start="20:00", end="21:40",
        preset="total-station",
    ).to_json()["events"]  # fmt: skip

    set_clock(page, later(moment("2024-03-05T18:55:00"), fast_s))
    page.fill("#check-time", "18:55:00")
    page.click("#check-now")
    expect(page.locator("#checks")).to_contain_text("2.50 s fast")
    set_clock(page, later(moment(events[0]["utc"]), fast_s - 89.5))
    expect(page.locator("#countdown")).to_have_text("01:30")
    page.keyboard.press("t")  # by mistake
    page.click("#undo")
    for k, event in enumerate(events):
        expect(page.locator("#next-target")).to_have_text(event["target"])
        if event["set"] == 2:
            page.click("#skip")
            continue
        at = later(moment(event["utc"]), 3)
        set_clock(page, later(at, fast_s))
        page.keyboard.press("t" if k % 2 else "Space")
        page.keyboard.type(f"{site.point(event['target'], at, zero=10)['hz']:.8f}d\n0\n")
        if k == 5:
            page.reload()
    expect(page.locator("#next-target")).to_have_text("The programme is done")

    page.click("#reduce-observed")
    expect(page.locator("#results")).to_contain_text(re.compile(r"52°22'51\.9\d"))
    expect(page.locator("#position-lines")).to_be_visible()

    page.evaluate("() => navigator.serviceWorker.ready.then(() => true)")
    service[1].kill()
    service[1].wait()
    page.click("nav >> text=Observe")
    page.reload()
    with page.expect_download() as export:
        page.click("#export")
    result = starpair.reduce(export.value.path())
    assert abs(arcsec(result["longitude"]["deg"], site.lon)) < 0.05  # times are kept to the millisecond
    assert (result["skipped"], len(result["residuals"])) == (2, len(events) - 2)


def test_example_errors_at_their_lines_and_text_as_text(page, service, tmp_path):
    page.goto(f"{service[0]}/#reduce")
    page.click("#example")
    expect(page.locator("#results")).to_contain_text("52°22'52.9")
    text = (EXAMPLES / "malta-2016-sun.csv").read_text().replace("mark:A", "mark:<img src=x>")
    (path := tmp_path / "book.csv").write_text(text.replace("327 29 50", "<b>327</b>"))
    page.set_input_files("#book-file", path)
    expect(page.locator("#faults li")).to_contain_text("Line 9hz: '<b>327</b>' is not an angle")
    page.fill("#book-text", text)
    page.click("#reduce-text")
    expect(page.locator("#results")).to_contain_text("azimuth of <img src=x>")
    page.goto(f"{service[0]}/docs")
    expect(page.get_by_text("Plan a night")).to_be_visible()
