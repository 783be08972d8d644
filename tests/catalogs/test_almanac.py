"""The Moon, the planets and their events, against Skyfield's own calls; and as targets, against a built disc."""

import datetime as dt

import erfa
import numpy as np
import pytest
from skyfield import almanac
from skyfield.api import wgs84

import starpair
from catalogs.bodies import BODIES, MOON, SUN, moon_from_earth
from starpair.api.inputs import sky
from tests.kernel import with_the_moon
from tests.witness import NORTH, Site, arcsec, book, later, moment

TS = sky(None, None).orientation.timescale
EARTH = with_the_moon()["earth"]
TARGETS = {index: with_the_moon()[body.code] for index, body in BODIES.items()}
INDEX = {body.name: index for index, body in BODIES.items()}


def seen(name, at, lat, lon):
    """Without polar motion, which is 0.5" at most."""
    here = (EARTH + wgs84.latlon(lat, lon)).at(TS.from_datetime(at.replace(tzinfo=dt.UTC)))
    return here.observe(TARGETS[INDEX[name]]).apparent()


@pytest.mark.parametrize("name", INDEX)
def test_places_agree_with_skyfield(name):
    for text in ("1975-04-09T03:21:07", "2024-03-05T21:13:07", "2099-10-30T11:40:00"):
        (ours,) = starpair.ephemeris(name, start=text, end=text, step=60)["rows"]
        place = EARTH.at(TS.from_datetime(moment(text).replace(tzinfo=dt.UTC))).observe(TARGETS[INDEX[name]])
        ra, dec, distance = place.apparent().radec("date")
        assert erfa.seps(*np.radians([ours["ra_deg"], ours["dec_deg"]]), ra.radians, dec.radians) < np.radians(
            0.05 / 3600
        )
        assert ours["distance_au"] == pytest.approx(distance.au, rel=2e-4)
        if name != "Sun":
            assert ours["phase"] == pytest.approx(place.fraction_illuminated(TARGETS[SUN]), abs=2e-3)


def test_the_moon_agrees_with_erfas_own_theory():
    """It is stored as the Earth's offset times the ratio of the masses. ERFA's series is good to about 10"."""
    t = TS.utc(2024, 3, [5, 19])
    ours, _ = moon_from_earth(EARTH.at(t))
    assert np.degrees(erfa.sepp(ours.T, erfa.moon98(t.tt, 0)["p"])).max() * 3600 < 10


def test_the_moons_light_time_and_aberration_are_skyfields():
    earth = EARTH.at(TS.utc([1850, 1975, 2024, 2099], 3, 5))
    ours, stretch = moon_from_earth(earth)
    theirs = earth.observe(TARGETS[MOON]).apparent().xyz.au
    assert np.degrees(erfa.sepp(ours.T, theirs.T)).max() * 3600 < 0.001
    assert np.linalg.norm(ours, axis=0) * stretch == pytest.approx(np.linalg.norm(theirs, axis=0), rel=1e-8)


def test_sidereal_time_agrees_with_skyfields_precession_and_nutation():
    t = TS.tt([1801, 1924, 2024, 2099], 3, 5, 7)
    own = sky(None, None)
    tt_s = (t.whole - 2451545 + t.tt_fraction) * 86400
    turned_s = (t.ut1_fraction - t.tt_fraction) * 86400 - (own.orientation.ut1(tt_s) - tt_s)  # where UT1 is unknown
    miss_s = (np.degrees(own.sidereal(tt_s)) / 15 - t.gast) * 3600 + turned_s * 1.0027378
    assert np.abs(15 * miss_s).max() < 0.001


@pytest.mark.parametrize(
    ("lat", "first"), [(52.4, "2024-03-01"), (-33.9, "2024-06-10"), (69.7, "2024-05-08"), (-77.8, "2024-04-15")]
)
@pytest.mark.parametrize("name", ["Sun", "Moon", "Jupiter"])
def test_risings_and_settings_agree_with_skyfield(name, lat, first):
    events = starpair.almanac(name, lat=lat, lon=18.9, date=first, days=20)["events"]
    start = TS.from_datetime(moment(first).replace(tzinfo=dt.UTC))
    for word, search in (("rise", almanac.find_risings), ("set", almanac.find_settings)):
        times, real = search(EARTH + wgs84.latlon(lat, 18.9), TARGETS[INDEX[name]], start, start + 20)
        theirs = ((times - start) * 86400)[real]
        ours = [(moment(e["utc"]) - moment(first)).total_seconds() for e in events if e["event"] == word]
        assert ours == pytest.approx(theirs, abs=2)
    if not any(e["event"] in ("rise", "set") for e in events):
        (remark,) = starpair.almanac(name, lat=lat, lon=18.9, date=first, days=20)["notes"]
        is_up = seen(name, moment(first), lat, 18.9).altaz()[0].degrees > 0
        assert f"stays {'up' if is_up else 'down'} all day" in remark


