"""The built wheel, outside the checkout and with the network shut off."""

import json
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.witness import EXAMPLES

OFFLINE = """
import sys
def refuse(event, _):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname"):
        raise RuntimeError("network")
sys.addaudithook(refuse)
import catalogs, starpair.cli
assert catalogs.__file__.startswith(sys.argv[1])
sys.exit(starpair.cli.main(sys.argv[2:]))
"""


def test_wheel_plans_and_reduces_offline(tmp_path):
    skipped = shutil.ignore_patterns(".*", "build", "demo", "node_modules", "*.egg-info", "__pycache__")
    shutil.copytree(EXAMPLES.parent, source := tmp_path / "source", ignore=skipped)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
        assert {"starpair/page/web/views/observe/index.js", "catalogs/data/CREDITS.md"} <= set(wheel.namelist())

    def run(*words):
        command = [sys.executable, "-c", OFFLINE, site, *words, "--json", "--out", "out"]
        env = os.environ | {"PYTHONPATH": str(site)}
        return json.loads(subprocess.run(command, cwd=tmp_path, env=env, check=True, capture_output=True).stdout)

    assert len(run("plan", "azimuth", "--lat", "52", "--lon", "13", "--date", "2026-12-20")["events"]) == 32
    (mark, _) = run("reduce", EXAMPLES / "malta-2016-sun.csv", "--crs", "32633")["marks"]
    assert mark["azimuth"]["deg"] == pytest.approx(128.68842, abs=1e-4)


@pytest.mark.parametrize("name", ["spherics", "notation", "catalogs", "planner", "reduction"])
def test_a_script_that_hides_a_package_is_named(tmp_path, name):
    script = tmp_path / f"{name}.py"
    script.write_text(f"import starpair\nstarpair.reduce({str(EXAMPLES / 'malta-2016-sun.csv')!r})\n")
    last = subprocess.run([sys.executable, script], capture_output=True, text=True).stderr.splitlines()[-1]
    assert f"{script} hides starpair's own package '{name}'. Rename it" in last
