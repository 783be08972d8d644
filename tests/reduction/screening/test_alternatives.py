"""Slips that run through a whole book are named or listed as unchecked; sound books are accused of nothing."""

import re
from pathlib import Path

import pytest

import starpair
from tests import nights
from tests.witness import HIPPARCOS, NORTH, Site, arcsec, book, dms, later, moment

BOOKS = Path(__file__).parent / "slips"  # the mark is at 100°, and the station at 47.2692° N


def reduce(name, **keys):
    return starpair.reduce(BOOKS / f"{name}.csv", stars=HIPPARCOS, **keys)


def unchecked(result):
    return {entry["assumption"]: entry["moves_arcsec"] for entry in result["unchecked"]}


def miss(result, azimuth=100):
    return abs(arcsec(result["marks"][0]["azimuth"]["deg"], azimuth))


@pytest.mark.parametrize(("name", "left"), [("sound-sun", {"clock"}), ("sound-polaris", set())])
def test_a_sound_book_proves_nearly_everything(name, left):
    result = reduce(name, coordinates="astronomic")
    assert (set(unchecked(result)), result.warnings) == (left, [])
    assert miss(result) < 0.5
    assert reduce(name, sigma_clock=0.1)["unchecked"] == reduce(name, clock_check="08:00:00 = 0")["unchecked"] == []


@pytest.mark.parametrize(
    ("name", "assumption", "moves"),
    [
        ("sun-limb", "limb", 2110),
        ("sun-limb-unstated", "limb", 1060),
        ("sun-3-seconds", "clock", 12.3),
        ("sun-date", "date", 775),
    ],
)
def test_what_the_book_cannot_settle_is_listed_with_its_size(name, assumption, moves):
    result = reduce(name)
    assert unchecked(result)[assumption] == pytest.approx(moves, rel=0.02)
    sizes = list(unchecked(result).values())
    assert sizes == sorted(sizes, reverse=True)
    assert ("Not checked by this book\nlimb" in str(result)) == (assumption == "limb")  # the read-back has the rest
    assert "Clock assumed" in str(result)


@pytest.mark.parametrize(
    ("name", "named", "mended"),
    [
        ("sun-limbs-crossed", "collimation being .*limbs are exchanged", None),
        ("sun-latitude", "latitude is wrong .47°16'", {"latitude": 47.2692}),
        ("polaris-summer-time", "an hour.*clock: .02:00", {"clock": "+02:00"}),
        ("polaris-summer-time-zenith", "an hour.*clock: .02:00", {"clock": "+02:00"}),
        ("polaris-longitude-sign", "longitude has the wrong sign", {"longitude": 11.4041}),
        ("sun-no-pm", "Probably the times lack their 'pm'", {"clock_correction": 43200}),
        ("sun-anticlockwise", "reads anticlockwise", None),
        ("digression-wrong-side", "side is west, but the time says east", None),
        ("digression-no-side", "side of this digression is in doubt", None),
    ],
)
def test_a_slip_that_is_proved_is_named_and_no_mark_is_blamed(name, named, mended):
    with pytest.raises(starpair.StarpairError, match=named) as refusal:
        reduce(name)
    assert "mark:" not in str(refusal.value)
    if mended:
        assert miss(reduce(name, **mended)) < 1.5


def test_keep_all_gives_the_doubtful_number_with_the_warning():
    result = reduce("polaris-summer-time", keep_all=True)
    assert "an hour" in result.warnings[0]
    assert unchecked(result)["zone"] > 0.9 * miss(result) > 500


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("sun-minute", "disagree by 60 s"),
        ("pressure-mmhg", "does not fit a height of 600 m.*mmHg"),
        ("pressure-sea-level", "for sea level. At the station that is 943 hPa"),
        ("unused-tilt", "'tilt' had no effect: no horizontal"),
        ("unused-threads", "'threads' had no effect: no row has a 'thread'"),
        ("unused-stopwatch", "'stopwatch-start' had no effect: no row has a 'split'"),
    ],
)
def test_warnings(name, warning):
    assert any(re.search(warning, text) for text in reduce(name).warnings)


def test_index_error_is_what_the_circle_reads_too_much():
    assert abs(arcsec(reduce("index-error-altitude")["latitude"]["deg"], 47.2692)) < 0.1


def test_the_explanation_without_a_monstrous_index_error_is_preferred():
    result = reduce("surabaya-2012-real-blunder")
    assert [row["line"] for row in result["residuals"] if row["rejected"]] == [17]
    assert miss(result, dms("142 00 44")) < 30


def test_rough_times_do_not_spoil_the_error_of_the_azimuth():
    result = reduce("gauss-real-scatter")
    assert 4 < result["marks"][0]["azimuth"]["sigma_arcsec"] < 8  # its 23 pairs scatter by 5.3" in the mean
    assert sum("two readings" in text for text in result.warnings) <= 1


def test_a_result_that_rests_on_a_symptom_says_so():
    site, at = Site(*NORTH, collimation=700), moment("2024-03-05T20:00")
    rows = [row for k in (1, -1) for row in (site.mark("A", 100, k), site.point("Polaris", later(at, 30.5 * k), k))]
    result = starpair.reduce(book(rows, method="azimuth", **site.header))
    assert any('rests on the collimation being +700"' in text for text in result.warnings)


def test_of_two_sets_that_disagree_neither_is_left_out():
    night = nights.noisy("azimuth both-circles", 0)
    rows = [row | {"hz": row["hz"] + 0.02} if row["set"] == 2 and "at" not in row else row for row in night.rows]
    result = starpair.reduce(book(rows, **night.header))
    assert not any(row["rejected"] for row in result["residuals"])
    assert result["global_test"] == "failed"
    assert any("nothing tells which is right" in text for text in result.warnings)


def test_a_latitude_past_the_pole_is_refused():
    site, at = Site(89.999, 180), moment("2024-01-05T20:00")
    rows = [
        site.point(n, later(at, 60.5 * k), zenith=True) | {"hz": ""} for k, n in enumerate(site.stars(at, 30, 60, 6))
    ]
    with pytest.raises(starpair.StarpairError, match="past 90°"):
        starpair.reduce(book(rows, method="altitudes", latitude=89.999, longitude=0, solve="latitude"))


def test_ut_is_not_taken_for_utc_in_silence():
    assert any(
        "'ut' was read as UTC" in text for text in reduce("sound-sun", clock="ut", clock_correction=-3600).warnings
    )


@pytest.mark.parametrize("kind", nights.KINDS)
def test_census_at_one_station(kind):
    """`make bench` does the same at more."""
    night = nights.noisy(kind, 101)
    assert not nights.accused(starpair.reduce(night.book()))
    assert [slip for slip in nights.SLIPS if nights.outcome(night, slip) == "silently wrong"] == []
