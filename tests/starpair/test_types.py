"""The types, the schemas and the help say what the functions really take and give."""

import inspect
import re
import shlex
import shutil
import textwrap
from dataclasses import fields
from typing import get_args

import jsonschema
import pytest
from fastapi.testclient import TestClient
from pydantic import TypeAdapter

import starpair
from notation.fieldbook_keys import KEYS
from planner.request import Limits
from reduction.adjustment.problem import UNKNOWNS
from reduction.method_declaration import UnknownName
from reduction.reading.header_types import Header
from spherics.instrument_sigmas import PRESETS
from starpair import type_hints
from starpair.cli import main
from tests.release.surface import COMMANDS, PLACE, PLANS
from tests.witness import EXAMPLES

FUNCTIONS = [name for name in starpair.__all__ if inspect.isfunction(getattr(starpair, name))]
MALTA = EXAMPLES / "malta-2016-sun.csv"
POTSDAM = EXAMPLES / "potsdam-1924-11-24-almucantar.csv"


def assert_is(kind, answer):
    """Pydantic drops a key that the type lacks, so the answer must also come back whole."""
    assert TypeAdapter(kind).validate_python(answer, strict=True) == answer


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.csv")), ids=lambda path: path.stem)
def test_a_result_has_its_type(path):
    assert_is(starpair.ResultJson, starpair.reduce(path).to_json())


@pytest.mark.parametrize("name", PLANS)
def test_a_programme_and_its_result_have_their_types(name):
    method, *_ = name.split()
    programme = starpair.plan(method, **PLACE, **PLANS[name], coordinates="geodetic", crs=25833, angles="gon")
    assert_is(starpair.ProgrammeJson, programme.to_json())
    assert_is(starpair.ResultJson, starpair.reduce(starpair.simulate(programme.fieldbook(), 1)).to_json())


def test_the_other_answers_have_their_types():
    here = {"lat": 52, "lon": 13}
    assert_is(starpair.ComparisonJson, starpair.compare_methods(**PLACE, start="19:00", end="20:00"))
    assert_is(starpair.StationsJson, starpair.reduce_stations(MALTA, b"").to_json())
    assert_is(starpair.DifferenceJson, starpair.longitude_difference(POTSDAM, POTSDAM))
    assert_is(starpair.DeflectionJson, starpair.deflection(**here))
    assert_is(starpair.AlmanacJson, starpair.almanac(**PLACE))
    assert_is(starpair.OverheadJson, starpair.where(at="2024-03-05T21:00", **here))
    assert_is(list[starpair.StarJson], starpair.stars(mag=2))
    for target in ("Sun", "Moon", "Polaris"):
        assert_is(starpair.WhereJson, starpair.where(target, at="2024-03-05T12:00", **here))
        assert_is(starpair.EphemerisJson, starpair.ephemeris(target, start="2024-03-05", end="2024-03-06", step="1d"))


def test_the_typed_names_are_the_real_ones():
    keys = {key.replace("-", "_") for key in KEYS} - {"format"}
    assert set(Header.__annotations__) == set(KEYS)
    assert set(type_hints.ReduceKeywords.__annotations__) == keys | {"lat", "lon", "location"}
    assert set(starpair.LimitKeywords.__annotations__) == {field.name for field in fields(Limits)}
    assert set(get_args(type_hints.Preset)) == set(PRESETS)
    assert list(get_args(UnknownName)) == list(UNKNOWNS)


@pytest.mark.parametrize(
    ("path", "query", "status"),
    [
        ("/api/plan/{method}", "lat=52&lon=13&date=2024-03-05", "200"),
        ("/api/plan/{method}", "lat=52&lon=13&date=2024-03-05&format=observing", "200"),
        ("/api/plan/{method}", "lat=92&lon=13", "422"),
        ("/api/where", "lat=52&lon=13&at=2024-03-05T21:00", "200"),
        ("/api/where", "lat=52&lon=13&at=2024-03-05T21:00&target=Moon", "200"),
        ("/api/almanac", "lat=52&lon=13&date=2024-03-05", "200"),
        ("/api/ephemeris", "target=Sun&from=2024-03-05&to=2024-03-06&step=1d", "200"),
        ("/api/deflection", "lat=52&lon=13", "200"),
        ("/api/stars", "name=Vega", "200"),
        ("/api/reduce", "crs=32633", "200"),
        ("/api/reduce", "format=screen", "200"),
    ],
)
def test_an_answer_fits_the_schema_that_the_service_publishes(path, query, status):
    client = TestClient(starpair.create_app())
    document = client.get("/openapi.json").json()
    ((verb, route),) = document["paths"][path].items()
    answer = client.request(verb, f"{path.format(method='azimuth')}?{query}", content=MALTA.read_bytes())
    schema = route["responses"][status]["content"]["application/json"]["schema"] | {
        "components": document["components"]
    }
    assert answer.status_code == int(status)
    jsonschema.validate(answer.json(), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({}, schema)


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_gives_every_argument_and_an_example_that_runs(name, in_a_clone):
    function = getattr(starpair, name)
    words, _, example = function.__doc__.partition("Example:")
    for parameter in inspect.signature(function).parameters.values():
        assert "Any" not in parameter.annotation
        assert parameter.kind == parameter.VAR_KEYWORD or re.search(rf"^    {parameter.name}\b.*: \S", words, re.M)
    assert f"starpair.{name}(" in example
    if name != "serve":  # which runs until it is stopped
        exec(textwrap.dedent(example), {"starpair": starpair})


def test_help_gives_the_further_keywords_with_their_units():
    assert "zenith_max (degrees): greatest zenith distance" in starpair.plan.__doc__
    assert all(f"\n    {key.replace('-', '_')}" in starpair.reduce.__doc__ for key in KEYS if key != "format")


def help_of(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    return capsys.readouterr().out


@pytest.mark.parametrize("command", [*COMMANDS, "deflection"])
def test_a_commands_help_opens_with_one_line_of_usage_and_an_example(command, capsys):
    usage, gap, _, _, example, *_ = help_of(command, capsys).splitlines()
    assert usage.startswith(f"usage: starpair {command} ") and len(usage) <= 80 and not gap
    assert example.startswith(f"    starpair {command} ")


def test_the_commands_examples_run(run, capsys, in_a_clone):
    """All but those that need files of the user's own, or never end."""
    for command in ("plan", "simulate", "reduce", "where", "almanac", "ephemeris", "stars", "template", "deflection"):
        example = re.search(r"^    starpair (.*)", help_of(command, capsys), re.M)[1]
        status, *_ = run(*shlex.split(example))
        assert status == 0, example


@pytest.mark.parametrize("command", ["plan", "reduce", "import"])
def test_help_shows_about_a_dozen_options(command, capsys):
    shown = re.findall(r"^  --(?!help)", help_of(command, capsys), re.M)
    assert 10 <= len(shown) <= 12
