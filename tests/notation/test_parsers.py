"""Angles, dates and times as people write them."""

import contextlib
import datetime as dt
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from notation import angles, dates
from notation.clock_kinds import parse_clock
from notation.csv_text import as_text, from_text
from notation.errors import StarpairError

VALUE = 52 + 22 / 60 + 52.4 / 3600
JUNK = st.text("0123456789 .,:;-+°'\"′″dhmsgeNSEWapTZ/²٣", max_size=24) | st.text(max_size=20)


@pytest.mark.parametrize(
    "text",
    ["52°22′52.4″", "52 22 52,4", "N 52 22 52.4", "52:22:52.4N", "52-22-52.4", "52d22m52.4s", "52º 22' 52.4''",
     "52°22'52\".4", "+52 22 52.4 north", "52 22.873333333333", "52\u00a022\u00a052.4",
     "52°.22'.52.4\"", "52-22-52.4-N"],
)  # fmt: skip
def test_sexagesimal(text):
    assert angles.parse_angle(text, "dms", "ns") == pytest.approx(VALUE, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "degrees"),
    [
        ("-0 30 00", "dms", -0.5), ("−0°30′", "dms", -0.5), ("33 30 00s", "dms", -33.5), ("33d30m00s S", "dms", -33.5),
        ("48.1234g", "dms", 43.31106), ("48,1234", "gon", 43.31106), ("96.1", "ddd.mmss", 96 + 1 / 6),
        ("96.193", "ddd.mmss", 96.325), ("162", "ddd.mmss", 162), ("0.00305", "ddd.mmss", 30.5 / 3600),
        ("96.19°", "dms", 96.19), ("96.75", "dms", 96.75), ("5E-04", "ddd.mmss", 5 / 3600),
    ],
)  # fmt: skip
def test_units(text, unit, degrees):
    assert angles.parse_angle(text, unit, "ns") == pytest.approx(degrees, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("96.1900", "could be decimal degrees or packed"), ("-13 04 S", "both a sign and a hemisphere"),
        ("13 04 W", "Use N or S"), ("52 61 00", "more than 60"), ("52.5 22", "not an angle"),
        ('52°30"', "not an angle"), ("nan", "not an angle"), ("1e999", "not an angle"), ("", "not an angle"),
        ("62°.52", "not an angle"),
    ],
)  # fmt: skip
def test_refused_angles(text, cause):
    with pytest.raises(StarpairError, match=cause):
        angles.parse_angle(text, "dms", "ns")


def test_sixty_minutes_are_carried_with_a_warning():
    said = []
    assert angles.parse_angle("344 60 38", "dms", warn=said.append) == pytest.approx(345 + 38 / 3600)
    assert "345°00'38.00\"" in said[0]


def test_rounding_carries():
    assert angles.format_dms(359.9999999, circle=True) == "0°00'00.00\""
    assert angles.format_dms(-0.5, 0) == "-0°30'00\""
    assert angles.format_reading(359.99999999, "gon") == "0.000000"
    assert angles.format_hms(86399.999) == "00:00:00.0"


@given(st.floats(0, 360), st.sampled_from(angles.ANGLE_UNITS), st.booleans())
def test_readings_come_back(degrees, unit, comma):
    text = angles.format_reading(degrees, unit, 3)
    back = angles.parse_angle(text.replace(".", ",") if comma else text, unit)
    assert abs((back - degrees + 180) % 360 - 180) * 3600 < 0.00051


@given(st.floats(-90, 90))
def test_latitudes_come_back(degrees):
    for text in (angles.format_dms(degrees, 4), angles.format_hemisphere(degrees, "NS", 4, marks=False)):
        assert angles.parse_latitude(text) == pytest.approx(degrees, abs=2e-8)


@given(st.dates(dt.date(1800, 1, 1), dt.date(2100, 12, 31)))
def test_dates_come_back_and_are_never_guessed(date):
    for form in ("%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%Y", "%A, %d. %b %Y"):
        assert dates.parse_date(date.strftime(form)) == date
    assert dates.parse_date(f"{date:%d.%m.%Y}", "dmy") == dates.parse_date(f"{date:%m/%d/%Y}", "mdy") == date
    assert dates.date_of(dates.midnight_s(date) + 86399.99) == date
    if date.month != date.day <= 12:
        with pytest.raises(StarpairError, match="date-order"):
            dates.parse_date(f"{date:%d/%m/%Y}")


@given(st.times())
def test_times_come_back(time):
    seconds = time.hour * 3600 + time.minute * 60 + time.second + time.microsecond / 1e6
    for form in ("%H:%M:%S.%f", "%H %M %S,%f", "%Hh%Mm%S.%fs", "%I:%M:%S.%f %p"):
        assert dates.parse_time(time.strftime(form)).seconds == pytest.approx(seconds, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "seconds"), [("90", 90), ("10m", 600), ("1,5 h", 5400), ("12:34.5", 754.5), ("1:12:34.5", 4354.5)]
)
def test_intervals(text, seconds):
    assert dates.parse_interval(text) == seconds


@given(JUNK)
def test_only_our_own_error_comes_out(text):
    for unit in angles.ANGLE_UNITS:
        with contextlib.suppress(StarpairError):
            assert math.isfinite(angles.parse_angle(text, unit, "ew"))
    for parse in (
        angles.parse_number,
        dates.parse_date,
        dates.parse_time,
        dates.parse_stamp,
        dates.parse_interval,
        parse_clock,
    ):
        with contextlib.suppress(StarpairError):
            assert parse(text) is not None


@given(st.text("=+-@' a1(", max_size=6))
def test_no_cell_can_start_a_formula(text):
    cell = as_text(text)
    assert from_text(cell) == " ".join(text.split())
    assert cell[:1] not in ("=", "@")
    assert cell[:1] not in ("+", "-") or cell[1:].replace(" ", "").isdigit()
