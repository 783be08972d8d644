"""Setting out, short lines, a tolerance, and checks against what is known. The ERFA witness observes."""

import io
import re

import numpy as np
import pyproj
import pytest
from pypdf import PdfReader

import starpair
from tests.witness import EXAMPLES, Site, arcsec, book, dms, later, moment

LAT, LON, XI, ETA = 52.3811, 13.0667, 8.0, -12.0
PLUMB = Site(LAT + XI / 3600, LON + ETA / 3600 / np.cos(np.radians(LAT)))
LAPLACE = -ETA * np.tan(np.radians(LAT)) / 3600  # geodetic less astronomic, of a level line
HEADER = {
    "method": "azimuth", "latitude": f"{LAT:.8f}", "longitude": f"{LON:.8f}", "coordinates": "geodetic",
    "xi": "8.00", "eta": "-12.00", "clock_correction": "0.000", "preset": "total-station", "station": "Pillar",
    "geoid": "none",
}  # fmt: skip
MARKS = {"Spire": (77.7, 90.0), "Mast": (200.25, 70.0)}
MELBOURNE = b"""# station: 1046
# source: figures of DynAdjust's sample urban network (Apache-2.0), K record 1046 to 4010
# latitude: 37 47 52.1789 S
# longitude: 144 57 31.95751 E
# coordinates: geodetic
# xi: -7.055
# eta: -4.041
# crs: 7855
# method: azimuth
# known-azimuth: 4010 = 91 20 01
date,target,hz,zenith
2020-01-01,mark:4010,0 00 00,89 06 24
"""


def night(marks=("Spire",), sets=2, target="Polaris", start="2024-03-05T20:00", late_s=0.0, site=PLUMB, **header):
    rows = []
    for k in range(sets):
        for face in (1, -1):
            sky = site.point(target, later(moment(start), 600 * k + 100.3 - 100 * face), face, 40 * k)
            rows += [sky | {"set": k + 1, "at": later(sky["at"], late_s)}]
            rows += [site.mark(name, MARKS[name][0], face, 40 * k, MARKS[name][1]) | {"set": k + 1} for name in marks]
    return book(rows, **HEADER | header)


def share(figure, source):
    return next((entry["sigma_arcsec"] for entry in figure["budget"] if entry["source"] == source), 0.0)


def pages(result):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(result.report_pdf())).pages]


def convergence_deg(crs):
    return pyproj.Proj(crs).get_factors(LON, LAT).meridian_convergence


def test_each_kind_of_line_is_turned_about_the_plumb_line_from_a_level_or_a_steep_mark():
    qibla_deg, _, qibla_m = pyproj.Geod(ellps="WGS84").inv(LON, LAT, 39.8262, 21.4225)
    astronomic = {
        "A = astronomic 10 00 00": 10,
        "North = azimuth 0": -LAPLACE,
        "Axis = bearing 300 00 00": 300 + convergence_deg(25833) - LAPLACE,
        "Qibla = 21.4225 N, 39.8262 E": qibla_deg - LAPLACE,
    }
    result = starpair.reduce(night(MARKS), set_out=list(astronomic), crs=25833, mark_distance="Axis = 250")
    expected = [(text.split()[0], name, deg - MARKS[name][0]) for text, deg in astronomic.items() for name in MARKS]
    for line, (name, mark, degrees) in zip(result["set_out"], expected, strict=True):
        assert (line["name"], line["from"]) == (name, mark)
        assert abs(arcsec(line["angle"]["deg"], degrees)) < 0.02
    _, _, north, _, axis, _, qibla, _ = result["set_out"]
    spire = result["marks"][0]
    assert north["angle"]["interval_95_arcsec"] == pytest.approx(spire["geodetic_azimuth"]["interval_95_arcsec"])
    assert axis["sideways_95_mm"] == pytest.approx(250_000 * spire["grid_bearing"]["interval_95_arcsec"] / 206265, 1e-3)
    assert qibla["distance_m"] == pytest.approx(qibla_m)
    assert "sideways_95_mm" not in north
    assert result.warnings == []
    certificate, report, *_ = pages(result)
    assert "Angle from Spire to Axis" in certificate
    assert "signature" in certificate
    assert "Report." in report


def test_a_near_point_is_no_better_than_the_stations_position():
    """A longitude to 0.0001° is 6.8 m wide there, and the point lies 1 km north."""
    (line,) = starpair.reduce(night(longitude=LON), set_out=f"P = {LAT + 0.008987} N {LON} E")["set_out"]
    assert share(line["angle"], "position") == pytest.approx(6.8 / 12**0.5 / 1000 * 206265, rel=0.02)


