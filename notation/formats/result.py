"""The answers of `reduce`, `reduce_stations` and `longitude_difference`, and the service's to an import.

`sigma_arcsec` is the standard error from the observations alone, and is null where nothing tells its size.
`interval_95_arcsec` is the whole 95% interval, whose sources `budget` lists. `total_sigma_arcsec` is the root sum of
their squares: the standard error to put into a network.
"""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from notation.formats.common import BudgetEntry, Grade
from notation.formats.sky import ModelDeflection


class Angle(TypedDict):
    deg: float
    sigma_arcsec: float | None
    gon: NotRequired[float]  # in a book that uses this unit
    mil: NotRequired[float]


class SmallAngle(TypedDict):
    arcsec: float
    sigma_arcsec: float | None


class WholeInterval(TypedDict):
    total_sigma_arcsec: float
    interval_95_arcsec: float
    budget: list[BudgetEntry]


class MainAngle(Angle, WholeInterval):
    """A result that is signed for."""


class MainSmallAngle(SmallAngle, WholeInterval):
    """A component of the deflection, as observed."""


class NorthReading(MainAngle):
    set: str


class ZenithPoint(Angle):
    set: str  # empty if it is the whole book's


class InstrumentAzimuth(SmallAngle):
    set: str


class ClockCorrection(TypedDict):
    """True time less clock time, at the instant `utc`."""

    date: str
    s: float
    sigma_s: float | None
    utc: str
    total_sigma_s: float
    interval_95_s: float
    budget: list[BudgetEntry]


class ClockRate(TypedDict):
    s_per_day: float
    sigma_s_per_day: float | None


class SetAzimuth(TypedDict):
    set: str
    azimuth_deg: float
    date: NotRequired[str]
    face_1_deg: NotRequired[float]  # where each face alone gives one
    face_2_deg: NotRequired[float]


class KnownAzimuth(TypedDict):
    """The `known-azimuth` of a mark that the book determines too. The discrepancy is observed less known."""

    deg: float
    discrepancy_arcsec: float
    allowed_arcsec: float
    agrees: bool


class MarkJson(TypedDict):
    """A mark's azimuths, all clockwise. `azimuth` is the astronomic one."""

    name: str
    azimuth: MainAngle
    azimuth_from_south: NotRequired[MainAngle]
    given: NotRequired[bool]  # where `azimuth` is the header's, and was not observed
    known: NotRequired[KnownAzimuth]
    altitude: NotRequired[Angle]
    sensitivity_arcsec: NotRequired[dict[str, float]]  # per_second, per_arcsec_latitude and per_arcsec_longitude
    sets: NotRequired[list[SetAzimuth]]
    laplace_correction_arcsec: NotRequired[float]
    geodetic_datum: NotRequired[str]
    geodetic_azimuth: NotRequired[MainAngle]
    grid_bearing: NotRequired[MainAngle]
    grid_bearing_from_south: NotRequired[MainAngle]
    convergence_arcsec: NotRequired[float]
    datum: NotRequired[str]
    datum_azimuth: NotRequired[MainAngle]  # the geodetic azimuth on it, if it is a classical one
    datum_correction_arcsec: NotRequired[float]
    crs: NotRequired[str]


# The angle to turn clockwise from a mark. `direction_deg` is the line's, from north; to a point, it is the geodesic's.
SetOutJson = TypedDict(
    "SetOutJson",
    {
        "name": str,
        "from": str,
        "angle": MainAngle,
        "kind": Literal["azimuth", "bearing", "astronomic"],
        "direction_deg": float,
        "latitude_deg": NotRequired[float],
        "longitude_deg": NotRequired[float],
        "distance_m": NotRequired[float],
        "sideways_95_mm": NotRequired[float],
        "reading": NotRequired[str],  # in a book whose unit is deg or ddd.mmss
    },
)


class ToleranceJson(TypedDict):
    """`interval_95_arcsec` is the widest of the leading results'. `cure` says what would meet it."""

    arcsec: float
    met: bool
    interval_95_arcsec: float
    text: str
    cure: str


# One component of the deflection that went into Laplace's equation.
UsedComponent = TypedDict(
    "UsedComponent",
    {"arcsec": float, "sigma_arcsec": float | None, "from": Literal["observed", "given", "positions", "model", "zero"]},
)
Component = Literal["xi", "eta"]


class Assumed(TypedDict):
    """What the reduction took from the header."""

    coordinates: Literal["astronomic", "geodetic"]
    latitude_deg: float
    longitude_deg: float
    height_m: float
    clock: str
    first_utc: NotRequired[str]
    geodetic_latitude_deg: NotRequired[float]
    geodetic_longitude_deg: NotRequired[float]
    deflection: NotRequired[dict[Component, UsedComponent]]


class ClassicalResult(TypedDict):
    """One set, by the textbook's formula."""

    set: str
    date: NotRequired[str]
    method: NotRequired[str]
    across: NotRequired[Literal["noon", "midnight"]]
    correction_s: NotRequired[float]
    clock_correction_s: NotRequired[float]
    meridian_correction_arcsec: NotRequired[float]
    north_reading_deg: NotRequired[float]
    latitude_deg: NotRequired[float]
    longitude_deg: NotRequired[float]


