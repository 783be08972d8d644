"""Imports, grids, workbooks and IERS files that once gave wrong numbers. The mark's azimuth is 100° in all of them."""

import functools
import re
from pathlib import Path

import pytest

import starpair
from tests.witness import HIPPARCOS, arcsec, dms

FILES = Path(__file__).parent / "faults"
reduce = functools.partial(starpair.reduce, stars=HIPPARCOS)


def imported(name, **keys):
    clock = {"clock": "utc"} if name.endswith("gsi") else {}
    return starpair.import_file(FILES / name, method="azimuth", latitude=52.38, longitude=13.07, **clock | keys)


def miss(result, azimuth=100, key="azimuth"):
    assert not any(row["rejected"] for row in result["residuals"])
    return abs(arcsec(result["marks"][0][key]["deg"], azimuth))


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        *((f"{name}.gsi", {}) for name in ("setup-word-88", "setup-word-86", "setup-inline-84", "etx-at-end")),
        *((f"date-{name}.gsi", {}) for name in ("word-18", "1998", "midnight", "new-year")),
        ("gsi16-no-star.gsi", {}),
        ("date-no-year.gsi", {"year": 2024}),
        ("date-no-year.gsi", {"date": "2024-03-05"}),
        *(("local-stamps.jxl", {"clock": clock}) for clock in (None, "utc", "+05:30", "Europe/Berlin")),
        ("z-stamps.jxl", {}),
        ("mark-mira.jxl", {}),
        ("mark-mira.jxl", {"targets": {"MIRA": "mark:MIRA"}}),
    ],
)
def test_import(name, keys):
    assert miss(reduce(imported(name, **keys))) < 0.02


@pytest.mark.parametrize(
    ("name", "cause"), [("date-no-year.gsi", "5 March.*--year"), ("negative-v.gsi", "from the horizon")]
)
def test_refused_imports(name, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        imported(name)


@pytest.mark.parametrize("name", ["two-stations.gsi", "two-stations.jxl"])
def test_stations_stay_apart(name):
    book = imported(name)
    with pytest.raises(starpair.StarpairError, match="stations 'A' and 'B'"):
        reduce(book)
    with pytest.raises(starpair.StarpairError, match="no station 'C'"):
        reduce(book, station="C")
    assert miss(reduce(book, station="b"), dms("100 01 00")) < 0.03
    a, b = starpair.reduce_stations(book, stars=HIPPARCOS).outcomes
    assert (a.station, b.station) == ("A", "B")
    assert miss(a.result) + miss(b.result, dms("100 01 00")) < 0.05
    assert any("one position" in text for text in b.result.warnings)


@pytest.mark.parametrize(
    ("name", "bearing", "within"), [("seam-31468", "99 59 58.04", 0.25), ("seam-26714", "100 0 0", 0.02)]
)
def test_a_grid_bearing_on_the_edge_of_a_datum_shift(name, bearing, within):
    assert miss(reduce(FILES / f"{name}.csv"), dms(bearing), "grid_bearing") < within


def test_the_datum_is_named_and_its_share_told_from_the_convergence():
    result = reduce(FILES / "datum-bern.csv")
    (mark,) = result["marks"]
    assert (mark["datum_correction_arcsec"], mark["convergence_arcsec"]) == pytest.approx((2.50, -0.09), abs=0.01)
    assert re.search(r'shift to CH1903\+, added +\+2\.5"', str(result))


@pytest.mark.parametrize(
    ("name", "cause"), [("formula", "line 11, hz: .*formula"), ("value-error", "line 9, time: .*#VALUE!")]
)
def test_a_broken_cell_is_named(name, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        reduce(FILES / f"xlsx-{name}.xlsx")


def test_a_workbooks_time_runs_past_24_hours():
    result = reduce(FILES / "xlsx-over-24h.xlsx")
    assert (len(result["residuals"]), miss(result) < 0.02) == (8, True)


@pytest.mark.parametrize(
    ("book", "file"), [("iers-2024.csv", "finals-old.txt"), ("iers-2027.csv", "finals-after-leap.txt")]
)
def test_own_iers_files(book, file):
    result = reduce(FILES / book, iers=FILES / file)
    assert (result["earth_orientation"], miss(result) < 0.02) == ("measured", True)
