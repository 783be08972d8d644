"""A job may tell a pointing's face three times: by a label, by the zenith reading, and by the same point's others."""

from __future__ import annotations

from reduction.instruments.import_warnings import ImportWarnings
from reduction.instruments.shot import CircleZero, Shot, apart_deg

_SAME_POINT_DEG = 45.0  # further than a star moves in a set

Witnesses = dict[tuple[CircleZero, str], Shot]


def _by_zenith(shot: Shot) -> int:
    if shot.zenith_deg is None or shot.reads_alike:
        return 0
    return -1 if shot.zenith_deg > 180 else 1


def _by_witness(shot: Shot, witnesses: Witnesses) -> int:
    witness = witnesses.get((shot.zero, shot.point))
    if witness is None or shot.hz_deg is None:
        return 0
    apart = apart_deg(shot.hz_deg, witness.face_one_deg)
    if apart < _SAME_POINT_DEG:
        return 1
    return -1 if apart > 180 - _SAME_POINT_DEG else 0


def _is_plain(shot: Shot) -> bool:
    """One says it, and nothing says otherwise."""
    return {shot.face, _by_zenith(shot)} - {0} in ({1}, {-1})


def settle_faces(shots: list[Shot], doubts: ImportWarnings) -> None:
    """Gives each pointing its face, where that can be known, and a zenith reading of that face."""
    witnesses: Witnesses = {}
    for shot in sorted(shots, key=lambda own: not _is_plain(own)):
        label = shot.face
        shown = _by_zenith(shot)
        if _is_plain(shot):
            shot.face = label or shown
        elif label:
            # No reading in face I exceeds 180°, but some collectors reduce those of face II.
            shot.face = -1 if shown < 0 else _by_witness(shot, witnesses) or 1
            name = "I" if shot.face > 0 else "II"
            statement = f"The face and the zenith reading disagree in {{}}. By its readings, face {name} was taken."
            doubts.add("face", shot.where, statement, "Check it in the book.")
        else:
            shot.face = _by_witness(shot, witnesses)
        if shot.face < 0 and shot.zenith_deg is not None and shot.zenith_deg < 180:
            shot.zenith_deg = 360 - shot.zenith_deg
        if shot.reads_alike and not shot.face:
            shot.face = 1
            doubts.add(
                "face", shot.where, "Nothing tells the face in {}, and face I was taken.", "Check it in the book."
            )
        if shot.face and shot.hz_deg is not None:
            witnesses.setdefault((shot.zero, shot.point), shot)
