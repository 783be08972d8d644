"""The programmes of Zinger, Pevtsov, Talcott and Sterneck, and the comparison of all methods."""

import json

import numpy as np
import pytest

import starpair
from planner.methods import METHOD_NAMES
from tests.witness import NORTH, SOUTH, Site, arcsec, moment

METHODS = ("zinger", "pevtsov", "talcott", "sterneck")
each_method = pytest.mark.parametrize("method", METHODS)


def sought(method):
    return "longitude" if method == "zinger" else "latitude"


@each_method
@pytest.mark.parametrize(("lat", "eyepiece"), [(60, "diagonal"), (-60, "straight"), (0, "diagonal"), (-33, "diagonal")])
def test_a_night_keeps_the_methods_limits(method, lat, eyepiece):
    site = Site(lat, 20.0)
    programme = site.plan(method, "2024-03-20", eyepiece=eyepiece).to_json()
    events, predicted = programme["events"], programme["predicted"]
    assert len(events) >= 20
    assert predicted["bound_arcsec"] <= predicted[f"{sought(method)}_sigma_arcsec"] < 1.05 * predicted["bound_arcsec"]
    places = np.array([site.place(e["target"], moment(e["utc"]))[:2] for e in events]).reshape(-1, 2, 2)
    azimuth, zenith = np.radians(places[..., 0]), places[..., 1]
    apart, aside = np.abs(np.diff(zenith)).max(), np.degrees(np.arcsin(np.abs(np.sin(azimuth))))
    assert zenith.min() > (40 if eyepiece == "straight" else 0)
    assert (np.sin(azimuth) if method == "zinger" else np.cos(azimuth)).prod(axis=1).max() < 0
    if method == "zinger":
        assert apart < 0.05 / 3600 and aside.min() >= 60
    elif method == "pevtsov":
        assert apart < 0.05 / 3600 and 6 <= aside.min() <= aside.max() <= 40 and np.sin(azimuth).prod(axis=1).min() > 0
    else:
        assert apart <= (1 / 3 if method == "talcott" else 10) and aside.max() < 1e-3
    if method == "talcott":
        assert abs((np.sign(np.cos(azimuth)) * zenith).sum()) * 60 / len(zenith) < 0.5  # minutes of arc, of up to 20


@each_method
@pytest.mark.parametrize("where", [NORTH, SOUTH])
def test_plan_simulate_reduce(method, where):
    site = Site(*where)
    keys = {"talcott": {"micrometer_value": 79.1, "level_value": 1.3}, "zinger": {"level_value": 2}}.get(method, {})
    programme = site.plan(method, **keys if where == NORTH else {}, precision=0.5, nights=2, spares=True)
    truth = {f"true_{sought(method)[:3]}": site.header[sought(method)] + 0.002}
    exact = starpair.reduce(starpair.simulate(programme.fieldbook(), noise=0, **truth))
    assert abs(arcsec(exact[sought(method)]["deg"], *truth.values())) < 0.002
    predicted = programme.predicted[f"{sought(method)}_sigma_arcsec"]
    assert predicted <= 0.5
    assert exact[sought(method)]["sigma_arcsec"] == pytest.approx(predicted, rel=0.01)
    noisy = starpair.reduce(starpair.simulate(programme.fieldbook(), seed=3, **truth))
    assert abs(arcsec(noisy[sought(method)]["deg"], *truth.values())) < 3 * predicted
    assert 0.3 < noisy["sigma0"] < 2


@each_method
def test_resume_horizon_and_papers(method, tmp_path):
    site = Site(*NORTH)
    programme = site.plan(method, horizon="0:0,200:0,210:89,230:89,240:0", end="23:00")
    assert not any(210 < event["azimuth_deg"] < 230 for event in programme.to_json()["events"])
    assert {"sheet.pdf", "fieldbook.csv", "stakeout.csv"} <= {path.name for path in programme.write(tmp_path)}
    lines = starpair.simulate(programme.fieldbook(), seed=1).text.splitlines()
    heading = next(k for k, line in enumerate(lines) if line.startswith("date,"))
    half = "\n".join(lines[: heading + 7]).encode()
    rest = starpair.plan(method, resume=half, end="23:00").to_json()
    assert rest["events"][0]["set"] == 4
    assert rest["events"][0]["utc"] > programme.to_json()["events"][5]["utc"]


def test_with_no_method_all_are_compared(run):
    place = ["--lat", 52.38, "--lon", 13.07, "--date", "2024-03-05", "--to", "22:00", "--eyepiece", "straight"]
    found = {entry["method"]: entry for entry in json.loads(run("plan", *place, "--json", "--field", 15)[1])["methods"]}
    assert list(found) == list(METHOD_NAMES)
    own = json.loads(run("plan", "talcott", *place, "--json", "--field", 15)[1])
    assert (found["talcott"]["predicted"], found["talcott"]["pointings"]) == (own["predicted"], len(own["events"]))
    assert (found["talcott"]["determines"], found["azimuth"]["determines"]) == (["latitude"], ["azimuth"])
    assert "diagonal eyepiece" in found["digressions"]["error"]
    assert all(name in run("plan", *place)[1] for name in METHOD_NAMES)
    assert run("plan", *place, "--out", "night")[0] == 2
