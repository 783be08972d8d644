"""A bearing is set out and handed on from the page."""

from pathlib import Path

from tests.page.browser import needs_chromium
from tests.reduction.results.test_handing_over import night

pytestmark = needs_chromium


def test_a_line_is_set_out_and_only_the_files_that_can_be_made_are_offered(phone, tmp_path):
    phone.open_file(night(tolerance=2).write(tmp_path / "book.csv"))
    phone.sees('The tolerance of ±2" is not met')
    assert "For GNU Gama" not in phone.text("main")
    phone.tap("Set out a line")
    phone.fill(set_out="North = astronomic 0")
    phone.tap("Result")
    phone.sees("Angle from Spire to North")
    phone.sees("282°18'00.0")
    assert "hour_angle_deg" in Path(phone.saved("Computation sheet")).read_text()
    assert "<First>Pillar</First>" in Path(phone.saved("For DynAdjust")).read_text()
