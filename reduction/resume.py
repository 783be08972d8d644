"""What a half-filled book says of its last night, for planning the rest."""

from __future__ import annotations

from typing import NamedTuple

from catalogs.sky import Sky
from notation.errors import StarpairError
from reduction.books.station_position import Position
from reduction.method_declaration import Method
from reduction.pipeline import assembled
from reduction.reading.dates_and_times import planned_utc_s
from reduction.reading.parsed_book import Written

_FROM_BOOK = (
    "station", "preset", "sigma-pointing", "sigma-time", "sigma-circle", "sigma-tilt", "sigma-star", "pressure",
    "temperature", "humidity", "dut1", "sigma-clock", "crs", "geoid",
)  # fmt: skip


class LastNight(NamedTuple):
    method: str
    position: Position
    date: str
    clock: str
    planned_end_s: float | None  # of the book's own programme
    limits: dict[str, object]
    pointings: list[tuple[str, int, float, int, float]]  # set, target, instant, face and clock correction


def last_night(book: Written, sky: Sky) -> LastNight:
    problem = assembled([book], sky)
    obs = problem.obs

    position = problem.position
    if not obs.celestial.any():
        raise StarpairError("The book holds no pointing at a star or the Sun, so there is nothing to resume.")
    night = obs.night[obs.celestial][obs.tt_s[obs.celestial].argmax()]
    own = obs.take(obs.celestial & (obs.night == night))
    pointings = [
        (
            problem.set_labels[own.set[i]],
            int(own.target[i]),
            float(own.tt_s[i]),
            int(own.face[i]),
            float(own.correction_s[i]),
        )
        for i in range(len(own.row))
    ]
    planned = [planned_utc_s(cells["planned"]) for _, cells in book.draft.rows if "planned" in cells]
    end_s = float(sky.orientation.tt(max(planned))) if planned else None
    limits = _limits(book, problem.method)
    if position.vouched:
        limits["coordinates"] = position.kind
    return LastNight(
        problem.method.name, position, problem.night_dates[night], book.clock.name, end_s, limits, pointings
    )


def _limits(book: Written, method: Method) -> dict[str, object]:
    """What the header says that the planner can use."""
    found = {key: book.header.get(key) for key in _FROM_BOOK}
    if book.header.get("angles") in ("deg", "gon"):
        found["angles"] = book.header["angles"]
    if "level-front" in method.own_columns:
        found["level-value"] = book.number("level-value")
    if "micrometer" in method.own_columns:
        found["micrometer-value"] = book.number("micrometer-value")
    return {key.replace("-", "_"): value for key, value in found.items() if value is not None}
