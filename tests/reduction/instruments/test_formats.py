"""The same small job, written here in each maker's format: two stations, both faces, and a star with no distance."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import starpair
from tests.reduction.instruments.test_instruments import rows_of


def sdr(kind, *fields):
    return kind + "".join(f"{field:>16}" if k < 2 else f"{field:<16}" for k, field in enumerate(fields))


def m5(kind, text, *blocks):
    return f"For M5|Adr 00001|{kind} {text:>27}|" + "".join(f"{b:<22}|" for b in (*blocks, "", "", "")[:3])


JOBS = {
    "rw5": """--JB,NMjob,DT03-05-2024,TM19:00:00
MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0
OC,OPA,N 0,E 0,EL0
BK,OPA,BPSPIRE,BS,BC10.3015
BD,OPA,FPSPIRE,AR10.30150,ZE89.3000,SD100.0,--stone, red
--SS,OPA,FPGONE,AR1.0000,ZE90.0000
FR,OPA,FPPOLARIS,AL160.0000,ZE322.3000,SD0.000
OC,OPB,N 0,E 0,EL0
SS,OPB,FP7,AR45.0000,VA-1.0000,SD5
XX,OPB""",
    "nikon": """CO,Nikon RAW data format V2.00
CO,Angle Units: DDDMMSS
CO,Zero VA: Zenith
CO,Temp:50F Press:750mmHg Prism:0 05-Mar-2024 19:00:00
ST,A,,SPIRE,,1.5,0.0000,10.3015
F1,SPIRE,1.5,100.0,10.30150,89.3000,19:01:00
SS,POLARIS,0,,200.0000,322.3000,19:02:00,
ST,B,,A,,1.5,0.0000,0.0000
CP,7,,1.5,5.0,45.0000,91.0000,19:30:00,
XX,1""",
    "sdr": "\n".join([
        "00NMSDR33 V04-04.02     05-Mar-24 19:00 111111", sdr("02TP", "A"), sdr("07TP", "A", "SPIRE", 0, 10.504),
        sdr("09F1", "A", "SPIRE", 100.0, 89.5, 10.50416667), sdr("09F2", "A", "POLARIS", "", 322.5, 200.0),
        sdr("02TP", "B"), sdr("09F1", "B", "7", 5.0, 91.0, 45.0), "77XX",
    ]),
    "gts7": """UNITS   M,D
STN     A,1.5,
BKB     SPIRE,0.0000,10.3015
BS      SPIRE,1.5
SD      10.30150,89.30000,100.0
SS      POLARIS,0
HV      200.00000,322.30000
STN     B,1.5,
SS      7,1.5,peg
SD      45.00000,91.00000,5.0
XX      1""",
    "m5": "\n".join([
        m5("TI ", "KN STAT"), m5("PI1", "S A", "Y 0.000 m"),
        m5("PI1", "SPIRE", "SD 100.000 m", "Hz 10.3015 DMS", "V1 89.3000 DMS"), m5("PI1", "SPIRE", "Y 1.000 m"),
        m5("PI1", "POLARIS", "", "Hz 200.0000 deg", "V1 322.3000 DMS"), m5("TI ", "KN STAT"),
        m5("PI1", "A 7", "SD 5.000 m", "Hz 50.0000 gon", "V3 -1.0000 DMS"), m5("PI1", "S B", "Y 0.000 m"),
        m5("XX ", ""),
    ]),
    "idex": """HEADER
