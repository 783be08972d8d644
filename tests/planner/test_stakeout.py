"""The points for a motorised instrument: out to the sky, and back through its job."""

import csv
import io

import numpy as np
import pytest
from pypdf import PdfReader

import starpair
from planner.methods import METHOD_NAMES
from tests.witness import NORTH, SOUTH, Site, arcsec, later, moment

HOURS = {"clock": "local-mean", "start": "20:30", "end": "22:30"}


def directions(programme):
    """Each point's azimuth and zenith distance from the station."""
    station, *points = csv.DictReader(io.StringIO(programme.stakeout_csv()))
    assert list(station) == ["point", "easting", "northing", "height", "code"]
    found = {}
    for own in points:
        east, north, up = (float(own[name]) - float(station[name]) for name in ("easting", "northing", "height"))
        found[own["point"]] = np.degrees([np.arctan2(east, north), np.arctan2(np.hypot(east, north), up)])
    assert len(found) == len(points)
    return found


@pytest.mark.parametrize("where", [NORTH, SOUTH])
@pytest.mark.parametrize("method", ["almucantar-pairs", "talcott", "zinger", "azimuth", "meridian-transits"])
def test_each_point_lies_on_its_stars_refracted_line_of_sight(where, method):
    site = Site(*where)
    programme = site.plan(method, pressure=site.pressure, temperature=site.temperature, **HOURS)
    events = [event for event in programme.to_json()["events"] if "azimuth_deg" in event]
    found = directions(programme)
    assert list(found) == [event["point"] for event in events]
    sheet = "".join(page.extract_text() for page in PdfReader(io.BytesIO(programme.sheet_pdf())).pages)
    for event in events:
        azimuth, zenith, _ = site.place(event["target"], moment(event["utc"]), refracted=True)
        assert np.abs(arcsec(found[event["point"]], np.array([azimuth, zenith]))).max() < 1
        assert len(event["point"]) <= 16
        assert event["point"] in sheet


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_each_pointing_has_a_point_of_its_own(method):
    """Also a digression, which is taken in both faces at one instant."""
    limits = {"corresponding-altitudes": {"target": "Regulus"}, "digressions": {}}.get(method, HOURS)
    programme = Site(*NORTH).plan(method, **limits)
    rows = csv.DictReader(line for line in programme.fieldbook().text.splitlines() if not line.startswith(("#", '"#')))
    assert len(directions(programme)) == sum(not row["target"].startswith("mark:") for row in rows)


def test_a_night_that_was_staked_out_imports_under_its_stars_and_sets(tmp_path):
    site = Site(*NORTH)
    programme = site.plan("almucantar-pairs", spares=True, **HOURS)
    assert tmp_path / "stakeout.csv" in programme.write(tmp_path)
    planned = programme.to_json()
    assert set(directions(programme)) == {event["point"] for event in planned["events"] + planned["spares"]}
    lines = []
    log = ["date,time"]
    for k, event in enumerate(planned["events"]):
        at = later(moment(event["utc"]), 2)
        row = site.point(event["target"], at, 1 if event["face"] == "I" else -1, zenith=True)
        hz, zenith = (round(row[name] / 0.9 * 1e5) for name in ("hz", "zenith"))
        lines.append(f"*11{k:04}+{event['point']:0>16} 21.102+{hz:016} 22.102+{zenith:016} ")
        log.append(f"{at.date()},{at.time()}")
    keys = {"method": "almucantar-pairs", "latitude": 52.38, "longitude": 13.07, "clock": "utc"}
    result = starpair.reduce(starpair.import_file("\n".join(lines).encode(), times="\n".join(log).encode(), **keys))
    rows = [(row["target"], int(row["set"])) for row in result["residuals"]]
    assert rows == [(event["target"], event["set"]) for event in planned["events"]]
    assert abs(arcsec(result["latitude"]["deg"], site.lat)) < 0.05


@pytest.mark.parametrize(
    ("method", "limits"),
    [
        ("azimuth", {"target": "Sun"}),
        ("meridian-transits", {"target": "Sun"}),
        ("azimuth", {"target": "Venus", "start": "13:00", "end": "14:30"}),  # 24° west of the Sun, which follows it
    ],
)
def test_no_point_leads_to_the_sun(method, limits):
    programme = Site(10.0, 0.0).plan(method, **limits)
    assert programme.to_json()["events"]
    assert directions(programme) == {}


def test_a_star_of_ones_own_with_a_long_name_is_known_again(tmp_path):
    table = tmp_path / "stars.csv"
    table.write_text("name,ra_deg,dec_deg,pmra_mas_yr,pmdec_mas_yr,epoch\nA polar star of our own,37.9,89.2,0,0,2000\n")
    programme = Site(*NORTH).plan("azimuth", target="A polar star of our own", stars=table, sets=1)
    name = next(iter(directions(programme)))
    book = starpair.import_file(f"*110001+{name:0>16} 21.102+{1:016} ".encode(), stars=table)
    assert "polar star of our own" in book.text
