"""The setting sheet: large black figures for a red torch, with room to write."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepInFrame, KeepTogether, Spacer

from notation import pdf_layout
from notation.fieldbook_keys import spoken
from notation.formats.programme import EventJson
from notation.pdf_layout import BOLD, PLAIN
from planner.output import text as display
from planner.programme import NightProgramme

# Sizes are in points.
_ROW = 54.0
_MARK_ROW = 30.0
_LARGE = 13.5
_SMALL = 9.5
_HEADINGS_HEIGHT = 14.0
_GAP = 8.0
_LEADING = 4
_TALLEST_OPENING = 520.0
_LEAST_SCALE = 0.75  # to which the opening is shrunk so that the first set fits beneath it
# Each column's left edge, in points from the margin.
_SET = 0
_TARGET = 31
_CLOCK = 130
_FACE = 206
_AZIMUTH = 229
_ZENITH = 322
_WRITE = 408
_KEY = (
    "ST: sidereal time.  −1m, +1m: a minute before and after.  II: the circles in face II.  Zenith includes refraction."
)
_BLANK = "_" * 14
_LABELS = {
    "hz": "Hz", "zenith": "V", "tilt": "Tilt", "offset": "Offset", "temperature": "°C", "micrometer": "Micr.",
    "level-front": "Level",
}  # fmt: skip


class _Row(Flowable):
    def __init__(self, row: EventJson, programme: NightProgramme, opens_set: bool, new_date: bool) -> None:
        super().__init__()
        self.row = row
        self.opens_set = opens_set
        self.new_date = new_date
        self.unit = programme.night.limits.angles
        self.star = "azimuth_deg" in row
        self.blanks = ["Time"] if self.star and programme.needs_clock else []
        columns = [column for column in programme.form.columns if column in _LABELS]
        if self.star:
            columns = [column for column in columns if column != "offset"]  # that is measured to a mark
        self.blanks += [_LABELS[column] for column in columns]
        self.width = pdf_layout.text_width(programme.night.limits.paper)
        self.height = _ROW if self.star else _MARK_ROW
        self.aside: list[str] = []  # a mark has no settings, so its further blanks go in their place
        if not self.star:
            self.aside = self.blanks[1:3]
            self.blanks = self.blanks[:1]

    def _lines(self, x: float, width: float, large: str, *small: str) -> None:
        size = _LARGE
        font = PLAIN if "spare_for" in self.row else BOLD
        while size > _SMALL and self.canv.stringWidth(large, font, size) > width:
            size -= 0.5
        self.canv.setFont(font, size)
        self.canv.drawString(x, self.height - 16, pdf_layout.fitted(large, font, size, width))
        self.canv.setFont(PLAIN, _SMALL)
        for k, text in enumerate(small):
            self.canv.drawString(x, self.height - 28.5 - 11 * k, pdf_layout.fitted(text, PLAIN, _SMALL, width))

    def _point(self, name: str) -> None:
        """Its name in the stake-out file, always whole."""
        size = _SMALL * min(1.0, (_CLOCK - _TARGET - 4) / self.canv.stringWidth(name, PLAIN, _SMALL))
        self.canv.setFont(PLAIN, size)
        self.canv.drawString(_TARGET, self.height - 39.5, name)

    def _around(self, before_deg: float, after_deg: float) -> list[str]:
        before = display.setting(before_deg, self.unit, fine=False)
        after = display.setting(after_deg, self.unit, fine=False)
        return [f"−1m {before}", f"+1m {after}"]

    def _angle(self, x: float, width: float, degrees: float, notes: list[str], second_face_deg: float) -> None:
        if self.row["face"] == "II":
            notes = [*notes, f"II: {display.setting(second_face_deg, self.unit)}"]
        self._lines(x, width, display.setting(degrees, self.unit), *notes)

    def _draw_settings(self) -> None:
        row = self.row
        clock = display.whole_seconds(row["clock"])
        utc_offset = clock[8:]
        date = row["date"] if self.new_date else ""
        sidereal = f"ST {display.whole_seconds(row['sidereal'])}"
        self._lines(_CLOCK, _FACE - _CLOCK - 3, clock[:8], sidereal, utc_offset or date)

        notes = self._around(row["azimuth_before_deg"], row["azimuth_after_deg"])
        self._angle(_AZIMUTH, _ZENITH - _AZIMUTH - 4, row["azimuth_deg"], notes, row["azimuth_deg"] + 180)

        own_deg = row["zenith_setting_deg"]
        if "pair_setting_deg" in row:  # the telescope stays there for both stars
            notes = [f"star {display.setting(own_deg, self.unit)}"]
        else:
            notes = self._around(row["zenith_setting_before_deg"], row["zenith_setting_after_deg"])
        self._angle(_ZENITH, _WRITE - _ZENITH - 3, row.get("pair_setting_deg", own_deg), notes, 360 - own_deg)

    def _draw_remark(self) -> None:
        font = PLAIN if self.star else BOLD
        has_whole_width = self.star and self.row["face"] == "I"
        room = (_WRITE if has_whole_width else _AZIMUTH) - _TARGET - 4
        self.canv.setFont(font, _SMALL)
        self.canv.drawString(_TARGET, 3, pdf_layout.fitted(display.remark(self.row), font, _SMALL, room))

    def _draw_blanks(self) -> None:
        canvas = self.canv
        canvas.setLineWidth(0.4)
        canvas.setFont(PLAIN, 8)
        for x, label in zip((_AZIMUTH, _ZENITH + 30), self.aside, strict=False):
            canvas.line(x, 0, x, self.height)
            canvas.drawString(x + 3, 3, label)
        for x in (_TARGET - 4, _WRITE):
            canvas.line(x, 0, x, self.height)
        step = self.height / max(len(self.blanks), 1)
        for number, label in enumerate(self.blanks, 1):
            floor = self.height - step * number
            canvas.drawString(_WRITE + 3, floor + 3, label)
            if number < len(self.blanks):
                canvas.line(_WRITE, floor, self.width, floor)

    def draw(self) -> None:
        row = self.row
        self.canv.setLineWidth(1.8 if self.opens_set else 0.4)
        self.canv.line(0 if self.opens_set else _TARGET - 4, self.height, self.width, self.height)
        if self.opens_set:
            words = str(row["set"]).split() or [""]
            self._lines(_SET, _TARGET - _SET - 5, *words[:2])
        magnitude = [f"mag {row['magnitude']:.1f}"] if "magnitude" in row else []
        target_ends = _CLOCK if self.star else _FACE
        self._lines(_TARGET, target_ends - _TARGET - 4, spoken(row["target"]), *magnitude)
        if "point" in row:
            self._point(row["point"])
        self._lines(_FACE, _AZIMUTH - _FACE, row["face"])
        if self.star:
            self._draw_settings()
        self._draw_remark()
        self._draw_blanks()


def _opening(programme: NightProgramme, details: Sequence[str], width: float) -> list[Flowable]:
    """What stands above the first set."""
    notes = [programme.instructions, *display.eyepiece(programme), display.prediction(programme), *programme.warnings]
    if programme.needs_clock:
        each = " each night" if programme.night.limits.nights > 1 else ""
        notes.append(f"Clock check{each}, before: {_BLANK} = {_BLANK}   after: {_BLANK} = {_BLANK}")
    opening = [pdf_layout.paragraph("; ".join(details), 9.5, bold=True)] if details else []
    opening += [pdf_layout.paragraph(text, 9.5) for text in notes]
    for table in display.orientation_table(programme):
        opening.append(pdf_layout.paragraph(table.title, 9.5, bold=True))
        opening += pdf_layout.table_blocks(replace(table, title=""), width, 10)
    return opening


def sheet_pdf(programme: NightProgramme, details: Sequence[str] = ()) -> bytes:
    limits = programme.night.limits
    width = pdf_layout.text_width(limits.paper)
    unit = {"dms": "", "deg": " °", "gon": " gon"}[limits.angles]
    head_lines = [
        (BOLD, 14, display.title(programme)),
        (PLAIN, 10.5, display.place(programme)),
        (PLAIN, 10, display.light(programme)),
        (PLAIN, 8.5, _KEY),
    ]
    if programme.on_the_sun:
        head_lines.append((BOLD, 12, "SOLAR FILTER over the objective before you point at the Sun"))
    head_height = sum(size + _LEADING for _, size, _ in head_lines) + 20  # with room for the columns' headings
    start = _Boundary(unit)
    end = _Boundary()

    def head(canvas: Canvas, top: float) -> None:
        base = top
        for font, size, text in head_lines:
            base -= size + _LEADING
            canvas.setFont(font, size)
            canvas.drawString(pdf_layout.MARGIN, base, pdf_layout.fitted(text, font, size, width))
        if start.page < canvas.getPageNumber() <= end.page:
            _headings(canvas, pdf_layout.MARGIN, top - head_height + 5, unit)

    opening = _opening(programme, details, width)
    first_set, *other_sets = _sets(programme)
    first_height = sum(row.height for row in first_set)
    room = pdf_layout.text_height(limits.paper) - head_height - _GAP - _HEADINGS_HEIGHT - first_height
    natural = 0.0
    for part in opening:
        _, part_height = part.wrap(width, _TALLEST_OPENING)
        natural += part_height + part.getSpaceAfter()
    height = room - 1 if room > _LEAST_SCALE * natural else _TALLEST_OPENING

    story = [
        KeepInFrame(width, height, opening, mode="shrink"),
        Spacer(0, _GAP),
        KeepTogether([start, *first_set]),
        *map(KeepTogether, other_sets),
        end,
        *(KeepTogether(pdf_layout.table_blocks(table, width, 9.5)) for table in programme.tables),
    ]
    return pdf_layout.document(story, display.title(programme), limits.paper, head_height, head)


def _sets(programme: NightProgramme) -> list[list[_Row]]:
    """The rows, set by set. A star's row shows its date where that changes."""
    sets = []
    last_date = None
    for _, rows in itertools.groupby(programme.rows, lambda row: row["set"]):
        own: list[_Row] = []
        for row in rows:
            own.append(_Row(row, programme, opens_set=not own, new_date=row["date"] != last_date))
            if own[-1].star:
                last_date = row["date"]
        sets.append(own)
    return sets


def _headings(canvas: Canvas, left: float, base: float, unit: str) -> None:
    canvas.setFont(BOLD, 9)
    names = ("Set", "Target", "Clock", "Face", f"Azimuth{unit}", f"Zenith{unit}", "Readings")
    for x, name in zip((_SET, _TARGET, _CLOCK, _FACE - 6, _AZIMUTH, _ZENITH, _WRITE + 3), names, strict=True):
        canvas.drawString(left + x, base, name)


class _Boundary(Flowable):
    """Notes the page on which the rows begin or end, so that only those between carry headings at the top."""

    def __init__(self, unit: str | None = None) -> None:
        super().__init__()
        self.page = math.inf  # until it is drawn
        self.unit = unit
        self.height = 0 if unit is None else _HEADINGS_HEIGHT

    def draw(self) -> None:
        self.page = self.canv.getPageNumber()
        if self.unit is not None:
            _headings(self.canv, 0, 5, self.unit)
