"""The command line, and the files that it writes."""

import csv
import io
import json
import os
import re
import subprocess
import sys
import time

import pypdf
import pytest

import starpair
from planner.methods import METHOD_NAMES
from starpair.cli import console
from tests.witness import EXAMPLES

PLACE = ["--lat", "-33:56:04", "--lon", "70 39 40 W", "--date", "2024-03-05", "--clock", "-03:00"]
PLAN = ["plan", "almucantar-pairs", *PLACE, "--from", "22:00", "--to", "00:30"]
POTSDAM, MALTA = EXAMPLES / "potsdam-1924-11-24-almucantar.csv", EXAMPLES / "malta-2016-sun.csv"
MARKUP = '=1+1 <b>$x^$</b> <img src="x"/>'


def pages(data):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(data)).pages]


def process(*words, **environment):
    return subprocess.run([sys.executable, *map(str, words)], capture_output=True, env=os.environ | environment)


def test_plan_simulate_reduce_through_files(run, tmp_path):
    status, out, _ = run(*PLAN, "--out", tmp_path, "--json")
    events = json.loads(out)["events"]
    assert status == 0
    assert {"set", "target", "hip", "magnitude", "face", "utc", "clock", "azimuth_deg", "zenith_deg"} < events[0].keys()
    assert re.fullmatch(r"2024-03-06T01:0\d:\d\d\.\d{3}Z", events[0]["utc"])
    assert [row["utc"] for row in csv.DictReader((tmp_path / "programme.csv").open())] == [e["utc"] for e in events]
    assert run(*PLAN, "--out", tmp_path)[0] == 0  # a blank book may be replaced
    _, filled, _ = run("simulate", tmp_path / "fieldbook.csv", "--seed", 5)
    assert filled == run("simulate", tmp_path / "fieldbook.csv", "--seed", 5)[1]
    (tmp_path / "fieldbook.csv").write_text(filled)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    status, _, error = run(*PLAN, "--mag", 4, "--out", tmp_path)
    assert (status, "holds readings" in error) == (2, True)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    _, out, _ = run("reduce", tmp_path / "fieldbook.csv", "--json", "--out", tmp_path / "result")
    assert json.loads(out) == json.loads((tmp_path / "result" / "result.json").read_text())
    assert json.loads(out)["latitude"]["deg"] == pytest.approx(-33.93444, abs=3e-4)
    assert len((tmp_path / "result" / "residuals.csv").read_text().splitlines()) == len(events) + 1


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_sheet_repeats_headings_and_splits_no_set(paper, size):
    planned = starpair.plan("vertical-pairs", lat=52, lon=13, date="2024-03-05", end="22:00", paper=paper, angles="gon")
    box = pypdf.PdfReader(io.BytesIO(planned.sheet_pdf())).pages[0].mediabox
    assert (round(box.width), round(box.height)) == size
    texts = [text for text in pages(planned.sheet_pdf()) if "mag " in text]
    assert len(texts) > 1
    assert all("Azimuth gon" in text and "50.0000" in text for text in texts)
    sizes, count = planned.events.groupby("set").size().cumsum().tolist(), 0
    for text in texts:
        count += text.count("mag ")
        assert count in sizes
    assert count == len(planned.events)


@pytest.mark.parametrize("method", ["azimuth", "corresponding-altitudes", "meridian-transits"])
def test_every_page_for_the_sun_warns(method):
    planned = starpair.plan(method, lat=30, lon=13, date="2024-03-05", target="Sun")
    assert all("SOLAR FILTER" in text for text in pages(planned.sheet_pdf()))
    assert "solar filter" in planned.warnings[0]


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_every_programme_can_be_drawn_with_any_text(method):
    planned = starpair.plan(method, lat=52, lon=13, date="2024-03-05", mag=4.5, station=MARKUP)
    assert MARKUP[:16] in pages(planned.sheet_pdf())[0]
    assert MARKUP[:16] in pages(planned.graphs_pdf())[0]


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.csv")), ids=lambda path: path.stem)
def test_every_example_has_a_report(path):
    result = starpair.reduce(path, station=MARKUP)
    text = "".join(pages(result.report_pdf()))
    assert all(part in text for part in (MARKUP, "The computation of each pointing", "astropy-iers-data", path.name))
    assert len(result.residuals) == len(result["residuals"])


def test_text_stays_text_in_csv():
    result = starpair.reduce(MALTA.read_text().replace(",1,", ",=A1,").encode())
    assert {row["set"] for row in csv.DictReader(io.StringIO(result.residuals_csv()))} == {"'=A1"}


def test_many_stations_and_one_bad_book(run, tmp_path):
    (bad := tmp_path / "bad.csv").write_text(MALTA.read_text().replace("Sun", "Snu"))
    books = [POTSDAM, bad, MALTA, EXAMPLES / "potsdam-1924-10-11-vertical.csv"]
    status, out, error = run("reduce", "--stations", *books, "--out", tmp_path / "out")
    assert (status, "bad.csv, line 9, target" in error, "NOT REDUCED" in out) == (2, True, True)
    features = json.loads((tmp_path / "out" / "stations.geojson").read_text())["features"]
    assert [f["properties"].get("mark") for f in features] == [None, "A", "B", None]
    assert features[0]["geometry"]["coordinates"] == pytest.approx([13.06667, 52.38138], abs=1e-4)
    assert features[3]["geometry"] is None
    assert (tmp_path / "out" / "02-Malta" / "report.pdf").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["reduce", "missing.csv"], "missing.csv: No such file"),
        (["reduce", MALTA, "--latitude", "95"], "--latitude: '95' lies beyond 90"),
        (["plan", "almucantar", *PLACE], "Did you mean almucantar-pairs"),
        (["plan", "azimuth", "--lon", 13], "--lat is required"),
        ([*PLAN, "--gap", "nan"], "--gap: 'nan' is not a number"),
        (["simulate", MALTA], "already holds readings"),
        (["difference", MALTA, MALTA], "two longitudes"),
    ],
)
def test_bad_input_exits_with_2(run, words, cause):
    status, out, error = run(*words)
    assert (status, out, cause in error) == (2, "", True)


def test_almanac_commands(run):
    assert "Hour angle" in run("where", "eps", "Cyg", "--lat", 52, "--lon", 13, "--at", "2024-03-05T21:00")[1]
    assert run("ephemeris", "Sun", "--from", "2024-03-05", "--to", "2024-03-07", "--step", "1d")[1].count("2024-") == 3
    assert "Polaris" in run("stars", "--mag", 2)[1]


@pytest.mark.parametrize("encoding", ["ascii", "cp437"])
def test_output_survives_any_console(tmp_path, encoding):
    (path := tmp_path / "book.csv").write_text(POTSDAM.read_text().replace("eps Cyg", "ε Cyg"), encoding="utf-8")
    done = process("-m", "starpair", "reduce", path, "--station", "Łódź 北", PYTHONIOENCODING=encoding)
    assert done.returncode == 0
    assert re.search(r"52.22'52\.9", done.stdout.decode(encoding))


def test_help_imports_no_scientific_library():
    done = process("-X", "importtime", "-m", "starpair", "plan", "--help")
    assert b"--lat" in done.stdout
    assert not re.search(rb"numpy|pandas|skyfield|astropy|matplotlib|scipy|erfa", done.stderr)


def test_long_work_shows_progress_on_a_terminal(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(console, "_PATIENCE_S", 0)
    with console.Progress("reducing"):
        while not terminal.getvalue():
            time.sleep(0.01)
    assert "reducing, 0 s" in terminal.getvalue()
    assert terminal.getvalue().endswith(" \r")
