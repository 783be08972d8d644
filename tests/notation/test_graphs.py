"""What all graphs share."""

import io

import pytest
from pypdf import PdfReader

from notation import graphs


def test_a_name_stands_at_its_point_on_a_page_with_a_margin():
    def pages():
        figure = graphs.new_figure(400, 300)
        axes = graphs.panel(figure, 50, 50, 200, 200, xlim=(0, 1), ylim=(0, 1))
        graphs.Names(figure).beside(axes, 0.5, 0.25, "Vega")
        yield figure

    places = {}
    (page,) = PdfReader(io.BytesIO(graphs.as_pages(pages(), "A night", margin=30))).pages
    page.extract_text(visitor_text=lambda text, matrix, *_: places.setdefault(text.strip(), matrix[4:]))
    half_its_width = 9.5
    assert places["Vega"] == pytest.approx([30 + 150 - half_its_width, 30 + 100 + 5], abs=1)
