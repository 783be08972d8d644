"""The deflection from a geoid: against planes of known slope, and through every front door."""

import struct

import numpy as np
import pyproj
import pytest
from fastapi.testclient import TestClient
from PIL import Image, TiffImagePlugin

import starpair
from catalogs import DATA
from tests import surveyor
from tests.reduction.budget.test_budget import EVENING, GNSS, reduce, rows_of
from tests.witness import NORTH, Site, arcsec, book, moment

SOUTH_WEST, STEP, NODES = (52.0, 12.5), 0.02, 51
XI, ETA = 4.0, -7.0
HERE = {"lat": NORTH[0], "lon": NORTH[1]}


def plane():
    """Heights, from the south-west, that fall by XI toward the north and by ETA toward the east of the station."""
    lat, lon = np.meshgrid(*(start + STEP * np.arange(NODES) for start in SOUTH_WEST), indexing="ij")
    azimuth, _, metres = pyproj.Geod(ellps="WGS84").inv(lon * 0 + NORTH[1], lat * 0 + NORTH[0], lon, lat)
    north, east = metres * np.cos(np.radians(azimuth)), metres * np.sin(np.radians(azimuth))
    return 40 - np.radians((XI * north + ETA * east) / 3600)


def gtx(path, heights):
    path.write_bytes(struct.pack(">4d2i", *SOUTH_WEST, STEP, STEP, NODES, NODES) + heights.astype(">f4").tobytes())
    return path


def geotiff(path, heights, content="VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL", odd=()):
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    tags[33550] = STEP, STEP, 0.0
    tags[33922] = 0.0, 0.0, 0.0, SOUTH_WEST[1], SOUTH_WEST[0] + STEP * (NODES - 1), 0.0
    tags[34735] = 1, 1, 0, 2, 1024, 0, 1, 2, 1025, 0, 1, 2
    tags[42112] = f'<GDALMetadata><Item name="TYPE">{content}</Item></GDALMetadata>'
    tags[42113], tags[277] = "-88.8888", 1
    for tag, value in dict(odd).items():
        del tags[tag], tags.tagtype[tag]
        tags[tag] = value
    Image.fromarray(heights[::-1].astype("f4")).save(path, tiffinfo=tags)
    return path


WRITERS = pytest.mark.parametrize(("write", "name"), [(gtx, "my  grid, 2020.gtx"), (geotiff, "my grid.tif")])


@WRITERS
def test_a_plane_gives_its_slope(tmp_path, write, name):
    path = write(tmp_path / name, plane())
    found = starpair.deflection(**HERE, geoid=path)
    assert [found[key]["arcsec"] for key in ("xi", "eta")] == pytest.approx([XI, ETA], abs=0.01)
    assert (found["model"], found["geoid_height_m"]) == (name, pytest.approx(40, abs=0.001))
    high = starpair.deflection(**HERE, height=3000, geoid=path)["xi"]
    assert high["arcsec"] - XI == pytest.approx(0.51 * np.sin(np.radians(2 * NORTH[0])), abs=0.01)
    assert high["sigma_arcsec"] > 5 * found["xi"]["sigma_arcsec"]


@WRITERS
def test_no_slope_is_taken_outside_the_grid_or_beside_no_data(tmp_path, write, name):
    heights = plane()
    heights[:, 35:] = -88.8888
    path, edge = write(tmp_path / name, heights), SOUTH_WEST[1] + 34 * STEP
    for lon in np.arange(edge - 6 * STEP, edge + 3 * STEP, STEP / 4):
        try:
            assert starpair.deflection(lat=NORTH[0], lon=lon, geoid=path)["eta"]["arcsec"] == pytest.approx(
                ETA, abs=0.02
            )
        except starpair.StarpairError as error:
            assert (error.kind, lon > edge - 3 * STEP) == ("outside-geoid", True)
    with pytest.raises(starpair.StarpairError, match="outside the geoid"):
        starpair.deflection(lat=10, lon=13, geoid=path)


@pytest.mark.parametrize(("write", "name"), [(gtx, "grid.gtx"), (geotiff, "grid.tif")])
@pytest.mark.parametrize("filling", [-999, 999, -99.99, 0])
@pytest.mark.parametrize("cells_east", [-10, 0, 1])
def test_a_filling_that_is_not_declared_is_refused(tmp_path, write, name, filling, cells_east):
    heights = plane()
    heights[:, round((NORTH[1] - SOUTH_WEST[1]) / STEP) + cells_east :] = filling
    path = write(tmp_path / name, heights)
    rows = [Site(*NORTH).mark("A", 50), Site(*NORTH).point("Polaris", moment("2024-03-05T20:00"))]
    for work in (
        lambda: starpair.deflection(**HERE, geoid=path),
        lambda: starpair.reduce(book(rows, method="azimuth", **GNSS), geoid=path),
        lambda: starpair.plan("azimuth", **HERE, date="2024-03-05", coordinates="geodetic", geoid=path),
    ):
        with pytest.raises(starpair.StarpairError, match="as no geoid does"):
            work()


