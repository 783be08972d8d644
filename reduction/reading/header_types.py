"""What a book's header holds once it is read. `notation/fieldbook_keys.py` says what each key means.

Angles are degrees, small ones arcseconds, lengths metres and times seconds.
"""

import datetime as dt
from typing import Literal, NamedTuple, TypedDict

from notation.clock_kinds import Clock
from notation.dates import TimeOfDay
from reduction.method_declaration import UnknownName

SOLVE = "solve"
PER_SET = "solve-per-set"
APPLIED = "applied"

OrSolve = float | Literal["solve"]


class NamedAzimuth(NamedTuple):
    mark: str  # empty for any
    degrees: float  # from north
    step_deg: float  # of its last digit


class NamedDistance(NamedTuple):
    name: str  # empty for the only mark
    metres: float


NorthKind = Literal["azimuth", "bearing", "astronomic"]  # the first is geodetic, and the second on the grid


class SetOut(NamedTuple):
    """A line to lay out: in this direction from north, or else along the geodesic to a point on WGS 84."""

    name: str
    kind: NorthKind
    degrees: float = 0.0
    point: tuple[float, float] | None = None


class WrittenTime(NamedTuple):
    date: dt.date | None
    time: TimeOfDay


class WrittenCheck(NamedTuple):
    """At this reading the clock needed this correction."""

    date: dt.date | None
    time: TimeOfDay
    correction_s: float
    step_s: float  # of its last digit


Header = TypedDict(
    "Header",
    {
        "format": str,
        "station": str,
        "source": list[str],
        "observer": str,
        "instrument": str,
        "note": list[str],
        "method": str,
        "latitude": float,
        "longitude": float,
        "height": float,
        "coordinates": Literal["astronomic", "geodetic"],
        "geodetic-latitude": float,
        "geodetic-longitude": float,
        "crs": str,
        "easting": float,
        "northing": float,
        "xi": float,
        "eta": float,
        "geoid": str,
        "clock": Clock,
        "clock-correction": float,
        "clock-rate": OrSolve,
        "clock-check": list[WrittenCheck],
        "personal-equation": float,
        "dut1": float,
        "date": dt.date,
        "date-order": Literal["dmy", "mdy"],
        "stopwatch-start": WrittenTime,
        "solve": frozenset[UnknownName],
        "angles": str,
        "times": str,
        "circle": Literal["compass", "theodolite", "clockwise", "anticlockwise"],
        "azimuth-from": Literal["north", "south"],
        "zenith-point": OrSolve | Literal["solve-per-set"],
        "eye-height": float,
        "collimation": OrSolve,
        "flexure": OrSolve,
        "axis": Literal["reversed", "fixed"],
        "index-error": OrSolve,
        "refraction": OrSolve | Literal["applied"],
        "pillar-rotation": OrSolve,
        "instrument-azimuth": OrSolve,
        "threads": list[float],
        "horizontal-threads": list[float],
        "micrometer-value": OrSolve,
        "level-value": float,
        "level-scale": Literal["centre", "end"],
        "pivot-inequality": float,
        "preset": str,
        "sigma-pointing": float,
        "sigma-time": float,
        "sigma-circle": float,
        "sigma-tilt": float,
        "sigma-star": float,
        "sigma-clock": float,
        "sigma-deflection": float,
        "sigma-level": float,
        "pressure": float,
        "temperature": float,
        "humidity": float,
        "sigma-position": float,
        "sigma-centring": float,
        "tolerance": float,
        "set-out": list[SetOut],
        "mark-distance": list[NamedDistance],
        "known-azimuth": list[NamedAzimuth],
        "mark-azimuth": list[NamedAzimuth],
        "mark-altitude": float,
        "mark": str,
        "index-correction": float,
    },
    total=False,
)