def test_a_position_of_no_stated_kind_puts_the_deflection_into_the_angle():
    result = starpair.reduce(night(coordinates=None, xi=None, eta=None), set_out="North = azimuth 0", geoid="none")
    (line,) = result["set_out"]
    assert line["angle"]["budget"][0]["source"] == "deflection"
    assert abs(arcsec(line["angle"]["deg"], -LAPLACE - 77.7)) < line["angle"]["interval_95_arcsec"]


@pytest.mark.parametrize(
    "written",
    [
        "21.4225 N, 39.8262 E", "21.4225N 39.8262E", "N 21.4225, E 39.8262", "21.4225, 39.8262", "21,4225 N; 39,8262 E",
        "21 25 21 N, 39 49 34.32 E", "21°25′21″N 39°49′34.32″E", "21d25m21s N 39d49m34.32s E",
    ],
)  # fmt: skip
def test_a_point_as_people_write_it_in_the_header(written):
    (line,) = starpair.reduce(night(sets=1, set_out=f"Qibla = {written}"))["set_out"]
    assert (line["latitude_deg"], line["longitude_deg"]) == pytest.approx((21.4225, 39.8262))


def test_the_angle_is_in_the_books_unit_and_a_direction_counts_as_the_header_says():
    text = (
        b"# method: azimuth\n# latitude: 50\n# longitude: 14\n# known-azimuth: K = 100.0000g\n# azimuth-from: south\n"
    )
    text += b"# set-out: L = astronomic 150g\n# angles: gon\ndate,target,hz\n2024-01-01,mark:K,0.0000\n"
    result = starpair.reduce(text)
    assert result["set_out"][0]["angle"]["gon"] == pytest.approx(50)
    assert re.search(r"= 50\.0+ ± \S+ gon", str(result))
    assert "= 45.00000 (ddd.mmss)" in str(starpair.reduce(text.replace(b"s: gon", b"s: ddd.mmss")))


@pytest.mark.parametrize(
    ("key", "value", "example"),
    [
        *(("set_out", value, "= azimuth 118 59 14") for value in (
            "azimuth 10", "A = 118 59 14", "A = 45,5", "A = azimuth", "A = azimuth 400", "A = azimuth 10 70 00",
            "A = 95.0 N, 10.0 E", "A = heading 10", "A = bearing 10", "A = azimuth nan", "A = 39.8 E, 21.4 N",
        )),
        ("set_out", f"A = {LAT} N, {LON} E", "= 21.4225 N"),
        *(("mark_distance", value, "Spire = 48.5") for value in (
            "Spire", "Spire = 0", "Spire = -5", "Spire = far", "Tower = 50", "Spire = 1,200", "Spire = inf",
        )),
        *(("tolerance", value, "# tolerance: 5") for value in ("0", "-3", "tight", "5 mm")),
        *(("sigma_centring", value, "# sigma-centring: 0.5") for value in ("-1", "good", '2"')),
    ],
)  # fmt: skip
def test_bad_input_names_its_line_and_shows_an_example(key, value, example):
    with pytest.raises(starpair.StarpairError) as refusal:
        starpair.reduce(night(sets=1, **{key: value}))
    (fault,) = refusal.value.faults
    assert fault.line == len(HEADER) + 3
    assert example in fault.cure


def test_two_values_for_one_line_are_refused_at_the_second():
    text = (
        "# mark-distance: Spire = 50\n# mark-distance: spire = 60\n# set-out: A = azimuth 1\n# set-out: a = azimuth 2\n"
    )
    with pytest.raises(starpair.StarpairError) as refusal:
        starpair.reduce((text + night().text).encode())
    assert [fault.line for fault in refusal.value.faults] == [2, 4]


@pytest.mark.parametrize(("keys", "millimetres"), [({}, 1), ({"sigma_centring": "0.3 cm"}, 3)])
def test_centring_is_a_millimetre_at_each_end_over_the_distance(keys, millimetres):
    result = starpair.reduce(night(MARKS), mark_distance="Spire = 50", **keys)
    spire, mast = result["marks"]
    assert share(spire["geodetic_azimuth"], "centring") == pytest.approx(2**0.5 * millimetres / 50_000 * 206265, 1e-3)
    assert share(mast["geodetic_azimuth"], "centring") == 0
    assert abs(arcsec(spire["azimuth"]["deg"], 77.7)) < 0.01
    (sentence,) = [text for text in result["readback"] if "Centring" in text]
    metres = float(re.search(r"if Mast is nearer than ([\d.]+) (k?)m", sentence)[1]) * (
        1000 if " km" in sentence else 1
    )
    there = starpair.reduce(night(MARKS), mark_distance=f"Mast = {metres}", **keys)["marks"][1]["geodetic_azimuth"]
    assert 1.96 * share(there, "centring") == pytest.approx(mast["geodetic_azimuth"]["interval_95_arcsec"] / 2, 0.05)


