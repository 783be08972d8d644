"""What a half-filled book says of its last night, for planning the rest."""

from __future__ import annotations

from typing import NamedTuple

from notation.dates import date_of
from notation.errors import StarpairError
from reduction.books.book import Book
from reduction.books.station_position import Position
from reduction.method_declaration import Method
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


def last_night(book: Book) -> LastNight:
    rows = book.readings.take(book.readings.celestial)
    if not len(rows.line):
        raise StarpairError("The book holds no pointing at a star or the Sun, so there is nothing to resume.")
    night_s = book.set_nights[rows.set[rows.tt_s.argmax()]]
    own = rows.take(book.set_nights[rows.set] == night_s)
    labels = [book.set_labels[number] for number in own.set]
    columns = own.target, own.tt_s, own.face.astype(int), own.correction_s
    pointings = list(zip(labels, *(column.tolist() for column in columns), strict=True))
    planned = [planned_utc_s(cells["planned"]) for _, cells in book.written.draft.rows if "planned" in cells]
    end_s = float(book.keeper.sky.orientation.tt(max(planned))) if planned else None
    limits = _limits(book.written, book.method)
    if book.position.vouched:
        limits["coordinates"] = book.position.kind
    date = date_of(night_s).isoformat()
    return LastNight(book.method.name, book.position, date, book.written.clock.name, end_s, limits, pointings)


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
