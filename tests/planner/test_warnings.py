"""Each method returns its own warnings, and they stand among those that any programme may have."""

import pytest

import starpair

NIGHT = {"lat": 52.38, "lon": 13.07, "date": "2024-03-05"}
DOUBLE = "Castor is a doubtful star"


@pytest.mark.parametrize(
    ("method", "limits", "openings"),
    [
        ("altitudes", {"end": "20:00", "precision": 0.01}, ["These hours do not give"]),
        ("altitudes", {"end": "19:00", "sets": 30}, ["30 sets are wanted"]),
        ("azimuth", {"target": "Polaris", "precision": 0.001}, ["No number of sets"]),
        ("azimuth", {"target": "Castor", "clock": "ut", "sets": 99}, ["The clock 'ut'", DOUBLE, "99 sets are wanted"]),
        ("corresponding-altitudes", {"sets": 200}, ["SOLAR FILTER", "Only 83 of 200"]),
        ("corresponding-altitudes", {"target": "Castor"}, [DOUBLE]),
        ("digressions", {"target": "Polaris,Castor"}, [DOUBLE, "No digression of Castor"]),
        ("equal-altitudes", {"end": "20:00", "precision": 0.01}, ["These hours do not give"]),
        ("meridian-transits", {"target": "Castor"}, ["A transit list takes all"]),
        ("almucantar-pairs", {"end": "20:00", "precision": 0.01, "spares": True, "mag": 4.5}, ["These hours", "11 of"]),
    ],
)
def test_a_programme_has_just_these_warnings(method, limits, openings):
    warnings = starpair.plan(method, **NIGHT, **limits).warnings
    assert [text[: len(opening)] for text, opening in zip(warnings, openings, strict=True)] == openings
