"""Books that could give a wrong number in silence. Each must come out right, be refused, or be warned of."""

import re

import pytest

import starpair
from tests.reduction.methods.test_azimuth_methods import digression_rows
from tests.reduction.methods.test_position_methods import almucantar_rows, vertical_rows
from tests.witness import NORTH, Site, arcsec, book, later, moment

SITE, EVENING = Site(*NORTH), moment("2024-03-05T20:00")


def polaris_set(start=EVENING, zero=0.0, count=2):
    stars = [SITE.point("Polaris", later(start, 61.5 * k), (-1) ** k, zero) for k in range(count)]
    return [SITE.mark("A", 100, 1, zero), *stars, SITE.mark("A", 100, -1, zero)]


def reduce(rows, method="azimuth", **header):
    return starpair.reduce(book(rows, method=method, **SITE.header | header))


def error_of(result, azimuth=100):
    return abs(arcsec(result["marks"][0]["azimuth"]["deg"], azimuth))


def without(rows, *keys):
    return [{key: value for key, value in row.items() if key not in keys} for row in rows]


@pytest.mark.parametrize("row", [0, -1])
@pytest.mark.parametrize("slip_deg", [1, 1 / 6])
def test_of_two_readings_of_a_mark_neither_is_trusted(row, slip_deg):
    rows = polaris_set(count=6)
    rows[row]["hz"] += slip_deg
    with pytest.raises(starpair.UndeterminedError, match=r"(?s)line 8 .* and line 15 .*No sound reading of 'A'"):
        reduce(rows)


@pytest.mark.parametrize("row", [0, -1])
def test_a_minute_in_a_mark_is_not_passed_off_as_the_trunnion(row):
    """In one set, half of it could as well be collimation that an axis 38" off square hides on the star."""
    rows = polaris_set(count=6)
    rows[row]["hz"] += 1 / 60
    result = reduce(rows)
    assert "line 8 or 15" in result.warnings[0]
    assert error_of(result) < result["marks"][0]["azimuth"]["interval_95_arcsec"]


def test_a_mark_between_two_nights_goes_by_its_date_or_is_refused():
    nights = polaris_set(), polaris_set(later(EVENING, 86400), zero=45)
    with pytest.raises(starpair.StarpairError, match="between two nights"):
        reduce([*nights[0], *nights[1]])
    assert error_of(reduce([row | {"date": own[1]["at"].date()} for own in nights for row in own])) < 0.01


def test_a_planned_book_can_be_used_on_a_later_night():
    rows = [row | {"planned": f"{later(EVENING, -30 * 86400)}Z", "date": EVENING.date()} for row in polaris_set()]
    assert error_of(reduce(rows)) < 0.01
    star, mark = digression_rows(SITE, "Polaris")[:2]
    stale = {"planned": "2024-02-04T12:00:00Z", "side": "east" if star["set"] > 0 else "west"}
    assert error_of(reduce([star | stale, mark], "digressions"), 359.9999) < 0.01


def test_digressions_of_an_evening_and_a_morning_share_a_set():
    first, _, second, _ = digression_rows(SITE, "Polaris")
    assert first["date"] != second["date"]
    rows = [row | {"hz": row["hz"] + 10 * row["set"], "set": 1} for row in (first, second)]
    result = reduce([row | {"hz": row["hz"] % 360} for row in rows], "digressions")
    assert abs(arcsec(result["north_reading"]["deg"], 0)) < 0.01


def test_a_book_without_faces_keeps_its_constants():
    site = Site(*NORTH, collimation=20)
    events = site.evening("meridian-transits", sets=1)
    rows = without([site.transit(e["target"], moment(e["utc"]), 0, tilt=3, within=200) for e in events], "face", "tilt")
    result = reduce(rows, "meridian-transits", collimation=20, pivot_inequality=3)
    assert result["clock_corrections"][0]["s"] == pytest.approx(0, abs=0.001)
    with pytest.raises(starpair.StarpairError, match="With no faces"):
        reduce(without(vertical_rows(site), "face"), "vertical-pairs", collimation=20)
    with pytest.raises(starpair.StarpairError, match="180° apart"):
        reduce(without(polaris_set(count=6), "face", "zenith"))


