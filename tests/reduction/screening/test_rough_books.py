"""Books whose readings are rough, unaimed or aimed at the wrong thing get the interval that they deserve."""

import re
from pathlib import Path

import numpy as np
import pytest

import starpair
from tests import groups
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


def test_altitudes_with_no_sets_are_told_of_no_set_and_no_circle():
    warning, _ = starpair.reduce(BOOKS / "oahu-1990-stars-blunder.csv", clock="utc").warnings
    assert warning.startswith("Aldebaran disagrees with the other targets")
    assert "circle" not in warning


def test_a_target_that_is_left_out_may_hide_a_blunder_and_a_slip():
    result = starpair.reduce(BOOKS / "oahu-1990-stars-blunder.csv")
    assert "free of refraction already, and line 16 is wrong" in result.warnings[-1]
    assert max(groups.miss(result["latitude"], 21.2), groups.miss(result["longitude"], -157.5)) < 1


def test_a_set_that_is_left_out_disagrees_by_what_its_own_azimuth_does():
    (book,) = groups.azimuth_books(np.random.default_rng(27), nights=1, sets=6)
    lines = book.text.splitlines()
    hz, number = (lines[-37].split(",").index(name) for name in ("hz", "set"))
    for k, cells in enumerate(line.split(",") for line in lines):
        if cells[0] == "mark:M" and cells[number] == "3":
            cells[hz] = str(float(cells[hz]) + 50 / 3600)
            lines[k] = ",".join(cells)
    text = "\n".join(lines).encode()
    sets = [own["azimuth_deg"] for own in starpair.reduce(text, keep_all=True)["marks"][0]["sets"]]
    (said,) = re.findall(
        r"The set '3' disagrees with the other sets by 0°00'([\d.]+)", starpair.reduce(text).warnings[0]
    )
    assert float(said) == pytest.approx(arcsec(sets[2], np.mean(sets[:2] + sets[3:])), abs=0.3)
