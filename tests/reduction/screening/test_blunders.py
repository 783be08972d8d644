"""Slips are named and left out; clean nights lose nothing; the errors are honest."""

import functools
import re

import numpy as np
import pytest

import starpair
from tests.reduction.methods.test_azimuth_methods import MORNING, azimuth_rows
from tests.reduction.methods.test_position_methods import NIGHT, almucantar_rows, vertical_rows
from tests.witness import EXAMPLES, NORTH, Site, arcsec, book, later

SITE = Site(*NORTH)
FIRST_LINE = 9  # of the rows in these books


@functools.cache
def clean(method):
    """Exact rows, with 0.02 s of noise on their times."""
    if method == "azimuth":
        rows = azimuth_rows(SITE, "Sun", MORNING[NORTH])
    elif method == "altitudes":
        stars = SITE.stars(NIGHT[NORTH], 20, 60, 10)
        rows = [SITE.point(n, later(NIGHT[NORTH], 60 * k), zenith=True) | {"hz": ""} for k, n in enumerate(stars)]
    else:
        rows = (almucantar_rows if method == "almucantar-pairs" else vertical_rows)(SITE)
    noise = np.random.default_rng(1).normal(0, 0.02, len(rows))
    return [row | {"at": later(row["at"], s)} if "at" in row else row for row, s in zip(rows, noise, strict=True)]


def reduced(method, changes=(), **options):
    rows = [row | dict(changes).get(i, lambda _: {})(row) for i, row in enumerate(clean(method))]
    return starpair.reduce(book(rows, method=method, preset="precise", **SITE.header), **options)


def rejected(result):
    return [row["line"] - FIRST_LINE for row in result["residuals"] if row["rejected"]]


def minute(row):
    return {"at": later(row["at"], 60)}


@pytest.mark.parametrize(
    ("method", "row", "slip", "cause"),
    [
        ("almucantar-pairs", 6, minute, "time is a minute off"),
        ("almucantar-pairs", 9, lambda r: {"at": later(r["at"], -3600)}, "time is an hour off"),
        ("almucantar-pairs", 7, lambda r: {"target": "Vega"}, "really {target}"),
        ("almucantar-pairs", 2, lambda r: {"target": "Canopus"}, "really {target}"),
        ("vertical-pairs", 4, minute, "time is a minute off"),
        ("vertical-pairs", 5, lambda r: {"face": {"I": "II", "II": "I"}[r["face"]]}, "face is wrong"),
        ("vertical-pairs", 11, lambda r: {"target": "bet Cas"}, "really {target}"),
        ("azimuth", 3, lambda r: {"limb": "right"}, "limb is wrong: it was the left one"),
        ("azimuth", 4, lambda r: {"face": "II"}, "face is wrong"),
        ("azimuth", 7, lambda r: {"hz": r["hz"] + 1}, "hz reading is a degree off"),
        ("altitudes", 3, lambda r: {"zenith": 90 - r["zenith"]}, "an altitude and not a zenith distance"),
    ],
)
def test_one_slip_is_named_and_does_not_move_the_result(method, row, slip, cause):
    result, right = reduced(method, {row: slip}), reduced(method)
    assert rejected(result) == [row]
    assert result.warnings[0].startswith(f"line {row + FIRST_LINE}: ")
    assert cause.format(**clean(method)[row]) in result.warnings[0]
    for key in ("latitude", "longitude") if "latitude" in result else ():
        assert abs(arcsec(result[key]["deg"], right[key]["deg"])) < 0.5 * right[key]["sigma_arcsec"]
    for ours, theirs in zip(result.to_json().get("marks", ()), right.to_json().get("marks", ()), strict=True):
        assert abs(arcsec(ours["azimuth"]["deg"], theirs["azimuth"]["deg"])) < 0.2


def test_a_degree_in_a_pair_with_its_own_zero_could_be_in_either_row():
    result = reduced("almucantar-pairs", {4: lambda row: {"hz": row["hz"] + 1}})
    assert rejected(result) == [4, 5]
    assert re.match(r"line 13 .* and line 14 .*a degree off", result.warnings[0])


