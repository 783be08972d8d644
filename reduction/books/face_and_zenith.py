"""From a row's face and vertical reading, as the instrument gave them, to its face and zenith distance."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

import numpy as np

from notation.errors import quoted
from reduction.books.sets_and_nights import in_groups
from reduction.reading.header_types import PER_SET, SOLVE
from reduction.reading.parsed_book import Written
from reduction.reading.pointings import Pointing
from spherics.refraction import horizon_dip_deg
from spherics.units import DEGREE, Array, wrap

_ALONG_MERIDIAN = 0.08  # the least cosine of an azimuth at which a circle can be said to lie east or west


def solves_zenith_point(book: Written) -> bool:
    return book.header.get("zenith-point") in (SOLVE, PER_SET)


def needs_sky(book: Written) -> bool:
    return solves_zenith_point(book) or any(row.circle_west for row in book.rows)


def _may_change(row: Pointing) -> bool:
    return bool(row.circle_west) or not math.isnan(row.vertical) or "angle" in row.cells


def read_circles(book: Written, azimuth: Array, zenith: Array, sets: Array) -> Written:
    """The book with `face` and `zenith` filled in. The rough places of the targets serve where `needs_sky`."""
    book = book.copy()
    rows = [replace(row) if _may_change(row) else row for row in book.rows]
    for i in reversed(range(len(rows))):
        if rows[i].circle_west:
            is_mark_of_an_angle = i + 1 < len(rows) and rows[i + 1].line == rows[i].line
            rows[i].face = (
                rows[i + 1].face if is_mark_of_an_angle else _face_from_side(book, rows[i], azimuth[i], zenith[i])
            )
    if solves_zenith_point(book):
        groups = sets if book.header["zenith-point"] == PER_SET else np.zeros_like(sets)
        _rough_zenith_points(book, rows, zenith / DEGREE, groups)

    from_full_turn = any(row.face < 0 and row.vertical > 270 and "altitude" in row.cells for row in rows)
    for row in rows:
        if "zenith" in row.cells:
            _from_zenith(book, row)
        elif not math.isnan(row.vertical):
            _from_altitude(book, row, from_full_turn)
    _complete_faces(book, rows)
    return replace(book, rows=rows)


def _complete_faces(book: Written, rows: list[Pointing]) -> None:
    """In a book that uses face II, every row needs its face."""
    if "face" not in book.draft.columns and any(row.face < 0 for row in rows):  # the altitudes have shown it
        for row in rows:
            if not row.face and "altitude" in row.cells:
                row.face = 1
    for mark, row in itertools.pairwise(rows):  # of an `angle`
        if mark.line == row.line:
            mark.face = row.face
    if any(row.face < 0 for row in rows):
        for row in rows:
            if not row.face and "face" not in row.cells:
                statement = "The face is missing, in a book that uses both."
                book.draft.fault(statement, row.line, "face", cure="Write I or II.", kind="missing")


def _face_from_side(book: Written, row: Pointing, azimuth: float, zenith: float) -> int:
    """A circle on the west is on the left of one who looks north."""
    written = quoted(row.cells["face"])
    if row.mark:
        given = [*book.header.get("known-azimuth", ()), *book.header.get("mark-azimuth", ())]
        its_own = [degrees for name, degrees, _ in given if name.lower() in ("", row.mark.lower())]
        azimuth = its_own[0] * DEGREE if its_own else math.nan
        zenith = np.pi / 2
    if math.isnan(azimuth):
        cure = f"Add '# mark-azimuth: {row.mark} = ROUGH AZIMUTH', or write I or II."
        statement = f"Which face {written} is depends on where the mark lies."
        book.draft.fault(statement, row.line, "face", cure=cure, kind="ambiguous")
    elif abs(math.cos(azimuth)) < _ALONG_MERIDIAN and zenith > 10 * DEGREE:
        statement = f"The target is east or west, so {written} does not tell the face."
        book.draft.fault(statement, row.line, "face", cure="Write I or II.", kind="ambiguous")
    looks_south = math.cos(azimuth) < 0
    return -row.circle_west if looks_south else row.circle_west


def _rough_zenith_points(book: Written, rows: list[Pointing], zenith_deg: Array, groups: Array) -> None:
    """reading = point + face·z. It is taken midway between what the two faces say, so that an error in z cancels."""
    read = np.flatnonzero(["zenith" in row.cells for row in rows])
    if not len(read):
        return
    if any(rows[i].face < 0 for i in read):
        for row in (rows[i] for i in read if not rows[i].face):
            statement = "With the zenith point unknown, the face is needed."
            book.draft.fault(statement, row.line, "face", cure="Write I or II.")
    face = np.array([row.face or 1 for row in rows])
    is_mark = np.isnan(zenith_deg)
    implied = np.array([row.vertical for row in rows]) - face * np.where(is_mark, 90.0, zenith_deg)

    for own in in_groups(read, groups):
        used = own if is_mark[own].all() else own[~is_mark[own]]
        mean_direction = np.angle(np.exp(1j * DEGREE * implied[used]).sum()) / DEGREE
        from_mean = wrap(implied[used] - mean_direction, 360)
        by_face = [np.median(from_mean[face[used] == one]) for one in set(face[used].tolist())]
        for i in own.tolist():
            rows[i].zenith_point = float(mean_direction + np.mean(by_face))


def _second_face(book: Written, row: Pointing, why: str) -> None:
    if row.face == 1:
        statement = f"Face I is written, but {why} is face II; taken as II."
        book.draft.warn(statement, row.line, "face", cure="Check the face.", kind="interpreted")
    row.face = -1


def _from_zenith(book: Written, row: Pointing) -> None:
    point = row.zenith_point if solves_zenith_point(book) else book.number("zenith-point")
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
    altitude = row.vertical
    if row.mark is None:
        altitude += book.header.get("index-correction", 0.0) / 3600
    if "double-altitude" in row.cells:
        row.zenith = 90 - altitude / 2
        return
    if row.vertical > 350 and row.mark and not row.face:
        cure = "Write its face, or give it with its sign."
        statement = "This could be below the horizon in face I, or above it in face II."
        book.draft.fault(statement, row.line, "altitude", cure=cure, kind="ambiguous")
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
