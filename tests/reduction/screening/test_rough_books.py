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
