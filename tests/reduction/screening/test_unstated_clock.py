"""A book that names no clock keeps the value of UTC, and an interval that holds the zone it may be on."""

import re

import numpy as np
import pytest

import starpair
from tests.reduction.books.test_keys_anywhere import UNSAFE
from tests.witness import EXAMPLES, NORTH, Site, arcsec, book, later, moment

MISSING = "The key 'clock' is missing"


def on_polaris(site, utc, ahead_h=0.0, minutes=4, **header):
    rows = []
    for k, face in enumerate((1, 1, -1, -1)):
        row = site.point("Polaris", later(utc, 20 * minutes * k), face)
        noise = 1.0 / 3600 * (-1) ** k
        rows += [site.mark("A", 77.7, face), row | {"at": later(row["at"], 3600 * ahead_h), "hz": row["hz"] + noise}]
    return book(rows, **{"method": "azimuth", "clock": None} | site.header | header)


def test_the_value_is_that_of_utc_and_the_interval_holds_the_truth():
    result = starpair.reduce(UNSAFE / "no-clock-line.csv")
    found = result["marks"][0]["azimuth"]
    assert found["deg"] == starpair.reduce(UNSAFE / "no-clock-line.csv", clock="utc")["marks"][0]["azimuth"]["deg"]
    assert 900 < abs(arcsec(found["deg"], 77.7)) < found["interval_95_arcsec"] < 1200
    assert (found["budget"][0]["source"], found["budget"][0]["key"]) == ("clock", "clock")
    assert result.warnings[0].startswith(MISSING)
    assert result["readback"][0].startswith(MISSING)
    assert "kept UTC" not in str(result)


def test_readings_that_show_the_zone_have_it_named():
    result = starpair.reduce(UNSAFE / "no-clock-line-feb.csv")
    found = result["marks"][0]["azimuth"]
    assert abs(arcsec(found["deg"], 77.7)) < found["interval_95_arcsec"] < 600
    assert result.warnings[0].startswith(MISSING)
    assert "Write '# clock: +01:00'." in result.warnings[1]


@pytest.mark.parametrize(
    ("lat", "lon", "ahead_h"),
    [(39.5, 76.0, 8), (42.9, -8.5, 2), (27.7, 85.3, 5.75), (47.6, -52.7, -2.5), (64.5, -165.4, -8), (70.4, 31.1, 1)],
    ids=["Kashgar", "Santiago", "Kathmandu", "St John's", "Nome", "Vardo"],
)
def test_no_zone_gives_a_confident_wrong_azimuth(lat, lon, ahead_h):
    outcomes = []
    for month in np.random.default_rng(26).permutation(12)[:6] + 1:
        midnight = later(moment(f"2023-{month:02d}-05T00:00:00"), -240 * lon)
        try:
            result = starpair.reduce(on_polaris(Site(lat, lon), midnight, ahead_h, minutes=0.5))
        except starpair.StarpairError as error:
            outcomes.append(str(error))
            continue
        found = result["marks"][0]["azimuth"]
        assert abs(arcsec(found["deg"], 77.7)) < found["interval_95_arcsec"]
        outcomes.append(result.warnings[0])
    assert [words for words in outcomes if not words.startswith(MISSING)] == []


def test_readings_that_prove_utc_draw_no_warning():
    site = Site(*NORTH)
    unnamed, named = (on_polaris(site, moment("2024-03-05T19:00"), minutes=90, clock=clock) for clock in (None, "utc"))
    result = starpair.reduce(unnamed)
    assert (result.warnings, result["marks"]) == ([], starpair.reduce(named)["marks"])
    assert "20:30, taken as UTC." in result["readback"][0]


@pytest.mark.parametrize(("old", "new"), [(",time,", ",time (UTC),"), (r"(:\d\d\.\d\d),", r"\1Z,")])
def test_a_heading_or_an_offset_names_the_clock(old, new):
    text = re.sub(old, new, (UNSAFE / "no-clock-line.csv").read_text())
    assert starpair.reduce(text.encode()).warnings == []


def test_a_sidereal_clock_that_is_not_named_is_found():
    text = (EXAMPLES / "kremsmuenster-1874-polaris.csv").read_text(encoding="utf-8")
    result = starpair.reduce(re.sub("# clock: .*", "", text).encode())
    found = result["marks"][0]["azimuth"]
    assert result.warnings[0].startswith(MISSING)
    assert "Write '# clock: sidereal'." in result.warnings[1]
    assert abs(arcsec(found["deg"], 187 + 45 / 60 + 58.1 / 3600)) < found["interval_95_arcsec"]
