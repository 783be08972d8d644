"""The Observe view, used by someone who is cold and tired."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import starpair
from notation.greek import printed
from tests.starpair.browser import downloaded, fill, needs_chromium, set_clock
from tests.witness import NORTH, Site, arcsec, dms, later, moment

pytestmark = needs_chromium
RELEASE = Path(__file__).parent.parent / "release"
SITE = Site(*NORTH)


def keyed(degrees):
    """As it is typed on a numeric keypad, which has only a point."""
    hundredths = round(degrees % 360 * 360000)
    return f"{hundredths // 360000}.{hundredths // 6000 % 60:02}.{hundredths // 100 % 60:02}.{hundredths % 100:02}"


def load(page, url, path):
    page.goto(url)
    page.set_input_files("#programme-file", path)
    page.click("#start-observing")


def take(page, target, at, face=1, zero=10.0, limb="", slip=0.0):
    set_clock(page, at)
    page.tap("#record")
    hz = SITE.point(target, at, face, zero, limb=limb)["hz"]
    page.locator("#readings [name=hz]").first.fill(keyed(hz + slip))
    return hz


def test_a_night_of_mishaps_reduces_to_the_truth(page, service, tmp_path):
    programme = starpair.plan(
        "almucantar-pairs", lat=52.38, lon=13.07, date="2024-03-05", start="19:00", end="21:30", eyepiece="straight"
    ).to_json()
    (tmp_path / "programme.json").write_text(json.dumps(programme))
    load(page, service[0], tmp_path / "programme.json")
    events, guide = programme["events"], programme["orientation"][0]

    set_clock(page, moment(guide["utc"]))
    page.click(f"#orientation-stars >> text={printed(guide['target'])}")
    take(page, guide["target"], moment(guide["utc"]))
    expect(page.locator("#next-target")).to_have_text(printed(events[0]["target"]))
    expect(page.locator("#next-circles")).to_contain_text("Face II: Hz")
    faces = re.findall(r"Hz (\d+)°(\d+)'(\d+)", page.inner_text("#next-circles").replace("′", "'"))
    for face, shown in zip((1, -1), faces, strict=True):
        true = SITE.point(events[0]["target"], moment(events[0]["utc"]), face, 10)["hz"]
        assert abs(arcsec(dms(" ".join(shown)), true)) < 30

    for k, event in enumerate(events):
        at = later(moment(event["utc"]), 2)
        if k == 2:  # cloud
            continue
        if k == 4:  # a sleeve on the screen
            set_clock(page, later(at, -70))
            page.tap("#record")
        true = take(page, event["target"], at, slip=1 if k == 5 else 0)
        if k == 5:
            mistyped = true
        if k == 6:
            page.reload()
    set_clock(page, at := later(at, 300))
    page.click("#aim summary")
    page.fill("#aim-target", "Regulus")
    page.click("text=Point at it")
    expect(page.locator("#next-target")).to_have_text("Regulus")
    take(page, "Regulus", at)
    page.click(f"#log summary >> text={events[5]['set']}  {printed(events[5]['target'])}")
    page.fill('#log [data-cell="5-hz"]', keyed(mistyped))

    result = starpair.reduce(downloaded(page, "#export"))
    assert abs(arcsec(result["latitude"]["deg"], SITE.lat)) < 0.02
    assert abs(arcsec(result["longitude"]["deg"], SITE.lon)) < 0.05  # times are kept to the millisecond
    assert (result["skipped"], [r for r in result["residuals"] if r["rejected"]]) == (1, [])
    assert "Regulus" in [row["target"] for row in result["residuals"]]


def test_the_sun_when_the_clouds_part(page, service):
    at = moment("2024-03-05T08:00:00")
    page.goto(f"{service[0]}/#observe")
    set_clock(page, at)
    fill(page, "free-form", lat=SITE.lat, lon=SITE.lon)
    page.click("#free-form >> text=Begin")
    for face, limb in ((1, "left"), (-1, "right")):
        for target in ("mark:Mark", "Sun")[::face]:
            set_clock(page, at := later(at, 40))
            page.click(f"#aim-quick >> text={target.removeprefix('mark:')}")
            expect(page.locator("#next-target")).to_have_text(target.removeprefix("mark:"))
            page.select_option("#next-fields [name=face]", "I" if face > 0 else "II")
            if target == "Sun":
                expect(page.locator("#observe-alert")).to_contain_text("SOLAR FILTER")
                expect(page.locator("#next-azimuth")).to_contain_text(f"{int(SITE.place('Sun', at)[0])}°")
                page.select_option("#next-fields [name=limb]", limb)
                take(page, "Sun", at, face, limb=limb)
            else:  # the reading first, as one naturally would
                page.locator("#readings [name=hz]").last.fill(keyed(SITE.mark("Mark", 77.7, face, 10)["hz"]))
                page.keyboard.press("Enter")
    result = starpair.reduce(downloaded(page, "#export"))
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 77.7)) < 0.05
    assert len(result["residuals"]) == 4


@pytest.mark.parametrize("released", [True, False])
def test_a_marks_reading_keeps_off_the_stars_and_undo_undoes_all(page, service, tmp_path, released):
    path = RELEASE / "programme-1.json"
    if not released:
        path = tmp_path / "programme.json"
        path.write_text(json.dumps(SITE.plan("azimuth", target="Regulus", sets=1).to_json()))
    load(page, service[0], path)
    blank = downloaded(page, "#export").read_text()
    for k, event in enumerate(json.loads(path.read_text())["events"][:4]):
        set_clock(page, moment(event["utc"]))
        expect(page.locator("#next-target")).to_have_text(event["target"].removeprefix("mark:"))
        if not event["target"].startswith("mark:"):
            page.tap("#record")
        page.click(f'#readings [data-cell="{k}-hz"]')
        page.keyboard.type(f"{k + 1}0.00.00\n\n" + "\n" * (not released))
    assert re.findall(r"\b(\d0) 00 00", downloaded(page, "#export").read_text()) == ["10", "20", "30", "40"]
    while page.is_enabled("#undo"):
        page.click("#undo")
    assert downloaded(page, "#export").read_text() == blank


def test_a_night_stored_by_the_first_release_opens_whole(page, service):
    page.goto(service[0])
    page.evaluate("text => localStorage.setItem('starpair.night', text)", (RELEASE / "stored-night-1.json").read_text())
    page.goto(f"{service[0]}/#observe")
    page.reload()
    then = (RELEASE / "stored-night-1.csv").read_text()
    assert downloaded(page, "#export").read_text() == then
    page.click("#undo")  # the skip
    page.click("#undo")  # the last tap
    assert starpair.reduce(downloaded(page, "#export"))["skipped"] == starpair.reduce(then.encode())["skipped"] + 1


def test_a_night_stored_by_the_second_release_opens_whole(page, service):
    page.goto(service[0])
    page.evaluate("text => localStorage.setItem('starpair.night', text)", (RELEASE / "stored-night-2.json").read_text())
    page.goto(f"{service[0]}/#observe")
    page.reload()
    assert downloaded(page, "#export").read_text() == (RELEASE / "stored-night-2.csv").read_text()