class ErrorEllipse(TypedDict):
    major_arcsec: float
    minor_arcsec: float
    azimuth_deg: float  # of the major axis


class PositionLine(TypedDict):
    set: str
    azimuth_deg: float  # of its normal
    offset_arcsec: float  # from the result


class Residual(TypedDict):
    """Adjusted less observed. `arcsec` is that of `reading`; a second reading's has its own key."""

    line: int
    target: str
    arcsec: float
    rejected: bool
    set: str
    reading: str
    hz_arcsec: NotRequired[float]
    zenith_arcsec: NotRequired[float]
    distance_arcsec: NotRequired[float]
    redundancy: NotRequired[float]
    w: NotRequired[float]
    book: NotRequired[str]


class UncheckedSlip(TypedDict):
    """One that the book cannot rule out."""

    assumption: str
    moves_arcsec: float
    text: str


class Note(TypedDict):
    """A warning in its parts. Decide on its `kind`."""

    kind: str
    text: str
    cure: str
    key: NotRequired[str]
    line: NotRequired[int]
    book: NotRequired[str]


class PartJson(TypedDict):
    """The main results of some rows alone. It has none if they do not determine them."""

    latitude: NotRequired[MainAngle]
    longitude: NotRequired[MainAngle]
    clock_corrections: NotRequired[list[ClockCorrection]]
    marks: NotRequired[list[MarkJson]]
    north_reading: NotRequired[MainAngle]
    magnetic_declination: NotRequired[MainAngle]
    deflection: NotRequired[dict[Component, MainSmallAngle]]


class NightJson(PartJson):
    date: str


class ObserverJson(PartJson):
    observer: str


class ResultJson(TypedDict):
    """One station's reduction."""

    format: Literal["starpair-result/1"]
    method: str
    station: NotRequired[str]
    observer: NotRequired[str]
    instrument: NotRequired[str]
    simulated: NotRequired[bool]
    dates: NotRequired[list[str]]
    pole: NotRequired[Literal["conventional", "instantaneous"]]
    earth_orientation: NotRequired[Grade]
    assumed: Assumed
    angles: NotRequired[str]
    # What the book was observed for.
    latitude: NotRequired[MainAngle]
    longitude: NotRequired[MainAngle]
    clock_corrections: NotRequired[list[ClockCorrection]]
    marks: NotRequired[list[MarkJson]]
    north_reading: NotRequired[MainAngle]
    north_readings: NotRequired[list[NorthReading]]
    magnetic_declination: NotRequired[MainAngle]
    deflection: NotRequired[dict[Component, MainSmallAngle]]
    model_deflection: NotRequired[ModelDeflection]
    nights: NotRequired[list[NightJson]]  # where there are several
    observers: NotRequired[list[ObserverJson]]  # likewise
    set_out: NotRequired[list[SetOutJson]]
    tolerance: NotRequired[ToleranceJson]
    # The constants that were solved for.
    clock_rate: NotRequired[ClockRate]
    zenith_points: NotRequired[list[ZenithPoint]]
    instrument_azimuths: NotRequired[list[InstrumentAzimuth]]
    collimation: NotRequired[SmallAngle]
    flexure: NotRequired[SmallAngle]
    collimation_plus_flexure: NotRequired[SmallAngle]
    collimator: NotRequired[SmallAngle]
    index_error: NotRequired[SmallAngle]
    refraction: NotRequired[SmallAngle]
    pillar_rotation_per_hour: NotRequired[SmallAngle]
    micrometer_value: NotRequired[SmallAngle]
    # For one who checks it.
    classical: NotRequired[list[ClassicalResult]]
    error_ellipse: NotRequired[ErrorEllipse]
    position_lines: NotRequired[list[PositionLine]]
    readback: list[str]
    unchecked: list[UncheckedSlip]
    time_disagreement_s: NotRequired[float]
    sigma0: float | None
    redundancy: int
    global_test: NotRequired[Literal["passed", "failed"]]
    factor_95: NotRequired[float]
    skipped: int
    residuals: list[Residual]
    versions: dict[str, str]
    warnings: list[str]
    notes: list[Note]


class ImportedJson(TypedDict):
    """An instrument's file, as a field book."""

    text: str
    warnings: list[str]


class StationOutcome(TypedDict):
    """It has either a result or an error."""

    station: str
    books: list[str]
    result: NotRequired[ResultJson]
    error: NotRequired[str]


class StationsJson(TypedDict):
    format: Literal["starpair-stations/1"]
    stations: list[StationOutcome]


class Difference(TypedDict):
    deg: float  # positive to the east
    sigma_arcsec: float | None
    total_sigma_arcsec: float | None  # null if a result has no budget
    interval_95_arcsec: float | None  # likewise


DifferenceJson = TypedDict(
    "DifferenceJson",
    {
        "format": Literal["starpair-longitude-difference/1"],
        "from": str,
        "to": str,
        "difference": Difference,
        "difference_s": float,
        "warnings": list[str],
    },
)
