"""What is written is used, or named: no key is passed over in silence, and no comment is obeyed."""

import io
from pathlib import Path

import openpyxl
import pytest

import starpair
from reduction.reading.editing import with_key
from starpair.api import uploads
from tests.witness import arcsec, dms

UNSAFE = Path(__file__).parent / "unsafe"
HEADER = ["# latitude: 35 50 37.8 N", "# longitude: 14 34 06.4 E", "# method: azimuth", "# clock: +01:00"]
HEADING = "date,time,set,target,face,limb,hz"
SUN = "2016-02-20,11:07:17,1,Sun,I,centre,327 29 50"
MARK = "2016-02-20,,1,mark:A,I,,298 24 10"
KEY = "# clock-correction: +60"


def text(lines):
    return "\n".join(lines).encode()


def workbook(lines, **other_sheets):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append([cell or None for cell in line.split(",")])
    for name, rows in other_sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def azimuth(book, **keys):
    return starpair.reduce(book, **keys)["marks"][0]["azimuth"]["deg"]


WITHOUT = azimuth(text([*HEADER, HEADING, SUN, MARK]))
WITH = azimuth(text([*HEADER, KEY, HEADING, SUN, MARK]))


def test_the_faults_that_were_found():
    assert arcsec(azimuth(UNSAFE / "commented-key.csv"), dms("128 41 18")) == pytest.approx(0, abs=0.5)
    assert arcsec(azimuth(UNSAFE / "key-in-D1.xlsx"), 77.7) == pytest.approx(0, abs=0.5)
    with pytest.raises(starpair.StarpairError, match="Cell A1 of the sheet 'Job' gives 'clock'"):
        starpair.reduce(UNSAFE / "keys-on-other-sheet.xlsx")


@pytest.mark.parametrize("saved", [text, workbook])
@pytest.mark.parametrize("place", [0, 5, 7])
@pytest.mark.parametrize(
    "comment",
    [
        "## {}: +60",
        "##{}: +60",
        "### {} = +60",
        "# # {}: +60",
        " ## {},+60",
        ",,## {}: +60",
        "##,{}: +60",
        "＃＃ {}: 6",
    ],
)
def test_no_comment_is_obeyed(saved, place, comment):
    lines = [*HEADER, HEADING, SUN, MARK]
    lines.insert(place, comment.format("clock-correction"))
    assert azimuth(saved(lines)) == WITHOUT


@pytest.mark.parametrize("mark", ["//", "% ", "-- ", "<!-- ", "# // ", "! ", ";"])
def test_another_programs_comment_is_refused(mark):
    with pytest.raises(starpair.StarpairError, match=r"line 5: This line gives 'clock-correction', but begins as"):
        starpair.reduce(text([*HEADER, f"{mark}clock-correction: +60", HEADING, SUN, MARK]))


@pytest.mark.parametrize("saved", [text, workbook])
@pytest.mark.parametrize("key", [KEY, "clock-correction: +60", "# clock-correction:,+60", "Clock correction (s),+60"])
@pytest.mark.parametrize(
    "layout",
    [
        ["# station: P,,,{}", HEADING, SUN, MARK],
        ["# note: calm,,{}", HEADING, SUN, MARK],
        ["Field book 3,,{}", HEADING, SUN, MARK],
        ["station,P,{},observer,Q", HEADING, SUN, MARK],
        [HEADING, SUN + ",,{}", MARK],
        [HEADING + ",note", SUN + ",,,{}", MARK],
        [",,," + HEADING, "{}," + SUN, ",,," + MARK],
        [HEADING, SUN, MARK, "{}"],
        [HEADING, SUN, MARK, ",,,{}"],
        [HEADING, SUN, MARK, ",,,,,,,,,{}"],
    ],
    ids=lambda layout: next(line for line in layout if "{}" in line),
)
def test_a_key_is_used_wherever_it_stands(saved, key, layout):
    is_left_of_the_table = layout[0].startswith(",")
    cells = key + "," * (2 - key.count(",")) if is_left_of_the_table else key
    assert azimuth(saved([*HEADER, *(line.format(cells) for line in layout)])) == WITH != WITHOUT


@pytest.mark.parametrize("saved", [text, workbook])
def test_a_key_beside_the_headings_is_used(saved):
    assert azimuth(saved([*HEADER, f"{HEADING},,{KEY}", SUN, MARK])) == WITH


