"""`plan`, and the programme that it returns."""

from __future__ import annotations

import copy
import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from notation.angles import last_digit_deg
from notation.clock_kinds import parse_clock
from notation.csv_text import csv_text
from notation.dates import parse_time
from notation.errors import StarpairError, choose
from notation.fieldbook_keys import parse_crs
from notation.formats.programme import ComparisonJson, Predicted, PredictedBudget, ProgrammeJson
from planner.methods import METHOD_NAMES
from planner.request import ObservedPointing, Request, read_limit
from starpair import name_clashes, options
from starpair.api import file_writer, inputs, notebooks
from starpair.api.books import BookLike, FieldBook, read_books
from starpair.api.docstrings import described
from starpair.api.file_contents import csv_bytes, json_text
from starpair.api.file_writer import File, RecordedPlace, RecordedStation, Subject
from starpair.type_hints import Amount, AngleLike, DateLike, LimitKeywords, Location, PathLike, StarsLike, TimeLike

if TYPE_CHECKING:
    import pandas as pd

    from catalogs.geoid import FindGeoid
    from planner import programme
    from reduction.resume import LastNight

GRAPHS = ("stechert", "sky", "timeline")
PICTURES = ("png", "svg")
_ROUGH_DEG = 0.0005  # 55 m, which moves an azimuth by the Sun by about 2"


class Programme:
    """A night's programme. `str()` gives the table that the command prints."""

    def __init__(self, inner: programme.NightProgramme) -> None:
        self._inner = inner

    @cached_property
    def _data(self) -> ProgrammeJson:
        return self._inner.to_json()

    def to_json(self) -> ProgrammeJson:
        """The `starpair-programme/1` JSON, as Python values."""
        return copy.deepcopy(self._data)

    @property
    def events(self) -> pd.DataFrame:
        """The pointings in time order, with their times and settings."""
        import pandas as pd

        return pd.DataFrame(self._data["events"])

    @property
    def predicted(self) -> Predicted:
        """The standard errors that the observations alone will give."""
        return self._data["predicted"].copy()

    @property
    def budgets(self) -> dict[str, PredictedBudget]:
        """For each result that the night will give, its whole 95% interval and the sources of that."""
        return copy.deepcopy(self._inner.budgets)

    @property
    def warnings(self) -> list[str]:
        """What the observer should know before the night."""
        return list(self._data["warnings"])

    def __str__(self) -> str:
        from planner.output.text import to_text

        return to_text(self._inner)

    def _repr_html_(self) -> str:
        from planner.output.text import parts

        heading, *others = parts(self._inner)
        return notebooks.html([heading, *(f"Warning: {text}" for text in self.warnings), *others])

    @property
    def _subject(self) -> Subject:
        night = self._inner.night
        place = RecordedPlace(night.request.lat_deg, night.request.lon_deg)
        return Subject("plan", (RecordedStation(night.limits.station or "", (place,)),))

    def fieldbook(self) -> FieldBook:
        """The blank field book."""
        return FieldBook(csv_text(*self._inner.blank_book()), "fieldbook.csv", _subject=self._subject)

    def programme_csv(self) -> str:
        """The table `events`, as CSV text."""
        return self._inner.programme_csv()

    def stakeout_csv(self) -> str:
        """A point along each line of sight, for a motorised instrument. There is none for the Sun, or near it."""
        from planner.motorised_aim_points import stakeout_csv

        return stakeout_csv(self._inner.rows)

    def sheet_pdf(self, details: Sequence[str] = ()) -> bytes:
        """The setting sheet. `details` are printed at its head, such as the observer's name."""
        from planner.output.setting_sheet import sheet_pdf

        return sheet_pdf(self._inner, details)

    def graphs_pdf(self) -> bytes:
        """Stechert's graph, the sky chart and the timeline; but none that would show nothing."""
        from planner.output.graphs import graphs_pdf

        return graphs_pdf(self._inner)

    def graph(self, name: str = "stechert", format: str = "png") -> bytes:
        """A picture's bytes. `name` is `stechert`, `sky` or `timeline`, and `format` is `png` or `svg`."""
        from planner.output.graphs import graph

        return graph(self._inner, choose(name, GRAPHS, "graph"), choose(format, PICTURES, "picture format"))

    def observing(self) -> dict[str, Any]:
        """The blank book with each row's settings as text: what the page needs to observe without the server."""
        from planner.output.for_the_page import observing

        return observing(self._inner)

    def observe_html(self) -> str:
        """The page's Observe in one file, with this programme inside. It needs no server."""
        from starpair.page.document import alone

        return alone(self.observing())

    def write(self, folder: PathLike) -> list[Path]:
        """Writes the sheet, graphs, programme, points, page and blank book; nothing if that would lose any work."""
        contents = {
            "sheet.pdf": self.sheet_pdf(),
            "graphs.pdf": self.graphs_pdf(),
            "programme.csv": csv_bytes(self.programme_csv()),
            "programme.json": json_text(self._data).encode(),
            "stakeout.csv": csv_bytes(self.stakeout_csv()),
            "observe.html": self.observe_html().encode(),
        }
        if not self._inner.same_book:
            contents["fieldbook.csv"] = csv_bytes(self.fieldbook().text)
        return file_writer.write({Path(folder, name): File(data, self._subject) for name, data in contents.items()})


class _Asked(NamedTuple):
    """Where and when, as the caller gave it."""

    lat: AngleLike | None
    lon: AngleLike | None
    height: Amount | None
    location: Location | None
    date: DateLike | None
    clock: str | None
    start: TimeLike | None
    end: TimeLike | None


