"""Tables in, and tables and HTML out."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.table import QTable, Table
from astropy.time import Time

import starpair
from tests import groups
from tests.reduction.results.test_handing_over import HEADER, night
from tests.witness import EXAMPLES, arcsec

KEYS = HEADER | {"angles": "deg", "clock": "utc"}
POTSDAM = {"lat": 52.3811, "lon": 13.0667}


def frame():
    return pd.read_csv(io.StringIO(night().text), comment="#")


def with_instants():
    table = frame()
    return table.assign(time=pd.to_datetime(table.date + " " + table.time)).drop(columns="date")


def in_a_zone():
    table = with_instants()
    return table.assign(time=table.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo"))


def with_units():
    table = QTable.from_pandas(with_instants().drop(columns="limb"))
    table["hz"] = np.radians(table["hz"]) * units.rad
    table["tilt"] = table["tilt"] * units.arcmin
    return table


@pytest.mark.parametrize(
    "table",
    [
        frame,
        with_instants,
        in_a_zone,
        with_units,
        lambda: with_instants().set_index("time"),
        lambda: frame().assign(date=lambda own: pd.to_datetime(own.date), set=lambda own: own["set"] * 1.0),
        lambda: frame().convert_dtypes().rename(columns={"target": "name"}),
        lambda: Table.from_pandas(frame()),
        lambda: Table.from_pandas(frame().astype({"hz": str}), units={"hz": units.deg}),
        lambda: frame().assign(note=b"\xe9"),
    ],
)
def test_a_table_gives_what_its_book_gives(table):
    result = starpair.reduce(table(), **KEYS)
    assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 77.7)) < 0.01
    assert result.warnings == []
    assert list(starpair.reduce_stations(table(), **KEYS).table["mark"]) == ["Spire"]


def test_an_astropy_table_brings_the_header_that_it_was_read_with():
    table = Table.read(night().text, format="ascii.csv", comment="#")
    (mark,), (its,) = (starpair.reduce(own)["marks"] for own in (table, night()))
    assert abs(arcsec(mark["geodetic_azimuth"]["deg"], its["geodetic_azimuth"]["deg"])) < 1e-4


def test_a_frame_of_the_last_century_but_one():
    path = EXAMPLES / "kremsmuenster-1874-polaris.csv"
    keys = dict(line[2:].split(": ", 1) for line in path.read_text("utf-8").splitlines() if line.startswith("# "))
    table = pd.read_csv(path, comment="#", parse_dates=["date"])
    assert starpair.reduce(table, **keys)["marks"][0]["azimuth"] == starpair.reduce(path)["marks"][0]["azimuth"]


def test_an_empty_table_and_another_time_scale_are_refused():
    with pytest.raises(starpair.StarpairError):
        starpair.reduce(pd.DataFrame(), **KEYS)
    with pytest.raises(starpair.StarpairError, match="is in TT"):
        starpair.reduce(Table({"time": Time(["2024-03-05"], scale="tt"), "target": ["Sun"], "hz": [1]}), **KEYS)


TIMES = ["2024-03-05T21:00:00", "2024-03-05T23:30:00.5", "2023-01-01T00:00:00"]


@pytest.mark.parametrize(
    "times",
    [
        TIMES,
        Time(TIMES),
        np.array(TIMES, "datetime64[ns]"),
        pd.to_datetime(TIMES, format="ISO8601"),
        pd.Series(pd.to_datetime(TIMES, format="ISO8601", utc=True), index=[7, 8, 9]),
        tuple(map(dt.datetime.fromisoformat, TIMES)),
    ],
    ids=lambda times: type(times).__name__,
)
def test_where_takes_an_array_of_times(times):
    found = starpair.where("Moon", at=times, **POTSDAM)
    for k, time in enumerate(TIMES):
        alone = starpair.where("Moon", at=time, **POTSDAM)
        assert (found["azimuth_deg"][k], found["utc"][k]) == (pytest.approx(alone["azimuth_deg"]), alone["utc"])


@pytest.mark.parametrize(
    ("target", "times"), [("Sun", []), (None, TIMES), ("Sun", [TIMES, "x"]), ("Sun", ["soon", None])]
)
def test_where_refuses_what_is_no_array_of_times(target, times):
    with pytest.raises(starpair.StarpairError):
        starpair.where(target, at=times, **POTSDAM)


def test_one_dut1_does_not_serve_years():
    with pytest.raises(starpair.StarpairError, match="days apart"):
        starpair.where("Sirius", at=TIMES, dut1=0.1, **POTSDAM)


def test_the_nights_and_the_budget_are_frames():
    result = starpair.reduce(groups.azimuth_books(np.random.default_rng(1), 2, 2))
    assert list(result.nights.azimuth_deg) == [own["marks"][0]["azimuth"]["deg"] for own in result["nights"]]
    assert np.linalg.norm(result.budget.sigma_arcsec) == pytest.approx(
        result["marks"][0]["azimuth"]["total_sigma_arcsec"]
    )
    one = starpair.reduce(night())
    assert list(one.nights.date) == ["2024-03-05"]
    assert set(one.budget.result) == {"Geodetic azimuth of Spire", "Astronomic azimuth of Spire"}
    assert len(one.computation) == 8


def test_they_show_themselves_and_names_stay_text():
    name = "<script>alert(1)</script>"
    result = starpair.reduce(night(sets=1), station=name, set_out=f"{name} = azimuth 0", level_value=2)
    programme = starpair.plan("azimuth", date="2024-03-05", station=name, mark=name, **POTSDAM)
    for shown, words in ((result._repr_html_(), "Geodetic azimuth of Spire"), (programme._repr_html_(), "Polaris")):
        assert words in shown
        assert "&lt;script&gt;" in shown
        assert "<script" not in shown
    assert "Warning: " in result._repr_html_()
