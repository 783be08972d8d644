"""Leica GSI and Trimble JobXML, in small files written here."""

import contextlib
import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

import starpair
from tests.witness import NORTH, Site, arcsec, later, moment

GSI = """\
410001+00000021 42....+0000STN1 \r
110002+000SPIRE 21.322+10000000 22.322+09900000 31..00+00012345 \r
*110003+000000000POLARIS 21.324+0000000012345567 22.324+0000000030000000 51..1.+00000008+0000000 \r
110004+00EPSCYG 21.323+35999999 22.323+04500000 \r
110005+00000007 81..00+00001000 82..00+00002000 \r
110006+0000STN2 84..10+00001000 85..10+00002000 \r
110007+00000000 21.325+16000000 22.325+16000000 \r
"""


def rows_of(book):
    return list(csv.DictReader(line for line in book.text.splitlines() if not line.lstrip('"').startswith("#")))


@pytest.mark.parametrize("ending", ["\r\n", "\n", "\r"])
def test_gsi(ending):
    book = starpair.import_file(GSI.replace("\r\n", ending).encode())
    rows = rows_of(book)
    assert [(r["set"], r["target"], r["face"]) for r in rows] == [
        ("1", "mark:SPIRE", "I"), ("1", "Polaris", "II"), ("1", "eps Cyg", "I"), ("2", "mark:0", "I"),
    ]  # fmt: skip
    assert [float(r["hz"]) for r in rows] == pytest.approx([90, 123 + 45 / 60 + 56.7 / 3600, 359.99999, 90], abs=1e-8)
    assert [float(r["zenith"]) for r in rows] == pytest.approx([89.1, 300, 45, 90])
    assert "no times" in book.warnings[0]


@pytest.mark.parametrize(
    ("words", "time"),
    [
        ("560..6+00210407 561..6+00030500 562...+00002024", "21:04:07"),
        ("18....+24070000 19....+03052104", "21:04:07"),
        ("17....+05032024 19....+03052104", "21:04"),
    ],
)
def test_gsi_time_words_need_their_clock(words, time):
    book = starpair.import_file(f"110001+0POLARIS 21.322+10000000 {words} \n".encode())
    assert [(row["date"], row["time"]) for row in rows_of(book)] == [("2024-03-05", time)]
    with pytest.raises(starpair.StarpairError, match="'unknown' is not a known clock"):
        starpair.reduce(book, method="azimuth", latitude=52, longitude=13)


def point(name, stamp, hz, vertical="", face="Face1", more=""):
    return (
        f'<PointRecord ID="1" TimeStamp="{stamp:%Y-%m-%dT%H:%M:%S}"><Name>{name}</Name>{more}<Circle>'
        f"<HorizontalCircle>{hz}</HorizontalCircle><VerticalCircle>{vertical}</VerticalCircle><EDMDistance/>"
        f"<Face>{face}</Face></Circle><Pressure>1001</Pressure><Temperature>4</Temperature></PointRecord>"
    )


def zone(hours):
    return f"<TimeZoneRecord><HoursToUTC>{hours}</HoursToUTC></TimeZoneRecord>"


def job(*records):
    return f'<?xml version="1.0"?><JOBFile><FieldBook>{"".join(records)}</FieldBook></JOBFile>'.encode()


def test_jobxml_zones_and_what_is_no_pointing():
    stamp = moment("2024-03-31T00:30:00")
    rows = rows_of(starpair.import_file(job(
        zone(-1), point("=A1", stamp, 10.5, 91), point("gone", stamp, 1, more="<Deleted>true</Deleted>"),
        point("mean", stamp, 1, more="<Method>MeanTurnedAngle</Method>"), point("empty", stamp, ""),
        zone(-2), point("101", later(stamp, 10800), 190.5, face="Face2", more="<Code>Vega</Code>"),
    )))  # fmt: skip
    assert [(r["date"], r["time"], r["target"], r["face"], r["pressure"]) for r in rows] == [
        ("2024-03-30", "23:30:00", "mark:=A1", "I", "1001.0"),
        ("2024-03-31", "01:30:00", "Vega", "II", "1001.0"),
    ]


@pytest.mark.parametrize("named", [False, True])
def test_a_timing_log_makes_the_result_exact(named):
    site, start = Site(*NORTH), moment("2024-05-05T07:00:00.37")
    times = [later(start, 90 * k) for k in range(4)]
    shots = [point("S", later(at, 3604), site.point("Sun", at, zero=20)["hz"]) for at in times]
    file = job(zone(-1), point("M", later(start, 3500), 80, 90), *shots)
    log = "date,time" + ",point" * named + "".join(f"\n{at.date()},{at.time()}" + ",s" * named for at in times)
    keys = {"targets": {"S": "Sun"}, "method": "azimuth", **site.header}
    exact = starpair.reduce(starpair.import_file(file, times=log.encode(), **keys))
    assert abs(arcsec(exact["marks"][0]["azimuth"]["deg"], 100)) < 0.02
    coarse = starpair.import_file(file, **keys)
    assert "whole seconds" in coarse.warnings[0]
    assert any("whole second" in text for text in starpair.reduce(coarse).warnings)
    with pytest.raises(starpair.StarpairError, match=r"3 times.*4 pointings"):
        starpair.import_file(file, times=log.rpartition("\n")[0].encode(), **keys)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "neither"),
        (job(), "no pointings"),
        (b"110005+00000007 81..00+00001000 \n", "no pointings"),
        (GSI.replace("21.32", "21.3").encode(), "line 2.*not a whole GSI word"),
        (GSI.replace("21.323", "21.320").replace("21.324", "21.320").encode(), "line 3.*not an angle"),
        (job(zone(-1))[:-9], "not well-formed"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><JOBFile>&b;</JOBFile>', "DTD or entities"),
    ],
)
def test_bad_files(data, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        starpair.import_file(data)


@given(st.booleans(), st.integers(0, 380), st.integers(0, 3), st.binary(max_size=3))
def test_only_our_own_error_comes_out(xml, at, length, piece):
    data = job(zone(-1), point("Vega", moment("2024-03-31T00:30"), 10.5, 91)) if xml else GSI.encode()
    with contextlib.suppress(starpair.StarpairError):
        assert rows_of(starpair.import_file(data[:at] + piece + data[at + length :]))


@pytest.mark.parametrize(
    "log", ["time\n03:00:00.5\n", "# stopwatch-start: 2024-03-05 19:50:00-07:00\nsplit\n10:00.5\n"]
)
def test_a_log_west_of_greenwich_keeps_its_day_and_offset(log):
    file = job(zone(7), point("Polaris", moment("2024-03-05T20:00:03"), 0), point("M", moment("2024-03-05T20:01"), 9))
    result = starpair.reduce(
        starpair.import_file(file, times=log.encode(), method="azimuth", latitude=40, longitude=-105)
    )
    assert result.residuals["utc"][0] == "2024-03-06T03:00:00.500Z"
