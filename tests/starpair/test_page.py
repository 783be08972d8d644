"""The page in real Chromium: plan, observe, reload, export and reduce."""

import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

import starpair
from notation.greek import printed
from tests.starpair.browser import downloaded, fill, needs_chromium, set_clock
from tests.witness import EXAMPLES, NORTH, Site, arcsec, later, moment

pytestmark = needs_chromium


def test_plan_observe_reload_export_reduce(page, service):
    site, fast_s = Site(*NORTH), 2.5
    page.goto(service[0])
    fill(page, "plan-form", lat=52.38, lon=13.07, date="2024-03-05", to="21:40", **{"from": "20:00"})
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
        expect(page.locator("#next-target")).to_have_text(printed(event["target"]))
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
    expect(page.locator("#results")).to_contain_text(re.compile(r"52°22'(51\.9\d|52\.0)"))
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


def test_gnss_position_and_grid(page, service):
    book = EXAMPLES / "malta-2016-sun.csv"
    page.goto(f"{service[0]}/#reduce")
    page.set_input_files("#book-file", book)
    expect(page.locator("#results")).to_contain_text("azimuth of A")
    page.click("#geodesy summary")
    page.check("[name=coordinates]")
    fill(page, "reduce-form", crs=32633)
    page.click("text=Reduce with these")
    expect(page.locator("#results")).to_contain_text("Grid bearing of A128°56'")


def test_an_instruments_file_with_its_timing_log(page, service, tmp_path):
    site, start = Site(*NORTH), moment("2024-03-05T20:00:00")
    lines, times = [], []
    for k, face in enumerate((1, 1, -1, -1)):
        at = later(start, 60 * k)
        row = site.point("Polaris", at, face, 40, zenith=True) if k in (1, 2) else site.mark("A", 123.4, face, 40)
        name, (hz, v) = "7" if "at" in row else "A", (round(row[c] / 0.9 * 1e5) for c in ("hz", "zenith"))
        lines.append(f"11{k + 1:04}+{name:0>8} 21.102+{hz:08} 22.102+{v:08} ")
        times += [f"{at:%Y-%m-%d %H:%M:%S}"] * ("at" in row)
    (tmp_path / "job.gsi").write_text("\n".join(lines))
    (tmp_path / "log.txt").write_text("\n".join(["time", *times]))
    page.goto(f"{service[0]}/#reduce")
    page.set_input_files("#book-file", tmp_path / "job.gsi")
    expect(page.locator("#import-warnings")).to_contain_text("timing log")
    fill(page, "import-form", latitude=site.lat, longitude=site.lon, target="7=Polaris")
    page.set_input_files("#log-file", tmp_path / "log.txt")
    page.click("text=Import with these")
    expect(page.locator("#results")).to_contain_text(re.compile(r"123°24'00\.0"))


def test_blank_books(page, service):
    page.goto(f"{service[0]}/#reduce")
    page.click("#template summary")
    page.select_option("#template-form select", "digressions")
    assert "# method: digressions" in downloaded(page, "#template-form [value=csv]").read_text()
    assert downloaded(page, "#template-form [value=xlsx]").read_bytes().startswith(b"PK")


def test_for_gloves_and_for_night_vision(page, service):
    def screen():
        return np.asarray(Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB"))

    def check():
        page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
        small = page.evaluate("""[...document.querySelectorAll('button, summary, nav a, .actions a, select')]
            .filter(e => e.offsetParent && Math.min(e.offsetWidth, e.offsetHeight) < 48).map(e => e.textContent)""")
        assert small == []
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert (screen()[..., 1:].max(axis=-1) > 140).mean() < 0.002  # next to no green or blue

    page.goto(service[0])
    fill(page, "plan-form", lat=52.38, lon=13.07, date="2024-03-05", to="21:00", **{"from": "20:00"})
    page.keyboard.press("Enter")
    expect(page.locator("#plan-prediction")).to_contain_text("Predicted")
    page.wait_for_function("() => [...document.querySelectorAll('#plan-result img')].every(i => i.naturalWidth)")
    check()
    page.click("#start-observing")
    page.tap("#record")
    assert page.get_attribute("#readings [name=hz]", "inputmode") == "decimal"
    check()
    page.click("nav >> text=Reduce")
    page.click("#example")
    expect(page.locator("#residual-plot")).to_be_visible()
    check()
    page.click("#theme")
    assert np.median(screen()) > 200
