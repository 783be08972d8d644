"""A book that holds several stations, by its `station` column."""

from __future__ import annotations

from dataclasses import replace

from notation.errors import listed, quoted
from reduction.reading.layout import Draft


def by_station(draft: Draft) -> list[Draft]:
    """A draft for each station. An empty cell repeats the one above."""
    rows: dict[str, list[tuple[int, dict[str, str]]]] = {}
    names: dict[str, str] = {}
    name = next((cells["station"] for _, cells in draft.rows if "station" in cells), "")
    date = None
    for line, cells in draft.rows if name else ():
        name = " ".join(cells.get("station", name).split())
        date = cells.get("date", date)
        own = rows.setdefault(names.setdefault(name.lower(), name), [])
        own.append((line, cells if own or date is None else cells | {"date": date}))
    if not rows or (len(rows) == 1 and any(key == "station" for key, _, _ in draft.header)):
        return [draft]
    header = [entry for entry in draft.header if entry[0] != "station"]
    parts = []
    for name, own in rows.items():
        parts.append(
            replace(
                draft,
                header=[("station", name, None), *header],
                rows=own,
                faults=list(draft.faults),
                warnings=list(draft.warnings),
            )
        )
        if len(rows) > 1 and any(
            key in ("latitude", "geodetic-latitude", "easting") and line for key, _, line in header
        ):
            parts[-1].warn(
                "The header's one position was used, though the book has several stations. An azimuth moves by up to "
                '30" for each kilometre that is off.',
                cure="Reduce this station alone, with its own position.",
                kind="shared-position",
                key="station",
            )
    return parts


def one_station(draft: Draft) -> Draft:
    """The only station, or the one that --station picks."""
    parts = by_station(draft)
    if len(parts) == 1:
        return parts[0]
    names = {part.header[0][1].lower(): part for part in parts}
    picked = next((text for key, text, line in draft.header if key == "station" and line is None), None)
    if picked and picked.lower() in names:
        return names[picked.lower()]
    held = listed((quoted(part.header[0][1]) for part in parts), 30)
    opening = f"It has no station {quoted(picked)}, only {held}." if picked else f"It holds the stations {held}."
    draft.fault(opening, None, "station", cure="Pick one with --station NAME, or reduce each with --stations.")
    draft.check()
    return draft