def test_a_grazing_sun_is_not_missed():
    """At this latitude the midwinter Sun shows for a few minutes."""
    found = starpair.almanac("Sun", lat=67.39, lon=20, date="2023-12-22")
    rise, set_ = (moment(e["utc"]) for e in found["events"] if e["event"] in ("rise", "set"))
    assert 0 < (set_ - rise).total_seconds() < 900
    assert Site(67.39, 20).place("Sun", rise)[1] == pytest.approx(90 + 50 / 60, abs=1e-5)


@pytest.mark.parametrize(
    ("lat", "date", "words"),
    [
        (78, "2026-12-20", "polar night"),
        (78, "2026-06-20", "polar day"),
        (52.4, "2024-03-28", "does not rise|no moonrise"),
    ],
)
def test_days_without_an_event_get_plain_words(run, lat, date, words):
    text = run("almanac", "--lat", lat, "--lon", 13, "--date", date, "--days", 5)[1].lower()
    assert any(word in text for word in words.split("|"))


@pytest.mark.parametrize(
    ("name", "start", "limb"), [("Moon", "2024-03-18T15:00", "right"), ("Venus", "2023-06-20T14:00", "")]
)
def test_an_azimuth_by_day(name, start, limb):
    """The disc is built point by point, and the thread is set on its lit part."""
    site, rows = Site(*NORTH), []
    for k, face in enumerate((1, -1)):
        at = later(moment(start), 300 * k)
        place = seen(name, at, *NORTH)
        altitude, azimuth, distance = place.altaz()
        centre = erfa.s2c(azimuth.radians, altitude.radians) * distance.km
        sun = erfa.s2c(*(angle.radians for angle in seen("Sun", at, *NORTH).altaz()[1::-1])) * 1.52e8 - centre
        normals = erfa.s2c(*np.meshgrid(np.linspace(0, 2 * np.pi, 900), np.linspace(-1.57, 1.57, 451))).reshape(-1, 3)
        lit = centre + BODIES[INDEX[name]].radius_km * normals[(normals @ sun > 0) & (normals @ centre < 0)]
        spread = np.degrees(erfa.c2s(lit)[0]) % 360
        thread = spread.max() if limb else (spread.min() + spread.max()) / 2
        rows += [{"at": at, "target": name, "limb": limb, "face": "I" * (k + 1), "hz": (thread - 40 + 180 * k) % 360}]
        rows += [site.mark("M", 100, face, 40)]
    result = starpair.reduce(book(rows, **site.header, method="azimuth"))
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 100)) < 0.7


@pytest.mark.parametrize(("name", "date"), [("Moon", "2024-03-18"), ("Venus", "2023-06-20"), ("Jupiter", "2024-01-10")])
def test_a_planned_azimuth_needs_no_filter_and_reduces(name, date):
    programme = Site(*NORTH).plan("azimuth", date, target=name, mark="M=100")
    assert programme.warnings == []
    result = starpair.reduce(starpair.simulate(programme.fieldbook(), noise=0))
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 100)) < 0.01


def test_an_eye_above_the_horizon_sees_an_earlier_sunrise():
    place = {"lat": 46.5, "lon": 8.0, "date": "2024-03-05"}
    high = starpair.almanac("Sun", **place, height=3000, eye_height=2500)
    level = starpair.almanac("Sun", **place, height=3000)
    for ours, theirs in zip(high["events"], level["events"], strict=True):
        zenith_deg = Site(46.5, 8.0, 3000).place("Sun", moment(ours["utc"]))[1]
        if ours["event"] in ("rise", "set"):
            assert zenith_deg == pytest.approx(90 + (50 + 88) / 60, abs=1e-3)  # the almanacs' table of dip: 1.76' √h
        else:
            assert ours["utc"] == theirs["utc"]
    assert (high["warnings"], starpair.almanac("Sun", **place)["warnings"]) == ([], [])
    assert "no effect" in level["warnings"][0]
    assert "--eye-height" in level["warnings"][0]


def test_a_day_that_the_zone_skipped_is_no_polar_night():
    found = starpair.almanac(lat=-13.8, lon=-171.8, clock="Pacific/Apia", date="2011-12-29", days=3)
    assert [text for text in found["notes"] if "12-30" in text] == ["This clock had no day on 2011-12-30."]
    assert {event["date"] for event in found["events"]} == {"2011-12-29", "2011-12-31"}
    alone = starpair.almanac(lat=-13.8, lon=-171.8, clock="Pacific/Apia", date="2011-12-30")
    assert (alone["events"], len(alone["notes"])) == ([], 1)


def test_no_days():
    with pytest.raises(starpair.StarpairError, match="at least 1"):
        starpair.almanac(lat=0, lon=0, days=0)
