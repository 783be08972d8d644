"""Books as people save and type them."""

import contextlib
import csv
import datetime as dt
import io
import re
import shutil
import subprocess
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import starpair
from tests.reduction.methods.test_position_methods import almucantar_rows
from tests.witness import EXAMPLES, NORTH, Site, arcsec, book, dms, later

POTSDAM = (EXAMPLES / "potsdam-1924-11-24-almucantar.csv").read_text(encoding="utf-8")
HEADER, TABLE = POTSDAM.splitlines()[:13], [line.split(",") for line in POTSDAM.splitlines()[13:]]
SITE = Site(*NORTH)


def answer(data, **options):
    result = starpair.reduce(data.encode() if isinstance(data, str) else data, **options)
    return result["latitude"]["deg"] * 3600, result["clock_corrections"][0]["s"] * 15, result["redundancy"]


def rewritten(header=HEADER, separator=",", names=None, **changes):
    out, index = io.StringIO(), {name: i for i, name in enumerate(TABLE[0])}
    rows = [[changes.get(name, str)(row[i]) for name, i in index.items()] for row in TABLE[1:]]
    csv.writer(out, delimiter=separator).writerows([names or TABLE[0], *rows])
    return "\n".join([*header, out.getvalue()])


def commas(text):
    return text.replace(".", ",")


def workbook():
    sheet = openpyxl.Workbook().active
    sheet.append(["Potsdam, first night"])
    for line in HEADER:
        sheet.append(line.split(": "))
    sheet.append([])
    sheet.append(TABLE[0])
    for date, time, *rest, tilt, note in TABLE[1:]:
        sheet.append([dt.date.fromisoformat(date), dt.time.fromisoformat(time), *rest, float(tilt), note])
    sheet.parent.save(out := io.BytesIO())
    return out.getvalue()


VARIANTS = {
    "marked utf-8": POTSDAM.encode("utf-8-sig"),
    "utf-16": POTSDAM.encode("utf-16"),
    "cp1252": rewritten(hz=lambda t: "{}°{}'{}\"".format(*t.split())).encode("cp1252"),
    "crlf": POTSDAM.replace("\n", "\r\n"),
    "cr": POTSDAM.replace("\n", "\r"),
    "semicolons": rewritten(list(map(commas, HEADER)), ";", time=commas, hz=commas, tilt=commas),
    "tabs": rewritten(separator="\t"),
    "quoted commas": rewritten(tilt=commas),
    "title and gaps": "Night of 24 November, page 1\n\n" + POTSDAM.replace("\n1924", "\n,,,,,,,\n\n1924"),
    "padded": rewritten([line + ",,,,,,," for line in HEADER]),
    "quoted header": rewritten([f'"{line}",,' for line in HEADER]),
    "split header": rewritten([line.replace(": ", ":;") + ";;" for line in HEADER], ";"),
    "no hashes": rewritten([line[2:].replace(": ", ",") for line in HEADER]),
    "upper case": POTSDAM.upper(),
    "synonyms": rewritten(
        names=["Date", "Clock time", "Pair", "Star", "Face", "Horizontal angle", 'Tilt (")', "Remarks"]
    ),
    "three columns": POTSDAM.replace(",hz,", ",hz deg,hz min,hz sec,"),
    "faces R": rewritten(face=lambda _: "R"),
    "faces FR": rewritten(face=lambda _: "fr"),
    "faces 2": rewritten(face=lambda _: "2"),
    "gon": rewritten([*HEADER, "# angles: gon"], hz=lambda t: f"{dms(t) / 0.9:.9f}"),
    "packed": rewritten(
        [*HEADER, "# angles: ddd.mmss"],
        hz=lambda t: t.replace(".", "").replace(" ", ".", 1).replace(" ", "").rstrip("0"),
    ),
    "dotted date": rewritten(date=lambda _: "24.11.1924"),
    "us date": rewritten(date=lambda _: "11/24/1924"),
    "date once": rewritten([*HEADER, "# date: 24 Nov 1924"], date=lambda _: ""),
    "12 hours": rewritten(time=lambda t: dt.time.fromisoformat(t).strftime("%I:%M:%S.%f %p")),
    "xlsx": workbook(),
}
VARIANTS["three columns"] = re.sub(r",II,(\d+) (\d+) ", r",II,\1,\2,", VARIANTS["three columns"])


