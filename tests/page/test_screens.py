"""Set-up, files, Result and Sky; and the looks of every screen in both themes."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import starpair
from tests.page.browser import MORNING, SITE, Phone, compare_methods, needs_chromium
from tests.page.screens import every_screen
from tests.witness import EXAMPLES, arcsec, later, moment

pytestmark = needs_chromium
AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
MALTA = EXAMPLES / "malta-2016-sun.csv"


def test_a_position_asks_for_the_hours_and_recommends_a_method(phone):
    compare_methods(phone)
    phone.sees("The night of 2024-03-05, from 20:1")
    phone.sees("Recommended", "[data-method]")
    phone.page.tap("[data-method]")
    phone.sees("Predicted")
    phone.page.reload()
    phone.sees_pictures(3)
    assert Path(phone.saved("Sheet")).read_bytes().startswith(b"%PDF")
    phone.tap("Change the plan")
    phone.tap("Another date")
    phone.fill(**{"from": "21.00"})
    phone.tap("Find the best")
    phone.tap("The other methods")
    phone.page.tap("[data-method=pevtsov]")
    phone.sees("21:", "tbody")
    phone.go("")
    assert phone.page.locator(".lines b").all_inner_texts() == ["Pevtsov"]


def test_a_programme_is_planned_for_the_instrument_that_it_was_recommended_for(phone):
    """Alone, the planner would take almucantar pairs to be observed with Douglas's."""
    compare_methods(phone)
    card = "[data-method=almucantar-pairs]"
    phone.sees("latitude ±", card)
    promised = re.search(r'latitude ±\S+ longitude ±[\d.]+"', phone.text(card))[0]
    phone.page.tap(card)
    phone.sees("Predicted")
    assert f"Predicted 95% intervals: {promised}" in phone.text("main")


def test_a_fault_stands_at_its_field_and_a_cure_leads_to_one(phone):
    compare_methods(phone, mag="bright")
    expect(phone.page.locator(".at-field")).to_be_in_viewport()
    expect(phone.page.locator("[name=mag]")).to_be_focused()
    phone.fill(mag="-1")
    phone.tap("Find the best")
    phone.sees("Faintest magnitude", ".message")
    assert "--" not in phone.text("main")
    phone.page.locator(".message button").first.tap()
    expect(phone.page.locator("[name=mag]")).to_be_focused()


def test_a_book_is_mended_at_its_line_saved_and_its_text_stays_text(phone, tmp_path):
    text = MALTA.read_text().replace("mark:A", "mark:<img src=x>")
    (path := tmp_path / "book.csv").write_text(text.replace("327 29 50", "<b>327</b>"))
    phone.open_file(path)
    phone.sees("Line 9, hz: '<b>327</b>' is not an angle")
    phone.tap("Line 9")
    phone.sees("line 9.")
    phone.page.fill(".book", text)
    phone.tap("Details")
    phone.fill(crs=32633)
    phone.page.select_option("[name=coordinates]", "geodetic")
    phone.tap("Result")
    phone.sees('Grid bearing of <img src=x>128°56\'25" ± 45" at 95%', ".answer")
    expect(phone.page.locator(".leads .value").first).to_be_in_viewport()
    saved = starpair.reduce(phone.saved("Save the field book"))
    assert saved["marks"] == json.loads(Path(phone.saved("Result, JSON")).read_text(encoding="utf-8"))["marks"]
    assert Path(phone.saved("Certificate")).read_bytes().startswith(b"%PDF")

    phone.open_file(MALTA)  # which takes over nothing
    phone.sees("Astronomic azimuth of A")
    assert "Grid" not in phone.text(".answers")


def test_an_instruments_file_with_its_timing_log(phone, tmp_path):
    lines, times = [], []
    for k, face in enumerate((1, 1, -1, -1)):
        at = later(moment("2024-03-05T20:00:00"), 60 * k)
        row = SITE.point("Polaris", at, face, 40, zenith=True) if k in (1, 2) else SITE.mark("A", 123.4, face, 40)
        hz, zenith = (round(row[column] / 0.9 * 1e5) for column in ("hz", "zenith"))
        lines.append(f"11{k + 1:04}+{'7' if 'at' in row else 'A':0>8} 21.102+{hz:08} 22.102+{zenith:08} ")
        if "at" in row:
            times.append(f"{at:%Y-%m-%d %H:%M:%S}")
    (tmp_path / "job.dat").write_text("\n".join(lines))
    (tmp_path / "log.txt").write_text("\n".join(["time", *times]))
    phone.open_file(tmp_path / "job.dat")
    phone.sees("Merge a timing log")
    assert not re.search("--|'# ", phone.text("main"))
    phone.tap("Timing log")
    phone.page.set_input_files("[name=log]", tmp_path / "log.txt")
    phone.sees("Drop the timing log")
    phone.fill(latitude=SITE.lat, longitude=SITE.lon, target="7=Polaris")
    phone.tap("Result")
    phone.sees("123°24'00", ".answers")
    assert abs(arcsec(starpair.reduce(phone.saved("Save the field book"))["marks"][0]["azimuth"]["deg"], 123.4)) < 0.1


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"format": "starpair-job/1", "id": "a", "night": {', "damaged or cut short"),
        ('{"format": "starpair-job/1", "id": "a", "night": {}}', "The job is damaged"),
        ('{"format": "starpair-job/3"}', "newer starpair"),
    ],
)
def test_a_file_of_no_use_makes_no_job(phone, tmp_path, content, words):
    (path := tmp_path / "file.json").write_text(content)
    phone.open_file(path)
    phone.sees(words, ".message")
    assert phone.page.evaluate("localStorage.length") == 0


