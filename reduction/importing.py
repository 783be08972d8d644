"""An instrument's file as a field book."""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath

from catalogs import names
from catalogs.stars import Catalogue
from notation.angles import format_reading
from notation.cells import MOST_ROWS, Source
from notation.errors import Fault, StarpairError, TooLargeError, listed, quoted
from notation.fieldbook import FORMAT, MARK, csv_text
from reduction.books import timing_log
from reduction.books.header import read_header
from reduction.books.layout import Draft, apply_overrides
from reduction.books.pointings import Pointing
from reduction.instruments.gsi import looks_like_gsi, read_gsi
from reduction.instruments.jobxml import read_jobxml
from reduction.instruments.shot import Shot

_COLUMNS = ("date", "time", "set", "target", "face", "hz", "zenith", "pressure", "temperature", "note")


def read_shots(source: Source, warnings: list[str]) -> list[Shot]:
    text = source.text(warnings.append)
    if text.lstrip().startswith("<"):
        shots = read_jobxml(source.name, text)
    elif looks_like_gsi(text):
        shots = read_gsi(source.name, text)
    else:
        raise source.error("It is neither Leica GSI nor Trimble JobXML. Export the job in one of those.")
    if not shots:
        raise source.error("It holds no pointings. Export the job's observations, not only its coordinates.")
    if len(shots) > MOST_ROWS:
        raise TooLargeError(Fault(f"It has more than {MOST_ROWS:,} pointings. Export part of the job.", source.name))
    return shots


def _as_star(catalogue: Catalogue, point: str) -> str | None:
    """Instruments allow few characters, so EPSCYG, EPS_CYG and POLARIS2 are understood."""
    for spelling in (point, f"{point[:-3]} {point[-3:]}", re.sub(r"(?<=[^\W\d])[ _-]?\d{1,3}$", "", point)):
        with contextlib.suppress(StarpairError):
            return catalogue.label(names.find(catalogue, spelling, suggest=False))
    return None


def _own_time(shot: Shot, to_utc: bool) -> dict[str, str]:
    if shot.time and shot.date and to_utc:
        try:
            moment = dt.datetime.combine(shot.date, shot.time) + dt.timedelta(hours=shot.hours_to_utc or 0)
        except OverflowError:
            raise StarpairError(
                f"The time stamp of {shot.where} is not in the calendar. Export the job again."
            ) from None
        return {"date": moment.date().isoformat(), "time": moment.time().isoformat()}
    return {
        "date": shot.date.isoformat() if shot.date else "",
        "time": shot.time.isoformat("minutes" if shot.whole_minutes else "auto") if shot.time else "",
    }


def to_fieldbook(
    source: Source, log: Source | None, catalogue: Catalogue, targets: Mapping[str, str], keys: Mapping[str, list[str]]
) -> tuple[str, list[str]]:
    """The book as CSV, and warnings. `targets` says which star a point is; `keys` go into the header."""
    warnings: list[str] = []
    shots = read_shots(source, warnings)
    named = {point.lower(): catalogue.label(names.find(catalogue, star)) for point, star in targets.items()}
    if unknown := named.keys() - {shot.point.lower() for shot in shots}:
        raise source.error(f"It has no point {listed(map(quoted, sorted(unknown)))}. Check --target.")
    as_star = functools.cache(functools.partial(_as_star, catalogue))
    stars = [named.get(shot.point.lower()) or as_star(shot.point) or as_star(shot.code) for shot in shots]
    draft = Draft(
        source.name, [("format", FORMAT, None), ("source", PurePath(source.name).name, None), ("angles", "deg", None)]
    )
    entries: list[Pointing] = []
    if log:
        log_draft, entries = timing_log.read_log(log, next((shot.date for shot in shots if shot.date), None))
        draft.header += [
            entry for entry in log_draft.header if entry[0] not in ("date", "date-order", "stopwatch-start")
        ]
        warnings += map(str, log_draft.warnings)
    apply_overrides(draft, keys)
    header = read_header(draft)
    draft.check()
    to_utc = "clock" not in header and all(shot.hours_to_utc is not None for shot in shots)
    if log:
        matched = timing_log.match(log.name, entries, shots, [star is not None for star in stars])
        sidereal = "clock" in header and header["clock"].kind == "sidereal"
        days = (
            0
            if sidereal
            else timing_log.days_off(matched, shots, "clock" not in header or header["clock"].kind in ("utc", "gps"))
        )
        if days and timing_log.is_dated(log_draft):
            warnings.append(f"The log's dates are {abs(days)} days from the instrument's own. Check both.")
        elif not timing_log.is_dated(log_draft):
            warnings.append("The timing log has no date, so it was dated by the instrument's stamps. Check the dates.")
            matched = {i: replace(row, date=row.date and row.date + dt.timedelta(days)) for i, row in matched.items()}
        times = [timing_log.logged_cells(matched[i], sidereal) if i in matched else {} for i in range(len(shots))]
        if stray := timing_log.out_of_step(matched, shots):
            warnings.append(
                f"{log.name}, line {listed(stray)}: the time is out of step with the instrument's own stamp."
            )
    else:
        times = [_own_time(shot, to_utc) for shot in shots]
        warnings += _time_warnings(shots)
    if "clock" not in header:
        stamped = not log and any(shot.time for shot in shots)
        draft.header.append(("clock", "unknown" if stamped and not to_utc else "utc", None))
        warnings += ["The file does not say which clock its times are on. Give --clock."] * (stamped and not to_utc)
        warnings += ["The timing log was taken to be in UTC. If it is not, give --clock."] * bool(log)
    found = dict.fromkeys(f"{quoted(shot.point)} as {star}" for shot, star in zip(shots, stars, strict=True) if star)
    warnings.append(
        f"Taken as celestial: {listed(found, 20)}."
        if found
        else "No point is named like a star, so all are marks. Name one with --target POINT=STAR."
    )
    if missing := [key for key in ("method", "latitude", "longitude") if key not in header]:
        warnings.append(f"Before reducing, add {listed(missing)} to the header, or give them as flags.")
    setups = {setup: number for number, setup in enumerate(dict.fromkeys(shot.setup for shot in shots), 1)}
    rows = [
        _row(shot, star, setups[shot.setup], header["angles"]) | time
        for shot, star, time in zip(shots, stars, times, strict=True)
    ]
    columns = [c for c in _COLUMNS if c not in ("pressure", "temperature") or any(row[c] is not None for row in rows)]
    return csv_text(columns, rows, [(key, value) for key, value, _ in draft.header]), warnings


def _time_warnings(shots: list[Shot]) -> list[str]:
    if not any(shot.time for shot in shots):
        return ["The file has no times. Merge a timing log with --times, or type them into the book."]
    return [
        'The time stamps are whole seconds at best, and mark when a pointing was stored. One second is 15" of hour '
        'angle: it costs under 0.5" on Polaris, but limits any other result. Merge a timing log with --times.'
    ]


def _row(shot: Shot, star: str | None, label: int, unit: str) -> dict[str, object]:
    face = shot.face or (0 if shot.zenith_deg is None else -1 if shot.zenith_deg > 180 else 1)
    hz, zenith = ("" if angle is None else format_reading(angle, unit, 4) for angle in (shot.hz_deg, shot.zenith_deg))
    return {
        "set": label, "target": star or MARK + shot.point, "face": {1: "I", -1: "II", 0: ""}[face], "hz": hz,
        "zenith": zenith, "pressure": shot.pressure_hpa, "temperature": shot.temperature_c,
        "note": " ".join(filter(None, [shot.where, shot.point if star else "", shot.code])),
    }  # fmt: skip