@pytest.mark.parametrize(("encoding", "named"), [("utf-16-be", "UTF-16"), ("cp1253", "cp1253")])
def test_an_encoding_that_does_not_show_is_asked_for(tmp_path, encoding, named):
    (path := tmp_path / "book.csv").write_bytes(POTSDAM.replace("eps C", "ε C").encode(encoding))
    with pytest.raises(starpair.StarpairError, match=named):
        starpair.reduce(path)
    given = starpair.reduce(path, encoding=encoding)
    assert given.to_json()["latitude"] == starpair.reduce(starpair.FieldBook(POTSDAM)).to_json()["latitude"]


@pytest.mark.parametrize("name", VARIANTS)
def test_variant_gives_the_same_result(name):
    assert answer(VARIANTS[name]) == pytest.approx(answer(POTSDAM), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POTSDAM.replace("# collimation", "# colimation"), "line 9.*Did you mean 'collimation'"),
        (POTSDAM.replace("# collimation:", "# collimation"), "line 9.*no colon"),
        (POTSDAM.replace(",tilt,", ",tillt,"), "Did you mean 'tilt'"),
        (POTSDAM.replace(",tilt,", ",tilt (mm),"), "not the unit of tilt"),
        (POTSDAM.replace(",1.98,", ",1,98,"), "line 15.*decimal commas"),
        (POTSDAM.replace("HIP 3092", '"HIP 3092'), "line 19.*quotation mark"),
        (POTSDAM.replace("1924-11-24", "11/12/1924"), "1924-12-11 or 1924-11-12"),
        (POTSDAM.replace("1924-11-24", "24.11.24"), "two-digit year"),
        (POTSDAM.replace("249 02 15.62", "249.021562"), "line 15, hz.*packed"),
        (POTSDAM.replace("23:09:34.52", ""), "line 15, time: It is missing"),
        (POTSDAM.replace("eps Cyg,II", "eps Cyg,"), "line 15, face"),
        (POTSDAM + "# clock: utc\n", "line 33.*twice"),
        ("# format: starpair-fieldbook/2\n" + POTSDAM, "later release"),
        ("\n".join(HEADER), "No row of column names"),
        ("\n".join(POTSDAM.splitlines()[:14]), "holds no readings"),
        (b"PK\x03\x04 not a workbook", "not a sound .xlsx"),
    ],
    ids=lambda value: "book" if len(value) > 60 else None,
)
def test_doubtful_book_names_the_cause(text, cause):
    with pytest.raises(starpair.StarpairError, match=cause):
        answer(text)


def test_all_faults_are_reported_at_once():
    text = POTSDAM.replace("52 22 52.00", "52 92").replace("gam Per", "gam Pre").replace("00:12:07.36", "0:72")
    with pytest.raises(starpair.StarpairError) as error:
        answer(text.replace("25 51 02.35", "x"))
    assert [(f.line, f.column) for f in error.value.faults] == [
        (3, "latitude"),
        (16, "target"),
        (17, "time"),
        (20, "hz"),
    ]


def test_unknown_keys_and_columns_are_mentioned_and_lost_stars_counted():
    text = "# weather: fine\n" + POTSDAM.replace(",note", ",seeing") + "1924-11-24,,XII,rho Per,II,,,\n"
    result = starpair.reduce(text.encode())
    assert [name in " ".join(result.warnings) for name in ("'weather'", "'seeing'", "Skipped 1 row")] == [True] * 3


@pytest.fixture(scope="module")
def night():
    """Pairs across midnight."""
    rows = almucantar_rows(SITE)
    return rows[14:] + [SITE.point(r["target"], later(r["at"], 5400)) | {"set": -r["set"]} for r in rows[-6:]]


def longitude_error(own, **keys):
    result = starpair.reduce(own, method="horizontal-angles", **SITE.header, **keys)
    assert not any(row["rejected"] for row in result["residuals"])
    return abs(arcsec(result["longitude"]["deg"], SITE.lon))


def test_a_date_given_once_passes_midnight(night):
    text = book(night).text
    assert "2024-03-06" in text
    first, rest = text.split("2024-03-05", 1)
    once = first + "2024-03-05" + re.sub("2024-03-0.", "", rest)
    assert longitude_error(once.encode()) < 0.01
    with pytest.raises(starpair.StarpairError, match="passes midnight"):
        longitude_error(text.replace("2024-03-06", "2024-03-05").encode())


