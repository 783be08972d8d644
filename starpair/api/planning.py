"""`plan`, and the programme that it returns."""

from __future__ import annotations

import copy
import datetime as dt
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from notation.clocks import parse_clock
from notation.csv_text import csv_text
from notation.dates import parse_time
from notation.errors import StarpairError, choose
from planner.methods import METHOD_NAMES
from planner.request import Observed, Request, read_limit
from starpair.api import files, inputs
from starpair.api.books import FieldBook, read_books
from starpair.api.inputs import PathLike

if TYPE_CHECKING:
    import pandas as pd

    from planner import programme

GRAPHS = ("stechert", "sky", "timeline")
PICTURES = ("png", "svg")


class Programme:
    """A night's programme. `str()` gives the table that the command prints."""

    def __init__(self, inner: programme.Programme) -> None:
        self._inner = inner

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self._inner.to_json()

    def to_json(self) -> dict[str, Any]:
        """The `starpair-programme/1` JSON, as Python values."""
        return copy.deepcopy(self._data)

    @property
    def events(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._data["events"])

    @property
    def predicted(self) -> dict[str, Any]:
        return dict(self._data["predicted"])

    @property
    def warnings(self) -> list[str]:
        return list(self._data["warnings"])

    def __str__(self) -> str:
        from planner.output.text import to_text

        return to_text(self._inner)

    def fieldbook(self) -> FieldBook:
        """The blank field book."""
        return FieldBook(csv_text(*self._inner.blank_book()), "fieldbook.csv")

    def programme_csv(self) -> str:
        return self._inner.programme_csv()

    def sheet_pdf(self) -> bytes:
        from planner.output.sheet import sheet_pdf

        return sheet_pdf(self._inner)

    def graphs_pdf(self) -> bytes:
        from planner.output.graphs import graphs_pdf

        return graphs_pdf(self._inner)

    def graph(self, name: str = "stechert", format: str = "png") -> bytes:
        """`stechert`, `sky` or `timeline`, as `png` or `svg`."""
        from planner.output.graphs import graph

        return graph(self._inner, choose(name, GRAPHS, "graph"), choose(format, PICTURES, "picture format"))

    def observing(self) -> dict[str, Any]:
        """The blank book with each row's settings as text: what the page needs to observe without the server."""
        from planner.output.text import observing

        return observing(self._inner)

    def write(self, folder: PathLike) -> list[Path]:
        """Writes the sheet, the graphs, the programme and the blank book; nothing if a book there holds readings."""
        same_book = self._inner.same_book
        if not same_book:
            files.guard_readings(Path(folder) / "fieldbook.csv")
        contents = {
            "sheet.pdf": self.sheet_pdf(),
            "graphs.pdf": self.graphs_pdf(),
            "programme.csv": files.csv_bytes(self.programme_csv()),
            "programme.json": files.json_text(self._data).encode(),
        }
        return files.write_files(
            folder, contents | ({} if same_book else {"fieldbook.csv": files.csv_bytes(self.fieldbook().text)})
        )


def plan(
    method: str,
    *,
    lat: Any = None,
    lon: Any = None,
    height: Any = None,
    location: Any = None,
    date: Any = None,
    clock: str | None = None,
    start: Any = None,
    end: Any = None,
    resume: Any = None,
    stars: Any = None,
    iers: PathLike | None = None,
    **limits: Any,
) -> Programme:
    """Plans a night. `start` and `end` are the command's --from and --to, and `limits` its other flags.

    With no `date` it is tonight, from now on.

    With `resume`, a half-filled field book gives the place, date and clock, and the rest of its night is planned.
    """
    method = choose(str(method), METHOD_NAMES, "method to plan")
    place = {"lat": lat, "lon": lon, "height": height, "location": location, "date": date, "clock": clock}
    request, make = _request(method, place, start, end, resume, stars, iers, limits)
    return Programme(make(request))


def compare_methods(
    *,
    lat: Any = None,
    lon: Any = None,
    height: Any = None,
    location: Any = None,
    date: Any = None,
    clock: str | None = None,
    start: Any = None,
    end: Any = None,
    stars: Any = None,
    iers: PathLike | None = None,
    **limits: Any,
) -> dict[str, Any]:
    """Plans the night by every method, with one instrument: what each gives, how well, and from how many pointings."""
    from planner.comparison import compare

    if limits.pop("resume", None) is not None:
        raise StarpairError("A book is resumed by its own method.", cure="Name that method.")
    place = {"lat": lat, "lon": lon, "height": height, "location": location, "date": date, "clock": clock}
    return compare(*_request("", place, start, end, None, stars, iers, limits))


def _request(
    method: str, place: dict[str, Any], start: Any, end: Any, resume: Any, stars: Any, iers: Any, limits: dict[str, Any]
) -> tuple[Request, Callable[[Request], programme.Programme]]:
    """The request, and what makes a programme of it."""
    from planner.plan import make_programme, tonight

    if limits.get("target") is not None:
        limits["target"], stars = inputs.target(limits["target"], stars)
    sky = inputs.sky(stars, iers)
    book, given, observed = dict[str, Any](), dict[str, Any](), list[Any]()
    if resume is not None:
        (written,) = read_books([resume], None, {})
        from reduction.resume import last_night

        book, given, observed = last_night(written, sky)
    if book.get("method", method) != method:
        raise StarpairError(f"The book's method is {book['method']}.", cure="Resume it with that method.")
    if any(place[name] is not None for name in ("location", "lat", "lon")):
        book = {name: value for name, value in book.items() if name not in ("lat", "lon", "height")}
    place = {name: book.get(name) if value is None else value for name, value in place.items()}
    for name, value in limits.items():
        if value is not None and value is not False:
            given[name] = read_limit(name, inputs.as_text(value))
    request = Request(
        method,
        *inputs.position(place["lat"], place["lon"], place["height"], place["location"]),
        dt.date.today() if place["date"] is None else inputs.date(place["date"]),
        inputs.option("clock", parse_clock, place["clock"] or "utc"),
        None if start is None else inputs.option("from", parse_time, start),
        None if end is None else inputs.option("to", parse_time, end),
        given,
        tuple(Observed(*row) for row in observed),
        book.get("end_s"),
    )
    if place["date"] is None:
        return request, partial(tonight, sky=sky, now_s=inputs.now_s(sky))
    return request, partial(make_programme, sky=sky)
