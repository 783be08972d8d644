"""`plan`, and the programme that it returns."""

from __future__ import annotations

import copy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.request import METHOD_NAMES, Observed, Request, read_limit
from spherics.clocks import parse_clock
from spherics.dates import parse_time
from spherics.errors import StarpairError, choose
from spherics.fieldbook import csv_text
from starpair import files, inputs
from starpair.books import FieldBook, source
from starpair.inputs import PathLike

if TYPE_CHECKING:
    import pandas as pd

    from catalogs.sky import Sky
    from planner import programme

GRAPHS = ("stechert", "sky", "timeline")
PICTURES = ("png", "svg")
_FROM_BOOK = (
    "station", "preset", "sigma-pointing", "sigma-time", "sigma-circle", "sigma-tilt", "sigma-star", "pressure",
    "temperature", "humidity", "dut1",
)  # fmt: skip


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
        from planner.display import to_text

        return to_text(self._inner)

    def fieldbook(self) -> FieldBook:
        """The blank field book."""
        return FieldBook(csv_text(*self._inner.blank_book()), "fieldbook.csv")

    def programme_csv(self) -> str:
        return self._inner.programme_csv()

    def sheet_pdf(self) -> bytes:
        from planner.sheet import sheet_pdf

        return sheet_pdf(self._inner)

    def graphs_pdf(self) -> bytes:
        from planner.graphs import graphs_pdf

        return graphs_pdf(self._inner)

    def graph(self, name: str = "stechert", format: str = "png") -> bytes:
        """`stechert`, `sky` or `timeline`, as `png` or `svg`."""
        from planner.graphs import graph

        return graph(self._inner, choose(name, GRAPHS, "graph"), choose(format, PICTURES, "picture format"))

    def observing(self) -> dict[str, Any]:
        """The blank book with each row's settings as text: what the page needs to observe without the server."""
        from planner.display import observing

        return observing(self._inner)

    def write(self, folder: PathLike) -> list[Path]:
        """Writes the sheet, the graphs, the programme and the blank book; nothing if a book there holds readings."""
        request = self._inner.night.request
        same_book = bool(request.observed) and request.method == "corresponding-altitudes"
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


def _resumed(book: Any, sky: Sky) -> tuple[dict[str, Any], dict[str, Any], tuple[Observed, ...]]:
    """A half-filled book's place, date and clock; its limits; and the pointings of its last night."""
    from reduction.assembly import assemble
    from reduction.books import read_book
    from reduction.books.calendar import planned_utc_s

    problem = assemble([read_book(source(book))], sky)
    obs, header, position = problem.obs, problem.books[0].header, problem.position
    if not obs.celestial.any():
        raise StarpairError("The book holds no pointing at a star or the Sun, so there is nothing to resume.")
    night = obs.night[obs.celestial][obs.tt_s[obs.celestial].argmax()]
    observed = tuple(
        Observed(
            problem.set_labels[obs.set[i]],
            int(obs.target[i]),
            float(obs.tt_s[i]),
            int(obs.face[i]),
            float(obs.correction_s[i]),
        )
        for i in obs.row[obs.celestial & (obs.night == night)]
    )
    place: dict[str, Any] = {
        "lat": position.lat_deg, "lon": position.lon_deg, "height": position.height_m, "method": problem.method.name,
        "date": problem.night_dates[night], "clock": problem.books[0].clock.name,
    }  # fmt: skip
    planned = [planned_utc_s(cells["planned"]) for _, cells in problem.books[0].draft.rows if "planned" in cells]
    place["end_s"] = float(sky.orientation.tt(max(planned))) if planned else None
    limits = {key.replace("-", "_"): header[key] for key in _FROM_BOOK if key in header}
    return place, limits | ({"angles": header["angles"]} if header.get("angles") in ("deg", "gon") else {}), observed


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

    With `resume`, a half-filled field book gives the place, date and clock, and the rest of its night is planned.
    """
    from planner.plan import make_programme

    method = choose(str(method), METHOD_NAMES, "method to plan")
    if limits.get("target") is not None:
        limits["target"], stars = inputs.target(limits["target"], stars)
    sky = inputs.sky(stars, iers)
    book, given, observed = _resumed(resume, sky) if resume is not None else ({}, {}, ())
    if book.get("method", method) != method:
        raise StarpairError(f"The book's method is {book['method']}. Resume it with that method.")
    if location is None and lat is None and lon is None:
        lat, lon, height = book.get("lat"), book.get("lon"), book.get("height") if height is None else height
    for name, value in limits.items():
        if value is not None and value is not False:
            given[name] = read_limit(name, inputs.as_text(value))
    request = Request(
        method,
        *inputs.position(lat, lon, height, location),
        inputs.date(book.get("date") if date is None else date),
        inputs.option("clock", parse_clock, clock or book.get("clock", "utc")),
        None if start is None else inputs.option("from", parse_time, start),
        None if end is None else inputs.option("to", parse_time, end),
        given,
        observed,
        book.get("end_s"),
    )
    return Programme(make_programme(request, sky))
