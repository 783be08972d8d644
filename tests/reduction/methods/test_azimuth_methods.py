"""Azimuths and the Sun's methods, from noise-free observations made with ERFA."""

import erfa
import numpy as np
import pyproj
import pytest
from scipy.optimize import minimize_scalar

import starpair
from tests.reduction.methods.test_position_methods import BOTH, NIGHT, almucantar_rows, vertical_rows
from tests.witness import NORTH, SOUTH, Site, arcsec, book, later, moment

MORNING = {NORTH: moment("2024-05-05T07:00"), SOUTH: moment("2024-01-05T12:30")}
MARKS = {"A": (0.00001, 88.0), "B": (359.99999, 93.0), "C": (201.5, 80.0)}


def pole_star(site):
    return "Polaris" if site.lat > 0 else "sig Oct"


def azimuth_rows(site, target, start, faces=(1, -1), zenith=False):
    rows = []
    for k, (zero, side) in enumerate((zero, side) for zero in (0.0, 90.0) for side in faces):
        limbs = [("left", "right"), ("upper", "lower")][k % 2] if target == "Sun" else ("", "")
        own = [site.mark(name, azimuth, side, zero, z, tilt=4) for name, (azimuth, z) in MARKS.items()]
        own += [
            site.point(target, later(start, 200 * k + 60 * n), side, zero, 0 if zenith else -6, limb, zenith)
            for n, limb in enumerate(limbs)
        ]
        rows += [row | {"set": zero} for row in own]
    return rows


def assert_marks(result, within=0.01):
    assert [mark["name"] for mark in result["marks"]] == list(MARKS)
    for mark in result["marks"]:
        assert abs(arcsec(mark["azimuth"]["deg"], MARKS[mark["name"]][0])) < within
        assert 0 <= mark["azimuth"]["deg"] < 360


@BOTH
@pytest.mark.parametrize("sun", [False, True])
def test_azimuth_by_hour_angle_in_two_faces_or_one(where, sun):
    site = Site(*where, collimation=25)
    target, start = ("Sun", MORNING[where]) if sun else (pole_star(site), NIGHT[where])
    result = starpair.reduce(book(azimuth_rows(site, target, start), method="azimuth", **site.header))
    assert_marks(result, 0.02 if sun else 0.01)
    assert result["collimation"]["arcsec"] == pytest.approx(25, abs=0.01)
    assert [abs(arcsec(own["azimuth_deg"], 201.5)) < 0.02 for own in result["marks"][2]["sets"]] == [True, True]
    one = book(azimuth_rows(site, target, start, faces=(-1,)), method="azimuth", **site.header)
    assert_marks(starpair.reduce(one, collimation=25), 0.02)
    assert "collimation" in [entry["source"] for entry in starpair.reduce(one)["marks"][0]["azimuth"]["budget"]]


def test_sensitivities_are_what_a_changed_header_does():
    site = Site(*NORTH)
    own = book(azimuth_rows(site, "Sun", MORNING[NORTH]), method="azimuth", **site.header)
    first = starpair.reduce(own)["marks"][0]
    for key, change in (
        ("per_second", {"clock_correction": 1}),
        ("per_arcsec_latitude", {"latitude": site.lat + 1 / 3600}),
        ("per_arcsec_longitude", {"longitude": site.lon + 1 / 3600}),
    ):
        moved = arcsec(starpair.reduce(own, **change)["marks"][0]["azimuth"]["deg"], first["azimuth"]["deg"])
        assert first["sensitivity_arcsec"][key] == pytest.approx(moved, rel=0.003)


@BOTH
def test_azimuth_by_altitude_needs_only_a_rough_time(where):
    site = Site(*where)
    rows = azimuth_rows(site, "Sun", MORNING[where], zenith=True)
    wrong = [row | {"at": later(row["at"], 1234)} if "at" in row else row for row in rows]
    result = starpair.reduce(book(wrong, method="azimuth-by-altitude", **site.header))
    assert_marks(result, 0.06)  # the witness's two-term refraction is good to 0.03" here
    assert result["time_disagreement_s"] == pytest.approx(-1234, abs=0.01)
    agreed = starpair.reduce(book(rows, method="azimuth-by-altitude", **site.header))
    assert not any("disagree" in text for text in agreed.warnings)


def extreme(function, near, within):
    found = minimize_scalar(lambda s: function(later(near, s)), bounds=(-within, within), options={"xatol": 1e-3})
    return later(near, found.x)


