"""Programmes keep their limits, hold by ERFA, and come near the best possible."""

import itertools

import erfa
import numpy as np
import pytest
from skyfield.api import Star, load, load_file, wgs84
from skyfield.searchlib import find_discrete

import starpair
from catalogs import DATA
from catalogs.stars import bundled
from catalogs.topocentric import Station
from planner import schedule
from planner.crossings import through_plane
from planner.methods import METHOD_NAMES
from starpair.api.inputs import sky
from tests.witness import NORTH, SOUTH, Site, arcsec, moment

PLACES = [NORTH, SOUTH, (0.0, 100.0), (69.6, 19.0)]
DOUGLAS = {"lat": 52.3811, "lon": 13.0667, "date": "1924-11-24", "clock": "sidereal", "start": "23:09", "end": "04:26"}


def sets_of(events):
    return [list(own) for _, own in itertools.groupby(events, lambda e: e["set"])]


def minutes(a, b):
    return (moment(b["utc"]) - moment(a["utc"])).total_seconds() / 60


def assert_settings_hold(site, events):
    for e in (e for e in events if "azimuth_deg" in e):
        azimuth, zenith, _ = site.place(e["target"], moment(e["utc"]))
        assert abs(arcsec(e["azimuth_deg"], azimuth)) < 0.05
        assert abs(arcsec(e["zenith_deg"], zenith)) < 0.05
        assert zenith > 70 or abs(arcsec(e["zenith_setting_deg"], site.refract(zenith))) < 0.05


@pytest.mark.parametrize("where", PLACES)
def test_almucantar_pairs_keep_every_limit(where):
    site = Site(*where)
    planned = site.plan("almucantar-pairs", mag=5, gap=6, turn=5).to_json()
    sets = sets_of(planned["events"])
    assert len(sets) > 35
    for a, b in sets:
        assert minutes(a, b) == pytest.approx(6, abs=2e-5)
        assert abs(arcsec(a["zenith_deg"], b["zenith_deg"])) < 0.05
        assert 10 <= a["zenith_deg"] <= 35
        assert 170 <= (a["azimuth_deg"] - b["azimuth_deg"]) % 360 <= 190
        assert max(a["magnitude"], b["magnitude"]) <= 5
    assert min(minutes(a[1], b[0]) for a, b in itertools.pairwise(sets)) >= 5
    assert max(site.place("Sun", moment(e["utc"]))[1] <= 102 for e in planned["events"]) == 0
    assert_settings_hold(site, planned["events"])
    predicted = planned["predicted"]
    east = predicted["longitude_sigma_arcsec"] * np.cos(np.radians(site.lat))
    assert 0.95 < east / predicted["latitude_sigma_arcsec"] < 1.3  # timing errors fall on the longitude


@pytest.mark.parametrize(("where", "plane"), [*((where, None) for where in PLACES), (NORTH, 0), (SOUTH, 290)])
def test_vertical_pairs_keep_every_limit(where, plane):
    site = Site(*where)
    planned = site.plan("vertical-pairs", plane=plane, preset="douglas").to_json()
    sets, kinds = sets_of(planned["events"]), []
    for own in sets:
        (polar,), others = ([e for e in own if e["polar"] == side] for side in (True, False))
        assert np.cos(np.radians(polar["azimuth_deg"])) * (1 if site.lat >= 0 else -1) > -1e-6
        assert abs(arcsec(4 * polar["azimuth_deg"], 4 * (45 if plane is None else plane))) < 0.2
        assert len(others) in (2, 3)
        assert np.ptp([e["zenith_deg"] for e in others]) >= 15
        assert all(10 <= e["zenith_deg"] <= 60 for e in own)
        assert min(minutes(a, b) for a, b in itertools.pairwise(own)) >= 3
        for e in others:
            assert abs(arcsec(e["azimuth_deg"] + 180, polar["azimuth_deg"])) < 0.1
            assert e["face"] != polar["face"]
            assert e["zenith_deg"] + polar["zenith_deg"] <= 70
            assert abs(minutes(polar, e)) <= 20
        kinds.append((polar["plane_deg"], polar["face"]))
    assert {len(set(kinds[i : i + 4])) for i in range(0, len(kinds), 4)} == {4}
    assert min(minutes(a[-1], b[0]) for a, b in itertools.pairwise(sets)) >= 6
    assert_settings_hold(site, planned["events"])
    assert 0 <= planned["predicted"]["above_bound_percent"] < 3
    assert planned["predicted"]["flexure_sigma_arcsec"] < 1.5


