"""Latitude, longitude and clock from noise-free observations made with ERFA."""

import numpy as np
import pytest

import starpair
from tests.witness import NORTH, SOUTH, Site, arcsec, book, later, moment

BOTH = pytest.mark.parametrize("where", [NORTH, SOUTH], ids=["north", "south"])
NIGHT = {NORTH: moment("2024-03-05T21:00"), SOUTH: moment("2024-03-06T02:00")}


def face(event):
    return 1 if event["face"] == "I" else -1


def assert_station(result, site, within=0.01):
    assert abs(arcsec(result["latitude"]["deg"], site.lat)) < within
    assert abs(arcsec(result["longitude"]["deg"], site.lon)) < within
    assert result["pole"] == "conventional"


def rough(site):
    return site.header | {"latitude": site.lat + 0.7, "longitude": site.lon - 0.7}


def almucantar_rows(site, **limits):
    return [
        site.point(e["target"], moment(e["utc"]), zero=37.0 * e["set"], tilt=3.0 - k % 7) | {"set": e["set"]}
        for k, e in enumerate(site.evening("almucantar-pairs", **limits))
    ]


def vertical_rows(site, offsets=(0,)):
    return [
        site.transit(e["target"], moment(e["utc"]), e["plane_deg"], face(e), 2.0 - k % 5, face(e) * offset, 200)
        | {"set": e["set"]}
        | ({"thread": n} if len(offsets) > 1 else {})
        for k, e in enumerate(site.evening("vertical-pairs"))
        for n, offset in enumerate(offsets, 1)
    ]


@BOTH
def test_almucantar_pairs(where):
    site = Site(*where, 500, collimation=80)
    assert_station(starpair.reduce(book(almucantar_rows(site), method="almucantar-pairs", **rough(site))), site)


@BOTH
def test_vertical_pairs(where):
    site = Site(*where, collimation=6, flexure=-2.5)
    result = starpair.reduce(book(vertical_rows(site), method="vertical-pairs", **rough(site)))
    assert_station(result, site)
    assert (result["collimation"]["arcsec"], result["flexure"]["arcsec"]) == pytest.approx((6, -2.5), abs=0.01)


def test_vertical_pairs_with_the_axis_reversed():
    site = Site(*NORTH)
    rows = vertical_rows(site)
    faceless = [{key: value for key, value in row.items() if key != "face"} for row in rows]
    for own in (book(rows, axis="reversed", **site.header), book(faceless, **site.header)):
        result = starpair.reduce(own, method="vertical-pairs")
        assert_station(result, site)
        assert "collimation" not in result
        assert "flexure" not in result


def test_threads_share_their_pointings_errors():
    site, header = Site(*NORTH, collimation=4), {"method": "vertical-pairs", "preset": "douglas"}
    result = starpair.reduce(book(vertical_rows(site, (-40, 0, 41.5)), threads="-40, 0, 41.5", **header, **site.header))
    assert_station(result, site)
    single = starpair.reduce(book(vertical_rows(site), **header, **site.header))
    # Three threads divide the transit's variance by three, and leave the level's as it is.
    third = {"sigma_pointing": 0.31 / 3**0.5, "sigma_time": 0.029 / 3**0.5}
    mean = starpair.reduce(book(vertical_rows(site), **header, **third, **site.header))
    assert result["latitude"]["sigma_arcsec"] == pytest.approx(mean["latitude"]["sigma_arcsec"], rel=0.01)
    assert result["latitude"]["sigma_arcsec"] < 0.85 * single["latitude"]["sigma_arcsec"]


@pytest.mark.parametrize("scale", ["centre", "end"])
def test_level_readings_and_pivot_inequality(scale):
    site, rows = Site(*NORTH), []
    for row in vertical_rows(site):
        shift = (row.pop("tilt") - 0.8 * face(row)) / 2.0  # divisions to the left
        ends = (20.3 + shift, 19.7 - shift, 19.7 + shift, 20.3 - shift)
        ends = ends if scale == "centre" else (41 + shift, 11 + shift, 11 - shift, 41 - shift)
        rows.append(row | dict(zip(("level-left", "level-right", "level-left-2", "level-right-2"), ends, strict=True)))
    header = {"level_value": 2.0, "pivot_inequality": 0.8, "level_scale": scale, "collimation": 0, "flexure": 0}
    result = starpair.reduce(book(rows, method="vertical-pairs", **header, **site.header))
    assert_station(result, site)
    assert result["sigma0"] < 0.01