def digression_rows(site, target):
    rows = []
    for e in site.plan("digressions", target=target).to_json()["events"]:
        side = np.sign(np.sin(np.radians(e["azimuth_deg"])))
        at = extreme(lambda t, side=side: -side * np.sin(np.radians(site.place(target, t)[0])), moment(e["utc"]), 900)
        assert abs((at - moment(e["utc"])).total_seconds()) < 20
        edge = site.place(target, later(at, e["within_1_arcsec_s"] / 2))[0]
        assert abs(arcsec(edge, e["azimuth_deg"])) == pytest.approx(1, abs=0.03)
        star = {k: v for k, v in site.point(target, at, zero=10 * side).items() if k != "at"} | {"date": at.date()}
        rows += [star | {"set": side}, site.mark("M", 359.9999, zero=10 * side) | {"set": side}]
    return rows


@pytest.mark.parametrize(("where", "target"), [(NORTH, "Polaris"), (SOUTH, "sig Oct"), (NORTH, "Kochab")])
def test_digressions_without_a_clock(where, target):
    site = Site(*where)
    rows = digression_rows(site, target)
    both = starpair.reduce(book(rows, method="digressions", **site.header), latitude=site.lat + 0.02)
    assert abs(arcsec(both["marks"][0]["azimuth"]["deg"], 359.9999)) < 0.01
    one = book(rows[:2], method="digressions", **site.header)
    with pytest.raises(starpair.StarpairError, match="East or west"):
        starpair.reduce(one)
    assert abs(arcsec(starpair.reduce(one, mark_azimuth=0.1)["marks"][0]["azimuth"]["deg"], 359.9999)) < 0.01


@BOTH
@pytest.mark.parametrize("target", ["Sun", "Regulus"])
def test_culmination(where, target):
    site = Site(*where)
    near = later(moment("2024-03-05T12:10" if target == "Sun" else "2024-03-05T23:12"), -240 * site.lon)
    at = extreme(lambda t: site.place(target, t)[1], near, 1200)
    row = {k: v for k, v in site.point(target, at, zero=33).items() if k != "at"} | {"date": at.date()}
    result = starpair.reduce(book([row, site.mark("M", 100, zero=33)], method="culmination", **site.header))
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 100)) < 0.2


@BOTH
@pytest.mark.parametrize("opposite", [0, 180])
def test_transit_azimuth_with_the_mark_north_or_south(where, opposite):
    site, rows = Site(*where, collimation=-7), []
    plane = site.place(pole_star(site), NIGHT[where])[0]
    azimuth = (plane + opposite + 0.05) % 360
    for k, side in enumerate((1, -1)):
        for at in (later(NIGHT[where], 300 * k + s) for s in (0, 100)):
            offset = site.sight(*site.place(pole_star(site), at, True)[:2], plane, side, 2)
            rows.append({"at": at, "target": pole_star(site), "tilt": 2, "offset": offset})
        rows.append(
            {"target": "mark:M", "zenith": 87, "tilt": 3, "offset": site.sight(azimuth, 87, plane + opposite, side, 3)}
        )
        rows[-3:] = [row | {"set": k, "face": "I" if side > 0 else "II"} for row in rows[-3:]]
    hint = {"mark_azimuth": round(azimuth)} if opposite else {}
    result = starpair.reduce(book(rows, method="transit-azimuth", **site.header, **hint))
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], azimuth)) < 0.01


@pytest.mark.parametrize("method", ["azimuth", "collimated-azimuth"])
def test_a_known_mark_is_carried_along_a_chain(method):
    site = Site(*SOUTH, collimation=9)
    sets = [(5, "Known", 178.5, "A"), (99, "A", MARKS["A"][0], "B"), (7, "B", MARKS["B"][0], "C")]
    rows = [
        row | {"set": zero}
        for zero, back, azimuth, name in sets
        for side in (1, -1)
        for row in (site.mark(back, azimuth, side, zero), site.mark(name, MARKS[name][0], side, zero, MARKS[name][1]))
    ]
    assert_marks(starpair.reduce(book(rows, method=method, known_azimuth="Known = 178 30 00", **site.header)))
    with pytest.raises(starpair.UndeterminedError, match="known-azimuth"):
        starpair.reduce(book(rows, method=method, **site.header))


def test_a_mark_as_a_by_product_of_pairs():
    site = Site(*NORTH)
    rows = almucantar_rows(site)
    rows += [site.mark("M", 77.7, zero=37.0 * label) | {"set": label} for label in (1, 2)]
    assert (
        abs(
            arcsec(
                starpair.reduce(book(rows, method="almucantar-pairs", **site.header))["marks"][0]["azimuth"]["deg"],
                77.7,
            )
        )
        < 0.01
    )
    rows, first = vertical_rows(site), site.evening("vertical-pairs")[0]
    rows.append({"set": 1, "target": "mark:M", "face": first["face"], "offset": 20, "tilt": 0})
    (mark,) = starpair.reduce(book(rows, method="vertical-pairs", **site.header))["marks"]
    assert arcsec(mark["azimuth"]["deg"], round(first["azimuth_deg"])) == pytest.approx(20, abs=0.01)


