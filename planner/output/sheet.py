"""The setting sheet: large black figures for a red torch, with room to write."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

from reportlab.platypus import Flowable, KeepInFrame, KeepTogether, Spacer

from notation import paper
from notation.fieldbook import spoken
from notation.paper import BOLD, PLAIN
from planner.output import text as display
from planner.programme import Programme

_ROW = 54.0
_MARK_ROW = 30.0
_LARGE = 13.5
_SMALL = 9.5
_HEADINGS_HEIGHT = 14.0
_GAP = 8.0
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
    def __init__(self, row: dict[str, Any], programme: Programme, opens_set: bool, new_date: bool) -> None:
        super().__init__()
        self.row = row
        self.opens_set = opens_set
        self.new_date = new_date
        self.unit = programme.night.limits.angles
        self.star = "azimuth_deg" in row
        self.blanks = ["Time"] * (self.star and programme.night.request.method != "digressions")
        self.blanks += [_LABELS[c] for c in programme.columns if c in _LABELS and (c != "offset" or not self.star)]
        self.width = paper.text_width(programme.night.limits.paper)
        self.height = _ROW if self.star else _MARK_ROW
        self.aside: list[str] = []  # a mark has no settings, so its further blanks go in their place
        if not self.star:
            self.blanks, self.aside = self.blanks[:1], self.blanks[1:3]

    def _lines(self, x: float, width: float, large: str, *small: str) -> None:
        size = _LARGE
        font = PLAIN if "spare_for" in self.row else BOLD
        while size > _SMALL and self.canv.stringWidth(large, font, size) > width:
            size -= 0.5
        self.canv.setFont(font, size)
        self.canv.drawString(x, self.height - 16, paper.fitted(large, font, size, width))
        self.canv.setFont(PLAIN, _SMALL)
        for k, text in enumerate(small):
            self.canv.drawString(x, self.height - 28.5 - 11 * k, paper.fitted(text, PLAIN, _SMALL, width))

    def _point(self, name: str) -> None:
        """Its name in the stake-out file, always whole."""
        size = _SMALL * min(1.0, (_CLOCK - _TARGET - 4) / self.canv.stringWidth(name, PLAIN, _SMALL))
        self.canv.setFont(PLAIN, size)
        self.canv.drawString(_TARGET, self.height - 39.5, name)

    def _angle(self, x: float, width: float, key: str, second_face: float) -> None:
        now = self.row[f"{key}_deg"]
        around = [
            f"{sign}1m {display.setting(self.row[f'{key}_{when}_deg'], self.unit, False)}"
            for sign, when in (("−", "before"), ("+", "after"))
        ]
        if key == "zenith_setting" and "pair_setting_deg" in self.row:  # the telescope stays there for both stars
            now, around = self.row["pair_setting_deg"], [f"star {display.setting(now, self.unit)}"]
        circle = [f"II: {display.setting(second_face, self.unit)}"] * (self.row["face"] == "II")
        self._lines(x, width, display.setting(now, self.unit), *around, *circle)

    def draw(self) -> None:
        row = self.row
        canvas = self.canv
        canvas.setLineWidth(1.8 if self.opens_set else 0.4)
        canvas.line(0 if self.opens_set else _TARGET - 4, self.height, self.width, self.height)
        if self.opens_set:
            self._lines(_SET, _TARGET - _SET - 5, *(str(row["set"]).split() or [""])[:2])
        magnitude = [f"mag {row['magnitude']:.1f}"] if "magnitude" in row else []
        self._lines(_TARGET, (_CLOCK if self.star else _FACE) - _TARGET - 4, spoken(row["target"]), *magnitude)
        if "point" in row:
            self._point(row["point"])
        self._lines(_FACE, _AZIMUTH - _FACE, row["face"])
        canvas.setFont(PLAIN, _SMALL)
        remark = display.remark(row)
        if self.star:
            clock = display.whole_seconds(row["clock"])
            below = clock[8:] or (row["date"] if self.new_date else "")
            self._lines(_CLOCK, _FACE - _CLOCK - 3, clock[:8], f"ST {display.whole_seconds(row['sidereal'])}", below)
            self._angle(_AZIMUTH, _ZENITH - _AZIMUTH - 4, "azimuth", row["azimuth_deg"] + 180)
            self._angle(_ZENITH, _WRITE - _ZENITH - 3, "zenith_setting", 360 - row["zenith_setting_deg"])
        room = (_AZIMUTH if row["face"] == "II" and self.star else _WRITE) - _TARGET - 4
        if self.star:
            canvas.drawString(_TARGET, 3, paper.fitted(remark, PLAIN, _SMALL, room))
        else:
            canvas.setFont(BOLD, _SMALL)
            canvas.drawString(_TARGET, 3, paper.fitted(remark, BOLD, _SMALL, _AZIMUTH - _TARGET - 4))
        canvas.setLineWidth(0.4)
        canvas.setFont(PLAIN, 8)
        for x, label in zip((_AZIMUTH, _ZENITH + 30), self.aside, strict=False):
            canvas.line(x, 0, x, self.height)
            canvas.drawString(x + 3, 3, label)
        for x in (_TARGET - 4, _WRITE):
            canvas.line(x, 0, x, self.height)
        step = self.height / max(len(self.blanks), 1)
        for k, label in enumerate(self.blanks):
            floor = self.height - step * (k + 1)
            canvas.drawString(_WRITE + 3, floor + 3, label)
            if k + 1 < len(self.blanks):
                canvas.line(_WRITE, floor, self.width, floor)


def sheet_pdf(programme: Programme) -> bytes:
    limits = programme.night.limits
    width = paper.text_width(limits.paper)
    sun = programme.on_the_sun
    unit = {"dms": "", "deg": " °", "gon": " gon"}[limits.angles]

    light = display.light(programme)

    def head(canvas: Any, top: float) -> None:
        lines = [
            (BOLD, 14, display.title(programme)),
            (PLAIN, 10.5, display.place(programme)),
            (PLAIN, 10, light),
            (PLAIN, 8.5, _KEY),
        ]
        for font, size, text in (
            lines + [(BOLD, 12, "SOLAR FILTER over the objective before you point at the Sun")] * sun
        ):
            top -= size + 4
            canvas.setFont(font, size)
            canvas.drawString(paper.MARGIN, top, paper.fitted(text, font, size, width))

    def columns(canvas: Any, top: float) -> None:
        head(canvas, top)
        if pages[0] < canvas.getPageNumber() <= pages[1]:
            _headings(canvas, paper.MARGIN, top - head_height + 5, unit)

    head_height = 79 + 16 * sun
    pages = [10**6, 10**6]
    notes = [programme.instructions, *display.eyepiece(programme), display.prediction(programme), *programme.warnings]
    if programme.night.request.method != "digressions":
        notes.append(f"Clock check, before: {_BLANK} = {_BLANK}   after: {_BLANK} = {_BLANK}")
    opening = [paper.paragraph(text, 9.5) for text in notes]
    for table in display.orientation_table(programme):
        opening += [
            paper.paragraph(table.title, 9.5, bold=True),
            *paper.table_blocks(replace(table, title=""), width, 10),
        ]
    sets = _sets(programme)
    room = paper.text_height(limits.paper) - head_height - _GAP - _HEADINGS_HEIGHT - sum(row.height for row in sets[0])
    natural = sum(part.wrap(width, _TALLEST_OPENING)[1] + part.getSpaceAfter() for part in opening)
    height = room - 1 if room > _LEAST_SCALE * natural else _TALLEST_OPENING
    story: list[Any] = [KeepInFrame(width, height, opening, mode="shrink"), Spacer(0, _GAP)]
    story.append(KeepTogether([_Boundary(pages, 0, unit), *sets[0]]))
    story += [*map(KeepTogether, sets[1:]), _Boundary(pages, 1)]
    story += [KeepTogether(paper.table_blocks(table, width, 9.5)) for table in programme.tables]
    return paper.document(story, display.title(programme), limits.paper, head_height, columns)


def _sets(programme: Programme) -> list[list[_Row]]:
    """The rows, set by set. A star's row shows its date where that changes."""
    rows = programme.rows
    stars = [i for i, row in enumerate(rows) if "azimuth_deg" in row]
    dated = {stars[0], *(i for before, i in itertools.pairwise(stars) if rows[i]["date"] != rows[before]["date"])}
    return [
        [_Row(row, programme, k == 0, i in dated) for k, (i, row) in enumerate(group)]
        for _, group in itertools.groupby(enumerate(rows), lambda entry: entry[1]["set"])
    ]


def _headings(canvas: Any, left: float, base: float, unit: str) -> None:
    canvas.setFont(BOLD, 9)
    names = ("Set", "Target", "Clock", "Face", f"Azimuth{unit}", f"Zenith{unit}", "Readings")
    for x, name in zip((_SET, _TARGET, _CLOCK, _FACE - 6, _AZIMUTH, _ZENITH, _WRITE + 3), names, strict=True):
        canvas.drawString(left + x, base, name)


class _Boundary(Flowable):
    """Notes the page on which the rows begin or end, so that only those between carry headings at the top."""

    def __init__(self, pages: list[int], which: int, unit: str | None = None) -> None:
        super().__init__()
        self.pages = pages
        self.which = which
        self.unit = unit
        self.height = 0 if unit is None else _HEADINGS_HEIGHT

    def draw(self) -> None:
        self.pages[self.which] = self.canv.getPageNumber()
        if self.unit is not None:
            _headings(self.canv, 0, 5, self.unit)