def test_blank_books_and_the_sky(phone):
    phone.go("new/file")
    phone.page.select_option("[name=method]", "digressions")
    assert "# method: digressions" in Path(phone.saved("CSV")).read_text(encoding="utf-8")
    assert Path(phone.saved("Workbook")).read_bytes().startswith(b"PK")
    phone.tap("Sky")
    phone.fill(lat=SITE.lat, lon=SITE.lon)
    phone.tap("Show the sky")
    phone.sees(f"Sirius{int(SITE.place('Sirius', phone.now)[0])}°")
    phone.sees("17:55Sun: set")


_CUT_OFF = """() => [...document.querySelectorAll('main *, header *')].filter(node => {
    const box = node.getBoundingClientRect();
    if (!node.checkVisibility() || !box.width || node.matches('svg *, textarea, input, select, option')) return false;
    if (node.closest('.figure')) return node.matches('.figure') && box.right > document.documentElement.clientWidth;
    const spills = node.scrollWidth > node.clientWidth + 1 && node.clientWidth;
    const isFixed = node.matches('.say, .sight:not(.summary), .middle');
    const overflows = isFixed && node.scrollHeight > node.clientHeight + 3;
    return box.left < 0 || box.right > document.documentElement.clientWidth + 0.5 || spills || overflows;
}).map(node => node.outerHTML.slice(0, 120))"""
_SMALL = """() => [...document.querySelectorAll('button, summary, .button, .tabs a, .lines a, select, input')]
    .filter(node => node.checkVisibility() && Math.min(node.offsetWidth, node.offsetHeight) < 44)
    .map(node => node.outerHTML.slice(0, 120))"""
_BORDERS = """() =>
    [...document.querySelectorAll('main :is(button:not(.limb), .button, .card, .chip, .field > input)')]
    .map(node => getComputedStyle(node).borderTopColor)"""


def luminance(colour):
    parts = np.array(re.findall(r"[\d.]+", colour)[:3], float) / 255
    return np.where(parts > 0.04045, ((parts + 0.055) / 1.055) ** 2.4, parts / 12.92) @ [0.2126, 0.7152, 0.0722]


def contrast(first, second):
    darker, lighter = sorted(map(luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


LARGE_TEXT = """addEventListener("DOMContentLoaded", () => (document.documentElement.style.fontSize = "150%"));"""


@pytest.mark.parametrize(
    ("theme", "script"), [("day", ""), ("night", ""), ("day", LARGE_TEXT)], ids=["day", "night", "large"]
)
def test_every_screen_is_legible_whole_and_fit_for_gloves(browser, service, theme, script):
    with Phone(browser, service[0], script=script) as phone:
        if theme == "day":
            phone.at(MORNING)
        for name in every_screen(phone):
            page = phone.page
            assert (name, page.evaluate(_CUT_OFF), page.evaluate(_SMALL)) == (name, [], [])
            paper = page.evaluate("getComputedStyle(document.documentElement).backgroundColor")
            assert min(contrast(paper, border) for border in {*page.evaluate(_BORDERS)} or ["rgb(255, 0, 0)"]) >= 3
            pixels = np.asarray(Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB"))
            is_bright = pixels[..., 1:].max(axis=-1) > 140
            assert (is_bright.mean() < 0.002) == (theme == "night") or name == "dialog", name


@pytest.mark.skipif(not AXE.exists(), reason="axe is not installed; 'make page' installs it")
@pytest.mark.parametrize("theme", ["day", "night"])
def test_axe_finds_nothing_on_any_screen(browser, service, theme):
    with Phone(browser, service[0], script=AXE.read_text(encoding="utf-8")) as phone:
        if theme == "day":
            phone.at(MORNING)
        for name in every_screen(phone):
            violations = phone.page.evaluate("async () => (await axe.run()).violations")
            assert [(name, own["id"], own["nodes"][0]["html"]) for own in violations] == []
