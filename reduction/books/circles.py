"""From a row's face and vertical reading, as the instrument gave them, to its face and zenith distance."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from notation.errors import quoted
from reduction.reading.header import PER_SET, SOLVE
from reduction.reading.pointings import Pointing
from reduction.reading.written import Written
from spherics.refraction import horizon_dip_deg
from spherics.units import DEGREE, Array, wrap

_ALONG_MERIDIAN = 0.08  # the least cosine of an azimuth at which a circle can be said to lie east or west


def solves_zenith_point(book: Written) -> bool:
    return book.header.get("zenith-point") in (SOLVE, PER_SET)


def needs_sky(book: Written) -> bool:
    return solves_zenith_point(book) or any(row.circle_west for row in book.rows)


def read_circles(book: Written, azimuth: Array, zenith: Array, sets: Array) -> list[Pointing]:
    """The rows with `face` and `zenith` filled in. The rough places of their targets serve where `needs_sky`."""
    rows = [replace(row) if row.circle_west or row.vertical == row.vertical else row for row in book.rows]
    for i in reversed(range(len(rows))):
        if rows[i].circle_west:
            twin = i + 1 < len(rows) and rows[i + 1].line == rows[i].line
            rows[i].face = rows[i + 1].face if twin else _face_from_side(book, rows[i], azimuth[i], zenith[i])
    if solves_zenith_point(book):
        _rough_zenith_points(book, rows, zenith / DEGREE, sets * (book.header["zenith-point"] == PER_SET))
    from_full_turn = any(row.face < 0 and row.vertical > 270 and "altitude" in row.cells for row in rows)
    for row in rows:
        if "zenith" in row.cells:
            _from_zenith(book, row)
        elif not math.isnan(row.vertical):
            _from_altitude(book, row, from_full_turn)
    for row in rows if "face" not in book.draft.columns and any(row.face < 0 for row in rows) else ():
        row.face = row.face or int("altitude" in row.cells)
    for mark, row in itertools.pairwise(rows):  # of an `angle`
        if mark.line == row.line:
            mark.face = row.face
    for row in rows if any(row.face < 0 for row in rows) else ():
        if not row.face and "face" not in row.cells:
            book.draft.fault(
                "The face is missing, in a book that uses both.",
                row.line,
                "face",
                cure="Write I or II.",
                kind="missing",
            )
    return rows


def _face_from_side(book: Written, row: Pointing, azimuth: float, zenith: float) -> int:
    """A circle on the west is on the left of one who looks north."""
    written = quoted(row.cells["face"])
    if row.mark:
        given = [*book.header.get("known-azimuth", ()), *book.header.get("mark-azimuth", ())]
        azimuth = next(
            (degrees * DEGREE for name, degrees in given if name.lower() in ("", row.mark.lower())), math.nan
        )
        zenith = np.pi / 2
    if math.isnan(azimuth):
        cure = f"Add '# mark-azimuth: {row.mark} = ROUGH AZIMUTH', or write I or II."
        book.draft.fault(
            f"Which face {written} is depends on where the mark lies.", row.line, "face", cure=cure, kind="ambiguous"
        )
    elif abs(math.cos(azimuth)) < _ALONG_MERIDIAN and zenith > 10 * DEGREE:
        cure = "Write I or II."
        book.draft.fault(
            f"The target is east or west, so {written} does not tell the face.",
            row.line,
            "face",
            cure=cure,
            kind="ambiguous",
        )
    return row.circle_west * (-1 if math.cos(azimuth) < 0 else 1)


def _rough_zenith_points(book: Written, rows: list[Pointing], zenith_deg: Array, groups: Array) -> None:
    """Midway between what the two faces say, so that an error in the rough places cancels."""
    read = np.flatnonzero(["zenith" in row.cells for row in rows])
    if any(rows[i].face < 0 for i in read):
        for i in (i for i in read if not rows[i].face):
            book.draft.fault(
                "With the zenith point unknown, the face is needed.", rows[i].line, "face", cure="Write I or II."
            )
    face = np.array([row.face or 1 for row in rows])
    implied = np.array([row.vertical for row in rows]) - face * np.nan_to_num(zenith_deg, nan=90.0)
    read = read[np.argsort(groups[read], kind="stable")]
    for own in np.split(read, np.flatnonzero(np.diff(groups[read])) + 1) if len(read) else ():
        used = own if np.isnan(zenith_deg[own]).all() else own[~np.isnan(zenith_deg[own])]
        near = np.angle(np.exp(1j * DEGREE * implied[used]).sum()) / DEGREE
        turns = [np.median(wrap(implied[used[face[used] == s]] - near, 360)) for s in set(face[used].tolist())]
        for i in own.tolist():
            rows[i].zenith_point = float(near + np.mean(turns))


def _second_face(book: Written, row: Pointing, why: str) -> None:
    if row.face == 1:
        statement = f"Face I is written, but {why} is face II; taken as II."
        book.draft.warn(statement, row.line, "face", cure="Check the face.", kind="interpreted")
    row.face = -1


def _from_zenith(book: Written, row: Pointing) -> None:
    point = row.zenith_point if solves_zenith_point(book) else book.header.get("zenith-point")
    if point is None:  # a reading of face II may already have been taken from 360°
        if row.vertical > 180:
            _second_face(book, row, "a zenith reading over 180° (with no '# zenith-point:')")
        row.face = row.face or 1
        row.zenith = min(row.vertical, 360 - row.vertical)
        return
    turn = wrap(row.vertical - point, 360)
    row.face = row.face or (-1 if turn < 0 else 1)
    row.zenith = row.face * turn
    if row.zenith < -1:
        message = "Face I reads the zenith point plus the zenith distance, and face II less it. This reading does not."
        book.draft.fault(message, row.line, "face", cure="Check the face and 'zenith-point'.")


def _from_altitude(book: Written, row: Pointing, from_full_turn: bool) -> None:
    """In face II, an altitude may be read from 360° or from 180°."""
    altitude = row.vertical + book.header.get("index-correction", 0.0) / 3600 * (row.mark is None)
    if "double-altitude" in row.cells:
        row.zenith = 90 - altitude / 2
        return
    if row.vertical > 350 and row.mark and not row.face:
        cure = "Write its face, or give it with its sign."
        book.draft.fault(
            "This could be below the horizon in face I, or above it in face II.",
            row.line,
            "altitude",
            cure=cure,
            kind="ambiguous",
        )
    if row.vertical > 350 and row.face == 1 and (row.mark or row.vertical > 358):  # below the horizon
        altitude -= 360
    elif row.vertical > 270:
        _second_face(book, row, "an altitude over 270°")
        altitude = 360 - altitude
    elif row.vertical > 90 and row.face == -1:
        altitude = 180 - altitude
    elif row.vertical > 90:
        cure = "If it was read in face II, write that face; if by sextant, name the column 'double-altitude'."
        book.draft.fault("An altitude over 90° has two meanings.", row.line, "altitude", cure=cure, kind="ambiguous")
    elif row.face == -1 and from_full_turn and row.mark and row.vertical < 10:
        altitude = -altitude
    row.zenith = 90 - altitude + horizon_dip_deg(book.header.get("eye-height", 0.0))
