"""Books whose readings are rough, unaimed or aimed at the wrong thing get the interval that they deserve."""

from pathlib import Path

import starpair
from tests.witness import arcsec, dms

BOOKS = Path(__file__).parent / "rough"


def azimuth_of(result):
    return result["marks"][0]["azimuth"]


def test_zenith_readings_that_were_not_aimed_check_nothing():
    result = starpair.reduce(BOOKS / "zeniths-not-aimed.csv")
    found = azimuth_of(result)
    assert abs(arcsec(found["deg"], dms("250 32 10"))) < found["interval_95_arcsec"] < 8
    assert result.warnings == []


def test_another_object_in_one_face_is_not_absorbed_as_collimation_and_flexure():
    result = starpair.reduce(BOOKS / "mark-face2-other-target.csv")
    found = azimuth_of(result)
    assert abs(arcsec(found["deg"], dms("81 36 53.6"))) < found["interval_95_arcsec"] < 70
    assert "face I and face II differ by" in result.warnings[0]


@pytest.mark.parametrize("angle", ["0", "0 00 00.0"])
def test_a_rough_book_gets_its_interval_from_its_scatter(angle):
    text = re.sub(r",0$", f",{angle}", (BOOKS / "ediz-2025-stars-at-a-ridge.csv").read_text(), flags=re.M)
    found = azimuth_of(starpair.reduce(text.encode()))
    assert found["deg"] == pytest.approx(109.0, abs=0.05)
    assert 15 * 60 < found["interval_95_arcsec"] < 60 * 60