def test_stopwatch_splits(night):
    start = night[0]["at"].replace(minute=0, second=0, microsecond=0)
    rows = [{k: v for k, v in row.items() if k != "at"} | {"split": row["at"] - start} for row in night]
    assert longitude_error(book(rows, stopwatch_start=start)) < 0.01


def test_clock_checks_give_the_rate(night):
    start = night[0]["at"].replace(minute=0, second=0, microsecond=0)
    rows = [row | {"at": later(row["at"], -2 - (row["at"] - start).total_seconds() / 14400)} for row in night]
    checks = [f"{later(start, -2)} = {start:%H:%M:%S}", f"{later(start, 14397):%H:%M:%S} = +3"]
    assert longitude_error(book(rows), clock_check=checks) < 0.01
    assert (
        longitude_error(book(rows), clock_correction=2 + (night[0]["at"] - start).seconds / 14400, clock_rate=6) < 0.01
    )


def test_a_star_timed_just_past_midnight_keeps_its_planned_date(night):
    rows = [row | {"planned": f"{later(row['at'], -2400).isoformat()}Z"} for row in night]
    text = book(rows).text
    assert longitude_error(re.sub(r"(2024-03-05T[^,]*),2024-03-06", r"\1,2024-03-05", text).encode()) < 0.01


def test_faces_from_the_zenith_reading():
    text = (EXAMPLES / "pahang-2003-sun-by-altitude.csv").read_text(encoding="utf-8")
    bare = re.sub(r"Sun,I+,", "Sun,,", text)
    assert starpair.reduce(bare.encode())["marks"] == starpair.reduce(text.encode())["marks"]


def test_oversized_books_are_refused():
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 21_000_000)
    for data, cause in (
        (b"x" * 20_000_001, "20 MB"),
        (b"target,time\n" + b"a,1\n" * 200_001, "200,000 rows"),
        (bomb.getvalue(), "unpacks"),
    ):
        with pytest.raises(starpair.TooLargeError, match=cause):
            starpair.reduce(data)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_planned_book_survives_libreoffice(tmp_path):
    planned = SITE.plan("almucantar-pairs", start="23:00", end="01:00", clock="+01:00", station="=1+1, @x;=2+2")
    (path := tmp_path / "book.csv").write_text(starpair.simulate(planned.fieldbook(), 1).text, encoding="utf-8")
    right = starpair.reduce(path)
    for form in ("csv", "xlsx"):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        subprocess.run(
            ["soffice", profile, "--headless", "--convert-to", form, "--outdir", tmp_path / form, path], check=True
        )
        saved = starpair.reduce(tmp_path / form / f"book.{form}")
        assert saved["station"] == "=1+1, @x;=2+2"
        assert abs(arcsec(saved["longitude"]["deg"], right["longitude"]["deg"])) < 0.005


BOOKS = [path.read_bytes() for path in sorted(EXAMPLES.glob("*.csv")) if "5-nights" not in path.name]
PIECES = [b"", b",", b"\n", b'"', b"0", b"9", b"-", b" ", b"#", b":", b"\xff", b"II", b"Sun", b"mark:", b"solve", b"e9"]


@given(
    st.sampled_from(BOOKS),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(PIECES)), min_size=1, max_size=3),
)
def test_only_our_own_error_comes_out_of_a_damaged_book(data, edits):
    for where, length, piece in edits:
        at = int(where * len(data))
        data = data[:at] + piece + data[at + length :]
    with contextlib.suppress(starpair.StarpairError):
        result = starpair.reduce(data)
        assert "nan" not in str(result).lower().split()
        assert starpair.api.file_contents.json_text(result.to_json())


def test_a_forgotten_tilt_is_mentioned():
    assert "tilt is empty in line 15" in starpair.reduce(POTSDAM.replace(",1.98,", ",,").encode()).warnings[0]


def test_books_of_format_1_still_open():
    saved = EXAMPLES.parent / "tests" / "release"
    for own in (saved / "format-1-filled.csv", starpair.simulate(saved / "format-1-blank.csv", 1, noise=0)):
        result = starpair.reduce(own)
        assert result["station"] == "Format 1, planned"
        assert abs(arcsec(result["latitude"]["deg"], 52.3811)) < 0.01
        assert abs(arcsec(result["marks"][0]["azimuth"]["deg"], 200.5)) < 0.01
