"""Each release's surface is pinned in a JSON file. Anything lost fails; anything added passes."""

import json
from pathlib import Path

import pytest

import starpair
from tests.release import surface

HERE = Path(__file__).parent
COMMITS = ("ed7045e", "4b63ba5", "7f47741")
RELEASES = {name: json.loads((HERE / f"{name}.json").read_text(encoding="utf-8")) for name in COMMITS}
# Arcseconds by which a result of that release, and of those before it, was put right. In ed7045e, by the long-term
# motions of Polaris and other stars; in 7f47741, by solving for the errors that pointings share.
CORRECTIONS = {
    name: json.loads((HERE / f"corrections-{name}.json").read_text(encoding="utf-8")) for name in ("ed7045e", "7f47741")
}


@pytest.mark.parametrize("kind", surface.FACTS)
def test_nothing_is_lost(kind):
    released = {fact for release in RELEASES.values() for fact in release[kind]}
    assert sorted(released - set(surface.FACTS[kind]())) == []


@pytest.mark.parametrize("release", RELEASES)
def test_no_function_needs_more_than_it_did(release):
    now, then = surface.required(), RELEASES[release]["required"]
    assert [name for name, needed in then.items() if not set(now[name]) <= set(needed)] == []


@pytest.mark.parametrize(("release", "name"), [(key, name) for key in RELEASES for name in RELEASES[key]["results"]])
def test_example_gives_the_released_result(release, name):
    found = surface.results(surface.EXAMPLES / name)
    since = [CORRECTIONS.get(later, {}).get(name, {}) for later in COMMITS[COMMITS.index(release) :]]
    for key, value in RELEASES[release]["results"][name].items():
        corrected = sum((own[key] for own in since if key in own), start=value)
        assert found[key] == pytest.approx(corrected, abs=0.002), key


def test_a_result_saved_by_the_second_release_still_gives_a_difference_of_longitude():
    saved = HERE / "result-1.json"
    found = starpair.longitude_difference(saved, surface.EXAMPLES / "potsdam-1924-11-24-almucantar.csv")
    assert found["difference_s"] == pytest.approx(0, abs=0.001)
