"""The slips of the instrument and the air that run through a whole book: limbs, circles, threads and pressure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from catalogs.bodies import SUN
from reduction.adjustment.problem import Problem
from reduction.screening.priors import RARE_SLIP, UNCOMMON_SLIP
from reduction.screening.slip import Change, Slip
from spherics.refraction import standard_pressure_hpa
from spherics.units import DEGREE, Array

_AS_ON_THE_SKY = "Write each limb in the 'limb' column as it lies on the sky, not as an inverting telescope shows it."


def limbs(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    method = problem.method
    if not (obs.celestial & (obs.target < 0)).any():
        return
    if method.distance:
        yield from _limbs_along(problem, "limb_toward", "far", "near", adjusted=True)
    else:
        yield from _limbs_along(problem, "limb_right", "left", "right", adjusted=bool(method.horizontal))
        yield from _limbs_along(problem, "limb_up", "lower", "upper", adjusted=bool(method.vertical))
    if obs.limb_right.any() and obs.limb_up.any():
        change = Change(fields={"limb_right": -obs.limb_right, "limb_up": -obs.limb_up})
        settle = "Take each pair of opposite limbs in both faces."
        yield Slip("limb", change, "every limb is the opposite one", _AS_ON_THE_SKY, always_tried=True, settle=settle)


def _limbs_along(problem: Problem, field: str, minus: str, plus: str, adjusted: bool) -> Iterator[Slip]:
    """`field` is -1 for the one limb and +1 for the other. `adjusted` says whether the result rests on it."""
    obs = problem.obs
    limb = getattr(obs, field)
    on_a_disc = obs.celestial & (obs.target < 0)
    used = [name for name, sign in ((minus, -1), (plus, 1)) if (limb * sign > 0).any()]
    usual = Slip("limb", Change(fields={field: -limb}), "", _AS_ON_THE_SKY, always_tried=adjusted)
    if len(used) == 2:
        yield replace(usual, what=f"the {minus} and {plus} limbs are exchanged", settle="Take each limb in both faces.")
    elif used:
        other = plus if used[0] == minus else minus
        cure = "take the other limb too" if (obs.target[on_a_disc] == SUN).all() else "check that it was the lit one"
        what = f"the limb was the {other} one, not the {used[0]}"
        yield replace(usual, what=what, settle=f"Only the {used[0]} limb was used: {cure}.")
    if used:
        change = Change(fields={field: np.zeros_like(limb)})
        yield Slip("limb", change, "the centre was taken, and no limb", _AS_ON_THE_SKY, UNCOMMON_SLIP)
        return
    unwritten = on_a_disc & ~obs.centred
    if not unwritten.any():
        return
    for sign, name, other in ((-1, minus, plus), (1, plus, minus)):
        what = f"the {name} limb was used, though none is written"
        change = Change(fields={field: np.where(unwritten, sign, 0)})
        yield replace(usual, change=change, what=what, settle="Write each limb, or 'centre'.")
        if len(np.unique(obs.face[unwritten])) > 1:
            what = f"the {name} limb was used in face I and the {other} in face II"
            change = Change(fields={field: np.where(unwritten, sign * obs.face, 0)})
            yield Slip("limb", change, what, _AS_ON_THE_SKY, UNCOMMON_SLIP)


def horizontal_circle(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    header = problem.written[0].header
    if (~np.isnan(obs.hz) & ~obs.clamped).any():
        if "hz" not in problem.written[0].draft.columns:
            what = "the angles were turned anticlockwise"
            mend = "Give each angle a minus sign."
        elif problem.books[0].clockwise < 0:
            what = "the horizontal circle reads clockwise"
            mend = "Remove '# circle: anticlockwise'."
        else:
            what = "the horizontal circle reads anticlockwise"
            mend = "Add '# circle: anticlockwise'."
        settle = "Point at the sky again some minutes later, or give a rough '# mark-azimuth:'."
        yield Slip("circle", Change(fields={"hz": -obs.hz}), what, mend, always_tried=True, settle=settle)
        if header.get("angles") != "gon":
            turned = np.where(obs.face < 0, np.pi, 0.0)
            change = Change(fields={"hz": np.where(obs.clamped, 0, 0.9 * (obs.hz + turned) - turned)})
            yield Slip("circle", change, "the horizontal readings are in gon", "Add '# angles: gon'.", RARE_SLIP)
    if obs.tilt.any() and not np.isnan(obs.hz).all():
        mend = "Tilt is positive when the left end of the axis is high, as you look at the target."
        settle = "Observe one more set, with the axis tilted the other way."
        change = Change(fields={"tilt": -obs.tilt})
        yield Slip("tilt", change, "the tilt's sign is reversed", mend, always_tried=True, settle=settle)
    if any(book.azimuths("known-azimuth") or book.azimuths("mark-azimuth") for book in problem.books):
        origin, verb = ("north", "Remove") if header.get("azimuth-from") == "south" else ("south", "Add")
        what = f"the header's azimuths count from {origin}"
        yield Slip("circle", Change(from_south=True), what, f"{verb} '# azimuth-from: south'.")


def vertical_circle(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    adjusted = problem.method.vertical == "read"
    if (obs.zenith > 0).any():
        fields = {
            "zenith": np.where(obs.zenith != 0, np.pi / 2 - obs.zenith, 0),
            "zenith_read": np.pi / 2 - obs.zenith_read,
        }
        what = "the zenith distances are altitudes, or the reverse"
        yield Slip("circle", Change(fields=fields), what, "Rename the column.", UNCOMMON_SLIP)
    if adjusted and (obs.sense == -1).any():
        change = Change(fields={name: np.pi / 4 + getattr(obs, name) / 2 for name in ("zenith", "zenith_read")})
        yield Slip("circle", change, "the altitudes are double", "Name the column 'double-altitude'.", UNCOMMON_SLIP)
    if adjusted and (obs.sense == 1).all() and np.isnan(obs.zenith_point).all():
        change = Change(fields={"zenith_point": np.zeros(len(obs.row))}, frees="zenith-point")
        what = "the vertical circle does not read zero at the zenith"
        yield Slip("circle", change, what, "Add '# zenith-point: solve'.")


def _unpacked(angles: Array, sign: Array) -> Array | None:
    """The angles if their decimals were minutes and seconds; None if any cannot be. `sign` is -1 for a complement."""
    written_deg = np.round(sign * angles / DEGREE, 9)
    decimals = written_deg % 1
    minutes, seconds = np.divmod(np.round(decimals * 10000, 5), 100)
    if (minutes >= 60).any() or (seconds >= 60).any():
        return None
    return angles + sign * (minutes / 60 + seconds / 3600 - decimals) * DEGREE


def packed_readings(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if problem.written[0].header.get("angles") != "deg":
        return
    vertical_sign = obs.face * np.where(obs.sense < 0, -1, 1)
    horizontal_sign = np.full(len(obs.hz), problem.books[0].clockwise)
    signs = {"hz": horizontal_sign, "zenith": vertical_sign, "zenith_read": vertical_sign}
    unpacked = {name: _unpacked(getattr(obs, name), sign) for name, sign in signs.items()}
    fields = {name: angles for name, angles in unpacked.items() if angles is not None}
    if len(fields) == len(signs):  # the key holds for both circles
        what = "the readings are packed as ddd.mmss"
        yield Slip("circle", Change(fields=fields), what, "Write '# angles: ddd.mmss'.", UNCOMMON_SLIP)


def reticle(problem: Problem) -> Iterator[Slip]:
    obs = problem.obs
    if not problem.method.vertical:
        return
    if obs.thread_up.any():
        mend = "List each thread's distance above the middle one as it lies on the sky, in face I."
        yield Slip(
            "threads", Change(fields={"thread_up": -obs.thread_up}), "the threads are counted the other way", mend
        )
    if obs.level_up.any():
        change = Change(fields={"level_up": -obs.level_up})
        mend = "'level-front' is the end toward the object."
        settle = "Observe more pairs, with the bubble off each way."
        yield Slip("level", change, "the level's ends are exchanged", mend, always_tried=True, settle=settle)
    if obs.turns.any() and "micrometer-value" not in problem.required:
        change = Change(fields={"turns": -obs.turns})
        mend = "Change the sign of 'micrometer-value'."
        what = "the micrometer counts the other way"
        yield Slip("micrometer", change, what, mend, always_tried=True, settle="Observe another pair.")


def air(problem: Problem, prepared: Problem | None) -> Iterator[Slip]:
    air = problem.obs.air
    if not problem.method.vertical or not air.pressure_hpa.any():
        return
    share = float(standard_pressure_hpa(air.height_m)) / 1013.25
    if air.pressure_hpa.min() > max(995, 1013.25 * share + 8):
        what = "the pressure is a forecast's, for sea level"
        mend = "Give the barometer's own reading at the station."
        yield Slip("pressure", Change(pressure_share=share), what, mend, UNCOMMON_SLIP, always_tried=True)
    what = "the readings are free of refraction already"
    airless = Slip("refraction", Change(pressure_share=0), what, "Add '# refraction: applied'.", UNCOMMON_SLIP)
    late_s = np.abs(prepared.start["moment"][prepared.obs.celestial]) if prepared else np.zeros(0)
    if len(late_s) and 2 < np.median(late_s) < 30:  # as much as it would part the altitudes from the times
        yield replace(airless, always_tried=True, settle="Check the clock against a time signal.")
    elif problem.method.needs == "zenith":  # pairs at almost one zenith distance can hide it from the residuals
        yield replace(airless, always_tried=True, settle="Observe more pairs, with either star the lower.")
    else:
        yield airless