def test_assumptions_are_named():
    altitude = [SITE.point("Polaris", EVENING, zenith=True)]
    standard = reduce(altitude, "altitudes", solve="latitude")
    assert "refraction" in [entry["source"] for entry in standard["latitude"]["budget"]]
    given = reduce(altitude, "altitudes", solve="latitude", pressure=1013, temperature=10)
    assert "refraction" not in [entry["source"] for entry in given["latitude"]["budget"]]
    assert (
        "an altitude?" in reduce([row | {"zenith": 2} if "zenith" in row else row for row in polaris_set()]).warnings[0]
    )
    sun = without([SITE.point("Sun", moment("2024-03-05T09:00")), SITE.mark("A", 100)], "limb")
    assert "Sun's centre" in reduce(sun).warnings[0]
    packed = book(without(polaris_set(), "zenith"), method="azimuth", latitude="52.22520", longitude="13.04")
    text = re.sub(r"(\d+)\.\d{5,}(?=,|\n)", r"\1", packed.text.replace("52.22520", "52,22520"))
    assert "decimal degrees" in starpair.reduce(text.encode(), angles="ddd.mmss", keep_all=True).warnings[0]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["2024-03-05,19:00,1,Regulus", "2024-03-05,01:41,1,Regulus"] * 2, "passes midnight"),
        (["2024-03-05,19:00,1,Regulus", ",01:41,1,Regulus", ",19:10,2,Regulus", ",01:31,2,Regulus"], "a second time"),
        (["2024-03-05,23:50,1,Regulus", ",00:10,1,Regulus", "2024-03-05,00:20,2,Regulus"], "have passed midnight"),
        (["2024-03-05,14:30,1,Sun", ",08:00,2,Sun"], "its day is in doubt"),
    ],
)
def test_a_day_in_doubt_is_refused(rows, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        starpair.reduce("\n".join(["date,time,set,target", *rows]).encode(), method="equal-altitudes", **SITE.header)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",time", ",time (UTC+1)", "the book's clock is utc"),
        ("# longitude", "# longitude (W)", "not the unit of longitude"),
        ("# angles", "# clock-rate (s/h): 1\n# angles", "not the unit of clock-rate"),
        ("# angles", "# clock-check: 20:00:00 = 1:05\n# angles", "not a clock check"),
        ("# angles", "# known-azimuth: A = 1\n# known-azimuth: a = 2\n# angles", "two different azimuths"),
    ],
)
def test_nothing_written_is_passed_over(old, new, cause):
    text = book(polaris_set(), method="azimuth", **SITE.header).text
    assert error_of(starpair.reduce(text.replace(",time", ",time (UTC)").encode())) < 0.01
    with pytest.raises(starpair.StarpairError, match=cause):
        starpair.reduce(text.replace(old, new).encode())


def test_clock_checks_hold_at_their_own_time_and_offset():
    rows = [row | {"at": later(row["at"], 3600)} if "at" in row else row for row in polaris_set()]
    assert error_of(reduce(rows, clock="+01:00", clock_check="21:00:00 = 20:00:00Z")) < 0.01
    stars = SITE.stars(EVENING, 25, 50, 8) * 2
    exact = [SITE.point(name, later(EVENING, 400 * k - 3000)) for k, name in enumerate(stars)]
    drifting = [row | {"at": later(row["at"], -5 * (400 * k - 6600) / 86400)} for k, row in enumerate(exact)]
    result = reduce(drifting, "horizontal-angles", clock_check="21:00:00 = 0", clock_rate="solve")
    assert abs(arcsec(result["longitude"]["deg"], SITE.lon)) < 0.01


def test_books_of_one_night_with_different_rough_corrections():
    rows = [row | {"at": later(row["at"], -10)} for row in almucantar_rows(SITE)]
    header = SITE.header | {"method": "almucantar-pairs", "solve": "latitude clock"}
    result = starpair.reduce(book(rows[:14], clock_correction=9, **header), book(rows[14:], **header))
    assert [night["s"] for night in result["clock_corrections"]] == pytest.approx([10, 10], abs=0.001)


def test_a_method_without_a_clock_is_not_moved_by_one():
    rows = [{"date": "2026-12-21", "target": "Capella", "hz": 180}, {"target": "mark:B", "hz": 45}]
    assert reduce(rows, "culmination")["marks"][0]["sensitivity_arcsec"] == {
        "per_arcsec_latitude": pytest.approx(0, abs=1e-3)
    }
