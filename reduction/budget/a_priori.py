"""What a reduction assumes, and how wrong each assumption ordinarily is.

Every figure is a standard error, and a working value that a book's own `sigma-` key replaces.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from spherics.units import Array

Source = Literal[
    "observations", "clock", "deflection", "level", "position", "earth-orientation", "collimation", "index-error",
    "trunnion", "refraction", "datum", "night", "set", "burst", "rounding", "disagreement", "centring",
    "observer",
]  # fmt: skip

# The clock. One that was checked still has the personal equation, so it is as good as one pointing's time.
CHECK_HOLDS_S = 12 * 3600.0
UNCHECKED_CLOCK_S = 1.0  # a watch set by eye, or a telephone
DRIFT_S_PER_DAY = 0.5  # quartz watches are sold as good to 15 s a month

# The deflection of the vertical and a datum's shift have their errors in `books/station_position.py`.

# The level. With no tilt read, the axis leans by one pointing's tilt error, in each of two directions.

# The position. A figure rounded to a step is wrong by the step over √12.

# The Earth's orientation has its errors with its tables: see `EarthOrientation.sigmas`.

# The instrument, where one face leaves these errors in.
COLLIMATION_ARCSEC = 10.0
INDEX_ERROR_ARCSEC = 10.0
TRUNNION_ARCSEC = 10.0  # by which the axis is off square

# The centring, at each end of a line: by an optical plummet, and on a pillar's plate.
CENTRING_MM = 1.0
FORCED_CENTRING_MM = 0.2

# The air. Refraction goes as the pressure over the absolute temperature.
TEMPERATURE_K = 10.0  # about the standard 10 °C
PRESSURE_HPA = 10.0  # about the standard for the height
PRESSURE_WITHOUT_HEIGHT_HPA = 50.0  # as at 400 m
WARMING_K = 5.0  # from the first of two corresponding altitudes to the second, some hours later
DIP_ARCSEC = 30.0  # of the sea horizon, about its tabled value

# What a cure is taken to leave.
DOUBLED = 0.5**0.5  # of what is new in each set or night, by twice as many
OF_THE_LAG = 0.25  # once it is measured

# What groups of pointings share. Each is the scale of a prior, as a share of one pointing's error.
NIGHTS_MARK = 0.095  # 0.13" for a total station
NIGHTS_ZENITH = 0.035
SETS_MARK = 0.2
BURST = 0.15


class Shift(NamedTuple):
    """Arcseconds on the ground by which the station's true place differs from the one assumed."""

    north: float = 0.0
    east: float = 0.0


class Tail(NamedTuple):
    """Now and then an error is far larger than its ordinary size."""

    times: float
    once_in: float


NEGLECTED_TRUNNION = Tail(6, 100)
MOUNTAINOUS_DEFLECTION = Tail(3, 30)  # where no geoid says what to expect


class Effect(NamedTuple):
    """One standard error of one independent cause.

    It changes the true readings by `change`: radians, for each equation. It may also move the station's astronomic
    place (which `change` already allows for), its geodetic place, and its place on the map; or turn the map.
    """

    change: Array
    astronomic: Shift = Shift()
    geodetic: Shift = Shift()
    on_grid: Shift = Shift()
    owner: Array | None = None  # for each equation; if given, each owner's equations have such a cause of their own
    map_turn_arcsec: float = 0.0
    tail: Tail | None = None

    @property
    def shifts_arcsec(self) -> tuple[float, ...]:
        return *self.astronomic, *self.geodetic, *self.on_grid, self.map_turn_arcsec

    @property
    def has_any(self) -> bool:
        return any(self.shifts_arcsec) or bool(self.change.any())


class Assumption(NamedTuple):
    """A source's effects; what was assumed, in words for a client; and what would shrink it."""

    source: Source
    effects: list[Effect]
    text: str
    cure: str
    key: str | None = None  # the header key that the cure is about
    cure_leaves: float = 0.0  # the share of its standard error
    is_observed: bool = False  # whether it counts in the observations' own standard error, `sigma_arcsec`
