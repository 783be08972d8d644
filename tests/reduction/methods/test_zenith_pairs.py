"""Zinger, Pevtsov, Talcott, Sterneck and meridian altitudes, observed by the ERFA witness without noise."""

import functools

import numpy as np
import pytest

import starpair
from tests.telescope import Telescope
from tests.witness import NORTH, SOUTH, Site, arcsec, book, later, moment

THREADS = [120.0, 0.0, -95.0]
both_hemispheres = pytest.mark.parametrize("where", [NORTH, SOUTH])


def rough(site, *solved):
    """The header, with what is to be found some minutes of arc out."""
    return site.header | {key: site.header[key] + 0.05 for key in solved} | {"pressure": 1013.25, "temperature": 10}


@functools.cache
def pairs(method, where, count=4):
    events = Site(*where).evening(method)
    return list(zip(events[::2], events[1::2], strict=True))[:count]


def telescope(site, pair, face=1):
    random = np.random.default_rng(pair[0]["set"])
    zenith = np.mean([event["zenith_setting_deg"] for event in pair]) + site.index_error / 3600
    return Telescope(site, zenith, tuple(random.normal(0, 6, 2)), face)


def timed_rows(site, method, from_end=False):
    rows = []
    for pair in pairs(method, (site.lat, site.lon)):
        own = telescope(site, pair, (-1) ** pair[0]["set"])
        for e in pair:
            star = [
                own.through(e["target"], moment(e["utc"]), h, from_end) | {"thread": k}
                for k, h in enumerate(THREADS, 1)
            ]
            rows += [row | {"set": e["set"]} for row in sorted(star, key=lambda row: row["at"])]
    return rows


def passage(site, event):
    return site.transit(event["target"], moment(event["utc"]), 0)["at"]


def timed_book(site, method, *solved, scale="centre"):
    keys = {"horizontal_threads": "120, 0, -95", "level_value": 2, "level_scale": scale}
    return book(timed_rows(site, method, scale == "end"), **rough(site, *solved), method=method, **keys)


def talcott_rows(site, late_s=0, stays=False, from_end=False):
    rows = []
    for pair in pairs("talcott", (site.lat, site.lon)):
        own = telescope(site, pair, (-1) ** pair[0]["set"])
        for e in pair:
            at, azimuth = later(passage(site, e), late_s), round(e["azimuth_deg"]) if stays else None
            row = own.bisect(e["target"], at, azimuth, from_end) | {"set": e["set"]}
            rows.append(row if late_s else {k: v for k, v in row.items() if k != "at"} | {"date": at.date()})
    return rows


def assert_found(result, site, *names):
    for name in names:
        assert abs(arcsec(result[name]["deg"], site.header[name])) < 0.01
        classical = [entry[f"{name}_deg"] for entry in result["classical"] if f"{name}_deg" in entry]
        assert len(classical) >= 4
        assert max(abs(arcsec(value, site.header[name])) for value in classical) < 0.02
    assert result["sigma0"] < 0.02


@both_hemispheres
@pytest.mark.parametrize("scale", ["centre", "end"])
@pytest.mark.parametrize(("method", "sought"), [("zinger", "longitude"), ("pevtsov", "latitude")])
def test_timed_pairs_with_threads_and_a_leaning_axis(where, scale, method, sought):
    site = Site(*where, index_error=25)
    result = starpair.reduce(timed_book(site, method, sought, scale=scale))
    assert_found(result, site, sought)
    assert result.warnings == []


@both_hemispheres
@pytest.mark.parametrize(
    ("how", "keys"),
    [
        ({}, {}),
        ({"from_end": True}, {"level_scale": "end", "micrometer_value": "solve"}),
        ({"late_s": 25}, {}),
        ({"late_s": -40, "stays": True}, {"instrument_azimuth": 0}),
    ],
)
def test_talcott_on_and_off_the_meridian(where, how, keys):
    site = Site(*where, index_error=25)
    header = rough(site, "latitude") | {"method": "talcott", "micrometer_value": 80, "level_value": 2} | keys
    result = starpair.reduce(book(talcott_rows(site, **how), **header)).to_json()
    assert_found(result, site, "latitude")
    if "level_scale" in keys:
        assert result["micrometer_value"]["arcsec"] == pytest.approx(80, abs=1e-3)


