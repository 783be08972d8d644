"""Every key and column, given to every method, changes the result or draws a message."""

import pytest

import starpair
from notation.fieldbook_keys import COLUMNS, KEYS
from tests import nights
from tests.witness import book

# These only describe the book, or say how it is spelt.
PLAIN = {"format", "source", "observer", "instrument", "note", "method", "angles", "station", "planned"}
FIRST_OF_EACH = list({kind.split()[0]: kind for kind in reversed(nights.KINDS)}.values())


def differs(a, b):
    if isinstance(a, dict):
        return a.keys() != b.keys() or any(differs(a[key], b[key]) for key in a if key != "line")
    if isinstance(a, list):
        return len(a) != len(b) or any(map(differs, a, b))
    return abs(a - b) > 1e-11 if isinstance(a, float) and b is not None else a != b


def outcome(rows, header):
    try:
        return starpair.reduce(book(rows, **header)).to_json()
    except starpair.StarpairError as error:
        return {"error": str(error)}


@pytest.mark.parametrize("kind", FIRST_OF_EACH)
def test_nothing_is_accepted_in_silence(kind, monkeypatch):
    monkeypatch.setattr("reduction.screening.alternatives.slips", lambda *_: [])  # for speed
    night = nights.noisy(kind, 101)
    night.header = {key: value for key, value in night.header.items() if key != "sigma_tilt"}  # so that it is open
    base, silent = outcome(night.rows, night.header), []
    for key in KEYS.keys() - PLAIN:
        if not differs(base, outcome(night.rows, night.header | {key.replace("-", "_"): KEYS[key].example})):
            silent += [key] * (f"'{key}'" not in " ".join(base["warnings"]))
    for column in COLUMNS.keys() - PLAIN - {"date", "time", "set", "face"}:
        example = "west" if any(row.get(column) == "east" for row in night.rows) else COLUMNS[column].example
        rows = [row | {column: example} for row in night.rows]
        if rows != night.rows and not differs(base, outcome(rows, night.header)):
            silent.append(f"column {column}")
    # These restate the default, or cancel on the meridian and within a pair.
    expected = {"sterneck": "solve zenith-point", "pevtsov": "solve"}
    expected |= dict.fromkeys(("talcott", "meridian-altitudes"), "sigma-deflection sigma-position solve")
    # A phone's fix states its error in every job. Where the position is solved for, it is only that of the start.
    of_position = ("vertical-pairs", "almucantar-pairs", "horizontal-angles", "equal-altitudes", "altitudes")
    expected |= dict.fromkeys(of_position, "sigma-position")
    assert " ".join(sorted(silent)) == expected.get(kind, "")


def test_a_constant_that_cancels_is_mentioned():
    night = nights.noisy("corresponding-altitudes", 101)
    result = starpair.reduce(night.book(), refraction=2)
    assert "The key 'refraction' had no effect: it cancels" in " ".join(result.warnings)