def test_douglas_night_by_his_own_formula():
    planned = starpair.plan(
        "almucantar-pairs", **DOUGLAS, mag=6.3, gap=8, turn=7, sigma_star=0.15, preset="douglas"
    ).to_json()
    normal = np.zeros((2, 2))
    for a, b in sets_of(planned["events"]):
        z, azimuth = np.radians(a["zenith_deg"]), np.radians((a["azimuth_deg"] + b["azimuth_deg"] - 180) / 2)
        variance = (0.347 * np.tan(z)) ** 2 + (0.241 / np.cos(z)) ** 2 + (0.185 * np.cos(azimuth)) ** 2 + 0.177**2
        normal += np.outer(*[[np.sin(azimuth), np.cos(azimuth)]] * 2) / variance
    assert np.sqrt(np.trace(np.linalg.inv(normal))) <= 0.150
    assert planned["predicted"]["bound_arcsec"] <= planned["predicted"]["position_sigma_arcsec"] <= 0.150
    assert planned["events"][0]["clock"] >= "23:09"
    assert planned["events"][-1]["clock"] <= "04:26"


@pytest.mark.parametrize("lat", range(-70, 71, 20))
@pytest.mark.parametrize("date", ["2024-03-20", "2024-09-25"])
def test_whole_nights_come_within_3_percent_of_the_bound(lat, date):
    predicted = starpair.plan("almucantar-pairs", lat=lat, lon=30, date=date, mag=5).predicted
    assert 1 <= predicted["position_sigma_arcsec"] / predicted["bound_arcsec"] < 1.03


@pytest.mark.parametrize("seed", range(8))
def test_bound_and_schedule_against_every_possible_programme(seed):
    random = np.random.default_rng(seed)
    end = np.sort(random.uniform(0, 6000, 14))
    start, lines = end - random.uniform(200, 600, 14), random.normal(size=(14, 2))
    normals = lines[:, :, None] * lines[:, None, :]
    best = min(
        np.trace(np.linalg.inv(normals[list(own)].sum(axis=0)))
        for size in range(2, 10)
        for own in itertools.combinations(range(14), size)
        if all(start[b] >= end[a] + 300 for a, b in itertools.pairwise(own))
    )
    candidates = schedule.Candidates(start, end, np.zeros(14, int), normals[None])
    choice = schedule.optimise(candidates, schedule.ANY_ORDER, 300, np.zeros((2, 2)))
    assert choice.bound_arcsec <= np.sqrt(best) * (1 + 1e-9)
    assert choice.sigma_arcsec == pytest.approx(np.sqrt(best), rel=0.02)


def test_closed_form_finds_every_crossing_that_a_search_finds():
    own, ts, rows = sky(None, None), load.timescale(), bundled().rows
    stars, start_s = np.flatnonzero(rows["magnitude"] < 1.9), 7.6e8
    ours = through_plane(
        own.tracks(stars, start_s + 2e4), Station(*np.radians(NORTH)), np.pi / 4, start_s, start_s + 4e4
    )
    here, searched = load_file(DATA / "de440.bsp")["earth"] + wgs84.latlon(*NORTH), 0
    for i in stars[::2]:
        star = Star(ra_hours=rows["ra_deg"][i] / 15, dec_degrees=rows["dec_deg"][i])

        def side(t, star=star):
            return np.sin(here.at(t).observe(star).apparent().altaz()[1].radians - np.pi / 4) > 0

        side.step_days = 0.02
        times, _ = find_discrete(*(ts.tt_jd(2451545 + s / 86400) for s in (start_s, start_s + 4e4)), side)
        searched += len(times)
        assert ours.tt_s[ours.target == i] == pytest.approx(
            (times.tt - 2451545) * 86400, abs=60
        )  # it has no proper motion
    assert searched > 10


