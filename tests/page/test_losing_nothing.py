"""Whatever was entered can be had back, and one visit stays one job."""

import base64
import json
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

import starpair
from tests.page.browser import SITE, compare_methods, keyed, needs_chromium, rows_of, text_of
from tests.witness import EXAMPLES, arcsec, later, moment

pytestmark = needs_chromium
RELEASE = Path(__file__).parent.parent / "release"


def restore(phone, words):
    """From Observe, and back."""
    phone.tap("Log")
    phone.tap("Struck out, retaken or undone")
    phone.page.locator(".hidden li", has_text=words).locator("button").tap()
    phone.tap("Back to observing")


@pytest.mark.parametrize("mishap", ["struck out", "retaken", "undone", "cleared"])
def test_a_pointing_is_restored_after_any_mishap_and_a_reload(phone, mishap):
    phone.begin_bearing()
    phone.observe(2)
    before = rows_of(phone.book())
    if mishap == "undone":
        phone.tap("Undo")
    else:
        phone.tap("Log")
        phone.tap("Polaris, face I")
        if mishap == "cleared":
            phone.fill(hz="")
        phone.tap({"struck out": "Strike it out", "retaken": "Take it again", "cleared": "Keep the changes"}[mishap])
        if mishap != "retaken":
            phone.tap("Back to observing")
    phone.observe(2)
    assert before[1] not in rows_of(phone.book())
    phone.page.reload()
    restore(phone, "20:01:30.3")
    assert rows_of(phone.book())[:2] == before


def test_a_deleted_clock_check_and_a_replaced_detail_are_restored(phone):
    phone.begin_bearing()
    phone.check_clock()
    phone.tap("Clock")
    phone.tap("Delete")
    phone.tap("Details")
    phone.fill(observer="A. N. Other", latitude="12")
    phone.tap("Observe")
    restore(phone, "Clock check")
    restore(phone, "Latitude")
    book = text_of(phone.book())
    assert "# clock-check: " in book
    assert f"# latitude: {SITE.lat}" in book


def test_a_tab_that_wrote_over_anothers_work_gets_it_back(phone):
    """Two tabs can each read the storage before either has written."""
    phone.begin_bearing()
    first = phone.page
    stale = first.evaluate("Object.entries(localStorage).find(([key]) => key.includes('actions'))")
    phone.observe(2)
    phone.new_tab()
    first.evaluate("() => addEventListener('storage', (event) => (window.told = event.key))")
    phone.page.evaluate("([key, text]) => localStorage.setItem(key, text)", stale)
    first.wait_for_function("() => window.told")
    first.close()
    phone.page.reload()
    phone.sees("2 taken")


def plan_by(phone, method):
    phone.sees("Choose a method")
    if not phone.page.locator(f"[data-method={method}]").is_visible():
        phone.tap("The other methods")
    phone.page.tap(f"[data-method={method}]")
    phone.sees("Predicted")


def test_details_outlive_a_new_plan_and_reach_the_sheet_and_the_blank_book(phone):
    compare_methods(phone)
    plan_by(phone, "zinger")
    phone.tap("Time several threads")
    given = {"latitude": "52 22 51.96 N", "height": "81.5", "station": "Pillar 7", "observer": "A. N. Other"}
    phone.fill(horizontal_threads="186, 0, -186", **given)
    phone.tap("Decimal degrees")
    phone.tap("Plan")
    phone.tap("Change the plan")
    expect(phone.page.locator("[name=lat]")).to_have_value(given["latitude"])
    phone.tap("2 hours")
    phone.tap("Find the best")
    plan_by(phone, "zinger")
    sheet = " ".join(PdfReader(phone.saved("Sheet")).pages[0].extract_text().split())
    blank = text_of(phone.saved("Blank book"))
    for value in (*given.values(), "186, 0, -186"):
        assert value in sheet
        assert value in blank
    assert "# angles: deg" in blank
    phone.go("")
    assert phone.page.locator(".lines b").all_inner_texts() == ["Pillar 7: Zinger"]


def planned_rows(phone):
    job = json.loads(text_of(phone.saved("Save the job")))
    return [own["action"] for own in job["actions"] if own["action"]["type"] == "plan"][-1]["programme"]["rows"]


def observe_pairs(phone, rows):
    for row in rows:
        due = later(moment("1970-01-01"), row["due"] / 1000)
        phone.at(later(due, -10 + phone.fast_s))
        phone.time(later(due, 1.3))
        face = 1 if row["cells"]["face"] == "I" else -1
        phone.type(keyed(SITE.point(row["cells"]["target"], phone.now, face, 10)["hz"]))


