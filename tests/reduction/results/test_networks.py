"""The files for GNU Gama and DynAdjust, read back by the conventions of their manuals."""

from xml.etree import ElementTree

import httpx
import pytest

import starpair
from notation.angles import parse_angle
from tests.reduction.results.test_handing_over import MARKS, MELBOURNE, night
from tests.witness import Site, arcsec, book, later, moment

GAMA = "{http://www.gnu.org/software/gama/gama-local}"


def measurements(data):
    return [{field.tag: field.text for field in own} for own in ElementTree.fromstring(data)]


def test_gama_gets_grid_bearings_in_degrees_with_their_whole_errors():
    result = starpair.reduce(night(MARKS), crs=25833)
    azimuths = ElementTree.fromstring(result.network_file("gama.gkf")).iter(f"{GAMA}azimuth")
    for azimuth, mark in zip(azimuths, result["marks"], strict=True):
        degrees, minutes, seconds = map(float, azimuth.get("val").split("-"))
        assert (azimuth.get("from"), azimuth.get("to")) == ("Pillar", mark["name"])
        assert abs(arcsec(degrees + minutes / 60 + seconds / 3600, mark["grid_bearing"]["deg"])) < 1e-4
        assert float(azimuth.get("stdev")) == pytest.approx(mark["grid_bearing"]["total_sigma_arcsec"], abs=1e-4)


def test_dynadjust_gets_each_line_once():
    result = starpair.reduce(night())
    geodetic, astronomic = measurements(result.network_file("dynaml.xml"))
    assert [(own["Type"], own["Ignore"], own["Second"]) for own in (geodetic, astronomic)] == [
        ("B", None, "Spire"),
        ("K", "*", "Spire"),
    ]
    figure = result["marks"][0]["geodetic_azimuth"]
    assert abs(arcsec(parse_angle(geodetic["Value"], "ddd.mmss"), figure["deg"])) < 1e-4
    assert float(geodetic["StdDev"]) == pytest.approx(figure["total_sigma_arcsec"], abs=1e-4)
    assert astronomic["Value"].startswith(("77.420000", "77.415999"))
    (alone,) = measurements(
        starpair.reduce(night(coordinates="astronomic", xi=None, eta=None)).network_file("dynaml.xml")
    )
    assert (alone["Type"], alone["Ignore"]) == ("K", None)


def test_south_and_west_keep_their_signs_within_the_first_degree():
    site, start = Site(-0.51, -0.26), moment("2024-03-05T23:00")
    stars = [(star, face) for star in site.stars(start, 25, 55, 4) for face in (1, -1)]
    rows = [
        site.point(star, later(start, 60.3 * k), face, zenith=True) | {"hz": ""} for k, (star, face) in enumerate(stars)
    ]
    lat, lon = measurements(starpair.reduce(book(rows, method="altitudes", **site.header)).network_file("dynaml.xml"))
    assert (lat["Type"], lon["Type"], lat["First"]) == ("I", "J", "book")
    assert "Second" not in lat
    assert (float(lat["Value"]), float(lon["Value"])) == pytest.approx((-0.3036, -0.1536), abs=5e-6)


def test_names_stay_text():
    name = 'Süd <b>&"1" ]]> 北\x0b'
    result = starpair.reduce(night(), crs=25833, station=name)
    assert next(ElementTree.fromstring(result.network_file("gama.gkf")).iter(f"{GAMA}obs")).get("from") == name[:-1]
    assert measurements(result.network_file("dynaml.xml"))[0]["First"] == name[:-1]


def test_an_azimuth_that_was_given_is_no_observation():
    assert list(starpair.reduce(MELBOURNE).left_out) == ["gama.gkf", "dynaml.xml"]


def test_a_file_is_left_out_with_a_word_and_does_not_go_stale(run, tmp_path):
    path = night().write(tmp_path / "book.csv")
    run("reduce", str(path), "--crs", "25833", "--out", str(tmp_path / "out"))
    assert (tmp_path / "out" / "gama.gkf").exists()
    status, _, messages = run("reduce", str(path), "--out", str(tmp_path / "out"))
    assert (status, "warning" in messages) == (0, False)
    assert "left out: gama.gkf. Gama takes grid bearings" in messages
    assert not (tmp_path / "out" / "gama.gkf").exists()


def test_a_file_that_the_user_has_changed_is_not_withdrawn(tmp_path):
    starpair.reduce(night(), crs=25833).write(tmp_path)
    (tmp_path / "gama.gkf").write_text("with my points")
    starpair.reduce(night()).write(tmp_path)
    assert (tmp_path / "gama.gkf").read_text() == "with my points"


def test_a_survey_has_one_file_of_each_kind_and_gama_one_grid(tmp_path):
    starpair.reduce_stations(night(station="A"), night(station="B"), crs=25833).write(tmp_path)
    assert [own.get("from") for own in ElementTree.parse(tmp_path / "gama.gkf").iter(f"{GAMA}obs")] == ["A", "B"]
    assert [own["First"] for own in measurements((tmp_path / "dynaml.xml").read_bytes())] == ["A", "A", "B", "B"]
    mixed = starpair.reduce_stations(night(station="A", crs=25833), night(station="B", crs=32633))
    assert "one grid" in mixed.left_out["gama.gkf"]


def test_the_service_gives_them_or_says_why_not(service):
    def answer(form):
        return httpx.post(f"{service[0]}/api/reduce?format={form}", content=night().text, trust_env=False, timeout=60)

    assert answer("dynaml").content.startswith(b"<?xml")
    assert "hour_angle_deg" in answer("computation").text
    assert "grid bearings" in answer("gama").json()["detail"]


def test_with_no_deflection_known_the_astronomic_azimuth_is_the_one_to_use():
    result = starpair.reduce(night(xi=None, eta=None), crs=25833)
    assert [(own["Type"], own["Ignore"]) for own in measurements(result.network_file("dynaml.xml"))] == [
        ("B", "*"),
        ("K", None),
    ]


def test_stations_with_no_name_do_not_become_one_point():
    survey = starpair.reduce_stations(night(station=None), night(station=None, sets=1), crs=25833)
    assert ["one point" in reason for reason in survey.left_out.values()] == [True, True]
