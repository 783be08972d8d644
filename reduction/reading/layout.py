"""From rows of cells to a book's header lines and named columns, all still text."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Mapping

from notation.angles import narrow, tidy
from notation.cells import CELL_ERROR, UNCOMPUTED, Grid, Source, read_grid
from notation.csv_text import from_text
from notation.errors import choose, quoted
from notation.fieldbook import KEYS
from notation.units import MEASURES, SMALL_ANGLE
from reduction.reading import spelling
from reduction.reading.draft import Draft, HeaderLine, Row

_NOTHING = frozenset({"-", "--", "–", "—", "n/a", "N/A", "NA"})
_ARCSEC = ('"', "″", "''", "arcsec", "as", "sec", "arcseconds")
_ANGLE = ("dms", "d m s", "° ' \"", "deg", "degrees", "°", "gon", "grad", "ddd.mmss", "mil", "mils", "mil-6000")
# What stands in brackets after a name must be a unit of it, from here or from MEASURES. Text may have any remark.
_UNITS = {
    "split": ("s", "sec", "seconds", "mm:ss", "h:mm:ss"), "planned": ("utc",),
    **dict.fromkeys(("micrometer", "threads", "horizontal-threads"), _ARCSEC),
    **dict.fromkeys(("latitude", "longitude", "geodetic-latitude", "geodetic-longitude"), _ANGLE[:6]),
    **dict.fromkeys(spelling.SPLIT_ANGLES, _ANGLE),
}  # fmt: skip
_FREE_TEXT = ("station", "source", "observer", "instrument", "note")
_NAMES = (*_FREE_TEXT, "target", "mark", "known-azimuth", "mark-azimuth", "geoid")  # kept letter for letter
_ANY_REMARK = (*_FREE_TEXT, "set", "target", "face", "limb", "side", "thread", "date", "time")  # `calendar` checks time
_HEADLESS = (
    "The table needs one like: date,time,set,target,face,hz. "
    "An instrument's own file must first go through 'starpair import'."
)
_COMES_AFTER = {"m": "/d", "s": "/m"}
_MARKDOWN = re.compile(r"(```|~~~)\w*|(:?-{3,}:?)+")
_TOTAL = re.compile(r"(totals?|sum|summe|mean|average|mittel|count):?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\s*[\d.,]+(e[-+]?\d+)?")


def _is_heading(cells: list[str]) -> bool:
    if not cells or len(cells) > 500 or cells[0].lstrip().startswith("#"):
        return False
    names = {spelling.column_name(spelling.with_brackets(cell)) for cell in cells} - {None}
    if len(names) == 2:
        return not names.isdisjoint({"target", "time"}) and not cells[0].endswith(":")
    return len(names) > 2


def grid_of(source: Source) -> Grid | None:
    """Its cells, if it holds a field book's table."""
    return read_grid(source, _is_heading, lambda _: None)


def read_draft(
    source: Source,
    overrides: Mapping[str, list[str]] | None = None,
    is_heading: Callable[[list[str]], bool] = _is_heading,
    headless: str = _HEADLESS,
) -> Draft:
    draft = Draft(source.name, digest=hashlib.sha256(source.data).hexdigest())
    grid = read_grid(source, is_heading, draft.warnings.append)
    if grid is None:
        raise source.error("No row of column names was found.", cure=headless, kind="no-table")
    for line, cells in grid.above:
        _header_line(draft, line, cells, grid.separator)
    (line, heading), *body = grid.table
    names = _columns(draft, line, heading)
    in_parts = {_whole(name) for name in names if "/" in name}
    for line, cells in body:
        if _is_comment(cells):
            _header_line(draft, line, cells, grid.separator)
        elif cells == heading or _MARKDOWN.fullmatch("".join(cell.strip() for cell in cells)[:2000]):
            continue
        elif _is_total(cells, names):
            statement = "This row was taken for a total or a mean, and was not read."
            draft.warn(statement, line, cure="Remove it.", kind="unread")
        elif row := _row(draft, line, cells, names, in_parts):
            draft.rows.append(Row(line, row))
    apply_overrides(draft, overrides or {})
    return draft