def test_planning_again_goes_on_from_now_and_the_night_has_one_result(phone):
    phone.fast_s = 3.0
    phone.wait(0)
    compare_methods(phone, hours="2 hours", unit="Degrees", **{"from": "20.15"})
    plan_by(phone, "almucantar-pairs")
    first = planned_rows(phone)
    phone.tap("Start observing")
    phone.check_clock()
    observe_pairs(phone, first[:6])
    phone.tap("Log")
    phone.tap("Plan")
    phone.tap("Change the plan")
    phone.tap("Find the best")
    phone.sees("What you have observed is kept")
    plan_by(phone, "almucantar-pairs")
    second = planned_rows(phone)
    assert later(moment("1970-01-01"), second[0]["due"] / 1000) > phone.now
    phone.tap("Start observing")
    observe_pairs(phone, second)
    phone.tap("Log")
    phone.tap("Result")
    result = json.loads(text_of(phone.saved("Result, JSON")))
    assert len(result["residuals"]) == 6 + len(second)
    assert {"1", "B1"} <= {row["set"] for row in result["residuals"]}
    for name in "latitude", "longitude":
        assert abs(arcsec(result[name]["deg"], SITE.header[name])) < 0.05
    phone.go("")
    expect(phone.page.locator(".lines a")).to_have_count(1)


def test_a_mark_is_renamed_for_the_whole_job(phone):
    phone.begin_bearing()
    phone.observe(6)
    phone.tap("Log")
    phone.tap("Details")
    phone.page.select_option("[name=more]", "mark-distance")
    phone.fill(mark_distance="Spire = 480")
    phone.fill(name_of_mark_0="St Nicholas")
    phone.tap("Observe")
    phone.sees("St Nicholas · face I", "h1")
    phone.observe(6)
    book = phone.book()
    assert "Spire" not in text_of(book)
    assert [mark["name"] for mark in starpair.reduce(book)["marks"]] == ["St Nicholas"]


def test_a_job_that_is_saved_from_its_first_result_has_that(phone, browser, service):
    phone.open_file(EXAMPLES / "snieznik-2025-1002-sun-gon.csv")
    phone.sees("gon", ".answers")
    answer = phone.text(".leads .value")
    saved = phone.saved("Save the job")
    phone.tap("Details")
    phone.tap("Delete the job")
    phone.page.tap("dialog [value=yes]")
    phone.sees("None yet")
    service[1].kill()
    phone.open_file(saved)
    phone.sees(answer, ".answers")
    phone.go("")
    phone.sees(answer, ".lines")


def store_released(phone, job):
    phone.page.evaluate("job => localStorage.setItem(`starpair.job.${job.id}`, JSON.stringify(job))", job)
    phone.page.reload()
    phone.page.tap(".lines a")


def test_a_released_job_keeps_what_only_its_undo_and_redo_held(phone):
    job = json.loads(text_of(RELEASE / "job-1.json"))
    night = job["night"]
    added = [{"cells": {"set": "2", "face": "I", "target": "Vega"}}]
    taken = {"ms": 1709665600000, "cells": {"hz": "1.02.03"}}
    night["future"] = [
        {"words": "Vega", "entries": {"18": taken}, "others": {"chosen": None}},
        {"words": "the adding", "entries": {}, "others": {"added": added, "chosen": 18}},
    ]
    store_released(phone, job)
    then = text_of(RELEASE / "job-1.csv")
    assert text_of(phone.book()) == then
    phone.tap("Redo")
    phone.sees("Vega", "h1")
    phone.tap("Undo")
    restore(phone, "Vega")
    assert text_of(phone.book()) == then + "2024-03-05,20:06:40.000,2,Vega,I,1 02 03,\n"


def test_a_released_files_job_keeps_its_mended_text_and_its_keys(phone):
    text = (EXAMPLES / "malta-2016-sun.csv").read_text(encoding="utf-8")
    file = {"name": "m.csv", "data": base64.b64encode(text.encode()).decode(), "keys": [["crs", "32633"]]}
    file |= {"mended": text.replace("mark:A", "mark:Gate"), "book": {"text": text, "from_instrument": False}}
    store_released(phone, {"format": "starpair-job/1", "id": "a", "need": "file", "created": 1, "file": file})
    phone.sees("Grid bearing of Gate")
    phone.tap("Book")
    phone.tap("Struck out")
    phone.tap("Restore")
    phone.tap("Result")
    phone.sees("Grid bearing of A")


def test_the_first_releases_readings_are_shown_as_angles(phone):
    phone.store_released_night(text_of(RELEASE / "stored-night-1.json"))
    phone.page.tap(".lines a")
    phone.tap("Log")
    phone.sees("Hz 208°42'19\"")


def test_a_released_files_clock_check_is_added_to_the_books_own(phone):
    text = "# clock-check: 11:00:00 = +2.00\n" + text_of(EXAMPLES / "malta-2016-sun.csv")
    keys = [["clock-check", "12:00:00 = +2.10"]]
    file = {"name": "m.csv", "data": base64.b64encode(text.encode()).decode(), "keys": keys}
    store_released(phone, {"format": "starpair-job/1", "id": "a", "need": "file", "created": 1, "file": file})
    phone.tap("Details")
    expect(phone.page.locator("[name=clock-check]")).to_have_value("12:00:00 = +2.10\n11:00:00 = +2.00")
