"""What a release offers to programs, as flat sets of facts. `python tests/release/surface.py` prints them as JSON."""

import contextlib
import inspect
import io
import json
import re
import sys
from pathlib import Path

from fastapi.testclient import TestClient

import starpair
from starpair.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
PLACE = {"lat": 52.3811, "lon": 13.0667, "date": "2024-03-05"}
PLANS = {
    "almucantar-pairs": {"start": "19:00", "end": "21:00", "spares": True, "nights": 2, "station": "A"},
    "vertical-pairs": {"start": "19:00", "end": "23:00", "mark": "M=45"},
    "digressions": {},
    "azimuth": {"precision": 0.5},
    "azimuth Sun": {"target": "Sun"},
    "corresponding-altitudes": {},
    "equal-altitudes": {"sets": 1},
    "meridian-transits": {"sets": 1},
    **{method: {"start": "19:00", "end": "21:00"} for method in ("zinger", "pevtsov", "talcott", "sterneck")},
}
COMMANDS = (
    "plan", "reduce", "simulate", "where", "ephemeris", "stars", "import", "difference", "serve", "almanac", "template",
    "deflection",
)  # fmt: skip


def _parameters(name, function):
    """Each parameter with its kind, its place if it has one, and whether it may be left out."""
    for place, p in enumerate(inspect.signature(function).parameters.values()):
        if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD):
            yield f"{name}({p.name}) is argument {place}"
        yield f"{name}({p.name}) is {'by name' if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY) else p.kind.name}"
        if p.default is not p.empty:
            yield f"{name}({p.name}) is optional"


def required():
    """The parameters that a caller must give. A release may not add to these."""
    functions = {name: getattr(starpair, name) for name in starpair.__all__ if name.islower() and name[0] != "_"}
    return {
        name: [
            p.name
            for p in inspect.signature(function).parameters.values()
            if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        ]
        for name, function in functions.items()
    }


def exports():
    for name in starpair.__all__:
        yield name
        thing = getattr(starpair, name)
        if inspect.isclass(thing):
            yield from (f"{name} is a {base.__name__}" for base in thing.__mro__[1:])
            for member, value in inspect.getmembers(thing):
                if member[0] != "_" or member in ("__init__", "__getitem__", "__contains__"):
                    yield f"{name}.{member}"
                    yield from _parameters(f"{name}.{member}", value) if inspect.isfunction(value) else ()
        elif callable(thing):
            yield from _parameters(name, thing)


def flags():
    for command in COMMANDS:
        with contextlib.redirect_stdout(out := io.StringIO()), contextlib.suppress(SystemExit):
            main([command, "--help-all"])
        for line in re.findall(r"^  (-.*?)(?:  |$)", out.getvalue(), re.M):
            yield from (f"{command} {flag}" for flag in re.findall(r"--[\w-]+", line))


def routes():
    client = TestClient(starpair.create_app())
    for path, verbs in client.get("/openapi.json").json()["paths"].items():
        for verb, route in verbs.items():
            for p in route["parameters"]:
                yield f"{verb} {path} {p['name']}"
                yield from (f"{verb} {path} {p['name']}={value}" for value in p["schema"].get("enum", ()))
    yield from (f"get {p}" for p in ("/", "/docs", "/offline.js", "/page/example.csv") if client.get(p).is_success)


def _keys(name, data):
    yield name
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _keys(f"{name}.{key}", value)
    elif isinstance(data, list):
        for value in data:
            yield from _keys(name, value)


def json_keys():
    for name, limits in PLANS.items():
        programme = starpair.plan(name.split()[0], **PLACE, **limits)
        yield from _keys(f"plan {name}", programme.to_json())
        yield from _keys("observing", programme.observing())
    for path in EXAMPLES.glob("*.csv"):
        result = starpair.reduce(path)
        yield from _keys(f"reduce {path.stem}", result.to_json())
        yield from _keys("residuals", result.residuals.to_dict("records"))
        yield from _keys("tables", result.tables())
    malta, potsdam = EXAMPLES / "malta-2016-sun.csv", EXAMPLES / "potsdam-1924-11-24-almucantar.csv"
    yield from _keys("grid", starpair.reduce(malta, crs=32633, xi=1, eta=2).to_json())
    gnss = {"geodetic_latitude": 52.381, "geodetic_longitude": 13.0667}
    yield from _keys("deflection", starpair.reduce(potsdam, **gnss).to_json())
    stations = starpair.reduce_stations(malta, potsdam, b"")
    yield from _keys("stations", [stations.to_json(), stations.to_geojson(), stations.table.to_dict("records")])
    yield from _keys("difference", starpair.longitude_difference(potsdam, potsdam))
    yield from _keys("geoid", starpair.deflection(lat=52.38, lon=13.07))
    yield from _keys("stars", starpair.stars("Polaris"))
    yield from _keys("almanac", starpair.almanac(**PLACE))
    yield from _keys("comparison", starpair.compare_methods(**PLACE, start="19:00", end="22:00"))
    yield from _keys("where all", starpair.where(at="2024-03-05T21:00", lat=52, lon=13))
    for target in ("Sun", "Polaris"):
        yield from _keys(f"where {target}", starpair.where(target, at="2024-03-05T12:00", lat=52, lon=13))
        yield from _keys(
            f"ephemeris {target}", starpair.ephemeris(target, start="2024-03-05", end="2024-03-06", step="1d")
        )


def results(path):
    """A book's results in arcseconds, and the lines left out; with the geoid that all the pinned releases have."""
    result = starpair.reduce(path, geoid="egm96").to_json()
    angles = {key: result[key] for key in ("latitude", "north_reading", "magnetic_declination") if key in result}
    angles |= {f"mark {mark['name']}": mark["azimuth"] for mark in result.get("marks", ())}
    found = {key: angle["deg"] * 3600 for key, angle in angles.items()}
    found |= {f"clock {night['date']}": night["s"] * 15 for night in result.get("clock_corrections", ())}
    return {key: round(value, 4) for key, value in found.items()} | {
        "left out": [row["line"] for row in result["residuals"] if row["rejected"]]
    }


FACTS = {"exports": exports, "flags": flags, "routes": routes, "json_keys": json_keys}

if __name__ == "__main__":
    surface = {name: sorted(set(facts())) for name, facts in FACTS.items()} | {"required": required()}
    surface["results"] = {path.name: results(path) for path in sorted(EXAMPLES.glob("*.csv"))}
    json.dump(surface, sys.stdout, indent=0, ensure_ascii=False)
