"""Each release's surface is pinned in a JSON file. Anything lost fails; anything added passes."""

import json
from pathlib import Path

import pytest

from tests.release import surface

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "ed7045e.json").read_text(encoding="utf-8"))
# Arcseconds by which a wrong result was put right: by the long-term motions of Polaris and other bright stars.
CORRECTIONS = json.loads((HERE / "corrections.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("kind", surface.FACTS)
def test_nothing_is_lost(kind):
    assert sorted(set(RELEASED[kind]) - set(surface.FACTS[kind]())) == []


def test_no_function_needs_more_than_it_did():
    now = surface.required()
    assert [name for name, needed in RELEASED["required"].items() if not set(now[name]) <= set(needed)] == []


@pytest.mark.parametrize("name", RELEASED["results"])
def test_example_gives_the_released_result(name):
    found = surface.results(surface.EXAMPLES / name)
    for key, value in RELEASED["results"][name].items():
        assert found[key] == pytest.approx(
            value + CORRECTIONS[name][key] if key in CORRECTIONS.get(name, ()) else value, abs=0.002
        ), key
