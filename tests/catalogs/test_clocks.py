"""Clocks, leap seconds, summer time, the date line and Earth orientation."""

from pathlib import Path

import astropy_iers_data
import erfa
import numpy as np
import pytest
from astropy.utils.iers import LeapSeconds

import starpair
from catalogs.earth_orientation import EarthOrientation, predicted_ut1_sigma_s
from catalogs.iers import bundled
from notation.dates import date_of
from tests.witness import NORTH, Site, arcsec, book, later, moment


def utc(at, clock="utc", lon=13.0, **more):
    return starpair.where("Vega", lat=52, lon=lon, at=at, clock=clock, **more)["utc"]


@pytest.mark.parametrize(
    ("at", "clock", "expected"),
    [
        ("2024-03-05T21:00:18", "gps", "2024-03-05T21:00:00.000Z"),
        ("2024-07-05T23:00", "europe/berlin", "2024-07-05T21:00:00.000Z"),
        ("2024-03-05T05:30", "UTC+05:30", "2024-03-05T00:00:00.000Z"),
        ("2024-03-05T20:00", "-03:30", "2024-03-05T23:30:00.000Z"),
        ("1924-11-24T20:52", "local-mean", "1924-11-24T20:00:00.000Z"),
        ("2024-10-27T02:30+01:00", "Europe/Berlin", "2024-10-27T01:30:00.000Z"),
        ("2016-12-31T23:59:60.5", "utc", "2016-12-31T23:59:60.500Z"),
        ("2017-01-01T00:59:60.5", "Europe/Berlin", "2016-12-31T23:59:60.500Z"),
        ("1968-02-01T00:00:01", "utc", "1968-02-01T00:00:01.000Z"),
    ],
)
def test_clock(at, clock, expected):
    assert utc(at, clock) == expected


@pytest.mark.parametrize("reading", ["23:09:34.52", "04:26:00", "17:00:00", "16:00:00"])
def test_sidereal_clock_is_local_apparent_in_the_day_after_noon(reading):
    found = moment(utc(f"1924-11-24T{reading}", "sidereal"))
    assert moment("1924-11-24T11:08") <= found < moment("1924-11-25T11:08")
    jd = erfa.dtf2d("UT1", *found.timetuple()[:5], found.second + found.microsecond / 1e6)
    shown = moment(f"1924-11-24T{reading}") - moment("1924-11-24")
    assert abs(arcsec(np.degrees(erfa.gst06a(*jd, *jd)) + 13, shown.total_seconds() / 240)) < 0.01


def test_leap_second_lasts_a_second():
    times = ("2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.5")
    turns = [starpair.where("Vega", lat=0, lon=0, at=at)["greenwich_hour_angle_deg"] for at in times]
    assert np.diff(turns) * 3600 == pytest.approx([15.041, 15.041], abs=0.001)
    given = [starpair.ephemeris("Vega", start=times[0], end=times[2], step=1, dut1=-0.4)["rows"]]
    assert np.diff([row["greenwich_hour_angle_deg"] for row in given[0]]) * 3600 == pytest.approx(15.041, abs=0.001)


