"""What a grid's datum costs a bearing."""

import json
import os
import struct
import subprocess
import sys

import numpy as np
import pytest

import starpair
from tests.reduction.budget.test_budget import rows_of
from tests.witness import Site, arcsec, book, moment


def on_grid(lat, lon, crs):
    site = Site(lat, lon)
    keys = {"coordinates": "geodetic", "latitude": f"{lat:.7f}", "longitude": f"{lon:.7f}", "xi": "0.00", "eta": "0.00"}
    rows = rows_of(site, "Polaris", moment("2024-03-05T23:00:00"))
    return book(rows, method="azimuth", crs=crs, sigma_clock=0.01, **keys)


def sources(figure):
    return {entry["source"]: entry for entry in figure["budget"]}


def by_the_command(path, folder_of_grids):
    """PROJ reads its folders once in a process."""
    command = [sys.executable, "-m", "starpair", "reduce", path, "--json"]
    env = os.environ | {"PROJ_USER_WRITABLE_DIRECTORY": str(folder_of_grids)}
    return json.loads(subprocess.run(command, env=env, capture_output=True, check=True).stdout)["marks"][0]


def ntv2(east_arcsec_per_degree_north):
    """A shift grid over Germany, which moves each point east in proportion to its latitude."""

    def records(**values):
        packed = {
            str: lambda text: text.ljust(8).encode(),
            int: struct.Struct("<i4x").pack,
            float: struct.Struct("<d").pack,
        }
        return b"".join(key.ljust(8).encode() + packed[type(value)](value) for key, value in values.items())

    nodes = np.zeros((10, 12, 4), "<f4")
    nodes[..., 1] = -east_arcsec_per_degree_north * (np.arange(10)[:, None] - 3)  # west is positive
    axes = dict.fromkeys(("MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T"), 6378137.0)
    whole = records(
        NUM_OREC=11, NUM_SREC=11, NUM_FILE=1, GS_TYPE="SECONDS", VERSION="", SYSTEM_F="", SYSTEM_T="", **axes
    )
    edges = {"S_LAT": 47, "N_LAT": 56, "E_LONG": -16, "W_LONG": -5, "LAT_INC": 1, "LONG_INC": 1}
    arcseconds = {key: 3600.0 * degrees for key, degrees in edges.items()}
    part = records(SUB_NAME="A", PARENT="NONE", CREATED="", UPDATED="", **arcseconds, GS_COUNT=120)
    return whole + part + nodes.tobytes()


def test_a_classical_datum_turns_only_the_grid_bearing_and_its_shift_grid_is_named(tmp_path):
    mark = by_the_command(on_grid(52.7, -1.5, 27700).write(tmp_path / "book.csv"), tmp_path)
    datum = mark["grid_bearing"]["budget"][0]
    assert (datum["source"], datum["sigma_arcsec"]) == ("datum", pytest.approx(1.8))
    assert all(words in datum["cure"] for words in ("uk_os_OSTN15_NTv2_OSGBtoETRS.tif", tmp_path.name))
    assert "datum" not in sources(mark["geodetic_azimuth"])


def test_a_shift_grid_is_used_where_proj_has_it(tmp_path):
    path = on_grid(50.0, 9.0, 31467).write(tmp_path / "book.csv")
    bearings = []
    for shear in (0.0, 0.1):
        (tmp_path / "de_adv_BETA2007.tif").write_bytes(ntv2(shear))
        bearings.append(by_the_command(path, tmp_path)["grid_bearing"])
    shear_arcsec = np.degrees(0.1 * np.cos(np.radians(50)))  # 0.1" of longitude in 3600" of latitude
    expected = -shear_arcsec * np.cos(np.radians(77.7)) ** 2
    assert arcsec(bearings[1]["deg"], bearings[0]["deg"]) == pytest.approx(expected, abs=0.005)
    assert sources(bearings[1])["datum"]["sigma_arcsec"] == pytest.approx(0.3)


@pytest.mark.parametrize(("lat", "lon", "crs"), [(52, 13, 25833), (47, 8, 2056), (39, 117, 4548), (45, -69, 26919)])
def test_a_modern_datum_costs_nothing(lat, lon, crs):
    (mark,) = starpair.reduce(on_grid(lat, lon, crs))["marks"]
    intervals = [mark[key]["interval_95_arcsec"] for key in ("grid_bearing", "geodetic_azimuth")]
    assert intervals[0] == pytest.approx(intervals[1], rel=0.05)


@pytest.mark.parametrize(("lat", "lon", "crs"), [(51, 11, 3397), (38, 23, 2100)], ids=["by way of ETRS89", "on GRS 80"])
def test_another_classical_datum_has_a_real_shift(lat, lon, crs):
    found = sources(starpair.reduce(on_grid(lat, lon, crs))["marks"][0]["grid_bearing"])
    assert "datum" in found
    assert found.get("position", {"sigma_arcsec": 0})["sigma_arcsec"] < 0.2


@pytest.mark.parametrize(
    ("lat", "lon", "crs", "warned"),
    [
        (55.7, 12.6, 25832, 0),
        (48.6, 13.5, 25832, 0),
        (60.4, 5.3, 25833, 0),
        (52.2, 21.0, 25832, 1),
        (48, 5.3, 25833, 1),
    ],
    ids=["Copenhagen", "Passau", "Bergen", "Warsaw", "Langres"],
)
def test_an_official_grid_serves_all_over_its_country(lat, lon, crs, warned):
    assert [note["kind"] for note in starpair.reduce(on_grid(lat, lon, crs))["notes"]].count("outside-grid") == warned
