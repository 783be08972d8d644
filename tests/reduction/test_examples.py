"""The real field books, against a separate reduction."""

import tomllib
from pathlib import Path

import pytest

import starpair
from tests.witness import EXAMPLES, arcsec, dms

FOLDERS = (EXAMPLES, Path(__file__).parent / "books" / "as-written")
EXPECTED = {
    folder / name: values
    for folder in FOLDERS
    for name, values in tomllib.loads((folder / "expected.toml").read_text(encoding="utf-8")).items()
}
BLUNDERS = {
    "marias-1805-noon-blunder": [9, 12],
    "surabaya-2012-sun-blunder": [18],
    "snieznik-2025-1002-sun-gon": [22],
    "snieznik-2025-1004-sun-angles": [18, 19],
    "hall-1861-equal-altitudes": [11, 22],
}


def test_every_example_has_its_answer():
    assert {path for folder in FOLDERS for path in folder.glob("*.csv")} == set(EXPECTED)
    assert len(EXPECTED) == 34


@pytest.mark.parametrize("path", EXPECTED, ids=lambda path: path.stem)
def test_book(path):
    result = starpair.reduce(path).to_json()
    for key, expected in EXPECTED[path].items():
        kind, _, which = key.partition(" ")
        if kind == "clock":
            miss = next(n["s"] for n in result["clock_corrections"] if n["date"] == which) - expected["value"]
        elif kind == "collimation":
            miss = result[key.replace(" + ", "_plus_")]["arcsec"] - expected["value"]
        elif which:
            mark = next(mark for mark in result["marks"] if mark["name"] == which)
            miss = arcsec(mark["azimuth" if kind == "mark" else kind]["deg"], dms(expected["value"]))
        else:
            miss = arcsec(result[key]["deg"], dms(expected["value"]))
        assert abs(miss) <= expected["within"], key
    assert sorted({row["line"] for row in result["residuals"] if row["rejected"]}) == BLUNDERS.get(path.stem, [])


def test_marias_slip_is_named_and_its_set_left_out():
    result = starpair.reduce(EXAMPLES / "marias-1805-noon-blunder.csv")
    assert [row["line"] for row in result["residuals"] if row["rejected"]] == [9, 12]
    assert result.warnings[0].startswith("line 9: This time is out of sequence")


def test_pahang_disagreement_is_reported_by_either_method():
    for method in ("azimuth-by-altitude", "azimuth"):
        result = starpair.reduce(EXAMPLES / "pahang-2003-sun-by-altitude.csv", method=method)
        assert result["time_disagreement_s"] == pytest.approx(-317, abs=1.5)
        assert any("times and the altitudes disagree" in text for text in result.warnings)


def test_classical_corrections_stand_beside_the_rigorous_result():
    (hannover,) = starpair.reduce(EXAMPLES / "hannover-1884-midnight.csv")["classical"]
    assert (hannover["across"], hannover["correction_s"]) == ("midnight", pytest.approx(61.93, abs=0.1))
    assert hannover["clock_correction_s"] == pytest.approx(-156.56, abs=0.1)
    vienna = starpair.reduce(EXAMPLES / "vienna-1885-corresponding-sun.csv")["classical"]
    assert sum(arcsec(own["north_reading_deg"], dms("81 02 12.3")) for own in vienna) / 3 == pytest.approx(0, abs=1)


def test_books_together_share_a_latitude_and_keep_their_nights():
    names = ["potsdam-1924-09-30-vertical", "potsdam-1924-10-11-vertical", "potsdam-1924-11-24-almucantar"]
    result = starpair.reduce([EXAMPLES / f"{name}.csv" for name in names])
    nights = {night["date"]: night["s"] for night in result["clock_corrections"]}
    assert nights == pytest.approx({"1924-09-30": 2.700, "1924-10-11": 0.797, "1924-11-24": -2.745}, abs=0.03)
    assert abs(arcsec(result["latitude"]["deg"], dms("52 22 52.97"))) < 0.15


@pytest.mark.parametrize("name", ["potsdam-1924-11-24-almucantar.csv", "potsdam-1924-09-30-vertical.csv"])
@pytest.mark.parametrize(("north", "late_s"), [(1, 240), (-1, -240), (1, -240)])
def test_converges_from_a_degree_off(name, north, late_s):
    right = starpair.reduce(EXAMPLES / name)
    rough = starpair.reduce(EXAMPLES / name, latitude=52.38 + north, clock_correction=late_s)
    assert abs(arcsec(rough["latitude"]["deg"], right["latitude"]["deg"])) < 0.002
    assert rough["clock_corrections"][0]["s"] == pytest.approx(right["clock_corrections"][0]["s"], abs=0.001)


def test_different_stations_and_repeated_books_are_not_merged():
    malta, potsdam = EXAMPLES / "malta-2016-sun.csv", EXAMPLES / "potsdam-1924-11-24-almucantar.csv"
    with pytest.raises(starpair.StarpairError, match="different stations"):
        starpair.reduce(malta, EXAMPLES / "kremsmuenster-1874-polaris.csv")
    with pytest.raises(starpair.StarpairError, match="same rows"):
        starpair.reduce(potsdam, potsdam)
