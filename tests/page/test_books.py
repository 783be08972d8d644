"""A file gives the same result through the page as on the command line, and one that cannot be read can be mended."""

import base64
import hashlib
import json
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect
from pypdf import PdfReader

import starpair
from starpair.service import create_app
from tests.page.browser import SITE, needs_chromium, text_of, upload
from tests.witness import EXAMPLES, later, moment

TESTS = Path(__file__).parent.parent
JOBS = TESTS / "reduction" / "instruments" / "misread"
ALL_JOBS = [path for path in JOBS.parent.glob("*/*.*") if path.suffix not in (".csv", ".txt", ".xlsx", ".pyc", ".md")]
MALTA = EXAMPLES / "malta-2016-sun.csv"
IN_BERLIN = {"latitude": "52 22 52 N", "longitude": "13 04 00 E"}


@pytest.fixture(scope="module")
def client():
    return TestClient(create_app())


def by_the_page(client, path, log=None, **keys):
    """Its JSON, or its faults."""
    changes = [{"key": key.replace("_", "-"), "values": [value]} for key, value in keys.items()]
    sent = upload(path.name, path.read_bytes(), changes=changes)
    sent["log"] = log and base64.b64encode(log.read_bytes()).decode()
    answer = client.post("/api/page/reduce", json=sent).json()
    return [fault["statement"] for fault in answer["faults"]] if "faults" in answer else answer


def by_the_command_line(make):
    try:
        return json.loads(starpair.reduce(make()).json_text())
    except starpair.StarpairError as error:
        return [fault.statement for fault in error.faults]


def figures(found):
    return found if isinstance(found, list) else {key: found.get(key) for key in ("marks", "latitude", "longitude")}


SAMPLES = [*EXAMPLES.glob("*.csv"), *(TESTS / "reduction").glob("books/**/*.csv"), *TESTS.glob("**/*.xlsx")]


@pytest.mark.parametrize("path", sorted(SAMPLES), ids=lambda path: path.name)
def test_every_sample_book_reduces_as_on_the_command_line(client, path):
    assert by_the_page(client, path) == by_the_command_line(lambda: path)


@pytest.mark.parametrize("path", sorted(TESTS.glob("**/*.xlsx")), ids=lambda path: path.name)
def test_a_workbook_that_has_become_text_reduces_alike(client, path):
    assert figures(by_the_page(client, path, observer="A. N. Other")) == figures(by_the_command_line(lambda: path))


@pytest.mark.parametrize("path", sorted(ALL_JOBS), ids=lambda path: path.name)
def test_every_instruments_job_reduces_as_on_the_command_line(client, path):
    log = next(JOBS.glob(f"{path.stem}-times.csv"), None)
    keys = IN_BERLIN | {"clock": "utc", "method": "azimuth"}
    expected = by_the_command_line(lambda: starpair.import_file(path, times=log, **keys))
    assert figures(by_the_page(client, path, log, **keys)) == figures(expected)


@pytest.mark.parametrize(
    ("job", "log", "key", "value"),
    [
        ("m5-backsight-om.m5", "time\n20:02:00\n20:04:00\n", "date", "2026-12-10"),
        (
            "sdr-three-sets.sdr",
            "split,point\n" + "".join(f"0:{minute:02}:00,POLARIS\n" for minute in (2, 4, 12, 14, 22, 24)),
            "stopwatch_start",
            "2026-12-10 20:00:00",
        ),
    ],
)
def test_the_key_that_a_timing_log_asks_for_mends_it(client, tmp_path, job, log, key, value):
    (path := tmp_path / "log.csv").write_text(f"# clock: utc\n{log}")
    keys = IN_BERLIN | {"method": "azimuth"}
    dated = starpair.reduce(starpair.import_file(JOBS / job, times=next(JOBS.glob(f"{job[:-4]}*-times.csv")), **keys))
    with pytest.raises(starpair.StarpairError, match=key.replace("_", "-")):
        starpair.import_file(JOBS / job, times=path)
    given = starpair.reduce(starpair.import_file(JOBS / job, times=path, **keys, **{key: value}))
    for found in given, by_the_page(client, JOBS / job, path, **keys, **{key: value}):
        assert found["marks"][0]["azimuth"]["deg"] == pytest.approx(dated["marks"][0]["azimuth"]["deg"], abs=1e-7)
        assert "idle" not in [note["kind"] for note in found["notes"]]


@pytest.mark.parametrize(("lat", "lon"), [(55.68, 12.57), (48.57, 13.46)], ids=["Copenhagen", "Passau"])
def test_an_official_grid_is_taken_all_over_its_country(client, lat, lon):
    assert "32N" in client.get("/api/page/place", params={"lat": lat, "lon": lon, "crs": 25832}).json()["grid_name"]


def result_of(phone):
    phone.tap("Result")
    return json.loads(text_of(phone.saved("Result, JSON")))


@needs_chromium
def test_details_shows_the_books_own_clock_check_and_adds_to_it(phone, tmp_path):
    (path := tmp_path / "book.csv").write_text("# clock-check: 11:00:00 = +2.00\n" + text_of(MALTA))
    phone.open_file(path)
    phone.tap("Details")
    expect(phone.page.locator("[name=latitude]")).to_have_value("35 50 37.8 N")
    expect(phone.page.locator("[name=clock-check]")).to_have_value("11:00:00 = +2.00")
    assert {"year", "target", "threads"}.isdisjoint(phone.offered())
    phone.fill(clock_check="11:00:00 = +2.00\n12:00:00 = +2.10")
    both = starpair.reduce(MALTA, clock_check=["11:00:00 = +2.00", "12:00:00 = +2.10"])
    assert result_of(phone)["marks"] == json.loads(both.json_text())["marks"]