def test_a_tolerance_that_is_met_and_one_that_more_sets_would_meet():
    assert starpair.reduce(night(tolerance=5))["tolerance"].items() >= {"arcsec": 5, "met": True, "cure": ""}.items()
    result = starpair.reduce(night(), tolerance=2.6)
    assert not result["tolerance"]["met"]
    assert 'The tolerance of ±2.6" is not met' in pages(result)[0]
    assert result["tolerance"]["cure"] in pages(result)[0]
    sets = int(re.match(r"Observe (\d+) such sets in all", result["tolerance"]["cure"])[1])
    assert starpair.reduce(night(sets=sets), tolerance=2.6)["tolerance"]["met"]
    assert not starpair.reduce(night(sets=sets - 2), tolerance=2.6)["tolerance"]["met"]


def test_a_tolerance_that_needs_a_cure_and_one_that_is_out_of_reach():
    short = night(mark_distance="Spire = 50")
    assert starpair.reduce(short, tolerance=5)["tolerance"]["cure"].startswith(
        "For the centring: centre both ends to 0.2 mm"
    )
    assert starpair.reduce(short, tolerance=5, sigma_centring=0.2)["tolerance"]["met"]
    assert "out of reach" in starpair.reduce(short, tolerance=0.1)["tolerance"]["cure"]
    assert "Observe" not in starpair.reduce(MELBOURNE, tolerance=0.01)["tolerance"]["cure"]


def test_a_tolerance_holds_for_a_position_and_a_clock():
    result = starpair.reduce(next(EXAMPLES.glob("potsdam*11-24*")), tolerance=0.1)
    intervals = result["latitude"]["interval_95_arcsec"], 15 * result["clock_corrections"][0]["interval_95_s"]
    assert result["tolerance"]["interval_95_arcsec"] == pytest.approx(max(intervals), rel=0.003)
    assert not result["tolerance"]["met"]


def test_the_azimuth_on_a_classical_datum_is_its_grid_bearing_with_the_convergence():
    (mark,) = starpair.reduce(night(), crs=31468)["marks"]
    lat, lon = pyproj.Transformer.from_crs(4326, 4314).transform(LAT, LON)
    convergence = pyproj.Proj(31468).get_factors(lon, lat).meridian_convergence
    assert abs(arcsec(mark["datum_azimuth"]["deg"], mark["grid_bearing"]["deg"] + convergence)) < 0.1
    assert share(mark["datum_azimuth"], "datum") == share(mark["grid_bearing"], "datum") > 0
    assert "datum_azimuth" not in starpair.reduce(night(), crs=25833)["marks"][0]


@pytest.mark.parametrize(("off_arcsec", "agrees"), [(1.5, True), (-20, False), (7200, False)])
def test_a_known_azimuth_is_tested_and_moves_nothing(off_arcsec, agrees):
    result = starpair.reduce(night(MARKS), known_azimuth=f"Spire = {77.7 + off_arcsec / 3600:.7f}")
    mast, spire = result["marks"]
    assert abs(arcsec(mast["azimuth"]["deg"], 200.25)) < 0.01
    assert spire["known"]["discrepancy_arcsec"] == pytest.approx(-off_arcsec, abs=0.01)
    assert spire["known"]["agrees"] is agrees
    assert [entry["kind"] for entry in result["notes"]] == ([] if agrees else ["known-azimuth"])
    assert "from the known azimuth" in pages(result)[0]


def test_a_geodetic_azimuth_that_is_given_as_known_is_recognised():
    (warning,) = starpair.reduce(night(), known_azimuth=f"Spire = {77.7 + LAPLACE:.6f}").warnings
    assert "fits the geodetic azimuth" in warning


def test_a_known_azimuth_from_which_the_clock_is_found_stays_fixed():
    result = starpair.reduce(night(target="Procyon", late_s=2.0), known_azimuth="Spire = 77.700000", solve="clock")
    assert result["clock_corrections"][0]["s"] == pytest.approx(-2, abs=0.01)
    assert result["marks"][0]["given"]


