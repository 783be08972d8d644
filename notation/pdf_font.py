"""The one font of our PDFs: DejaVu Sans, which takes any other script from the system's fonts.

ReportLab has no fallback between fonts, and cannot embed the PostScript outlines of most East Asian ones. So each line
that needs them gets a small Type 3 font. Its first glyph draws the whole line. The others are empty, and stand for the
letters, so that a name can still be searched and copied.
"""

from __future__ import annotations

import re
from typing import Any
from weakref import WeakKeyDictionary

from reportlab.pdfbase import pdfdoc
from reportlab.pdfbase.ttfonts import TTFont

from notation import fonts

_FIRST_SUBSET = 1000  # ReportLab numbers a font's own subsets from 0
_FIRST_CODE = 33  # past the space, which a PDF reader may widen
_MOST_LETTERS = 256 - _FIRST_CODE  # more than a page's width holds
_MOST_IN_A_BLOCK = 100  # of a character map
_LEFTWARD = re.compile(r"[\u0590-\u08ff](?:[\u0590-\u08ff\W\d]*[\u0590-\u08ff\d])?")  # from Hebrew to Arabic


class Lettering(TTFont):
    """The methods are those by which ReportLab measures, encodes and embeds a font."""

    def __init__(self, name: str, bold: bool) -> None:
        super().__init__(name, str(fonts.own_font(bold)))
        self._bold = bold
        self._subsets: WeakKeyDictionary[Any, dict[str, int]] = WeakKeyDictionary()  # of each document's lines

    def stringWidth(self, text: str, size: float, encoding: str = "utf8") -> float:
        if fonts.is_simple(text):
            return float(super().stringWidth(text, size, encoding))
        from notation.text_shaping import EM, width

        return width(text, self._bold) * size / EM

    def splitString(self, text: str, doc: Any, encoding: str = "utf-8") -> list[tuple[int, bytes]]:
        """Each stretch's subset, and its codes in that."""
        if fonts.is_simple(text):
            return list(super().splitString(text, doc, encoding))
        subsets = self._subsets.setdefault(doc, {})
        return [(subsets.setdefault(text, _FIRST_SUBSET + len(subsets)), bytes(_letters_by_code(text)))]

    def getSubsetInternalName(self, subset: int, doc: Any) -> str:
        if subset < _FIRST_SUBSET:
            return str(super().getSubsetInternalName(subset, doc))
        return f"{super().getSubsetInternalName(0, doc)}+{subset}"  # which also has the font embedded

    def addObjects(self, doc: Any) -> None:
        for line, subset in self._subsets.pop(doc, {}).items():
            name = self.getSubsetInternalName(subset, doc).removeprefix("/")
            doc.idToObject["BasicFonts"].dict[name] = doc.Reference(_type_3_font(doc, line, self._bold), name)
        super().addObjects(doc)


def _letters_by_code(line: str) -> dict[int, str]:
    """From left to right, as a PDF reader expects them. It turns Arabic and Hebrew round, but not a number in them."""
    as_seen = _LEFTWARD.sub(lambda run: "".join(reversed(re.findall(r"\d+(?:[-.,:/]\d+)*|.", run[0]))), line)
    return dict(enumerate(as_seen[:_MOST_LETTERS], _FIRST_CODE))


def _stream(doc: Any, content: str) -> Any:
    return doc.Reference(pdfdoc.PDFStream(content=content, filters=[pdfdoc.PDFZCompress]))


def _type_3_font(doc: Any, line: str, bold: bool) -> Any:
    """ISO 32000-1, 9.6.5."""
    from notation.text_shaping import EM, outline, width

    letters = _letters_by_code(line)
    step = round(width(line, bold) / len(letters), 1)
    drawings = {"line": _stream(doc, f"{step} 0 d0 {outline(line, bold)} f"), "blank": _stream(doc, f"{step} 0 d0")}
    names = [pdfdoc.PDFName("line" if code == _FIRST_CODE else "blank") for code in letters]
    return pdfdoc.PDFDictionary(
        {
            "Type": pdfdoc.PDFName("Font"),
            "Subtype": pdfdoc.PDFName("Type3"),
            "FontBBox": pdfdoc.PDFArray([-EM, -EM, round(width(line, bold)) + EM, 2 * EM]),
            "FontMatrix": pdfdoc.PDFArray([1 / EM, 0, 0, 1 / EM, 0, 0]),
            "CharProcs": pdfdoc.PDFDictionary(drawings),
            "Encoding": pdfdoc.PDFDictionary({"Differences": pdfdoc.PDFArray([_FIRST_CODE, *names])}),
            "FirstChar": _FIRST_CODE,
            "LastChar": max(letters),
            "Widths": pdfdoc.PDFArray([step] * len(letters)),
            "ToUnicode": _stream(doc, _character_map(letters)),
        }
    )


def _character_map(letters: dict[int, str]) -> str:
    """By which a reader finds the text again (ISO 32000-1, 9.10.3)."""
    pairs = [f"<{code:02X}> <{letter.encode('utf-16-be').hex()}>" for code, letter in letters.items()]
    blocks = [pairs[start : start + _MOST_IN_A_BLOCK] for start in range(0, len(pairs), _MOST_IN_A_BLOCK)]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <00> <FF> endcodespacerange",
        *("\n".join([f"{len(block)} beginbfchar", *block, "endbfchar"]) for block in blocks),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return "\n".join(lines)