def test_a_slope_that_no_geoid_has_is_refused(tmp_path):
    steep = 40 + (plane() - 40) * 150 / np.hypot(XI, ETA)
    with pytest.raises(starpair.StarpairError, match='slopes by more than 120"'):
        starpair.deflection(**HERE, geoid=gtx(tmp_path / "steep.gtx", steep))


@pytest.mark.parametrize(("tag", "value"), [(34735, 1), (33550, 0.1), (33922, (0.0, 0.0)), (33550, "a b"), (42112, 7)])
def test_a_geotiff_with_a_malformed_tag_is_refused(tmp_path, tag, value):
    with pytest.raises(starpair.StarpairError, match="no whole GeoTIFF"):
        starpair.deflection(**HERE, geoid=geotiff(tmp_path / "odd.tif", plane(), odd={tag: value}))


def test_rough_ground_has_a_larger_error(tmp_path):
    hills = plane() + 0.05 * np.sin(np.arange(NODES) * 0.7)
    smooth, rough = (
        starpair.deflection(**HERE, geoid=gtx(tmp_path / f"{k}.gtx", n)) for k, n in enumerate((plane(), hills))
    )
    assert rough["eta"]["sigma_arcsec"] > rough["xi"]["sigma_arcsec"] > 1.5 * smooth["xi"]["sigma_arcsec"]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.gsb", b"NUM_OREC" + bytes(99), "NTv2.*PROJ-data"),
        ("a.dat", b"title\nGEO    5.880 S34", "AUSGeoid"),
        ("a.pgm", b"P5\n# Geoid", "GeographicLib"),
        ("a.byn", bytes(99), "BYN"),
        ("a.txt", b"hello", "no format of geoid"),
        ("a.gtx", struct.pack(">4d2i", 52, 12, 1, 1, 9, 9), "cut short"),
        ("a.tif", b"II*\0" + bytes(9), "no whole GeoTIFF"),
    ],
)
def test_another_format_is_told_what_it_is(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(starpair.StarpairError, match=words):
        starpair.deflection(**HERE, geoid=tmp_path / name)


def test_a_grid_of_something_else_is_refused_or_doubted(tmp_path):
    with pytest.raises(starpair.StarpairError, match="holds no geoid"):
        starpair.deflection(**HERE, geoid=geotiff(tmp_path / "a.tif", plane(), "HORIZONTAL_OFFSET"))
    assert (
        "another ellipsoid" in starpair.deflection(**HERE, geoid=gtx(tmp_path / "a.gtx", plane() - 40))["warnings"][0]
    )


@pytest.mark.parametrize(
    ("lat", "lon", "metres"),  # the test points that NGA publishes with its interpolation program
    [(38.628155, 269.779155, -31.628), (-14.621217, 305.021114, -2.969), (46.874319, 102.448729, -43.575),
     (-23.617446, 133.874712, 15.871), (38.625473, 359.9995, 50.066), (-0.466744, 0.0023, 17.329)],
)  # fmt: skip
def test_egm96_has_its_published_heights(lat, lon, metres):
    assert starpair.deflection(lat=lat, lon=lon, geoid="egm96")["geoid_height_m"] == pytest.approx(metres, abs=0.06)
    assert (DATA / "egm96.npy").stat().st_size < 3e6


@pytest.mark.parametrize(
    ("lat", "lon", "metres", "xi", "eta"),  # nodes of NGA's 2.5' grid, with the slopes between their neighbours
    [(45, 15, 45.374, -6.44, -8.45), (-33.875, 151.125, 22.361, -6.24, 0.18), (0, 0, 17.225, -0.09, 0.2),
     (75, -45, 35.413, 4.56, -5.71)],
)  # fmt: skip
def test_egm2008_is_the_default_and_has_its_published_heights_and_slopes(lat, lon, metres, xi, eta):
    found = starpair.deflection(lat=lat, lon=lon)
    assert (found["model"], found["geoid_height_m"]) == ("EGM2008", pytest.approx(metres, abs=0.01))
    assert (found["xi"]["arcsec"], found["eta"]["arcsec"]) == pytest.approx((xi, eta), abs=0.25)
    assert (DATA / "egm2008.npz").stat().st_size < 6e6


@pytest.mark.parametrize("geoid", ["egm2008", "egm96"])
def test_a_bundled_geoid_serves_at_the_poles_and_across_the_date_line(geoid):
    for one, other in (((10, 179.9999), (10, -179.9999)), ((90, 20), (89.999, 20)), ((-90, 0), (-89.999, 0))):
        first, second = (starpair.deflection(lat=lat, lon=lon, geoid=geoid) for lat, lon in (one, other))
        assert [first[key]["arcsec"] - second[key]["arcsec"] for key in ("xi", "eta")] == pytest.approx([0, 0], abs=0.1)


def test_a_book_finds_its_grid_beside_it_and_gives_the_true_geodetic_azimuth(tmp_path):
    true = surveyor.moved(NORTH, XI, ETA)
    gtx(tmp_path / "national.gtx", plane())
    rows = rows_of(Site(*true), "Polaris", EVENING, zenith=80)
    result = starpair.reduce(book(rows, method="azimuth", geoid="national.gtx", **GNSS).write(tmp_path / "b.csv"))
    expected = surveyor.seen_from(NORTH, true, 77.7, 80)[0]
    assert abs(arcsec(result["marks"][0]["geodetic_azimuth"]["deg"], expected)) < 0.02
    assert result.warnings == []
    assert reduce(rows, **GNSS, geoid="none")["marks"][0]["laplace_correction_arcsec"] == 0


def test_outside_its_grid_a_book_says_so_and_takes_egm2008(tmp_path):
    path, place = gtx(tmp_path / "a.gtx", plane()), {"latitude": 48.1234567, "longitude": 11.1234567}
    result = reduce(rows_of(Site(*place.values())), **GNSS | place, geoid=path)
    assert ([entry["kind"] for entry in result["notes"]], result["model_deflection"]["model"]) == (
        ["outside-geoid"],
        "EGM2008",
    )
    assert "outside the geoid" in Site(48, 11).plan("azimuth", coordinates="geodetic", geoid=path).warnings[0]


def test_planned_and_blank_books_carry_the_keys(run, tmp_path):
    path = gtx(tmp_path / "a.gtx", plane())
    text = Site(*NORTH).plan("azimuth", coordinates="geodetic", crs="25833", geoid=path).fieldbook().text
    assert all(line in text for line in ("# coordinates: geodetic", "# crs: EPSG:25833", f"# geoid: {path}"))
    assert all(f"# {key}:" in starpair.template("azimuth").text for key in ("coordinates", "crs", "geoid"))
    assert '+4.0" ± 1.2" (95%)' in run("deflection", "--lat", NORTH[0], "--lon", NORTH[1], "--geoid", path)[1]
    with pytest.raises(starpair.StarpairError, match="not a map grid"):
        Site(*NORTH).plan("azimuth", crs=4326)


def test_the_service_reads_no_path_but_those_it_offers(tmp_path):
    offered, hidden = (gtx(tmp_path / f"{name}.gtx", plane()) for name in ("offered", "hidden"))
    client = TestClient(starpair.create_app([offered]))
    plan = HERE | {"date": "2024-03-05", "coordinates": "geodetic", "format": "fieldbook"}

    def answers(geoid):
        text = book(rows_of(Site(*NORTH)), method="azimuth", **GNSS).text
        return [
            client.get("/api/deflection", params=HERE | {"geoid": geoid}),
            client.get("/api/plan/azimuth", params=plan | {"geoid": geoid}),
            client.post("/api/reduce", params={"geoid": geoid}, content=text),
            client.post("/api/reduce", content=f"# geoid: {geoid}\n{text}"),
        ]

    assert [(a.status_code, "It offers" in a.text) for a in answers(str(hidden))] == [(422, True)] * 4
    assert [("offered.gtx" in a.text, str(tmp_path) in a.text) for a in answers("offered")] == [(True, False)] * 4
    assert client.get("/api/plan", params=HERE | {"geoid": str(hidden)}).status_code == 422


def test_a_coarse_grid_is_not_taken_for_a_smooth_one(tmp_path):
    """EGM96 from a file is the same model, so it must not look better known than the bundled one."""
    metres = np.load(DATA / "egm96.npy")[160:241, 960:1081][::-1] / 100  # 30° to 50° N, 120° to 90° W
    path = tmp_path / "global.gtx"
    path.write_bytes(struct.pack(">4d2i", 30, -120, 0.25, 0.25, *metres.shape) + metres.astype(">f4").tobytes())
    from_file, bundled = (starpair.deflection(lat=39, lon=-106.2, geoid=geoid) for geoid in (path, "egm96"))
    for key in ("xi", "eta"):
        assert from_file[key] == pytest.approx(bundled[key], abs=0.01)
