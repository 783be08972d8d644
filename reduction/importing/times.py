"""Each pointing's date and time in the book: from a timing log, or else from the job's own stamps."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

from notation.clock_kinds import Clock
from notation.dates import midnight_s
from notation.errors import Fault, StarpairError, listed, note
from notation.fieldbook_keys import is_mark
from reduction.importing import timing_log
from reduction.instruments.shot import Shot
from reduction.reading.header_types import Header
from reduction.reading.pointings import Pointing
from reduction.reading.raw_book import Draft
from spherics.units import wrap

Times = dict[Shot, dict[str, str]]  # the cells `date` and `time`


def logged(
    log: Draft, entries: list[Pointing], targets: Mapping[Shot, str], header: Header
) -> tuple[Times, list[Fault]]:
    shots = list(targets)
    matched = timing_log.match(log.name, entries, shots, [not is_mark(target) for target in targets.values()])
    kind = header["clock"].kind if "clock" in header else "utc"
    days = 0 if kind == "sidereal" else timing_log.days_off(matched, shots, kind in ("utc", "gps"))
    notes = []
    if not timing_log.is_dated(log):
        statement = "The timing log has no date, so it was dated by the instrument's stamps."
        notes.append(note("stamp", statement, "Check the dates."))
        matched = {i: replace(row, date=row.date and row.date + dt.timedelta(days)) for i, row in matched.items()}
    elif days:
        notes.append(note("stamp", f"The log's dates are {abs(days)} days from the instrument's own.", "Check both."))
    if stray := timing_log.out_of_step(matched, shots):
        statement = f"{log.name}, line {listed(stray)}: the time is out of step with the instrument's own stamp."
        notes.append(note("stamp", statement))
    if "clock" not in header:
        notes.append(note("clock", "The timing log was taken to be in UTC.", "If it is not, give --clock."))
    return {shots[i]: timing_log.logged_cells(row, kind == "sidereal") for i, row in matched.items()}, notes


def _on_the_clock(shot: Shot, clock: Clock | None) -> dict[str, str]:
    """A stamp that carries its zone is put on the book's clock. Any other is taken to be on that clock already."""
    if shot.time and shot.date and clock and shot.hours_to_utc is not None:
        try:
            utc = dt.datetime.combine(shot.date, shot.time) + dt.timedelta(hours=shot.hours_to_utc)
            utc_s = midnight_s(utc.date()) + 3600 * utc.hour + 60 * utc.minute
            moment = utc + dt.timedelta(seconds=clock.offset_at(utc_s))
        except OverflowError:
            statement = f"The time stamp of {shot.where} is not in the calendar."
            raise StarpairError(statement, cure="Export the job again.") from None
        return {"date": moment.date().isoformat(), "time": moment.time().isoformat()}
    return {
        "date": shot.date.isoformat() if shot.date else "",
        "time": shot.time.isoformat("minutes" if shot.whole_minutes else "auto") if shot.time else "",
    }


def _to_greenwich_dates(shots: list[Shot], header: Header) -> list[Fault]:
    """Far from Greenwich, a local date with a time in UTC may be a day off. The longitude tells."""
    local = [shot for shot in shots if shot.date_is_local]
    if local and "longitude" not in header:
        statement = "The Sun shots have a local date and times in UTC, so their date may be a day off."
        return [note("stamp", statement, "Give the station's longitude.", key="longitude")]
    for shot in local:
        if shot.date and shot.time:
            local_hours = shot.time.hour + shot.time.minute / 60 + wrap(header["longitude"], 360) / 15
            shot.date -= dt.timedelta(days=local_hours // 24)
    return []


def _fineness(stamped: list[Shot]) -> list[Fault]:
    if not stamped:
        cure = "Merge a timing log with --times, or type them into the book, on its clock."
        return [note("no-times", "The file has no times.", cure)]
    if all(shot.date_is_local for shot in stamped):  # a Sun shot's are the observer's own
        return []
    if any(shot.time and shot.time.microsecond for shot in stamped):
        return [note("stamp", "The time stamps mark when a pointing was stored, which may be later than it was made.")]
    statement = (
        'The time stamps are whole seconds at best, and mark when a pointing was stored. One second is 15" of hour '
        'angle: it costs under 0.5" on Polaris, but limits any other result.'
    )
    return [note("coarse-times", statement, "Merge a timing log with --times.")]


def stamped(shots: list[Shot], header: Header) -> tuple[Times, list[Fault]]:
    timed = [shot for shot in shots if shot.time]
    clock = header.get("clock", Clock())
    notes = [*_fineness(timed), *_to_greenwich_dates(timed, header)]
    has_zones = all(shot.hours_to_utc is not None for shot in timed)
    if not has_zones and "clock" not in header:
        notes.append(note("clock", "The file does not say which clock its times are on.", "Give --clock."))
    if timed and has_zones and not clock.follows_utc:
        statement = f"The file says that its stamps are zone time, but they were taken as {clock.name}, as you said."
        notes.append(note("clock", statement))
        has_zones = False
    times = {shot: _on_the_clock(shot, clock if has_zones or shot.date_is_local else None) for shot in shots}
    return times, notes