def test_no_star_lies_beside_the_moon():
    site, nearest = Site(20.0, 0.0), {}
    for limit in (0, 25):
        gaps = []
        for e in site.plan("almucantar-pairs", date="2024-01-24", moon=limit, mag=4.5).to_json()["events"]:
            jd = erfa.dtf2d("UTC", *moment(e["utc"]).timetuple()[:6])
            (star,) = starpair.stars(e["target"])
            gaps.append(
                np.degrees(erfa.sepp(erfa.moon98(*jd)["p"], erfa.s2c(*np.radians([star["ra_deg"], star["dec_deg"]]))))
            )
        nearest[limit] = min(gaps)
    assert nearest[0] < 15
    assert nearest[25] > 24  # the Moon here is geocentric


def test_horizon_mask():
    events = Site(*NORTH).evening("vertical-pairs", horizon="0:0, 90:0, 100:60, 170:60, 180:0")
    assert max(e["zenith_deg"] for e in events if round(e["azimuth_deg"]) == 135) < 30
    assert max(e["zenith_deg"] for e in events) > 30


@pytest.mark.parametrize("method", ["almucantar-pairs", "vertical-pairs", "equal-altitudes"])
def test_a_target_precision_ends_the_programme(method):
    site = Site(*NORTH)
    short, whole = (site.plan(method, preset="douglas", precision=precision) for precision in (0.2, None))
    assert 0.16 < short.predicted["position_sigma_arcsec"] <= 0.2
    assert len(short.events) < len(whole.events) / 2
    assert any("asked for" in text for text in site.plan(method, precision=0.01).warnings)


def test_the_instrument_changes_the_prediction():
    site = Site(*NORTH)
    budget = {"sigma_pointing": 0.62, "sigma_time": 0.058, "sigma_circle": 0.7, "sigma_tilt": 0.5, "sigma_star": 0}
    fine, coarse = (
        site.plan("almucantar-pairs", mag=4.5, preset="douglas", **own).predicted for own in ({"sigma_star": 0}, budget)
    )
    assert coarse["position_sigma_arcsec"] == pytest.approx(2 * fine["position_sigma_arcsec"], rel=1e-3)


@pytest.mark.parametrize(("method", "shared"), [("almucantar-pairs", "zenith_deg"), ("vertical-pairs", "azimuth_deg")])
def test_spares_cross_the_same_thread_at_free_moments(method, shared):
    site = Site(*NORTH)
    planned = site.plan(method, start="19:00", end="22:00", spares=True, mag=6).to_json()
    assert len(planned["spares"]) > len(planned["events"]) / 2
    for spare in planned["spares"]:
        star = next(e for e in planned["events"] if (e["set"], e["target"]) == (spare["set"], spare["spare_for"]))
        assert abs(arcsec(spare[shared], star[shared])) < 0.1
        assert min(abs(minutes(spare, e)) for e in planned["events"]) > 1.49
        assert min(abs(minutes(spare, e)) for e in planned["events"] if e["set"] != spare["set"]) > 2.99
    assert_settings_hold(site, planned["spares"])


@pytest.mark.parametrize("method", ["almucantar-pairs", "vertical-pairs"])
def test_the_same_pairs_on_several_nights(method):
    site = Site(*NORTH)
    one, three = (site.plan(method, start="19:00", end="22:00", nights=n, moon=0) for n in (1, 3))
    nights = [own["target"].tolist() for _, own in three.events.groupby("night")]
    assert nights[0] == nights[1] == nights[2]
    assert three.predicted["position_sigma_arcsec"] == pytest.approx(
        one.predicted["position_sigma_arcsec"] / 3**0.5, rel=0.01
    )
    assert_settings_hold(site, three.to_json()["events"])
    assert starpair.reduce(starpair.simulate(three.fieldbook(), 1, noise=0))["sigma0"] < 0.01