@BOTH
def test_horizontal_angles_with_clock_rate_and_pillar_rotation(where):
    site, rows = Site(*where, collimation=12), []
    for k, name in enumerate(site.stars(NIGHT[where], 25, 50, 9) * 2):
        at = later(NIGHT[where], 400 * k - 3400)
        row = site.point(name, at, (-1) ** k, zero=100 - 3 * (400 * k / 3600) / 3600)
        rows.append(row | {"at": later(at, -1.5 - 4 * (400 * k - 3400) / 86400)})
    keys = {"solve": "latitude clock", "clock_rate": "solve", "pillar_rotation": "solve"}
    result = starpair.reduce(book(rows, method="horizontal-angles", **keys, **site.header))
    assert abs(arcsec(result["latitude"]["deg"], site.lat)) < 0.01
    assert result["clock_corrections"][0]["s"] == pytest.approx(1.5, abs=0.001)
    assert result["clock_rate"]["s_per_day"] == pytest.approx(4, abs=0.02)
    assert result["pillar_rotation_per_hour"]["arcsec"] == pytest.approx(3, abs=0.01)
    assert result["collimation"]["arcsec"] == pytest.approx(12, abs=0.01)


@BOTH
def test_altitudes_with_index_error_and_wrong_weather(where):
    site = Site(*where, index_error=-14, collimation=5, temperature=2)
    stars = site.stars(NIGHT[where], 12, 62, 12)
    rows = [site.point(name, later(NIGHT[where], 60 * k), (-1) ** k, 77, zenith=True) for k, name in enumerate(stars)]
    both = starpair.reduce(book(rows, method="altitudes", **rough(site)))
    one = starpair.reduce(book([row | {"hz": ""} for row in rows], method="altitudes", **rough(site)))
    for result in (both, one):
        assert_station(result, site, 0.02)
        assert result["index_error"]["arcsec"] == pytest.approx(-14, abs=0.02)
        assert result["refraction"]["arcsec"] == pytest.approx(58 * 8 / 275, abs=0.1)
    assert both["redundancy"] == one["redundancy"] + 10


@BOTH
def test_time_from_one_altitude_and_latitude_from_the_pole_star(where):
    site, at = Site(*where), NIGHT[where]
    east = next(name for name in site.stars(at, 40, 60, 12) if 60 < site.place(name, at)[0] < 120)
    row = site.point(east, at, zenith=True) | {"at": later(at, -42), "hz": ""}
    (night,) = starpair.reduce(book([row], method="altitudes", solve="clock", **site.header))["clock_corrections"]
    assert (night["date"], night["s"], night["sigma_s"]) == ("2024-03-05", pytest.approx(42, abs=0.005), None)
    pole = book(
        [site.point("Polaris" if site.lat > 0 else "sig Oct", at, zenith=True)], method="altitudes", **site.header
    )
    result = starpair.reduce(pole, solve="latitude", latitude=site.lat + 1)
    assert abs(arcsec(result["latitude"]["deg"], site.lat)) < 0.04
    with pytest.raises(starpair.UndeterminedError, match="solve: latitude"):
        starpair.reduce(pole)


@BOTH
def test_equal_altitudes(where):
    site, rows = Site(*where), []
    for e in site.evening("equal-altitudes", sets=2):
        at = site.at_zenith(e["target"], moment(e["utc"]), e["zenith_setting_deg"] + 0.002 * e["set"], 100)
        rows.append({"at": at, "target": e["target"], "set": e["set"]})
    assert_station(starpair.reduce(book(rows, method="equal-altitudes", **rough(site))), site)
    read = [site.point(row["target"], later(row["at"], 20), zero=5, zenith=True) | {"set": row["set"]} for row in rows]
    result = starpair.reduce(book(read, method="equal-altitudes", **rough(site)))
    assert_station(result, site)
    assert abs(arcsec(result["north_reading"]["deg"], 355)) < 0.01


@BOTH
def test_meridian_transits(where):
    site = Site(*where, collimation=3)
    rows = [
        site.transit(e["target"], moment(e["utc"]), -25 / 3600, face(e), tilt=1.5, within=200) | {"set": 1}
        for e in site.evening("meridian-transits", sets=1)
    ]
    late = [row | {"at": later(row["at"], 7.25)} for row in rows]
    result = starpair.reduce(book(late, method="meridian-transits", **site.header))
    assert result["clock_corrections"][0]["s"] == pytest.approx(-7.25, abs=0.001)
    assert result["instrument_azimuths"][0]["arcsec"] == pytest.approx(-25, abs=0.01)


