"""A bounded load on a server of our own, on loopback."""

from __future__ import annotations

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np

BOOK = (Path(__file__).parent.parent / "examples" / "potsdam-1924-11-24-almucantar.csv").read_bytes()
REQUESTS = {
    "where": ("GET", "/api/where?target=Vega&lat=52&lon=13&at=2024-03-05T21:00", None),
    "reduce": ("POST", "/api/reduce", BOOK),
    "plan": ("GET", "/api/plan/almucantar-pairs?lat=52&lon=13&date=2026-12-21&mag=6", None),
}


def burst(client: httpx.Client, name: str, count: int, clients: int, label: str = "") -> None:
    def timed(_: int) -> tuple[float, int]:
        start = time.perf_counter()
        status = client.request(*REQUESTS[name][:2], content=REQUESTS[name][2]).status_code
        return time.perf_counter() - start, status

    start = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        seconds, statuses = np.array(list(pool.map(timed, range(count)))).T
    median, worst = 1000 * np.percentile(seconds, [50, 95])
    print(
        f"  {name}{label}: {count} requests from {clients} clients, "
        f"{count / (time.perf_counter() - start):.1f} a second, "
        f"median {median:.0f} ms, 95% within {worst:.0f} ms, {(statuses != 200).sum()} failed"
    )


def main() -> None:
    with subprocess.Popen(
        [sys.executable, "-m", "starpair", "serve", "--port", "0"], stderr=subprocess.PIPE, text=True
    ) as server:
        assert server.stderr
        try:
            with httpx.Client(base_url=server.stderr.readline().split()[3], timeout=120, trust_env=False) as client:
                for method, path, body in REQUESTS.values():
                    client.request(method, path, content=body)
                burst(client, "where", 1000, 8)
                burst(client, "reduce", 200, 8)
                with ThreadPoolExecutor(1) as pool:
                    pool.submit(burst, client, "plan", 32, 8)
                    burst(client, "where", 60, 1, " during those plans")
        finally:
            server.terminate()
