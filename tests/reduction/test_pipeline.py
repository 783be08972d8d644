"""A book passes forward: no stage changes what it was given."""

import copy

import pytest

import starpair
from reduction.pipeline import checked, interpreted, read_written, reduce_books
from reduction.reading.table_layout import read_draft
from starpair.api.books import source
from starpair.api.inputs import sky

HEADER = "# method: azimuth\n# latitude: 52 22 52 N\n# longitude: 13 04 00 E\n# clock: utc\n"
# Each needs more than its cells to be read: the table's heading, and the ends of a mark's row and of a star's.
TABLES = {
    "a micrometer with no screw": ("time,micrometer", "2024-03-05,,0", "2024-03-05,21:30:00.1,40"),
    "a unit in the time's heading": ("time (hh.mmss),tilt", "2024-03-05,,0", "2024-03-05,21.30001,4"),
    "a spreadsheet's day numbers": ("time,tilt", "45356,,0", "45356,0.8958345,4"),
}


def book_of(table, *stations):
    heading, mark, star = TABLES[table]
    rows = "".join(f"{name},1,mark:A,I,10 00 00,{mark}\n{name},1,Polaris,I,20 00 00,{star}\n" for name in stations)
    return starpair.FieldBook(f"{HEADER}station,set,target,face,hz,date,{heading}\n{rows}")


@pytest.mark.parametrize("table", TABLES)
def test_each_station_of_a_book_is_read_as_it_would_be_alone(table):
    alone = starpair.reduce(book_of(table, "P"))["marks"]
    outcomes = starpair.reduce_stations(book_of(table, "P", "Q", "R")).outcomes
    assert [outcome.error or outcome.result["marks"] for outcome in outcomes] == [alone] * 3


@pytest.mark.parametrize("table", TABLES)
def test_no_stage_changes_what_it_is_given(table):
    draft = read_draft(source(book_of(table, "P")), {"stopwatch-start": ["2024-03-05 21:00"]})
    before = copy.deepcopy(draft)
    written = interpreted(draft)
    assert draft == before
    before = copy.deepcopy(written)
    _, result = reduce_books([written], sky(None, None))
    assert repr(written) == repr(before)
    assert "idle" in [entry["kind"] for entry in result["notes"]]


def test_a_warning_of_the_reading_names_only_its_own_row():
    book = starpair.FieldBook(book_of("a micrometer with no screw", "P").text.replace("20 00 00", "19 59 60"))
    carried = [entry for entry in starpair.reduce(book)["notes"] if "carried" in entry["text"]]
    assert [entry["line"] for entry in carried] == [7]


def test_books_that_cannot_be_adjusted_together_are_reduced_as_if_alone():
    book = book_of("a micrometer with no screw", "P")
    outcomes = starpair.reduce_stations(book, book).outcomes
    assert [outcome.result.to_json() for outcome in outcomes] == [starpair.reduce(book).to_json()] * 2


def test_a_clock_is_doubted_once_though_dut1_needs_its_times_first():
    keys = {"dut1": ["0.05"], "clock-check": ["21:00:00 = 0.1", "22:00:00 = 9.1"]}
    (book,) = checked([read_written(source(book_of("a micrometer with no screw", "P")), keys)], sky(None, None))
    assert [warning.kind for warning in book.written.draft.warnings] == ["clock-rate"]
