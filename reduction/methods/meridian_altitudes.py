"""The latitude from altitudes on the meridian. It needs the date and the side of the zenith, and no clock."""

from __future__ import annotations

import numpy as np

from notation.errors import StarpairError, listed, note
from reduction.adjustment.problem import Problem
from reduction.method_declaration import Method, Remarks
from reduction.methods.zenith_pairs import onto_meridian
from spherics.units import ARCSEC, DEGREE

_ROUGH = 1.5 * DEGREE  # how far the header's latitude may be out


def _prepare(problem: Problem) -> Remarks:
    """On the meridian φ = δ + side·z, where the side is +1 south of the zenith and -1 north of it."""
    obs = problem.obs
    station = problem.station
    as_timed = problem.tracks().place(obs.tt_s, station).zenith
    onto_meridian(problem)
    azimuth, zenith, _ = problem.tracks().place(obs.tt_s, station)
    side = obs.on_the_sky(np.where(np.cos(azimuth) < 0, 1, -1))
    # Near the zenith the header's latitude cannot tell the side, and the written one says where to start.
    if len(doubtful := np.flatnonzero(obs.celestial & (obs.side == 0) & (zenith < _ROUGH))):
        question = "Was it north or south of the zenith?"
        raise StarpairError(problem.fault(doubtful[0], question, "side", cure="Write that."))
    obs.side = np.where(obs.side == 0, side, obs.side)
    computed_southward = side * zenith
    if "latitude" in problem.required:
        read_southward = obs.side * obs.zenith
        problem.start["latitude"][0] = np.median((read_southward - computed_southward)[obs.celestial])
    southward = computed_southward + problem.start["latitude"][0]
    if len(wrong := np.flatnonzero(obs.celestial & (obs.side * southward < 0))):
        message = "At the latitude that the rest give, it passes on the other side of the zenith."
        raise StarpairError(*(problem.fault(row, message, "side", cure="Check the side.") for row in wrong))
    exact = np.array([book.resolution_s < 60 for book in problem.written])[obs.book]
    if (off := obs.clocked & obs.celestial & exact & (np.abs(as_timed - zenith) > ARCSEC)).any():
        statement = f"The time in line {listed(obs.line[off].tolist())} is off the meridian, and was taken as rough."
        cure = "If it is exact, use the method 'altitudes' with '# solve: latitude'."
        return Remarks([note("interpreted", statement, cure)])
    return Remarks()


METHOD = Method(
    "meridian-altitudes",
    horizontal=None,
    vertical="read",
    timed=False,
    meridian=True,
    solves="latitude",
    unknowns=(),
    where_determined=("index-error",),
    sides=("north", "south"),
    prepare=_prepare,
)
