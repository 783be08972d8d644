"""Ditto marks and a navigator's spellings give the result of the book spelt out."""

import pytest

import starpair
from tests.reduction.books.test_keys_anywhere import UNSAFE, azimuth
from tests.witness import arcsec, dms

DITTO = (UNSAFE / "ditto-set.csv").read_text()
ATLANTIC = (UNSAFE / "atlantic-1993-moon-venus.csv").read_text()


def test_a_bare_quotation_mark_opens_no_cell():
    assert arcsec(azimuth(UNSAFE / "ditto.csv"), dms("5 32 41.5")) == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("mark", ['""""', '"', ' " ', "''", "〃", "„", '-"-', "-//-", "=", "do.", "Ditto"])
def test_a_ditto_mark_repeats_its_column(mark, separator):
    """Also two in a row, which are a quoted cell to a reader of CSV."""
    text = DITTO.replace('"""",Sun,I,right', '"""","""","""",right').replace('""""', mark).replace(",", separator)
    assert arcsec(azimuth(text.encode()), 77.7) == pytest.approx(0, abs=0.1)


def test_a_ditto_mark_with_nothing_above_is_named():
    with pytest.raises(starpair.StarpairError, match="line 9, set: A ditto mark has nothing above it"):
        starpair.reduce(DITTO.replace(",1,", ',",').encode())


def test_quoted_cells_stay_as_they_are():
    noted = DITTO.replace("hz,zenith", "hz,zenith,note").replace("49.8,", '49.8,,"a ""6"",\nand cloud,"')
    assert azimuth(noted.encode()) == azimuth(DITTO.encode())


@pytest.mark.parametrize("moon", ["MoonLL", "Moon LL", "moon (L.L.)", "Moon lower limb", "Moon-lower"])
def test_a_navigators_sights(moon):
    result = starpair.reduce(ATLANTIC.replace("MoonLL", moon).encode())
    assert 60 * result["latitude"]["deg"] == pytest.approx(40 * 60 + 14.0, abs=0.05)
    assert 60 * result["longitude"]["deg"] == pytest.approx(-49 * 60 - 58, abs=0.5)


@pytest.mark.parametrize(("short", "whole"), [("LL", "lower"), ("U.L.", "upper"), ("lower limb", "lower")])
def test_a_limb_by_its_letters(short, whole):
    text = (UNSAFE / "eye-height-feet.csv").read_text()
    one, other = (starpair.reduce(text.replace("lower", limb).encode(), keep_all=True) for limb in (short, whole))
    assert one["latitude"] == other["latitude"]


def test_two_limbs_for_one_row_are_refused():
    with pytest.raises(starpair.StarpairError, match="name different limbs"):
        starpair.reduce((UNSAFE / "eye-height-feet.csv").read_text().replace("Sun", "SunUL").encode())


def test_the_sextants_two_solutions_claim_no_more_than_the_result():
    result = starpair.reduce((UNSAFE / "rescue-1861-sextant.csv").read_text().replace("62-52 N", "62°.52' N").encode())
    assert 60 * result["marks"][0]["azimuth"]["deg"] == pytest.approx(47 * 60 + 23, abs=0.5)
    (said,) = [own["text"] for own in result["notes"] if own["kind"] == "two-solutions"]
    assert (
        "Taken: about azimuth 47°, altitude 4°, which fits the distances better. The other: about azimuth 232°" in said
    )


def test_a_ditto_mark_for_a_marks_name_is_the_last_mark():
    first, _, rest = DITTO.partition("mark:Spire")
    result = starpair.reduce(f"{first}mark:Spire{rest.replace('mark:Spire', 'mark:〃')}".encode())
    assert [mark["name"] for mark in result["marks"]] == ["Spire"]


@pytest.mark.parametrize("key", ["Height of eye", "HE"])
def test_a_navigators_height_of_eye(key):
    text = (UNSAFE / "eye-height-feet.csv").read_text()
    assert (
        starpair.reduce(text.replace("eye-height", key).encode())["latitude"]
        == starpair.reduce(text.encode())["latitude"]
    )


def test_one_letter_is_not_steered_to_the_other_limb():
    with pytest.raises(starpair.StarpairError, match=r"not a known limb\. Choose from"):
        starpair.reduce((UNSAFE / "eye-height-feet.csv").read_text().replace(",lower,", ",L,").encode())
