"""A small file that would be costly to open is refused by a stated limit, and a harmless one is read."""

import io
import zipfile

import pytest

import starpair
from tests.witness import EXAMPLES

MALTA = starpair.FieldBook((EXAMPLES / "malta-2016-sun.csv").read_text())
SHEET = "xl/worksheets/sheet1.xml"


def with_inserted(part, before, text):
    """Malta's workbook, with this in one of its parts."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(MALTA.workbook())) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            content = old.read(name).decode()
            new.writestr(name, content.replace(before, text + before, 1) if name == part else content)
    return out.getvalue()


def far_rows(cell):
    return "".join(f'<row r="{number}"><c r="XFD{number}" {cell}</row>' for number in range(400, 1000))


@pytest.mark.parametrize(
    ("part", "before", "text", "limit"),
    [
        ("xl/styles.xml", "</cellXfs>", "<xf/>" * 1_000_000, "XML elements"),
        (SHEET, "</sheetData>", "<row>" + "<c/>" * 500_000 + "</row>", "XML elements"),
        (SHEET, "</sheetData>", "<a>" * 2_000_000 + "</a>" * 2_000_000, "XML elements"),
        (SHEET, "</sheetData>", "<a>" * 101 + "</a>" * 101, "nested more than 100 deep"),
        (SHEET, "</sheetData>", far_rows("><v>1</v></c>"), "8,000,000 cells.* far to its right"),
    ],
    ids=["styles", "cells", "deep and long", "deep", "wide"],
)
def test_a_costly_workbook_is_refused_by_its_limit(part, before, text, limit):
    with pytest.raises(starpair.TooLargeError, match=limit):
        starpair.reduce(with_inserted(part, before, text))


def test_cells_that_are_only_formatted_do_not_count():
    last_row = '<row r="1048576"><c r="A1048576" s="0"/></row>'
    found = starpair.reduce(with_inserted(SHEET, "</sheetData>", far_rows('s="0"/>') + last_row))
    assert found["marks"] == starpair.reduce(MALTA)["marks"]


@pytest.mark.parametrize(
    ("inner", "limit"),
    [("<a>" * 100_000 + "</a>" * 100_000, "100 deep"), ("<a/>" * 2_000_001, "2,000,000")],
    ids=["deep", "long"],
)
def test_a_costly_xml_job_is_refused_by_its_limit(inner, limit):
    with pytest.raises(starpair.TooLargeError, match=limit):
        starpair.import_file(f'<?xml version="1.0"?><LandXML version="1.2">{inner}</LandXML>'.encode())