@BOTH
@pytest.mark.parametrize(("across", "wrong_s"), [("noon", 17.5), ("noon", -5 * 3600), ("midnight", 2.5 * 3600)])
def test_corresponding_altitudes_with_unequal_refraction(where, across, wrong_s):
    planned = Site(*where).plan("corresponding-altitudes", date="2024-04-10", across=across, zenith=62, sets=3)
    rows, events = [], planned.to_json()["events"]
    for k, e in enumerate(events):
        site = Site(*where, temperature=0 if k < 3 else 20)
        at = site.at_zenith("Sun", moment(e["utc"]), e["zenith_setting_deg"])
        row = site.point("Sun", at, zero=-6.5) | {"set": e["set"], "temperature": site.temperature}
        rows.append(row | {"at": later(at, -wrong_s)})
    rows.append(site.mark("M", 123.4, zero=-6.5))
    result = starpair.reduce(book(rows, method="corresponding-altitudes", circle="compass", **site.header))
    assert result["clock_corrections"][0]["s"] == pytest.approx(wrong_s, abs=0.005)
    assert abs(arcsec(result["north_reading"]["deg"], 6.5)) < 0.05
    assert abs(arcsec(result["magnetic_declination"]["deg"], -6.5)) < 0.05
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 123.4)) < 0.05
    assert {own["across"] for own in result["classical"]} == {across}


@BOTH
@pytest.mark.parametrize("across", ["noon", "midnight"])
def test_planned_corrections_lead_to_the_meridian(where, across):
    site = Site(*where)
    planned = site.plan("corresponding-altitudes", date="2024-04-10", across=across, sets=1).to_json()
    (first, second), (correction,) = planned["events"], planned["corrections"]
    assert site.place("Sun", moment(first["utc"]))[1] == pytest.approx(
        site.place("Sun", moment(second["utc"]))[1], abs=1e-5
    )
    middle = moment(first["utc"]) + (moment(second["utc"]) - moment(first["utc"])) / 2
    passage = site.place("Sun", later(middle, correction[f"{across}_correction_s"]))[0]
    assert abs(arcsec(2 * passage, 0)) / 2 < 3  # 0.1 s: the classical formula is of the first order
    mean = (first["azimuth_deg"] + second["azimuth_deg"]) / 2 + correction["meridian_correction_arcsec"] / 3600
    assert abs(arcsec(2 * mean, 0)) / 2 < 1.5


def test_half_filled_book_gives_the_second_times_on_its_own_clock():
    site = Site(*NORTH)
    first = [later(MORNING[NORTH], 300 * k) for k in range(3)]
    rows = [{"at": later(at, -100), "set": k, "target": "Sun"} for k, at in enumerate(first)]
    half = book(rows, method="corresponding-altitudes", clock_correction=100, **site.header)
    events = starpair.plan("corresponding-altitudes", resume=half).to_json()["events"]
    assert [e["set"] for e in events] == ["2", "1", "0"]
    for e, at in zip(events, first[::-1], strict=True):
        shown = moment(f"{e['date']}T{e['clock']}")
        assert abs(arcsec(site.place("Sun", later(shown, 100))[1], site.place("Sun", at)[1])) < 0.05
    with pytest.raises(starpair.UndeterminedError, match="--resume"):
        starpair.reduce(half)


@BOTH
def test_sextant(where):
    site, rows = Site(*where), []
    mark = np.radians([170 if site.lat > 0 else 359.9, 2.5])
    for at in (later(MORNING[where], 3600 * hours) for hours in (0.5, 3, 7)):
        azimuth, zenith, _ = site.place("Sun", at, refracted=True)
        distance = np.degrees(erfa.seps(*np.radians([azimuth, 90 - zenith]), *mark))
        rows.append({"at": at, "target": "Sun", "distance": distance - 40 / 3600})
    header = site.header | {"method": "sextant", "mark": "M", "index_correction": 40}
    result = starpair.reduce(book(rows, **header))
    found = result["marks"][0]
    assert arcsec(np.array([found["azimuth"]["deg"], found["altitude"]["deg"]]), np.degrees(mark)) == pytest.approx(
        0, abs=0.06
    )
    assert any("Two solutions exist" in text for text in result.warnings)
    for single in (
        book(rows[:1], mark_altitude=2.5, **header),
        book([rows[0], {"target": "mark:M", "altitude": 2.5}], **header),
    ):
        with pytest.raises(starpair.UndeterminedError, match="mark-azimuth"):
            starpair.reduce(single)
        (found,) = starpair.reduce(single, mark_azimuth=round(np.degrees(mark[0])))["marks"]
        assert abs(arcsec(found["azimuth"]["deg"], np.degrees(mark[0]))) < 0.05
    with pytest.raises(starpair.UndeterminedError, match="mark-altitude"):
        starpair.reduce(book(rows[:1], **header))