def test_resuming_makes_up_for_what_was_lost():
    planned = Site(*NORTH).plan("almucantar-pairs", start="19:00", end="23:00")
    lines = starpair.simulate(planned.fieldbook(), 1).text.splitlines()
    blank, first = planned.fieldbook().text.splitlines()[-len(planned.events) :], len(lines) - len(planned.events)
    kept = (planned.events["utc"] < "2024-03-05T21:10") & (np.sin(np.radians(2 * planned.events["azimuth_deg"])) > 0)
    kept = kept.groupby(planned.events["set"]).transform("all")
    half = starpair.FieldBook(
        "\n".join(lines[:first] + [a if k else b for a, b, k in zip(lines[first:], blank, kept, strict=True)])
    )
    rest = starpair.plan("almucantar-pairs", resume=half, start="21:15")
    assert rest.events["utc"].max() < "2024-03-05T23:00:02"
    assert rest.events["set"].min() > planned.events["set"][kept].max()
    assert (np.sin(np.radians(2 * rest.events["azimuth_deg"])) < 0).mean() > 0.65
    result = starpair.reduce(half, starpair.simulate(rest.fieldbook(), 2, noise=0.1))
    assert result["latitude"]["sigma_arcsec"] == pytest.approx(rest.predicted["latitude_sigma_arcsec"], rel=0.01)
    assert result["skipped"] == (~kept).sum()