@BOTH
def test_meridian_transit_of_the_sun_needs_one_unknown_given(where):
    site = Site(*where)
    noon = moment(site.plan("meridian-transits", target="Sun").to_json()["events"][0]["utc"])
    radius = site.place("Sun", noon)[2] * 3600
    rows = [
        site.transit("Sun", noon, 30 / 3600, offset=o) | {"limb": n} for n, o in (("left", radius), ("right", -radius))
    ]
    own = book([row | {"at": later(row["at"], -3)} for row in rows], method="meridian-transits", **site.header)
    assert starpair.reduce(own, instrument_azimuth=30)["clock_corrections"][0]["s"] == pytest.approx(3, abs=0.003)
    known = starpair.reduce(own, solve="none", clock_correction=3)
    assert known["instrument_azimuths"][0]["arcsec"] == pytest.approx(30, abs=0.05)
    with pytest.raises(starpair.UndeterminedError, match="instrument-azimuth"):
        starpair.reduce(own)


@pytest.mark.parametrize("off_deg", [0, 0.7])
def test_one_vertical_gives_a_message_and_no_number(off_deg):
    site = Site(*NORTH)
    planes = {e["set"]: e["plane_deg"] for e in site.evening("vertical-pairs")}
    rows = [row for row in vertical_rows(site) if planes[row["set"]] == planes[1]]
    own = book(rows, method="vertical-pairs", **site.header | {"latitude": site.lat + off_deg})
    with pytest.raises(starpair.UndeterminedError, match=r"longitude from the latitude.*one vertical"):
        starpair.reduce(own)
    assert abs(arcsec(starpair.reduce(own, solve="latitude")["latitude"]["deg"], site.lat)) < 0.01


def test_other_unknowns_that_cannot_be_had():
    site = Site(*NORTH)
    own = book(almucantar_rows(site), method="almucantar-pairs", **site.header)
    for keys, cause in (
        ({"solve": "longitude clock"}, "only one of them"),
        ({"collimation": "solve"}, "collimation.*both faces"),
        ({"clock": "sidereal", "solve": "longitude"}, "says nothing of the longitude"),
    ):
        with pytest.raises(starpair.StarpairError, match=cause):
            starpair.reduce(own, **keys)


def test_difference_of_longitude():
    sites = Site(48.2, 16.37), Site(48.05, 14.13)
    rows = [almucantar_rows(site) for site in sites]
    results = [
        starpair.reduce(book(r, method="almucantar-pairs", **rough(s))) for r, s in zip(rows, sites, strict=True)
    ]
    assert abs(arcsec(starpair.longitude_difference(*results)["difference"]["deg"], -2.24)) < 0.01
    # Two clocks on about local mean time, the second 530 s behind the first; each station knows its longitude roughly.
    local = [
        starpair.reduce(
            book([row | {"at": later(row["at"], ahead)} for row in own], method="almucantar-pairs", clock="local-mean"),
            latitude=site.lat, longitude=round(site.lon),
        )
        for own, site, ahead in zip(rows, sites, (3900, 3370), strict=True)
    ]  # fmt: skip
    assert starpair.longitude_difference(*local, comparison=-530)["difference_s"] == pytest.approx(-537.6, abs=0.3)
    with pytest.raises(starpair.StarpairError, match="two longitudes"):
        starpair.longitude_difference(results[0], local[1])


def test_position_lines_pass_through_a_displaced_pair():
    site = Site(*NORTH)
    rows, moved = almucantar_rows(site), Site(site.lat + 2 / 3600, site.lon)
    rows[:2] = [moved.point(row["target"], row["at"]) | {"set": 1} for row in rows[:2]]
    result = starpair.reduce(book(rows, method="almucantar-pairs", **site.header), keep_all=True)
    line = result["position_lines"][0]
    north = 2 - arcsec(result["latitude"]["deg"], site.lat)
    east = -arcsec(result["longitude"]["deg"], site.lon) * np.cos(np.radians(site.lat))
    normal = np.radians(line["azimuth_deg"])
    assert line["offset_arcsec"] == pytest.approx(north * np.cos(normal) + east * np.sin(normal), abs=0.01)