@needs_chromium
def test_the_certificate_is_of_the_very_book_that_is_saved(phone):
    phone.open_file(MALTA)
    phone.tap("Details")
    phone.fill(observer="A. N. Other")
    result = result_of(phone)
    book = Path(phone.saved("Save the field book"))
    report = "".join(page.extract_text() for page in PdfReader(phone.saved("Certificate")).pages).replace("\n", "")
    assert result["residuals"] == json.loads(starpair.reduce(book).json_text())["residuals"]
    assert all(own in report for own in (book.name, hashlib.sha256(book.read_bytes()).hexdigest(), "A. N. Other"))


@needs_chromium
def test_two_tabs_mend_one_book(phone):
    phone.open_file(MALTA)
    phone.tap("Book")
    first = phone.page
    expect(first.locator(".book")).to_be_editable()
    first.evaluate("() => addEventListener('storage', (event) => event.stopImmediatePropagation(), true)")  # asleep
    phone.new_tab()
    phone.page.goto(first.url)
    phone.page.fill(".book", "# observer: One\n" + text_of(MALTA))
    first.fill(".book", text_of(MALTA).replace("station: Malta", "station: Gozo"))
    result = result_of(phone)
    assert (result["observer"], result["station"]) == ("One", "Gozo")


@needs_chromium
@pytest.mark.parametrize(
    ("old", "new", "line"), [("11:07:17,1,Sun", '11:07:17,1,"Sun', 9), ("date,time,set,target,face,hz\n", "", 8)]
)
def test_a_book_that_cannot_be_read_becomes_a_job_with_its_line(phone, tmp_path, old, new, line):
    (path := tmp_path / "book.csv").write_text(text_of(MALTA).replace(old, new))
    phone.open_file(path)
    phone.sees("11:07:17", ".message code")
    phone.tap(f"Line {line}")
    phone.sees(f"line {line}.")
    phone.page.fill(".book", text_of(MALTA))
    assert result_of(phone)["marks"] == json.loads(starpair.reduce(MALTA).json_text())["marks"]


@needs_chromium
def test_an_instruments_book_stays_its_own_when_edited_and_its_log_is_mended_in_place(phone, tmp_path):
    log = text_of(JOBS / "sdr-three-sets-times.csv")
    (path := tmp_path / "log.csv").write_text(log.replace("20:04", "2o:04"))
    phone.open_file(JOBS / "sdr-three-sets.sdr")
    phone.tap("Details")
    phone.page.set_input_files("[name=log]", path)
    phone.sees("Drop the timing log")
    phone.fill(**IN_BERLIN)
    phone.tap("Result")
    phone.sees("Timing log, line ")
    phone.tap("Line ")
    phone.page.fill(".book", log)
    phone.tap("Book")
    phone.sees("Field book, line")
    text = phone.page.input_value(".book")
    phone.page.fill(".book", f"{text} ")
    phone.page.fill(".book", text.replace("method: azimuth", "method: horizontal-angles\n# solve: none"))
    phone.tap("Details")
    phone.sees("Drop the timing log")
    phone.fill(target="POLARIS=alp UMi", observer="A. N. Other")
    assert result_of(phone)["method"] == "horizontal-angles"
    phone.sees("Taken as celestial")


@needs_chromium
@pytest.mark.parametrize("threads", ['186", 0, -186"', "186,5; 0; -186,5"])
def test_threads_are_numbered_as_the_server_reads_them(phone, tmp_path, threads):
    programme = SITE.plan("zinger", start="19:20", end="20:20")
    phone.begin_programme(programme, tmp_path)
    phone.time_threads(threads)
    up_arcsec = 186.5 if ";" in threads else 186
    events = programme.to_json()["events"]
    for k, event in enumerate(events):
        due, clamped = moment(event["utc"]), events[k - k % 2]["zenith_setting_deg"]
        phone.at(later(due, -60))
        phone.sees("Thread 1 of 3", ".trigger")
        for when in sorted(SITE.at_zenith(event["target"], due, clamped - up * up_arcsec / 3600) for up in (1, 0, -1)):
            phone.time(when)
    assert starpair.reduce(phone.book())["longitude"]["deg"] == pytest.approx(SITE.lon, abs=0.05 / 3600)


def details_of(client, path, *changes):
    return client.post("/api/page/open", json=upload(path.name, path.read_bytes(), changes=changes)).json()


def test_details_shows_an_instruments_longitude_as_its_book_was_edited(client):
    job = JOBS / "sdr-three-sets.sdr"
    given = {"key": "longitude", "values": ["13 04 00 E"]}
    (line,) = [own for own in details_of(client, job, given)["texts"]["book"].split("\n") if "longitude:" in own]
    edit = {"part": "book", "line": 1, "old": [line], "new": ["# longitude: 14 E"]}
    assert dict(details_of(client, job, given, edit)["header"])["longitude"] == "14 E"


def test_the_stations_to_pick_from_follow_the_edits(client, tmp_path):
    (path := tmp_path / "b.csv").write_text("station,target,hz\nA,mark:M,1\nB,mark:M,2\n")
    edit = {"part": "book", "line": 3, "old": ["B,mark:M,2"], "new": ["C,mark:M,2"]}
    assert details_of(client, path, edit)["stations"] == ["A", "C"]


@needs_chromium
def test_typing_goes_on_while_another_tab_shows_the_same_details(phone):
    phone.open_file(MALTA)
    phone.tap("Details")
    phone.sees("Add a detail")
    other = phone.page.context.new_page()
    other.goto(phone.page.url)
    phone.page.bring_to_front()
    phone.page.fill("[name=observer]", "")
    for typed in ("A", "An", "Ann"):
        phone.page.keyboard.type(typed[-1])
        expect(other.locator("[name=observer]")).to_have_value(typed)
