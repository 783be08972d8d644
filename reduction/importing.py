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
from notation.cells import Source
from notation.clocks import Clock
from notation.csv_text import csv_text
from notation.dates import midnight_s
from notation.errors import StarpairError, listed, quoted
from notation.fieldbook import FORMAT, MARK
from reduction.books import timing_log
from reduction.books.header import Header, read_header
from reduction.books.layout import Draft, apply_overrides
from reduction.books.pointings import Pointing, is_mark
from reduction.instruments import read_job
from reduction.instruments.job import Shot

_COLUMNS = ("station", "date", "time", "set", "target", "face", "hz", "zenith", "pressure", "temperature", "note")
_OPTIONAL = ("station", "pressure", "temperature")


def _as_star(catalogue: Catalogue, point: str) -> str | None:
    """Instruments allow few characters, so EPSCYG, EPS_CYG and POLARIS2 are understood."""
    for spelling in (point, f"{point[:-3]} {point[-3:]}", re.sub(r"(?<=[^\W\d])[ _-]?\d{1,3}$", "", point)):
        with contextlib.suppress(StarpairError):
            return catalogue.label(names.find(catalogue, spelling, suggest=False))
    return None


def _own_time(shot: Shot, clock: Clock | None) -> dict[str, str]:
    """A stamp that carries its zone is put on the book's clock. Any other is taken to be on that clock already."""
    if shot.time and shot.date and clock and shot.hours_to_utc is not None:
        try:
            moment = dt.datetime.combine(shot.date, shot.time) + dt.timedelta(hours=shot.hours_to_utc)
            moment += dt.timedelta(
                seconds=clock.offset_at(midnight_s(moment.date()) + 3600 * moment.hour + 60 * moment.minute)
            )
        except OverflowError:
            raise StarpairError(
                f"The time stamp of {shot.where} is not in the calendar.", cure="Export the job again."
            ) from None
        return {"date": moment.date().isoformat(), "time": moment.time().isoformat()}
    return {
        "date": shot.date.isoformat() if shot.date else "",
        "time": shot.time.isoformat("minutes" if shot.whole_minutes else "auto") if shot.time else "",
    }


def _targets(source: Source, shots: list[Shot], catalogue: Catalogue, given: Mapping[str, str]) -> list[str]:
    """Each pointing's target. A point whose distance was ever measured is a mark, whatever it is called."""
    named = {
        point.lower(): MARK + text.partition(":")[2].strip()
        if is_mark(text)
        else catalogue.label(names.find(catalogue, text))
        for point, text in given.items()
    }
    if unknown := named.keys() - {shot.point.lower() for shot in shots}:
        raise source.error(f"It has no point {listed(map(quoted, sorted(unknown)))}.", cure="Check --target.")
    as_star, earthly = functools.cache(functools.partial(_as_star, catalogue)), {s.point for s in shots if s.earthly}
    return [
        named.get(shot.point.lower())
        or (shot.point not in earthly and (as_star(shot.point) or as_star(shot.code)))
        or MARK + shot.point
        for shot in shots
    ]


def _logged_times(
    log: Draft, entries: list[Pointing], shots: list[Shot], targets: list[str], header: Header, warnings: list[str]
) -> list[dict[str, str]]:
    matched = timing_log.match(log.name, entries, shots, [not is_mark(target) for target in targets])
    kind = header["clock"].kind if "clock" in header else "utc"
    days = 0 if kind == "sidereal" else timing_log.days_off(matched, shots, kind in ("utc", "gps"))
    if days and timing_log.is_dated(log):
        warnings.append(f"The log's dates are {abs(days)} days from the instrument's own. Check both.")
    elif not timing_log.is_dated(log):
        warnings.append("The timing log has no date, so it was dated by the instrument's stamps. Check the dates.")
        matched = {i: replace(row, date=row.date and row.date + dt.timedelta(days)) for i, row in matched.items()}
    if stray := timing_log.out_of_step(matched, shots):
        warnings.append(f"{log.name}, line {listed(stray)}: the time is out of step with the instrument's own stamp.")
    warnings += ["The timing log was taken to be in UTC. If it is not, give --clock."] * ("clock" not in header)
    return [timing_log.logged_cells(matched[i], kind == "sidereal") if i in matched else {} for i in range(len(shots))]


