"""The kinds of value that the public functions take, and their further keywords, for editors and type checkers."""

from __future__ import annotations

import datetime as dt
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypeAlias, TypedDict

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from astropy.coordinates import EarthLocation, SkyCoord
    from astropy.table import Table
    from astropy.time import Time
    from astropy.units import Quantity

PathLike: TypeAlias = str | os.PathLike[str]
# Text is read as on the command line, so it may have its own unit: "52 22 52 N", "29.9 inHg".
Amount: TypeAlias = "float | str | Quantity"
AngleLike: TypeAlias = "float | str | Quantity"  # a number is degrees
DateLike: TypeAlias = "str | dt.date | Time"
TimeLike: TypeAlias = str | dt.time
InstantLike: TypeAlias = "str | dt.datetime | Time"
Instants: TypeAlias = (
    "Sequence[InstantLike] | np.ndarray | pd.DatetimeIndex | pd.Series"  # or an Astropy Time of several
)
Location: TypeAlias = "EarthLocation"
StarsLike: TypeAlias = "PathLike | Table"
TargetLike: TypeAlias = "str | SkyCoord"
Repeated: TypeAlias = str | Sequence[str]
Preset: TypeAlias = Literal["douglas", "precise", "total-station", "theodolite", "sun", "sextant", "compass"]


class _SharedKeywords(TypedDict, total=False):
    """Those that a plan and a field book both have."""

    station: str
    coordinates: Literal["geodetic", "astronomic"]
    crs: int | str
    geoid: PathLike
    angles: str
    mark: str
    micrometer_value: Amount
    level_value: Amount
    preset: Preset
    sigma_pointing: Amount
    sigma_time: Amount
    sigma_circle: Amount
    sigma_tilt: Amount
    sigma_star: Amount
    sigma_clock: Amount
    pressure: Amount
    temperature: Amount
    humidity: Amount
    dut1: Amount
    tolerance: Amount


class LimitKeywords(_SharedKeywords, total=False):
    """The limits of a plan. `help(starpair.plan)` gives each one's meaning and unit."""

    eyepiece: Literal["diagonal", "straight"]
    mag: float
    gap: float
    turn: float
    zenith_min: AngleLike
    zenith_max: AngleLike
    opposite: AngleLike
    plane: AngleLike
    pair_zenith: AngleLike
    pair_minutes: float
    field: float
    spread: AngleLike
    zenith: AngleLike
    twilight: AngleLike
    moon: AngleLike
    star_error: float
    horizon: str
    precision: float
    sets: int
    nights: int
    spares: bool
    target: TargetLike
    across: Literal["noon", "midnight"]
    paper: Literal["a4", "letter"]


class HeaderKeywords(_SharedKeywords, total=False):
    """A field book's header keys. `help(starpair.reduce)` gives each one's meaning and unit."""

    source: Repeated
    observer: str
    instrument: str
    note: Repeated
    method: str
    latitude: AngleLike
    longitude: AngleLike
    lat: AngleLike
    lon: AngleLike
    height: Amount
    location: Location
    geodetic_latitude: AngleLike
    geodetic_longitude: AngleLike
    easting: float | str
    northing: float | str
    xi: Amount
    eta: Amount
    clock: str
    clock_correction: Amount
    clock_rate: Amount
    clock_check: Repeated
    personal_equation: Amount
    date: str | dt.date
    date_order: Literal["dmy", "mdy"]
    stopwatch_start: str | dt.datetime
    solve: Repeated
    circle: Literal["compass", "theodolite", "clockwise", "anticlockwise"]
    azimuth_from: Literal["north", "south"]
    zenith_point: AngleLike
    eye_height: Amount
    collimation: Amount
    flexure: Amount
    axis: Literal["reversed", "fixed"]
    index_error: Amount
    refraction: Amount
    pillar_rotation: Amount
    instrument_azimuth: Amount
    threads: str | Sequence[float]
    horizontal_threads: str | Sequence[float]
    level_scale: Literal["centre", "end"]
    pivot_inequality: Amount
    sigma_deflection: Amount
    sigma_level: Amount
    sigma_position: Amount
    sigma_centring: Amount
    set_out: Repeated
    mark_distance: Repeated
    known_azimuth: Repeated
    mark_azimuth: AngleLike | Sequence[str]
    mark_altitude: AngleLike
    index_correction: Amount


class ReduceKeywords(HeaderKeywords, total=False):
    """With `times`, a name that `import_file` uses for its timing log."""

    times: Literal["hh.mmss", "hours", "days"]
