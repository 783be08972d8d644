"""A book that holds several stations, by its `station` column."""

from __future__ import annotations

from dataclasses import replace

from notation.errors import listed, quoted
from notation.fieldbook_keys import is_mark, spoken
from reduction.reading.raw_book import Draft, HeaderLine, Row


def _rows_by_station(draft: Draft) -> dict[str, list[Row]]:
    """An empty cell repeats the one above. A station's first row takes the date that was last written."""
    name = next((cells["station"] for _, cells in draft.rows if "station" in cells), "")
    if not name:
        return {}
    rows: dict[str, list[Row]] = {}
    spellings: dict[str, str] = {}
    date = None
    for line, cells in draft.rows:
        name = " ".join(cells.get("station", name).split())
        date = cells.get("date", date)
        own = rows.setdefault(spellings.setdefault(name.lower(), name), [])
        own.append(Row(line, cells | {"date": date} if date is not None and not own else cells))
    return rows


def _named_parts(draft: Draft) -> dict[str, Draft]:
    rows = _rows_by_station(draft)
    if not rows or (len(rows) == 1 and draft.states("station")):
        return {"": draft}
    header = [entry for entry in draft.header if entry.key != "station"]
    has_one_position = any(entry.key in ("latitude", "geodetic-latitude", "easting") and entry.line for entry in header)
    targets = {cells.get("target", "") for _, cells in draft.rows}
    draft = replace(draft, marks_elsewhere=frozenset(spoken(own).lower() for own in targets if is_mark(own)))
    parts = {}
    for name, own in rows.items():
        parts[name] = replace(draft.copy(), header=[HeaderLine("station", name, None), *header], rows=own)
        if len(rows) > 1 and has_one_position:
            parts[name].warn(
                "The header's one position was used, though the book has several stations. An azimuth moves by up to "
                '30" for each kilometre that is off.',
                cure="Reduce this station alone, with its own position.",
                kind="shared-position",
                key="station",
            )
    return parts


def by_station(draft: Draft) -> list[Draft]:
    """A draft for each station."""
    return list(_named_parts(draft).values())


def one_station(draft: Draft) -> Draft:
    """The only station, or the one that --station picks."""
    parts = _named_parts(draft)
    picked = next((entry.text for entry in draft.header if entry.key == "station" and entry.line is None), "")
    for name, part in parts.items():
        if len(parts) == 1 or name.lower() == picked.lower():
            return part
    held = listed(map(quoted, parts), 30)
    opening = f"It has no station {quoted(picked)}, only {held}." if picked else f"It holds the stations {held}."
    draft = draft.copy()
    draft.fault(opening, None, "station", cure="Pick one with --station NAME, or reduce each with --stations.")
    draft.check()
    return draft
