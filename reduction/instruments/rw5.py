"""Carlson and TDS RW5: a record's type, then fields that are tagged by their first two letters.

Source: the TDS Raw Data Record Specification. Its records of several lines are in `rw5_sets_and_sun_shots`.
"""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass, field

from notation.dates import parse_date
from notation.errors import StarpairError
from reduction.instruments import rw5_sets_and_sun_shots
from reduction.instruments.job import Job
from reduction.instruments.shot import Shot
from reduction.instruments.text_fields import clock_time, lines

SIGNATURE = r"(?:^|[\r\n\x02])(?:(?:--)?(?:JB,NM|MO,AD)|(?:OC|BK|SS|TR|BD|FD|RB|RF),OP)"
_UNITS = {"0": "ddd.mmss", "1": "gon"}
_FACES = {"SS": 0, "TR": 0, "OB": 0, "SK": 0, "RB": 0, "RF": 0, "BD": 1, "FD": 1, "BR": -1, "FR": -1}
_SINGLE = ("SS", "TR", "OB")
_NO_POINTINGS = {
    "LS", "SP", "AP", "AT", "CS", "GS", "GPS", "BP", "FC", "G0", "G1", "G2", "G3", "EP", "BL", "CV", "MD", "DE", "CF",
    "SD",
}  # fmt: skip
# Each way of recording a horizontal angle: its sense, and where it counts from.
_CLOCKWISE = {"AR": (1, 0), "AZ": (1, 0), "AL": (-1, 0), "DR": (1, 180), "DL": (-1, 180)}
_OPENS_A_SESSION = re.compile(r"--(User Defined|SurvCE Version|SurvPC Version)")

Fields = dict[str, str]


@dataclass
class _State:
    backsight: str = ""
    azimuth_less_circle_deg: float | None = None
    by_azimuth: bool | None = None  # how this zero's readings are recorded
    unstamped: Shot | None = None  # SurvCE stamps a pointing in the notes below it
    repeated: str | None = None  # the foresight of the repetitions just before
    stored: dict[str, list[Shot]] = field(default_factory=dict)  # by the point that each made, which may be deleted


def _horizontal(job: Job, state: _State, fields: Fields) -> float | None:
    """As a clockwise reading of the circle, whichever way it was recorded."""
    for tag, (sense, start_deg) in _CLOCKWISE.items():
        if (angle := job.angle(fields.get(tag, ""))) is not None:
            less_deg = (state.azimuth_less_circle_deg or 0.0) if tag == "AZ" else 0.0
            return start_deg + sense * angle - less_deg
    return None


def _orient(job: Job, state: _State, fields: Fields) -> None:
    state.backsight = fields.get("BP", "")
    circle_deg = job.angle(fields.get("BC", ""))
    azimuth_deg = job.angle(fields.get("BS", ""))
    job.orient(state.backsight, circle_deg, "raw")
    if circle_deg is not None and azimuth_deg is not None:
        state.azimuth_less_circle_deg = azimuth_deg - circle_deg


def _occupy(job: Job, state: _State, station: str) -> None:
    job.occupy(station)
    state.azimuth_less_circle_deg = None
    state.by_azimuth = None


def _pointing(job: Job, state: _State, kind: str, fields: Fields, code: str) -> Shot:
    if fields.get("OP", job.zero.station) != job.zero.station:
        _occupy(job, state, fields["OP"])
    by_azimuth = "AZ" in fields and "AR" not in fields
    if state.by_azimuth not in (None, by_azimuth) and state.azimuth_less_circle_deg is None:
        job.new_zero("azimuths and circle readings are mixed, and no orientation links them")
    state.by_azimuth = by_azimuth
    shot = job.sights(fields.get("FP") or fields.get("BP", ""), code)
    state.unstamped = shot
    if kind in _SINGLE:
        state.stored.setdefault(shot.point, []).append(shot)
    job.from_horizon = "ZE" not in fields
    vertical = job.angle(fields.get("ZE") or fields.get("VA", ""))
    if vertical and vertical < 0 and not job.from_horizon:
        job.unknown("ZE below zero")
        vertical = None
    job.reads(shot, _horizontal(job, state, fields), vertical, fields.get("SD") or fields.get("HD", ""))
    shot.face = _FACES[kind]
    shot.reads_alike = job.from_horizon and vertical is not None and abs(vertical) <= 90
    return shot


def _stamp(job: Job, state: _State, fields: Fields, opens_a_session: bool) -> None:
    """The first date and time below a pointing are its own, unless they open a later day's work."""
    with contextlib.suppress(StarpairError):  # it may be an observer's own note
        if "DT" in fields:
            date = parse_date(fields["DT"], "mdy")
            if opens_a_session and job.date and abs((date - job.date).days) > 1:
                state.unstamped = None
            job.dated(date)
        if "TM" in fields:
            time = clock_time(fields["TM"])
            if state.unstamped:
                job.timed(state.unstamped, time)
            state.unstamped = None
        elif state.unstamped:
            state.unstamped.date = job.date


def _record(job: Job, state: _State, kind: str, fields: Fields, code: str, sets: rw5_sets_and_sun_shots.Sets) -> None:
    repeated = state.repeated
    point = fields.get("FP", "")
    if kind in _FACES:
        state.repeated = None
    if kind in ("OC", "BK"):
        sets.close()
        state.repeated = None
        _occupy(job, state, fields.get("OP", ""))
        if kind == "BK":
            _orient(job, state, fields)
    elif kind in _SINGLE and (sets.name_foresight(point) or point == repeated):
        job.withdraw(job.sights(point), "the repetitions before it are used in place of")
    elif kind in _FACES:
        _pointing(job, state, kind, fields, code)
        state.repeated = {"RF": point, "RB": repeated}.get(kind)
    elif kind == "DP":
        for shot in state.stored.pop(fields.get("PN", ""), []):
            job.withdraw(shot)
    elif kind not in _NO_POINTINGS:
        job.unknown(kind)


def read(job: Job, text: str) -> None:
    state = _State()
    sets = rw5_sets_and_sun_shots.Sets(job)
    sun = rw5_sets_and_sun_shots.SunShots(job)
    numbered = list(lines(text))
    for k, (number, line) in enumerate(numbered):
        with job.record(number):
            is_a_note = line.startswith("--")
            body, _, code = line.removeprefix("--").partition(",--")
            kind, *rest = body.split(",")
            fields = {field[:2]: field[2:].strip() for field in (rest if len(kind) == 2 else [kind, *rest])}
            is_withdrawn = is_a_note and kind in _FACES and "OP" in fields
            if is_withdrawn or not is_a_note or kind == "JB":
                state.unstamped = None
            if kind == "MO":
                job.unit = _UNITS.get(fields.get("AU", ""), job.unit)
            elif kind == "JB" or (is_a_note and kind[:2] in ("DT", "TM")):
                following = (own for _, own in numbered[k + 1 : k + 3])
                _stamp(job, state, fields, any(map(_OPENS_A_SESSION.match, following)))
            elif is_withdrawn:
                job.withdraw(job.sights(fields.get("FP") or fields.get("BP", "")))
            elif is_a_note:
                continue
            elif kind == "RD":
                sets.read(fields, state.backsight)
            elif kind == "SU":
                sun.read(fields, state.backsight)
            else:
                _record(job, state, kind, fields, code, sets)
    sun.close()
