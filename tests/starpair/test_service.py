"""The HTTP service, as a real server on loopback."""

import json
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import uvicorn
from fastapi.testclient import TestClient

import starpair
from tests.witness import EXAMPLES

PLAN = {"lat": "52 22 52", "lon": "13.07", "date": "2024-03-05", "from": "19:00", "to": "21:30"}
BOOK = EXAMPLES / "marias-1805-noon-blunder.csv"


@pytest.fixture(scope="module")
def client():
    with TestClient(starpair.create_app()) as own:
        yield own


def flags(parameters):
    return [f"--{name}={value}" for name, value in parameters.items()]


@pytest.mark.parametrize(
    ("path", "words", "named", "parameters"),
    [
        ("plan/vertical-pairs", ["plan", "vertical-pairs"], {}, PLAN),
        ("where", ["where", "ε Cyg"], {"target": "ε Cyg"}, {"lat": -30, "lon": 5, "at": "2024-03-05T21:00"}),
        (
            "ephemeris",
            ["ephemeris", "Sun"],
            {"target": "Sun"},
            {"from": "2024-03-05", "to": "2024-03-06", "step": "6h"},
        ),
        ("stars", ["stars", "Vega", "20 Cep"], {"name": ["Vega", "20 Cep"]}, {}),
    ],
)
def test_answers_are_the_command_lines(client, run, path, words, named, parameters):
    assert (
        client.get(f"/api/{path}", params=named | parameters).text == run(*words, *flags(parameters), "--json")[1][:-1]
    )


def test_reduce_is_the_command_lines(client, run):
    answer = client.post("/api/reduce?height=700", content=BOOK.read_bytes())
    assert answer.json() == json.loads(run("reduce", BOOK, "--height", 700, "--json")[1])
    assert not any(
        row["rejected"]
        for row in client.post("/api/reduce?keep-all=true", content=BOOK.read_bytes()).json()["residuals"]
    )


def test_files_on_request(client):
    starts = {"pdf": b"%PDF", "graphs": b"%PDF", "csv": b"set,", "fieldbook": b"# format", "sky.png": b"\x89PNG"}
    for form, start in starts.items():
        answer = client.get("/api/plan/almucantar-pairs", params=PLAN | {"format": form, "station": 'a"\r\nX-Y: z'})
        assert answer.content.startswith(start)
        assert "x-y" not in answer.headers
    picture = client.get("/api/plan/azimuth", params=PLAN | {"format": "stechert.svg", "station": "--><script>"})
    assert "<script>" not in picture.text
    for form, start in {"pdf": b"%PDF", "csv": b"line,", "residuals.png": b"\x89PNG"}.items():
        assert client.post(f"/api/reduce?format={form}", content=BOOK.read_bytes()).content.startswith(start)


def test_bad_input_gets_the_same_message(client, run):
    answer = client.get("/api/plan/azimuth", params=PLAN | {"lat": "95"})
    assert (answer.status_code, f"error: {answer.json()['detail']}\n") == (
        422,
        run("plan", "azimuth", *flags(PLAN | {"lat": 95}))[2],
    )
    (fault,) = client.post("/api/reduce", content=BOOK.read_bytes().replace(b"08:46:09", b"8.46")).json()["faults"]
    assert (fault["line"], fault["column"]) == (10, "time")


@pytest.mark.parametrize("name", ["stars", "iers", "resume", "out"])
def test_no_parameter_names_a_file(client, name):
    for answer in (
        client.get("/api/plan/azimuth", params=PLAN | {name: BOOK}),
        client.post("/api/reduce", params={name: BOOK}),
    ):
        assert (answer.status_code, "not a known parameter" in answer.text) == (422, True)
    assert "No row of column names" in client.post("/api/reduce", content=str(BOOK)).text