def test_sextant_limbs():
    site, at, mark = Site(*NORTH), MORNING[NORTH], np.radians([170, 2.5])
    azimuth, zenith, radius = site.place("Sun", at)
    around = np.linspace(0, 2 * np.pi, 20001)
    turn, altitude = erfa.ae2hd(around, np.radians(90 - radius), np.radians(90 - zenith))
    arcs = np.degrees(
        erfa.seps(np.radians(azimuth) - turn, np.radians(90 - site.refract(90 - np.degrees(altitude))), *mark)
    )
    for limb, distance in (("near", arcs.min()), ("right", arcs.min()), ("far", arcs.max())):
        own = book([{"at": at, "target": "Sun", "limb": limb, "distance": distance}], method="sextant", **site.header)
        (found,) = starpair.reduce(own, mark_altitude=2.5, mark_azimuth=170)["marks"]
        assert abs(arcsec(found["azimuth"]["deg"], 170)) < 0.05


def geodetic_azimuth(astronomic, geodetic, azimuth, zenith):
    """The same direction in space, seen from the ellipsoid's normal."""
    hour_angle, dec = erfa.ae2hd(*np.radians([azimuth, 90 - zenith, astronomic[0]]))
    return np.degrees(erfa.hd2ae(hour_angle + np.radians(geodetic[1] - astronomic[1]), dec, np.radians(geodetic[0]))[0])


@pytest.mark.parametrize(("where", "code"), [(NORTH, 25833), (SOUTH, 32719)])
def test_deflection_laplace_azimuth_and_grid_bearing(where, code):
    site = Site(*where)
    geodetic = site.lat - 12 / 3600, site.lon + 20 / 3600 / np.cos(np.radians(site.lat))
    expected = geodetic_azimuth(where, geodetic, *MARKS["C"])
    gnss = {"geodetic_latitude": geodetic[0], "geodetic_longitude": geodetic[1], "crs": code}
    rows = [*almucantar_rows(site), site.mark("C", 201.5, zero=37.0, zenith=80) | {"set": 1}]
    observed = starpair.reduce(book(rows, method="almucantar-pairs", preset="douglas", **gnss))
    assert [observed["deflection"][key]["arcsec"] for key in ("xi", "eta")] == pytest.approx([12, -20], abs=0.01)
    assert observed["deflection"]["eta"]["sigma_arcsec"] == pytest.approx(
        observed["longitude"]["sigma_arcsec"] * np.cos(np.radians(site.lat))
    )
    easting, northing = pyproj.Proj(code)(geodetic[1], geodetic[0])
    angles = book(azimuth_rows(site, pole_star(site), NIGHT[where]), method="azimuth")
    given = starpair.reduce(angles, easting=easting, northing=northing, crs=f"EPSG:{code}", xi=12, eta=-20)
    convergence = pyproj.Proj(code).get_factors(geodetic[1], geodetic[0]).meridian_convergence
    for mark in (observed["marks"][0], given["marks"][2]):
        assert abs(arcsec(mark["geodetic_azimuth"]["deg"], expected)) < 0.01
        assert abs(arcsec(mark["grid_bearing"]["deg"], expected - convergence)) < 0.01
    unknown = starpair.reduce(angles, **gnss, geoid="none")
    assert unknown["assumed"]["coordinates"] == "geodetic"
    assert unknown["marks"][2]["geodetic_azimuth"]["sigma_arcsec"] is None
    assert unknown["marks"][2]["geodetic_azimuth"]["budget"][0]["text"] == "It was taken as zero."


@pytest.mark.parametrize(("code", "lat", "lon"), [(2053, -26, 28), (31468, 52, 13), (3031, -75, 40), (2263, 40.7, -74)])
def test_grids_with_unusual_axes(code, lat, lon):
    from catalogs.map_grid import MapGrid

    convergence = {2053: np.sin(np.radians(-26)) * -1, 31468: np.sin(np.radians(52)), 3031: -40, 2263: 0}[code]
    assert MapGrid(f"EPSG:{code}").bearing(lat, lon, 50).grid_deg == pytest.approx(50 - convergence, abs=0.005)