def _stamped_times(shots: list[Shot], header: Header, warnings: list[str]) -> list[dict[str, str]]:
    stamped, clock = [shot for shot in shots if shot.time], header.get("clock", Clock())
    warnings += _time_warnings(shots)
    if any(shot.hours_to_utc is None for shot in stamped):
        if "clock" not in header:
            warnings.append("The file does not say which clock its times are on. Give --clock.")
        return [_own_time(shot, None) for shot in shots]
    if stamped and clock.kind not in ("utc", "offset", "zone"):
        warnings.append(
            f"The file says that its stamps are zone time, but they were taken as {clock.name}, as you said."
        )
        clock = None
    return [_own_time(shot, clock) for shot in shots]


def to_fieldbook(
    source: Source,
    log: Source | None,
    catalogue: Catalogue,
    given: Mapping[str, str],
    keys: Mapping[str, list[str]],
    year: int | None = None,
) -> tuple[str, list[str]]:
    """The book as CSV, and warnings. `given` says which star or mark a point is; `keys` go into the header."""
    flags = Draft(source.name)
    apply_overrides(flags, keys)
    stated = read_header(flags)
    flags.check()
    job = read_job(source, stated.get("angles"), year or (stated["date"].year if "date" in stated else None))
    shots, warnings = job.shots, job.warnings
    targets = _targets(source, shots, catalogue, given)
    opening = [("format", FORMAT), ("source", PurePath(source.name).name), ("angles", "deg")]
    draft, stations = Draft(source.name, [(*entry, None) for entry in opening]), dict.fromkeys(s.station for s in shots)
    if len(stations) == 1 and shots[0].station:
        draft.header.append(("station", shots[0].station, None))
    if log:
        log_draft, entries = timing_log.read_log(log, next((s.date for s in shots if s.date), stated.get("date")))
        draft.header += [
            e for e in log_draft.header if e[0] not in ("date", "date-order", "stopwatch-start", "station")
        ]
        warnings += map(str, log_draft.warnings)
    apply_overrides(draft, keys)
    header = read_header(draft)
    draft.check()
    if log:
        times = _logged_times(log_draft, entries, shots, targets, header, warnings)
    else:
        times = _stamped_times(shots, header, warnings)
    if "clock" not in header:
        unsaid = not log and any(shot.time and shot.hours_to_utc is None for shot in shots)
        draft.header.append(("clock", "unknown" if unsaid else "utc", None))
    if times[0].get("date"):
        draft.header = [entry for entry in draft.header if entry[0] != "date"]
    found = dict.fromkeys(f"{quoted(s.point)} as {t}" for s, t in zip(shots, targets, strict=True) if not is_mark(t))
    warnings.append(
        f"Taken as celestial: {listed(found, 20)}."
        if found
        else "No point is named like a star, so all are marks. Name one with --target POINT=STAR."
    )
    if len(stations) > 1:
        warnings.append(
            f"The job has {len(stations)} stations. Reduce one with --station NAME, or each with --stations."
        )
    if missing := [key for key in ("method", "latitude", "longitude") if key not in header]:
        warnings.append(f"Before reducing, add {listed(missing)} to the header, or give them as flags.")
    setups = {setup: number for number, setup in enumerate(dict.fromkeys(shot.setup for shot in shots), 1)}
    rows = [
        _row(shot, target, setups[shot.setup], header["angles"])
        | time
        | {"station": (shot.station or "unnamed") if len(stations) > 1 else None}
        for shot, target, time in zip(shots, targets, times, strict=True)
    ]
    columns = [c for c in _COLUMNS if c not in _OPTIONAL or any(row[c] is not None for row in rows)]
    return csv_text(columns, rows, [(key, value) for key, value, _ in draft.header]), warnings


def _time_warnings(shots: list[Shot]) -> list[str]:
    if not any(shot.time for shot in shots):
        return ["The file has no times. Merge a timing log with --times, or type them into the book, on its clock."]
    if any(shot.time and shot.time.microsecond for shot in shots):
        return ["The time stamps mark when a pointing was stored, which may be later than it was made."]
    return [
        'The time stamps are whole seconds at best, and mark when a pointing was stored. One second is 15" of hour '
        'angle: it costs under 0.5" on Polaris, but limits any other result. Merge a timing log with --times.'
    ]


def _row(shot: Shot, target: str, label: int, unit: str) -> dict[str, object]:
    face = shot.face or (0 if shot.zenith_deg is None else -1 if shot.zenith_deg > 180 else 1)
    hz, zenith = ("" if angle is None else format_reading(angle, unit, 4) for angle in (shot.hz_deg, shot.zenith_deg))
    return {
        "set": label, "target": target, "face": {1: "I", -1: "II", 0: ""}[face], "hz": hz,
        "zenith": zenith, "pressure": shot.pressure_hpa, "temperature": shot.temperature_c,
        "note": " ".join(filter(None, [shot.where, "" if is_mark(target) else shot.point, shot.code])),
    }  # fmt: skip