def test_oversized_requests(client):
    assert client.post("/api/reduce", content=b"x" * 20_000_001).status_code == 413
    assert client.post("/api/reduce", content=(b"x" * 1_000_000 for _ in range(21))).status_code == 413
    assert "20,000 rows" in client.post("/api/reduce", content=b"target,time\n" + b"a,1\n" * 20_001).text
    assert client.get("/api/ephemeris?target=Sun&from=1800-01-01&to=2100-01-01&step=1d").status_code == 422


def test_docs_are_bundled(client):
    page = client.get("/docs").text
    assert "swagger-ui" in page
    assert "://" not in page + client.get("/").text
    assert (EXAMPLES / "potsdam-1924-11-24-almucantar.csv").read_bytes() == client.get("/page/example.csv").content


def test_long_plans_do_not_block_a_short_request(monkeypatch):
    started, release = threading.Semaphore(0), threading.Event()

    def endless(*_, **__):
        started.release()
        release.wait(60)
        raise starpair.StarpairError("released")

    monkeypatch.setattr("starpair.api.planning.plan", endless)
    with TestClient(starpair.create_app()) as own, ThreadPoolExecutor(45) as pool:
        plans = [pool.submit(own.get, "/api/plan/azimuth") for _ in range(45)]
        started.acquire()
        assert own.get("/api/stars?name=Vega").json()[0]["hip"] == 91262
        assert not any(plan.done() for plan in plans)
        release.set()


def test_simultaneous_requests_give_the_same_answers(service):
    jobs = [
        ("plan/almucantar-pairs", PLAN | {"lat": lat, "format": form})
        for lat in (52, -20)
        for form in ("json", "pdf", "sky.png")
    ]
    jobs += [("where", {"target": "Vega", "lat": 1, "lon": 2, "at": f"{year}-01-01"}) for year in (1850, 2024, 2090)]

    def ask(job):
        return (
            httpx.get(f"{service[0]}/api/{job[0]}", params=job[1], timeout=120, trust_env=False)
            .raise_for_status()
            .content
        )

    with ThreadPoolExecutor(18) as pool:
        together = list(pool.map(ask, jobs * 2))
    assert together == [ask(job) for job in jobs] * 2


def test_schemathesis_finds_no_server_error(service, tmp_path):
    command = [
        sys.executable,
        "-c",
        "from schemathesis.cli import schemathesis; schemathesis()",
        "run",
        f"{service[0]}/openapi.json",
    ]
    options = ["--checks", "not_a_server_error", "--max-examples", "25", "--seed", "1", "--phases", "examples,fuzzing"]
    done = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Tested: 10" in done.stdout


@pytest.mark.parametrize(
    ("request_line", "body"),
    [
        ("GET /api/plan?lat=52&lon=13&date=2024-12-21", b""),
        ("POST /api/reduce", (EXAMPLES / "malta-2016-sun.csv").read_bytes()),
    ],
    ids=["plan", "reduce"],
)
def test_work_stops_when_its_client_goes(monkeypatch, request_line, body):
    """The real work is repeated without end, so only its own checkpoints can stop it."""
    started, stopped = threading.Event(), threading.Event()

    def endless(real):
        def work(*arguments, **keywords):
            started.set()
            try:
                while not server.should_exit:
                    real(*arguments, **keywords)
            finally:
                stopped.set()

        return work

    monkeypatch.setattr("starpair.api.planning.compare_methods", endless(starpair.compare_methods))
    monkeypatch.setattr("starpair.service.app.reduced", endless(lambda data, *_: starpair.reduce(data)))
    server = uvicorn.Server(uvicorn.Config(starpair.create_app(), log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as pool:
        pool.submit(server.run, [listener])
        try:
            with socket.create_connection(listener.getsockname()) as connection:
                connection.sendall(
                    f"{request_line} HTTP/1.1\r\nHost: a\r\nContent-Length: {len(body)}\r\n\r\n".encode()
                )
                connection.sendall(body)
                assert started.wait(60)
                assert not stopped.is_set()
            assert stopped.wait(60)
        finally:
            server.should_exit = True