def apply_overrides(draft: Draft, overrides: Mapping[str, list[str]]) -> None:
    """Flags replace the header's own lines, key by key."""
    for key, values in overrides.items():
        name = spelling.key_name(key) or choose(key, KEYS, "header key")
        draft.header = [entry for entry in draft.header if entry.key != name]
        draft.header += [HeaderLine(name, text, None) for text in values]


def _is_total(cells: list[str], names: list[str]) -> bool:
    """It begins with such a word, and names no target. A target 'Sum' is a slip for the Sun."""
    first = next(cell.strip() for cell in cells if cell.strip())
    if not _TOTAL.fullmatch(first):
        return False
    target = dict(zip(names, cells, strict=False)).get("target", "").strip()
    return not target or _NUMBER.fullmatch(target) is not None or (target == first and first.lower() != "sum")


def _with_unit(name: str, text: str, unit: str) -> str:
    """A bare number takes the unit that follows its name."""
    if name not in _NAMES:
        text = narrow(text)
    if unit and name in MEASURES and MEASURES[name].knows(unit):
        return f"{text} {unit}" if _NUMBER.fullmatch(tidy(text)) else text
    return text


def _is_comment(cells: list[str]) -> bool:
    """It begins with #, but not as a label like #12 does, or as a spreadsheet's error before other cells."""
    first, *rest = cells
    is_label = re.fullmatch(r"#\w+", first)
    is_error = CELL_ERROR.fullmatch(first.strip()) and "".join(rest).strip()
    return first.lstrip().startswith("#") and not is_label and not is_error


def _key_without_colon(written: str) -> str | None:
    """The key in a line like `latitude 52 22 52` or `method azimuth`."""
    match = re.match(r"(.+?)\s+[-+]?\d|(\S+)\s+\S+$", written)
    return spelling.key_name(match[1] or match[2]) if match else None


def _header_line(draft: Draft, line: int, cells: list[str], separator: str) -> None:
    first, *rest = [cell for cell in cells if cell.strip()]
    is_marked = first.lstrip().startswith("#")
    if first.lstrip().startswith("## "):
        opening, *_ = re.split(r"[:=]", first[3:])
        if not spelling.key_name(opening):
            return
    written, *after_colon = re.split(r"[:=]", first.lstrip("# \t"), maxsplit=1)
    # Commas that a spreadsheet took for separators go back; other cells stay visibly apart.
    joint = "," if separator == "," else "; "
    text = " ".join(joint.join(part for part in [*after_colon, *rest] if part.strip()).split())
    written = spelling.with_brackets(narrow(written))
    key = spelling.key_name(written)
    if key and text:
        _check_unit(draft, key, written, line)
        draft.header.append(HeaderLine(key, _with_unit(key, text, _unit(written)), line))
    elif key or written.lower() == "sep":  # Excel's line that names the separator
        return
    elif text and (near := spelling.near_key(written)) and (is_marked or after_colon):
        draft.fault(f"{quoted(written)} is not a header key.", line, cure=f"Did you mean '{near}'?")
    elif meant := _key_without_colon(written):
        report = draft.fault if is_marked and meant not in _FREE_TEXT else draft.warn
        statement = f"This line was not read as '{meant}', because no colon follows the key."
        report(statement, line, cure=f"Write '# {meant}: VALUE'.", kind="unread")
    elif after_colon and text and (is_marked or len(written.split()) == 1):
        statement = f"{quoted(written)} is not a header key, so this line was taken as a comment."
        draft.warn(statement, line, cure="Check the key, or begin the line with ##.", kind="unread")


def _unit(written: str) -> str:
    unit = spelling.bracketed(written)
    name = spelling.column_name(written) or spelling.key_name(written)
    return '"' if unit == "sec" and MEASURES.get(name or "") is SMALL_ANGLE else unit


def _check_unit(draft: Draft, name: str, written: str, line: int) -> None:
    unit = _unit(written)
    measure = MEASURES.get(name)
    known = _UNITS.get(name, ())
    if not unit or name in _ANY_REMARK or unit in known or (measure and measure.knows(unit)):
        return
    usual = measure.unit if measure else next(iter(known), "")
    cure = f"Give it in {usual}, and remove the brackets." if usual else "Remove the brackets."
    draft.fault(f"{quoted(unit)} is not the unit of {name}.", line, name, cure=cure)


