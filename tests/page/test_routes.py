"""What the service gives the page, with no browser."""

import io
import mimetypes
import socket

import numpy as np
import pytest
import segno
from fastapi.testclient import TestClient

import starpair
from starpair.service import create_app, phone_url
from tests.page.browser import upload
from tests.reduction.test_pipeline import book_of
from tests.witness import EXAMPLES, NORTH, SOUTH, Site, arcsec, later, moment

TYPES = {
    "/": "text/html; charset=utf-8",
    "/offline.js": "text/javascript; charset=utf-8",
    "/page/manifest.webmanifest": "application/manifest+json",
    "/page/icon.svg": "image/svg+xml",
    "/page/icon-192.png": "image/png",
    "/page/icon-512.png": "image/png",
    "/page/example.csv": "text/csv; charset=utf-8",
}


@pytest.fixture(scope="module")
def client():
    return TestClient(create_app())


def test_no_content_type_is_left_to_the_machine(client, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    assert {path: client.get(path).headers["content-type"] for path in TYPES} == TYPES
    assert client.get("/page/index.html").status_code == 404


def test_only_a_page_that_can_have_no_worker_is_kept_by_the_cache(client):
    assert "max-age" in client.get("http://192.168.1.2:8000/").headers["cache-control"]
    assert client.get("http://localhost:8000/").headers["cache-control"] == "no-cache"


@pytest.mark.parametrize("where", [NORTH, SOUTH, (1.3, 103.8, 0), (78.2, 15.6, 0)])
def test_every_hour_has_a_target_that_is_up_and_a_table_that_erfa_confirms(client, where):
    site = Site(*where)
    asked = {"lat": site.lat, "lon": site.lon, "at": "2024-03-05T19:00:00Z"}
    tables = client.get("/api/page/tracks", params=asked).json()
    assert np.diff([hour["first_ms"] for hour in tables["hours"]]).min() > 0
    for hour in tables["hours"]:
        (track,) = (own for own in tables["tracks"] if own["target"] == hour["target"])
        step = round((hour["first_ms"] - track["first_ms"]) / 1000 / track["step_s"])
        azimuth, zenith, _ = site.place(hour["target"], later(moment("1970-01-01"), hour["first_ms"] / 1000))
        assert zenith < 91
        assert abs(arcsec(track["azimuth_deg"][step], azimuth)) < 0.5


def test_a_named_target_gets_its_table_and_the_suns(client):
    site = Site(*NORTH)
    asked = {"lat": site.lat, "lon": site.lon, "at": "2024-03-05T19:00:00Z", "target": "Vega"}
    tracks = client.get("/api/page/tracks", params=asked).json()["tracks"]
    for name, track in zip(("Vega", "Sun"), tracks, strict=True):
        last_s = track["first_ms"] / 1000 + track["step_s"] * (len(track["azimuth_deg"]) - 1)
        azimuth, *_ = site.place(name, later(moment("1970-01-01"), last_s))
        assert abs(arcsec(track["azimuth_deg"][-1], azimuth)) < 0.5


@pytest.mark.parametrize(
    ("lat", "lon", "utm"), [(52.4, 13.1, "EPSG:32633"), (-33.9, 151.2, "EPSG:32756"), (0.1, -179.9, "EPSG:32601")]
)
def test_a_station_is_offered_its_utm_zone(client, lat, lon, utm):
    assert client.get("/api/page/place", params={"lat": lat, "lon": lon}).json()["utm"] == utm


@pytest.mark.parametrize(
    "query", ["", "lat=x&lon=1", "easting=1&northing=2", "lat=52&lon=13&crs=2056", "lat=1&lon=1&at=x"]
)
@pytest.mark.parametrize("route", ["place", "tracks"])
def test_a_bad_station_is_refused(client, route, query):
    assert client.get(f"/api/page/{route}?{query}").status_code == 422


def opened(client, content):
    return client.post("/api/page/open", json=upload("a.xlsx", content))


def test_a_workbook_opens_as_text_that_reduces_alike(client):
    book = starpair.FieldBook((EXAMPLES / "malta-2016-sun.csv").read_text(encoding="utf-8"))
    found = opened(client, book.workbook()).json()
    assert not found["is_imported"]
    assert starpair.reduce(found["texts"]["book"].encode())["marks"] == starpair.reduce(book)["marks"]


def test_the_phones_address_is_printed_as_a_code_only_on_a_network():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        assert phone_url.on_the_network(listener) == []
    out = io.StringIO()
    phone_url.show_codes(["http://192.168.1.2:8000/"], out)
    words, *lines = out.getvalue().strip().split("\n")
    assert words.endswith("http://192.168.1.2:8000/")
    halves = {"█": (0, 0), "▀": (0, 1), "▄": (1, 0), " ": (1, 1)}
    dark = np.array([[halves[block][half] for block in line] for line in lines for half in (0, 1)])
    code = np.array(segno.make_qr("http://192.168.1.2:8000/").matrix)
    assert (dark[4 : 4 + len(code), 4:-4] == code).all()


def test_a_listener_on_every_adapter_offers_those_that_a_phone_can_reach(monkeypatch):
    ips = [phone_url.ifaddr.IP(ip, 24, "") for ip in ("127.0.0.1", "10.0.0.5", "169.254.3.4", "192.168.43.2")]
    monkeypatch.setattr(phone_url.ifaddr, "get_adapters", lambda: [phone_url.ifaddr.Adapter("", "", ips)])
    everywhere = type("Listener", (), {"getsockname": lambda _: ("0.0.0.0", 8000)})()
    assert phone_url.on_the_network(everywhere) == ["http://192.168.43.2:8000/", "http://10.0.0.5:8000/"]


def test_a_sound_book_of_two_stations_opens_with_no_fault(client):
    found = opened(client, book_of("a micrometer with no screw", "P", "Q").text.encode()).json()
    assert (found["stations"], found["faults"]) == (["P", "Q"], [])
