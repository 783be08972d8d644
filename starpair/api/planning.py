"""`plan`, and the programme that it returns."""

from __future__ import annotations

import copy
import datetime as dt
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from notation.angles import last_digit_deg
from notation.clocks import parse_clock
from notation.csv_text import csv_text
from notation.dates import parse_time
from notation.errors import StarpairError, choose
from notation.fieldbook import parse_crs
from notation.fonts import unprintable
from planner.methods import METHOD_NAMES
from planner.request import Observed, Request, read_limit
from starpair import shadowing
from starpair.api import files, inputs
from starpair.api.books import FieldBook, read_books
from starpair.api.inputs import PathLike

if TYPE_CHECKING:
    import pandas as pd

    from catalogs.geoid import FindGeoid
    from catalogs.sky import Sky
    from planner import programme
    from reduction.reading.written import Written

GRAPHS = ("stechert", "sky", "timeline")
PICTURES = ("png", "svg")
_ROUGH_DEG = 0.0005  # 55 m, which moves an azimuth by the Sun by about 2"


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
    def budgets(self) -> dict[str, Any]:
        """For each result that the night will give, its whole 95% interval and the sources of that."""
        return copy.deepcopy(self._inner.budgets)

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

    def stakeout_csv(self) -> str:
        """A point along each line of sight, for a motorised instrument. There is none for the Sun, or near it."""
        from planner.stakeout import stakeout_csv

        return stakeout_csv(self._inner.rows)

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
        from planner.output.observing import observing

        return observing(self._inner)

    def observe_html(self) -> str:
        """The page's Observe in one file, with this programme inside. It needs no server."""
        from starpair.page.document import alone

        return alone(self.observing())

    def write(self, folder: PathLike) -> list[Path]:
        """Writes the sheet, graphs, programme, points, page and blank book; nothing if a book there is filled."""
        same_book = self._inner.same_book
        if not same_book:
            files.guard_readings(Path(folder) / "fieldbook.csv")
        contents = {
            "sheet.pdf": self.sheet_pdf(),
            "graphs.pdf": self.graphs_pdf(),
            "programme.csv": files.csv_bytes(self.programme_csv()),
            "programme.json": files.json_text(self._data).encode(),
            "stakeout.csv": files.csv_bytes(self.stakeout_csv()),
            "observe.html": self.observe_html().encode(),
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


def _rough(lat: Any, lon: Any) -> tuple[str, str] | None:
    if lat is None or lon is None:
        return None
    as_given = inputs.as_text(lat), inputs.as_text(lon)
    return as_given if max(map(last_digit_deg, as_given)) > _ROUGH_DEG else None


def _request(
    method: str, place: dict[str, Any], start: Any, end: Any, resume: Any, stars: Any, iers: Any, limits: dict[str, Any]
) -> tuple[Request, Callable[[Request], programme.Programme]]:
    """The request, and what makes a programme of it."""
    from catalogs.geoid import Geoid, offered_geoids, open_geoid
    from planner.plan import make_programme, tonight

    find_geoid: FindGeoid = open_geoid
    if isinstance(geoid := limits.get("geoid"), Geoid):  # one that the service offers, and names without its path
        limits["geoid"] = geoid.reference
        find_geoid = offered_geoids([geoid])
    if limits.get("target") is not None:
        limits["target"], stars = inputs.target(limits["target"], stars)
    sky = inputs.sky(stars, iers)
    resumed = [] if resume is None else read_books([resume], None, {})
    book: dict[str, Any] = {}
    given: dict[str, Any] = {}
    observed: list[Any] = []
    if resumed:
        from reduction.resume import last_night

        book, given, observed = last_night(resumed[0], sky)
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
        given | _grid_and_geoid(given, find_geoid),
        tuple(Observed(*row) for row in observed),
        book.get("end_s"),
        rough_position=_rough(place["lat"], place["lon"]),
    )

    def make(own: Request) -> programme.Programme:
        made = tonight(own, sky, inputs.now_s(sky)) if place["date"] is None else make_programme(own, sky)
        made.budgets = _budgets(made, resumed, sky, find_geoid)
        made.night.warnings += map(str, unprintable([given.get("station", ""), given.get("mark", "")]))
        return made

    return request, make


def _grid_and_geoid(given: dict[str, Any], find_geoid: FindGeoid) -> dict[str, str]:
    """Each is checked now, before the night, and spelt as the field book will need it."""
    found = {}
    if "crs" in given:
        from catalogs.grid import Grid

        found["crs"] = inputs.option("crs", lambda text: Grid(parse_crs(text)).code, given["crs"])
    if "geoid" in given:
        geoid = inputs.option("geoid", lambda text: find_geoid(text, Path()), given["geoid"])
        found["geoid"] = geoid.reference if geoid else "none"
    return found


def _budgets(made: programme.Programme, resumed: list[Written], sky: Sky, find_geoid: FindGeoid) -> dict[str, Any]:
    """None for a programme whose own book cannot be reduced, such as the second half of corresponding altitudes."""
    shadowing.refuse("reduction")
    from reduction.rehearsal import rehearse

    if made.same_book:
        return {}
    columns, blanks, header = made.blank_book()
    timed = [blank | {"time": row["clock"]} for blank, row in zip(blanks, made.rows, strict=True)]
    try:
        budgets, doubts = rehearse(csv_text(columns, timed, header), resumed, sky, find_geoid)
    except StarpairError:
        return {}
    made.night.warnings += map(str, doubts)
    return budgets
