"""What an observer with an ordinary instrument needs of a programme."""

import datetime as dt
import io
import json

import pypdf
import pytest

import starpair
from planner.methods import METHOD_NAMES
from tests.witness import NORTH, Site, arcsec, moment

STAR_METHODS = [name for name in METHOD_NAMES if name != "corresponding-altitudes"]


@pytest.mark.parametrize("method", STAR_METHODS)
@pytest.mark.parametrize("lat", [-70, -35, 3, 48, 70])
def test_a_straight_eyepiece_gets_a_programme_and_its_orientation(method, lat):
    site = Site(lat, 25.0)
    if method == "digressions" and abs(lat) > 50:  # every digression there is within 40° of the zenith
        with pytest.raises(starpair.NoProgrammeError, match="diagonal eyepiece"):
            site.plan(method, "2024-03-10", eyepiece="straight")
        return
    programme = site.plan(method, "2024-03-10", eyepiece="straight").to_json()
    events, guides = programme["events"], programme["orientation"]
    assert min(row.get("zenith_setting_deg", 90) for row in events + guides) >= 40
    assert 2 <= len({row["target"] for row in guides}) <= 3
    assert max(row["magnitude"] for row in guides) <= 3
    assert max(row["utc"] for row in guides) < min(row["utc"] for row in events)
    assert abs(arcsec(site.place(guides[0]["target"], moment(guides[0]["utc"]))[0], guides[0]["azimuth_deg"])) < 0.1


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_a_planned_night_draws_next_to_no_warnings(method):
    keys = {} if method in ("digressions", "corresponding-altitudes") else {"end": "23:00"}
    blank = Site(*NORTH).plan(method, sigma_clock=0.02, pressure=1005, temperature=5, **keys).fieldbook()
    result = starpair.reduce(starpair.simulate(blank, seed=2), coordinates="astronomic")
    assert len(result.warnings) <= 1
    # A clock that is solved for takes up the longitude, and one digression's tilt has nothing to check it.
    own = {
        "meridian-transits": {"longitude"},
        "corresponding-altitudes": {"longitude", "limb"},
        "digressions": {"tilt"},
    }
    assert {entry["assumption"] for entry in result["unchecked"]} <= {"date", *own.get(method, ())}


def test_near_the_equator_an_azimuth_takes_stars_east_and_west():
    events = Site(0.5, 32.6).plan("azimuth").to_json()["events"]
    assert {event["azimuth_deg"] < 180 for event in events if "azimuth_deg" in event} == {True, False}


def test_tonight_and_now(run, monkeypatch):
    now = moment("2024-03-05T20:30:00")
    monkeypatch.setattr("time.time", now.replace(tzinfo=dt.UTC).timestamp)
    place = ["--lat", 52.38, "--lon", 13.07, "--json"]
    programme = json.loads(run("plan", "zinger", *place)[1])
    assert programme["date"] == "2024-03-05"
    assert 0 < (moment(programme["events"][0]["utc"]) - now).total_seconds() < 3600
    bodies = json.loads(run("where", *place)[1])["bodies"]
    assert {"Jupiter", "Sirius", "Polaris"} <= {body["target"] for body in bodies}
    assert all(body["zenith_deg"] < 90.5 and moment(body["utc"]) == now for body in bodies)


def test_a_methods_help_shows_only_its_own_flags(run, capsys):
    def shown(*words):
        with pytest.raises(SystemExit):
            run("plan", *words)
        return capsys.readouterr().out

    assert "--field" in shown("talcott", "--help") and "--field" not in shown("azimuth", "--help")
    assert "where and when:" in shown("--help-all")


def pages(pdf):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def test_the_sheets_first_page_has_the_notes_and_greek_letters():
    programme = Site(*NORTH).plan("almucantar-pairs")
    first, *others = pages(programme.sheet_pdf())
    for words in ("diagonal eyepiece is needed", "set the horizontal circle", "Predicted", "dusk", "Moon"):
        assert words in " ".join(first.split())
    assert set("".join(others)) & set("αβγδεζηθ")


def test_the_certificate_of_a_simulated_book_in_gon():
    blank = Site(*NORTH).plan("azimuth", angles="gon", mark="Spire=90", coordinates="geodetic", crs=25833)
    result = starpair.reduce(starpair.simulate(blank.fieldbook(), noise=0), observer="<b>A. N.</b>")
    assert result["marks"][0]["azimuth"]["gon"] == pytest.approx(100, abs=1e-5)
    sheets = [" ".join(text.split()) for text in pages(result.report_pdf())]
    assert len(sheets) > 1 and all("SIMULATED" in text for text in sheets)
    for words in ("<b>A. N.</b>", "100.00000", "Laplace", "onvergence", "Grid bearing", "95%", "signature"):
        assert words in sheets[0]


def test_a_misfiled_row_is_named():
    lines = starpair.simulate(Site(*NORTH).plan("almucantar-pairs", end="23:00").fieldbook(), seed=1).text.splitlines()
    k = next(k for k, line in enumerate(lines) if line.startswith("date,")) + 4
    lost, taken = (line.split(",") for line in lines[k : k + 2])
    lost[1], lost[5:7], taken[1], taken[5:7] = taken[1], taken[5:7], "", ["", ""]
    lines[k : k + 2] = ",".join(lost), ",".join(taken)
    assert f"Move its readings to line {k + 2}" in " ".join(starpair.reduce("\n".join(lines).encode()).warnings)