@pytest.mark.parametrize("saved", [text, workbook])
@pytest.mark.parametrize(
    ("lines", "cell"),
    [([HEADING + ",note", f"{SUN},{KEY}", MARK], "H6"), ([f"## old,,{KEY}", HEADING, SUN, MARK], "C5")],
)
def test_a_key_that_may_be_a_remark_is_refused_by_its_cell(saved, lines, cell):
    with pytest.raises(starpair.StarpairError, match=f"Cell {cell} gives 'clock-correction'"):
        starpair.reduce(saved([*HEADER, *lines]))


def test_free_text_and_lists_keep_their_commas():
    lines = ["# source: A journal, date: 1902", "# note: wind,pressure,cloud", "# station: P, ## as on the map"]
    result = starpair.reduce(text([*HEADER, *lines, HEADING + ",note", f"{SUN},cold, temperature: 4", MARK]))
    assert (result["marks"][0]["azimuth"]["deg"], result["station"]) == (WITHOUT, "P")


@pytest.mark.parametrize("row", [[KEY], [None, "Clock correction", 60], ["Job 7", None, "clock-correction = 60"]])
def test_a_key_on_another_sheet_is_refused_also_by_the_page(row):
    book = workbook([*HEADER, HEADING, SUN, MARK], Cover=[[], row])
    for reading in (
        starpair.reduce,
        lambda data: uploads.opened(uploads.Upload("b.xlsx", "b.csv", data, None, [])).draft().check(),
    ):
        with pytest.raises(starpair.StarpairError, match=r"Cell [ABC]2 of the sheet 'Cover' gives 'clock-correction'"):
            reading(book)
    assert azimuth(book, clock_correction=60) == WITH


def test_a_sheet_that_cannot_change_the_result_stops_nothing():
    quiet = [["# clock: +01:00"], ["## height: 3"], ["pressure", "temperature"], ["Sum", 12]]
    named = [["Observer", "Q"], ["Date", "20 February"], ["latitude", 35.8]]
    result = starpair.reduce(workbook([*HEADER, HEADING, SUN, MARK], Quiet=quiet, Named=named))
    places = [own["text"].partition(" gives")[0] for own in result["notes"] if own["kind"] == "other-sheet"]
    assert places == [f"Cell A{row} of the sheet 'Named'" for row in (1, 2, 3)]


@pytest.mark.parametrize(("column", "typed"), [(0, "# pressure: 1003"), (1, 1003)])
def test_a_value_typed_into_the_guide_is_refused(column, typed):
    book = openpyxl.load_workbook(io.BytesIO(starpair.template("altitudes").workbook()))
    row = next(row for row in book["Guide"].iter_rows() if row[0].value == "# pressure:")
    row[column].value = typed
    book.save(out := io.BytesIO())
    with pytest.raises(starpair.StarpairError) as refusal:
        starpair.reduce(out.getvalue())
    (fault,) = [fault for fault in refusal.value.faults if fault.kind == "other-sheet"]
    assert f"Cell A{row[0].row} of the sheet 'Guide' gives 'pressure'" in fault.message


def test_the_page_drops_no_key_when_it_changes_another():
    book = "\n".join([f"# station: P,,{KEY}", *HEADER, HEADING, SUN, MARK])
    with pytest.raises(starpair.StarpairError, match="shares line 1"):
        with_key(book, "station", ["Q"])


def unread(book):
    return [note["text"] for note in starpair.reduce(book)["notes"] if note["kind"] == "unread"]


@pytest.mark.parametrize(
    "lines",
    [
        ["# observer: JS, clock-correction: +60"],
        ["# station: Pillar  # clock-correction: +60"],
        ["# observer: JS; Clock correction (s) = 60"],
        ["# instrument: T2\tclock-correction: +60"],
        ["Observed by JS with clock correction: +60"],
        ["observer,clock-correction", "JS,60"],
        ["Clock correction", "60"],
    ],
)
def test_a_key_that_may_be_a_remark_is_named(lines):
    book = text([*HEADER, *lines, HEADING, SUN, MARK])
    (warning,) = unread(book)
    assert (azimuth(book), "'clock-correction'" in warning) == (WITHOUT, True)
    assert unread(text([KEY, *HEADER, *lines, HEADING, SUN, MARK])) == []


def test_labels_over_their_values_on_another_sheet_are_named():
    book = workbook([*HEADER, HEADING, SUN, MARK], Job=[["Party", "Clock correction"], ["JS", 60]])
    assert "Row 1 of the sheet 'Job' has 'clock-correction' over a value" in unread(book)[0]