def test_a_known_mark_alone_gets_its_grid_bearing():
    (mark,) = starpair.reduce(MELBOURNE)["marks"]
    lat, lon = -dms("37 47 52.1789"), dms("144 57 31.95751")
    azimuth, altitude = np.radians([dms("91 20 01"), dms("0 53 36")])
    laplace = 4.041 * np.tan(np.radians(lat)) - (-7.055 * np.sin(azimuth) + 4.041 * np.cos(azimuth)) * np.tan(altitude)
    convergence = pyproj.Proj(7855).get_factors(lon, lat).meridian_convergence
    assert abs(arcsec(mark["grid_bearing"]["deg"], dms("91 20 01") + laplace / 3600 - convergence)) < 0.01
    assert mark["azimuth"]["total_sigma_arcsec"] == pytest.approx(12**-0.5)


def test_two_observers_get_a_result_each_and_their_lags_are_no_misfit():
    books = [
        night(target="Procyon", start=start, late_s=late_s, observer=name)
        for name, start, late_s in (("A", "2024-03-05T19:00", 0.15), ("B", "2024-03-05T19:30", -0.15))
    ]
    result = starpair.reduce(books)
    assert [own["observer"] for own in result["observers"]] == ["A", "B"]
    for own, alone in zip(result["observers"], books, strict=True):
        assert (
            abs(arcsec(own["marks"][0]["azimuth"]["deg"], starpair.reduce(alone)["marks"][0]["azimuth"]["deg"])) < 0.01
        )
    assert "Each observer alone" in str(result)
    assert result.warnings == []
    assert "observers" not in starpair.reduce(books, observer="A")


def test_setting_out_counts_the_centring_of_a_known_backsight_and_toward_a_near_point():
    (line,) = starpair.reduce(MELBOURNE, set_out="N = azimuth 0", mark_distance="4010 = 20")["set_out"]
    assert share(line["angle"], "centring") == pytest.approx(2**0.5 / 20_000 * 206265, rel=1e-3)
    (line,) = starpair.reduce(night(), set_out="P = 52.38119 N, 13.06670 E")["set_out"]
    assert share(line["angle"], "centring") == pytest.approx(1 / 10_015 * 206265, rel=1e-3)
    assert line["sideways_95_mm"] > 1.96


@pytest.mark.parametrize("off_arcsec", [1, 60])
def test_known_marks_check_each_other(off_arcsec):
    site = Site(50, 14)
    rows = [site.mark(name, azimuth, face) for face in (1, -1) for name, azimuth in (("A", 10), ("B", 100))]
    known = f"A = 10.000000; B = {100 + off_arcsec / 3600:.6f}"
    result = starpair.reduce(
        book(rows, method="azimuth", known_azimuth=known, **site.header), set_out="L = astronomic 50"
    )
    found = [mark["known"]["discrepancy_arcsec"] for mark in result["marks"]]
    assert found == pytest.approx([off_arcsec, -off_arcsec], abs=0.01)
    assert [line["angle"]["interval_95_arcsec"] > 60 for line in result["set_out"]] == 2 * [off_arcsec == 60]
    assert any(entry["kind"] == "known-azimuth" for entry in result["notes"]) == (off_arcsec == 60)


def test_a_sextants_known_mark_is_checked_and_is_not_idle():
    result = starpair.reduce(EXAMPLES / "vienna-1885-sextant.csv", known_azimuth="Palace spire = 137 20 03")
    assert result["marks"][0]["known"]["agrees"]
    assert "idle" not in [entry["kind"] for entry in result["notes"]]


@pytest.mark.parametrize(
    "keys",
    [
        {"angles": "ddd.mmss", "set_out": "X = 52.2352 N, 13.0400 E"},
        {"azimuth_from": "south", "set_out": "X = bearing 90 00 00"},
        {"crs": 5513, "set_out": "X = bearing 90 00 00"},
    ],
)
def test_a_line_with_two_meanings_is_refused(keys):
    with pytest.raises(starpair.StarpairError, match=r"packed|from south"):
        starpair.reduce(MELBOURNE, **keys)


def test_one_header_gives_the_distances_of_several_stations_marks():
    head, _, table = night(MARKS, station=None, mark_distance="Spire = 50; Mast = 500", tolerance=5).text.partition(
        "target,"
    )
    names, *rows = table.splitlines()
    own = [f"{name},{row}" for name, other in (("P", "Mast"), ("Q", "Spire")) for row in rows if other not in row]
    survey = starpair.reduce_stations("\n".join([f"{head}station,target,{names}", *own]).encode())
    assert list(survey.table.tolerance_met) == [False, True]
    assert "NOT MET" in str(survey)
