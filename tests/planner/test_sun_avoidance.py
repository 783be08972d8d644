"""No pointing but the Sun's own lies within 15° of it. The Sun's place is ERFA's."""

import datetime as dt
import re

import erfa
import numpy as np
import pytest

import starpair
from planner.methods import METHOD_NAMES
from planner.night import Night
from starpair.api import station_preview
from tests.planner.test_stakeout import directions
from tests.witness import NORTH, Site, later, moment

POTSDAM = Site(*NORTH)
NEAR_THE_ECLIPTIC = ("Moon", "Venus", "Mercury", "Mars", "Jupiter", "Regulus", "Spica", "Aldebaran", "Antares")


def from_the_sun(site, when, azimuth, zenith):
    """Infinite while it is down."""
    sun_azimuth, sun_zenith, _ = site.place("Sun", when)
    arc = np.degrees(erfa.seps(*np.radians([azimuth, 90 - zenith, sun_azimuth, 90 - sun_zenith])))
    return arc if sun_zenith < 91.5 else np.inf


def arcs_of(site, programme):
    """Of all that it offers, whenever it offers it."""
    found = programme.to_json()
    rows = [row for key in ("events", "spares", "orientation") for row in found.get(key, ())]
    rows += found["fieldbook"].get("rows", ())
    points = directions(programme)
    for row in rows:
        if row["target"] == "Sun" or "azimuth_deg" not in row:
            continue
        at = moment(row["utc"])
        yield from (from_the_sun(site, later(at, s), row["azimuth_deg"], row["zenith_deg"]) for s in (-60, 60))
        if "point" in row:
            yield from (from_the_sun(site, later(at, s), *points[row["point"]]) for s in range(-7200, 7201, 3600))


def by_day(random, method):
    """A request that invites the fault: in daylight, and if it names a target, one that the Sun passes."""
    limits = {"clock": "local-mean", "start": f"{random.integers(12, 18)}:00", "twilight": 90}
    limits["end"] = f"{int(limits['start'][:2]) + 2}:00"
    if method in ("azimuth", "corresponding-altitudes") and random.random() < 0.7:
        limits = {"target": random.choice(NEAR_THE_ECLIPTIC)} | (limits if method == "azimuth" else {"twilight": 90})
    elif method == "digressions":
        limits["target"] = "all"
    elif method not in ("azimuth", "corresponding-altitudes", "equal-altitudes", "altitudes", "meridian-transits"):
        limits |= {"spares": True, "nights": int(random.integers(1, 3))}
    return limits


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_nothing_is_offered_near_the_sun_at_any_place_or_date(method):
    random = np.random.default_rng([26, METHOD_NAMES.index(method)])
    arcs = []
    for _ in range(12 if method in ("azimuth", "corresponding-altitudes") else 4):
        site = Site(random.uniform(-70, 70), random.uniform(-180, 180), random.choice([0, 3000]))
        date = dt.date(2019, 1, 1) + dt.timedelta(days=int(random.integers(1800)))
        try:
            arcs += arcs_of(site, site.plan(method, date, **by_day(random, method)))
        except starpair.NoProgrammeError:
            continue
    assert 15 < min(arcs) < np.inf


@pytest.mark.parametrize("method", ["almucantar-pairs", "talcott", "meridian-transits", "equal-altitudes"])
def test_with_the_sun_overhead_other_stars_are_taken(method):
    site = Site(10.0, 0.0)
    programme = site.plan(method, "2023-04-16", start="12:00", end="15:00", twilight=90)
    assert 15 < min(arcs_of(site, programme)) < 30


@pytest.mark.parametrize(
    ("site", "date", "hours", "star"),
    [
        (Site(39.74, -104.99), "2022-10-17", {"clock": "America/Denver", "start": "14:00"}, "Spica"),
        (Site(69.65, 18.96), "2022-05-28", {"clock": "Europe/Oslo"}, "Aldebaran"),
    ],
)
def test_the_circle_is_oriented_on_another_star(site, date, hours, star):
    programme = site.plan("azimuth", date, **hours)
    stars = {row["target"] for row in programme.to_json()["orientation"]}
    assert (len(stars), star in stars) == (3, False)
    assert min(arcs_of(site, programme)) > 15


@pytest.mark.parametrize(
    ("method", "target", "date", "hours", "words"),
    [
        ("corresponding-altitudes", "Venus", "2026-01-06", {}, "Venus is 0.7° from the Sun"),
        ("corresponding-altitudes", "Moon", "2026-08-12", {}, "Moon is 0.1° from the Sun"),  # an eclipse
        ("azimuth", "Regulus", "2026-08-23", {"start": "12:00"}, "Regulus is 0.5° from the Sun"),
    ],
)
def test_a_named_target_is_refused_with_its_separation_and_a_date_that_serves(method, target, date, hours, words):
    with pytest.raises(starpair.NoProgrammeError, match=words) as refusal:
        POTSDAM.plan(method, date, target=target, **hours)
    (clear,) = re.findall(r"wait until ([\d-]+)", str(refusal.value))
    assert POTSDAM.plan(method, clear, target=target, **hours).to_json()["events"]
    earlier = max(moment(clear) - dt.timedelta(days=5), moment(date))
    assert starpair.where(target, at=f"{earlier.date()}T11:00", lat=POTSDAM.lat, lon=POTSDAM.lon)["near_the_sun"]


