"""What the sheets and the reports share: type, tables, and pages in memory. Black on white only, for a red torch."""

from __future__ import annotations

import functools
import io
from collections.abc import Callable, Sequence
from typing import Any
from xml.sax.saxutils import escape

from reportlab import rl_config
from reportlab.lib import pagesizes
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, LongTable, PageTemplate, Paragraph

from notation import fonts
from notation.pdf_font import Lettering
from notation.text_tables import Table, printable
from spherics.abandoned_work import checkpoint

PLAIN = "DejaVuSans"
BOLD = "DejaVuSans-Bold"
MARGIN = 12 * mm
SIZES = {"a4": pagesizes.A4, "letter": pagesizes.LETTER}
rl_config.useA85 = False  # a slow encoding that only makes the file larger
_PROSE = 25  # letters: a last column with a longer cell takes the rest of the width
_ROWS_AT_ONCE = 400  # ReportLab's cost grows with the square of a table's length


@functools.cache
def load_fonts() -> None:
    for name in (PLAIN, BOLD):
        pdfmetrics.registerFont(Lettering(name, bold=name == BOLD))


def paragraph(text: str, size: float = 10, bold: bool = False, **style: Any) -> Paragraph:
    """Text that stays text: ReportLab would otherwise obey markup in it."""
    load_fonts()
    style = {
        "fontName": BOLD if bold else PLAIN,
        "fontSize": size,
        "leading": 1.25 * size,
        "spaceAfter": size / 2,
    } | style
    return Paragraph(escape(printable(text[:1500])), ParagraphStyle("text", **style))


def heading(text: str) -> Paragraph:
    return paragraph(text, 12, bold=True, spaceBefore=12, keepWithNext=True)


def fitted(text: str, font: str, size: float, width: float) -> str:
    text = printable(text[:200])
    while len(text) > 1 and pdfmetrics.stringWidth(text, font, size) > width:
        text = text[:-2] + "…"
    return text


def _natural_width(column: Sequence[str], size: float) -> float:
    longest = sorted(set(column), key=len)[-20:]
    return float(max(pdfmetrics.stringWidth(cell[:200], BOLD, size) for cell in longest)) + 10


def _table_style(table: Table, font: str, size: float) -> list[tuple[Any, ...]]:
    everywhere = (0, 0), (-1, -1)
    first_row = (0, 0), (-1, 0)
    style: list[tuple[Any, ...]] = [("FONT", *everywhere, font, size), ("VALIGN", *everywhere, "TOP")]
    for side, points in (("TOP", 1), ("BOTTOM", 1.5), ("LEFT", 0), ("RIGHT", 8)):
        style.append((f"{side}PADDING", *everywhere, points))
    style += [("ALIGN", (i, 0), (i, -1), "RIGHT") for i, figures in enumerate(table.figures()) if figures]
    if table.headings:
        style += [("FONT", *first_row, BOLD, size), ("LINEBELOW", *first_row, 0.6, "black")]
    return style


def table_blocks(table: Table, width: float, size: float = 9, bold: bool = False) -> list[Flowable]:
    """A table under its title, with its headings repeated on every page. Its last column wraps if it must."""
    load_fonts()
    lines = table.lines()
    widths = [min(_natural_width(column, size), width * 0.4) for column in zip(*lines, strict=True)]
    if not table.headings or max(len(line[-1]) for line in lines) > _PROSE:
        widths[-1] = max(width - sum(widths[:-1]), width / 4)
    if (needed := sum(widths)) > width:
        size = size * width / needed
        widths = [own * width / needed for own in widths]
    font = BOLD if bold else PLAIN

    def cell(text: str, column: int) -> str | Paragraph:
        if len(text) < 8 or pdfmetrics.stringWidth(text[:200], font, size) <= widths[column] - 8:
            return text
        return paragraph(text[:600], size, bold, spaceAfter=0)

    style = _table_style(table, font, size)
    top = lines[:1] if table.headings else []
    body = [[cell(text, i) for i, text in enumerate(line)] for line in lines[len(top) :]]
    blocks = [heading(table.title)] if table.title else []
    for start in range(0, len(body), _ROWS_AT_ONCE):
        rows = top + body[start : start + _ROWS_AT_ONCE]
        blocks.append(LongTable(rows, widths, style=style, repeatRows=len(top), hAlign="LEFT"))
    return blocks


def text_width(paper: str) -> float:
    width, _ = SIZES[paper]
    return float(width - 2 * MARGIN)


def text_height(paper: str) -> float:
    """Of an upright page, above its foot."""
    _, height = SIZES[paper]
    return float(height - 2 * MARGIN - 6)


def document(
    story: list[Flowable],
    title: str,
    paper: str,
    head_height: float = 0,
    head: Callable[[Any, float], None] | None = None,
) -> bytes:
    """A PDF with the title and a page number at each foot. `head` draws the top of each page, down from a height."""
    out = io.BytesIO()
    width, height = SIZES[paper]

    def furnish(canvas: Any, doc: Any) -> None:
        checkpoint()
        canvas.setFont(PLAIN, 9)
        canvas.drawString(MARGIN, MARGIN - 8, fitted(f"starpair: {title}", PLAIN, 9, width - 4 * MARGIN))
        canvas.drawRightString(width - MARGIN, MARGIN - 8, f"Page {doc.page}")
        if head:
            head(canvas, height - MARGIN)

    frame = Frame(MARGIN, MARGIN + 6, width - 2 * MARGIN, height - 2 * MARGIN - 6 - head_height, 0, 0, 0, 0)
    with fonts.IN_USE:
        load_fonts()
        doc = BaseDocTemplate(out, pagesize=(width, height), title=printable(title), author="starpair", invariant=True)
        doc.addPageTemplates([PageTemplate(frames=[frame], onPage=furnish)])
        doc.graphs = []
        doc.build(story)
    return _with_graphs(out, doc.graphs) if doc.graphs else out.getvalue()


class Graph(Flowable):
    """Keeps a place for a graph that is a PDF of its own. It is laid there afterwards, and so stays vector."""

    def __init__(self, pdf: bytes) -> None:
        from pypdf import PdfReader

        super().__init__()
        self.page = PdfReader(io.BytesIO(pdf)).pages[0]
        self.width = float(self.page.mediabox.width)
        self.height = float(self.page.mediabox.height)

    def draw(self) -> None:
        self.canv._doctemplate.graphs.append((self.canv.getPageNumber(), self.page, self.canv.absolutePosition(0, 0)))


def _with_graphs(pdf: io.BytesIO, graphs: list[tuple[int, Any, tuple[float, float]]]) -> bytes:
    from pypdf import PdfWriter

    writer = PdfWriter(clone_from=pdf)
    for page_number, graph, corner in graphs:
        writer.pages[page_number - 1].merge_translated_page(graph, *corner)
        writer.pages[page_number - 1].compress_content_streams()
    writer.write(out := io.BytesIO())
    return out.getvalue()
