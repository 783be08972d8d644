"""The one font of our PDFs: DejaVu Sans, which takes any other script from the system's fonts.

ReportLab can neither shape text nor embed the PostScript outlines of most East Asian fonts. So each shaped cluster
becomes a glyph of a small Type 3 font, with the text that it stands for, and a name can still be searched and copied.
"""

from __future__ import annotations

import itertools
from typing import Any
from weakref import WeakKeyDictionary

from reportlab.pdfbase import pdfdoc
from reportlab.pdfbase.ttfonts import TTFont

from notation import fonts
from notation.text_shaping import EM, Cluster, shaped

_FIRST_SUBSET = 1000  # ReportLab numbers a font's own subsets from 0
_FIRST_CODE = 33  # past the space, which a PDF reader may widen
_SUBSET_SIZE = 100  # the most that one block of a character map may hold


class Lettering(TTFont):
    """The methods are those by which ReportLab measures, encodes and embeds a font."""

    def __init__(self, name: str, bold: bool) -> None:
        super().__init__(name, str(fonts.own_font(bold)))
        self._bold = bold
        self._numbers: WeakKeyDictionary[Any, dict[Cluster, int]] = WeakKeyDictionary()  # in each document

    def stringWidth(self, text: str, size: float, encoding: str = "utf8") -> float:
        if fonts.is_simple(text):
            return float(super().stringWidth(text, size, encoding))
        return sum(cluster.width for cluster in shaped(text, self._bold)) * size / EM

    def splitString(self, text: str, doc: Any, encoding: str = "utf-8") -> list[tuple[int, bytes]]:
        """Each stretch's subset, and its codes in that."""
        if fonts.is_simple(text):
            return list(super().splitString(text, doc, encoding))
        numbers = self._numbers.setdefault(doc, {})
        places = [divmod(numbers.setdefault(c, len(numbers)), _SUBSET_SIZE) for c in shaped(text, self._bold)]
        return [
            (_FIRST_SUBSET + subset, bytes(_FIRST_CODE + place for _, place in own))
            for subset, own in itertools.groupby(places, lambda entry: entry[0])
        ]

    def getSubsetInternalName(self, subset: int, doc: Any) -> str:
        if subset < _FIRST_SUBSET:
            return str(super().getSubsetInternalName(subset, doc))
        return f"{super().getSubsetInternalName(0, doc)}+{subset}"  # which also has the font embedded

    def addObjects(self, doc: Any) -> None:
        clusters = list(self._numbers.pop(doc, {}))
        for subset, start in enumerate(range(0, len(clusters), _SUBSET_SIZE), _FIRST_SUBSET):
            name = self.getSubsetInternalName(subset, doc).removeprefix("/")
            font = _type_3_font(doc, clusters[start : start + _SUBSET_SIZE])
            doc.idToObject["BasicFonts"].dict[name] = doc.Reference(font, name)
        super().addObjects(doc)


def _stream(doc: Any, content: str) -> Any:
    return doc.Reference(pdfdoc.PDFStream(content=content, filters=[pdfdoc.PDFZCompress]))


def _type_3_font(doc: Any, clusters: list[Cluster]) -> Any:
    """ISO 32000-1, 9.6.5."""
    by_code = dict(enumerate(clusters, _FIRST_CODE))
    drawings = {
        f"c{code}": _stream(doc, f"{cluster.width:.1f} 0 d0 {cluster.outline} {'f' if cluster.outline else ''}")
        for code, cluster in by_code.items()
    }
    names = pdfdoc.PDFArray([_FIRST_CODE, *map(pdfdoc.PDFName, drawings)])
    return pdfdoc.PDFDictionary(
        {
            "Type": pdfdoc.PDFName("Font"),
            "Subtype": pdfdoc.PDFName("Type3"),
            "FontBBox": pdfdoc.PDFArray([-EM, -EM, 4 * EM, 2 * EM]),
            "FontMatrix": pdfdoc.PDFArray([1 / EM, 0, 0, 1 / EM, 0, 0]),
            "CharProcs": pdfdoc.PDFDictionary(drawings),
            "Encoding": pdfdoc.PDFDictionary({"Type": pdfdoc.PDFName("Encoding"), "Differences": names}),
            "FirstChar": _FIRST_CODE,
            "LastChar": max(by_code),
            "Widths": pdfdoc.PDFArray([round(cluster.width, 1) for cluster in clusters]),
            "ToUnicode": _stream(doc, _text_of_codes(by_code)),
        }
    )


def _text_of_codes(by_code: dict[int, Cluster]) -> str:
    """The character map by which a reader finds the text again (ISO 32000-1, 9.10.3)."""
    pairs = [f"<{code:02X}> <{cluster.text.encode('utf-16-be').hex()}>" for code, cluster in by_code.items()]
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <00> <FF> endcodespacerange",
        f"{len(pairs)} beginbfchar",
        *pairs,
        "endbfchar",
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return "\n".join(lines)
