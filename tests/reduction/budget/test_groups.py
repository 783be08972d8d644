"""What nights, sets and bursts share is estimated, and is in the interval."""

from pathlib import Path

import numpy as np
import pytest

import starpair
from tests import groups
from tests.reduction.test_reading_a_result import pages
from tests.witness import EXAMPLES, dms

BOOKS = Path(__file__).parent / "books"


def azimuth(result):
    return result["marks"][0]["azimuth"]


def shares(figure):
    return {entry["source"]: entry["sigma_arcsec"] for entry in figure["budget"]}


def test_two_nights_that_differ_are_each_shown_and_give_no_narrower_interval():
    books = BOOKS / "night-1.csv", BOOKS / "night-2.csv"
    alone = [starpair.reduce(book) for book in books]
    result = starpair.reduce(books)
    assert [night["date"] for night in result["nights"]] == ["2025-02-24", "2025-02-26"]
    for night, own in zip(result["nights"], alone, strict=True):
        assert "nights" not in own
        assert groups.miss(azimuth(night), azimuth(own)["deg"]) < 0.001
        assert azimuth(night)["interval_95_arcsec"] == pytest.approx(azimuth(own)["interval_95_arcsec"], rel=0.001)
        assert azimuth(result)["interval_95_arcsec"] > max(azimuth(own)["interval_95_arcsec"], 2)
    on_the_page = result.for_the_screen()["nights"][0]["rows"][1][1]
    assert all("183°50'28.2" in text for text in (str(result), "".join(pages(result.report_pdf())), on_the_page))


def test_nights_that_differ_widely_are_said_to_and_no_cause_is_made_up():
    result = starpair.reduce(BOOKS / "night-1.csv", BOOKS / "night-2-wide.csv")
    assert [entry["kind"] for entry in result["notes"]] == ["nights-differ"]
    assert azimuth(result)["budget"][0]["source"] == "night"
    assert max(groups.miss(azimuth(result), azimuth(night)["deg"]) for night in result["nights"]) < 1


def test_a_night_that_alone_determines_nothing_is_listed_without_a_result():
    (first, second), _ = groups.altitude_books(np.random.default_rng(1), nights=2, frames=1, frame_arcsec=1.5)
    one_pointing = "\n".join(second.text.splitlines()[:-7])
    result = starpair.reduce(first, one_pointing.encode())
    assert [sorted(night) for night in result["nights"]] == [["date", "latitude", "longitude"], ["date"]]
    assert "not determined" in str(result)


def test_sets_that_scatter_widen_the_interval():
    assert 2.1 < azimuth(starpair.reduce(BOOKS / "sets.csv"))["interval_95_arcsec"] < 2.9


def test_ten_frames_a_second_apart_are_not_ten_pointings():
    latitude = starpair.reduce(BOOKS / "bursts.csv")["latitude"]
    assert latitude["budget"][0]["source"] == "burst"
    assert groups.miss(latitude, -dms("25 47 40.21")) < 1


def test_douglass_nights_agree_and_cost_little():
    result = starpair.reduce(EXAMPLES / "potsdam-1924-almucantar-5-nights.csv")
    assert shares(result["latitude"])["night"] < shares(result["latitude"])["observations"] / 2
    assert "nights-differ" not in [entry["kind"] for entry in result["notes"]]


def test_many_sets_that_differ_give_the_classical_error_of_their_mean():
    result = starpair.reduce(groups.azimuth_books(np.random.default_rng(2), 1, sets=30, set_arcsec=4), keep_all=True)
    each_arcsec = [3600 * own["azimuth_deg"] for own in result["marks"][0]["sets"]]
    found = shares(azimuth(result))
    of_the_mean = np.linalg.norm([found.get(source, 0) for source in ("set", "burst", "observations")])
    assert of_the_mean == pytest.approx(np.std(each_arcsec, ddof=1) / np.sqrt(30), rel=0.1)


@pytest.mark.parametrize("case", [groups.of_sets, groups.of_nights, groups.of_bursts])
def test_the_interval_holds_what_groups_share(case):
    """Of 20 books, an interval that held 60% would hold 16 once in 20 times."""
    assert sum(case(np.random.default_rng([27, number]))[0] < 1 for number in range(20)) >= 16
