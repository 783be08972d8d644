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