@described(options.PLAN, method=", ".join(METHOD_NAMES))
def plan(
    method: str,
    *,
    lat: AngleLike | None = None,
    lon: AngleLike | None = None,
    height: Amount | None = None,
    location: Location | None = None,
    date: DateLike | None = None,
    clock: str | None = None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    resume: BookLike | None = None,
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
    **limits: Unpack[LimitKeywords],
) -> Programme:
    """Plans a night. Each method has its own defaults for the further keywords, and refuses those that it cannot use.

    With `resume`, a half-filled field book gives the place, date and clock, and the rest of its night is planned.

    Example:
        starpair.plan("azimuth", lat="52 22 52 N", lon=13.0667, date="2024-03-05", mark="Spire").write("night")
    """
    method = choose(str(method), METHOD_NAMES, "method to plan")
    asked = _Asked(lat, lon, height, location, date, clock, start, end)
    request, make = _request(method, asked, resume, stars, iers, dict(limits))
    return Programme(make(request))


@described([option for option in options.PLAN if option.name != "resume"])
def compare_methods(
    *,
    lat: AngleLike | None = None,
    lon: AngleLike | None = None,
    height: Amount | None = None,
    location: Location | None = None,
    date: DateLike | None = None,
    clock: str | None = None,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    stars: StarsLike | None = None,
    iers: PathLike | None = None,
    **limits: Unpack[LimitKeywords],
) -> ComparisonJson:
    """Plans the night by every method, with one instrument: what each gives, how well, and from how many pointings.

    Example:
        starpair.compare_methods(lat=52.38, lon=13.07, date="2024-03-05", end="21:00", preset="theodolite")["methods"]
    """
    from planner.comparison import compare

    given = dict(limits)
    if given.pop("resume", None) is not None:
        raise StarpairError("A book is resumed by its own method.", cure="Name that method.")
    asked = _Asked(lat, lon, height, location, date, clock, start, end)
    return compare(*_request("", asked, None, stars, iers, given))


def _rough(lat: AngleLike | None, lon: AngleLike | None) -> tuple[str, str] | None:
    """The position as it was given, if that is in too few digits for an azimuth."""
    if lat is None or lon is None:
        return None
    as_given = inputs.as_text(lat), inputs.as_text(lon)
    return as_given if max(map(last_digit_deg, as_given)) > _ROUGH_DEG else None


def _completed(asked: _Asked, night: LastNight) -> _Asked:
    """The resumed book gives what the caller did not."""
    if asked.location is None and asked.lat is None and asked.lon is None:
        height = night.position.height_m if asked.height is None else asked.height
        lat, lon = night.position.as_taken
        asked = asked._replace(lat=lat, lon=lon, height=height)
    date = night.date if asked.date is None else asked.date
    return asked._replace(date=date, clock=night.clock if asked.clock is None else asked.clock)


def _request(
    method: str,
    asked: _Asked,
    resume: BookLike | None,
    stars: StarsLike | None,
    iers: PathLike | None,
    limits: dict[str, object],
) -> tuple[Request, Callable[[Request], programme.NightProgramme]]:
    """The request, and what makes a programme of it."""
    from catalogs.geoid import Geoid, offered_geoids, open_geoid
    from planner.plan import make_programme, tonight

    name_clashes.refuse("reduction")
    from reduction.pipeline import checked
    from reduction.preanalysis import Preanalysis

    find_geoid: FindGeoid = open_geoid
    if isinstance(geoid := limits.get("geoid"), Geoid):  # one that the service offers, and names without its path
        limits["geoid"] = geoid.reference
        find_geoid = offered_geoids([geoid])
    if limits.get("target") is not None:
        limits["target"], stars = inputs.target(limits["target"], stars)
    sky = inputs.sky(stars, iers)

    resumed = [] if resume is None else checked(read_books([resume], None, {}), sky, find_geoid)
    given: dict[str, object] = {}
    begun = None
    if resumed:
        from reduction.resume import last_night

        begun = last_night(resumed[0])
        if begun.method != method:
            raise StarpairError(f"The book's method is {begun.method}.", cure="Resume it with that method.")
        asked = _completed(asked, begun)
        given |= begun.limits
    for name, value in limits.items():
        if value is not None and value is not False:
            given[name] = read_limit(name, inputs.as_text(value))

    request = Request(
        method,
        *inputs.position(asked.lat, asked.lon, asked.height, asked.location),
        date=dt.date.today() if asked.date is None else inputs.date(asked.date),
        clock=inputs.option("clock", parse_clock, asked.clock or "utc"),
        start=None if asked.start is None else inputs.option("from", parse_time, asked.start),
        end=None if asked.end is None else inputs.option("to", parse_time, asked.end),
        given={**given, **_grid_and_geoid(given, find_geoid)},
        preanalysis=Preanalysis(resumed, find_geoid),
        observed=tuple(ObservedPointing(*row) for row in begun.pointings) if begun else (),
        planned_end_s=begun.planned_end_s if begun else None,
        rough_position=_rough(asked.lat, asked.lon),
    )

    def make(own: Request) -> programme.NightProgramme:
        return tonight(own, sky, inputs.now_s(sky)) if asked.date is None else make_programme(own, sky)

    return request, make


def _grid_and_geoid(given: Mapping[str, object], find_geoid: FindGeoid) -> dict[str, str]:
    """Each is checked now, before the night, and spelt as the field book will need it."""
    found = {}
    if "crs" in given:
        from catalogs.map_grid import MapGrid

        found["crs"] = inputs.option("crs", lambda text: MapGrid(parse_crs(text)).code, given["crs"])
    if "geoid" in given:
        geoid = inputs.option("geoid", lambda text: find_geoid(text, Path()), given["geoid"])
        found["geoid"] = geoid.reference if geoid else "none"
    return found
