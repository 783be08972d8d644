"""Whether the pointings that a job puts on one circle zero really share it.

A job says twice what the backsight reads: in its orientation record, and in the pointing. And a mark that is read
again must read the same.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable

from notation.angles import format_dms
from notation.errors import quoted
from reduction.instruments.import_warnings import ImportWarnings
from reduction.instruments.shot import Backsight, CircleZero, Shot, apart_deg

# Twice the collimation stays below the first. A circle is advanced between sets by far more than the second.
_SAME_READING_DEG = 5 / 60
_SAME_MARK_DEG = 15 / 60
_JOIN = "If the circle stayed put, join the sets in the book."


def by_zero(shots: Iterable[Shot]) -> dict[CircleZero, list[Shot]]:
    """Those with a horizontal reading."""
    found = defaultdict[CircleZero, list[Shot]](list)
    for shot in shots:
        if shot.hz_deg is not None:
            found[shot.zero].append(shot)
    return found


def set_apart(shots: list[Shot]) -> None:
    zero = CircleZero(shots[0].station)
    for shot in shots:
        shot.zero = zero


def _reads(shot: Shot, face_one_deg: float, within_deg: float = _SAME_READING_DEG) -> bool:
    apart = apart_deg(shot.face_one_deg, face_one_deg)
    return apart < within_deg or (not shot.face and apart > 180 - within_deg)


def compare_backsights(shots: list[Shot], doubts: ImportWarnings) -> None:
    for zero, own in by_zero(shots).items():
        if zero.orientation:
            _compare_backsight(own, zero.orientation, doubts)


def _compare_backsight(shots: list[Shot], orientation: Backsight, doubts: ImportWarnings) -> None:
    def is_on_it(shot: Shot) -> bool:
        is_nameless = shot.point == shot.where and shot.maybe_raw
        return shot.point == orientation.backsight or (is_nameless and not orientation.backsight)

    first = shots[0]
    if not is_on_it(first) or _reads(first, orientation.circle_deg):
        return
    read_deg = first.face_one_deg
    opening = list(itertools.takewhile(lambda shot: is_on_it(shot) and _reads(shot, read_deg), shots))
    later = shots[len(opening) :]
    again = [shot for shot in later if is_on_it(shot)]
    is_confirmed = any(_reads(shot, read_deg) for shot in again if not shot.maybe_raw)
    if is_confirmed or not later:
        return
    differs = f"The backsight in {{}} reads {format_dms(read_deg, 0)}, but {orientation.where} says "
    differs += format_dms(orientation.circle_deg, 0)
    if orientation.sequel == "raw":
        doubts.add("zero", first.where, f"{differs}. The readings were taken as they stand.", "Check the set.")
    elif orientation.sequel == "azimuths" and first.maybe_raw:
        _turn_to_azimuths(opening, later, again, orientation, doubts)
        doubts.add("zero", first.where, f"{differs}. The side shots are azimuths, so it was turned to their zero.")
    else:
        set_apart(opening)
        statement = f"{differs}. It may have been read before the circle was set, so it has a set of its own."
        doubts.add("zero", first.where, statement, _JOIN)


def _turn_to_azimuths(
    opening: list[Shot], later: list[Shot], again: list[Shot], orientation: Backsight, doubts: ImportWarnings
) -> None:
    """Later records of the opening's kind may be on either zero. Only the backsight among them tells which."""
    read_deg = opening[0].face_one_deg
    in_doubt = [shot for shot in later if shot.maybe_raw]
    witnesses = [shot for shot in again if shot.maybe_raw]
    raw = opening
    if any(_reads(shot, read_deg) for shot in witnesses):
        raw = opening + in_doubt
    elif in_doubt and not any(_reads(shot, orientation.circle_deg) for shot in witnesses):
        set_apart(in_doubt)
        statement = "The readings from {} on may be azimuths or not, so those of their kind have a set of their own."
        doubts.add("zero", in_doubt[0].where, statement, "If you know which, join the sets in the book.")
    for shot in raw:
        shot.turn(orientation.circle_deg - read_deg, f"by {orientation.where}")


def compare_marks(shots: list[Shot], on_marks: Collection[Shot], doubts: ImportWarnings) -> None:
    """In the sets that hold a star: begins a new set where the circle was moved, and names a mark that is two."""
    for own in by_zero(shots).values():
        if any(shot not in on_marks for shot in own):
            _split_at_moves(own, on_marks, doubts)
    for own in by_zero(shots).values():
        if any(shot not in on_marks for shot in own):
            _name_the_doubled([shot for shot in own if shot in on_marks], doubts)


def _split_at_moves(shots: list[Shot], on_marks: Collection[Shot], doubts: ImportWarnings) -> None:
    """Where the sets open with a mark, a new one begins at its new reading. Where they close with it, after its old."""
    opens = shots[0] in on_marks
    if not opens and shots[-1] not in on_marks:
        return
    point = shots[0].point if opens else shots[-1].point
    on_it = [k for k, shot in enumerate(shots) if shot.point == point]
    beginnings = []
    for before, after in itertools.pairwise(on_it):
        if not _reads(shots[after], shots[before].face_one_deg, _SAME_MARK_DEG):
            beginnings.append(after if opens else before + 1)
    for start, end in itertools.pairwise([*beginnings, len(shots)]):
        set_apart(shots[start:end])
        statement = f"A new set begins in {{}}: the reading on {quoted(point)} has changed, so the circle was moved."
        doubts.add("zero", shots[start].where, statement, "Check that it was moved just there.")


def _elevation_deg(shot: Shot) -> float | None:
    return None if shot.zenith_deg is None else abs(180 - shot.zenith_deg) - 90


def _name_the_doubled(shots: list[Shot], doubts: ImportWarnings) -> None:
    firsts: dict[str, Shot] = {}
    for shot in shots:
        first = firsts.setdefault(shot.point, shot)
        elevations = [own for own in map(_elevation_deg, (first, shot)) if own is not None]
        is_level = not elevations or max(elevations) - min(elevations) < _SAME_MARK_DEG
        if not (is_level and _reads(shot, first.face_one_deg, _SAME_MARK_DEG)):
            statement = f"The mark {quoted(shot.point)} lies elsewhere in {{}} than in {first.where}."
            doubts.add("name", shot.where, statement, "If they are two points, give them two names in the book.")
