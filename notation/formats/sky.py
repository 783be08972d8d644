"""The answers of `where`, `ephemeris`, `almanac`, `stars` and `deflection`."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

from notation.formats.common import Grade, StationJson


class PlaceRow(TypedDict):
    """An apparent place, on the true equator and equinox. `zenith_setting_deg` alone includes refraction."""

    utc: str
    # With a station:
    azimuth_deg: NotRequired[float]
    zenith_deg: NotRequired[float]
    zenith_setting_deg: NotRequired[float]
    hour_angle_deg: NotRequired[float]
    near_the_sun: NotRequired[bool]  # only where it is, so that no telescope may be turned to it

    ra_deg: float
    dec_deg: float
    greenwich_hour_angle_deg: float
    # Of the Sun, the Moon or a planet:
    distance_au: NotRequired[float]
    semidiameter_arcsec: NotRequired[float]
    phase_angle_deg: NotRequired[float]
    phase: NotRequired[float]
    equation_of_time_s: NotRequired[float]

    dut1_s: float
    earth_orientation: Grade
    date: str
    clock: str


class WhereJson(PlaceRow):
    """Where one target stands."""

    target: str
    warnings: list[str]


class BrightBody(PlaceRow):
    target: str
    magnitude: NotRequired[float]


class OverheadJson(TypedDict):
    """The bright bodies that are up."""

    utc: str
    date: str
    clock: str
    bodies: list[BrightBody]
    warnings: list[str]


class EphemerisJson(TypedDict):
    format: Literal["starpair-ephemeris/1"]
    target: str
    rows: list[PlaceRow]
    warnings: list[str]


class AlmanacEvent(TypedDict):
    target: str
    event: str  # rise, transit or set; or civil, nautical or astronomical with -dawn or -dusk
    utc: str
    date: str
    clock: str
    azimuth_deg: float
    zenith_deg: float
    near_the_sun: NotRequired[bool]


class AlmanacJson(TypedDict):
    format: Literal["starpair-almanac/1"]
    station: StationJson
    date: str
    days: int
    clock: str
    events: list[AlmanacEvent]
    notes: list[str]
    warnings: list[str]


class StarJson(TypedDict):
    """An ICRS place at `epoch`. The motion in right ascension is times cos δ."""

    hip: NotRequired[int]
    name: str
    label: str
    magnitude: float
    ra_deg: float
    dec_deg: float
    epoch: float
    pmra_mas_yr: float
    pmdec_mas_yr: float
    parallax_mas: float
    radial_km_s: NotRequired[float]
    hr: NotRequired[int]
    hd: NotRequired[int]
    sao: NotRequired[int]
    fk5: NotRequired[int]
    sigma_arcsec: float
    double: bool
    binary: bool
    motion: str


class ModelComponent(TypedDict):
    arcsec: float
    sigma_arcsec: float
    interval_95_arcsec: float


class ModelDeflection(TypedDict):
    """From a geoid's slope. `xi` is positive to the north, and `eta` to the east."""

    model: str
    geoid_height_m: float
    xi: ModelComponent
    eta: ModelComponent


class DeflectionJson(ModelDeflection):
    format: Literal["starpair-deflection/1"]
    warnings: list[str]
