"""What a half-filled book says of its last night, for planning the rest."""

from __future__ import annotations

from typing import Any, NamedTuple

from catalogs.sky import Sky
from notation.errors import StarpairError
from reduction.adjustment.assembly import assemble
from reduction.pipeline import checked
from reduction.reading.calendar import planned_utc_s
from reduction.reading.written import Written

_FROM_BOOK = (
    "station", "preset", "sigma-pointing", "sigma-time", "sigma-circle", "sigma-tilt", "sigma-star", "pressure",
    "temperature", "humidity", "dut1", "sigma-clock",
)  # fmt: skip


class LastNight(NamedTuple):
    place: dict[str, Any]  # with the method, the date, the clock and the end of the book's own programme
    limits: dict[str, Any]
    pointings: list[tuple[str, int, float, int, float]]  # set, target, instant, face and clock correction


def last_night(book: Written, sky: Sky) -> LastNight:
    problem = assemble(checked([book], sky))
    obs = problem.obs
    header = book.header
    position = problem.position
    if not obs.celestial.any():
        raise StarpairError("The book holds no pointing at a star or the Sun, so there is nothing to resume.")
    night = obs.night[obs.celestial][obs.tt_s[obs.celestial].argmax()]
    own = obs.take(obs.celestial & (obs.night == night))
    columns = (values.tolist() for values in (own.target, own.tt_s, own.face.astype(int), own.correction_s))
    planned = [planned_utc_s(cells["planned"]) for _, cells in book.draft.rows if "planned" in cells]
    place = {
        "lat": position.as_taken[0], "lon": position.as_taken[1], "height": position.height_m,
        "method": problem.method.name,
        "date": problem.night_dates[night], "clock": book.clock.name,
        "end_s": float(sky.orientation.tt(max(planned))) if planned else None,
    }  # fmt: skip
    limits = {key.replace("-", "_"): header[key] for key in _FROM_BOOK if key in header}
    limits |= {key: header[key] for key in ("crs", "geoid") if key in header}
    limits |= {"coordinates": position.kind} if position.vouched else {}
    limits |= {"angles": header["angles"]} if header.get("angles") in ("deg", "gon") else {}
    if problem.method.kin.name == "equal-altitudes" and problem.method.family:
        values = ("level-value", "micrometer-value")[: {"talcott": 2, "sterneck": 0}.get(problem.method.name, 1)]
        limits |= {key.replace("-", "_"): header[key] for key in values if isinstance(header.get(key), float)}
    return LastNight(place, limits, list(zip([problem.set_labels[s] for s in own.set], *columns, strict=True)))