@pytest.mark.parametrize(
    ("line", "old", "new"), [(23, "138 15", "139 15"), (26, "02:41:02", "02:42:02"), (17, "del Cas", "bet Cas")]
)
def test_a_slip_in_douglas_own_book(line, old, new):
    text = (EXAMPLES / "potsdam-1924-11-24-almucantar.csv").read_text(encoding="utf-8")
    result = starpair.reduce(starpair.FieldBook(text.replace(old, new)))
    assert [row["line"] for row in result["residuals"] if row["rejected"]] == [line]
    assert abs(arcsec(result["latitude"]["deg"], 52 + 22 / 60 + 52.93 / 3600)) < 0.25


def test_two_slips_do_not_hide_each_other_and_keep_all_keeps_them():
    changes = {2: minute, 13: minute}
    assert rejected(reduced("almucantar-pairs", changes)) == [2, 13]
    kept = reduced("almucantar-pairs", changes, keep_all=True)
    assert (rejected(kept), kept["global_test"]) == ([], "failed")
    assert kept["latitude"]["sigma_arcsec"] > 10


def test_an_optimistic_budget_costs_no_row():
    tight = dict.fromkeys(("sigma_pointing", "sigma_time", "sigma_circle", "sigma_tilt", "sigma_star"), 0.001)
    result = reduced("almucantar-pairs", **tight)
    assert (rejected(result), result["global_test"]) == ([], "failed")


@pytest.mark.parametrize(
    ("method", "keys", "cause"),
    [
        ("almucantar-pairs", {"longitude": -SITE.lon}, "longitude has the wrong sign"),
        ("almucantar-pairs", {"latitude": -SITE.lat}, "latitude has the wrong sign"),
        ("almucantar-pairs", {"latitude": SITE.lon, "longitude": SITE.lat}, "swapped"),
        ("vertical-pairs", {"clock": "+01:00"}, "time zone is wrong, the clock being 1 h behind"),
        ("altitudes", {"clock": "-08:00"}, "time zone is wrong, the clock being 8 h ahead of"),
        ("azimuth", {"clock": "+02:00"}, "time zone is wrong, the clock being 2 h behind"),
        ("azimuth", {"longitude": -SITE.lon}, "longitude has the wrong sign"),
    ],
)
def test_a_common_cause_is_suggested(method, keys, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        reduced(method, **keys)


@pytest.mark.parametrize("method", ["almucantar-pairs", "vertical-pairs"])
def test_simulated_nights_scatter_as_predicted(method):
    """150 nights, with limits three standard errors wide; `make bench` holds 1,000 to the tight ones."""
    planned = SITE.plan(method, start="19:00", end="22:30")
    results = [starpair.reduce(starpair.simulate(planned.fieldbook(), seed)) for seed in range(150)]
    for key, truth in (("latitude", SITE.lat), ("longitude", SITE.lon)):
        errors = np.array([arcsec(result[key]["deg"], truth) for result in results])
        assert np.sqrt(np.mean(errors**2)) == pytest.approx(planned.predicted[f"{key}_sigma_arcsec"], rel=0.17)
        assert np.mean(np.abs(errors) < [1.96 * result[key]["sigma_arcsec"] for result in results]) > 0.9
    assert sum(any(row["rejected"] for row in result["residuals"]) for result in results) <= 2


def test_a_fault_in_every_row_is_not_mended_by_leaving_rows_out():
    text = re.sub("left|right", "", (EXAMPLES / "pahang-2003-sun-by-altitude.csv").read_text(encoding="utf-8"))
    result = starpair.reduce(text.encode())
    (mark,) = result["marks"]
    assert not any(row["rejected"] for row in result["residuals"])
    assert abs(arcsec(mark["azimuth"]["deg"], 162.7444)) < mark["azimuth"]["sigma_arcsec"]
