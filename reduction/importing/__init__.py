"""An instrument's file as a field book."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import PurePath
from typing import NamedTuple

from catalogs.stars import Catalogue
from notation.angles import format_reading
from notation.csv_text import csv_text
from notation.errors import Fault, listed, note, quoted
from notation.fieldbook_keys import FORMAT, is_mark
from notation.table_files import InputFile
from reduction.importing import times, timing_log
from reduction.importing.targets import part_staked_sets, targets_of
from reduction.instruments import read_job
from reduction.instruments.circle_zeros import compare_marks
from reduction.instruments.shot import Shot
from reduction.reading.header import read_header
from reduction.reading.header_types import Header
from reduction.reading.raw_book import Draft, HeaderLine
from reduction.reading.table_layout import apply_overrides

_COLUMNS = (
    "station", "date", "time", "set", "target", "face", "limb", "hz", "zenith", "pressure", "temperature", "note",
)  # fmt: skip
_OPTIONAL = ("station", "limb", "pressure", "temperature")
_USED_UP = ("date-order", "stopwatch-start")  # in reading a timing log
_ONLY_OF_A_LOG = (*_USED_UP, "date", "station")
_FACES = {1: "I", -1: "II", 0: ""}
_UNNAMED = "unnamed"

Row = dict[str, object]


class Imported(NamedTuple):
    text: str  # the book, as CSV
    notes: list[Fault]
    stations: list[str]


def _header_of(draft: Draft, keys: Mapping[str, list[str]]) -> Header:
    apply_overrides(draft, keys)
    header = read_header(draft)
    draft.check()
    return header


def to_fieldbook(
    source: InputFile,
    log: InputFile | None,
    catalogue: Catalogue,
    given: Mapping[str, str],
    keys: Mapping[str, list[str]],
    year: int | None = None,
) -> Imported:
    """`given` says which star or mark a point is, and `keys` go into the header."""
    stated = _header_of(Draft(source.name), keys)
    unit = None if stated.get("angles") == "dms" else stated.get("angles")  # no instrument writes groups
    job, notes = read_job(source, unit, year or (stated["date"].year if "date" in stated else None))
    targets = targets_of(source, job.shots, catalogue, given)
    shots = [shot for shot in job.shots if not shot.withdrawn]
    compare_marks(shots, {shot for shot in shots if is_mark(targets[shot])}, job.doubts)
    part_staked_sets(shots, catalogue)
    notes += job.notes()
    stations = list(dict.fromkeys(shot.station or _UNNAMED for shot in shots))

    opening = {"format": FORMAT, "source": PurePath(source.name).name, "angles": "deg"}
    if len(stations) == 1 and shots[0].station:
        opening["station"] = shots[0].station
    draft = Draft(source.name, [HeaderLine(key, text, None) for key, text in opening.items()])
    if log:
        first_date = next((shot.date for shot in shots if shot.date), stated.get("date"))
        log_draft, entries = timing_log.read_log(log, first_date, keys)
        draft.header += [entry for entry in log_draft.header if entry.key not in _ONLY_OF_A_LOG]
        header = _header_of(draft, {key: own for key, own in keys.items() if key not in _USED_UP})
        cells, of_times = times.logged(log_draft, entries, targets, header)
        notes += [note(own.kind, str(own)) for own in log_draft.warnings]
    else:
        header = _header_of(draft, keys)
        cells, of_times = times.stamped(shots, header)
    if "clock" not in header:
        is_unsaid = not log and any(shot.time and shot.hours_to_utc is None for shot in shots)
        draft.header.append(HeaderLine("clock", "unknown" if is_unsaid else "utc", None))
    first_on_the_sky = next((shot for shot in shots if not is_mark(targets[shot])), shots[0])
    if any(cells.get(shot, {}).get("date") for shot in (shots[0], first_on_the_sky)):
        draft.header = [entry for entry in draft.header if entry.key != "date"]

    sets = {zero: number for number, zero in enumerate(dict.fromkeys(shot.zero for shot in shots), 1)}
    rows = {shot: _row(shot, targets[shot], header["angles"]) | {"set": sets[shot.zero]} for shot in shots}
    for shot, row in rows.items():
        row |= cells.get(shot, {})
        row["station"] = (shot.station or _UNNAMED) if len(stations) > 1 else None
    if not log:
        of_times += _leave_out_untimed(rows)
    columns = [
        name for name in _COLUMNS if name not in _OPTIONAL or any(row[name] is not None for row in rows.values())
    ]
    text = csv_text(columns, rows.values(), [(key, value) for key, value, _ in draft.header])
    return Imported(text, [*notes, *of_times, *_next_steps(shots, targets, stations, header)], stations)


def _row(shot: Shot, target: str, unit: str) -> Row:
    def written(angle_deg: float | None) -> str:
        return "" if angle_deg is None else format_reading(angle_deg, unit, 4)

    point = "" if is_mark(target) else shot.point
    return {
        "target": target,
        "face": _FACES[shot.face],
        "limb": shot.limb or None,
        "hz": written(shot.hz_deg),
        "zenith": written(shot.zenith_deg),
        "pressure": shot.pressure_hpa,
        "temperature": shot.temperature_c,
        "note": " ".join(filter(None, [shot.where, point, shot.code, shot.remark])),
    }


def _leave_out_untimed(rows: dict[Shot, Row]) -> list[Fault]:
    """A star that alone has lost its time would stop the reduction. Its note keeps its readings."""
    stars = {shot: row for shot, row in rows.items() if not is_mark(str(row["target"]))}
    untimed = [shot for shot, row in stars.items() if not row.get("time")]
    if len(untimed) in (0, len(stars)):
        return []
    for row in (rows[shot] for shot in untimed):
        row["note"] = f"{row['note']} (no time; hz {row['hz']}, zenith {row['zenith']})"
        row["hz"] = row["zenith"] = ""
    statement = f"The star in {listed(shot.where for shot in untimed)} has no time, so its row is left blank."
    return [note("stamp", statement, "If you know the time, fill the row in from its note.")]


def _next_steps(shots: list[Shot], targets: Mapping[Shot, str], stations: list[str], header: Header) -> list[Fault]:
    stars = dict.fromkeys(f"{quoted(shot.point)} as {targets[shot]}" for shot in shots if not is_mark(targets[shot]))
    if stars:
        found = [note("targets", f"Taken as celestial: {listed(stars, 20)}.")]
    else:
        statement = "No point is named like a star, so all are marks."
        found = [note("targets", statement, "Name one with --target POINT=STAR.")]
    if len(stations) > 1:
        cure = "Reduce one with --station NAME, or each with --stations."
        found.append(note("to-reduce", f"The job has {len(stations)} stations.", cure))
    if missing := [key for key in ("method", "latitude", "longitude") if key not in header]:
        statement = f"Before reducing, add {listed(missing)} to the header, or give them as flags."
        found.append(note("to-reduce", statement))
    return found