@pytest.mark.parametrize(
    ("method", "given", "cause"),
    [
        ("almucantar-pairs", {"lat": 78, "date": "2024-06-21"}, "never dark"),
        ("almucantar-pairs", {"mag": 0.5}, "Relax --mag"),
        ("almucantar-pairs", {"start": "20:00", "end": "20:12"}, "both latitude and longitude"),
        ("vertical-pairs", {"start": "20:00", "end": "20:30"}, "No series"),
        ("digressions", {"target": "Sirius"}, "between the zenith and the raised pole"),
        ("azimuth", {"lat": 2, "target": "Polaris"}, "--target"),
        ("equal-altitudes", {"date": "2100-12-31"}, "year 2101 is outside"),
        ("corresponding-altitudes", {"lat": 80, "date": "2024-12-21"}, "cannot be seen"),
        ("azimuth", {"spares": True}, "does not use --spares"),
        ("azimuth", {"start": "23:00", "end": "21:00"}, "before --from"),
        ("azimuth", {"magg": 3}, "Did you mean mag"),
        ("almucantar-pairs", {"mag": 6.6, "zenith_max": 85, "opposite": 60}, "millions"),
    ],
)
def test_no_programme_says_why(method, given, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        starpair.plan(method, **{"lat": 52, "lon": 13, "date": "2024-03-05"} | given)


@pytest.mark.parametrize("where", [NORTH, SOUTH])
@pytest.mark.parametrize("method", METHOD_NAMES)
def test_plan_simulate_reduce(method, where):
    site = Site(*where)
    planned = site.plan(method, mag=4.8, angles="gon", clock="+02:00")
    assert_settings_hold(site, planned.to_json()["events"][:12])
    assert planned.events["utc"].is_monotonic_increasing
    filled = starpair.simulate(planned.fieldbook(), 3, noise=0)
    result = starpair.reduce(filled)
    assert max(abs(row["arcsec"]) for row in result["residuals"]) < 0.02
    if "latitude" in result:
        assert abs(arcsec(result["latitude"]["deg"], site.lat)) < 0.002
    pairs = [(key, result[key]) for key in ("latitude", "longitude", "north_reading") if key in result]
    pairs += [("azimuth", mark["azimuth"]) for mark in result.to_json().get("marks", ())]
    checked = [(planned.predicted.get(f"{key}_sigma_arcsec"), found["sigma_arcsec"]) for key, found in pairs]
    checked += [
        (planned.predicted["clock_sigma_s"], n["sigma_s"]) for n in result.to_json().get("clock_corrections", ())
    ]
    checked = [(predicted, found) for predicted, found in checked if predicted]
    assert checked
    assert [found for _, found in checked] == pytest.approx([predicted for predicted, _ in checked], rel=0.05)


def test_azimuth_sets_follow_herr_and_tinter():
    planned = Site(*SOUTH).plan("azimuth", sets=3, mark="Spire").to_json()
    order = ["mark:Spire", "sig Oct", "sig Oct", "mark:Spire"]
    for k, own in enumerate(sets_of(planned["events"])):
        assert [(e["target"], e["face"]) for e in own] == [(t, face) for face in ("I", "II") for t in order]
        assert own[0]["circle_deg"] == 60 * k
    assert len(planned["finder"]) == 72


def test_azimuth_counts_the_sets_for_a_precision():
    site = Site(*NORTH)
    needed = site.plan("azimuth", precision=0.4).predicted["sets_needed"]
    assert site.plan("azimuth", sets=needed).predicted["azimuth_sigma_arcsec"] <= 0.4
    assert site.plan("azimuth", sets=needed - 1).predicted["azimuth_sigma_arcsec"] > 0.4
    short = site.plan("azimuth", precision=0.4, start="20:00", end="21:00")
    assert abs(short.predicted["sets_needed"] - needed) <= 1 < needed - short.predicted["sets"]


def test_digressions_of_all_stars_are_paired_and_marked():
    events = Site(*NORTH).plan("digressions", target="all", mag=3.1).events
    assert {"Polaris", "Kochab"} <= set(events["target"])
    assert all(sorted(own["side"]) == ["east", "west"] for _, own in events.groupby("set"))
    sun = [Site(*NORTH).place("Sun", moment(utc))[1] < 90.8 for utc in events["utc"]]
    assert events["daylight"].tolist() == sun
    assert 0 < sum(sun) < len(sun)


def test_equal_altitudes_go_round_the_sky():
    for own in sets_of(Site(*SOUTH).evening("equal-altitudes", zenith=40))[:-1]:
        assert len({int(e["azimuth_deg"] // 45) for e in own}) == len(own) >= 6
        assert [e["zenith_deg"] for e in own] == pytest.approx([40] * len(own), abs=1e-5)


def test_vertical_of_a_mark():
    planned = Site(*NORTH).plan("vertical-pairs", mark="Spire=200 30 00", start="19:00", end="22:00")
    assert set(planned.events["azimuth_deg"].dropna().round(3)) == {20.5, 110.5, 200.5, 290.5}
    (mark,) = starpair.reduce(starpair.simulate(planned.fieldbook(), 1, noise=0, true_collimation=5))["marks"]
    assert abs(arcsec(mark["azimuth"]["deg"], 200.5)) < 0.01
    assert mark["azimuth"]["sigma_arcsec"] == pytest.approx(planned.predicted["azimuth_sigma_arcsec"], rel=0.01)


def test_the_sheet_sets_the_thread_on_the_limb():
    for site, meridian in ((Site(*NORTH), 180), (Site(*SOUTH), 0)):
        assert str(site.plan("meridian-transits", target="Sun")).count(f" {meridian}°00'00\"") == 2


def test_only_a_bright_star_is_taken_by_day():
    for where, by_day in ((NORTH, True), (SOUTH, False)):
        events = Site(*where).plan("azimuth", clock="local-mean", start="13:00").events
        assert (events["clock"][0] < "14:00") == by_day


@pytest.mark.parametrize("method", ["almucantar-pairs", "vertical-pairs"])
def test_a_plan_assumes_a_total_station(method):
    default, named = (Site(*NORTH).plan(method, end="22:00", preset=preset) for preset in (None, "total-station"))
    assert default.predicted == named.predicted
    assert "# sigma-pointing: 1.0\n# sigma-time: 0.1\n" in default.fieldbook().text