@both_hemispheres
@pytest.mark.parametrize("method", ["talcott", "sterneck"])
def test_meridian_pairs_on_the_circle(where, method):
    site, rows = Site(*where, index_error=25), []
    for e in (event for pair in pairs(method, where) for event in pair):
        row = site.point(e["target"], later(passage(site, e), 20 * (e["set"] % 2)), zenith=True)
        rows.append({key: row[key] for key in ("at", "target", "zenith")} | {"set": e["set"]})
    result = starpair.reduce(book(rows, **rough(site, "latitude"), method=method))
    assert_found(result, site, "latitude")
    assert result.warnings == []


@both_hemispheres
@pytest.mark.parametrize("other", ["pevtsov", "talcott"])
def test_together_they_give_a_position_and_a_deflection(where, other):
    site = Site(*where, index_error=25)
    gnss = {"geodetic_latitude": site.lat - 7 / 3600, "geodetic_longitude": site.lon + 11 / 3600}
    second = timed_book(site, other, "latitude", "longitude") if other == "pevtsov" else book(
        talcott_rows(site), **rough(site, "latitude", "longitude"), method=other, micrometer_value=80, level_value=2
    )  # fmt: skip
    result = starpair.reduce([timed_book(site, "zinger", "latitude", "longitude"), second], **gnss)
    assert_found(result, site, "latitude", "longitude")
    found = [result["deflection"][key]["arcsec"] for key in ("xi", "eta")]
    assert found == pytest.approx([7, -11 * np.cos(np.radians(site.lat))], abs=0.01)


def test_threads_and_level_serve_equal_altitudes():
    site = Site(*NORTH)
    own, rows = Telescope(site, 30, (8, -5)), []
    for e in site.evening("equal-altitudes", sets=1):
        star = [own.through(e["target"], moment(e["utc"]), h) | {"thread": k} for k, h in enumerate(THREADS[:2], 1)]
        rows += star
    header = rough(site, "latitude", "longitude") | {"horizontal_threads": "120 0", "level_value": 2}
    result = starpair.reduce(book(rows, method="equal-altitudes", **header))
    assert max(abs(arcsec(result[key]["deg"], site.header[key])) for key in ("latitude", "longitude")) < 0.01


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"micrometer_value": -80}, "micrometer counts the other way"),
        ({"micrometer_value": ""}, "need the screw's value"),
        ({"level_value": ""}, "need the level's value"),
    ],
)
def test_a_wrong_or_missing_constant_is_named(change, words):
    site = Site(*NORTH)
    header = rough(site) | {"method": "talcott", "micrometer_value": 80, "level_value": 2} | change
    with pytest.raises(starpair.StarpairError, match=words):
        starpair.reduce(book(talcott_rows(site), **header))


def test_minutes_that_a_spreadsheet_has_padded_stay_rough():
    site = Site(*SOUTH)
    rows = [row | {"at": passage(site, e).replace(second=0, microsecond=0)}
            for row, e in zip(talcott_rows(site), sum(pairs("talcott", SOUTH), ()), strict=True)]  # fmt: skip
    result = starpair.reduce(book(rows, **rough(site), method="talcott", micrometer_value=80, level_value=2))
    assert_found(result, site, "latitude")


def test_talcott_below_the_pole_with_no_times():
    site, rows = Site(61.2, 10.0), []
    for e in site.evening("talcott", eyepiece="straight")[:6]:
        at = passage(site, e)
        row = Telescope(site, e["pair_setting_deg"]).bisect(e["target"], at)
        rows.append({"date": at.date(), "set": e["set"], "target": e["target"], "micrometer": row["micrometer"]})
    result = starpair.reduce(book(rows, **rough(site, "latitude"), method="talcott", micrometer_value=80))
    assert abs(arcsec(result["latitude"]["deg"], site.lat)) < 0.01


@pytest.mark.parametrize(("where", "side"), [(NORTH, "south"), (SOUTH, "north"), ((-5.5, 150.0), "south")])
def test_meridian_altitudes_need_no_time(where, side):
    site, rows = Site(*where), []
    for day, limb in ((5, "lower"), (6, "upper")):
        at = site.transit("Sun", later(moment(f"2024-03-0{day - 2 * (where[1] > 90)}T12:11"), -240 * site.lon), 0)["at"]
        zenith = site.point("Sun", at, limb=limb, zenith=True)["zenith"]
        rows.append(
            {"date": at.date(), "target": "Sun", "limb": limb, "side": side, "double-altitude": 180 - 2 * zenith + 0.02}
        )
    header = rough(site) | {"latitude": site.lat - 1, "index_correction": "-1' 12\""}
    result = starpair.reduce(book(rows, method="meridian-altitudes", **header))
    assert abs(arcsec(result["latitude"]["deg"], site.lat)) < 0.02