@pytest.mark.parametrize(
    ("at", "clock", "cause"),
    [
        ("2024-10-27T02:30", "Europe/Berlin", "comes twice"),
        ("2024-03-31T02:30", "Europe/Berlin", "does not exist"),
        ("2024-12-31T23:59:60", "utc", "No leap second"),
        ("2024-01-01T00:00", "Europe/Berlim", "Did you mean Europe/Berlin"),
        ("2024-01-01T00:00", "CET", "not a known clock"),
    ],
)
def test_readings_that_name_no_one_instant(at, clock, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        utc(at, clock)


def test_old_zone_rules_are_doubted():
    place = starpair.where("Vega", lat=52, lon=5, at="1924-06-01T22:00", clock="Europe/Amsterdam")
    assert any("as an offset" in text for text in place["warnings"])


def test_orientation_is_labelled_with_its_doubt_and_cure():
    days = bundled().days
    ahead = date_of((days["mjd"][days["measured"]][-1] + 100 - 51544.5) * 86400)
    predicted, unknown = (starpair.where("Polaris", lat=52, lon=13, at=at) for at in (str(ahead), "2090-01-01"))
    assert (predicted["earth_orientation"], unknown["earth_orientation"]) == ("predicted", "unknown")
    assert "0.028 s in UT1" in predicted["warnings"][0]
    assert "0.9 s" in unknown["warnings"][0]
    assert all("astropy-iers-data" in place["warnings"][0] for place in (predicted, unknown))
    assert starpair.where("Vega", lat=52, lon=13, at="2090-01-01", dut1=0.4)["dut1_s"] == pytest.approx(0.4, abs=1e-5)


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_own_iers_file_overrides_and_extends(tmp_path, encoding):
    line = Path(astropy_iers_data.IERS_A_FILE).read_text().splitlines()[15000]
    days = [f"{line[:7]}{mjd:8.2f}{line[15:58]} 0.2500000{line[68:]}" for mjd in range(70170, 70175)]
    (path := tmp_path / "finals2000A.daily").write_text("\r\n".join(days), encoding)
    place = starpair.where("Vega", lat=52, lon=13, at="2051-01-01T20:00", iers=path)
    assert (place["dut1_s"], place["earth_orientation"]) == (pytest.approx(0.25, abs=1e-5), "measured")
    assert starpair.where("Vega", lat=52, lon=13, at="2045-01-01", iers=path)["earth_orientation"] == "unknown"
    path.write_text("not a table\n" * 5)
    with pytest.raises(starpair.StarpairError, match="not a daily IERS table"):
        utc("2024-01-01", iers=path)


@pytest.mark.parametrize(
    ("lat", "lon", "clock"),
    [(1.87, -157.4, "Pacific/Kiritimati"), (-13.8, -171.8, "+13:00"), (-14.3, -170.7, "Pacific/Pago_Pago")],
)
def test_the_evening_is_on_the_clocks_side_of_the_date_line(lat, lon, clock):
    events = starpair.plan("equal-altitudes", lat=lat, lon=lon, date="2024-03-05", clock=clock).to_json()["events"]
    assert (events[0]["date"], events[-1]["date"]) == ("2024-03-05", "2024-03-06")
    assert "19" <= events[0]["clock"] < "21"


@pytest.mark.parametrize(
    ("date", "clock", "lon"),
    [
        ("2024-10-26", "Europe/Berlin", 13),
        ("2024-03-30", "Europe/Berlin", 13),
        ("2016-12-31", "utc", 0),
        ("2016-12-31", "gps", 179.9999),
        ("2024-03-05", "+13:00", -179.9999),
    ],
)
def test_a_whole_night_comes_back_on_any_clock(date, clock, lon):
    planned = starpair.plan("almucantar-pairs", lat=50, lon=lon, date=date, clock=clock, mag=4.5).fieldbook()
    result = starpair.reduce(starpair.simulate(planned, 1, noise=0, true_lon=lon + 0.001))
    assert abs(arcsec(result["longitude"]["deg"], lon + 0.001)) < 0.002
    assert result["sigma0"] < 0.01


def test_the_hour_that_comes_twice_is_told_by_the_step_back():
    site, start = Site(*NORTH), moment("2024-10-27T00:10")
    stars = site.stars(start, 20, 50, 8)
    rows = [site.point(name, later(start, 800 * k)) for k, name in enumerate(stars)]
    local = [row | {"at": later(row["at"], 7200 if row["at"].hour < 1 else 3600)} for row in rows]
    header = site.header | {"method": "horizontal-angles", "clock": "Europe/Berlin"}
    assert abs(arcsec(starpair.reduce(book(local, **header))["longitude"]["deg"], site.lon)) < 0.01
    with pytest.raises(starpair.StarpairError, match="comes twice"):
        starpair.reduce(book(local[:3], **header))


@pytest.mark.parametrize(("days", "miss_s"), [(7, 0.0008), (30, 0.0071), (90, 0.041), (180, 0.122), (360, 0.167)])
def test_a_predicted_ut1_holds_what_old_predictions_missed_by(days, miss_s):
    """The 95th percentiles of 94 releases of astropy-iers-data, from June 2023 to December 2026."""
    assert miss_s < 1.96 * predicted_ut1_sigma_s(days) < 1.6 * miss_s


def orientation_with(monkeypatch, dut1_s):
    """Measured to 1 March 2024 and predicted for a year, with a table of leap seconds that expires on 28 June."""
    tables = bundled()
    days = tables.days[tables.days["mjd"] < 60735].copy()
    days["measured"] &= days["mjd"] <= 60370
    days["dut1_s"][days["mjd"] > 60000] = dut1_s
    monkeypatch.setattr("catalogs.iers.bundled", lambda: tables._replace(days=days, leaps_known_mjd=60489.0))
    return EarthOrientation()


@pytest.mark.parametrize(
    ("dut1_s", "least", "most"), [(0.0, 0.1, 0.11), (-0.65, 1 / 1.96, 0.52), (0.7, 1 / 1.96, 0.52)]
)
def test_a_leap_second_may_come_once_its_table_has_expired(monkeypatch, dut1_s, least, most):
    earth = orientation_with(monkeypatch, dut1_s)
    june_and_july = (np.array([60491.0, 60493.0]) - 51544.5) * 86400
    before, after = earth.sigmas(june_and_july).ut1_s
    assert before < 0.04 < least < after < most
    assert earth.sigmas(june_and_july, by_utc=False).ut1_s.max() < 0.04
    assert ["leap second" in earth.doubts(june_and_july[[k]])[0] for k in (0, 1)] == [False, True]
    assert not earth.with_dut1(0.1, june_and_july[1]).sigmas(june_and_july).ut1_s.any()


def test_the_expiry_of_the_leap_seconds_is_read():
    stated = LeapSeconds.from_iers_leap_seconds(astropy_iers_data.IERS_LEAP_SECOND_FILE).expires
    assert bundled().leaps_known_mjd == stated.mjd