def _whole(name: str) -> str:
    """`hz` for `hz/m`."""
    angle, _, _ = name.partition("/")
    return angle


def _columns(draft: Draft, line: int, heading: list[str]) -> list[str]:
    """A name for each cell: a column's, `hz/m` for one of an angle's three, `?` for one unknown, or empty."""
    heading = [spelling.with_brackets(narrow(cell)) for cell in heading]
    parts = [spelling.angle_part(cell) for cell in heading] + [None]
    names: list[str] = []
    for i, cell in enumerate(heading):
        name = spelling.column_name(cell)
        part = parts[i]
        following = parts[i + 1]
        angle = part.angle if part and part.angle else name
        before = names[-1] if names else ""
        if following and following.place == "m" and angle in spelling.SPLIT_ANGLES:
            name = f"{angle}/d"
        elif part and part.place in _COMES_AFTER and before.endswith(_COMES_AFTER[part.place]):
            name = f"{_whole(before)}/{part.place}"
        elif name:
            _check_unit(draft, name, cell, line)
            draft.units[name] = _unit(cell)
        elif part and part.angle and part.place == "d":
            name = part.angle
            draft.units[name] = "deg"
        elif near := spelling.near_column(cell):
            draft.fault(f"{quoted(cell)} is not a column.", line, cure=f"Did you mean '{near}'?")
        elif cell.strip():
            statement = f"{quoted(cell)} is not a column that starpair knows, so it was not read."
            draft.warn(statement, line, cure="Check its name, or call it 'note'.", kind="unread")
        whole = (name or "").removesuffix("/d")
        if whole and whole != "note" and whole in draft.columns:
            draft.fault(f"Two columns mean '{whole}'.", line, whole, cure="Rename or remove one.", kind="contradiction")
        elif whole and "/" not in whole and whole not in draft.columns:
            draft.columns.append(whole)
        names.append(name or ("?" if cell.strip() else ""))
    while names and not names[-1]:
        names.pop()
    return names


def _row(draft: Draft, line: int, cells: list[str], names: list[str], in_parts: set[str]) -> dict[str, str]:
    row = {name: from_text(text) for name, cell in zip(names, cells, strict=False) if (text := cell.strip())}
    row = {
        name: _with_unit(name, text, draft.units.get(name, "")) for name, text in row.items() if text not in _NOTHING
    }
    for name, text in row.items():
        if text[0] in "#E" and name not in ("note", "?", "") and CELL_ERROR.fullmatch(text):
            if text == UNCOMPUTED:
                statement = "It holds a formula with no stored value."
                cure = "Open the workbook in a spreadsheet and save it, or type the value."
            else:
                statement = f"It holds the spreadsheet's error {text}."
                cure = "Mend the cell, or type the value."
            draft.fault(statement, line, _whole(name), cure=cure, kind="unreadable")
            return {}
    extra = "".join(cells[len(names) :]).strip()
    # A note may hold separators. But if it starts with bare digits, a decimal comma has pushed the cells along.
    if extra and (names[-1] != "note" or row.get("note", "0").isdigit()):
        draft.fault(
            "This row has more cells than the table has columns.",
            line,
            cure="If it uses decimal commas, put those numbers in quotes, or separate the cells with semicolons.",
        )
        return {}
    if row.pop("", "") and not any(warning.kind == "unnamed-column" for warning in draft.warnings):
        statement = "A column with no name holds values, and was not read."
        draft.warn(statement, line, cure="Name it.", kind="unnamed-column")
    row.pop("?", None)
    for angle in in_parts:
        fields = [row.pop(f"{angle}/{part}", "") for part in "dms"]
        columns = sum(name.startswith(f"{angle}/") for name in names)
        if all(fields[:columns]):
            row[angle] = " ".join(fields).strip()
        elif any(fields):
            cure = "Fill in all three, with 0 if need be."
            draft.fault("Degrees, minutes or seconds are missing.", line, angle, cure=cure, kind="missing")
    return row