def test_a_method_that_forgets_the_sun_is_stopped_at_the_gate(monkeypatch):
    monkeypatch.setattr(Night, "off_the_sun", lambda self, tt_s, azimuth, zenith: np.ones(len(zenith), bool))
    with pytest.raises(starpair.NoProgrammeError, match="from the Sun"):
        Site(10.0, 0.0).plan("meridian-transits", "2023-05-25", start="12:00", end="15:00", twilight=90)


def test_the_second_half_of_corresponding_altitudes_is_refused_too():
    book = starpair.FieldBook(
        "# method: corresponding-altitudes\n# latitude: 52.3811\n# longitude: 13.0667\n# clock: utc\n"
        "date,time,set,target\n2026-08-23,08:00:00,1,Regulus\n"
    )
    with pytest.raises(starpair.NoProgrammeError, match=r"Regulus is 0\.\d° from the Sun"):
        starpair.plan("corresponding-altitudes", resume=book)


def test_where_ephemeris_and_almanac_say_what_is_near():
    place = {"lat": 52.3811, "lon": 13.0667}
    near = starpair.where("Regulus", at="2023-08-23T12:00", **place)
    assert near["near_the_sun"]
    assert near["warnings"][0].startswith("Regulus is 0.5° from the Sun")
    assert starpair.where("Regulus", at="2023-09-09T12:00", **place)["warnings"] == []
    assert starpair.where("Sun", at="2023-08-23T12:00", **place)["warnings"] == []

    sky = starpair.where(at="2023-08-23T12:00", **place)
    assert "Regulus" in sky["warnings"][0]
    assert "Regulus" not in [body["target"] for body in sky["bodies"]]
    rows = starpair.ephemeris("Regulus", start="2023-08-01T12:00", end="2023-09-12T12:00", step="14d", **place)["rows"]
    assert ["near_the_sun" in row for row in rows] == [False, True, True, False]
    events = starpair.almanac("Regulus", date="2023-08-23", **place)["events"]
    assert ["near_the_sun" in event for event in events] == [True] * 3


def test_the_pages_hourly_targets_keep_off_the_sun():
    site = Site(-5.0, 30.0)
    for date in ("2023-06-08", "2023-08-30", "2023-10-25", "2023-12-08"):
        hours = station_preview.sky_tables({"lat": "-5", "lon": "30", "at": f"{date}T12:00Z"})["hours"]
        stars = [hour for hour in hours if hour["target"] != "Sun"]
        instants = [dt.datetime(1970, 1, 1) + dt.timedelta(milliseconds=hour["first_ms"]) for hour in stars]
        places = [site.place(hour["target"], at)[:2] for hour, at in zip(stars, instants, strict=True)]
        assert 15 < min(from_the_sun(site, at, *place) for at, place in zip(instants, places, strict=True)) < np.inf


@pytest.mark.parametrize(("target", "mark_deg", "start"), [("Vega", 227, "14:35"), ("Sun", 150, "09:00")])
def test_a_mark_is_read_only_when_the_sun_has_left_it(target, mark_deg, start):
    request = {"target": target, "mark": f"Spire={mark_deg}", "start": start, "sets": 1}
    rows = POTSDAM.plan("azimuth", "2023-12-21", **request).to_json()["events"]
    times = [moment(row["utc"]) for row in rows if row["target"] == "mark:Spire"]
    assert min(from_the_sun(POTSDAM, at, mark_deg, zenith) for at in times for zenith in (85, 90)) > 15


def test_a_mark_that_stays_near_the_sun_is_refused_with_a_time_that_serves():
    request = {"target": "Sun", "mark": "Spire=150", "sets": 1}
    with pytest.raises(starpair.NoProgrammeError, match=r"Spire may be only [\d.]+° from the Sun") as refusal:
        POTSDAM.plan("azimuth", "2023-12-21", start="09:00", end="09:30", **request)
    (clear,) = re.findall(r"wait until ([\d:]+)", str(refusal.value))
    assert POTSDAM.plan("azimuth", "2023-12-21", start=clear, **request).to_json()["events"][0]["clock"][:5] == clear


def test_for_a_mark_with_no_azimuth_the_sheet_says_where_a_low_sun_stands():
    low, high = (
        POTSDAM.plan("azimuth", date, target="Sun", start="08:00", end="10:00", sets=1).to_json()["instructions"]
        for date in ("2023-12-21", "2023-06-21")
    )
    assert ("The Sun is low, at azimuth 1" in low, "is low" in high) == (True, False)