\tVERSION 1.20
\tUNITS
\t\tANGULAR DMS
\tEND UNITS
END HEADER
THEODOLITE
\tSETUP
\t\tSTN_ID\t"A"
\tEND SETUP
\tSLOPE(TgtNo, TgtID, Hz, Vz, SDist, Date, Flags)
\t\t1,\t"SPIRE",\t10.301500,\t89.300000,\t100.0,\t05-03-2024/19:01:00.0,\t00001100;
\t\t2\t"POLARIS"\t200.000000\t322.300000\t0.0\t05-03-2024/19:02:00.0\t00001101;
\tEND SLOPE
\tSETUP
\t\tSTN_ID\t"B"
\tEND SETUP
\tSLOPE(TgtNo, TgtID, Hz, Vz, SDist, Date, Flags)
\t\t3,\t"7",\t45.000000,\t91.000000,\t5.0,\t05-03-2024/19:30:00.0,\t00001100;
\tEND SLOPE
\tXX(a, b)
\tEND XX
END THEODOLITE""",
    "landxml": """<LandXML xmlns="urn:any"><Units><Metric angularUnit="decimal dd.mm.ss"/></Units><Survey>
<InstrumentSetup id="s1" stationName="A"/><InstrumentSetup id="s2" stationName="B"/><ObservationGroup setupID="s1">
<RawObservation horizAngle="10.3015" zenithAngle="89.3" slopeDistance="100"><TargetPoint name="SPIRE"/></RawObservation>
<RawObservation horizAngle="1" status="deleted"><TargetPoint name="GONE"/></RawObservation>
<RawObservation horizAngle="200" zenithAngle="322.3" directFace="false">
<TargetPoint pntRef="POLARIS"/></RawObservation>
</ObservationGroup>
<RawObservation setupID="s2" horizAngle="45" zenithAngle="91"><TargetPoint desc="7"/></RawObservation>
<ReducedObservation azimuth="3"/></Survey></LandXML>""",
}  # fmt: skip


@pytest.mark.parametrize("name", JOBS)
@pytest.mark.parametrize("dress", ["{}", "\x02{}\n\x03\n\x1a"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r\r\n"])
def test_every_pointing_becomes_a_row(name, dress, ending):
    book = starpair.import_file(dress.format(JOBS[name]).replace("\n", ending).encode())
    rows = rows_of(book)
    assert [(r["station"], r["set"], r["target"], r["face"]) for r in rows] == [
        ("A", "1", "mark:SPIRE", "I"), ("A", "1", "Polaris", "II"), ("B", "2", "mark:7", "I"),
    ]  # fmt: skip
    assert [float(r[c]) for c in ("hz", "zenith") for r in rows] == pytest.approx(
        [10.5041667, 200, 45, 89.5, 322.5, 91]
    )
    assert sum("is not understood" in text for text in book.warnings) == 1


def test_nikon_dates_weather_and_new_zeros():
    rows = rows_of(starpair.import_file(JOBS["nikon"].replace("SS,POL", "CO,TI  Hz=0\nSS,POL").encode()))
    assert [(r["set"], r["date"], r["time"], r["pressure"], r["temperature"]) for r in rows[:2]] == [
        ("1", "2024-03-05", "19:01:00", "999.9", "10.0"), ("2", "2024-03-05", "19:02:00", "999.9", "10.0"),
    ]  # fmt: skip


@pytest.mark.parametrize("name", ["rw5", "nikon", "sdr", "gts7"])
def test_a_unit_that_is_not_stated_is_asked_for(name):
    data = "\n".join(line for line in JOBS[name].split("\n") if not line.startswith(("MO", "CO,Angle", "00", "UNITS")))
    with pytest.raises(starpair.StarpairError, match="--angles"):
        starpair.import_file(data.encode())
    assert float(rows_of(starpair.import_file(data.encode(), angles="gon"))[2]["hz"]) == 45


@pytest.mark.parametrize("name", JOBS)
@given(
    st.lists(
        st.tuples(st.integers(0, 700), st.integers(0, 9), st.text('0123456789,.-|\t\n"<>/:e AS\xe9', max_size=4)),
        max_size=3,
    )
)
def test_only_our_own_error_comes_out(name, edits):
    text = JOBS[name]
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    with contextlib.suppress(starpair.StarpairError):
        assert rows_of(starpair.import_file(text.encode()))
