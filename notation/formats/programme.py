"""The answers of `plan` and `compare_methods`."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from notation.formats.common import BudgetEntry, Grade, StationJson


class Particulars(TypedDict, total=False):
    """What some methods say of a pointing, beyond its time and its settings."""

    night: int  # from 1, in a programme of several
    spare_for: str  # the star that it stands in for
    limb: str
    circle_deg: float  # the mark's reading at the start of the set
    side: str  # of a digression: east or west
    within_1_arcsec_s: float  # how long the star stays so near its greatest azimuth
    daylight: bool
    dark: bool
    pair_setting_deg: float  # the zenith setting for both stars of a Talcott pair
    series: int  # of four vertical sets
    plane_deg: float  # the azimuth of the set's vertical, on the polar side
    polar: bool  # whether the star is on that side


class EventJson(Particulars):
    """One pointing. A mark has no settings. `before` and `after` are a minute away."""

    set: int | str
    target: str
    hip: NotRequired[int]
    magnitude: NotRequired[float]
    face: Literal["I", "II"]
    utc: str
    date: str
    clock: str
    sidereal: str
    azimuth_deg: NotRequired[float]
    zenith_deg: NotRequired[float]
    zenith_setting_deg: NotRequired[float]
    azimuth_before_deg: NotRequired[float]
    zenith_setting_before_deg: NotRequired[float]
    azimuth_after_deg: NotRequired[float]
    zenith_setting_after_deg: NotRequired[float]
    point: NotRequired[str]  # its name in the stake-out file
    remark: NotRequired[str]


class OrientingStar(TypedDict):
    """Where a bright star stands at a whole minute before the first pointing."""

    target: str
    hip: int
    magnitude: float
    utc: str
    clock: str
    azimuth_deg: float
    zenith_deg: float
    zenith_setting_deg: float


class FinderRow(TypedDict):
    utc: str
    date: str
    clock: str
    azimuth_deg: float
    zenith_setting_deg: float


class PassageCorrection(TypedDict):
    """What to add to the means of a set of corresponding altitudes."""

    set: int | str
    noon_correction_s: NotRequired[float]
    midnight_correction_s: NotRequired[float]
    meridian_correction_arcsec: float


class Predicted(TypedDict, total=False):
    """Standard errors from the observations alone."""

    latitude_sigma_arcsec: float
    longitude_sigma_arcsec: float  # of longitude, not times cos φ
    position_sigma_arcsec: float
    clock_sigma_s: float
    azimuth_sigma_arcsec: float
    geodetic_azimuth_sigma_arcsec: float
    north_reading_sigma_arcsec: float
    collimation_sigma_arcsec: float
    flexure_sigma_arcsec: float
    bound_arcsec: float  # which no programme within the limits can beat
    above_bound_percent: float
    sets: int
    sets_needed: int
    candidate_sets: int
    imbalance_arcmin: float


class PredictedBudget(TypedDict):
    """A result's whole interval, if the clock is checked."""

    interval_95_arcsec: NotRequired[float]
    interval_95_s: NotRequired[float]  # in its place, for a clock correction
    budget: list[BudgetEntry]
    unchecked_clock_95_arcsec: NotRequired[float]


class BlankBookJson(TypedDict):
    header: list[list[str]]  # each a key and its value
    columns: list[str]
    rows: NotRequired[list[EventJson]]  # where they are not just the events


class MethodsOwn(TypedDict, total=False):
    finder: list[FinderRow]  # of the pole star, for `azimuth`
    corrections: list[PassageCorrection]


class ProgrammeJson(MethodsOwn):
    """A night's programme."""

    format: Literal["starpair-programme/1"]
    method: str
    station: StationJson
    date: str
    clock: str
    earth_orientation: Grade
    instructions: str
    orientation: NotRequired[list[OrientingStar]]
    events: list[EventJson]
    spares: NotRequired[list[EventJson]]
    predicted: Predicted
    budgets: dict[str, PredictedBudget]  # by the result's name
    fieldbook: BlankBookJson
    warnings: list[str]


class MethodEntry(TypedDict):
    """What one method gives; or, with `error` alone, why it has no programme."""

    method: str
    error: NotRequired[str]
    determines: NotRequired[list[str]]
    predicted: NotRequired[Predicted]
    budgets: NotRequired[dict[str, PredictedBudget]]
    pointings: NotRequired[int]
    hours: NotRequired[float]
    by_day: NotRequired[bool]
    date: NotRequired[str]


class ComparisonJson(TypedDict):
    """Every method, for one place, night and instrument."""

    format: Literal["starpair-comparison/1"]
    station: StationJson
    date: str
    preset: str
    eyepiece: str
    methods: list[MethodEntry]
    warnings: list[str]
